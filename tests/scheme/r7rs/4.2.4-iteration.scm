;;; begin, do and named let.

(begin 1 2 3) ; => 3
(list (begin (values) (values 1 2) 'last)) ; => (last)

(do ((n 1 (* n 2)) (seen '() (cons n seen))) ((> n 9) 'ignored seen)) ; => (8 4 2 1)
(do ((a 1 b) (b 2 a) (i 0 (+ i 1))) ((= i 3) (list a b))) ; => (2 1)
(do ((text (make-string 3 #\-)) (i 0 (+ i 2))) ((> i 2) text) (string-set! text i #\o)) ; => "o-o"
(do ((i 0)) ((= i 4) i) (set! i (+ i 2))) ; => 4
(do () (#t 'at-once) (car '())) ; => at-once
(let ((i 7)) (do ((i 0 (+ i 1)) (j i)) ((= i 1) j))) ; => 7
(do ((i 0 1 2)) (#t)) ; error: do
(do ((i 0))) ; error: do

;; Each turn has its own variables, even those that are assigned.
(define (run-all thunks) (map (lambda (thunk) (thunk)) thunks))
(do ((i 0 (+ i 1)) (made '() (cons (lambda () i) made))) ((= i 3) (run-all made))) ; => (2 1 0)
(let loop ((i 0) (made '()))
  (if (< i 4)
      (let ((get (lambda () i))) (set! i (+ i 1)) (loop (+ i 1) (cons get made)))
      (run-all made))) ; => (3 1)

(let rotate ((a 1) (b 2) (c 3) (n 4)) (if (= n 0) (list a b c) (rotate b c a (- n 1)))) ; => (2 3 1)
(let depth ((tree '(a (b (c)) d))) (if (pair? tree) (+ 1 (apply max (map depth tree))) 0)) ; => 3
(let rows ((i 0) (cells '()))
  (if (= i 3)
      cells
      (let columns ((j 0) (cells cells))
        (if (= j i) (rows (+ i 1) cells) (columns (+ j 1) (cons (list i j) cells)))))) ; => ((2 1) (2 0) (1 0))
(+ 1 (let loop ((i 0)) (if (< i 3) (loop (+ i 1)) i))) ; => 4
(let - ((n (- 5))) n) ; => -5
(let same ((same 1)) same) ; => 1
(procedure? (let self () self)) ; => #t
(let loop ((n 0)) (if (= n 0) (begin (set! loop list) (loop 1)) 'old)) ; => (1)
(let loop ((n 0)) (if (= n 0) (loop) n)) ; error: loop
