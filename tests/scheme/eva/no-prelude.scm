;; args: --dialect scheme --no-prelude
;;; What is left without the prelude, and loading it later.

(define (total xs) (cond ((null? xs) 0) (else (+ (car xs) (total (cdr xs))))))
(let* ((a 1) (b (or #f 2))) (let ((c (and a b))) (set! c (if c 3 0)) `(,a ,(total (list b c))))) ; => (1 5)
map ; error: map
fold ; error: fold

(load "prelude")
(map - (list (total '(1 2)))) ; => (-3)
