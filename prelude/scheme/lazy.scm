;;; Delayed evaluation (R7RS 4.2.5), streams, and the helpers that code compiled with --lazy calls.

;;> (delay expression)
;;> Returns a promise to evaluate expression when it is forced.
(define-syntax delay
  (syntax-rules ()
    ((_ expression) (%delay (lambda () expression)))))

;;> (delay-force expression)
;;> Returns a promise to force the value of expression, in constant space.
(define-syntax delay-force
  (syntax-rules ()
    ((_ expression) (%delay-force (lambda () expression)))))

;;> (force promise)
;;> Returns the value of promise, which is computed once.
(define (force promise)
  (if (promise? promise)
      (let again ()
        (let ((pending (%promise-pending promise)))
          (cond (pending
                 (%promise-deliver! promise (eq? pending 2) ((%promise-content promise)))
                 (again))
                (else (%promise-content promise)))))
      promise))

;;> (cons-stream first rest)
;;> Returns a stream whose rest is evaluated when it is first asked for.
(define-syntax cons-stream
  (syntax-rules ()
    ((_ first rest) (cons first (delay rest)))))

;;> (stream-pair? obj)
;;> Tells whether obj is a stream that is not empty.
(define (stream-pair? obj)
  (and (pair? obj) (promise? (cdr obj))))

;;> (stream-null? obj)
;;> Tells whether obj is the empty stream.
(define (stream-null? obj)
  (null? obj))

;;> (stream-car stream)
;;> Returns the first element of stream.
(define (stream-car stream)
  (unless (stream-pair? stream) (%wrong-type 'stream-car 1 "a stream pair" stream))
  (car stream))

;;> (stream-cdr stream)
;;> Returns the rest of stream.
(define (stream-cdr stream)
  (unless (stream-pair? stream) (%wrong-type 'stream-cdr 1 "a stream pair" stream))
  (force (cdr stream)))

(define (%need value)
  (if (%argument? value) (force value) value))

(define (%need-each arguments)
  (map %need arguments))

(define (%strict operator)
  (if (%strict? operator)
      (lambda arguments (apply operator (%need-each arguments)))
      operator))
