;;; Small procedures on numbers, lists, vectors, strings and hash tables, for (eva mit).

;;; Numbers

;;> (1+ z)
;;> Returns z plus one.
(define (1+ z)
  (if (number? z) (+ z 1) (%wrong-type '1+ 1 "a number" z)))

;;> (-1+ z)
;;> Returns z minus one.
(define (-1+ z)
  (if (number? z) (- z 1) (%wrong-type '-1+ 1 "a number" z)))

;;> (add1 z)
;;> Returns z plus one.
(define (add1 z)
  (if (number? z) (+ z 1) (%wrong-type 'add1 1 "a number" z)))

;;> (sub1 z)
;;> Returns z minus one.
(define (sub1 z)
  (if (number? z) (- z 1) (%wrong-type 'sub1 1 "a number" z)))

;;; Any object

;;> (void obj ...)
;;> Returns void, whatever the arguments.
(define (void . ignored)
  (if #f #f))

;;> (false? obj)
;;> Tells whether obj is #f.
(define (false? obj)
  (not obj))

;;> (identity obj)
;;> Returns obj.
(define (identity obj)
  obj)

;;; Lists and vectors

;;> (list-head list k)
;;> Returns a new list of the first k elements of list.
(define (list-head items count)
  (%list-take 'list-head items count))

;;> (sublist list start end)
;;> Returns a new list of the elements of list from start up to end.
(define (sublist items start end)
  (%check-list 'sublist 1 items)
  (%check-range 'sublist start end (length items))
  (take (list-tail items start) (- end start)))

;;> (except-last-pair list)
;;> Returns a new list of all but the last element of list, which must not be empty.
(define (except-last-pair items)
  (unless (pair? items) (%wrong-type 'except-last-pair 1 "a pair" items))
  (take items (- (%list-finite-count 'except-last-pair items) 1)))

;;> (merge-sort sequence less?)
;;> Returns a new list or vector in stable order.
(define (merge-sort sequence less?)
  (unless (or (list? sequence) (vector? sequence))
    (%wrong-type 'merge-sort 1 "a list or vector" sequence))
  (%check-procedure 'merge-sort 2 less?)
  (sort sequence less?))

;;> (vector-grow vector k)
;;> Returns a new vector of k elements, which are those of vector and then #f.
(define (vector-grow source size)
  (%check-vector 'vector-grow 1 source)
  (%check-index 'vector-grow 2 size)
  (when (< size (vector-length source)) (%out-of-range 'vector-grow 2 size))
  (let ((grown (make-vector size #f)))
    (vector-copy! grown 0 source)
    grown))

;;; Symbols and strings

;;> (symbol-append symbol ...)
;;> Returns the symbol whose name joins the names of the symbols, which may also be strings.
(define (symbol-append . parts)
  (string->symbol
   (apply string-append
          (%list-while ((parts parts (cdr parts)) (position 1 (+ position 1)))
            (pair? parts)
            (cond ((symbol? (car parts)) (symbol->string (car parts)))
                  ((string? (car parts)) (car parts))
                  (else (%wrong-type 'symbol-append position "a symbol" (car parts))))))))

;;> (string-pad-left string length [char [start [end]]])
;;> Brings the range to length by cutting it or adding char (default space) on the left.
(define (string-pad-left text size . options)
  (%string-pad 'string-pad-left text size options #t))

;;> (string-pad-right string length [char [start [end]]])
;;> Brings the range to length by cutting it or adding char (default space) on the right.
(define (string-pad-right text size . options)
  (%string-pad 'string-pad-right text size options #f))

;;> (string-search-forward pattern string [start])
;;> Returns the first index from start on at which pattern occurs in string, or #f.
(define string-search-forward
  (case-lambda
    ((pattern text) (string-search-forward pattern text 0))
    ((pattern text start)
     (%check-string 'string-search-forward 1 pattern)
     (%check-string 'string-search-forward 2 text)
     (%check-index 'string-search-forward 3 start)
     (and (<= start (string-length text))
          (%string-contains 'string-search-forward eq? text pattern (list start))))))

;;; Hash tables, by their old names. A table grows as it must, so a size is only checked.

(define (%make-old-table who same? options)
  (%check-no-more who (%later options))
  (when (%option options #f) (%check-index who 1 (car options)))
  (make-hash-table same?))

;;> (make-equal-hash-table [size])
;;> Makes an empty hash table whose keys are compared with equal?.
(define (make-equal-hash-table . options)
  (%make-old-table 'make-equal-hash-table equal? options))

;;> (make-strong-eqv-hash-table [size])
;;> Makes an empty hash table whose keys are compared with eqv?.
(define (make-strong-eqv-hash-table . options)
  (%make-old-table 'make-strong-eqv-hash-table eqv? options))

;;> (hash-table/put! table key value)
;;> Is like hash-table-set!.
(define (hash-table/put! table key value)
  (%hash-table-check 'hash-table/put! 1 table)
  (hash-table-set! table key value))

;;> (hash-table/get table key default)
;;> Is like hash-table-ref/default.
(define (hash-table/get table key default)
  (%hash-table-check 'hash-table/get 1 table)
  (hash-table-ref/default table key default))

;;> (hash-table/remove! table key)
;;> Is like hash-table-delete!.
(define (hash-table/remove! table key)
  (%hash-table-check 'hash-table/remove! 1 table)
  (hash-table-delete! table key))

;;> (hash-table/count table)
;;> Is like hash-table-size.
(define (hash-table/count table)
  (%hash-table-check 'hash-table/count 1 table)
  (hash-table-size table))

;;> (hash-table/key-list table)
;;> Is like hash-table-keys.
(define (hash-table/key-list table)
  (%hash-table-check 'hash-table/key-list 1 table)
  (hash-table-keys table))

;;> (hash-table/datum-list table)
;;> Is like hash-table-values.
(define (hash-table/datum-list table)
  (%hash-table-check 'hash-table/datum-list 1 table)
  (hash-table-values table))
