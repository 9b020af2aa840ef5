;;; Generators from `call/cc`: a walk that is written as a plain recursion, but runs a step at a time.

;; `walk` takes a procedure `yield`. Each call of the generator runs the walk as far as its next
;; `yield`, and returns what was yielded. After the last, it returns the end-of-file object.
(define (make-generator walk)
  (define return #f)
  (define (yield value)
    (call/cc (lambda (rest-of-walk)
               (set! resume (lambda () (rest-of-walk #f)))
               (return value))))
  (define (finish)
    (set! resume finish)
    (return (eof-object)))
  (define (resume)
    (walk yield)
    (finish))
  (lambda ()
    (call/cc (lambda (caller)
               (set! return caller)
               (resume)))))

(define (generator-take next count)
  (let ((value (if (zero? count) (eof-object) (next))))
    (if (eof-object? value)
        '()
        (cons value (generator-take next (- count 1))))))

(define (show value)
  (write value)
  (newline))

;; A generator may be endless, and goes on from where it stopped.
(define fibonacci
  (make-generator
    (lambda (yield)
      (let loop ((a 0) (b 1))
        (yield a)
        (loop b (+ a b))))))

(show (generator-take fibonacci 8)) ; => (0 1 1 2 3 5 8 13)
(show (generator-take fibonacci 3)) ; => (21 34 55)

(define (leaves tree)
  (make-generator
    (lambda (yield)
      (let visit ((node tree))
        (if (list? node)
            (for-each visit node)
            (yield node))))))

(show (generator-take (leaves '((a b) (c (d)) () e)) 10)) ; => (a b c d e)

;; Two walks in step stop at the first difference, and neither tree is ever flattened.
(define (same-leaves? one other)
  (let ((next-one (leaves one))
        (next-other (leaves other)))
    (let loop ()
      (let ((leaf (next-one)))
        (and (eqv? leaf (next-other))
             (or (eof-object? leaf) (loop)))))))

(show (same-leaves? '(1 (2 3)) '(((1) 2) 3))) ; => #t
(show (same-leaves? '(1 (2 3)) '(1 (3 2)))) ; => #f
