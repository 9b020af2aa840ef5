;;; Names that programs written for other Schemes expect at the top level. No library exports them.

;;> (pretty-print obj [port])
;;> Is like pp.
(define (pretty-print object . options)
  (let ((port (%option options (current-output-port))))
    (%check-no-more 'pretty-print (%later options))
    (%check-output-port 'pretty-print 2 port)
    (pp object port)))

;;> (call-with-input-string string proc)
;;> Calls proc with a port that reads string.
(define (call-with-input-string text proc)
  (%check-string 'call-with-input-string 1 text)
  (%check-procedure 'call-with-input-string 2 proc)
  (proc (open-input-string text)))

;;> (with-input-from-string string thunk)
;;> Calls thunk with a port that reads string as the current input.
(define (with-input-from-string text thunk)
  (%check-string 'with-input-from-string 1 text)
  (%check-procedure 'with-input-from-string 2 thunk)
  (parameterize ((current-input-port (open-input-string text)))
    (thunk)))

;;> (list-sort less? list)
;;> Returns a sorted list of the elements of list.
(define (list-sort less? items)
  (%check-procedure 'list-sort 1 less?)
  (%check-list 'list-sort 2 items)
  (%sort-list less? items))

;;> (sort! sequence less?)
;;> Puts the elements of a list or a vector in stable order, and returns it.
(define (sort! sequence less?)
  (cond ((vector? sequence) (%check-mutable-vector 'sort! 1 sequence))
        ((not (list? sequence)) (%wrong-type 'sort! 1 "a list or vector" sequence)))
  (%check-procedure 'sort! 2 less?)
  (let ((sorted (sort sequence less?)))
    (if (vector? sequence)
        (vector-copy! sequence 0 sorted)
        (pair-for-each (lambda (pair rest) (set-car! pair (car rest))) sequence sorted))
    sequence))

;;> (1- z)
;;> Returns z minus one.
(define (1- z)
  (if (number? z) (- z 1) (%wrong-type '1- 1 "a number" z)))

;;> (ash i count)
;;> Is like arithmetic-shift.
(define (ash i count)
  (%check-integers 'ash i count)
  (arithmetic-shift i count))

;;> (exact-rational? obj)
;;> Tells whether obj is an exact integer or ratio.
(define (exact-rational? object)
  (and (rational? object) (exact? object)))

;;> (let-optionals* list ((variable default) ... [. rest]) body ...)
;;> Binds each variable in turn to the next element of list, or to its default once there are none.
(define-syntax let-optionals*
  (syntax-rules ()
    ((_ items () first body ...) (let ((ignored items)) first body ...))
    ((_ items ((variable default) . more) first body ...)
     (let* ((left items)
            (variable (if (pair? left) (car left) default)))
       (let-optionals* (%later left) more first body ...)))
    ((_ items (rest) first body ...) (let ((rest items)) first body ...))
    ((_ items rest first body ...) (let ((rest items)) first body ...))))

;;> (load-relative file)
;;> Is like load, which looks first beside the file that is being loaded.
(define (load-relative file)
  (%check-string 'load-relative 1 file)
  (load file))

;;> (with-working-directory-pathname path thunk)
;;> Calls thunk, with relative paths starting from the folder path for as long as control is inside it.
(define (with-working-directory-pathname path thunk)
  (define who 'with-working-directory-pathname)
  (define (swap!)
    (set! path (%swap-directory! who path)))
  (%check-string who 1 path)
  (%check-procedure who 2 thunk)
  (dynamic-wind swap! thunk swap!))
