;; define-macro
(define-macro (twice e) `(begin ,e ,e))
(define-macro backwards (lambda form (reverse form)))
(let ((n 0)) (twice (set! n (+ n 1))) (backwards 10 n list)) ; => (2 10)

;; Each of the four makes a hygienic swap!.
(define-syntax er-swap!
  (er-macro-transformer
   (lambda (form r compare)
     `(,(r 'let) ((,(r 't) ,(cadr form))) (,(r 'set!) ,(cadr form) ,(caddr form)) (,(r 'set!) ,(caddr form) ,(r 't))))))
(define-syntax ir-swap!
  (ir-macro-transformer
   (lambda (form inject compare) `(let ((t ,(cadr form))) (set! ,(cadr form) ,(caddr form)) (set! ,(caddr form) t)))))
(define-syntax sc-swap!
  (sc-macro-transformer
   (lambda (form env)
     (let ((a (close-syntax (cadr form) env)) (b (close-syntax (caddr form) env)))
       `(let ((t ,a)) (set! ,a ,b) (set! ,b t))))))
(define-syntax rsc-swap!
  (rsc-macro-transformer
   (lambda (form env)
     (define (r name) (make-syntactic-closure env '() name))
     `(,(r 'let) ((,(r 't) ,(cadr form))) (,(r 'set!) ,(cadr form) ,(caddr form)) (,(r 'set!) ,(caddr form) ,(r 't))))))
(define-syntax swapped (syntax-rules () ((_ swap! a b) (let ((a 1) (b 2)) (swap! a b) (list a b)))))
(list (swapped er-swap! t let) (swapped ir-swap! t let) (swapped sc-swap! t set!) (swapped rsc-swap! t set!)) ; => ((2 1) (2 1) (2 1) (2 1))

;; Capture on purpose, comparing by binding, and quoting
(define-syntax ir-if (ir-macro-transformer (lambda (form inject compare) `(let ((,(inject 'it) ,(cadr form))) (if ,(inject 'it) ,@(cddr form))))))
(define-syntax sc-it (sc-macro-transformer (lambda (form env) `(let ((it 5)) ,(make-syntactic-closure env '(it) (cadr form))))))
(list (ir-if (+ 1 2) it 'no) (sc-it (+ it 1))) ; => (3 6)
(define-syntax er-else? (er-macro-transformer (lambda (form r compare) (compare (cadr form) (r 'else)))))
(define-syntax ir-else? (ir-macro-transformer (lambda (form inject compare) (compare (cadr form) 'else))))
(list (er-else? else) (ir-else? else) (er-else? 1) (let ((else 1)) (list (er-else? else) (ir-else? else)))) ; => (#t #t #f (#f #f))
(define-syntax names (ir-macro-transformer (lambda (form inject compare) `(list 'own ',(cadr form) ,(eq? (strip-syntax (cadr form)) 'given)))))
(equal? (names given) '(own given #t)) ; => #t

;; A name that a template has inserted stays apart from the user's.
(define-syntax er-let1 (er-macro-transformer (lambda (form r compare) `((,(r 'lambda) (,(cadr form)) ,(cadddr form)) ,(caddr form)))))
(define-syntax plus-one (syntax-rules () ((_ e) (er-let1 x 1 (+ x e)))))
(define x 10)
(plus-one x) ; => 11

;; A renamed name means what it does where the macro is defined.
(define-library (counter)
  (export next)
  (import (scheme base) (eva transformers))
  (begin (define (private) 'from-library)
         (define-syntax next (er-macro-transformer (lambda (form r compare) (list (r 'private)))))))
(import (counter))
(let ((private 0)) (next)) ; => from-library
(define (local n)
  (define-syntax outer-n (er-macro-transformer (lambda (form r compare) (r 'n))))
  (let ((n 'inner)) (list n (outer-n))))
(local 'outer) ; => (inner outer)
(er-macro-transformer 1) ; error: er-macro-transformer: argument 1 must be a procedure

;; Optional parameters
(define (f a #!optional b (c (* a 2)) #!rest more) (define seen (default-object? b)) (list a seen c more))
(list (f 1) (f 1 #f) (f 1 2 3 4)) ; => ((1 #t 2 ()) (1 #f 2 ()) (1 #f 3 (4)))
((lambda (#!optional a . rest) rest) 1 2) ; => (2)
((lambda (#!optional a) a) 1 2) ; error: too many arguments
(lambda (a #!rest) a) ; error: expected (name ... #!optional name ... #!rest name)
