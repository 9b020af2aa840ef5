;;; The directives ~f and ~e of format. They round the exact value of a number, with ties to even.

;; Writes x with that many places after the point, or if that is #f, with as many as tell it from
;; its neighbours. If scientific? is true, there is one digit before the point, and an exponent.
(define (%decimal-text x places scientific?)
  (cond ((not (finite? x)) (number->string x))
        ((or (< x 0) (eqv? x -0.0)) (string-append "-" (%decimal-text (abs x) places scientific?)))
        ((not (or places (exact-integer? x) (finite? (inexact x)))) (%decimal-text x 1 scientific?))
        (else (let ((value (if (or places (exact-integer? x))
                               (exact x)
                               (string->number (string-append "#e" (number->string (inexact x)))))))
                (if scientific? (%scientific-text value places) (%positional-text value places))))))

(define (%positional-text value wanted)
  (let* ((places (or wanted (do ((places 1 (+ places 1))) ((integer? (* value (expt 10 places))) places))))
         (digits (number->string (round (* value (expt 10 places)))))
         (digits (string-pad-left digits (max (string-length digits) (+ places 1)) #\0))
         (point (- (string-length digits) places)))
    (string-append (substring digits 0 point) "." (substring digits point (string-length digits)))))

(define (%scientific-text value places)
  (define (digits-in integer)
    (string-length (number->string integer)))
  ;; The first guess is the exponent, or one less. Rounding may then carry into a further digit.
  (let try ((exponent (if (= value 0) 0 (- (digits-in (numerator value)) (digits-in (denominator value)) 1))))
    (let ((text (%positional-text (/ value (expt 10 exponent)) places)))
      (if (char=? (string-ref text 1) #\.)
          (string-append text (if (< exponent 0) "E" "E+") (number->string exponent))
          (try (+ exponent 1))))))
