;;; the-environment, and eval with one argument.

(define x 'global)
(define (frame x) (the-environment))
(define one (frame 1))
(define two (frame 2))
(map environment? (list one (the-environment) (environment '(scheme base)) '() car)) ; => (#t #t #t #f #f)
(list (eval 'x one) (eval 'x two) (eval 'x (the-environment))) ; => (1 2 global)
(eval '(set! x (+ x 10)) one)
(list (eval 'x one) (eval 'x two) x) ; => (11 2 global)
(eval 'missing one) ; error: missing

;; A frame shares its variables with the code around it.
(let* ((n 0) (here (the-environment)) (get (eval '(lambda () n) here)))
  (set! n 1)
  (eval '(set! n (* n 5)) here)
  (list n (get))) ; => (5 5)
(define (outer a) (lambda (b) (let ((a (list a))) (the-environment))))
(eval '(list a b) ((outer 1) 2)) ; => ((1) 2)
(do ((i 0 (+ i 1)) (frames '() (cons (the-environment) frames)))
    ((= i 3) (map (lambda (frame) (eval 'i frame)) frames))) ; => (2 1 0)
(eval '(list x y) (eval '(let ((y 3)) (the-environment)) two)) ; => (2 3)

;; A definition stays in its frame.
(eval '(define extra (* x 2)) two)
(eval 'extra two) ; => 4
(eval 'extra one) ; error: extra
extra ; error: extra

(define (with-helpers n)
  (define (double) (* n 2))
  (define-syntax doubled (syntax-rules () ((_) (double))))
  (the-environment))
(eval '(let ((n 0) (double #f)) (doubled)) (with-helpers 21)) ; => 42

(eval 'x) ; => global
(eval '(define from-eval 1))
from-eval ; => 1
(let ((x 'local)) (eval 'x)) ; => global
(define (evaluate x form) (eval form (the-environment)))
(evaluate 5 '(* x x)) ; => 25
(let ((x 1)) (eval '(set! x 2) (the-environment)) x) ; => 2
(let loop ((n 3) (all '())) (if (= n 0) all (eval '(loop (- n 1) (cons n all)) (the-environment)))) ; => (1 2 3)
(evaluate 1 '(let ((y 2)) (eval '(+ x y) (the-environment)))) ; => 3

;; Frames and macros as values together.
(evaluate quote '(x unevaluated)) ; => unevaluated
(define (capture m secret) (m))
(eval 'secret (capture the-environment 'found)) ; => found
