;; Wrappers that pass any arguments on with apply.

(define calls 0)

(define (counted f)
  (lambda arguments
    (set! calls (+ calls 1))
    (apply f arguments)))

(define (checked valid? f)
  (lambda arguments
    (let ((result (apply f arguments)))
      (unless (valid? result) (error "invalid result" result))
      result)))

(define (partial f . first) (lambda rest (apply f (append first rest))))
(define (pipe f g) (lambda arguments (g (apply f arguments))))
(define (flipped f) (lambda (a b . rest) (apply f b a rest)))

(define (weigh a b c) (+ a (* 2 b) (* 3 c)))

(define step
  (pipe (checked integer? (partial (counted (flipped weigh)) 7))
        (partial (flipped modulo) 10007)))

(define result
  (do ((n 0 (+ n 1)) (x 1 (step x n)))
      ((= n 10000) (list x calls))))
(unless (equal? result '(9994 10000)) (error "wrong result" result))
