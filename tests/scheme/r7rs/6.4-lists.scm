(define ring (list 1 2))
(set-cdr! (cdr ring) ring)

;; Pairs
(list (cons 1 2) (car '(1 2)) (cdr '(1 2)) (pair? '()) (null? '())) ; => ((1 . 2) 1 (2) #f #t)
(list (cadr '(1 2)) (cdar '((1 . 2))) (caadr '(1 (2))) (cadddr '(1 2 3 4))) ; => (2 2 2 4)
(car '()) ; error: car: argument 1 must be a pair
(caddr '(1 2)) ; error: caddr: argument 1 must be a pair whose cddr is a pair

;; Whole lists
(list (list? '()) (list? '(1)) (list? '(1 . 2)) (list? ring)) ; => (#t #t #f #f)
(list (make-list 2 'a) (length '(1 2 3)) (reverse '(1 (2 3) 4))) ; => ((a a) 3 (4 (2 3) 1))
(list (append) (append 1) (append '() 1) (append '(1) '() '(2) 3)) ; => (() 1 1 (1 2 . 3))
(eq? ring (cdr (append '(0) ring))) ; => #t
(list (list-copy '(1 2)) (list-copy '(1 . 2)) (list-copy 1)) ; => ((1 2) (1 . 2) 1)
(length ring) ; error: length: argument 1 must be a proper list
(reverse '(1 . 2)) ; error: reverse
(append '(1) ring '(2)) ; error: append: argument 2
(list-copy ring) ; error: list-copy
(make-list -1) ; error: make-list

;; Indices
(list (list-tail '(1 2) 2) (list-ref '(a b) 1) (list-ref ring 1001)) ; => (() b 2)
(define letters (list 'a 'b))
(list-set! letters 1 'c)
letters ; => (a c)
(list-ref '(a b) 2) ; error: list-ref: argument 2 is out of range
(list-tail '(a b) (expt 10 30)) ; error: list-tail: argument 2 is out of range

;; Searching
(list (memq 'b '(a b c)) (memq 'z '(a)) (memv 1/2 '(1 1/2)) (memq 2 '(2 . 3))) ; => ((b c) #f (1/2) (2 . 3))
(list (assq 'b '((a 1) (b 2))) (assv 2.0 '((2 . a))) (assq 'a '((a) 1))) ; => ((b 2) #f (a))
(list (member "b" '("a" "b")) (member 2.0 '(1 2 3) =) (member 2 '(1 2 3) <)) ; => (("b") (2 3) (3))
(list (assoc '(a) '(((a) . 1))) (assoc 2.0 '((1 . a) (2 . b)) =)) ; => (((a) . 1) (2 . b))
(memq 3 ring) ; error: memq: argument 2
(member 3 ring) ; error: member: argument 2
(member 3 ring =) ; error: member: argument 2
(assq 'b '((a) 1)) ; error: assq: argument 2 must be a list of pairs
(assoc 1 '(1) =) ; error: assoc: argument 2 must be a list of pairs

;; Mapping
(list (map - '(1 2)) (map + '(1 2 3) ring) (map + '(1 2) '(3 4 5) ring)) ; => ((-1 -2) (2 4 4) (5 8))
(let ((seen '())) (for-each (lambda (a b) (set! seen (cons b seen))) '(a b c) ring) seen) ; => (1 2 1)
(map - ring) ; error: map: argument 2
(for-each + ring ring) ; error: for-each: argument 2
(map + '(1) '(1 . 2)) ; error: map: argument 3
(map 1 '()) ; error: map: argument 1
(list ((compose) 1) ((compose - +) 1 2) ((compose list floor/) 7 2)) ; => (1 -3 (3 1))
