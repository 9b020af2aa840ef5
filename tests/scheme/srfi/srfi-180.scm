(import (srfi 180) (srfi 158))
(define (parse text) (json-read (open-input-string text)))
(define (parse-characters text) (json-read (string->generator text)))
(define (text value) (call-with-output-string (lambda (port) (json-write value port))))
(define (reason thunk) (guard (e ((json-error? e) (json-error-reason e))) (thunk) 'accepted))

;; Values, from a port and from a generator
(define sample " {\"z\": [1, -2.5, 1e2, -0, true, false, null], \"a\" : {}, \"z\":[], \"\\u00e9\": \"\\ud83d\\ude00\\n\\\"\\\\\"}")
(parse sample) ; => ((z . #(1 -2.5 100.0 0 #t #f null)) (a) (z . #()) (é . "😀\n\"\\"))
(equal? (parse sample) (parse-characters sample)) ; => #t
(parse "[9007199254740993,-12345678901234567890123,0.1]") ; => #(9007199254740993 -12345678901234567890123 0.1)
(= (parse (number->string (expt 7 500))) (expt 7 500)) ; => #t
(list (parse " \n") (parse-characters "") (json-null? (parse "null"))) ; => (#<eof> #<eof> #t)
(let ((port (open-input-string "12 [3]\"x\",rest"))) (let* ((a (json-read port)) (b (json-read port)) (c (json-read port))) (list a b c (read-line port)))) ; => (12 #(3) "x" ",rest")

;; Errors give the line and the column, in characters.
(parse "{\"é\": 1,\n \"λ\": tru }") ; error: json-read: expected ident at line 2, column 10
(parse "[1 // one\n]") ; error: (JSON has no comments) at line 1, column 4
(parse "[1, 2") ; error: the text ends inside a list at line 1, column 6
(let ((port (open-input-string "\n[1] [2,]"))) (json-read port) (json-read port)) ; error: trailing comma at line 2, column 8
(parse-characters "[1,\n 2 3]") ; error: expected `,` at line 2, column 4
(define bad '("[1,]" "[,1]" "{\"a\" 1}" "{1:2}" "{\"a\":1,}" "{\"a\":}" "[1}" "]" "[01]" "[1.]" "[-]" "[1e999]" "[nul]" "\"a" "\"\\x\"" "\"\\ud800\"" "\"\t\"" "{" "['a']" "[1 2]"))
(append-map (lambda (read) (filter (lambda (text) (eq? (reason (lambda () (read text))) 'accepted)) bad)) (list parse parse-characters)) ; => ()
(map (lambda (thunk) (guard (e (#t (list (json-error? e) (error-object? e)))) (thunk))) (list (lambda () (parse "x")) (lambda () (json-read 1)))) ; => ((#t #t) (#f #t))

;; Limits
(define (both text) (map (lambda (read) (reason (lambda () (read text)))) (list parse parse-characters)))
(parameterize ((json-nesting-depth-limit 2)) (append (both "[[1]]") (both "[[{}]]"))) ; => (accepted accepted "json-read: nesting is more than 2 deep at line 1, column 3" "json-read: nesting is more than 2 deep at line 1, column 3")
(parameterize ((json-number-of-character-limit 5)) (map string? (append (both "  [\"é\"]") (both "[\"éé\"]")))) ; => (#f #f #t #t)
(parse (make-string 100000 #\[)) ; error: nesting is more than 10000 deep

;; Streams
(generator->list (json-generator (open-input-string "[1, {\"a\": null}] 2"))) ; => (array-start 1 object-start "a" null object-end array-end)
(let ((g (json-generator (gappend (string->generator "[1,") (circular-generator #\2 #\,))))) (generator->list g 4)) ; => (array-start 1 2 2)
(json-fold cons (lambda (seed) '()) reverse (lambda (seed) '()) length '(end) (open-input-string "[1, {\"a\": 2}]")) ; => ((1 2) end)
(map (lambda (open) (generator->list (json-lines-read (open "1\r\n[2]\n\n3")))) (list open-input-string string->generator)) ; => ((1 #(2) 3) (1 #(2) 3))
(generator->list (json-sequence-read (open-input-string "\x1E;{}\n\x1E;2\n"))) ; => (() 2)

;; Writing
(display (text (parse sample))) (newline) ; => {"z":[1,-2.5,100.0,0,true,false,null],"a":{},"z":[],"é":"😀\n\"\\"}
(let ((shared (vector 1))) (text (vector (expt 10 25) shared shared))) ; => "[10000000000000000000000000,[1],[1]]"
(map (lambda (value) (reason (lambda () (text value)))) (list 1/2 +nan.0 'word)) ; => ("json-write: JSON has no form for 1/2" "json-write: JSON has no form for +nan.0" "json-write: JSON has no form for word")
(json-write (vector 1 '(1 2))) ; error: a list is an object, so expected (symbol . value), but got 1
(let ((ring (vector 0))) (vector-set! ring 0 `((a . ,ring))) (json-write ring)) ; error: the value contains itself
(json-write (circular-list '(a . 1))) ; error: JSON has no form for
(define (accumulate . events) (call-with-output-string (lambda (port) (for-each (json-accumulator port) events))))
(accumulate 'array-start 1 'object-start "a" 'array-start 'array-end "b" 'null 'object-end 'array-end (eof-object)) ; => "[1,{\"a\":[],\"b\":null}]"
(map (lambda (events) (string? (reason (lambda () (apply accumulate events)))))
     `((object-start 1) (array-start object-end) (1 2) (array-start ,(eof-object)) (object-start "a" object-end) (#(1)))) ; => (#t #t #t #t #t #t)
(let ((pieces (list-accumulator))) (json-write '#(1) pieces) (pieces (eof-object))) ; => ("[1]")
