(import (srfi 69))
(define (entries table) (sort (hash-table->alist table) (lambda (a b) (< (cdr a) (cdr b)))))

(define t (make-hash-table))
(list (hash-table? t) (hash-table? '())) ; => (#t #f)
(hash-table-set! t '(a) 1)
(hash-table-set! t "b" #f)
(list (hash-table-ref t (list 'a)) (hash-table-ref t "b") (hash-table-ref t 0 list)) ; => (1 #f ())
(list (hash-table-exists? t "b") (hash-table-exists? t 0)) ; => (#t #f)
(hash-table-delete! t "b")
(hash-table-delete! t "b")
(hash-table-ref/default t "b" 'none) ; => none
(hash-table-update! t '(a) -)
(hash-table-update! t 'c - (lambda () -2))
(hash-table-update!/default t 'd - -3)
(entries t) ; => (((a) . -1) (c . 2) (d . 3))
(list (hash-table-size t) (length (hash-table-keys t))) ; => (3 3)
(sort (hash-table-values t) <) ; => (-1 2 3)
(hash-table-fold t (lambda (key value sum) (+ value sum)) 0) ; => 4
(define copy (hash-table-copy t))
(hash-table-walk t (lambda (key value) (hash-table-delete! t key)))
(list (hash-table-size t) (hash-table-size copy)) ; => (0 3)
(define other (alist->hash-table '((c . 5) (e . 6) (c . 7)) eq?))
(entries (hash-table-merge! copy other)) ; => (((a) . -1) (d . 3) (c . 5) (e . 6))
(eq? (hash-table-equivalence-function other) eq?) ; => #t
(eq? (hash-table-hash-function t) hash) ; => #t
(hash-table-exists? (alist->hash-table (list (list (list 1))) eqv?) (list 1)) ; => #f

;; Custom equivalences
(define names (alist->hash-table '(("Ada" . 1)) string-ci=?))
(hash-table-set! names "ADA" 2)
(hash-table->alist names) ; => (("Ada" . 2))
(define digits
  (make-hash-table (lambda (a b) (= (modulo a 10) (modulo b 10))) (lambda (n) (modulo n 2))))
(for-each (lambda (n) (hash-table-set! digits n n)) '(1 3 2 13))
(define saved (hash-table-copy digits))
(hash-table-delete! digits 21)
(hash-table-update!/default digits 12 - 0)
(list (hash-table-size digits) (entries digits)) ; => (2 ((2 . -2) (3 . 13)))
(list (hash-table-size saved) (entries saved)) ; => (3 ((1 . 1) (2 . 2) (3 . 13)))
(hash-table-ref (alist->hash-table '((7 . a)) = (lambda (n bound) (modulo n bound))) 7) ; => a

;; Given and default hash functions
(define hashed '())
(define (noting key) (set! hashed (cons key hashed)) 0)
(for-each (lambda (same?) (hash-table-set! (make-hash-table same? noting) "k" 1))
          (list equal? eqv? eq? string=?))
hashed ; => ("k" "k" "k" "k")
(define (finds same? stored sought)
  (let ((table (alist->hash-table (map list stored) same?)))
    (map (lambda (key) (hash-table-exists? table key)) sought)))
(finds = (list 1 1/2 0.0 (expt 2 70) 1/3 2+3i +inf.0)
       (list 1.0 0.5 -0.0 0 (expt 2.0 70) 1/3 2.0+3.0i 1.0+0.0i +inf.0))
; => (#t #t #t #t #t #t #t #t #t)
(finds = (list (expt 2 70) 1/3) (list (+ (expt 2 70) 1) (inexact 1/3))) ; => (#f #f)
(finds char-ci=? '(#\a #\Σ) '(#\A #\σ #\ς #\b)) ; => (#t #t #t #f)
((hash-table-hash-function (make-hash-table =)) 5 1) ; => 0

;; A walk sees the entries that the table had when it began, even if it is re-entered.
(define (numbered count) (alist->hash-table (map (lambda (n) (cons n n)) (iota count))))
(define walked (numbered 300))
(hash-table-fold walked
                 (lambda (key value sum)
                   (hash-table-delete! walked (- 299 key))
                   (hash-table-set! walked (+ key 1) 0)
                   (+ sum value))
                 0)
; => 44850
(let ((table (numbered 3)) (again #f) (results '()))
  (let ((keys (hash-table-fold table
                               (lambda (key value keys)
                                 (call/cc (lambda (k) (when (= key 1) (set! again k))))
                                 (hash-table-delete! table key)
                                 (cons key keys))
                               '())))
    (set! results (cons keys results))
    (if (null? (cdr results)) (again #f) results)))
; => ((2 1 0) (2 1 0))

;; The whole of a key is hashed, and sharing and cycles make no difference.
(define (differ? a b) (not (= (hash a) (hash b))))
(define (ending-in last) (append (make-list 300 0) (list last)))
(define (ring items) (let ((copy (list-copy items))) (set-cdr! (last-pair copy) copy) copy))
(differ? (ending-in 1) (ending-in 2)) ; => #t
(differ? (list->vector (ending-in "a")) (list->vector (ending-in "b"))) ; => #t
(differ? (ring (ending-in 1)) (ring (ending-in 2))) ; => #t
(differ? (ring (ending-in 1)) (ring (cons 0 (ending-in 1)))) ; => #t
(differ? (ring '(0 1 1)) (ring '(0 1 0))) ; => #t
(differ? (ring '(1 2)) (cons 1 (ring '(2 1 2 1)))) ; => #f
(define (tree depth) (if (= depth 0) (string #\x) (cons (tree (- depth 1)) (tree (- depth 1)))))
(define (shared depth) (if (= depth 0) "x" (let ((half (shared (- depth 1)))) (cons half half))))
(list (differ? (tree 3) (shared 3)) (differ? (tree 9) (shared 9))) ; => (#f #f)
(differ? (shared 200) (shared 201)) ; => #t
(differ? (ring (list (shared 7))) (ring (list (tree 7) (shared 7)))) ; => #f

(list (hash '(1) 1) (hash-by-identity 'a 1) (string-hash "a" 1)) ; => (0 0 0)
(= (string-ci-hash "a") (string-ci-hash "A")) ; => #t

(hash-table-ref t 'absent) ; error: hash-table-ref
(hash-table-update! t 'absent -) ; error: hash-table-update!
(hash-table-set! '() 1 2) ; error: hash-table-set!
(make-hash-table 5) ; error: make-hash-table
(alist->hash-table '(1)) ; error: alist->hash-table
