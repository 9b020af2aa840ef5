;;; Multiple values, dynamic-wind, parameters and leaving the program (R7RS 4.2.6, 6.10, 6.14).
;;;
;;; Calling a continuation restores the handlers and the parameter bindings that it captured. So the
;;; procedures here undo their changes only on an ordinary return.
;;;
;;; The winds are a list of the active calls of dynamic-wind, innermost first. Each is a vector of
;;; the before thunk, the after thunk, the depth, the handlers and the parameter bindings.

;;> (call-with-values producer consumer)
;;> Calls consumer with the values that producer returns.
(define (call-with-values producer consumer)
  (unless (and (procedure? producer) (procedure? consumer))
    (%check-procedure 'call-with-values 1 producer)
    (%check-procedure 'call-with-values 2 consumer))
  (%apply-values consumer (producer)))

;;> (let*-values ((formals init) ...) body ...)
;;> Binds variables to the several values of each init, each in the scope of those before.
(define-syntax let*-values
  (syntax-rules ()
    ((_ () first rest ...) (let () first rest ...))
    ;; An ellipsis here would walk the rest of the form again for each binding.
    ((_ (binding . others) first . rest)
     (let-values (binding) (let*-values others first . rest)))))

;;> (dynamic-wind before thunk after)
;;> Calls thunk, with a call of before whenever control enters it and of after whenever it leaves.
(define (dynamic-wind before thunk after)
  (unless (and (procedure? before) (procedure? thunk) (procedure? after))
    (%check-each %check-procedure 'dynamic-wind 1 (list before thunk after)))
  (before)
  (let ((outer (%winds)))
    (%set-winds! (cons (vector before after (+ (%wind-depth outer) 1) (%handlers) (%bindings)) outer))
    (let ((result (thunk)))
      (%set-winds! outer)
      (after)
      result)))

(define (%wind-depth winds)
  (if (null? winds) 0 (vector-ref (car winds) 2)))

;; Calls a thunk of the first of winds, in the dynamic state of its dynamic-wind. which is 0 for the
;; before thunk, and 1 for the after thunk.
(define (%call-wind winds which)
  (let ((wind (car winds)))
    (%set-winds! (cdr winds))
    (%set-handlers! (vector-ref wind 3))
    (%set-bindings! (vector-ref wind 4))
    ((vector-ref wind which))))

;; Runs the after thunks of the winds that control leaves on its way to target, and then the before
;; thunks of those that it enters.
(define (%wind-to target)
  (let leave ((here (%winds)) (there target) (entering '()))
    (cond ((eq? here there)
           (do ((entering entering (cdr entering))) ((null? entering))
             (%call-wind (car entering) 0)))
          ((> (%wind-depth there) (%wind-depth here))
           (leave here (cdr there) (cons there entering)))
          (else
           (%call-wind here 1)
           (leave (cdr here) there entering)))))

;; The runtime calls this for each wind of an evaluation that has failed.
(define (%call-after wind)
  (%set-bindings! (vector-ref wind 4))
  ((vector-ref wind 1)))

;; The VM calls this to jump to a continuation whose winds differ from the current ones.
(define (%travel continuation winds value)
  (%wind-to winds)
  (%resume continuation value))

;; The VM calls this when a call needs other work first, such as an expansion. It runs (procedure
;; argument), and then makes the call, which is a list of an operator and its arguments.
(define (%call-first procedure argument call)
  (procedure argument)
  (apply (car call) (cdr call)))

;;> (make-parameter init [converter])
;;> Returns a parameter, whose every value passes through converter; one argument sets it.
(define make-parameter
  (case-lambda
    ((init) (%make-parameter init #f))
    ((init converter)
     (%check-procedure 'make-parameter 2 converter)
     (%make-parameter (converter init) converter))))

;; The VM calls this when a parameter is called with an argument.
(define (%set-parameter parameter value)
  (let ((converter (%parameter-converter parameter)))
    (%store-parameter! parameter (if converter (converter value) value))))

;;> (parameterize ((parameter value) ...) body ...)
;;> Evaluates the body with the parameters bound to the values.
(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value)) first rest ...)
     (%parameterize-one parameter value (lambda () first rest ...)))
    ((_ ((parameter value) ...) first rest ...)
     (%parameterize (list (cons parameter value) ...) (lambda () first rest ...)))))

(define (%parameterize-one parameter value thunk)
  (let* ((converter (%parameter-converter parameter))
         (converted (if converter (converter value) value))
         (outer (%bindings)))
    (%bind-parameter! parameter converted)
    (let ((result (thunk)))
      (%set-bindings! outer)
      result)))

(define (%parameterize bindings thunk)
  (let ((converted (%convert-bindings bindings))
        (outer (%bindings)))
    (%bind-parameters! converted)
    (let ((result (thunk)))
      (%set-bindings! outer)
      result)))

(define (%convert-bindings bindings)
  (%list-while ((rest bindings (cdr rest)))
    (pair? rest)
    (let ((converter (%parameter-converter (caar rest))))
      (if converter
          (cons (caar rest) (converter (cdar rest)))
          (car rest)))))

;;> (exit [status])
;;> Runs the after thunks of dynamic-wind, and ends the program with status.
(define exit
  (case-lambda
    (() (exit #t))
    ((status)
     (%check-exit 'exit)
     (%wind-to '())
     (%exit status))))
