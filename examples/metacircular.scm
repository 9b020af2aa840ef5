;;; An evaluator for a small Scheme, written in that same small Scheme, so that it can run itself.

;; The source is data, because two evaluators will read it: first Eva, and then the one it defines.
(define source
  '(begin
     (define (eval form env)
       (cond ((symbol? form) (cdr (binding form env)))
             ((pair? form) (eval-list (car form) (cdr form) env))
             (else form)))

     (define (eval-list head rest env)
       (cond ((eq? head 'quote) (car rest))
             ((eq? head 'if) (eval (if (eval (car rest) env) (cadr rest) (caddr rest)) env))
             ((eq? head 'cond) (eval-clauses rest env))
             ((eq? head 'lambda) (make-closure (car rest) (cdr rest) env))
             ((eq? head 'let) (eval-let (car rest) (cdr rest) env))
             ((eq? head 'begin) (eval-body rest env))
             ((eq? head 'define) (eval-definition (car rest) (cdr rest) env))
             ((eq? head 'set!) (set-cdr! (binding (car rest) env) (eval (cadr rest) env)))
             (else (apply (eval head env) (eval-each rest env)))))

     (define (apply f arguments)
       (if (procedure? f)
           (apply-primitive f arguments)
           (eval-body (closure-body f) (extend (closure-env f) (closure-parameters f) arguments))))

     (define (eval-each forms env)
       (if (null? forms)
           '()
           (let ((value (eval (car forms) env)))
             (cons value (eval-each (cdr forms) env)))))

     (define (eval-body forms env)
       (cond ((null? (cdr forms)) (eval (car forms) env))
             (else (eval (car forms) env)
                   (eval-body (cdr forms) env))))

     (define (eval-clauses clauses env)
       (cond ((null? clauses) #f)
             ((eq? (caar clauses) 'else) (eval-body (cdar clauses) env))
             ((eval (caar clauses) env) (eval-body (cdar clauses) env))
             (else (eval-clauses (cdr clauses) env))))

     (define (eval-let bindings body env)
       (eval-body body (extend env (map car bindings) (eval-each (map cadr bindings) env))))

     (define (eval-definition target body env)
       (if (pair? target)
           (bind! (car target) (make-closure (cdr target) body env) env)
           (bind! target (eval (car body) env) env)))

     (define (make-closure parameters body env) (list parameters body env))
     (define closure-parameters car)
     (define closure-body cadr)
     (define closure-env caddr)

     ;; An environment is a list of frames, innermost first. A frame is an association list.
     (define (extend env names objects) (cons (map cons names objects) env))

     (define (bind! name value env) (set-car! env (cons (cons name value) (car env))))

     (define (binding name env)
       (if (null? env)
           (error "unbound variable:" name)
           (let ((found (assq name (car env))))
             (if found found (binding name (cdr env))))))))

;; Primitives belong to Eva, so they need Eva's `apply`, which is about to lose its name.
(define apply-primitive apply)

(define primitive-names
  '(+ - * = < eq? null? pair? symbol? procedure? cons car cdr caar cadr cdar caddr
    set-car! set-cdr! list map assq error apply-primitive))
(define primitives
  (map (lambda (name) (eval name (interaction-environment))) primitive-names))

;; From here on, `eval` and `apply` are the ones above.
(eval source (interaction-environment))

(define (fresh-environment) (extend '() primitive-names primitives))

(define program
  '(begin
     (define (factorial n) (if (< n 2) 1 (* n (factorial (- n 1)))))
     (define (counter count) (lambda () (set! count (+ count 1)) count))
     (define next (counter 3))
     (next)
     (factorial (next))))

(print "The evaluator says " (eval program (fresh-environment)))
; => The evaluator says 120

;; Now the evaluator reads its own source, which defines a second `eval` inside `outer`.
(define outer (fresh-environment))
(eval source outer)

(print "The evaluator, run by itself, says " (eval `(eval ',program ',(fresh-environment)) outer))
; => The evaluator, run by itself, says 120
