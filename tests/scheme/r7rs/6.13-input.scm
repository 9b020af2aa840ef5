;;; Reading from strings and bytevectors.

(define in (open-input-string "λx (a . b)c\none\r\ntwo\rthree"))
(list (port? in) (input-port? in) (output-port? in) (textual-port? in) (binary-port? in)) ; => (#t #t #f #t #f)
(list (char-ready? in) (peek-char in) (read-char in) (read-string 0 in) (read-string 2 in)) ; => (#t #\λ #\λ "" "x ")
(list (read in) (read-char in)) ; => ((a . b) #\c)
(list (read-line in) (read-line in) (read-line in) (read-line in)) ; => ("" "one" "two" "three")
(list (read-line in) (read-char in) (peek-char in) (read-string 1 in) (read in)) ; => (#<eof> #<eof> #<eof> #<eof> #<eof>)
(close-input-port in)
(close-port in)
(input-port-open? in) ; => #f
(read-char in) ; error: the port is closed
(read-string 100000000000000000000 (open-input-string "ab")) ; => "ab"

(define folding (open-input-string "#!fold-case A B"))
(list (read folding) (read folding)) ; => (a b)

(define bytes (open-input-bytevector #u8(1 2 3 4 5 6)))
(list (u8-ready? bytes) (peek-u8 bytes) (read-u8 bytes) (read-bytevector 0 bytes) (read-bytevector 2 bytes)) ; => (#t 1 1 #u8() #u8(2 3))
(define target (bytevector 0 0 0 0))
(list (read-bytevector! target bytes 1 2) (read-bytevector! target bytes) target) ; => (1 2 #u8(5 6 0 0))
(list (read-u8 bytes) (read-bytevector 1 bytes) (read-bytevector! target bytes)) ; => (#<eof> #<eof> #<eof>)
(eof-object? (eof-object)) ; => #t

(read-char 5) ; error: argument 1 must be a textual input port
(read-char bytes) ; error: textual input port
(read-u8 folding) ; error: binary input port
(read-bytevector! target bytes 3 2) ; error: argument 4 is out of range
(close-output-port bytes) ; error: an output port
