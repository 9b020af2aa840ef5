;;; SRFI 133: vectors.
;;;
;;; A procedure that makes a vector from the results of the user's procedure gathers them in a
;;; list first, so that re-entering a continuation cannot change a vector already returned.

(define-library (srfi 133)
  (export make-vector vector vector-copy vector-append vector? vector-ref vector-length
          vector-map vector-for-each vector-set! vector-fill! vector-copy!
          vector->list list->vector vector->string string->vector
          vector-unfold vector-unfold-right vector-reverse-copy
          vector-concatenate vector-append-subvectors vector-empty? vector=
          vector-fold vector-fold-right vector-map! vector-count vector-cumulate
          vector-index vector-index-right vector-skip vector-skip-right
          vector-binary-search vector-any vector-every vector-partition
          vector-swap! vector-reverse! vector-reverse-copy! vector-unfold! vector-unfold-right!
          reverse-vector->list reverse-list->vector)
  (import (scheme base) (scheme case-lambda) (srfi 1))
  (begin
    (define (size-of who position source)
      (%check-vector who position source)
      (vector-length source))

    (define (check-subvector who position source start end)
      (%check-range who start end (size-of who position source)))

    (define (check-target who position target start end)
      (%check-mutable-vector who position target)
      (%check-range who start end (vector-length target)))

    (define (check-element who position source index)
      (%check-index who position index)
      (unless (< index (vector-length source)) (%out-of-range who position index)))

    ;; Checks a call (who proc ... source . more), with source at position, and returns the
    ;; length of the shortest vector.
    (define (common-length who proc position source more)
      (%check-procedure who 1 proc)
      (let loop ((size (size-of who position source)) (position (+ position 1)) (more more))
        (if (null? more)
            size
            (loop (min size (size-of who position (car more))) (+ position 1) (cdr more)))))

    (define (row sources index)
      (map (lambda (source) (vector-ref source index)) sources))

    ;; Calls proc on the leading arguments and then the element at index of each vector.
    (define-syntax call-at
      (syntax-rules ()
        ((_ (proc leading ...) source more index)
         (cond ((null? more) (proc leading ... (vector-ref source index)))
               ((null? (cdr more))
                (proc leading ... (vector-ref source index) (vector-ref (car more) index)))
               (else (apply proc leading ... (vector-ref source index) (row more index)))))))

    ;;; Constructors

    ;; Calls proc as vector-unfold does, for each index from first up to but not including past, and
    ;; folds (kons index element state) over the elements that it returns.
    (define (generate who proc first past step seeds kons state)
      (let loop ((i first) (seeds seeds) (state state))
        (cond ((= i past) state)
              ((null? seeds) (loop (+ i step) seeds (kons i (proc i) state)))
              (else
               (let ((results (call-with-values (lambda () (apply proc i seeds)) list)))
                 (unless (= (length results) (+ (length seeds) 1))
                   (%wrong-type who 1 "a procedure that returns an element and each seed" proc))
                 (loop (+ i step) (cdr results) (kons i (car results) state)))))))

    (define (gather index element elements)
      (cons element elements))

    (define (store! index element target)
      (vector-set! target index element)
      target)

    ;;> (vector-unfold proc length seed ...)
    ;;> Makes a vector from the left, where (proc index seed ...) gives an element and new seeds.
    (define (vector-unfold proc size . seeds)
      (%check-procedure 'vector-unfold 1 proc)
      (%check-index 'vector-unfold 2 size)
      (reverse-list->vector (generate 'vector-unfold proc 0 size 1 seeds gather '())))

    ;;> (vector-unfold-right proc length seed ...)
    ;;> Is like vector-unfold, but works from the last index to the first.
    (define (vector-unfold-right proc size . seeds)
      (%check-procedure 'vector-unfold-right 1 proc)
      (%check-index 'vector-unfold-right 2 size)
      (list->vector (generate 'vector-unfold-right proc (- size 1) -1 -1 seeds gather '())))

    ;;> (vector-reverse-copy vector [start [end]])
    ;;> Returns a new vector of the elements in the range, in reverse order.
    (define vector-reverse-copy
      (case-lambda
        ((source) (vector-reverse-copy source 0))
        ((source start) (vector-reverse-copy source start (size-of 'vector-reverse-copy 1 source)))
        ((source start end)
         (check-subvector 'vector-reverse-copy 1 source start end)
         (let ((copy (vector-copy source start end)))
           (vector-reverse! copy)
           copy))))

    ;;> (vector-concatenate vectors)
    ;;> Returns a new vector of the elements of each vector in a list.
    (define (vector-concatenate sources)
      (unless (and (list? sources) (every vector? sources))
        (%wrong-type 'vector-concatenate 1 "a list of vectors" sources))
      (apply vector-append sources))

    ;;> (vector-append-subvectors [vector start end] ...)
    ;;> Returns a new vector of the elements in each of the ranges.
    (define (vector-append-subvectors . arguments)
      (unless (zero? (remainder (length arguments) 3))
        (error "vector-append-subvectors: each vector needs a start and an end"))
      (let loop ((rest arguments) (position 1) (parts '()))
        (if (null? rest)
            (apply vector-append (reverse parts))
            (let ((source (first rest)) (start (second rest)) (end (third rest)))
              (check-subvector 'vector-append-subvectors position source start end)
              (loop (drop rest 3) (+ position 3) (cons (vector-copy source start end) parts))))))

    ;;; Predicates

    ;;> (vector-empty? vector)
    ;;> Tells whether vector has no elements.
    (define (vector-empty? source)
      (= (size-of 'vector-empty? 1 source) 0))

    ;;> (vector= same? vector ...)
    ;;> Tells whether the vectors have one length and elements that match under same?.
    (define vector=
      (case-lambda
        ((same?) (vector= same? (vector)))
        ((same? source . more)
         (common-length 'vector= same? 2 source more)
         (%list-chain? (lambda (a b)
                         (and (= (vector-length a) (vector-length b))
                              (vector-every same? a b)))
                       (cons source more)))))

    ;;; Iteration

    ;;> (vector-fold kons knil vector1 vector2 ...)
    ;;> Combines the elements of the vectors from the left, calling (kons state element ...).
    (define (vector-fold kons knil source . more)
      (let ((size (common-length 'vector-fold kons 3 source more)))
        (do ((i 0 (+ i 1))
             (state knil (call-at (kons state) source more i)))
            ((= i size) state))))

    ;;> (vector-fold-right kons knil vector1 vector2 ...)
    ;;> Combines the elements of the vectors from the right, calling (kons state element ...).
    (define (vector-fold-right kons knil source . more)
      (do ((i (- (common-length 'vector-fold-right kons 3 source more) 1) (- i 1))
           (state knil (call-at (kons state) source more i)))
          ((< i 0) state)))

    ;;> (vector-map! proc vector1 vector2 ...)
    ;;> Stores in vector1, which must be the shortest, what vector-map would return.
    (define (vector-map! proc source . more)
      (let ((size (common-length 'vector-map! proc 2 source more)))
        (%check-mutable-vector 'vector-map! 2 source)
        (when (< size (vector-length source))
          (%wrong-type 'vector-map! 2 "a vector no longer than the others" source))
        (let loop ((i 0))
          (when (< i size)
            (vector-set! source i (call-at (proc) source more i))
            (loop (+ i 1))))))

    ;;> (vector-count pred vector1 vector2 ...)
    ;;> Counts the indices at which the elements of the vectors satisfy pred.
    (define (vector-count pred source . more)
      (let ((size (common-length 'vector-count pred 2 source more)))
        (do ((i 0 (+ i 1))
             (total 0 (if (call-at (pred) source more i) (+ total 1) total)))
            ((= i size) total))))

    ;;> (vector-cumulate proc knil vector)
    ;;> Returns a new vector of the state that vector-fold reaches after each element.
    (define (vector-cumulate proc knil source)
      (let ((size (common-length 'vector-cumulate proc 3 source '())))
        (let loop ((i 0) (state knil) (states '()))
          (if (= i size)
              (reverse-list->vector states)
              (let ((next (proc state (vector-ref source i))))
                (loop (+ i 1) next (cons next states)))))))

    ;;; Searching

    ;; Returns the first index, from first up to but not including past, at which the truth of
    ;; pred's result equals wanted.
    (define (search pred wanted source more first past step)
      (let loop ((i first))
        (cond ((= i past) #f)
              ((if (call-at (pred) source more i) wanted (not wanted)) i)
              (else (loop (+ i step))))))

    (define (search-left who pred wanted source more)
      (search pred wanted source more 0 (common-length who pred 2 source more) 1))

    (define (search-right who pred wanted source more)
      (common-length who pred 2 source more)
      (let* ((size (vector-length source))
             (odd-one (list-index (lambda (other) (not (= (vector-length other) size))) more)))
        (when odd-one
          (%wrong-type who (+ odd-one 3) "a vector as long as the first" (list-ref more odd-one)))
        (search pred wanted source more (- size 1) -1 -1)))

    ;;> (vector-index pred vector1 vector2 ...)
    ;;> Returns the first index at which the elements satisfy pred, or #f.
    (define (vector-index pred source . more)
      (search-left 'vector-index pred #t source more))

    ;;> (vector-index-right pred vector1 vector2 ...)
    ;;> Returns the last index at which vectors of one length satisfy pred, or #f.
    (define (vector-index-right pred source . more)
      (search-right 'vector-index-right pred #t source more))

    ;;> (vector-skip pred vector1 vector2 ...)
    ;;> Returns the first index at which the elements do not satisfy pred, or #f.
    (define (vector-skip pred source . more)
      (search-left 'vector-skip pred #f source more))

    ;;> (vector-skip-right pred vector1 vector2 ...)
    ;;> Returns the last index at which vectors of one length do not satisfy pred, or #f.
    (define (vector-skip-right pred source . more)
      (search-right 'vector-skip-right pred #f source more))

    ;;> (vector-binary-search vector value compare)
    ;;> Returns an index of a sorted vector at which (compare element value) is zero, or #f.
    (define (vector-binary-search source value compare)
      (%check-vector 'vector-binary-search 1 source)
      (%check-procedure 'vector-binary-search 3 compare)
      (let loop ((low 0) (high (vector-length source)))
        (and (< low high)
             (let* ((middle (quotient (+ low high) 2))
                    (order (compare (vector-ref source middle) value)))
               (cond ((not (real? order))
                      (%wrong-type 'vector-binary-search 3 "a procedure that returns numbers"
                                   order))
                     ((< order 0) (loop (+ middle 1) high))
                     ((> order 0) (loop low middle))
                     (else middle))))))

    ;;> (vector-any pred vector1 vector2 ...)
    ;;> Returns the first true result of pred on the elements of the vectors, or #f.
    (define (vector-any pred source . more)
      (let ((size (common-length 'vector-any pred 2 source more)))
        (let loop ((i 0))
          (and (< i size)
               (or (call-at (pred) source more i) (loop (+ i 1)))))))

    ;;> (vector-every pred vector1 vector2 ...)
    ;;> Returns #f as soon as pred does, and otherwise its last result, or #t if there is none.
    (define (vector-every pred source . more)
      (let ((size (common-length 'vector-every pred 2 source more)))
        (let loop ((i 0) (result #t))
          (if (and result (< i size))
              (loop (+ i 1) (call-at (pred) source more i))
              result))))

    ;;> (vector-partition pred vector)
    ;;> Returns a new vector with the elements that satisfy pred first, and how many those are.
    (define (vector-partition pred source)
      (common-length 'vector-partition pred 2 source '())
      (let-values (((in out) (partition pred (vector->list source))))
        (values (list->vector (append in out)) (length in))))

    ;;; Mutators

    (define (exchange! target i j)
      (let ((element (vector-ref target i)))
        (vector-set! target i (vector-ref target j))
        (vector-set! target j element)))

    ;;> (vector-swap! vector i j)
    ;;> Exchanges the elements of vector at the two indices.
    (define (vector-swap! target i j)
      (%check-mutable-vector 'vector-swap! 1 target)
      (check-element 'vector-swap! 2 target i)
      (check-element 'vector-swap! 3 target j)
      (exchange! target i j))

    ;;> (vector-reverse! vector [start [end]])
    ;;> Reverses the range of vector in place.
    (define vector-reverse!
      (case-lambda
        ((target) (vector-reverse! target 0))
        ((target start) (vector-reverse! target start (size-of 'vector-reverse! 1 target)))
        ((target start end)
         (check-target 'vector-reverse! 1 target start end)
         (let loop ((i start) (j (- end 1)))
           (when (< i j)
             (exchange! target i j)
             (loop (+ i 1) (- j 1)))))))

    ;;> (vector-reverse-copy! target at vector [start [end]])
    ;;> Stores the range of vector, in reverse order, in target from index at.
    (define vector-reverse-copy!
      (case-lambda
        ((target at source) (vector-reverse-copy! target at source 0))
        ((target at source start)
         (vector-reverse-copy! target at source start (size-of 'vector-reverse-copy! 3 source)))
        ((target at source start end)
         (%check-index 'vector-reverse-copy! 2 at)
         (check-subvector 'vector-reverse-copy! 3 source start end)
         (let ((past (+ at (- end start))))
           (check-target 'vector-reverse-copy! 1 target at past)
           (vector-copy! target at source start end)
           (vector-reverse! target at past)))))

    ;;> (vector-unfold! proc vector start end seed ...)
    ;;> Is like vector-unfold, but fills the range of vector.
    (define (vector-unfold! proc target start end . seeds)
      (%check-procedure 'vector-unfold! 1 proc)
      (check-target 'vector-unfold! 2 target start end)
      (generate 'vector-unfold! proc start end 1 seeds store! target)
      (if #f #f))

    ;;> (vector-unfold-right! proc vector start end seed ...)
    ;;> Is like vector-unfold-right, but fills the range of vector.
    (define (vector-unfold-right! proc target start end . seeds)
      (%check-procedure 'vector-unfold-right! 1 proc)
      (check-target 'vector-unfold-right! 2 target start end)
      (generate 'vector-unfold-right! proc (- end 1) (- start 1) -1 seeds store! target)
      (if #f #f))

    ;;; Conversion

    ;;> (reverse-vector->list vector [start [end]])
    ;;> Lists the elements in the range in reverse order.
    (define reverse-vector->list
      (case-lambda
        ((source) (reverse-vector->list source 0))
        ((source start)
         (reverse-vector->list source start (size-of 'reverse-vector->list 1 source)))
        ((source start end)
         (check-subvector 'reverse-vector->list 1 source start end)
         (do ((i start (+ i 1))
              (result '() (cons (vector-ref source i) result)))
             ((= i end) result)))))

    ;;> (reverse-list->vector list)
    ;;> Returns a new vector of the elements of list in reverse order.
    (define (reverse-list->vector items)
      (%check-list 'reverse-list->vector 1 items)
      (list->vector (reverse items)))))
