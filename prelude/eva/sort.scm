;;; A stable merge sort.
;;;
;;; It mutates nothing, so a continuation can re-enter the comparison. A merge that conses as it
;;; goes reverses its input, so the levels of the sort alternate between ascending and descending.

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
      (list->vector (%sort-ascending less? sequence 0 (vector-length sequence)))
      (begin (%check-list 'sort position sequence)
             (%sort-list less? sequence))))

(define (%sort-list less? items)
  (let ((source (list->vector items)))
    (%sort-ascending less? source 0 (vector-length source))))

;; A sorted list of the elements of the vector source from start to end.
(define (%sort-ascending less? source start end)
  ;; The halves that wait are kept in a list, and not in calls, so the depth is constant. Each entry
  ;; of waiting is the end of a right half that is yet to be sorted, or else the list of a left half
  ;; that is sorted. The range in hand is sorted in ascending order if up? is true.
  (let split ((start start) (end end) (up? #t) (waiting '()))
    (let ((size (- end start)))
      (if (> size 2)
          (split start (+ start (quotient size 2)) (not up?) (cons end waiting))
          (let merge ((sorted (%sort-few less? source start size up?)) (up? up?) (waiting waiting))
            (cond ((null? waiting) sorted)
                  ((pair? (car waiting))
                   (merge (if up?
                              (%sort-merge-ascending less? (car waiting) sorted)
                              (%sort-merge-descending less? (car waiting) sorted))
                          (not up?)
                          (cdr waiting)))
                  (else (split end (car waiting) up? (cons sorted (cdr waiting))))))))))

;; A list of at most two elements of source, in ascending order if up? is true, or else its reverse.
(define (%sort-few less? source start size up?)
  (cond ((= size 2)
         (let ((a (vector-ref source start))
               (b (vector-ref source (+ start 1))))
           (if (if (less? b a) up? (not up?)) (list b a) (list a b))))
        ((= size 1) (list (vector-ref source start)))
        (else '())))

;; Merges two ascending lists into a descending one.
(define (%sort-merge-ascending less? left right)
  (let loop ((left left) (right right) (result '()))
    (cond ((null? left) (%list-reverse-onto right result))
          ((null? right) (%list-reverse-onto left result))
          ((less? (car right) (car left)) (loop left (cdr right) (cons (car right) result)))
          (else (loop (cdr left) right (cons (car left) result))))))

;; Merges two descending lists into an ascending one.
(define (%sort-merge-descending less? left right)
  (let loop ((left left) (right right) (result '()))
    (cond ((null? left) (%list-reverse-onto right result))
          ((null? right) (%list-reverse-onto left result))
          ((less? (car right) (car left)) (loop (cdr left) right (cons (car left) result)))
          (else (loop left (cdr right) (cons (car right) result))))))
