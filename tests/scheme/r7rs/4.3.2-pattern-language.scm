;;; The patterns and templates of syntax-rules, and syntax-error.

(define-syntax shape
  (syntax-rules (to)
    ((_ 0) 'zero)
    ((_ "s" #\c #t) 'data)
    ((_ ()) 'empty)
    ((_ #(a b ...)) '(vector a (b ...)))
    ((_ (a . b)) '(pair a b))
    ((_ a to b) '(range a b))
    ((_ _ _ _) 'three)
    ((_ . rest) '(other . rest))))
(list (shape 0) (shape 0.0) (shape "s" #\c #t) (shape ())) ; => (zero (other 0.0) data empty)
(list (shape #(1 2 3)) (shape #()) (shape (1 2))) ; => ((vector 1 (2 3)) (other #()) (pair 1 (2)))
(list (shape 1 to 2) (shape 1 of 2) (let ((to 0)) (shape 1 to 2))) ; => ((range 1 2) three three)
(shape 1 . 2) ; => (other 1 . 2)

(define-syntax ends (syntax-rules () ((_ a middle ... y z) '(a z (middle ...)))))
(list (ends 1 2 3) (ends 1 2 3 4 5)) ; => ((1 3 ()) (1 5 (2 3)))
(ends 1 2) ; error: ends
(define-syntax tail (syntax-rules () ((_ (a ... z . end)) '(end z a ...))))
(list (tail (1 2 3 . 4)) (tail (1))) ; => ((4 3 1 2) (() 1))

(define-syntax columns (syntax-rules () ((_ (a b) ...) '((a ...) #(b ...) (b . a) ...))))
(columns (1 x) (2 y)) ; => ((1 2) #(x y) (x . 1) (y . 2))
(columns) ; => (() #())
(define-syntax flatten (syntax-rules () ((_ (x ...) ...) '(x ... ...))))
(flatten (1 2) () (3)) ; => (1 2 3)
(define-syntax label-all (syntax-rules () ((_ tag (key x ...) ...) '((key (tag x) ...) ...))))
(label-all t (a 1 2) (b 3)) ; => ((a (t 1) (t 2)) (b (t 3)))

(define-syntax own-dots (syntax-rules etc () ((_ x etc) '((x ...) etc))))
(own-dots 1 2) ; => ((1 ...) (2 ...))
(define-syntax escaped (syntax-rules () ((_ x) '((... ...) (... (x ...))))))
(escaped 1) ; => (... (1 ...))
(define-syntax blank? (syntax-rules (_) ((blank? _) #t) ((blank? x) #f)))
(list (blank? _) (blank? 1)) ; => (#t #f)
(define-syntax head-is-ignored (syntax-rules () ((x y) '(x y))))
(head-is-ignored 1) ; => (x 1)

(define-syntax nothing (syntax-rules ()))
(nothing) ; error: nothing
(define-syntax bad (syntax-rules () ((_ a a) 0))) ; error: twice
(define-syntax bad (syntax-rules () ((_ a ...) a))) ; error: ellips
(define-syntax bad (syntax-rules () ((_ a) (a ...)))) ; error: ellips
(define-syntax zipped (syntax-rules () ((_ (a ...) (b ...)) '((a b) ...))))
(zipped (1 2) (3)) ; error: zipped

(define-syntax only-pairs
  (syntax-rules () ((_ (a . b)) 'fine) ((_ x) (syntax-error "wanted a pair:" x))))
(only-pairs (1)) ; => fine
(if #f (only-pairs 42)) ; error: wanted a pair: 42

;; The ellipsis and the underscore are known by their bindings.
(let ((... 7))
  (define-syntax third (syntax-rules () ((_ a b ...) (list ... b a))))
  (third 1 2 3)) ; => (3 2 1)
(let ((... 7))
  (define-syntax with-outer (syntax-rules () ((_ a) (list a ...))))
  (with-outer 1)) ; => (1 7)
(let ((_ 7))
  (define-syntax same (syntax-rules () ((same _) _)))
  (same 1)) ; => 1
(define-library (renamed keywords)
  (export drop-two)
  (import (rename (scheme base) (... etc) (_ any)))
  (begin (define-syntax drop-two (syntax-rules () ((any any any rest etc) '(rest etc))))))
(import (renamed keywords))
(drop-two 1 2 3 4) ; => (3 4)
