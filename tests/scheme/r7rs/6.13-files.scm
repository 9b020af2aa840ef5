;;; Ports over files.

(call-with-output-file "a.txt" (lambda (port) (write '(1 "é") port)))
(call-with-input-file "a.txt" read) ; => (1 "é")
(with-output-to-file "a.txt" (lambda () (display "new")))
(with-input-from-file "a.txt" read-line) ; => "new"
(call-with-values (lambda () (with-input-from-file "a.txt" (lambda () (values 1 2)))) list) ; => (1 2)
(input-port-open? (call-with-input-file "a.txt" values)) ; => #f

(define raw (open-binary-output-file "bad.txt"))
(write-bytevector #u8(97 255 226 130 98 206) raw)
(close-port raw)
(read-bytevector 9 (open-binary-input-file "bad.txt")) ; => #u8(97 255 226 130 98 206)
(read-line (open-input-file "bad.txt")) ; => "a��b�"
(read-string 4 (open-input-file "bad.txt")) ; => "a��b"

;; Characters and tokens that straddle the reads of a file.
(define long (make-string 100000 #\€))
(define long-out (open-output-file "long.txt"))
(write (list long 'end) long-out)
(close-port long-out)
(equal? (read (open-input-file "long.txt")) (list long 'end)) ; => #t

(open-input-file "missing.txt") ; error: missing.txt
(open-input-file ".") ; error: is a directory
(guard (e (#t (file-error? e))) (open-output-file "no/such/folder")) ; => #t
(call-with-port 5 read) ; error: call-with-port
(call-with-output-file "untouched.txt" 5) ; error: call-with-output-file
(file-exists? "untouched.txt") ; => #f
