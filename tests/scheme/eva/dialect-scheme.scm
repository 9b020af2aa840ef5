;;; The default dialect is Scheme. Its top level also takes what only the C Eva gives a meaning to.

(list (/ 9 2) (apply / '(9 2))) ; => (9/2 9/2)
(let ((get (lambda () later)) (later 5)) (get)) ; => 5
(!= 1 2) ; => #t
(eval '((define a 1) a) (interaction-environment)) ; => (1)

;; A standard environment has none of that.
(define (standard form) (eval form (environment '(scheme base))))
(standard '(let ((get (lambda () later)) (later 5)) (get))) ; error: later
(standard '(let* ((size (lambda (xs) (if (null? xs) 0 (size (cdr xs)))))) (size '(1)))) ; error: size
(standard '(!= 1 2)) ; error: !=
