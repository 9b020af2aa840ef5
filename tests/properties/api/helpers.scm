;;; What the expressions of expression.rs call, beside the host's functions.

(define setting (make-parameter 0))

(define (after-work steps value)
  (do ((i 0 (+ i 1)) (garbage '() (list i))) ((= i steps) value)))

(define (spin) (spin))

(define (dive) (+ 1 (dive)))

;; Gives the number in what thunk raises, or -1 for an error object.
(define (catching thunk)
  (call/cc
   (lambda (leave)
     (with-exception-handler (lambda (obj) (leave (if (pair? obj) (cadr obj) -1))) thunk))))

(define (winding thunk)
  (dynamic-wind (lambda () (display "<")) thunk (lambda () (display ">"))))

(define (binding value thunk)
  (parameterize ((setting value)) (thunk)))

;; Passes value through a cycle between a host object and a closure.
(define (tied value)
  (let ((knot (make-knot)))
    (tie! knot (lambda () (and knot value)))
    ((untie knot))))

(define (enclose value) (lambda () value))
