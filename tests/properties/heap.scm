;;; The nodes of the graph in heap.rs. Each has two slots, and is known only through a weak box.

(define boxes (make-vector 256 #f))
(define (node id) (and id (weak-box-value (vector-ref boxes id))))

(define-record-type two (make-two a b) two? (a two-a set-two-a!) (b two-b set-two-b!))

;; Calls the procedure itself, where the compiler would have inlined it.
(define (indirectly procedure . arguments) (apply procedure arguments))

(define (pair-ref n i) (if (= i 0) (car n) (cdr n)))
(define (two-ref n i) (if (= i 0) (two-a n) (two-b n)))
(define two-leaves (alist->hash-table (map (lambda (i) (cons i #f)) (iota 260))))
(define (slot-name i) (if (= i 0) 'a 'b))

;; A weak table and ephemerons that hold slots on behalf of their keys.
(define properties (make-key-weak-eqv-hash-table))
(define attachments '())
(define (attachment n)
  (ephemeron-datum (find (lambda (e) (eq? (ephemeron-key e) n)) attachments)))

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
   ;; This vector is traced in two spans, and what it stores passes from the second to the first.
   (list (lambda () (make-vector 600 #f))
         (lambda (n i) (vector-ref n (* i 598)))
         (lambda (n i x)
           (vector-set! n 599 x)
           (vector-copy! n (* i 598) n 599)
           (vector-set! n 599 #f)))
   ;; This table has two leaves. Its entries move as it is changed, during a walk.
   (list (lambda () (hash-table-copy two-leaves))
         (lambda (n i) (hash-table-ref/default n i #f))
         (lambda (n i x)
           (call/cc (lambda (leave)
                      (hash-table-walk n (lambda (key value)
                                           (hash-table-delete! n i)
                                           (leave (hash-table-set! n i x))))))))
   (list (lambda () (list 'owner))
         (lambda (n i) (pair-ref (hash-table-ref/default properties n '(#f . #f)) i))
         (lambda (n i x)
           (hash-table-update!/default properties n
                                       (lambda (old) (if (= i 0) (cons x (cdr old)) (cons (car old) x)))
                                       '(#f . #f))))
   (list (lambda ()
           (let ((n (list 'owner)))
             (set! attachments (cons (make-ephemeron n (vector #f #f n)) attachments))
             n))
         (lambda (n i) (vector-ref (attachment n) i))
         (lambda (n i x) (vector-set! (attachment n) i x)))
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

;; An edge may also be guarded by a key. Each guard is how to make one of a key and a datum, how to
;; get the datum back with the key, and how to tell that it is broken.
(define guards
  (let ((weak-table (lambda (key datum)
                      (let ((table (make-key-weak-eqv-hash-table)))
                        (hash-table-set! table key datum)
                        table)))
        (empty? (lambda (table) (= 0 (hash-table-size table)))))
    (vector
     (list make-ephemeron (lambda (e key) (ephemeron-datum e)) ephemeron-broken?)
     (list (lambda (key datum) (make-ephemeron key (cons key datum)))
           (lambda (e key) (cdr (ephemeron-datum e)))
           ephemeron-broken?)
     (list weak-table hash-table-ref empty?)
     (list (lambda (key datum) (hash-table-copy (weak-table key (cons key datum))))
           (lambda (table key) (cdar (hash-table-values table)))
           empty?))))

(define (make! id kind)
  (let ((n ((car (vector-ref kinds kind)))))
    (vector-set! boxes id (make-weak-box n))
    n))

;; A guard is #f, or a pair of its kind and the id of its key.
(define (store! id kind slot wrapper guard target)
  (let ((wrapped ((car (vector-ref wrappers wrapper)) target)))
    ((caddr (vector-ref kinds kind))
     (node id)
     slot
     (if guard ((car (vector-ref guards (car guard))) (node (cdr guard)) wrapped) wrapped))
    #t))

(define (fetch id kind slot) ((cadr (vector-ref kinds kind)) (node id) slot))

(define (holds? id kind slot wrapper guard target)
  (let* ((stored (fetch id kind slot))
         (wrapped (if guard ((cadr (vector-ref guards (car guard))) stored (node (cdr guard))) stored)))
    (eq? ((cdr (vector-ref wrappers wrapper)) wrapped) (node target))))

(define (broken? id kind slot guard)
  ((caddr (vector-ref guards (car guard))) (fetch id kind slot)))

(define (lost ids) (remove node ids))
(define (kept ids) (filter node ids))

(define (churn count) (do ((i 0 (+ i 1))) ((= i count) #t) (indirectly cons i i)))

(define root-a #f)
(define root-b #f)
(define (root! index n) (if (= index 0) (set! root-a n) (set! root-b n)) #t)
