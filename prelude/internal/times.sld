;;; The time objects of SRFI 19. They are apart because file-info, of (eva os), makes them too.

(define-library (eva internal times)
  (export %make-time time? time-type time-nanosecond time-second
          %set-time-type! %set-time-nanosecond! %set-time-second! %nanoseconds->time)
  (import (scheme base))
  (begin
    ;;> (time? obj)
    ;;> Tells whether obj is a time.
    ;;> (time-type time)
    ;;> Returns the symbol for the clock of time, such as time-utc.
    ;;> (time-nanosecond time)
    ;;> Returns the nanoseconds of time beyond its whole seconds.
    ;;> (time-second time)
    ;;> Returns the whole seconds of time.
    (define-record-type <time>
      (%make-time type nanosecond second)
      time?
      (type time-type %set-time-type!)
      (second time-second %set-time-second!)
      (nanosecond time-nanosecond %set-time-nanosecond!))

    (define (%nanoseconds->time type nanoseconds)
      (%make-time type (floor-remainder nanoseconds 1000000000) (floor-quotient nanoseconds 1000000000)))))
