;;; Files, the environment, the clock and random numbers.

(close-port (open-output-file "a.txt"))
(file-exists? "a.txt") ; => #t
(delete-file "a.txt")
(file-exists? "a.txt") ; => #f
(delete-file "a.txt") ; error: no such file

(list? (command-line)) ; => #t
(get-environment-variable "no=such\x0;name") ; => #f
(equal? (get-environment-variable "PATH") (cdr (assoc "PATH" (get-environment-variables)))) ; => #t

(list (inexact? (current-second)) (inexact? (runtime)) (exact? (jiffies-per-second))) ; => (#t #t #t)
(<= (current-jiffy) (current-jiffy)) ; => #t

(random 1) ; => 0
(< -1 (random 100000000000000000000000) 100000000000000000000000) ; => #t
(let ((x (random 0.5))) (and (inexact? x) (<= 0 x) (< x 0.5))) ; => #t
(random 0) ; error: positive
