(import (srfi 158))
(define (all . generators) (map generator->list generators))
(define (from n) (make-range-generator n))

;; Constructors
(all (generator) (generator 1 2) (gtake (circular-generator 'a 'b) 3) (list->generator '(x))) ; => (() (1 2) (a b a) (x))
(all (make-iota-generator 3 8 2) (make-iota-generator 2.0) (make-iota-generator 2 1 0.5) (make-range-generator 3 8 2)) ; => ((8 10 12) (0 1) (1.0 1.5) (3 5 7))
(generator-count number? (make-range-generator 0 1 0.1)) ; => 10
(all (vector->generator '#(a b c d) 1 3) (reverse-vector->generator '#(a b c d) 1) (string->generator "aλ") (bytevector->generator (bytevector 1 2) 1)) ; => ((b c) (d c b) (#\a #\λ) (2))
(let ((g (make-coroutine-generator (lambda (yield) (yield 1) (yield 2) 'ignored)))) (let* ((a (g)) (b (g)) (c (g))) (list a b c (g)))) ; => (1 2 #<eof> #<eof>)
(all (make-for-each-generator string-for-each "ab") (make-unfold-generator (lambda (n) (> n 2)) - 1+ 0)) ; => ((#\a #\b) (0 -1 -2))
(vector->generator '#(a) 2) ; error: vector->generator: start and end are out of range

;; Operations
(all (gcons* 'a 'b (generator 1)) (gappend) (gappend (generator 1) (generator) (generator 2)) (gflatten (generator '(1 2) '() '(3)))) ; => ((a b 1) () (1 2) (1 2 3))
(all (ggroup (generator 1 2 3) 2) (ggroup (generator 1 2 3) 2 0)) ; => (((1 2) (3)) ((1 2) (3 0)))
(generator->list (gmerge (lambda (a b) (< (car a) (car b))) (generator '(1 a) '(3 a)) (generator '(1 b)) (generator '(1 c) '(2 c)))) ; => ((1 a) (1 b) (1 c) (2 c) (3 a))
(all (gmap - (generator 1)) (gmap cons (from 0) (generator 'a 'b)) (gcombine (lambda (x sum) (values (+ x sum) (+ x sum))) 0 (generator 1 2 3))) ; => ((-1) ((0 . a) (1 . b)) (1 3 6))
(all (gtake (gfilter odd? (from 0)) 2) (gremove odd? (generator 1 2)) (gstate-filter (lambda (x keep?) (values keep? (not keep?))) #t (generator 1 2 3))) ; => ((1 3) (2) (1 3))
(all (gtake (generator 1) 3 0) (gdrop (generator 1 2 3) 2) (gtake-while odd? (generator 1 2 3)) (gdrop-while odd? (generator 1 2 3))) ; => ((1 0 0) (3) (1) (2 3))
(all (gdelete 2 (generator 1 2 3)) (gdelete 2 (generator 1 2 3) <) (gdelete-neighbor-dups (generator 'a 'a 'b 'a))) ; => ((1 3) (1 2) (a b a))
(all (gindex (from 10) (generator 0 2)) (gselect (from 0) (generator #t #f #t))) ; => ((10 12) (0 2))
(all (gindex (from 0) (generator 1 1))) ; error: gindex: expected rising indices

;; Consumers take no more than they need.
(let* ((g (from 0)) (a (generator->list g 2)) (b (generator->reverse-list g 2)) (c (generator->vector g 1))) (list a b c (g))) ; => ((0 1) (3 2) #(4) 5)
(let* ((v (make-vector 3 '-)) (g (from 0)) (count (generator->vector! v 1 g))) (list count v (g))) ; => (2 #(- 0 1) 2)
(list (generator->string (generator #\a #\b)) (generator-fold cons* 'z (generator 1 2) (from 5)) (generator-map->list + (generator 1 2) (from 10))) ; => ("ab" (2 6 1 5 . z) (11 13))
(with-output-to-string (lambda () (generator-for-each display (generator 1 2)))) ; => "12"
(list (generator-find even? (from 1)) (generator-find even? (generator 1)) (generator-any (lambda (n) (and (> n 1) (- n))) (from 0))) ; => (2 #f -2)
(list (generator-every values (generator)) (generator-every - (generator 1 2)) (generator-every even? (from 0)) (generator-unfold (generator 1 2) unfold)) ; => (#t -2 #f (1 2))

;; Accumulators
(define (feed accumulator . items) (for-each accumulator items) (accumulator (eof-object)))
(map (lambda (make) (feed (make) 2 3))
     (list count-accumulator list-accumulator reverse-list-accumulator vector-accumulator reverse-vector-accumulator
           bytevector-accumulator sum-accumulator product-accumulator)) ; => (2 (2 3) (3 2) #(2 3) #(3 2) #u8(2 3) 5 6)
(list (feed (string-accumulator) #\a) (feed (vector-accumulator! (vector 0 0) 1) 'x) (feed (bytevector-accumulator! (bytevector 0 0) 0) 7) (feed (make-accumulator max 0 -) 4 2)) ; => ("a" #(0 x) #u8(7 0) -4)
