;; Two lists of tests, for the runner to combine with the macro `and`.

(define evens (map even? (iota 200000)))
(define thirds (map (lambda (n) (= 0 (remainder n 3))) (iota 200000)))

(define (map-by-hand f a b)
  (let loop ((a a) (b b) (results '()))
    (if (null? a)
        (reverse results)
        (loop (cdr a) (cdr b) (cons (f (car a) (car b)) results)))))

(define (check both)
  (unless (equal? (list-tail both 199997) '(#f #t #f)) (error "wrong result")))
