;;; The procedure of (macro f) is ordinary code, and its expansion is unhygienic.

(define backwards (macro (lambda form (reverse form))))
(backwards 1 10 -) ; => 9
(backwards (backwards 2 3 *) 'x list) ; => (x 6)

(defmacro (if-it test then else) `(let ((it ,test)) (if it ,then ,else)))
(if-it (assq 'b '((b . 2))) (cdr it) 'none) ; => 2
(defmacro (get-x) 'x)
(let ((x 1)) (list (get-x) (let ((x 2)) (get-x)))) ; => (1 2)
(defmacro (pair-up a) `(list ,a ,a))
(let ((list +)) (pair-up 4)) ; => 8
(defmacro (either a b) (let ((t (gensym))) `(let ((,t ,a)) (if ,t ,t ,b))))
(let ((t 5)) (either #f t)) ; => 5

(defmacro (at-expansion . numbers) (apply + (map square numbers)))
(at-expansion 1 2 3) ; => 14
(defmacro (my-list . items) (if (null? items) ''() `(cons ,(car items) (my-list ,@(cdr items)))))
(my-list 1 (+ 1 1) 3) ; => (1 2 3)
(defmacro (define-alias new old) `(defmacro (,new . operands) (cons ',old operands)))
(define-alias lst my-list)
(lst 4 5) ; => (4 5)
(defmacro (early) (call/cc (lambda (k) (k ''escaped) ''stayed)))
(early) ; => escaped
(defmacro (evaluated e) (eval e (interaction-environment)))
(evaluated (lst '+ 1 2)) ; => 3

(macroexpand '(pair-up (f))) ; => (list (f) (f))
(list (macroexpand '(f 1)) (macroexpand 'x)) ; => ((f 1) x)

;; A failure is raised where the use is reached.
(pair-up 1 2) ; error: but got 2
(defmacro (broken) (raise 'from-transformer))
(define (risky go?) (if go? (broken) 'spared))
(risky #f) ; => spared
(guard (e (#t e)) (risky #t)) ; => from-transformer
(risky #t) ; error: from-transformer

;; Only run-time values end these expansions.
(defmacro (until test . body) `(if ,test 'finished (begin ,@body (until ,test ,@body))))
(let ((n 0)) (list (until (= n 100) (set! n (+ n 1))) n)) ; => (finished 100)
(defmacro (count-to limit n) `(if (= ,n ,limit) ,n (count-to ,limit ,(+ n 1))))
(define (climb limit) (count-to limit 0))
(list (climb 2) (climb 70)) ; => (2 70)

;; Procedural and hygienic macros nest.
(defmacro (increment! name) `(set! ,name (+ ,name 1)))
(define-syntax one-more (syntax-rules () ((_ e) (let ((n 0)) (increment! n) (+ n e)))))
(let ((n 40)) (one-more (begin (increment! n) n))) ; => 42
