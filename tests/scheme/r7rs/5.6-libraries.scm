;;; define-library and import.

(define-library (shop till)
  (export ring! (rename current total) with-receipt)
  (import (scheme base))
  (begin
    (define sum 0)
    (define (current) sum)
    (define (ring! price) (set! sum (+ sum price)))
    (define (receipt before) (list 'paid (- sum before))))
  (begin
    (define-syntax with-receipt
      (syntax-rules () ((_ body ...) (let ((before sum)) body ... (receipt before)))))))
(import (shop till))
(ring! 3)
(total) ; => 3
sum ; error: sum
current ; error: current

;; An exported macro reaches the library's private names, whatever the user has defined.
(define receipt 'mine)
(with-receipt (ring! 4) (ring! 1)) ; => (paid 5)

;; A library is run once, and shared.
(define-library (shop clerk 2)
  (import (scheme base) (prefix (shop till) till:))
  (export sell! till:total)
  (begin (define (sell!) (till:ring! 10))))
(import (shop clerk 2))
(sell!)
(list (total) (till:total)) ; => (18 18)

(define-library (letters)
  (export a b c)
  (import (only (scheme base) define quote))
  (begin (define a 'ay) (define b 'bee) (define c 'see)))
(import (prefix (except (letters) b) l/))
(list l/a l/c) ; => (ay see)
l/b ; error: l/b
(import (rename (only (letters) a b) (a b) (b a)))
(list a b) ; => (bee ay)
(import (only (letters) zed)) ; error: zed
(import (except (letters) zed)) ; error: zed
(import (rename (letters) (zed z))) ; error: zed
(import (no such library)) ; error: (no such library)

;; Keywords keep their meaning under other names.
(import (rename (only (scheme base) cond else) (cond choose) (else otherwise)))
(choose (#f 1) (otherwise 2)) ; => 2

;; A library sees only what it imports.
(define-library (blind)
  (export peek)
  (import (scheme base))
  (begin (define (peek) (display "unseen"))))
(import (blind))
(peek) ; error: display
(guard (e (#t 'refused))
  (eval '(define-library (hollow) (export ghost)) (interaction-environment))
  (eval '(import (hollow)) (interaction-environment))) ; => refused

(define-library (portable)
  (import (scheme base))
  (cond-expand
    (no-such-feature (import (no such library)))
    ((library (scheme char)) (import (scheme char)) (export shout)))
  (begin (define (shout text) (string-upcase text))))
(import (portable))
(shout "hey") ; => "HEY"
