(* What the overlaps charge is covered by their prices and by the tolls that are refunded twice. *)
From HRLQ Require Export Rows.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Lemma sum_injective (T : eqType) (s : seq T) (test : pred T) (f : T -> nat) n F :
  uniq s -> {in filter test s &, injective f} -> (forall x, test x -> f x < n)%N ->
  (forall k, (k < n)%N -> 0 <= F k) ->
  sum s (fun x => when (test x) (F (f x))) <= sum (iota 0 n) F.
Proof.
move=> us one_to_one below positive; rewrite -sum_filter -sum_map.
rewrite (@sum_subset _ _ (iota 0 n)) ?iota_uniq ?map_inj_in_uniq ?filter_uniq //.
  by apply: sum_le_in => k; rewrite mem_iota => /positive; case: (_ \in _) => /=; clear; lia.
by move=> k /mapP[x]; rewrite mem_filter mem_iota => /andP[/below lt _] ->.
Qed.

Lemma uniq_fst (S T : eqType) (s : seq (S * T)) x y z :
  uniq (map fst s) -> (x, y) \in s -> (x, z) \in s -> y = z.
Proof.
elim: s => //= pair s IH /andP[new /IH{}IH] /predU1P[first|one] /predU1P[second|other]; try by auto.
- by move: second; rewrite -first => -[].
- by move: new; rewrite -first (map_f fst other).
- by move: new; rewrite -second (map_f fst one).
Qed.

Section Overlaps.
Variables (R H : eqType) (I : instance R H) (C : constraints R H).
Variables (p : tariff R (R -> H -> Z)) (M : matching R H).
Hypotheses (ok : valid I) (obeys : obeys_rules I C M).
Local Notation n := (size (exclusive C)).
Local Notation price := (overlap_price p).
Hypothesis positive : forall k, (k < n)%N -> all (fun x => 0 <=? x.2) (overlap_prices p k).
Hypothesis tolled : forall r h, r \in residents I -> h \in listed_by I r -> 0 <= toll p r h.

Definition used k := matched I M (fun r h => (r, h) \in exclusive_set C k).
Definition overlapped r := if M r is Some h then overlap_charge I C p r h else 0.
Definition twice r :=
  sum (listed_by I r) (fun h => when (~~ prefers I M r h && is_excused I C M r h) (toll p r h)).

Lemma priced k j : (k < n)%N -> (j < n)%N -> 0 <= price k j.
Proof.
move=> /positive each _; rewrite -(sum_zero (overlap_prices p k)).
by apply: sum_le_all each _ => x; case: eqP => /=; clear; lia.
Qed.

Lemma set_price_covers k : (k < n)%N -> sum (iota 0 n) (price k) <= set_price p k.
Proof.
move/positive=> each; rewrite sum_exchange; apply: sum_le_all each _ => -[j z].
rewrite (@eq_sum _ _ _ (fun i => when (i == j) z)) => [|i]; last by rewrite eq_sym.
by rewrite sum_when count_uniq_mem ?iota_uniq //; case: (_ \in _); clear; rewrite /=; lia.
Qed.

Lemma used_once k : (k < n)%N -> (used k <= 1)%N.
Proof. by case/and3P: obeys => _ _ /all_nthP; apply. Qed.

Lemma homeP r h : (home C r h < n)%N ->
  (r, h) \in exclusive_set C (home C r h) /\ uniq (map fst (exclusive_set C (home C r h))).
Proof. by rewrite -has_find => /(nth_find [::])/and3P[]. Qed.

(* What is left of the prices of the sets that are not used, for a resident who holds set j. *)
Definition spare j := sum (iota 0 n) (fun k => when (used k == 0%N) (price k j)).

Lemma terms_bound r g : r \in residents I -> M r = Some g ->
  overlap_terms I C p r g <= twice r + when (home C r g < n)%N (spare (home C r g)).
Proof.
move=> rI at_g; set j := home C r g; pose F k := when (used k == 0%N) (price k j).
apply: Z.le_trans (_ : twice r + sum (listed_by I r) (fun h =>
  when (overlaps I C r h g) (F (home C r h))) <= _).
  rewrite -sum_add; apply: sum_le_in => h /(tolled rI) charged; rewrite /F -/j.
  case: (boolP (overlaps _ _ _ _ _)) => [/and5P[other as_good _ housed _]|_] /=; last first.
    by move: charged; case: (_ && _) => /=; clear; lia.
  case: posnP => [_|] /=; first by move: charged; case: (_ && _) => /=; clear; lia.
  rewrite -has_count => /hasP[s sI holds]; have [inside distinct] := homeP housed.
  suff -> : is_excused I C M r h by rewrite /prefers at_g -leqNgt as_good /=; clear; lia.
  apply/hasP; exists s => //; move: holds; rewrite /holds_one; case at_f: (M s) => [f|] // holds.
  apply/andP; split;
    last by apply/hasP; exists (exclusive_set C (home C r h)); rewrite ?mem_nth ?inside.
  apply: contraNneq other => same; move: at_f holds; rewrite same at_g => -[<-] holds.
  by rewrite (uniq_fst distinct holds inside).
apply: Zplus_le_compat_l; case: ltnP => [housed|homeless] /=; last first.
  rewrite -(sum_zero (listed_by I r)); apply: sum_le => h.
  by rewrite /overlaps -/j (ltnNge j) homeless !andbF.
apply: sum_injective; first exact: uniq_listed.
- move=> h f; rewrite !mem_filter => /andP[/and5P[_ _ _ /homeP[one distinct] _] _].
  case/andP=> /and5P[_ _ _ /homeP[other _] _] _ same.
  by apply: uniq_fst distinct one _; rewrite same.
- by move=> h /and5P[].
- by move=> k /priced/(_ housed); rewrite /F; case: eqP.
Qed.

Definition held_set r := if M r is Some g then home C r g else n.

Lemma spare_bound :
  sum (residents I) (fun r => when (held_set r < n)%N (spare (held_set r))) <= sum (iota 0 n) spare.
Proof.
apply: (@sum_injective _ _ (fun r => held_set r < n)%N) => //; first exact: uniq_residents.
  have holds r : (held_set r < n)%N ->
      holds_one M (fun s h => (s, h) \in exclusive_set C (held_set r)) r.
    by rewrite /holds_one /held_set; case: (M r) => [g /homeP[]|]; rewrite ?ltnn.
  move=> r s; rewrite !mem_filter => /andP[housed rI] /andP[/holds other sI] same.
  have := used_once housed; rewrite /used /matched -size_filter; set holders := filter _ _.
  have : r \in holders by rewrite mem_filter holds.
  have : s \in holders by rewrite mem_filter same other.
  by case: holders => [|t []] //; rewrite !inE => /eqP-> /eqP->.
move=> j housed; rewrite -(sum_zero (iota 0 n)); apply: sum_le_in => k.
by rewrite mem_iota => /priced/(_ housed); case: eqP.
Qed.

Lemma overlaps_bound :
  sum (residents I) overlapped <= sum (iota 0 n) (set_price p) + sum (residents I) twice.
Proof.
pose paid r := sum (iota 0 n) (fun k =>
  when (holds_one M (fun s h => (s, h) \in exclusive_set C k) r) (set_price p k)).
have each : {in residents I, forall r,
    overlapped r <= paid r + (twice r + when (held_set r < n)%N (spare (held_set r)))}.
  move=> r rI; rewrite /overlapped /paid /holds_one /held_set; case at_g: (M r) => [g|].
    exact/Zplus_le_compat_l/terms_bound.
  rewrite ltnn /= sum_zero Z.add_0_r /= -(sum_zero (listed_by I r)).
  by apply: sum_le_in => h /(tolled rI); case: (_ && _).
have : sum (residents I) paid + sum (iota 0 n) spare <= sum (iota 0 n) (set_price p).
  rewrite sum_exchange [X in _ + X]sum_exchange -sum_add; apply: sum_le_in => k.
  rewrite mem_iota sum_when -/(matched I M _) -/(used k) => /[dup] /set_price_covers + /used_once.
  by case: (used k) => [|[]] //= + _; rewrite ?sum_zero ?Z.mul_0_r //; clear; arith.
by move: (sum_le_in each) spare_bound; rewrite 2!sum_add; clear; arith.
Qed.

End Overlaps.
