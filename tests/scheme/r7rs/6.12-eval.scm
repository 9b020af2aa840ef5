;;; eval and its environments.

(define base (environment '(scheme base)))
(eval '(let ((x 6)) (* x 7)) base) ; => 42
((eval '(lambda (f) (f 3)) base) -) ; => -3
(eval (list (lambda (x) (* x x)) 5) base) ; => 25
(call-with-values (lambda () (eval '(values 1 2) base)) list) ; => (1 2)
(let ((data (list 1))) (eq? data (eval (list 'quote data) base))) ; => #t

(define secret 1)
(eval 'secret base) ; error: secret
(eval '(sin 0) base) ; error: sin
(eval '(s:car (s:list 1)) (environment '(prefix (only (scheme base) car list) s:))) ; => 1
(eval '(char-upcase (string-ref "a" 0)) (environment '(scheme base) '(scheme char))) ; => #\A
(eval 'car (environment)) ; error: car
(environment '(no such library)) ; error: (no such library)

(eval '(inexact->exact (cadr '(1 2.0))) (scheme-report-environment 5)) ; => 2
(eval '(cond (#f 1) (else 'syntax)) (null-environment 5)) ; => syntax
(eval 'car (null-environment 5)) ; error: car
(scheme-report-environment 4) ; error: scheme-report-environment

(define top (interaction-environment))
(let ((secret 'local)) (eval 'secret top)) ; => 1
(eval '(begin (define made 2) (set! secret 3)) top)
(list made secret) ; => (2 3)
(eval '(define-syntax quoted (syntax-rules () ((_ x) 'x))) top)
(quoted word) ; => word

;; Evaluated code shares the handlers, parameters and continuations of its caller.
(guard (e (#t e)) (eval '(raise 'up) base)) ; => up
(guard (e (#t (error-object? e))) (eval '(let) base)) ; => #t
(define level (make-parameter 0))
(parameterize ((level 1)) (eval '(level) top)) ; => 1
(call/cc (lambda (k) (eval `(+ 1 (,k 'out)) base))) ; => out
(eval 1 'nowhere) ; error: eval
