(import (srfi 64))

;; The default runner
(test-runner-current) ; => #f
(test-assert #t) ; error: test-assert
(test-runner-get) ; error: test-runner-get
(test-begin "outer")
(test-assert 1)
(test-eq 'a 'a)
(test-eqv "named" 2 (+ 1 1))
(test-approximate 1 1.05 0.1)
(test-error (car '()))
(test-error "typed" symbol? (raise 'oops))
(test-equal 3 (test-read-eval-string "(+ 1 2)"))
(test-equal '(1) (list 1))
(list (test-result-kind) (test-passed?)) ; => (pass #t)
(test-expect-fail 1)
(test-assert #f)
(test-skip "slow")
(test-group "slow" (test-assert #f))
(test-end "inner") ; error: test-end
(test-end "outer") ; => 8 passed, 0 failed, 1 failed as expected, 1 skipped
(test-runner-current) ; => #f
(test-read-eval-string "1 2") ; error: test-read-eval-string

(define (printed thunk)
  (parameterize ((current-output-port (open-output-string)))
    (test-with-runner (test-runner-simple) (thunk))
    (get-output-string (current-output-port))))
(printed (lambda () (test-eqv "sum" 1 2))) ; => "FAIL sum\n  expected: 1\n  actual:   2\n"
(printed (lambda () (test-assert (raise 1)))) ; => "FAIL (test-assert (raise 1))\n  raised:   1\n"
(printed (lambda () (test-begin "g" 1) (test-end))) ; => "BAD COUNT g: expected 1 tests, found 0\n0 passed, 0 failed\n"

;; A custom runner
(define r (test-runner-null))
(define (log! runner item)
  (test-runner-aux-value! runner (cons item (test-runner-aux-value runner))))
(define (events thunk)
  (test-runner-reset r)
  (test-runner-aux-value! r '())
  (test-with-runner r (thunk))
  (reverse (test-runner-aux-value r)))
(define (three) (test-assert "a" #t) (test-assert "b" #t) (test-assert "c" #f))
(test-runner-on-test-end! r (lambda (r) (log! r (test-result-kind r))))
(events three) ; => (pass pass fail)
(events (lambda () (test-skip (test-match-nth 2 2)) (three))) ; => (pass skip skip)
(events (lambda () (test-skip (test-match-all 2 (test-match-name "b"))) (three))) ; => (pass skip fail)
(events (lambda () (test-apply "a" three))) ; => (pass skip skip)
(events (lambda () (test-group "g" (test-skip 9)) (test-error 1))) ; => (fail)
(events (lambda () (test-expect-fail (test-match-any "b" "c")) (three))) ; => (pass xpass xfail)
(list (test-runner-pass-count r) (test-runner-fail-count r) (test-runner-skip-count r)) ; => (1 0 0)
(list (test-runner-xpass-count r) (test-runner-xfail-count r) (test-runner? r)) ; => (1 1 #t)
(define (interrupted)
  (guard (e (#t #f))
    (test-group-with-cleanup "g" (raise 'stop) (log! r 'cleaned))))
(events interrupted) ; => (cleaned)

;; Result properties
(test-apply r (lambda () (test-equal "p" 1 2)))
(list (test-runner-test-name r) (test-result-ref r 'actual-value)) ; => ("p" 2)
(test-result-set! r 'colour 'red)
(assq 'colour (test-result-alist r)) ; => (colour . red)
(test-result-remove r 'colour)
(test-result-ref r 'colour 'none) ; => none
(test-result-clear r)
(test-result-alist r) ; => ()

;; Hooks
(test-runner-on-test-begin! r (lambda (r) (log! r (test-runner-group-path r))))
(test-runner-on-group-begin! r (lambda (r name count) (log! r name)))
(test-runner-on-group-end! r (lambda (r) (log! r (test-runner-group-stack r))))
(test-runner-on-bad-count! r (lambda (r actual expected) (log! r (list actual expected))))
(test-runner-on-bad-end-name! r (lambda (r begun ended) (log! r ended)))
(test-runner-on-final! r (lambda (r) (log! r 'final)))
(define (nested) (test-begin "a" 2) (test-group "b" (test-assert 1)) (test-end "z"))
(events nested) ; => ("a" "b" ("a" "b") pass ("b" "a") "z" (1 2) ("a") final)
(define simple (test-runner-create))
(eq? (test-runner-on-test-begin simple) test-on-test-begin-simple) ; => #t
(eq? (test-runner-on-test-end simple) test-on-test-end-simple) ; => #t
(eq? (test-runner-on-group-begin simple) test-on-group-begin-simple) ; => #t
(eq? (test-runner-on-group-end simple) test-on-group-end-simple) ; => #t
(eq? (test-runner-on-bad-count simple) test-on-bad-count-simple) ; => #t
(eq? (test-runner-on-bad-end-name simple) test-on-bad-end-name-simple) ; => #t
(eq? (test-runner-on-final simple) test-on-final-simple) ; => #t
(test-apply (lambda () (test-assert 1))) ; => 1 passed, 0 failed
(test-runner-factory (lambda () r))
(eq? r ((test-runner-factory))) ; => #t
(test-runner-pass-count 5) ; error: test-runner-pass-count
(test-match-any 'a) ; error: test-match-any
