;; Procedure calls and small integers.
(import (scheme base))

(define (fib n)
  (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))

(define result (fib 35))

(unless (equal? result 9227465) (error "wrong result" result))
