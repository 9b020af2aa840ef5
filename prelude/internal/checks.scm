;;; Argument checks for the rest of the prelude. In each, who is the name of the procedure that the
;;; error blames, and position is the number of the argument, counting from 1.

(define (%check-list who position value)
  (unless (list? value)
    (%wrong-type who position "a proper list" value)))

;; This accepts a macro too, because a macro may be called wherever a procedure may.
(define (%check-procedure who position value)
  (unless (or (procedure? value) (macro? value))
    (%wrong-type who position "a procedure" value)))

(define (%check-index who position value)
  (unless (and (exact-integer? value) (>= value 0))
    (%wrong-type who position "an exact non-negative integer" value)))

(define (%check-vector who position value)
  (unless (vector? value)
    (%wrong-type who position "a vector" value)))

(define (%check-mutable-vector who position value)
  (%check-vector who position value)
  (unless (%mutable-vector? value)
    (%wrong-type who position "a mutable vector" value)))

(define (%check-string who position value)
  (unless (string? value)
    (%wrong-type who position "a string" value)))

(define (%check-range who start end size)
  (unless (and (exact-integer? start) (exact-integer? end) (<= 0 start) (<= start end) (<= end size))
    (error (string-append (symbol->string who)
                          ": start and end are out of range for length "
                          (number->string size)
                          ":")
           start
           end)))
