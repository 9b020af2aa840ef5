(import (srfi 8))
(receive (q r) (floor/ 7 2) (list q r)) ; => (3 1)
(receive (a . rest) (values 1 2 3) (list a rest)) ; => (1 (2 3))
(receive all (values) all) ; => ()
(guard (e (#t 'refused)) (receive (a b) (values 1) a)) ; => refused
