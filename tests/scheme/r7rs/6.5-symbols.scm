(list (symbol? 'a) (symbol? "a") (symbol? '()) (symbol? #f)) ; => (#t #f #f #f)
(list (symbol=? 'a 'a 'a) (symbol=? 'a 'A)) ; => (#t #f)
(list (symbol->string 'Tree) (symbol->string '|a λ|)) ; => ("Tree" "a λ")
(list (eq? 'é (string->symbol "é")) (string->symbol "a b") (string->symbol "")) ; => (#t |a b| ||)
(symbol=? 'a "a") ; error: symbol=?: argument 2 must be a symbol
(string->symbol 'a) ; error: string->symbol

;; A symbol shares nothing with the string of its name.
(define name (symbol->string 'abc))
(string-set! name 0 #\x)
(list name 'abc) ; => ("xbc" abc)

(define fresh (gensym "tmp"))
(list (symbol? fresh) (eq? fresh (string->symbol (symbol->string fresh)))) ; => (#t #f)
(substring (symbol->string fresh) 0 3) ; => "tmp"
(gensym 1) ; error: gensym
