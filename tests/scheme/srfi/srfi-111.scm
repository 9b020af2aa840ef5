(import (srfi 111))
(define b (box 1))
(list (box? b) (box? (vector 1)) (eqv? b (box 1))) ; => (#t #f #f)
(set-box! b 2)
(unbox b) ; => 2
(unbox 5) ; error: unbox
(set-box! 5 1) ; error: set-box!
