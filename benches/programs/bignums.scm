;; Big integers and ratios: factorials, Fibonacci numbers, a square root and a harmonic sum.
(import (scheme base))

(define (factorial n)
  (do ((k 1 (+ k 1)) (product 1 (* product k))) ((> k n) product)))

(define (fibonacci n)
  (do ((k 0 (+ k 1)) (a 0 b) (b 1 (+ a b))) ((= k n) a)))

;; The digits of the square root of two, by Newton's method from above.
(define (root-two digits)
  (let ((target (* 2 (expt 10 (* 2 digits)))))
    (let loop ((guess (* 2 (expt 10 digits))))
      (let ((next (quotient (+ guess (quotient target guess)) 2)))
        (if (< next guess) (loop next) guess)))))

(define (harmonic n)
  (do ((k 1 (+ k 1)) (sum 0 (+ sum (/ 1 k)))) ((> k n) sum)))

(define (digit-sum n)
  (do ((digits (string->list (number->string n)) (cdr digits))
       (sum 0 (+ sum (- (char->integer (car digits)) (char->integer #\0)))))
      ((null? digits) sum)))

(define result
  (map digit-sum
       (list (factorial 15000) (fibonacci 100000) (root-two 20000) (numerator (harmonic 3000)))))

(unless (equal? result '(236277 93732 90209 5801)) (error "wrong result" result))
