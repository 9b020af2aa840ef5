(import (srfi 146) (srfi 146 hash) (srfi 128))
(define default (make-default-comparator))
(define (show . all) (map mapping->alist all))
(define (keys . all) (map mapping-keys all))
(define-syntax results (syntax-rules () ((_ call) (map (lambda (it) (if (mapping? it) (mapping->alist it) it)) (call-with-values (lambda () call) list)))))
(define abc (mapping default 'c 3 'a 1 'b 2 'a 0))

;; Making and asking
(show abc (alist->mapping default '((b . 1) (b . 2))) (mapping-unfold zero? (lambda (n) (values n (- n))) 1- 2 default)) ; => (((a . 1) (b . 2) (c . 3)) ((b . 1)) ((1 . -1) (2 . -2)))
(list (mapping? abc) (hashmap? abc) (mapping-size abc) (mapping-contains? abc 'b) (mapping-ref abc 'b list -) (mapping-ref abc 'z list) (mapping-ref/default abc 'z 0)) ; => (#t #f 3 #t -2 () 0)
(mapping-ref abc 'z) ; error: mapping-ref: key not found: z
(mapping default 'a) ; error: mapping: no value for the key a
(mapping (make-comparator #t eq? #f #f)) ; error: a comparator with an ordering

;; Updating leaves the old mapping as it was, unless the name ends in !.
(show (mapping-set abc 'a 9 'd 4) (mapping-adjoin abc 'a 9) (mapping-delete abc 'a 'z) (mapping-replace (mapping default) 'a 1)) ; => (((a . 9) (b . 2) (c . 3) (d . 4)) ((a . 1) (b . 2) (c . 3)) ((b . 2) (c . 3)) ())
(let ((copy (mapping-copy abc))) (mapping-delete! copy 'a 'b) (mapping-update!/default copy 'z - 1) (show copy abc)) ; => (((c . 3) (z . -1)) ((a . 1) (b . 2) (c . 3)))
(mapping-values (mapping-update abc 'b - list square)) ; => (1 -4 3)
(list (results (mapping-intern (mapping default) 'k list)) (results (mapping-pop abc))) ; => ((((k)) ()) (((b . 2) (c . 3)) a 1))
(results (mapping-search abc 'b list (lambda (key value update remove) (update 'z value 'moved)))) ; => (((a . 1) (c . 3) (z . 2)) moved)

;; The whole mapping
(list (results (mapping-find (lambda (k v) (> v 1)) abc list)) (mapping-count (lambda (k v) (odd? v)) abc) (results (mapping-entries abc))) ; => ((b 2) 2 ((a b c) (1 2 3)))
(list (mapping-fold cons* '() abc) (mapping-fold/reverse cons* '() abc) (mapping-map->list list abc)) ; => ((c 3 b 2 a 1) (a 1 b 2 c 3) ((a 1) (b 2) (c 3)))
(append (show (mapping-map (lambda (k v) (values (- v) k)) default abc)) (results (mapping-partition (lambda (k v) (odd? v)) abc))) ; => (((-3 . c) (-2 . b) (-1 . a)) ((a . 1) (c . 3)) ((b . 2)))
(map (lambda (combine) (mapping->alist (combine (mapping default 'a 0 'z 9) abc))) (list mapping-union mapping-intersection mapping-difference mapping-xor)) ; => (((a . 0) (b . 2) (c . 3) (z . 9)) ((a . 0)) ((z . 9)) ((b . 2) (c . 3) (z . 9)))
(list (mapping<? default (mapping default 'a 1) abc) (mapping<=? default (mapping default 'a 2) abc) (mapping=? default abc (mapping-copy abc))) ; => (#t #f #t)
(list (<? mapping-comparator abc (mapping-set abc 'c 4)) (<? mapping-comparator (mapping default 'b 0) abc)) ; => (#t #f)

;; Order
(list (mapping-min-key abc) (mapping-max-value abc) (results (mapping-max-entry abc)) (mapping-key-successor abc 'a list) (mapping-key-predecessor abc 'a list)) ; => (a 3 (c 3) b ())
(call-with-values (lambda () (mapping-split abc 'b)) keys) ; => ((a) (a b) (b) (b c) (c))
(keys (mapping-range= abc 'bb) (mapping-range>! (mapping-copy abc) 'a) (mapping-catenate default abc 'd 4 (mapping default 'e 5))) ; => (() (b c) (a b c d e))
(mapping-min-key (mapping default)) ; error: a mapping that is not empty

;; Both kinds agree with a hash table through many changes.
(let ((table (make-hash-table))
      (colliding (make-comparator integer? = #f (lambda (n) (remainder n 7)))))
  (do ((i 0 (+ i 1))
       (key 1 (modulo (+ (* key 37) i) 61))
       (ordered (mapping default) (if (odd? (quotient i 3)) (mapping-delete ordered key) (mapping-set ordered key i)))
       (hashed (hashmap colliding) (if (odd? (quotient i 3)) (hashmap-delete hashed key) (hashmap-set hashed key i))))
      ((= i 200)
       (let* ((by-key (lambda (alist) (sort alist (lambda (a b) (< (car a) (car b))))))
              (expected (by-key (hash-table->alist table))))
         (list (equal? (mapping->alist ordered) expected) (equal? (by-key (hashmap->alist hashed)) expected)
               (= (mapping-size (mapping-range< ordered 30)) (count (lambda (entry) (< (car entry) 30)) expected))
               (= (mapping-size ordered) (hashmap-size hashed) (length expected)))))
    (if (odd? (quotient i 3)) (hash-table-delete! table key) (hash-table-set! table key i)))) ; => (#t #t #t #t)
(hashmap-ref (hashmap hashmap-comparator (hashmap default 1 2 3 4) 'found) (hashmap default 3 4 1 2)) ; => found
