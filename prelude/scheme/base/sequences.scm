;;; Mapping over strings and vectors (R7RS 6.10).
;;;
;;; Results are stored in place until a continuation is made. From then on they are gathered in a
;;; list, so that a continuation which re-enters does not change what was returned before.

;; Checks the arguments, and returns the length of the shortest sequence.
(define (%sequences-span who proc sequences check size-of)
  (%check-procedure who 1 proc)
  (let loop ((rest sequences) (position 2) (shortest #f))
    (if (null? rest)
        shortest
        (begin
          (check who position (car rest))
          (let ((size (size-of (car rest))))
            (loop (cdr rest) (+ position 1) (if shortest (min shortest size) size)))))))

;; Returns a procedure that takes an index, and calls proc on each sequence's element there.
(define (%sequences-caller proc ref source others)
  (cond ((null? (cdr others))
         (let ((other (car others)))
           (lambda (index) (proc (ref source index) (ref other index)))))
        (else
         (lambda (index)
           (apply proc (ref source index) (map (lambda (other) (ref other index)) others))))))

(define-syntax %each-index
  (syntax-rules ()
    ((_ (index count) command)
     (let ((size count))
       (let loop ((index 0))
         (when (< index size)
           command
           (loop (+ index 1))))))))

;; Makes a sequence of the values of element. (finish sequence index rest) makes a new one of the
;; part before index and the list rest, in case a value cannot be stored.
(define-syntax %fill-by-index
  (syntax-rules ()
    ((_ (index count) element make (value fits?) store! finish)
     (let* ((size count) (result (make size)) (since (%continuations-made)))
       (let loop ((index 0))
         (if (< index size)
             (let ((value element))
               (cond ((and fits? (= since (%continuations-made)))
                      (store! result index value)
                      (loop (+ index 1)))
                     (else
                      (finish result
                              index
                              (cons value (%list-while ((index (+ index 1) (+ index 1)))
                                            (< index size)
                                            element))))))
             result))))))

(define-syntax %vector-by-index
  (syntax-rules ()
    ((_ range element)
     (%fill-by-index range element make-vector (value #t) vector-set! %finish-vector))))

(define-syntax %string-by-index
  (syntax-rules ()
    ((_ range element)
     (%fill-by-index range element make-string (value (char? value)) string-set! %finish-string))))

(define (%finish-vector start count rest)
  (vector-append (vector-copy start 0 count) (list->vector rest)))

(define (%finish-string start count rest)
  (if (every char? rest)
      (string-append (substring start 0 count) (list->string rest))
      (apply string-append (substring start 0 count) (map %string-map-piece rest))))

;; Does the work of the procedure who: checks the arguments, and has traverse call proc at each index.
(define-syntax %traversal
  (syntax-rules ()
    ((_ who traverse proc source others check size-of ref)
     (if (null? others)
         (begin (%check-procedure who 1 proc)
                (check who 2 source)
                (traverse (index (size-of source)) (proc (ref source index))))
         (let ((call-at (%sequences-caller proc ref source others)))
           (traverse (index (%sequences-span who proc (cons source others) check size-of))
                     (call-at index)))))))

(define (%results-by-index size call-at)
  (%list-while ((index 0 (+ index 1)))
    (< index size)
    (call-at index)))

;;> (vector-map proc vector ...)
;;> Returns a new vector of the results of proc on the elements, taken in step.
(define (vector-map proc source . others)
  (%traversal 'vector-map %vector-by-index proc source others %check-vector vector-length vector-ref))

;;> (vector-for-each proc vector ...)
;;> Calls proc on the elements, taken in step, from first to last.
(define (vector-for-each proc source . others)
  (%traversal 'vector-for-each %each-index proc source others %check-vector vector-length vector-ref))

;;> (string-map proc string ...)
;;> Joins the characters or strings that proc gives for the characters, taken in step.
(define (string-map proc source . others)
  (%traversal 'string-map %string-by-index proc source others %check-string string-length string-ref))

;; The procedure given to string-map may return a string as well as a character. SRFI 152 allows
;; that, and a program may import string-map from both that library and (scheme base).
(define (%string-map-piece result)
  (cond ((string? result) result)
        ((char? result) (string result))
        (else (%wrong-type 'string-map 1 "a procedure that returns characters or strings" result))))

;;> (string-for-each proc string ...)
;;> Calls proc on the characters, taken in step, from first to last.
(define (string-for-each proc source . others)
  (%traversal 'string-for-each %each-index proc source others %check-string string-length string-ref))
