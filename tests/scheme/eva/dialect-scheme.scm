;;; The scheme dialect has none of the habits of the eva dialect.

(list (/ 9 2) (apply / '(9 2))) ; => (9/2 9/2)
(let ((get (lambda () later)) (later 5)) (get)) ; error: later
(let* ((size (lambda (xs) (if (null? xs) 0 (size (cdr xs)))))) (size '(1))) ; error: size
(!= 1 2) ; error: !=
(guard (e (#t 'refused)) (eval '((define a 1) a) (interaction-environment))) ; => refused
