;;; SRFI 60: integers as bits. It is SRFI 151 under other names.

(define-library (srfi 60)
  (export bitwise-and bitwise-ior bitwise-xor bitwise-not bitwise-if bitwise-merge
          arithmetic-shift bit-count integer-length first-set-bit bit-set? copy-bit bit-field
          logand logior logxor lognot ash logcount
          logtest any-bits-set? log2-binary-factors logbit?
          copy-bit-field rotate-bit-field reverse-bit-field
          integer->list list->integer booleans->integer)
  (import (scheme base) (scheme case-lambda) (srfi 1) (srfi 151) (only (eva internal builtins) bitwise-merge))
  (begin
    ;;> (logand i ...)
    ;;> Is like bitwise-and.
    (define logand %logand)

    ;;> (logior i ...)
    ;;> Is like bitwise-ior.
    (define logior %logior)

    ;;> (logxor i ...)
    ;;> Is like bitwise-xor.
    (define logxor %logxor)

    ;;> (lognot i)
    ;;> Is like bitwise-not.
    (define lognot %lognot)

    ;;> (ash i count)
    ;;> Is like arithmetic-shift.
    (define ash %ash)

    ;;> (logcount i)
    ;;> Is like bit-count.
    (define (logcount i)
      (%check-integer 'logcount 1 i)
      (bit-count i))

    ;;> (logtest i j)
    ;;> Tells whether any bit is set in both integers.
    (define (logtest i j)
      (%check-integers 'logtest i j)
      (any-bit-set? i j))

    ;;> (any-bits-set? i j)
    ;;> Tells whether any bit is set in both integers.
    (define (any-bits-set? i j)
      (%check-integers 'any-bits-set? i j)
      (any-bit-set? i j))

    ;;> (log2-binary-factors i)
    ;;> Is like first-set-bit.
    (define (log2-binary-factors i)
      (%check-integer 'log2-binary-factors 1 i)
      (first-set-bit i))

    ;;> (logbit? index i)
    ;;> Is like bit-set?.
    (define (logbit? index i)
      (%check-index 'logbit? 1 index)
      (%check-integer 'logbit? 2 i)
      (bit-set? index i))

    ;;> (copy-bit-field i source start end)
    ;;> Returns i with the lowest bits of source in the field from start up to end.
    (define (copy-bit-field i source start end)
      (%check-bit-field 'copy-bit-field i 3 start end)
      (%check-integer 'copy-bit-field 2 source)
      (bit-field-replace i source start end))

    ;;> (rotate-bit-field i count start end)
    ;;> Returns i with the field rotated by count bits towards its high end.
    (define (rotate-bit-field i count start end)
      (%check-bit-field 'rotate-bit-field i 3 start end)
      (%check-integer 'rotate-bit-field 2 count)
      (bit-field-rotate i count start end))

    ;;> (reverse-bit-field i start end)
    ;;> Returns i with the bits of the field in reverse order.
    (define (reverse-bit-field i start end)
      (%check-bit-field 'reverse-bit-field i 2 start end)
      (bit-field-reverse i start end))

    ;;> (integer->list i [length])
    ;;> Lists the bits of a non-negative integer as booleans, highest first.
    (define integer->list
      (case-lambda
        ((i) (%check-index 'integer->list 1 i)
             (reverse (bits->list i)))
        ((i size) (%check-index 'integer->list 1 i)
                  (%check-index 'integer->list 2 size)
                  (reverse (bits->list i size)))))

    ;;> (list->integer list)
    ;;> Returns the integer whose bits, highest first, are the booleans in list.
    (define (list->integer flags)
      (unless (and (list? flags) (every boolean? flags))
        (%wrong-type 'list->integer 1 "a list of booleans" flags))
      (list->bits (reverse flags)))

    ;;> (booleans->integer boolean ...)
    ;;> Returns the integer whose bits, highest first, are the arguments.
    (define (booleans->integer . flags)
      (%check-each %check-boolean 'booleans->integer 1 flags)
      (list->bits (reverse flags)))))
