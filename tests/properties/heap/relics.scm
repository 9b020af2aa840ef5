;;; A relic travels beside a node, and is all that keeps its own names, constants, scopes and types. Each
;;; paragraph is the text that makes one, and the text of a procedure that uses it. The result must not change.

(relic! "(let () (define-record-type urn (make-urn ash) urn? (ash urn-ash)) (list make-urn urn-ash))"
        "(lambda (r) (list r ((car r) 1) (guard (e (#t (error-object-message e))) ((cadr r) 0))))")

(relic! "(begin (define hoard (list 1)) (define (open-hoard) (lambda (n) (list n 'glyph hoard))) open-hoard)"
        "(lambda (r) (list r (r) ((r) 2)))")

;; The closure outlasts the procedure that was spliced into it.
(relic! "(begin (define (chip n) (cons n '(flint))) (define kept (let ((m 1)) (lambda (n) (chip (+ m n)))))
                (kept 0) (define (chip n) (list n 'amber)) kept)"
        "(lambda (r) (r 2))")

(relic! "(let ((ember (list 1)))
           (define-syntax spark (syntax-rules (in) ((_ in) (list ember 'sigil \"soot\" #(2))) ((_ #(3)) 'rune)))
           spark)"
        "(lambda (r) (list r (r in) (r #(3))))")

(relic! "(begin (define ember (list 1)) (macro (lambda (n) (list 'quote (list n 'sigil ember)))))"
        "(lambda (r) (list (r 2) (map r '(3))))")

;; Only renamed identifiers lead to the global.
(relic! "(begin (define-syntax bury (syntax-rules () ((_ name) (begin (define bone (list 1))
                  (define-syntax name (syntax-rules () ((_) (list bone 'marrow))))))))
                (bury dig) (define bury #f) dig)"
        "(lambda (r) (r))")

(relic! "(let ((ember (list 1))) (define-syntax spark (syntax-rules () ((_) ember))) (the-environment))"
        "(lambda (r) (eval (list (string->symbol \"spark\")) r))")

(relic! "(guard (e (#t e)) (vector-ref (vector 'shard) 1))"
        "(lambda (r) (list r (error-object-message r) (error-object-irritants r)))")
