(import (srfi 128))
(define numbers (make-comparator real? = < number-hash))
(define default (make-default-comparator))

;; Accessors
(define bare (make-comparator symbol? eq? #f #f))
(list (comparator? numbers) (comparator? <) (comparator-ordered? numbers) (comparator-ordered? bare) (comparator-hashable? bare)) ; => (#t #f #t #f #f)
(map (lambda (get expected) (eq? (get numbers) expected))
     (list comparator-type-test-predicate comparator-equality-predicate comparator-ordering-predicate comparator-hash-function)
     (list real? = < number-hash)) ; => (#t #t #t #t)
(list (comparator-test-type numbers 'a) (comparator-check-type numbers 1) (= (comparator-hash numbers 1) (number-hash 1))) ; => (#f #t #t)
(comparator-check-type numbers 'a) ; error: comparator-check-type
(<? bare 'a 'b) ; error: must be a comparator with an ordering
((comparator-hash-function bare) 'a) ; error: a comparator with a hash function
(let ((sizes (make-comparator #t #t (lambda (a b) (< (length a) (length b))) #f)))
  (list (comparator-test-type sizes 1) (=? sizes '(a) '(b)))) ; => (#t #t)

;; Comparisons
(map (lambda (test) (test numbers 1 2 2)) (list =? <? >? <=? >=?)) ; => (#f #f #f #t #f)
(map (lambda (test) (test numbers 3 2 1)) (list =? <? >? <=? >=?)) ; => (#f #f #t #f #t)
(list (comparator-if<=> numbers 1 2 'less (car '()) (car '())) (comparator-if<=> "a" "a" 1 2 3) (comparator-if<=> 'b 'a 1 2 3)) ; => (less 2 3)

;; Compound comparators
(define pairs (make-pair-comparator numbers numbers))
(define lists (make-list-comparator numbers list? null? car cdr))
(define vectors (make-vector-comparator numbers vector? vector-length vector-ref))
(list (<? pairs '(1 . 5) '(2 . 0) '(2 . 1)) (=? pairs '(1 . 2) '(1.0 . 2)) (comparator-test-type pairs '(1 . a))) ; => (#t #t #f)
(list (<? lists '() '(1) '(1 5) '(2)) (<? lists '(1) '(1)) (=? lists '(1) '(1 2)) (comparator-test-type lists '(1 a))) ; => (#t #f #f #f)
(list (<? vectors #() #(9) #(1 2) #(1 3)) (<? vectors #(2 1) #(1 3)) (=? vectors #(1) #(1.0)) (comparator-test-type vectors #(1))) ; => (#t #f #t #t)
(map (lambda (comparator a b) (= (comparator-hash comparator a) (comparator-hash comparator b)))
     (list pairs lists vectors lists) '((1 . 2) (1 2) #(1 2) (1 2)) '((1. . 2) (1 2.) #(1. 2) (2 1))) ; => (#t #t #t #f)
(comparator-ordered? (make-pair-comparator numbers bare)) ; => #f

;; eq?, eqv? and equal? each come with a total order, and accept cycles and NaN.
(define (relations comparator a b)
  (count values (list (<? comparator a b) (=? comparator a b) (>? comparator a b))))
(define ring (circular-list 1))
(map (lambda (make) (=? (make) (list 1) (list 1))) (list make-eq-comparator make-eqv-comparator make-equal-comparator)) ; => (#f #f #t)
(append-map (lambda (make) (map (lambda (a b) (relations (make) a b)) (list (list 1) ring 1 +nan.0) (list (list 1) (circular-list 1) 1.0 2)))
            (list make-eqv-comparator make-equal-comparator)) ; => (1 1 1 1 1 1 1 1)
(= (default-hash ring) (default-hash (circular-list 1 1))) ; => #t

;; The default comparator
(<? default '() '(1) '(1 . #t) '(2) #f #t #\a #\b "a" "b" 'a 'b -1 1+2i 1+3i 2 #(9) #(1 1) #u8(9) #u8(1 1) car) ; => #t
(list (=? default '(1 #(2 "x")) '(1.0 #(2 "x"))) (=? default car car) (=? default car cdr) (relations default car cdr)) ; => (#t #t #f 1)
(map (lambda (a b) (= (default-hash a) (default-hash b))) '(1 0.0 1/2 2+0.0i (1 #(2)) +inf.0) '(1.0 -0.0 .5 2 (1. #(2.)) +inf.0)) ; => (#t #t #t #t #t #t)
(map (lambda (hasher object) (= (hasher object) (default-hash object)))
     (list boolean-hash char-hash string-hash symbol-hash number-hash) '(#t #\a "a" a 1.5)) ; => (#t #t #t #t #t)
(list (= (char-ci-hash #\a) (char-ci-hash #\A)) (< -1 (hash-salt) (hash-bound))) ; => (#t #t)
(symbol-hash "a") ; error: symbol-hash

;; Records are compared by identity, and kept apart by type, until their type is registered.
(define-record-type money (money cents) money? (cents cents))
(define-record-type other (other) other?)
(=? default (money 1) (money 1)) ; => #f
(let ((a (money 1)) (x (other)) (b (money 2)) (y (other))) (eq? (<? default a y) (<? default b x))) ; => #t
(comparator-register-default!
 (make-comparator money? (lambda (a b) (= (cents a) (cents b))) (lambda (a b) (< (cents a) (cents b))) cents))
(list (=? default (list (money 1)) (list (money 1))) (<? default (money 1) (money 2)) (default-hash (money 7))) ; => (#t #t 7)
(comparator-register-default! default) ; error: a comparator of one type
