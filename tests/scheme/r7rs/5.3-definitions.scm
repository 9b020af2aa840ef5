;;; Definitions of variables and of syntax, at the top level and in bodies.

(define x 1)
(define (get) x)
(define x (+ x 1))
(get) ; => 2
(define (all . items) items)
(define (rest first . items) items)
(list (all 1 2) (rest 1 2)) ; => ((1 2) (2))
(begin (define p 1) (begin (define q (+ p 1))))
(list p q) ; => (1 2)
(define 5 1) ; error: define
(define y 1 2) ; error: define
(define failed (car '())) ; error: car
failed ; error: failed

(define (body x)
  (define (ask) (answer))
  (define base (* x 2))
  (define (answer) (+ base 1))
  (ask))
(body 4) ; => 9
base ; error: base
((lambda (x) (define x 'inner) x) 'parameter) ; => inner
(let () (define (get) x) (define x 'local) (get)) ; => local
(let () (define early (list late)) (define late (list 1)) early) ; error: late
(let () (if #t (define z 1)) z) ; error: define

(define-values (quo rem) (floor/ 17 5))
(define-values (head . tail) (values 1 2 3))
(define-values everything (values 'a 'b))
(define-values () (values))
(list quo rem head tail everything) ; => (3 2 1 (2 3) (a b))
(let () (define (sum) (+ a b)) (define-values (a b) (values 1 2)) (define c (sum)) c) ; => 3

(define-syntax define-both (syntax-rules () ((_ a b value) (begin (define a value) (define b a)))))
(let () (define-both m n 4) (+ m n)) ; => 8
(let ()
  (define-syntax doubled (syntax-rules () ((_ e) (double e))))
  (define (double n) (* 2 n))
  (doubled 21)) ; => 42
(doubled 1) ; error: doubled
(begin (define-syntax seven (syntax-rules () ((_) 7))) (seven)) ; => 7

;; A name may change from a keyword to a variable and back.
(define seven 'variable)
seven ; => variable
(define-syntax seven (syntax-rules () ((_) 'keyword)))
(seven) ; => keyword
(let () (define seven list) (seven 1)) ; => (1)
