;; Two procedures that differ only in where their macro is defined. The runner calls one in a loop.

(defmacro (twice e) `(+ ,e ,e))
(define (with-global n) (- (twice n) n -1))

(define (with-local n)
  (defmacro (double e) `(+ ,e ,e))
  (- (double n) n -1))

(define (run f turns)
  (do ((turn 0 (+ turn 1)) (count 0 (f count)))
      ((= turn turns) (unless (= count turns) (error "wrong result" count)))))
