(list (char? #\a) (char? "a") (char->integer #\λ) (integer->char 97)) ; => (#t #f 955 #\a)
(integer->char #xD800) ; error: integer->char: argument 1 is out of range
(integer->char #x110000) ; error: integer->char: argument 1 is out of range

(list (char=? #\a #\a #\b) (char<? #\a #\b #\λ) (char>? #\a #\A)) ; => (#f #t #t)
(list (char<=? #\a #\a #\b) (char>=? #\a #\b)) ; => (#t #f)
(list (char-ci=? #\σ #\Σ #\ς) (char-ci<? #\a #\B) (char-ci>=? #\A #\a)) ; => (#t #t #t)
(char<? #\b #\a 1) ; error: char<?: argument 3 must be a character

(list (char-alphabetic? #\ж) (char-alphabetic? #\1) (char-whitespace? #\xA0)) ; => (#t #f #t)
(list (char-upper-case? #\Ж) (char-lower-case? #\Ж) (char-lower-case? #\1)) ; => (#t #f #f)
(list (char-numeric? #\x0967) (char-numeric? #\½) (char-numeric? #\Ⅳ)) ; => (#t #f #f)
(list (digit-value #\0) (digit-value #\9) (digit-value #\:) (digit-value #\space)) ; => (0 9 #f #f)
;; The last is in one of five sets of digits that adjoin.
(list (digit-value #\x0967) (digit-value #\xFF19) (digit-value #\x1D7E4)) ; => (1 9 2)

(list (char-upcase #\ж) (char-upcase #\ß) (char-downcase #\İ)) ; => (#\Ж #\ß #\i)
(list (char-foldcase #\ς) (char-foldcase #\ẞ) (char-foldcase #\İ)) ; => (#\σ #\ß #\İ)
