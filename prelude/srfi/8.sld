;;; SRFI 8: receive.

(define-library (srfi 8)
  (export receive)
  (import (scheme base))
  (begin
    ;;> (receive formals expression body ...)
    ;;> Evaluates body with formals bound to the values of expression.
    (define-syntax receive
      (syntax-rules ()
        ((_ formals producer first rest ...)
         (let-values ((formals producer)) first rest ...))))))
