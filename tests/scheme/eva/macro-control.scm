;;; Run-time expansions among continuations, extents, handlers and parameters.

(define macros (list begin))

(define (escape m) (+ 1 (call/cc (lambda (k) (m #t (k 10) 20)))))
(escape when) ; => 11

;; Coming back into an expansion finds its variables as they were last assigned.
(define (reenter m)
  (let ((turns 0) (back #f))
    (m (call/cc (lambda (k) (set! back k))) (set! turns (+ turns 1)))
    (if (< turns 3) (back #f) turns)))
(list (reenter begin) (reenter list)) ; => (3 3)

;; Coming back into the operator may bring another macro, or a procedure.
(let ((operators (list or list)) (results '()) (back #f))
  (let ((result ((call/cc (lambda (k) (set! back k) and)) 1 2)))
    (set! results (cons result results))
    (if (null? operators)
        (reverse results)
        (let ((next (car operators)))
          (set! operators (cdr operators))
          (back next))))) ; => (2 1 (1 2))

(define (redefine d)
  (define back #f)
  (d n (call/cc (lambda (k) (set! back k) 0)))
  (if (< n 3) (back (+ n 1)) n))
(redefine define) ; => 3

(define log '())
(define (note! x) (set! log (cons x log)))
(define (notes) (let ((all (reverse log))) (set! log '()) all))
(defmacro (logged . body)
  `(dynamic-wind (lambda () (note! 'in)) (lambda () ,@body) (lambda () (note! 'out))))
(define (leave m) (call/cc (lambda (k) (m (note! 'body) (k 'left) (note! 'never)))))
(list (leave logged) (notes)) ; => (left (in body out))

;; A transformer runs in the dynamic environment of the call that reached it.
(define (run m) (m))
(define mood (make-parameter 'calm))
(parameterize ((mood 'keen)) (run (macro (lambda () `',(mood))))) ; => keen
(call/cc (lambda (k) (logged (run (macro (lambda () (k 'from-transformer))))))) ; => from-transformer
(notes) ; => (in out)
(with-exception-handler (lambda (e) '(+ 1 2))
                        (lambda () (run (macro (lambda () (raise-continuable 'help)))))) ; => 3

;; A failed expansion is not remembered.
(define ready? #f)
(define shy (macro (lambda () (if ready? ''expanded (raise 'not-yet)))))
(guard (e (#t e)) (run shy)) ; => not-yet
(set! ready? #t)
(run shy) ; => expanded

(define (catching g x) (g (e (#t (list e x))) (raise 'up)))
(catching guard 1) ; => (up 1)
(define (binding p) (p ((mood 'bound)) (mood)))
(list (binding parameterize) (mood)) ; => (bound calm)
(define (postponing d x) (let ((promise (d x))) (set! x 'later) (force promise)))
(postponing delay 'now) ; => later
