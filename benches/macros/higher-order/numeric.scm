;; Numeric loops that call the function which they are given.

(define (integrate f low high steps)
  (let ((width (/ (- high low) steps)))
    (do ((step 0 (+ step 1))
         (x (+ low (* 0.5 width)) (+ x width))
         (sum 0.0 (+ sum (f x))))
        ((= step steps) (* sum width)))))

(define (derivative f)
  (lambda (x) (/ (- (f (+ x 1e-6)) (f x)) 1e-6)))

(define (fixed-point improve guess)
  (let loop ((guess guess))
    (let ((next (improve guess)))
      (if (< (abs (- next guess)) 1e-9) next (loop next)))))

(define (newton f guess)
  (let ((slope (derivative f)))
    (fixed-point (lambda (x) (- x (/ (f x) (slope x)))) guess)))

(define (cube-root y) (newton (lambda (x) (- (* x x x) y)) 1.0))
(define (thousandths x) (exact (round (* 1000 x))))

(define result
  (list (thousandths (integrate (lambda (x) (/ 4.0 (+ 1.0 (* x x)))) 0.0 1.0 150000))
        (thousandths (integrate cube-root 1.0 8.0 6000))))
(unless (equal? result '(3142 11250)) (error "wrong result" result))
