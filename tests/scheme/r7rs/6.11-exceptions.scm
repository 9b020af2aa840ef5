;;; Handlers, raise and error objects.

(define (caught thunk) (call/cc (lambda (k) (with-exception-handler k thunk))))

(caught (lambda () 'calm)) ; => calm
(caught (lambda () (+ 1 (raise '(any object))))) ; => (any object)
(with-exception-handler (lambda (n) (* n 2))
                        (lambda () (+ (raise-continuable 1) (raise-continuable 10)))) ; => 22
(call-with-values
  (lambda () (with-exception-handler (lambda (e) (values e e)) (lambda () (raise-continuable 1))))
  list) ; => (1 1)

;; A handler runs in the dynamic environment of the raise, but under the next handler out.
(define place (make-parameter 'outside))
(with-exception-handler (lambda (e) (place))
                        (lambda () (parameterize ((place 'inside)) (raise-continuable 0)))) ; => inside
(with-exception-handler
  (lambda (e) (list 'outer e))
  (lambda ()
    (with-exception-handler (lambda (e) (raise-continuable (list 'inner e)))
                            (lambda () (raise-continuable 0))))) ; => (outer (inner 0))
(caught (lambda () (with-exception-handler list list) (raise 'after))) ; => after

;; Returning from the handler of a plain raise is a second error.
(error-object? (caught (lambda () (with-exception-handler list (lambda () (raise 1)))))) ; => #t
(error-object? (caught (lambda () (with-exception-handler list (lambda () (car 1)))))) ; => #t

(define spill (caught (lambda () (error "tank is full:" 'oil 40 "litres"))))
(error-object-message spill) ; => "tank is full:"
(error-object-irritants spill) ; => (oil 40 "litres")
(error-object-irritants (caught (lambda () (error "alone")))) ; => ()
(eq? spill (caught (lambda () (raise spill)))) ; => #t

(define (kinds e) (list (error-object? e) (read-error? e) (file-error? e)))
(kinds spill) ; => (#t #f #f)
(kinds "text") ; => (#f #f #f)
(kinds (caught (lambda () (read (open-input-string ")"))))) ; => (#t #t #f)
(kinds (caught (lambda () (open-input-file "absent")))) ; => (#t #f #t)

;; Eva's own errors are error objects too.
(map (lambda (thunk) (error-object? (caught thunk)))
     (list (lambda () (+ 1 'a)) (lambda () (vector-ref #() 0)) (lambda () (/ 1 0))
           (lambda () unbound) (lambda () (5)) (lambda () (caught)))) ; => (#t #t #t #t #t #t)
(error-object-irritants (caught (lambda () (car 'atom)))) ; => (atom)

(raise spill) ; error: tank is full: oil 40 "litres"
(raise 'bare) ; error: bare
(raise-continuable 'unheard) ; error: unheard
(error-object-message 5) ; error: error-object-message
(with-exception-handler 5 list) ; error: with-exception-handler
