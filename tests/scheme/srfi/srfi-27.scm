(import (srfi 27))
(define (draws source) (map (random-source-make-integers source) '(1000000 1000000 1000000)))
(define (seeded i j)
  (let ((source (make-random-source)))
    (random-source-pseudo-randomize! source i j)
    source))

(list (random-source? default-random-source) (random-source? 5)) ; => (#t #f)
(random-integer 1) ; => 0
(< (expt 2 64) (random-integer (expt 2 128)) (expt 2 128)) ; => #t
(let ((x (random-real))) (and (inexact? x) (< 0 x 1))) ; => #t
(equal? (draws (make-random-source)) (draws (make-random-source))) ; => #t
(equal? (draws (seeded 1 2)) (draws (seeded 1 2))) ; => #t
(equal? (draws (seeded 1 2)) (draws (seeded 2 1))) ; => #f

(define s (make-random-source))
(random-source-randomize! s)
(define state (random-source-state-ref s))
(define before (draws s))
(equal? before (draws (make-random-source))) ; => #f
(random-source-state-set! s state)
(equal? before (draws s)) ; => #t
((random-source-make-reals s 1/2)) ; => 1/2
(< 0 ((random-source-make-reals s)) 1) ; => #t
(< 0 ((random-source-make-reals s 1e-30)) 1) ; => #t

(random-integer 0) ; error: random-integer
(random-source-state-set! s '(1 2)) ; error: random-source-state-set!
(random-source-make-reals s 1) ; error: random-source-make-reals
(random-source-pseudo-randomize! s -1 0) ; error: random-source-pseudo-randomize!
