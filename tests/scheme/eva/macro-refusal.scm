;;; A closure keeps a variable for a macro only if its name had been quoted when the closure was made.

(define watcher #f)
(define (make-caller used)
  (let ((unused (list 'big)))
    (set! watcher (make-weak-box unused))
    (lambda (m) (m used))))
(define (is-kept?) (collect-garbage) (pair? (weak-box-value watcher)))

(defmacro (get-named ignored) (string->symbol "unused"))
(map macro? (list and get-named)) ; => (#t #t)
(define early (make-caller 1))
(is-kept?) ; => #f
(early -) ; => -1

;; The early closure offers what it has, and says so when that is not enough.
(early and) ; => 1
(early get-named) ; error: unused
(defmacro (get-unused ignored) 'unused)
(early get-unused) ; error: unused
(early -) ; => -1

(define late (make-caller 2))
(late get-unused) ; => (big)
