;; A variable that only a macro could assign gets its cell when it is about to be shared.

(defmacro (bump! v) `(set! ,v (+ ,v 1)))
(defmacro (getter v) `(lambda () ,v))
(list bump!) ; => (#<macro bump!>)

;; A continuation that was captured before the assignment sees it.
(define again #f)
(define (count m n)
  (call/cc (lambda (k) (set! again k)))
  (m n)
  n)
(count bump! 0) ; => 1
(again #f) ; => 2
(define (save! k) (set! again k))
(define (count-plainly m n) (call/cc save!) (m n) n)
(count-plainly bump! 0) ; => 1
(again #f) ; => 2

;; A closure from one expansion sees the assignment of another.
(define (share get set n) (let ((peek (get n))) (set n) (list n (peek))))
(share getter bump! 5) ; => (6 6)

;; Each turn of a loop has its own variable.
(define (getters m) (do ((i 0 (+ i 1)) (all '() (cons (m i) all))) ((= i 3) all)))
(map (lambda (get) (get)) (getters getter)) ; => (2 1 0)

;; An expansion that only reads is given the value or the cell, whichever there is.
(define (both read set n) (list (read n) (begin (set n) (read n))))
(both and bump! 1) ; => (1 2)

;; Each return into an init of a let makes its earlier variables anew.
(let ((again #f) (seen '()))
  (let ((a 0) (b (call/cc (lambda (k) (set! again k) 1))))
    ((car (list bump!)) a)
    (set! seen (cons a seen))
    (if (< b 3) (again (+ b 1)) seen))) ; => (1 1 1)
