(import (srfi 124))

(define key (list 'key))
(define kept (make-ephemeron key (list key 'datum)))
(define lost (let ((key (list 1))) (make-ephemeron key (vector key))))
(define constant (make-ephemeron 5 (list 'five)))
(collect-garbage)
(define (state e) (list (ephemeron-broken? e) (ephemeron-key e) (ephemeron-datum e)))
(equal? (state kept) '(#f (key) ((key) datum))) ; => #t
(state lost) ; => (#t #f #f)
(state constant) ; => (#f 5 (five))
(state (make-ephemeron #f #f)) ; => (#f #f #f)
(list (ephemeron? lost) (ephemeron? key)) ; => (#t #f)
lost ; => #<ephemeron>

;; A dead ephemeron keeps nothing, though its key lives.
(define datum-box (let ((datum (list 1))) (make-ephemeron key datum) (make-weak-box datum)))
(collect-garbage)
(weak-box-value datum-box) ; => #f

;; The key lives until the barrier, and no longer.
(let* ((key (list 1)) (e (make-ephemeron key 'datum)))
  (collect-garbage)
  (let ((before (ephemeron-broken? e)))
    (reference-barrier key)
    (collect-garbage)
    (list before (ephemeron-broken? e))))
; => (#f #t)

;; Each datum of a chain is the next key. The chain holds whichever end was made first.
(define (chain first order)
  (let ((keys (cons first (map list (iota 30)))))
    (map (lambda (link) (make-ephemeron (car link) (cdr link)))
         (order (map cons keys (cdr keys))))))
(define head (list 'head))
(define links (append (chain head values) (chain head reverse)))
(collect-garbage)
(count ephemeron-broken? links) ; => 0
(set! head #f)
(collect-garbage)
(count ephemeron-broken? links) ; => 60

;; An ephemeron that only another's datum holds.
(define outer (let ((inner (make-ephemeron key (list 'deep)))) (make-ephemeron key inner)))
(collect-garbage)
(ephemeron-datum (ephemeron-datum outer)) ; => (deep)

;; A path leads through an ephemeron to its datum, but never to its own key.
(retainers (ephemeron-datum kept)) ; => (top-level environment (global kept) ephemeron pair)
(define far (list (list (list (list (vector 'far))))))
(define near (let ((key (caaaar far))) (make-ephemeron key (list key))))
(retainers (caaaar far)) ; => (top-level environment (global far) pair pair pair pair vector)
(retainers (ephemeron-datum near)) ; => (top-level environment (global near) ephemeron pair)
(retainers (let* ((key (list 1)) (datum (list 2))) (set! near (make-ephemeron key datum)) datum)) ; => #f

(ephemeron-key key) ; error: ephemeron-key
