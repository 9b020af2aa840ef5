;;; SRFI 113: sets and bags. Each is a dictionary from elements to counts, which in a set are all 1.

(define-library (srfi 113)
  (export set set-unfold list->set list->set! set-copy set? set-contains? set-empty? set-disjoint?
          set-member set-element-comparator set-size set-find set-count set-any? set-every? set-adjoin
          set-adjoin! set-replace set-replace! set-delete set-delete! set-delete-all set-delete-all!
          set-search! set-map set-for-each set-fold set->list set-filter set-filter! set-remove
          set-remove! set-partition set-partition! set=? set<? set>? set<=? set>=? set-union
          set-union! set-intersection set-intersection! set-difference set-difference! set-xor
          set-xor! set-comparator bag-sum bag-sum! bag-product bag-product! bag-unique-size
          bag-element-count bag-for-each-unique bag-fold-unique bag-increment! bag-decrement! bag->set
          set->bag set->bag! bag->alist alist->bag bag bag-unfold list->bag list->bag! bag-copy bag?
          bag-contains? bag-empty? bag-disjoint? bag-member bag-element-comparator bag-size bag-find
          bag-count bag-any? bag-every? bag-adjoin bag-adjoin! bag-replace bag-replace! bag-delete
          bag-delete! bag-delete-all bag-delete-all! bag-search! bag-map bag-for-each bag-fold
          bag->list bag-filter bag-filter! bag-remove bag-remove! bag-partition bag-partition! bag=?
          bag<? bag>? bag<=? bag>=? bag-union bag-union! bag-intersection bag-intersection!
          bag-difference bag-difference! bag-xor bag-xor! bag-comparator)
  (import (scheme base) (srfi 1) (srfi 128) (eva internal dictionaries))
  (begin
    (define-syntax define-both
      (syntax-rules ()
        ((_ . definition) (%define-operation (set bag) . definition))))

    (define (count-of collection element)
      (let ((entry (%entry collection element)))
        (if entry (cdr entry) 0)))

    ;; Adds change, which may be negative, to the count of element. An element that is there stays.
    (define (add who kind collection element change)
      (let* ((entry (%entry collection element))
             (count (+ change (if entry (cdr entry) 0))))
        (cond ((<= count 0) (%without-key collection element))
              ((and entry (eq? kind 'set)) collection)
              (else (%with-entry who collection (if entry (car entry) element) count)))))

    (define (add-all who kind collection elements change)
      (fold (lambda (element result) (add who kind result element change)) collection elements))

    (define (fold-elements kons state collection)
      (%fold-entries (lambda (entry state)
                       (do ((count (cdr entry) (- count 1))
                            (state state (kons (car entry) state)))
                           ((= count 0) state)))
                     state
                     collection))

    ;; Checks the arguments of a procedure that is called as (who proc collection).
    (define (check-call who kind proc collection)
      (%check-procedure who 1 proc)
      (%check-dictionary who 2 kind collection))

    ;;; Constructors

    ;;> (set comparator element ...)
    ;;> Returns a set of the elements.
    ;;> (bag comparator element ...)
    ;;> Returns a bag of the elements.
    (define-both (set bag) (who kind comparator . elements)
      (add-all who kind (%empty-dictionary who 1 kind comparator) elements 1))

    ;;> (set-unfold comparator stop? mapper successor seed)
    ;;> Returns a set of the result of mapper on each seed until stop? holds; comparator may come last.
    ;;> (bag-unfold comparator stop? mapper successor seed)
    ;;> Returns a bag of the result of mapper on each seed until stop? holds; comparator may come last.
    (define-both (set-unfold bag-unfold) (who kind a b c d e)
      (define (build position comparator first stop? mapper successor seed)
        (%check-each %check-procedure who first (list stop? mapper successor))
        (let ((empty (%empty-dictionary who position kind comparator)))
          (add-all who kind empty (unfold stop? mapper successor seed) 1)))
      (if (procedure? a) (build 5 e 1 a b c d) (build 1 a 2 b c d e)))

    ;;> (list->set comparator list)
    ;;> Returns a set of the elements of list.
    ;;> (list->bag comparator list)
    ;;> Returns a bag of the elements of list.
    (define-both (list->set list->bag) (who kind comparator elements)
      (%check-list who 2 elements)
      (add-all who kind (%empty-dictionary who 1 kind comparator) elements 1))

    ;;> (list->set! set list)
    ;;> Adds the elements of list to set, and returns it.
    ;;> (list->bag! bag list)
    ;;> Adds the elements of list to bag, and returns it.
    (define-both (list->set! list->bag!) (who kind collection elements)
      (%check-list who 2 elements)
      (%become! collection (add-all who kind (%check-dictionary who 1 kind collection) elements 1)))

    ;;> (set-copy set)
    ;;> Returns a new set with the same elements.
    ;;> (bag-copy bag)
    ;;> Returns a new bag with the same elements.
    (define-both (set-copy bag-copy) (who kind collection)
      (%dictionary-copy (%check-dictionary who 1 kind collection)))

    ;;; Questions

    ;;> (set? obj)
    ;;> Tells whether obj is a set.
    ;;> (bag? obj)
    ;;> Tells whether obj is a bag.
    (define-both (set? bag?) (who kind object)
      (%dictionary? kind object))

    ;;> (set-contains? set element)
    ;;> Tells whether element is in set.
    ;;> (bag-contains? bag element)
    ;;> Tells whether element is in bag.
    (define-both (set-contains? bag-contains?) (who kind collection element)
      (and (%entry (%check-dictionary who 1 kind collection) element) #t))

    ;;> (set-empty? set)
    ;;> Tells whether set has no elements.
    ;;> (bag-empty? bag)
    ;;> Tells whether bag has no elements.
    (define-both (set-empty? bag-empty?) (who kind collection)
      (= (%dictionary-size (%check-dictionary who 1 kind collection)) 0))

    ;;> (set-disjoint? set1 set2)
    ;;> Tells whether the two have no element in common.
    ;;> (bag-disjoint? bag1 bag2)
    ;;> Tells whether the two have no element in common.
    (define-both (set-disjoint? bag-disjoint?) (who kind a b)
      (%disjoint? who kind a b))

    ;;> (set-member set element default)
    ;;> Returns the element of set that is the same as element, or else default.
    ;;> (bag-member bag element default)
    ;;> Returns the element of bag that is the same as element, or else default.
    (define-both (set-member bag-member) (who kind collection element default)
      (let ((entry (%entry (%check-dictionary who 1 kind collection) element)))
        (if entry (car entry) default)))

    ;;> (set-element-comparator set)
    ;;> Returns the comparator of the elements of set.
    ;;> (bag-element-comparator bag)
    ;;> Returns the comparator of the elements of bag.
    (define-both (set-element-comparator bag-element-comparator) (who kind collection)
      (%dictionary-comparator (%check-dictionary who 1 kind collection)))

    ;;> (set-size set)
    ;;> Returns the number of elements in set.
    ;;> (bag-size bag)
    ;;> Returns the number of elements in bag.
    (define-both (set-size bag-size) (who kind collection)
      (%check-dictionary who 1 kind collection)
      (if (eq? kind 'set)
          (%dictionary-size collection)
          (%fold-entries (lambda (entry sum) (+ sum (cdr entry))) 0 collection)))

    ;;> (set-find pred set failure)
    ;;> Returns an element of set that satisfies pred, or else calls failure.
    ;;> (bag-find pred bag failure)
    ;;> Returns an element of bag that satisfies pred, or else calls failure.
    (define-both (set-find bag-find) (who kind wanted? collection failure)
      (check-call who kind wanted? collection)
      (%check-procedure who 3 failure)
      (let ((entry (%find-entry (lambda (entry) (wanted? (car entry))) collection)))
        (if entry (car entry) (failure))))

    ;;> (set-count pred set)
    ;;> Counts the elements of set that satisfy pred.
    ;;> (bag-count pred bag)
    ;;> Counts the elements of bag that satisfy pred.
    (define-both (set-count bag-count) (who kind wanted? collection)
      (check-call who kind wanted? collection)
      (%fold-entries (lambda (entry sum) (if (wanted? (car entry)) (+ sum (cdr entry)) sum)) 0 collection))

    ;;> (set-any? pred set)
    ;;> Tells whether some element of set satisfies pred.
    ;;> (bag-any? pred bag)
    ;;> Tells whether some element of bag satisfies pred.
    (define-both (set-any? bag-any?) (who kind wanted? collection)
      (check-call who kind wanted? collection)
      (and (%find-entry (lambda (entry) (wanted? (car entry))) collection) #t))

    ;;> (set-every? pred set)
    ;;> Tells whether every element of set satisfies pred.
    ;;> (bag-every? pred bag)
    ;;> Tells whether every element of bag satisfies pred.
    (define-both (set-every? bag-every?) (who kind wanted? collection)
      (check-call who kind wanted? collection)
      (not (%find-entry (lambda (entry) (not (wanted? (car entry)))) collection)))

    ;;; Updaters

    ;;> (set-adjoin set element ...)
    ;;> Returns a new set with the elements added.
    ;;> (bag-adjoin bag element ...)
    ;;> Returns a new bag with the elements added.
    ;;> (set-adjoin! set element ...)
    ;;> Is like set-adjoin, but changes set.
    ;;> (bag-adjoin! bag element ...)
    ;;> Is like bag-adjoin, but changes bag.
    (define-both (set-adjoin bag-adjoin set-adjoin! bag-adjoin! collection)
        (who kind collection . elements)
      (add-all who kind (%check-dictionary who 1 kind collection) elements 1))

    ;;> (set-replace set element)
    ;;> Returns a new set with element in place of one that is the same, if there is one.
    ;;> (bag-replace bag element)
    ;;> Returns a new bag with element in place of one that is the same, if there is one.
    ;;> (set-replace! set element)
    ;;> Is like set-replace, but changes set.
    ;;> (bag-replace! bag element)
    ;;> Is like bag-replace, but changes bag.
    (define-both (set-replace bag-replace set-replace! bag-replace! collection)
        (who kind collection element)
      (let ((entry (%entry (%check-dictionary who 1 kind collection) element)))
        (if entry (%with-entry who collection element (cdr entry)) collection)))

    ;;> (set-delete set element ...)
    ;;> Returns a new set with each of the elements taken out once.
    ;;> (bag-delete bag element ...)
    ;;> Returns a new bag with each of the elements taken out once.
    ;;> (set-delete! set element ...)
    ;;> Is like set-delete, but changes set.
    ;;> (bag-delete! bag element ...)
    ;;> Is like bag-delete, but changes bag.
    (define-both (set-delete bag-delete set-delete! bag-delete! collection)
        (who kind collection . elements)
      (add-all who kind (%check-dictionary who 1 kind collection) elements -1))

    ;;> (set-delete-all set list)
    ;;> Returns a new set with each of the elements of list taken out once.
    ;;> (bag-delete-all bag list)
    ;;> Returns a new bag with each of the elements of list taken out once.
    ;;> (set-delete-all! set list)
    ;;> Is like set-delete-all, but changes set.
    ;;> (bag-delete-all! bag list)
    ;;> Is like bag-delete-all, but changes bag.
    (define-both (set-delete-all bag-delete-all set-delete-all! bag-delete-all! collection)
        (who kind collection elements)
      (%check-list who 2 elements)
      (add-all who kind (%check-dictionary who 1 kind collection) elements -1))

    ;;> (set-search! set element failure success)
    ;;> Calls (success found update remove) if element is in set, or else (failure insert ignore).
    ;;> (bag-search! bag element failure success)
    ;;> Calls (success found update remove) if element is in bag, or else (failure insert ignore).
    (define-both (set-search! bag-search!) (who kind collection element failure success)
      (define (finish changed result)
        (values (%become! collection changed) result))
      (define (removed)
        (add who kind collection element -1))
      (%check-each %check-procedure who 3 (list failure success))
      (let ((entry (%entry (%check-dictionary who 1 kind collection) element)))
        (if entry
            (success (car entry)
                     (lambda (new result) (finish (add who kind (removed) new 1) result))
                     (lambda (result) (finish (removed) result)))
            (failure (lambda (result) (finish (add who kind collection element 1) result))
                     (lambda (result) (finish collection result))))))

    ;;; Mapping and folding

    ;;> (set-map comparator proc set)
    ;;> Returns a set of the results of proc on the elements, compared by comparator.
    ;;> (bag-map comparator proc bag)
    ;;> Returns a bag of the results of proc on the elements, compared by comparator.
    (define-both (set-map bag-map) (who kind comparator proc collection)
      (%check-procedure who 2 proc)
      (fold-elements (lambda (element result) (add who kind result (proc element) 1))
                     (%empty-dictionary who 1 kind comparator)
                     (%check-dictionary who 3 kind collection)))

    ;;> (set-for-each proc set)
    ;;> Calls proc on each element of set.
    ;;> (bag-for-each proc bag)
    ;;> Calls proc on each element of bag.
    (define-both (set-for-each bag-for-each) (who kind proc collection)
      (check-call who kind proc collection)
      (fold-elements (lambda (element state) (proc element) state) (if #f #f) collection))

    ;;> (set-fold kons knil set)
    ;;> Combines the elements of set by calling (kons element state).
    ;;> (bag-fold kons knil bag)
    ;;> Combines the elements of bag by calling (kons element state).
    (define-both (set-fold bag-fold) (who kind kons state collection)
      (%check-procedure who 1 kons)
      (fold-elements kons state (%check-dictionary who 3 kind collection)))

    ;;> (set->list set)
    ;;> Lists the elements of set in no particular order.
    ;;> (bag->list bag)
    ;;> Lists the elements of bag in no particular order.
    (define-both (set->list bag->list) (who kind collection)
      (reverse (fold-elements cons '() (%check-dictionary who 1 kind collection))))

    (define (filtered who kind keep? collection)
      (check-call who kind keep? collection)
      (%filter-entries (lambda (entry) (keep? (car entry))) collection))

    ;;> (set-filter pred set)
    ;;> Returns a new set of the elements that satisfy pred.
    ;;> (bag-filter pred bag)
    ;;> Returns a new bag of the elements that satisfy pred.
    ;;> (set-filter! pred set)
    ;;> Is like set-filter, but changes set.
    ;;> (bag-filter! pred bag)
    ;;> Is like bag-filter, but changes bag.
    (define-both (set-filter bag-filter set-filter! bag-filter! collection) (who kind keep? collection)
      (filtered who kind keep? collection))

    ;;> (set-remove pred set)
    ;;> Returns a new set of the elements that do not satisfy pred.
    ;;> (bag-remove pred bag)
    ;;> Returns a new bag of the elements that do not satisfy pred.
    ;;> (set-remove! pred set)
    ;;> Is like set-remove, but changes set.
    ;;> (bag-remove! pred bag)
    ;;> Is like bag-remove, but changes bag.
    (define-both (set-remove bag-remove set-remove! bag-remove! collection) (who kind drop? collection)
      (check-call who kind drop? collection)
      (%filter-entries (lambda (entry) (not (drop? (car entry)))) collection))

    (define (partitioned who kind keep? collection finish)
      (let* ((kept (filtered who kind keep? collection))
             (others (%dictionary-copy (%combine who #t #f (lambda (a b) #f) collection kept))))
        (values (finish kept) others)))

    ;;> (set-partition pred set)
    ;;> Returns two new sets: of the elements that satisfy pred, and of the others.
    ;;> (bag-partition pred bag)
    ;;> Returns two new bags: of the elements that satisfy pred, and of the others.
    (define-both (set-partition bag-partition) (who kind keep? collection)
      (partitioned who kind keep? collection %dictionary-copy))

    ;;> (set-partition! pred set)
    ;;> Is like set-partition, but set becomes the first result.
    ;;> (bag-partition! pred bag)
    ;;> Is like bag-partition, but bag becomes the first result.
    (define-both (set-partition! bag-partition!) (who kind keep? collection)
      (partitioned who kind keep? collection (lambda (kept) (%become! collection kept))))

    ;;; Subsets

    (define (comparable? a b)
      (eq? (%dictionary-comparator a) (%dictionary-comparator b)))

    (define (chain who kind relation first rest)
      (%check-each (lambda (who position other)
                     (unless (comparable? (%check-dictionary who position kind other) first)
                       (%wrong-type who position "one with the same comparator as the first" other)))
                   who 1 (cons first rest))
      (%chain-dictionaries who 1 kind relation <= (cons first rest)))

    ;;> (set=? set1 set2 ...)
    ;;> Tells whether they all have the same elements.
    ;;> (bag=? bag1 bag2 ...)
    ;;> Tells whether they all have the same elements.
    (define-both (set=? bag=?) (who kind first . rest)
      (chain who kind '= first rest))

    ;;> (set<? set1 set2 ...)
    ;;> Tells whether each is contained in the next, and differs from it.
    ;;> (bag<? bag1 bag2 ...)
    ;;> Tells whether each is contained in the next, and differs from it.
    (define-both (set<? bag<?) (who kind first . rest)
      (chain who kind '< first rest))

    ;;> (set>? set1 set2 ...)
    ;;> Tells whether each contains the next, and differs from it.
    ;;> (bag>? bag1 bag2 ...)
    ;;> Tells whether each contains the next, and differs from it.
    (define-both (set>? bag>?) (who kind first . rest)
      (chain who kind '> first rest))

    ;;> (set<=? set1 set2 ...)
    ;;> Tells whether each is contained in the next.
    ;;> (bag<=? bag1 bag2 ...)
    ;;> Tells whether each is contained in the next.
    (define-both (set<=? bag<=?) (who kind first . rest)
      (chain who kind '<= first rest))

    ;;> (set>=? set1 set2 ...)
    ;;> Tells whether each contains the next.
    ;;> (bag>=? bag1 bag2 ...)
    ;;> Tells whether each contains the next.
    (define-both (set>=? bag>=?) (who kind first . rest)
      (chain who kind '>= first rest))

    ;;; Set theory

    ;; Makes the procedure that %combine calls with the two counts of an element.
    (define (by-counts operation)
      (lambda (a b)
        (let ((count (operation a b)))
          (and (> count 0) (list count)))))

    ;;> (set-union set1 set2 ...)
    ;;> Returns a new set of the elements that are in any of them.
    ;;> (bag-union bag1 bag2 ...)
    ;;> Returns a new bag of the elements that are in any of them.
    ;;> (set-union! set1 set2 ...)
    ;;> Is like set-union, but changes the first set.
    ;;> (bag-union! bag1 bag2 ...)
    ;;> Is like bag-union, but changes the first bag.
    (define-both (set-union bag-union set-union! bag-union! first) (who kind first . rest)
      (%combine-all who kind #t #t (by-counts max) first rest))

    ;;> (set-intersection set1 set2 ...)
    ;;> Returns a new set of the elements that are in all of them.
    ;;> (bag-intersection bag1 bag2 ...)
    ;;> Returns a new bag of the elements that are in all of them.
    ;;> (set-intersection! set1 set2 ...)
    ;;> Is like set-intersection, but changes the first set.
    ;;> (bag-intersection! bag1 bag2 ...)
    ;;> Is like bag-intersection, but changes the first bag.
    (define-both (set-intersection bag-intersection set-intersection! bag-intersection! first)
        (who kind first . rest)
      (%combine-all who kind #f #f (by-counts min) first rest))

    ;;> (set-difference set1 set2 ...)
    ;;> Returns a new set of the elements of the first, less those of the others.
    ;;> (bag-difference bag1 bag2 ...)
    ;;> Returns a new bag of the elements of the first, less those of the others.
    ;;> (set-difference! set1 set2 ...)
    ;;> Is like set-difference, but changes the first set.
    ;;> (bag-difference! bag1 bag2 ...)
    ;;> Is like bag-difference, but changes the first bag.
    (define-both (set-difference bag-difference set-difference! bag-difference! first)
        (who kind first . rest)
      (%combine-all who kind #t #f (by-counts -) first rest))

    ;;> (set-xor set1 set2)
    ;;> Returns a new set of the elements that one has and the other lacks.
    ;;> (bag-xor bag1 bag2)
    ;;> Returns a new bag of the elements that one has and the other lacks.
    ;;> (set-xor! set1 set2)
    ;;> Is like set-xor, but changes the first set.
    ;;> (bag-xor! bag1 bag2)
    ;;> Is like bag-xor, but changes the first bag.
    (define-both (set-xor bag-xor set-xor! bag-xor! a) (who kind a b)
      (%combine-all who kind #t #t (by-counts (lambda (a b) (abs (- a b)))) a (list b)))

    ;;; Bags

    (define (the-bag who position object)
      (%check-dictionary who position 'bag object))

    ;;> (bag-sum bag1 bag2 ...)
    ;;> Returns a new bag in which the count of each element is the sum of its counts.
    (define (bag-sum first . rest)
      (%dictionary-copy (%combine-all 'bag-sum 'bag #t #t (by-counts +) first rest)))

    ;;> (bag-sum! bag1 bag2 ...)
    ;;> Is like bag-sum, but changes the first bag.
    (define (bag-sum! first . rest)
      (%become! first (%combine-all 'bag-sum! 'bag #t #t (by-counts +) first rest)))

    ;; Returns a collection of kind with the elements of source, and the counts that count-for makes of theirs.
    (define (recounted who kind count-for source)
      (%fold-entries (lambda (entry result) (add who kind result (car entry) (count-for (cdr entry))))
                     (%empty-dictionary who 1 kind (%dictionary-comparator source))
                     source))

    (define (multiplied who factor source)
      (%check-index who 1 factor)
      (recounted who 'bag (lambda (count) (* count factor)) (the-bag who 2 source)))

    ;;> (bag-product n bag)
    ;;> Returns a new bag in which each count is n times as great.
    (define (bag-product factor source)
      (multiplied 'bag-product factor source))

    ;;> (bag-product! n bag)
    ;;> Is like bag-product, but changes bag.
    (define (bag-product! factor source)
      (%become! source (multiplied 'bag-product! factor source)))

    ;;> (bag-unique-size bag)
    ;;> Returns the number of different elements in bag.
    (define (bag-unique-size source)
      (%dictionary-size (the-bag 'bag-unique-size 1 source)))

    ;;> (bag-element-count bag element)
    ;;> Returns how many times element is in bag.
    (define (bag-element-count source element)
      (count-of (the-bag 'bag-element-count 1 source) element))

    ;;> (bag-for-each-unique proc bag)
    ;;> Calls (proc element count) on each different element of bag.
    (define (bag-for-each-unique proc source)
      (check-call 'bag-for-each-unique 'bag proc source)
      (%fold-entries (lambda (entry state) (proc (car entry) (cdr entry)) state) (if #f #f) source))

    ;;> (bag-fold-unique kons knil bag)
    ;;> Combines the different elements of bag by calling (kons element count state).
    (define (bag-fold-unique kons state source)
      (%check-procedure 'bag-fold-unique 1 kons)
      (%fold-entries (lambda (entry state) (kons (car entry) (cdr entry) state))
                     state
                     (the-bag 'bag-fold-unique 3 source)))

    ;;> (bag-increment! bag element count)
    ;;> Adds count to the count of element, and returns bag.
    (define (bag-increment! target element count)
      (%check-integer 'bag-increment! 3 count)
      (%become! target (add 'bag-increment! 'bag (the-bag 'bag-increment! 1 target) element count)))

    ;;> (bag-decrement! bag element count)
    ;;> Takes count from the count of element, down to zero, and returns bag.
    (define (bag-decrement! target element count)
      (%check-integer 'bag-decrement! 3 count)
      (%become! target (add 'bag-decrement! 'bag (the-bag 'bag-decrement! 1 target) element (- count))))

    ;;> (bag->set bag)
    ;;> Returns a set of the different elements of bag.
    (define (bag->set source)
      (recounted 'bag->set 'set (lambda (count) 1) (the-bag 'bag->set 1 source)))

    ;;> (set->bag set)
    ;;> Returns a bag of the elements of set.
    (define (set->bag source)
      (recounted 'set->bag 'bag values (%check-dictionary 'set->bag 1 'set source)))

    ;;> (set->bag! bag set)
    ;;> Adds the elements of set to bag, and returns it.
    (define (set->bag! target source)
      (the-bag 'set->bag! 1 target)
      (%check-dictionary 'set->bag! 2 'set source)
      (%become! target (add-all 'set->bag! 'bag target (%entries car source) 1)))

    ;;> (bag->alist bag)
    ;;> Lists a pair of each different element of bag and its count.
    (define (bag->alist source)
      (%entries (lambda (entry) (cons (car entry) (cdr entry))) (the-bag 'bag->alist 1 source)))

    ;;> (alist->bag comparator alist)
    ;;> Returns a bag from pairs of an element and its count, where the first pair for an element wins.
    (define (alist->bag comparator alist)
      (%list-check-alist 'alist->bag 2 alist)
      (fold (lambda (entry result)
              (unless (exact-integer? (cdr entry))
                (%wrong-type 'alist->bag 2 "a list of elements and their counts" alist))
              (if (%entry result (car entry))
                  result
                  (add 'alist->bag 'bag result (car entry) (cdr entry))))
            (%empty-dictionary 'alist->bag 1 'bag comparator)
            alist))

    ;;; Comparators

    (define (same-elements? a b)
      (and (comparable? a b) (%within? = a b) (%within? = b a)))

    (define (hash-elements collection)
      (%hash-entries values collection))

    ;;> set-comparator
    ;;> Is a comparator of sets, which has a hash function and no ordering.
    ;;> bag-comparator
    ;;> Is a comparator of bags, which has a hash function and no ordering.
    (define set-comparator (make-comparator set? same-elements? #f hash-elements))
    (define bag-comparator (make-comparator bag? same-elements? #f hash-elements))

    (comparator-register-default! set-comparator)
    (comparator-register-default! bag-comparator)))
