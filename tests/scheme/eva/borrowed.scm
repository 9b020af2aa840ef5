(pretty-print '(a "b")) ; => (a "b")
(call-with-input-string "(1 2) 3" read) ; => (1 2)
(with-input-from-string "one\ntwo" (lambda () (read-line) (read-line))) ; => "two"
(list-sort (lambda (a b) (< (car a) (car b))) '((2 a) (1 b) (2 c))) ; => ((1 b) (2 a) (2 c))
(let ((items (list 3 1 2)) (slots (vector 2 1))) (sort! items <) (sort! slots <) (list items slots)) ; => ((1 2 3) #(1 2))
(sort! '#(2 1) <) ; error: sort!: argument 1 must be a mutable vector
(list (1- 5) (ash 1 70) (ash -8 -1) (map exact-rational? '(1/2 0.5 a))) ; => (4 1180591620717411303424 -4 (#t #f #f))
(fold-left list 'start '(1 2 3) '(a b)) ; => ((start 1 a) 2 b)
(fold-left + 0 '(1) 2) ; error: fold-left: argument 4
(define (options . given) (let-optionals* given ((a 1) (b (+ a 1)) . rest) (list a b rest)))
(list (options) (options 5) (options 5 0 9)) ; => ((1 2 ()) (5 6 ()) (5 0 (9)))

;; Decimals
(format #f "~,2f ~,0f ~,3f ~,2f ~,1f" 3.14159 2.5 1/3 -0.004 1e21) ; => "3.14 2. 0.333 -0.00 1000000000000000000000.0"
(format #f "[~7,2f][~7,2@f][~2,2f][~v,vf]" 1.5 1.5 123.456 5 1 2) ; => "[   1.50][1.50   ][123.46][  2.0]"
(format #f "~f ~f ~f ~,2f" 0.1 1e-7 3 +inf.0) ; => "0.1 0.0000001 3.0 +inf.0"
(format #f "~e ~,2e ~,2e ~e ~,1e" 1234.5 0.00012345 9.999 0 -1/20) ; => "1.2345E+3 1.23E-4 1.00E+1 0.0E+0 -5.0E-2"
(format #f "~,2f" 'a) ; error: expected a real number for ~f
(format #f "~,2a" 1) ; error: unknown escape: "~,2a"
