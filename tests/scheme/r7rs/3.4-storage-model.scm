;;; Variables and the parts of objects are locations, which last as long as they can be reached.

(define shared (list 1 2))
(define holder (vector shared shared))
(set-car! (vector-ref holder 0) 'changed)
(list shared (vector-ref holder 1)) ; => ((changed 2) (changed 2))

;; A parameter is a new location that holds the same object.
(define (reassign x) (set! x 'other) x)
(list (reassign shared) shared) ; => (other (changed 2))

(define (cell value) (cons (lambda () value) (lambda (new) (set! value new))))
(define one (cell 1))
(define two (cell 2))
((cdr one) 10)
(list ((car one)) ((car two))) ; => (10 2)

;; Returning twice from an init does not undo an assignment to an older variable.
(let ((turns 0))
  (let ((again (call/cc values)))
    (set! turns (+ turns 1))
    (if (< turns 3) (again again) turns))) ; => 3
