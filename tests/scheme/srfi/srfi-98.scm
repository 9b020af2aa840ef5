(define variables (environment '(srfi 98)))
(eq? (eval 'get-environment-variable variables) get-environment-variable) ; => #t
(eq? (eval 'get-environment-variables variables) get-environment-variables) ; => #t
