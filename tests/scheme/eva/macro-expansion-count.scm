;;; A use is expanded once for each macro that reaches it.

(define log '())
(define (notes) (let ((all (reverse log))) (set! log '()) all))
(define (logging name) (macro (lambda (e) (set! log (cons name log)) e)))
(define a (logging 'a))
(define b (logging 'b))

(define (known x) (a x))
(list (known 1) (known 2) (known 3)) ; => (1 2 3)
(notes) ; => (a)

(do ((i 0 (+ i 1)) (sum 0 (+ sum (a i)))) ((= i 5) sum)) ; => 10
(notes) ; => (a)

(define (passed m x) (m x))
(map passed (list a b a - b a) '(1 2 3 4 5 6)) ; => (1 2 3 -4 5 6)
(notes) ; => (a b)
(begin (collect-garbage) (passed a 7)) ; => 7
(notes) ; => ()
(passed (logging 'c) 8) ; => 8
(notes) ; => (c)

(define (two-uses m) (+ (m 1) (m 2)))
(list (two-uses a) (two-uses a)) ; => (3 3)
(notes) ; => (a a)

;; Closures of one lambda share the expansion, but not their variables.
(define (holder x) (lambda (m) (m x)))
(list ((holder 1) b) ((holder 2) b)) ; => (1 2)
(notes) ; => (b)
