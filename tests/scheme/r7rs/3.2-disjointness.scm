;;; Each object has exactly one of the basic types.

(define-record-type token (make-token) token?)
(define predicates
  (list boolean? bytevector? char? eof-object? null? number? pair? port? procedure? string?
        symbol? vector? token?))
(define (types object)
  (filter-map (lambda (is? index) (and (is? object) index)) predicates (iota 13)))

(map types (list #f #u8() #\0 (eof-object) '() 0 '(0))) ; => ((0) (1) (2) (3) (4) (5) (6))
(map types (list (open-input-string "") car "" 'nil #() (make-token))) ; => ((7) (8) (9) (10) (11) (12))
(map types (list 1e300 (expt 2 99) 1/3 +i +nan.0)) ; => ((5) (5) (5) (5) (5))
(map types (list (lambda () 0) (call/cc values) (make-parameter 0) token?)) ; => ((8) (8) (8) (8))
(map (lambda (x) (if x 1 0)) (list 0 "" '() #() 'false #f)) ; => (1 1 1 1 1 0)
