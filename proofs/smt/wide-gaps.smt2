; For all n, m, K and L, the inequalities that turn vc-gap's bounds into a ratio of L / n^2.
(set-logic QF_NRA)
; These hold for real numbers too, for which the theory is decidable.
(declare-const n Real)
(declare-const m Real)
(declare-const K Real)
(declare-const L Real)
(assert (and (<= 1 K) (<= K n) (<= 1 m) (<= (* 2 m) (* n (- n 1))) (<= 2 L)))
(define-fun inversions () Real (* K (- n K)))
; A hint for the solver: the square that completes 4 K (n - K) to n^2.
(declare-const d Real)
(declare-const square Real)
(assert (and (= d (- n (* 2 K))) (= square (* d d))))

; The hypotheses can hold: sat.
(check-sat)

; 4 K (n - K) <= n^2: unsat.
(push 1)
(assert (not
  (<= (* 4 inversions) (* n n))))
(check-sat)
(pop 1)

; Both yes bounds are at most n^2: unsat.
(push 1)
(assert (not
  (and (<= (+ inversions m) (* n n)) (<= (+ K m) (* n n)))))
(check-sat)
(pop 1)

; Both no bounds are at least L: unsat.
(push 1)
(assert (not
  (and (>= (+ L m) L) (>= (+ L m (- 1)) L))))
(check-sat)
(pop 1)

; With 4 L > n^2, the envy pairs have a gap: unsat.
(push 1)
(assert (not
  (=> (> (* 4 L) (* n n)) (< (+ inversions m) (+ L m)))))
(check-sat)
(pop 1)

; With L > n + 1, the envy residents have a gap: unsat.
(push 1)
(assert (not
  (=> (> L (+ n 1)) (< (+ K m) (+ L m (- 1))))))
(check-sat)
(pop 1)

; The instance's size 2 n + 4 m L is at most 2 n^2 L: unsat.
(push 1)
(assert (not
  (<= (+ (* 2 n) (* 4 m L)) (* 2 n n L))))
(check-sat)
(pop 1)
