;; Variables, literals and structure
(define classify
  (match-lambda
    (() 'empty) (0 'zero) (1.5 'float) (#\a 'char) (#f 'false) ("text" 'string) ('name 'symbol) ('(1 #(2)) 'datum)
    ((a) (list 'one a)) ((a _ . rest) (list a rest)) (#() 'no-slots) (#(a b) (list b a)) (other (list 'other other))))
(map classify (list '() 0 1.5 #\a #f (string-copy "text") 'name '(1 #(2)))) ; => (empty zero float char false string symbol datum)
(map classify '((x) (1 2 . 3) #() #(1 2) #(1) 0.0)) ; => ((one x) (1 3) no-slots (2 1) (other #(1)) (other 0.0))
(map (match-lambda ((a a) 'same) (_ 'different)) '(((1) (1)) (1 2))) ; => (same different)
(match 1 (x (define y 2) (+ x y))) ; => 3
(let ((count 0)) (match (begin (set! count (+ count 1)) 5) (1 'no) (2 'no) (_ count))) ; => 1

;; Repetition
(match '(let ((a 1) (b 2)) x y) (('let ((names inits) ...) body ...) (list names inits body))) ; => ((a b) (1 2) (x y))
(match '(1 2 3 4) ((a b ___ c d) (list a b c d))) ; => (1 (2) 3 4)
(match '(1 2 . 3) ((a ...) 'proper) ((a ... . end) (list a end))) ; => ((1 2) 3)
(match '((1 2) () (3)) (((x ...) ...) x)) ; => ((1 2) () (3))
(match '#(1 (a . 2) (b . 3) 4) (#(first (keys . values) ... last) (list first keys values last))) ; => (1 (a b) (2 3) 4)
(map (match-lambda ((x ..1) x) (_ 'none)) '(() (1))) ; => (none (1))
(map (match-lambda ((x =.. 2) 'two) ((x *.. 1 3 y) x) (_ 'no)) '((1) (1 2) (1 2 3) (1 2 3 4 5))) ; => (no two (1 2) no)
(match (circular-list 1 2) ((x ...) 'list) ((x ... y) 'list) (_ 'ring)) ; => ring
(map (match-lambda ((k (k v) ...) v) (_ 'no)) '((a (a 1) (a 2)) (a (a 1) (b 2)))) ; => ((1 2) no)
(map (match-lambda (((x ...) (x ...)) x) (_ 'no)) '(((1 2) (1 2)) ((1 2) (1 3)))) ; => ((1 2) no)
(match (iota 100) (((? number? n) ...) (length n))) ; => 100

;; Operators
(map (match-lambda ((? symbol?) 'symbol) ((? odd? n) n) ((and n (not 2 4)) (- n)) (_ 'small)) '(a 3 6 4)) ; => (symbol 3 -6 small)
(map (match-lambda ((or ('add x y) ('neg x)) (list x y)) ((or) 'never) (_ 'no)) '((add 1 2) (neg 1) (sub))) ; => ((1 2) (1 #f) no)
(match '(1 2 3) ((= length n) n)) ; => 3
(match '(2 5) ((low (? (lambda (n) (> n low)) high)) high)) ; => 5
(match '(1 2 3) ((a . (? list? rest)) rest)) ; => (2 3)
(match '(if a b c) (`(if ,test ,@arms) (list test arms))) ; => (a (b c))
(match '(a 1 2 z) (`(a ,@(? number? n) z) n)) ; => (1 2)
(match '(a . 1) (`(a . ,rest) rest)) ; => 1
(match '(1 `(b ,(c 2))) (`(1 `(b ,(c ,x))) x)) ; => 2
(let ((data (list 1 (vector 2)))) (match data (((get! first) #((set! store!))) (store! 'new) (set-car! data 0) (list (first) data)))) ; => (0 (0 #(new)))
(match '(html (head) (body (p "a") (div (a "link")))) ((path *** ('a text)) (list path text))) ; => ((html body div) "link")
(match '(x (y 1)) (('x *** 1) 'found) (_ 'missing)) ; => missing
(map (lambda (n) (match n (x (=> next) (if (odd? x) (next) 'even)) (_ 'odd))) '(1 2)) ; => (odd even)

;; Records
(define-record-type point (make-point x y) point? (x point-x) (y point-y set-point-y!))
(define-structure size width height)
(map (match-lambda (($ point 0) 'on-axis) (($ point x y) (+ x y)) (($ make-size w h) (* w h)) (_ 'no))
     (list (make-point 0 1) (make-point 1 2) (make-size 2 3) 7)) ; => (on-axis 3 6 no)
(let ((p (make-point 1 2))) (match p ((@ point (y (set! move!)) (x x)) (move! x) (point-y p)))) ; => 1
(match (make-point 1 2) (($ point a b c) c)) ; error: match: a record of type point has no field 2
(match 1 (($ car) 1)) ; error: match: expected a record type

;; The other forms
((match-lambda* ((a) a) ((a b) (+ a b))) 1 2) ; => 3
(let ((a 1)) (match-let (((a b) '(2 3)) (c a)) (list a b c))) ; => (2 3 1)
(match-let* (((a b) '(2 3)) (#(a) (vector (* a b)))) a) ; => 6
(match-let loop (((head . tail) '(1 2 3)) (sum 0)) (if (null? tail) (+ head sum) (loop tail (+ head sum)))) ; => 6
(match-letrec (((e?) (list (lambda (n) (or (= n 0) (o? (- n 1)))))) (#(o?) (vector (lambda (n) (and (> n 0) (e? (- n 1))))))) (e? 10)) ; => #t

;; Hygiene, tail calls, and the names of the library
(let ((car cdr) (if list) (value 1) (part 2)) (match '((3)) (((x)) (if value part x)))) ; => (1 2 3)
(define-syntax second-of (syntax-rules () ((_ e x) (match e (('tag y x) (list y x))))))
(second-of '(tag 1 2) y) ; => (1 2)
(let loop ((n 100)) (match n (0 'done) ((or (? odd?) _) (loop (- n 1))))) ; => done
(import (prefix (ice-9 match) guile:) (prefix (chibi match) chibi:) (prefix (eva match) eva:))
(guile:match '(1) ((x) (chibi:match x (1 (eva:match-let ((y x)) y))))) ; => 1

;; Errors
(match '(1 2) ((a) a)) ; error: match: no pattern matches (1 2)
(match-let (((a) 5)) a) ; error: match-let: no pattern matches 5
(match '(1) ((a ... b ...) a)) ; error: at most one repetition
(match '(1) ((... a) a)) ; error: a pattern to repeat
(match 1 (x)) ; error: expected (pattern body ...)
(match 1 ((set! x) x)) ; error: a pair, a vector or a record around
(eval (list 'match 1 (list (circular-list '_ '_) 1)) (interaction-environment)) ; error: not circular
