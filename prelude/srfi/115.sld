;;; SRFI 115: regular expressions. The builtins compile a pattern and find its matches.
;;;
;;; A regexp holds nothing but its pattern, as plain data. What is compiled from that is a cache.

(define-library (srfi 115)
  (export regexp regexp? rx regexp->sre char-set->sre valid-sre?
          regexp-matches regexp-matches? regexp-search regexp-fold regexp-extract regexp-split
          regexp-partition regexp-replace regexp-replace-all
          regexp-match? regexp-match-count regexp-match-submatch regexp-match-submatch-start
          regexp-match-submatch-end regexp-match->list)
  (import (scheme base) (srfi 1) (only (srfi 14) char-set?) (srfi 69))
  (begin
    ;;> (regexp? obj)
    ;;> Tells whether obj is a regexp.
    (define-record-type <regexp>
      (make-regexp sre)
      regexp?
      (sre sre-of))

    ;;> (regexp-match? obj)
    ;;> Tells whether obj is a match.
    (define-record-type <regexp-match>
      (make-match bounds names string)
      regexp-match?
      ;; The start and the end of each submatch, from number 0 on.
      (bounds match-bounds)
      ;; The name or #f of each submatch, from number 1 on.
      (names match-names)
      (string match-string))

    (define (fail who message . irritants)
      (apply error (string-append (symbol->string who) ": " message) irritants))

    ;;; Patterns

    ;; SRFI 14 could only list the characters one by one, so this reads the set's own bounds.
    (define (set->sre set)
      (let ((bounds (vector->list (%field set 'bounds))))
        (cons '/ (map (lambda (code ends?) (integer->char (if ends? (- code 1) code)))
                      bounds
                      (circular-list #f #t)))))

    ;;> (char-set->sre char-set)
    ;;> Returns a pattern of ranges that matches a character of char-set.
    (define (char-set->sre set)
      (if (char-set? set) (set->sre set) (%wrong-type 'char-set->sre 1 "a character set" set)))

    (define most-nesting 250)

    ;; Returns a copy of sre that has only lists, strings and atoms, and that nobody else can change.
    (define (plain-copy who sre)
      (let copy ((part sre) (depth 0))
        (cond ((> depth most-nesting) (fail who "the pattern is nested more than 250 deep"))
              ((string? part) (string-copy part))
              ((list? part) (map (lambda (inner) (copy inner (+ depth 1))) part))
              ((regexp? part) (copy (sre-of part) depth))
              ((char-set? part) (set->sre part))
              (else part))))

    ;; A program is a pair of the compiled form and the names of the submatches. Each regexp keeps its
    ;; program alive. So do the patterns that were used last, which a loop may well use again.
    (define programs (%hash-table-create eqv? hash-by-identity #t))
    (define recent (make-hash-table equal?))
    (define most-recent 64)

    (define (program-of who pattern)
      (if (regexp? pattern)
          (or (hash-table-ref/default programs pattern #f)
              (let ((program (%regexp-compile who (sre-of pattern))))
                (hash-table-set! programs pattern program)
                program))
          (program-of who (or (hash-table-ref/default recent pattern #f) (remembered who pattern)))))

    (define (remembered who pattern)
      (let ((sre (plain-copy who pattern)))
        (or (hash-table-ref/default recent sre #f)
            (let ((new (make-regexp sre)))
              (program-of who new)
              (when (= (hash-table-size recent) most-recent) (set! recent (make-hash-table equal?)))
              (hash-table-set! recent sre new)
              new))))

    ;;> (regexp pattern)
    ;;> Compiles pattern, unless it is a regexp already.
    (define (regexp pattern)
      (if (regexp? pattern) pattern (remembered 'regexp pattern)))

    ;;> (rx sre ...)
    ;;> Compiles the sequence of the patterns, which are quasiquoted.
    (define-syntax rx
      (syntax-rules ()
        ((_ sre ...) (regexp `(: sre ...)))))

    ;;> (regexp->sre regexp)
    ;;> Returns the pattern of regexp.
    (define (regexp->sre pattern)
      (plain-copy 'regexp->sre (if (regexp? pattern) pattern (remembered 'regexp->sre pattern))))

    ;;> (valid-sre? obj)
    ;;> Tells whether regexp accepts obj.
    (define (valid-sre? object)
      (guard (problem ((error-object? problem) #f))
        (regexp? (regexp object))))

    ;;; Matching

    ;; Binds start and end to the optional bounds of text, the argument at position. An end of #f
    ;; is the end of the text.
    (define-syntax with-bounds
      (syntax-rules ()
        ((_ (start end) (who position text range) body ...)
         (let* ((size (%string-size who position text))
                (start (%option range 0))
                (end (or (%option (%later range) #f) size)))
           (unless (null? range)
             (%check-no-more who (%later (cdr range)))
             (%check-range who start end size))
           body ...))))

    ;; Looks for count matches as %regexp-find does, where count is 1 or #f.
    (define (one-match who pattern text range count)
      (let ((program (program-of who pattern)))
        (with-bounds (start end) (who 2 text range)
          (let ((bounds (%regexp-find who (car program) text start end count)))
            (and bounds (make-match bounds (cdr program) text))))))

    ;;> (regexp-matches pattern string [start [end]])
    ;;> Returns a match of pattern with all of string, or #f.
    (define (regexp-matches pattern text . range)
      (one-match 'regexp-matches pattern text range #f))

    ;;> (regexp-matches? pattern string [start [end]])
    ;;> Tells whether pattern matches all of string.
    (define (regexp-matches? pattern text . range)
      (and (one-match 'regexp-matches? pattern text range #f) #t))

    ;;> (regexp-search pattern string [start [end]])
    ;;> Returns the first match of pattern in string, or #f.
    (define (regexp-search pattern text . range)
      (one-match 'regexp-search pattern text range 1))

    ;; Calls (kons match state) on up to count matches, or on all of them if count is #f.
    (define (fold-matches who pattern text start end count kons state)
      (let* ((program (program-of who pattern))
             (width (* 2 (+ (length (cdr program)) 1)))
             (all (or (%regexp-find who (car program) text start end (or count (+ end 2))) '#())))
        (do ((index 0 (+ index width))
             (state state (kons (make-match (vector-copy all index (+ index width)) (cdr program) text) state)))
            ((= index (vector-length all)) state))))

    (define (start-of match) (vector-ref (match-bounds match) 0))
    (define (end-of match) (vector-ref (match-bounds match) 1))

    ;;> (regexp-fold pattern kons knil string [finish [start [end]]])
    ;;> Calls (kons index match string state) on each match, where index is the end of the one before.
    (define (regexp-fold pattern kons knil text . options)
      (let ((finish (%option options (lambda (index match text state) state))))
        (%check-procedure 'regexp-fold 2 kons)
        (%check-procedure 'regexp-fold 5 finish)
        (with-bounds (start end) ('regexp-fold 4 text (%later options))
          (let ((last (fold-matches 'regexp-fold pattern text start end #f
                                    (lambda (match last)
                                      (cons (end-of match) (kons (car last) match text (cdr last))))
                                    (cons start knil))))
            (finish (car last) #f text (cdr last))))))

    ;; Lists the pieces of text, from the last to the first: those between the matches that are not
    ;; empty if gaps? is true, and those matches themselves if matches? is.
    (define (pieces who pattern text range gaps? matches?)
      (define (add wanted? start end parts)
        (if wanted? (cons (substring text start end) parts) parts))
      (with-bounds (start end) (who 2 text range)
        (let ((parts (fold-matches who pattern text start end #f
                                   (lambda (match parts)
                                     (if (= (start-of match) (end-of match))
                                         parts
                                         (let ((parts (add gaps? start (start-of match) parts)))
                                           (set! start (end-of match))
                                           (add matches? (start-of match) start parts))))
                                   '())))
          (add gaps? start end parts))))

    ;;> (regexp-extract pattern string [start [end]])
    ;;> Lists the parts of string that match pattern and are not empty.
    (define (regexp-extract pattern text . range)
      (reverse (pieces 'regexp-extract pattern text range #f #t)))

    ;;> (regexp-split pattern string [start [end]])
    ;;> Lists the parts of string between those that regexp-extract gives.
    (define (regexp-split pattern text . range)
      (reverse (pieces 'regexp-split pattern text range #t #f)))

    ;;> (regexp-partition pattern string [start [end]])
    ;;> Lists the parts that regexp-split and regexp-extract give, in turn, less an empty last one.
    (define (regexp-partition pattern text . range)
      (let ((parts (pieces 'regexp-partition pattern text range #t #t)))
        (reverse (if (and (string=? (car parts) "") (pair? (cdr parts))) (cdr parts) parts))))

    ;;; Submatches

    (define (the-match who match)
      (if (regexp-match? match) match (%wrong-type who 1 "a match" match)))

    ;; Returns the number of the submatch that field names. Of several, one that has matched wins.
    (define (submatch-number who match field)
      (let ((bounds (match-bounds (the-match who match))))
        (or (if (symbol? field)
                (let loop ((names (match-names match)) (number 1) (found #f))
                  (cond ((null? names) found)
                        ((not (eq? (car names) field)) (loop (cdr names) (+ number 1) found))
                        ((vector-ref bounds (* 2 number)) number)
                        (else (loop (cdr names) (+ number 1) number))))
                (and (exact-integer? field) (< -1 (* 2 field) (vector-length bounds)) field))
            (fail who "the pattern has no submatch" field))))

    (define (submatch who match field)
      (let* ((index (* 2 (submatch-number who match field)))
             (start (vector-ref (match-bounds match) index)))
        (and start (substring (match-string match) start (vector-ref (match-bounds match) (+ index 1))))))

    ;;> (regexp-match-count match)
    ;;> Returns the number of submatches in the pattern, not counting the whole.
    (define (regexp-match-count match)
      (length (match-names (the-match 'regexp-match-count match))))

    ;;> (regexp-match-submatch match field)
    ;;> Returns the text of the submatch with that number or name, or #f if it has not matched.
    (define (regexp-match-submatch match field)
      (submatch 'regexp-match-submatch match field))

    ;;> (regexp-match-submatch-start match field)
    ;;> Returns the index at which that submatch starts, or #f.
    (define (regexp-match-submatch-start match field)
      (let ((number (submatch-number 'regexp-match-submatch-start match field)))
        (vector-ref (match-bounds match) (* 2 number))))

    ;;> (regexp-match-submatch-end match field)
    ;;> Returns the index at which that submatch ends, or #f.
    (define (regexp-match-submatch-end match field)
      (let ((number (submatch-number 'regexp-match-submatch-end match field)))
        (vector-ref (match-bounds match) (+ (* 2 number) 1))))

    ;;> (regexp-match->list match)
    ;;> Lists the text or #f of every submatch, starting with the whole.
    (define (regexp-match->list match)
      (list-tabulate (+ (length (match-names (the-match 'regexp-match->list match))) 1)
                     (lambda (number) (submatch 'regexp-match->list match number))))

    ;;; Replacing

    ;; Replaces the match with that number, or every match if it is #f.
    (define (replaced who pattern text replacement range number)
      (define parts (if (list? replacement) replacement (list replacement)))
      (unless (every (lambda (part) (or (string? part) (symbol? part) (exact-integer? part) (procedure? part)))
                     parts)
        (%wrong-type who 3 "a string, a submatch, pre, post, a procedure or a list of those" replacement))
      (with-bounds (start end) (who 2 text range)
        (define (text-of part match)
          (cond ((string? part) part)
                ((eq? part 'pre) (substring text start (start-of match)))
                ((eq? part 'post) (substring text (end-of match) end))
                ((procedure? part)
                 (let ((result (part match)))
                   (if (string? result) result (%wrong-type who 3 "a procedure that returns a string" part))))
                (else (or (submatch who match part) ""))))
        ;; The state has the number of the next match, the index up to which text has been copied, and
        ;; the pieces of the result in reverse.
        (define (replace match state)
          (let ((next (+ (first state) 1)))
            (if (and number (< (first state) number))
                (cons next (cdr state))
                (cons* next
                       (end-of match)
                       (fold (lambda (part pieces) (cons (text-of part match) pieces))
                             (cons (substring text (second state) (start-of match)) (cddr state))
                             parts)))))
        (let ((state (fold-matches who pattern text start end (and number (+ number 1)) replace (list 0 start))))
          (%string-concatenate-reverse who (cddr state) (list (substring text (second state) end))))))

    ;;> (regexp-replace pattern string replacement [start [end [count]]])
    ;;> Returns string with replacement in place of the first match, or of the one after count others.
    (define (regexp-replace pattern text replacement . options)
      (let* ((more (%later (%later options)))
             (number (%option more 0)))
        (%check-no-more 'regexp-replace (%later more))
        (%check-index 'regexp-replace 6 number)
        (replaced 'regexp-replace pattern text replacement (if (null? more) options (take options 2)) number)))

    ;;> (regexp-replace-all pattern string replacement [start [end]])
    ;;> Returns string with replacement in place of every match.
    (define (regexp-replace-all pattern text replacement . range)
      (replaced 'regexp-replace-all pattern text replacement range #f))))
