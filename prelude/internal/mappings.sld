;;; What the two libraries of SRFI 146 have in common. Each procedure is defined for mappings and
;;; for hashmaps at once.

(define-library (eva internal mappings)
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
          hashmap hashmap-unfold alist->hashmap alist->hashmap! hashmap-copy hashmap?
          hashmap-contains? hashmap-empty? hashmap-disjoint? hashmap-size hashmap-key-comparator
          hashmap-ref hashmap-ref/default hashmap-find hashmap-count hashmap-any? hashmap-every?
          hashmap-adjoin hashmap-adjoin! hashmap-set hashmap-set! hashmap-replace hashmap-replace!
          hashmap-delete hashmap-delete! hashmap-delete-all hashmap-delete-all! hashmap-intern
          hashmap-intern! hashmap-update hashmap-update! hashmap-update/default
          hashmap-update!/default hashmap-pop hashmap-pop! hashmap-search hashmap-search! hashmap-keys
          hashmap-values hashmap-entries hashmap->alist hashmap-map hashmap-map->list hashmap-for-each
          hashmap-fold hashmap-filter hashmap-filter! hashmap-remove hashmap-remove! hashmap-partition
          hashmap-partition! hashmap=? hashmap<? hashmap>? hashmap<=? hashmap>=? hashmap-union
          hashmap-union! hashmap-intersection hashmap-intersection! hashmap-difference
          hashmap-difference! hashmap-xor hashmap-xor! make-hashmap-comparator hashmap-comparator
          %mapping-of-arguments %unfold-mapping %adjoin-alist %map-mapping)
  (import (scheme base) (srfi 1) (srfi 128) (eva internal dictionaries))
  (begin
    (define-syntax define-both
      (syntax-rules ()
        ((_ . definition) (%define-operation (mapping hashmap) . definition))))

    (define (fail who message irritant)
      (error (string-append (symbol->string who) ": " message) irritant))

    (define (adjoin who dictionary key value)
      (if (%entry dictionary key) dictionary (%with-entry who dictionary key value)))

    ;; Calls (add who dictionary key value) on each key in arguments and the value after it.
    (define (add-arguments who add dictionary arguments)
      (cond ((null? arguments) dictionary)
            ((null? (cdr arguments)) (fail who "no value for the key" (car arguments)))
            (else (add-arguments who add
                                 (add who dictionary (car arguments) (cadr arguments))
                                 (cddr arguments)))))

    ;; Adjoins the key and the value that thunk returns. It calls the argument at position.
    (define (adjoin-results who position proc dictionary thunk)
      (let ((results (call-with-values thunk list)))
        (unless (= (length results) 2)
          (%wrong-type who position "a procedure that returns a key and a value" proc))
        (adjoin who dictionary (car results) (cadr results))))

    (define (spread proc)
      (lambda (entry) (proc (car entry) (cdr entry))))

    ;; Checks the arguments of a procedure that is called as (who proc dictionary).
    (define (check-call who kind proc dictionary)
      (%check-procedure who 1 proc)
      (%check-dictionary who 2 kind dictionary))

    ;; Defines four procedures that return a dictionary among other values. The body passes that
    ;; dictionary through finish.
    (define-syntax define-finishing
      (syntax-rules ()
        ((_ (name1 name2 name3 name4 target) (who kind finish . formals) (argument ...) body ...)
         (begin (define (shared who kind finish argument ...) body ...)
                (define-both (name1 name2) (who kind . formals)
                  (shared who kind %dictionary-copy argument ...))
                (define-both (name3 name4) (who kind . formals)
                  (shared who kind (lambda (result) (%become! target result)) argument ...))))))

    ;;; Constructors

    (define (%mapping-of-arguments who kind comparator arguments)
      (add-arguments who adjoin (%empty-dictionary who 1 kind comparator) arguments))

    ;;> (mapping comparator [key value] ...)
    ;;> Returns a mapping of the keys and their values, where the first value for a key wins.
    ;;> (hashmap comparator [key value] ...)
    ;;> Returns a hashmap of the keys and their values, where the first value for a key wins.
    (define-both (mapping hashmap) (who kind comparator . arguments)
      (%mapping-of-arguments who kind comparator arguments))

    (define (%unfold-mapping who kind stop? mapper successor seed comparator)
      (%check-each %check-procedure who 1 (list stop? mapper successor))
      (let loop ((seed seed) (result (%empty-dictionary who 5 kind comparator)))
        (if (stop? seed)
            result
            (let ((result (adjoin-results who 2 mapper result (lambda () (mapper seed)))))
              (loop (successor seed) result)))))

    ;;> (mapping-unfold stop? mapper successor seed comparator)
    ;;> Returns a mapping of the key and value that mapper returns for each seed, until stop? holds.
    ;;> (hashmap-unfold stop? mapper successor seed comparator)
    ;;> Returns a hashmap of the key and value that mapper returns for each seed, until stop? holds.
    (define-both (mapping-unfold hashmap-unfold) (who kind stop? mapper successor seed comparator)
      (%unfold-mapping who kind stop? mapper successor seed comparator))

    (define (%adjoin-alist who dictionary alist)
      (%list-check-alist who 2 alist)
      (fold (lambda (entry result) (adjoin who result (car entry) (cdr entry))) dictionary alist))

    ;;> (alist->mapping comparator alist)
    ;;> Returns a mapping of the entries of alist, where the first entry for a key wins.
    ;;> (alist->hashmap comparator alist)
    ;;> Returns a hashmap of the entries of alist, where the first entry for a key wins.
    (define-both (alist->mapping alist->hashmap) (who kind comparator alist)
      (%adjoin-alist who (%empty-dictionary who 1 kind comparator) alist))

    ;;> (alist->mapping! mapping alist)
    ;;> Adds the entries of alist whose keys mapping lacks, and returns mapping.
    ;;> (alist->hashmap! hashmap alist)
    ;;> Adds the entries of alist whose keys hashmap lacks, and returns hashmap.
    (define-both (alist->mapping! alist->hashmap!) (who kind dictionary alist)
      (%become! dictionary (%adjoin-alist who (%check-dictionary who 1 kind dictionary) alist)))

    ;;> (mapping-copy mapping)
    ;;> Returns a new mapping with the same entries.
    ;;> (hashmap-copy hashmap)
    ;;> Returns a new hashmap with the same entries.
    (define-both (mapping-copy hashmap-copy) (who kind dictionary)
      (%dictionary-copy (%check-dictionary who 1 kind dictionary)))

    ;;; Questions

    ;;> (mapping? obj)
    ;;> Tells whether obj is a mapping.
    ;;> (hashmap? obj)
    ;;> Tells whether obj is a hashmap.
    (define-both (mapping? hashmap?) (who kind object)
      (%dictionary? kind object))

    ;;> (mapping-contains? mapping key)
    ;;> Tells whether mapping has an entry for key.
    ;;> (hashmap-contains? hashmap key)
    ;;> Tells whether hashmap has an entry for key.
    (define-both (mapping-contains? hashmap-contains?) (who kind dictionary key)
      (and (%entry (%check-dictionary who 1 kind dictionary) key) #t))

    ;;> (mapping-empty? mapping)
    ;;> Tells whether mapping has no entries.
    ;;> (hashmap-empty? hashmap)
    ;;> Tells whether hashmap has no entries.
    (define-both (mapping-empty? hashmap-empty?) (who kind dictionary)
      (= (%dictionary-size (%check-dictionary who 1 kind dictionary)) 0))

    ;;> (mapping-disjoint? mapping1 mapping2)
    ;;> Tells whether the two have no key in common.
    ;;> (hashmap-disjoint? hashmap1 hashmap2)
    ;;> Tells whether the two have no key in common.
    (define-both (mapping-disjoint? hashmap-disjoint?) (who kind a b)
      (%disjoint? who kind a b))

    ;;> (mapping-size mapping)
    ;;> Returns the number of entries in mapping.
    ;;> (hashmap-size hashmap)
    ;;> Returns the number of entries in hashmap.
    (define-both (mapping-size hashmap-size) (who kind dictionary)
      (%dictionary-size (%check-dictionary who 1 kind dictionary)))

    ;;> (mapping-key-comparator mapping)
    ;;> Returns the comparator of the keys of mapping.
    ;;> (hashmap-key-comparator hashmap)
    ;;> Returns the comparator of the keys of hashmap.
    (define-both (mapping-key-comparator hashmap-key-comparator) (who kind dictionary)
      (%dictionary-comparator (%check-dictionary who 1 kind dictionary)))

    ;; The options are a failure and a success, and the first of them is at position.
    (define (look-up who kind dictionary key position options)
      (%check-each %check-procedure who position options)
      (%check-no-more who (%later (%later options)))
      (let ((entry (%entry (%check-dictionary who 1 kind dictionary) key)))
        (cond (entry ((%option (%later options) values) (cdr entry)))
              ((pair? options) ((car options)))
              (else (fail who "key not found:" key)))))

    ;;> (mapping-ref mapping key [failure [success]])
    ;;> Returns the value for key, or calls success on it; if there is none, calls failure.
    ;;> (hashmap-ref hashmap key [failure [success]])
    ;;> Returns the value for key, or calls success on it; if there is none, calls failure.
    (define-both (mapping-ref hashmap-ref) (who kind dictionary key . options)
      (look-up who kind dictionary key 3 options))

    (define (value-or who kind dictionary key default)
      (let ((entry (%entry (%check-dictionary who 1 kind dictionary) key)))
        (if entry (cdr entry) default)))

    ;;> (mapping-ref/default mapping key default)
    ;;> Returns the value for key, or default if there is none.
    ;;> (hashmap-ref/default hashmap key default)
    ;;> Returns the value for key, or default if there is none.
    (define-both (mapping-ref/default hashmap-ref/default) (who kind dictionary key default)
      (value-or who kind dictionary key default))

    ;;> (mapping-find pred mapping failure)
    ;;> Returns the first key and value that satisfy pred, or else calls failure.
    ;;> (hashmap-find pred hashmap failure)
    ;;> Returns the first key and value that satisfy pred, or else calls failure.
    (define-both (mapping-find hashmap-find) (who kind wanted? dictionary failure)
      (check-call who kind wanted? dictionary)
      (%check-procedure who 3 failure)
      (let ((entry (%find-entry (spread wanted?) dictionary)))
        (if entry (values (car entry) (cdr entry)) (failure))))

    ;;> (mapping-count pred mapping)
    ;;> Counts the entries for which (pred key value) holds.
    ;;> (hashmap-count pred hashmap)
    ;;> Counts the entries for which (pred key value) holds.
    (define-both (mapping-count hashmap-count) (who kind wanted? dictionary)
      (check-call who kind wanted? dictionary)
      (%fold-entries (lambda (entry sum) (if (wanted? (car entry) (cdr entry)) (+ sum 1) sum)) 0 dictionary))

    ;;> (mapping-any? pred mapping)
    ;;> Tells whether (pred key value) holds for some entry.
    ;;> (hashmap-any? pred hashmap)
    ;;> Tells whether (pred key value) holds for some entry.
    (define-both (mapping-any? hashmap-any?) (who kind wanted? dictionary)
      (check-call who kind wanted? dictionary)
      (and (%find-entry (spread wanted?) dictionary) #t))

    ;;> (mapping-every? pred mapping)
    ;;> Tells whether (pred key value) holds for every entry.
    ;;> (hashmap-every? pred hashmap)
    ;;> Tells whether (pred key value) holds for every entry.
    (define-both (mapping-every? hashmap-every?) (who kind wanted? dictionary)
      (check-call who kind wanted? dictionary)
      (not (%find-entry (lambda (entry) (not (wanted? (car entry) (cdr entry)))) dictionary)))

    ;;; Updaters

    ;;> (mapping-adjoin mapping [key value] ...)
    ;;> Returns a new mapping that also has the entries whose keys mapping lacks.
    ;;> (hashmap-adjoin hashmap [key value] ...)
    ;;> Returns a new hashmap that also has the entries whose keys hashmap lacks.
    ;;> (mapping-adjoin! mapping [key value] ...)
    ;;> Is like mapping-adjoin, but changes mapping.
    ;;> (hashmap-adjoin! hashmap [key value] ...)
    ;;> Is like hashmap-adjoin, but changes hashmap.
    (define-both (mapping-adjoin hashmap-adjoin mapping-adjoin! hashmap-adjoin! dictionary)
        (who kind dictionary . arguments)
      (add-arguments who adjoin (%check-dictionary who 1 kind dictionary) arguments))

    ;;> (mapping-set mapping [key value] ...)
    ;;> Returns a new mapping in which the keys have the values.
    ;;> (hashmap-set hashmap [key value] ...)
    ;;> Returns a new hashmap in which the keys have the values.
    ;;> (mapping-set! mapping [key value] ...)
    ;;> Is like mapping-set, but changes mapping.
    ;;> (hashmap-set! hashmap [key value] ...)
    ;;> Is like hashmap-set, but changes hashmap.
    (define-both (mapping-set hashmap-set mapping-set! hashmap-set! dictionary)
        (who kind dictionary . arguments)
      (add-arguments who %with-entry (%check-dictionary who 1 kind dictionary) arguments))

    ;;> (mapping-replace mapping key value)
    ;;> Returns a new mapping in which key has value, provided that it had an entry.
    ;;> (hashmap-replace hashmap key value)
    ;;> Returns a new hashmap in which key has value, provided that it had an entry.
    ;;> (mapping-replace! mapping key value)
    ;;> Is like mapping-replace, but changes mapping.
    ;;> (hashmap-replace! hashmap key value)
    ;;> Is like hashmap-replace, but changes hashmap.
    (define-both (mapping-replace hashmap-replace mapping-replace! hashmap-replace! dictionary)
        (who kind dictionary key value)
      (if (%entry (%check-dictionary who 1 kind dictionary) key)
          (%with-entry who dictionary key value)
          dictionary))

    (define (without who kind dictionary keys)
      (fold (lambda (key result) (%without-key result key)) (%check-dictionary who 1 kind dictionary) keys))

    ;;> (mapping-delete mapping key ...)
    ;;> Returns a new mapping without the keys.
    ;;> (hashmap-delete hashmap key ...)
    ;;> Returns a new hashmap without the keys.
    ;;> (mapping-delete! mapping key ...)
    ;;> Is like mapping-delete, but changes mapping.
    ;;> (hashmap-delete! hashmap key ...)
    ;;> Is like hashmap-delete, but changes hashmap.
    (define-both (mapping-delete hashmap-delete mapping-delete! hashmap-delete! dictionary)
        (who kind dictionary . keys)
      (without who kind dictionary keys))

    ;;> (mapping-delete-all mapping list)
    ;;> Returns a new mapping without the keys in list.
    ;;> (hashmap-delete-all hashmap list)
    ;;> Returns a new hashmap without the keys in list.
    ;;> (mapping-delete-all! mapping list)
    ;;> Is like mapping-delete-all, but changes mapping.
    ;;> (hashmap-delete-all! hashmap list)
    ;;> Is like hashmap-delete-all, but changes hashmap.
    (define-both (mapping-delete-all hashmap-delete-all mapping-delete-all! hashmap-delete-all! dictionary)
        (who kind dictionary keys)
      (%check-list who 2 keys)
      (without who kind dictionary keys))

    ;;> (mapping-intern mapping key failure)
    ;;> Returns a mapping that has key, and the value for it, which comes from failure if it is new.
    ;;> (hashmap-intern hashmap key failure)
    ;;> Returns a hashmap that has key, and the value for it, which comes from failure if it is new.
    ;;> (mapping-intern! mapping key failure)
    ;;> Is like mapping-intern, but changes mapping.
    ;;> (hashmap-intern! hashmap key failure)
    ;;> Is like hashmap-intern, but changes hashmap.
    (define-finishing (mapping-intern hashmap-intern mapping-intern! hashmap-intern! dictionary)
        (who kind finish dictionary key failure) (dictionary key failure)
      (%check-procedure who 3 failure)
      (let* ((entry (%entry (%check-dictionary who 1 kind dictionary) key))
             (value (if entry (cdr entry) (failure))))
        (values (if entry dictionary (finish (%with-entry who dictionary key value))) value)))

    ;;> (mapping-update mapping key proc [failure [success]])
    ;;> Returns a new mapping in which key has the result of proc on what mapping-ref finds.
    ;;> (hashmap-update hashmap key proc [failure [success]])
    ;;> Returns a new hashmap in which key has the result of proc on what hashmap-ref finds.
    ;;> (mapping-update! mapping key proc [failure [success]])
    ;;> Is like mapping-update, but changes mapping.
    ;;> (hashmap-update! hashmap key proc [failure [success]])
    ;;> Is like hashmap-update, but changes hashmap.
    (define-both (mapping-update hashmap-update mapping-update! hashmap-update! dictionary)
        (who kind dictionary key proc . options)
      (%check-procedure who 3 proc)
      (%with-entry who dictionary key (proc (look-up who kind dictionary key 4 options))))

    ;;> (mapping-update/default mapping key proc default)
    ;;> Returns a new mapping in which key has the result of proc on its value, or on default.
    ;;> (hashmap-update/default hashmap key proc default)
    ;;> Returns a new hashmap in which key has the result of proc on its value, or on default.
    ;;> (mapping-update!/default mapping key proc default)
    ;;> Is like mapping-update/default, but changes mapping.
    ;;> (hashmap-update!/default hashmap key proc default)
    ;;> Is like hashmap-update/default, but changes hashmap.
    (define-both (mapping-update/default hashmap-update/default mapping-update!/default hashmap-update!/default dictionary)
        (who kind dictionary key proc default)
      (%check-procedure who 3 proc)
      (%with-entry who dictionary key (proc (value-or who kind dictionary key default))))

    ;;> (mapping-pop mapping [failure])
    ;;> Returns a new mapping without the first entry, and that key and value; if there is none, calls failure.
    ;;> (hashmap-pop hashmap [failure])
    ;;> Returns a new hashmap without the first entry, and that key and value; if there is none, calls failure.
    ;;> (mapping-pop! mapping [failure])
    ;;> Is like mapping-pop, but changes mapping.
    ;;> (hashmap-pop! hashmap [failure])
    ;;> Is like hashmap-pop, but changes hashmap.
    (define-finishing (mapping-pop hashmap-pop mapping-pop! hashmap-pop! dictionary)
        (who kind finish dictionary . options) (dictionary options)
      (%check-each %check-procedure who 2 options)
      (%check-no-more who (%later options))
      (let ((entry (%find-entry values (%check-dictionary who 1 kind dictionary))))
        (cond (entry (values (finish (%without-key dictionary (car entry))) (car entry) (cdr entry)))
              ((pair? options) ((car options)))
              (else (%wrong-type who 1 "one that is not empty" dictionary)))))

    ;;> (mapping-search mapping key failure success)
    ;;> Calls (success key value update remove) if mapping has key, or else (failure insert ignore).
    ;;> (hashmap-search hashmap key failure success)
    ;;> Calls (success key value update remove) if hashmap has key, or else (failure insert ignore).
    ;;> (mapping-search! mapping key failure success)
    ;;> Is like mapping-search, but changes mapping.
    ;;> (hashmap-search! hashmap key failure success)
    ;;> Is like hashmap-search, but changes hashmap.
    (define-finishing (mapping-search hashmap-search mapping-search! hashmap-search! dictionary)
        (who kind finish dictionary key failure success) (dictionary key failure success)
      (%check-each %check-procedure who 3 (list failure success))
      (let ((entry (%entry (%check-dictionary who 1 kind dictionary) key)))
        (if entry
            (success (car entry)
                     (cdr entry)
                     (lambda (new-key value result)
                       (values (finish (%with-entry who (%without-key dictionary key) new-key value)) result))
                     (lambda (result) (values (finish (%without-key dictionary key)) result)))
            (failure (lambda (value result) (values (finish (%with-entry who dictionary key value)) result))
                     (lambda (result) (values (finish dictionary) result))))))

    ;;; Mapping and folding

    ;;> (mapping-keys mapping)
    ;;> Lists the keys of mapping.
    ;;> (hashmap-keys hashmap)
    ;;> Lists the keys of hashmap.
    (define-both (mapping-keys hashmap-keys) (who kind dictionary)
      (%entries car (%check-dictionary who 1 kind dictionary)))

    ;;> (mapping-values mapping)
    ;;> Lists the values of mapping, in the order of its keys.
    ;;> (hashmap-values hashmap)
    ;;> Lists the values of hashmap, in the order of its keys.
    (define-both (mapping-values hashmap-values) (who kind dictionary)
      (%entries cdr (%check-dictionary who 1 kind dictionary)))

    ;;> (mapping-entries mapping)
    ;;> Returns a list of the keys of mapping, and a list of their values.
    ;;> (hashmap-entries hashmap)
    ;;> Returns a list of the keys of hashmap, and a list of their values.
    (define-both (mapping-entries hashmap-entries) (who kind dictionary)
      (%check-dictionary who 1 kind dictionary)
      (values (%entries car dictionary) (%entries cdr dictionary)))

    ;;> (mapping->alist mapping)
    ;;> Lists the entries of mapping as new pairs of key and value.
    ;;> (hashmap->alist hashmap)
    ;;> Lists the entries of hashmap as new pairs of key and value.
    (define-both (mapping->alist hashmap->alist) (who kind dictionary)
      (%entries (spread cons) (%check-dictionary who 1 kind dictionary)))

    (define (%map-mapping who kind proc comparator dictionary)
      (%check-procedure who 1 proc)
      (%fold-entries (lambda (entry result)
                       (adjoin-results who 1 proc result (lambda () (proc (car entry) (cdr entry)))))
                     (%empty-dictionary who 2 kind comparator)
                     (%check-dictionary who 3 kind dictionary)))

    ;;> (mapping-map proc comparator mapping)
    ;;> Returns a mapping of the key and value that (proc key value) returns for each entry.
    ;;> (hashmap-map proc comparator hashmap)
    ;;> Returns a hashmap of the key and value that (proc key value) returns for each entry.
    (define-both (mapping-map hashmap-map) (who kind proc comparator dictionary)
      (%map-mapping who kind proc comparator dictionary))

    ;;> (mapping-map->list proc mapping)
    ;;> Lists the result of (proc key value) for each entry.
    ;;> (hashmap-map->list proc hashmap)
    ;;> Lists the result of (proc key value) for each entry.
    (define-both (mapping-map->list hashmap-map->list) (who kind proc dictionary)
      (check-call who kind proc dictionary)
      (%entries (spread proc) dictionary))

    ;;> (mapping-for-each proc mapping)
    ;;> Calls (proc key value) on each entry.
    ;;> (hashmap-for-each proc hashmap)
    ;;> Calls (proc key value) on each entry.
    (define-both (mapping-for-each hashmap-for-each) (who kind proc dictionary)
      (check-call who kind proc dictionary)
      (%fold-entries (lambda (entry state) (proc (car entry) (cdr entry)) state) (if #f #f) dictionary))

    ;;> (mapping-fold kons knil mapping)
    ;;> Combines the entries by calling (kons key value state).
    ;;> (hashmap-fold kons knil hashmap)
    ;;> Combines the entries by calling (kons key value state).
    (define-both (mapping-fold hashmap-fold) (who kind kons state dictionary)
      (%check-procedure who 1 kons)
      (%fold-entries (lambda (entry state) (kons (car entry) (cdr entry) state))
                     state
                     (%check-dictionary who 3 kind dictionary)))

    ;;> (mapping-filter pred mapping)
    ;;> Returns a new mapping of the entries for which (pred key value) holds.
    ;;> (hashmap-filter pred hashmap)
    ;;> Returns a new hashmap of the entries for which (pred key value) holds.
    ;;> (mapping-filter! pred mapping)
    ;;> Is like mapping-filter, but changes mapping.
    ;;> (hashmap-filter! pred hashmap)
    ;;> Is like hashmap-filter, but changes hashmap.
    (define-both (mapping-filter hashmap-filter mapping-filter! hashmap-filter! dictionary)
        (who kind keep? dictionary)
      (check-call who kind keep? dictionary)
      (%filter-entries (spread keep?) dictionary))

    ;;> (mapping-remove pred mapping)
    ;;> Returns a new mapping of the entries for which (pred key value) does not hold.
    ;;> (hashmap-remove pred hashmap)
    ;;> Returns a new hashmap of the entries for which (pred key value) does not hold.
    ;;> (mapping-remove! pred mapping)
    ;;> Is like mapping-remove, but changes mapping.
    ;;> (hashmap-remove! pred hashmap)
    ;;> Is like hashmap-remove, but changes hashmap.
    (define-both (mapping-remove hashmap-remove mapping-remove! hashmap-remove! dictionary)
        (who kind drop? dictionary)
      (check-call who kind drop? dictionary)
      (%filter-entries (lambda (entry) (not (drop? (car entry) (cdr entry)))) dictionary))

    ;;> (mapping-partition pred mapping)
    ;;> Returns two new mappings: of the entries for which (pred key value) holds, and of the others.
    ;;> (hashmap-partition pred hashmap)
    ;;> Returns two new hashmaps: of the entries for which (pred key value) holds, and of the others.
    ;;> (mapping-partition! pred mapping)
    ;;> Is like mapping-partition, but changes mapping.
    ;;> (hashmap-partition! pred hashmap)
    ;;> Is like hashmap-partition, but changes hashmap.
    (define-finishing (mapping-partition hashmap-partition mapping-partition! hashmap-partition! dictionary)
        (who kind finish keep? dictionary) (keep? dictionary)
      (check-call who kind keep? dictionary)
      (let* ((kept (%filter-entries (spread keep?) dictionary))
             (others (%dictionary-copy (%combine who #t #f neither dictionary kept))))
        (values (finish kept) others)))

    ;;; Submappings

    (define (chain who kind relation comparator dictionaries)
      (unless (comparator? comparator) (%wrong-type who 1 "a comparator" comparator))
      (%chain-dictionaries who 2 kind relation (comparator-equality-predicate comparator) dictionaries))

    ;;> (mapping=? comparator mapping1 mapping2 ...)
    ;;> Tells whether they all have the same entries and key comparator; comparator is for the values.
    ;;> (hashmap=? comparator hashmap1 hashmap2 ...)
    ;;> Tells whether they all have the same entries and key comparator; comparator is for the values.
    (define-both (mapping=? hashmap=?) (who kind comparator first . rest)
      (and (chain who kind '= comparator (cons first rest))
           (every (lambda (other) (eq? (%dictionary-comparator first) (%dictionary-comparator other))) rest)))

    ;;> (mapping<? comparator mapping1 mapping2 ...)
    ;;> Tells whether the next has all the entries of each, and more.
    ;;> (hashmap<? comparator hashmap1 hashmap2 ...)
    ;;> Tells whether the next has all the entries of each, and more.
    (define-both (mapping<? hashmap<?) (who kind comparator first . rest)
      (chain who kind '< comparator (cons first rest)))

    ;;> (mapping>? comparator mapping1 mapping2 ...)
    ;;> Tells whether each has all the entries of the next, and more.
    ;;> (hashmap>? comparator hashmap1 hashmap2 ...)
    ;;> Tells whether each has all the entries of the next, and more.
    (define-both (mapping>? hashmap>?) (who kind comparator first . rest)
      (chain who kind '> comparator (cons first rest)))

    ;;> (mapping<=? comparator mapping1 mapping2 ...)
    ;;> Tells whether the next has all the entries of each.
    ;;> (hashmap<=? comparator hashmap1 hashmap2 ...)
    ;;> Tells whether the next has all the entries of each.
    (define-both (mapping<=? hashmap<=?) (who kind comparator first . rest)
      (chain who kind '<= comparator (cons first rest)))

    ;;> (mapping>=? comparator mapping1 mapping2 ...)
    ;;> Tells whether each has all the entries of the next.
    ;;> (hashmap>=? comparator hashmap1 hashmap2 ...)
    ;;> Tells whether each has all the entries of the next.
    (define-both (mapping>=? hashmap>=?) (who kind comparator first . rest)
      (chain who kind '>= comparator (cons first rest)))

    ;;; Set theory

    ;; These are for %combine to call with the two values of a key.
    (define (former a b) (list a))
    (define (neither a b) #f)

    ;;> (mapping-union mapping1 mapping2 ...)
    ;;> Returns a new mapping of the keys that any of them has, each with its first value.
    ;;> (hashmap-union hashmap1 hashmap2 ...)
    ;;> Returns a new hashmap of the keys that any of them has, each with its first value.
    ;;> (mapping-union! mapping1 mapping2 ...)
    ;;> Is like mapping-union, but changes the first mapping.
    ;;> (hashmap-union! hashmap1 hashmap2 ...)
    ;;> Is like hashmap-union, but changes the first hashmap.
    (define-both (mapping-union hashmap-union mapping-union! hashmap-union! first)
        (who kind first . rest)
      (%combine-all who kind #t #t former first rest))

    ;;> (mapping-intersection mapping1 mapping2 ...)
    ;;> Returns a new mapping of the entries of the first whose keys all the others have.
    ;;> (hashmap-intersection hashmap1 hashmap2 ...)
    ;;> Returns a new hashmap of the entries of the first whose keys all the others have.
    ;;> (mapping-intersection! mapping1 mapping2 ...)
    ;;> Is like mapping-intersection, but changes the first mapping.
    ;;> (hashmap-intersection! hashmap1 hashmap2 ...)
    ;;> Is like hashmap-intersection, but changes the first hashmap.
    (define-both (mapping-intersection hashmap-intersection mapping-intersection! hashmap-intersection! first)
        (who kind first . rest)
      (%combine-all who kind #f #f former first rest))

    ;;> (mapping-difference mapping1 mapping2 ...)
    ;;> Returns a new mapping of the entries of the first whose keys all the others lack.
    ;;> (hashmap-difference hashmap1 hashmap2 ...)
    ;;> Returns a new hashmap of the entries of the first whose keys all the others lack.
    ;;> (mapping-difference! mapping1 mapping2 ...)
    ;;> Is like mapping-difference, but changes the first mapping.
    ;;> (hashmap-difference! hashmap1 hashmap2 ...)
    ;;> Is like hashmap-difference, but changes the first hashmap.
    (define-both (mapping-difference hashmap-difference mapping-difference! hashmap-difference! first)
        (who kind first . rest)
      (%combine-all who kind #t #f neither first rest))

    ;;> (mapping-xor mapping1 mapping2)
    ;;> Returns a new mapping of the entries whose keys one has and the other lacks.
    ;;> (hashmap-xor hashmap1 hashmap2)
    ;;> Returns a new hashmap of the entries whose keys one has and the other lacks.
    ;;> (mapping-xor! mapping1 mapping2)
    ;;> Is like mapping-xor, but changes the first mapping.
    ;;> (hashmap-xor! hashmap1 hashmap2)
    ;;> Is like hashmap-xor, but changes the first hashmap.
    (define-both (mapping-xor hashmap-xor mapping-xor! hashmap-xor! a) (who kind a b)
      (%combine-all who kind #t #t neither a (list b)))

    ;;; Comparators

    (define (precedes? comparator a b)
      (let ((keys (%dictionary-comparator a)))
        (let loop ((a (%entries values a)) (b (%entries values b)))
          (cond ((null? b) #f)
                ((null? a) #t)
                ((not (=? keys (caar a) (caar b))) (<? keys (caar a) (caar b)))
                ((not (=? comparator (cdar a) (cdar b))) (<? comparator (cdar a) (cdar b)))
                (else (loop (cdr a) (cdr b)))))))

    ;;> (make-mapping-comparator comparator)
    ;;> Returns a comparator of mappings, which compares their values with comparator.
    ;;> (make-hashmap-comparator comparator)
    ;;> Returns a comparator of hashmaps, which compares their values with comparator.
    (define-both (make-mapping-comparator make-hashmap-comparator) (who kind comparator)
      (unless (comparator? comparator) (%wrong-type who 1 "a comparator" comparator))
      (let ((ordered? (eq? kind 'mapping))
            (hash-value (if (comparator-hashable? comparator)
                            (comparator-hash-function comparator)
                            (lambda (value) 0))))
        (make-comparator (if ordered? mapping? hashmap?)
                         (lambda (a b) ((if ordered? mapping=? hashmap=?) comparator a b))
                         (and ordered? (lambda (a b) (precedes? comparator a b)))
                         (lambda (dictionary) (%hash-entries hash-value dictionary)))))

    ;;> mapping-comparator
    ;;> Is a comparator of mappings, which compares their values with the default comparator.
    ;;> hashmap-comparator
    ;;> Is a comparator of hashmaps, which compares their values with the default comparator.
    (define mapping-comparator (make-mapping-comparator (make-default-comparator)))
    (define hashmap-comparator (make-hashmap-comparator (make-default-comparator)))

    (comparator-register-default! mapping-comparator)
    (comparator-register-default! hashmap-comparator)))
