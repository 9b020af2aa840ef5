;;; define-record-type.

(define-record-type <stop> (make-stop minute name) stop?
  (name stop-name)
  (minute stop-minute set-stop-minute!)
  (next stop-next set-stop-next!))
(define quay (make-stop 5 "Quay"))
(list (stop-name quay) (stop-minute quay)) ; => ("Quay" 5)
(set-stop-minute! quay 6)
(set-stop-next! quay quay)
(stop-minute (stop-next quay)) ; => 6
(map stop? (list quay 5 (vector) make-stop)) ; => (#t #f #f #f)
(map stop-name (map make-stop '(1 2) '(a b))) ; => (a b)
(list (eqv? quay quay) (eqv? (make-stop 1 1) (make-stop 1 1))) ; => (#t #f)

(define-record-type <other> (make-other name) other? (name other-name))
(stop-name (make-other 'x)) ; error: stop-name
(set-stop-minute! 'quay 1) ; error: set-stop-minute!
(make-stop 1) ; error: make-stop

;; Each evaluation makes a new type.
(define (new-type)
  (define-record-type tag (make-tag) tag?)
  (cons (make-tag) tag?))
(let ((a (new-type)) (b (new-type))) (list ((cdr a) (car a)) ((cdr a) (car b)))) ; => (#t #f)

;; Fields that a macro inserts are distinct from the user's.
(define-syntax define-pair-type
  (syntax-rules ()
    ((_ make field get get-hidden)
     (define-record-type type (make field hidden) is? (field get) (hidden get-hidden)))))
(define-pair-type make-two hidden get-one get-two)
(let ((r (make-two 1 2))) (list (get-one r) (get-two r))) ; => (1 2)

(define-record-type bad (make-bad missing) bad? (field bad-field)) ; error: define-record-type
(define-record-type bad (make-bad) bad? (field one) (field two)) ; error: define-record-type
