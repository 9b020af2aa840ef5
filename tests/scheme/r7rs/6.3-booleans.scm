(list #t #true #false '#f) ; => (#t #t #f #f)
(list (not #f) (not #t) (not 0) (not '())) ; => (#t #f #f #f)
(list (boolean? #f) (boolean? #t) (boolean? 0) (boolean? '())) ; => (#t #t #f #f)
(list (boolean=? #t #t) (boolean=? #f #f #f) (boolean=? #t #t #f)) ; => (#t #t #f)
(boolean=? #t #f 1) ; error: boolean=?: argument 3 must be a boolean
