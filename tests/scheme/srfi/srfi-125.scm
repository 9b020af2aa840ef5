(import (srfi 125) (srfi 128))
(define default (make-default-comparator))
(define (entries table) (sort (hash-table->alist table) (lambda (a b) (<? default a b))))
(define (abc) (hash-table default 'a 1 'b 2 'c 3))

;; Constructors take a comparator, or the arguments of SRFI 69.
(define (size-with-keys table . keys)
  (for-each (lambda (key) (hash-table-set! table key #t)) keys)
  (hash-table-size table))
(map (lambda (comparator) (size-with-keys (make-hash-table comparator 10 'thread-safe) 1 1.0 (list 2) (list 2)))
     (list default (make-equal-comparator) (make-eqv-comparator))) ; => (2 3 4)
(list (size-with-keys (make-hash-table) '(1) (list 1)) (size-with-keys (make-hash-table string-ci=? 10) "a" "A")) ; => (1 1)
(define (same-parity? a b) (eq? (odd? a) (odd? b)))
(define (parity n) (modulo n 2))
(list (size-with-keys (make-hash-table same-parity? parity) 1 2 3) (size-with-keys (make-hash-table (make-comparator integer? same-parity? #f parity)) 1 3)) ; => (2 1)
(make-hash-table same-parity?) ; error: must be followed by a hash function
(make-hash-table (make-comparator integer? same-parity? #f #f)) ; error: must be a comparator with a hash function
(hash-table default 'a 1 'b) ; error: hash-table: no value for the key b
(hash-table default 'a 1 'a 2) ; error: hash-table: a key is given more than once
(entries (hash-table-unfold zero? (lambda (n) (values n (square n))) (lambda (n) (- n 1)) 2 default)) ; => ((1 . 1) (2 . 4))
(entries (alist->hash-table '((a . 1) (b . 2) (a . 3)) default)) ; => ((a . 1) (b . 2))

;; Predicates
(list (hash-table-contains? (abc) 'a) (hash-table-exists? (abc) 'z) (hash-table-empty? (abc)) (hash-table-empty? (hash-table default)) (hash-table-mutable? (abc))) ; => (#t #f #f #t #t)
(map (lambda (other) (hash-table=? default (hash-table default 'a 1) other))
     (list (hash-table default 'a 1.0) (hash-table default 'a 2) (hash-table default 'b 1) (abc))) ; => (#t #f #f #f)

;; Single entries
(list (hash-table-ref (abc) 'b) (hash-table-ref (abc) 'z list) (hash-table-ref (abc) 'b list -) (hash-table-ref (abc) 'z list -)) ; => (2 () -2 ())
(hash-table-ref (abc) 'z) ; error: hash-table-ref: key not found: z
(define table (abc))
(begin (hash-table-set! table) (hash-table-set! table 'd 4 'a 0) (hash-table-delete! table 'b 'c 'z 'b)) ; => 2
(list (hash-table-intern! table 'a list) (hash-table-intern! table 'e (lambda () 5))) ; => (0 5)
(begin (hash-table-update! table 'd - list square) (hash-table-update! table 'f - (lambda () 6) square) (hash-table-update! table 'e square)
       (entries table)) ; => ((a . 0) (d . -16) (e . 25) (f . -6))
(hash-table-update! table 'z -) ; error: hash-table-update!: key not found: z
(hash-table-set! table 'y 1 'z) ; error: no value for the key z
(let ((table (hash-table default 'only 1))) (let-values (((key value) (hash-table-pop! table))) (list key value (hash-table-size table)))) ; => (only 1 0)
(hash-table-pop! (hash-table default)) ; error: must be a hash table that is not empty
;; Clearing needs no hash codes, so it works even on a key that has changed.
(let* ((key (list 1)) (table (hash-table default key 1 'b 2))) (set-car! key 2) (hash-table-clear! table) (entries table)) ; => ()

;; Whole tables
(call-with-values (lambda () (hash-table-entries (abc))) (lambda (keys values) (hash-table=? default (abc) (alist->hash-table (map cons keys values) default)))) ; => #t
(list (hash-table-find (lambda (key value) (and (even? value) key)) (abc) list) (hash-table-find eq? (abc) list) (hash-table-count (lambda (key value) (odd? value)) (abc))) ; => (b () 2)
(list (entries (hash-table-map - (abc))) (hash-table-size (hash-table-map - default (hash-table (make-eqv-comparator) 1 1 1.0 1)))) ; => (((a . -1) (b . -2) (c . -3)) 1)
(let ((sum 0)) (hash-table-for-each (lambda (key value) (set! sum (+ sum value))) (abc)) (hash-table-for-each (abc) (lambda (key value) (set! sum (+ sum value)))) sum) ; => 12
(list (sort (hash-table-map->list (lambda (key value) value) (abc)) <) (hash-table-fold (lambda (key value sum) (+ value sum)) 0 (abc)) (hash-table-fold (abc) (lambda (key value sum) (+ value sum)) 1)) ; => ((1 2 3) 6 7)
(let ((table (abc))) (hash-table-prune! (lambda (key value) (= value 2)) table) (hash-table-map! list table) (entries table)) ; => ((a a 1) (c c 3))
(let* ((table (abc)) (copy (hash-table-copy table #t))) (hash-table-clear! table) (list (hash-table-size copy) (size-with-keys (hash-table-empty-copy copy) 1 1.0))) ; => (3 1)
(map (lambda (operation!) (entries (operation! (hash-table default 'a 1 'b 2) (hash-table default 'b 20 'c 30))))
     (list hash-table-union! hash-table-merge! hash-table-intersection! hash-table-difference! hash-table-xor!))
; => (((a . 1) (b . 2) (c . 30)) ((a . 1) (b . 2) (c . 30)) ((b . 2)) ((a . 1)) ((a . 1) (c . 30)))
(let ((table (abc))) (entries (hash-table-xor! table table))) ; => ()
(= (hash '(1 2) 7) (default-hash '(1 2))) ; => #t

;; An entry with a weak key goes once nothing else has the key, even if its value has.
(define kept (list 'kept))
(define (weak-table comparator option)
  (let ((table (hash-table-empty-copy (make-hash-table comparator option))) (lost (list 'lost)))
    (hash-table-set! table kept 1 lost (list lost))
    table))
(define tables (list (weak-table (make-eq-comparator) 'weak-keys) (weak-table default 'ephemeral-keys) (weak-table default 'strong)))
(begin (collect-garbage) (map hash-table-size tables)) ; => (1 1 2)
(hash-table-ref (cadr tables) kept) ; => 1
