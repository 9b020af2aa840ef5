;; Making, reading and changing records: a search tree of running totals.
(import (scheme base))

(define-record-type <node> (make-node key tally left right) node?
  (key node-key)
  (tally node-tally set-node-tally!)
  (left node-left set-node-left!)
  (right node-right set-node-right!))

(define-record-type <tally> (make-tally count sum) tally?
  (count tally-count)
  (sum tally-sum))

(define (add! node key amount)
  (cond ((not (node? node)) (make-node key (make-tally 1 amount) #f #f))
        ((< key (node-key node)) (set-node-left! node (add! (node-left node) key amount)) node)
        ((> key (node-key node)) (set-node-right! node (add! (node-right node) key amount)) node)
        (else
         (let ((old (node-tally node)))
           (set-node-tally! node (make-tally (+ (tally-count old) 1) (+ (tally-sum old) amount)))
           node))))

(define (sum-of-means node)
  (if (node? node)
      (+ (quotient (tally-sum (node-tally node)) (tally-count (node-tally node)))
         (sum-of-means (node-left node))
         (sum-of-means (node-right node)))
      0))

(define result
  (do ((n 0 (+ n 1))
       (seed 1 (remainder (+ (* seed 75) 74) 65537))
       (tree #f (add! tree (remainder seed 2000) n)))
      ((= n 500000) (sum-of-means tree))))

(unless (equal? result 499997002) (error "wrong result" result))
