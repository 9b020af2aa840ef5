;;; apply, the mapping procedures and multiple values.

(map procedure? (list car (lambda () 0) 'car '(lambda () 0))) ; => (#t #t #f #f)

(list (apply list '()) (apply list 1 2 '(3)) (apply apply list '(1 (2)))) ; => (() (1 2 3) (1 2))
(apply + (make-list 1000 1)) ; => 1000
(apply (lambda (a b . more) (length more)) (make-list 1000 0)) ; => 998
(apply + 1) ; error: apply
(apply + '(1 . 2)) ; error: apply
(apply 'plus '(1)) ; error: procedure

(list (map - '()) (map - '(1 2)) (map list '(1 2 3) '(a b) '(x y z))) ; => (() (-1 -2) ((1 a x) (2 b y)))
(map * '(1 2 3) (circular-list 1 -1)) ; => (1 -2 3)
(vector-map cons #(1 2 3) #(a b)) ; => #((1 . a) (2 . b))
(string-map (lambda (a b) (if (char<? a b) a b)) "azλ" "mmmm") ; => "amm"
(map car 5) ; error: map
(vector-map car '(1)) ; error: vector-map
(string-map char->integer "a") ; error: string-map

(define (visits for-each . sequences)
  (let ((seen '()))
    (apply for-each (lambda items (set! seen (cons items seen))) sequences)
    (reverse seen)))
(visits for-each '(1 2 3) '(a b)) ; => ((1 a) (2 b))
(visits vector-for-each #(1 2)) ; => ((1) (2))
(visits string-for-each "ab" "xyz") ; => ((#\a #\x) (#\b #\y))

(call-with-values (lambda () (values 1 2 3)) vector) ; => #(1 2 3)
(call-with-values values list) ; => ()
(call-with-values (lambda () '(1 2)) list) ; => ((1 2))
(call-with-values (lambda () (apply values (iota 300))) +) ; => 44850
(+ 1 (values 2)) ; => 3
(call-with-values (lambda () (values 1 2)) (lambda (only) only)) ; error: but got 2
