;; Looking at the heap.

(define-record-type holder (make-holder content) holder? (content content))
(define hoard (vector 1 (make-holder (list "needle"))))
(retainers (car (content (vector-ref hoard 1))))
; => (top-level environment (global hoard) vector (record holder) pair string)
(retainers (list 1)) ; => #f
(retainers 5) ; => #f
(let ((local (string #\a))) (list (car (retainers local)) local)) ; => (stack "a")

(cadr (assq 'record (heap-census))) ; => 1
(set! hoard #f)
(assq 'record (heap-census)) ; => #f

(define (statistic name) (cdr (assq name (gc-stats))))
(map car (gc-stats)) ; => (live-bytes live-objects allocated-bytes cycles longest-pause total-pause)
(let ((before (statistic 'cycles))) (collect-garbage) (> (statistic 'cycles) before)) ; => #t

(define weak (make-weak-box (list 1)))
(collect-garbage)
(weak-box-value weak 'gone) ; => gone

(define diagram (open-output-string))
(write-dot (list "<a|b>\"") diagram)
(read-string 7 (open-input-string (get-output-string diagram))) ; => "digraph"
