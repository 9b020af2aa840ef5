;;; SRFI 128: comparators.

(define-library (srfi 128)
  (export comparator? comparator-ordered? comparator-hashable?
          make-comparator make-pair-comparator make-list-comparator make-vector-comparator
          make-eq-comparator make-eqv-comparator make-equal-comparator
          boolean-hash char-hash char-ci-hash string-hash string-ci-hash symbol-hash number-hash
          hash-bound hash-salt
          make-default-comparator default-hash comparator-register-default!
          comparator-type-test-predicate comparator-equality-predicate
          comparator-ordering-predicate comparator-hash-function
          comparator-test-type comparator-check-type comparator-hash
          =? <? >? <=? >=? comparator-if<=>)
  (import (scheme base) (scheme complex) (scheme inexact) (scheme time) (srfi 1)
          (only (srfi 69) hash string-hash string-ci-hash))
  (begin
    ;;> (comparator? obj)
    ;;> Tells whether obj is a comparator.
    (define-record-type <comparator>
      (bundle type-test equality ordering hasher)
      comparator?
      (type-test type-test-of)
      (equality equality-of)
      ;; These two are #f if the comparator lacks them.
      (ordering given-ordering)
      (hasher given-hasher))

    (define (checked who position comparator)
      (if (comparator? comparator)
          comparator
          (%wrong-type who position "a comparator" comparator)))

    (define (ordering-of who comparator)
      (or (given-ordering (checked who 1 comparator))
          (lambda (a b) (%wrong-type who 1 "a comparator with an ordering" comparator))))

    (define (hasher-of who comparator)
      (or (given-hasher (checked who 1 comparator))
          (lambda arguments (%wrong-type who 1 "a comparator with a hash function" comparator))))

    ;;; Accessors

    ;;> (comparator-ordered? comparator)
    ;;> Tells whether comparator has an ordering.
    (define (comparator-ordered? comparator)
      (and (given-ordering (checked 'comparator-ordered? 1 comparator)) #t))

    ;;> (comparator-hashable? comparator)
    ;;> Tells whether comparator has a hash function.
    (define (comparator-hashable? comparator)
      (and (given-hasher (checked 'comparator-hashable? 1 comparator)) #t))

    ;;> (comparator-type-test-predicate comparator)
    ;;> Returns the procedure that tells which objects comparator can compare.
    (define (comparator-type-test-predicate comparator)
      (type-test-of (checked 'comparator-type-test-predicate 1 comparator)))

    ;;> (comparator-equality-predicate comparator)
    ;;> Returns the procedure that tells whether two objects are the same to comparator.
    (define (comparator-equality-predicate comparator)
      (equality-of (checked 'comparator-equality-predicate 1 comparator)))

    ;;> (comparator-ordering-predicate comparator)
    ;;> Returns the procedure that tells whether one object precedes another for comparator.
    (define (comparator-ordering-predicate comparator)
      (ordering-of 'comparator-ordering-predicate comparator))

    ;;> (comparator-hash-function comparator)
    ;;> Returns the hash function of comparator.
    (define (comparator-hash-function comparator)
      (hasher-of 'comparator-hash-function comparator))

    ;;> (comparator-test-type comparator obj)
    ;;> Tells whether comparator can compare obj.
    (define (comparator-test-type comparator object)
      ((type-test-of (checked 'comparator-test-type 1 comparator)) object))

    ;;> (comparator-check-type comparator obj)
    ;;> Returns #t if comparator can compare obj, and otherwise raises an error.
    (define (comparator-check-type comparator object)
      (unless ((type-test-of (checked 'comparator-check-type 1 comparator)) object)
        (%wrong-type 'comparator-check-type 2 "an object of the comparator's type" object))
      #t)

    ;;> (comparator-hash comparator obj)
    ;;> Returns the hash code that comparator gives obj.
    (define (comparator-hash comparator object)
      ((hasher-of 'comparator-hash comparator) object))

    ;;; Comparisons

    (define (chain? related? a b more)
      (and (if (null? more) (related? a b) (%list-chain? related? (cons* a b more))) #t))

    (define (at-most who comparator)
      (let ((less? (ordering-of who comparator))
            (same? (equality-of comparator)))
        (lambda (a b) (or (same? a b) (less? a b)))))

    (define (flipped related?)
      (lambda (a b) (related? b a)))

    ;;> (=? comparator obj1 obj2 obj3 ...)
    ;;> Tells whether the objects are all the same to comparator.
    (define (=? comparator a b . more)
      (chain? (equality-of (checked '=? 1 comparator)) a b more))

    ;;> (<? comparator obj1 obj2 obj3 ...)
    ;;> Tells whether the objects are in increasing order for comparator.
    (define (<? comparator a b . more)
      (chain? (ordering-of '<? comparator) a b more))

    ;;> (>? comparator obj1 obj2 obj3 ...)
    ;;> Tells whether the objects are in decreasing order for comparator.
    (define (>? comparator a b . more)
      (chain? (flipped (ordering-of '>? comparator)) a b more))

    ;;> (<=? comparator obj1 obj2 obj3 ...)
    ;;> Tells whether the objects are in order for comparator, never decreasing.
    (define (<=? comparator a b . more)
      (chain? (at-most '<=? comparator) a b more))

    ;;> (>=? comparator obj1 obj2 obj3 ...)
    ;;> Tells whether the objects are in order for comparator, never increasing.
    (define (>=? comparator a b . more)
      (chain? (flipped (at-most '>=? comparator)) a b more))

    ;; Returns -1, 0 or 1 as a is less than, the same as or greater than b.
    (define (order-under who comparator a b)
      (cond (((ordering-of who comparator) a b) -1)
            (((equality-of comparator) a b) 0)
            (else 1)))

    ;; Gives the first of two such orders, unless that is 0.
    (define-syntax first-difference
      (syntax-rules ()
        ((_ first second) (let ((order first)) (if (= order 0) second order)))))

    ;;> (comparator-if<=> [comparator] obj1 obj2 less same greater)
    ;;> Evaluates less, same or greater, by the order of the two objects.
    (define-syntax comparator-if<=>
      (syntax-rules ()
        ((_ a b less same greater) (comparator-if<=> default-comparator a b less same greater))
        ((_ comparator a b less same greater)
         (case (order-under 'comparator-if<=> comparator a b)
           ((-1) less)
           ((0) same)
           (else greater)))))

    ;;; Constructors

    (define (anything? object) #t)

    ;;> (make-comparator type-test equality ordering hash)
    ;;> Bundles four procedures; the first two may be #t for a default, and the last two #f for none.
    (define (make-comparator type-test equality ordering hasher)
      (unless (eq? type-test #t) (%check-procedure 'make-comparator 1 type-test))
      (unless (and (eq? equality #t) ordering) (%check-procedure 'make-comparator 2 equality))
      (when ordering (%check-procedure 'make-comparator 3 ordering))
      (when hasher (%check-procedure 'make-comparator 4 hasher))
      (bundle (if (eq? type-test #t) anything? type-test)
              (if (eq? equality #t)
                  (lambda (a b) (not (or (ordering a b) (ordering b a))))
                  equality)
              ordering
              hasher))

    ;;> (make-pair-comparator car-comparator cdr-comparator)
    ;;> Returns a comparator of pairs, which compares the cars and then the cdrs.
    (define (make-pair-comparator cars cdrs)
      (checked 'make-pair-comparator 1 cars)
      (checked 'make-pair-comparator 2 cdrs)
      (let ((same-car? (equality-of cars)))
        (bundle (lambda (object)
                  (and (pair? object)
                       ((type-test-of cars) (car object))
                       ((type-test-of cdrs) (cdr object))))
                (lambda (a b)
                  (and (same-car? (car a) (car b)) ((equality-of cdrs) (cdr a) (cdr b))))
                (and (given-ordering cars)
                     (given-ordering cdrs)
                     (lambda (a b)
                       (if (same-car? (car a) (car b))
                           ((given-ordering cdrs) (cdr a) (cdr b))
                           ((given-ordering cars) (car a) (car b)))))
                (and (given-hasher cars)
                     (given-hasher cdrs)
                     (lambda (pair)
                       (%mix-hash (%mix-hash 1 ((given-hasher cars) (car pair)))
                                  ((given-hasher cdrs) (cdr pair))))))))

    ;; Makes the comparator of a kind of sequence. (->list sequence) lists the elements, and
    ;; (compare a b if-same if-shorter if-longer if-different) finds the first difference.
    (define (sequence-comparator elements type-test ->list compare)
      (let ((less? (given-ordering elements))
            (hasher (given-hasher elements)))
        (bundle (lambda (object)
                  (and (type-test object) (every (type-test-of elements) (->list object)) #t))
                (lambda (a b) (compare a b #t #f #f (lambda (x y) #f)))
                (and less? (lambda (a b) (compare a b #f #t #f less?)))
                (and hasher
                     (lambda (sequence)
                       (fold (lambda (element code) (%mix-hash code (hasher element)))
                             1
                             (->list sequence)))))))

    ;;> (make-list-comparator element-comparator type-test empty? head tail)
    ;;> Returns a comparator of lists, or of things like them, in lexicographic order.
    (define (make-list-comparator elements type-test empty? head tail)
      (let ((same? (equality-of (checked 'make-list-comparator 1 elements))))
        (%check-each %check-procedure 'make-list-comparator 2 (list type-test empty? head tail))
        (sequence-comparator
         elements
         type-test
         (lambda (sequence) (unfold empty? head tail sequence))
         (lambda (a b if-same if-shorter if-longer if-different)
           (let loop ((a a) (b b))
             (cond ((empty? a) (if (empty? b) if-same if-shorter))
                   ((empty? b) if-longer)
                   ((same? (head a) (head b)) (loop (tail a) (tail b)))
                   (else (if-different (head a) (head b)))))))))

    ;;> (make-vector-comparator element-comparator type-test length ref)
    ;;> Returns a comparator of vectors, or of things like them, by length and then by elements.
    (define (make-vector-comparator elements type-test size-of ref)
      (let ((same? (equality-of (checked 'make-vector-comparator 1 elements))))
        (%check-each %check-procedure 'make-vector-comparator 2 (list type-test size-of ref))
        (sequence-comparator
         elements
         type-test
         (lambda (sequence) (list-tabulate (size-of sequence) (lambda (i) (ref sequence i))))
         (lambda (a b if-same if-shorter if-longer if-different)
           (let ((size (size-of a)))
             (if (= size (size-of b))
                 (let loop ((i 0))
                   (cond ((= i size) if-same)
                         ((same? (ref a i) (ref b i)) (loop (+ i 1)))
                         (else (if-different (ref a i) (ref b i)))))
                 (if (< size (size-of b)) if-shorter if-longer)))))))

    ;; The ordering for eq? or eqv?. A structure may be circular, so its contents are not compared.
    (define (identity-ordering same?)
      (lambda (a b)
        (and (not (same? a b))
             (< (first-difference (if (or (pair? a) (vector? a))
                                      (real-order (rank a) (rank b))
                                      (default-order a b))
                                  (%identity-order a b))
                0))))

    ;; Hash codes order the objects that only equal? tells apart, such as (1) and (1.0).
    (define (equal-ordering a b)
      (and (not (equal? a b))
           (< (first-difference (default-order a b) (real-order (hash a) (hash b))) 0)))

    ;;> (make-eq-comparator)
    ;;> Returns a comparator of all objects whose equality is eq?.
    (define (make-eq-comparator) eq-comparator)

    ;;> (make-eqv-comparator)
    ;;> Returns a comparator of all objects whose equality is eqv?.
    (define (make-eqv-comparator) eqv-comparator)

    ;;> (make-equal-comparator)
    ;;> Returns a comparator of all objects whose equality is equal?.
    (define (make-equal-comparator) equal-comparator)

    ;;; Hash functions. As the SRFI advises, each accepts a second argument, for SRFI 69.

    ;;> (boolean-hash boolean)
    ;;> Returns a hash code for a boolean.
    (define (boolean-hash flag . bound)
      (%check-boolean 'boolean-hash 1 flag)
      (hash flag))

    ;;> (char-hash char)
    ;;> Returns a hash code for a character.
    (define (char-hash char . bound)
      (%check-char 'char-hash 1 char)
      (hash char))

    ;;> (char-ci-hash char)
    ;;> Returns a hash code that is the same for char-ci=? characters.
    (define char-ci-hash %char-ci-hash)

    ;;> (symbol-hash symbol)
    ;;> Returns a hash code for a symbol.
    (define (symbol-hash name . bound)
      (unless (symbol? name) (%wrong-type 'symbol-hash 1 "a symbol" name))
      (hash name))

    ;;> (number-hash z)
    ;;> Returns a hash code that is the same for = numbers.
    (define number-hash %number-hash)

    ;;> (hash-bound)
    ;;> Gives a number that a hash function of yours may keep its codes below.
    (define-syntax hash-bound
      (syntax-rules ()
        ((_) 4294967296)))

    (define salt (hash (current-second)))

    ;;> (hash-salt)
    ;;> Gives a number below (hash-bound) that differs from one run to the next.
    (define-syntax hash-salt
      (syntax-rules ()
        ((_) salt)))

    ;;; The default comparator

    (define registered '())

    ;;> (comparator-register-default! comparator)
    ;;> Makes the default comparator use comparator for the objects that it accepts.
    (define (comparator-register-default! comparator)
      (when (eq? (type-test-of (checked 'comparator-register-default! 1 comparator)) anything?)
        (%wrong-type 'comparator-register-default! 1 "a comparator of one type" comparator))
      (set! registered (cons comparator registered)))

    (define (registered-for object)
      (find (lambda (comparator) ((type-test-of comparator) object)) registered))

    ;; Objects of different types are in the order of their ranks. Each registered type has a rank.
    (define (rank object)
      (cond ((null? object) 0)
            ((pair? object) 1)
            ((boolean? object) 2)
            ((char? object) 3)
            ((string? object) 4)
            ((symbol? object) 5)
            ((number? object) 6)
            ((vector? object) 7)
            ((bytevector? object) 8)
            ((registered-for object)
             => (lambda (comparator) (+ 9 (length (memq comparator registered)))))
            (else 9)))

    ;; The next procedures return -1, 0 or 1, as order-under does.
    (define (real-order a b)
      (cond ((< a b) -1)
            ((= a b) 0)
            ((> a b) 1)
            ;; Every NaN is the same, and comes after all other numbers.
            (else (- (if (nan? a) 1 0) (if (nan? b) 1 0)))))

    (define (string-order a b)
      (cond ((string<? a b) -1)
            ((string=? a b) 0)
            (else 1)))

    (define (indexed-order a b size-of ref)
      (first-difference (real-order (size-of a) (size-of b))
                        (let loop ((i 0))
                          (if (= i (size-of a))
                              0
                              (first-difference (default-order (ref a i) (ref b i))
                                                (loop (+ i 1)))))))

    (define (default-order a b)
      (cond ((eq? a b) 0)
            ((and (real? a) (real? b)) (real-order a b))
            ((and (pair? a) (pair? b))
             (first-difference (default-order (car a) (car b)) (default-order (cdr a) (cdr b))))
            (else (first-difference (real-order (rank a) (rank b)) (order-within-type a b)))))

    (define (order-within-type a b)
      (cond ((boolean? a) (if a 1 -1))
            ((char? a) (if (char<? a b) -1 1))
            ((string? a) (string-order a b))
            ((symbol? a)
             (first-difference (string-order (symbol->string a) (symbol->string b))
                               (%identity-order a b)))
            ((number? a)
             (first-difference (real-order (real-part a) (real-part b))
                               (real-order (imag-part a) (imag-part b))))
            ((vector? a) (indexed-order a b vector-length vector-ref))
            ((bytevector? a) (indexed-order a b bytevector-length bytevector-u8-ref))
            ((registered-for a)
             => (lambda (comparator)
                  (cond (((equality-of comparator) a b) 0)
                        ((given-ordering comparator) (if ((given-ordering comparator) a b) -1 1))
                        (else (%identity-order a b)))))
            (else (%identity-order a b))))

    (define (leaf-hash object)
      (cond ((number? object) (number-hash object))
            ((or (symbol? object) (< (rank object) 10)) (hash object))
            ;; Without a hash function, all that is known is that the objects may be the same.
            ((given-hasher (registered-for object)) => (lambda (hasher) (hasher object)))
            (else 0)))

    ;; How many parts of a structure count towards its hash code. The limit makes cycles harmless.
    (define hashed-parts 256)

    ;;> (default-hash obj)
    ;;> Returns a hash code that is the same for objects that the default comparator finds the same.
    (define (default-hash object . bound)
      (if (or (pair? object) (vector? object))
          (let loop ((pending (list object)) (budget hashed-parts) (code 1))
            (if (or (null? pending) (= budget 0))
                code
                (let ((part (car pending))
                      (pending (cdr pending))
                      (budget (- budget 1)))
                  (cond ((pair? part)
                         (loop (cons* (car part) (cdr part) pending) budget (%mix-hash code 1)))
                        ((vector? part)
                         (let ((size (vector-length part)))
                           (loop (append! (vector->list part 0 (min size budget)) pending)
                                 budget
                                 (%mix-hash code (+ size 2)))))
                        (else (loop pending budget (%mix-hash code (leaf-hash part))))))))
          (leaf-hash object)))

    (define default-comparator
      (bundle anything?
              (lambda (a b) (= (default-order a b) 0))
              (lambda (a b) (< (default-order a b) 0))
              default-hash))

    (define eq-comparator (bundle anything? eq? (identity-ordering eq?) default-hash))
    (define eqv-comparator (bundle anything? eqv? (identity-ordering eqv?) default-hash))
    (define equal-comparator (bundle anything? equal? equal-ordering default-hash))

    ;;> (make-default-comparator)
    ;;> Returns a comparator that orders all objects, each type in its natural way.
    (define (make-default-comparator) default-comparator)))
