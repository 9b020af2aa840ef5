;;; The macros of (eva mit) that syntax-rules can express.

;;> (λ formals body ...)
;;> Is another name for lambda.
(define-syntax λ lambda)

;;> (named-lambda (name . formals) body ...)
;;> Makes a procedure that is printed with name, which is not bound.
(define-syntax named-lambda
  (syntax-rules ()
    ((_ (name . formals) first rest ...) (let ((name (lambda formals first rest ...))) name))))

;;> (fluid-let ((variable value) ...) body ...)
;;> Assigns the values to the variables for as long as control is inside the body.
(define-syntax fluid-let
  (syntax-rules ()
    ((_ ((variable value) ...) first rest ...)
     (%fluid-let (list (let ((other value))
                         (lambda ()
                           (let ((current variable))
                             (set! variable other)
                             (set! other current))))
                       ...)
                 (lambda () first rest ...)))))

;; Each of swaps exchanges a variable's value with the one that it has on the other side of the body.
(define (%fluid-let swaps thunk)
  (dynamic-wind (lambda () (for-each (lambda (swap) (swap)) swaps))
                thunk
                (lambda () (for-each (lambda (swap) (swap)) (reverse swaps)))))
