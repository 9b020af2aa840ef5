;; Parser combinators: closures that are made once, and call each other for every token.

(define (satisfying accept?)
  (lambda (tokens)
    (and (pair? tokens) (accept? (car tokens)) tokens)))

(define (token expected) (satisfying (lambda (found) (eq? found expected))))
(define (succeed value) (lambda (tokens) (cons value tokens)))
(define (either first second) (lambda (tokens) (or (first tokens) (second tokens))))

(define (then parser continue)
  (lambda (tokens)
    (let ((result (parser tokens)))
      (and result ((continue (car result)) (cdr result))))))

(define (chain operand operator combine)
  (define (rest left)
    (either (then operator
                  (lambda (ignored) (then operand (lambda (right) (rest (combine left right))))))
            (succeed left)))
  (then operand rest))

(define factor
  (either (satisfying number?)
          (then (token 'open)
                (lambda (open)
                  (then sum (lambda (value) (then (token 'close) (lambda (close) (succeed value)))))))))
(define product (chain factor (token '*) *))
(define sum (chain product (token '+) +))

(define (make-accumulator total) (lambda (n) (set! total (+ total n)) total))

(define (run turns)
  (let ((add! (make-accumulator 0)))
    (do ((n 0 (+ n 1)))
        ((= n turns) (add! 0))
      (add! (car (sum `(,n + 2 * open 3 + ,n * 4 close * 5 + 6)))))))

(define result (run 2500))
(unless (equal? result 128163750) (error "wrong result" result))
