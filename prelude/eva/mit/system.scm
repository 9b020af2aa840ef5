;;; Output, clocks and options, for (eva mit).

;;> (call-with-output-string proc)
;;> Calls proc with a new string port, and returns what it wrote there.
(define (call-with-output-string proc)
  (%check-procedure 'call-with-output-string 1 proc)
  (let ((port (open-output-string)))
    (proc port)
    (get-output-string port)))

;;> (with-output-to-string thunk)
;;> Calls thunk with a new string port as the current output, and returns what it wrote there.
(define (with-output-to-string thunk)
  (%check-procedure 'with-output-to-string 1 thunk)
  (call-with-output-string
   (lambda (port)
     (parameterize ((current-output-port port))
       (thunk)))))

;;> (pp obj [port])
;;> Writes obj, or the source of a top-level procedure, in indented lines, and ends the line.
(define pp
  (case-lambda
    ((object) (pp object (current-output-port)))
    ((object port)
     (%check-output-port 'pp 2 port)
     (write-string (%laid-out object) port)
     (newline port))))

;;> (real-time)
;;> Returns the milliseconds since some moment in this run, as an inexact number.
(define (real-time)
  (* (runtime) 1000))

;;> (real-time-clock)
;;> Returns the whole milliseconds since some moment in this run.
(define (real-time-clock)
  (exact (floor (real-time))))

;;> (system-clock)
;;> Is like runtime.
(define (system-clock)
  (runtime))

;;> (load-option name)
;;> Does nothing for format or hash-table, which MIT Scheme loads on request and Eva always has.
(define (load-option name)
  (unless (memq name '(format hash-table))
    (%wrong-type 'load-option 1 "format or hash-table" name)))
