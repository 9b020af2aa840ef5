;;; Closures keep only what they use until a macro is first used as a value. The order matters here.

(define watcher #f)
(define (make-caller used)
  (let ((unused (list 'big)))
    (set! watcher (make-weak-box unused))
    (lambda (m) (m used))))
(define (is-kept?) (collect-garbage) (pair? (weak-box-value watcher)))

;; Defining a macro, aliasing it and asking about it do not count.
(defmacro (get-unused ignored) 'unused)
(define my-and and)
(macro? my-and) ; => #t
(define early (make-caller 1))
(is-kept?) ; => #f
(early -) ; => -1

;; The early closure offers what it has, and says so when that is not enough.
(early my-and) ; => 1
(early get-unused) ; error: macro as a value
(early -) ; => -1

(define late (make-caller 2))
(late get-unused) ; => (big)
