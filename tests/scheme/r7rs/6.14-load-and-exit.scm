;;; load, features and exit.

(define (save name text) (call-with-output-file name (lambda (port) (write-string text port))))

(save "macro.scm" "(define-syntax twice (syntax-rules () ((_ e) (* 2 e)))) (define four (twice 2))")
(load "macro.scm")
(twice four) ; => 8
(save "again.scm" "(set! four (+ four 1))")
(let ((four 0)) (load "again.scm" (interaction-environment)) four) ; => 0
four ; => 5

;; The forms before a fault have run.
(save "broken.scm" "(define before 1) (car before) (define after 2)")
(load "broken.scm") ; error: car
before ; => 1
after ; error: after
(save "unclosed.scm" "(list 1")
(guard (e (#t (read-error? e))) (load "unclosed.scm")) ; => #t
(guard (e (#t (file-error? e))) (load "absent.scm")) ; => #t

(lset<= eq? '(r7rs exact-closed exact-complex ratios full-unicode eva) (features)) ; => #t

;; No handler sees an exit, but it leaves each extent. The errors above also call for status 1.
(guard (e (#t (display "caught")))
  (dynamic-wind list (lambda () (exit #f)) (lambda () (display "left") (newline)))) ; => left
'unreached
