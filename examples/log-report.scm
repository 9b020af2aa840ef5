;; Reads a folder of web server logs, and writes a report in JSON.
;;
;;   eva examples/log-report.scm FOLDER
;;
;; With no folder, it reports on two small logs of its own.

(import (scheme base) (scheme file) (scheme process-context)
        (srfi 19) (srfi 115) (srfi 128) (srfi 146) (srfi 158) (srfi 180)
        (eva match) (eva os))

(define request
  (rx "[" ($ (+ (~ "]"))) "] \"" (+ upper) " " ($ (+ (~ space))) (* (~ "\"")) "\" " ($ (= 3 num))))

;; The report maps each of its sections to a mapping from names to counts.
(define empty (mapping (make-default-comparator)))

(define (tally report section name)
  (mapping-update/default report section
                          (lambda (counts)
                            (mapping-update/default counts (string->symbol name) (lambda (n) (+ n 1)) 0))
                          empty))

(define (day-in-utc stamp)
  (let ((moment (date->time-utc (string->date stamp "~d/~b/~Y:~H:~M:~S ~z"))))
    (date->string (time-utc->date moment 0) "~1")))

(define (add-line line report)
  (match (regexp-search request line)
    (#f (tally report 'lines "unread"))
    ((= regexp-match->list (_ stamp path status))
     (let ((report (tally (tally report 'lines "read") 'days (day-in-utc stamp))))
       (if (string>=? status "400") (tally report 'failures path) report)))))

(define (add-file path report)
  (call-with-input-file path
    (lambda (port) (generator-fold add-line report (lambda () (read-line port))))))

(define (report-on folder)
  (let* ((names (gfilter (lambda (name) (regexp-search '(: ".log" eos) name))
                         (list->generator (directory-files folder))))
         (report (generator-fold add-file empty (gmap (lambda (name) (string-append folder "/" name)) names))))
    (json-write (mapping-map->list (lambda (section counts) (cons section (mapping->alist counts))) report))
    (newline)))

(define (report-on-samples)
  (let* ((stem (create-temp-file))
         (folder (string-append stem ".logs"))
         (paths (list (string-append folder "/a.log") (string-append folder "/b.log"))))
    (create-directory folder)
    (for-each (lambda (path text) (call-with-output-file path (lambda (port) (write-string text port))))
              paths
              '("10.0.0.1 - - [01/Mar/2024:23:10:00 -0500] \"GET / HTTP/1.1\" 200 512\nrestarted\n"
                "10.0.0.2 - - [01/Mar/2024:09:00:00 +0000] \"GET /gone HTTP/1.1\" 404 0\n"))
    (report-on folder)
    (for-each delete-file (cons stem paths))
    (delete-directory folder)))

(match (command-line)
  ((_ folder) (report-on folder))
  (_ (report-on-samples)))
; => {"days":{"2024-03-01":1,"2024-03-02":1},"failures":{"/gone":1},"lines":{"read":2,"unread":1}}
