;;; SRFI 2: and-let*.

(define-library (srfi 2)
  (export and-let*)
  (import (scheme base))
  (begin
    ;;> (and-let* (clause ...) body ...)
    ;;> Is like let*, but gives #f at the first (name test), (test) or name that is false.
    (define-syntax and-let*
      (syntax-rules ()
        ((_ ()) #t)
        ((_ () body ...) (let () body ...))
        ((_ ((name test))) (let ((name test)) name))
        ((_ ((test))) test)
        ((_ ((name test) clause ...) body ...)
         (let ((name test))
           (and name (and-let* (clause ...) body ...))))
        ((_ ((test) clause ...) body ...)
         (and test (and-let* (clause ...) body ...)))
        ((_ ((part ...) clause ...) body ...)
         (syntax-error "and-let*: malformed clause:" (part ...)))
        ((_ (name clause ...) body ...)
         (and-let* ((name) clause ...) body ...))))))
