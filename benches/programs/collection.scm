;; The collector's throughput: short-lived trees, some of which replace parts of a long-lived set.
(import (scheme base))

(define (tree depth)
  (if (= depth 0) '() (cons (tree (- depth 1)) (tree (- depth 1)))))

(define (count-pairs node)
  (if (pair? node) (+ 1 (count-pairs (car node)) (count-pairs (cdr node))) 0))

(define kept (make-vector 500 '()))

(define result
  (let loop ((n 0) (sum 0))
    (if (= n 7500)
        (list sum (apply + (map count-pairs (vector->list kept))))
        (let ((fresh (tree 10)))
          (when (= 0 (remainder n 3))
            (vector-set! kept (remainder n 500) fresh))
          (loop (+ n 1) (+ sum (count-pairs fresh)))))))

(unless (equal? result '(7672500 511500)) (error "wrong result" result))
