; Lemma 6 for every length L >= 2, but for one induction around the cycle.
(set-logic QF_LIA)
(declare-const L Int)
(assert (>= L 2))
; s_{0,a} and t_{0,a} have the number a; s_{1,a} and t_{1,a} have the number L + a.
(define-fun member ((x Int)) Bool (and (<= 1 x) (<= x (* 2 L))))
; A resident's first and last choice, between which it lists v_i or v_j.
(define-fun first ((s Int)) Int (ite (= s (+ L 1)) 2 s))
(define-fun last ((s Int)) Int
  (ite (= s 1) (+ L 1) (ite (= s L) 1 (ite (= s (* 2 L)) (+ L 1) (+ s 1)))))
; A hospital's two residents.
(define-fun better ((t Int)) Int
  (ite (or (= t 1) (= t (+ L 1))) 1 (ite (= t 2) (+ L 1) (- t 1))))
(define-fun worse ((t Int)) Int (ite (= t 1) L (ite (= t (+ L 1)) (* 2 L) t)))
(define-fun M0 ((s Int)) Int (ite (<= s L) (first s) (last s)))
(define-fun M1 ((s Int)) Int (ite (<= s L) (last s) (first s)))
; s can only envy its first choice, when it is that hospital's better resident and the
; worse one is there.
(define-fun envies0 ((s Int)) Bool
  (and (= (M0 s) (last s)) (= s (better (first s))) (= (M0 (worse (first s))) (first s))))
(define-fun envies1 ((s Int)) Bool
  (and (= (M1 s) (last s)) (= s (better (first s))) (= (M1 (worse (first s))) (first s))))
; The residents' order around the cycle.
(define-fun position ((s Int)) Int (ite (= s 1) L (ite (<= s L) (- s 1) (+ (* 3 L) 1 (- s)))))
(define-fun follows ((r Int) (s Int)) Bool
  (= (position r) (ite (= (position s) (* 2 L)) 1 (+ (position s) 1))))
(declare-const r Int)
(declare-const s Int)
(declare-const t Int)
(assert (and (member r) (member s) (member t)))

; The hypotheses can hold: sat.
(check-sat)

; Each resident lists two hospitals of the gadget: unsat.
(push 1)
(assert (not
  (and (member (first s)) (member (last s)) (distinct (first s) (last s)))))
(check-sat)
(pop 1)

; Each hospital lists two residents of the gadget: unsat.
(push 1)
(assert (not
  (and (member (better t)) (member (worse t)) (distinct (better t) (worse t)))))
(check-sat)
(pop 1)

; The lists are mutual: unsat.
(push 1)
(assert (not
  (= (or (= t (first s)) (= t (last s))) (or (= s (better t)) (= s (worse t))))))
(check-sat)
(pop 1)

; M0 and M1 are one to one, so perfect: unsat.
(push 1)
(assert (not
  (=> (distinct r s) (and (distinct (M0 r) (M0 s)) (distinct (M1 r) (M1 s))))))
(check-sat)
(pop 1)

; Positions number the residents from 1 to 2L: unsat.
(push 1)
(assert (not
  (and (member (position s)) (=> (distinct r s) (distinct (position r) (position s))))))
(check-sat)
(pop 1)

; A resident at its M1 place takes the next one's M0 place, so one M1 place forces all: unsat.
(push 1)
(assert (not
  (=> (follows r s) (= (M1 s) (M0 r)))))
(check-sat)
(pop 1)

; The one envy pair of M0 is (s_{1,1}, t_{0,2}): unsat.
(push 1)
(assert (not
  (and (= (envies0 s) (= s (+ L 1))) (= (first (+ L 1)) 2))))
(check-sat)
(pop 1)

; The one envy pair of M1 is (s_{0,1}, t_{0,1}): unsat.
(push 1)
(assert (not
  (and (= (envies1 s) (= s 1)) (= (first 1) 1))))
(check-sat)
(pop 1)
