;;; SRFI 13: strings.
;;;
;;; Much of it is SRFI 152, except that a criterion may be a character or a character set as well as
;;; a predicate. The names that R7RS also has accept the calls of both.

(define-library (srfi 13)
  (export string? make-string string string->list list->string string-length string-ref
          string-set! string-fill! string-copy string-copy! string-append
          string-null? string-tabulate reverse-list->string string-join
          string-take string-drop string-take-right string-drop-right string-pad string-pad-right
          string-prefix-length string-suffix-length string-prefix? string-suffix? string-contains
          string-concatenate string-concatenate-reverse string-replace
          string-fold string-fold-right string-unfold string-unfold-right
          string-every string-any string-trim string-trim-right string-trim-both
          string-index string-index-right string-skip string-skip-right string-count
          string-filter string-delete string-tokenize
          string-compare string= string<> string< string> string<= string>=
          string-compare-ci string-ci= string-ci<> string-ci< string-ci> string-ci<= string-ci>=
          string-hash string-hash-ci
          string-prefix-length-ci string-suffix-length-ci string-prefix-ci? string-suffix-ci?
          string-contains-ci
          string-titlecase string-titlecase! string-upcase string-upcase!
          string-downcase string-downcase! string-reverse string-reverse!
          string-map string-map! string-for-each string-for-each-index
          substring/shared string-append/shared string-concatenate/shared
          string-concatenate-reverse/shared xsubstring string-xcopy!
          string-parse-start+end string-parse-final-start+end let-string-start+end
          check-substring-spec substring-spec-ok?
          make-kmp-restart-vector kmp-step string-kmp-partial-search)
  (import (except (scheme base) string-map string-for-each)
          (prefix (only (scheme base) string-map string-for-each) r7rs:)
          (except (scheme char) string-upcase string-downcase)
          (prefix (only (scheme char) string-upcase string-downcase) r7rs:)
          (only (srfi 1) find)
          (only (srfi 14) char-set? char-set-contains? char-set->list char-set:graphic
                char-set:title-case)
          (prefix (only (srfi 69) string-hash) srfi-69:)
          (only (srfi 152) string-null? string-tabulate reverse-list->string string-join
                string-take string-drop string-take-right string-drop-right
                string-pad string-pad-right string-prefix-length string-suffix-length
                string-prefix? string-suffix? string-contains
                string-concatenate string-concatenate-reverse string-replace
                string-fold string-fold-right string-unfold string-unfold-right)
          (prefix (srfi 152) srfi-152:)
          (only (eva) macro?))
  (begin
    ;;; Criteria

    (define (predicate who position criterion)
      (cond ((char? criterion) (lambda (char) (eq? char criterion)))
            ((char-set? criterion) (lambda (char) (char-set-contains? criterion char)))
            ((or (procedure? criterion) (macro? criterion)) criterion)
            (else (%wrong-type who position "a character, a character set or a procedure"
                               criterion))))

    ;;> (string-every criterion string [start [end]])
    ;;> Returns #f at the first character that fails criterion, and otherwise the last result or #t.
    (define (string-every criterion text . range)
      (apply srfi-152:string-every (predicate 'string-every 1 criterion) text range))

    ;;> (string-any criterion string [start [end]])
    ;;> Returns the first true result of criterion, a character, set or predicate, or else #f.
    (define (string-any criterion text . range)
      (apply srfi-152:string-any (predicate 'string-any 1 criterion) text range))

    ;; Old programs follow an early text of the SRFI, in which the string comes first.
    (define (sift who sifter first second range)
      (if (string? first)
          (sift-text who sifter (predicate who 2 second) 1 first range)
          (sift-text who sifter (predicate who 1 first) 2 second range)))

    (define (sift-text who sifter pred position text range)
      (sifter pred (excerpt who position text range)))

    ;;> (string-filter criterion string [start [end]])
    ;;> Returns the characters in the range that meet criterion; the string may also come first.
    (define (string-filter criterion text . range)
      (sift 'string-filter srfi-152:string-filter criterion text range))

    ;;> (string-delete criterion string [start [end]])
    ;;> Returns the characters in the range that do not meet criterion; the string may also come first.
    (define (string-delete criterion text . range)
      (sift 'string-delete srfi-152:string-remove criterion text range))

    (define (trim who trimmer text options)
      (apply trimmer text (predicate who 2 (%option options char-whitespace?)) (%later options)))

    ;;> (string-trim string [criterion [start [end]]])
    ;;> Returns the range without the leading characters that meet criterion (default whitespace).
    (define (string-trim text . options)
      (trim 'string-trim srfi-152:string-trim text options))

    ;;> (string-trim-right string [criterion [start [end]]])
    ;;> Returns the range without the trailing characters that meet criterion (default whitespace).
    (define (string-trim-right text . options)
      (trim 'string-trim-right srfi-152:string-trim-right text options))

    ;;> (string-trim-both string [criterion [start [end]]])
    ;;> Trims the characters that meet criterion (default whitespace) from both ends of the range.
    (define (string-trim-both text . options)
      (trim 'string-trim-both srfi-152:string-trim-both text options))

    ;;> (string-index string criterion [start [end]])
    ;;> Returns the index of the first character that meets criterion, or #f.
    (define (string-index text criterion . range)
      (apply srfi-152:string-index text (predicate 'string-index 2 criterion) range))

    ;;> (string-index-right string criterion [start [end]])
    ;;> Returns the index of the last character that meets criterion, or #f.
    (define (string-index-right text criterion . range)
      (apply srfi-152:string-index-right text (predicate 'string-index-right 2 criterion) range))

    ;;> (string-skip string criterion [start [end]])
    ;;> Returns the index of the first character that does not meet criterion, or #f.
    (define (string-skip text criterion . range)
      (apply srfi-152:string-skip text (predicate 'string-skip 2 criterion) range))

    ;;> (string-skip-right string criterion [start [end]])
    ;;> Returns the index of the last character that does not meet criterion, or #f.
    (define (string-skip-right text criterion . range)
      (apply srfi-152:string-skip-right text (predicate 'string-skip-right 2 criterion) range))

    ;;> (string-count string criterion [start [end]])
    ;;> Counts the characters in the range that meet criterion.
    (define (string-count text criterion . range)
      (apply srfi-152:string-count text (predicate 'string-count 2 criterion) range))

    ;;> (string-tokenize string [criterion [start [end]]])
    ;;> Lists the longest runs of characters that meet criterion (default char-set:graphic).
    (define (string-tokenize text . options)
      (%let-range (start end) ('string-tokenize 1 text (%later options))
        (let ((pred (predicate 'string-tokenize 2 (%option options char-set:graphic))))
          ;; The token that is being read ends at past.
          (let loop ((index end) (past end) (tokens '()))
            (if (and (> index start) (pred (string-ref text (- index 1))))
                (loop (- index 1) past tokens)
                (let ((tokens (if (< index past) (cons (substring text index past) tokens) tokens)))
                  (if (> index start) (loop (- index 1) (- index 1) tokens) tokens)))))))

    ;;; Comparison

    ;; The SRFI folds case one character at a time, unlike string-foldcase.
    (define (fold-case char)
      (char-downcase (char-upcase char)))

    (define (same-folded? a b)
      (or (eq? a b) (eq? (fold-case a) (fold-case b))))

    ;; Calls (finish order index). order is -1, 0 or 1 as the range of a is less than, equal to or
    ;; greater than that of b, and index is where in a they first differ.
    (define (compare who folds? a b ranges finish)
      (%call-with-ranges who a b ranges
        (lambda (start1 end1 start2 end2)
          (let* ((count (%common-length (if folds? same-folded? eq?) a start1 b start2 1
                                        (min (- end1 start1) (- end2 start2))))
                 (key (if folds? fold-case values))
                 (i (+ start1 count))
                 (j (+ start2 count)))
            (finish (cond ((= i end1) (if (= j end2) 0 -1))
                          ((= j end2) 1)
                          ((char<? (key (string-ref a i)) (key (string-ref b j))) -1)
                          (else 1))
                    i)))))

    (define (compare-and-call who folds? a b procedures ranges)
      (%check-each %check-procedure who 3 procedures)
      (compare who folds? a b ranges
               (lambda (order index) ((list-ref procedures (+ order 1)) index))))

    (define (ordered? who folds? a b ranges accepted-orders)
      (compare who folds? a b ranges
               (lambda (order index) (and (memv order accepted-orders) #t))))

    ;;> (string-compare string1 string2 proc< proc= proc> [start1 [end1 [start2 [end2]]]])
    ;;> Calls the procedure for the order of the ranges on the index where string1 first differs.
    (define (string-compare a b if-less if-equal if-greater . ranges)
      (compare-and-call 'string-compare #f a b (list if-less if-equal if-greater) ranges))

    ;;> (string= string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the two ranges have the same characters.
    (define (string= a b . ranges)
      (ordered? 'string= #f a b ranges '(0)))

    ;;> (string<> string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the two ranges differ.
    (define (string<> a b . ranges)
      (ordered? 'string<> #f a b ranges '(-1 1)))

    ;;> (string< string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the first range comes before the second.
    (define (string< a b . ranges)
      (ordered? 'string< #f a b ranges '(-1)))

    ;;> (string> string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the first range comes after the second.
    (define (string> a b . ranges)
      (ordered? 'string> #f a b ranges '(1)))

    ;;> (string<= string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the first range does not come after the second.
    (define (string<= a b . ranges)
      (ordered? 'string<= #f a b ranges '(-1 0)))

    ;;> (string>= string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the first range does not come before the second.
    (define (string>= a b . ranges)
      (ordered? 'string>= #f a b ranges '(0 1)))

    ;;> (string-compare-ci string1 string2 proc< proc= proc> [start1 [end1 [start2 [end2]]]])
    ;;> Is like string-compare, but ignores case.
    (define (string-compare-ci a b if-less if-equal if-greater . ranges)
      (compare-and-call 'string-compare-ci #t a b (list if-less if-equal if-greater) ranges))

    ;;> (string-ci= string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the two ranges have the same characters, ignoring case.
    (define (string-ci= a b . ranges)
      (ordered? 'string-ci= #t a b ranges '(0)))

    ;;> (string-ci<> string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the two ranges differ, ignoring case.
    (define (string-ci<> a b . ranges)
      (ordered? 'string-ci<> #t a b ranges '(-1 1)))

    ;;> (string-ci< string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the first range comes before the second, ignoring case.
    (define (string-ci< a b . ranges)
      (ordered? 'string-ci< #t a b ranges '(-1)))

    ;;> (string-ci> string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the first range comes after the second, ignoring case.
    (define (string-ci> a b . ranges)
      (ordered? 'string-ci> #t a b ranges '(1)))

    ;;> (string-ci<= string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the first range does not come after the second, ignoring case.
    (define (string-ci<= a b . ranges)
      (ordered? 'string-ci<= #t a b ranges '(-1 0)))

    ;;> (string-ci>= string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Tells whether the first range does not come before the second, ignoring case.
    (define (string-ci>= a b . ranges)
      (ordered? 'string-ci>= #t a b ranges '(0 1)))

    (define (hash-range who prepare text options)
      (let ((part (excerpt who 1 text (%later options))))
        (%bounded-hash who (srfi-69:string-hash (prepare part)) (%option options 0))))

    ;;> (string-hash string [bound [start [end]]])
    ;;> Returns a hash code for the range, below bound unless that is 0.
    (define (string-hash text . options)
      (hash-range 'string-hash values text options))

    ;;> (string-hash-ci string [bound [start [end]]])
    ;;> Returns a hash code for the range that ignores case, below bound unless that is 0.
    (define (string-hash-ci text . options)
      (hash-range 'string-hash-ci (lambda (part) (r7rs:string-map fold-case part)) text options))

    ;;> (string-prefix-length-ci string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Is like string-prefix-length, but ignores case.
    (define (string-prefix-length-ci a b . ranges)
      (%compare-prefixes 'string-prefix-length-ci same-folded? a b ranges %count-only))

    ;;> (string-suffix-length-ci string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Is like string-suffix-length, but ignores case.
    (define (string-suffix-length-ci a b . ranges)
      (%compare-suffixes 'string-suffix-length-ci same-folded? a b ranges %count-only))

    ;;> (string-prefix-ci? string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Is like string-prefix?, but ignores case.
    (define (string-prefix-ci? a b . ranges)
      (%compare-prefixes 'string-prefix-ci? same-folded? a b ranges =))

    ;;> (string-suffix-ci? string1 string2 [start1 [end1 [start2 [end2]]]])
    ;;> Is like string-suffix?, but ignores case.
    (define (string-suffix-ci? a b . ranges)
      (%compare-suffixes 'string-suffix-ci? same-folded? a b ranges =))

    ;;> (string-contains-ci string pattern [start1 [end1 [start2 [end2]]]])
    ;;> Is like string-contains, but ignores case.
    (define (string-contains-ci text pattern . ranges)
      (%string-contains 'string-contains-ci same-folded? text pattern ranges))

    ;;; Transformations

    (define (excerpt who position text range)
      (%let-range (start end) (who position text range)
        (substring text start end)))

    ;; Replaces the range of text with what transform makes of a copy of it.
    (define (transform! who position transform text range)
      (%let-range (start end) (who position text range)
        (string-copy! text start (transform (substring text start end)))))

    (define title-case-letters (char-set->list char-set:title-case))

    ;; Georgian has upper-case letters, but starts no word with one.
    (define (char-titlecase char)
      (let ((lower (char-downcase char)))
        (cond ((char<? char #\x80) (char-upcase char))
              ((char<=? #\x10D0 char #\x10FF) char)
              ((find (lambda (title) (eq? (char-downcase title) lower)) title-case-letters))
              (else (char-upcase char)))))

    (define (cased? char)
      (or (char-lower-case? char)
          (char-upper-case? char)
          (char-set-contains? char-set:title-case char)))

    (define (titlecase text)
      (string-tabulate (lambda (i)
                         (if (and (> i 0) (cased? (string-ref text (- i 1))))
                             (char-downcase (string-ref text i))
                             (char-titlecase (string-ref text i))))
                       (string-length text)))

    (define (reversed text)
      (reverse-list->string (string->list text)))

    ;;> (string-titlecase string [start [end]])
    ;;> Returns the range with each run of cased letters capitalised.
    (define (string-titlecase text . range)
      (titlecase (excerpt 'string-titlecase 1 text range)))

    ;;> (string-titlecase! string [start [end]])
    ;;> Capitalises each run of cased letters in the range, in place.
    (define (string-titlecase! text . range)
      (transform! 'string-titlecase! 1 titlecase text range))

    ;;> (string-upcase string [start [end]])
    ;;> Returns the range in upper case.
    (define (string-upcase text . range)
      (r7rs:string-upcase (excerpt 'string-upcase 1 text range)))

    ;;> (string-upcase! string [start [end]])
    ;;> Puts each character in the range in upper case, in place.
    (define (string-upcase! text . range)
      (transform! 'string-upcase! 1 (lambda (part) (r7rs:string-map char-upcase part))
                  text range))

    ;;> (string-downcase string [start [end]])
    ;;> Returns the range in lower case.
    (define (string-downcase text . range)
      (r7rs:string-downcase (excerpt 'string-downcase 1 text range)))

    ;;> (string-downcase! string [start [end]])
    ;;> Puts each character in the range in lower case, in place.
    (define (string-downcase! text . range)
      (transform! 'string-downcase! 1 (lambda (part) (r7rs:string-map char-downcase part))
                  text range))

    ;;> (string-reverse string [start [end]])
    ;;> Returns the characters of the range in reverse order.
    (define (string-reverse text . range)
      (reversed (excerpt 'string-reverse 1 text range)))

    ;;> (string-reverse! string [start [end]])
    ;;> Reverses the range in place.
    (define (string-reverse! text . range)
      (transform! 'string-reverse! 1 reversed text range))

    ;;; Mapping

    ;; Calls a procedure of R7RS on several strings, or on the range of one.
    (define (traverse who traversal proc text more)
      (if (or (null? more) (string? (car more)))
          (apply traversal proc text more)
          (traversal proc (excerpt who 2 text more))))

    ;;> (string-map proc string [start [end]])
    ;;> Returns the results of proc on the range; as in R7RS, more strings may be given instead.
    (define (string-map proc text . more)
      (traverse 'string-map r7rs:string-map proc text more))

    ;;> (string-for-each proc string [start [end]])
    ;;> Calls proc on each character in the range; as in R7RS, more strings may be given instead.
    (define (string-for-each proc text . more)
      (traverse 'string-for-each r7rs:string-for-each proc text more))

    ;;> (string-map! proc string [start [end]])
    ;;> Replaces each character in the range with the result of proc on it.
    (define (string-map! proc text . range)
      (define (checked char)
        (let ((result (proc char)))
          (if (char? result)
              result
              (%wrong-type 'string-map! 1 "a procedure that returns characters" result))))
      (%check-procedure 'string-map! 1 proc)
      (transform! 'string-map! 2 (lambda (part) (r7rs:string-map checked part)) text range))

    ;;> (string-for-each-index proc string [start [end]])
    ;;> Calls proc on each index in the range, in order.
    (define (string-for-each-index proc text . range)
      (%check-procedure 'string-for-each-index 1 proc)
      (%let-range (start end) ('string-for-each-index 2 text range)
        (do ((i start (+ i 1))) ((= i end))
          (proc i))))

    ;;; Copying. Strings never share storage here, so the /shared procedures copy too.

    ;;> (substring/shared string start [end])
    ;;> Returns the characters of string from start to end.
    (define (substring/shared text start . end)
      (excerpt 'substring/shared 1 text (cons start end)))

    ;;> (string-append/shared string ...)
    ;;> Is like string-append.
    (define (string-append/shared . texts)
      (%check-each %check-string 'string-append/shared 1 texts)
      (string-concatenate texts))

    ;;> (string-concatenate/shared strings)
    ;;> Is like string-concatenate.
    (define (string-concatenate/shared texts)
      (%check-strings 'string-concatenate/shared texts)
      (string-concatenate texts))

    ;;> (string-concatenate-reverse/shared strings [final [end]])
    ;;> Is like string-concatenate-reverse.
    (define (string-concatenate-reverse/shared texts . options)
      (%string-concatenate-reverse 'string-concatenate-reverse/shared texts options))

    ;; Does the work of the arguments (text from [to start end]), where text is at position.
    (define (replicate who position text from options)
      (%let-range (start end) (who position text (%later options))
        (%check-integer who (+ position 1) from)
        (%string-replicate who (+ position 1) text from (%option options (+ from (- end start)))
                           start end)))

    ;;> (xsubstring string from [to [start [end]]])
    ;;> Returns the characters between from and to of the range repeated endlessly both ways.
    (define (xsubstring text from . options)
      (replicate 'xsubstring 1 text from options))

    ;;> (string-xcopy! target at string from [to [start [end]]])
    ;;> Is like xsubstring, but stores the characters in target from the index at.
    (define (string-xcopy! target at text from . options)
      (let ((room (%string-size 'string-xcopy! 1 target))
            (copied (replicate 'string-xcopy! 3 text from options)))
        (%check-index 'string-xcopy! 2 at)
        (when (> (+ at (string-length copied)) room) (%out-of-range 'string-xcopy! 2 at))
        (string-copy! target at copied)))

    ;;; Optional arguments, for other people's string procedures

    ;;> (substring-spec-ok? string start end)
    ;;> Tells whether string is a string, and start and end are the bounds of a part of it.
    (define (substring-spec-ok? text start end)
      (and (string? text)
           (exact-integer? start)
           (exact-integer? end)
           (<= 0 start end (string-length text))))

    (define (check-for-client who client text start end)
      (unless (substring-spec-ok? text start end)
        (error (string-append (symbol->string who) ": not a string and a range of it, in a call of")
               client text start end)))

    (define (parse-range who client text options)
      (%check-list who 3 options)
      (let ((start (%option options 0))
            (end (%option (%later options) (%string-size who 2 text))))
        (check-for-client who client text start end)
        (values (%later (%later options)) start end)))

    ;;> (check-substring-spec proc string start end)
    ;;> Raises an error that mentions proc, unless substring-spec-ok? holds.
    (define (check-substring-spec client text start end)
      (check-for-client 'check-substring-spec client text start end))

    ;;> (string-parse-start+end proc string arguments)
    ;;> Takes an optional start and end from a list, and returns the rest, the start and the end.
    (define (string-parse-start+end client text options)
      (parse-range 'string-parse-start+end client text options))

    ;;> (string-parse-final-start+end proc string arguments)
    ;;> Returns the optional start and end in a list that may have nothing else.
    (define (string-parse-final-start+end client text options)
      (let-values (((rest start end)
                    (parse-range 'string-parse-final-start+end client text options)))
        (when (pair? rest)
          (error "string-parse-final-start+end: too many arguments in a call of" client))
        (values start end)))

    ;;> (let-string-start+end (start end [rest]) proc string arguments body ...)
    ;;> Evaluates the body with the optional start and end from arguments, and perhaps the rest.
    (define-syntax let-string-start+end
      (syntax-rules ()
        ((_ (start end) client text options first more ...)
         (let-values (((start end) (string-parse-final-start+end client text options)))
           first more ...))
        ((_ (start end rest) client text options first more ...)
         (let-values (((rest start end) (string-parse-start+end client text options)))
           first more ...))))

    ;;; Knuth-Morris-Pratt searching

    ;;> (make-kmp-restart-vector pattern [same? [start [end]]])
    ;;> Returns the table of restarts with which kmp-step searches for the range of pattern.
    (define (make-kmp-restart-vector pattern . options)
      (%let-range (start end) ('make-kmp-restart-vector 1 pattern (%later options))
        (let ((same? (%option options char=?)))
          (%check-procedure 'make-kmp-restart-vector 2 same?)
          (%kmp-restarts pattern same? start end))))

    ;; Checks the arguments that both searches have, which are in the same positions.
    (define (check-search who pattern restarts matched same? start)
      (%check-string who 1 pattern)
      (%check-vector who 2 restarts)
      (%check-index who 4 matched)
      (%check-procedure who 5 same?)
      (%check-index who 6 start)
      (unless (< matched (vector-length restarts)) (%out-of-range who 4 matched))
      (%check-range who start (+ start (vector-length restarts)) (string-length pattern)))

    ;; Is %kmp-step for a vector of the user's, whose elements must lead backwards.
    (define (checked-step who pattern restarts char matched same? start)
      (let retry ((matched matched))
        (if (same? char (string-ref pattern (+ start matched)))
            (+ matched 1)
            (let ((shorter (vector-ref restarts matched)))
              (unless (and (exact-integer? shorter) (< -2 shorter matched))
                (%wrong-type who 2 "a restart vector" restarts))
              (if (< shorter 0) 0 (retry shorter))))))

    ;;> (kmp-step pattern restarts char matched same? pattern-start)
    ;;> Returns how much of pattern is matched once char has followed a match of matched characters.
    (define (kmp-step pattern restarts char matched same? start)
      (check-search 'kmp-step pattern restarts matched same? start)
      (%check-char 'kmp-step 3 char)
      (checked-step 'kmp-step pattern restarts char matched same? start))

    ;;> (string-kmp-partial-search pattern restarts string matched [same? [pattern-start [start [end]]]])
    ;;> Returns minus the index after a whole match, or else how much is matched at the end.
    (define (string-kmp-partial-search pattern restarts text matched . options)
      (let ((who 'string-kmp-partial-search)
            (same? (%option options char=?))
            (pattern-start (%option (%later options) 0)))
        (check-search who pattern restarts matched same? pattern-start)
        (%let-range (start end) (who 3 text (%later (%later options)))
          (let loop ((i start) (matched matched))
            (cond ((= matched (vector-length restarts)) (- i))
                  ((= i end) matched)
                  (else (loop (+ i 1)
                              (checked-step who pattern restarts (string-ref text i) matched same?
                                            pattern-start))))))))))
