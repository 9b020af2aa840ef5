;; Measurements that have no portable form. The runner calls one in each process.

(define (nanoseconds-per-turn turns run)
  (let* ((start (current-jiffy))
         (result (run turns))
         (jiffies (- (current-jiffy) start)))
    (unless (eqv? result turns) (error "wrong result" result))
    (/ (* jiffies 1e9) (jiffies-per-second) turns)))

;;; Calls. The three loops do the same addition: in line, in a procedure and in a macro.

(define call-turns 30000000)
(define (increment n) (+ n 1))
(define-syntax increment-macro (syntax-rules () ((_ n) (+ n 1))))

(define (time-bare-loop)
  (nanoseconds-per-turn call-turns
    (lambda (turns)
      (do ((turn 0 (+ turn 1)) (count 0 (+ count 1)))
          ((= turn turns) count)))))

(define (count-with operator turns)
  (do ((turn 0 (+ turn 1)) (count 0 (operator count)))
      ((= turn turns) count)))

(define (time-calls operator)
  (nanoseconds-per-turn call-turns (lambda (turns) (count-with operator turns))))

;;; Continuations

(define latest-continuation #f)

(define (count-captures turns)
  (do ((turn 0 (+ turn 1))
       (count 0 (+ count (call/cc (lambda (k) (set! latest-continuation k) (k 1))))))
      ((= turn turns) count)))

(define (time-captures depth)
  (define nanoseconds #f)
  (define (descend remaining)
    (cond ((> remaining 0) (+ 1 (descend (- remaining 1))))
          (else (set! nanoseconds (nanoseconds-per-turn 3000000 count-captures))
                0)))
  (assert (= (descend depth) depth))
  nanoseconds)

;;; Floats

(define (allocated-bytes) (cdr (assq 'allocated-bytes (gc-stats))))

(define (sum-of-halves turns)
  (do ((turn 0 (+ turn 1)) (x 0.0 (+ x 1.0)) (sum 0.0 (+ sum (* 0.5 (sqrt (* x x))))))
      ((= turn turns) sum)))

(define (bytes-to-sum turns)
  (let* ((before (allocated-bytes))
         (sum (sum-of-halves turns))
         (after (allocated-bytes)))
    (unless (= sum (* 0.25 turns (- turns 1))) (error "wrong result" sum))
    (- after before)))

;; The first call compiles the loop, and the second finds what gc-stats itself allocates.
(define (float-loop-bytes turns)
  (bytes-to-sum 1)
  (let ((overhead (bytes-to-sum 0)))
    (- (bytes-to-sum turns) overhead)))
