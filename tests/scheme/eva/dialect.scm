;; args: --dialect eva
;;; Where the eva dialect differs from Scheme.

(list (/ 9 2) (/ -9 2) (/ 9 -2) (/ 100 3 3) (/ 8 2)) ; => (4 -4 -4 11 4)
(list (/ 9. 2) (/ 9 2.) (/ 1/2 2) (/ 3 2/3)) ; => (4.5 4.5 1/4 9/2)
(/ (+ (expt 10 20) 1) (expt 10 19)) ; => 10
(list (apply / '(9 2)) (map / '(9) '(2))) ; => (4 (4))
(/ 1 0) ; error: zero

;; Built-in code divides exactly, and so do libraries and standard environments.
(list (expt 2 -1) (exact .5) (string->number "9/2") (rationalize 26/100 1/50)) ; => (1/2 1/2 9/2 1/4)
(eval '(/ 9 2) (environment '(scheme base))) ; => 9/2
(define-library (halves) (export half) (import (scheme base)) (begin (define (half n) (/ n 2))))
(import (halves))
(half 9) ; => 9/2

(list (!= 1 2) (!= 1 1.0)) ; => (#t #f)
(!= 'a 1) ; error: !=

;; A lambda in a let falls back on the names of that let.
(let ((count (lambda (xs) (if (null? xs) 0 1)))
      (size (lambda (xs) (if (null? xs) 0 (+ 1 (size (cdr xs)))))))
  (list (count '(a b)) (size '(a b)))) ; => (1 2)
(let* ((up (lambda (n) (if (= n 0) 'up (down (- n 1)))))
       (down (lambda (n) (if (= n 0) 'down (up (- n 1))))))
  (list (up 2) (up 3))) ; => (up down)
(let ((get (lambda () later)) (later 5)) (get)) ; => 5
(let ((abs (lambda (n) (list (abs n))))) (abs -1)) ; => (1)
(let ((x 'outer)) (let ((get (lambda () x)) (x 'inner)) (get))) ; => outer
(let ((one 1) (two (+ one 1))) two) ; error: one

;; A list that starts with a definition is a program.
((define radius 3) (define (disc r) (* 3 r r)) (disc radius) (set! radius 1) radius) ; => (27 1)
(disc 2) ; => 12
((define only 1)) ; => ()
((lambda (x) x) 'still-a-call) ; => still-a-call

(define (third-of n) (/ n 3))
(third-of 10) ; => 3
(import (scheme base))
(list (/ 9 2) (third-of 10)) ; => (9/2 10/3)
