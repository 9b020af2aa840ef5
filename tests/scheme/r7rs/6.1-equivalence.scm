(list (eq? 'a 'a) (eq? '() '()) (eq? car car) (eq? (list 1) (list 1))) ; => (#t #t #t #f)
(list (eqv? 2 2) (eqv? 2 2.0) (eqv? 0.0 -0.0) (eqv? #\a #\a)) ; => (#t #f #f #t)
(list (eqv? (expt 10 30) (expt 10 30)) (eqv? 1/2 2/4) (eqv? 1+2i 1+2i)) ; => (#t #t #t)
(list (eqv? (string #\a) (string #\a)) (eqv? #f '())) ; => (#f #f)
(equal? '(a (b #(1 "c" #u8(2))) . 1/2) '(a (b #(1 "c" #u8(2))) . 1/2)) ; => #t
(list (equal? '(1 2) '(1 2 3)) (equal? #(1 2) #(1)) (equal? 2 2.0)) ; => (#f #f #f)
(list (equal? "ab" "aB") (equal? #u8(1) #u8(2)) (equal? #(1 (2)) #(1 (3)))) ; => (#f #f #f)

;; A string that once held a wide character equals one that never did.
(define once-wide (string #\λ #\b))
(string-set! once-wide 0 #\a)
(list (equal? once-wide "ab") (= (hash once-wide) (hash "ab"))) ; => (#t #t)

;; Cycles are compared by what they unfold into.
(equal? '#0=(1 2 . #0#) '#1=(1 2 1 2 . #1#)) ; => #t
(equal? '#0=(1 2 . #0#) '#1=(1 2 1 . #1#)) ; => #f
(equal? '#0=(#0# . #0#) '#1=(#1# #1# . #1#)) ; => #t
(equal? '#0=#(1 #0#) '#1=#(1 #(1 #1#))) ; => #t
(= (hash '#0=(1 2 . #0#)) (hash '#1=(1 2 1 2 . #1#))) ; => #t
(equal? (make-list 5000 0) (append (make-list 4999 0) '(1))) ; => #f

(define (grow count wrap) (do ((i 0 (+ i 1)) (x '() (wrap x))) ((= i count) x)))
(equal? (grow 2000 list) (grow 2000 list)) ; => #t
(define (twice x) (cons x x))
(equal? (grow 200 twice) (grow 200 twice)) ; => #t

(define-record-type point (make-point x) point? (x point-x))
(equal? (make-point 1) (make-point 1)) ; => #f
(eqv? 1) ; error: eqv?
