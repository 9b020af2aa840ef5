;;; The macros of other Schemes: define-macro, explicit and implicit renaming, and syntactic closures.
;;;
;;; Hygiene rests on aliases, as it does for syntax-rules. A syntactic environment is a procedure that
;;; returns the identifier which means what a name does there.

;;> (define-macro (name . formals) body ...)
;;> Is like defmacro; (define-macro name proc) makes a macro of proc.
(define-syntax define-macro
  (syntax-rules ()
    ((_ (name . formals) first rest ...) (define name (macro (lambda formals first rest ...))))
    ((_ name transformer) (define name (macro transformer)))))

;; Returns the transformer for a form such as (er-macro-transformer proc), which was written in the
;; scope home. The expander knows the procedures that this makes, and gives one the whole form, with
;; its aliases, and the scope of its use. Any other caller gives only the operands.
(define (%renaming-transformer who proc home)
  (%check-procedure who 1 proc)
  (lambda arguments
    (if (and (pair? arguments) (%scope? (car arguments)))
        (%expand-renaming who proc home (car arguments) (cadr arguments))
        (%expand-renaming who proc home home (cons '_ arguments)))))

;; Returns a procedure that gives each name one alias for scope, and that leaves those aliases as they
;; are. The table originals maps each of them back to its name.
(define (%renamer scope originals)
  (let ((aliases (make-hash-table eq?)))
    (lambda (name)
      (cond ((not (symbol? name)) (%wrong-type 'rename 1 "an identifier" name))
            ((hash-table-exists? originals name) name)
            ((hash-table-ref/default aliases name #f))
            (else (let ((alias (%alias name scope)))
                    (hash-table-set! aliases name alias)
                    (hash-table-set! originals alias name)
                    alias))))))

(define (%expand-renaming who proc home use form)
  (let* ((rename (%renamer home (make-hash-table eq?)))
         (marked (make-hash-table eq?))
         (mark (%renamer use marked)))
    ;; Where the names of the use are marked, every other name is the macro's own.
    (define (flip name)
      (or (hash-table-ref/default marked name #f) (rename name)))
    (define (comparing meaning)
      (lambda (a b)
        (if (and (symbol? a) (symbol? b)) (%same-binding? (meaning a) (meaning b) use) (eq? a b))))
    (case who
      ((er-macro-transformer) (proc form rename (comparing values)))
      ((ir-macro-transformer)
       (%map-identifiers flip (proc (%map-identifiers mark form)
                                    (lambda (part) (%map-identifiers mark part))
                                    (comparing flip))))
      ((sc-macro-transformer) (%map-identifiers flip (proc form mark)))
      (else (proc form rename)))))

;; Returns form with the result of proc in place of each identifier. A part that has none is shared.
(define (%map-identifiers proc form)
  (let* ((names (%identifiers form))
         (results (map proc names)))
    (%replace-identifiers form names results)))

;;> (make-syntactic-closure environment free-names form)
;;> Returns form, with its names other than free-names meaning what they do in environment.
(define (make-syntactic-closure environment free-names form)
  (%check-procedure 'make-syntactic-closure 1 environment)
  (%check-list 'make-syntactic-closure 2 free-names)
  (%map-identifiers (lambda (name) (if (memq name free-names) name (environment name))) form))

;;> (close-syntax form environment)
;;> Returns form, with its names meaning what they do in environment.
(define (close-syntax form environment)
  (%check-procedure 'close-syntax 2 environment)
  (%map-identifiers environment form))

;;> (identifier? obj)
;;> Tells whether obj is a name, renamed or not.
(define (identifier? object)
  (symbol? object))

;;> (identifier=? environment1 name1 environment2 name2)
;;> Tells whether the two names, each in its environment, mean the same.
(define (identifier=? environment1 name1 environment2 name2)
  (%check-procedure 'identifier=? 1 environment1)
  (%check-procedure 'identifier=? 3 environment2)
  (and (symbol? name1) (symbol? name2) (%same-binding? (environment1 name1) (environment2 name2) #f)))

;;> (strip-syntax form)
;;> Returns form with each renamed identifier as the plain symbol.
(define (strip-syntax form)
  (%map-identifiers %plain-symbol form))

;;> (strip-syntactic-closures form)
;;> Is like strip-syntax.
(define (strip-syntactic-closures form)
  (strip-syntax form))

;;; Optional parameters

;;> (default-object? obj)
;;> Tells whether obj is what a parameter after #!optional holds when it was given no argument.
(define (default-object? object)
  (eq? object '|#!default|))

;; Does what a procedure's #!optional asks for, given the list of the arguments after the required ones.
(define-syntax %let-optional
  (syntax-rules ()
    ((_ given () () body) (if (null? given) body (%too-many-optionals given)))
    ((_ given () rest body) (let ((rest given)) body))
    ((_ given ((name default) . more) rest body)
     (let ((name (if (pair? given) (car given) default))
           (later (if (pair? given) (cdr given) given)))
       (%let-optional later more rest body)))
    ((_ given (name . more) rest body) (%let-optional given ((name '|#!default|) . more) rest body))))

(define (%too-many-optionals extra)
  (error "too many arguments for the optional parameters, with no place for" extra))
