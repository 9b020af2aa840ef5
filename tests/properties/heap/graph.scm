;;; The graph of mod.rs. Each node has two slots, and is known only through a weak box.

(define boxes (make-vector 256 #f))
(define (node id) (and id (weak-box-value (vector-ref boxes id))))

;; The kinds of node, wrappers and guards that the input has used so far. Each is a vector of procedures.
(define parts (make-vector 8 #f))
(define part-count 0)
(define (part! . procedures)
  (vector-set! parts part-count (list->vector procedures))
  (set! part-count (+ part-count 1)))
(define (method part index) (vector-ref (vector-ref parts part) index))

;; Makes a wrapper of a paragraph of relics.scm. Its code is read afresh each time, so that no code keeps its parts.
(define (relic! making using)
  (define (run text)
    (eval (read (open-input-string text)) (environment '(scheme base) '(scheme eval) '(eva))))
  (define (use relic)
    (let ((port (open-output-string)))
      (write ((run using) relic) port)
      (get-output-string port)))
  (part! (lambda (x) (list x (run making) (use (run making))))
         (lambda (w) (if (equal? (use (cadr w)) (caddr w)) (car w) 'changed))))

;; With a kind this makes the node, and without one it finds it.
(define (target id kind)
  (if kind
      (let ((n ((method kind 0))))
        (vector-set! boxes id (make-weak-box n))
        n)
      (node id)))

;; The guard and its key may be #f.
(define (store! id kind slot wrapper guard key target-id target-kind)
  (let ((wrapped ((method wrapper 0) (target target-id target-kind))))
    ((method kind 2) (node id) slot (if guard ((method guard 0) (node key) wrapped) wrapped))
    #t))

(define (holds? id kind slot wrapper guard key target-id)
  (let ((stored ((method kind 1) (node id) slot)))
    (eq? ((method wrapper 1) (if guard ((method guard 1) stored (node key)) stored))
         (node target-id))))

(define (broken? id kind slot guard) ((method guard 2) ((method kind 1) (node id) slot)))

;; It is called whenever a cycle ends. If it called `node`, it would take the steps for compiling that
;; from a store, whose steps are compared.
(define (alive? id) (and (weak-box-value (vector-ref boxes id)) #t))

;; The collector takes a step after each allocation, in proportion to its size.
(define (churn count bytes) (or (= count 0) (and (make-bytevector bytes) (churn (- count 1) bytes))))

(define root-a #f)
(define root-b #f)
(define (root! index id kind)
  (if (= index 0) (set! root-a (target id kind)) (set! root-b (target id kind)))
  #t)
