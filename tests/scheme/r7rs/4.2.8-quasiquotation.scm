;;; quasiquote.

(define n 2)
(define xs '(a b))
(list `n `,n `() `"s") ; => (n 2 () "s")
`(n ,n (deep (,(+ n 1)))) ; => (n 2 (deep (3)))
`(,@xs ,@'() - ,@xs) ; => (a b - a b)
`(1 . ,n) ; => (1 . 2)
`(,@xs . end) ; => (a b . end)
`(,@xs . ,xs) ; => (a b a b)
`#(n ,n ,@xs (,n) #(,n)) ; => #(n 2 a b (2) #(2))
`(',n) ; => ((quote 2))
(quasiquote (1 (unquote n) (unquote-splicing xs))) ; => (1 2 a b)

;; Only what is unquoted as often as it is quasiquoted is evaluated.
(equal? ``(,n ,,n) '`(,n ,2)) ; => #t
(equal? ``(,@(f ,@xs)) '`(,@(f a b))) ; => #t
(equal? ```,,,n '``,,2) ; => #t
`(1 ,`(2 ,n)) ; => (1 (2 2))

(let ((made `(,@xs 0))) (set-car! made 'z) xs) ; => (a b)
(let ((cons #f) (list #f) (append #f) (list->vector #f)) `(,n ,@xs #(,@xs))) ; => (2 a b #(a b))
(let ((unquote 0)) `(,n)) ; => ((unquote n))

(list ,n) ; error: unquote
`,@xs ; error: unquote-splicing
(guard (e (#t 'refused)) `(,@n 1)) ; => refused
