;;; SRFI 14: character sets, over all of Unicode.
;;;
;;; A set keeps its bounds: a vector of code points in rising order, at which membership begins and
;;; ends in turn. So #(48 58) is the ASCII digits. A vector of bounds is never changed.

(define-library (srfi 14)
  (export char-set? char-set= char-set<= char-set-hash
          char-set-cursor char-set-ref char-set-cursor-next end-of-char-set?
          char-set-fold char-set-unfold char-set-unfold! char-set-for-each char-set-map
          char-set-copy char-set list->char-set list->char-set! string->char-set string->char-set!
          char-set-filter char-set-filter! ucs-range->char-set ucs-range->char-set! ->char-set
          char-set-size char-set-count char-set->list char-set->string char-set-contains?
          char-set-every char-set-any
          char-set-adjoin char-set-adjoin! char-set-delete char-set-delete!
          char-set-complement char-set-complement! char-set-union char-set-union!
          char-set-intersection char-set-intersection! char-set-difference char-set-difference!
          char-set-xor char-set-xor! char-set-diff+intersection char-set-diff+intersection!
          char-set:lower-case char-set:upper-case char-set:title-case char-set:letter
          char-set:digit char-set:letter+digit char-set:graphic char-set:printing
          char-set:whitespace char-set:iso-control char-set:punctuation char-set:symbol
          char-set:hex-digit char-set:blank char-set:ascii char-set:empty char-set:full)
  (import (scheme base) (scheme case-lambda) (srfi 1))
  (begin
    ;;> (char-set? obj)
    ;;> Tells whether obj is a character set.
    (define-record-type <char-set>
      (make-set bounds standard?)
      char-set?
      (bounds set-bounds set-bounds!)
      (standard? standard-set?))

    (define (new-set bounds)
      (make-set bounds #f))

    ;; Gives the result of a procedure whose name ends in !. The standard sets are never changed.
    (define (update! set bounds)
      (cond ((standard-set? set) (new-set bounds))
            (else (set-bounds! set bounds)
                  set)))

    (define (bounds-of who position set)
      (if (char-set? set)
          (set-bounds set)
          (%wrong-type who position "a character set" set)))

    ;;; Bounds

    ;; The surrogates are code points, but are not characters.
    (define all-bounds '#(0 #xD800 #xE000 #x110000))
    (define beyond-unicode #x110001)

    (define (bound-at bounds index)
      (if (< index (vector-length bounds)) (vector-ref bounds index) beyond-unicode))

    ;; Returns the bounds of the characters for which (keep? in-a? in-b?) holds.
    (define (combine keep? a b)
      (if (and (= (vector-length a) 0) (keep? #f #t))
          b
          (merge-bounds keep? a b)))

    (define (merge-bounds keep? a b)
      (let loop ((i 0) (j 0) (inside? #f) (result '()))
        (let ((code (min (bound-at a i) (bound-at b j))))
          (if (= code beyond-unicode)
              (list->vector (reverse result))
              (let* ((i (if (= code (bound-at a i)) (+ i 1) i))
                     (j (if (= code (bound-at b j)) (+ j 1) j))
                     (kept? (keep? (odd? i) (odd? j))))
                (loop i j kept? (if (eq? kept? inside?) result (cons code result))))))))

    (define (in-either? in-a? in-b?) (or in-a? in-b?))
    (define (in-both? in-a? in-b?) (and in-a? in-b?))
    (define (in-first-only? in-a? in-b?) (and in-a? (not in-b?)))
    (define (in-just-one? in-a? in-b?) (not (eq? in-a? in-b?)))

    ;; Adds char to a list of bounds in falling order, which has no greater character.
    (define (add-highest char falling)
      (let ((code (char->integer char)))
        (if (and (pair? falling) (<= code (car falling)))
            (cons (+ code 1) (cdr falling))
            (cons* (+ code 1) code falling))))

    (define (chars->bounds chars)
      (list->vector (reverse (fold add-highest '() (%sort-list char<? chars)))))

    ;; Combines the members in rising order with kons, and stops early if (done? state) holds.
    (define (fold-until done? kons knil bounds)
      (let loop ((code (bound-at bounds 0)) (index 1) (state knil))
        (cond ((or (= code beyond-unicode) (done? state)) state)
              ((= code (vector-ref bounds index))
               (loop (bound-at bounds (+ index 1)) (+ index 2) state))
              (else (loop (+ code 1) index (kons (integer->char code) state))))))

    (define (fold-members kons knil bounds)
      (fold-until (lambda (state) #f) kons knil bounds))

    ;; Checks the arguments of a procedure that is called as (who proc set), and returns the bounds.
    (define (bounds-for-call who proc set)
      (%check-procedure who 1 proc)
      (bounds-of who 2 set))

    ;;; Comparison

    (define (chain? who related? sets)
      (%check-each bounds-of who 1 sets)
      (%list-chain? related? (map set-bounds sets)))

    ;;> (char-set= set ...)
    ;;> Tells whether the sets all have the same characters.
    (define (char-set= . sets)
      (chain? 'char-set= equal? sets))

    ;;> (char-set<= set ...)
    ;;> Tells whether each set is a subset of the next.
    (define (char-set<= . sets)
      (chain? 'char-set<= (lambda (a b) (equal? (combine in-first-only? a b) '#())) sets))

    ;;> (char-set-hash set [bound])
    ;;> Returns a hash code, below bound unless that is 0, that is the same for equal sets.
    (define char-set-hash
      (case-lambda
        ((set) (char-set-hash set 0))
        ((set bound)
         (let ((codes (vector->list (bounds-of 'char-set-hash 1 set))))
           (%bounded-hash 'char-set-hash
                          (fold (lambda (code sum) (%mix-hash sum code)) 1 codes)
                          bound)))))

    ;;; Cursors. A cursor is the character that it points at, or #f at the end.

    (define (first-member-from bounds code)
      (let ((passed (%bounds-passed bounds code)))
        (cond ((odd? passed) (integer->char code))
              ((< passed (vector-length bounds)) (integer->char (vector-ref bounds passed)))
              (else #f))))

    (define (check-cursor who set cursor)
      (let ((bounds (bounds-of who 1 set)))
        (unless (and (char? cursor) (odd? (%bounds-passed bounds (char->integer cursor))))
          (%wrong-type who 2 "a cursor at a character of the set" cursor))))

    ;;> (char-set-cursor set)
    ;;> Returns a cursor at the first character of set.
    (define (char-set-cursor set)
      (first-member-from (bounds-of 'char-set-cursor 1 set) 0))

    ;;> (char-set-ref set cursor)
    ;;> Returns the character of set that cursor is at.
    (define (char-set-ref set cursor)
      (check-cursor 'char-set-ref set cursor)
      cursor)

    ;;> (char-set-cursor-next set cursor)
    ;;> Returns a cursor at the next character of set.
    (define (char-set-cursor-next set cursor)
      (check-cursor 'char-set-cursor-next set cursor)
      (first-member-from (set-bounds set) (+ (char->integer cursor) 1)))

    ;;> (end-of-char-set? cursor)
    ;;> Tells whether cursor has gone past the last character of its set.
    (define (end-of-char-set? cursor)
      (unless (or (char? cursor) (not cursor))
        (%wrong-type 'end-of-char-set? 1 "a cursor" cursor))
      (not cursor))

    ;;; Iteration

    ;;> (char-set-fold kons knil set)
    ;;> Combines the characters of set in rising order, calling (kons char state).
    (define (char-set-fold kons knil set)
      (%check-procedure 'char-set-fold 1 kons)
      (fold-members kons knil (bounds-of 'char-set-fold 3 set)))

    ;;> (char-set-for-each proc set)
    ;;> Calls proc on each character of set, in rising order.
    (define (char-set-for-each proc set)
      (fold-members (lambda (char state) (proc char) state)
                    (if #f #f)
                    (bounds-for-call 'char-set-for-each proc set)))

    (define (results->bounds who position results)
      (do ((rest results (cdr rest)))
          ((null? rest) (chars->bounds results))
        (unless (char? (car rest))
          (%wrong-type who position "a procedure that returns characters" (car rest)))))

    ;;> (char-set-map proc set)
    ;;> Returns the set of the characters that proc gives for those of set.
    (define (char-set-map proc set)
      (let ((results (fold-members (lambda (char results) (cons (proc char) results))
                                   '()
                                   (bounds-for-call 'char-set-map proc set))))
        (new-set (results->bounds 'char-set-map 1 results))))

    ;;; Constructors. Each helper returns the bounds of the new characters and those of base.

    (define (add-unfolded who stop? mapper successor seed base)
      (%list-check-unfold who stop? mapper successor)
      (let ((old (bounds-of who 5 base)))
        (combine in-either? old (results->bounds who 2 (unfold-right stop? mapper successor seed)))))

    (define (add-list who chars base)
      (unless (and (list? chars) (every char? chars))
        (%wrong-type who 1 "a list of characters" chars))
      (combine in-either? (bounds-of who 2 base) (chars->bounds chars)))

    (define (add-string who text base)
      (%check-string who 1 text)
      (add-list who (string->list text) base))

    (define (add-filtered who pred set base)
      (let* ((candidates (bounds-for-call who pred set))
             (old (bounds-of who 3 base))
             (add-if-kept (lambda (char falling)
                            (if (pred char) (add-highest char falling) falling))))
        (combine in-either? old (list->vector (reverse (fold-members add-if-kept '() candidates))))))

    (define (add-range who lower upper base)
      (%check-index who 1 lower)
      (%check-index who 2 upper)
      (when (< upper lower) (%out-of-range who 2 upper))
      (let* ((upper (min upper #x110000))
             (range (if (< lower upper) (vector lower upper) '#())))
        (combine in-either? (bounds-of who 4 base) (combine in-both? range all-bounds))))

    (define (arguments->bounds who position chars)
      (%check-each %check-char who position chars)
      (chars->bounds chars))

    ;;> (char-set-unfold stop? mapper successor seed [base])
    ;;> Returns the set of base and (mapper seed) for each seed until stop? holds.
    (define char-set-unfold
      (case-lambda
        ((stop? mapper successor seed) (char-set-unfold stop? mapper successor seed char-set:empty))
        ((stop? mapper successor seed base)
         (new-set (add-unfolded 'char-set-unfold stop? mapper successor seed base)))))

    ;;> (char-set-unfold! stop? mapper successor seed base)
    ;;> Is like char-set-unfold, but may change base.
    (define (char-set-unfold! stop? mapper successor seed base)
      (update! base (add-unfolded 'char-set-unfold! stop? mapper successor seed base)))

    ;;> (char-set-copy set)
    ;;> Returns a new set of the characters of set.
    (define (char-set-copy set)
      (new-set (bounds-of 'char-set-copy 1 set)))

    ;;> (char-set char ...)
    ;;> Returns the set of the characters.
    (define (char-set . chars)
      (new-set (arguments->bounds 'char-set 1 chars)))

    ;;> (list->char-set list [base])
    ;;> Returns the set of the characters in list and in base.
    (define list->char-set
      (case-lambda
        ((chars) (list->char-set chars char-set:empty))
        ((chars base) (new-set (add-list 'list->char-set chars base)))))

    ;;> (list->char-set! list base)
    ;;> Is like list->char-set, but may change base.
    (define (list->char-set! chars base)
      (update! base (add-list 'list->char-set! chars base)))

    ;;> (string->char-set string [base])
    ;;> Returns the set of the characters in string and in base.
    (define string->char-set
      (case-lambda
        ((text) (string->char-set text char-set:empty))
        ((text base) (new-set (add-string 'string->char-set text base)))))

    ;;> (string->char-set! string base)
    ;;> Is like string->char-set, but may change base.
    (define (string->char-set! text base)
      (update! base (add-string 'string->char-set! text base)))

    ;;> (char-set-filter pred set [base])
    ;;> Returns the set of the characters of set that satisfy pred, and those of base.
    (define char-set-filter
      (case-lambda
        ((pred set) (char-set-filter pred set char-set:empty))
        ((pred set base) (new-set (add-filtered 'char-set-filter pred set base)))))

    ;;> (char-set-filter! pred set base)
    ;;> Is like char-set-filter, but may change base.
    (define (char-set-filter! pred set base)
      (update! base (add-filtered 'char-set-filter! pred set base)))

    ;; error? has no effect, because every assigned code is a character here.

    ;;> (ucs-range->char-set lower upper [error? [base]])
    ;;> Returns the set of the characters whose codes are from lower up to upper, and those of base.
    (define ucs-range->char-set
      (case-lambda
        ((lower upper) (ucs-range->char-set lower upper #f char-set:empty))
        ((lower upper error?) (ucs-range->char-set lower upper error? char-set:empty))
        ((lower upper error? base) (new-set (add-range 'ucs-range->char-set lower upper base)))))

    ;;> (ucs-range->char-set! lower upper error? base)
    ;;> Is like ucs-range->char-set, but may change base.
    (define (ucs-range->char-set! lower upper error? base)
      (update! base (add-range 'ucs-range->char-set! lower upper base)))

    ;;> (->char-set obj)
    ;;> Returns the set for a string, a character or a character set.
    (define (->char-set object)
      (cond ((char-set? object) object)
            ((string? object) (string->char-set object))
            ((char? object) (char-set object))
            (else (%wrong-type '->char-set 1 "a string, a character or a character set" object))))

    ;;; Queries

    ;;> (char-set-size set)
    ;;> Returns the number of characters in set.
    (define (char-set-size set)
      (let ((bounds (bounds-of 'char-set-size 1 set)))
        (do ((i 0 (+ i 2))
             (size 0 (+ size (- (vector-ref bounds (+ i 1)) (vector-ref bounds i)))))
            ((= i (vector-length bounds)) size))))

    ;;> (char-set-count pred set)
    ;;> Counts the characters of set that satisfy pred.
    (define (char-set-count pred set)
      (fold-members (lambda (char total) (if (pred char) (+ total 1) total))
                    0
                    (bounds-for-call 'char-set-count pred set)))

    ;;> (char-set->list set)
    ;;> Lists the characters of set in rising order.
    (define (char-set->list set)
      (reverse! (fold-members cons '() (bounds-of 'char-set->list 1 set))))

    ;;> (char-set->string set)
    ;;> Returns a string of the characters of set in rising order.
    (define (char-set->string set)
      (bounds-of 'char-set->string 1 set)
      (list->string (char-set->list set)))

    ;;> (char-set-contains? set char)
    ;;> Tells whether char is in set.
    (define (char-set-contains? set char)
      (let ((bounds (bounds-of 'char-set-contains? 1 set)))
        (unless (char? char) (%check-char 'char-set-contains? 2 char))
        (odd? (%bounds-passed bounds (char->integer char)))))

    ;;> (char-set-every pred set)
    ;;> Returns #f as soon as pred does on a character of set, and otherwise a true value.
    (define (char-set-every pred set)
      (fold-until not (lambda (char last) (pred char)) #t
                  (bounds-for-call 'char-set-every pred set)))

    ;;> (char-set-any pred set)
    ;;> Returns the first true result of pred on the characters of set, or #f.
    (define (char-set-any pred set)
      (fold-until values (lambda (char last) (pred char)) #f
                  (bounds-for-call 'char-set-any pred set)))

    ;;; Algebra

    (define (combine-chars who keep? set chars)
      (let ((bounds (bounds-of who 1 set)))
        (combine keep? bounds (arguments->bounds who 2 chars))))

    ;; Combines bounds with each of sets in turn, the first of which is the argument at position.
    (define (combine-sets who keep? bounds position sets)
      (%check-each bounds-of who position sets)
      (fold (lambda (set bounds) (combine keep? bounds (set-bounds set))) bounds sets))

    (define (combine-with who keep? set others)
      (combine-sets who keep? (bounds-of who 1 set) 2 others))

    ;;> (char-set-adjoin set char ...)
    ;;> Returns set with the characters added.
    (define (char-set-adjoin set . chars)
      (new-set (combine-chars 'char-set-adjoin in-either? set chars)))

    ;;> (char-set-adjoin! set char ...)
    ;;> Is like char-set-adjoin, but may change set.
    (define (char-set-adjoin! set . chars)
      (update! set (combine-chars 'char-set-adjoin! in-either? set chars)))

    ;;> (char-set-delete set char ...)
    ;;> Returns set without the characters.
    (define (char-set-delete set . chars)
      (new-set (combine-chars 'char-set-delete in-first-only? set chars)))

    ;;> (char-set-delete! set char ...)
    ;;> Is like char-set-delete, but may change set.
    (define (char-set-delete! set . chars)
      (update! set (combine-chars 'char-set-delete! in-first-only? set chars)))

    ;;> (char-set-complement set)
    ;;> Returns the set of the characters that are not in set.
    (define (char-set-complement set)
      (new-set (combine in-first-only? all-bounds (bounds-of 'char-set-complement 1 set))))

    ;;> (char-set-complement! set)
    ;;> Is like char-set-complement, but may change set.
    (define (char-set-complement! set)
      (update! set (combine in-first-only? all-bounds (bounds-of 'char-set-complement! 1 set))))

    ;;> (char-set-union set ...)
    ;;> Returns the set of the characters that are in any of the sets.
    (define (char-set-union . sets)
      (new-set (combine-sets 'char-set-union in-either? '#() 1 sets)))

    ;;> (char-set-union! set other ...)
    ;;> Is like char-set-union, but may change set.
    (define (char-set-union! set . others)
      (update! set (combine-with 'char-set-union! in-either? set others)))

    ;;> (char-set-intersection set ...)
    ;;> Returns the set of the characters that are in all of the sets.
    (define (char-set-intersection . sets)
      (new-set (combine-sets 'char-set-intersection in-both? all-bounds 1 sets)))

    ;;> (char-set-intersection! set other ...)
    ;;> Is like char-set-intersection, but may change set.
    (define (char-set-intersection! set . others)
      (update! set (combine-with 'char-set-intersection! in-both? set others)))

    ;;> (char-set-difference set other ...)
    ;;> Returns the set of the characters of set that are in none of the others.
    (define (char-set-difference set . others)
      (new-set (combine-with 'char-set-difference in-first-only? set others)))

    ;;> (char-set-difference! set other ...)
    ;;> Is like char-set-difference, but may change set.
    (define (char-set-difference! set . others)
      (update! set (combine-with 'char-set-difference! in-first-only? set others)))

    ;;> (char-set-xor set ...)
    ;;> Returns the set of the characters that are in an odd number of the sets.
    (define (char-set-xor . sets)
      (new-set (combine-sets 'char-set-xor in-just-one? '#() 1 sets)))

    ;;> (char-set-xor! set other ...)
    ;;> Is like char-set-xor, but may change set.
    (define (char-set-xor! set . others)
      (update! set (combine-with 'char-set-xor! in-just-one? set others)))

    ;; Returns the bounds of the characters of set that are in none of others, and of the rest.
    (define (divide who set others)
      (let ((difference (combine-with who in-first-only? set others)))
        (values difference (combine in-first-only? (set-bounds set) difference))))

    ;;> (char-set-diff+intersection set other ...)
    ;;> Returns two sets: the characters of set that are in none of the others, and the rest.
    (define (char-set-diff+intersection set . others)
      (let-values (((difference rest) (divide 'char-set-diff+intersection set others)))
        (values (new-set difference) (new-set rest))))

    ;;> (char-set-diff+intersection! set other ...)
    ;;> Is like char-set-diff+intersection, but may change set.
    (define (char-set-diff+intersection! set . others)
      (let-values (((difference rest) (divide 'char-set-diff+intersection! set others)))
        (values (update! set difference) (new-set rest))))

    ;;; The standard sets

    (define (unicode-set class)
      (make-set (%class-bounds class) #t))

    ;;> char-set:lower-case
    ;;> Is the set of the characters that satisfy char-lower-case?.
    (define char-set:lower-case (unicode-set 'lower-case))

    ;;> char-set:upper-case
    ;;> Is the set of the characters that satisfy char-upper-case?.
    (define char-set:upper-case (unicode-set 'upper-case))

    ;;> char-set:title-case
    ;;> Is the set of the title-case letters, such as the digraph that starts a capitalised word.
    (define char-set:title-case (unicode-set 'title-case))

    ;;> char-set:letter
    ;;> Is the set of the characters that satisfy char-alphabetic?.
    (define char-set:letter (unicode-set 'letter))

    ;;> char-set:digit
    ;;> Is the set of the decimal digits, in any script.
    (define char-set:digit (unicode-set 'digit))

    ;;> char-set:letter+digit
    ;;> Is the set of the letters and the digits.
    (define char-set:letter+digit (unicode-set 'letter+digit))

    ;;> char-set:graphic
    ;;> Is the set of the letters, marks, numerals, punctuation and symbols.
    (define char-set:graphic (unicode-set 'graphic))

    ;;> char-set:printing
    ;;> Is the set of the graphic characters and white space.
    (define char-set:printing (unicode-set 'printing))

    ;;> char-set:whitespace
    ;;> Is the set of the characters that satisfy char-whitespace?.
    (define char-set:whitespace (unicode-set 'whitespace))

    ;;> char-set:punctuation
    ;;> Is the set of the punctuation marks.
    (define char-set:punctuation (unicode-set 'punctuation))

    ;;> char-set:symbol
    ;;> Is the set of the mathematical, currency and other symbols.
    (define char-set:symbol (unicode-set 'symbol))

    ;;> char-set:blank
    ;;> Is the set of the spaces and the tab.
    (define char-set:blank (unicode-set 'blank))

    ;;> char-set:iso-control
    ;;> Is the set of the control characters of Latin-1.
    (define char-set:iso-control (make-set '#(0 #x20 #x7F #xA0) #t))

    ;;> char-set:hex-digit
    ;;> Is the set of 0 to 9, A to F, and a to f.
    (define char-set:hex-digit (make-set '#(#x30 #x3A #x41 #x47 #x61 #x67) #t))

    ;;> char-set:ascii
    ;;> Is the set of the 128 characters of ASCII.
    (define char-set:ascii (make-set '#(0 #x80) #t))

    ;;> char-set:empty
    ;;> Is the set with no characters.
    (define char-set:empty (make-set '#() #t))

    ;;> char-set:full
    ;;> Is the set of all characters.
    (define char-set:full (make-set all-bounds #t))))
