;;; guard.

(define (classify thunk)
  (guard (e ((symbol? e) 'ignored (list 'symbol e))
            ((and (pair? e) (assq 'code e)) => cdr)
            ((and (list? e) (memv 0 e)))
            (else 'other))
    (thunk)))
(classify (lambda () 'calm)) ; => calm
(classify (lambda () (raise 'up))) ; => (symbol up)
(classify (lambda () (raise '((code . 404))))) ; => 404
(classify (lambda () (raise 1))) ; => other
(guard (e ((memv e '(1 2)))) (raise 2)) ; => (2)
(guard (e (#f 0)) (define x 4) (* x x)) ; => 16
(+ 1 (guard (e (#t e)) (* 100 (raise-continuable 5)))) ; => 6

(guard (outer (#t (list 'outer outer))) (guard (inner ((string? inner) 0)) (raise 'x))) ; => (outer x)
(guard (outer (#t outer)) (guard (inner (#t (raise (+ inner 1)))) (raise 1))) ; => 2
(guard (e ((string? e) 0)) (raise 'unclaimed)) ; error: unclaimed

;; Clauses run outside the body's extent. If none applies, the raise goes on from inside it.
(define log '())
(define (note! x) (set! log (cons x log)))
(with-exception-handler
  (lambda (e) (note! 'handler) 10)
  (lambda ()
    (guard (e ((begin (note! 'test) #f) 0))
      (dynamic-wind (lambda () (note! 'in))
                    (lambda () (+ 1 (raise-continuable 'x)))
                    (lambda () (note! 'out)))))) ; => 11
(reverse log) ; => (in out test in handler out)
