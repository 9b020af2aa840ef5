;;; The written form of each kind of datum, and text that is none.

'(#t #true #F #false) ; => (#t #t #f #f)
'(#x-1F #e1.5 .5 1/2 -140737488355328 0) ; => (-31 3/2 0.5 1/2 -140737488355328 0)
'(#\a #\( #\space #\x41 #\x #\λ #\null #\x1 #\xA0) ; => (#\a #\( #\space #\A #\x #\λ #\null #\x1 #\xa0)
"\a\t\"\\\|\x3BB;\x1B;" ; => "\a\t\"\\|λ\x1b;"
'`(a ,b ,@c) ; => (quasiquote (a (unquote b) (unquote-splicing c)))
'(1 . (2 . (3 . 4))) ; => (1 2 3 . 4)
'(#() #u8() #u8(0 #xFF)) ; => (#() #u8() #u8(0 255))

(define (parse text) (read (open-input-string text)))
(parse "\"a\\ \t\n  b\"") ; => "ab"
(parse "\"a\r\nb\rc\"") ; => "a\nb\nc"
(symbol->string (parse "|a\r\nb\rc|")) ; => "a\r\nb\rc"
(parse "(. a)") ; error: unexpected dot
(parse "#(a . b)") ; error: unexpected dot
(parse "(a #;. b)") ; error: unexpected dot
(parse "(a . #;b)") ; error: expected a datum after the dot
(parse "(a . b c)") ; error: only one datum
(parse "(')") ; error: expected a datum after '
(parse "(a]") ; error: mismatched brackets
(parse ")") ; error: nothing to close
(parse "(a") ; error: list is never closed
(parse "\"a") ; error: string is never closed
(parse "\"\\q\"") ; error: unknown escape
(parse "\"\\xD800;\"") ; error: hexadecimal code
(parse "#\\spice") ; error: unknown character name
(parse "#u8(256)") ; error: 0 to 255
(parse "#<void>") ; error: unknown syntax
(parse "#e1.5@3e3333") ; error: unknown syntax #e1.5@3e3333
(parse "“a”") ; error: curly quote
(guard (e (#t (read-error? e))) (parse "(a")) ; => #t
