;;; SRFI 1: folding, unfolding and mapping.

;;; Walking several lists in step. In each helper, position is the number of the argument that is
;;; the first list, for error messages.

;; The length of the shortest list. Some of the lists, but not all, may be circular.
(define (%list-common-length who position lists)
  (let next ((rest lists) (at position) (shortest #f))
    (cond ((null? rest) (or shortest (%wrong-type who position "a finite list" (car lists))))
          (shortest (next (cdr rest) (+ at 1) (%list-length-up-to who at (car rest) shortest)))
          (else (next (cdr rest) (+ at 1) (%list-length+ who at (car rest)))))))

(define (%list-length-up-to who position items limit)
  (let loop ((rest items) (count 0))
    (cond ((null? rest) count)
          ((not (pair? rest)) (%wrong-type who position "a proper or circular list" items))
          ((= count limit) count)
          (else (loop (cdr rest) (+ count 1))))))

(define (%list-cars pairs)
  (%list-while ((rest pairs (cdr rest))) (pair? rest) (caar rest)))

(define (%list-cdrs pairs)
  (%list-while ((rest pairs (cdr rest))) (pair? rest) (cdar rest)))

;; Returns a row for each index that all the lists have. A row lists their pairs at that index.
(define (%list-pair-rows who position lists)
  (%list-while ((pairs lists (%list-cdrs pairs))
                (left (%list-common-length who position lists) (- left 1)))
    (> left 0)
    pairs))

;; Returns a row for each index that all the lists have. A row lists their elements at that index.
(define (%list-rows who position lists)
  (map %list-cars (%list-pair-rows who position lists)))

;; Turns a procedure of several arguments into a procedure of one row.
(define (%list-spread who proc)
  (%check-procedure who 1 proc)
  (lambda (row) (apply proc row)))

(define (%list-fold-rows who kons knil rows)
  (%check-procedure who 1 kons)
  (fold (lambda (row state) (apply kons (append row (list state)))) knil rows))

;;; Folds

;;> (fold kons knil list1 list2 ...)
;;> Combines the elements of the lists from the left, calling (kons element ... state).
(define fold
  (case-lambda
    ((kons knil items)
     (%check-procedure 'fold 1 kons)
     (%check-list 'fold 3 items)
     (let loop ((rest items) (state knil))
       (if (pair? rest)
           (loop (cdr rest) (kons (car rest) state))
           state)))
    ((kons knil a b)
     (%check-procedure 'fold 1 kons)
     (%list-common-length 'fold 3 (list a b))
     (let loop ((a a) (b b) (state knil))
       (if (and (pair? a) (pair? b))
           (loop (cdr a) (cdr b) (kons (car a) (car b) state))
           state)))
    ((kons knil items . more)
     (%list-fold-rows 'fold kons knil (%list-rows 'fold 3 (cons items more))))))

;;> (fold-right kons knil list1 list2 ...)
;;> Combines the elements of the lists from the right, calling (kons element ... state).
(define fold-right
  (case-lambda
    ((kons knil items)
     (%check-procedure 'fold-right 1 kons)
     (%check-list 'fold-right 3 items)
     (do ((rest (reverse items) (cdr rest))
          (state knil (kons (car rest) state)))
         ((null? rest) state)))
    ((kons knil a b)
     (%check-procedure 'fold-right 1 kons)
     (let ((size (%list-common-length 'fold-right 3 (list a b))))
       (fold kons knil (reverse! (take a size)) (reverse! (take b size)))))
    ((kons knil items . more)
     (%list-fold-rows 'fold-right kons knil
                      (reverse (%list-rows 'fold-right 3 (cons items more)))))))

;;> (pair-fold kons knil list1 list2 ...)
;;> Is like fold, but gives kons the pairs of the lists instead of their elements.
(define pair-fold
  (case-lambda
    ((kons knil items)
     (%check-procedure 'pair-fold 1 kons)
     (%check-list 'pair-fold 3 items)
     (let loop ((pair items) (state knil))
       (if (pair? pair)
           (let ((next (cdr pair)))
             (loop next (kons pair state)))
           state)))
    ((kons knil items . more)
     (%list-fold-rows 'pair-fold kons knil (%list-pair-rows 'pair-fold 3 (cons items more))))))

;;> (pair-fold-right kons knil list1 list2 ...)
;;> Is like fold-right, but gives kons the pairs of the lists instead of their elements.
(define pair-fold-right
  (case-lambda
    ((kons knil items)
     (%check-procedure 'pair-fold-right 1 kons)
     (%check-list 'pair-fold-right 3 items)
     (fold kons knil (pair-fold cons '() items)))
    ((kons knil items . more)
     (%list-fold-rows 'pair-fold-right kons knil
                      (reverse (%list-pair-rows 'pair-fold-right 3 (cons items more)))))))

;;> (reduce proc identity list)
;;> Folds list from the left starting with its first element, or returns identity if it is empty.
(define (reduce proc identity items)
  (%check-procedure 'reduce 1 proc)
  (%check-list 'reduce 3 items)
  (if (pair? items)
      (fold proc (car items) (cdr items))
      identity))

;;> (reduce-right proc identity list)
;;> Folds list from the right starting with its last element, or returns identity if it is empty.
(define (reduce-right proc identity items)
  (%check-procedure 'reduce-right 1 proc)
  (%check-list 'reduce-right 3 items)
  (reduce proc identity (reverse items)))

;;> (count pred list1 list2 ...)
;;> Counts the positions at which the elements of the lists satisfy pred.
(define count
  (case-lambda
    ((pred items)
     (%check-procedure 'count 1 pred)
     (%check-list 'count 2 items)
     (let loop ((rest items) (total 0))
       (if (pair? rest)
           (loop (cdr rest) (if (pred (car rest)) (+ total 1) total))
           total)))
    ((pred items . more)
     (count (%list-spread 'count pred) (%list-rows 'count 2 (cons items more))))))

;;; Unfolds

(define (%list-check-unfold who stop? mapper successor)
  (%check-procedure who 1 stop?)
  (%check-procedure who 2 mapper)
  (%check-procedure who 3 successor))

;;> (unfold stop? mapper successor seed [make-tail])
;;> Lists (mapper seed) for successive seeds until stop? holds, ending in (make-tail seed).
(define unfold
  (case-lambda
    ((stop? mapper successor seed)
     (unfold stop? mapper successor seed (lambda (seed) '())))
    ((stop? mapper successor seed make-tail)
     (%list-check-unfold 'unfold stop? mapper successor)
     (%check-procedure 'unfold 5 make-tail)
     (%list-while ((seed seed (successor seed)))
       (not (stop? seed))
       (mapper seed)
       (make-tail seed)))))

;;> (unfold-right stop? mapper successor seed [tail])
;;> Pushes (mapper seed) onto tail for successive seeds until stop? holds.
(define unfold-right
  (case-lambda
    ((stop? mapper successor seed)
     (unfold-right stop? mapper successor seed '()))
    ((stop? mapper successor seed tail)
     (%list-check-unfold 'unfold-right stop? mapper successor)
     (let loop ((seed seed) (result tail))
       (if (stop? seed)
           result
           (let ((element (mapper seed)))
             (loop (successor seed) (cons element result))))))))

;;; Maps

(define (%list-map who proc items more)
  (%check-procedure who 1 proc)
  (cond ((null? more)
         (%check-list who 2 items)
         (map proc items))
        ((null? (cdr more))
         (%list-common-length who 2 (cons items more))
         (%list-while ((a items (cdr a)) (b (car more) (cdr b)))
           (and (pair? a) (pair? b))
           (proc (car a) (car b))))
        (else (%list-map who (%list-spread who proc) (%list-rows who 2 (cons items more)) '()))))

;;> (map-in-order proc list1 list2 ...)
;;> Is like map, and calls proc on the elements from left to right.
(define (map-in-order proc items . more)
  (%list-map 'map-in-order proc items more))

;;> (map! proc list1 list2 ...)
;;> Is like map, but may reuse the pairs of list1, which no other list may be shorter than.
(define (map! proc items . more)
  (%check-list 'map! 2 items)
  (let ((size (length items)))
    (do ((rest more (cdr rest))
         (position 3 (+ position 1)))
        ((null? rest))
      (when (< (%list-length-up-to 'map! position (car rest) size) size)
        (%wrong-type 'map! position "a list no shorter than the first" (car rest)))))
  (%list-map 'map! proc items more))

(define (%list-append-map who proc items more)
  (let ((results (%list-map who proc items more)))
    (%list-check-joinable results
                          (lambda (index result)
                            (%wrong-type who 1 "a procedure that returns lists" result)))
    (%list-join results)))

;;> (append-map proc list1 list2 ...)
;;> Maps proc over the lists and appends the results.
(define (append-map proc items . more)
  (%list-append-map 'append-map proc items more))

;;> (append-map! proc list1 list2 ...)
;;> Is like append-map, but may reuse the pairs of the results.
(define (append-map! proc items . more)
  (%list-append-map 'append-map! proc items more))

;;> (filter-map proc list1 list2 ...)
;;> Maps proc over the lists and keeps the results that are not #f.
(define filter-map
  (case-lambda
    ((proc items)
     (%check-procedure 'filter-map 1 proc)
     (%check-list 'filter-map 2 items)
     (let ((since (%continuations-made)))
       (let loop ((rest items) (kept '()))
         (if (pair? rest)
             (let ((result (proc (car rest))))
               (loop (cdr rest) (if result (cons result kept) kept)))
             (%reverse-gathered kept '() since)))))
    ((proc items . more)
     (filter-map (%list-spread 'filter-map proc) (%list-rows 'filter-map 2 (cons items more))))))

;;> (pair-for-each proc list1 list2 ...)
;;> Is like for-each, but gives proc the pairs of the lists instead of their elements.
(define pair-for-each
  (case-lambda
    ((proc items)
     (%check-procedure 'pair-for-each 1 proc)
     (%check-list 'pair-for-each 2 items)
     (let loop ((pair items))
       (when (pair? pair)
         (let ((next (cdr pair)))
           (proc pair)
           (loop next)))))
    ((proc items . more)
     (for-each (%list-spread 'pair-for-each proc)
               (%list-pair-rows 'pair-for-each 2 (cons items more))))))
