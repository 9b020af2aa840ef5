(import (srfi 115) (srfi 14))
(define (found pattern text . range) (let ((m (apply regexp-search pattern text range))) (and m (regexp-match->list m))))
(define (whole pattern . texts) (map (lambda (text) (regexp-matches? pattern text)) texts))

;; A string is always literal, and indices count characters.
(list (found "a.c" "abc") (found "a.c(" "a.c(")) ; => (#f ("a.c("))
(define m (regexp-search '(: ($ (+ alpha)) "=" (-> n (+ num)) (? (-> unit "%"))) "λ größe=12"))
(list (regexp-match? m) (regexp-match-count m) (regexp-match->list m)) ; => (#t 3 ("größe=12" "größe" "12" #f))
(list (regexp-match-submatch m 'n) (regexp-match-submatch-start m 1) (regexp-match-submatch-end m 'n) (regexp-match-submatch-start m 'unit)) ; => ("12" 2 10 #f)
(regexp-match-submatch m 4) ; error: the pattern has no submatch 4
(regexp-match-submatch (regexp-matches '(or (-> x "a") (-> x "b")) "b") 'x) ; => "b"
(list (found '(: bos "b" eos) "abc" 1 2) (regexp-match-submatch-start (regexp-search "a" "aλa" 1) 0)) ; => (("b") 2)
(list (found '(or "a" "ab") "ab") (whole '(or "a" "ab") "ab" "abc")) ; => (("a") (#t #f))

;; Repetition, sets, case and boundaries
(list (whole '(= 2 "a") "a" "aa") (whole '(>= 2 "a") "a" "aaa") (whole '(** 1 2 "ab") "abab" "ababab")) ; => ((#f #t) (#f #t) (#t #f))
(list (found '(: "<" ($ (*? any)) ">") "<a><b>") (found '(**? 1 3 "a") "aaa") (found '(: "a" (?? "b")) "ab")) ; => (("<a>" "a") ("a") ("a"))
(list (whole '(* (- (/ "az") ("aeiou"))) "xyz" "xa") (whole '(& alpha (~ (or #\a "b"))) "c" "b") (whole '(or) "")) ; => ((#t #f) (#t #f) (#f))
(list (whole '(w/nocase "σa" (w/case "b")) "ΣAb" "ΣAB") (whole '(w/nocase (~ ("a"))) "A" "b") (whole '(w/ascii (w/nocase "k" alpha)) "Kb" "\x212A;b" "Kλ")) ; => ((#t #f) (#f #t) (#t #f #f))
(map (lambda (name) (apply string-append (regexp-extract name "aÉ7 !+\t"))) '(lower upper alnum punct symbol space xdigit cntrl graph)) ; => ("a" "É" "aÉ7" "!" "+" " \t" "a7" "\t" "aÉ7!+")
(list (regexp-extract '(: bol (+ nonl) eol) "a\r\nb\rc") (regexp-extract 'word "né_1, b") (regexp-extract '(word+ lower) "ab Cd") (found '(: nwb "b") "b ab")) ; => (("a" "b" "c") ("né_1" "b") ("ab") ("b"))
(map string-length (regexp-extract 'grapheme "e\x301;\r\n\x1112;\x1161;\x11AB;a")) ; => (2 2 3 1)
(found '(: (w/nocapture ($ "a")) ($ "b") (= 0 ($ "c"))) "ab") ; => ("ab" "b" #f)

;; Regexps as objects. A pattern that is changed after its use is compiled again.
(let ((letter "a")) (rx (+ ,letter) num)) ; => #<regexp sre: (: (+ "a") num)>
(regexp->sre (regexp `(: ,(rx "a") ,(char-set #\a #\b #\z)))) ; => (: (: "a") (/ #\a #\b #\z #\z))
(whole (char-set->sre (char-set-complement (char-set #\a))) "a" "\x10FFFF;") ; => (#f #t)
(let* ((pattern (list ': (string #\a))) (before (found pattern "ab"))) (string-set! (cadr pattern) 0 #\b) (list before (found pattern "ab"))) ; => (("a") ("b"))
(map valid-sre? '((* "a") (/ "a") (** 2 1 "a") (~ "ab") unknown 1 (= -1 "a") (: . "a") #0=(: #0#))) ; => (#t #f #f #f #f #f #f #f #f)

;; The usual syntax
(let ((m (regexp-search '(: ($ "x") (pcre "(\\d+)-(?<end>\\d+)") ($ "y")) "x1-23y"))) (list (regexp-match->list m) (regexp-match-submatch m 'end))) ; => (("x1-23y" "x" "1" "23" "y") "23")
(whole '(w/nocase (pcre "a|b")) "B" "ab") ; => (#t #f)
(regexp '(pcre "λ(a")) ; error: unclosed group, at index 1 of

;; Going through a string
(let ((text "a1,,λ23")) (list (regexp-extract '(* num) text) (regexp-split "," text) (regexp-partition '(+ num) text) (regexp-partition "a" ""))) ; => (("1" "23") ("a1" "" "λ23") ("a" "1" ",,λ" "23") (""))
(regexp-fold 'num (lambda (i m text all) (cons i all)) '() "x1λ2y" (lambda (i m text all) (list i m all)) 1) ; => (4 #f (2 1))
(list (regexp-replace 'num "1 2 3" "$0") (regexp-replace 'num "1 2 3" "x" 0 #f 1) (regexp-replace 'num "1" "x" 0 #f 5) (regexp-replace "b" "abcd" '(post pre) 0 3)) ; => ("$0 2 3" "1 x 3" "1" "acac")
(list (regexp-replace-all '(: ($ alpha) (-> n num)) "a1 b2" '(n 1)) (regexp-replace-all '(* "x") "λxb" "-")
      (regexp-replace-all 'alpha "a1" (lambda (m) (string-upcase (regexp-match-submatch m 0))))) ; => ("1a 2b" "-λ-b-" "A1")

;; Long strings
(regexp-matches? '(: (* (* "a")) "b") (make-string 100000 #\a)) ; => #f
(define long (string-append "λab " (make-string 100000 #\-) " cd"))
(list (found '(+ alpha) long) (found '(: "b" eos) long) (found '(: "a" (* any) ($ "d")) long 1 5) (regexp-match-submatch-start (regexp-search 'word long 3) 0)) ; => (("λab") #f #f 100005)
(regexp-extract 'word long) ; => ("λab" "cd")

;; What is refused
(regexp '(: "a" (look-ahead "b"))) ; error: regexp: look-around is not supported: (look-ahead "b")
(regexp-search '(backref 1) "") ; error: regexp-search: back-references are not supported
(regexp 'bog) ; error: boundaries of graphemes are not supported
(regexp '(= 1000 (= 1000 (= 1000 "a")))) ; error: the pattern would take more than 10 MB
(cond-expand ((and regexp-unicode regexp-non-greedy (not regexp-look-around) (not regexp-backrefs)) 'yes)) ; => yes
