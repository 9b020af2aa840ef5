;;; eval, load and libraries (R7RS 5.6 and 6.12), and procedural macros.

;; The builtin %run takes a job of the expander's through its steps. It cannot call a transformer or
;; run several forms, so it has one of the next three procedures called in its place.
(define (%transform-and-run job request)
  (%deliver-expansion! job request (list (apply (car request) (cdr request))))
  (%run job))

(define (%try-and-run job request)
  (%deliver-expansion! job request (%try-transformer request))
  (%run job))

(define (%run-each jobs)
  (cond ((null? jobs) (begin))
        ((null? (cdr jobs)) (%run (car jobs)))
        (else (%run (car jobs))
              (%run-each (cdr jobs)))))

;; Applies a transformer, and returns a list of its result, or #f if it raises anything.
(define (%try-transformer request)
  (call/cc
   (lambda (give-up)
     (with-exception-handler
      (lambda (obj) (give-up #f))
      (lambda () (list (apply (car request) (cdr request))))))))

;; The machine calls the next two procedures while an open call waits for what to run in its place.
(define (%expand-and-use job operator)
  (%run job)
  (%use-at-site operator))

(define (%transform-at-site transformer operands)
  (%evaluate-at-site (apply transformer operands)))

(define (%check-environment who position value)
  (unless (environment? value)
    (%wrong-type who position "an environment" value)))

;;> (eval form [environment])
;;> Evaluates form in environment, or else at the top level.
(define eval
  (case-lambda
    ((form environment)
     (%check-environment 'eval 2 environment)
     (%run (%eval-job form environment)))
    ((form) (%run (%eval-job form #f)))))

;; Evaluates a top-level list that starts with a definition, as the C Eva allows. Returns the values of
;; its forms, without the voids.
(define (%evaluate-listed forms environment)
  (%check-list 'eval 1 forms)
  (let next ((jobs (%body-jobs forms environment)) (results '()))
    (if (null? jobs)
        (reverse results)
        (let ((result (%run (car jobs))))
          (next (cdr jobs) (if (void? result) results (cons result results)))))))

;;> (load file [environment])
;;> Evaluates the forms of file in order.
(define load
  (case-lambda
    ((file) (load file (interaction-environment)))
    ((file environment)
     (%check-string 'load 1 file)
     (%check-environment 'load 2 environment)
     (let ((cursor (%open-source file))
           (outer (%bindings)))
       (when cursor
         (%bind-source! cursor)
         (%begin-load! cursor environment)
         (do ((job (%next-job cursor environment) (%next-job cursor environment))) ((not job))
           (if (%prints-values? cursor) (%run-and-print job) (%run job)))
         (%end-load! cursor)
         (%set-bindings! outer))))))

(define (%import form environment)
  (%import-sets 'import (cdr form) environment '()))

;; Loads the libraries that sets need, and binds their names in environment. loading lists the
;; definitions of the libraries whose imports led here, so that a cycle can be reported.
(define (%import-sets who sets environment loading)
  (do ((missing (%missing-library who environment sets loading)
                (%missing-library who environment sets loading)))
      ((not missing))
    (%load-library (car missing) (cdr missing) loading))
  (%bind-imports! who environment sets))

(define (%define-library definition environment)
  (%load-library definition #f '()))

(define (%reload-library definition)
  (%load-library definition #f '()))

(define (%load-library definition builtin? loading)
  (let ((parts (%library-parts definition))
        (environment (or (%earlier-environment definition) (%make-environment builtin?))))
    (%import-sets 'import (car parts) environment (cons definition loading))
    (%run-each (%body-jobs (cadr parts) environment))
    (%register-library! definition environment (caddr parts))))

;; A restored session has this in place of a procedure whose code could not be compiled.
(define (%unsaved-procedure . arguments)
  (error "this procedure could not be restored with its session"))

;;> (environment import-set ...)
;;> Returns a new environment with the names of the import sets.
(define (environment . sets)
  (let ((made (%make-environment #f)))
    (%import-sets 'environment sets made '())
    made))

;;> (scheme-report-environment version)
;;> Returns a new environment with the names of R5RS; version must be 5.
(define (scheme-report-environment version)
  (unless (eqv? version 5) (%wrong-type 'scheme-report-environment 1 "5" version))
  (environment '(scheme r5rs)))

;;> (null-environment version)
;;> Returns a new environment with only the syntax of R5RS; version must be 5.
(define (null-environment version)
  (unless (eqv? version 5) (%wrong-type 'null-environment 1 "5" version))
  (environment
   '(only (scheme r5rs)
          and begin case cond define define-syntax delay do if lambda let let* let-syntax letrec
          letrec-syntax or quasiquote quote set! syntax-rules unquote unquote-splicing else => ... _)))

;;> (defmacro (name . formals) body ...)
;;> Defines an unhygienic macro, whose body makes the expansion from the operands.
(define-syntax defmacro
  (syntax-rules ()
    ((_ (name . formals) first rest ...) (define name (macro (lambda formals first rest ...))))
    ((_ name formals first rest ...) (define name (macro (lambda formals first rest ...))))))

;;> (macroexpand form [environment])
;;> Expands form until it is a call or a special form; its parts are left as they are.
(define macroexpand
  (case-lambda
    ((form) (macroexpand form (interaction-environment)))
    ((form environment)
     (%check-environment 'macroexpand 2 environment)
     (let ((step (%expand-once form environment)))
       (cond ((not step) form)
             ((pair? step) (macroexpand (car step) environment))
             (else (macroexpand (apply step (cdr form)) environment)))))))
