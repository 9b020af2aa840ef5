;;; SRFI 26: procedures with some of their arguments filled in.

(define-library (srfi 26)
  (export cut cute)
  (import (scheme base))
  (begin
    ;; Builds the procedure for cut or cute, by moving the operands into the call one at a time. The
    ;; mode says whether an expression is evaluated at each call or only once.
    (define-syntax specialize
      (syntax-rules (<> <...>)
        ((_ mode () bindings formals call)
         (let bindings (lambda formals call)))
        ((_ mode (<...>) bindings (formal ...) (operator operand ...))
         (let bindings (lambda (formal ... . rest) (apply operator operand ... rest))))
        ((_ mode (<...> . items) bindings formals call)
         (syntax-error "cut, cute: <...> must come last, and after the operator"))
        ((_ mode (<> . items) bindings (formal ...) (part ...))
         (specialize mode items bindings (formal ... slot) (part ... slot)))
        ((_ "each call" (expression . items) bindings formals (part ...))
         (specialize "each call" items bindings formals (part ... expression)))
        ((_ "once" (expression . items) (binding ...) formals (part ...))
         (specialize "once" items (binding ... (value expression)) formals (part ... value)))))

    ;;> (cut operator operand ...)
    ;;> Makes a procedure of a call, with a parameter for each <> and the rest for a final <...>.
    (define-syntax cut
      (syntax-rules ()
        ((_ operator operand ...) (specialize "each call" (operator operand ...) () () ()))))

    ;;> (cute operator operand ...)
    ;;> Is like cut, but evaluates the expressions once, when the procedure is made.
    (define-syntax cute
      (syntax-rules ()
        ((_ operator operand ...) (specialize "once" (operator operand ...) () () ()))))))
