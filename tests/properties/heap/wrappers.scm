;;; An edge may pass through something else. Each paragraph is how to wrap a node, and how to get it back.

(part! values values)

(part! list car)

;; A promise stores its new list when it is first read, by which time it may have been marked.
(part! (lambda (x) (delay (list x))) (lambda (w) (car (force w))))

(part! (lambda (x) (delay-force (delay (list x)))) (lambda (w) (car (force w))))

;; The promise takes over the value of another, which is then dropped.
(part! (lambda (x) (delay-force (make-promise (list x)))) (lambda (w) (car (force w))))

;; The promise forwards to a new one, which nothing else has.
(part! (lambda (x) (delay (list x))) (lambda (w) (car (force (delay-force w)))))

(part! (lambda (x) (letrec ((ping (lambda () (cons x pong))) (pong (lambda () (cons x ping)))) ping))
       (lambda (w) (car ((cdr (w))))))

(part! (lambda (x) (let ((k (call/cc values))) (if (pair? k) ((car k) x) k)))
       (lambda (w) (call/cc (lambda (return) (w (list return))))))

(part! make-parameter (lambda (w) (w)))

;; Only the parameter's converter has the node.
(part! (lambda (x) (make-parameter #f (lambda (wanted?) (and wanted? x))))
       (lambda (w) (parameterize ((w #t)) (w))))

;; The continuation keeps a handler, and only the handler has the node.
(part! (lambda (x)
         (call/cc (lambda (leave)
                    (with-exception-handler (lambda (k) (k x)) (lambda () (raise (call/cc leave)))))))
       (lambda (w) (call/cc w)))

;; The continuation keeps the thunk that runs on the way back in, and only that has the node.
(part! (lambda (x)
         (let* ((answer (list #f))
                (enter (lambda () (when (car answer) (let ((k (car answer))) (set-car! answer #f) (k x))))))
           (cons answer (call/cc (lambda (leave) (dynamic-wind enter (lambda () (call/cc leave)) list))))))
       (lambda (w) (call/cc (lambda (k) (set-car! (car w) k) ((cdr w) #f)))))

;; The node is a constant of compiled code.
(part! (lambda (x) (eval (list lambda '() (list (lambda () x))) (environment))) (lambda (w) (w)))

(part! (lambda (x) (call/cc (lambda (k) (with-exception-handler k (lambda () (error "held" x))))))
       (lambda (w) (car (error-object-irritants w))))

;; The continuation keeps the binding of the parameter, and nothing else has the node.
(define held (make-parameter #f))
(part! (lambda (x)
         (call/cc (lambda (leave) (parameterize ((held x)) ((call/cc leave) (held))))))
       (lambda (w) (call/cc w)))

;; Only a table's own procedures have the node.
(part! (lambda (x) (make-hash-table (lambda (a b) x) (lambda (key . bound) 0)))
       (lambda (w) ((hash-table-equivalence-function w) 0 0)))

(part! (lambda (x) (make-hash-table eqv? (lambda (key . bound) x)))
       (lambda (w) ((hash-table-hash-function w) 0)))

;; The node is the value of a global that has a generated name.
(part! (lambda (x)
         (let ((name (gensym)) (top (environment)))
           (eval (list define name (list (lambda () x))) top)
           (cons name top)))
       (lambda (w) (eval (car w) (cdr w))))
