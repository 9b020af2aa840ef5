;;; SRFI 111: boxes.

(define-library (srfi 111)
  (export box box? unbox set-box!)
  (import (scheme base))
  (begin
    ;;> (box value)
    ;;> Makes a new box that holds value.

    ;;> (box? object)
    ;;> Tells whether object is a box.

    ;;> (unbox box)
    ;;> Returns the value that box holds.

    ;;> (set-box! box value)
    ;;> Makes box hold value.
    (define-record-type <box>
      (box value)
      box?
      (value unbox set-box!))))
