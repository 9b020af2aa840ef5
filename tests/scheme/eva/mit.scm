;; The procedures of (eva mit), which the top level has without an import.
(define (from n) (cons-stream n (from (+ n 1))))

;; Streams
(list (stream-head (from 0) 3) (stream-ref (from 0) 4) (stream-first (stream-tail (from 0) 2)) (stream-tail (stream 1) 1)) ; => ((0 1 2) 4 2 ())
(list (stream->list (stream 1 2)) (stream->list (from 0) 2) (stream->list (stream 1) 5) (stream->list (stream-head (from 0) 2))) ; => ((1 2) (0 1) (1) (0 1))
(list (empty-stream? (stream)) (empty-stream? (stream 1)) (stream-length (list->stream '(a b))) (stream-rest (stream 1))) ; => (#t #f 2 ())
(list (stream-head (stream-map - (from 1)) 2) (stream->list (stream-map + (from 0) (stream 10 20)))) ; => ((-1 -2) (10 21))
(list (stream-head (stream-filter odd? (from 0)) 3) (stream-filter odd? (stream 2 4))) ; => ((1 3 5) ())
(list (stream-append) (stream-head (stream-append (stream) (stream 'a) (stream) (from 0)) 3)) ; => (() (a 0 1))
(begin (stream-for-each display (stream 1 2)) (stream-for-each (lambda (a b) (display (* a b))) (stream 1 2) (from 3)) (newline)) ; => 1238
;; Each element is computed once, and only when it is reached.
(define loud (stream-map (lambda (n) (display n) n) (from 0)))
(begin (display "|") (stream-ref loud 2) (display "|") (stream-ref loud 3) (newline)) ; => 0|12|3
(stream-head (stream 1) 2) ; error: stream-head
(stream-ref (stream 1) 1) ; error: stream-ref
(stream-map + (from 0) '(1 2)) ; error: stream-map: argument 3 must be a stream
(stream-length (cons-stream 1 2)) ; error: must be a stream

;; Data
(list (1+ 1.5) (-1+ 0) (add1 1/2) (sub1 1) (false? #f) (false? '()) (identity 'x) (void? (void 1 2))) ; => (2.5 -1 3/2 0 #t #f x #t)
(list (list-head '(1 2 . 3) 2) (sublist '(1 2 3) 1 2) (except-last-pair '(1 2 3)) (except-last-pair '(1 2 . 3))) ; => ((1 2) (2) (1 2) (1))
(list (merge-sort '(3 1 2) <) (merge-sort #(3 1 2) >) (vector-grow #(1 2) 3)) ; => ((1 2 3) #(3 2 1) #(1 2 #f))
(list (symbol-append 'a '- "b") (string-pad-left "hello" 3) (string-pad-left "7" 3 #\0) (string-pad-right "hello" 3)) ; => (a-b "llo" "007" "hel")
(list (string-search-forward "an" "banana") (string-search-forward "an" "banana" 2) (string-search-forward "a" "ab" 3)) ; => (1 3 #f)
(list (bitwise-and 12 10) (bitwise-ior 1 2) (bitwise-xor 3 1) (bitwise-not 0) (bitwise-nand 1 1) (arithmetic-shift 1 4)) ; => (8 3 2 -1 -2 16)
(1+ 'a) ; error: must be a number
(list-head '(1) 2) ; error: list-head
(except-last-pair '()) ; error: except-last-pair
(vector-grow #(1 2) 1) ; error: vector-grow

;; Hash tables
(define (stored make)
  (let ((table (make 10)))
    (hash-table/put! table (list 1) 'list)
    (hash-table/put! table 2 'number)
    (hash-table/remove! table 2)
    (list (hash-table/get table (list 1) 'none) (hash-table/count table) (hash-table/key-list table) (hash-table/datum-list table))))
(map stored (list make-equal-hash-table make-strong-eqv-hash-table)) ; => ((list 1 ((1)) (list)) (none 1 ((1)) (list)))

;; Output
(list (call-with-output-string (lambda (port) (write "a" port))) (with-output-to-string (lambda () (display 1)))) ; => ("\"a\"" "1")
(load-option 'format)
(list (format #f "~a ~s~%" "a" "b") (format "~A~~~n" 1) (format #f "~b ~o ~d ~x ~c" 5 8 1.5 255 #\a)) ; => ("a \"b\"\n" "1~\n" "101 10 1.5 ff a")
(format #f "~4a|~4@a|~2a|~va|~4d|~4@d|~1d|~3~" 'a 'b 'hello 3 'c 12 34 56) ; => "a   |   b|hello|c  |  12|34  |56|~~~"
(format #f "~2a|~2@a|~2s|~0c" 12345 12345 "text" #\a) ; => "12345|12345|\"text\"|a"
(format #f "a~\n    b~@\n  c") ; => "ab\nc"
(format #t "~a~%" '(1 "x")) ; => (1 x)
(call-with-output-string (lambda (port) (format port "~a" 1))) ; => "1"
(printf "~a and ~s~n" "x" "y") ; => x and "y"
(printf "partly ~a ~a" 1) ; error: printf: too few arguments
(format #f "" 1) ; error: format: too many arguments
(format #f "~5q") ; error: format: unknown escape: "~5q"
(format #f "~x" 'a) ; error: format: expected an exact number for ~x
(format 5 "x") ; error: must be an open textual output port

(pp '(a "b")) ; => (a "b")
(pp car) ; => #<procedure car>
(define (long-enough-to-break first-argument second-argument)
  (if (< first-argument second-argument) first-argument second-argument))
(pp long-enough-to-break)
; => (named-lambda (long-enough-to-break first-argument second-argument)
; =>   (if (< first-argument second-argument) first-argument second-argument))
;; Unlike the REPL, pp never cuts a value short.
(length (read (open-input-string (with-output-to-string (lambda () (pp (make-list 600 'twenty-characters-xx))))))) ; => 600

;; Clocks
(list (inexact? (real-time)) (exact-integer? (real-time-clock)) (inexact? (system-clock))) ; => (#t #t #t)
(let* ((before (real-time-clock)) (now (real-time)) (after (* 1000 (runtime)))) (<= before now after)) ; => #t
(< (abs (- (/ (current-milliseconds) 1000) (current-second))) 3600) ; => #t
