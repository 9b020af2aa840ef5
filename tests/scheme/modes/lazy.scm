;; args: --dialect scheme --lazy
;;; Call by need.

(define log '())
(define (notes) (car (list (reverse log) (set! log '()))))
(define-syntax noted (syntax-rules () ((_ e) (begin (set! log (cons 'e log)) e))))

(define (first-of a b) a)
(first-of 1 (car '())) ; => 1
(first-of 2 (let forever () (forever))) ; => 2
((lambda (unused) 'fine) (error "never")) ; => fine
(first-of (car '()) 1) ; error: car

;; Once at most, and in the order of need.
(define (thrice x) (+ x x x))
(list (thrice (noted 2)) (notes)) ; => (6 (2))
(define (backwards a b) (- b a))
(list (backwards (noted 1) (noted 5)) (notes)) ; => (4 (5 1))
(define (pass-on x) (+ (thrice x) (first-of x x) (first-of 0 x)))
(list (pass-on (noted 1)) (notes)) ; => (4 (1))
(define (constantly x) (lambda () x))
(define get (constantly (noted 7)))
(notes) ; => ()
(list (get) (get) (notes)) ; => (7 7 (7))

;; Tests, operators and primitives need their values.
(define (my-if test then else) (if test then else))
(my-if (first-of #f #t) (car '()) 'no) ; => no
(define (factorial n) (my-if (= n 0) 1 (* n (factorial (- n 1)))))
(factorial 5) ; => 120
(define (call f x) (f x))
(call (first-of - +) (+ 1 2)) ; => -3
(define (kind x) (case x ((1) 'one) (else (or x 'false))))
(list (kind (- 2 1)) (kind (not 1))) ; => (one false)
(define (pack a b) (vector a `(,b)))
(pack (+ 1 1) (+ 1 2)) ; => #(2 (3))
(define (all . items) items)
(all (+ 1 1) (first-of 3 0)) ; => (2 3)
(define (overwrite x) (set! x 'new) x)
(overwrite (car '())) ; => new

;; An endless list made of procedures.
(define (kons a d) (lambda (pick) (pick a d)))
(define (from n) (kons n (from (+ n 1))))
(define (nth s n) (if (= n 0) (s first-of) (nth (s (lambda (a d) d)) (- n 1))))
(nth (from 0) 20) ; => 20

;; Built-in procedures that call the user's get plain values back.
(define (wrap x) (first-of (* x 2) 'unused))
(map wrap '(1 2)) ; => (2 4)
(filter (lambda (x) (first-of (odd? x) 0)) '(1 2 3)) ; => (1 3)
(sort '(2 3 1) (lambda (a b) (first-of (< a b) 0))) ; => (1 2 3)
(apply first-of '(1 2)) ; => 1
(force (delay (wrap 4))) ; => 8

(call/cc (lambda (k) (first-of 'stayed (k 'left)))) ; => stayed
(call/cc (lambda (k) (thrice (k 'left)))) ; => left
(define (guarded x) (guard (e (#t (list 'caught e))) (+ x 1)))
(guarded (raise 'inside)) ; => (caught inside)

(define (with m a b) (m a b))
(with or (+ 1 1) (car '())) ; => 2

(define (ignore x) x 1)
(ignore (error "unused")) ; => 1
(let loop ((a 1) (b (error "unused"))) a) ; => 1
