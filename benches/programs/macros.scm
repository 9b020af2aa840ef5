;; Expansion: eval of fresh code that defines and uses recursive syntax-rules macros.
(import (scheme base) (scheme eval))

(define (program n)
  `(letrec-syntax
       ((bind (syntax-rules ()
                ((_ () body) body)
                ((_ ((name value) more ...) body) ((lambda (name) (bind (more ...) body)) value))))
        (either (syntax-rules ()
                  ((_ only) only)
                  ((_ first more ...) (let ((value first)) (if value value (either more ...))))))
        (backwards (syntax-rules ()
                     ((_ () done ...) (list done ...))
                     ((_ (first more ...) done ...) (backwards (more ...) first done ...))))
        (sums (syntax-rules ()
                ((_ (term ...) ...) (+ (* 1 term ...) ...))))
        (destructure (syntax-rules ()
                       ((_ () items body) body)
                       ((_ (name . names) items body)
                        (let ((rest items))
                          (bind ((name (car rest))) (destructure names (cdr rest) body)))))))
     (bind ((value ,n) (rest (+ value 1)) (third (either #f #f #f (< rest 0) rest)))
       (destructure (a b c d) (backwards (1 2 3 4 5 6 value rest third))
         (either #f (< a 0) (sums (a b) (c d) (value) (rest 2 3)))))))

(define result
  (let ((base (environment '(scheme base))))
    (do ((n 0 (+ n 1)) (sum 0 (+ sum (eval (program n) base))))
        ((= n 200) sum))))

(unless (equal? result 2946600) (error "wrong result" result))
