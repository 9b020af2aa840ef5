;;; SRFI 152: strings.

(define-library (srfi 152)
  (export string? make-string string string->vector string->list vector->string list->string
          string-length string-ref substring string-copy string-append string-map string-for-each
          string=? string<? string>? string<=? string>=?
          string-ci=? string-ci<? string-ci>? string-ci<=? string-ci>=?
          read-string write-string string-set! string-fill! string-copy!
          string-null? string-every string-any
          string-tabulate string-unfold string-unfold-right reverse-list->string
          string-take string-drop string-take-right string-drop-right string-pad string-pad-right
          string-trim string-trim-right string-trim-both string-replace
          string-prefix-length string-suffix-length string-prefix? string-suffix?
          string-index string-index-right string-skip string-skip-right
          string-contains string-contains-right
          string-take-while string-take-while-right string-drop-while string-drop-while-right
          string-span string-break
          string-concatenate string-concatenate-reverse string-join
          string-fold string-fold-right string-count string-filter string-remove
          string-replicate string-segment string-split)
  (import (scheme base) (scheme case-lambda) (scheme char) (srfi 1)
          (only (eva internal builtins) string-pad-right))
  (begin
    ;;; Arguments

    ;; Checks the arguments of a procedure that is called as (who text pred [start end]).
    (define-syntax let-search
      (syntax-rules ()
        ((_ (start end) (who text pred range) body ...)
         (%let-range (start end) (who 1 text range)
           (%check-procedure who 2 pred)
           body ...))))

    (define (check-grammar who grammar)
      (unless (memq grammar '(infix strict-infix prefix suffix))
        (%wrong-type who 3 "one of infix, strict-infix, prefix and suffix" grammar)))

    ;;; Predicates

    ;;> (string-null? string)
    ;;> Tells whether string has no characters.
    (define (string-null? text)
      (= (%string-size 'string-null? 1 text) 0))

    ;;> (string-every pred string [start [end]])
    ;;> Returns #f as soon as pred does, and otherwise its last result, or #t if there is none.
    (define (string-every pred text . range)
      (%check-procedure 'string-every 1 pred)
      (%let-range (start end) ('string-every 2 text range)
        (let loop ((i start))
          (cond ((= i end) #t)
                ((= (+ i 1) end) (pred (string-ref text i)))
                (else (and (pred (string-ref text i)) (loop (+ i 1))))))))

    ;;> (string-any pred string [start [end]])
    ;;> Returns the first true result of pred on the characters in the range, or #f.
    (define (string-any pred text . range)
      (%check-procedure 'string-any 1 pred)
      (%let-range (start end) ('string-any 2 text range)
        (let loop ((i start))
          (cond ((= i end) #f)
                ((= (+ i 1) end) (pred (string-ref text i)))
                (else (or (pred (string-ref text i)) (loop (+ i 1))))))))

    ;;; Constructors

    (define (piece who position expected object)
      (cond ((string? object) object)
            ((char? object) (string object))
            (else (%wrong-type who position expected object))))

    (define (result-piece who position object)
      (piece who position "a procedure that returns characters or strings" object))

    ;; The strings that make up an unfolded string, newest first.
    (define (unfold-pieces who stop? mapper successor seed base make-final)
      (%list-check-unfold who stop? mapper successor)
      (%check-procedure who 6 make-final)
      (let loop ((seed seed) (pieces (list (piece who 5 "a character or string" base))))
        (if (stop? seed)
            (cons (result-piece who 6 (make-final seed)) pieces)
            (let ((next (result-piece who 2 (mapper seed))))
              (loop (successor seed) (cons next pieces))))))

    ;;> (string-tabulate proc length)
    ;;> Makes a string of the characters that proc gives for each index from 0 up to length.
    (define (string-tabulate proc size)
      (%check-procedure 'string-tabulate 1 proc)
      (%check-index 'string-tabulate 2 size)
      (let ((results (list-tabulate size proc)))
        (if (every char? results)
            (list->string results)
            (string-concatenate
             (map (lambda (result) (result-piece 'string-tabulate 1 result)) results)))))

    ;;> (string-unfold stop? mapper successor seed [base [make-final]])
    ;;> Joins base, (mapper seed) for each seed until stop? holds, and (make-final seed).
    (define string-unfold
      (case-lambda
        ((stop? mapper successor seed) (string-unfold stop? mapper successor seed ""))
        ((stop? mapper successor seed base)
         (string-unfold stop? mapper successor seed base (lambda (seed) "")))
        ((stop? mapper successor seed base make-final)
         (string-concatenate-reverse
          (unfold-pieces 'string-unfold stop? mapper successor seed base make-final)))))

    ;;> (string-unfold-right stop? mapper successor seed [base [make-final]])
    ;;> Is like string-unfold, but puts each piece to the left of those before it.
    (define string-unfold-right
      (case-lambda
        ((stop? mapper successor seed) (string-unfold-right stop? mapper successor seed ""))
        ((stop? mapper successor seed base)
         (string-unfold-right stop? mapper successor seed base (lambda (seed) "")))
        ((stop? mapper successor seed base make-final)
         (string-concatenate
          (unfold-pieces 'string-unfold-right stop? mapper successor seed base make-final)))))

    ;;> (reverse-list->string list)
    ;;> Makes a string of the characters in list, in reverse order.
    (define (reverse-list->string chars)
      (unless (and (list? chars) (every char? chars))
        (%wrong-type 'reverse-list->string 1 "a list of characters" chars))
      (list->string (reverse chars)))

    ;;; Selection

    ;; How many characters remain when count are taken away.
    (define (remaining who text count)
      (let ((size (%string-size who 1 text)))
        (%check-index who 2 count)
        (when (> count size) (%out-of-range who 2 count))
        (- size count)))

    ;;> (string-take string count)
    ;;> Returns the first count characters of string.
    (define (string-take text count)
      (remaining 'string-take text count)
      (substring text 0 count))

    ;;> (string-drop string count)
    ;;> Returns all but the first count characters of string.
    (define (string-drop text count)
      (remaining 'string-drop text count)
      (string-copy text count))

    ;;> (string-take-right string count)
    ;;> Returns the last count characters of string.
    (define (string-take-right text count)
      (string-copy text (remaining 'string-take-right text count)))

    ;;> (string-drop-right string count)
    ;;> Returns all but the last count characters of string.
    (define (string-drop-right text count)
      (substring text 0 (remaining 'string-drop-right text count)))

    ;;> (string-pad string length [char [start [end]]])
    ;;> Brings the range to length by cutting it or adding char (default space) on the left.
    (define (string-pad text size . options)
      (%string-pad 'string-pad text size options #t))

    ;; Returns the index after the characters from start on for which pred has the given truth.
    (define (run-end text pred truth start end)
      (let loop ((i start))
        (if (and (< i end) (if (pred (string-ref text i)) truth (not truth)))
            (loop (+ i 1))
            i)))

    ;; Returns the first index of the characters before end for which pred has the given truth.
    (define (run-start text pred truth start end)
      (let loop ((i end))
        (if (and (> i start) (if (pred (string-ref text (- i 1))) truth (not truth)))
            (loop (- i 1))
            i)))

    (define (trim who text pred range left? right?)
      (let-search (start end) (who text pred range)
        (let* ((start (if left? (run-end text pred #t start end) start))
               (end (if right? (run-start text pred #t start end) end)))
          (substring text start end))))

    ;;> (string-trim string [pred [start [end]]])
    ;;> Returns the range without the leading characters that satisfy pred (default whitespace).
    (define (string-trim text . options)
      (trim 'string-trim text (%option options char-whitespace?) (%later options) #t #f))

    ;;> (string-trim-right string [pred [start [end]]])
    ;;> Returns the range without the trailing characters that satisfy pred (default whitespace).
    (define (string-trim-right text . options)
      (trim 'string-trim-right text (%option options char-whitespace?) (%later options) #f #t))

    ;;> (string-trim-both string [pred [start [end]]])
    ;;> Trims the characters that satisfy pred (default whitespace) from both ends of the range.
    (define (string-trim-both text . options)
      (trim 'string-trim-both text (%option options char-whitespace?) (%later options) #t #t))

    ;;> (string-replace string1 string2 start1 end1 [start2 [end2]])
    ;;> Returns a copy of string1 with its range replaced by the range of string2.
    (define (string-replace text insert start1 end1 . range)
      (%check-range 'string-replace start1 end1 (%string-size 'string-replace 1 text))
      (%let-range (start2 end2) ('string-replace 2 insert range)
        (string-append (substring text 0 start1)
                       (substring insert start2 end2)
                       (string-copy text end1))))

    ;;; Prefixes and suffixes

    ;;> (string-prefix-length string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Counts the characters that the two ranges have in common at their start.
    (define (string-prefix-length a b . ranges)
      (%compare-prefixes 'string-prefix-length eq? a b ranges %count-only))

    ;;> (string-suffix-length string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Counts the characters that the two ranges have in common at their end.
    (define (string-suffix-length a b . ranges)
      (%compare-suffixes 'string-suffix-length eq? a b ranges %count-only))

    ;;> (string-prefix? prefix string [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether string begins with prefix.
    (define (string-prefix? a b . ranges)
      (%compare-prefixes 'string-prefix? eq? a b ranges =))

    ;;> (string-suffix? suffix string [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether string ends with suffix.
    (define (string-suffix? a b . ranges)
      (%compare-suffixes 'string-suffix? eq? a b ranges =))

    ;;; Searching

    (define (first-index who text pred range wanted)
      (let-search (start end) (who text pred range)
        (let ((i (run-end text pred (not wanted) start end)))
          (and (< i end) i))))

    (define (last-index who text pred range wanted)
      (let-search (start end) (who text pred range)
        (let ((i (run-start text pred (not wanted) start end)))
          (and (> i start) (- i 1)))))

    ;;> (string-index string pred [start [end]])
    ;;> Returns the index of the first character that satisfies pred, or #f.
    (define (string-index text pred . range)
      (first-index 'string-index text pred range #t))

    ;;> (string-index-right string pred [start [end]])
    ;;> Returns the index of the last character that satisfies pred, or #f.
    (define (string-index-right text pred . range)
      (last-index 'string-index-right text pred range #t))

    ;;> (string-skip string pred [start [end]])
    ;;> Returns the index of the first character that does not satisfy pred, or #f.
    (define (string-skip text pred . range)
      (first-index 'string-skip text pred range #f))

    ;;> (string-skip-right string pred [start [end]])
    ;;> Returns the index of the last character that does not satisfy pred, or #f.
    (define (string-skip-right text pred . range)
      (last-index 'string-skip-right text pred range #f))

    ;;> (string-contains string pattern [start1 [end1 [start2 [end2]]]])
    ;;> Returns the index in string at which pattern first occurs, or #f.
    (define (string-contains text pattern . ranges)
      (%string-contains 'string-contains eq? text pattern ranges))

    ;;> (string-contains-right string pattern [start1 [end1 [start2 [end2]]]])
    ;;> Returns the index in string at which pattern last occurs, or #f.
    (define (string-contains-right text pattern . ranges)
      (%call-with-ranges 'string-contains-right text pattern ranges
        (lambda (start1 end1 start2 end2)
          (let* ((scan (%make-scanner (reverse-list->string (string->list pattern start2 end2)) eq?))
                 (before (scan text (- end1 1) (- start1 1) -1)))
            (and before (+ before 1))))))

    ;;> (string-take-while string pred [start [end]])
    ;;> Returns the leading characters of the range that satisfy pred.
    (define (string-take-while text pred . range)
      (let-search (start end) ('string-take-while text pred range)
        (substring text start (run-end text pred #t start end))))

    ;;> (string-take-while-right string pred [start [end]])
    ;;> Returns the trailing characters of the range that satisfy pred.
    (define (string-take-while-right text pred . range)
      (let-search (start end) ('string-take-while-right text pred range)
        (substring text (run-start text pred #t start end) end)))

    ;;> (string-drop-while string pred [start [end]])
    ;;> Returns the range without the leading characters that satisfy pred.
    (define (string-drop-while text pred . range)
      (trim 'string-drop-while text pred range #t #f))

    ;;> (string-drop-while-right string pred [start [end]])
    ;;> Returns the range without the trailing characters that satisfy pred.
    (define (string-drop-while-right text pred . range)
      (trim 'string-drop-while-right text pred range #f #t))

    (define (split-after-run who text pred range truth)
      (let-search (start end) (who text pred range)
        (let ((middle (run-end text pred truth start end)))
          (values (substring text start middle) (substring text middle end)))))

    ;;> (string-span string pred [start [end]])
    ;;> Splits the range, as two values, before the first character that does not satisfy pred.
    (define (string-span text pred . range)
      (split-after-run 'string-span text pred range #t))

    ;;> (string-break string pred [start [end]])
    ;;> Splits the range, as two values, before the first character that satisfies pred.
    (define (string-break text pred . range)
      (split-after-run 'string-break text pred range #f))

    ;;; Concatenation

    ;;> (string-concatenate strings)
    ;;> Appends the strings in a list.
    (define (string-concatenate texts)
      (%check-strings 'string-concatenate texts)
      (apply string-append texts))

    ;;> (string-concatenate-reverse strings [final [end]])
    ;;> Appends the strings in a list in reverse order, and then final up to end.
    (define (string-concatenate-reverse texts . options)
      (%string-concatenate-reverse 'string-concatenate-reverse texts options))

    ;;> (string-join strings [delimiter [grammar]])
    ;;> Joins the strings with delimiter (default a space) as infix, strict-infix, prefix or suffix.
    (define string-join
      (case-lambda
        ((texts) (string-join texts " " 'infix))
        ((texts delimiter) (string-join texts delimiter 'infix))
        ((texts delimiter grammar)
         (%check-strings 'string-join texts)
         (%check-string 'string-join 2 delimiter)
         (check-grammar 'string-join grammar)
         (when (and (null? texts) (eq? grammar 'strict-infix))
           (%wrong-type 'string-join 1 "at least one string for strict-infix" texts))
         (let ((prefixed (fold-right (lambda (text rest) (cons* delimiter text rest))
                                     (if (eq? grammar 'suffix) (list delimiter) '())
                                     texts)))
           (apply string-append (if (eq? grammar 'prefix) prefixed (%later prefixed)))))))

    ;;; Folding and filtering

    ;;> (string-fold kons knil string [start [end]])
    ;;> Combines the characters in the range from the left, calling (kons char state).
    (define (string-fold kons knil text . range)
      (%check-procedure 'string-fold 1 kons)
      (%let-range (start end) ('string-fold 3 text range)
        (do ((i start (+ i 1))
             (state knil (kons (string-ref text i) state)))
            ((= i end) state))))

    ;;> (string-fold-right kons knil string [start [end]])
    ;;> Combines the characters in the range from the right, calling (kons char state).
    (define (string-fold-right kons knil text . range)
      (%check-procedure 'string-fold-right 1 kons)
      (%let-range (start end) ('string-fold-right 3 text range)
        (do ((i (- end 1) (- i 1))
             (state knil (kons (string-ref text i) state)))
            ((< i start) state))))

    ;;> (string-count string pred [start [end]])
    ;;> Counts the characters in the range that satisfy pred.
    (define (string-count text pred . range)
      (let-search (start end) ('string-count text pred range)
        (do ((i start (+ i 1))
             (total 0 (if (pred (string-ref text i)) (+ total 1) total)))
            ((= i end) total))))

    (define (sift who select pred text range)
      (%check-procedure who 1 pred)
      (%let-range (start end) (who 2 text range)
        (list->string (select pred (string->list text start end)))))

    ;;> (string-filter pred string [start [end]])
    ;;> Returns the characters in the range that satisfy pred.
    (define (string-filter pred text . range)
      (sift 'string-filter filter pred text range))

    ;;> (string-remove pred string [start [end]])
    ;;> Returns the characters in the range that do not satisfy pred.
    (define (string-remove pred text . range)
      (sift 'string-remove remove pred text range))

    ;;; Replication and splitting

    ;;> (string-replicate string from to [start [end]])
    ;;> Returns the characters between from and to of the range repeated endlessly both ways.
    (define (string-replicate text from to . range)
      (%let-range (start end) ('string-replicate 1 text range)
        (%string-replicate 'string-replicate 2 text from to start end)))

    ;;> (string-segment string length)
    ;;> Lists the consecutive pieces of string that have length, the last perhaps shorter.
    (define (string-segment text size)
      (let ((end (%string-size 'string-segment 1 text)))
        (%check-index 'string-segment 2 size)
        (when (= size 0) (%out-of-range 'string-segment 2 size))
        (%list-while ((start 0 (+ start size)))
          (< start end)
          (substring text start (min end (+ start size))))))

    ;; The fields of a range that is not empty, last first.
    (define (reversed-fields text delimiter limit start end)
      (let ((scan (%make-scanner delimiter eq?))
            (size (string-length delimiter)))
        (let loop ((start start) (splits 0) (fields '()))
          (let ((after (cond ((eqv? splits limit) #f)
                             ((> size 0) (scan text start end 1))
                             (else (and (< (+ start 1) end) (+ start 1))))))
            (if after
                (loop after (+ splits 1) (cons (substring text start (- after size)) fields))
                (cons (substring text start end) fields))))))

    ;;> (string-split string delimiter [grammar [limit [start [end]]]])
    ;;> Lists the fields between occurrences of the string delimiter, splitting at most limit times.
    (define (string-split text delimiter . options)
      (let ((grammar (%option options 'infix))
            (limit (%option (%later options) #f)))
        (define (drop-empty side fields)
          (if (and (eq? grammar side) (string-null? (car fields))) (cdr fields) fields))
        (%let-range (start end) ('string-split 1 text (%later (%later options)))
          (%check-string 'string-split 2 delimiter)
          (check-grammar 'string-split grammar)
          (when limit (%check-index 'string-split 4 limit))
          (cond ((< start end)
                 (let ((fields (reversed-fields text delimiter limit start end)))
                   (drop-empty 'prefix (reverse (drop-empty 'suffix fields)))))
                ((eq? grammar 'strict-infix)
                 (%wrong-type 'string-split 1 "at least one character for strict-infix" text))
                (else '())))))))
