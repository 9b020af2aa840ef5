;;; Binding keywords, and hygiene.

(define-syntax exchange!
  (syntax-rules () ((_ a b) (let ((old a)) (set! a b) (set! b old)))))
(let ((old 1) (new 2)) (exchange! old new) (list old new)) ; => (2 1)
(let ((let 1) (set! 2)) (exchange! let set!) (list let set!)) ; => (2 1)

(define rate 10)
(define-syntax scaled (syntax-rules () ((_ x) (* rate x))))
(let ((rate 0) (* +)) (scaled 2)) ; => 20
(let ((count 0))
  (let-syntax ((tick! (syntax-rules () ((_) (set! count (+ count 1))))))
    (let ((count 100)) (tick!) (tick!)))
  count) ; => 2

;; Each use inserts its own names.
(define-syntax gather
  (syntax-rules ()
    ((_ () (held ...)) (list held ...))
    ((_ (e more ...) (held ...)) (let ((t e)) (gather (more ...) (held ... t))))))
(gather (1 2 3) ()) ; => (1 2 3)

(define-syntax name-of (syntax-rules () ((_) 'inserted)))
(eq? (name-of) 'inserted) ; => #t
(define-syntax is-red? (syntax-rules () ((_ x) (case x ((red) #t) (else #f)))))
(is-red? 'red) ; => #t

;; A transformer of let-syntax sees the outer keywords, and one of letrec-syntax its siblings.
(define-syntax which (syntax-rules () ((_) 'outer)))
(let-syntax ((which (syntax-rules () ((_) 'inner))) (ask (syntax-rules () ((_) (which)))))
  (ask)) ; => outer
(letrec-syntax ((which (syntax-rules () ((_) 'inner))) (ask (syntax-rules () ((_) (which)))))
  (ask)) ; => inner
(letrec-syntax ((evens (syntax-rules () ((_) '()) ((_ x y ...) (cons 'x (odds y ...)))))
                (odds (syntax-rules () ((_) '()) ((_ x y ...) (evens y ...)))))
  (evens a b c d e)) ; => (a c e)

(define-syntax define-constant
  (syntax-rules () ((_ name value) (define-syntax name (syntax-rules () ((_) value))))))
(define-constant dozen 12)
(dozen) ; => 12

;; An inserted definition is private to its use.
(define-syntax define-counter
  (syntax-rules ()
    ((_ next) (begin (define count 0) (define (next) (set! count (+ count 1)) count)))))
(let ((count 'mine))
  (define-counter a)
  (define-counter b)
  (a)
  (list (a) (b) count)) ; => (2 1 mine)
