;;; Mapping over strings and vectors (R7RS 6.10).
;;;
;;; Results are gathered in a list, not stored in place, so that a continuation which re-enters
;;; does not change what was returned before.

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
  (cond ((null? others)
         (lambda (index) (proc (ref source index))))
        ((null? (cdr others))
         (let ((other (car others)))
           (lambda (index) (proc (ref source index) (ref other index)))))
        (else
         (lambda (index)
           (apply proc (ref source index) (map (lambda (other) (ref other index)) others))))))

;; The next two procedures check the arguments, and then call (traverse size call-at). size is the
;; shortest length, and (call-at index) applies proc to the elements at index.
(define (%traverse-vectors who traverse proc source others)
  (traverse (%sequences-span who proc (cons source others) %check-vector vector-length)
            (%sequences-caller proc vector-ref source others)))

(define (%traverse-strings who traverse proc source others)
  (traverse (%sequences-span who proc (cons source others) %check-string string-length)
            (%sequences-caller proc string-ref source others)))

(define (%results-by-index size call-at)
  (%list-while ((index 0 (+ index 1)))
    (< index size)
    (call-at index)))

(define (%for-each-index size call-at)
  (let loop ((index 0))
    (when (< index size)
      (call-at index)
      (loop (+ index 1)))))

;;> (vector-map proc vector ...)
;;> Returns a new vector of the results of proc on the elements, taken in step.
(define (vector-map proc source . others)
  (list->vector (%traverse-vectors 'vector-map %results-by-index proc source others)))

;;> (vector-for-each proc vector ...)
;;> Calls proc on the elements, taken in step, from first to last.
(define (vector-for-each proc source . others)
  (%traverse-vectors 'vector-for-each %for-each-index proc source others))

;;> (string-map proc string ...)
;;> Joins the characters or strings that proc gives for the characters, taken in step.
(define (string-map proc source . others)
  (let ((results (%traverse-strings 'string-map %results-by-index proc source others)))
    (if (every char? results)
        (list->string results)
        (apply string-append (map %string-map-piece results)))))

;; The procedure given to string-map may return a string as well as a character. SRFI 152 allows
;; that, and a program may import string-map from both that library and (scheme base).
(define (%string-map-piece result)
  (cond ((string? result) result)
        ((char? result) (string result))
        (else (%wrong-type 'string-map 1 "a procedure that returns characters or strings" result))))

;;> (string-for-each proc string ...)
;;> Calls proc on the characters, taken in step, from first to last.
(define (string-for-each proc source . others)
  (%traverse-strings 'string-for-each %for-each-index proc source others))
