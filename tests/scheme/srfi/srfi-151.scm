(import (srfi 151))
(list (bitwise-not 5) (bitwise-and 12 10) (bitwise-ior 12 10) (bitwise-xor 12 10)) ; => (-6 8 14 6)
(list (bitwise-eqv) (bitwise-eqv 12 10) (bitwise-eqv 12 10 1)) ; => (-1 -7 7)
(list (bitwise-nand 12 10) (bitwise-nor 12 10)) ; => (-9 -15)
(list (bitwise-andc1 12 10) (bitwise-andc2 12 10)) ; => (2 4)
(list (bitwise-orc1 12 10) (bitwise-orc2 12 10)) ; => (-5 -3)
(list (arithmetic-shift 3 4) (arithmetic-shift -5 -1)) ; => (48 -3)
(list (bit-count 11) (bit-count -4) (integer-length 16) (integer-length -16)) ; => (3 2 5 4)
(bitwise-if 12 10 5) ; => 9

(list (bit-set? 1 5) (bit-set? 2 5) (bit-set? 200 -1)) ; => (#f #t #t)
(list (copy-bit 1 5 #t) (copy-bit 0 5 #f) (copy-bit 0 5 #t) (bit-swap 0 3 5)) ; => (7 4 5 12)
(list (any-bit-set? 6 5) (every-bit-set? 6 5)) ; => (#t #f)
(map first-set-bit (list 0 12 -8 (expt 2 70))) ; => (-1 2 3 70)

(list (bit-field 180 2 6) (bit-field -1 3 6) (bit-field 5 1 1000000000000)) ; => (13 7 2)
(list (bit-field-any? 9 1 3) (bit-field-every? 14 1 4) (bit-field-every? 14 1 5)) ; => (#f #t #f)
(list (bit-field-clear 15 1 3) (bit-field-clear -1 0 2) (bit-field-set 0 1 3)) ; => (9 -4 6)
(list (bit-field-replace 15 6 1 3) (bit-field-replace-same 15 2 1 3)) ; => (13 11)
(list (bit-field-rotate 9 1 1 4) (bit-field-rotate 3 -1 1 4) (bit-field-rotate 3 1 1 1)) ; => (3 9 3)
(list (bit-field-reverse 3 1 5) (bit-field-reverse -2 0 3)) ; => (17 -5)

(list (bits->list 0) (bits->list 6) (bits->list 6 2)) ; => (() (#f #t #t) (#f #t))
(list (bits->vector 2) (bits->vector 1 3)) ; => (#(#f #t) #(#t #f #f))
(list (list->bits '(#t #f #t)) (vector->bits #(#f #t)) (bits) (bits #t #t)) ; => (5 2 0 3)
(list (bitwise-fold cons '() 4) (bitwise-fold cons '() -3)) ; => ((#t #f #f) (#f #t))
(let ((n 0)) (bitwise-for-each (lambda (bit) (set! n (+ n 1))) 9) n) ; => 4
(bitwise-unfold null? car cdr '(#f #f yes)) ; => 4
(let* ((next (make-bitwise-generator -2)) (a (next)) (b (next))) (list a b (next))) ; => (#f #t #t)

(bitwise-nand 1.0 1) ; error: bitwise-nand
(bit-set? -1 0) ; error: bit-set?
(bit-field 1 3 2) ; error: bit-field
(bits->list -1) ; error: bits->list
(list->bits '(1)) ; error: list->bits
