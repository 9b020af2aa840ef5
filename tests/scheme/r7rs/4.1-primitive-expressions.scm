;;; Literals, calls, lambda, if, set! and include.

(list 'x '(x . y) '#(x "y") ''x) ; => (x (x . y) #(x "y") (quote x))
(list 7 "s" #\c #t #(a (b)) #u8(9)) ; => (7 "s" #\c #t #(a (b)) #u8(9))
(define (constant) '(a b))
(eq? (constant) (constant)) ; => #t
(quote) ; error: quote
(quote a b) ; error: quote

((car (list max min)) 4 9) ; => 9
("text" 1) ; error: expected a procedure
(+ 1 . 2) ; error: proper list

((lambda () 1 2 3)) ; => 3
((lambda all all)) ; => ()
((lambda (a . more) (list a more)) 1) ; => (1 ())
((lambda (a b . more) (list more b a)) 1 2 3 4) ; => ((3 4) 2 1)
(let ((given (list 1 2))) (eq? given (apply (lambda all all) given))) ; => #f
(define (two a b) a)
(two 1) ; error: two
(two 1 2 3) ; error: but got 3
((lambda (a b . more) a) 1) ; error: but got 1
(lambda (x)) ; error: lambda
(lambda (x 1) x) ; error: lambda
(lambda (twice twice) 0) ; error: twice

(list (if 0 'yes 'no) (if #f 'yes 'no) (if 1 'yes)) ; => (yes no yes)
(if #t 'safe (car '())) ; => safe
(if) ; error: if
(if 1 2 3 4) ; error: if

(define total 1)
(set! total (+ total 1))
(let ((total 10)) (set! total 11) total) ; => 11
total ; => 2
(let* ((x 1) (get (lambda () x))) (set! x 2) (get)) ; => 2
((lambda all (set! all (cdr all)) all) 1 2) ; => (2)
(set! never-defined 1) ; error: never-defined
(set! 5 1) ; error: set!

(define (save name text) (call-with-output-file name (lambda (port) (write-string text port))))
(save "first.scm" "(define side 3) (define Mixed 'Case)")
(save "second.scm" "(* side side)")
(save "upper.scm" "(LIST 'Folded \"Kept\")")
(let () (include "first.scm" "second.scm")) ; => 9
side ; error: side
(include "first.scm")
Mixed ; => Case
(let ((side 5)) (+ 1 (include "second.scm"))) ; => 26
(include-ci "upper.scm") ; => (folded "Kept")
(include "absent.scm") ; error: absent.scm
