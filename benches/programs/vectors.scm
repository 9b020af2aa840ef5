;; Indexing: a sieve of Eratosthenes, and a product of matrices.
(import (scheme base))

(define (count-primes limit)
  (let ((prime (make-vector limit #t)))
    (let loop ((n 2) (count 0))
      (cond ((= n limit) count)
            ((vector-ref prime n)
             (do ((multiple (* n n) (+ multiple n))) ((>= multiple limit))
               (vector-set! prime multiple #f))
             (loop (+ n 1) (+ count 1)))
            (else (loop (+ n 1) count))))))

(define size 200)

(define (tabulate entry)
  (do ((items (make-vector size)) (i 0 (+ i 1)))
      ((= i size) items)
    (vector-set! items i (entry i))))

(define (matrix entry) (tabulate (lambda (i) (tabulate (lambda (j) (entry i j))))))

(define (product a b)
  (matrix (lambda (i j)
            (do ((row (vector-ref a i))
                 (k 0 (+ k 1))
                 (sum 0 (+ sum (* (vector-ref row k) (vector-ref (vector-ref b k) j)))))
                ((= k size) sum)))))

(define (total m)
  (apply + (map (lambda (row) (apply + (vector->list row))) (vector->list m))))

(define result (list (count-primes 2000000) (total (product (matrix +) (matrix max)))))

(unless (equal? result '(148933 224802340000)) (error "wrong result" result))
