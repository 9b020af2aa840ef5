;;; The bitwise operations on whole integers that are not builtins, for (eva mit) and SRFI 151.

;;> (bitwise-eqv i ...)
;;> Returns the bits that are clear in an even number of the integers.
(define (bitwise-eqv . integers)
  (%check-each %check-integer 'bitwise-eqv 1 integers)
  (fold (lambda (i result) (bitwise-not (bitwise-xor result i))) -1 integers))

;;> (bitwise-nand i j)
;;> Returns the bits that are not set in both integers.
(define (bitwise-nand i j)
  (%check-integers 'bitwise-nand i j)
  (bitwise-not (bitwise-and i j)))

;;> (bitwise-nor i j)
;;> Returns the bits that are set in neither integer.
(define (bitwise-nor i j)
  (%check-integers 'bitwise-nor i j)
  (bitwise-not (bitwise-ior i j)))

;;> (bitwise-andc1 i j)
;;> Returns the bits that are clear in i and set in j.
(define (bitwise-andc1 i j)
  (%check-integers 'bitwise-andc1 i j)
  (bitwise-and (bitwise-not i) j))

;;> (bitwise-andc2 i j)
;;> Returns the bits that are set in i and clear in j.
(define (bitwise-andc2 i j)
  (%check-integers 'bitwise-andc2 i j)
  (bitwise-and i (bitwise-not j)))

;;> (bitwise-orc1 i j)
;;> Returns the bits that are clear in i or set in j.
(define (bitwise-orc1 i j)
  (%check-integers 'bitwise-orc1 i j)
  (bitwise-ior (bitwise-not i) j))

;;> (bitwise-orc2 i j)
;;> Returns the bits that are set in i or clear in j.
(define (bitwise-orc2 i j)
  (%check-integers 'bitwise-orc2 i j)
  (bitwise-ior i (bitwise-not j)))

;;> (bitwise-if mask i j)
;;> Takes each bit from i where mask is set, and from j where it is clear.
(define (bitwise-if mask i j)
  (%check-integers 'bitwise-if mask i)
  (%check-integer 'bitwise-if 3 j)
  (bitwise-xor j (bitwise-and mask (bitwise-xor i j))))

;;> (bitwise-merge mask i j)
;;> Is like bitwise-if.
(define (bitwise-merge mask i j)
  (%check-each %check-integer 'bitwise-merge 1 (list mask i j))
  (bitwise-if mask i j))
