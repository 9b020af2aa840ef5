;; Takes the place of a program's import line: as much of R7RS and SRFI 69 as the programs use.
(import (except (chezscheme) define-record-type error environment make-hash-table)
        (prefix (only (chezscheme) define-record-type error environment) chez:))

(define (error message . irritants) (apply chez:error #f message irritants))
(define (environment library) (chez:environment '(chezscheme)))
(define (jiffies-per-second) 1000000000)
(define (current-jiffy)
  (let ((now (current-time 'time-monotonic)))
    (+ (* (time-second now) (jiffies-per-second)) (time-nanosecond now))))

(define-syntax cond-expand
  (syntax-rules (else)
    ((_ clause ... (else form ...)) (begin form ...))))

;; The constructor must take every field, in order.
(define-syntax define-record-type
  (lambda (form)
    (define (field spec)
      (syntax-case spec ()
        ((name getter) #'(immutable name getter))
        ((name getter setter) #'(mutable name getter setter))))
    (syntax-case form ()
      ((_ type (constructor argument ...) predicate spec ...)
       #`(chez:define-record-type (type constructor predicate)
           (fields #,@(map field #'(spec ...))))))))

(define (make-hash-table same?)
  (if (eq? same? eqv?) (make-eqv-hashtable) (make-hashtable equal-hash same?)))
(define hash-table-set! hashtable-set!)
(define hash-table-ref/default hashtable-ref)
(define hash-table-update!/default hashtable-update!)
(define hash-table-delete! hashtable-delete!)
(define hash-table-size hashtable-size)
