;;; The nodes of the graph in heap.rs. Each has two slots, and is known only through a weak box.

(define boxes (make-vector 256 #f))
(define (node id) (and id (weak-box-value (vector-ref boxes id))))

(define-record-type two (make-two a b) two? (a two-a set-two-a!) (b two-b set-two-b!))

;; Calls the procedure itself, where the compiler would have inlined it.
(define (indirectly procedure . arguments) (apply procedure arguments))

(define (pair-ref n i) (if (= i 0) (car n) (cdr n)))
(define (two-ref n i) (if (= i 0) (two-a n) (two-b n)))
(define (slot-name i) (if (= i 0) 'a 'b))

;; Each kind of node is how to make one, how to read a slot and how to store in one.
(define kinds
  (vector
   (list (lambda () (cons #f #f)) pair-ref
         (lambda (n i x) (if (= i 0) (set-car! n x) (set-cdr! n x))))
   (list (lambda () (cons #f #f)) pair-ref
         (lambda (n i x) (indirectly (if (= i 0) set-car! set-cdr!) n x)))
   (list (lambda () (list #f #f)) list-ref list-set!)
   (list (lambda () (vector #f #f)) vector-ref (lambda (n i x) (vector-set! n i x)))
   (list (lambda () (make-vector 20 #f)) vector-ref vector-set!)
   (list (lambda () (vector #f #f)) vector-ref (lambda (n i x) (vector-fill! n x i (+ i 1))))
   (list (lambda () (make-vector 20 #f)) vector-ref (lambda (n i x) (vector-copy! n i (vector x))))
   (list (lambda () (make-two #f #f)) two-ref
         (lambda (n i x) (if (= i 0) (set-two-a! n x) (set-two-b! n x))))
   (list (lambda () (make-two #f #f)) two-ref
         (lambda (n i x) (indirectly (if (= i 0) set-two-a! set-two-b!) n x)))
   (list (lambda ()
           (let ((a #f) (b #f))
             (case-lambda
               ((i) (if (= i 0) a b))
               ((i x) (if (= i 0) (set! a x) (set! b x))))))
         (lambda (n i) (n i))
         (lambda (n i x) (n i x)))
   (list (lambda ()
           (let ((n (environment '(only (scheme base) define quote))))
             (eval '(define a #f) n)
             (eval '(define b #f) n)
             n))
         (lambda (n i) (eval (slot-name i) n))
         (lambda (n i x) (eval `(define ,(slot-name i) (,(lambda () x))) n)))
   (list make-hash-table (lambda (n i) (hash-table-ref/default n i #f)) hash-table-set!)
   ;; This table has what it holds in its keys.
   (list (lambda () (make-hash-table eq?))
         (lambda (n i) (cond ((assv i (hash-table-keys n)) => cdr) (else #f)))
         (lambda (n i x)
           (hash-table-delete! n (assv i (hash-table-keys n)))
           (hash-table-set! n (cons i x) #t)))))

;; An edge may pass through something else: each is how to wrap a node, and how to get it back.
;; A promise stores its new list when it is first read, by which time it may have been marked.
(define wrappers
  (vector
   (cons values values)
   (cons list car)
   (cons (lambda (x) (delay (list x))) (lambda (w) (car (force w))))
   (cons (lambda (x) (delay-force (delay (list x)))) (lambda (w) (car (force w))))
   (cons (lambda (x)
           (letrec ((ping (lambda () (cons x pong))) (pong (lambda () (cons x ping)))) ping))
         (lambda (w) (car ((cdr (w))))))
   (cons (lambda (x) (let ((k (call/cc values))) (if (pair? k) ((car k) x) k)))
         (lambda (w) (call/cc (lambda (return) (w (list return))))))
   (cons make-parameter (lambda (w) (w)))))

(define (make! id kind)
  (let ((n ((car (vector-ref kinds kind)))))
    (vector-set! boxes id (make-weak-box n))
    n))

(define (store! id kind slot wrapper target)
  ((caddr (vector-ref kinds kind)) (node id) slot ((car (vector-ref wrappers wrapper)) target))
  #t)

(define (holds? id kind slot wrapper target)
  (eq? ((cdr (vector-ref wrappers wrapper)) ((cadr (vector-ref kinds kind)) (node id) slot))
       (node target)))

(define (lost ids) (remove node ids))
(define (kept ids) (filter node ids))

(define (churn count) (do ((i 0 (+ i 1))) ((= i count) #t) (indirectly cons i i)))

(define root-a #f)
(define root-b #f)
(define (root! index n) (if (= index 0) (set! root-a n) (set! root-b n)) #t)
