(import (scheme base) (scheme char) (srfi 152))
(define digit? char-numeric?)

(list (string-null? "") (string-null? "a")) ; => (#t #f)
(list (string-every digit-value "a12" 1) (string-every digit? "") (string-every digit? "a1")) ; => (2 #t #f)
(list (string-any digit-value "a12") (string-any digit? "a12" 0 1)) ; => (1 #f)
(string-tabulate (lambda (i) (integer->char (+ i 97))) 3) ; => "abc"
(string-unfold null? car cdr '(#\a "bc")) ; => "abc"
(string-unfold-right null? car cdr '(#\a "bc") #\> (lambda (seed) "<")) ; => "<bca>"
(reverse-list->string '(#\a #\b)) ; => "ba"

(list (string-take "abc" 1) (string-drop "abc" 1)) ; => ("a" "bc")
(list (string-take-right "abc" 1) (string-drop-right "abc" 1)) ; => ("c" "ab")
(list (string-pad "ab" 3) (string-pad "abc" 2) (string-pad "abc" 3 #\. 1 2)) ; => (" ab" "bc" "..b")
(list (string-pad-right "ab" 3 #\.) (string-pad-right "abc" 2)) ; => ("ab." "ab")
(list (string-trim " a ") (string-trim-right " a ") (string-trim-both "1a2b" digit? 0 3)) ; => ("a " " a" "a")
(list (string-replace "abcd" "xyz" 1 3) (string-replace "ab" "xyz" 1 1 2)) ; => ("axyzd" "azb")

(list (string-prefix-length "abc" "abd") (string-suffix-length "abc" "bcd" 0 3 0 2)) ; => (2 2)
(list (string-prefix? "ab" "abc") (string-prefix? "abc" "ab") (string-suffix? "xc" "abc" 1)) ; => (#t #f #t)
(list (string-index "a1b2" digit?) (string-index-right "a1b2" digit? 0 3)) ; => (1 1)
(list (string-skip "12" digit?) (string-skip-right "a1b2" digit?)) ; => (#f 2)
(list (string-contains "aaabaab" "aab") (string-contains-right "aaabaab" "aab")) ; => (1 4)
(list (string-contains "abc" "bc" 0 2) (string-contains "abc" "" 1) (string-contains-right "abc" "")) ; => (#f 1 3)
(list (string-take-while "1a2" digit?) (string-take-while-right "1a2" digit?)) ; => ("1" "2")
(list (string-drop-while "1a2" digit?) (string-drop-while-right "1a2" digit?)) ; => ("a2" "1a")
(call-with-values (lambda () (string-span "12a3" digit?)) list) ; => ("12" "a3")
(call-with-values (lambda () (string-break "ab1c" digit? 1)) list) ; => ("b" "1c")

(string-concatenate '("a" "" "b")) ; => "ab"
(string-concatenate-reverse '("b" "a") "cd" 1) ; => "abc"
(list (string-join '("a" "b")) (string-join '()) (string-join '() "," 'suffix)) ; => ("a b" "" "")
(list (string-join '("a" "b") "," 'prefix) (string-join '("a" "b") "," 'suffix)) ; => (",a,b" "a,b,")
(list (string-fold cons '() "abc" 1) (string-fold-right cons '() "abc" 1)) ; => ((#\c #\b) (#\b #\c))
(list (string-count "a12" digit?) (string-filter digit? "a12") (string-remove digit? "a12")) ; => (2 "12" "a")

(list (string-replicate "abc" -1 4) (string-replicate "" 2 2)) ; => ("cabca" "")
(string-segment "abcde" 2) ; => ("ab" "cd" "e")
(list (string-split "a,,b," ",") (string-split "" ",")) ; => (("a" "" "b" "") ())
(list (string-split "::a::" "::" 'prefix) (string-split "::a::" "::" 'suffix)) ; => (("a" "") ("" "a"))
(list (string-split "abc" "") (string-split "abc" "" 'infix 1)) ; => (("a" "b" "c") ("a" "bc"))
(string-split "a b c d" " " 'infix 1 2) ; => ("b" "c d")

(string-take "a" 2) ; error: string-take
(string-index "a" #\a) ; error: string-index
(string-count "a" digit? 0 2) ; error: string-count
(string-any digit? "a" 0 1 2) ; error: string-any
(string-join '() "," 'strict-infix) ; error: string-join
(string-split "a" #\,) ; error: string-split
(string-segment "a" 0) ; error: string-segment

;; string-map takes strings as well as characters from its procedure.
(string-map (lambda (c) (case c ((#\a) "") ((#\b) "λλ") (else c))) "abc") ; => "λλc"
