;;; Procedures on the streams of cons-stream, for (eva mit).
;;;
;;; No loop keeps the head of the stream that it walks, so a long walk takes constant space. Like
;;; MIT Scheme's, each procedure forces the rest of a stream as soon as it has taken an element.

;; Tells whether stream has an element. It is the argument at position, or a tail of it.
(define (%stream-more? who position stream)
  (cond ((and (pair? stream) (promise? (cdr stream))) #t)
        ((null? stream) #f)
        (else (%wrong-type who position "a stream" stream))))

;; Tells whether each of streams, which start at the second argument, has an element.
(define (%streams-more? who streams)
  (do ((streams streams (cdr streams))
       (position 2 (+ position 1))
       (more? #t (and (%stream-more? who position (car streams)) more?)))
      ((null? streams) more?)))

(define (%stream-rest stream)
  (force (cdr stream)))

(define (%stream-drop who stream count)
  (%stream-more? who 1 stream)
  (%check-index who 2 count)
  (let loop ((stream stream) (left count))
    (cond ((= left 0) stream)
          ((%stream-more? who 1 stream) (loop (%stream-rest stream) (- left 1)))
          (else (%out-of-range who 2 count)))))

;;> (empty-stream? obj)
;;> Tells whether obj is the empty stream.
(define (empty-stream? obj)
  (null? obj))

;;> (stream obj ...)
;;> Returns a stream of the arguments.
(define (stream . items)
  (list->stream items))

;;> (list->stream list)
;;> Returns a stream of the elements of list.
(define (list->stream items)
  (%check-list 'list->stream 1 items)
  (fold (lambda (item rest) (cons item (make-promise rest))) '() (reverse items)))

;;> (stream->list stream [limit])
;;> Lists the elements of stream, or at most limit of them; a list stands for itself.
(define stream->list
  (case-lambda
    ((stream) (%stream->list stream +inf.0))
    ((stream limit)
     (%check-index 'stream->list 2 limit)
     (%stream->list stream limit))))

;; stream-head gives a list here, but a stream in some versions of MIT Scheme. Programs for those
;; pass its result to stream->list.
(define (%stream->list stream limit)
  (if (list? stream)
      (take stream (exact (min limit (length stream))))
      (%list-while ((stream stream (%stream-rest stream)) (count 0 (+ count 1)))
        (and (%stream-more? 'stream->list 1 stream) (< count limit))
        (car stream))))

;;> (stream-head stream k)
;;> Lists the first k elements of stream.
(define (stream-head stream count)
  (%stream-more? 'stream-head 1 stream)
  (%check-index 'stream-head 2 count)
  (%list-while ((stream stream (%stream-rest stream)) (left count (- left 1)))
    (> left 0)
    (if (%stream-more? 'stream-head 1 stream)
        (car stream)
        (%out-of-range 'stream-head 2 count))))

;;> (stream-tail stream k)
;;> Returns stream without its first k elements.
(define (stream-tail stream count)
  (%stream-drop 'stream-tail stream count))

;;> (stream-ref stream k)
;;> Returns element k of stream, counting from 0.
(define (stream-ref stream index)
  (let ((rest (%stream-drop 'stream-ref stream index)))
    (if (%stream-more? 'stream-ref 1 rest)
        (car rest)
        (%out-of-range 'stream-ref 2 index))))

;;> (stream-first stream)
;;> Is like stream-car.
(define (stream-first stream)
  (unless (stream-pair? stream) (%wrong-type 'stream-first 1 "a stream pair" stream))
  (car stream))

;;> (stream-rest stream)
;;> Is like stream-cdr.
(define (stream-rest stream)
  (unless (stream-pair? stream) (%wrong-type 'stream-rest 1 "a stream pair" stream))
  (%stream-rest stream))

;;> (stream-length stream)
;;> Returns the number of elements of a finite stream.
(define (stream-length stream)
  (do ((stream stream (%stream-rest stream))
       (count 0 (+ count 1)))
      ((not (%stream-more? 'stream-length 1 stream)) count)))

;;> (stream-map proc stream ...)
;;> Returns the stream of the results of proc on the elements, taken in step.
(define (stream-map proc stream . others)
  (%check-procedure 'stream-map 1 proc)
  (if (null? others)
      (let next ((stream stream))
        (if (%stream-more? 'stream-map 2 stream)
            (cons-stream (proc (car stream)) (next (%stream-rest stream)))
            '()))
      (let next ((streams (cons stream others)))
        (if (%streams-more? 'stream-map streams)
            (cons-stream (apply proc (%list-cars streams)) (next (map %stream-rest streams)))
            '()))))

;;> (stream-for-each proc stream ...)
;;> Calls proc on the elements, taken in step, from first to last.
(define (stream-for-each proc stream . others)
  (%check-procedure 'stream-for-each 1 proc)
  (if (null? others)
      (do ((stream stream (%stream-rest stream)))
          ((not (%stream-more? 'stream-for-each 2 stream)))
        (proc (car stream)))
      (do ((streams (cons stream others) (map %stream-rest streams)))
          ((not (%streams-more? 'stream-for-each streams)))
        (apply proc (%list-cars streams)))))

;;> (stream-filter pred stream)
;;> Returns the stream of the elements that satisfy pred.
(define (stream-filter pred stream)
  (%check-procedure 'stream-filter 1 pred)
  (%stream-more? 'stream-filter 2 stream)
  (force (%stream-filter pred (make-promise stream))))

;; A promise keeps its thunk until it is done, so a loop inside one promise would keep each element
;; that it rejects. With delay-force, each step replaces the thunk of the one before.
(define (%stream-filter pred promise)
  (delay-force
   (let ((stream (force promise)))
     (cond ((not (%stream-more? 'stream-filter 2 stream)) (make-promise '()))
           ((pred (car stream))
            (make-promise (cons (car stream) (%stream-filter pred (cdr stream)))))
           (else (%stream-filter pred (cdr stream)))))))

;;> (stream-append stream ...)
;;> Returns the stream of the elements of each stream in turn.
(define (stream-append . streams)
  (%check-each %stream-more? 'stream-append 1 streams)
  (let next ((stream '()) (position 0) (others streams))
    (cond ((null? others) stream)
          ((%stream-more? 'stream-append position stream)
           (cons-stream (car stream) (next (%stream-rest stream) position others)))
          (else (next (car others) (+ position 1) (cdr others))))))
