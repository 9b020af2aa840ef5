;;; The procedures on lists that call other procedures (R7RS 6.4 and 6.10), and compose.

;; Checks the arguments of map or for-each: no list is dotted, and at least one ends.
(define (%check-traversal who proc lists)
  (%check-procedure who 1 proc)
  (let loop ((rest lists) (position 2) (one-ends? #f))
    (cond ((null? rest)
           (unless one-ends? (%wrong-type who 2 "a proper list" (car lists))))
          ((list? (car rest)) (loop (cdr rest) (+ position 1) #t))
          ((%ring? (car rest)) (loop (cdr rest) (+ position 1) one-ends?))
          (else (%wrong-type who position "a proper list" (car rest))))))

(define (%all-pairs? objects)
  (let loop ((rest objects))
    (or (null? rest)
        (and (pair? (car rest)) (loop (cdr rest))))))

;;> (map proc list ...)
;;> Returns the list of the results of proc on the elements, taken in step.
(define map
  (case-lambda
    ((proc items)
     (unless (and (procedure? proc) (list? items))
       (%check-traversal 'map proc (list items)))
     (%list-while ((rest items (cdr rest)))
       (pair? rest)
       (proc (car rest))))
    ((proc lefts rights)
     (unless (and (procedure? proc) (list? lefts) (list? rights))
       (%check-traversal 'map proc (list lefts rights)))
     (%list-while ((lefts lefts (cdr lefts)) (rights rights (cdr rights)))
       (and (pair? lefts) (pair? rights))
       (proc (car lefts) (car rights))))
    ((proc lefts middles rights)
     (%check-traversal 'map proc (list lefts middles rights))
     (%list-while ((lefts lefts (cdr lefts)) (middles middles (cdr middles)) (rights rights (cdr rights)))
       (and (pair? lefts) (pair? middles) (pair? rights))
       (proc (car lefts) (car middles) (car rights))))
    ((proc items . others)
     (%check-traversal 'map proc (cons items others))
     (%list-while ((lists (cons items others) (%list-cdrs lists)))
       (%all-pairs? lists)
       (apply proc (%list-cars lists))))))

;;> (for-each proc list ...)
;;> Calls proc on the elements, taken in step, from first to last.
(define for-each
  (case-lambda
    ((proc items)
     (unless (and (procedure? proc) (list? items))
       (%check-traversal 'for-each proc (list items)))
     (let loop ((rest items))
       (when (pair? rest)
         (proc (car rest))
         (loop (cdr rest)))))
    ((proc lefts rights)
     (unless (and (procedure? proc) (list? lefts) (list? rights))
       (%check-traversal 'for-each proc (list lefts rights)))
     (let loop ((lefts lefts) (rights rights))
       (when (and (pair? lefts) (pair? rights))
         (proc (car lefts) (car rights))
         (loop (cdr lefts) (cdr rights)))))
    ((proc lefts middles rights)
     (%check-traversal 'for-each proc (list lefts middles rights))
     (let loop ((lefts lefts) (middles middles) (rights rights))
       (when (and (pair? lefts) (pair? middles) (pair? rights))
         (proc (car lefts) (car middles) (car rights))
         (loop (cdr lefts) (cdr middles) (cdr rights)))))
    ((proc items . others)
     (%check-traversal 'for-each proc (cons items others))
     (let loop ((lists (cons items others)))
       (when (%all-pairs? lists)
         (apply proc (%list-cars lists))
         (loop (%list-cdrs lists)))))))

;; Returns the first tail of items whose first element satisfies found?, or #f. The list is checked
;; only as far as it is searched. A marker follows at half speed, and the search meets it again only
;; if the list is circular.
(define (%search-list who items found?)
  (let loop ((rest items) (marker items) (move? #f))
    (cond ((null? rest) #f)
          ((or (not (pair? rest)) (and move? (eq? rest marker)))
           (%wrong-type who 2 "a proper list" items))
          ((found? (car rest)) rest)
          (else (loop (cdr rest)
                      (if (and move? (pair? marker)) (cdr marker) marker)
                      (not move?))))))

;;> (member obj list [compare])
;;> Returns the first tail of list that starts with obj, by compare (default equal?), or #f.
(define member
  (case-lambda
    ((obj items) (%member obj items))
    ((obj items compare)
     (%check-procedure 'member 3 compare)
     (%search-list 'member items (lambda (item) (compare obj item))))))

;;> (assoc obj alist [compare])
;;> Returns the first pair in alist whose car is obj, by compare (default equal?), or #f.
(define assoc
  (case-lambda
    ((obj alist) (%assoc obj alist))
    ((obj alist compare)
     (%check-procedure 'assoc 3 compare)
     (let ((tail (%search-list 'assoc
                               alist
                               (lambda (entry)
                                 (if (pair? entry)
                                     (compare obj (car entry))
                                     (%wrong-type 'assoc 2 "a list of pairs" alist))))))
       (and tail (car tail))))))

;;> (fold-left proc init list1 list2 ...)
;;> Combines init with each element in turn, as (proc so-far element ...).
(define fold-left
  (case-lambda
    ((proc init items)
     (%check-procedure 'fold-left 1 proc)
     (%check-list 'fold-left 3 items)
     (let loop ((so-far init) (rest items))
       (if (pair? rest)
           (loop (proc so-far (car rest)) (cdr rest))
           so-far)))
    ((proc init items . others)
     (%check-procedure 'fold-left 1 proc)
     (%check-each %check-list 'fold-left 3 (cons items others))
     (fold-left (lambda (so-far elements) (apply proc so-far elements)) init (apply zip items others)))))

;;> (compose proc ...)
;;> Returns a procedure that calls the last proc, then each earlier one on the values so far.
(define (compose . procs)
  (do ((rest procs (cdr rest))
       (position 1 (+ position 1)))
      ((null? rest))
    (%check-procedure 'compose position (car rest)))
  ;; Each composition calls the rest of the chain last, so a long chain runs in constant depth.
  (if (null? procs)
      values
      (fold-left (lambda (outer inner)
                   (lambda arguments
                     (call-with-values (lambda () (apply inner arguments)) outer)))
                 (car procs)
                 (cdr procs))))
