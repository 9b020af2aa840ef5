(import (scheme base) (srfi 133))
(define (after change . elements)
  (let ((v (list->vector elements)))
    (change v)
    v))
(define (double i n) (values n (* n 2)))

(list (vector-unfold - 3) (vector-unfold double 3 1)) ; => (#(0 -1 -2) #(1 2 4))
(vector-unfold-right double 3 1) ; => #(4 2 1)
(list (vector-reverse-copy #(1 2 3)) (vector-reverse-copy #(1 2 3) 0 2)) ; => (#(3 2 1) #(2 1))
(vector-concatenate '(#(1) #() #(2))) ; => #(1 2)
(vector-append-subvectors #(1 2 3) 1 3 #(4 5) 0 1) ; => #(2 3 4)
(list (vector-empty? #()) (vector-empty? #(1))) ; => (#t #f)
(list (vector= =) (vector= = #(1) #(1.0) #(1)) (vector= = #(1) #(1 2))) ; => (#t #t #f)

(list (vector-fold list 0 #(1 2)) (vector-fold + 0 #(1 2) #(3) #(4))) ; => (((0 1) 2) 8)
(vector-fold-right list 0 #(1 2 3) #(a b)) ; => ((0 2 b) 1 a)
(after (lambda (v) (vector-map! + v #(10 20 30))) 1 2) ; => #(11 22)
(list (vector-count odd? #(1 2 3)) (vector-count < #(1 5) #(2 2))) ; => (2 1)
(vector-cumulate - 10 #(1 2 3)) ; => #(9 7 4)

(list (vector-index odd? #(2 1 3)) (vector-index-right odd? #(2 1 3))) ; => (1 2)
(list (vector-skip = #(1 2) #(1)) (vector-skip-right odd? #(2 4 3))) ; => (#f 1)
(map (lambda (n) (vector-binary-search #(1 3 5 7) n -)) '(1 4 7)) ; => (0 #f 3)
(list (vector-any - #(1 2)) (vector-any odd? #())) ; => (-1 #f)
(list (vector-every - #(1 2)) (vector-every odd? #()) (vector-every odd? #(2 1))) ; => (-2 #t #f)
(call-with-values (lambda () (vector-partition odd? #(2 1 4 3))) list) ; => (#(1 3 2 4) 2)

(after (lambda (v) (vector-swap! v 0 2)) 1 2 3) ; => #(3 2 1)
(after (lambda (v) (vector-reverse! v 1)) 1 2 3) ; => #(1 3 2)
(after (lambda (v) (vector-reverse-copy! v 1 v 0 3)) 1 2 3 4) ; => #(1 3 2 1)
(after (lambda (v) (vector-unfold! double v 1 3 5)) 0 0 0 0) ; => #(0 5 10 0)
(after (lambda (v) (vector-unfold-right! - v 1 3)) 0 0 0 0) ; => #(0 -1 -2 0)
(list (reverse-vector->list #(1 2 3) 1) (reverse-list->vector '(1 2))) ; => ((3 2) #(2 1))

(vector-unfold (lambda (i seed) i) 1 0) ; error: vector-unfold
(vector-fold + 0 '(1)) ; error: vector-fold
(vector-swap! (vector 1) 0 1) ; error: vector-swap!
(vector-index-right = #(1) #(1 2)) ; error: vector-index-right
(vector-reverse-copy! (vector 1) 0 #(1 2)) ; error: vector-reverse-copy!
(vector-append-subvectors #(1) 0) ; error: vector-append-subvectors

;; A constant is refused in the name of the procedure that would change it.
(vector-swap! '#(1 2) 0 1) ; error: vector-swap!: argument 1 must be a mutable vector
(vector-unfold! - '#(1 2) 0 1) ; error: vector-unfold!: argument 2 must be a mutable vector
