;;; SRFI 19: times and dates. The calendar and the local time zone are builtins.

(define-library (srfi 19)
  (export time-utc time-tai time-monotonic time-process time-thread time-duration make-time time?
          time-type time-nanosecond time-second copy-time set-time-type! set-time-nanosecond!
          set-time-second! time=? time<? time>? time<=? time>=? time-difference time-difference!
          add-duration add-duration! subtract-duration subtract-duration! current-time time-resolution
          date? date-year date-month date-day date-hour date-minute date-second date-nanosecond
          date-zone-offset make-date current-date date-year-day date-week-day date-week-number
          current-julian-day current-modified-julian-day date->julian-day date->modified-julian-day
          date->time-monotonic date->time-tai date->time-utc julian-day->date
          julian-day->time-monotonic julian-day->time-tai julian-day->time-utc
          modified-julian-day->date modified-julian-day->time-monotonic modified-julian-day->time-tai
          modified-julian-day->time-utc time-monotonic->date time-monotonic->julian-day
          time-monotonic->modified-julian-day time-monotonic->time-tai time-monotonic->time-tai!
          time-monotonic->time-utc time-monotonic->time-utc! time-tai->date time-tai->julian-day
          time-tai->modified-julian-day time-tai->time-monotonic time-tai->time-monotonic!
          time-tai->time-utc time-tai->time-utc! time-utc->date time-utc->julian-day
          time-utc->modified-julian-day time-utc->time-monotonic time-utc->time-monotonic!
          time-utc->time-tai time-utc->time-tai! date->string string->date)
  (import (scheme base) (scheme char) (scheme time) (srfi 1) (eva internal times))
  (begin
    (define (fail who message . irritants)
      (apply error (string-append (symbol->string who) ": " message) irritants))

    ;;; Times

    ;;> time-utc
    ;;> Is the type of civil time, which does not count leap seconds.
    (define time-utc 'time-utc)

    ;;> time-tai
    ;;> Is the type of atomic time, which counts leap seconds.
    (define time-tai 'time-tai)

    ;;> time-monotonic
    ;;> Is the type of a clock that never goes back, which has the scale of atomic time.
    (define time-monotonic 'time-monotonic)

    ;;> time-process
    ;;> Is the type of the processor time of this process.
    (define time-process 'time-process)

    ;;> time-thread
    ;;> Is the type of the processor time of this thread.
    (define time-thread 'time-thread)

    ;;> time-duration
    ;;> Is the type of a length of time.
    (define time-duration 'time-duration)

    (define (check-type who position type)
      (unless (memq type '(time-utc time-tai time-monotonic time-process time-thread time-duration))
        (%wrong-type who position "a type of time, such as time-utc" type)))

    ;; Returns time, which must have the type unless that is #f.
    (define (the-time who position type time)
      (unless (and (time? time) (or (not type) (eq? (time-type time) type)))
        (%wrong-type who position
                     (if type (string-append "a time of type " (symbol->string type)) "a time")
                     time))
      time)

    (define billion 1000000000)

    (define (nanoseconds-of who position type time)
      (the-time who position type time)
      (+ (* (time-second time) billion) (time-nanosecond time)))

    (define (become! target source)
      (%set-time-type! target (time-type source))
      (%set-time-second! target (time-second source))
      (%set-time-nanosecond! target (time-nanosecond source))
      target)

    ;;> (make-time type nanosecond second)
    ;;> Returns a time of that type, so long after the start of 1970.
    (define (make-time type nanosecond second)
      (check-type 'make-time 1 type)
      (%check-each %check-integer 'make-time 2 (list nanosecond second))
      (%make-time type nanosecond second))

    ;;> (copy-time time)
    ;;> Returns a new time that is the same as time.
    (define (copy-time time)
      (become! (%make-time time-utc 0 0) (the-time 'copy-time 1 #f time)))

    ;;> (set-time-type! time type)
    ;;> Changes the type of time, and does not convert it.
    (define (set-time-type! time type)
      (check-type 'set-time-type! 2 type)
      (%set-time-type! (the-time 'set-time-type! 1 #f time) type))

    ;;> (set-time-nanosecond! time nanosecond)
    ;;> Changes the nanoseconds of time.
    (define (set-time-nanosecond! time nanosecond)
      (%check-integer 'set-time-nanosecond! 2 nanosecond)
      (%set-time-nanosecond! (the-time 'set-time-nanosecond! 1 #f time) nanosecond))

    ;;> (set-time-second! time second)
    ;;> Changes the whole seconds of time.
    (define (set-time-second! time second)
      (%check-integer 'set-time-second! 2 second)
      (%set-time-second! (the-time 'set-time-second! 1 #f time) second))

    ;; Returns how many nanoseconds a is after b, which must be of the same type.
    (define (lead who a b)
      (let ((first (nanoseconds-of who 1 #f a)))
        (- first (nanoseconds-of who 2 (time-type a) b))))

    ;;> (time=? time1 time2)
    ;;> Tells whether time1 is the same as time2.
    (define (time=? a b) (= (lead 'time=? a b) 0))

    ;;> (time<? time1 time2)
    ;;> Tells whether time1 is before time2.
    (define (time<? a b) (< (lead 'time<? a b) 0))

    ;;> (time>? time1 time2)
    ;;> Tells whether time1 is after time2.
    (define (time>? a b) (> (lead 'time>? a b) 0))

    ;;> (time<=? time1 time2)
    ;;> Tells whether time1 is not after time2.
    (define (time<=? a b) (<= (lead 'time<=? a b) 0))

    ;;> (time>=? time1 time2)
    ;;> Tells whether time1 is not before time2.
    (define (time>=? a b) (>= (lead 'time>=? a b) 0))

    (define (difference who a b)
      (%nanoseconds->time time-duration (lead who a b)))

    (define (shifted who sign time duration)
      (let ((start (nanoseconds-of who 1 #f time)))
        (%nanoseconds->time (time-type time) (+ start (* sign (nanoseconds-of who 2 time-duration duration))))))

    ;;> (time-difference time1 time2)
    ;;> Returns the duration from time2 to time1.
    ;;> (time-difference! time1 time2)
    ;;> Is like time-difference, but stores the result in time1.
    (define (time-difference a b) (difference 'time-difference a b))
    (define (time-difference! a b) (become! a (difference 'time-difference! a b)))

    ;;> (add-duration time duration)
    ;;> Returns the time that is duration after time.
    ;;> (add-duration! time duration)
    ;;> Is like add-duration, but stores the result in time.
    (define (add-duration a b) (shifted 'add-duration 1 a b))
    (define (add-duration! a b) (become! a (shifted 'add-duration! 1 a b)))

    ;;> (subtract-duration time duration)
    ;;> Returns the time that is duration before time.
    ;;> (subtract-duration! time duration)
    ;;> Is like subtract-duration, but stores the result in time.
    (define (subtract-duration a b) (shifted 'subtract-duration -1 a b))
    (define (subtract-duration! a b) (become! a (shifted 'subtract-duration! -1 a b)))

    ;;; Leap seconds

    (define day-seconds 86400)

    ;; Each entry has a moment in UTC, and the seconds by which atomic time is ahead from then on. The
    ;; latest comes first. The lead began at 10 in 1972, and has grown by one at each of these months.
    (define leaps
      (fold (lambda (month later)
              (cons (cons (* (%day-number (car month) (cadr month) 1) day-seconds billion)
                          (+ 10 (length later)))
                    later))
            '()
            '((1972 1) (1972 7) (1973 1) (1974 1) (1975 1) (1976 1) (1977 1) (1978 1) (1979 1) (1980 1)
              (1981 7) (1982 7) (1983 7) (1985 7) (1988 1) (1990 1) (1991 1) (1992 7) (1993 7) (1994 7)
              (1996 1) (1997 7) (1999 1) (2006 1) (2009 1) (2012 7) (2015 7) (2017 1))))

    (define (lead-of leap)
      (if leap (* (cdr leap) billion) 0))

    ;; These work on nanoseconds. A leap second has the same UTC as the second after it.
    (define (utc->tai utc)
      (+ utc (lead-of (find (lambda (leap) (>= utc (car leap))) leaps))))

    (define (tai->utc tai)
      (- tai (lead-of (find (lambda (leap) (>= tai (+ (car leap) (lead-of leap)))) leaps))))

    ;;; Clocks

    (define (jiffy-nanoseconds)
      (* (current-jiffy) (quotient billion (jiffies-per-second))))

    (define monotonic-start (- (utc->tai (%wall-clock)) (jiffy-nanoseconds)))

    (define (clock-type who options)
      (%check-no-more who (%later options))
      (let ((type (%option options time-utc)))
        (check-type who 1 type)
        (when (eq? type time-duration) (%wrong-type who 1 "the type of a clock" type))
        type))

    ;;> (current-time [type])
    ;;> Returns the time on the clock of that type (default time-utc).
    (define (current-time . options)
      (let ((type (clock-type 'current-time options)))
        (%nanoseconds->time type (case type
                                   ((time-utc) (%wall-clock))
                                   ((time-tai) (utc->tai (%wall-clock)))
                                   ((time-monotonic) (+ monotonic-start (jiffy-nanoseconds)))
                                   (else (%processor-clock (eq? type time-thread)))))))

    ;;> (time-resolution [type])
    ;;> Returns 1000, the nanoseconds to within which each clock can be relied on to tick.
    (define (time-resolution . options)
      (clock-type 'time-resolution options)
      1000)

    ;;; Dates

    ;;> (date? obj)
    ;;> Tells whether obj is a date.
    ;;> (date-year date)
    ;;> Returns the year of date, in which 0 is 1 BC.
    ;;> (date-month date)
    ;;> Returns the month of date, from 1 to 12.
    ;;> (date-day date)
    ;;> Returns the day of the month of date, from 1.
    ;;> (date-hour date)
    ;;> Returns the hour of date, from 0 to 23.
    ;;> (date-minute date)
    ;;> Returns the minute of date.
    ;;> (date-second date)
    ;;> Returns the second of date, which is 60 in a leap second.
    ;;> (date-nanosecond date)
    ;;> Returns the nanoseconds of date beyond its second.
    ;;> (date-zone-offset date)
    ;;> Returns the seconds by which the time zone of date is east of UTC.
    (define-record-type <date>
      (new-date nanosecond second minute hour day month year zone-offset)
      date?
      (year date-year)
      (month date-month)
      (day date-day)
      (hour date-hour)
      (minute date-minute)
      (second date-second)
      (nanosecond date-nanosecond)
      (zone-offset date-zone-offset))

    ;; Returns a date of the fields, which are in the order of make-date. (refuse position) must
    ;; raise the error for one that is out of range.
    (define (checked-date fields refuse)
      (for-each (lambda (position value least most) (unless (<= least value most) (refuse position)))
                (iota 8 1)
                fields
                (list 0 0 0 0 1 1 -9999 (- day-seconds))
                (list (- billion 1) 60 59 23 31 12 9999 day-seconds))
      (let ((date (apply new-date fields)))
        (unless (day-number date) (refuse 5))
        date))

    ;;> (make-date nanosecond second minute hour day month year zone-offset)
    ;;> Returns a date in the Gregorian calendar, in the zone that is zone-offset seconds east of UTC.
    (define (make-date nanosecond second minute hour day month year zone-offset)
      (let ((fields (list nanosecond second minute hour day month year zone-offset)))
        (%check-each %check-integer 'make-date 1 fields)
        (checked-date fields
                      (lambda (position) (%out-of-range 'make-date position (list-ref fields (- position 1)))))))

    (define (the-date who date)
      (if (date? date) date (%wrong-type who 1 "a date" date)))

    (define (day-number date)
      (%day-number (date-year date) (date-month date) (date-day date)))

    ;; The seconds that a clock in UTC has counted when it shows date.
    (define (shown-seconds date)
      (+ (* (day-number date) day-seconds) (* (date-hour date) 3600) (* (date-minute date) 60) (date-second date)))

    (define (date->utc who date)
      (the-date who date)
      (+ (* (- (shown-seconds date) (date-zone-offset date)) billion) (date-nanosecond date)))

    (define (date->tai who date)
      (let ((utc (date->utc who date)))
        (if (= (date-second date) 60)
            (+ (utc->tai (- utc billion)) billion)
            (utc->tai utc))))

    ;; The options have the offset of the zone, which is the argument at position. If leap? is true,
    ;; the result is the leap second that follows utc.
    (define (utc->date who utc leap? position options)
      (%check-no-more who (%later options))
      (let* ((seconds (floor-quotient utc billion))
             (offset (if (null? options) (%zone-offset seconds) (car options))))
        (%check-integer who position offset)
        (when (> (abs offset) day-seconds) (%out-of-range who position offset))
        (let ((day (%calendar-day (floor-quotient (+ seconds offset) day-seconds)))
              (rest (floor-remainder (+ seconds offset) day-seconds)))
          (unless day (fail who "the year must be between -9999 and 9999"))
          (new-date (floor-remainder utc billion)
                    (+ (remainder rest 60) (if leap? 1 0)) (remainder (quotient rest 60) 60) (quotient rest 3600)
                    (third day) (second day) (first day)
                    offset))))

    (define (tai->date who tai options)
      (let* ((utc (tai->utc tai))
             (leap? (= (utc->tai utc) (+ tai billion))))
        (utc->date who (if leap? (- utc billion) utc) leap? 2 options)))

    ;;> (current-date [zone-offset])
    ;;> Returns the date now, in the local time zone unless another is given.
    (define (current-date . options)
      (utc->date 'current-date (%wall-clock) #f 1 options))

    (define (day-field who date directive)
      (string->number (%format-day (day-number (the-date who date)) directive)))

    ;;> (date-year-day date)
    ;;> Returns the day of the year of date, from 1.
    (define (date-year-day date)
      (day-field 'date-year-day date "%j"))

    ;;> (date-week-day date)
    ;;> Returns the day of the week of date, from 0 for Sunday.
    (define (date-week-day date)
      (day-field 'date-week-day date "%w"))

    ;;> (date-week-number date first-day)
    ;;> Counts the whole weeks of the year before that of date, where weeks start on first-day.
    (define (date-week-number date first-day)
      (the-date 'date-week-number date)
      (%check-index 'date-week-number 2 first-day)
      (when (> first-day 6) (%out-of-range 'date-week-number 2 first-day))
      (let ((days-before-week (- (date-year-day date) 1 (modulo (- (date-week-day date) first-day) 7))))
        (quotient days-before-week 7)))

    ;;; Julian days

    ;; The numbers that the two kinds of day have at the start of 1970.
    (define julian 4881175/2)
    (define modified 40587)

    (define (utc->day origin utc)
      (+ origin (/ utc (* day-seconds billion))))

    (define (day->utc who origin day)
      (unless (rational? day) (%wrong-type who 1 "a finite real number" day))
      (round (* (- (exact day) origin) day-seconds billion)))

    ;;> (current-julian-day)
    ;;> Returns the Julian day now, as an exact number.
    (define (current-julian-day) (utc->day julian (%wall-clock)))

    ;;> (current-modified-julian-day)
    ;;> Returns the modified Julian day now, as an exact number.
    (define (current-modified-julian-day) (utc->day modified (%wall-clock)))

    ;;; Conversions

    ;; Defines name as a conversion of its argument from one form to another, by way of nanoseconds.
    (define-syntax define-conversion
      (syntax-rules (date)
        ((_ name from date)
         (define (name object . options) (convert 'name 'from 'date object options)))
        ((_ name from to)
         (define (name object) (convert 'name 'from 'to object '())))
        ((_ name name! from to)
         (begin (define-conversion name from to)
                (define (name! time) (become! time (convert 'name! 'from 'to time '())))))))

    (define (atomic? form)
      (memq form '(time-tai time-monotonic)))

    (define (convert who from to object options)
      (let* ((tai? (if (eq? from 'date) (atomic? to) (atomic? from)))
             (moment (case from
                       ((date) (if tai? (date->tai who object) (date->utc who object)))
                       ((julian-day) (day->utc who julian object))
                       ((modified-julian-day) (day->utc who modified object))
                       (else (nanoseconds-of who 1 from object))))
             (utc (if tai? (tai->utc moment) moment)))
        (case to
          ((date) (if tai? (tai->date who moment options) (utc->date who utc #f 2 options)))
          ((julian-day) (utc->day julian utc))
          ((modified-julian-day) (utc->day modified utc))
          ((time-utc) (%nanoseconds->time to utc))
          (else (%nanoseconds->time to (if tai? moment (utc->tai utc)))))))

    ;;> (date->julian-day date)
    ;;> Returns the Julian day for a date.
    (define-conversion date->julian-day date julian-day)

    ;;> (date->modified-julian-day date)
    ;;> Returns the modified Julian day for a date.
    (define-conversion date->modified-julian-day date modified-julian-day)

    ;;> (date->time-monotonic date)
    ;;> Returns the monotonic time for a date.
    (define-conversion date->time-monotonic date time-monotonic)

    ;;> (date->time-tai date)
    ;;> Returns the atomic time for a date.
    (define-conversion date->time-tai date time-tai)

    ;;> (date->time-utc date)
    ;;> Returns the time in UTC for a date.
    (define-conversion date->time-utc date time-utc)

    ;;> (julian-day->date day [zone-offset])
    ;;> Returns the date for a Julian day, in the local time zone unless another is given.
    (define-conversion julian-day->date julian-day date)

    ;;> (julian-day->time-monotonic day)
    ;;> Returns the monotonic time for a Julian day.
    (define-conversion julian-day->time-monotonic julian-day time-monotonic)

    ;;> (julian-day->time-tai day)
    ;;> Returns the atomic time for a Julian day.
    (define-conversion julian-day->time-tai julian-day time-tai)

    ;;> (julian-day->time-utc day)
    ;;> Returns the time in UTC for a Julian day.
    (define-conversion julian-day->time-utc julian-day time-utc)

    ;;> (modified-julian-day->date day [zone-offset])
    ;;> Returns the date for a modified Julian day, in the local time zone unless another is given.
    (define-conversion modified-julian-day->date modified-julian-day date)

    ;;> (modified-julian-day->time-monotonic day)
    ;;> Returns the monotonic time for a modified Julian day.
    (define-conversion modified-julian-day->time-monotonic modified-julian-day time-monotonic)

    ;;> (modified-julian-day->time-tai day)
    ;;> Returns the atomic time for a modified Julian day.
    (define-conversion modified-julian-day->time-tai modified-julian-day time-tai)

    ;;> (modified-julian-day->time-utc day)
    ;;> Returns the time in UTC for a modified Julian day.
    (define-conversion modified-julian-day->time-utc modified-julian-day time-utc)

    ;;> (time-monotonic->date time [zone-offset])
    ;;> Returns the date for a monotonic time, in the local time zone unless another is given.
    (define-conversion time-monotonic->date time-monotonic date)

    ;;> (time-monotonic->julian-day time)
    ;;> Returns the Julian day for a monotonic time.
    (define-conversion time-monotonic->julian-day time-monotonic julian-day)

    ;;> (time-monotonic->modified-julian-day time)
    ;;> Returns the modified Julian day for a monotonic time.
    (define-conversion time-monotonic->modified-julian-day time-monotonic modified-julian-day)

    ;;> (time-monotonic->time-tai time)
    ;;> Returns the atomic time for a monotonic time.
    ;;> (time-monotonic->time-tai! time)
    ;;> Is like time-monotonic->time-tai, but stores the result in time.
    (define-conversion time-monotonic->time-tai time-monotonic->time-tai! time-monotonic time-tai)

    ;;> (time-monotonic->time-utc time)
    ;;> Returns the time in UTC for a monotonic time.
    ;;> (time-monotonic->time-utc! time)
    ;;> Is like time-monotonic->time-utc, but stores the result in time.
    (define-conversion time-monotonic->time-utc time-monotonic->time-utc! time-monotonic time-utc)

    ;;> (time-tai->date time [zone-offset])
    ;;> Returns the date for an atomic time, in the local time zone unless another is given.
    (define-conversion time-tai->date time-tai date)

    ;;> (time-tai->julian-day time)
    ;;> Returns the Julian day for an atomic time.
    (define-conversion time-tai->julian-day time-tai julian-day)

    ;;> (time-tai->modified-julian-day time)
    ;;> Returns the modified Julian day for an atomic time.
    (define-conversion time-tai->modified-julian-day time-tai modified-julian-day)

    ;;> (time-tai->time-monotonic time)
    ;;> Returns the monotonic time for an atomic time.
    ;;> (time-tai->time-monotonic! time)
    ;;> Is like time-tai->time-monotonic, but stores the result in time.
    (define-conversion time-tai->time-monotonic time-tai->time-monotonic! time-tai time-monotonic)

    ;;> (time-tai->time-utc time)
    ;;> Returns the time in UTC for an atomic time.
    ;;> (time-tai->time-utc! time)
    ;;> Is like time-tai->time-utc, but stores the result in time.
    (define-conversion time-tai->time-utc time-tai->time-utc! time-tai time-utc)

    ;;> (time-utc->date time [zone-offset])
    ;;> Returns the date for a time in UTC, in the local time zone unless another is given.
    (define-conversion time-utc->date time-utc date)

    ;;> (time-utc->julian-day time)
    ;;> Returns the Julian day for a time in UTC.
    (define-conversion time-utc->julian-day time-utc julian-day)

    ;;> (time-utc->modified-julian-day time)
    ;;> Returns the modified Julian day for a time in UTC.
    (define-conversion time-utc->modified-julian-day time-utc modified-julian-day)

    ;;> (time-utc->time-monotonic time)
    ;;> Returns the monotonic time for a time in UTC.
    ;;> (time-utc->time-monotonic! time)
    ;;> Is like time-utc->time-monotonic, but stores the result in time.
    (define-conversion time-utc->time-monotonic time-utc->time-monotonic! time-utc time-monotonic)

    ;;> (time-utc->time-tai time)
    ;;> Returns the atomic time for a time in UTC.
    ;;> (time-utc->time-tai! time)
    ;;> Is like time-utc->time-tai, but stores the result in time.
    (define-conversion time-utc->time-tai time-utc->time-tai! time-utc time-tai)

    ;;; Templates

    ;; The directives that stand for others.
    (define (expansion-of directive)
      (case directive
        ((#\c) "~a ~b ~d ~H:~M:~S~z ~Y")
        ((#\D #\x) "~m/~d/~y")
        ((#\h) "~b")
        ((#\n) "\n")
        ((#\r) "~I:~M:~S ~p")
        ((#\t) "\t")
        ((#\T #\X #\3) "~H:~M:~S")
        ((#\1) "~Y-~m-~d")
        ((#\2) "~3~z")
        ((#\4) "~1T~3~z")
        ((#\5) "~1T~3")
        (else #f)))

    ;; Calls literal on each plain character of template, and directive on each one after a tilde.
    (define (walk-template who template literal directive)
      (let loop ((rest (string->list template)))
        (cond ((null? rest))
              ((not (char=? (car rest) #\~)) (literal (car rest)) (loop (cdr rest)))
              ((null? (cdr rest)) (fail who "the template ends in a tilde:" template))
              ((char=? (cadr rest) #\~) (literal #\~) (loop (cddr rest)))
              ((expansion-of (cadr rest)) => (lambda (text) (loop (append (string->list text) (cddr rest)))))
              (else (directive (cadr rest)) (loop (cddr rest))))))

    (define (padded number width fill)
      (let ((digits (number->string (abs number))))
        (string-append (if (< number 0) "-" "")
                       (make-string (max 0 (- width (string-length digits))) fill)
                       digits)))

    (define (zone-text offset)
      (if (= offset 0)
          "Z"
          (let ((minutes (quotient (abs offset) 60)))
            (string-append (if (< offset 0) "-" "+")
                           (padded (quotient minutes 60) 2 #\0)
                           (padded (remainder minutes 60) 2 #\0)))))

    (define (fraction-text nanosecond)
      (let trim ((digits nanosecond) (width 9))
        (cond ((= digits 0) "")
              ((= (remainder digits 10) 0) (trim (quotient digits 10) (- width 1)))
              (else (string-append "." (padded digits width #\0))))))

    (define (directive-text date directive)
      (let ((small-hour (+ (modulo (- (date-hour date) 1) 12) 1)))
        (case directive
          ((#\a #\A #\b #\B #\d #\e #\j #\m #\U #\V #\w #\W) (%format-day (day-number date) (string #\% directive)))
          ((#\f) (string-append (padded (date-second date) 2 #\0) (fraction-text (date-nanosecond date))))
          ((#\H) (padded (date-hour date) 2 #\0))
          ((#\I) (padded small-hour 2 #\0))
          ((#\k) (padded (date-hour date) 2 #\space))
          ((#\l) (padded small-hour 2 #\space))
          ((#\M) (padded (date-minute date) 2 #\0))
          ((#\N) (padded (date-nanosecond date) 9 #\0))
          ((#\p) (if (< (date-hour date) 12) "AM" "PM"))
          ((#\s) (number->string (- (shown-seconds date) (date-zone-offset date))))
          ((#\S) (padded (date-second date) 2 #\0))
          ((#\y) (padded (modulo (date-year date) 100) 2 #\0))
          ((#\Y) (padded (date-year date) 4 #\0))
          ((#\z) (zone-text (date-zone-offset date)))
          (else (fail 'date->string "unknown directive:" (string #\~ directive))))))

    ;;> (date->string date [template])
    ;;> Fills in the directives of template (default "~c"), such as ~Y, ~m and ~d.
    (define (date->string date . options)
      (the-date 'date->string date)
      (%check-each %check-string 'date->string 2 options)
      (%check-no-more 'date->string (%later options))
      (let ((port (open-output-string)))
        (walk-template 'date->string (%option options "~c")
                       (lambda (char) (write-char char port))
                       (lambda (directive) (write-string (directive-text date directive) port)))
        (get-output-string port)))

    (define (names directive days)
      (map (lambda (day) (%format-day day directive)) days))

    (define week (iota 7))
    (define months (map (lambda (month) (%day-number 1970 month 1)) (iota 12 1)))

    ;; Returns the year that ends in those two digits and is within 50 years of now.
    (define (nearest-year digits)
      (let ((earliest (- (date-year (current-date 0)) 49)))
        (+ earliest (modulo (- digits earliest) 100))))

    ;;> (string->date string template)
    ;;> Returns the date that string spells by the directives of template, by default in the local zone.
    (define (string->date text template)
      (define index 0)
      ;; The fields are in the order of make-date.
      (define fields (vector 0 0 0 0 #f #f #f #f))
      (define half-days #f)
      (define (refuse what)
        (fail 'string->date (string-append "expected " what " at index " (number->string index) " of") text))
      (define (next? wanted?)
        (and (< index (string-length text)) (wanted? (string-ref text index))))
      (define (take! wanted?)
        (and (next? wanted?) (begin (set! index (+ index 1)) (string-ref text (- index 1)))))
      (define (take-one-of! characters)
        (take! (lambda (char) (memv char characters))))
      (define (skip-to! wanted?)
        (when (take! (lambda (char) (not (wanted? char)))) (skip-to! wanted?)))
      (define (digits! most)
        (unless (next? digit-value) (refuse "a digit"))
        (do ((count 0 (+ count 1))
             (number 0 (+ (* number 10) (digit-value (take! digit-value)))))
            ((not (and (< count most) (next? digit-value))) number)))
      (define (number! most)
        (skip-to! digit-value)
        (digits! most))
      (define (padded-number!)
        (take-one-of! '(#\space))
        (digits! 2))
      (define (fraction!)
        (let* ((start index)
               (digits (digits! 9)))
          (vector-set! fields 0 (* digits (expt 10 (- 9 (- index start)))))))
      ;; Returns the position of the name among choices.
      (define (name! what choices)
        (skip-to! char-alphabetic?)
        (let ((position (list-index (lambda (name)
                                      (let ((end (+ index (string-length name))))
                                        (and (<= end (string-length text))
                                             (string-ci=? name (substring text index end)))))
                                    choices)))
          (unless position (refuse what))
          (set! index (+ index (string-length (list-ref choices position))))
          position))
      (define (zone!)
        (if (take-one-of! '(#\Z #\z))
            0
            (let* ((sign (or (take-one-of! '(#\+ #\-)) (refuse "a time zone")))
                   (hours (digits! 2))
                   (minutes (if (or (take-one-of! '(#\:)) (next? digit-value)) (digits! 2) 0)))
              (* (if (char=? sign #\-) -60 60) (+ (* hours 60) minutes)))))
      (define (read-field! directive)
        (case directive
          ((#\a #\A) (name! "a day of the week" (names (string #\% directive) week)))
          ((#\b #\B) (vector-set! fields 5 (+ (name! "a month" (names (string #\% directive) months)) 1)))
          ((#\d) (vector-set! fields 4 (number! 2)))
          ((#\e) (vector-set! fields 4 (padded-number!)))
          ((#\f) (vector-set! fields 1 (number! 2)) (when (take-one-of! '(#\.)) (fraction!)))
          ((#\H #\I) (vector-set! fields 3 (number! 2)))
          ((#\k #\l) (vector-set! fields 3 (padded-number!)))
          ((#\m) (vector-set! fields 5 (number! 2)))
          ((#\M) (vector-set! fields 2 (number! 2)))
          ((#\N) (fraction!))
          ((#\p) (set! half-days (name! "AM or PM" '("AM" "PM"))))
          ((#\S) (vector-set! fields 1 (number! 2)))
          ((#\y) (vector-set! fields 6 (nearest-year (digits! 2))))
          ((#\Y) (let ((sign (if (take-one-of! '(#\-)) -1 1))) (vector-set! fields 6 (* sign (number! 4)))))
          ((#\z) (vector-set! fields 7 (zone!)))
          (else (fail 'string->date "unknown directive:" (string #\~ directive)))))
      (define (date-in-zone offset)
        (checked-date (append (vector->list fields 0 7) (list offset))
                      (lambda (position) (fail 'string->date "there is no such date as" text))))
      (%check-each %check-string 'string->date 1 (list text template))
      (walk-template 'string->date template
                     (lambda (char) (unless (take-one-of! (list char)) (refuse (string #\" char #\"))))
                     read-field!)
      (skip-to! (lambda (char) (not (char-whitespace? char))))
      (when (next? char?) (refuse "the end"))
      (when (memq #f (vector->list fields 4 7))
        (fail 'string->date "the template must give the day, the month and the year, but got" template))
      (when (and half-days (<= (vector-ref fields 3) 12))
        (vector-set! fields 3 (+ (remainder (vector-ref fields 3) 12) (* 12 half-days))))
      (date-in-zone (or (vector-ref fields 7) (%local-zone-offset (shown-seconds (date-in-zone 0))))))))
