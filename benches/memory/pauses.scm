;; Prints the longest gap, in milliseconds, in a loop that makes rings and reads the clock.
;; The argument names what stays alive meanwhile, or what the loop builds as well: see `gap`.
(import (scheme base) (scheme eval) (scheme process-context) (scheme time) (scheme write) (srfi 69))

(define live-pairs 8000000)
(define stack-depth 1000000)
(define vector-pairs 6000000)
(define table-entries 3000000)
(define symbols 2000000)

;; Of eight pairs each, so six times the live pairs.
(define least-rings 6000000)
(define rings-per-batch 100000)

;; Not every system has these libraries, so they are imported only where they are needed.
(define (imported library name) (eval name (environment library)))

(define (statistic library name)
  (let ((statistics (imported library 'gc-stats)))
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

(define (milliseconds jiffies) (/ (* 1000.0 jiffies) (jiffies-per-second)))

;; Also calls (work! n) in each turn, with n counting from 0 to at least least-rings.
(define (longest-gap work!)
  (let ((first-cycle (cycles-ended)))
    ;; The first cycle to end may have begun before the loop, so two whole ones take three ends.
    (define (enough? rings)
      (and (>= rings least-rings)
           (= 0 (remainder rings rings-per-batch))
           (or (not first-cycle) (>= (cycles-ended) (+ first-cycle 3)))))
    (make-ring! 0)
    (let loop ((rings 0) (before (current-jiffy)) (longest 0))
      (make-ring! rings)
      (work! rings)
      (let* ((now (current-jiffy))
             (longest (max longest (- now before))))
        (if (enough? rings)
            (milliseconds longest)
            (loop (+ rings 1) now longest))))))

(define (idle n) #f)

(define (check-sum sum count)
  (unless (= sum (quotient (* count (- count 1)) 2)) (error "wrong result" sum)))

(define (beside-pairs)
  (let* ((pairs (do ((n 0 (+ n 1)) (pairs '() (cons n pairs))) ((= n live-pairs) pairs)))
         (gap (longest-gap idle)))
    (do ((rest pairs (cdr rest)) (sum 0 (+ sum (car rest))))
        ((null? rest) (check-sum sum live-pairs) gap))))

;; The clock is also read in each call on the way down, and on the way back.
(define (beside-stack)
  (define gap 0)
  (define before (current-jiffy))
  (define (tick!)
    (let ((now (current-jiffy)))
      (set! gap (max gap (milliseconds (- now before))))
      (set! before now)))
  (define (descend n)
    (tick!)
    (cond ((< n stack-depth) (let ((sum (+ n (descend (+ n 1))))) (tick!) sum))
          (else (set! gap (max gap (longest-gap idle)))
                (set! before (current-jiffy))
                0)))
  (check-sum (descend 0) stack-depth)
  gap)

(define (beside-vector)
  (let ((pairs (make-vector vector-pairs #f)))
    (do ((n 0 (+ n 1))) ((= n vector-pairs))
      (vector-set! pairs n (list n)))
    (let ((gap (longest-gap idle)))
      (do ((n 0 (+ n 1)) (sum 0 (+ sum (car (vector-ref pairs n)))))
          ((= n vector-pairs) (check-sum sum vector-pairs) gap)))))

;; A table here is a list of three procedures: to store an entry, to delete one, and to count them.
(define (srfi-69-operations table)
  (list (lambda (key value) (hash-table-set! table key value))
        (lambda (key) (hash-table-delete! table key))
        (lambda () (hash-table-size table))))

(define (strong-table) (srfi-69-operations (make-hash-table eqv?)))

(define (weak-table)
  (cond-expand
    (eva
     (let ((top-level ((imported '(scheme repl) 'interaction-environment))))
       (srfi-69-operations (eval '(make-key-weak-eqv-hash-table) top-level))))
    (guile
     (let ((table ((imported '(guile) 'make-weak-key-hash-table)))
           (store! (imported '(guile) 'hashv-set!))
           (delete! (imported '(guile) 'hashv-remove!)))
       (list (lambda (key value) (store! table key value))
             (lambda (key) (delete! table key))
             (lambda () ((imported '(guile) 'hash-fold) (lambda (key value n) (+ n 1)) 0 table)))))
    (else (error "no weak tables"))))

(define (check-size table least most)
  (let ((size ((list-ref table 2))))
    (unless (<= least size most) (error "wrong size" size))))

(define (growing-table)
  (let* ((table (strong-table))
         (store! (car table))
         (gap (longest-gap (lambda (n) (when (< n table-entries) (store! n (list n)))))))
    (check-size table table-entries table-entries)
    gap))

(define (shrinking-table)
  (let* ((table (strong-table)) (store! (car table)) (delete! (cadr table)))
    (do ((n 0 (+ n 1))) ((= n table-entries))
      (store! n (list n)))
    (let ((gap (longest-gap (lambda (n) (when (< n table-entries) (delete! n))))))
      (check-size table 0 0)
      gap)))

;; The table grows while its keys are kept. Then they are dropped, and the collector empties it.
(define (weak-entries)
  (let* ((table (weak-table))
         (store! (car table))
         (keys (make-vector table-entries #f))
         (add! (lambda (n)
                 (when (< n table-entries)
                   (vector-set! keys n (list n))
                   (store! (vector-ref keys n) (list n)))))
         (growing (longest-gap add!)))
    (check-size table table-entries table-entries)
    (let ((shrinking (longest-gap (lambda (n) (when (< n table-entries) (vector-set! keys n #f))))))
      ;; A conservative collector may keep a few.
      (check-size table 0 (quotient table-entries 100))
      (max growing shrinking))))

;; The symbols are kept as they are interned, and then dropped.
(define (interning)
  (let* ((kept (make-vector symbols #f))
         (name (lambda (n) (string->symbol (string-append "s" (number->string n)))))
         (growing (longest-gap (lambda (n) (when (< n symbols) (vector-set! kept n (name n)))))))
    (unless (eq? (vector-ref kept 12345) (name 12345)) (error "not interned"))
    (max growing (longest-gap (lambda (n) (when (< n symbols) (vector-set! kept n #f)))))))

(define gap
  (case (string->symbol (car (reverse (command-line))))
    ((live-pairs) (beside-pairs))
    ((deep-stack) (beside-stack))
    ((huge-vector) (beside-vector))
    ((growing-table) (growing-table))
    ((shrinking-table) (shrinking-table))
    ((weak-table) (weak-entries))
    ((symbols) (interning))
    (else (error "unknown case" (command-line)))))

(unless (eq? latest-ring (list-tail latest-ring 8)) (error "broken ring"))
(display gap)
(newline)
