(import (eva os) (srfi 19))
(define (append-to path text) (call-with-port (open-append-file path) (lambda (port) (write-string text port))))

;; Folders and files
(create-directory "d")
(for-each (lambda (name) (append-to name "λ")) '("d/b" "d/a" "d/.hidden" "d/a"))
(list (directory-files "d") (directory-files "d" #t) (call-with-input-file "d/a" read-line)) ; => (("a" "b") (".hidden" "a" "b") "λλ")
(rename-file "d/a" "d/b")
(let ((info (file-info "d/b" #t))) (list (file-info? info) (file-info:size info) (file-info:nlinks info) (file-info-regular? info) (file-info-directory? info))) ; => (#t 4 1 #t #f)
(list (file-info-directory? (file-info "d" #f)) (time-type (file-info:mtime (file-info "d" #f)))) ; => (#t time-utc)
(create-directory "d") ; error: create-directory: file exists: "d"
(delete-directory "d") ; error: delete-directory: directory not empty: "d"
(rename-file "d/b" "none/b") ; error: no such file or directory: "d/b" "none/b"
(map (lambda (use) (guard (e (#t (file-error? e))) (use "none"))) (list directory-files real-path set-current-directory! (lambda (path) (file-info path #t)))) ; => (#t #t #t #t)
(create-directory "empty")
(delete-directory "empty")
(file-exists? "empty") ; => #f
(let ((a (create-temp-file "d/t-")) (b (create-temp-file "d/t-"))) (list (substring a 0 4) (equal? a b) (file-info:size (file-info b #t)))) ; => ("d/t-" #f 0)
(let ((inner (real-path "d/../d/."))) (set-current-directory! "d") (list (equal? (current-directory) inner) (file-exists? "b"))) ; => (#t #t)

;; Time
(let ((start (current-jiffy))) (sleep 1/50) (>= (- (current-jiffy) start) (/ (jiffies-per-second) 50))) ; => #t
(sleep -1) ; error: sleep: argument 1 must be a non-negative real number
(let* ((before (processor-time)) (after (processor-time))) (< 0 before (+ after 1e-9))) ; => #t
