(import (srfi 2))
(and-let* ()) ; => #t
(and-let* () 1 2) ; => 2
(and-let* ((x 1) (x (+ x 1)))) ; => 2
(and-let* (((+ 1 2)))) ; => 3
(let ((x 4)) (and-let* (x))) ; => 4
(let ((x #f)) (and-let* (x ((car x))) 'unreached)) ; => #f
(and-let* ((entry (assq 'a '((a . 5)))) ((odd? (cdr entry)))) (define n (cdr entry)) n) ; => 5
(and-let* ((x 1 2)) x) ; error: and-let*
