;; Float arithmetic: points of the Mandelbrot set, and pi by the midpoint rule.
(import (scheme base) (scheme inexact))

(define (bounded? cx cy)
  (let loop ((x 0.0) (y 0.0) (turns 0))
    (cond ((> (+ (* x x) (* y y)) 4.0) #f)
          ((= turns 100) #t)
          (else (loop (+ (- (* x x) (* y y)) cx) (+ (* 2.0 x y) cy) (+ turns 1))))))

(define (count-bounded step)
  (do ((cy -1.0 (+ cy step))
       (count 0 (do ((cx -2.0 (+ cx step))
                     (count count (if (bounded? cx cy) (+ count 1) count)))
                    ((> cx 0.5) count))))
      ((> cy 1.0) count)))

(define (circle-area slices)
  (let ((width (/ 1.0 slices)))
    (do ((x (/ width 2.0) (+ x width)) (sum 0.0 (+ sum (sqrt (- 1.0 (* x x))))))
        ((> x 1.0) (* 4.0 width sum)))))

(define result
  (list (count-bounded 0.0078125) (exact (floor (* 1e6 (circle-area 1000000))))))

(unless (equal? result '(25393 3141592)) (error "wrong result" result))
