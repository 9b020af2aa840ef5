;;; Weight-balanced search trees that are never changed, for (eva internal dictionaries).
;;;
;;; A tree is #f, or a vector of a key, a datum, a weight and two subtrees. The weight is one more
;;; than the number of nodes. Keys are ordered by less?, or as numbers if that is #f.

(define-syntax %tree-key (syntax-rules () ((_ tree) (vector-ref tree 0))))
(define-syntax %tree-datum (syntax-rules () ((_ tree) (vector-ref tree 1))))
(define-syntax %tree-weight (syntax-rules () ((_ tree) (let ((t tree)) (if t (vector-ref t 2) 1)))))
(define-syntax %tree-left (syntax-rules () ((_ tree) (vector-ref tree 3))))
(define-syntax %tree-right (syntax-rules () ((_ tree) (vector-ref tree 4))))
(define-syntax %tree-before? (syntax-rules () ((_ less? a b) (if less? (less? a b) (< a b)))))

;; Makes a node with the key and the datum of model.
(define (%tree-node model left right)
  (vector (%tree-key model) (%tree-datum model) (+ (%tree-weight left) (%tree-weight right)) left right))

;; With this factor, and that of 2 for a double rotation, one rotation restores the balance after an
;; insertion or a deletion.
(define-syntax %tree-outweighs?
  (syntax-rules () ((_ a b) (> (%tree-weight a) (* 3 (%tree-weight b))))))

(define (%tree-balance model left right)
  (cond ((%tree-outweighs? right left)
         (let ((inner (%tree-left right))
               (outer (%tree-right right)))
           (if (< (%tree-weight inner) (* 2 (%tree-weight outer)))
               (%tree-node right (%tree-node model left inner) outer)
               (%tree-node inner
                           (%tree-node model left (%tree-left inner))
                           (%tree-node right (%tree-right inner) outer)))))
        ((%tree-outweighs? left right)
         (let ((inner (%tree-right left))
               (outer (%tree-left left)))
           (if (< (%tree-weight inner) (* 2 (%tree-weight outer)))
               (%tree-node left outer (%tree-node model inner right))
               (%tree-node inner
                           (%tree-node left outer (%tree-left inner))
                           (%tree-node model (%tree-right inner) right)))))
        (else (%tree-node model left right))))

;; Is like %tree-balance, for subtrees of any weights.
(define (%tree-join model left right)
  (cond ((%tree-outweighs? right left)
         (%tree-balance right (%tree-join model left (%tree-left right)) (%tree-right right)))
        ((%tree-outweighs? left right)
         (%tree-balance left (%tree-left left) (%tree-join model (%tree-right left) right)))
        (else (%tree-node model left right))))

(define (%tree-ref tree less? key default)
  (cond ((not tree) default)
        ((%tree-before? less? key (%tree-key tree)) (%tree-ref (%tree-left tree) less? key default))
        ((%tree-before? less? (%tree-key tree) key) (%tree-ref (%tree-right tree) less? key default))
        (else (%tree-datum tree))))

;; Returns a tree in which key has datum, or in which key is absent if datum is the empty list.
(define (%tree-set tree less? key datum)
  (cond ((not tree) (and (not (null? datum)) (vector key datum 2 #f #f)))
        ((%tree-before? less? key (%tree-key tree))
         (%tree-balance tree (%tree-set (%tree-left tree) less? key datum) (%tree-right tree)))
        ((%tree-before? less? (%tree-key tree) key)
         (%tree-balance tree (%tree-left tree) (%tree-set (%tree-right tree) less? key datum)))
        ((null? datum) (%tree-append (%tree-left tree) (%tree-right tree)))
        (else (vector key datum (%tree-weight tree) (%tree-left tree) (%tree-right tree)))))

;; Every key of left must come before every key of right.
(define (%tree-append left right)
  (if right
      (%tree-join (%tree-first-where right (lambda (key) #t)) left (%tree-without-first right))
      left))

(define (%tree-without-first tree)
  (if (%tree-left tree)
      (%tree-balance tree (%tree-without-first (%tree-left tree)) (%tree-right tree))
      (%tree-right tree)))

;; For the next two, late? holds of every key from some point on.
(define (%tree-first-where tree late?)
  (let loop ((tree tree) (found #f))
    (cond ((not tree) found)
          ((late? (%tree-key tree)) (loop (%tree-left tree) tree))
          (else (loop (%tree-right tree) found)))))

(define (%tree-from tree late?)
  (cond ((not tree) #f)
        ((late? (%tree-key tree)) (%tree-join tree (%tree-from (%tree-left tree) late?) (%tree-right tree)))
        (else (%tree-from (%tree-right tree) late?))))

;; For the next two, early? holds of every key up to some point.
(define (%tree-last-where tree early?)
  (let loop ((tree tree) (found #f))
    (cond ((not tree) found)
          ((early? (%tree-key tree)) (loop (%tree-right tree) tree))
          (else (loop (%tree-left tree) found)))))

(define (%tree-until tree early?)
  (cond ((not tree) #f)
        ((early? (%tree-key tree)) (%tree-join tree (%tree-left tree) (%tree-until (%tree-right tree) early?)))
        (else (%tree-until (%tree-left tree) early?))))

;; Calls (kons datum state) in the order of the keys.
(define (%tree-fold kons state tree)
  (if tree
      (%tree-fold kons (kons (%tree-datum tree) (%tree-fold kons state (%tree-left tree))) (%tree-right tree))
      state))

;; Returns the first true result of test on the data, in the order of the keys.
(define (%tree-any test tree)
  (and tree
       (or (%tree-any test (%tree-left tree))
           (test (%tree-datum tree))
           (%tree-any test (%tree-right tree)))))
