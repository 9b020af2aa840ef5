(import (srfi 60))
(list (logand) (logand 12 10) (logior 12 10 1) (logxor 12 10) (lognot 5) (ash 3 2) (ash -5 -1)) ; => (-1 8 15 6 -6 12 -3)
(list (logand (- (expt 2 70) 1) (expt 2 69)) (ash 1 70)) ; => (590295810358705651712 1180591620717411303424)
(list (bitwise-merge 12 10 5) (bitwise-if 12 10 5) (logtest 4 3) (any-bits-set? 6 3)) ; => (9 9 #f #t)
(list (logcount 11) (logcount -4) (bit-count 11) (integer-length -9)) ; => (3 2 3 4)
(map log2-binary-factors '(0 1 12 -8)) ; => (-1 0 2 3)
(list (logbit? 1 6) (logbit? 99 -1) (bit-set? 0 6) (copy-bit 0 6 #t) (bit-field #xabc 4 8)) ; => (#t #t #f 7 11)
(map (lambda (i) (number->string i 16))
     (list (copy-bit-field #xabc #x12 4 8) (rotate-bit-field #xabcd 4 4 16) (reverse-bit-field #x1c 0 4))) ; => ("a2c" "bcad" "13")
(list (integer->list 6) (integer->list 6 4) (integer->list 6 2) (integer->list 0)) ; => ((#t #t #f) (#f #t #t #f) (#t #f) ())
(list (list->integer '(#t #f #f)) (list->integer '()) (booleans->integer #t #t #f)) ; => (4 0 6)
(logand 1 2.0) ; error: logand: argument 2 must be an exact integer
(integer->list -1) ; error: integer->list
(booleans->integer #t 1) ; error: booleans->integer: argument 2 must be a boolean
