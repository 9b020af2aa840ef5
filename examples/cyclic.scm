;;; Cyclic data can be written, read and compared, and is reclaimed like any other.

(define (show label value)
  (display label)
  (write value)
  (newline))

(define (ring . items)
  (set-cdr! (last-pair items) items)
  items)

;; `write` marks a cycle with a datum label, and the reader builds one from the same notation.
(define seasons (ring 'spring 'summer 'autumn 'winter))
(show "A ring: " seasons)
; => A ring: #0=(spring summer autumn winter . #0#)
(show "Six seasons: " (take seasons 6))
; => Six seasons: (spring summer autumn winter spring summer)
(show "Equal to its double: " (equal? (ring 'tick 'tock) '#0=(tick tock tick tock . #0#)))
; => Equal to its double: #t

;; Two vectors that hold each other, which counting references could never free.
(define (couple)
  (let* ((hen (vector 'hen #f))
         (egg (vector 'egg hen)))
    (vector-set! hen 1 egg)
    hen))

;; A weak box watches an object without keeping it alive.
(define hen (couple))
(define watcher (make-weak-box hen))

(collect-garbage)
(show "While it has a name: " (weak-box-value watcher))
; => While it has a name: #0=#(hen #(egg #0#))

(set! hen #f)
(collect-garbage)
(show "Once it has none: " (weak-box-value watcher))
; => Once it has none: #f
