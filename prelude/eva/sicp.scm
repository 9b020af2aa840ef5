;;; What #lang sicp adds: amb, and the printing of values at the top level.
;;;
;;; The car of %amb-choices lists the alternatives that have yet to be tried, newest first. Each is
;;; a thunk that does not return.

;;> (amb expression ...)
;;> Under #lang sicp, gives the first expression's value, and the next's whenever an (amb) fails.
(define-syntax amb
  (syntax-rules ()
    ((_ expression ...) ((%choose (list (lambda () expression) ...))))))

;; Returns the first of thunks, and returns again with the next after each failure. The caller calls
;; the thunk, so that the expression is in the tail position of the amb.
(define (%choose thunks)
  (if (null? thunks)
      (%backtrack)
      (call/cc
       (lambda (choose)
         (set-car! %amb-choices
                   (append (map (lambda (thunk) (lambda () (choose thunk))) (cdr thunks))
                           (car %amb-choices)))
         (car thunks)))))

(define (%backtrack)
  (let ((untried (car %amb-choices)))
    (when (null? untried) (error "amb tree exhausted"))
    (set-car! %amb-choices (cdr untried))
    ((car untried))))

;; Runs a job as %run does, and also writes each value that is not void on a line. As in Racket, each
;; form of a begin counts as a form of the top level.
(define (%run-and-print job)
  (let ((jobs (%jobs-of-begin job)))
    (if jobs
        (let next ((jobs jobs))
          (cond ((null? jobs) (if #f #f))
                ((null? (cdr jobs)) (%run-and-print (car jobs)))
                (else (%run-and-print (car jobs)) (next (cdr jobs)))))
        (call-with-values (lambda () (%run job))
          (lambda results
            (for-each (lambda (result)
                        (unless (void? result)
                          (write result)
                          (newline)))
                      results)
            (apply values results))))))
