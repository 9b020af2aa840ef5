;; Operations on long strings and bytevectors work a piece at a time. These span several pieces.

(define size 100000)
(define (repeated text)
  (apply string-append (make-list (quotient size (string-length text)) text)))
(define (with-last char text)
  (string-append text (string char)))

;; Characters of one to four bytes fall across the ends of the pieces.
(define mixed (repeated "aé€😀b"))
(bytevector-length (string->utf8 mixed)) ; => 220000
(equal? (utf8->string (string->utf8 mixed)) mixed) ; => #t
(equal? (symbol->string (string->symbol mixed)) mixed) ; => #t
(utf8->string (bytevector-append (string->utf8 mixed) (bytevector 255))) ; error: valid UTF-8
(equal? (list->string (string->list mixed)) mixed) ; => #t

;; Only the last character needs a wide string.
(define narrow (repeated "abcde"))
(string-copy (list->string (string->list (with-last #\λ narrow))) (- size 2)) ; => "deλ"
(string-copy (string-copy (with-last #\λ narrow) 1) (- size 3)) ; => "deλ"
(list->string (append (string->list narrow) '(1))) ; error: a list of characters
(let ((text (with-last #\f narrow)))
  (string-copy! text 0 (with-last #\λ narrow))
  (string-copy text (- size 2))) ; => "deλ"

(map (lambda (compare) (compare (with-last #\a narrow) (with-last #\B narrow)))
     (list string<? string>? string-ci<? equal?)) ; => (#f #t #t #f)
(list (string<? mixed (with-last #\a mixed)) (string=? mixed (string-copy mixed))) ; => (#t #t)
(equal? (string->utf8 (with-last #\a narrow)) (string->utf8 (with-last #\b narrow))) ; => #f

(equal? (string-upcase narrow) (repeated "ABCDE")) ; => #t
(string-length (string-upcase (repeated "ß"))) ; => 200000
(equal? (string-foldcase (repeated "ΑΣ")) (repeated "ασ")) ; => #t

;; A sigma is final after a letter and before none, whatever accents and apostrophes come between.
(map string-downcase '("Σ" "ΑΣ" "ΑΣΑ" "Α'Σ'" "ΑΣ'Α" "1Σ" "ΑΣΣ Σ")) ; => ("σ" "ας" "ασα" "α'ς'" "ασ'α" "1σ" "ασς σ")

;; An overlapping copy moves every element, in either direction.
(define (shifted from to)
  (let ((text (string-copy narrow)))
    (string-copy! text to text from (+ from size -1))
    (equal? (string-copy text to (+ to size -1)) (string-copy narrow from (+ from size -1)))))
(list (shifted 0 1) (shifted 1 0)) ; => (#t #t)

(let ((text (make-string size #\a)))
  (string-fill! text #\λ 1)
  (list (string-ref text 0) (string-ref text (- size 1)))) ; => (#\a #\λ)
(list (length (make-list size 0)) (bytevector-u8-ref (make-bytevector size 7) (- size 1))) ; => (100000 7)
