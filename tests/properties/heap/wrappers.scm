;;; An edge may pass through something else. Each paragraph is how to wrap a node, and how to get it back.

(part! values values)

(part! list car)

;; A promise stores its new list when it is first read, by which time it may have been marked.
(part! (lambda (x) (delay (list x))) (lambda (w) (car (force w))))

(part! (lambda (x) (delay-force (delay (list x)))) (lambda (w) (car (force w))))

(part! (lambda (x) (letrec ((ping (lambda () (cons x pong))) (pong (lambda () (cons x ping)))) ping))
       (lambda (w) (car ((cdr (w))))))

(part! (lambda (x) (let ((k (call/cc values))) (if (pair? k) ((car k) x) k)))
       (lambda (w) (call/cc (lambda (return) (w (list return))))))

(part! make-parameter (lambda (w) (w)))

(part! (lambda (x) (call/cc (lambda (k) (with-exception-handler k (lambda () (error "held" x))))))
       (lambda (w) (car (error-object-irritants w))))

;; The continuation keeps the binding of the parameter, and nothing else has the node.
(define held (make-parameter #f))
(part! (lambda (x)
         (call/cc (lambda (leave) (parameterize ((held x)) ((call/cc leave) (held))))))
       (lambda (w) (call/cc w)))
