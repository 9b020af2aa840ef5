;; args: --dialect eva
;; Definitions that eval makes in a local scope.

(define (remember value) (eval `(define kept ,value)) (eval 'kept))
(list (remember 1) (remember 2)) ; => (1 2)
kept ; error: unbound variable: kept
(define (same-frame) (eq? (the-environment) (the-environment)))
(same-frame) ; => #t
(define (frame) (the-environment))
(eq? (frame) (frame)) ; => #f

(define (replace x) (eval '(define x 5)) x)
(replace 1) ; => 5
(define (replace-procedure f) (eval '(define (f) 'new)) (f))
(replace-procedure list) ; => new
(define (shadow x) (let ((y 0)) (eval '(define x 5)) (list x (eval 'x))))
(shadow 1) ; => (5 5)

(map (macro (lambda (x) (if (number? x) (* x 2) ''other))) '(1 a (2))) ; => (2 other other)
(map) ; error: map: expected at least 2 arguments
