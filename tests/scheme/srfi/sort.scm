(sort '() <) ; => ()
(sort '(3 1 2) <) ; => (1 2 3)
(sort > '(3 1 2)) ; => (3 2 1)
(sort < (vector)) ; => #()
(define v (vector 5 3 8 1 9 2 7))
(sort v <) ; => #(1 2 3 5 7 8 9)
v ; => #(5 3 8 1 9 2 7)

;; Equal elements keep their order.
(sort '(2 -1 -2 1 3 -3 1 0 -1) (lambda (a b) (< (abs a) (abs b)))) ; => (0 -1 1 1 -1 2 -2 3 -3)

;; A comparison that answers both ways, by backtracking, finds every order.
(define (orders items)
  (let* ((choices '())
         (found '())
         (order (sort items (lambda (a b)
                              (call/cc (lambda (k) (set! choices (cons k choices)) #f))))))
    (set! found (cons order found))
    (if (null? choices)
        found
        (let ((retry (car choices)))
          (set! choices (cdr choices))
          (retry #t)))))
(length (delete-duplicates (orders '(a b c)))) ; => 6

(sort '(1 . 2) <) ; error: sort
(sort (circular-list 1 2) <) ; error: sort
(sort "ab" <) ; error: sort
(sort '(1) 5) ; error: sort
