(import (srfi 14))
(define show char-set->string)
(define (set text) (string->char-set text))

;; Making sets
(map show (list (char-set) (char-set #\c #\a #\b #\a) (list->char-set '(#\λ) (set "z")) (->char-set #\a) (->char-set "ba"))) ; => ("" "abc" "zλ" "a" "ab")
(show (char-set-unfold null? car cdr '(#\b #\a) (set "z"))) ; => "abz"
(show (char-set-filter char-upper-case? (set "aBCdF") (set "1"))) ; => "1BCF"
(show (char-set-map char-upcase (set "aAb"))) ; => "AB"
(map show (list (ucs-range->char-set 97 100) (ucs-range->char-set 97 97) (ucs-range->char-set 98 99 #t (set "a")))) ; => ("abc" "" "ab")
;; The surrogates, and codes beyond Unicode, are no characters.
(map char->integer (char-set->list (ucs-range->char-set #xD7FF #xE001))) ; => (55295 57344)
(char-set-size (ucs-range->char-set #x10FFFE (expt 10 30))) ; => 2
(ucs-range->char-set 2 1) ; error: ucs-range->char-set
(char-set #\a "b") ; error: char-set: argument 2 must be a character
(char-set-map list (set "a")) ; error: char-set-map

;; Comparison and queries
(list (char-set? (char-set)) (char-set? "a") (char-set=) (char-set= (set "ab") (set "ba") (ucs-range->char-set 97 99)) (char-set= (set "a") (set "b"))) ; => (#t #f #t #t #f)
(list (char-set<=) (char-set<= (set "") (set "b") (set "abc")) (char-set<= (set "ad") (set "abc"))) ; => (#t #t #f)
(list (= (char-set-hash (set "ab")) (char-set-hash (char-set #\b #\a) 0)) (char-set-hash (set "ab") 1)) ; => (#t 0)
(map (lambda (char) (char-set-contains? (set "bcx") char)) (string->list "abcdwxy")) ; => (#f #t #t #f #f #t #f)
(list (char-set-size (set "abx")) (char-set-count char-numeric? (set "a12")) (char-set-fold cons '() (set "ac"))) ; => (3 2 (#\c #\a))
(list (char-set-every char? (char-set)) (char-set-every char-numeric? (set "1a")) (char-set-any digit-value (set "+78")) (char-set-any char? (char-set))) ; => (#t #f 7 #f)
(char-set-any values char-set:full) ; => #\null
(begin (char-set-for-each display (set "ca")) (newline)) ; => ac
(let ((letters (set "abλ")))
  (unfold end-of-char-set? (lambda (at) (char-set-ref letters at)) (lambda (at) (char-set-cursor-next letters at))
          (char-set-cursor letters))) ; => (#\a #\b #\λ)
(char-set-ref char-set:empty (char-set-cursor char-set:empty)) ; error: char-set-ref

;; Algebra
(map (lambda (operation) (show (operation (set "abcd") (set "cde") (set "dz"))))
     (list char-set-union char-set-intersection char-set-difference char-set-xor)) ; => ("abcdez" "d" "ab" "abdez")
(map (lambda (operation) (show (operation (set "abcd") (set "cde") (set "dz"))))
     (list char-set-union! char-set-intersection! char-set-difference! char-set-xor!)) ; => ("abcdez" "d" "ab" "abdez")
(map (lambda (divide) (call-with-values (lambda () (divide (set "abc") (set "b") (set "cd"))) (lambda sets (map show sets))))
     (list char-set-diff+intersection char-set-diff+intersection!)) ; => (("a" "bc") ("a" "bc"))
(map char-set-size (list (char-set-union) (char-set-xor) (char-set-intersection) (char-set-complement (set "a")) (char-set-complement! char-set:full))) ; => (0 0 1112064 1112063 0)
(map show (list (char-set-adjoin (set "ac") #\b) (char-set-delete (set "abc") #\b #\z))) ; => ("abc" "ac")
(char-set-union (set "a") "b") ; error: char-set-union: argument 2 must be a character set

;; A procedure whose name ends in ! changes your set, but no copy of it and no standard set.
(define mine (set "a"))
(define copy (char-set-copy mine))
(begin (char-set-adjoin! mine #\b #\c) (char-set-delete! mine #\a) (list->char-set! '(#\d) mine) (string->char-set! "e" mine)
       (ucs-range->char-set! 102 103 #f mine) (char-set-filter! char? (set "g") mine) (char-set-unfold! null? car cdr '(#\h) mine)
       (map show (list mine copy))) ; => ("bcdefgh" "a")
(map show (list (char-set-adjoin! char-set:empty #\a) char-set:empty)) ; => ("a" "")

;; The standard sets
(define (in-ascii standard) (show (char-set-intersection char-set:ascii standard)))
(map in-ascii (list char-set:digit char-set:hex-digit char-set:blank char-set:title-case)) ; => ("0123456789" "0123456789ABCDEFabcdef" "\t " "")
(map in-ascii (list char-set:punctuation char-set:symbol)) ; => ("!\"#%&'()*,-./:;?@[\\]_{}" "$+<=>^`|~")
(map char-set-size (list char-set:ascii char-set:iso-control char-set:whitespace char-set:title-case char-set:blank)) ; => (128 65 25 31 18)
(define (having char)
  (filter-map (lambda (entry) (and (char-set-contains? (cdr entry) char) (car entry)))
              `((lower . ,char-set:lower-case) (upper . ,char-set:upper-case) (title . ,char-set:title-case)
                (letter . ,char-set:letter) (alphanumeric . ,char-set:letter+digit) (symbol . ,char-set:symbol)
                (graphic . ,char-set:graphic) (printing . ,char-set:printing))))
(having #\λ) ; => (lower letter alphanumeric graphic printing)
(having #\x1C5) ; => (title letter alphanumeric graphic printing)
(having #\x664) ; => (alphanumeric graphic printing)
(having #\x1F600) ; => (symbol graphic printing)
(having #\x2003) ; => (printing)
(having #\xE000) ; => ()
