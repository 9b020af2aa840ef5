;; call/cc for early exits through dynamic-wind, and for a generator that is resumed.
(import (scheme base))

(define exits 0)

(define (first-above limit items)
  (call/cc
   (lambda (return)
     (dynamic-wind
      (lambda () #f)
      (lambda () (for-each (lambda (item) (when (> item limit) (return item))) items) 0)
      (lambda () (set! exits (+ exits 1)))))))

(define (tree depth)
  (if (= depth 0) 1 (cons (tree (- depth 1)) (cons depth (tree (- depth 1))))))

;; Returns a procedure that gives the next leaf each time, and then #f.
(define (leaves root)
  (define return #f)
  (define (walk node)
    (cond ((pair? node) (walk (car node)) (walk (cdr node)))
          (else (call/cc (lambda (k) (set! resume k) (return node))))))
  (define resume (lambda (ignored) (walk root) (return #f)))
  (lambda () (call/cc (lambda (k) (set! return k) (resume #f)))))

(define (sum-of-leaves root)
  (let ((next (leaves root)))
    (do ((leaf (next) (next)) (sum 0 (+ sum leaf))) ((not leaf) sum))))

(define result
  (do ((n 0 (+ n 1)) (sum 0 (+ sum (first-above (remainder n 8) '(1 2 3 4 5 6 7)))))
      ((= n 48000) (list sum exits (sum-of-leaves (tree 14))))))

(unless (equal? result '(168000 48000 49136)) (error "wrong result" result))
