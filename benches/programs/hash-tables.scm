;; SRFI 69 tables with integer and string keys: insertion, look-up, update and deletion.
(import (scheme base) (srfi 69))

(define (integer-keys count)
  (let ((table (make-hash-table eqv?)))
    (do ((n 0 (+ n 1))) ((= n count))
      (hash-table-set! table (* n 7) n))
    (do ((n 0 (+ n 3))) ((>= n count))
      (hash-table-delete! table (* n 7)))
    (do ((key 0 (+ key 1)) (sum 0 (+ sum (hash-table-ref/default table key 0))))
        ((= key (* count 7)) (list (hash-table-size table) sum)))))

(define (string-keys count)
  (let ((table (make-hash-table equal?)))
    (do ((n 0 (+ n 1))) ((= n count))
      (let ((key (number->string (remainder (* n n) 10007))))
        (hash-table-update!/default table key (lambda (seen) (+ seen 1)) 0)))
    (list (hash-table-size table) (hash-table-ref/default table "4" 0))))

(define result (append (integer-keys 150000) (string-keys 300000)))

(unless (equal? result '(100000 7500000000 5004 59)) (error "wrong result" result))
