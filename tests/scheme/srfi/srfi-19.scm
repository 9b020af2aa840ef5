(import (srfi 19))
(define (parts time) (list (time-type time) (time-second time) (time-nanosecond time)))
(define (utc second) (make-time time-utc 0 second))
(define (iso date) (date->string date "~4"))

;; Times
(let ((time (copy-time (utc 5)))) (set-time-type! time time-tai) (set-time-second! time 6) (set-time-nanosecond! time 7) (parts time)) ; => (time-tai 6 7)
(map (lambda (test) (test (utc 1) (make-time time-utc 1 1))) (list time=? time<? time>? time<=? time>=?)) ; => (#f #t #f #t #f)
(parts (time-difference (utc 1) (make-time time-utc 250000000 2))) ; => (time-duration -2 750000000)
(let ((time (utc 10)) (span (make-time time-duration 500000000 1))) (add-duration! time span) (map parts (list time (subtract-duration (utc 10) span)))) ; => ((time-utc 11 500000000) (time-utc 8 500000000))
(time<? (utc 1) (make-time time-tai 0 2)) ; error: time<?: argument 2 must be a time of type time-utc
(map (lambda (type) (let* ((before (current-time type)) (after (current-time type))) (time<=? before after))) (list time-monotonic time-process time-thread)) ; => (#t #t #t)
(list (time-type (current-time)) (> (date-year (current-date)) 2020) (date-zone-offset (current-date 60)) (> (current-julian-day) (current-modified-julian-day) 58000)) ; => (time-utc #t 60 #t)

;; Dates
(define leap-day (time-utc->date (make-time time-utc 5000000 951829384) -18000))
(map (lambda (get) (get leap-day)) (list date-year date-month date-day date-hour date-minute date-second date-nanosecond date-zone-offset date-year-day date-week-day)) ; => (2000 2 29 8 3 4 5000000 -18000 60 2)
(parts (date->time-utc leap-day)) ; => (time-utc 951829384 5000000)
(iso (time-utc->date (utc -1) 0)) ; => "1969-12-31T23:59:59Z"
(map (lambda (day) (date-week-number (make-date 0 0 0 0 day 1 2024 0) 1)) '(1 7 8)) ; => (0 0 1)
(make-date 0 0 0 0 29 2 1900 0) ; error: make-date: argument 5 is out of range: 29
(time-utc->date (utc (expt 10 20)) 0) ; error: the year must be between -9999 and 9999

;; Leap seconds and Julian days
(map (lambda (second) (iso (time-tai->date (make-time time-tai 0 second) 0))) '(1483228835 1483228836 1483228837)) ; => ("2016-12-31T23:59:59Z" "2016-12-31T23:59:60Z" "2017-01-01T00:00:00Z")
(map parts (list (date->time-tai (make-date 0 60 59 23 31 12 2016 0)) (time-utc->time-tai (utc 1483228800)) (time-monotonic->time-utc! (time-utc->time-monotonic (utc 1000000000))))) ; => ((time-tai 1483228836 0) (time-tai 1483228837 0) (time-utc 1000000000 0))
(list (date->julian-day (make-date 0 0 0 12 1 1 2000 0)) (time-utc->modified-julian-day (utc 43200)) (iso (modified-julian-day->date 0 0)) (iso (julian-day->date 0.0 0))) ; => (2451545 81175/2 "1858-11-17T00:00:00Z" "-4713-11-24T12:00:00Z")

;; Text
(date->string leap-day) ; => "Tue Feb 29 08:03:04-0500 2000"
(date->string leap-day "~A ~B ~e ~j ~U ~V ~W ~w ~D ~r ~k ~f ~N ~s ~~ %d") ; => "Tuesday February 29 060 09 09 09 2 02/29/00 08:03:04 AM  8 04.005 005000000 951829384 ~ %d"
(date->string leap-day "~Q") ; error: unknown directive: "~Q"
(map (lambda (text template) (iso (string->date text template)))
     '("10/Oct/2000:13:55:36 -0700" "2024-03-01T00:30:00+05:30" "friday, 1 MARCH 2024 12:05 am Z" "20240301Z")
     '("~d/~b/~Y:~H:~M:~S ~z" "~4" "~A,~e ~B ~Y ~I:~M ~p ~z" "~Y~m~d~z")) ; => ("2000-10-10T13:55:36-0700" "2024-03-01T00:30:00+0530" "2024-03-01T00:05:00Z" "2024-03-01T00:00:00Z")
(date-nanosecond (string->date "2024-03-01 07.25" "~1 ~f")) ; => 250000000
(string->date "2023-02-29" "~1") ; error: there is no such date as "2023-02-29"
(string->date "2023/02/01" "~1") ; error: expected "-" at index 4
(string->date "2023-02-01T10" "~1") ; error: expected the end at index 10
(string->date "10:00" "~H:~M") ; error: the template must give the day, the month and the year
