;;; SRFI 1: filtering, searching, deleting and association lists.

;;; Filtering

(define (%list-filter who pred items keep?)
  (%check-procedure who 1 pred)
  (%check-list who 2 items)
  (let ((since (%continuations-made)))
    (let loop ((rest items) (kept '()))
      (if (pair? rest)
          (let ((element (car rest)))
            (if (if (pred element) keep? (not keep?))
                (loop (cdr rest) (cons element kept))
                (loop (cdr rest) kept)))
          (%reverse-gathered kept '() since)))))

(define (%list-partition who pred items)
  (%check-procedure who 1 pred)
  (%check-list who 2 items)
  (let loop ((rest items) (in '()) (out '()))
    (cond ((not (pair? rest)) (values (reverse in) (reverse out)))
          ((pred (car rest)) (loop (cdr rest) (cons (car rest) in) out))
          (else (loop (cdr rest) in (cons (car rest) out))))))

;;> (filter pred list)
;;> Lists the elements of list that satisfy pred.
(define (filter pred items)
  (%list-filter 'filter pred items #t))

;;> (filter! pred list)
;;> Is like filter, but may reuse the pairs of list.
(define (filter! pred items)
  (%list-filter 'filter! pred items #t))

;;> (remove pred list)
;;> Lists the elements of list that do not satisfy pred.
(define (remove pred items)
  (%list-filter 'remove pred items #f))

;;> (remove! pred list)
;;> Is like remove, but may reuse the pairs of list.
(define (remove! pred items)
  (%list-filter 'remove! pred items #f))

;;> (partition pred list)
;;> Returns two lists: the elements that satisfy pred, and those that do not.
(define (partition pred items)
  (%list-partition 'partition pred items))

;;> (partition! pred list)
;;> Is like partition, but may reuse the pairs of list.
(define (partition! pred items)
  (%list-partition 'partition! pred items))

;;; Searching. These accept circular lists and stop early, so they check a list as they go.

;; Whether rest, a tail of the argument items, has another element.
(define-syntax %list-more?
  (syntax-rules ()
    ((_ who position items rest)
     (cond ((pair? rest) #t)
           ((null? rest) #f)
           (else (%wrong-type who position "a proper or circular list" items))))))

(define (%list-all-more? who lists tails)
  (let loop ((lists lists) (tails tails) (position 2) (more? #t))
    (if (pair? tails)
        (loop (cdr lists)
              (cdr tails)
              (+ position 1)
              (and (%list-more? who position (car lists) (car tails)) more?))
        more?)))

;; Returns the first tail of items for whose first element pred has the truth wanted, or else ().
(define (%list-seek who pred items wanted)
  (%check-procedure who 1 pred)
  (let loop ((rest items))
    (cond ((not (%list-more? who 2 items rest)) rest)
          ((if (pred (car rest)) wanted (not wanted)) rest)
          (else (loop (cdr rest))))))

;; The elements before the tail that %list-seek finds, and that tail.
(define (%list-split who pred items wanted)
  (%check-procedure who 1 pred)
  (let loop ((rest items) (before '()))
    (if (and (%list-more? who 2 items rest)
             (if (pred (car rest)) (not wanted) wanted))
        (loop (cdr rest) (cons (car rest) before))
        (values (reverse before) rest))))

(define (%list-take-while who pred items)
  (let-values (((before rest) (%list-split who pred items #f)))
    before))

;;> (find pred list)
;;> Returns the first element of list that satisfies pred, or #f.
(define (find pred items)
  (let ((tail (%list-seek 'find pred items #t)))
    (and (pair? tail) (car tail))))

;;> (find-tail pred list)
;;> Returns the first tail of list whose head satisfies pred, or #f.
(define (find-tail pred items)
  (let ((tail (%list-seek 'find-tail pred items #t)))
    (and (pair? tail) tail)))

;;> (take-while pred list)
;;> Lists the elements of list up to the first that does not satisfy pred.
(define (take-while pred items)
  (%list-take-while 'take-while pred items))

;;> (take-while! pred list)
;;> Is like take-while, but may reuse the pairs of list.
(define (take-while! pred items)
  (%list-take-while 'take-while! pred items))

;;> (drop-while pred list)
;;> Returns the tail of list from the first element that does not satisfy pred.
(define (drop-while pred items)
  (%list-seek 'drop-while pred items #f))

;;> (span pred list)
;;> Splits list, as two values, before the first element that does not satisfy pred.
(define (span pred items)
  (%list-split 'span pred items #f))

;;> (span! pred list)
;;> Is like span, but needs a proper list and may reuse its pairs.
(define (span! pred items)
  (%check-list 'span! 2 items)
  (%list-split 'span! pred items #f))

;;> (break pred list)
;;> Splits list, as two values, before the first element that satisfies pred.
(define (break pred items)
  (%list-split 'break pred items #t))

;;> (break! pred list)
;;> Is like break, but needs a proper list and may reuse its pairs.
(define (break! pred items)
  (%check-list 'break! 2 items)
  (%list-split 'break! pred items #t))

;; The loops of any and every. They look one pair ahead so that the last call is a tail call.
(define-syntax %list-quantify
  (syntax-rules ()
    ((_ who join pred (items rest position) ...)
     (begin
       (%check-procedure who 1 pred)
       (if (and (pair? items) ...)
           (let loop ((rest items) ...)
             (if (and (%list-more? who position items (cdr rest)) ...)
                 (join (pred (car rest) ...) (loop (cdr rest) ...))
                 (pred (car rest) ...)))
           (begin (%list-more? who position items items) ... (join)))))))

(define-syntax %list-quantify-many
  (syntax-rules ()
    ((_ who join pred lists)
     (let ((all lists))
       (%check-procedure who 1 pred)
       (if (%list-all-more? who all all)
           (let loop ((tails all))
             (let ((row (%list-cars tails))
                   (next (%list-cdrs tails)))
               (if (%list-all-more? who all next)
                   (join (apply pred row) (loop next))
                   (apply pred row))))
           (join))))))

;;> (any pred list1 list2 ...)
;;> Returns the first true result of pred on the elements of the lists, or #f.
(define any
  (case-lambda
    ((pred a) (%list-quantify 'any or pred (a rest-a 2)))
    ((pred a b) (%list-quantify 'any or pred (a rest-a 2) (b rest-b 3)))
    ((pred a . more) (%list-quantify-many 'any or pred (cons a more)))))

;;> (every pred list1 list2 ...)
;;> Returns #f as soon as pred does, and otherwise its last result, or #t if there is none.
(define every
  (case-lambda
    ((pred a) (%list-quantify 'every and pred (a rest-a 2)))
    ((pred a b) (%list-quantify 'every and pred (a rest-a 2) (b rest-b 3)))
    ((pred a . more) (%list-quantify-many 'every and pred (cons a more)))))

;;> (list-index pred list1 list2 ...)
;;> Returns the first index at which the elements of the lists satisfy pred, or #f.
(define list-index
  (case-lambda
    ((pred items)
     (%check-procedure 'list-index 1 pred)
     (let loop ((rest items) (index 0))
       (and (%list-more? 'list-index 2 items rest)
            (if (pred (car rest)) index (loop (cdr rest) (+ index 1))))))
    ((pred items . more)
     (%check-procedure 'list-index 1 pred)
     (let ((lists (cons items more)))
       (let loop ((tails lists) (index 0))
         (and (%list-all-more? 'list-index lists tails)
              (if (apply pred (%list-cars tails))
                  index
                  (loop (%list-cdrs tails) (+ index 1)))))))))

;;; Deleting

(define (%list-delete who object items same?)
  (%check-procedure who 3 same?)
  (%list-filter who (lambda (element) (same? object element)) items #f))

;;> (delete object list [same?])
;;> Lists the elements for which (same? object element) is false; same? defaults to equal?.
(define delete
  (case-lambda
    ((object items) (%list-delete 'delete object items equal?))
    ((object items same?) (%list-delete 'delete object items same?))))

;;> (delete! object list [same?])
;;> Is like delete, but may reuse the pairs of list.
(define delete!
  (case-lambda
    ((object items) (%list-delete 'delete! object items equal?))
    ((object items same?) (%list-delete 'delete! object items same?))))

;; Whether (same? element object) holds for some element of items.
(define (%list-holds? same? items object)
  (let loop ((rest items))
    (and (pair? rest)
         (if (same? (car rest) object) #t (loop (cdr rest))))))

(define (%list-unique who items same?)
  (%check-list who 1 items)
  (%check-procedure who 2 same?)
  ;; A hash table makes this linear, but on a short list it costs more to build than it saves.
  (if (and (> (length items) 16)
           (or (eq? same? equal?) (eq? same? eqv?) (eq? same? eq?)))
      (let ((seen (make-hash-table same?)))
        (filter (lambda (element)
                  (and (not (%table-ref seen element #f))
                       (begin (%table-set! seen element #t) #t)))
                items))
      (let loop ((rest items) (kept '()))
        (cond ((not (pair? rest)) (reverse kept))
              ((%list-holds? same? kept (car rest)) (loop (cdr rest) kept))
              (else (loop (cdr rest) (cons (car rest) kept)))))))

;;> (delete-duplicates list [same?])
;;> Keeps only the first of each set of elements that match under same? (default equal?).
(define delete-duplicates
  (case-lambda
    ((items) (%list-unique 'delete-duplicates items equal?))
    ((items same?) (%list-unique 'delete-duplicates items same?))))

;;> (delete-duplicates! list [same?])
;;> Is like delete-duplicates, but may reuse the pairs of list.
(define delete-duplicates!
  (case-lambda
    ((items) (%list-unique 'delete-duplicates! items equal?))
    ((items same?) (%list-unique 'delete-duplicates! items same?))))

;;; Association lists

(define (%list-check-alist who position alist)
  (unless (and (list? alist) (every pair? alist))
    (%wrong-type who position "a list of pairs" alist)))

;;> (alist-cons key value alist)
;;> Puts an entry for key and value in front of alist.
(define (alist-cons key value alist)
  (cons (cons key value) alist))

;;> (alist-copy alist)
;;> Copies alist and each of its entries.
(define (alist-copy alist)
  (%list-check-alist 'alist-copy 1 alist)
  (map (lambda (entry) (cons (car entry) (cdr entry))) alist))

(define (%list-alist-delete who key alist same?)
  (%list-check-alist who 2 alist)
  (%check-procedure who 3 same?)
  (remove (lambda (entry) (same? key (car entry))) alist))

;;> (alist-delete key alist [same?])
;;> Lists the entries of alist whose keys do not match key under same? (default equal?).
(define alist-delete
  (case-lambda
    ((key alist) (%list-alist-delete 'alist-delete key alist equal?))
    ((key alist same?) (%list-alist-delete 'alist-delete key alist same?))))

;;> (alist-delete! key alist [same?])
;;> Is like alist-delete, but may reuse the pairs of alist.
(define alist-delete!
  (case-lambda
    ((key alist) (%list-alist-delete 'alist-delete! key alist equal?))
    ((key alist same?) (%list-alist-delete 'alist-delete! key alist same?))))
