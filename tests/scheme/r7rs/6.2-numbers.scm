;; Classes
(list (complex? 1+i) (real? 1+i) (real? 1+0i) (real? 1+0.0i) (number? 'a)) ; => (#t #f #t #f #f)
(list (rational? .5) (rational? +inf.0) (integer? 2.0) (exact-integer? 2.0)) ; => (#t #f #t #f)
(list (exact? 1/2) (inexact? .5) (finite? +nan.0) (infinite? -inf.0) (nan? 1)) ; => (#t #t #f #t #f)
(list (zero? -0.0) (positive? 1/2) (negative? +nan.0) (odd? -3) (even? 4.0)) ; => (#t #t #f #t #t)
(odd? 1.5) ; error: odd?: argument 1 must be an integer

;; Order
(list (= 1 1.0 1) (< 1 2 2) (<= 1 2 2) (> 3 5/2 2.0) (>= 1 +nan.0)) ; => (#t #f #t #t #f)
(= 9007199254740993 9007199254740992.0) ; => #f
(list (max 1 3 2) (min 1 2.0) (max 1/2 1/3) (max 1.0 +nan.0)) ; => (3 1.0 1/2 +nan.0)
(< 2 1 'a) ; error: <: argument 3
(< 1+i 2) ; error: <: argument 1 must be a real number

;; Arithmetic, across the end of the fixnums
(list (+) (*) (+ -0.0) (- 0.0) (- 10 1 2) (/ 4) (/ 6 4) (/ 1 0.0)) ; => (0 1 -0.0 -0.0 7 1/4 3/2 +inf.0)
(list (+ 140737488355327 1) (- -140737488355328)) ; => (140737488355328 140737488355328)
(list (abs -140737488355328) (abs -1/2) (square -3) (* +i +i)) ; => (140737488355328 1/2 9 -1)
(* 4294967296 4294967296) ; => 18446744073709551616
(+ 1 2 "3") ; error: +: argument 3
(/ 1 0) ; error: division by zero

;; Division of integers
(list (quotient -7 2) (remainder -7 2) (modulo -7 2) (modulo 7 -2)) ; => (-3 -1 1 -1)
(list (floor-quotient -7 2) (floor-remainder -7.0 2) (truncate-quotient 7 -2)) ; => (-4 1.0 -3)
(call-with-values (lambda () (floor/ -7 2)) list) ; => (-4 1)
(call-with-values (lambda () (truncate/ (expt 10 20) -7)) list) ; => (-14285714285714285714 2)
(call-with-values (lambda () (exact-integer-sqrt 17)) list) ; => (4 1)
(list (gcd) (gcd 12 -18) (gcd 0 5) (gcd 4.0 6) (lcm) (lcm 4 -6)) ; => (0 6 5 2.0 1 12)
(modulo 1 0) ; error: division by zero
(quotient 1 1/2) ; error: quotient: argument 2 must be an integer
(exact-integer-sqrt -1) ; error: exact-integer-sqrt

;; Rounding and exactness
(list (floor -2.5) (ceiling -2.5) (truncate -2.5) (round -2.5)) ; => (-3.0 -2.0 -2.0 -2.0)
(list (floor 7/2) (round 7/2) (round 5/2) (round 7)) ; => (3 4 2 7)
(list (numerator 6/4) (denominator 6/4) (denominator 0.25)) ; => (3 2 4.0)
(list (exact 2.0) (exact .25) (exact 1e18) (inexact 1/4)) ; => (2 1/4 1000000000000000000 0.25)
(rationalize 3/10 1/10) ; => 1/3
(exact +inf.0) ; error: exact: argument 1

;; Roots, powers and angles
(list (sqrt 16) (sqrt 1/4) (sqrt 2.25) (sqrt -4) (sqrt 2)) ; => (4 1/2 1.5 +2i 1.4142135623730951)
(list (expt 2 10) (expt 2 -2) (expt 2.0 3) (expt 0 0) (expt 4 1/2)) ; => (1024 1/4 8.0 1 2)
(expt 2 64) ; => 18446744073709551616
(list (exp 0.0) (log 1.0) (sin 0.0) (cos 0.0) (tan 0.0) (acos 1.0)) ; => (1.0 0.0 0.0 1.0 0.0 0.0)
(list (real? (log -1.0)) (real? (asin 2.0)) (round (log 8 2.0))) ; => (#f #f 3.0)
(atan 0.0 -1.0) ; => 3.141592653589793
(list (make-rectangular 1 2) (real-part 1+2i) (imag-part 1+2i) (magnitude 3+4i)) ; => (1+2i 1 2 5)

;; Text
(list (number->string -255) (number->string 255 16) (number->string 0 2)) ; => ("-255" "ff" "0")
(list (number->string 1.5) (number->string -1/3 2)) ; => ("1.5" "-1/11")
(list (string->number "1e2") (string->number "ff" 16) (string->number "#b11" 16)) ; => (100.0 255 3)
(list (string->number "") (string->number "1/0") (string->number "λ")) ; => (#f #f #f)
(number->string 1 37) ; error: number->string: argument 2

;; Subtracting a constant zero is not adding one.
((lambda (x) (list (- x 0) (apply - x '(0)))) -0.0) ; => (-0.0 -0.0)
