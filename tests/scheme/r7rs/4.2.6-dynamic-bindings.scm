;;; Parameters.

(define indent (make-parameter 0))
(define label (make-parameter 'none symbol->string))
(define (state) (list (indent) (label)))
(state) ; => (0 "none")
(parameterize ((indent 2) (label 'a)) (state)) ; => (2 "a")
(parameterize ((indent 2)) (parameterize ((indent (+ (indent) 2))) (state))) ; => (4 "none")
(parameterize () (define x 1) x) ; => 1
((parameterize ((indent 9)) state)) ; => (0 "none")
(parameterize (((car (list indent)) 5)) (indent)) ; => 5

;; Leaving by any route restores the value, and coming back restores the binding.
(begin (call/cc (lambda (out) (parameterize ((indent 1)) (out 0)))) (indent)) ; => 0
(guard (e (#t (list e (indent)))) (parameterize ((indent 1)) (raise (indent)))) ; => (1 0)
(parameterize ((indent 1)) (car '())) ; error: car
(indent) ; => 0
(let ((seen '()) (back #f))
  (parameterize ((indent 3))
    (call/cc (lambda (k) (set! back k)))
    (set! seen (cons (indent) seen)))
  (set! seen (cons (indent) seen))
  (if (< (length seen) 4) (back #f) (reverse seen))) ; => (3 0 3 0)

(let ((port (open-output-string)))
  (parameterize ((current-output-port port)) (display "caught"))
  (get-output-string port)) ; => "caught"

(parameterize ((label 5)) 0) ; error: symbol->string
(parameterize ((5 1)) 0) ; error: parameter

;; The current ports take only ports of their own direction.
(parameterize ((current-output-port 5)) 1) ; error: parameterize: current-output-port must be an output port
(parameterize ((current-error-port (open-input-string ""))) 1) ; error: current-error-port must be an output port
(parameterize ((current-input-port (open-output-string))) 1) ; error: current-input-port must be an input port

;; A call with one argument sets a parameter, through its converter.
(define level (make-parameter 1 (lambda (n) (* n 10))))
(level 2)
(level) ; => 20
(parameterize ((level 3)) (level 4) (level)) ; => 40
(level) ; => 20
(for-each level '(5 6))
(level) ; => 60
(level 'high) ; error: *
(level) ; => 60
(level 1 2) ; error: expected 0 to 1 arguments
;; A continuation that comes back into parameterize finds the value that was set there.
(let ((again #f) (seen '()))
  (parameterize ((level 1))
    (call/cc (lambda (k) (set! again k)))
    (set! seen (cons (level) seen))
    (level 2))
  (if (null? (cdr seen)) (again #f) seen)) ; => (20 10)
(let ((standard (current-output-port)) (port (open-output-string)))
  (current-output-port port)
  (display "kept")
  (current-output-port standard)
  (get-output-string port)) ; => "kept"
(current-output-port 5) ; error: must be an output port

; Of several bindings of one parameter, the innermost and last is seen.
(let ((p (make-parameter 0)) (q (make-parameter 0)) (r (make-parameter 0)))
  (parameterize ((p 1) (r 2))
    (parameterize ((p 3) (q 4) (p 5))
      (list (p) (q) (r))))) ; => (5 4 2)
