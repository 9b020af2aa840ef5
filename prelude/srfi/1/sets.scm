;;; SRFI 1: lists as sets. The order of the arguments to same? is part of the specification.

(define (%lset-check who same? lists)
  (%check-procedure who 1 same?)
  (%list-check-all who 2 lists))

;; Whether (same? object element) holds for some element of items.
(define (%lset-member? same? object items)
  (let loop ((rest items))
    (and (pair? rest)
         (if (same? object (car rest)) #t (loop (cdr rest))))))

(define (%lset-in-any? same? object lists)
  (any (lambda (items) (%lset-member? same? object items)) lists))

(define (%lset-subset? same? a b)
  (or (eq? a b)
      (every (lambda (element) (%lset-member? same? element b)) a)))

(define (%lset-adjoin same? items objects)
  (fold (lambda (object result)
          (if (%list-holds? same? result object) result (cons object result)))
        items
        objects))

(define (%lset-union who same? lists)
  (%lset-check who same? lists)
  (reduce (lambda (items result)
            (if (or (null? result) (eq? items result))
                items
                (%lset-adjoin same? result items)))
          '()
          lists))

(define (%lset-intersection who same? items others)
  (%lset-check who same? (cons items others))
  (filter (lambda (element)
            (every (lambda (other) (%lset-member? same? element other)) others))
          items))

(define (%lset-difference who same? items others)
  (%lset-check who same? (cons items others))
  (remove (lambda (element) (%lset-in-any? same? element others)) items))

(define (%lset-xor who same? lists)
  (%lset-check who same? lists)
  (reduce (lambda (items result)
            (append-reverse (lset-difference same? result items)
                            (lset-difference same? items result)))
          '()
          lists))

(define (%lset-partition who same? items others)
  (%lset-check who same? (cons items others))
  (partition (lambda (element) (not (%lset-in-any? same? element others))) items))

;;> (lset<= same? list ...)
;;> Tells whether each list is a subset of the next.
(define (lset<= same? . lists)
  (%lset-check 'lset<= same? lists)
  (%list-chain? (lambda (a b) (%lset-subset? same? a b)) lists))

;;> (lset= same? list ...)
;;> Tells whether the lists have the same elements, whatever their order and repetition.
(define (lset= same? . lists)
  (%lset-check 'lset= same? lists)
  (%list-chain? (lambda (a b)
                  (and (%lset-subset? same? a b)
                       (%lset-subset? (lambda (y x) (same? x y)) b a)))
                lists))

;;> (lset-adjoin same? list object ...)
;;> Puts in front of list each object that it lacks.
(define (lset-adjoin same? items . objects)
  (%check-procedure 'lset-adjoin 1 same?)
  (%check-list 'lset-adjoin 2 items)
  (%lset-adjoin same? items objects))

;;> (lset-union same? list ...)
;;> Lists the elements that occur in any of the lists.
(define (lset-union same? . lists)
  (%lset-union 'lset-union same? lists))

;;> (lset-union! same? list ...)
;;> Is like lset-union, but may reuse the pairs of the lists.
(define (lset-union! same? . lists)
  (%lset-union 'lset-union! same? lists))

;;> (lset-intersection same? list1 list2 ...)
;;> Lists the elements of list1 that occur in all the other lists.
(define (lset-intersection same? items . others)
  (%lset-intersection 'lset-intersection same? items others))

;;> (lset-intersection! same? list1 list2 ...)
;;> Is like lset-intersection, but may reuse the pairs of list1.
(define (lset-intersection! same? items . others)
  (%lset-intersection 'lset-intersection! same? items others))

;;> (lset-difference same? list1 list2 ...)
;;> Lists the elements of list1 that occur in none of the other lists.
(define (lset-difference same? items . others)
  (%lset-difference 'lset-difference same? items others))

;;> (lset-difference! same? list1 list2 ...)
;;> Is like lset-difference, but may reuse the pairs of list1.
(define (lset-difference! same? items . others)
  (%lset-difference 'lset-difference! same? items others))

;;> (lset-xor same? list ...)
;;> Lists the elements that occur in an odd number of the lists.
(define (lset-xor same? . lists)
  (%lset-xor 'lset-xor same? lists))

;;> (lset-xor! same? list ...)
;;> Is like lset-xor, but may reuse the pairs of the first list.
(define (lset-xor! same? . lists)
  (%lset-xor 'lset-xor! same? lists))

;;> (lset-diff+intersection same? list1 list2 ...)
;;> Returns two lists: the elements of list1 that are in no other list, and the rest of them.
(define (lset-diff+intersection same? items . others)
  (%lset-partition 'lset-diff+intersection same? items others))

;;> (lset-diff+intersection! same? list1 list2 ...)
;;> Is like lset-diff+intersection, but may reuse the pairs of list1.
(define (lset-diff+intersection! same? items . others)
  (%lset-partition 'lset-diff+intersection! same? items others))
