(import (srfi 132))
(define (nearer? a b) (< (abs a) (abs b)))
(define (after change . elements)
  (let ((v (list->vector elements)))
    (change v)
    v))

(list (list-sorted? < '()) (list-sorted? < '(1 1 2)) (list-sorted? < '(2 1))) ; => (#t #t #f)
(list (vector-sorted? < #(3 1 2)) (vector-sorted? < #(3 1 2 0) 1 3)) ; => (#f #t)
(list (list-sort < '(2 3 1)) (list-sort! < (list 2 1))) ; => ((1 2 3) (1 2))
(list-stable-sort nearer? '(2 1 -2 -1)) ; => (1 -1 2 -2)
(list-stable-sort! nearer? (list -1 1 0)) ; => (0 -1 1)
(list (vector-sort < #(4 3 2 1) 1) (vector-stable-sort nearer? #(1 -1 0))) ; => (#(1 2 3) #(0 1 -1))
(after (lambda (v) (vector-sort! < v 1 3)) 4 3 2 1) ; => #(4 2 3 1)
(after (lambda (v) (vector-stable-sort! nearer? v)) 1 -1 0) ; => #(0 1 -1)

(list-merge nearer? '(1 3) '(-1 2 -3 4)) ; => (1 -1 2 3 -3 4)
(list-merge! nearer? (list 1 3 5) (list 0 -3)) ; => (0 1 3 -3 5)
(list (vector-merge < #(1 4) #(2 3)) (vector-merge < #(1 4) #(2 3) 0 1 1)) ; => (#(1 2 3 4) #(1 3))
(after (lambda (v) (vector-merge! < v #(9 2) #(1) 1 1)) 0 0 0 0) ; => #(0 1 2 0)

(list-delete-neighbor-dups = '(1 1.0 2 2 1)) ; => (1 2 1)
(list-delete-neighbor-dups! = (list 1 1 1 2 2)) ; => (1 2)
(vector-delete-neighbor-dups = #(0 1 1 2) 1) ; => #(1 2)
(let* ((v (vector 0 0 1 1 2)) (end (vector-delete-neighbor-dups! = v 2))) (list end v)) ; => (4 #(0 0 1 2 2))

(map (lambda (v) (vector-find-median < v 'none)) '(#() #(5 1 3) #(4 1 9 2))) ; => (none 3 3)
(vector-find-median < #(4 1 9 2) #f list) ; => (2 4)
(let* ((v (vector 2 1)) (median (vector-find-median! < v #f))) (list median v)) ; => (3/2 #(1 2))
(map (lambda (k) (vector-select! < (vector 0 7 3 7 5) k 1)) '(0 1 2 3)) ; => (3 5 7 7)
(vector-sort < (after (lambda (v) (vector-separate! < v 2)) 5 4 1 3 2) 0 2) ; => #(1 2)

(list-sort '(1) <) ; error: list-sort
(vector-sort! < (vector 1) 0 2) ; error: vector-sort!
(vector-merge! < (vector 0) #(1) #(2)) ; error: vector-merge!
(vector-select! < (vector 1) 1) ; error: vector-select!

;; A call that is refused names itself, and changes nothing.
(vector-sort! < '#(2 1)) ; error: vector-sort!: argument 2 must be a mutable vector
(define words (vector "b" "a"))
(vector-find-median! string<? words #f) ; error: vector-find-median!
words ; => #("b" "a")
