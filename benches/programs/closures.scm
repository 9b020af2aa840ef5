;; Making and calling closures: an expression compiled to them, and counters with private state.
(import (scheme base))

(define (closure-of expression)
  (cond ((number? expression) (lambda (x) expression))
        ((symbol? expression) (lambda (x) x))
        (else
         (let ((left (closure-of (cadr expression)))
               (right (closure-of (car (cddr expression)))))
           (case (car expression)
             ((+) (lambda (x) (+ (left x) (right x))))
             ((*) (lambda (x) (* (left x) (right x))))
             (else (lambda (x) (remainder (left x) (right x)))))))))

(define (chain f g) (lambda (x) (g (f x))))
(define (make-accumulator total) (lambda (n) (set! total (+ total n)) total))

(define result
  (do ((n 0 (+ n 1))
       (x 1 (let* ((f (closure-of '(% (+ (* x (+ x 3)) (* 7 x)) 10007)))
                   (step (chain (make-accumulator n) f)))
              (step (step (step x))))))
      ((= n 300000) x)))

(unless (equal? result 9361) (error "wrong result" result))
