;;; Writing to strings and bytevectors, and how values are printed.

(define out (open-output-string))
(write-char #\λ out)
(write-string "abcdé" out 3)
(write-string "abcde" out 1 2)
(newline out)
(display '("a" #\b |c d|) out)
(display out out)
(flush-output-port out)
(close-port out)
(get-output-string out) ; => "λdéb\n(a b c d)#<output-port>"
(write 1 out) ; error: the port is closed

(define bytes (open-output-bytevector))
(write-u8 1 bytes)
(write-bytevector #u8(2 3 4) bytes 1)
(get-output-bytevector bytes) ; => #u8(1 3 4)
(write-u8 256 bytes) ; error: a byte
(write-bytevector #u8(1) bytes 2) ; error: argument 3 is out of range
(write-char #\a bytes) ; error: textual output port
(get-output-string bytes) ; error: open-output-string

(define shared (read (open-input-string "(#0=(1) #0# . #0#)")))
(define ring (read (open-input-string "(0 . #0=(1 \"a\" . #0#))")))
(begin (write shared) (newline)) ; => ((1) (1) 1)
(begin (write-simple shared) (newline)) ; => ((1) (1) 1)
(begin (write-shared shared) (newline)) ; => (#0=(1) #0# . #0#)
(begin (display ring) (newline)) ; => (0 . #0=(1 a . #0#))
(print '(1 (2 "x") () #\a . 3) 5) ; => 12xa35
(print ring) ; => 0#0=(1 a . #0#)

(define-record-type <node> (node value next) node? (value node-value) (next node-next link!))
(define knot (node "a" #f))
(link! knot knot)
knot ; => #0=#<node value: "a" next: #0#>
(list node-value car if (if #f #f) (delay 1)) ; => (#<procedure node-value> #<procedure car> #<macro if> #<void> #<promise>)
(guard (e (#t e)) (error "dry" 1 "b")) ; => #<error "dry" 1 "b">

(write-dot (read (open-input-string "#0=(\"<a>\" . #(#0#))")))
; => digraph {
; =>   node [shape=record, height=0.3];
; =>   edge [dir=both, arrowtail=dot, tailclip=false];
; =>   n0 [label="\"\<a\>\"|<p1> "];
; =>   n0:p1:c -> n1;
; =>   n1 [label="#|<p0> "];
; =>   n1:p0:c -> n0;
; => }

; A large port holds its contents in several blocks.
(define (gathered open write get piece count)
  (let ((port (open)))
    (do ((i 0 (+ i 1))) ((= i count) (get port))
      (write piece port))))
(equal? (gathered open-output-string write-string get-output-string (make-string 30001 #\λ) 20)
        (make-string 600020 #\λ)) ; => #t
(equal? (gathered open-output-string write-string get-output-string (make-string 30001 #\a) 30)
        (make-string 900030 #\a)) ; => #t
(equal? (gathered open-output-bytevector write-bytevector get-output-bytevector (make-bytevector 30001 200) 30)
        (make-bytevector 900030 200)) ; => #t
