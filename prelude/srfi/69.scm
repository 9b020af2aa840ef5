;;; SRFI 69: hash tables.
;;;
;;; A table whose equivalence is eq?, eqv?, equal? or string=? is entirely native. Any other is
;;; custom: a native table from hash values to buckets. A bucket is an association list that is
;;; never mutated, so copies of a table can share it.

;;; Custom tables

(define (%hash-table-code who table key)
  (let* ((hasher (hash-table-hash-function table))
         ;; The bound is a prime, and is small enough that the user's arithmetic stays in fixnums.
         (code (if (%accepts? hasher 1) (hasher key) (hasher key 2147483647))))
    (if (exact-integer? code)
        code
        (%wrong-type who 1 "a table whose hash function returns exact integers" code))))

(define (%hash-table-entry table key bucket)
  (let ((same? (hash-table-equivalence-function table)))
    (let loop ((rest bucket))
      (cond ((null? rest) #f)
            ((same? key (caar rest)) (car rest))
            (else (loop (cdr rest)))))))

(define (%hash-table-without entry bucket)
  (%list-while ((rest bucket (cdr rest)))
    (not (eq? entry (car rest)))
    (car rest)
    (cdr rest)))

;; Replaces the bucket for the hash value code. The change in size is counted from the bucket that
;; is stored at this moment, because the user's equivalence may have changed the table.
(define (%hash-table-replace-bucket! table code bucket)
  (let ((growth (- (length bucket) (length (%table-ref table code '())))))
    (if (null? bucket)
        (%table-delete! table code)
        (%table-set! table code bucket))
    (%table-custom-size-set! table (+ (%table-custom-size table) growth))))

(define (%hash-table-custom-ref who table key default)
  (let* ((bucket (%table-ref table (%hash-table-code who table key) '()))
         (entry (%hash-table-entry table key bucket)))
    (if entry (cdr entry) default)))

(define (%hash-table-custom-set! who table key value)
  (let* ((code (%hash-table-code who table key))
         (bucket (%table-ref table code '()))
         (entry (%hash-table-entry table key bucket)))
    (%hash-table-replace-bucket!
     table
     code
     (if entry
         (alist-cons (car entry) value (%hash-table-without entry bucket))
         (alist-cons key value bucket)))))

(define (%hash-table-custom-delete! who table key)
  (let* ((code (%hash-table-code who table key))
         (bucket (%table-ref table code '()))
         (entry (%hash-table-entry table key bucket)))
    (when entry
      (%hash-table-replace-bucket! table code (%hash-table-without entry bucket)))))

;;; Operations on both native and custom tables. They are macros so that a native table costs no
;;; extra call.

(define-syntax %hash-table-check
  (syntax-rules ()
    ((_ who position table)
     (unless (hash-table? table) (%wrong-type who position "a hash table" table)))))

(define-syntax %hash-table-get
  (syntax-rules ()
    ((_ who table key default)
     (if (%table-custom? table)
         (%hash-table-custom-ref who table key default)
         (%table-ref table key default)))))

(define-syntax %hash-table-get-or
  (syntax-rules ()
    ((_ who table key otherwise)
     ;; No program can reach this constant, so no table holds it.
     (let* ((absent '(absent))
            (value (%hash-table-get who table key absent)))
       (if (eq? value absent) otherwise value)))))

(define-syntax %hash-table-put!
  (syntax-rules ()
    ((_ who table key value)
     (if (%table-custom? table)
         (%hash-table-custom-set! who table key value)
         (%table-set! table key value)))))

(define (%hash-table-missing who key)
  (error (string-append (symbol->string who) ": key not found:") key))

;; Returns a copy of the entries, so that the caller may change the table while walking them.
(define (%hash-table-entries who position table)
  (%hash-table-check who position table)
  (if (%table-custom? table)
      (append-map (lambda (slot) (alist-copy (cdr slot))) (%table->alist table))
      (%table->alist table)))

;;; Constructors

;; The options are the optional arguments of make-hash-table; the first is at position.
(define (%hash-table-make who position options)
  (let* ((same? (if (pair? options) (car options) equal?))
         (hasher (cond ((and (pair? options) (pair? (cdr options))) (cadr options))
                       ((eq? same? eq?) hash-by-identity)
                       ((eq? same? string=?) string-hash)
                       ((eq? same? string-ci=?) string-ci-hash)
                       (else hash))))
    (%check-procedure who position same?)
    (%check-procedure who (+ position 1) hasher)
    (%make-table (cond ((or (eq? same? equal?) (eq? same? string=?)) 'equal)
                       ((or (eq? same? eqv?) (eq? same? eq?)) 'eqv)
                       (else 'custom))
                 same?
                 hasher)))

;;> (make-hash-table [same? [hash]])
;;> Makes an empty table whose keys are compared with same? (default equal?).
(define (make-hash-table . options)
  (%hash-table-make 'make-hash-table 1 options))

;;> (alist->hash-table alist [same? [hash]])
;;> Makes a table of the entries of alist, where the first entry for a key wins.
(define (alist->hash-table alist . options)
  (%list-check-alist 'alist->hash-table 1 alist)
  (let ((table (%hash-table-make 'alist->hash-table 2 options)))
    (for-each (lambda (entry)
                (let ((key (car entry)))
                  (%hash-table-get-or 'alist->hash-table table key
                                      (%hash-table-put! 'alist->hash-table table key (cdr entry)))))
              alist)
    table))

;;; Single entries

;;> (hash-table-ref table key [fail])
;;> Returns the value for key; if there is none, calls fail or raises an error.
(define hash-table-ref
  (case-lambda
    ((table key)
     (%hash-table-check 'hash-table-ref 1 table)
     (%hash-table-get-or 'hash-table-ref table key (%hash-table-missing 'hash-table-ref key)))
    ((table key fail)
     (%hash-table-check 'hash-table-ref 1 table)
     (unless (procedure? fail) (%check-procedure 'hash-table-ref 3 fail))
     (%hash-table-get-or 'hash-table-ref table key (fail)))))

;;> (hash-table-ref/default table key default)
;;> Returns the value for key, or default if there is none.
(define (hash-table-ref/default table key default)
  (%hash-table-check 'hash-table-ref/default 1 table)
  (%hash-table-get 'hash-table-ref/default table key default))

;;> (hash-table-set! table key value)
;;> Makes value the value for key.
(define (hash-table-set! table key value)
  (%hash-table-check 'hash-table-set! 1 table)
  (%hash-table-put! 'hash-table-set! table key value))

;;> (hash-table-delete! table key)
;;> Removes the entry for key, if there is one.
(define (hash-table-delete! table key)
  (%hash-table-check 'hash-table-delete! 1 table)
  (if (%table-custom? table)
      (%hash-table-custom-delete! 'hash-table-delete! table key)
      (%table-delete! table key)))

;;> (hash-table-exists? table key)
;;> Tells whether table has an entry for key.
(define (hash-table-exists? table key)
  (%hash-table-check 'hash-table-exists? 1 table)
  (let ((absent '(absent)))
    (not (eq? absent (%hash-table-get 'hash-table-exists? table key absent)))))

;;> (hash-table-update! table key proc [fail])
;;> Replaces the value for key, found as by hash-table-ref, with the result of proc on it.
(define hash-table-update!
  (case-lambda
    ((table key proc)
     (%hash-table-update! table key proc #f))
    ((table key proc fail)
     (unless (procedure? fail) (%check-procedure 'hash-table-update! 4 fail))
     (%hash-table-update! table key proc fail))))

(define (%hash-table-update! table key proc fail)
  (%hash-table-check 'hash-table-update! 1 table)
  (unless (procedure? proc) (%check-procedure 'hash-table-update! 3 proc))
  (let* ((old (%hash-table-get-or 'hash-table-update! table key
                                  (if fail (fail) (%hash-table-missing 'hash-table-update! key))))
         (new (proc old)))
    (%hash-table-put! 'hash-table-update! table key new)))

;;> (hash-table-update!/default table key proc default)
;;> Replaces the value for key, or default if there is none, with the result of proc on it.
(define (hash-table-update!/default table key proc default)
  (%hash-table-check 'hash-table-update!/default 1 table)
  (unless (procedure? proc) (%check-procedure 'hash-table-update!/default 3 proc))
  (let* ((old (%hash-table-get 'hash-table-update!/default table key default))
         (new (proc old)))
    (%hash-table-put! 'hash-table-update!/default table key new)))

;;; Whole tables

;;> (hash-table-size table)
;;> Returns the number of entries in table.
(define (hash-table-size table)
  (%hash-table-check 'hash-table-size 1 table)
  (if (%table-custom? table)
      (%table-custom-size table)
      (%table-count table)))

;;> (hash-table-keys table)
;;> Lists the keys of table in no particular order.
(define (hash-table-keys table)
  (%list-cars (%hash-table-entries 'hash-table-keys 1 table)))

;;> (hash-table-values table)
;;> Lists the values of table in no particular order.
(define (hash-table-values table)
  (%list-cdrs (%hash-table-entries 'hash-table-values 1 table)))

;;> (hash-table-walk table proc)
;;> Calls (proc key value) on each entry that table has when the walk begins.
(define (hash-table-walk table proc)
  (let ((entries (%hash-table-entries 'hash-table-walk 1 table)))
    (%check-procedure 'hash-table-walk 2 proc)
    (for-each (lambda (entry) (proc (car entry) (cdr entry))) entries)))

;;> (hash-table-fold table kons knil)
;;> Combines the entries of table by calling (kons key value state).
(define (hash-table-fold table kons knil)
  (let ((entries (%hash-table-entries 'hash-table-fold 1 table)))
    (%check-procedure 'hash-table-fold 2 kons)
    (fold (lambda (entry state) (kons (car entry) (cdr entry) state)) knil entries)))

;;> (hash-table->alist table)
;;> Lists the entries of table as new pairs of key and value.
(define (hash-table->alist table)
  (%hash-table-entries 'hash-table->alist 1 table))

;;> (hash-table-copy table)
;;> Makes a new table with the entries, equivalence and hash function of table.
(define (hash-table-copy table)
  (%hash-table-check 'hash-table-copy 1 table)
  (let ((copy (%table-copy table)))
    (when (%table-custom? table)
      (%table-custom-size-set! copy (%table-custom-size table)))
    copy))

;;> (hash-table-merge! table other)
;;> Stores every entry of other in table, and returns table.
(define (hash-table-merge! table other)
  (%hash-table-check 'hash-table-merge! 1 table)
  (for-each (lambda (entry) (%hash-table-put! 'hash-table-merge! table (car entry) (cdr entry)))
            (%hash-table-entries 'hash-table-merge! 2 other))
  table)
