;;; A name refers to its innermost binding, whether that is a variable or a keyword.

(define depth 'top)
(define (peek) depth)
(let ((depth 'inner)) (list depth (peek))) ; => (inner top)
(((lambda (depth) (lambda () depth)) 'kept)) ; => kept

(let ((if vector)) (if 1 2 3)) ; => #(1 2 3)
(let ((quote -)) '5) ; => -5
((lambda (lambda) (lambda 2 3)) +) ; => 5
(let-syntax ((depth (syntax-rules () ((_) 'keyword)))) (depth)) ; => keyword
(let ((else #f)) (cond (else 'taken) (#t 'passed))) ; => passed
(let ((=> 'arrow)) (cond (1 => 'plain))) ; => plain

nowhere ; error: nowhere
(define (later) defined-later)
(later) ; error: defined-later
(define defined-later 'now)
(later) ; => now
