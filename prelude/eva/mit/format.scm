;;; Formatted output, for (eva mit) and SRFI 28.
;;;
;;; A directive is a tilde, an optional width, an optional @, and a character. The width is digits,
;;; or a v that takes it from the arguments.

;;> (format [destination] template obj ...)
;;> Fills in template, and returns it if destination is #f or absent, or writes it to a port or #t.
(define (format destination . rest)
  (if (string? destination)
      (%format 'format destination rest #t)
      (let ((port (if (eq? destination #t) (current-output-port) destination)))
        (when port (%check-output-port 'format 1 port))
        (when (null? rest) (error "format: expected a template after the destination"))
        (%check-string 'format 2 (car rest))
        (let ((text (%format 'format (car rest) (cdr rest) #t)))
          (if port (write-string text port) text)))))

;;> (printf template obj ...)
;;> Fills in template as format does, and writes it to the current output port.
(define (printf template . objects)
  (%check-string 'printf 1 template)
  (%check-output-port 'printf 1 (current-output-port))
  (write-string (%format 'printf template objects #t)))

(define (%format-error who message irritant)
  (error (string-append (symbol->string who) ": " message) irritant))

;; Returns template with its directives filled in. Unless extended? is true, only those of SRFI 28
;; are known.
(define (%format who template objects extended?)
  (let ((port (open-output-string))
        (end (string-length template)))
    (define (first-of objects)
      (if (pair? objects)
          (car objects)
          (%format-error who "too few arguments for the template:" template)))
    (define (text i objects)
      (cond ((= i end)
             (unless (null? objects)
               (%format-error who "too many arguments for the template:" template))
             (get-output-string port))
            ((eq? (string-ref template i) #\~) (directive i (+ i 1) #f #f objects))
            (else (write-char (string-ref template i) port)
                  (text (+ i 1) objects))))
    (define (skip-space i objects)
      (if (and (< i end) (char-whitespace? (string-ref template i)))
          (skip-space (+ i 1) objects)
          (text i objects)))
    (define (directive tilde i width flipped? objects)
      (when (= i end) (%format-error who "the template ends in a tilde:" template))
      (let ((char (char-downcase (string-ref template i)))
            (next (+ i 1)))
        (case (and (or extended? (memv char '(#\a #\s #\% #\~))) char)
          ((#\0 #\1 #\2 #\3 #\4 #\5 #\6 #\7 #\8 #\9)
           (directive tilde next (+ (* (or width 0) 10) (digit-value char)) flipped? objects))
          ((#\v)
           (let ((width (first-of objects)))
             (unless (and (exact-integer? width) (>= width 0))
               (%format-error who "expected a width for ~v, but got" width))
             (directive tilde next width flipped? (cdr objects))))
          ((#\@) (directive tilde next width #t objects))
          ((#\% #\n #\~)
           (write-string (make-string (or width 1) (if (eq? char #\~) #\~ #\newline)) port)
           (text next objects))
          ((#\newline)
           (when flipped? (newline port))
           (skip-space next objects))
          ((#\a #\s #\c #\b #\o #\d #\x)
           (%format-object who char (first-of objects) width flipped? port)
           (text next (cdr objects)))
          (else (%format-error who "unknown escape:" (substring template tilde next))))))
    (text 0 objects)))

;; A width is a minimum, so nothing is ever cut. The directives for numbers pad on the left, and the
;; others on the right. An @ flips the side.
(define (%format-object who char object width flipped? port)
  (define (emit port)
    (case char
      ((#\a) (display object port))
      ((#\s) (write object port))
      ((#\c)
       (unless (char? object) (%format-error who "expected a character for ~c, but got" object))
       (write-char object port))
      (else
       (let ((radix (case char ((#\b) 2) ((#\o) 8) ((#\d) 10) (else 16))))
         (unless (and (number? object) (or (= radix 10) (exact? object)))
           (%format-error who
                          (string-append "expected " (if (= radix 10) "a" "an exact")
                                         " number for ~" (string char) ", but got")
                          object))
         (write-string (number->string object radix) port)))))
  (if width
      (let ((text (call-with-output-string emit))
            (numeric? (not (memv char '(#\a #\s #\c)))))
        (write-string (%string-pad who text (max width (string-length text)) '()
                                   (not (eq? numeric? flipped?)))
                      port))
      (emit port)))
