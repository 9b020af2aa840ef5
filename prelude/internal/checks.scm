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

(define (%check-char who position value)
  (unless (char? value)
    (%wrong-type who position "a character" value)))

(define (%check-boolean who position value)
  (unless (boolean? value)
    (%wrong-type who position "a boolean" value)))

(define (%check-output-port who position value)
  (unless (and (output-port? value) (textual-port? value) (output-port-open? value))
    (%wrong-type who position "an open textual output port" value)))

(define (%check-integer who position value)
  (unless (exact-integer? value)
    (%wrong-type who position "an exact integer" value)))

;; Checks the first two arguments.
(define (%check-integers who i j)
  (%check-integer who 1 i)
  (%check-integer who 2 j))

;; Checks that i, the first argument, is an integer, and that start and end are the bounds of a bit
;; field. position is the number of the argument start.
(define (%check-bit-field who i position start end)
  (%check-integer who 1 i)
  (%check-index who position start)
  (%check-index who (+ position 1) end)
  (when (< end start) (%out-of-range who (+ position 1) end)))

;; Checks each of the arguments in the list values with (check who position value).
(define (%check-each check who position values)
  (do ((values values (cdr values))
       (position position (+ position 1)))
      ((null? values))
    (check who position (car values))))

;;; Optional arguments, which a procedure has gathered in the list options.

(define (%option options default)
  (if (pair? options) (car options) default))

(define (%later options)
  (if (pair? options) (cdr options) '()))

(define (%check-no-more who options)
  (when (pair? options)
    (error (string-append (symbol->string who) ": too many arguments"))))

;; Reduces a hash code by the optional bound of SRFI 13 and 14, in which 0 stands for no bound.
(define (%bounded-hash who code bound)
  (%check-index who 2 bound)
  (if (= bound 0) code (remainder code bound)))

;; Combines a hash code with the code of the next part of an object. The product stays a fixnum.
(define (%mix-hash code part)
  (modulo (+ (* code 16381) part) 4294967291))
