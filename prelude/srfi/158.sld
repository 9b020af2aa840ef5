;;; SRFI 158: generators and accumulators.

(define-library (srfi 158)
  (export generator circular-generator make-iota-generator make-range-generator
          make-coroutine-generator list->generator vector->generator reverse-vector->generator
          string->generator bytevector->generator make-for-each-generator make-unfold-generator
          gcons* gappend gflatten ggroup gmerge gmap gcombine gfilter gremove gstate-filter
          gtake gdrop gtake-while gdrop-while gdelete gdelete-neighbor-dups gindex gselect
          generator->list generator->reverse-list generator->vector generator->vector!
          generator->string generator-fold generator-for-each generator-map->list generator-find
          generator-count generator-any generator-every generator-unfold
          make-accumulator count-accumulator list-accumulator reverse-list-accumulator
          vector-accumulator reverse-vector-accumulator vector-accumulator! string-accumulator
          bytevector-accumulator bytevector-accumulator! sum-accumulator product-accumulator)
  (import (scheme base) (srfi 1))
  (begin
    (define (check-procedures who . procedures)
      (%check-each %check-procedure who 1 procedures))

    (define (check-number who position value)
      (unless (number? value) (%wrong-type who position "a number" value)))

    (define (check-bytevector who position value)
      (unless (bytevector? value) (%wrong-type who position "a bytevector" value)))

    (define (check-offset who at size)
      (%check-index who 2 at)
      (when (> at size) (%out-of-range who 2 at)))

    ;; Returns the only optional argument, or else default.
    (define (sole-option who options default)
      (%check-no-more who (%later options))
      (%option options default))

    ;; Binds item to the next value of source for the body, unless source is exhausted.
    (define-syntax with-next
      (syntax-rules ()
        ((_ (item source) body ...)
         (let ((item (source)))
           (if (eof-object? item) item (begin body ...))))))

    ;;; Constructors

    (define (items-of items)
      (lambda ()
        (if (pair? items)
            (let ((item (car items)))
              (set! items (cdr items))
              item)
            (eof-object))))

    ;;> (generator obj ...)
    ;;> Returns a generator of the objects.
    (define (generator . items)
      (items-of items))

    ;;> (circular-generator obj1 obj2 ...)
    ;;> Returns a generator that repeats the objects for ever.
    (define (circular-generator first . rest)
      (items-of (apply circular-list first rest)))

    ;;> (list->generator list)
    ;;> Returns a generator of the elements of list.
    (define (list->generator items)
      (when (dotted-list? items) (%wrong-type 'list->generator 1 "a list" items))
      (items-of items))

    ;; Each number is computed afresh, so that the errors of inexact sums do not add up.
    (define (progression start step goes-on?)
      (let ((index 0)
            (first (if (exact? step) start (inexact start))))
        (lambda ()
          (let ((next (if (= index 0) first (+ start (* index step)))))
            (cond ((goes-on? index next) (set! index (+ index 1)) next)
                  (else (eof-object)))))))

    ;;> (make-iota-generator count [start [step]])
    ;;> Returns a generator of count numbers, from start (default 0) by step (default 1).
    (define (make-iota-generator count . options)
      (unless (and (integer? count) (>= count 0))
        (%wrong-type 'make-iota-generator 1 "a non-negative integer" count))
      (%check-each check-number 'make-iota-generator 2 options)
      (progression (%option options 0)
                   (sole-option 'make-iota-generator (%later options) 1)
                   (lambda (index next) (< index count))))

    ;;> (make-range-generator start [end [step]])
    ;;> Returns a generator of the numbers from start by step (default 1) while they are below end.
    (define (make-range-generator start . options)
      (%check-each (lambda (who position value)
                     (unless (real? value) (%wrong-type who position "a real number" value)))
                   'make-range-generator 1 (cons start options))
      (let ((end (%option options #f)))
        (progression start
                     (sole-option 'make-range-generator (%later options) 1)
                     (lambda (index next) (or (not end) (< next end))))))

    ;;> (make-coroutine-generator proc)
    ;;> Returns a generator of the values that (proc yield) passes to yield.
    (define (make-coroutine-generator proc)
      (define return #f)
      (define (give item)
        (let ((caller return))
          (set! return #f)
          (caller item)))
      (define (yield item)
        (call/cc (lambda (rest)
                   (set! resume (lambda () (rest (if #f #f))))
                   (give item))))
      (define (resume)
        (proc yield)
        (set! resume (lambda () (give (eof-object))))
        (resume))
      (check-procedures 'make-coroutine-generator proc)
      (lambda ()
        (call/cc (lambda (caller)
                   (set! return caller)
                   (resume)))))

    ;; Calls (make start end) with the optional bounds of a sequence of that size.
    (define (with-range who size range make)
      (let ((start (%option range 0))
            (end (sole-option who (%later range) size)))
        (%check-range who start end size)
        (make start end)))

    (define (indexed who ref sequence size range)
      (with-range who size range
        (lambda (index end)
          (lambda ()
            (cond ((< index end) (set! index (+ index 1)) (ref sequence (- index 1)))
                  (else (eof-object)))))))

    ;;> (vector->generator vector [start [end]])
    ;;> Returns a generator of the elements of vector.
    (define (vector->generator items . range)
      (%check-vector 'vector->generator 1 items)
      (indexed 'vector->generator vector-ref items (vector-length items) range))

    ;;> (reverse-vector->generator vector [start [end]])
    ;;> Returns a generator of the elements of vector, from the last to the first.
    (define (reverse-vector->generator items . range)
      (%check-vector 'reverse-vector->generator 1 items)
      (with-range 'reverse-vector->generator (vector-length items) range
        (lambda (start index)
          (lambda ()
            (cond ((> index start) (set! index (- index 1)) (vector-ref items index))
                  (else (eof-object)))))))

    ;;> (string->generator string [start [end]])
    ;;> Returns a generator of the characters of string.
    (define (string->generator text . range)
      (indexed 'string->generator string-ref text (%string-size 'string->generator 1 text) range))

    ;;> (bytevector->generator bytevector [start [end]])
    ;;> Returns a generator of the bytes of bytevector.
    (define (bytevector->generator bytes . range)
      (check-bytevector 'bytevector->generator 1 bytes)
      (indexed 'bytevector->generator bytevector-u8-ref bytes (bytevector-length bytes) range))

    ;;> (make-for-each-generator for-each obj)
    ;;> Returns a generator of the values that (for-each proc obj) passes to proc.
    (define (make-for-each-generator walk collection)
      (check-procedures 'make-for-each-generator walk)
      (make-coroutine-generator (lambda (yield) (walk yield collection))))

    ;;> (make-unfold-generator stop? mapper successor seed)
    ;;> Returns a generator of the result of mapper on each seed, until stop? holds.
    (define (make-unfold-generator stop? mapper successor seed)
      (check-procedures 'make-unfold-generator stop? mapper successor)
      (let ((stopped? #f))
        (lambda ()
          (if (or stopped? (stop? seed))
              (begin (set! stopped? #t) (eof-object))
              (let ((item (mapper seed)))
                (set! seed (successor seed))
                item)))))

    ;;; Operations

    ;;> (gcons* obj ... gen)
    ;;> Returns a generator of the objects, and then of the values of gen.
    (define (gcons* first . rest)
      (let* ((all (cons first rest))
             (source (last all))
             (items (drop-right all 1)))
        (%check-procedure 'gcons* (length all) source)
        (lambda ()
          (if (pair? items)
              (let ((item (car items)))
                (set! items (cdr items))
                item)
              (source)))))

    ;;> (gappend gen ...)
    ;;> Returns a generator of the values of each generator in turn.
    (define (gappend . sources)
      (%check-each %check-procedure 'gappend 1 sources)
      (lambda ()
        (let loop ()
          (if (null? sources)
              (eof-object)
              (let ((item ((car sources))))
                (cond ((eof-object? item) (set! sources (cdr sources)) (loop))
                      (else item)))))))

    ;;> (gflatten gen)
    ;;> Returns a generator of the elements of the lists that gen gives.
    (define (gflatten source)
      (check-procedures 'gflatten source)
      (let ((waiting '()))
        (lambda ()
          (let loop ((items waiting))
            (cond ((pair? items) (set! waiting (cdr items)) (car items))
                  ((null? items) (with-next (items source) (loop items)))
                  (else (error "gflatten: expected a list from the generator, but got" items)))))))

    ;;> (ggroup gen k [padding])
    ;;> Returns a generator of lists of k values of gen; padding fills up the last one.
    (define (ggroup source size . padding)
      (check-procedures 'ggroup source)
      (unless (and (exact-integer? size) (> size 0))
        (%wrong-type 'ggroup 2 "an exact positive integer" size))
      (%check-no-more 'ggroup (%later padding))
      (lambda ()
        (let ((group (generator->list source size)))
          (cond ((null? group) (eof-object))
                ((null? padding) group)
                (else (append group (make-list (- size (length group)) (car padding))))))))

    (define (merge-two less? left right)
      (let* ((unread (list 'unread))
             (a unread)
             (b unread))
        (lambda ()
          (when (eq? a unread) (set! a (left)))
          (when (eq? b unread) (set! b (right)))
          (if (and (not (eof-object? b)) (or (eof-object? a) (less? b a)))
              (let ((item b)) (set! b unread) item)
              (let ((item a)) (unless (eof-object? a) (set! a unread)) item)))))

    ;;> (gmerge less? gen1 gen2 ...)
    ;;> Returns a generator that merges the values of the generators, each of which is in order.
    (define (gmerge less? first . rest)
      (apply check-procedures 'gmerge less? first rest)
      ;; Neighbours are merged in pairs, so that a value passes through few merges.
      (let loop ((sources (cons first rest)) (merged '()))
        (cond ((and (pair? sources) (pair? (cdr sources)))
               (loop (cddr sources) (cons (merge-two less? (car sources) (cadr sources)) merged)))
              ((null? merged) (car sources))
              (else (loop (append-reverse merged sources) '())))))

    ;; Returns a generator of lists of one value from each of sources, which ends when any of them does.
    (define (zipped sources)
      (lambda ()
        (let loop ((sources sources) (items '()))
          (if (null? sources)
              (reverse items)
              (with-next (item (car sources)) (loop (cdr sources) (cons item items)))))))

    (define (mapped who proc first rest)
      (apply check-procedures who proc first rest)
      (if (null? rest)
          (lambda () (with-next (item first) (proc item)))
          (let ((source (zipped (cons first rest))))
            (lambda () (with-next (items source) (apply proc items))))))

    ;;> (gmap proc gen1 gen2 ...)
    ;;> Returns a generator of the results of proc on a value from each generator.
    (define (gmap proc first . rest)
      (mapped 'gmap proc first rest))

    ;;> (gcombine proc seed gen1 gen2 ...)
    ;;> Is like gmap, but (proc value ... seed) returns a result and the next seed.
    (define (gcombine proc seed first . rest)
      (check-procedures 'gcombine proc)
      (%check-each %check-procedure 'gcombine 3 (cons first rest))
      (let ((source (zipped (cons first rest))))
        (lambda ()
          (with-next (items source)
            (let-values (((item next) (apply proc (append items (list seed)))))
              (set! seed next)
              item)))))

    (define (filtered keep? source)
      (lambda ()
        (let loop ()
          (with-next (item source) (if (keep? item) item (loop))))))

    ;;> (gfilter pred gen)
    ;;> Returns a generator of the values of gen that satisfy pred.
    (define (gfilter keep? source)
      (check-procedures 'gfilter keep? source)
      (filtered keep? source))

    ;;> (gremove pred gen)
    ;;> Returns a generator of the values of gen that do not satisfy pred.
    (define (gremove drop? source)
      (check-procedures 'gremove drop? source)
      (filtered (lambda (item) (not (drop? item))) source))

    ;;> (gstate-filter proc seed gen)
    ;;> Is like gfilter, but (proc value seed) returns whether to keep the value, and the next seed.
    (define (gstate-filter proc seed source)
      (check-procedures 'gstate-filter proc)
      (%check-procedure 'gstate-filter 3 source)
      (filtered (lambda (item)
                  (let-values (((keep? next) (proc item seed)))
                    (set! seed next)
                    keep?))
                source))

    ;;> (gtake gen k [padding])
    ;;> Returns a generator of the first k values of gen; padding stands for any that are missing.
    (define (gtake source count . options)
      (check-procedures 'gtake source)
      (%check-index 'gtake 2 count)
      (let ((padding (sole-option 'gtake options (eof-object))))
        (lambda ()
          (if (= count 0)
              (eof-object)
              (let ((item (source)))
                (set! count (- count 1))
                (if (eof-object? item) padding item))))))

    ;;> (gdrop gen k)
    ;;> Returns a generator of the values of gen after the first k.
    (define (gdrop source count)
      (check-procedures 'gdrop source)
      (%check-index 'gdrop 2 count)
      (filtered (lambda (item) (or (= count 0) (begin (set! count (- count 1)) #f))) source))

    ;;> (gtake-while pred gen)
    ;;> Returns a generator of the values of gen before the first that does not satisfy pred.
    (define (gtake-while keep? source)
      (check-procedures 'gtake-while keep? source)
      (lambda ()
        (with-next (item source)
          (cond ((keep? item) item)
                (else (set! source eof-object) (eof-object))))))

    ;;> (gdrop-while pred gen)
    ;;> Returns a generator of the values of gen from the first that does not satisfy pred.
    (define (gdrop-while drop? source)
      (check-procedures 'gdrop-while drop? source)
      (let ((started? #f))
        (filtered (lambda (item)
                    (unless started? (set! started? (not (drop? item))))
                    started?)
                  source)))

    ;;> (gdelete obj gen [same?])
    ;;> Returns a generator of the values of gen other than obj, by same? (default equal?).
    (define (gdelete unwanted source . options)
      (%check-each %check-procedure 'gdelete 2 (cons source options))
      (let ((same? (sole-option 'gdelete options equal?)))
        (filtered (lambda (item) (not (same? unwanted item))) source)))

    ;;> (gdelete-neighbor-dups gen [same?])
    ;;> Returns a generator of the first of each run of values of gen, by same? (default equal?).
    (define (gdelete-neighbor-dups source . options)
      (apply check-procedures 'gdelete-neighbor-dups source options)
      (let ((same? (sole-option 'gdelete-neighbor-dups options equal?))
            (previous (eof-object)))
        (filtered (lambda (item)
                    (and (or (eof-object? previous) (not (same? previous item)))
                         (begin (set! previous item) #t)))
                  source)))

    ;;> (gindex gen indices)
    ;;> Returns a generator of the values of gen at the rising positions that indices generates.
    (define (gindex source indices)
      (check-procedures 'gindex source indices)
      (let ((position 0))
        (lambda ()
          (with-next (wanted indices)
            (unless (and (exact-integer? wanted) (>= wanted position))
              (error "gindex: expected rising indices, but got" wanted))
            (let loop ()
              (with-next (item source)
                (set! position (+ position 1))
                (if (> position wanted) item (loop))))))))

    ;;> (gselect gen truths)
    ;;> Returns a generator of the values of gen for which truths generates a true value.
    (define (gselect source truths)
      (check-procedures 'gselect source truths)
      (lambda ()
        (let loop ()
          (with-next (item source)
            (with-next (keep? truths) (if keep? item (loop)))))))

    ;;; Consumers

    (define (folded kons seed source)
      (let loop ((state seed))
        (let ((item (source)))
          (if (eof-object? item) state (loop (kons item state))))))

    (define (gathered who source options)
      (check-procedures who source)
      (unless (null? options) (%check-index who 2 (sole-option who options #f)))
      (folded cons '() (if (null? options) source (gtake source (car options)))))

    ;;> (generator->list gen [k])
    ;;> Lists the values of gen, or at most k of them.
    (define (generator->list source . options)
      (reverse (gathered 'generator->list source options)))

    ;;> (generator->reverse-list gen [k])
    ;;> Lists the values of gen, or at most k of them, from the last to the first.
    (define (generator->reverse-list source . options)
      (gathered 'generator->reverse-list source options))

    ;;> (generator->vector gen [k])
    ;;> Returns a vector of the values of gen, or of at most k of them.
    (define (generator->vector source . options)
      (list->vector (reverse (gathered 'generator->vector source options))))

    ;;> (generator->vector! vector at gen)
    ;;> Fills vector from the index at with values of gen, and returns how many it has stored.
    (define (generator->vector! target at source)
      (%check-mutable-vector 'generator->vector! 1 target)
      (check-offset 'generator->vector! at (vector-length target))
      (%check-procedure 'generator->vector! 3 source)
      (folded (lambda (item count) (vector-set! target (+ at count) item) (+ count 1))
              0
              (gtake source (- (vector-length target) at))))

    ;;> (generator->string gen [k])
    ;;> Returns a string of the characters that gen gives, or of at most k of them.
    (define (generator->string source . options)
      (let ((characters (gathered 'generator->string source options)))
        (unless (every char? characters)
          (%wrong-type 'generator->string 1 "a generator of characters" source))
        (list->string (reverse characters))))

    ;;> (generator-fold kons seed gen1 gen2 ...)
    ;;> Combines the values of the generators by calling (kons value ... state).
    (define (generator-fold kons seed first . rest)
      (check-procedures 'generator-fold kons)
      (%check-each %check-procedure 'generator-fold 3 (cons first rest))
      (if (null? rest)
          (folded kons seed first)
          (folded (lambda (items state) (apply kons (append items (list state))))
                  seed
                  (zipped (cons first rest)))))

    ;; Folds the results of proc, which may include the end-of-file object.
    (define (fold-results who kons seed proc first rest)
      (apply check-procedures who proc first rest)
      (if (null? rest)
          (folded (lambda (item state) (kons (proc item) state)) seed first)
          (folded (lambda (items state) (kons (apply proc items) state))
                  seed
                  (zipped (cons first rest)))))

    ;;> (generator-for-each proc gen1 gen2 ...)
    ;;> Calls proc on a value from each generator, until one is exhausted.
    (define (generator-for-each proc first . rest)
      (fold-results 'generator-for-each (lambda (result state) state) (if #f #f) proc first rest))

    ;;> (generator-map->list proc gen1 gen2 ...)
    ;;> Lists the results of proc on a value from each generator, until one is exhausted.
    (define (generator-map->list proc first . rest)
      (reverse (fold-results 'generator-map->list cons '() proc first rest)))

    ;;> (generator-find pred gen)
    ;;> Returns the first value of gen that satisfies pred, or #f.
    (define (generator-find wanted? source)
      (check-procedures 'generator-find wanted? source)
      (let ((item ((filtered wanted? source))))
        (and (not (eof-object? item)) item)))

    ;;> (generator-count pred gen)
    ;;> Counts the values of gen that satisfy pred.
    (define (generator-count wanted? source)
      (check-procedures 'generator-count wanted? source)
      (folded (lambda (item count) (if (wanted? item) (+ count 1) count)) 0 source))

    ;;> (generator-any pred gen)
    ;;> Returns the first true result of pred on the values of gen, or #f.
    (define (generator-any test source)
      (check-procedures 'generator-any test source)
      (let loop ()
        (let ((item (source)))
          (and (not (eof-object? item)) (or (test item) (loop))))))

    ;;> (generator-every pred gen)
    ;;> Returns #f once pred does on a value of gen, and otherwise its last result, or #t.
    (define (generator-every test source)
      (check-procedures 'generator-every test source)
      (let loop ((result #t))
        (and result
             (let ((item (source)))
               (if (eof-object? item) result (loop (test item)))))))

    ;;> (generator-unfold gen unfold arg ...)
    ;;> Makes a collection of the values of gen, with an unfold like that of SRFI 1.
    (define (generator-unfold source unfold . arguments)
      (check-procedures 'generator-unfold source unfold)
      (apply unfold eof-object? values (lambda (item) (source)) (source) arguments))

    ;;; Accumulators

    ;;> (make-accumulator kons knil finalizer)
    ;;> Returns a procedure that folds what it is given; given an end of file, it calls finalizer.
    (define (make-accumulator kons state finalizer)
      (check-procedures 'make-accumulator kons)
      (%check-procedure 'make-accumulator 3 finalizer)
      (lambda (item)
        (if (eof-object? item)
            (finalizer state)
            (set! state (kons item state)))))

    ;;> (count-accumulator)
    ;;> Returns an accumulator that counts what it is given.
    (define (count-accumulator)
      (make-accumulator (lambda (item count) (+ count 1)) 0 values))

    ;;> (list-accumulator)
    ;;> Returns an accumulator that makes a list.
    (define (list-accumulator)
      (make-accumulator cons '() reverse))

    ;;> (reverse-list-accumulator)
    ;;> Returns an accumulator that makes a list, with the last value first.
    (define (reverse-list-accumulator)
      (make-accumulator cons '() values))

    ;;> (vector-accumulator)
    ;;> Returns an accumulator that makes a vector.
    (define (vector-accumulator)
      (make-accumulator cons '() (lambda (items) (list->vector (reverse items)))))

    ;;> (reverse-vector-accumulator)
    ;;> Returns an accumulator that makes a vector, with the last value first.
    (define (reverse-vector-accumulator)
      (make-accumulator cons '() list->vector))

    (define (storing store! target at)
      (make-accumulator (lambda (item index) (store! target index item) (+ index 1))
                        at
                        (lambda (index) target)))

    ;;> (vector-accumulator! vector at)
    ;;> Returns an accumulator that stores into vector from the index at.
    (define (vector-accumulator! target at)
      (%check-mutable-vector 'vector-accumulator! 1 target)
      (check-offset 'vector-accumulator! at (vector-length target))
      (storing vector-set! target at))

    ;;> (string-accumulator)
    ;;> Returns an accumulator that makes a string of characters.
    (define (string-accumulator)
      (make-accumulator (lambda (char port) (write-char char port) port)
                        (open-output-string)
                        get-output-string))

    ;;> (bytevector-accumulator)
    ;;> Returns an accumulator that makes a bytevector.
    (define (bytevector-accumulator)
      (make-accumulator (lambda (byte port) (write-u8 byte port) port)
                        (open-output-bytevector)
                        get-output-bytevector))

    ;;> (bytevector-accumulator! bytevector at)
    ;;> Returns an accumulator that stores into bytevector from the index at.
    (define (bytevector-accumulator! target at)
      (check-bytevector 'bytevector-accumulator! 1 target)
      (check-offset 'bytevector-accumulator! at (bytevector-length target))
      (storing bytevector-u8-set! target at))

    ;;> (sum-accumulator)
    ;;> Returns an accumulator that adds up numbers.
    (define (sum-accumulator)
      (make-accumulator + 0 values))

    ;;> (product-accumulator)
    ;;> Returns an accumulator that multiplies numbers.
    (define (product-accumulator)
      (make-accumulator * 1 values))))
