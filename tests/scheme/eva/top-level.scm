;;; What both dialects add to R7RS.

;; The standard libraries, SRFI 1, SRFI 69 and sort need no import.
(list (char-upcase #\a) (caddr '(1 2 3)) (exact (sqrt 4.)) (fold + 0 (iota 4))) ; => (#\A 3 2 6)
(sort (hash-table-keys (alist->hash-table '((2 . b) (1 . a)))) <) ; => (1 2)
(/ 7 2) ; => 7/2

() ; => ()
(list (if () 1 0) (if (begin) 1 0) (if false 1 0) true) ; => (1 1 0 #t)

(define nothing)
nothing
(list nothing (begin) (if #f #f) (set! nothing 1)) ; => (#<void> #<void> #<void> #<void>)
(let () (define local) (void? local)) ; => #t
(map void? (list (vector-set! (vector 0) 0 1) (for-each car '()) (cond (#f 1)) #f ())) ; => (#t #t #t #f #f)

(define log '())
(define (note x) (set! log (cons x log)) x)
(define (notes) (let ((all (reverse log))) (set! log '()) all))
((begin (note 'operator) list) (note 1) (note 2) (note 3)) ; => (1 2 3)
(notes) ; => (operator 1 2 3)
(let ((a (note 1)) (b (note 2))) (> (note 3) (note 4)) (cons (note 5) (note 6)) (notes)) ; => (1 2 3 4 5 6)
(let ((f list)) (f (begin (set! f vector) 1))) ; => (1)
(define (pick x) 'old)
(pick (set! pick (lambda (x) 'new))) ; => old
(let ((x 1)) (- x (begin (set! x 10) x) x)) ; => -19

(let () (note 1) (define a (note 2)) (note 3) (define b (note 4)) (notes)) ; => (1 2 3 4)

(let ([3k 3000] [1+ (lambda (n) (+ n 1))]) (1+ 3k)) ; => 3001
(let ((a 1) (A 2)) (list a A)) ; => (1 2)
