(begin
  (define (cadr list) (car (cdr list)))
  (define map
    (case-lambda
      ((f items) (if (null? items) '() (cons (f (car items)) (map f (cdr items)))))
      ((f left right)
       (if (or (null? left) (null? right))
           '()
           (cons (f (car left) (car right)) (map f (cdr left) (cdr right)))))))
  (define (fold f result items)
    (if (null? items) result (fold f (f (car items) result) (cdr items))))
  (define (for-each f items)
    (unless (null? items) (f (car items)) (for-each f (cdr items))))

  (define winds '())
  (define handlers '())

  (define (dynamic-wind before thunk after)
    (before)
    (set! winds (cons (vector before after handlers) winds))
    (let ((result (thunk)))
      (set! winds (cdr winds))
      (after)
      result))

  (define (run-wind wind which)
    (set! handlers (vector-ref wind 2))
    ((vector-ref wind which)))

  (define (wind-to target)
    (cond ((eq? winds target))
          ((or (null? winds) (memv (car winds) target))
           (wind-to (cdr target))
           (run-wind (car target) 0)
           (set! winds target))
          (else
           (let ((wind (car winds)))
             (set! winds (cdr winds))
             (run-wind wind 1)
             (wind-to target)))))

  (define (call/cc receiver)
    (let ((saved-winds winds) (saved-handlers handlers))
      (%call/cc
       (lambda (resume)
         (receiver (lambda results
                     (wind-to saved-winds)
                     (set! handlers saved-handlers)
                     (resume (apply values results))))))))

  (define (with-handlers inner thunk)
    (let ((outer handlers))
      (set! handlers inner)
      (let ((result (thunk)))
        (set! handlers outer)
        result)))

  (define (with-exception-handler handler thunk)
    (with-handlers (cons handler handlers) thunk))

  (define (signal condition after)
    (when (null? handlers)
      (set! winds '())
      (%abort))
    (let ((handler (car handlers)))
      (with-handlers (cdr handlers) (lambda () (after (handler condition))))))

  (define (raise-continuable condition) (signal condition values))
  (define (raise condition) (signal condition error))
  (define (error . irritants) (raise 'error))

  (define (call-guarded body choose)
    ((call/cc
      (lambda (leave)
        (define (handle condition)
          ((call/cc
            (lambda (return)
              (define (decline) (return (lambda () (raise-continuable condition))))
              (leave (lambda () (choose condition decline)))))))
        (let ((result (with-exception-handler handle body)))
          (lambda () result))))))

  (define (append front back)
    (if (null? front) back (cons (car front) (append (cdr front) back))))

  (defmacro (guard header . body)
    `(,call-guarded (,lambda () . ,body)
                    (,lambda (,(car header) %decline)
                      (,cond . ,(append (cdr header) '((else (%decline))))))))

  (defmacro (let*-values bindings . body)
    (if (null? bindings)
        `(,let () . ,body)
        `(,call-with-values (,lambda () ,(cadr (car bindings)))
                            (,lambda ,(car (car bindings))
                              (,let*-values ,(cdr bindings) . ,body)))))

  (defmacro (define-record-type type constructor predicate . fields)
    (define tag (list type))
    (define (instance? value)
      (and (vector? value) (eq? (vector-ref value 0) tag)))
    (define (checked value) (if (instance? value) value (error)))
    (define (define-field field)
      (define index (- (length constructor) (length (memv (car field) (cdr constructor)))))
      `(,begin (,define ,(cadr field) ,(lambda (record) (vector-ref (checked record) index)))
               (,define ,(cadr (cdr field))
                        ,(lambda (record value) (vector-set! (checked record) index value)))))
    `(,begin (,define ,constructor (,vector ',tag . ,(cdr constructor)))
             (,define ,predicate ,instance?)
             . ,(map define-field fields))))
