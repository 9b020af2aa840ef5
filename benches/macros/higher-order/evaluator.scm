;; An evaluator that analyses each expression once, into a closure that takes an environment.

(define (analyze expression)
  (cond ((symbol? expression) (lambda (env) (cdr (assq expression env))))
        ((not (pair? expression)) (lambda (env) expression))
        (else
         (case (car expression)
           ((if) (apply analyze-if (map analyze (cdr expression))))
           ((lambda) (analyze-lambda (cadr expression) (analyze (caddr expression))))
           (else (analyze-call (analyze (car expression)) (map analyze (cdr expression))))))))

(define (analyze-if test consequent alternate)
  (lambda (env) (if (test env) (consequent env) (alternate env))))

(define (extend names arguments env)
  (if (null? names)
      env
      (cons (cons (car names) (car arguments)) (extend (cdr names) (cdr arguments) env))))

(define (analyze-lambda names body)
  (lambda (env) (lambda (arguments) (body (extend names arguments env)))))

(define (analyze-call operator operands)
  (lambda (env)
    (let ((procedure (operator env)))
      (procedure (map (lambda (operand) (operand env)) operands)))))

(define (primitive name f)
  (cons name (lambda (arguments) (f (car arguments) (cadr arguments)))))

(define program
  '((lambda (fib) (fib fib 19))
    (lambda (self n) (if (< n 2) n (+ (self self (- n 1)) (self self (- n 2)))))))

(define result ((analyze program) (list (primitive '+ +) (primitive '- -) (primitive '< <))))
(unless (equal? result 4181) (error "wrong result" result))
