;;; SRFI 28: basic format strings.

(define-library (srfi 28)
  (export format)
  (import (scheme base))
  (begin
    ;;> (format template object ...)
    ;;> Returns template with ~a displaying an object, ~s writing one, ~% a newline and ~~ a tilde.
    (define (format template . objects)
      (%check-string 'format 1 template)
      (%format 'format template objects #f))))
