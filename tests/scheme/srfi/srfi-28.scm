(import (srfi 28))
(format "") ; => ""
(format "~a and ~s" "x" "y") ; => "x and \"y\""
(format "~~~a~%" '(1 #\b)) ; => "~(1 b)\n"
(format "~a") ; error: format
(format "" 1) ; error: format
(format "~q") ; error: format
(format "~") ; error: format
(format #t "x") ; error: format
