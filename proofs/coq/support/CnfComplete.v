(* A matching within the bounds gives a model: let each variable say the truth about it. *)
From HRLQ Require Export CnfLiterals.
From mathcomp Require Import path.
Set Implicit Arguments.
Unset Strict Implicit.

Section Complete.
Variables (I : instance nat_eqType nat_eqType) (C : constraints nat nat) (o : objective).
Variables (bounds : seq (measure nat nat * Z)) (M : matching nat nat).
Hypotheses (ok : valid I) (obeyed : admissible I C M).

Definition is_roomy g := group_load I M (group_at C g) < group_upper (group_at C g).

Definition truth f :=
  match f with
  | At r h => M r == Some h
  | PlacedBy r n => position I M r < n
  | Reaches h j => has (fun r => j <= level (priorities I h) r) (members I M h)
  | Open h => 0 < load I M h
  | Vacant h => has_free_seat I M h
  | Complains r (Some h) => counts_against I C M o r h
  | Complains r None => has (counts_against I C M o r) (listed_by I r)
  | Roomy g => is_roomy g
  | Fits r g => is_roomy g || in_group M (group_at C g) r
  end.

Let model := with_counters truth (inputs I C o bounds).

Lemma truth_describes : describes I M truth.
Proof. by split=> //; case/and4P: obeyed => /andP[]. Qed.
Let described := truth_describes.

Lemma plain_true f : satisfies model (plain f) = satisfies truth f.
Proof. exact: sat_renamed. Qed.

Lemma closed_true h : has (is_true_in truth) (is_closed I h) = closed I M h.
Proof. by rewrite has_provided /= /closed; arith. Qed.

Lemma one_place_true r : r \in residents I -> satisfies truth (one_place_at_most I r).
Proof.
move=> rI; rewrite !sat_cat sat_provided; apply/and3P; split.
- by apply/sat_mapP => i; rewrite mem_positions /= => lt; rewrite at_nthE //; arith.
- by apply/implyP => lt; rewrite /= (at_nthE ok M rI lt); arith.
by apply/sat_forP => i; rewrite mem_iota /= => lt; rewrite at_nthE //; arith.
Qed.

Lemma quotas_true h : h \in hospitals I -> satisfies model (quotas_are_met I C o bounds h).
Proof.
move=> hI; case/and4P: obeyed => /andP[_ /allP/(_ h hI)] + _ _ _; rewrite /within_quotas => within.
rewrite 2!sat_cat sat_provided; apply/and3P; split; last apply/implyP => _;
by apply: bound_complete; rewrite /= (count_load ok described) // ?closed_true;
  move: within; rewrite /closed; arith.
Qed.

Lemma constraints_true : satisfies truth (constraints_are_obeyed I C).
Proof.
case/and4P: obeyed => _ /allP kept _ _; rewrite sat_cat; apply/andP; split; apply/sat_mapP.
  case=> r h; rewrite mem_filter mem_pairs /= orbF => /and3P[banned /kept + _].
  by apply: contraTneq => ->.
move=> r; rewrite mem_filter has_provided /= => /andP[must rI].
have := position_placed described rI; have := kept r rI; rewrite must.
by case: (M r) => //= h _; arith.
Qed.

Lemma group_true g : g \in positions (groups C) ->
  group_lower (group_at C g) <= group_load I M (group_at C g) <= group_upper (group_at C g).
Proof. by rewrite mem_positions; case/and4P: obeyed => _ _ /all_nthP + _; apply. Qed.

Lemma team_true team : team \in teams C -> satisfies truth (team_stays_together I team).
Proof.
move=> known; apply/sat_forP => r; set circle := undup _ => /[dup]; rewrite -{1}mem_next.
move: (next _ _) => s; rewrite !mem_circle => /andP[sI s_in] /andP[rI r_in].
have /eqP same : M s == M r.
  case/and4P: obeyed => _ _ _ /andP[/allP/(_ r rI)/allP + _]; apply.
  by rewrite mem_filter sI andbT; apply/orP; right; apply/hasP; exists team; rewrite ?r_in.
apply/sat_mapP => h _; rewrite /= has_provided /= -same; case: eqP => //= at_h.
by rewrite (placed_acceptable (on_lists described) sI at_h).
Qed.

Lemma types_true h q : h \in hospitals I -> q \in positions (type_quotas C h) ->
  satisfies model (type_quotas_are_met I C o bounds h q).
Proof.
rewrite mem_positions => hI lt; case/and4P: obeyed => _ _ _ /and3P[_ /allP/(_ h hI) met _].
have {met} : closed I M h || meets_quota (members I M h) (quota_at C h q).
  by case/orP: met => [->|/all_nthP->]; rewrite ?orbT.
have := count_size (fun r => r \in typed (quota_at C h q)) (members I M h).
rewrite /meets_quota sat_cat -/(load _ _ _); case: type_upper => [most|] fits met;
by apply/andP; split=> //; apply: bound_complete;
  rewrite /= (count_ranked ok described) // ?closed_true; move: met; rewrite /closed /=; arith.
Qed.

Lemma feasibility_true : satisfies model (feasibility I C o bounds).
Proof.
rewrite /feasibility; do ![rewrite sat_cat; apply/andP; split]; rewrite ?plain_true.
- exact/sat_forP/one_place_true.
- exact/sat_forP/quotas_true.
- exact: constraints_true.
- apply/sat_forP => g /group_true within.
  by rewrite sat_cat; apply/andP; split; apply: bound_complete;
    rewrite (count_group C o ok described) /=; arith.
- exact/sat_forP/team_true.
- by apply/sat_forP => h hI; apply/sat_forP => q; apply: types_true.
apply/sat_forP => i; rewrite mem_positions => lt; apply: bound_complete.
by rewrite /= (count_set ok described); case/and4P: obeyed => _ _ _ /and3P[_ _ /all_nthP->].
Qed.

Lemma cutoffs_true h : h \in hospitals I -> satisfies truth (cutoffs_follow_residents I h).
Proof.
move=> hI; rewrite sat_cat; apply/andP; split.
  apply/sat_forP => r /(ranked_back ok hI)[rI _]; rewrite /= sat_provided /= orbF andbT -implybE.
  by apply/implyP => _; apply/implyP => at_h; apply/hasP; exists r; rewrite ?mem_members ?at_h.
apply/sat_mapP => j _; rewrite /= orbF -implybE; apply/implyP/sub_has => r; exact: ltnW.
Qed.

Lemma room_true : satisfies model (room_in_groups_is_flagged I C o bounds).
Proof.
rewrite sat_cat plain_true; apply/andP; split; apply/sat_forP.
  move=> g _; apply: bound_complete.
  by rewrite (count_group C o ok described) /= /is_roomy; arith.
move=> r _; apply/sat_forP => g _; rewrite sat_cons; apply/andP; split; first by rewrite /=; lia.
apply/sat_mapP => h; rewrite mem_filter /= /in_group => /andP[inside _].
by case: eqP => // ->; rewrite inside !orbT.
Qed.

Lemma complaint_true r h : (r, h) \in pairs I -> satisfies truth (complaint_is_counted I C o r h).
Proof.
rewrite mem_pairs => /andP[rI rh]; rewrite /complaint_is_counted.
set outcome := Is (content I r h) :: _.
have caused : outranks I M r h || [&& counts_free_seats o, has_free_seat I M h &
                                      groups_have_room I C M r h] -> has (is_true_in truth) outcome.
  have : counts_against I C M o r h -> truth (complains o r h).
    by rewrite /complains; case: counts_residents => //= ?; apply/hasP; exists h.
  by rewrite (has_outcome C o ok described) // /counts_against; lia.
move: outcome caused => outcome; rewrite sat_cat sat_provided roomE.
case: counts_free_seats; rewrite /= -/(outranks I M r h); last lia.
rewrite has_cat has_map (@eq_has _ _ (predC (fun g => truth (Fits r g)))) // has_predC /= /is_roomy.
lia.
Qed.

Lemma complaints_true : satisfies model (complaints I C o bounds).
Proof.
rewrite 2!sat_cat plain_true; apply/and3P; split.
- apply/sat_forP => h hI; rewrite sat_cat plain_true cutoffs_true //; case: ifP => // _.
  apply: bound_complete; rewrite /= closed_true (count_load ok described) // /has_free_seat; arith.
- by case: ifP => // _; apply: room_true.
by apply/sat_forP => -[r h]; apply: complaint_true.
Qed.

Lemma few_complaints : count truth (all_complaints I o) <= objective_count I C M o.
Proof.
rewrite /all_complaints /objective_count; case: ifP => _; rewrite count_map -size_filter.
  apply: uniq_leq_size => [|r]; first by rewrite filter_uniq ?uniq_first_uses.
  rewrite !mem_filter mem_first_uses /= => /andP[-> /mapP[[s h] + ->]].
  by rewrite mem_suspects // => /and3P[].
apply: uniq_leq_size => [|[r h]]; first by rewrite filter_uniq ?uniq_suspects.
by rewrite mem_filter mem_suspects // mem_filter mem_pairs /= => /and3P[-> _].
Qed.

Lemma clauses_complete : all (fun b => measured I C M o b.1 <=? b.2)%Z bounds ->
  satisfiable (all_clauses I C o bounds).
Proof.
move=> /(all_nthP (Envy, 0%Z)) kept; exists model.
rewrite 2!sat_cat feasibility_true complaints_true; apply/sat_forP => i.
rewrite mem_positions => /kept; rewrite -/(bound_at _ _) /bound_is_kept; set m := _.1 => le.
have : (measure_constant I m + Z.of_nat (count (is_true_in truth) (measure_literals I o m)) <=
        measured I C M o m)%Z.
  case: (m) => [|base cost]; last by rewrite (measured_cost C o ok described); lia.
  by rewrite count_map; apply/inj_le/leP/few_complaints.
case: ifP => [|? fits]; first by arith.
by apply: bound_complete; rewrite /= -/m; arith.
Qed.

End Complete.

Lemma order_covers I C o clauses : covers (variable_order I C o clauses) clauses.
Proof.
rewrite /variable_order; elim: clauses (map _ _) => //= c f IH before.
rewrite catA [covers _ f]IH andbT; elim: c before => //= l c IHc before.
rewrite catA IHc andbT !mem_cat; suff-> : variable_of l \in used_by l by rewrite orbT.
by rewrite /used_by; case: (variable_of l) => *; rewrite !inE eqxx ?orbT.
Qed.

Lemma meets_bounds I C (G : goal nat nat) k M :
  meets (R := nat_eqType) (H := nat_eqType) I C M G && at_most_k I C G k M =
  admissible I C M && all (fun b => measured I C M (counted G) b.1 <=? b.2)%Z (bounds_of G k).
Proof. by rewrite all_cat andbA; case: k => //= most; rewrite andbT. Qed.

Lemma matching_gives_model I C G k M :
  valid I -> meets I C M G -> at_most_k I C G k M -> satisfiable (cnf I C G k).
Proof.
move=> ok met few; have := meets_bounds I C G k M; rewrite met few => /esym/andP[obeyed kept].
exact/numbered_complete/(clauses_complete ok obeyed)/kept/order_covers.
Qed.
