;; Procedures in continuation-passing style, and a search with success and failure continuations.

(define (fib n k)
  (if (< n 2)
      (k n)
      (fib (- n 1) (lambda (a) (fib (- n 2) (lambda (b) (k (+ a b))))))))

(define (map-k f items k)
  (if (null? items)
      (k '())
      (f (car items) (lambda (head) (map-k f (cdr items) (lambda (tail) (k (cons head tail))))))))

(define (choose low high succeed fail)
  (if (> low high)
      (fail)
      (succeed low (lambda () (choose (+ low 1) high succeed fail)))))

(define (count-triples limit k)
  (let ((found 0))
    (choose 1 limit
            (lambda (a next-a)
              (choose a limit
                      (lambda (b next-b)
                        (choose b limit
                                (lambda (c next-c)
                                  (when (= (* c c) (+ (* a a) (* b b))) (set! found (+ found 1)))
                                  (next-c))
                                next-b))
                      next-a))
            (lambda () (k found)))))

(define result
  (map-k fib (iota 23) (lambda (fibs) (count-triples 80 (lambda (n) (list (apply + fibs) n))))))
(unless (equal? result '(46367 39)) (error "wrong result" result))
