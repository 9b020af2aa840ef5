;; args: --dialect scheme --max-depth 200
;;; An expansion has the tail position of its call.

(define macros (list if))

(define (by-if m n) (m (= n 0) 'done (by-if m (- n 1))))
(by-if if 1000) ; => done
(define (by-or m n) (m (= n 0) (by-or m (- n 1))))
(by-or or 1000) ; => #t
(define (by-loop m) (let loop ((n 1000)) (m ((= n 0) 'done) (else (loop (- n 1))))))
(by-loop cond) ; => done
(define (after-definition d n) (d next (- n 1)) (if (= n 0) 'done (after-definition d next)))
(after-definition define 1000) ; => done
(define (by-apply n) (apply if (list (= n 0) ''done (list by-apply (- n 1)))))
(by-apply 500) ; => done

(defmacro (while test . body) `(when ,test ,@body (while ,test ,@body)))
(let ((n 0)) (while (< n 1000) (set! n (+ n 1))) n) ; => 1000

(define (not-tail m n) (+ 1 (m (= n 0) 0 (not-tail m (- n 1)))))
(not-tail if 100) ; => 101
(not-tail if 1000) ; error: recursion
