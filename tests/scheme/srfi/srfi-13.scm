(import (srfi 13) (srfi 14))
(define (changed text change!) (let ((copy (string-copy text))) (change! copy) copy))

;; A criterion is a character, a character set or a predicate.
(map (lambda (criterion) (string-index "ab 12" criterion)) (list #\b char-set:digit char-whitespace?)) ; => (1 3 2)
(list (string-index "a,b,c" #\, 2) (string-index "a,b" #\, 0 1) (string-index-right "a,b,c" #\,)) ; => (3 #f 3)
(list (string-skip "  x " #\space) (string-skip-right "  x " char-set:blank) (string-count "banana" #\a 2)) ; => (2 2 2)
(list (string-every #\a "") (string-every digit-value "12") (string-every #\a "aab") (string-every #\a "aab" 0 2)) ; => (#t 2 #f #t)
(list (string-any digit-value "x7y8") (string-any char-set:digit "xy") (string-any #\x "xy" 1)) ; => (7 #f #f)
(list (string-trim " x ") (string-trim-right " x ") (string-trim-both "--x-" #\-) (string-trim-both "1a23" char-set:digit 0 3)) ; => ("x " " x" "x" "a")
(list (string-filter char-set:letter "a1λ2") (string-delete #\a "banana" 1) (string-delete char-numeric? "a1")) ; => ("aλ" "nn" "a")
(list (string-filter "a1" char-numeric?) (string-delete "banana" #\a 1)) ; => ("1" "nn")
(string-tokenize "  to be,\tor\n") ; => ("to" "be," "or")
(list (string-tokenize "") (string-tokenize "x12y345" char-set:digit 2 6) (string-tokenize "a" #\a)) ; => (() ("2" "34") ("a"))
(string-index "abc" "b") ; error: must be a character, a character set or a procedure
(string-delete #\a "abc" 2 1) ; error: string-delete

;; Comparison
(define (verdict compare . arguments)
  (apply compare (car arguments) (cadr arguments)
         (lambda (i) (list '< i)) (lambda (i) (list '= i)) (lambda (i) (list '> i))
         (cddr arguments)))
(list (verdict string-compare "abc" "abd") (verdict string-compare "ab" "ab") (verdict string-compare "abc" "ab")) ; => ((< 2) (= 2) (> 2))
(list (verdict string-compare "xxab" "yac" 2 4 1) (verdict string-compare-ci "ΑΒ_" "αβa")) ; => ((< 3) (< 2))
(map (lambda (test) (test "a" "b")) (list string= string<> string< string> string<= string>=)) ; => (#f #t #t #f #t #f)
(map (lambda (test) (test "ab" "a" 0 1)) (list string= string<> string< string> string<= string>=)) ; => (#t #f #f #f #t #t)
(map (lambda (test) (test "B" "a")) (list string-ci= string-ci<> string-ci< string-ci> string-ci<= string-ci>=)) ; => (#f #t #f #t #f #t)
(list (string-ci= "ς" "Σ") (string-ci= "ß" "ss")) ; => (#t #f)
(list (= (string-hash "xab" 0 1) (string-hash "ab")) (= (string-hash-ci "Aς") (string-hash-ci "aΣ")) (string-hash "ab" 1)) ; => (#t #t 0)
(list (string-prefix-length-ci "ABc" "abd") (string-suffix-length-ci "xBC" "abc" 0 2 0 2)) ; => (2 1)
(list (string-prefix-ci? "AB" "abc") (string-suffix-ci? "BC" "abc") (string-prefix? "AB" "abc")) ; => (#t #t #f)
(list (string-contains-ci "aAAb" "aaB") (string-contains-ci "abab" "AB" 1) (string-contains-ci "ab" "c")) ; => (1 2 #f)

;; Case and order
(list (string-titlecase "the QUICK-fox 2nd") (string-titlecase "abc def" 1 5) (string-titlecase "ǆa ǄA ანა")) ; => ("The Quick-Fox 2Nd" "Bc D" "ǅa ǅa ანა")
(list (string-upcase "straße") (string-upcase "abc" 1) (string-downcase "ABC" 0 2) (string-reverse "abλd" 1)) ; => ("STRASSE" "BC" "ab" "dλb")
(changed "aße" string-upcase!) ; => "AßE"
(changed "ABC" (lambda (text) (string-downcase! text 1 2))) ; => "AbC"
(changed "ab cd" (lambda (text) (string-titlecase! text 1))) ; => "aB Cd"
(changed "abcde" (lambda (text) (string-reverse! text 1 4))) ; => "adcbe"

;; Mapping takes a range, or several strings as in R7RS.
(list (string-map char-upcase "abcd" 1 3) (string-map (lambda (a b) b) "abc" "xy")) ; => ("BC" "xy")
(changed "abc" (lambda (text) (string-map! char-upcase text 1))) ; => "aBC"
(string-map! list (string #\a)) ; error: string-map!
(begin (string-for-each display "abc" 1) (string-for-each-index display "abc" 1) (newline)) ; => bc12

;; Copying
(list (substring/shared "abc" 1) (string-append/shared "a" "b") (string-concatenate/shared '("a" "b"))) ; => ("bc" "ab" "ab")
(string-concatenate-reverse/shared '("b" "a") "cd" 1) ; => "abc"
(list (xsubstring "abcd" 1) (xsubstring "abcd" -1) (xsubstring "xaby" 1 6 1 3) (xsubstring "" 2 2)) ; => ("bcda" "dabc" "babab" "")
(xsubstring "" 0 1) ; error: xsubstring
(changed "-----" (lambda (text) (string-xcopy! text 1 "ab" 1 4))) ; => "-bab-"
(string-xcopy! (make-string 2) 1 "ab" 0) ; error: string-xcopy!

;; Optional arguments
(call-with-values (lambda () (string-parse-start+end 'mine "abc" '(1 2 more))) list) ; => ((more) 1 2)
(let-string-start+end (start end) 'mine "abc" '(1) (list start end)) ; => (1 3)
(let-string-start+end (start end rest) 'mine "abc" '() (list start end rest)) ; => (0 3 ())
(string-parse-final-start+end 'mine "abc" '(1 2 3)) ; error: too many arguments in a call of mine
(check-substring-spec 'mine "abc" 2 1) ; error: in a call of mine
(list (substring-spec-ok? "abc" 0 3) (substring-spec-ok? "abc" 0 4) (substring-spec-ok? 'abc 0 0)) ; => (#t #f #f)

;; Knuth-Morris-Pratt
(list (make-kmp-restart-vector "") (make-kmp-restart-vector "aabac") (make-kmp-restart-vector "xaAb" char-ci=? 1)) ; => (#() #(-1 -1 1 -1 1) #(-1 -1 1))
(define restarts (make-kmp-restart-vector "aab"))
(map (lambda (char) (kmp-step "aab" restarts char 2 char=? 0)) '(#\a #\b #\c)) ; => (2 3 0)
(list (string-kmp-partial-search "aab" restarts "xaaa" 0) (string-kmp-partial-search "aab" restarts "bx" 2)) ; => (2 -1)
(kmp-step "ab" (vector 0 1) #\x 1 char=? 0) ; error: a restart vector

;; Every pattern is found where a plain search finds it.
(define (words size) (if (= size 0) '("") (append-map (lambda (word) (list (string-append word "a") (string-append word "b"))) (words (- size 1)))))
(define text "aaababbbaabaa")
(define (plain-search pattern) (find (lambda (i) (string-prefix? pattern text 0 4 i)) (iota 10)))
(remove (lambda (pattern) (eqv? (string-contains text pattern) (plain-search pattern))) (words 4)) ; => ()
