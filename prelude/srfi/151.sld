;;; SRFI 151: bitwise operations on exact integers, in two's complement.

(define-library (srfi 151)
  (export bitwise-not bitwise-and bitwise-ior bitwise-xor arithmetic-shift
          (rename %bit-count bit-count)
          (rename %integer-length integer-length)
          bitwise-eqv bitwise-nand bitwise-nor
          bitwise-andc1 bitwise-andc2 bitwise-orc1 bitwise-orc2 bitwise-if
          bit-set? copy-bit bit-swap any-bit-set? every-bit-set? first-set-bit
          bit-field bit-field-any? bit-field-every? bit-field-clear bit-field-set
          bit-field-replace bit-field-replace-same bit-field-rotate bit-field-reverse
          bits->list list->bits bits->vector vector->bits bits
          bitwise-fold bitwise-for-each bitwise-unfold make-bitwise-generator)
  (import (scheme base) (scheme case-lambda) (srfi 1)
          (eva internal builtins))
  (begin
    ;;> (bit-count i)
    ;;> Counts the one bits of i, or its zero bits if it is negative.

    ;;> (integer-length i)
    ;;> Returns the number of bits that i needs, not counting its sign.

    ;;; Single bits

    ;;> (bit-set? index i)
    ;;> Tells whether the bit of i at index is one, where bit 0 is the least significant.
    (define (bit-set? index i)
      (%check-index 'bit-set? 1 index)
      (%check-integer 'bit-set? 2 i)
      (odd? (arithmetic-shift i (- index))))

    ;;> (copy-bit index i boolean)
    ;;> Returns i with the bit at index set for #t or cleared for #f.
    (define (copy-bit index i bit)
      (%check-index 'copy-bit 1 index)
      (%check-integer 'copy-bit 2 i)
      (%check-boolean 'copy-bit 3 bit)
      (if (eq? bit (bit-set? index i))
          i
          (bitwise-xor i (arithmetic-shift 1 index))))

    ;;> (bit-swap index1 index2 i)
    ;;> Returns i with the bits at the two indices exchanged.
    (define (bit-swap index1 index2 i)
      (%check-index 'bit-swap 1 index1)
      (%check-index 'bit-swap 2 index2)
      (%check-integer 'bit-swap 3 i)
      (copy-bit index1 (copy-bit index2 i (bit-set? index1 i)) (bit-set? index2 i)))

    ;;> (any-bit-set? mask i)
    ;;> Tells whether i has any of the bits that are set in mask.
    (define (any-bit-set? mask i)
      (%check-integers 'any-bit-set? mask i)
      (not (zero? (bitwise-and mask i))))

    ;;> (every-bit-set? mask i)
    ;;> Tells whether i has all the bits that are set in mask.
    (define (every-bit-set? mask i)
      (%check-integers 'every-bit-set? mask i)
      (= mask (bitwise-and mask i)))

    ;;> (first-set-bit i)
    ;;> Returns the index of the lowest one bit of i, or -1 if i is zero.
    (define (first-set-bit i)
      (%check-integer 'first-set-bit 1 i)
      (- (%integer-length (bitwise-and i (- i))) 1))

    ;;; Fields

    (define (ones width)
      (- (arithmetic-shift 1 width) 1))

    (define (extract i start end)
      (let ((shifted (arithmetic-shift i (- start)))
            (width (- end start)))
        ;; A field may reach far beyond the integer, so make no mask that is not needed.
        (if (and (>= shifted 0) (<= (%integer-length shifted) width))
            shifted
            (bitwise-and shifted (ones width)))))

    ;; Returns i with the low bits of source in the field.
    (define (deposit i source start end)
      (let ((changes (bitwise-xor source (arithmetic-shift i (- start)))))
        (bitwise-xor i (arithmetic-shift (extract changes 0 (- end start)) start))))

    ;;> (bit-field i start end)
    ;;> Returns the bits of i from start up to end, shifted down to bit 0.
    (define (bit-field i start end)
      (%check-bit-field 'bit-field i 2 start end)
      (extract i start end))

    ;;> (bit-field-any? i start end)
    ;;> Tells whether any bit of the field is set.
    (define (bit-field-any? i start end)
      (%check-bit-field 'bit-field-any? i 2 start end)
      (not (zero? (extract i start end))))

    ;;> (bit-field-every? i start end)
    ;;> Tells whether every bit of the field is set.
    (define (bit-field-every? i start end)
      (%check-bit-field 'bit-field-every? i 2 start end)
      (zero? (extract (bitwise-not i) start end)))

    ;;> (bit-field-clear i start end)
    ;;> Returns i with every bit of the field cleared.
    (define (bit-field-clear i start end)
      (%check-bit-field 'bit-field-clear i 2 start end)
      (deposit i 0 start end))

    ;;> (bit-field-set i start end)
    ;;> Returns i with every bit of the field set.
    (define (bit-field-set i start end)
      (%check-bit-field 'bit-field-set i 2 start end)
      (deposit i -1 start end))

    ;;> (bit-field-replace i source start end)
    ;;> Returns i with the lowest bits of source in the field.
    (define (bit-field-replace i source start end)
      (%check-bit-field 'bit-field-replace i 3 start end)
      (%check-integer 'bit-field-replace 2 source)
      (deposit i source start end))

    ;;> (bit-field-replace-same i source start end)
    ;;> Returns i with the field taken from the same place in source.
    (define (bit-field-replace-same i source start end)
      (%check-bit-field 'bit-field-replace-same i 3 start end)
      (%check-integer 'bit-field-replace-same 2 source)
      (deposit i (arithmetic-shift source (- start)) start end))

    ;;> (bit-field-rotate i count start end)
    ;;> Returns i with the field rotated by count bits towards its high end.
    (define (bit-field-rotate i count start end)
      (%check-bit-field 'bit-field-rotate i 3 start end)
      (%check-integer 'bit-field-rotate 2 count)
      (if (= start end)
          i
          (let* ((width (- end start))
                 (count (modulo count width))
                 (field (extract i start end)))
            (deposit i
                     (bitwise-ior (arithmetic-shift field count)
                                  (arithmetic-shift field (- count width)))
                     start
                     end))))

    ;;> (bit-field-reverse i start end)
    ;;> Returns i with the bits of the field in reverse order.
    (define (bit-field-reverse i start end)
      (%check-bit-field 'bit-field-reverse i 2 start end)
      (deposit i (high-first->integer (low-first (extract i start end) (- end start))) start end))

    ;;; Conversion. Going through binary text keeps it linear for big integers.

    ;; Returns the lowest size bits of i as booleans, the least significant first.
    (define (low-first i size)
      (let* ((digits (number->string (extract i 0 size) 2))
             (top (- (string-length digits) 1)))
        (list-tabulate size
                       (lambda (index)
                         (and (<= index top) (char=? (string-ref digits (- top index)) #\1))))))

    (define (high-first->integer flags)
      (string->number (list->string (cons #\0 (map (lambda (flag) (if flag #\1 #\0)) flags))) 2))

    (define (unpack who i size)
      (%check-integer who 1 i)
      (when (negative? i) (%out-of-range who 1 i))
      (%check-index who 2 size)
      (low-first i size))

    (define (size-of who position i)
      (%check-integer who position i)
      (%integer-length i))

    (define (pack who expected argument flags)
      (unless (and (list? flags) (every boolean? flags))
        (%wrong-type who 1 expected argument))
      (high-first->integer (reverse flags)))

    ;;> (bits->list i [length])
    ;;> Lists the bits of a non-negative integer as booleans, lowest first.
    (define bits->list
      (case-lambda
        ((i) (bits->list i (size-of 'bits->list 1 i)))
        ((i size) (unpack 'bits->list i size))))

    ;;> (bits->vector i [length])
    ;;> Returns a vector of the bits of a non-negative integer as booleans, lowest first.
    (define bits->vector
      (case-lambda
        ((i) (bits->vector i (size-of 'bits->vector 1 i)))
        ((i size) (list->vector (unpack 'bits->vector i size)))))

    ;;> (list->bits list)
    ;;> Returns the integer whose bits, lowest first, are the booleans in list.
    (define (list->bits flags)
      (pack 'list->bits "a list of booleans" flags flags))

    ;;> (vector->bits vector)
    ;;> Returns the integer whose bits, lowest first, are the booleans in vector.
    (define (vector->bits flags)
      (%check-vector 'vector->bits 1 flags)
      (pack 'vector->bits "a vector of booleans" flags (vector->list flags)))

    ;;> (bits boolean ...)
    ;;> Returns the integer whose bits, lowest first, are the arguments.
    (define (bits . flags)
      (%check-each %check-boolean 'bits 1 flags)
      (high-first->integer (reverse flags)))

    ;;; Iteration

    ;;> (bitwise-fold kons knil i)
    ;;> Combines the bits of i, lowest first and as booleans, calling (kons bit state).
    (define (bitwise-fold kons knil i)
      (%check-procedure 'bitwise-fold 1 kons)
      (fold kons knil (low-first i (size-of 'bitwise-fold 3 i))))

    ;;> (bitwise-for-each proc i)
    ;;> Calls proc on each bit of i, lowest first and as a boolean.
    (define (bitwise-for-each proc i)
      (%check-procedure 'bitwise-for-each 1 proc)
      (for-each proc (low-first i (size-of 'bitwise-for-each 2 i))))

    ;;> (bitwise-unfold stop? mapper successor seed)
    ;;> Builds an integer, lowest bit first, from (mapper seed) for each seed until stop? holds.
    (define (bitwise-unfold stop? mapper successor seed)
      (%list-check-unfold 'bitwise-unfold stop? mapper successor)
      (high-first->integer (unfold-right stop? mapper successor seed)))

    ;;> (make-bitwise-generator i)
    ;;> Returns a procedure that gives the next bit of i, as a boolean, each time it is called.
    (define (make-bitwise-generator i)
      (let ((rest (low-first i (size-of 'make-bitwise-generator 1 i))))
        (lambda ()
          (if (null? rest)
              (negative? i)
              (let ((bit (car rest)))
                (set! rest (cdr rest))
                bit)))))))
