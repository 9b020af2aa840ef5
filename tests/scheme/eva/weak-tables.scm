(define table (make-key-weak-eqv-hash-table))
(define a (list 'a))
(define b (list 'b))
(define (add-garbage! table)
  (do ((n 0 (+ n 1))) ((= n 20)) (let ((key (list n))) (hash-table-set! table key (vector key)))))
(hash-table-set! table a (list 1))
(add-garbage! table)
(hash-table-update!/default table b (lambda (old) (list (+ old 2))) 0)
(hash-table-update! table a (lambda (old) (cons 0 old)))
(collect-garbage)
(list (hash-table? table) (hash-table-size table)) ; => (#t 2)
(list (hash-table-ref table a) (hash-table-ref/default table b #f)) ; => ((0 1) (2))
(hash-table-exists? table (list 'a)) ; => #f
(hash-table->alist table) ; => (((a) 0 1) ((b) 2))
(list (hash-table-keys table) (hash-table-values table)) ; => (((a) (b)) ((0 1) (2)))
(hash-table-fold table (lambda (key value sum) (+ (length value) sum)) 0) ; => 3
(eq? (hash-table-equivalence-function table) eqv?) ; => #t
(retainers (hash-table-ref table b)) ; => (top-level environment (global table) hash-table ephemeron pair)

;; A copy is weak too, and independent.
(define copy (hash-table-copy table))
(hash-table-delete! table a)
(set! b #f)
(collect-garbage)
(list (hash-table-size table) (hash-table->alist copy)) ; => (0 (((a) 0 1)))
(hash-table->alist (hash-table-merge! table copy)) ; => (((a) 0 1))

;; A replaced value is let go.
(hash-table-set! table a (list 'old))
(define old (make-weak-box (hash-table-ref table a)))
(hash-table-set! table a 'new)
(hash-table-delete! copy a)
(collect-garbage)
(list (weak-box-value old) (hash-table-ref table a)) ; => (#f new)

;; Numbers and characters can be made again, so they stay.
(for-each (lambda (key) (hash-table-set! copy key (list key))) (list 1 #\a (expt 2 64) 1/3))
(collect-garbage)
(hash-table-values copy) ; => ((1) (#\a) (18446744073709551616) (1/3))
(hash-table-ref copy (expt 2 64)) ; => (18446744073709551616)

;; A walk skips the entries whose keys die before their turn.
(define keys (map list (iota 5)))
(define dwindling (make-key-weak-eqv-hash-table 5))
(for-each (lambda (key) (hash-table-set! dwindling key (car key))) keys)
(hash-table-fold dwindling
                 (lambda (key value seen)
                   (set! keys (list (last keys)))
                   (collect-garbage)
                   (cons value seen))
                 '())
; => (4 0)

(make-key-weak-eqv-hash-table 'big) ; error: make-key-weak-eqv-hash-table
