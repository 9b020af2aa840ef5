;; Takes the place of a program's import line: as much of R7RS as the programs use.
;; SRFI 69 is a separate egg, without which the program that needs it cannot run.
(import (chicken condition) (chicken process-context) (chicken time))
(handle-exceptions missing #f (eval '(import srfi-69)))

(define exact inexact->exact)
(define inexact exact->inexact)
(define command-line argv)
(define current-jiffy current-process-milliseconds)
(define (jiffies-per-second) 1000)
(define (environment library) (interaction-environment))
