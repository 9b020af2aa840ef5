;;; SRFI 146: mappings whose keys are in order. This file has only what hashmaps lack.

(define-library (srfi 146)
  (export mapping mapping-unfold alist->mapping alist->mapping! mapping-copy mapping?
          mapping-contains? mapping-empty? mapping-disjoint? mapping-size mapping-key-comparator
          mapping-ref mapping-ref/default mapping-find mapping-count mapping-any? mapping-every?
          mapping-adjoin mapping-adjoin! mapping-set mapping-set! mapping-replace mapping-replace!
          mapping-delete mapping-delete! mapping-delete-all mapping-delete-all! mapping-intern
          mapping-intern! mapping-update mapping-update! mapping-update/default
          mapping-update!/default mapping-pop mapping-pop! mapping-search mapping-search! mapping-keys
          mapping-values mapping-entries mapping->alist mapping-map mapping-map->list mapping-for-each
          mapping-fold mapping-filter mapping-filter! mapping-remove mapping-remove! mapping-partition
          mapping-partition! mapping=? mapping<? mapping>? mapping<=? mapping>=? mapping-union
          mapping-union! mapping-intersection mapping-intersection! mapping-difference
          mapping-difference! mapping-xor mapping-xor! make-mapping-comparator mapping-comparator
          comparator? mapping/ordered mapping-unfold/ordered alist->mapping/ordered
          alist->mapping/ordered! mapping-map/monotone mapping-map/monotone! mapping-fold/reverse
          mapping-min-key mapping-min-value mapping-min-entry mapping-max-key mapping-max-value
          mapping-max-entry mapping-key-predecessor mapping-key-successor mapping-range=
          mapping-range=! mapping-range< mapping-range<! mapping-range> mapping-range>!
          mapping-range<= mapping-range<=! mapping-range>= mapping-range>=! mapping-split
          mapping-split! mapping-catenate mapping-catenate!)
  (import (scheme base) (srfi 1) (srfi 128) (eva internal dictionaries) (eva internal mappings))
  (begin
    (define (checked who position object)
      (%check-dictionary who position 'mapping object))

    (define (tree-of who source)
      (%dictionary-tree (checked who 1 source)))

    ;;; Keys that come in order. These take them in any order.

    ;;> (mapping/ordered comparator [key value] ...)
    ;;> Is like mapping.
    (define (mapping/ordered comparator . arguments)
      (%mapping-of-arguments 'mapping/ordered 'mapping comparator arguments))

    ;;> (mapping-unfold/ordered stop? mapper successor seed comparator)
    ;;> Is like mapping-unfold.
    (define (mapping-unfold/ordered stop? mapper successor seed comparator)
      (%unfold-mapping 'mapping-unfold/ordered 'mapping stop? mapper successor seed comparator))

    ;;> (alist->mapping/ordered comparator alist)
    ;;> Is like alist->mapping.
    (define (alist->mapping/ordered comparator alist)
      (let ((who 'alist->mapping/ordered))
        (%adjoin-alist who (%empty-dictionary who 1 'mapping comparator) alist)))

    ;;> (alist->mapping/ordered! mapping alist)
    ;;> Is like alist->mapping!.
    (define (alist->mapping/ordered! target alist)
      (let ((who 'alist->mapping/ordered!))
        (%become! target (%adjoin-alist who (checked who 1 target) alist))))

    ;;> (mapping-map/monotone proc comparator mapping)
    ;;> Is like mapping-map.
    (define (mapping-map/monotone proc comparator source)
      (%map-mapping 'mapping-map/monotone 'mapping proc comparator source))

    ;;> (mapping-map/monotone! proc comparator mapping)
    ;;> Is like mapping-map.
    (define (mapping-map/monotone! proc comparator source)
      (%map-mapping 'mapping-map/monotone! 'mapping proc comparator source))

    ;;> (mapping-fold/reverse kons knil mapping)
    ;;> Is like mapping-fold, from the greatest key to the least.
    (define (mapping-fold/reverse kons state source)
      (%check-procedure 'mapping-fold/reverse 1 kons)
      (fold (lambda (entry state) (kons (car entry) (cdr entry) state))
            state
            (%fold-entries cons '() (checked 'mapping-fold/reverse 3 source))))

    ;;; The ends

    (define (end-entry who search source)
      (let ((node (search (tree-of who source) (lambda (key) #t))))
        (unless node (%wrong-type who 1 "a mapping that is not empty" source))
        (car (%tree-datum node))))

    ;;> (mapping-min-key mapping)
    ;;> Returns the least key.
    (define (mapping-min-key source)
      (car (end-entry 'mapping-min-key %tree-first-where source)))

    ;;> (mapping-min-value mapping)
    ;;> Returns the value for the least key.
    (define (mapping-min-value source)
      (cdr (end-entry 'mapping-min-value %tree-first-where source)))

    ;;> (mapping-min-entry mapping)
    ;;> Returns the least key and its value.
    (define (mapping-min-entry source)
      (car+cdr (end-entry 'mapping-min-entry %tree-first-where source)))

    ;;> (mapping-max-key mapping)
    ;;> Returns the greatest key.
    (define (mapping-max-key source)
      (car (end-entry 'mapping-max-key %tree-last-where source)))

    ;;> (mapping-max-value mapping)
    ;;> Returns the value for the greatest key.
    (define (mapping-max-value source)
      (cdr (end-entry 'mapping-max-value %tree-last-where source)))

    ;;> (mapping-max-entry mapping)
    ;;> Returns the greatest key and its value.
    (define (mapping-max-entry source)
      (car+cdr (end-entry 'mapping-max-entry %tree-last-where source)))

    ;;; Ranges

    ;; Calls (search tree test), where test tells whether a key is related to bound.
    (define (search-by who search related? source bound)
      (let* ((tree (tree-of who source))
             (comparator (%dictionary-comparator source)))
        (unless (comparator-test-type comparator bound)
          (%wrong-type who 2 "an object of the comparator's type" bound))
        (search tree (lambda (key) (related? comparator key bound)))))

    (define (neighbour who search related? source bound failure)
      (%check-procedure who 3 failure)
      (let ((node (search-by who search related? source bound)))
        (if node (%tree-key node) (failure))))

    ;;> (mapping-key-predecessor mapping obj failure)
    ;;> Returns the greatest key that is less than obj, or else calls failure.
    (define (mapping-key-predecessor source bound failure)
      (neighbour 'mapping-key-predecessor %tree-last-where <? source bound failure))

    ;;> (mapping-key-successor mapping obj failure)
    ;;> Returns the least key that is greater than obj, or else calls failure.
    (define (mapping-key-successor source bound failure)
      (neighbour 'mapping-key-successor %tree-first-where >? source bound failure))

    ;; Returns a mapping of the entries whose keys are related to bound.
    (define (range who related? source bound)
      (if (eq? related? =?)
          (range who >=? (range who <=? source bound) bound)
          (let ((cut (if (memq related? (list <? <=?)) %tree-until %tree-from)))
            (%dictionary-with-tree source (search-by who cut related? source bound)))))

    ;;> (mapping-range= mapping obj)
    ;;> Returns a new mapping of the entries whose keys are the same as obj.
    ;;> (mapping-range=! mapping obj)
    ;;> Is like mapping-range=, but changes mapping.
    (define (mapping-range= source bound) (range 'mapping-range= =? source bound))
    (define (mapping-range=! source bound) (%become! source (range 'mapping-range=! =? source bound)))

    ;;> (mapping-range< mapping obj)
    ;;> Returns a new mapping of the entries whose keys are less than obj.
    ;;> (mapping-range<! mapping obj)
    ;;> Is like mapping-range<, but changes mapping.
    (define (mapping-range< source bound) (range 'mapping-range< <? source bound))
    (define (mapping-range<! source bound) (%become! source (range 'mapping-range<! <? source bound)))

    ;;> (mapping-range> mapping obj)
    ;;> Returns a new mapping of the entries whose keys are greater than obj.
    ;;> (mapping-range>! mapping obj)
    ;;> Is like mapping-range>, but changes mapping.
    (define (mapping-range> source bound) (range 'mapping-range> >? source bound))
    (define (mapping-range>! source bound) (%become! source (range 'mapping-range>! >? source bound)))

    ;;> (mapping-range<= mapping obj)
    ;;> Returns a new mapping of the entries whose keys are at most obj.
    ;;> (mapping-range<=! mapping obj)
    ;;> Is like mapping-range<=, but changes mapping.
    (define (mapping-range<= source bound) (range 'mapping-range<= <=? source bound))
    (define (mapping-range<=! source bound) (%become! source (range 'mapping-range<=! <=? source bound)))

    ;;> (mapping-range>= mapping obj)
    ;;> Returns a new mapping of the entries whose keys are at least obj.
    ;;> (mapping-range>=! mapping obj)
    ;;> Is like mapping-range>=, but changes mapping.
    (define (mapping-range>= source bound) (range 'mapping-range>= >=? source bound))
    (define (mapping-range>=! source bound) (%become! source (range 'mapping-range>=! >=? source bound)))

    (define (split who source bound)
      (apply values (map (lambda (related?) (range who related? source bound)) (list <? <=? =? >=? >?))))

    ;;> (mapping-split mapping obj)
    ;;> Returns five mappings, of the keys that are <, <=, =, >= and > obj.
    ;;> (mapping-split! mapping obj)
    ;;> Is like mapping-split.
    (define (mapping-split source bound) (split 'mapping-split source bound))
    (define (mapping-split! source bound) (split 'mapping-split! source bound))

    (define (catenate who comparator low key value high)
      (let ((middle (%with-entry who (%empty-dictionary who 1 'mapping comparator) key value)))
        (fold (lambda (next result) (%combine who #t #t (lambda (a b) (list a)) result next))
              middle
              (list (checked who 2 low) (checked who 5 high)))))

    ;;> (mapping-catenate comparator mapping1 key value mapping2)
    ;;> Returns a new mapping of the entries of both, and of key and value, which lie between them.
    ;;> (mapping-catenate! comparator mapping1 key value mapping2)
    ;;> Is like mapping-catenate.
    (define (mapping-catenate comparator low key value high)
      (catenate 'mapping-catenate comparator low key value high))
    (define (mapping-catenate! comparator low key value high)
      (catenate 'mapping-catenate! comparator low key value high))))
