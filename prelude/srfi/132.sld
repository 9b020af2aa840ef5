;;; SRFI 132: sorting. Every sort here is the stable merge sort behind `sort`.

(define-library (srfi 132)
  (export list-sorted? vector-sorted?
          list-sort list-stable-sort list-sort! list-stable-sort!
          vector-sort vector-stable-sort vector-sort! vector-stable-sort!
          list-merge list-merge! vector-merge vector-merge!
          list-delete-neighbor-dups list-delete-neighbor-dups!
          vector-delete-neighbor-dups vector-delete-neighbor-dups!
          vector-find-median vector-find-median! vector-select! vector-separate!)
  (import (scheme base) (scheme case-lambda))
  (begin
    (define (check-list-call who proc items)
      (%check-procedure who 1 proc)
      (%check-list who 2 items))

    ;; Checks a vector and the optional start and end in the list range, and returns start and end.
    (define (bounds who position source range)
      (%check-vector who position source)
      (let* ((size (vector-length source))
             (given (length range))
             (start (if (> given 0) (car range) 0))
             (end (if (> given 1) (cadr range) size)))
        (when (> given 2)
          (error (string-append (symbol->string who) ": too many arguments")))
        (%check-range who start end size)
        (values start end)))

    (define (call-bounds who proc source range)
      (%check-procedure who 1 proc)
      (bounds who 2 source range))

    (define (mutation-bounds who proc target range)
      (%check-procedure who 1 proc)
      (%check-mutable-vector who 2 target)
      (bounds who 2 target range))

    (define (store! target start items)
      (unless (null? items)
        (vector-set! target start (car items))
        (store! target (+ start 1) (cdr items))))

    ;;; Predicates

    ;;> (list-sorted? less? list)
    ;;> Tells whether no element of list is less than the one before it.
    (define (list-sorted? less? items)
      (check-list-call 'list-sorted? less? items)
      (%list-chain? (lambda (a b) (not (less? b a))) items))

    ;;> (vector-sorted? less? vector [start [end]])
    ;;> Tells whether no element in the range is less than the one before it.
    (define (vector-sorted? less? source . range)
      (let-values (((start end) (call-bounds 'vector-sorted? less? source range)))
        (let loop ((i (+ start 1)))
          (or (>= i end)
              (and (not (less? (vector-ref source i) (vector-ref source (- i 1))))
                   (loop (+ i 1)))))))

    ;;; Sorting

    (define (sort-list who less? items)
      (check-list-call who less? items)
      (%sort-list less? items))

    (define (sort-vector who less? source range)
      (let-values (((start end) (call-bounds who less? source range)))
        (%sort-own-vector less? (vector-copy source start end))))

    (define (sort-vector! who less? source range)
      (let-values (((start end) (mutation-bounds who less? source range)))
        (vector-copy! source start (%sort-own-vector less? (vector-copy source start end)))))

    ;;> (list-sort less? list)
    ;;> Returns a sorted list of the elements of list.
    (define (list-sort less? items)
      (sort-list 'list-sort less? items))

    ;;> (list-stable-sort less? list)
    ;;> Is like list-sort, and keeps equal elements in their order.
    (define (list-stable-sort less? items)
      (sort-list 'list-stable-sort less? items))

    ;;> (list-sort! less? list)
    ;;> Is like list-sort, but may reuse the pairs of list.
    (define (list-sort! less? items)
      (sort-list 'list-sort! less? items))

    ;;> (list-stable-sort! less? list)
    ;;> Is like list-stable-sort, but may reuse the pairs of list.
    (define (list-stable-sort! less? items)
      (sort-list 'list-stable-sort! less? items))

    ;;> (vector-sort less? vector [start [end]])
    ;;> Returns a new sorted vector of the elements in the range.
    (define (vector-sort less? source . range)
      (sort-vector 'vector-sort less? source range))

    ;;> (vector-stable-sort less? vector [start [end]])
    ;;> Is like vector-sort, and keeps equal elements in their order.
    (define (vector-stable-sort less? source . range)
      (sort-vector 'vector-stable-sort less? source range))

    ;;> (vector-sort! less? vector [start [end]])
    ;;> Sorts the range of vector in place.
    (define (vector-sort! less? source . range)
      (sort-vector! 'vector-sort! less? source range))

    ;;> (vector-stable-sort! less? vector [start [end]])
    ;;> Is like vector-sort!, and keeps equal elements in their order.
    (define (vector-stable-sort! less? source . range)
      (sort-vector! 'vector-stable-sort! less? source range))

    ;;; Merging

    (define (merge less? left right)
      (%sort-merge less? left right))

    ;; Checks two vectors and up to four optional bounds, and returns the elements within the
    ;; bounds. position is the number of the argument left.
    (define (merge-inputs who position left right ranges)
      (define (elements position source range)
        (let-values (((start end) (bounds who position source range)))
          (vector->list source start end)))
      (if (> (length ranges) 2)
          (values (elements position left (list (car ranges) (cadr ranges)))
                  (elements (+ position 1) right (cddr ranges)))
          (values (elements position left ranges)
                  (elements (+ position 1) right '()))))

    ;;> (list-merge less? list1 list2)
    ;;> Merges two sorted lists, taking from list1 first where elements are equal.
    (define (list-merge less? left right)
      (check-list-call 'list-merge less? left)
      (%check-list 'list-merge 3 right)
      (merge less? left right))

    ;;> (list-merge! less? list1 list2)
    ;;> Is like list-merge, but builds the result by relinking the pairs of the lists.
    (define (list-merge! less? left right)
      (check-list-call 'list-merge! less? left)
      (%check-list 'list-merge! 3 right)
      (let ((anchor (list #f)))
        (let loop ((end anchor) (left left) (right right))
          (cond ((null? left) (set-cdr! end right))
                ((or (null? right) (eq? left right)) (set-cdr! end left))
                ((less? (car right) (car left))
                 (set-cdr! end right)
                 (loop right left (cdr right)))
                (else
                 (set-cdr! end left)
                 (loop left (cdr left) right))))
        (cdr anchor)))

    ;;> (vector-merge less? vector1 vector2 [start1 [end1 [start2 [end2]]]])
    ;;> Merges two sorted ranges into a new vector, taking from vector1 first on a tie.
    (define (vector-merge less? left right . ranges)
      (%check-procedure 'vector-merge 1 less?)
      (let-values (((left right) (merge-inputs 'vector-merge 2 left right ranges)))
        (list->vector (merge less? left right))))

    ;;> (vector-merge! less? target vector1 vector2 [start [start1 [end1 [start2 [end2]]]]])
    ;;> Is like vector-merge, but stores the result in target from index start.
    (define vector-merge!
      (case-lambda
        ((less? target left right) (vector-merge! less? target left right 0))
        ((less? target left right start . ranges)
         (%check-procedure 'vector-merge! 1 less?)
         (%check-mutable-vector 'vector-merge! 2 target)
         (%check-index 'vector-merge! 5 start)
         (let-values (((left right) (merge-inputs 'vector-merge! 3 left right ranges)))
           (%check-range 'vector-merge! start (+ start (length left) (length right))
                         (vector-length target))
           (store! target start (merge less? left right))))))

    ;;; Deleting neighbouring duplicates

    (define (first-of-runs same? items)
      (let loop ((rest items) (kept '()))
        (cond ((null? rest) (reverse kept))
              ((and (pair? kept) (same? (car kept) (car rest))) (loop (cdr rest) kept))
              (else (loop (cdr rest) (cons (car rest) kept))))))

    ;;> (list-delete-neighbor-dups same? list)
    ;;> Lists the first element of each run of elements that match under same?.
    (define (list-delete-neighbor-dups same? items)
      (check-list-call 'list-delete-neighbor-dups same? items)
      (first-of-runs same? items))

    ;;> (list-delete-neighbor-dups! same? list)
    ;;> Is like list-delete-neighbor-dups, but unlinks the duplicates from list.
    (define (list-delete-neighbor-dups! same? items)
      (check-list-call 'list-delete-neighbor-dups! same? items)
      (let loop ((pair items))
        (cond ((or (null? pair) (null? (cdr pair))) items)
              ((same? (car pair) (cadr pair))
               (set-cdr! pair (cddr pair))
               (loop pair))
              (else (loop (cdr pair))))))

    ;;> (vector-delete-neighbor-dups same? vector [start [end]])
    ;;> Returns a new vector of the first element of each run in the range.
    (define (vector-delete-neighbor-dups same? source . range)
      (let-values (((start end) (call-bounds 'vector-delete-neighbor-dups same? source range)))
        (list->vector (first-of-runs same? (vector->list source start end)))))

    ;;> (vector-delete-neighbor-dups! same? vector [start [end]])
    ;;> Packs the first element of each run at the start of the range, and returns their end.
    (define (vector-delete-neighbor-dups! same? source . range)
      (let-values (((start end) (mutation-bounds 'vector-delete-neighbor-dups! same? source range)))
        (let ((kept (first-of-runs same? (vector->list source start end))))
          (store! source start kept)
          (+ start (length kept)))))

    ;;; Selection

    (define (swap! target i j)
      (let ((element (vector-ref target i)))
        (vector-set! target i (vector-ref target j))
        (vector-set! target j element)))

    ;; Arranges the range as the elements less than the one at pivot-index, those equal to it and
    ;; those greater, and returns the bounds of the middle part, which is never empty.
    (define (partition-around! less? source start end pivot-index)
      (swap! source start pivot-index)
      (let ((pivot (vector-ref source start)))
        (let loop ((low start) (i (+ start 1)) (high end))
          (cond ((= i high) (values low high))
                ((less? (vector-ref source i) pivot)
                 (swap! source low i)
                 (loop (+ low 1) (+ i 1) high))
                ((less? pivot (vector-ref source i))
                 (swap! source i (- high 1))
                 (loop low i (- high 1)))
                (else (loop low (+ i 1) high))))))

    ;; Moves to index the element that sorting would put there, with nothing greater before it and
    ;; nothing less after it. Pseudo-random pivots make the expected time linear on ordered input.
    (define (select! less? source start end index)
      (let loop ((start start) (end end) (seed 1234567))
        (let*-values (((pivot-index) (+ start (remainder seed (- end start))))
                      ((low high) (partition-around! less? source start end pivot-index))
                      ((seed) (remainder (* seed 48271) 2147483647)))
          (cond ((< index low) (loop start low seed))
                ((>= index high) (loop high end seed))
                (else (vector-ref source index))))))

    ;;> (vector-select! less? vector k [start [end]])
    ;;> Returns the element of the range that has k others before it in order, and may reorder it.
    (define (vector-select! less? source k . range)
      (let-values (((start end) (mutation-bounds 'vector-select! less? source range)))
        (%check-index 'vector-select! 3 k)
        (unless (< (+ start k) end) (%out-of-range 'vector-select! 3 k))
        (select! less? source start end (+ start k))))

    ;;> (vector-separate! less? vector k [start [end]])
    ;;> Moves the k smallest elements of the range to its front, in no particular order.
    (define (vector-separate! less? source k . range)
      (let-values (((start end) (mutation-bounds 'vector-separate! less? source range)))
        (%check-index 'vector-separate! 3 k)
        (unless (<= (+ start k) end) (%out-of-range 'vector-separate! 3 k))
        (when (< (+ start k) end)
          (select! less? source start end (+ start k)))
        (if #f #f)))

    (define (average who)
      (lambda (a b)
        (unless (and (number? a) (number? b))
          (%wrong-type who 2 "a vector of numbers" (if (number? a) b a)))
        (/ (+ a b) 2)))

    (define (check-median-call who less? source mean)
      (call-bounds who less? source '())
      (%check-procedure who 4 mean))

    ;; (ranked k) is the element that has k others before it in order.
    (define (median size ranked default mean)
      (let ((middle (quotient size 2)))
        (cond ((= size 0) default)
              ((odd? size) (ranked middle))
              (else (let* ((low (ranked (- middle 1)))
                           (high (ranked middle)))
                      (mean low high))))))

    ;;> (vector-find-median less? vector default [mean])
    ;;> Returns the middle element in order, the mean of the middle two, or default if none.
    (define vector-find-median
      (case-lambda
        ((less? source default)
         (vector-find-median less? source default (average 'vector-find-median)))
        ((less? source default mean)
         (check-median-call 'vector-find-median less? source mean)
         (let ((copy (vector-copy source))
               (size (vector-length source)))
           (median size (lambda (k) (select! less? copy 0 size k)) default mean)))))

    ;;> (vector-find-median! less? vector default [mean])
    ;;> Is like vector-find-median, and leaves vector sorted.
    (define vector-find-median!
      (case-lambda
        ((less? source default)
         (vector-find-median! less? source default (average 'vector-find-median!)))
        ((less? source default mean)
         (check-median-call 'vector-find-median! less? source mean)
         (%check-mutable-vector 'vector-find-median! 2 source)
         ;; Taking the mean may fail, so source changes only afterwards.
         (let* ((sorted (vector-sort less? source))
                (result (median (vector-length sorted) (lambda (k) (vector-ref sorted k))
                                default mean)))
           (vector-copy! source 0 sorted)
           result))))))
