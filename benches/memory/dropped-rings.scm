;; Makes and drops two million rings, which counting references would never free.
(import (scheme base))

(define rings 2000000)
(define latest-ring #f)

(define (make-ring n)
  (let ((ring (list n 1 2)))
    (set-cdr! (cddr ring) ring)
    ring))

(define result
  (do ((n 0 (+ n 1)) (sum 0 (+ sum (list-ref latest-ring 3))))
      ((= n rings) sum)
    (set! latest-ring (make-ring n))))

(unless (= result (quotient (* rings (- rings 1)) 2)) (error "wrong result" result))
