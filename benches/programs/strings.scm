;; Building, scanning, slicing, comparing and converting strings.
(import (scheme base) (scheme char))

(define (sentence start)
  (do ((n start (+ n 1)) (text "" (string-append text "word" (number->string n) " ")))
      ((= n (+ start 40)) text)))

(define (words text)
  (let loop ((start 0) (end 0) (found '()))
    (cond ((= end (string-length text)) (reverse found))
          ((char=? (string-ref text end) #\space)
           (loop (+ end 1) (+ end 1) (cons (substring text start end) found)))
          (else (loop start (+ end 1) found)))))

(define (shout word)
  (do ((copy (string-copy word)) (i 0 (+ i 1)))
      ((= i (string-length word)) copy)
    (string-set! copy i (char-upcase (string-ref word i)))))

(define (score word)
  (let ((backwards (list->string (reverse (string->list (shout word))))))
    (+ (string->number (substring word 4 (string-length word)))
       (if (string<? backwards "5") 1 0))))

(define result
  (do ((n 0 (+ n 1)) (sum 0 (apply + sum (map score (words (sentence n))))))
      ((= n 6000) sum)))

(unless (equal? result 724680000) (error "wrong result" result))
