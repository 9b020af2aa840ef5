;; args: --dialect scheme -I .
;;; Libraries that are found in files.

(define (save name . forms)
  (call-with-output-file name (lambda (port) (for-each (lambda (form) (write form port)) forms))))

(save "loud.sld"
      '(define-library (loud)
         (export volume)
         (import (scheme base) (scheme write))
         (begin (define volume 11) (display "loaded") (newline))))
(cond-expand ((library (loud)) 'found) (else 'missing)) ; => found
(import (loud)) ; => loaded
(import (prefix (loud) the-))
(list volume the-volume) ; => (11 11)

(save "parts.scm"
      '(define-library (parts)
         (include-library-declarations "parts-head.scm")
         (include "parts-body.scm")))
(save "parts-head.scm" '(import (scheme base)) '(export whole))
(save "parts-body.scm" '(define half 4) '(define whole (* 2 half)))
(import (parts))
whole ; => 8

(save "loader.scm" '(import (rename (parts) (whole loaded))))
(load "loader.scm")
loaded ; => 8

(save "hen.sld" '(define-library (hen) (import (egg))))
(save "egg.sld" '(define-library (egg) (import (hen))))
(import (hen)) ; error: (hen) -> (egg) -> (hen)
(import (not here)) ; error: here.sld
(save "stranger.sld" '(define-library (someone else)))
(import (stranger)) ; error: (stranger)

;; A library that failed can be mended and imported again.
(save "flaky.sld" '(define-library (flaky) (export v) (import (scheme base)) (begin (define v (car 0)))))
(import (flaky)) ; error: car
(save "flaky.sld" '(define-library (flaky) (export v) (import (scheme base)) (begin (define v 0))))
(import (flaky))
v ; => 0
