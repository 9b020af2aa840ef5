;;; The let family.

(define a 'outer)
(let ((a 1) (b a)) (list a b)) ; => (1 outer)
(let* ((a 1) (b a) (a (+ a 1))) (list a b)) ; => (2 1)
(let* ((a 1) (get (lambda () a)) (a 2)) (list a (get))) ; => (2 1)
(list (let () 1) (let* () 2) (letrec () 3) (letrec* () 4)) ; => (1 2 3 4)
(let* () (define a 'local) a) ; => local
a ; => outer
(let ((a)) a) ; error: let
(let ((a 1))) ; error: let
(let ((twice 1) (twice 2)) 0) ; error: twice
(eval '(let ((self (lambda () (self)))) (self)) (environment '(scheme base))) ; error: self

(letrec ((rock (lambda (n) (if (= n 0) 'rock (paper (- n 1)))))
         (paper (lambda (n) (if (= n 0) 'paper (scissors (- n 1)))))
         (scissors (lambda (n) (if (= n 0) 'scissors (rock (- n 1))))))
  (map rock '(0 4 8))) ; => (rock paper scissors)
(letrec ((knot (cons 1 (lambda () knot)))) (eq? knot ((cdr knot)))) ; => #t
(letrec ((f (lambda () 'old)) (g (lambda () (f)))) (set! f (lambda () 'new)) (g)) ; => new
(letrec* ((a 2) (b (* a a)) (get (lambda () c)) (c (+ b 1))) (get)) ; => 5
(letrec* ((early late) (late (list 1))) early) ; error: late
(letrec ((a 1)) (define a 2) a) ; => 2

(let-values (((a b) (values 1 2)) ((c) a) (all (values)) ((d . more) (values 4 5)))
  (list a b c all d more)) ; => (1 2 outer () 4 (5))
(let*-values (((a b) (values 1 2)) ((a b) (values b a))) (list a b)) ; => (2 1)
(list (let-values () 1) (let*-values () 2) (let-values ((() (values))) 3)) ; => (1 2 3)
(guard (e (#t 'refused)) (let-values (((a b) (values 1 2 3))) a)) ; => refused

;; Each return from an init makes new locations.
(let ((getters '()) (again #f))
  (let ((x (call/cc (lambda (k) (set! again k) 1))))
    (set! x (* x 10))
    (set! getters (cons (lambda () x) getters)))
  (if (null? (cdr getters)) (again 2) (map (lambda (get) (get)) getters))) ; => (20 10)

;; Each entry into an init makes new variables, also beside a procedure.
(let ((again #f) (seen '()))
  (let ((a 0) (b (call/cc (lambda (k) (set! again k) 1))) (f (lambda () 1)))
    (set! a (+ a b))
    (set! seen (cons a seen))
    (if (< b 3) (again (+ b 1)) seen))) ; => (3 2 1)
