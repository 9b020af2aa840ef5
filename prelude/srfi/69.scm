;;; SRFI 69: hash tables.
;;;
;;; A table is native if it has eq?, eqv?, equal? or string=? and one of Eva's own hash functions:
;;; builtins then do all of the work. Any other table is custom. This file calls its hash function,
;;; and picks the equivalent key among those that are stored with the same hash code.

;;; Custom tables

(define (%hash-table-code who table key)
  (%hash-table-check who 1 table)
  (let* ((hasher (hash-table-hash-function table))
         ;; The bound is a prime, and is small enough that the user's arithmetic stays in fixnums.
         (code (if (%accepts? hasher 1) (hasher key) (hasher key 2147483647))))
    (if (exact-integer? code)
        code
        (%wrong-type who 1 "a table whose hash function returns exact integers" code))))

;; Returns a pair whose car is the stored key that is equivalent to key, or #f if there is none.
(define (%hash-table-stored table code key)
  (let ((same? (hash-table-equivalence-function table)))
    (let loop ((rest (%table-coded-keys table code)))
      (cond ((null? rest) #f)
            ((same? key (car rest)) rest)
            (else (loop (cdr rest)))))))

(define (%hash-table-custom-ref who table key default)
  (let* ((code (%hash-table-code who table key))
         (stored (%hash-table-stored table code key)))
    (if stored (%table-coded-ref table code (car stored) default) default)))

(define (%hash-table-custom-set! who table key value)
  (let* ((code (%hash-table-code who table key))
         (stored (%hash-table-stored table code key)))
    (%table-coded-set! table code (if stored (car stored) key) value)))

(define (%hash-table-custom-delete! who table key)
  (let* ((code (%hash-table-code who table key))
         (stored (%hash-table-stored table code key)))
    (when stored (%table-coded-delete! table code (car stored)))))

;;; Operations on both native and custom tables. They are macros so that a native table costs no
;;; extra call. If table is no table at all, they report it as the first argument of who.

(define-syntax %hash-table-check
  (syntax-rules ()
    ((_ who position table)
     (unless (hash-table? table) (%wrong-type who position "a hash table" table)))))

(define-syntax %hash-table-get
  (syntax-rules ()
    ((_ who table key default)
     ;; No program can reach this constant, so no table holds it.
     (let ((refusal '(refusal)) (t table) (k key) (d default))
       (let ((value (%table-ref t k d refusal)))
         (if (eq? value refusal) (%hash-table-custom-ref who t k d) value))))))

(define-syntax %hash-table-get-or
  (syntax-rules ()
    ((_ who table key otherwise)
     (let* ((absent '(absent))
            (value (%hash-table-get who table key absent)))
       (if (eq? value absent) otherwise value)))))

(define-syntax %hash-table-put!
  (syntax-rules ()
    ((_ who table key value)
     (let ((t table) (k key) (v value))
       (or (%table-set! t k v) (%hash-table-custom-set! who t k v))))))

(define (%hash-table-missing who key)
  (error (string-append (symbol->string who) ": key not found:") key))

;; Evaluates next for each entry that table has now, with entry bound to a new pair of its key and
;; value, and state to the last result. The snapshot stays the same whatever next does to the table.
(define-syntax %hash-table-loop
  (syntax-rules ()
    ((_ (entry table) (state initial) next)
     (let* ((snapshot (%table-snapshot table))
            (count (%table-count snapshot)))
       (let loop ((index 0) (state initial))
         (if (= index count)
             state
             (let ((entry (%table-entry snapshot index)))
               (loop (+ index 1) (if entry next state)))))))))

;; Lists the result of part on each entry of table, as a new pair. Since part is no procedure of the
;; user's, the table can change meanwhile only by losing weak entries.
(define (%hash-table-list who position table part)
  (%hash-table-check who position table)
  (let ((source (if (%table-weak? table) (%table-snapshot table) table)))
    (do ((index (- (%table-count source) 1) (- index 1))
         (parts '() (let ((entry (%table-entry source index)))
                      (if entry (cons (part entry) parts) parts))))
        ((< index 0) parts))))

;; Lists (code key . value) for each entry of a custom table, in order. A restored session needs it,
;; as a file holds no hash codes.
(define (%hash-table-coded-entries table)
  (reverse
   (%hash-table-loop (entry table) (entries '())
     (cons (cons (%hash-table-code 'hash table (car entry)) entry) entries))))

;;; Constructors

(define (%hash-table-default-hash same?)
  (cond ((eq? same? eq?) hash-by-identity)
        ((eq? same? string=?) string-hash)
        ((eq? same? string-ci=?) string-ci-hash)
        ((eq? same? =) %number-hash)
        ((eq? same? char-ci=?) %char-ci-hash)
        (else hash)))

(define (%hash-table-create same? hasher weak?)
  (%make-table (cond ((not (or (eq? hasher hash)
                               (eq? hasher hash-by-identity)
                               (eq? hasher string-hash)
                               (eq? hasher string-ci-hash)))
                      'custom)
                     ((or (eq? same? equal?) (eq? same? string=?)) 'equal)
                     ((or (eq? same? eqv?) (eq? same? eq?)) 'eqv)
                     (else 'custom))
               same?
               hasher
               weak?))

;; The options are the optional arguments of make-hash-table; the first is at position.
(define (%hash-table-make who position options)
  (let* ((same? (if (pair? options) (car options) equal?))
         (hasher (if (and (pair? options) (pair? (cdr options)))
                     (cadr options)
                     (%hash-table-default-hash same?))))
    (%check-procedure who position same?)
    (%check-procedure who (+ position 1) hasher)
    (%hash-table-create same? hasher #f)))

;;> (make-hash-table [same? [hash]])
;;> Makes an empty table whose keys are compared with same? (default equal?).
(define (make-hash-table . options)
  (%hash-table-make 'make-hash-table 1 options))

;;> (make-key-weak-eqv-hash-table [size])
;;> Makes an empty eqv? table that drops an entry once nothing else keeps its key alive.
(define make-key-weak-eqv-hash-table
  (case-lambda
    (() (%hash-table-create eqv? hash-by-identity #t))
    ((size)
     (%check-index 'make-key-weak-eqv-hash-table 1 size)
     (make-key-weak-eqv-hash-table))))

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
     (%hash-table-get-or 'hash-table-ref table key (%hash-table-missing 'hash-table-ref key)))
    ((table key fail)
     (unless (procedure? fail)
       (%hash-table-check 'hash-table-ref 1 table)
       (%check-procedure 'hash-table-ref 3 fail))
     (%hash-table-get-or 'hash-table-ref table key (fail)))))

;;> (hash-table-ref/default table key default)
;;> Returns the value for key, or default if there is none.
(define (hash-table-ref/default table key default)
  (%hash-table-get 'hash-table-ref/default table key default))

;;> (hash-table-set! table key value)
;;> Makes value the value for key.
(define (hash-table-set! table key value)
  (%hash-table-put! 'hash-table-set! table key value))

;;> (hash-table-delete! table key)
;;> Removes the entry for key, if there is one.
(define (hash-table-delete! table key)
  (or (%table-delete! table key)
      (%hash-table-custom-delete! 'hash-table-delete! table key)))

;;> (hash-table-exists? table key)
;;> Tells whether table has an entry for key.
(define (hash-table-exists? table key)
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
  (%table-count table))

;;> (hash-table-keys table)
;;> Lists the keys of table in no particular order.
(define (hash-table-keys table)
  (%hash-table-list 'hash-table-keys 1 table car))

;;> (hash-table-values table)
;;> Lists the values of table in no particular order.
(define (hash-table-values table)
  (%hash-table-list 'hash-table-values 1 table cdr))

;;> (hash-table-walk table proc)
;;> Calls (proc key value) on each entry that table has when the walk begins.
(define (hash-table-walk table proc)
  (%hash-table-check 'hash-table-walk 1 table)
  (%check-procedure 'hash-table-walk 2 proc)
  (%hash-table-loop (entry table) (result (if #f #f))
    (begin (proc (car entry) (cdr entry)) result)))

;;> (hash-table-fold table kons knil)
;;> Combines the entries of table by calling (kons key value state).
(define (hash-table-fold table kons knil)
  (%hash-table-check 'hash-table-fold 1 table)
  (%check-procedure 'hash-table-fold 2 kons)
  (%hash-table-loop (entry table) (state knil)
    (kons (car entry) (cdr entry) state)))

;;> (hash-table->alist table)
;;> Lists the entries of table as new pairs of key and value.
(define (hash-table->alist table)
  (%hash-table-list 'hash-table->alist 1 table (lambda (entry) entry)))

;;> (hash-table-copy table)
;;> Makes a new table with the entries, equivalence and hash function of table.
(define (hash-table-copy table)
  (%hash-table-check 'hash-table-copy 1 table)
  (%table-copy table))

;;> (hash-table-merge! table other)
;;> Stores every entry of other in table, and returns table.
(define (hash-table-merge! table other)
  (%hash-table-check 'hash-table-merge! 1 table)
  (%hash-table-check 'hash-table-merge! 2 other)
  (%hash-table-loop (entry other) (result table)
    (begin (%hash-table-put! 'hash-table-merge! table (car entry) (cdr entry)) result)))
