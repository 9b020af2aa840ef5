;; Making and reading
(list (bytevector? #u8()) (bytevector? #()) (make-bytevector 2 7)) ; => (#t #f #u8(7 7))
(list (bytevector 0 255) (bytevector-length #u8(1 2)) (bytevector-u8-ref #u8(1 2) 1)) ; => (#u8(0 255) 2 2)
(list (bytevector-copy #u8(1 2 3) 1) (bytevector-append #u8(1) #u8() #u8(2))) ; => (#u8(2 3) #u8(1 2))
(bytevector 1 256) ; error: bytevector: argument 2
(bytevector-u8-ref #u8(1) 1) ; error: bytevector-u8-ref: argument 2 is out of range

;; Changing
(define bytes (bytevector 1 2 3 4 5))
(bytevector-copy! bytes 1 bytes 0 3)
(bytevector-copy! bytes 4 #u8(8 9) 1)
(bytevector-u8-set! bytes 0 0)
(bytevector-u8-set! bytes 0 -1) ; error: bytevector-u8-set!: argument 3
(bytevector-copy! bytes 4 #u8(6 7)) ; error: bytevector-copy!: argument 2 is out of range
bytes ; => #u8(0 1 2 3 9)

;; UTF-8
(list (string->utf8 "aéλ") (string->utf8 "aλb" 1 2)) ; => (#u8(97 195 169 206 187) #u8(206 187))
(list (utf8->string #u8(97 206 187)) (utf8->string #u8(255 97) 1)) ; => ("aλ" "a")
(utf8->string #u8(206)) ; error: utf8->string: argument 1 must be valid UTF-8
