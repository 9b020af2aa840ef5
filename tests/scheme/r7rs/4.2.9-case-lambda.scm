;;; case-lambda.

(define area
  (case-lambda
    ((side) (area side side))
    ((width height) (* width height))))
(list (area 3) (area 3 4) (apply area '(5))) ; => (9 12 25)
(area) ; error: area
(area 1 2 3) ; error: area

(define first-fit
  (case-lambda (() 'none) ((a b) 'two) ((a . more) more) ((a b c) 'hidden)))
(list (first-fit) (first-fit 1) (first-fit 1 2) (first-fit 1 2 3)) ; => (none () two (2 3))
((case-lambda (all (define n (length all)) n)) 1 2) ; => 2

(define (register value)
  (case-lambda (() value) ((new) (set! value new))))
(let ((r (register 1))) (r 5) (r)) ; => 5
(procedure? (case-lambda)) ; => #t
