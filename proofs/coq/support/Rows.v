(* A matching that obeys the rules is within every row, and gives each hospital a set that it would
   accept if it were kept whole. *)
From HRLQ Require Export Sums.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Lemma all_flatten_map S T (p : pred T) (F : S -> seq T) s :
  all p (flatten (map F s)) = all (fun x => all p (F x)) s.
Proof. by elim: s => //= x s <-; rewrite all_cat. Qed.

Lemma all_zip S T (p : pred S) (q : pred T) s t :
  all p s -> all q t -> all (fun x => p x.1 && q x.2) (zip s t).
Proof. by elim: s t => [|x s IH] [|y t] //= /andP[-> /IH{}IH] /andP[-> /IH]. Qed.

Lemma filter_subsets (T : eqType) (test : pred T) s : filter test s \in subsets s.
Proof. by elim: s => //= x s IH; rewrite mem_cat; case: ifP; rewrite ?IH ?orbT // map_f. Qed.

Lemma sum_only (T : eqType) (s : seq T) x f : uniq s -> x \in s ->
  sum s (fun y => when (y == x) (f y)) = f x.
Proof. by move=> us xs; rewrite -sum_filter filter_pred1_uniq //= Z.add_0_r. Qed.

Section Rows.
Variables (R H : eqType) (I : instance R H) (C : constraints R H) (M : matching R H).
Hypotheses (ok : valid I) (obeys : obeys_rules I C M).

Definition waived (row : row R H) :=
  sum (hospitals I) (fun h => when (waived_by row h) (when (closed I M h) (limit row))).

Definition within (row : row R H) :=
  Z.of_nat (matched I M (added row)) - Z.of_nat (matched I M (subtracted row)) + waived row
  <=? limit row.

Lemma same_place r s : r \in residents I -> s \in teammates I C r -> M s = M r.
Proof. by case/and3P: obeys => /allP same _ _ /same /allP same' /same' /eqP. Qed.

Lemma quotas_met h : h \in hospitals I ->
  closed I M h || all (meets_quota (members I M h)) (type_quotas C h).
Proof. by case/and3P: obeys => _ /allP quotas _; apply: quotas. Qed.

Lemma matched_none : matched I M (@no_pair R H) = 0%N.
Proof. by rewrite /matched (@eq_count _ _ pred0) ?count_pred0 // /holds_one => r; case: (M r). Qed.

Lemma matched_at rs h : matched I M (those_at rs h) = count (fun r => r \in rs) (members I M h).
Proof.
rewrite count_filter; apply: eq_count => r; rewrite /holds_one /those_at /=.
by case: (M r); rewrite ?andbF.
Qed.

Lemma matched_one r h : r \in residents I -> matched I M (those_at [:: r] h) = (M r == Some h).
Proof.
move=> rI; rewrite matched_at (eq_count (fun s => mem_seq1 s r)).
by rewrite count_uniq_mem ?filter_uniq ?uniq_residents // mem_members rI andbT.
Qed.

Lemma team_rows_hold : all (fun team => all within (team_rows I team)) (teams C).
Proof.
apply/allP=> team listed; rewrite /team_rows all_flatten_map; apply/allP=> h _; rewrite all_map.
set rs := filter _ _; have turned : all (mem rs) (rot 1 rs) by apply/allP=> r; rewrite mem_rot.
apply: sub_all (all_zip (allss rs) turned) => -[r s] /=.
rewrite !mem_filter => /andP[/andP[r_in rI] /andP[s_in sI]].
rewrite /within /waived /= sum_zero !matched_one // (@same_place r s) //; first by arith.
by rewrite mem_filter sI andbT; apply/orP; right; apply/hasP; exists team; rewrite ?r_in.
Qed.

Lemma type_rows_hold h : h \in hospitals I ->
  all (fun q => all within (type_rows I h q)) (type_quotas C h).
Proof.
move=> hI.
have either : all (fun q => closed I M h || meets_quota (members I M h) q) (type_quotas C h).
  by case: closed (quotas_met hI) => //= _; apply: all_predT.
apply: sub_all either => q; rewrite /type_rows /meets_quota all_cat.
have := count_size (fun r => r \in typed q) (members I M h); rewrite -/(load I M h) => few met.
apply/andP; split; case: ifP => //= needed; rewrite /within /waived /= matched_at matched_none.
  by rewrite sum_zero; move: met needed few; rewrite /closed; case: type_upper => /=; clear; arith.
by rewrite sum_only ?uniq_hospitals //; move: met; case: closed => /=; clear; arith.
Qed.

Lemma rows_hold : all within (rule_rows I C).
Proof.
rewrite !all_cat all_map !all_flatten_map team_rows_hold /=; apply/andP; split.
  case/and3P: obeys => _ _; apply: sub_all => pairs.
  by rewrite /= /within /waived /= sum_zero matched_none; arith.
by apply/allP=> h hI; rewrite all_flatten_map type_rows_hold.
Qed.

Lemma members_enforced h : h \in hospitals I -> ~~ closed I M h -> enforces I C h (members I M h).
Proof.
move=> hI /negbTE open; rewrite /enforces; case: ifP => _.
  apply/allP=> r; rewrite mem_members => /andP[at_h rI]; apply/allP=> s mate.
  by rewrite /= mem_members (same_place rI mate) at_h; move: mate; rewrite mem_filter => /andP[].
move: (quotas_met hI); rewrite open /=; elim: (type_quotas C h) [::] => //= q later IH taken.
by case/andP=> met /IH rest; case: ifP; rewrite /= ?met rest.
Qed.

End Rows.
