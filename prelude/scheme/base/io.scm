;;; The procedures of R7RS 6.13 that call a procedure.

;;> (call-with-port port proc)
;;> Calls proc with port, and closes the port when it returns.
(define (call-with-port port proc)
  (unless (port? port)
    (%wrong-type 'call-with-port 1 "a port" port))
  (%check-procedure 'call-with-port 2 proc)
  (call-with-values (lambda () (proc port))
    (lambda results
      (close-port port)
      (apply values results))))

;;> (call-with-input-file path proc)
;;> Calls proc with a port that reads the file at path, and closes the port when it returns.
(define (call-with-input-file path proc)
  (%check-string 'call-with-input-file 1 path)
  (%check-procedure 'call-with-input-file 2 proc)
  (call-with-port (%open-input-file 'call-with-input-file path) proc))

;;> (call-with-output-file path proc)
;;> Calls proc with a port that writes the file at path, and closes the port when it returns.
(define (call-with-output-file path proc)
  (%check-string 'call-with-output-file 1 path)
  (%check-procedure 'call-with-output-file 2 proc)
  (call-with-port (%open-output-file 'call-with-output-file path) proc))

;;> (with-input-from-file path thunk)
;;> Calls thunk with the file at path as the current input, and closes it when thunk returns.
(define (with-input-from-file path thunk)
  (%check-string 'with-input-from-file 1 path)
  (%check-procedure 'with-input-from-file 2 thunk)
  (call-with-port (%open-input-file 'with-input-from-file path)
    (lambda (port)
      (parameterize ((current-input-port port))
        (thunk)))))

;;> (with-output-to-file path thunk)
;;> Calls thunk with the file at path as the current output, and closes it when thunk returns.
(define (with-output-to-file path thunk)
  (%check-string 'with-output-to-file 1 path)
  (%check-procedure 'with-output-to-file 2 thunk)
  (call-with-port (%open-output-file 'with-output-to-file path)
    (lambda (port)
      (parameterize ((current-output-port port))
        (thunk)))))
