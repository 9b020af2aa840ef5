;;; cond, case, and, or, when, unless and cond-expand.

(define (size n) (cond ((< n 0) 'negative) ((memv n '(0 1))) ((assv n '((2 . two))) => cdr) (else 0 'many)))
(map size '(-1 1 2 3)) ; => (negative (1) two many)
(let ((n 0)) (cond ((begin (set! n (+ n 1)) n) => (lambda (v) (list v n))))) ; => (1 1)
(call-with-values (lambda () (cond (#t (values 1 2)))) list) ; => (1 2)
(cond (else 1) (#t 2)) ; error: else
(cond 5) ; error: cond

(define (kind x)
  (case x
    ((1 2 3) 'small)
    ((a #\a ()) 'mixed)
    ((2.5 100000000000000000000) => list)
    (() 'never)
    (else => vector)))
(map kind (list 2 'a #\a '() 2.5 (expt 10 20))) ; => (small mixed mixed mixed (2.5) (100000000000000000000))
(map kind (list 2.0 "a")) ; => (#(2.0) #("a"))
(case (list 1) (((1)) 'equal) (else 'not-eqv)) ; => not-eqv
(let ((n 0)) (case (begin (set! n (+ n 1)) n) ((5) 'five) ((6) 'six) (else n))) ; => 1
(case 'else ((else) 'datum) (else 'keyword)) ; => datum
(case 1 (1 'one)) ; error: case

(list (and) (and 1) (and 1 2) (and 1 #f (car '()))) ; => (#t 1 2 #f)
(list (or) (or #f) (or #f 2) (or #f 3 (car '()))) ; => (#f #f 2 3)
(let ((n 0)) (or (begin (set! n (+ n 1)) n) 'no)) ; => 1
(list (if (or (and #f 1) (not (and 1 #f))) 'a 'b) (if (and (or #f #f) 1) 'a 'b)) ; => (a b)

(list (when 1 'a 'b) (unless #f 'c 'd)) ; => (b d)
(when #f (car '()))
(unless 1 (car '()))

(cond-expand (no-such-feature 1) (r7rs 2) (else 3)) ; => 2
(cond-expand ((and) 1)) ; => 1
(cond-expand ((or) 1) (else 2)) ; => 2
(cond-expand ((and r7rs (not no-such-feature) (or no-such-feature ratios)) 'all)) ; => all
(cond-expand ((library (no such)) 1) ((library (scheme char)) 2)) ; => 2
(cond-expand (no-such-feature (if)) (else (define chosen 'else)))
chosen ; => else
(let () (cond-expand (r7rs (define a 1) (define b 2))) (+ a b)) ; => 3
(cond-expand ((nand a b) 1)) ; error: cond-expand
