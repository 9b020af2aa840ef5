;;; An edge may be guarded by a key. Each paragraph is how to make a guard of a key and a datum, how to get
;;; the datum back with the key, and how to tell that the guard is broken.

(part! make-ephemeron (lambda (e key) (ephemeron-datum e)) ephemeron-broken?)

(part! (lambda (key datum) (make-ephemeron key (cons key datum)))
       (lambda (e key) (cdr (ephemeron-datum e)))
       ephemeron-broken?)

(part! (lambda (key datum)
         (let ((table (make-key-weak-eqv-hash-table)))
           (hash-table-set! table key datum)
           table))
       hash-table-ref
       (lambda (table) (= 0 (hash-table-size table))))

(part! (lambda (key datum)
         (let ((table (make-key-weak-eqv-hash-table)))
           (hash-table-set! table key (cons key datum))
           (hash-table-copy table)))
       (lambda (table key) (cdar (hash-table-values table)))
       (lambda (table) (= 0 (hash-table-size table))))
