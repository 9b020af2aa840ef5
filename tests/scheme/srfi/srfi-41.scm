(import (srfi 41))
(define (start s) (stream->list 4 s))
(define naturals (stream-from 0))
(define (broken) (error "forced"))

;; Primitives
(list (stream? stream-null) (stream? '()) (stream-null? stream-null)) ; => (#t #f #t)
(list (stream-pair? (stream-cons (broken) (broken))) (stream-pair? 5)) ; => (#t #f)
(stream-car (stream-cdr (stream (broken) 2))) ; => 2
(stream? ((stream-lambda (x) (broken)) 1)) ; => #t
(let* ((n 0) (s (stream (begin (set! n (+ n 1)) n)))) (stream-car s) (stream-car s)) ; => 1
(stream-car stream-null) ; error: stream-car
(stream-null? (stream-cdr (stream-cons 1 2))) ; error: stream-cons

;; Making streams
(define-stream (doubles n) (stream-cons n (doubles (* n 2))))
(start (doubles 1)) ; => (1 2 4 8)
(start (stream-let loop ((n 2)) (if (= n 0) stream-null (stream-cons n (loop (- n 1)))))) ; => (2 1)
(stream->list (list->stream '(1 2))) ; => (1 2)
(stream->list (port->stream (open-input-string "ab"))) ; => (#\a #\b)
(list (start (stream-constant 1 2 3)) (start (stream-from 1 -2))) ; => ((1 2 3 1) (1 -1 -3 -5))
(map start (list (stream-range 2 0) (stream-range 0 5 2) (stream-range 1 1))) ; => ((2 1) (0 2 4) ())
(start (stream-iterate - 1)) ; => (1 -1 1 -1)
(start (stream-unfold - (lambda (n) (< n 3)) (lambda (n) (+ n 1)) 1)) ; => (-1 -2)
(define (deal n)
  (cond ((= n 5) (values n '() '()))
        ((even? n) (values (+ n 1) (list n) #f))
        (else (values (+ n 1) #f (list n)))))
(let-values (((a b) (stream-unfolds deal 0))) (list (start a) (start b))) ; => ((0 2 4) (1 3))
(list->stream '(1 . 2)) ; error: list->stream

;; Transforming
(start (stream-append (stream 'a) (stream) naturals)) ; => (a 0 1 2)
(start (stream-concat (stream (stream 1) (stream) (stream 2 3)))) ; => (1 2 3)
(list (start (stream-take 2 naturals)) (start (stream-drop 5 (stream 1)))) ; => ((0 1) ())
(start (stream-take-while zero? naturals)) ; => (0)
(start (stream-drop-while zero? naturals)) ; => (1 2 3 4)
(start (stream-filter odd? naturals)) ; => (1 3 5 7)
(list (start (stream-map - naturals)) (start (stream-map + naturals (stream 5)))) ; => ((0 -1 -2 -3) (5))
(start (stream-zip naturals (stream 'a 'b))) ; => ((0 a) (1 b))
(list (start (stream-scan + 0 naturals)) (start (stream-scan + 1 (stream 2)))) ; => ((0 0 1 3) (1 3))
(stream-car (stream-reverse (stream (broken) 2))) ; => 2
(stream-map - '(1)) ; error: stream-map
(stream-take -1 naturals) ; error: stream-take

;; Consuming
(stream-fold list 0 (stream 1 2)) ; => ((0 1) 2)
(stream-length (stream (broken) (broken))) ; => 2
(stream-ref naturals 5) ; => 5
(define total 0)
(stream-for-each (lambda (n) (set! total (+ total n))) (stream 1 2))
(stream-for-each (lambda (a b) (set! total (+ total (* a b)))) naturals (stream 10 20))
total ; => 23
(stream-ref (stream 1) 1) ; error: stream-ref

;; Matching and comprehensions
(define (shape s)
  (stream-match s
    (() 'empty)
    ((a b) (= a b) 'twins)
    ((_ b) b)
    ((_ _ c . rest) (cons c (start rest)))
    (whole (stream-length whole))))
(map shape (list (stream) (stream 1 1) (stream 1 2) naturals (stream 9))) ; => (empty twins 2 (2 3 4 5 6) 1)
(stream-match (stream (broken) 2) ((a) a) ((_ . _) 'lazy)) ; => lazy
(stream-match naturals (() 0)) ; error: stream-match
(start (stream-of 1)) ; => (1)
(start (stream-of p (a in naturals) (odd? a) (b in (stream-range 0 a)) (p is (+ (* 10 a) b)))) ; => (10 30 31 32)
