;;; Any global can be changed. The user's code sees that, and built-in code does not.

(define (helper) 1)
(define (user) (helper))
(user) ; => 1
(define (helper) 2)
(user) ; => 2
(define (swap-then-call) (set! helper (lambda () 3)) (helper))
(swap-then-call) ; => 3

;; Primitives, in procedures and in closures that already exist.
(define (head p) (car p))
(define (adder n) (lambda (m) (+ n m)))
(define add-ten (adder 10))
(define (ordered a b) (if (< a b) 'yes 'no))
(define (results) (list (head '(1 . 2)) (add-ten 3) (ordered 1 2)))
(results) ; => (1 13 yes)
(define saved (list car + <))
(set! car cdr)
(define + *)
(define (< a b) #f)
(results) ; => (2 30 no)
(list (map cadr '((1 2))) (assq 'b '((a 1) (b 2))) (first '(1 2)) (iota 3 1)) ; => ((2) (b 2) 1 (1 2 3))
(set! car (first saved))
(set! + (second saved))
(set! < (third saved))
(results) ; => (1 13 yes)

;; Special forms.
(define (choose) (if #f 'then 'else))
(choose) ; => else
(define real-if if)
(define if list)
(choose) ; => (#f then else)
(list (cond (#f 1) (else 2)) (when 1 2) (do ((i 0 (+ i 1))) ((= i 2) i)) (filter odd? '(1 2))) ; => (2 2 2 (1))
(set! if real-if)
(choose) ; => else

;; Built-in macros keep the procedures that their expansions use.
(define call/cc #f)
(define with-exception-handler #f)
(define call-with-values #f)
(define dynamic-wind #f)
(define eqv? #f)
(guard (e (#t e)) (raise 'caught)) ; => caught
(let*-values (((a b) (values 1 2))) (case b ((2) a))) ; => 1
(let ((p (make-parameter 0))) (parameterize ((p 1)) (force (delay (p))))) ; => 1

;; Other environments keep the originals.
(define (length x) 'mine)
(list (length '(1)) (eval '(length '(1)) (environment '(scheme base)))) ; => (mine 1)
