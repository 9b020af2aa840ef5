;;; Each paragraph is a kind of node: how to make one, how to read a slot and how to store in one.
;;; A procedure that is applied is itself called, where the compiler would have inlined it.

(part! (lambda () (cons #f #f))
       (lambda (n i) (if (= i 0) (car n) (cdr n)))
       (lambda (n i x) (if (= i 0) (set-car! n x) (set-cdr! n x))))

(part! (lambda () (cons #f #f))
       (lambda (n i) (if (= i 0) (car n) (cdr n)))
       (lambda (n i x) (apply (if (= i 0) set-car! set-cdr!) (list n x))))

(part! (lambda () (list #f #f)) list-ref list-set!)

(part! (lambda () (vector #f #f)) vector-ref (lambda (n i x) (vector-set! n i x)))

(part! (lambda () (make-vector 20 #f)) vector-ref vector-set!)

(part! (lambda () (vector #f #f)) vector-ref (lambda (n i x) (vector-fill! n x i (+ i 1))))

(part! (lambda () (make-vector 20 #f)) vector-ref (lambda (n i x) (vector-copy! n i (vector x))))

(define-record-type two (make-two a b) two? (a two-a set-two-a!) (b two-b set-two-b!))
(part! (lambda () (make-two #f #f))
       (lambda (n i) (if (= i 0) (two-a n) (two-b n)))
       (lambda (n i x) (if (= i 0) (set-two-a! n x) (apply set-two-b! (list n x)))))

(part! (lambda ()
         (let ((a #f) (b #f))
           (case-lambda
             ((i) (if (= i 0) a b))
             ((i x) (if (= i 0) (set! a x) (set! b x))))))
       (lambda (n i) (n i))
       (lambda (n i x) (n i x)))

(part! (lambda () (vector (make-parameter #f) (make-parameter #f)))
       (lambda (n i) ((vector-ref n i)))
       (lambda (n i x) ((vector-ref n i) x)))

;; The slots are the globals of an environment.
(part! (lambda ()
         (let ((n (environment)))
           (eval (list define 'a #f) n)
           (eval (list define 'b #f) n)
           n))
       (lambda (n i) (eval (if (= i 0) 'a 'b) n))
       (lambda (n i x)
         (eval (list (if (= i 0) define set!) (if (= i 0) 'a 'b) (list (lambda () x))) n)))

;; The slots are the variables of a captured frame.
(part! (lambda () (let ((a #f) (b #f)) (the-environment)))
       (lambda (n i) (eval (if (= i 0) 'a 'b) n))
       (lambda (n i x) (eval (list 'set! (if (= i 0) 'a 'b) (list (lambda () x))) n)))

(part! make-hash-table (lambda (n i) (hash-table-ref/default n i #f)) hash-table-set!)

;; This vector is traced in two spans, and what it stores passes from the second to the first.
(part! (lambda () (make-vector 600 #f))
       (lambda (n i) (vector-ref n (* i 598)))
       (lambda (n i x)
         (vector-set! n 599 x)
         (vector-copy! n (* i 598) n 599)
         (vector-set! n 599 #f)))

;; This table has two leaves. Its entries move as it is changed, during a walk.
(define two-leaves (make-hash-table))
(do ((i 0 (+ i 1))) ((= i 260)) (hash-table-set! two-leaves i #f))
(part! (lambda () (hash-table-copy two-leaves))
       (lambda (n i) (hash-table-ref/default n i #f))
       (lambda (n i x)
         (call/cc (lambda (leave)
                    (hash-table-walk n (lambda (key value)
                                         (hash-table-delete! n i)
                                         (leave (hash-table-set! n i x))))))))

;; A weak table holds the slots on behalf of its keys.
(define properties (make-key-weak-eqv-hash-table))
(part! (lambda () (list 'owner))
       (lambda (n i) ((if (= i 0) car cdr) (hash-table-ref/default properties n '(#f . #f))))
       (lambda (n i x)
         (hash-table-update!/default properties n
                                     (lambda (old) (if (= i 0) (cons x (cdr old)) (cons (car old) x)))
                                     '(#f . #f))))

;; Ephemerons do the same.
(define attachments '())
(define (attachment n)
  (do ((rest attachments (cdr rest))) ((eq? (ephemeron-key (car rest)) n) (ephemeron-datum (car rest)))))
(part! (lambda ()
         (let ((n (list 'owner)))
           (set! attachments (cons (make-ephemeron n (vector #f #f n)) attachments))
           n))
       (lambda (n i) (vector-ref (attachment n) i))
       (lambda (n i x) (vector-set! (attachment n) i x)))

;; This table has what it holds in its keys.
(part! (lambda () (make-hash-table eq?))
       (lambda (n i) (cond ((assv i (hash-table-keys n)) => cdr) (else #f)))
       (lambda (n i x)
         (hash-table-delete! n (assv i (hash-table-keys n)))
         (hash-table-set! n (cons i x) #t)))
