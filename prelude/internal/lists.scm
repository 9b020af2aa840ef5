;;; Building a list from its first element to its last, in constant depth.
;;;
;;; The elements are gathered in reverse, and %reverse-gathered turns them round. It reuses their
;;; pairs unless a continuation was made meanwhile, which could come back and need them again.

;; A loop like do, which lists the value of element for as long as test holds. The list ends in the
;; value of tail, which is evaluated last.
(define-syntax %list-while
  (syntax-rules ()
    ((_ bindings test element) (%list-while bindings test element '()))
    ((_ ((variable init step) ...) test element tail)
     (let ((since (%continuations-made)))
       (let loop ((variable init) ... (gathered '()))
         (if test
             (let ((gathered (cons element gathered)))
               (loop step ... gathered))
             (%reverse-gathered gathered tail since)))))))
