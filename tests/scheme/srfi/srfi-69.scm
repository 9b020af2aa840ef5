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

(list (hash '(1) 1) (hash-by-identity 'a 1) (string-hash "a" 1)) ; => (0 0 0)
(= (string-ci-hash "a") (string-ci-hash "A")) ; => #t

(hash-table-ref t 'absent) ; error: hash-table-ref
(hash-table-update! t 'absent -) ; error: hash-table-update!
(hash-table-set! '() 1 2) ; error: hash-table-set!
(make-hash-table 5) ; error: make-hash-table
(alist->hash-table '(1)) ; error: alist->hash-table
