;;; Which literals can be changed.

(define (pair) '(1 . 2))
(set-car! (pair) 'changed)
(pair) ; => (changed . 2)

(define (text) "abc")
(string-set! (text) 1 #\λ)
(text) ; => "aλc"

(define (constant) '#(1 2))
(eq? (constant) (constant)) ; => #t
(vector-set! (constant) 0 'x) ; error: vector-set!
(vector-fill! (constant) 'x) ; error: vector-fill!
(constant) ; => #(1 2)

(define (fresh) #(1 b))
(let ((v (fresh))) (vector-set! v 0 'x) (list v (fresh))) ; => (#(x b) #(1 b))
(let ((v (vector-copy (constant)))) (vector-set! v 0 'x) v) ; => #(x 2)
