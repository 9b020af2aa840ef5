;;; What the string libraries share: optional ranges, padding, common ends, and searching.

;;; Arguments

(define (%string-size who position text)
  (%check-string who position text)
  (string-length text))

;; Checks a string and the optional start and end in range, and returns the end.
(define (%checked-end who position text range)
  (let ((size (%string-size who position text)))
    (if (null? range)
        size
        (let ((end (%option (cdr range) size)))
          (%check-no-more who (%later (cdr range)))
          (%check-range who (car range) end size)
          end))))

(define-syntax %let-range
  (syntax-rules ()
    ((_ (start end) (who position text range) body ...)
     (let* ((options range)
            (end (%checked-end who position text options))
            (start (%option options 0)))
       body ...))))

;; Checks the arguments of a procedure that is called as (who a b [start1 end1 start2 end2]), and
;; calls proc with the four bounds.
(define (%call-with-ranges who a b ranges proc)
  (let ((second-range (%later (%later ranges))))
    (%let-range (start1 end1) (who 1 a (if (null? second-range) ranges (take ranges 2)))
      (%let-range (start2 end2) (who 2 b second-range)
        (proc start1 end1 start2 end2)))))

(define (%check-strings who texts)
  (unless (and (list? texts) (every string? texts))
    (%wrong-type who 1 "a list of strings" texts)))

;;; Making strings

;; Does the work of (who text size [char start end]), on the left or on the right.
(define (%string-pad who text size options left?)
  (%let-range (start end) (who 1 text (%later options))
    (%check-index who 2 size)
    (let ((fill (%option options #\space))
          (kept (min size (- end start))))
      (%check-char who 3 fill)
      (let ((padding (make-string (- size kept) fill)))
        (if left?
            (string-append padding (substring text (- end kept) end))
            (string-append (substring text start (+ start kept)) padding))))))

;; Does the work of (who texts [final end]).
(define (%string-concatenate-reverse who texts options)
  (%check-strings who texts)
  (%check-no-more who (%later (%later options)))
  (let ((final (%option options "")))
    (%let-range (start end) (who 2 final (cons 0 (%later options)))
      (apply string-append (append-reverse texts (list (substring final start end)))))))

;; Returns the characters between from and to of the range of text repeated endlessly both ways.
;; position is the number of the argument from, and to is the next.
(define (%string-replicate who position text from to start end)
  (%check-integer who position from)
  (%check-integer who (+ position 1) to)
  (when (or (< to from) (and (= start end) (< from to)))
    (%out-of-range who (+ position 1) to))
  (let ((result (make-string (- to from))))
    (do ((i from (+ i 1)))
        ((= i to) result)
      (string-set! result (- i from) (string-ref text (+ start (modulo i (- end start))))))))

;;; Comparing

;; Counts the characters that match under same?, from index i of a and index j of b, going by step
;; for at most limit characters.
(define (%common-length same? a i b j step limit)
  (let loop ((i i) (j j) (count 0))
    (if (and (< count limit) (same? (string-ref a i) (string-ref b j)))
        (loop (+ i step) (+ j step) (+ count 1))
        count)))

;; The next two procedures call (finish count size) with the length of the common prefix or suffix,
;; and the length of the range of a.
(define (%compare-prefixes who same? a b ranges finish)
  (%call-with-ranges who a b ranges
    (lambda (start1 end1 start2 end2)
      (let ((size (- end1 start1)))
        (finish (%common-length same? a start1 b start2 1 (min size (- end2 start2))) size)))))

(define (%compare-suffixes who same? a b ranges finish)
  (%call-with-ranges who a b ranges
    (lambda (start1 end1 start2 end2)
      (let ((size (- end1 start1)))
        (finish (%common-length same? a (- end1 1) b (- end2 1) -1 (min size (- end2 start2)))
                size)))))

(define (%count-only count size) count)

;;; Knuth-Morris-Pratt search. The pattern starts at index start of its string. Element i of the
;;; vector restarts tells how much of the pattern is still matched when the character after a match
;;; of i characters is wrong. It is -1 if that character cannot start a match either.

(define (%kmp-restarts pattern same? start end)
  (let ((restarts (make-vector (- end start) -1)))
    (let loop ((i 1) (matched 0))
      (when (< i (- end start))
        (let ((char (string-ref pattern (+ start i))))
          (unless (and (= matched 0) (same? char (string-ref pattern start)))
            (vector-set! restarts i matched))
          (loop (+ i 1) (%kmp-step pattern restarts char matched same? start)))))
    restarts))

;; Returns how much of the pattern is matched once char has followed a match of matched characters.
(define (%kmp-step pattern restarts char matched same? start)
  (let retry ((matched matched))
    (cond ((< matched 0) 0)
          ((same? char (string-ref pattern (+ start matched))) (+ matched 1))
          (else (retry (vector-ref restarts matched))))))

;; Returns (scan text from past step), which reads text in either direction, and gives the index
;; that it reaches just after the whole of pattern, or #f.
(define (%make-scanner pattern same?)
  (let* ((size (string-length pattern))
         (restarts (%kmp-restarts pattern same? 0 size)))
    (lambda (text from past step)
      (let loop ((i from) (matched 0))
        (cond ((= matched size) i)
              ((= i past) #f)
              (else (loop (+ i step)
                          (%kmp-step pattern restarts (string-ref text i) matched same? 0))))))))

;; Does the work of (who text pattern [start1 end1 start2 end2]).
(define (%string-contains who same? text pattern ranges)
  (%call-with-ranges who text pattern ranges
    (lambda (start1 end1 start2 end2)
      (let* ((part (substring pattern start2 end2))
             (found (or (not (eq? same? eq?)) (%string-find text part start1 end1))))
        (if (eq? found #t)
            (let ((after ((%make-scanner part same?) text start1 end1 1)))
              (and after (- after (- end2 start2))))
            found)))))
