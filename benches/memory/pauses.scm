;; Prints the longest gap, in milliseconds, in a loop that makes rings and reads the clock.
;; The argument names what stays alive meanwhile: live-pairs, deep-stack or huge-vector.
(import (scheme base) (scheme eval) (scheme process-context) (scheme time) (scheme write))

(define live-pairs 8000000)
(define stack-depth 1000000)

;; Of eight pairs each, so six times the live data.
(define least-rings 6000000)
(define rings-per-batch 100000)

(define (statistic library name)
  (let ((statistics (eval 'gc-stats (environment library))))
    (lambda () (cdr (assq name (statistics))))))

;; How many collections of the whole heap have ended, or #f if there is no way to ask.
(define cycles-ended
  (cond-expand
    (eva (statistic '(eva) 'cycles))
    (guile (statistic '(guile) 'gc-times))
    (else (lambda () #f))))

(define latest-ring #f)

(define (make-ring! n)
  (let* ((tail (list n))
         (ring (cons n (cons n (cons n (cons n (cons n (cons n (cons n tail)))))))))
    (set-cdr! tail ring)
    (set! latest-ring ring)))

(define (longest-gap)
  (let ((first-cycle (cycles-ended)))
    ;; The first cycle to end may have begun before the loop, so two whole ones take three ends.
    (define (enough? rings)
      (and (>= rings least-rings)
           (= 0 (remainder rings rings-per-batch))
           (or (not first-cycle) (>= (cycles-ended) (+ first-cycle 3)))))
    (make-ring! 0)
    (let loop ((rings 0) (before (current-jiffy)) (longest 0))
      (make-ring! rings)
      (let* ((now (current-jiffy))
             (longest (max longest (- now before))))
        (if (enough? rings)
            (/ (* 1000.0 longest) (jiffies-per-second))
            (loop (+ rings 1) now longest))))))

(define (check-sum sum count)
  (unless (= sum (quotient (* count (- count 1)) 2)) (error "wrong result" sum)))

(define (beside-pairs)
  (let* ((pairs (do ((n 0 (+ n 1)) (pairs '() (cons n pairs))) ((= n live-pairs) pairs)))
         (gap (longest-gap)))
    (do ((rest pairs (cdr rest)) (sum 0 (+ sum (car rest))))
        ((null? rest) (check-sum sum live-pairs) gap))))

(define (beside-stack)
  (define gap #f)
  (define (descend n)
    (cond ((< n stack-depth) (+ n (descend (+ n 1))))
          (else (set! gap (longest-gap)) 0)))
  (check-sum (descend 0) stack-depth)
  gap)

(define (beside-vector)
  (let ((pairs (make-vector live-pairs #f)))
    (do ((n 0 (+ n 1))) ((= n live-pairs))
      (vector-set! pairs n (list n)))
    (let ((gap (longest-gap)))
      (do ((n 0 (+ n 1)) (sum 0 (+ sum (car (vector-ref pairs n)))))
          ((= n live-pairs) (check-sum sum live-pairs) gap)))))

(define gap
  (case (string->symbol (car (reverse (command-line))))
    ((live-pairs) (beside-pairs))
    ((deep-stack) (beside-stack))
    ((huge-vector) (beside-vector))
    (else (error "expected live-pairs, deep-stack or huge-vector" (command-line)))))

(unless (eq? latest-ring (list-tail latest-ring 8)) (error "broken ring"))
(display gap)
(newline)
