;;; SRFI 41: streams.
;;;
;;; A stream wraps a promise of its cell: the empty list, or a pair of a promised element and the
;;; next stream. delay-force makes a chain of lazy steps run in constant space. Each loop over a
;;; stream is a procedure of its own, entered by a tail call, so that the head is out of scope.

(define-library (srfi 41)
  (export stream-null stream-cons stream? stream-null? stream-pair? stream-car stream-cdr
          stream-lambda define-stream list->stream port->stream stream stream->list
          stream-append stream-concat stream-constant stream-drop stream-drop-while
          stream-filter stream-fold stream-for-each stream-from stream-iterate stream-length
          stream-let stream-map stream-match stream-of stream-range stream-ref stream-reverse
          stream-scan stream-take stream-take-while stream-unfold stream-unfolds stream-zip)
  (import (scheme base) (scheme case-lambda) (scheme lazy) (srfi 1))
  (begin
    ;;> (stream? object)
    ;;> Tells whether object is a stream, without forcing it.
    (define-record-type <stream>
      (promise->stream promise)
      stream?
      (promise stream-promise))

    (define (check-stream who position object)
      (unless (stream? object) (%wrong-type who position "a stream" object)))

    (define (check-streams who position objects)
      (unless (null? objects)
        (check-stream who position (car objects))
        (check-streams who (+ position 1) (cdr objects))))

    (define (check-number who position object)
      (unless (number? object) (%wrong-type who position "a number" object)))

    (define (result-promise who result)
      (if (stream? result)
          (stream-promise result)
          (error (string-append (symbol->string who) ": the result is not a stream:") result)))

    (define (cell-of source)
      (force (stream-promise source)))

    (define (cell-element cell)
      (force (car cell)))

    (define (link element-promise rest)
      (promise->stream (make-promise (cons element-promise rest))))

    (define-syntax lazy-stream
      (syntax-rules ()
        ((_ who expression)
         (promise->stream (delay-force (result-promise 'who expression))))))

    ;; Makes a stream that, when forced, evaluates on-end if source is empty, and otherwise on-cell.
    (define-syntax lazy-step
      (syntax-rules ()
        ((_ (cell source) on-cell on-end)
         (promise->stream
          (delay-force (let ((cell (cell-of source)))
                         (stream-promise (if (pair? cell) on-cell on-end))))))))

    ;;; Primitives

    ;;> stream-null
    ;;> Is the stream with no elements.
    (define stream-null (promise->stream (make-promise '())))

    ;;> (stream-cons element rest)
    ;;> Makes a stream of element followed by the stream rest, evaluating each only on demand.
    (define-syntax stream-cons
      (syntax-rules ()
        ((_ element rest) (link (delay element) (lazy-stream stream-cons rest)))))

    ;;> (stream-null? object)
    ;;> Tells whether object is a stream with no elements.
    (define (stream-null? object)
      (and (stream? object) (null? (cell-of object))))

    ;;> (stream-pair? object)
    ;;> Tells whether object is a stream with at least one element.
    (define (stream-pair? object)
      (and (stream? object) (pair? (cell-of object))))

    (define (first-cell who object)
      (let ((cell (and (stream? object) (cell-of object))))
        (if (pair? cell)
            cell
            (%wrong-type who 1 "a stream that is not empty" object))))

    ;;> (stream-car stream)
    ;;> Returns the first element of stream.
    (define (stream-car source)
      (cell-element (first-cell 'stream-car source)))

    ;;> (stream-cdr stream)
    ;;> Returns the stream of the elements after the first, without forcing it.
    (define (stream-cdr source)
      (cdr (first-cell 'stream-cdr source)))

    ;;> (stream-lambda formals body ...)
    ;;> Makes a procedure that returns a stream at once and runs body when that is forced.
    (define-syntax stream-lambda
      (syntax-rules ()
        ((_ formals body more ...)
         (lambda formals (lazy-stream stream-lambda (let () body more ...))))))

    ;;; Derived syntax

    ;;> (define-stream (name . formals) body ...)
    ;;> Defines name as a stream-lambda.
    (define-syntax define-stream
      (syntax-rules ()
        ((_ (name . formals) body more ...)
         (define (name . formals) (lazy-stream name (let () body more ...))))))

    ;;> (stream element ...)
    ;;> Makes a stream of the elements, evaluating each only on demand.
    (define-syntax stream
      (syntax-rules ()
        ((_ element ...) (fold-right link stream-null (list (delay element) ...)))))

    ;;> (stream-let name ((variable init) ...) body ...)
    ;;> Is like a named let whose procedure is a stream-lambda.
    (define-syntax stream-let
      (syntax-rules ()
        ((_ name ((variable init) ...) body more ...)
         (let name ((variable init) ...)
           (lazy-stream stream-let (let () body more ...))))))

    ;;> (stream-match stream (pattern [fender] expression) ...)
    ;;> Evaluates the first clause whose list-shaped pattern fits stream and whose fender holds.
    (define-syntax stream-match
      (syntax-rules ()
        ((_ expression clause ...)
         (let ((source expression))
           (check-stream 'stream-match 1 source)
           (match-clauses source clause ...)))))

    (define-syntax match-clauses
      (syntax-rules ()
        ((_ source) (error "stream-match: no pattern matches"))
        ((_ source (pattern result) clause ...)
         (match-clauses source (pattern #t result) clause ...))
        ((_ source (pattern fender result) clause ...)
         (let ((next (lambda () (match-clauses source clause ...))))
           (match-pattern source pattern () (if fender result (next)) (next))))))

    ;; The variables are bound only once the whole pattern is known to fit, so a failed match forces
    ;; no element.
    (define-syntax match-pattern
      (syntax-rules (_)
        ((match-pattern source () bindings success failure)
         (if (stream-null? source) (let bindings success) failure))
        ((match-pattern source (_ . pattern) bindings success failure)
         (if (stream-pair? source)
             (let ((rest (stream-cdr source)))
               (match-pattern rest pattern bindings success failure))
             failure))
        ((match-pattern source (name . pattern) (binding ...) success failure)
         (match-pattern source (_ . pattern) (binding ... (name (stream-car source)))
                        success failure))
        ((match-pattern source _ bindings success failure)
         (let bindings success))
        ((match-pattern source name (binding ...) success failure)
         (let (binding ... (name source)) success))))

    ;;> (stream-of expression clause ...)
    ;;> Streams expression under the clauses: (name in stream), (name is value) or a test.
    (define-syntax stream-of
      (syntax-rules ()
        ((_ expression clause ...) (comprehend expression stream-null clause ...))))

    ;; The elements that the clauses generate, followed by the stream after.
    (define-syntax comprehend
      (syntax-rules (in is)
        ((_ expression after) (stream-cons expression after))
        ((_ expression after (name in source) clause ...)
         (stream-let loop ((rest source))
           (check-stream 'stream-of 2 rest)
           (if (stream-pair? rest)
               (let ((name (stream-car rest)))
                 (comprehend expression (loop (stream-cdr rest)) clause ...))
               after)))
        ((_ expression after (name is value) clause ...)
         (let ((name value)) (comprehend expression after clause ...)))
        ((_ expression after test clause ...)
         (if test (comprehend expression after clause ...) after))))

    ;;; Making streams

    (define (link-value element rest)
      (link (delay element) rest))

    ;;> (list->stream list)
    ;;> Makes a stream of the elements of list.
    (define (list->stream items)
      (%check-list 'list->stream 1 items)
      (fold link-value stream-null (reverse items)))

    ;;> (port->stream [port])
    ;;> Makes a stream of the characters that remain in port, reading them on demand.
    (define port->stream
      (case-lambda
        (() (port->stream (current-input-port)))
        ((port)
         (unless (and (input-port? port) (textual-port? port))
           (%wrong-type 'port->stream 1 "a textual input port" port))
         (stream-let loop ()
           (let ((char (read-char port)))
             (if (eof-object? char) stream-null (link-value char (loop))))))))

    ;;> (stream-constant object ...)
    ;;> Makes a stream that repeats the objects without end.
    (define (stream-constant . objects)
      (if (null? objects)
          stream-null
          (letrec ((ring (lazy-stream stream-constant (fold-right link-value ring objects))))
            ring)))

    ;;> (stream-from first [step])
    ;;> Makes the endless stream of numbers from first that are step (default 1) apart.
    (define stream-from
      (case-lambda
        ((start) (stream-from start 1))
        ((start step)
         (check-number 'stream-from 1 start)
         (check-number 'stream-from 2 step)
         (stream-let loop ((n start))
           (link-value n (loop (+ n step)))))))

    ;;> (stream-range first past [step])
    ;;> Makes the stream of numbers from first that are step apart and stop short of past.
    (define stream-range
      (case-lambda
        ((start past)
         (stream-range start past (if (and (real? start) (real? past) (< start past)) 1 -1)))
        ((start past step)
         (for-each (lambda (position n)
                     (unless (real? n) (%wrong-type 'stream-range position "a real number" n)))
                   '(1 2 3)
                   (list start past step))
         (stream-let loop ((n start))
           (if (if (negative? step) (> n past) (< n past))
               (link-value n (loop (+ n step)))
               stream-null)))))

    ;;> (stream-iterate proc base)
    ;;> Makes the endless stream of base, (proc base), (proc (proc base)) and so on.
    (define (stream-iterate proc base)
      (%check-procedure 'stream-iterate 1 proc)
      (iterate proc base))

    (define (iterate proc value)
      (link-value value (lazy-stream stream-iterate (iterate proc (proc value)))))

    ;;> (stream-unfold mapper continue? successor seed)
    ;;> Streams (mapper seed) for successive seeds as long as continue? holds of them.
    (define (stream-unfold mapper continue? successor seed)
      (%check-procedure 'stream-unfold 1 mapper)
      (%check-procedure 'stream-unfold 2 continue?)
      (%check-procedure 'stream-unfold 3 successor)
      (stream-map mapper (stream-take-while continue? (iterate successor seed))))

    ;;> (stream-unfolds proc seed)
    ;;> Returns a stream for each value after the next seed in (proc seed): (element), #f or ().
    (define (stream-unfolds proc seed)
      (%check-procedure 'stream-unfolds 1 proc)
      (let* ((rounds (unfold-rounds proc seed))
             (width (length (stream-car rounds))))
        (apply values (list-tabulate width (lambda (index) (select-results index rounds))))))

    (define-stream (unfold-rounds proc seed)
      (let ((results (call-with-values (lambda () (proc seed)) list)))
        (when (null? results)
          (error "stream-unfolds: the procedure returned no seed"))
        (link-value (cdr results) (unfold-rounds proc (car results)))))

    (define-stream (select-results index rounds)
      (let ((results (stream-car rounds))
            (rest (select-results index (stream-cdr rounds))))
        (unless (< index (length results))
          (error "stream-unfolds: the procedure returned too few values:" results))
        (let ((result (list-ref results index)))
          (cond ((pair? result) (link-value (car result) rest))
                ((null? result) stream-null)
                ((not result) rest)
                (else (error "stream-unfolds: a result is neither a list nor #f:" result))))))

    ;;; Transforming streams

    ;;> (stream-append stream ...)
    ;;> Makes a stream of the elements of each stream in turn.
    (define (stream-append . sources)
      (check-streams 'stream-append 1 sources)
      (reduce-right append-two stream-null sources))

    (define (append-two front back)
      (lazy-step (cell front)
        (link (car cell) (append-two (cdr cell) back))
        back))

    ;;> (stream-concat streams)
    ;;> Makes a stream of the elements of each stream in a stream of streams.
    (define (stream-concat sources)
      (check-stream 'stream-concat 1 sources)
      (lazy-step (cell sources)
        (let ((front (cell-element cell)))
          (unless (stream? front) (%wrong-type 'stream-concat 1 "a stream of streams" front))
          (append-two front (stream-concat (cdr cell))))
        stream-null))

    ;;> (stream-take count stream)
    ;;> Makes a stream of the first count elements of stream, or of all if there are fewer.
    (define (stream-take count source)
      (%check-index 'stream-take 1 count)
      (check-stream 'stream-take 2 source)
      (if (= count 0)
          stream-null
          (lazy-step (cell source)
            (link (car cell) (stream-take (- count 1) (cdr cell)))
            stream-null)))

    ;;> (stream-drop count stream)
    ;;> Returns what follows the first count elements of stream, which may be nothing.
    (define (stream-drop count source)
      (%check-index 'stream-drop 1 count)
      (check-stream 'stream-drop 2 source)
      (if (= count 0)
          source
          (lazy-step (cell source)
            (stream-drop (- count 1) (cdr cell))
            stream-null)))

    ;;> (stream-take-while pred stream)
    ;;> Makes a stream of the elements up to the first that does not satisfy pred.
    (define (stream-take-while pred source)
      (%check-procedure 'stream-take-while 1 pred)
      (check-stream 'stream-take-while 2 source)
      (lazy-step (cell source)
        (if (pred (cell-element cell))
            (link (car cell) (stream-take-while pred (cdr cell)))
            stream-null)
        stream-null))

    ;;> (stream-drop-while pred stream)
    ;;> Returns the rest of stream from the first element that does not satisfy pred.
    (define (stream-drop-while pred source)
      (%check-procedure 'stream-drop-while 1 pred)
      (check-stream 'stream-drop-while 2 source)
      (lazy-step (cell source)
        (if (pred (cell-element cell))
            (stream-drop-while pred (cdr cell))
            source)
        stream-null))

    ;;> (stream-filter pred stream)
    ;;> Makes a stream of the elements that satisfy pred.
    (define (stream-filter pred source)
      (%check-procedure 'stream-filter 1 pred)
      (check-stream 'stream-filter 2 source)
      (filter-stream pred source))

    (define (filter-stream pred source)
      (lazy-step (cell source)
        (let ((rest (filter-stream pred (cdr cell))))
          (if (pred (cell-element cell)) (link (car cell) rest) rest))
        stream-null))

    ;;> (stream-map proc stream1 stream2 ...)
    ;;> Makes a stream of the results of proc on the elements of the streams, taken in step.
    (define (stream-map proc source . more)
      (%check-procedure 'stream-map 1 proc)
      (check-streams 'stream-map 2 (cons source more))
      (if (null? more)
          (map-one proc source)
          (map-many proc (cons source more))))

    (define (map-one proc source)
      (lazy-step (cell source)
        (link (delay-call proc (car cell)) (map-one proc (cdr cell)))
        stream-null))

    ;; This is a separate procedure so that the new promise does not capture the cell, which would
    ;; keep the rest of the source stream alive.
    (define (delay-call proc promise)
      (delay (proc (force promise))))

    (define (delay-apply proc promises)
      (delay (apply proc (map force promises))))

    (define-stream (map-many proc sources)
      (if (every stream-pair? sources)
          (let ((cells (map cell-of sources)))
            (link (delay-apply proc (map car cells)) (map-many proc (map cdr cells))))
          stream-null))

    ;;> (stream-zip stream1 stream2 ...)
    ;;> Makes a stream of lists of the elements of the streams, taken in step.
    (define (stream-zip source . more)
      (check-streams 'stream-zip 1 (cons source more))
      (map-many list (cons source more)))

    ;;> (stream-scan proc base stream)
    ;;> Makes a stream of base and of each state that stream-fold would pass through.
    (define (stream-scan proc base source)
      (%check-procedure 'stream-scan 1 proc)
      (check-stream 'stream-scan 3 source)
      (scan proc base source))

    (define (scan proc state source)
      (link-value state
                  (lazy-step (cell source)
                    (scan proc (proc state (cell-element cell)) (cdr cell))
                    stream-null)))

    ;;> (stream-reverse stream)
    ;;> Makes a stream of the elements of a finite stream in reverse order.
    (define (stream-reverse source)
      (check-stream 'stream-reverse 1 source)
      (reverse-onto source stream-null))

    (define (reverse-onto source result)
      (lazy-step (cell source)
        (reverse-onto (cdr cell) (link (car cell) result))
        result))

    ;;; Consuming streams

    ;; Calls (proc state promise) for the promise of each element.
    (define (fold-promises proc state source)
      (let ((cell (cell-of source)))
        (if (pair? cell)
            (fold-promises proc (proc state (car cell)) (cdr cell))
            state)))

    (define (forcing proc)
      (lambda (state promise) (proc state (force promise))))

    ;;> (stream-fold proc base stream)
    ;;> Combines the elements of a finite stream from the left, calling (proc state element).
    (define (stream-fold proc base source)
      (%check-procedure 'stream-fold 1 proc)
      (check-stream 'stream-fold 3 source)
      (fold-promises (forcing proc) base source))

    ;;> (stream-length stream)
    ;;> Counts the elements of a finite stream without evaluating them.
    (define (stream-length source)
      (check-stream 'stream-length 1 source)
      (fold-promises (lambda (total promise) (+ total 1)) 0 source))

    ;;> (stream->list [count] stream)
    ;;> Lists the elements of stream, or at most the first count of them.
    (define stream->list
      (case-lambda
        ((source)
         (check-stream 'stream->list 1 source)
         (reverse (stream-fold xcons '() source)))
        ((count source)
         (%check-index 'stream->list 1 count)
         (check-stream 'stream->list 2 source)
         (stream->list (stream-take count source)))))

    ;;> (stream-for-each proc stream1 stream2 ...)
    ;;> Calls proc on the elements of the streams, taken in step, until one ends.
    (define (stream-for-each proc source . more)
      (%check-procedure 'stream-for-each 1 proc)
      (check-streams 'stream-for-each 2 (cons source more))
      (if (null? more)
          (for-each-one proc source)
          (for-each-many proc (cons source more))))

    (define (for-each-one proc source)
      (let ((cell (cell-of source)))
        (when (pair? cell)
          (proc (cell-element cell))
          (for-each-one proc (cdr cell)))))

    (define (for-each-many proc sources)
      (when (every stream-pair? sources)
        (apply proc (map stream-car sources))
        (for-each-many proc (map stream-cdr sources))))

    ;;> (stream-ref stream index)
    ;;> Returns the element of stream at index, counting from 0.
    (define (stream-ref source index)
      (check-stream 'stream-ref 1 source)
      (%check-index 'stream-ref 2 index)
      (element-at source index index))

    (define (element-at source left index)
      (let ((cell (cell-of source)))
        (cond ((null? cell) (%out-of-range 'stream-ref 2 index))
              ((= left 0) (cell-element cell))
              (else (element-at (cdr cell) (- left 1) index)))))))
