;;; SRFI 146: mappings whose keys are hashed.

(define-library (srfi 146 hash)
  (export hashmap hashmap-unfold alist->hashmap alist->hashmap! hashmap-copy hashmap?
          hashmap-contains? hashmap-empty? hashmap-disjoint? hashmap-size hashmap-key-comparator
          hashmap-ref hashmap-ref/default hashmap-find hashmap-count hashmap-any? hashmap-every?
          hashmap-adjoin hashmap-adjoin! hashmap-set hashmap-set! hashmap-replace hashmap-replace!
          hashmap-delete hashmap-delete! hashmap-delete-all hashmap-delete-all! hashmap-intern
          hashmap-intern! hashmap-update hashmap-update! hashmap-update/default
          hashmap-update!/default hashmap-pop hashmap-pop! hashmap-search hashmap-search! hashmap-keys
          hashmap-values hashmap-entries hashmap->alist hashmap-map hashmap-map->list hashmap-for-each
          hashmap-fold hashmap-filter hashmap-filter! hashmap-remove hashmap-remove! hashmap-partition
          hashmap-partition! hashmap=? hashmap<? hashmap>? hashmap<=? hashmap>=? hashmap-union
          hashmap-union! hashmap-intersection hashmap-intersection! hashmap-difference
          hashmap-difference! hashmap-xor hashmap-xor! make-hashmap-comparator hashmap-comparator
          comparator?)
  (import (eva internal mappings) (only (srfi 128) comparator?)))
