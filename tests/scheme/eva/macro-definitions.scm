;;; A macro that arrives at run time may expand into definitions.

(defmacro (define-two a b) `(begin (define ,a 1) (define ,b 2)))
(define macros (list define define-two))
(define y 'global)

(define (plain d) (d y 5) (* y 2))
(plain define) ; => 10
y ; => global

;; The same statement is a definition for one operator and a call for another.
(define (either d) (d y 'local) y)
(map either (list define list define)) ; => (local global local)
(define (both d) (d y y2) (list y y2))
(both define-two) ; => (1 2)

(define (chained d) (d a 1) (d b (+ a 1)) (define c (+ b 1)) (d (sum) (+ a b c)) (sum))
(chained define) ; => 6
(define (recursive d) (d (down n) (if (= n 0) 'bottom (down (- n 1)))) (down 3))
(recursive define) ; => bottom
(define (before-and-after d) (define (get) later) (d a 1) (define later (+ a 1)) (get))
(before-and-after define) ; => 2

;; What came before runs once, and each call has its own variable.
(define runs 0)
(define (make-counter d) (set! runs (+ runs 1)) (d n 0) (lambda () (set! n (+ n 1)) n))
(let ((one (make-counter define)) (two (make-counter define))) (list (one) (one) (two) runs)) ; => (1 2 1 2)

(define (in-let d) (list (let ((a 1)) (d y (+ a 1)) y) y))
(in-let define) ; => (2 global)
(define (in-loop d) (let loop ((i 0) (all '())) (d twice (* i 2)) (if (= i 3) all (loop (+ i 1) (cons twice all)))))
(in-loop define) ; => (4 2 0)

(define (keyword d) (d swap (syntax-rules () ((_ f a b) (f b a)))) (swap - 1 10))
(list (keyword define-syntax) (keyword define)) ; => (9 9)
(define (several d) (d (q r) (floor/ 7 2)) (list q r))
(several define-values) ; => (3 1)
(define (record d) (d cell (make-cell v) cell? (v cell-value)) (cell-value (make-cell 4)))
(record define-record-type) ; => 4

(define (local-macro k) (defmacro (times e) `(* ,k ,e)) (times (times 1)))
(map local-macro '(2 3)) ; => (4 9)

((car macros) at-top 'defined)
at-top ; => defined
(define (in-expression d) (list (d z 1)))
(in-expression define) ; error: define
