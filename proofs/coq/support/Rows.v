(* A matching that obeys the rules is within every row. *)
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

Lemma sum_only (T : eqType) (s : seq T) x f : uniq s -> x \in s ->
  sum s (fun y => when (y == x) (f y)) = f x.
Proof. by move=> us xs; rewrite -sum_filter filter_pred1_uniq //= Z.add_0_r. Qed.

Section Rows.
Variables (R H : eqType) (I : instance R H) (C : constraints R H) (M : matching R H).
Variable kept_whole : H -> bool.
Hypotheses (ok : valid I) (lists : within_lists I M) (obeys : obeys_rules I C M).

Definition waived (row : row R H) :=
  sum (hospitals I) (fun h => when (waived_by row == Some h) (when (closed I M h) (limit row))).

Definition matched_of (pairs : seq (R * H)) := matched I M (fun r h => (r, h) \in pairs).

Definition within (row : row R H) :=
  Z.of_nat (matched_of (added row)) - Z.of_nat (matched_of (subtracted row)) + waived row
  <=? limit row.

Lemma same_place r s : r \in residents I -> s \in teammates I C r -> M s = M r.
Proof. by case/and3P: obeys => /allP same _ _ /same /allP same' /same' /eqP. Qed.

Lemma quotas_met h : h \in hospitals I ->
  closed I M h || all (meets_quota (members I M h)) (type_quotas C h).
Proof. by case/and3P: obeys => _ /allP quotas _; apply: quotas. Qed.

Lemma matched_none : matched_of [::] = 0%N.
Proof.
by rewrite /matched_of /matched (@eq_count _ _ pred0) ?count_pred0 // /holds_one => r; case: (M r).
Qed.

Lemma matched_at rs h :
  matched_of [seq (r, h) | r <- rs] = count (fun r => r \in rs) (members I M h).
Proof.
rewrite count_filter; apply: eq_count => r; rewrite /holds_one /=.
case: (M r) => [g|]; rewrite ?andbF //.
by apply/mapP/andP => [[s ? [-> ->]]|[? /eqP[->]]]; last exists r.
Qed.

Lemma matched_one r h : r \in residents I -> matched_of [:: (r, h)] = (M r == Some h).
Proof.
move=> rI; rewrite (matched_at [:: r]) (eq_count (fun s => mem_seq1 s r)).
by rewrite count_uniq_mem ?filter_uniq ?uniq_residents // mem_members rI andbT.
Qed.

Lemma team_rows_hold : all (fun team => all within (team_rows I C kept_whole team)) (teams C).
Proof.
apply/allP=> team listed; rewrite /team_rows all_flatten_map; apply/allP=> h _; rewrite all_map.
set rs := filter _ _; have turned : all (mem rs) (rot 1 rs) by apply/allP=> r; rewrite mem_rot.
apply: sub_all (all_zip (allss rs) turned) => -[r s] /=.
rewrite !mem_filter => /andP[/andP[r_in rI] /andP[s_in sI]].
rewrite /within /waived /= sum_zero !matched_one // (@same_place r s) //; first by arith.
by rewrite mem_filter sI andbT; apply/orP; right; apply/hasP; exists team; rewrite ?r_in.
Qed.

Lemma member_ranked r h : r \in members I M h -> r \in ranked_by I h.
Proof.
rewrite mem_members => /andP[/eqP at_h rI].
by case: (listed_back ok rI (placed_acceptable lists rI at_h)).
Qed.

Lemma quota_rows_hold h q : h \in hospitals I -> closed I M h || meets_quota (members I M h) q ->
  all within (quota_rows h (quota_on_list I h q)).
Proof.
move=> hI; rewrite /quota_rows /quota_on_list /meets_quota all_cat; set pairs := map _ _.
have same : matched_of pairs = count (fun r => r \in typed q) (members I M h).
  by rewrite matched_at; apply: eq_in_count => r /member_ranked; rewrite mem_filter andbC => ->.
have := count_size (fun r => r \in typed q) (members I M h); rewrite -/(load I M h) => few met.
apply/andP; split; case: ifP => //= needed; rewrite /within /waived /= same matched_none.
  by rewrite sum_zero; move: met needed few; rewrite /closed; case: type_upper => /=; clear; arith.
under eq_sum do rewrite -[Some _ == _]/(h == _) eq_sym.
by rewrite sum_only ?uniq_hospitals //; move: met; case: closed => /=; clear; arith.
Qed.

Lemma rows_hold : all within (rule_rows I C kept_whole).
Proof.
rewrite !all_cat all_map !all_flatten_map team_rows_hold /=; apply/andP; split.
  case/and3P: obeys => _ _; apply: sub_all => pairs.
  by rewrite /= /within /waived /= sum_zero matched_none /matched_of; arith.
apply/allP=> h hI; rewrite all_flatten_map all_filter all_map.
have : all (fun q => closed I M h || meets_quota (members I M h) q) (type_quotas C h).
  by case: closed (quotas_met hI) => //= _; apply: all_predT.
by apply: sub_all => q /(quota_rows_hold hI) holds; apply/implyP.
Qed.

Lemma enforced_met h : h \in hospitals I -> ~~ closed I M h ->
  all (meets_quota (members I M h)) (enforced_quotas I C kept_whole h).
Proof.
move=> hI /negbTE open; rewrite /enforced_quotas; case: ifP => // _.
move: (quotas_met hI); rewrite open /=; elim: (type_quotas C h) [::] => //= q later IH taken.
by case/andP=> met /IH rest; case: ifP; rewrite /= ?met rest.
Qed.

End Rows.
