;;; Redefining a global macro reaches top-level procedures, but not closures that already exist.

(define-syntax version (syntax-rules () ((_) 1)))
(define (direct) (version))
(define (maker) (lambda () (version)))
(define old-closure (maker))
(define held (list direct))
(list (direct) (old-closure)) ; => (1 1)

(defmacro (version) 2)
(list (direct) ((car held)) ((maker)) (old-closure)) ; => (2 2 2 1)
(eq? direct (car held)) ; => #t
(set! version (macro (lambda () 3)))
(direct) ; => 3

;; A macro that another macro's expansion uses.
(define-syntax wrapped (syntax-rules () ((_) (list (version)))))
(define (indirect) (wrapped))
(indirect) ; => (3)
(defmacro (version) 4)
(indirect) ; => (4)

;; From unbound to procedure to macro, and back.
(define (caller) (callee (+ 1 2)))
(caller) ; error: callee
(define (callee x) x)
(caller) ; => 3
(defmacro (callee x) `',x)
(caller) ; => (+ 1 2)
(define callee -)
(caller) ; => -3

(define (magnitude-of n) (abs n))
(magnitude-of -1) ; => 1
(defmacro (abs x) `',x)
(magnitude-of -1) ; => n

;; An alias keeps the macro that it was given.
(define alias version)
(defmacro (version) 5)
(list (alias) (version)) ; => (4 5)

;; A redefinition that breaks a use is reported at the next call, and can be undone.
(define version (syntax-rules () ((_ needed) needed)))
(direct) ; error: version
(define version alias)
(direct) ; => 4

;; A remembered run-time expansion follows the macros that it used.
(define (run m) (m))
(run wrapped) ; => (4)
(defmacro (version) 6)
(run wrapped) ; => (6)
