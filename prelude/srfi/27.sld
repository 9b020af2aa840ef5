;;; SRFI 27: sources of random bits.
;;;
;;; The generator is L'Ecuyer and Touzin's MRG31k3p, the difference of two linear recurrences of
;;; order three. Its period is about 2^185 and its arithmetic fits in fixnums. It is not fit for
;;; cryptography.

(define-library (srfi 27)
  (export random-integer random-real default-random-source
          make-random-source random-source?
          random-source-state-ref random-source-state-set!
          random-source-randomize! random-source-pseudo-randomize!
          random-source-make-integers random-source-make-reals)
  (import (scheme base) (scheme case-lambda) (scheme time) (srfi 1))
  (begin
    (define modulus-1 2147483647)
    (define modulus-2 2147462579)
    (define moduli (list modulus-1 modulus-1 modulus-1 modulus-2 modulus-2 modulus-2))

    ;; The state's words are the last three terms of each recurrence, newest first.
    ;;> (random-source? object)
    ;;> Tells whether object is a random source.
    (define-record-type <random-source>
      (words->source words)
      random-source?
      (words source-words set-source-words!))

    (define (check-source who source)
      (unless (random-source? source) (%wrong-type who 1 "a random source" source)))

    ;; Advances source and returns an integer below modulus-1.
    (define (next! source)
      (let* ((words (source-words source))
             (x1 (vector-ref words 0)) (x2 (vector-ref words 1)) (x3 (vector-ref words 2))
             (y1 (vector-ref words 3)) (y2 (vector-ref words 4)) (y3 (vector-ref words 5))
             ;; Modulo 2^31 - 1, multiplying by 2^22 is a rotation, which needs no big integer.
             (rotated (+ (* (remainder x2 512) 4194304) (quotient x2 512)))
             (x (remainder (+ rotated (* 129 x3)) modulus-1))
             (y (remainder (+ (* 32768 (+ y1 y3)) y3) modulus-2)))
        (vector-set! words 0 x)
        (vector-set! words 1 x1)
        (vector-set! words 2 x2)
        (vector-set! words 3 y)
        (vector-set! words 4 y1)
        (vector-set! words 5 y2)
        (modulo (- x y) modulus-1)))

    ;; Returns a random integer below limit. It draws enough digits to cover limit, and draws again
    ;; if using them would make some results likelier than others.
    (define (integer-below source limit)
      (let loop ((value (next! source)) (range modulus-1))
        (cond ((< range limit) (loop (+ (* value modulus-1) (next! source)) (* range modulus-1)))
              ((< value (- range (remainder range limit))) (remainder value limit))
              (else (loop (next! source) modulus-1)))))

    (define (checked-integer-below source limit)
      (unless (and (exact-integer? limit) (positive? limit))
        (%wrong-type 'random-integer 1 "an exact positive integer" limit))
      (integer-below source limit))

    ;; A float is the middle of one of 2^52 equal parts of the interval, so never 0 or 1.
    (define float-spacing 2.220446049250313e-16)

    (define (next-float! source)
      (let* ((high (integer-below source 67108864))
             (low (integer-below source 67108864)))
        (* (+ (* high 67108864.0) low 0.5) float-spacing)))

    (define (next-multiple! source unit)
      (* unit (+ 1 (integer-below source (- (ceiling (/ 1 unit)) 1)))))

    ;; Scrambles the integers by repeated fifth powers modulo a large prime, so that seeds that
    ;; are close give unrelated states. No word is zero.
    (define (seed! source integers)
      (define prime (- (expt 2 255) 19))
      (define (absorb integer state)
        (do ((pass 1 (+ pass 1))
             (x (+ state integer) (remainder (expt (+ x (* pass modulus-2)) 5) prime)))
            ((> pass 4) x)))
      (let loop ((rest moduli) (x (fold absorb 0 integers)) (words '()))
        (if (null? rest)
            (set-source-words! source (list->vector (reverse words)))
            (let ((base (- (car rest) 1)))
              (loop (cdr rest) (quotient x base) (cons (+ 1 (remainder x base)) words))))))

    ;;> (make-random-source)
    ;;> Makes a random source, always in the same initial state.
    (define (make-random-source)
      (words->source (make-vector 6 12345)))

    ;;> default-random-source
    ;;> Is the source that random-integer and random-real draw from.
    (define default-random-source (make-random-source))

    ;;> (random-integer limit)
    ;;> Returns a random exact integer that is at least 0 and less than limit.
    (define (random-integer limit)
      (checked-integer-below default-random-source limit))

    ;;> (random-real)
    ;;> Returns a random inexact number strictly between 0 and 1.
    (define (random-real)
      (next-float! default-random-source))

    ;;> (random-source-state-ref source)
    ;;> Returns the state of source as a list that can be written and read back.
    (define (random-source-state-ref source)
      (check-source 'random-source-state-ref source)
      (cons 'mrg31k3p (vector->list (source-words source))))

    (define (state? object)
      (and (list? object)
           (= (length object) 7)
           (eq? (car object) 'mrg31k3p)
           (every (lambda (word modulus) (and (exact-integer? word) (< -1 word modulus)))
                  (cdr object)
                  moduli)
           (any positive? (take (cdr object) 3))
           (any positive? (drop (cdr object) 3))))

    ;;> (random-source-state-set! source state)
    ;;> Puts source in a state that random-source-state-ref returned.
    (define (random-source-state-set! source state)
      (check-source 'random-source-state-set! source)
      (unless (state? state)
        (%wrong-type 'random-source-state-set! 2 "the state of a random source" state))
      (set-source-words! source (list->vector (cdr state))))

    ;; This count makes sources differ even if they are randomized within one tick of the clock.
    (define randomizations 0)

    ;;> (random-source-randomize! source)
    ;;> Seeds source from the clock, so that it differs from run to run.
    (define (random-source-randomize! source)
      (check-source 'random-source-randomize! source)
      (set! randomizations (+ randomizations 1))
      (seed! source (list (exact (round (* (current-second) 1e6))) (current-jiffy) randomizations)))

    ;;> (random-source-pseudo-randomize! source i j)
    ;;> Puts source in a state that depends only on the two non-negative integers.
    (define (random-source-pseudo-randomize! source i j)
      (check-source 'random-source-pseudo-randomize! source)
      (check-natural 2 i)
      (check-natural 3 j)
      (seed! source (list i j)))

    (define (check-natural position object)
      (unless (and (exact-integer? object) (>= object 0))
        (%wrong-type 'random-source-pseudo-randomize! position "an exact non-negative integer"
                     object)))

    ;;> (random-source-make-integers source)
    ;;> Returns a procedure like random-integer that draws from source.
    (define (random-source-make-integers source)
      (check-source 'random-source-make-integers source)
      (lambda (limit) (checked-integer-below source limit)))

    ;;> (random-source-make-reals source [unit])
    ;;> Returns a procedure like random-real whose results are as exact as unit and as fine.
    (define random-source-make-reals
      (case-lambda
        ((source) (random-source-make-reals source float-spacing))
        ((source unit)
         (check-source 'random-source-make-reals source)
         (unless (real? unit) (%wrong-type 'random-source-make-reals 2 "a real number" unit))
         (unless (< 0 unit 1) (%out-of-range 'random-source-make-reals 2 unit))
         (cond ((exact? unit) (lambda () (next-multiple! source unit)))
               ((>= unit float-spacing) (lambda () (next-float! source)))
               (else (lambda ()
                       (let retry ()
                         (let ((x (inexact (next-multiple! source (exact unit)))))
                           (if (< x 1) x (retry))))))))))))
