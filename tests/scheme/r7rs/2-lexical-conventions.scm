;;; Identifiers, comments, directives and datum labels.

'(+ - ... 1+ 3k a.b ->x λ) ; => (+ - ... 1+ 3k a.b ->x λ)
'(|a b| || |H\x65;llo| |\|| |a\tb|) ; => (|a b| || Hello |\|| |a\tb|)
'(|.| |2| |+i| |-.4| |,a| |#t| |+NaN.0abc| |\\1|) ; => (|.| |2| |+i| |-.4| |,a| |#t| |+NaN.0abc| |\\1|)
'(a #| b #| c |# |# d #;(e #;f) #; #;g h i) ; => (a d i)
'(a . #;b c #;d) ; => (a . c)
'(A #!fold-case Straße |B| #!no-fold-case C) ; => (A strasse B C)
'[a #[1 2] (b)] ; => (a #(1 2) (b))

(define (parse text) (read (open-input-string text)))
(parse "#0=(1 . #0#)") ; => #0=(1 . #0#)
(parse "#5=#(a #5# #6=(#6# #5#))") ; => #0=#(a #0# #1=(#1# #0#))
(parse "(#0=(a) #0#)") ; => ((a) (a))
(parse "(#0=(#1=#0#) #1#)") ; => (#0=(#0#) #0#)
(parse "#0='#0#") ; => #0=(quote #0#)
(parse "(a\xA0;b\xC;c)") ; => (a b c)
(parse "#1#") ; error: #1# is not defined
(parse "#0=#0#") ; error: labels only itself
(parse "#!shout a") ; error: unknown syntax #!shout
(parse "#| a") ; error: comment is never closed
