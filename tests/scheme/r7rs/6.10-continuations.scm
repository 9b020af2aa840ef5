;;; call/cc and dynamic-wind.

(list (call/cc (lambda (k) 1)) (call/cc (lambda (k) (+ 100 (k 2))))) ; => (1 2)
(call-with-current-continuation (lambda (k) (apply k '(applied)))) ; => applied
(call-with-values (lambda () (call/cc (lambda (k) (k 1 2)))) list) ; => (1 2)
(call/cc (lambda (k) (vector-for-each (lambda (x) (if (odd? x) (k x))) #(2 5 7)))) ; => 5
((call/cc call/cc) (lambda (x) 'itself)) ; => itself
(call/cc 5) ; error: procedure

;; Collects the result of (use mark) for each value that is sent back to the call of mark.
(define (returns use . values)
  (let ((back #f) (results '()))
    (let ((result (use (lambda (x) (call/cc (lambda (k) (set! back k) x))))))
      (set! results (cons result results))
      (if (null? values)
          (reverse results)
          (let ((next (car values)))
            (set! values (cdr values))
            (back next))))))
(returns (lambda (mark) (list 'a (mark 1) 'z)) 2 3) ; => ((a 1 z) (a 2 z) (a 3 z))
(returns (lambda (mark) (map mark '(1 2))) 9) ; => ((1 2) (1 9))
(returns (lambda (mark) (vector-map mark #(1))) 9) ; => (#(1) #(9))
(returns (lambda (mark) (string-map mark "a")) #\b) ; => ("a" "b")
(returns (lambda (mark) (let down ((n 300)) (if (= n 0) (mark 0) (+ 1 (down (- n 1)))))) 5) ; => (300 305)

(define log '())
(define (note! x) (set! log (cons x log)))
(define (notes) (let ((all (reverse log))) (set! log '()) all))
(define (within name thunk)
  (dynamic-wind (lambda () (note! (list 'in name))) thunk (lambda () (note! (list 'out name)))))

(within 'a (lambda () (note! 'body) 'value)) ; => value
(notes) ; => ((in a) body (out a))
(call/cc (lambda (k) (within 'a (lambda () (within 'b (lambda () (k 'left))))))) ; => left
(notes) ; => ((in a) (in b) (out b) (out a))
(returns (lambda (mark) (within 'a (lambda () (within 'b (lambda () (mark 1)))))) 2) ; => (1 2)
(notes) ; => ((in a) (in b) (out b) (out a) (in a) (in b) (out b) (out a))

;; A jump that stays inside an extent does not leave it.
(within 'a (lambda () (call/cc (lambda (k) (within 'b (lambda () (k 0))))))) ; => 0
(notes) ; => ((in a) (in b) (out b) (out a))

;; The thunks themselves are outside the extent.
(call/cc (lambda (k) (dynamic-wind (lambda () (k 'before)) list (lambda () (note! 'after))))) ; => before
(notes) ; => ()
(call/cc (lambda (k) (dynamic-wind list (lambda () (k 'body)) (lambda () (k 'after))))) ; => after
(define place (make-parameter 'outside))
(call/cc (lambda (k)
           (dynamic-wind list
                         (lambda () (parameterize ((place 'inside)) (k 0)))
                         (lambda () (note! (place)))))) ; => 0
(notes) ; => (outside)

(dynamic-wind (lambda () (note! 'ran)) list 5) ; error: dynamic-wind
(notes) ; => ()

;; Each return into an init of a let makes all of its variables anew.
(let ((again #f) (seen '()))
  (let ((a 0) (b (call/cc (lambda (k) (set! again k) 1))))
    (set! a (+ a b))
    (set! seen (cons a seen))
    (if (< b 3) (again (+ b 1)) seen))) ; => (3 2 1)
