;; A merge sort, map, append, reverse, apply and association lists.
(import (scheme base))

(define (scrambled count seed)
  (if (= count 0)
      '()
      (cons seed (scrambled (- count 1) (remainder (+ (* seed 75) 74) 65537)))))

(define (merge-two a b)
  (cond ((null? a) b)
        ((null? b) a)
        ((< (car b) (car a)) (cons (car b) (merge-two a (cdr b))))
        (else (cons (car a) (merge-two (cdr a) b)))))

(define (merge-sort items)
  (if (or (null? items) (null? (cdr items)))
      items
      (let deal ((rest items) (a '()) (b '()))
        (if (null? rest)
            (merge-two (merge-sort a) (merge-sort b))
            (deal (cdr rest) (cons (car rest) b) a)))))

(define (score seed)
  (let* ((items (scrambled 1000 seed))
         (sorted (merge-sort items))
         (table (map cons items sorted)))
    (+ (cdr (assv (list-ref sorted 500) table))
       (apply + (map abs (map - sorted (reverse sorted))))
       (length (append items sorted)))))

(define result
  (do ((seed 1 (+ seed 1)) (sum 0 (+ sum (score seed))))
      ((> seed 500) sum)))

(unless (equal? result 16396511299) (error "wrong result" result))
