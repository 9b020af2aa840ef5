;; A continuation that re-enters a procedure which builds a list gets a new list, whatever has been
;; done to the one that was returned before.

;; Calls (build pass), where (pass x) returns x, and re-enters at the element 2 to return 20 and then
;; 200. Each result is copied, and then overwritten and cut short.
(define (results-of build)
  (let ((again #f) (results '()) (replacements '(20 200)))
    (let ((result (build (lambda (x) (if (= x 2) (call/cc (lambda (k) (set! again k) x)) x)))))
      (set! results (cons (list-copy result) results))
      (pair-for-each (lambda (pair) (set-car! pair 'spoiled) (set-cdr! pair '())) result)
      (if (null? replacements)
          (reverse results)
          (let ((next (car replacements)))
            (set! replacements (cdr replacements))
            (again next))))))

(results-of (lambda (pass) (map pass '(0 1 2 3)))) ; => ((0 1 2 3) (0 1 20 3) (0 1 200 3))
(results-of (lambda (pass) (map (lambda (a b) (pass a)) '(1 2 3) '(0 0 0)))) ; => ((1 2 3) (1 20 3) (1 200 3))
(results-of (lambda (pass) (map (lambda (a b c) (pass a)) '(1 2 3) '(0 0 0) '(0 0 0)))) ; => ((1 2 3) (1 20 3) (1 200 3))
(results-of (lambda (pass) (list-tabulate 4 pass))) ; => ((0 1 2 3) (0 1 20 3) (0 1 200 3))
(results-of (lambda (pass) (filter-map pass '(0 1 2 3)))) ; => ((0 1 2 3) (0 1 20 3) (0 1 200 3))
(results-of (lambda (pass) (filter (lambda (x) (< (pass x) 100)) '(0 1 2 3)))) ; => ((0 1 2 3) (0 1 2 3) (0 1 3))
(results-of (lambda (pass) (unfold (lambda (n) (= n 2)) - (lambda (n) (+ n 1)) 0 (lambda (n) (list (pass n)))))) ; => ((0 -1 2) (0 -1 20) (0 -1 200))
(results-of (lambda (pass) (vector->list (vector-map pass #(1 2 3))))) ; => ((1 2 3) (1 20 3) (1 200 3))
(results-of (lambda (pass) (sort '(3 2 1 0) (lambda (a b) (< (if (= b 3) (pass a) a) b))))) ; => ((0 1 2 3) (0 1 3 2) (0 1 3 2))

;; A sort or a map that has begun in place goes on rightly, whichever call first makes a continuation.
(define (capturing-at count procedure)
  (lambda arguments
    (set! count (- count 1))
    (if (= count 0) (call/cc (lambda (k) (apply procedure arguments))) (apply procedure arguments))))
(define shuffled (map (lambda (i) (cons (modulo (* i 7) 5) i)) (iota 21)))
(define (car<? a b) (< (car a) (car b)))
(define in-order (append-map (lambda (key) (filter (lambda (item) (= (car item) key)) shuffled)) (iota 5)))
(every (lambda (count) (equal? (sort shuffled (capturing-at count car<?)) in-order)) (iota 80)) ; => #t
(map (lambda (count) (vector-map (capturing-at count -) #(1 2 3))) '(1 2 3)) ; => (#(-1 -2 -3) #(-1 -2 -3) #(-1 -2 -3))
(map (lambda (count) (string-map (capturing-at count char-upcase) "aλc")) '(0 1 3)) ; => ("AΛC" "AΛC" "AΛC")
