;;; SRFI 125: intermediate hash tables. They are the tables of SRFI 69, and are all mutable.

(define-library (srfi 125)
  (export make-hash-table hash-table hash-table-unfold alist->hash-table
          hash-table? hash-table-contains? hash-table-exists? hash-table-empty? hash-table=?
          hash-table-mutable? hash-table-ref hash-table-ref/default
          hash-table-set! hash-table-delete! hash-table-intern!
          hash-table-update! hash-table-update!/default hash-table-pop! hash-table-clear!
          hash-table-size hash-table-keys hash-table-values hash-table-entries
          hash-table-find hash-table-count
          hash-table-map hash-table-for-each hash-table-walk hash-table-map! hash-table-map->list
          hash-table-fold hash-table-prune!
          hash-table-copy hash-table-empty-copy hash-table->alist
          hash-table-union! hash-table-merge! hash-table-intersection! hash-table-difference!
          hash-table-xor!
          hash string-hash string-ci-hash hash-by-identity
          hash-table-equivalence-function hash-table-hash-function)
  (import (scheme base) (scheme case-lambda) (scheme char) (srfi 1)
          (only (srfi 69) hash-table? hash-table-exists? hash-table-ref/default
                hash-table-update!/default hash-table-size hash-table-keys hash-table-values
                hash-table-walk hash-table->alist string-hash string-ci-hash hash-by-identity
                hash-table-equivalence-function hash-table-hash-function)
          (prefix (srfi 69) srfi-69:)
          (only (srfi 128) comparator? comparator-equality-predicate comparator-hash-function
                comparator-hashable? default-hash))
  (begin
    (define (check-table who position table)
      (%hash-table-check who position table))

    ;; Checks the arguments of a procedure that is called as (who proc table).
    (define (check-call who proc table)
      (%check-procedure who 1 proc)
      (check-table who 2 table))

    (define-syntax for-each-entry
      (syntax-rules ()
        ((_ (key value table) body ...)
         (%hash-table-loop (entry table) (result (if #f #f))
           (let ((key (car entry)) (value (cdr entry)))
             body ...
             result)))))

    (define (holds? who table key)
      (let ((absent (list 'absent)))
        (not (eq? absent (%hash-table-get who table key absent)))))

    ;; Removes the entry for key, and tells whether there was one.
    (define (remove-key! who table key)
      (and (holds? who table key)
           (begin (srfi-69:hash-table-delete! table key) #t)))

    ;; Stores each key with the value after it. The first key is the second argument.
    (define (store-all! who table keys-and-values)
      (when (odd? (length keys-and-values))
        (error (string-append (symbol->string who) ": no value for the key") (last keys-and-values)))
      (do ((rest keys-and-values (cddr rest))) ((null? rest))
        (%hash-table-put! who table (car rest) (cadr rest))))

    ;;; Constructors

    ;;> (hash obj [ignored])
    ;;> Is like default-hash.
    (define (hash object . ignored)
      (default-hash object))

    ;; Eva can hash for these without help.
    (define known-equivalences
      (list eq? eqv? equal? string=? string-ci=? = char=? char-ci=? symbol=? boolean=?))

    ;; default-hash is written in Scheme. The SRFI lets a faster function stand in for it.
    (define (create same? hasher options)
      (%hash-table-create same?
                          (if (and (memq hasher (list #f default-hash hash))
                                   (memq same? known-equivalences))
                              (%hash-table-default-hash same?)
                              hasher)
                          (or (memq 'weak-keys options) (memq 'ephemeral-keys options))))

    ;; The arguments start with a comparator, or with an equivalence and perhaps a hash function. The
    ;; first of them is at position.
    (define (make-table who position arguments)
      (let ((first (%option arguments equal?))
            (options (%later arguments)))
        (cond ((comparator? first)
               (let ((same? (comparator-equality-predicate first))
                     (hasher (and (comparator-hashable? first) (comparator-hash-function first))))
                 (unless (or hasher (memq same? known-equivalences))
                   (%wrong-type who position "a comparator with a hash function" first))
                 (create same? hasher options)))
              ((not (procedure? first))
               (%wrong-type who position "a comparator or a procedure" first))
              ((procedure? (%option options #f)) (create first (car options) (cdr options)))
              ((memq first known-equivalences) (create first #f options))
              (else (%wrong-type who position "followed by a hash function" first)))))

    ;;> (make-hash-table comparator option ...)
    ;;> Makes an empty table, with weak keys given weak-keys; the arguments of SRFI 69 work too.
    (define (make-hash-table . arguments)
      (make-table 'make-hash-table 1 arguments))

    ;;> (hash-table comparator [key value] ...)
    ;;> Makes a table of the keys, which must all differ, and their values.
    (define (hash-table comparator . keys-and-values)
      (let ((table (make-table 'hash-table 1 (list comparator))))
        (store-all! 'hash-table table keys-and-values)
        (when (< (* 2 (hash-table-size table)) (length keys-and-values))
          (error "hash-table: a key is given more than once in" keys-and-values))
        table))

    ;;> (hash-table-unfold stop? mapper successor seed comparator option ...)
    ;;> Makes a table of the key and value that mapper returns for each seed, until stop? holds.
    (define (hash-table-unfold stop? mapper successor seed comparator . options)
      (define (entry-for seed)
        (let ((results (call-with-values (lambda () (mapper seed)) list)))
          (unless (= (length results) 2)
            (%wrong-type 'hash-table-unfold 2 "a procedure that returns a key and a value" mapper))
          results))
      (%list-check-unfold 'hash-table-unfold stop? mapper successor)
      (let* ((empty (make-table 'hash-table-unfold 5 (cons comparator options)))
             (entries (unfold stop? entry-for successor seed))
             ;; A continuation that comes back into mapper must get a table of its own.
             (table (hash-table-empty-copy empty)))
        (store-all! 'hash-table-unfold table (concatenate entries))
        table))

    ;;> (alist->hash-table alist comparator option ...)
    ;;> Makes a table of the entries of alist, where the first entry for a key wins.
    (define (alist->hash-table alist . arguments)
      (%list-check-alist 'alist->hash-table 1 alist)
      (let ((table (make-table 'alist->hash-table 2 arguments)))
        (for-each (lambda (entry) (add-if-absent! 'alist->hash-table table (car entry) (cdr entry)))
                  alist)
        table))

    (define (add-if-absent! who table key value)
      (unless (holds? who table key)
        (%hash-table-put! who table key value)))

    ;;> (hash-table-copy table [mutable?])
    ;;> Makes a new table with the entries and properties of table; it is always mutable.
    (define hash-table-copy
      (case-lambda
        ((table) (srfi-69:hash-table-copy table))
        ((table mutable?) (srfi-69:hash-table-copy table))))

    ;;> (hash-table-empty-copy table)
    ;;> Makes an empty table with the properties of table.
    (define (hash-table-empty-copy table)
      (check-table 'hash-table-empty-copy 1 table)
      (%hash-table-create (hash-table-equivalence-function table)
                          (hash-table-hash-function table)
                          (%table-weak? table)))

    ;;; Predicates

    ;;> (hash-table-contains? table key)
    ;;> Tells whether table has an entry for key.
    (define (hash-table-contains? table key)
      (holds? 'hash-table-contains? table key))

    ;;> (hash-table-empty? table)
    ;;> Tells whether table has no entries.
    (define (hash-table-empty? table)
      (check-table 'hash-table-empty? 1 table)
      (= (hash-table-size table) 0))

    ;;> (hash-table-mutable? table)
    ;;> Tells whether table can be changed, as every table can.
    (define (hash-table-mutable? table)
      (check-table 'hash-table-mutable? 1 table)
      #t)

    ;;> (hash-table=? value-comparator table1 table2)
    ;;> Tells whether the tables have the same keys, with values that value-comparator finds the same.
    (define (hash-table=? comparator one other)
      (unless (comparator? comparator) (%wrong-type 'hash-table=? 1 "a comparator" comparator))
      (check-table 'hash-table=? 2 one)
      (check-table 'hash-table=? 3 other)
      (let ((same? (comparator-equality-predicate comparator))
            (absent (list 'absent)))
        (define (differs? key value)
          (let ((counterpart (%hash-table-get 'hash-table=? other key absent)))
            (or (eq? counterpart absent) (not (same? value counterpart)))))
        (and (= (hash-table-size one) (hash-table-size other))
             (not (first-result differs? one)))))

    ;;; Single entries

    ;; Does the work of (who table key [failure [success]]), where failure is at position.
    (define (look-up who position table key options)
      (check-table who 1 table)
      (%check-each %check-procedure who position options)
      (%check-no-more who (%later (%later options)))
      (let* ((absent (list 'absent))
             (value (%hash-table-get who table key absent)))
        (cond ((not (eq? value absent)) ((%option (%later options) values) value))
              ((pair? options) ((car options)))
              (else (%hash-table-missing who key)))))

    ;;> (hash-table-ref table key [failure [success]])
    ;;> Returns the value for key, through success; if there is none, calls failure or raises an error.
    (define hash-table-ref
      (case-lambda
        ((table key) (srfi-69:hash-table-ref table key))
        ((table key failure) (srfi-69:hash-table-ref table key failure))
        ((table key failure success) (look-up 'hash-table-ref 3 table key (list failure success)))))

    ;;> (hash-table-set! table [key value] ...)
    ;;> Makes each value the value for the key before it.
    (define hash-table-set!
      (case-lambda
        ((table key value) (%hash-table-put! 'hash-table-set! table key value))
        ((table . keys-and-values)
         (check-table 'hash-table-set! 1 table)
         (store-all! 'hash-table-set! table keys-and-values))))

    ;;> (hash-table-delete! table key ...)
    ;;> Removes the entries for the keys, and returns how many there were.
    (define (hash-table-delete! table . keys)
      (check-table 'hash-table-delete! 1 table)
      (count (lambda (key) (remove-key! 'hash-table-delete! table key)) keys))

    ;;> (hash-table-intern! table key failure)
    ;;> Returns the value for key; if there is none, stores and returns the result of failure.
    (define (hash-table-intern! table key failure)
      (check-table 'hash-table-intern! 1 table)
      (%check-procedure 'hash-table-intern! 3 failure)
      (%hash-table-get-or 'hash-table-intern! table key
                          (let ((value (failure)))
                            (%hash-table-put! 'hash-table-intern! table key value)
                            value)))

    ;;> (hash-table-update! table key proc [failure [success]])
    ;;> Replaces the value for key, found as by hash-table-ref, with the result of proc on it.
    (define (hash-table-update! table key proc . options)
      (check-table 'hash-table-update! 1 table)
      (%check-procedure 'hash-table-update! 3 proc)
      (let ((value (proc (look-up 'hash-table-update! 4 table key options))))
        (%hash-table-put! 'hash-table-update! table key value)))

    ;;> (hash-table-pop! table)
    ;;> Removes some entry from table, and returns its key and its value.
    (define (hash-table-pop! table)
      (check-table 'hash-table-pop! 1 table)
      (let retry ()
        (when (hash-table-empty? table)
          (%wrong-type 'hash-table-pop! 1 "a hash table that is not empty" table))
        (let ((entry (%table-pop! table)))
          (if entry (values (car entry) (cdr entry)) (retry)))))

    ;;; Whole tables

    ;;> (hash-table-clear! table)
    ;;> Removes every entry from table.
    (define (hash-table-clear! table)
      (check-table 'hash-table-clear! 1 table)
      (do () ((= (%table-count table) 0))
        (%table-pop! table)))

    ;;> (hash-table-entries table)
    ;;> Returns a list of the keys of table, and a list of their values in the same order.
    (define (hash-table-entries table)
      (let ((entries (%hash-table-list 'hash-table-entries 1 table values)))
        (values (%list-cars entries) (%list-cdrs entries))))

    ;; Returns the first true result of (proc key value), or #f.
    (define (first-result proc table)
      (let ((snapshot (%table-snapshot table)))
        (let loop ((index 0))
          (and (< index (%table-count snapshot))
               (let ((entry (%table-entry snapshot index)))
                 (or (and entry (proc (car entry) (cdr entry)))
                     (loop (+ index 1))))))))

    ;;> (hash-table-find proc table failure)
    ;;> Returns the first true result of (proc key value), or else the result of failure.
    (define (hash-table-find proc table failure)
      (check-call 'hash-table-find proc table)
      (%check-procedure 'hash-table-find 3 failure)
      (or (first-result proc table) (failure)))

    ;;> (hash-table-count pred table)
    ;;> Counts the entries for which (pred key value) holds.
    (define (hash-table-count pred table)
      (check-call 'hash-table-count pred table)
      (%hash-table-loop (entry table) (total 0)
        (if (pred (car entry) (cdr entry)) (+ total 1) total)))

    (define (map-entries proc table)
      (reverse (%hash-table-loop (entry table) (results '())
                 (cons (proc (car entry) (cdr entry)) results))))

    ;; The result is made last, so that a continuation which comes back into proc gets its own.
    (define (map-values proc table model)
      (let* ((entries (map-entries (lambda (key value) (list key (proc value))) table))
             (result (hash-table-empty-copy model)))
        (store-all! 'hash-table-map result (concatenate entries))
        result))

    ;;> (hash-table-map proc [comparator] table)
    ;;> Makes a table that has (proc value) for each value of table.
    (define hash-table-map
      (case-lambda
        ((proc table)
         (check-call 'hash-table-map proc table)
         (map-values proc table table))
        ((proc comparator table)
         (%check-procedure 'hash-table-map 1 proc)
         (check-table 'hash-table-map 3 table)
         (map-values proc table (make-table 'hash-table-map 2 (list comparator))))))

    ;;> (hash-table-for-each proc table)
    ;;> Calls (proc key value) on each entry; the two arguments may also be exchanged.
    (define (hash-table-for-each proc table)
      (cond ((hash-table? proc)
             (%check-procedure 'hash-table-for-each 2 table)
             (hash-table-walk proc table))
            (else (check-call 'hash-table-for-each proc table)
                  (hash-table-walk table proc))))

    ;;> (hash-table-map! proc table)
    ;;> Replaces each value with the result of (proc key value).
    (define (hash-table-map! proc table)
      (check-call 'hash-table-map! proc table)
      (for-each-entry (key value table)
        (let ((result (proc key value)))
          (%hash-table-put! 'hash-table-map! table key result))))

    ;;> (hash-table-map->list proc table)
    ;;> Lists the results of (proc key value) on the entries.
    (define (hash-table-map->list proc table)
      (check-call 'hash-table-map->list proc table)
      (map-entries proc table))

    ;;> (hash-table-fold kons knil table)
    ;;> Combines the entries by calling (kons key value state); the table may also come first.
    (define (hash-table-fold first second third)
      (cond ((hash-table? first) (srfi-69:hash-table-fold first second third))
            (else (%check-procedure 'hash-table-fold 1 first)
                  (check-table 'hash-table-fold 3 third)
                  (srfi-69:hash-table-fold third first second))))

    (define (prune! who pred table)
      (for-each-entry (key value table)
        (when (pred key value) (remove-key! who table key))))

    ;;> (hash-table-prune! pred table)
    ;;> Removes the entries for which (pred key value) holds.
    (define (hash-table-prune! pred table)
      (check-call 'hash-table-prune! pred table)
      (prune! 'hash-table-prune! pred table))

    ;;; Tables as sets

    (define (check-tables who table other)
      (check-table who 1 table)
      (check-table who 2 other))

    (define (unite! who table other)
      (check-tables who table other)
      (for-each-entry (key value other) (add-if-absent! who table key value))
      table)

    ;;> (hash-table-union! table other)
    ;;> Adds to table the entries of other whose keys it lacks, and returns table.
    (define (hash-table-union! table other)
      (unite! 'hash-table-union! table other))

    ;;> (hash-table-merge! table other)
    ;;> Is like hash-table-union!.
    (define (hash-table-merge! table other)
      (unite! 'hash-table-merge! table other))

    ;;> (hash-table-intersection! table other)
    ;;> Removes from table the entries whose keys other lacks, and returns table.
    (define (hash-table-intersection! table other)
      (let ((who 'hash-table-intersection!))
        (check-tables who table other)
        (prune! who (lambda (key value) (not (holds? who other key))) table)
        table))

    ;;> (hash-table-difference! table other)
    ;;> Removes from table the entries whose keys other has, and returns table.
    (define (hash-table-difference! table other)
      (let ((who 'hash-table-difference!))
        (check-tables who table other)
        (prune! who (lambda (key value) (holds? who other key)) table)
        table))

    ;;> (hash-table-xor! table other)
    ;;> Leaves in table the entries whose keys just one of the tables has, and returns table.
    (define (hash-table-xor! table other)
      (check-tables 'hash-table-xor! table other)
      (for-each-entry (key value other)
        (unless (remove-key! 'hash-table-xor! table key)
          (%hash-table-put! 'hash-table-xor! table key value)))
      table)))
