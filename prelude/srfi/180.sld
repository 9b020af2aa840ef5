;;; SRFI 180: JSON.
;;;
;;; Builtins read a whole value from a port, and make the text of a whole value. The streams of events
;;; are made and checked here, and only their strings, numbers and words go through the builtins.

(define-library (srfi 180)
  (export json-error? json-error-reason json-null?
          json-nesting-depth-limit json-number-of-character-limit
          json-generator json-fold json-read json-lines-read json-sequence-read
          json-accumulator json-write)
  (import (scheme base) (scheme write) (srfi 1))
  (begin
    ;;> (json-error? obj)
    ;;> Tells whether obj was raised for text that is not JSON, or for a value that JSON cannot hold.
    (define (json-error? object)
      (%json-error? object))

    ;;> (json-error-reason error)
    ;;> Returns a string that explains error.
    (define (json-error-reason problem)
      (unless (json-error? problem) (%wrong-type 'json-error-reason 1 "a JSON error" problem))
      (let ((port (open-output-string)))
        (write-string (error-object-message problem) port)
        (for-each (lambda (irritant) (write-char #\space port) (write irritant port))
                  (error-object-irritants problem))
        (get-output-string port)))

    ;;> (json-null? obj)
    ;;> Tells whether obj is the symbol null.
    (define (json-null? object)
      (eq? object 'null))

    (define (make-limit who)
      (make-parameter +inf.0
                      (lambda (limit)
                        (unless (and (real? limit) (>= limit 0))
                          (%wrong-type who 1 "a non-negative real number" limit))
                        limit)))

    ;;> (json-nesting-depth-limit)
    ;;> Is the parameter for how deep the arrays and objects that are read may be nested.
    (define json-nesting-depth-limit (make-limit 'json-nesting-depth-limit))

    ;;> (json-number-of-character-limit)
    ;;> Is the parameter for how many characters a value that is read may have.
    (define json-number-of-character-limit (make-limit 'json-number-of-character-limit))

    ;; No text is as long as this, and it is still a fixnum.
    (define no-limit (expt 2 46))

    (define (limit-of parameter)
      (let ((limit (parameter)))
        (if (< limit no-limit) (exact (floor limit)) no-limit)))

    ;; The builtins refuse anything deeper.
    (define most-nesting 10000)

    ;;; Sources of characters

    ;; A port or a generator, with the place that it has reached. A generator cannot take a character
    ;; back, so one that has only been looked at waits in ahead.
    (define-record-type <source>
      (make-source who origin ahead line column count)
      #f
      (who source-who)
      (origin source-origin)
      (ahead source-ahead set-ahead!)
      (line source-line set-line!)
      (column source-column set-column!)
      (count source-count set-count!))

    (define (origin-of who position options)
      (%check-no-more who (%later options))
      (let ((origin (if (null? options) (current-input-port) (car options))))
        (unless (or (procedure? origin)
                    (and (input-port? origin) (textual-port? origin) (input-port-open? origin)))
          (%wrong-type who position "an open textual input port or a generator" origin))
        origin))

    (define (open-source who origin)
      (let ((place (if (port? origin) (%json-place origin) '(1 . 1))))
        (make-source who origin #f (car place) (cdr place) 0)))

    (define (refuse source reason)
      (%json-fail (source-who source)
                  (string-append reason " at line " (number->string (source-line source))
                                 ", column " (number->string (source-column source)))))

    (define (peek source)
      (let ((origin (source-origin source)))
        (cond ((port? origin) (peek-char origin))
              ((source-ahead source))
              (else (let ((char (origin)))
                      (unless (or (char? char) (eof-object? char))
                        (%json-fail (source-who source) "expected a character from the generator, but got" char))
                      (set-ahead! source char)
                      char)))))

    ;; Takes the character that peek has just returned.
    (define (advance! source)
      (let* ((origin (source-origin source))
             (char (if (port? origin) (read-char origin) (source-ahead source))))
        (set-ahead! source #f)
        (set-count! source (+ (source-count source) 1))
        (when (eqv? char #\newline)
          (set-line! source (+ (source-line source) 1))
          (set-column! source 0))
        (set-column! source (+ (source-column source) 1))
        char))

    (define spaces '(#\space #\newline #\return #\tab))

    ;;; The grammar, which the generator and the accumulator share

    ;; A state lists what is due next: first in the innermost open array or object, then in the others.
    ;; Each entry is first-element, element, first-key, key or member. A whole text starts as (value).
    (define start-state '(value))

    ;; Returns the punctuation that stands between the events before state and a new key or value.
    (define (separator-in state)
      (case (car state)
        ((element key) #\,)
        ((member) #\:)
        (else #f)))

    (define (closes? event)
      (memq event '(array-end object-end)))

    (define (opens? event)
      (memq event '(array-start object-start)))

    ;; Returns the state after event, or #f if event may not come next.
    (define (state-after state event)
      (let ((due (car state)))
        (cond ((eq? event 'array-end) (and (memq due '(first-element element)) (cdr state)))
              ((eq? event 'object-end) (and (memq due '(first-key key)) (cdr state)))
              ((memq due '(first-key key)) (and (string? event) (cons 'member (cdr state))))
              (else (let ((outer (case due
                                   ((value) '())
                                   ((member) (cons 'key (cdr state)))
                                   (else (cons 'element (cdr state))))))
                      (case event
                        ((array-start) (cons 'first-element outer))
                        ((object-start) (cons 'first-key outer))
                        (else outer)))))))

    (define (what-is-due state)
      (case (car state)
        ((first-key key) "expected a key, which is a string")
        (else "expected a value")))

    ;;; Reading

    ;; Returns a generator of the events of the next value in source.
    (define (events-of source)
      (define nesting (min (limit-of json-nesting-depth-limit) most-nesting))
      (define characters (limit-of json-number-of-character-limit))
      (define state start-state)
      (define depth 0)
      (define (take!)
        (when (>= (source-count source) characters)
          (refuse source (string-append "the value has more than " (number->string characters) " characters")))
        (advance! source))
      (define (peek-past-spaces)
        (let ((char (peek source)))
          (cond ((not (memv char spaces)) char)
                ((eq? state start-state) (advance! source) (peek-past-spaces))
                (else (take!) (peek-past-spaces)))))
      ;; Gathers the text of a string, a number or a word, and has the builtin read it.
      (define (scalar!)
        (let ((place (cons (source-line source) (source-column source)))
              (text (open-output-string))
              (quoted? (eqv? (peek source) #\")))
          (let gather ((escaped? quoted?))
            (let ((char (take!)))
              (write-char char text)
              (unless (or (and quoted? (not escaped?) (char=? char #\"))
                          (eof-object? (peek source))
                          (and (not quoted?) (not (word-char? (peek source)))))
                (gather (and (not escaped?) (char=? char #\\))))))
          (let* ((port (open-input-string (get-output-string text)))
                 (value (%json-read (source-who source) port 0 no-limit place)))
            (unless (eof-object? (peek-char port)) (refuse source "invalid number or word"))
            value)))
      (define (event-at char)
        (case char
          ((#\[) 'array-start)
          ((#\]) 'array-end)
          ((#\{) 'object-start)
          ((#\}) 'object-end)
          (else #f)))
      (define (next-event)
        (let* ((separator (separator-in state))
               (char (peek-past-spaces))
               (separated? (and (eqv? char separator) (take!)))
               (char (peek-past-spaces))
               (bracket (event-at char)))
          (when (eq? state start-state) (set-count! source 0))
          (cond ((eof-object? char)
                 (if (eq? state start-state) char (refuse source "the text ends inside a value")))
                ((and separator (not separated?) (not (and (closes? bracket) (state-after state bracket))))
                 (refuse source (string-append "expected `" (string separator) "`")))
                ((or (and separated? (closes? bracket))
                     (not (state-after state (or bracket (and (char=? char #\") "")))))
                 (refuse source (what-is-due state)))
                ((and (opens? bracket) (>= depth nesting))
                 (refuse source (string-append "nesting is more than " (number->string nesting) " deep")))
                (else (let ((event (if bracket (begin (take!) bracket) (scalar!))))
                        (set! depth (+ depth (cond ((opens? event) 1) ((closes? event) -1) (else 0))))
                        (set! state (state-after state event))
                        event)))))
      (lambda ()
        (if (null? state) (eof-object) (next-event))))

    (define (word-char? char)
      (or (char<=? #\0 char #\9) (char<=? #\a char #\z) (memv char '(#\E #\+ #\- #\.))))

    ;;> (json-generator [port-or-generator])
    ;;> Returns a generator of the parts of the next value, with symbols such as array-start for brackets.
    (define (json-generator . options)
      (events-of (open-source 'json-generator (origin-of 'json-generator 1 options))))

    (define (fold-events proc array-start array-end object-start object-end seed source)
      (let ((next (events-of source)))
        ;; The seeds of the arrays and objects that are open wait in outer.
        (let loop ((seed seed) (outer '()))
          (let ((event (next)))
            (case event
              ((array-start) (loop (array-start seed) (cons seed outer)))
              ((object-start) (loop (object-start seed) (cons seed outer)))
              ((array-end) (loop (proc (array-end seed) (car outer)) (cdr outer)))
              ((object-end) (loop (proc (object-end seed) (car outer)) (cdr outer)))
              (else (if (eof-object? event) seed (loop (proc event seed) outer))))))))

    ;;> (json-fold proc array-start array-end object-start object-end seed [port-or-generator])
    ;;> Calls (proc value seed) on each part of the next value; the others begin and end an inner seed.
    (define (json-fold proc array-start array-end object-start object-end seed . options)
      (%check-each %check-procedure 'json-fold 1 (list proc array-start array-end object-start object-end))
      (fold-events proc array-start array-end object-start object-end seed
                   (open-source 'json-fold (origin-of 'json-fold 7 options))))

    (define (read-from-port who port)
      (%json-read who port (limit-of json-nesting-depth-limit) (limit-of json-number-of-character-limit) #f))

    (define (read-from source)
      (define (begin-parts seed) '())
      (define (parts->object parts)
        (do ((parts parts (cddr parts))
             (entries '() (cons (cons (string->symbol (cadr parts)) (car parts)) entries)))
            ((null? parts) entries)))
      (if (port? (source-origin source))
          (read-from-port (source-who source) (source-origin source))
          (car (fold-events cons
                            begin-parts (lambda (parts) (list->vector (reverse parts)))
                            begin-parts parts->object
                            (list (eof-object))
                            source))))

    ;;> (json-read [port-or-generator])
    ;;> Returns the next value, with vectors for arrays and alists for objects, or the end-of-file object.
    (define (json-read . options)
      (let ((origin (origin-of 'json-read 1 options)))
        (if (port? origin)
            (read-from-port 'json-read origin)
            (read-from (open-source 'json-read origin)))))

    ;;> (json-lines-read [port-or-generator])
    ;;> Returns a generator of the values, which are usually on a line each.
    (define (json-lines-read . options)
      (let ((source (open-source 'json-lines-read (origin-of 'json-lines-read 1 options))))
        (lambda () (read-from source))))

    ;;> (json-sequence-read [port-or-generator])
    ;;> Returns a generator of the values, each of which follows a record separator, as in RFC 7464.
    (define (json-sequence-read . options)
      (let ((source (open-source 'json-sequence-read (origin-of 'json-sequence-read 1 options))))
        (lambda ()
          (do () ((not (memv (peek source) (cons #\x1E spaces))) (read-from source))
            (advance! source)))))

    ;;; Writing

    ;; Returns a procedure that passes a string on to target, the argument at position.
    (define (sink-for who position target)
      (cond ((procedure? target) target)
            (else (%check-output-port who position target)
                  (lambda (text) (write-string text target)))))

    ;;> (json-accumulator port-or-accumulator)
    ;;> Returns an accumulator that writes the text for parts such as json-generator gives.
    (define (json-accumulator target)
      (define emit (sink-for 'json-accumulator 1 target))
      (define state start-state)
      (define (refuse-event reason event)
        (%json-fail 'json-accumulator (string-append reason ", but got") event))
      (define (text-of event)
        (case event
          ((array-start) "[")
          ((array-end) "]")
          ((object-start) "{")
          ((object-end) "}")
          (else (when (or (vector? event) (pair? event) (null? event))
                  (refuse-event "expected one part of a value" event))
                (%json-text 'json-accumulator event))))
      (lambda (event)
        (cond ((not (eof-object? event))
               (when (null? state) (refuse-event "expected nothing after a whole value" event))
               (let ((next (or (state-after state event) (refuse-event (what-is-due state) event)))
                     (text (text-of event))
                     (separator (and (not (closes? event)) (separator-in state))))
                 (set! state next)
                 (when separator (emit (string separator)))
                 (emit text)))
              ((pair? state) (refuse-event "expected the rest of a value" event))
              ((procedure? target) (target event)))))

    ;;> (json-write obj [port-or-accumulator])
    ;;> Writes obj as JSON, on one line. If JSON cannot hold obj, nothing is written.
    (define (json-write object . options)
      (%check-no-more 'json-write (%later options))
      (let ((emit (sink-for 'json-write 2 (%option options (current-output-port)))))
        (emit (%json-text 'json-write object))))))
