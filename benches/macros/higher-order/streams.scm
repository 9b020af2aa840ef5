;; Lazy streams: a sieve of primes, and a pipeline of map, filter and fold.

(define (iterate f x) (cons-stream x (iterate f (f x))))
(define (from n) (iterate (lambda (n) (+ n 1)) n))

(define (transform f stream)
  (cons-stream (f (stream-car stream)) (transform f (stream-cdr stream))))

(define (keep keep? stream)
  (if (keep? (stream-car stream))
      (cons-stream (stream-car stream) (keep keep? (stream-cdr stream)))
      (keep keep? (stream-cdr stream))))

(define (fold-first count f initial stream)
  (let loop ((count count) (result initial) (rest stream))
    (if (= count 0)
        result
        (loop (- count 1) (f result (stream-car rest)) (stream-cdr rest)))))

(define (sieve stream)
  (let ((prime (stream-car stream)))
    (cons-stream prime
                 (sieve (keep (lambda (n) (not (= 0 (remainder n prime)))) (stream-cdr stream))))))

(define result
  (list (fold-first 200 + 0 (sieve (from 2)))
        (fold-first 8000 + 0 (transform square (keep odd? (from 0))))))
(unless (equal? result '(111587 682666664000)) (error "wrong result" result))
