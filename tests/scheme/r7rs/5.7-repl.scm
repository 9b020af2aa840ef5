;;; What the REPL prints, and how it goes on.

1 "two" ; => 1
; => "two"
(values 'a 'b) ; => a
; => b
(values)
(define kept 1)
(begin (set! kept 2) (raise 'stop) (set! kept 3)) ; error: stop
kept ; => 2

;; A continuation of an earlier form prints that form's value again, and then reads on.
(define again #f)
(* 2 (call/cc (lambda (k) (set! again k) 1))) ; => 2
(again 21) ; => 42
'next ; => next
