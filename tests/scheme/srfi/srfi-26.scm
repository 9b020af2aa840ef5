(import (srfi 26))
((cut list)) ; => ()
((cut list <> 2 <>) 1 3) ; => (1 2 3)
((cut <> 1 <...>) + 2 3) ; => 6
((cute list 1 <> 3 <...>) 2 4 5) ; => (1 2 3 4 5)
(define n 0)
(define (next!) (set! n (+ n 1)) n)
(let ((f (cut list (next!)))) (f) (f)) ; => (2)
(let ((f (cute list (next!) 0))) (f) (f)) ; => (3 0)
(cut list <...> 1) ; error: cut
