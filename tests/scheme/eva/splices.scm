;; Redefinitions reach the callers that a small procedure was spliced into.

(define-syntax step (syntax-rules () ((_) 1)))
(define (head p) (car p))
(define (bump n) (+ n (step)))
(define (inner p) (bump (head p)))
(define (outer p) (list (inner p)))
(define later (let ((p '(10 . 20))) (lambda () (list (inner p)))))
(list (outer '(1 . 2)) (later)) ; => ((2) (11))

(define car cdr)
(list (outer '(1 . 2)) (later)) ; => ((3) (21))
(define step (syntax-rules () ((_) 5)))
(list (outer '(1 . 2)) (later)) ; => ((7) (25))
(define (head p) 100)
(list (outer '(1 . 2)) (later)) ; => ((105) (105))
(define-syntax bump (syntax-rules () ((_ e) 'e)))
(outer 0) ; => ((head p))

;; Operands are evaluated once, in order, whatever the body does with them.
(define (second-twice a b) (list b b))
(define (noisy) (second-twice (begin (display 1) 1) (begin (display 2) 2)))
(noisy) ; => 12(2 2)

;; A tail call in a spliced body stays one, and may take its operands in any order.
(define (swap-and-go a b n) (spin b a (- n 1)))
(define (spin a b n) (if (= n 0) (list a b) (swap-and-go a b n)))
(spin 1 2 3) ; => (2 1)

;; A macro that is assigned while a caller runs reaches the next call.
(defmacro (version) 1)
(define (which) (version))
(define (upgrade) (set! version (macro (lambda () 2))) (which))
(upgrade) ; => 2
