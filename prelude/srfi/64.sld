;;; SRFI 64: test suites.
;;;
;;; Each test form wraps its operands in thunks and hands them to run-test, which decides whether
;;; to skip it, judges it and tells the runner's hooks. The simple runner prints what goes wrong,
;;; and a summary, on the current output port.

(define-library (srfi 64)
  (export test-begin test-end test-group test-group-with-cleanup
          test-assert test-eq test-eqv test-equal test-approximate test-error
          test-read-eval-string test-apply test-with-runner
          test-match-name test-match-nth test-match-any test-match-all test-skip test-expect-fail
          test-result-kind test-passed? test-result-ref test-result-set! test-result-remove
          test-result-clear test-result-alist
          test-runner? test-runner-current test-runner-get test-runner-simple test-runner-null
          test-runner-create test-runner-factory test-runner-reset
          test-runner-pass-count test-runner-fail-count test-runner-xpass-count
          test-runner-xfail-count test-runner-skip-count test-runner-test-name
          test-runner-group-path test-runner-group-stack
          test-runner-aux-value test-runner-aux-value!
          test-runner-on-test-begin test-runner-on-test-begin!
          test-runner-on-test-end test-runner-on-test-end!
          test-runner-on-group-begin test-runner-on-group-begin!
          test-runner-on-group-end test-runner-on-group-end!
          test-runner-on-bad-count test-runner-on-bad-count!
          test-runner-on-bad-end-name test-runner-on-bad-end-name!
          test-runner-on-final test-runner-on-final!
          test-on-test-begin-simple test-on-test-end-simple
          test-on-group-begin-simple test-on-group-end-simple
          test-on-bad-count-simple test-on-bad-end-name-simple test-on-final-simple)
  (import (scheme base) (scheme case-lambda) (scheme eval) (scheme read) (scheme repl)
          (scheme write) (srfi 1))
  (begin
    ;;; Runners

    ;;> (test-runner? object)
    ;;> Tells whether object is a test runner.
    (define-record-type <test-runner>
      (make-runner hooks)
      test-runner?
      (hooks runner-hooks set-runner-hooks!)
      (tallies runner-tallies set-runner-tallies!)
      (groups runner-groups set-runner-groups!)
      (skips runner-skips set-runner-skips!)
      (expected-failures runner-expected-failures set-runner-expected-failures!)
      (selection runner-selection set-runner-selection!)
      (name runner-name set-runner-name!)
      (properties runner-properties set-runner-properties!)
      (summarized? runner-summarized? set-runner-summarized!)
      (aux runner-aux set-runner-aux!))

    ;; An open group, with what to restore when it ends.
    (define-record-type <group>
      (make-group name expected-count count skips expected-failures installed-runner?)
      group?
      (name group-name)
      (expected-count group-expected-count)
      (count group-count set-group-count!)
      (skips group-skips)
      (expected-failures group-expected-failures)
      (installed-runner? group-installed-runner?))

    (define (checked who runner)
      (if (test-runner? runner)
          runner
          (%wrong-type who 1 "a test runner" runner)))

    (define (lookup key alist default)
      (let ((entry (assq key alist)))
        (if entry (cdr entry) default)))

    (define (updated key value alist)
      (alist-cons key value (alist-delete key alist eq?)))

    (define (tally runner kind)
      (lookup kind (runner-tallies runner) 0))

    (define (ignore . arguments)
      (if #f #f))

    (define (hook who runner event)
      (lookup event (runner-hooks (checked who runner)) ignore))

    (define (set-hook! who runner event proc)
      (checked who runner)
      (%check-procedure who 2 proc)
      (set-runner-hooks! runner (updated event proc (runner-hooks runner))))

    (define (notify runner event . arguments)
      (apply (lookup event (runner-hooks runner) ignore) runner arguments)
      (if #f #f))

    (define (new-runner hooks)
      (let ((runner (make-runner hooks)))
        (test-runner-reset runner)
        (set-runner-aux! runner #f)
        runner))

    ;;> (test-runner-reset runner)
    ;;> Makes runner forget its results, groups and specifiers, but not its hooks or aux value.
    (define (test-runner-reset runner)
      (checked 'test-runner-reset runner)
      (set-runner-tallies! runner '())
      (set-runner-groups! runner '())
      (set-runner-skips! runner '())
      (set-runner-expected-failures! runner '())
      (set-runner-selection! runner #f)
      (set-runner-name! runner "")
      (set-runner-properties! runner '())
      (set-runner-summarized! runner #f))

    ;;> (test-runner-null)
    ;;> Makes a runner that counts results and reports nothing.
    (define (test-runner-null)
      (new-runner '()))

    ;;> (test-runner-simple)
    ;;> Makes a runner that prints unexpected results and a summary.
    (define (test-runner-simple)
      (new-runner (list (cons 'test-begin test-on-test-begin-simple)
                        (cons 'test-end test-on-test-end-simple)
                        (cons 'group-begin test-on-group-begin-simple)
                        (cons 'group-end test-on-group-end-simple)
                        (cons 'bad-count test-on-bad-count-simple)
                        (cons 'bad-end-name test-on-bad-end-name-simple)
                        (cons 'final test-on-final-simple))))

    (define current-runner #f)
    (define current-factory test-runner-simple)

    (define (require-runner who)
      (or current-runner
          (error (string-append (symbol->string who) ": no test runner; call test-begin first"))))

    ;;> (test-runner-current [runner])
    ;;> Returns the current runner or #f, or makes runner the current one.
    (define test-runner-current
      (case-lambda
        (() current-runner)
        ((runner) (set! current-runner (and runner (checked 'test-runner-current runner))))))

    ;;> (test-runner-get)
    ;;> Returns the current runner, and raises an error if there is none.
    (define (test-runner-get)
      (require-runner 'test-runner-get))

    ;;> (test-runner-factory [factory])
    ;;> Returns or replaces the procedure that makes a runner when one is needed.
    (define test-runner-factory
      (case-lambda
        (() current-factory)
        ((factory)
         (%check-procedure 'test-runner-factory 1 factory)
         (set! current-factory factory))))

    ;;> (test-runner-create)
    ;;> Makes a runner by calling the current factory.
    (define (test-runner-create)
      (let ((runner (current-factory)))
        (unless (test-runner? runner)
          (error "test-runner-create: the factory did not return a test runner:" runner))
        runner))

    ;;> (test-runner-pass-count runner)
    ;;> Counts the tests that passed as expected.
    (define (test-runner-pass-count runner)
      (tally (checked 'test-runner-pass-count runner) 'pass))

    ;;> (test-runner-fail-count runner)
    ;;> Counts the tests that failed unexpectedly.
    (define (test-runner-fail-count runner)
      (tally (checked 'test-runner-fail-count runner) 'fail))

    ;;> (test-runner-xpass-count runner)
    ;;> Counts the tests that passed although expected to fail.
    (define (test-runner-xpass-count runner)
      (tally (checked 'test-runner-xpass-count runner) 'xpass))

    ;;> (test-runner-xfail-count runner)
    ;;> Counts the tests that failed as expected.
    (define (test-runner-xfail-count runner)
      (tally (checked 'test-runner-xfail-count runner) 'xfail))

    ;;> (test-runner-skip-count runner)
    ;;> Counts the tests and groups that were skipped.
    (define (test-runner-skip-count runner)
      (tally (checked 'test-runner-skip-count runner) 'skip))

    ;;> (test-runner-test-name runner)
    ;;> Returns the name of the current test or group, which is "" if it has none.
    (define (test-runner-test-name runner)
      (runner-name (checked 'test-runner-test-name runner)))

    ;;> (test-runner-group-stack runner)
    ;;> Lists the names of the open groups, innermost first.
    (define (test-runner-group-stack runner)
      (map group-name (runner-groups (checked 'test-runner-group-stack runner))))

    ;;> (test-runner-group-path runner)
    ;;> Lists the names of the open groups, outermost first.
    (define (test-runner-group-path runner)
      (reverse (test-runner-group-stack (checked 'test-runner-group-path runner))))

    ;;> (test-runner-aux-value runner)
    ;;> Returns the value that a custom runner has stored for its own use.
    (define (test-runner-aux-value runner)
      (runner-aux (checked 'test-runner-aux-value runner)))

    ;;> (test-runner-aux-value! runner value)
    ;;> Stores value in runner for a custom runner's own use.
    (define (test-runner-aux-value! runner value)
      (set-runner-aux! (checked 'test-runner-aux-value! runner) value))

    ;;; Hooks

    ;;> (test-runner-on-test-begin runner)
    ;;> Returns the procedure that runner calls before each test.
    (define (test-runner-on-test-begin runner)
      (hook 'test-runner-on-test-begin runner 'test-begin))

    ;;> (test-runner-on-test-begin! runner proc)
    ;;> Makes runner call (proc runner) before each test.
    (define (test-runner-on-test-begin! runner proc)
      (set-hook! 'test-runner-on-test-begin! runner 'test-begin proc))

    ;;> (test-runner-on-test-end runner)
    ;;> Returns the procedure that runner calls after each test.
    (define (test-runner-on-test-end runner)
      (hook 'test-runner-on-test-end runner 'test-end))

    ;;> (test-runner-on-test-end! runner proc)
    ;;> Makes runner call (proc runner) after each test.
    (define (test-runner-on-test-end! runner proc)
      (set-hook! 'test-runner-on-test-end! runner 'test-end proc))

    ;;> (test-runner-on-group-begin runner)
    ;;> Returns the procedure that runner calls on entering a group.
    (define (test-runner-on-group-begin runner)
      (hook 'test-runner-on-group-begin runner 'group-begin))

    ;;> (test-runner-on-group-begin! runner proc)
    ;;> Makes runner call (proc runner name count) on entering a group.
    (define (test-runner-on-group-begin! runner proc)
      (set-hook! 'test-runner-on-group-begin! runner 'group-begin proc))

    ;;> (test-runner-on-group-end runner)
    ;;> Returns the procedure that runner calls on leaving a group.
    (define (test-runner-on-group-end runner)
      (hook 'test-runner-on-group-end runner 'group-end))

    ;;> (test-runner-on-group-end! runner proc)
    ;;> Makes runner call (proc runner) on leaving a group.
    (define (test-runner-on-group-end! runner proc)
      (set-hook! 'test-runner-on-group-end! runner 'group-end proc))

    ;;> (test-runner-on-bad-count runner)
    ;;> Returns the procedure that runner calls when a group has the wrong count.
    (define (test-runner-on-bad-count runner)
      (hook 'test-runner-on-bad-count runner 'bad-count))

    ;;> (test-runner-on-bad-count! runner proc)
    ;;> Makes runner call (proc runner actual expected) when a group has the wrong count.
    (define (test-runner-on-bad-count! runner proc)
      (set-hook! 'test-runner-on-bad-count! runner 'bad-count proc))

    ;;> (test-runner-on-bad-end-name runner)
    ;;> Returns the procedure that runner calls when test-end has the wrong name.
    (define (test-runner-on-bad-end-name runner)
      (hook 'test-runner-on-bad-end-name runner 'bad-end-name))

    ;;> (test-runner-on-bad-end-name! runner proc)
    ;;> Makes runner call (proc runner begin-name end-name) when test-end has the wrong name.
    (define (test-runner-on-bad-end-name! runner proc)
      (set-hook! 'test-runner-on-bad-end-name! runner 'bad-end-name proc))

    ;;> (test-runner-on-final runner)
    ;;> Returns the procedure that runner calls after the outermost group.
    (define (test-runner-on-final runner)
      (hook 'test-runner-on-final runner 'final))

    ;;> (test-runner-on-final! runner proc)
    ;;> Makes runner call (proc runner) after the outermost group.
    (define (test-runner-on-final! runner proc)
      (set-hook! 'test-runner-on-final! runner 'final proc))

    ;;; Results

    ;;> (test-result-ref runner property [default])
    ;;> Returns a property of the latest test, or default (or #f) if it has none of that name.
    (define test-result-ref
      (case-lambda
        ((runner property) (test-result-ref runner property #f))
        ((runner property default)
         (lookup property (runner-properties (checked 'test-result-ref runner)) default))))

    ;;> (test-result-set! runner property value)
    ;;> Sets a property of the latest test.
    (define (test-result-set! runner property value)
      (checked 'test-result-set! runner)
      (set-runner-properties! runner (updated property value (runner-properties runner))))

    ;;> (test-result-remove runner property)
    ;;> Removes a property of the latest test.
    (define (test-result-remove runner property)
      (checked 'test-result-remove runner)
      (set-runner-properties! runner (alist-delete property (runner-properties runner) eq?)))

    ;;> (test-result-clear runner)
    ;;> Removes every property of the latest test.
    (define (test-result-clear runner)
      (set-runner-properties! (checked 'test-result-clear runner) '()))

    ;;> (test-result-alist runner)
    ;;> Returns the properties of the latest test as an association list.
    (define (test-result-alist runner)
      (runner-properties (checked 'test-result-alist runner)))

    ;;> (test-result-kind [runner])
    ;;> Returns pass, fail, xpass, xfail or skip for the latest test, or #f if there is no result.
    (define test-result-kind
      (case-lambda
        (() (and current-runner (test-result-kind current-runner)))
        ((runner) (test-result-ref (checked 'test-result-kind runner) 'result-kind))))

    ;;> (test-passed? [runner])
    ;;> Tells whether the latest test passed, expectedly or not.
    (define test-passed?
      (case-lambda
        (() (and current-runner (test-passed? current-runner)))
        ((runner) (and (memq (test-result-kind (checked 'test-passed? runner)) '(pass xpass)) #t))))

    ;;; Specifiers

    (define (specifier->procedure who position specifier)
      (cond ((procedure? specifier) specifier)
            ((string? specifier) (test-match-name specifier))
            ((and (exact-integer? specifier) (>= specifier 0)) (test-match-nth 1 specifier))
            (else (%wrong-type who position "a procedure, a test name or a count" specifier))))

    (define (specifiers->procedures who position specifiers)
      (map (lambda (specifier position) (specifier->procedure who position specifier))
           specifiers
           (iota (length specifiers) position)))

    ;; Every specifier is called even after one matches, because a specifier may count its calls.
    (define (count-matches matchers runner)
      (count (lambda (matches?) (matches? runner)) matchers))

    (define (any-match? matchers runner)
      (> (count-matches matchers runner) 0))

    ;;> (test-match-name name)
    ;;> Makes a specifier that matches the tests and groups with that name.
    (define (test-match-name name)
      (lambda (runner) (equal? name (test-runner-test-name runner))))

    ;;> (test-match-nth n [count])
    ;;> Makes a specifier that matches count (default 1) times, from the nth time it is asked.
    (define test-match-nth
      (case-lambda
        ((n) (test-match-nth n 1))
        ((n count)
         (%check-index 'test-match-nth 1 n)
         (%check-index 'test-match-nth 2 count)
         (let ((calls 0))
           (lambda (runner)
             (set! calls (+ calls 1))
             (and (<= n calls) (< calls (+ n count))))))))

    ;;> (test-match-any specifier ...)
    ;;> Makes a specifier that matches when at least one of the specifiers does.
    (define (test-match-any . specifiers)
      (let ((matchers (specifiers->procedures 'test-match-any 1 specifiers)))
        (lambda (runner) (any-match? matchers runner))))

    ;;> (test-match-all specifier ...)
    ;;> Makes a specifier that matches when all the specifiers do.
    (define (test-match-all . specifiers)
      (let ((matchers (specifiers->procedures 'test-match-all 1 specifiers)))
        (lambda (runner) (= (count-matches matchers runner) (length matchers)))))

    ;;> (test-skip specifier)
    ;;> Skips the matching tests and groups until the current group ends.
    (define (test-skip specifier)
      (let ((matcher (specifier->procedure 'test-skip 1 specifier))
            (runner (require-runner 'test-skip)))
        (set-runner-skips! runner (cons matcher (runner-skips runner)))))

    ;;> (test-expect-fail specifier)
    ;;> Expects the matching tests to fail until the current group ends.
    (define (test-expect-fail specifier)
      (let ((matcher (specifier->procedure 'test-expect-fail 1 specifier))
            (runner (require-runner 'test-expect-fail)))
        (set-runner-expected-failures! runner (cons matcher (runner-expected-failures runner)))))

    ;;; Groups

    (define (count-in-group! runner)
      (when (pair? (runner-groups runner))
        (let ((group (car (runner-groups runner))))
          (set-group-count! group (+ (group-count group) 1)))))

    (define (record-result! runner kind)
      (test-result-set! runner 'result-kind kind)
      (set-runner-tallies! runner (updated kind (+ (tally runner kind) 1) (runner-tallies runner)))
      (set-runner-summarized! runner #f)
      (count-in-group! runner))

    (define (summarize runner)
      (set-runner-summarized! runner #t)
      (notify runner 'final))

    ;;> (test-begin name [count])
    ;;> Opens a group that should hold count tests, first making a runner if there is none.
    (define test-begin
      (case-lambda
        ((name) (test-begin name #f))
        ((name count)
         (when count (%check-index 'test-begin 2 count))
         (let* ((install? (not current-runner))
                (runner (or current-runner (test-runner-create))))
           (set! current-runner runner)
           (set-runner-name! runner name)
           (notify runner 'group-begin name count)
           (count-in-group! runner)
           (set-runner-groups! runner
                               (cons (make-group name count 0 (runner-skips runner)
                                                 (runner-expected-failures runner) install?)
                                     (runner-groups runner)))))))

    ;;> (test-end [name])
    ;;> Closes the innermost group, and reports the results if it was the outermost.
    (define test-end
      (case-lambda
        (() (test-end #f))
        ((name)
         (let ((runner (require-runner 'test-end)))
           (when (null? (runner-groups runner))
             (error "test-end: no group is open"))
           (close-group runner (car (runner-groups runner)) name)))))

    (define (close-group runner group name)
      (let ((outer (cdr (runner-groups runner)))
            (expected (group-expected-count group)))
        (when (and name (not (equal? name (group-name group))))
          (notify runner 'bad-end-name (group-name group) name))
        (when (and expected (not (= expected (group-count group))))
          (notify runner 'bad-count (group-count group) expected))
        (notify runner 'group-end)
        (set-runner-groups! runner outer)
        (set-runner-skips! runner (group-skips group))
        (set-runner-expected-failures! runner (group-expected-failures group))
        (when (null? outer) (summarize runner))
        (when (group-installed-runner? group) (set! current-runner #f))))

    (define (skip-group? runner name)
      (test-result-clear runner)
      (set-runner-name! runner name)
      (any-match? (runner-skips runner) runner))

    (define (run-group name body)
      (if (and current-runner (skip-group? current-runner name))
          (record-result! current-runner 'skip)
          (dynamic-wind (lambda () (test-begin name)) body (lambda () (test-end name)))))

    ;;> (test-group name body ...)
    ;;> Runs body as a group, unless the group is to be skipped.
    (define-syntax test-group
      (syntax-rules ()
        ((_ name body ...) (run-group name (lambda () body ... (if #f #f))))))

    ;;> (test-group-with-cleanup name body ... cleanup)
    ;;> Is like test-group, and evaluates cleanup however body is left.
    (define-syntax test-group-with-cleanup
      (syntax-rules ()
        ((_ name body ... cleanup)
         (test-group name
           (dynamic-wind ignore (lambda () body ... (if #f #f)) (lambda () cleanup))))))

    (define (call-with-runner runner thunk)
      (define (exchange!)
        (let ((previous current-runner))
          (set! current-runner runner)
          (set! runner previous)))
      (dynamic-wind exchange! thunk exchange!))

    ;;> (test-with-runner runner body ...)
    ;;> Evaluates body with runner as the current runner.
    (define-syntax test-with-runner
      (syntax-rules ()
        ((_ runner body more ...)
         (call-with-runner (checked 'test-with-runner runner) (lambda () body more ...)))))

    ;; The arguments are specifiers and then a thunk, and the first is at position.
    (define (apply-selected runner position arguments)
      (let ((matchers (specifiers->procedures 'test-apply position (drop-right arguments 1)))
            (thunk (last arguments))
            (previous (runner-selection runner)))
        (%check-procedure 'test-apply (+ position (length matchers)) thunk)
        (dynamic-wind
         (lambda () (when (pair? matchers) (set-runner-selection! runner matchers)))
         (lambda () (call-with-runner runner thunk))
         (lambda () (set-runner-selection! runner previous)))))

    ;;> (test-apply [runner] specifier ... thunk)
    ;;> Calls thunk under runner and, if there are specifiers, skips the tests that match none.
    (define (test-apply head . rest)
      (cond ((and (test-runner? head) (pair? rest)) (apply-selected head 2 rest))
            (current-runner (apply-selected current-runner 1 (cons head rest)))
            (else (let ((runner (test-runner-create)))
                    (apply-selected runner 1 (cons head rest))
                    (unless (runner-summarized? runner) (summarize runner))))))

    ;;; Tests

    ;; (passes? runner) evaluates the operands of the test, and notes their values in runner.
    (define (run-test who name form passes?)
      (let ((runner (require-runner who)))
        (test-result-clear runner)
        (set-runner-name! runner name)
        (test-result-set! runner 'source-form form)
        (let ((outlook (predict runner)))
          (when outlook (test-result-set! runner 'result-kind outlook))
          (notify runner 'test-begin)
          (record-result! runner
                          (cond ((eq? outlook 'skip) 'skip)
                                ((guard (condition (#t (note runner 'actual-error condition) #f))
                                   (passes? runner))
                                 (if outlook 'xpass 'pass))
                                (else (or outlook 'fail))))
          (notify runner 'test-end))))

    ;; The result kind of a test that has not run yet: skip, xfail or #f.
    (define (predict runner)
      (let* ((selection (runner-selection runner))
             (selected? (or (not selection) (any-match? selection runner)))
             (skipped? (any-match? (runner-skips runner) runner))
             (doomed? (any-match? (runner-expected-failures runner) runner)))
        (cond ((or skipped? (not selected?)) 'skip)
              (doomed? 'xfail)
              (else #f))))

    (define (note runner property value)
      (test-result-set! runner property value)
      value)

    ;;> (test-assert [name] expression)
    ;;> Tests that the value of expression is true.
    (define-syntax test-assert
      (syntax-rules ()
        ((_ expression) (test-assert "" expression))
        ((_ name expression)
         (run-test 'test-assert name '(test-assert expression)
                   (lambda (runner) (note runner 'actual-value expression))))))

    (define-syntax compare
      (syntax-rules ()
        ((_ who same? name expected expression extra ...)
         (run-test 'who name '(who expected expression extra ...)
                   (lambda (runner)
                     (let* ((wanted (note runner 'expected-value expected))
                            (actual (note runner 'actual-value expression)))
                       (same? wanted actual extra ...)))))))

    ;;> (test-eq [name] expected expression)
    ;;> Tests that the value of expression is eq? to expected.
    (define-syntax test-eq
      (syntax-rules ()
        ((_ expected expression) (test-eq "" expected expression))
        ((_ name expected expression) (compare test-eq eq? name expected expression))))

    ;;> (test-eqv [name] expected expression)
    ;;> Tests that the value of expression is eqv? to expected.
    (define-syntax test-eqv
      (syntax-rules ()
        ((_ expected expression) (test-eqv "" expected expression))
        ((_ name expected expression) (compare test-eqv eqv? name expected expression))))

    ;;> (test-equal [name] expected expression)
    ;;> Tests that the value of expression is equal? to expected.
    (define-syntax test-equal
      (syntax-rules ()
        ((_ expected expression) (test-equal "" expected expression))
        ((_ name expected expression) (compare test-equal equal? name expected expression))))

    (define (within? expected actual tolerance)
      (<= (- expected tolerance) actual (+ expected tolerance)))

    ;;> (test-approximate [name] expected expression tolerance)
    ;;> Tests that the value of expression differs from expected by at most tolerance.
    (define-syntax test-approximate
      (syntax-rules ()
        ((_ expected expression tolerance) (test-approximate "" expected expression tolerance))
        ((_ name expected expression tolerance)
         (compare test-approximate within? name expected expression tolerance))))

    (define (raises? runner type thunk)
      (note runner 'expected-error type)
      (guard (condition (#t (note runner 'actual-error condition)
                            (or (not (procedure? type)) (type condition))))
        (call-with-values thunk
          (lambda results
            (when (pair? results) (note runner 'actual-value (car results)))
            #f))))

    ;;> (test-error [[name] type] expression)
    ;;> Tests that expression raises something, which must satisfy type if that is a procedure.
    (define-syntax test-error
      (syntax-rules ()
        ((_ expression) (test-error "" #t expression))
        ((_ type expression) (test-error "" type expression))
        ((_ name type expression)
         (run-test 'test-error name '(test-error type expression)
                   (lambda (runner) (raises? runner type (lambda () expression)))))))

    ;;> (test-read-eval-string string)
    ;;> Evaluates the one datum that string holds, with nothing after it, at the top level.
    (define (test-read-eval-string text)
      (%check-string 'test-read-eval-string 1 text)
      (let* ((port (open-input-string text))
             (form (read port)))
        (when (or (eof-object? form) (not (eof-object? (read-char port))))
          (%wrong-type 'test-read-eval-string 1 "the text of exactly one datum" text))
        (eval form (interaction-environment))))

    ;;; The simple runner

    (define (display-all . objects)
      (for-each display objects))

    (define (write-condition condition)
      (cond ((error-object? condition)
             (display (error-object-message condition))
             (for-each (lambda (irritant) (display " ") (write irritant))
                       (error-object-irritants condition)))
            (else (write condition))))

    (define (show-property runner property label show)
      (let ((entry (assq property (runner-properties runner))))
        (when entry
          (display-all "  " label)
          (show (cdr entry))
          (newline))))

    ;;> (test-on-test-begin-simple runner)
    ;;> Does nothing, since the simple runner is silent before a test.
    (define (test-on-test-begin-simple runner)
      (ignore (checked 'test-on-test-begin-simple runner)))

    ;;> (test-on-test-end-simple runner)
    ;;> Describes the latest test if its result was unexpected.
    (define (test-on-test-end-simple runner)
      (let ((kind (test-result-kind (checked 'test-on-test-end-simple runner)))
            (name (runner-name runner)))
        (when (memq kind '(fail xpass))
          (display (if (eq? kind 'fail) "FAIL " "XPASS "))
          (for-each (lambda (group) (display-all group ": ")) (test-runner-group-path runner))
          (if (equal? name "")
              (write (test-result-ref runner 'source-form))
              (display name))
          (newline)
          (when (eq? kind 'fail)
            (show-property runner 'expected-value "expected: " write)
            (show-property runner 'actual-value "actual:   " write)
            (show-property runner 'actual-error "raised:   " write-condition)))))

    ;;> (test-on-group-begin-simple runner name count)
    ;;> Does nothing, since the simple runner is silent on entering a group.
    (define (test-on-group-begin-simple runner name count)
      (ignore (checked 'test-on-group-begin-simple runner)))

    ;;> (test-on-group-end-simple runner)
    ;;> Does nothing, since the simple runner is silent on leaving a group.
    (define (test-on-group-end-simple runner)
      (ignore (checked 'test-on-group-end-simple runner)))

    ;;> (test-on-bad-count-simple runner actual expected)
    ;;> Prints that a group did not hold the number of tests it announced.
    (define (test-on-bad-count-simple runner actual expected)
      (checked 'test-on-bad-count-simple runner)
      (display "BAD COUNT ")
      (for-each (lambda (group) (display-all group ": ")) (test-runner-group-path runner))
      (display-all "expected " expected " tests, found " actual "\n"))

    ;;> (test-on-bad-end-name-simple runner begin-name end-name)
    ;;> Raises an error that gives the two names.
    (define (test-on-bad-end-name-simple runner begin-name end-name)
      (checked 'test-on-bad-end-name-simple runner)
      (error "test-end: the name does not match test-begin:" end-name begin-name))

    ;;> (test-on-final-simple runner)
    ;;> Prints one line with the number of results of each kind.
    (define (test-on-final-simple runner)
      (checked 'test-on-final-simple runner)
      (display-all (tally runner 'pass) " passed, " (tally runner 'fail) " failed")
      (for-each (lambda (kind label)
                  (when (> (tally runner kind) 0)
                    (display-all ", " (tally runner kind) label)))
                '(xfail xpass skip)
                '(" failed as expected" " passed unexpectedly" " skipped"))
      (newline))))
