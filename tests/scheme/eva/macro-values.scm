;;; A macro can be bound, passed, stored, returned and spliced into code.

(defmacro (quoted . operands) `',operands)
(define-syntax flipped (syntax-rules () ((_ f a b) (f b a))))
(define macros (list if define lambda quote let* guard quoted flipped (macro list) (syntax-rules ())))
(list (every macro? macros) (any procedure? macros)) ; => (#t #f)
(any macro? (list car macro (lambda () 0) 'if '(macro list))) ; => #f
(list if quoted flipped) ; => (#<macro if> #<macro quoted> #<macro flipped>)
(list (eq? if (car macros)) (eqv? and or) (equal? (list and) (list and))) ; => (#t #f #t)
(macro 5) ; error: macro

(define fn lambda)
((fn (x) (* x x)) 4) ; => 16
(let ((bind let)) (bind ((x 2)) (bind loop ((n x)) (if (= n 0) 'done (loop (- n 1)))))) ; => done
((lambda (q) (q (not evaluated))) quote) ; => (not evaluated)
((lambda (qq x) (qq (x ,x))) quasiquote 1) ; => (x 1)

(define (connective all?) (if all? and or))
(list ((connective #t) #f (car '())) ((connective #f) 1 (car '()))) ; => (#f 1)
((vector-ref (vector unless) 0) #f 'from-a-vector) ; => from-a-vector
((hash-table-ref (alist->hash-table `((key . ,case))) 'key) 2 ((1) 'one) ((2) 'two)) ; => two
((force (delay quoted)) a b) ; => (a b)
(((make-parameter quoted)) c) ; => (c)
((guard (e ((macro? e) e)) (raise quoted)) d) ; => (d)
(call-with-values (lambda () (values and or)) (lambda (a o) (a 1 (o #f 2)))) ; => 2

;; One call meets procedures and macros in turn.
(define (use operator) (operator (+ 1 2) 4))
(map use (list list quoted * and quoted list)) ; => ((3 4) ((+ 1 2) 4) 12 4 ((+ 1 2) 4) (3 4))

;; A syntax error among operands counts only if they are evaluated.
(define (use-oddly operator) (operator (let) (1 . 2)))
(use-oddly quoted) ; => ((let) (1 . 2))
(use-oddly list) ; error: let
(use-oddly quoted) ; => ((let) (1 . 2))
(use lambda) ; error: lambda

(eval (list if #f 1 2) (environment)) ; => 2
(defmacro (first-true a b) (list or a b))
(let ((or list)) (first-true #f 'spliced)) ; => spliced
(defmacro (choose-macro) quoted)
((choose-macro) e) ; => (e)

;; apply runs the form, so the elements of its list are code.
(apply quoted 1 '(x (y))) ; => (1 x (y))
(apply if '((= 1 2) (car '()) (+ 1 2))) ; => 3
((apply lambda '((x) (- x))) 5) ; => -5
(let ((local 7)) (apply and '(1 local))) ; => 7
(apply define '(applied 8))
applied ; => 8
(list (map or '(#f 1) '(2 3)) (fold and #t '(1 2))) ; => ((2 1) #t)
