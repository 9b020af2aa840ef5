;;; The library (eva debug), apart from trace and untrace, which are builtins.

;;> (breakpoint)
;;> Opens a nested REPL in the scope of this form; without a debugger it does nothing.
(define-syntax breakpoint
  (syntax-rules ()
    ;; The call is not in tail position, so that the procedure around it is still there.
    ((_) (values (%breakpoint (the-environment))))))

;;> (time expression)
;;> Returns the values of expression, and reports its time and allocation on the standard error.
(define-syntax time
  (syntax-rules ()
    ((_ expression) (let* ((start (%start-timing)) (result expression))
                      (%report-time start)
                      result))))

;; The driver makes each traced call that is no tail call from here, and shows the call itself.
(define (%call-traced procedure arguments)
  (let* ((outer (%bindings))
         (depth (%deepen-trace!))
         (result (apply procedure arguments)))
    (%set-bindings! outer)
    (%trace-result depth result)
    result))

;; A check of a program calls this in place of a transformer that needs definitions which it skipped.
(define (%transform-after definitions transformer operands)
  (for-each (lambda (definition) (definition)) definitions)
  (apply transformer operands))

;; A check ends with this, so that it reads each procedure as it would be when the program ends.
(define (%finish-check)
  (%run-each (%outdated-jobs)))
