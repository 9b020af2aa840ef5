;;; SRFI 1: building lists, telling their shapes apart, taking them apart and joining them.
;;;
;;; A linear-update procedure reuses its argument's pairs only if it calls no procedure of the
;;; user's. The others build a new list, so that a continuation can safely re-enter them.

;;; Constructors

;;> (xcons tail head)
;;> Makes a pair from its arguments, taken in the opposite order to cons.
(define (xcons tail head)
  (cons head tail))

;;> (cons* object ... tail)
;;> Puts the objects in front of tail.
(define cons*
  (case-lambda
    ((a tail) (cons a tail))
    ((a b tail) (cons a (cons b tail)))
    ((head . rest)
     (%list-while ((head head (car rest)) (rest rest (cdr rest)))
       (pair? rest)
       head
       head))))

;;> (list-tabulate count proc)
;;> Lists the results of proc on each index from 0 up to count.
(define (list-tabulate count proc)
  (%check-index 'list-tabulate 1 count)
  (%check-procedure 'list-tabulate 2 proc)
  (%results-by-index count proc))

;;> (circular-list object1 object2 ...)
;;> Makes a list that repeats the objects without end.
(define (circular-list head . rest)
  (let ((ring (cons head (list-copy rest))))
    (set-cdr! (last-pair ring) ring)
    ring))

;;> (iota count [start [step]])
;;> Lists count numbers that begin at start (default 0) and are step (default 1) apart.
(define iota
  (case-lambda
    ((count) (%list-iota count 0 1))
    ((count start) (%list-iota count start 1))
    ((count start step) (%list-iota count start step))))

(define (%list-iota count start step)
  (%check-index 'iota 1 count)
  (unless (number? start) (%wrong-type 'iota 2 "a number" start))
  (unless (number? step) (%wrong-type 'iota 3 "a number" step))
  (let loop ((i (- count 1)) (result '()))
    (cond ((> i 0) (loop (- i 1) (cons (+ start (* i step)) result)))
          ((= i 0) (cons start result))
          (else result))))

;;; Predicates

;; The number of pairs along the cdrs of any object, or #f if they form a cycle.
(define (%list-pair-count object)
  (if (list? object)
      (length object)
      (let loop ((fast object) (slow object) (count 0))
        (cond ((not (pair? fast)) count)
              ((not (pair? (cdr fast))) (+ count 1))
              ((eq? (cddr fast) (cdr slow)) #f)
              (else (loop (cddr fast) (cdr slow) (+ count 2)))))))

(define (%list-finite-count who object)
  (or (%list-pair-count object)
      (%wrong-type who 1 "a finite list" object)))

(define (%list-check-all who position lists)
  (unless (null? lists)
    (%check-list who position (car lists))
    (%list-check-all who (+ position 1) (cdr lists))))

;; Whether (related? a b) holds for each item a and the item b after it.
(define (%list-chain? related? items)
  (or (null? items)
      (null? (cdr items))
      (and (related? (car items) (cadr items))
           (%list-chain? related? (cdr items)))))

;;> (proper-list? object)
;;> Tells whether object is a finite list that ends in the empty list.
(define (proper-list? object)
  (list? object))

;;> (circular-list? object)
;;> Tells whether following the cdrs of object never ends.
(define (circular-list? object)
  (not (%list-pair-count object)))

;;> (dotted-list? object)
;;> Tells whether following the cdrs of object ends in something other than the empty list.
(define (dotted-list? object)
  (not (or (list? object) (circular-list? object))))

;;> (null-list? list)
;;> Tells whether list is empty, and refuses anything but a pair or the empty list.
(define (null-list? items)
  (cond ((pair? items) #f)
        ((null? items) #t)
        (else (%wrong-type 'null-list? 1 "a list" items))))

;;> (not-pair? object)
;;> Tells whether object is anything but a pair.
(define (not-pair? object)
  (not (pair? object)))

;;> (list= same? list ...)
;;> Tells whether the lists have one length and elements that match under same?.
(define (list= same? . lists)
  (%check-procedure 'list= 1 same?)
  (%list-check-all 'list= 2 lists)
  (%list-chain? (lambda (a b)
                  (let loop ((a a) (b b))
                    (if (and (pair? a) (pair? b))
                        (and (same? (car a) (car b)) (loop (cdr a) (cdr b)))
                        (eq? a b))))
                lists))

;;; Selectors

(define (%list-nth who items index)
  (let loop ((rest items) (i index))
    (cond ((not (pair? rest)) (%wrong-type who 1 (%list-describe-minimum (+ index 1)) items))
          ((= i 0) (car rest))
          (else (loop (cdr rest) (- i 1))))))

(define (%list-describe-minimum count)
  (string-append "a list of at least " (number->string count) " elements"))

;;> (first list)
;;> Returns element 1 of list, counting from 1.
(define (first items)
  (if (pair? items)
      (car items)
      (%wrong-type 'first 1 "a pair" items)))

;;> (second list)
;;> Returns element 2 of list, counting from 1.
(define (second items)
  (%list-nth 'second items 1))

;;> (third list)
;;> Returns element 3 of list, counting from 1.
(define (third items)
  (%list-nth 'third items 2))

;;> (fourth list)
;;> Returns element 4 of list, counting from 1.
(define (fourth items)
  (%list-nth 'fourth items 3))

;;> (fifth list)
;;> Returns element 5 of list, counting from 1.
(define (fifth items)
  (%list-nth 'fifth items 4))

;;> (sixth list)
;;> Returns element 6 of list, counting from 1.
(define (sixth items)
  (%list-nth 'sixth items 5))

;;> (seventh list)
;;> Returns element 7 of list, counting from 1.
(define (seventh items)
  (%list-nth 'seventh items 6))

;;> (eighth list)
;;> Returns element 8 of list, counting from 1.
(define (eighth items)
  (%list-nth 'eighth items 7))

;;> (ninth list)
;;> Returns element 9 of list, counting from 1.
(define (ninth items)
  (%list-nth 'ninth items 8))

;;> (tenth list)
;;> Returns element 10 of list, counting from 1.
(define (tenth items)
  (%list-nth 'tenth items 9))

;;> (car+cdr pair)
;;> Returns the two fields of pair as two values.
(define (car+cdr pair)
  (if (pair? pair)
      (values (car pair) (cdr pair))
      (%wrong-type 'car+cdr 1 "a pair" pair)))

(define (%list-take who items count)
  (%check-index who 2 count)
  (%list-while ((rest items (cdr rest)) (left count (- left 1)))
    (> left 0)
    (if (pair? rest) (car rest) (%list-too-short who items count))))

(define (%list-drop who items count)
  (%check-index who 2 count)
  (let loop ((rest items) (left count))
    (cond ((= left 0) rest)
          ((pair? rest) (loop (cdr rest) (- left 1)))
          (else (%list-too-short who items count)))))

(define (%list-too-short who items count)
  (if (or (pair? items) (null? items))
      (%out-of-range who 2 count)
      (%wrong-type who 1 "a list" items)))

;; Truncates items in place to count elements. The list must have at least that many.
(define (%list-cut! items count)
  (if (= count 0)
      '()
      (let loop ((pair items) (left count))
        (if (> left 1)
            (loop (cdr pair) (- left 1))
            (begin (set-cdr! pair '()) items)))))

;; Returns how many elements of items come before its last count elements.
(define (%list-count-before who items count)
  (%check-index who 2 count)
  (let ((before (- (%list-finite-count who items) count)))
    (if (< before 0)
        (%list-too-short who items count)
        before)))

;;> (take list count)
;;> Returns a new list of the first count elements of list.
(define (take items count)
  (%list-take 'take items count))

;;> (drop list count)
;;> Returns the tail of list that follows its first count elements.
(define (drop items count)
  (%list-drop 'drop items count))

;;> (take-right list count)
;;> Returns the tail of list that holds its last count elements.
(define (take-right items count)
  (drop items (%list-count-before 'take-right items count)))

;;> (drop-right list count)
;;> Returns a new list of all but the last count elements of list.
(define (drop-right items count)
  (take items (%list-count-before 'drop-right items count)))

;;> (take! list count)
;;> Is like take, but may reuse the pairs of list.
(define (take! items count)
  (%list-drop 'take! items count)
  (%list-cut! items count))

;;> (drop-right! list count)
;;> Is like drop-right, but may reuse the pairs of list.
(define (drop-right! items count)
  (%list-cut! items (%list-count-before 'drop-right! items count)))

;;> (split-at list count)
;;> Returns the first count elements of list and the remaining tail as two values.
(define (split-at items count)
  (let ((tail (%list-drop 'split-at items count)))
    (values (take items count) tail)))

;;> (split-at! list count)
;;> Is like split-at, but may reuse the pairs of list.
(define (split-at! items count)
  (let ((tail (%list-drop 'split-at! items count)))
    (values (%list-cut! items count) tail)))

(define (%list-last-pair who items)
  (unless (pair? items) (%wrong-type who 1 "a pair" items))
  (unless (list? items) (%list-finite-count who items))
  (let loop ((pair items))
    (if (pair? (cdr pair))
        (loop (cdr pair))
        pair)))

;;> (last list)
;;> Returns the final element of a finite list that is not empty.
(define (last items)
  (car (%list-last-pair 'last items)))

;;> (last-pair list)
;;> Returns the final pair of a finite list that is not empty.
(define (last-pair items)
  (%list-last-pair 'last-pair items))

;;; Length, joining and reversing

(define (%list-length+ who position items)
  (cond ((list? items) (length items))
        ((circular-list? items) #f)
        (else (%wrong-type who position "a proper or circular list" items))))

;;> (length+ list)
;;> Returns the length of a proper list, or #f for a circular one.
(define (length+ items)
  (%list-length+ 'length+ 1 items))

;; Calls (fail index object) if an object other than the last is not a proper list.
(define (%list-check-joinable lists fail)
  (let loop ((rest lists) (index 0))
    (when (and (pair? rest) (pair? (cdr rest)))
      (unless (list? (car rest)) (fail index (car rest)))
      (loop (cdr rest) (+ index 1)))))

(define (%list-check-nested who lists)
  (%check-list who 1 lists)
  (%list-check-joinable lists (lambda (index object) (%wrong-type who 1 "a list of lists" lists))))

(define (%list-join lists)
  (if (null? lists)
      '()
      (let ((backwards (reverse lists)))
        (do ((rest (cdr backwards) (cdr rest))
             (joined (car backwards) (append (car rest) joined)))
            ((null? rest) joined)))))

;; Appends lists in place. The last pair of every list is found before any is changed, because the
;; same list may occur twice.
(define (%list-join! lists)
  (let find-ends ((rest lists) (fronts '()) (ends '()))
    (cond ((null? rest) '())
          ((null? (cdr rest))
           (do ((fronts fronts (cdr fronts))
                (ends ends (cdr ends))
                (joined (car rest) (car fronts)))
               ((null? fronts) joined)
             (set-cdr! (car ends) joined)))
          ((null? (car rest)) (find-ends (cdr rest) fronts ends))
          (else (find-ends (cdr rest) (cons (car rest) fronts) (cons (last-pair (car rest)) ends))))))

;;> (append! list ...)
;;> Is like append, but may reuse the pairs of every list before the last.
(define (append! . lists)
  (%list-check-joinable lists (lambda (index object) (%check-list 'append! (+ index 1) object)))
  (%list-join! lists))

;;> (concatenate lists)
;;> Appends the elements of a list of lists.
(define (concatenate lists)
  (%list-check-nested 'concatenate lists)
  (%list-join lists))

;;> (concatenate! lists)
;;> Is like concatenate, but may reuse the pairs of every list before the last.
(define (concatenate! lists)
  (%list-check-nested 'concatenate! lists)
  (%list-join! lists))

(define (%list-reverse-onto items tail)
  (let loop ((rest items) (result tail))
    (if (pair? rest)
        (loop (cdr rest) (cons (car rest) result))
        result)))

(define (%list-reverse-onto! items tail)
  (let loop ((rest items) (result tail))
    (if (pair? rest)
        (let ((next (cdr rest)))
          (set-cdr! rest result)
          (loop next rest))
        result)))

;;> (reverse! list)
;;> Is like reverse, but may reuse the pairs of list.
(define (reverse! items)
  (%check-list 'reverse! 1 items)
  (%list-reverse-onto! items '()))

;;> (append-reverse list tail)
;;> Puts the elements of list, in reverse order, in front of tail.
(define (append-reverse items tail)
  (%check-list 'append-reverse 1 items)
  (%list-reverse-onto items tail))

;;> (append-reverse! list tail)
;;> Is like append-reverse, but may reuse the pairs of list.
(define (append-reverse! items tail)
  (%check-list 'append-reverse! 1 items)
  (%list-reverse-onto! items tail))

;;; Zipping

;;> (zip list1 list2 ...)
;;> Lists, for each position that all the lists have, a list of their elements there.
(define (zip items . more)
  (%list-rows 'zip 1 (cons items more)))

(define (%list-unzip who rows width)
  (%check-list who 1 rows)
  (apply values
         (list-tabulate width
                        (lambda (index)
                          (map (lambda (row) (%list-unzip-ref who row index width)) rows)))))

(define (%list-unzip-ref who row index width)
  (let loop ((rest row) (i index))
    (cond ((not (pair? rest))
           (%wrong-type who 1 (string-append "lists of length " (number->string width) " or more")
                        row))
          ((= i 0) (car rest))
          (else (loop (cdr rest) (- i 1))))))

;;> (unzip1 lists)
;;> Lists the first element of each of the lists.
(define (unzip1 rows)
  (%list-unzip 'unzip1 rows 1))

;;> (unzip2 lists)
;;> Returns two lists, one for each of the first two positions of the lists.
(define (unzip2 rows)
  (%list-unzip 'unzip2 rows 2))

;;> (unzip3 lists)
;;> Returns three lists, one for each of the first three positions of the lists.
(define (unzip3 rows)
  (%list-unzip 'unzip3 rows 3))

;;> (unzip4 lists)
;;> Returns four lists, one for each of the first four positions of the lists.
(define (unzip4 rows)
  (%list-unzip 'unzip4 rows 4))

;;> (unzip5 lists)
;;> Returns five lists, one for each of the first five positions of the lists.
(define (unzip5 rows)
  (%list-unzip 'unzip5 rows 5))
