;;; The search of a tree, for the pattern (head *** target) of match.

;; Finds the first subtree that try-target accepts, going only into lists whose car try-head accepts.
;; Each returns a vector or #f. The result is #f, or a list of the vector for the subtree and then of
;; those for the cars above it, innermost first.
(define (%match-search tree try-head try-target)
  ;; Each entry of waiting is a pair of the subtrees that are left to try and the path to them.
  (let visit ((tree tree) (path '()) (waiting '()))
    (let ((found (try-target tree)))
      (if found
          (cons found path)
          (let ((head (and (pair? tree) (try-head (car tree)))))
            (let next ((waiting (if head (cons (cons (cdr tree) (cons head path)) waiting) waiting)))
              (cond ((null? waiting) #f)
                    ((pair? (caar waiting))
                     (let ((subtrees (caar waiting))
                           (path (cdar waiting)))
                       (visit (car subtrees) path (cons (cons (cdr subtrees) path) (cdr waiting)))))
                    (else (next (cdr waiting))))))))))

;; Lists the values that the head's variable number index has had, outermost first.
(define (%match-path found index)
  (fold (lambda (head path) (cons (vector-ref head index) path)) '() (cdr found)))
