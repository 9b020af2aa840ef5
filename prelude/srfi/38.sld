;;; SRFI 38: reading and writing data with shared structure, which R7RS does too.

(define-library (srfi 38)
  (export write-with-shared-structure write/ss read-with-shared-structure read/ss)
  (import (scheme base) (scheme read) (scheme write))
  (begin
    ;; The SRFI allows a third argument, and gives it no meaning.
    (define (write-datum who object options)
      (let ((port (%option options (current-output-port))))
        (%check-no-more who (%later (%later options)))
        (%check-output-port who 2 port)
        (write-shared object port)))

    (define (read-datum who options)
      (let ((port (%option options (current-input-port))))
        (%check-no-more who (%later options))
        (unless (and (input-port? port) (textual-port? port) (input-port-open? port))
          (%wrong-type who 1 "an open textual input port" port))
        (read port)))

    ;;> (write-with-shared-structure obj [port])
    ;;> Is like write-shared.
    (define (write-with-shared-structure object . options)
      (write-datum 'write-with-shared-structure object options))

    ;;> (write/ss obj [port])
    ;;> Is like write-shared.
    (define (write/ss object . options)
      (write-datum 'write/ss object options))

    ;;> (read-with-shared-structure [port])
    ;;> Is like read.
    (define (read-with-shared-structure . options)
      (read-datum 'read-with-shared-structure options))

    ;;> (read/ss [port])
    ;;> Is like read.
    (define (read/ss . options)
      (read-datum 'read/ss options))))
