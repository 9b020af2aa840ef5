;;; The procedures and forms of (eva) and (eva classic).

(print "a" #\b 'c '(1 ("two" (3))) 4.5) ; => abc1two34.5
(begin (display "end") (print)) ; => end

(list ((compose) 1) ((compose -) 1) ((compose list - +) 1 2)) ; => (1 -1 (-3))
((compose list floor/) 7 2) ; => (3 1)

(let ((name (gensym)))
  (list (symbol? name) (eq? name (gensym)) (eq? name (string->symbol (symbol->string name))))) ; => (#t #f #f)

(begin (assert (= 1 1)) 'held) ; => held
(assert (= 1 2)) ; error: assert

(list (exact->inexact 1/4) (inexact->exact .25)) ; => (0.25 1/4)

(error 'pump 42 "dry") ; error: pump
(guard (e (#t (error-object-irritants e))) (error '(not a string) 1 2)) ; => (1 2)

(define made 0)
(define (from n) (set! made (+ made 1)) (cons-stream n (from (+ n 1))))
(define naturals (from 0))
(list (stream-car naturals) made) ; => (0 1)
(list (stream-car (stream-cdr naturals)) (stream-car (stream-cdr naturals)) made) ; => (1 1 2)
(map stream-pair? (list naturals the-empty-stream '(1 . 2))) ; => (#t #f #f)
(map stream-null? (list naturals the-empty-stream)) ; => (#f #t)
(stream-cdr 5) ; error: stream-cdr

(eval '(macro? macro?) (environment '(eva))) ; => #f
(eval 'macro (environment '(scheme base))) ; error: macro

(define (save name text) (call-with-output-file name (lambda (port) (write-string text port))))
(save "bare" "(define from-file 'as-given)")
(save "bare.scm" "(define from-file 'shadowed)")
(save "named.scm" "(define from-file 'with-extension)")
(begin (load "bare") from-file) ; => as-given
(begin (load "named") from-file) ; => with-extension

(import (eva classic))
(begin (write "one") (write 'two)) ; => "one"
; => two
