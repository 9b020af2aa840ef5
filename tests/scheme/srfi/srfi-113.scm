(import (srfi 113) (srfi 128))
(define default (make-default-comparator))
(define (numbers . items) (list->set default items))
(define (counted . items) (list->bag default items))
(define (show . all) (map (lambda (it) (sort (if (set? it) (set->list it) (bag->list it)) <)) all))

;; Sets
(define odd (set default 1 3 5 3))
(list (set? odd) (bag? odd) (set-size odd) (set-contains? odd 3) (set-contains? odd 2) (set-empty? (numbers)) (eq? (set-element-comparator odd) default)) ; => (#t #f 3 #t #f #t #t)
(show (set-adjoin odd 7 1) (set-delete odd 1 2) (set-delete-all odd '(3 5)) odd) ; => ((1 3 5 7) (3 5) (1) (1 3 5))
(let* ((a (numbers 1)) (b (set-adjoin a)) (c (set-copy a))) (set-adjoin! b 2) (set-delete! c 1) (list->set! a '(9)) (show a b c)) ; => ((1 9) (1 2) ())
(list (set-member (set-adjoin odd 3.0) 3.0 #f) (set-member (set-replace odd 3.0) 3 #f) (set-size (set-replace odd 4))) ; => (3 3.0 3)
(show (set-unfold default zero? - 1- 2) (set-unfold zero? - 1- 2 default) (set-map default (lambda (n) (quotient n 4)) odd)) ; => ((-2 -1) (-2 -1) (0 1))
(list (set-find (lambda (n) (> n 4)) odd list) (set-find even? odd list) (set-count (lambda (n) (> n 1)) odd) (set-any? even? odd) (set-every? odd? odd) (set-fold + 0 odd)) ; => (5 () 2 #f #t 9)
(call-with-values (lambda () (set-partition (lambda (n) (< n 4)) odd)) show) ; => ((1 3) (5))
(show (set-filter even? (numbers 1 2)) (set-remove! even? (numbers 1 2))) ; => ((2) (1))
(show (set-union odd (numbers 2) (numbers 1 8)) (set-intersection odd (numbers 3 4)) (set-difference odd (numbers 1) (numbers 5 6 7 8)) (set-xor odd (numbers 1 2))) ; => ((1 2 3 5 8) (3) (3) (2 3 5))
(show (set-intersection (numbers 1.0) odd) (set-intersection odd (numbers 1.0))) ; => ((1.0) (1))
(map (lambda (test) (list (test (numbers 1) odd) (test odd odd) (test odd (numbers 2)))) (list set=? set<? set>? set<=? set>=? set-disjoint?)) ; => ((#f #t #f) (#t #f #f) (#f #f #f) (#t #t #f) (#f #t #f) (#f #f #t))
(let-values (((s a) (set-search! (numbers 1) 2 (lambda (insert ignore) (insert 'in)) list))
             ((t b) (set-search! (numbers 1) 1 list (lambda (old update remove) (update 4 old)))))
  (list (show s t) a b)) ; => (((1 2) (4)) in 1)
(map (lambda (comparator) (set-size (set comparator (numbers 1 2) (numbers 2 1) (numbers)))) (list set-comparator default)) ; => (2 2)

;; Comparators that only order, that only compare, or whose codes collide
(map (lambda (comparator) (car (show (set-delete (list->set comparator '(3 1 2 1 4)) 2))))
     (list (make-comparator real? = < #f) (make-comparator #t eqv? #f #f) (make-comparator real? = #f (lambda (n) 0)))) ; => ((1 3 4) (1 3 4) (1 3 4))
(set (make-comparator real? = < #f) 'a) ; error: set: the comparator does not accept a
(set (make-comparator #t (lambda (a b) #t) #f #f)) ; error: a comparator with a hash function
(set=? odd (set (make-eq-comparator))) ; error: the same comparator
(set-size (counted 1)) ; error: set-size: argument 1 must be a set

;; Bags
(define many (bag default 1 1 1 2))
(list (bag-size many) (bag-unique-size many) (bag-element-count many 1) (bag-element-count many 3) (bag-count odd? many) (bag-fold + 0 many)) ; => (4 2 3 0 3 5)
(show (bag-adjoin many 2) (bag-delete many 1) (bag-map default - many) (bag-product 2 (counted 1)) (bag-sum many (counted 2))) ; => ((1 1 1 2 2) (1 1 2) (-2 -1 -1 -1) (1 1) (1 1 1 2 2))
(map (lambda (combine) (car (show (combine many (counted 1 2 2))))) (list bag-union bag-intersection bag-difference bag-xor)) ; => ((1 1 1 2 2) (1 2) (1 1) (1 1 2))
(list (bag<? (counted 1 2) many) (bag<=? (counted 2 2) many) (bag=? many (counted 2 1 1 1))) ; => (#t #f #t)
(show (bag-increment! (counted 1) 2 2) (bag-decrement! (counted 1 2) 1 5) (bag->set many) (set->bag odd) (set->bag! (counted 1) odd)) ; => ((1 2 2) (2) (1 2) (1 3 5) (1 1 3 5))
(list (bag->alist (alist->bag default '((a . 2)))) (bag-fold-unique (lambda (n count sum) (+ sum (* n count count))) 0 many)) ; => (((a . 2)) 11)
