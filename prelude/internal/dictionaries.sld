;;; The one structure behind the sets and bags of SRFI 113 and the mappings and hashmaps of SRFI 146.
;;;
;;; A dictionary has entries, which are pairs of a key and a value, in a tree of internal/trees.scm.
;;; The tree is ordered by the keys, or else by their hash codes, and each of its data lists the
;;; entries that have one place in that order. A changed dictionary shares most of its tree with the
;;; old one. A procedure whose name ends in ! computes a new dictionary, and then %become! copies that
;;; into its argument.

(define-library (eva internal dictionaries)
  (export %dictionary? %check-dictionary %empty-dictionary %dictionary-comparator %dictionary-size
          %dictionary-tree %dictionary-with-tree %dictionary-copy %become!
          %entry %with-entry %without-key %fold-entries %find-entry %entries %filter-entries
          %combine %combine-all %disjoint? %chain-dictionaries %within? %hash-entries
          %define-operation)
  (import (scheme base) (scheme char) (srfi 1) (srfi 128) (only (srfi 69) hash-by-identity))
  (begin
    (define-record-type <collection>
      (make-dictionary kind size tree comparator stamp)
      dictionary?
      ;; This is set, bag, mapping or hashmap.
      (kind kind-of)
      (size %dictionary-size set-size!)
      (tree stored-tree set-tree!)
      (comparator %dictionary-comparator)
      ;; This is #f if the tree is ordered by the keys. Hash codes may depend on addresses, which differ
      ;; in a restored session, so the comparator's own code tells whether the others still hold.
      (stamp stamp-of set-stamp!))

    (define (%dictionary? kind object)
      (and (dictionary? object) (eq? (kind-of object) kind)))

    (define (%check-dictionary who position kind object)
      (if (%dictionary? kind object)
          object
          (%wrong-type who position (string-append "a " (symbol->string kind)) object)))

    (define (hasher-of comparator)
      (let ((same? (comparator-equality-predicate comparator)))
        (cond ((comparator-hashable? comparator) (comparator-hash-function comparator))
              ((memq same? (list eq? eqv? equal? string=? string-ci=?)) (%hash-table-default-hash same?))
              (else #f))))

    (define (%empty-dictionary who position kind comparator)
      (unless (comparator? comparator) (%wrong-type who position "a comparator" comparator))
      (let ((hashed? (and (not (eq? kind 'mapping)) (hasher-of comparator))))
        (unless (or hashed? (comparator-ordered? comparator))
          (%wrong-type who position
                       (if (eq? kind 'mapping) "a comparator with an ordering" "a comparator with a hash function")
                       comparator))
        (make-dictionary kind 0 #f comparator (and hashed? (hash-by-identity comparator)))))

    (define (like model size tree)
      (let ((comparator (%dictionary-comparator model)))
        (make-dictionary (kind-of model) size tree comparator
                         (and (stamp-of model) (hash-by-identity comparator)))))

    ;; Returns a dictionary like model, which must be ordered by its keys.
    (define (%dictionary-with-tree model tree)
      (like model (- (%tree-weight tree) 1) tree))

    (define (%dictionary-copy dictionary)
      (like dictionary (%dictionary-size dictionary) (%dictionary-tree dictionary)))

    (define (%become! target source)
      (set-size! target (%dictionary-size source))
      (set-tree! target (stored-tree source))
      (set-stamp! target (stamp-of source))
      target)

    (define (%dictionary-tree dictionary)
      (let ((stamp (stamp-of dictionary)))
        (when (and stamp (not (eq? stamp (hash-by-identity (%dictionary-comparator dictionary)))))
          (%become! dictionary (copied-into dictionary dictionary)))
        (stored-tree dictionary)))

    ;; Returns a dictionary like model, with the entries of source.
    (define (copied-into model source)
      (%fold-entries (lambda (entry result) (store result (car entry) entry)) (like model 0 #f) source))

    ;;; Single entries

    ;; Binds less? and place to the ordering of the tree and the place of key in it, and entries to
    ;; the entries that are there.
    (define-syntax at-key
      (syntax-rules ()
        ((_ (dictionary key) (less? place entries) body ...)
         (let* ((comparator (%dictionary-comparator dictionary))
                (less? (and (not (stamp-of dictionary)) (comparator-ordering-predicate comparator)))
                (place (if less? key ((hasher-of comparator) key)))
                (entries (%tree-ref (%dictionary-tree dictionary) less? place '())))
           body ...))))

    (define (among entries dictionary key)
      (cond ((null? entries) #f)
            ((or (not (stamp-of dictionary)) (=? (%dictionary-comparator dictionary) key (caar entries)))
             (car entries))
            (else (among (cdr entries) dictionary key))))

    (define (accepts? dictionary key)
      (comparator-test-type (%dictionary-comparator dictionary) key))

    ;; Returns the entry for key, or #f.
    (define (%entry dictionary key)
      (and (accepts? dictionary key)
           (at-key (dictionary key) (less? place entries)
             (among entries dictionary key))))

    ;; Returns a new dictionary in which key has entry, or has none if that is #f.
    (define (store dictionary key entry)
      (at-key (dictionary key) (less? place entries)
        (let* ((old (among entries dictionary key))
               (others (if old (delete old entries eq?) entries)))
          (like dictionary
                (+ (%dictionary-size dictionary) (if entry 1 0) (if old -1 0))
                (%tree-set (stored-tree dictionary) less? place (if entry (cons entry others) others))))))

    (define (%with-entry who dictionary key value)
      (unless (accepts? dictionary key)
        (error (string-append (symbol->string who) ": the comparator does not accept") key))
      (store dictionary key (cons key value)))

    (define (%without-key dictionary key)
      (if (accepts? dictionary key) (store dictionary key #f) dictionary))

    ;;; All entries

    (define (%fold-entries kons state dictionary)
      (%tree-fold (lambda (entries state)
                    (if (null? (cdr entries)) (kons (car entries) state) (fold kons state entries)))
                  state
                  (stored-tree dictionary)))

    (define (%find-entry wanted? dictionary)
      (%tree-any (lambda (entries) (find wanted? entries)) (stored-tree dictionary)))

    ;; Lists the result of part on each entry.
    (define (%entries part dictionary)
      (reverse (%fold-entries (lambda (entry parts) (cons (part entry) parts)) '() dictionary)))

    (define (%filter-entries keep? dictionary)
      (%fold-entries (lambda (entry result) (if (keep? entry) result (store result (car entry) #f)))
                     dictionary
                     dictionary))

    ;; Returns a code that does not depend on the order of the entries.
    (define (%hash-entries hash-value dictionary)
      (let ((hash-key (or (hasher-of (%dictionary-comparator dictionary)) (lambda (key) 0))))
        (%fold-entries (lambda (entry code)
                         (modulo (+ code (%mix-hash (hash-key (car entry)) (hash-value (cdr entry))))
                                 (hash-bound)))
                       0
                       dictionary)))

    ;;; Two dictionaries

    ;; Returns other, or a copy of it that has the comparator of model.
    (define (conformed who model other)
      (if (eq? (%dictionary-comparator model) (%dictionary-comparator other))
          other
          (%fold-entries (lambda (entry result) (%with-entry who result (car entry) (cdr entry)))
                         (like model 0 #f)
                         other)))

    ;; Merges a and b, in time that depends on the smaller one. The flags tell whether to keep the
    ;; entries that only a has, and only b. For a shared key, (both a-value b-value) returns a list of
    ;; the new value, or else #f.
    (define (%combine who keep-a? keep-b? both a b)
      (let* ((b (conformed who a b))
             (a-small? (< (%dictionary-size a) (%dictionary-size b)))
             (large (if a-small? b a)))
        (define (shared in-a in-b)
          (let ((value (both (cdr in-a) (cdr in-b))))
            (and value (cons (car in-a) (car value)))))
        (%fold-entries (lambda (entry result)
                         (let ((other (%entry large (car entry))))
                           (cond (other (store result (car entry)
                                               (if a-small? (shared entry other) (shared other entry))))
                                 ((if a-small? keep-a? keep-b?) (store result (car entry) entry))
                                 (else result))))
                       (if (if a-small? keep-b? keep-a?) large (like a 0 #f))
                       (if a-small? a b))))

    (define (check-all who position kind dictionaries)
      (%check-each (lambda (who position object) (%check-dictionary who position kind object))
                   who position dictionaries))

    (define (%combine-all who kind keep-a? keep-b? both first rest)
      (check-all who 1 kind (cons first rest))
      (fold (lambda (next result) (%combine who keep-a? keep-b? both result next)) first rest))

    (define (%disjoint? who kind a b)
      (check-all who 1 kind (list a b))
      (let ((a-small? (< (%dictionary-size a) (%dictionary-size b))))
        (not (%find-entry (lambda (entry) (%entry (if a-small? b a) (car entry))) (if a-small? a b)))))

    ;; Tells whether b has every key of a, with a value for which (fits? a-value b-value) holds.
    (define (%within? fits? a b)
      (and (<= (%dictionary-size a) (%dictionary-size b))
           (not (%find-entry (lambda (entry)
                               (let ((other (%entry b (car entry))))
                                 (not (and other (fits? (cdr entry) (cdr other))))))
                             a))))

    ;; Tells whether each dictionary is in the relation, which is =, <, >, <= or >=, to the next.
    (define (%chain-dictionaries who position kind relation fits? dictionaries)
      (define (at-most? a b) (%within? fits? a b))
      (check-all who position kind dictionaries)
      (%list-chain? (lambda (a b)
                      (case relation
                        ((=) (and (at-most? a b) (at-most? b a)))
                        ((<) (and (at-most? a b) (not (at-most? b a))))
                        ((>) (and (at-most? b a) (not (at-most? a b))))
                        ((<=) (at-most? a b))
                        (else (at-most? b a))))
                    dictionaries))

    ;;; Defining the procedures

    ;; Defines a procedure for each of two kinds, from one body in which who is its name and kind is
    ;; its kind. Given four names and a target, the body returns a dictionary:
    ;; the first two procedures return a dictionary of their own, and the last two change target.
    (define-syntax %define-operation
      (syntax-rules ()
        ((_ (kind1 kind2) (name1 name2) (who kind . formals) body ...)
         (define-entries formals (who kind) (begin body ...)
           ((name1 kind1 (as-is)) (name2 kind2 (as-is)))))
        ((_ (kind1 kind2) (name1 name2 name3 name4 target) (who kind . formals) body ...)
         (define-entries formals (who kind) (begin body ...)
           ((name1 kind1 (%dictionary-copy)) (name2 kind2 (%dictionary-copy))
            (name3 kind1 (%become! target)) (name4 kind2 (%become! target)))))))

    (define-syntax as-is
      (syntax-rules ()
        ((_ expression) expression)))

    (define-syntax define-entries
      (syntax-rules ()
        ((_ (parameter ...) (who kind) body ((name own-kind (finish ...)) ...))
         (begin (define (shared who kind parameter ...) body)
                (define (name parameter ...) (finish ... (shared 'name 'own-kind parameter ...)))
                ...))
        ((_ (parameter ... . rest) (who kind) body ((name own-kind (finish ...)) ...))
         (begin (define (shared who kind parameter ... rest) body)
                (define (name parameter ... . rest) (finish ... (shared 'name 'own-kind parameter ... rest)))
                ...))))))
