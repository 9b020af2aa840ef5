;;; SRFI 95: sorting and merging, with the stable merge sort behind `sort`.

(define-library (srfi 95)
  (export sorted? merge merge! sort sort!)
  (import (scheme base) (srfi 1))
  (begin
    (define (elements-of who sequence)
      (cond ((list? sequence) sequence)
            ((vector? sequence) (vector->list sequence))
            ((string? sequence) (string->list sequence))
            (else (%wrong-type who 1 "a list, a vector or a string" sequence))))

    ;; Checks less?, which is the argument at position, and returns the optional key after it, or #f.
    (define (checked-key who position less? options)
      (%check-each %check-procedure who position (cons less? options))
      (%check-no-more who (%later options))
      (%option options #f))

    ;; A key may be asked for only once for each element, so it is kept beside the element.
    (define (with-keys key items)
      (map (lambda (item) (cons (key item) item)) items))

    (define (on-keys less?)
      (lambda (a b) (less? (car a) (car b))))

    (define (sorted-elements who sequence less? options)
      (let* ((items (elements-of who sequence))
             (key (checked-key who 2 less? options)))
        (if key
            (%list-cdrs (%sort-list (on-keys less?) (with-keys key items)))
            (%sort-list less? items))))

    ;; Returns the pairs of two sorted lists, in the reverse of the order of their merged elements.
    (define (merged-pairs who left right less? options)
      (%check-list who 1 left)
      (%check-list who 2 right)
      (let ((key (or (checked-key who 3 less? options) values)))
        (define (keyed-pairs items)
          (with-keys (lambda (pair) (key (car pair))) (unfold null? values cdr items)))
        (reverse (%list-cdrs (%sort-merge (on-keys less?) (keyed-pairs left) (keyed-pairs right))))))

    ;;> (sorted? sequence less? [key])
    ;;> Tells whether no element of a list, vector or string is less than the one before it.
    (define (sorted? sequence less? . options)
      (let* ((items (elements-of 'sorted? sequence))
             (key (checked-key 'sorted? 2 less? options)))
        (%list-chain? (lambda (a b) (not (less? b a))) (if key (map key items) items))))

    ;;> (merge list1 list2 less? [key])
    ;;> Merges two sorted lists into a new one, taking from list1 first on a tie.
    (define (merge left right less? . options)
      (fold (lambda (pair rest) (cons (car pair) rest))
            '()
            (merged-pairs 'merge left right less? options)))

    ;;> (merge! list1 list2 less? [key])
    ;;> Is like merge, but builds the result by relinking the pairs of the lists.
    (define (merge! left right less? . options)
      (fold (lambda (pair rest) (set-cdr! pair rest) pair)
            '()
            (merged-pairs 'merge! left right less? options)))

    ;;> (sort sequence less? [key])
    ;;> Returns a new list, vector or string in the stable order of less? on the elements' keys.
    (define (sort sequence less? . options)
      (let ((sorted (sorted-elements 'sort sequence less? options)))
        (cond ((vector? sequence) (list->vector sorted))
              ((string? sequence) (list->string sorted))
              (else sorted))))

    ;;> (sort! sequence less? [key])
    ;;> Is like sort, but sorts sequence in place and returns it.
    (define (sort! sequence less? . options)
      (when (vector? sequence) (%check-mutable-vector 'sort! 1 sequence))
      (let ((sorted (sorted-elements 'sort! sequence less? options)))
        (cond ((vector? sequence) (vector-copy! sequence 0 (list->vector sorted)))
              ((string? sequence) (string-copy! sequence 0 (list->string sorted)))
              (else (pair-for-each (lambda (pair rest) (set-car! pair (car rest))) sequence sorted)))
        sequence))))
