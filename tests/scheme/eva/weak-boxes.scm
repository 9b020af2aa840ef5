;;; Whatever cannot be reached is reclaimed, whatever its cycles.

(define (survives? make)
  (let ((box (make-weak-box (make))))
    (collect-garbage)
    (and (weak-box-value box) #t)))

(define kept (list 'kept))
(survives? (lambda () kept)) ; => #t
(list (weak-box? (make-weak-box kept)) (weak-box? kept)) ; => (#t #f)
(let ((box (make-weak-box 5))) (collect-garbage) (weak-box-value box)) ; => 5
(weak-box-value kept) ; error: weak-box-value

(define-record-type node (make-node next) node? (next node-next set-node-next!))
(survives? (lambda () (circular-list 1 2))) ; => #f
(survives? (lambda () (let ((v (vector 0))) (vector-set! v 0 v) v))) ; => #f
(survives? (lambda () (let ((n (make-node #f))) (set-node-next! n n) n))) ; => #f
(survives? (lambda () (let ((t (make-hash-table))) (hash-table-set! t 0 t) t))) ; => #f
(survives? (lambda () (let ((self #f)) (set! self (lambda () self)) self))) ; => #f
(survives? (lambda () (letrec ((p (delay (list p)))) (force p) p))) ; => #f
(survives? (lambda () (let ((p (list #f))) (set-car! p (call/cc values)) p))) ; => #f
(survives? (lambda () (string->symbol (string-append "never" "-written")))) ; => #f
(survives? (lambda () (define self (the-environment)) self)) ; => #f
(survives? (lambda () (eval '(lambda (x) x) (environment '(scheme base))))) ; => #f

;; A call that a macro has reached does not keep it.
(define (run m) (m))
(survives? (lambda () (define m (macro (lambda () (list quote m)))) (run m))) ; => #f
