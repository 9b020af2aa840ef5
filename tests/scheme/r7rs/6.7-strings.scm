;; Making and reading
(list (make-string 2 #\a) (make-string 2 #\λ) (string) (string #\a #\λ)) ; => ("aa" "λλ" "" "aλ")
(list (string? "") (string-length "aé😀") (string-ref "aλ" 1)) ; => (#t 3 #\λ)
(list (substring "aλc" 1 2) (string-copy "abc" 1) (string-copy "abc" 3 3)) ; => ("λ" "bc" "")
(list (string-append) (string-append "a" "é") (string-append "é" "λ" "c")) ; => ("" "aé" "éλc")
(list (string->list "abc" 1) (list->string '(#\a #\λ))) ; => ((#\b #\c) "aλ")
(string-ref "abc" 3) ; error: string-ref: argument 2 is out of range
(substring "abc" 2 1) ; error: substring: argument 3 is out of range
(string-copy "abc" 4) ; error: string-copy: argument 2 is out of range
(string-append "a" 'b) ; error: string-append: argument 2 must be a string
(list->string '(#\a 1)) ; error: list->string

;; Order and case
(list (string=? "a" "a" "a") (string<? "a" "ab" "b") (string>? "λ" "é" "z")) ; => (#t #t #t)
(list (string<=? "b" "a") (string>=? "b" "b" "")) ; => (#f #t)
(list (string-ci=? "Straße" "STRASSE") (string-ci<? "a" "B" "Bc") (string-ci>? "é" "É")) ; => (#t #t #f)
(list (string-upcase "aß") (string-upcase "ÿ") (string-downcase "AB")) ; => ("ASS" "Ÿ" "ab")
(list (string-downcase "ΟΔΟΣ") (string-foldcase "ΟΔΟΣ")) ; => ("οδος" "οδοσ")

;; Changing
(define text (string-copy "abcde"))
(string-copy! text 1 text 0 3)
text ; => "aabce"
(string-copy! text 0 text 2)
text ; => "bcece"
(string-set! text 0 #\λ)
(string-fill! text #\- 3)
text ; => "λce--"
(string-copy! text 3 "xyz") ; error: string-copy!: argument 2 is out of range
text ; => "λce--"
(define narrow (make-string 3 #\.))
(string-copy! narrow 1 text 0 2)
narrow ; => ".λc"

;; Mapping
(list (string-map char-upcase "aλ") (string-map (lambda (a b) b) "abc" "xy")) ; => ("AΛ" "xy")
(let ((seen '())) (string-for-each (lambda (c) (set! seen (cons c seen))) "ab") seen) ; => (#\b #\a)
(string-map char->integer "a") ; error: string-map
(string-for-each list "a" 1) ; error: string-for-each: argument 3
