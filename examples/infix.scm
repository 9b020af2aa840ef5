;;; Infix arithmetic. `(macro f)` makes a macro of any procedure: `f` gets the operands as data,
;;; and what it returns runs in their place.

;; Each operator has its precedence, the side to which it groups, and its name in Scheme.
(define operators
  '((or 1 left or)
    (and 2 left and)
    (= 3 left =) (< 3 left <) (> 3 left >)
    (+ 4 left +) (- 4 left -)
    (* 5 left *) (% 5 left modulo)
    (^ 6 right expt)))

(define (operator token)
  (or (assq token operators) (error "infix: not an operator:" token)))
(define precedence second)
(define grouping third)
(define scheme-name fourth)

;; Reads an expression whose operators have at least the precedence `weakest`.
;; Returns its prefix form and the tokens that are left.
(define (parse tokens weakest)
  (let loop ((left (operand (car tokens))) (tokens (cdr tokens)))
    (let ((op (and (pair? tokens) (operator (car tokens)))))
      (if (and op (>= (precedence op) weakest))
          (let*-values (((step) (if (eq? (grouping op) 'left) 1 0))
                        ((right rest) (parse (cdr tokens) (+ (precedence op) step))))
            (loop (list (scheme-name op) left right) rest))
          (values left tokens)))))

(define (operand token)
  (if (pair? token) (apply infix->prefix token) token))

(define (infix->prefix . tokens)
  (let-values (((form rest) (parse tokens 0)))
    form))

(define infix (macro infix->prefix))

;; The transformer is still an ordinary procedure.
(write (infix->prefix 1 '+ 2 '* 3 '- 4))
(newline)
; => (- (+ 1 (* 2 3)) 4)

(print (infix (1 + 2) * (10 - 4 - 3))) ; => 9
(print (infix 2 ^ 3 ^ 2)) ; => 512

;; The expansion sees the variables around the call.
(define (leap? year)
  (infix year % 4 = 0 and year % 100 > 0 or year % 400 = 0))

(write (filter leap? '(1900 1996 2000 2026)))
(newline)
; => (1996 2000)

;; A macro is a value, so the notation itself can be an argument.
(define (with-notation notation x)
  (notation x * x + 1))

(print (with-notation infix 7)) ; => 50
(write (with-notation (macro (lambda tokens `',tokens)) 7))
(newline)
; => (x * x + 1)
