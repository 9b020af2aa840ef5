(import (srfi 38))
(define shared (list 1))
(begin (write-with-shared-structure (list shared shared)) (newline)) ; => (#0=(1) #0#)
(let ((port (open-output-string))) (write/ss (circular-list 1) port 'ignored) (get-output-string port)) ; => "#0=(1 . #0#)"
(let ((datum (read-with-shared-structure (open-input-string "(#1=(a) #1#)")))) (eq? (car datum) (cadr datum))) ; => #t
(parameterize ((current-input-port (open-input-string "x"))) (read/ss)) ; => x
(write/ss 1 (current-input-port)) ; error: must be an open textual output port
