;;; A stable merge sort.
;;;
;;; It merges ever longer runs from one vector of its own into another. If a comparison makes a
;;; continuation, which could come back and need those vectors as they are, it goes on in lists.

;;> (sort sequence less?)
;;> Returns a new list or vector in stable order; the two arguments may also be exchanged.
(define (sort sequence less?)
  (cond ((%sort-sequence? sequence) (%sort-sequence sequence 1 less? 2))
        ((%sort-sequence? less?) (%sort-sequence less? 2 sequence 1))
        ((procedure? sequence) (%wrong-type 'sort 2 "a list or vector" less?))
        (else (%wrong-type 'sort 1 "a list or vector" sequence))))

(define (%sort-sequence? object)
  (or (pair? object) (null? object) (vector? object)))

(define (%sort-sequence sequence position less? less-position)
  (%check-procedure 'sort less-position less?)
  (if (vector? sequence)
      (%sort-own-vector less? (vector-copy sequence))
      (begin (%check-list 'sort position sequence)
             (%sort-list less? sequence))))

(define (%sort-list less? items)
  (vector->list (%sort-own-vector less? (list->vector items))))

;; Returns a sorted vector of items, which it may overwrite. Each pass merges the pairs of runs of
;; width elements in from, and writes them to the same places in to.
(define (%sort-own-vector less? items)
  (let ((size (vector-length items)) (since (%continuations-made)))
    (let pass ((from items) (to (make-vector size #f)) (width 1) (low 0))
      (cond ((>= width size) from)
            ((= low size) (pass to from (* 2 width) 0))
            (else
             (let* ((middle (if (< (+ low width) size) (+ low width) size))
                    (high (if (< (+ middle width) size) (+ middle width) size)))
               (let merge ((i low) (j middle) (k low))
                 (cond ((= k high) (pass from to width high))
                       ((= j high) (vector-set! to k (vector-ref from i)) (merge (+ i 1) j (+ k 1)))
                       ((= i middle) (vector-set! to k (vector-ref from j)) (merge i (+ j 1) (+ k 1)))
                       (else
                        (let* ((right? (less? (vector-ref from j) (vector-ref from i)))
                               (least (vector-ref from (if right? j i)))
                               (i (if right? i (+ i 1)))
                               (j (if right? (+ j 1) j)))
                          (cond ((= since (%continuations-made))
                                 (vector-set! to k least)
                                 (merge i j (+ k 1)))
                                (else
                                 (let ((rest (%sort-merge less?
                                                          (vector->list from i middle)
                                                          (vector->list from j high))))
                                   (%sort-runs less?
                                               (append (%sort-slices to 0 low (* 2 width))
                                                       (list (append (vector->list to low k)
                                                                     (cons least rest)))
                                                       (%sort-slices from high size width))))))))))))))))

;; Lists the runs of width elements from start to end of source, each as a list.
(define (%sort-slices source start end width)
  (%list-while ((low start (+ low width)))
    (< low end)
    (vector->list source low (min (+ low width) end))))

;; Merges the sorted lists in runs into a vector.
(define (%sort-runs less? runs)
  (if (null? (cdr runs))
      (list->vector (car runs))
      (%sort-runs less?
                  (%list-while ((rest runs (%later (cdr rest))))
                    (pair? rest)
                    (%sort-merge less? (car rest) (%option (cdr rest) '()))))))

;; Merges two sorted lists into a new one.
(define (%sort-merge less? left right)
  (let ((since (%continuations-made)))
    (let loop ((left left) (right right) (merged '()))
      (cond ((null? left) (%reverse-gathered merged (list-copy right) since))
            ((null? right) (%reverse-gathered merged (list-copy left) since))
            ((less? (car right) (car left)) (loop left (cdr right) (cons (car right) merged)))
            (else (loop (cdr left) right (cons (car left) merged)))))))
