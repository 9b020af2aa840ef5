(import (srfi 1))
(define-syntax all (syntax-rules () ((_ e) (call-with-values (lambda () e) list))))
(define ring (circular-list 1 2))
(define ten (iota 10 1))

;; Constructors and predicates
(xcons '(2) 1) ; => (1 2)
(list (cons* 1) (cons* 1 2) (cons* 1 2 3) (cons* 1 2 3 '(4))) ; => (1 (1 . 2) (1 2 . 3) (1 2 3 4))
(list-tabulate 3 -) ; => (0 -1 -2)
(list (iota 0) (iota 3) (iota 3 1.5 2)) ; => (() (0 1 2) (1.5 3.5 5.5))
(map proper-list? (list '() ring 5)) ; => (#t #f #f)
(map circular-list? (list ten (cons 0 ring) '(1 . 2))) ; => (#f #t #f)
(map dotted-list? (list ten ring '(1 . 2) 5)) ; => (#f #f #t #t)
(list (null-list? '()) (null-list? ring) (not-pair? 1)) ; => (#t #f #t)
(list (list= =) (list= = '(1) '(1.0) '(1)) (list= = '(1) '(1 2))) ; => (#t #t #f)
(iota -1) ; error: iota
(null-list? 5) ; error: null-list?

;; Selectors
(map (lambda (f) (f ten)) (list first second third fourth fifth)) ; => (1 2 3 4 5)
(map (lambda (f) (f ten)) (list sixth seventh eighth ninth tenth)) ; => (6 7 8 9 10)
(all (car+cdr '(1 . 2))) ; => (1 2)
(list (take ring 3) (drop '(1 2 . 3) 2)) ; => ((1 2 1) 3)
(list (take-right '(1 2 . 3) 1) (drop-right '(1 2 . 3) 1)) ; => ((2 . 3) (1))
(list (take! (iota 3) 2) (take! (iota 3) 0) (drop-right! (iota 3) 2)) ; => ((0 1) () (0))
(all (split-at '(1 2 3) 1)) ; => ((1) (2 3))
(all (split-at! (iota 3) 2)) ; => ((0 1) (2))
(list (last ten) (last-pair '(1 2 . 3))) ; => (10 (2 . 3))
(third '(1 2)) ; error: third
(take '(1) 5) ; error: take
(take! ten 11) ; error: take!
(drop-right ring 1) ; error: drop-right
(last ring) ; error: last

;; Joining
(list (length+ ten) (length+ ring)) ; => (10 #f)
(append! '() (list 1) '() (list 2) 3) ; => (1 2 . 3)
(list (concatenate '((1) () (2) 3)) (concatenate! (list (list 1) (list 2)))) ; => ((1 2 . 3) (1 2))
(reverse! (iota 3)) ; => (2 1 0)
(list (append-reverse '(2 1) 3) (append-reverse! (list 2 1) '(3))) ; => ((1 2 . 3) (1 2 3))
(zip '(a b c) ring) ; => ((a 1) (b 2) (c 1))
(unzip1 '((1) (2))) ; => (1 2)
(all (unzip2 '((1 a) (2 b)))) ; => ((1 2) (a b))
(all (unzip3 (list ten))) ; => ((1) (2) (3))
(all (unzip4 '())) ; => (() () () ())
(all (unzip5 (list ten))) ; => ((1) (2) (3) (4) (5))
(append! ten 5 '()) ; error: append!
(length ten) ; => 10
(zip ring ring) ; error: zip
(unzip2 '((1))) ; error: unzip2

;; Folds and maps
(list (count odd? ten) (count < ring '(2 2 2))) ; => (5 2)
(fold cons '() '(1 2 3)) ; => (3 2 1)
(fold cons* '() '(a b c) ring) ; => (c 1 b 2 a 1)
(fold cons* '() '(a b) ring ten) ; => (b 2 2 a 1 1)
(fold-right cons 0 '(1 2)) ; => (1 2 . 0)
(fold-right cons* '() ring '(a b c)) ; => (1 a 2 b 1 c)
(fold-right cons* '() '(a b) ring ten) ; => (a 1 1 b 2 2)
(pair-fold (lambda (pair tail) (set-cdr! pair tail) pair) '() (iota 3)) ; => (2 1 0)
(pair-fold cons* '() '(a b) '(1 2)) ; => ((b) (2) (a b) (1 2))
(pair-fold-right cons '() '(1 2)) ; => ((1 2) (2))
(pair-fold-right cons* '() '(a b) '(1 2)) ; => ((a b) (1 2) (b) (2))
(list (reduce list 0 '()) (reduce list 0 '(1 2 3))) ; => (0 (3 (2 1)))
(reduce-right list 0 '(1 2 3)) ; => (1 (2 3))
(list (unfold null? car cdr '(1 2)) (unfold not-pair? car cdr '(1 . 2) -)) ; => ((1 2) (1 . -2))
(list (unfold-right null? car cdr '(1 2)) (unfold-right null? car cdr '(1) 0)) ; => ((2 1) (1 . 0))
(append-map iota '(1 2 3)) ; => (0 0 1 0 1 2)
(append-map! list '(a b) ring) ; => (a 1 b 2)
(list (map! - (iota 2)) (map! + (iota 3) ring)) ; => ((0 -1) (1 3 3))
(map-in-order + '(1 2) ring ten) ; => (3 6)
(filter-map (lambda (n) (and (odd? n) (- n))) '(1 2 3)) ; => (-1 -3)
(filter-map (lambda (a b) (and (= a b) a)) ten ring) ; => (1 2)
(let ((seen '())) (pair-for-each (lambda (p) (set! seen (cons p seen))) '(1 2)) seen) ; => ((2) (1 2))
(pair-for-each (lambda (a b) (set-car! a (car b))) (iota 2) ring)
(fold + 0 ring) ; error: fold
(fold + 0 ten '(1 . 2)) ; error: fold
(reduce 5 0 '()) ; error: reduce
(append-map - '(1 2)) ; error: append-map
(map! + ten '(1)) ; error: map!

;; Filtering and searching
(list (filter odd? '(1 2 3)) (filter! odd? (iota 3))) ; => ((1 3) (1))
(list (remove odd? '(1 2 3)) (remove! odd? (iota 3))) ; => ((2) (0 2))
(all (partition odd? '(1 2 3))) ; => ((1 3) (2))
(all (partition! odd? (iota 3))) ; => ((1) (0 2))
(list (find even? ring) (find even? '(1))) ; => (2 #f)
(list (find-tail even? '(1 2 3)) (find-tail even? '())) ; => ((2 3) #f)
(list (take-while odd? ring) (take-while! even? (iota 3))) ; => ((1) (0))
(list (drop-while odd? '(1 2 3)) (drop-while odd? '(1))) ; => ((2 3) ())
(list (all (span odd? '(1 2 3))) (all (span! odd? (iota 2)))) ; => (((1) (2 3)) (() (0 1)))
(list (all (break even? '(1 3))) (all (break! odd? (iota 2)))) ; => (((1 3) ()) ((0) (1)))
(list (any odd? '()) (any - ring) (any > ten ring) (any < '(1) ring ten)) ; => (#f -1 #t #f)
(list (every odd? '()) (every - ten) (every = ten ring) (every + '(1 2) ring ten)) ; => (#t -10 #f 6)
(list (list-index even? ring) (list-index > ten ring) (list-index < '(1) ring)) ; => (1 2 #f)
(filter odd? '(1 . 2)) ; error: filter
(find even? '(1 . 2)) ; error: find
(any even? '(1 . 2)) ; error: any
(every = ten 5) ; error: every

;; Deleting and association lists
(list (delete '(1) '(0 (1))) (delete 2 '(1 2 3) <) (delete! 1 (iota 3))) ; => ((0) (1 2) (0 2))
(list (delete-duplicates '(a b a c b)) (delete-duplicates! (list 2 1 3) <)) ; => ((a b c) (2 1))
(delete-duplicates (append '("a" "a") (take ring 20))) ; => ("a" 1 2)
(alist-copy (alist-cons 'a 1 '((b . 2)))) ; => ((a . 1) (b . 2))
(alist-delete 1 '((1 . a) (2 . b) (1 . c))) ; => ((2 . b))
(alist-delete! 1 (list '(1 . a) '(2 . b)) <) ; => ((1 . a))
(alist-copy '(1)) ; error: alist-copy

;; Sets
(list (lset<= eq?) (lset<= eq? '(a) '(b a)) (lset<= eq? '(a c) '(a))) ; => (#t #t #f)
(list (lset= eq? '(a b) '(b a b)) (lset= eq? '(a) '(a b))) ; => (#t #f)
(lset-adjoin eq? '(a b) 'b 'c 'c) ; => (c a b)
(list (lset-union eq? '(a a) '(b a c)) (lset-union! eq?)) ; => ((c b a a) ())
(lset-intersection eq? '(a b c) '(c a) '(c a d)) ; => (a c)
(lset-intersection! eq? (list 'a 'b) '(b)) ; => (b)
(list (lset-difference eq? '(a b c) '(a) '(c)) (lset-difference! = (iota 2))) ; => ((b) (0 1))
(list (lset-xor eq? '(a b) '(b c)) (lset-xor! = (list 1) '(1) '(1))) ; => ((a c) (1))
(all (lset-diff+intersection eq? '(a b c) '(b))) ; => ((a c) (b))
(all (lset-diff+intersection! = (iota 3) '(0) '(1))) ; => ((2) (0 1))
(lset-union eq? '(a) ring) ; error: lset-union

;; Re-entering a predicate leaves the earlier result alone.
(define (filter-twice)
  (let* ((again #f)
         (results '())
         (result (filter (lambda (n) (or (odd? n) (call/cc (lambda (k) (set! again k) #t))))
                         '(1 2 3))))
    (set! results (cons result results))
    (if (null? (cdr results)) (again #f) results)))
(filter-twice) ; => ((1 3) (1 2 3))
