;; args: --dialect scheme --fold-case
;;; Names are folded as they are read.

(DEFINE (Twice N) (* 2 n))
(TWICE 4) ; => 8
'(Mixed ΣΟΦΙΑ Straße) ; => (mixed σοφια strasse)
(list "Text" #\A #\SPACE (symbol->string '|Bars|)) ; => ("Text" #\A #\space "Bars")
(eq? 'abc (string->symbol "ABC")) ; => #f
(string->symbol "ABC") ; => |ABC|
(IMPORT (PREFIX (SCHEME CHAR) C:))
(c:Char-Upcase #\a) ; => #\A

(call-with-output-file "upper.scm" (lambda (port) (write-string "(DEFINE LOADED 'YES)" port)))
(load "upper.scm")
loaded ; => yes

#!no-fold-case
(eq? 'a 'A) ; => #f
#!fold-case
(eq? 'a 'A) ; => #t
