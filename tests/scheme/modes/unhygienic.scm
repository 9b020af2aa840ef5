;; args: --dialect scheme --unhygienic
;;; The user's syntax-rules macros rename nothing.

(define-syntax with-it (syntax-rules () ((_ value body) (let ((it value)) body))))
(with-it 4 (* it it)) ; => 16
(define-syntax either (syntax-rules () ((_ a b) (let ((t a)) (if t t b)))))
(let ((t 'mine)) (either #f t)) ; => #f

(define unit 'global)
(define-syntax get-unit (syntax-rules () ((_) unit)))
(let ((unit 'local)) (get-unit)) ; => local
(let ((x 'outer)) (let-syntax ((get (syntax-rules () ((_) x)))) (let ((x 'inner)) (get)))) ; => inner
(let ((if list)) (either 1 2)) ; => (1 1 2)

(define-syntax define-answer (syntax-rules () ((_) (define answer 42))))
(let () (define-answer) answer) ; => 42
(define-answer)
answer ; => 42

(define (use m) (let ((unit 'passed)) (m)))
(use get-unit) ; => passed

;; Built-in macros stay hygienic, those of libraries too.
(let ((if #f) (let #f) (lambda #f) (call/cc #f)) (guard (e (#t e)) (raise 'caught))) ; => caught
(let ((lambda #f) (call-with-values #f)) (let*-values (((a) 1) ((b) a)) (force (delay b)))) ; => 1
(import (srfi 8) (srfi 26))
(let ((lambda #f) (call-with-values #f)) (receive (a) 1 ((cut list a <> <>) 2 3))) ; => (1 2 3)
