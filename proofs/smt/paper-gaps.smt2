; For all n, m and K, each no bound of the paper exceeds its yes bound.
(set-logic QF_NIA)
(declare-const n Int)
(declare-const m Int)
(declare-const K Int)
(declare-const pairs Int)
(assert (and (<= 1 K) (<= K n) (<= 0 m) (= (* 2 pairs) (* K (- K 1)))))
(define-fun l () Int (+ (* n n) 1))
(define-fun t () Int (+ n 1))

; The hypotheses can hold: sat.
(check-sat)

; Vertex Cover: an uncovered edge costs l + m = n^2 + m + 1 > n^2 + m: unsat.
(push 1)
(assert (not
  (and (= (+ l m) (+ (* n n) m 1)) (> (+ l m) (+ (* n n) m)))))
(check-sat)
(pop 1)

; Clique: (m - C(K,2) + 1) t > (m - C(K,2)) t + n: unsat.
(push 1)
(assert (not
  (> (* (+ (- m pairs) 1) t) (+ (* (- m pairs) t) n))))
(check-sat)
(pop 1)
