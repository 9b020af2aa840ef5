(import (srfi 95))
(list (sort '(3 1 2) <) (sort #(3 1 2) >) (sort "cab" char<?) (sort '() <)) ; => ((1 2 3) #(3 2 1) "abc" ())
(sort '((1 . a) (0 . b) (1 . c) (0 . d)) < car) ; => ((0 . b) (0 . d) (1 . a) (1 . c))
(list (sorted? '(1 1 2) <) (sorted? #(2 1) <) (sorted? "ba" char>?) (sorted? '(1 -2) < abs) (sorted? '() <)) ; => (#t #f #t #t #t)
(merge '((1 . a) (2 . a)) '((1 . b) (3 . b)) < car) ; => ((1 . a) (1 . b) (2 . a) (3 . b))

;; The procedures whose names end in ! work in place.
(define (sorts-in-place sequence less?) (and (eq? (sort! sequence less?) sequence) sequence))
(list (sorts-in-place (list 3 1 2) <) (sorts-in-place (vector 3 1 2) <) (sorts-in-place (string #\b #\a) char<?)) ; => ((1 2 3) #(1 2 3) "ab")
(let* ((left (list 2 4)) (right (list 1 3 5)) (merged (merge! left right <)))
  (list merged (eq? merged right) (eq? (cdr merged) left))) ; => ((1 2 3 4 5) #t #t)
(let ((items (list 1))) (list (eq? (merge items '() <) items) (eq? (sort items <) items))) ; => (#f #f)

;; The key of each element is asked for once.
(define (keys-asked proc . arguments)
  (let ((count 0))
    (apply proc (append arguments (list < (lambda (item) (set! count (+ count 1)) item))))
    count))
(list (keys-asked sort '(4 2 5 1 3)) (keys-asked sorted? '(1 2 3)) (keys-asked merge '(1 3) '(2 4))) ; => (5 3 4)

(sort 'x <) ; error: must be a list, a vector or a string
(sort '(1) < 'key) ; error: sort: argument 3 must be a procedure
(sort! '#(2 1) <) ; error: a mutable vector
(merge '(1) #(2) <) ; error: merge: argument 2 must be a proper list
