;;; Handling exceptions (R7RS 4.2.7 and 6.11).

;;> (with-exception-handler handler thunk)
;;> Calls thunk, with handler to be called on whatever is raised.
(define (with-exception-handler handler thunk)
  (unless (and (procedure? handler) (procedure? thunk))
    (%check-each %check-procedure 'with-exception-handler 1 (list handler thunk)))
  (let ((outer (%handlers)))
    (%set-handlers! (cons handler outer))
    (let ((result (thunk)))
      (%set-handlers! outer)
      result)))

;;> (raise-continuable obj)
;;> Calls the current exception handler with obj, and returns what that does.
(define (raise-continuable obj)
  (let ((handlers (%handlers)))
    (when (null? handlers) (%abort obj))
    (%set-handlers! (cdr handlers))
    (let ((result ((car handlers) obj)))
      (%set-handlers! handlers)
      result)))

;; The VM calls this for anything that is raised while there is a handler.
(define (%raise obj)
  (let ((handlers (%handlers)))
    (%set-handlers! (cdr handlers))
    ((car handlers) obj)
    (error "an exception handler returned, but it cannot continue from" obj)))

;;> (guard (variable clause ...) body ...)
;;> Evaluates the body; what it raises is bound to variable for the clauses, as in cond.
(define-syntax guard
  (syntax-rules (else)
    ((_ (variable clause ... (else result ...)) first rest ...)
     (%guard (lambda () first rest ...)
             (lambda (variable reraise) (cond clause ... (else result ...)))))
    ((_ (variable clause ...) first rest ...)
     (%guard (lambda () first rest ...)
             (lambda (variable reraise) (cond clause ... (else (reraise))))))))

;; Runs body, and calls (choose obj reraise) on what it raises. The clauses must run in the dynamic
;; state of the guard, and a reraise in that of the raise. So each continuation is passed a thunk,
;; which is called after the jump.
(define (%guard body choose)
  ((call/cc
    (lambda (leave)
      (define (handle obj)
        ((call/cc
          (lambda (come-back)
            (define (reraise) (come-back (lambda () (raise-continuable obj))))
            (leave (lambda () (choose obj reraise)))))))
      (let ((result (with-exception-handler handle body)))
        (lambda () result))))))

;;> (assert test detail ...)
;;> Raises an error that shows test and the details, if test is #f.
(define-syntax assert
  (syntax-rules ()
    ((_ test detail ...)
     (unless test (error "assertion failed:" 'test detail ...)))))
