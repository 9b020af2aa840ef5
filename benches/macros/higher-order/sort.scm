;; A merge sort and a quicksort that take their order as a procedure.

(define (merge-lists less? a b)
  (cond ((null? a) b)
        ((null? b) a)
        ((less? (car b) (car a)) (cons (car b) (merge-lists less? a (cdr b))))
        (else (cons (car a) (merge-lists less? (cdr a) b)))))

(define (merge-sort less? items)
  (let split ((items items) (count (length items)))
    (if (= count 1)
        (list (car items))
        (let ((half (quotient count 2)))
          (merge-lists less? (split items half) (split (list-tail items half) (- count half)))))))

(define (quicksort! less? items)
  (define (swap! i j)
    (let ((item (vector-ref items i)))
      (vector-set! items i (vector-ref items j))
      (vector-set! items j item)))
  (let sort-range ((low 0) (high (- (vector-length items) 1)))
    (when (< low high)
      (let ((pivot (vector-ref items high)) (boundary low))
        (do ((i low (+ i 1))) ((= i high))
          (when (less? (vector-ref items i) pivot)
            (swap! i boundary)
            (set! boundary (+ boundary 1))))
        (swap! boundary high)
        (sort-range low (- boundary 1))
        (sort-range (+ boundary 1) high))))
  items)

(define (by key less?) (lambda (a b) (less? (key a) (key b))))

(define entries (map (lambda (n) (cons (modulo (* n 7919) 10007) n)) (iota 5000)))

(define result
  (list (list-ref (merge-sort (by car <) entries) 1000)
        (vector-ref (quicksort! (by car >) (list->vector entries)) 1000)))
(unless (equal? result '((2001 . 416) (8005 . 624))) (error "wrong result" result))
