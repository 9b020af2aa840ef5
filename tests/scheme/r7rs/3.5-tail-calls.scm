;; args: --dialect scheme --max-depth 200
;;; Every tail context, in a loop that would pass the limit if it kept its frames.

(define-syntax loops
  (syntax-rules ()
    ((_ again body)
     (let ((left 1000))
       ;; In a vector, so that the call cannot be compiled as a jump.
       (define slot (vector #f))
       (define (again . ignored) ((vector-ref slot 0)))
       (vector-set! slot 0 (lambda () (set! left (- left 1)) (if (= left 0) 'ok body)))
       (again)))))

(loops k (list (k))) ; error: recursion

(loops k (if #t (k) 0)) ; => ok
(loops k (if #f 0 (k))) ; => ok
(loops k (cond (#f 0) (#t 0 (k)))) ; => ok
(loops k (cond (#f 0) (else (k)))) ; => ok
(loops k (cond (1 => k))) ; => ok
(loops k (case 1 ((1) (k)))) ; => ok
(loops k (case 1 ((2) 0) (else => k))) ; => ok
(loops k (and 1 (k))) ; => ok
(loops k (or #f (k))) ; => ok
(loops k (when #t 0 (k))) ; => ok
(loops k (unless #f 0 (k))) ; => ok
(loops k (begin 0 (k))) ; => ok
(loops k (let ((x 0)) (k x))) ; => ok
(loops k (let name ((x 0)) (if (= x 0) (name 1) (k)))) ; => ok
(loops k (let* ((x 0) (y x)) (k y))) ; => ok
(loops k (letrec ((f (lambda () (k)))) (f))) ; => ok
(loops k (letrec* ((x 0)) (k x))) ; => ok
(loops k (let-values (((x y) (values 0 1))) (k x y))) ; => ok
(loops k (let*-values (((x) 0) (y (values))) (k x y))) ; => ok
(loops k (let-syntax () (k))) ; => ok
(loops k (letrec-syntax () (k))) ; => ok
(loops k (let () (define x 0) (k x))) ; => ok
(loops k (do ((i 0 (+ i 1))) ((= i 1) (k)))) ; => ok
(loops k ((case-lambda ((x) 0) (() (k))))) ; => ok
(loops k (cond-expand (r7rs (k)))) ; => ok

(loops k (apply k 1 '(2))) ; => ok
(loops k (call/cc k)) ; => ok
(loops k (call-with-values values k)) ; => ok
(loops k (eval (list k) (interaction-environment))) ; => ok

(define (chain n) (if (= n 0) (delay 'ok) (delay-force (chain (- n 1)))))
(force (chain 1000)) ; => ok
