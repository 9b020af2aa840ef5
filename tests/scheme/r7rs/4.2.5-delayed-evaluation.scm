;;; Promises.

(define runs 0)
(define answer (delay (begin (set! runs (+ runs 1)) (list 'done))))
runs ; => 0
(eq? (force answer) (force answer)) ; => #t
runs ; => 1

(map promise? (list answer (delay-force answer) (make-promise 1) 1 list)) ; => (#t #t #t #f #f)
(eq? answer (make-promise answer)) ; => #t
(force (make-promise 'ready)) ; => ready
(promise? (force (delay (delay 1)))) ; => #t
(force (delay-force (delay-force answer))) ; => (done)
(force (let ((x 1)) (let ((p (delay x))) (set! x 2) p))) ; => 2

;; The first value to arrive is kept, even if it comes from an inner force.
(define inner? #f)
(define reentered
  (delay (if inner? 'inner (begin (set! inner? #t) (force reentered) 'outer))))
(force reentered) ; => inner

;; A force that was left by a raise can be tried again.
(define ready? #f)
(define fragile (delay (if ready? 'worked (raise 'early))))
(guard (e (#t e)) (force fragile)) ; => early
(set! ready? #t)
(force fragile) ; => worked

;; The body sees the dynamic environment of the first force.
(define unit (make-parameter 'metre))
(define measured (delay (unit)))
(list (parameterize ((unit 'foot)) (force measured)) (force measured)) ; => (foot foot)
