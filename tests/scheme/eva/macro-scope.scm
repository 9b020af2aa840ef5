;;; A macro that arrives at run time expands in the scope of the call.

(defmacro (get-x) 'x)
(defmacro (bump-x!) '(set! x (+ x 1)))
(defmacro (x-getter) '(lambda () x))
(define macros (list get-x bump-x! x-getter))
(define x 'global)

(define (innermost m x) (list (m) (let ((x 'let)) (m)) ((lambda (y) (m)) 0)))
(innermost get-x 'parameter) ; => (parameter let parameter)
(define (without-x m) (m))
(let ((x 'callers)) (without-x get-x)) ; => global
(define (nested x) (lambda (y) (lambda (m) (m))))
(((nested 'far) 0) get-x) ; => far

;; Assignments go both ways between the expansion, the procedure and its closures.
(define (bump-twice m x) (m) (m) x)
(bump-twice bump-x! 0) ; => 2
(define (counter x) (cons (lambda (m) (m)) (lambda () x)))
(let ((one (counter 0)) (two (counter 10)))
  ((car one) bump-x!)
  ((car two) bump-x!)
  ((car one) bump-x!)
  (list ((cdr one)) ((cdr two)))) ; => (2 11)
(define (late-assignment m x) (let ((get (m))) (set! x 'after) (get)))
(late-assignment x-getter 'before) ; => after
(define (in-operands m x) (list x (begin (m) x) (+ x (begin (m) x))))
(in-operands bump-x! 1) ; => (1 2 5)
(define (assign m) (let ((v 1)) (m v 2) v))
(list (assign set!) (assign list)) ; => (2 1)
(define (replace-procedure m) (define (f) 'old) (m f (lambda () 'new)) (f))
(replace-procedure set!) ; => new

;; Loops.
(define (skip m) (do ((x 0 (+ x 1)) (seen '() (cons x seen))) ((> x 5) seen) (m)))
(list (skip bump-x!) (skip list)) ; => ((5 3 1) (5 4 3 2 1 0))
(define (getters m) (let loop ((x 0)) (if (= x 3) '() (cons (m) (loop (+ x 1))))))
(map (lambda (get) (get)) (getters x-getter)) ; => (0 1 2)
(define (sum-to choose n) (let loop ((i 0) (sum 0)) (choose (> i n) sum (loop (+ i 1) (+ sum i)))))
(sum-to if 10) ; => 55
(define (again m) (let loop ((x 0)) (if (< x 3) (m) x)))
(again (macro (lambda () '(loop (+ x 1))))) ; => 3

;; An expansion may hold calls that meet macros in their turn.
(define (stacked outer inner x) (outer #t (inner) x))
(stacked when bump-x! 1) ; => 2
(define (binding bind m) (bind ((x 'bound)) (m)))
(binding let get-x) ; => bound
(define (with-local-keyword m)
  (let-syntax ((local (syntax-rules () ((_) 'keyword)))) (m (local))))
(with-local-keyword begin) ; => keyword
(define (several m) (call-with-values (lambda () (m 0 (values 1 2))) list))
(several begin) ; => (1 2)

;; syntax-rules stays hygienic, and takes the variables of its own scope along.
(define (ticker)
  (let ((x 0))
    (syntax-rules () ((_) (begin (set! x (+ x 1)) x)))))
(let ((one (ticker)) (two (ticker)) (x 'untouched)) (list (one) (one) (two) x)) ; => (1 2 1 untouched)
(define (shadowing m) (let ((x 'local) (list vector)) (m x)))
(shadowing (syntax-rules () ((_ e) (list x e)))) ; => (global local)
