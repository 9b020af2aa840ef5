;; Making and reading
(list (vector? #()) (make-vector 2 'a) (vector 1 2) (vector-length #(1 2))) ; => (#t #(a a) #(1 2) 2)
(list (vector-ref #(a b) 1) (vector->list #(a b c) 1 2) (list->vector '(1))) ; => (b (b) #(1))
(list (vector->string #(1 #\a #\λ) 1) (string->vector "abc" 1 2)) ; => ("aλ" #(#\b))
(list (vector-copy #(a b c) 1) (vector-append) (vector-append #(1) #() #(2))) ; => (#(b c) #() #(1 2))
(vector-ref (vector) 0) ; error: vector-ref: argument 2 is out of range
(vector-ref #(1) 0.0) ; error: vector-ref: argument 2
(vector-copy #(1) 0 2) ; error: vector-copy: argument 3 is out of range
(vector-append #(1) '(2)) ; error: vector-append: argument 2 must be a vector
(vector->string #(1)) ; error: vector->string
(list->vector '(1 . 2)) ; error: list->vector

;; Changing
(define items (vector 1 2 3 4 5))
(vector-copy! items 1 items 0 3)
items ; => #(1 1 2 3 5)
(vector-copy! items 0 items 2)
items ; => #(2 3 5 3 5)
(vector-set! items 0 'a)
(vector-fill! items 0 2 4)
(vector-copy! items 4 #(x y)) ; error: vector-copy!: argument 2 is out of range
items ; => #(a 3 0 0 5)
(vector-set! '#(1) 0 2) ; error: vector-set!: argument 1 must be a mutable vector
(vector-fill! '#(1) 2) ; error: vector-fill!: argument 1 must be a mutable vector

;; Mapping
(list (vector-map - #(1 2)) (vector-map + #(1 2) #(3 4 5) #(6 7))) ; => (#(-1 -2) #(10 13))
(let ((seen '())) (vector-for-each (lambda (a b) (set! seen (cons (+ a b) seen))) #(1 2) #(3 4)) seen) ; => (6 4)
(vector-map - '(1)) ; error: vector-map: argument 2

;; A second return leaves the first result alone.
(define (map-twice)
  (let* ((again #f)
         (results '())
         (result (vector-map (lambda (x) (call/cc (lambda (k) (set! again k) x))) #(1 2))))
    (set! results (cons result results))
    (if (null? (cdr results)) (again 3) results)))
(map-twice) ; => (#(1 3) #(1 2))
(make-vector 2) ; => #(() ())
