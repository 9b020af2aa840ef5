;; The special forms of (eva mit).

((λ (x . more) (list x more)) 1 2) ; => (1 (2))
(define double (λ (x) (* 2 x)))
double ; => #<procedure double>
(named-lambda (greet who) who) ; => #<procedure greet>
((named-lambda (double x) (+ 1 (double x))) 5) ; => 11

;; fluid-let assigns, so other procedures see the value, until control leaves by any way.
(define depth 0)
(define (show) depth)
(list (fluid-let ((depth 1)) (define more 1) (+ more (show))) (show)) ; => (2 0)
(let ((a 1) (b 2)) (list (fluid-let ((a b) (b a)) (list a b)) a b)) ; => ((2 1) 1 2)
(list (call/cc (lambda (out) (fluid-let ((depth 1)) (out (show))))) (show)) ; => (1 0)
(list (guard (e (#t (show))) (fluid-let ((depth 1)) (raise 'up))) (fluid-let () 5)) ; => (0 5)
(call-with-values (lambda () (fluid-let ((depth 1) (depth 2)) (values (show) 'more))) (lambda all (cons (show) all))) ; => (0 2 more)
(let ((again #f) (seen '()))
  (fluid-let ((depth 1))
    (call/cc (lambda (k) (set! again k)))
    (set! depth (+ depth 1))
    (set! seen (cons depth seen)))
  (set! seen (cons depth seen))
  (if (< (length seen) 4) (again #f) (reverse seen))) ; => (2 0 3 0)
(fluid-let ((never-defined 1)) 1) ; error: never-defined

(define-structure point x y)
(define point (make-point 1 2))
(set-point-y! point 5)
(list (point? point) (point? 1) (point-x point) (point-y point)) ; => (#t #f 1 5)
(point-x 1) ; error: point-x
(make-point 1) ; error: make-point
copy-point ; error: unbound variable: copy-point

(define-structure (account (constructor open (owner)) (constructor restore) (constructor share (owner . history)) copier)
  (owner #f read-only #t) (balance (* 10 (string-length owner))) history)
(define (fields account) (list (account-owner account) (account-balance account) (account-history account)))
(map fields (list (open "ab") (restore "a" 1 2) (share "a" 1 2))) ; => (("ab" 20 #f) ("a" 1 2) ("a" 10 (1 2)))
(let* ((original (open "a")) (copy (copy-account original)))
  (set-account-balance! original 0)
  (fields copy)) ; => ("a" 10 #f)
make-account ; error: unbound variable: make-account
set-account-owner! ; error: unbound variable: set-account-owner!

(define (in-a-body)
  (define-structure (cell (conc-name cell/) (predicate is-cell) (copier clone) (constructor new (content))) content)
  (define-structure (bare (conc-name #f) (predicate #f) constructor (constructor also-bare)) part)
  (let ((cell (clone (new 1))) (bare (also-bare 2)))
    (set-part! bare 3)
    (list (is-cell cell) (cell/content cell) (part bare) (part (make-bare 4)))))
(in-a-body) ; => (#t 1 3 4)
(define-structure (thing (type vector)) a) ; error: define-structure: bad syntax: expected a constructor, copier
(define-structure thing a a) ; error: expected each field once
(define-structure) ; error: define-structure: bad syntax

(require-extension (srfi 8 111) srfi-26)
(receive (a) (box 1) ((cut unbox <>) a)) ; => 1
(require-extension (srfi 9999)) ; error: no library (srfi 9999)
(require-extension posix) ; error: require-extension: bad syntax
