(* A model gives a matching within the bounds: place each resident where At first says. *)
From HRLQ Require Export CnfComplete.
From mathcomp Require Import path.
Set Implicit Arguments.
Unset Strict Implicit.

(* What passes from each member of a circle to the next passes to all. *)
Lemma round_the_circle (T : eqType) (q : pred T) circle : uniq circle ->
  {in circle, forall x, q x -> q (next circle x)} -> {in circle &, forall x y, q x -> q y}.
Proof.
move=> distinct passes x y xc yc; pose e u v := q u ==> q v.
have : cycle e circle by apply: cycle_from_next => // u /passes/implyP.
rewrite cycle_all2rel => [/allrelP/(_ x y xc yc)/implyP //|u v w]; rewrite /e; lia.
Qed.

Section Sound.
Variables (I : instance nat_eqType nat_eqType) (C : constraints nat nat) (o : objective).
Variables (bounds : seq (measure nat nat * Z)) (model : cnf_variable -> bool).
Hypothesis ok : valid I.
Let a : fact -> bool := model \o Named.

Definition first_at r := find (fun h => a (At r h)) (listed_by I r).
Definition decoded : matching nat nat := fun r => nth None (map Some (listed_by I r)) (first_at r).
Notation M := decoded.

Lemma plainE f : satisfies model (plain f) = satisfies a f.
Proof. exact: sat_renamed. Qed.

Lemma position_decoded r : r \in residents I -> position I M r = first_at r.
Proof.
move=> rI; rewrite positionE /M; have [lt|ge] := ltnP (first_at r) (size (listed_by I r)).
  by rewrite (nth_map 0) // index_uniq ?uniq_listed.
by rewrite nth_default ?size_map //; apply/eqP; rewrite eqn_leq ge find_size.
Qed.

Lemma one_place_sound r i : satisfies a (one_place_at_most I r) -> i < size (listed_by I r) ->
  (a (At r (nth 0 (listed_by I r) i)) == (first_at r == i)) &&
  (a (PlacedBy r i.+1) == (first_at r <= i)).
Proof.
rewrite !sat_cat sat_provided => /and3P[/sat_mapP forces start /sat_forP steps].
have here j : j < size (listed_by I r) -> j <= first_at r ->
    a (At r (nth 0 (listed_by I r) j)) = (first_at r == j).
  move=> lt; rewrite leq_eqVlt => /predU1P[same|early].
    rewrite -same eqxx same (nth_find 0 (a := fun h => a (At r h))) //.
    by rewrite has_find -/(first_at r) -same.
  by rewrite (before_find 0 early) gtn_eqF.
move: start => /= start; elim: i => [|i IH] lt.
  by have := forces 0; have := here 0 lt; rewrite mem_positions /=; arith.
have := forces i.+1; have := steps i.+1; have := here _ lt; move: IH.
by rewrite mem_positions mem_iota /=; arith.
Qed.

Hypothesis feasibility_holds : satisfies model (feasibility I C o bounds).

Lemma families :
  [/\ {in residents I, forall r, satisfies a (one_place_at_most I r)},
      {in hospitals I, forall h, satisfies model (quotas_are_met I C o bounds h)},
      satisfies a (constraints_are_obeyed I C),
      {in positions (groups C), forall g, satisfies model (group_quotas_are_met I C o bounds g)} &
   [/\ {in teams C, forall team, satisfies a (team_stays_together I team)},
       {in hospitals I, forall h,
          satisfies model (for q <- positions (type_quotas C h),
                             type_quotas_are_met I C o bounds h q)} &
       {in positions (exclusive C), forall i,
          satisfies model (at_most I C o bounds (SetLoad i) 1 [::])}]].
Proof.
move: feasibility_holds; rewrite /feasibility 6!sat_cat !plainE.
by case/and5P=> /sat_forP ? /sat_forP ? ? /sat_forP ? /and3P[/sat_forP ? /sat_forP ? /sat_forP ?].
Qed.

Lemma decoded_describes : describes I M a.
Proof.
have [one_place _ _ _ _] := families; split.
- apply/allP => r _; rewrite /M; have [lt|ge] := ltnP (first_at r) (size (listed_by I r)).
    by rewrite (nth_map 0) //; apply: mem_nth.
  by rewrite nth_default ?size_map.
- move=> r h rI /(nthP 0)[i lt <-]; rewrite at_nthE // position_decoded //.
  by case/andP: (one_place_sound (one_place r rI) lt) => /eqP.
move=> r [|i] // rI lt; rewrite position_decoded //.
by case/andP: (one_place_sound (one_place r rI) lt) => _ /eqP.
Qed.
Let described := decoded_describes.

Lemma first_bound way c b unless :
  satisfies model (bound c way (inputs I C o bounds c) None b unless) ->
  obeys way (count (is_true_in a) (inputs I C o bounds c)) b || has (is_true_in a) unless.
Proof. exact: bound_sound. Qed.

Lemma later_bound e c b first unless : satisfies model (at_least I C o bounds c e first) ->
  satisfies model (at_least_after I C o bounds e c b unless) ->
  (b <= count (is_true_in a) (inputs I C o bounds c)) || has (is_true_in a) unless.
Proof. by move=> earlier; apply: (@bound_sound _ _ c model AtLeast _ (Some e)); exists first. Qed.

Lemma closed_sound h : h \in hospitals I -> has (is_true_in a) (is_closed I h) -> closed I M h.
Proof.
move=> hI; have [_ /(_ h hI) + _ _ _] := families.
rewrite 2!sat_cat sat_provided has_provided /closed.
case: may_close => // /and3P[_ _ /first_bound].
by rewrite /= (count_load ok described) //; arith.
Qed.

Lemma teams_sound r s team : team \in teams C -> r \in residents I -> s \in residents I ->
  r \in team -> s \in team -> forall h, M r == Some h -> M s == Some h.
Proof.
have [_ _ _ _ [together _ _]] := families => /together/sat_forP + rI sI r_in s_in h.
set circle := undup _ => follow.
apply: (@round_the_circle _ (fun r => M r == Some h) circle);
  rewrite ?undup_uniq ?mem_circle ?rI ?sI //.
move=> x inside at_h; have := follow x inside; have : next circle x \in circle by rewrite mem_next.
move: (next _ _) inside => y; rewrite !mem_circle => /andP[xI _] /andP[yI _].
have xh := placed_acceptable (on_lists described) xI (eqP at_h).
move/sat_mapP/(_ h xh); rewrite /= has_provided /= (at_exact described) // at_h orbF => /andP[yh].
by rewrite (at_exact described).
Qed.

Lemma rules_sound : obeys_rules I C M.
Proof.
have [_ _ _ _ [_ types sets]] := families; apply/and3P; split.
- apply/allP => r rI; apply/allP => s; rewrite mem_filter => /andP[/predU1P[-> //|]].
  case/hasP=> team known /andP[r_in s_in] sI.
  have := teams_sound known rI sI r_in s_in; have := teams_sound known sI rI s_in r_in.
  by case: (M r) (M s) => [h|] [g|] // => [_ /(_ h)|_ /(_ h)|/(_ g) + _]; rewrite eqxx => /(_ isT).
- apply/allP => h hI; have [//|/= open] := boolP (closed I M h).
  apply/(all_nthP (TypeQuota [::] 0 None)) => q; rewrite -mem_positions -/(quota_at C h q).
  move/(sat_forP _ _ _ (types h hI)); rewrite sat_cat /meets_quota => /andP[+ /first_bound].
  rewrite (contraNF (closed_sound hI)) //.
  by case: type_upper => [most /first_bound|_]; rewrite /= (count_ranked ok described) //; arith.
apply/(all_nthP [::]) => i; rewrite -mem_positions => /sets/first_bound.
by rewrite /= (count_set ok described) orbF.
Qed.

Lemma decoded_admissible : admissible I C M.
Proof.
have [_ quotas + grouped _] := families; rewrite sat_cat => /andP[/sat_mapP bans /sat_mapP musts].
apply/and4P; split; last exact: rules_sound.
- rewrite /feasible (on_lists described); apply/allP => h /[dup] hI /quotas.
  rewrite 2!sat_cat => /and3P[/first_bound + /first_bound + _]; have := closed_sound hI.
  by rewrite /= (count_load ok described) // /within_quotas; arith.
- apply/allP => r rI; case at_h: (M r) => [h|].
    have rh := placed_acceptable (on_lists described) rI at_h; have := bans (r, h).
    by rewrite mem_filter mem_pairs /= (at_exact described) // at_h eqxx rI rh; arith.
  apply/negP => must; have := musts r; rewrite mem_filter must has_provided => /(_ rI)/andP[some].
  by rewrite /= (placedE described) // at_h.
apply/(all_nthP (Group [::] 0 0)) => g; rewrite -mem_positions -/(group_at C g) => /grouped.
rewrite sat_cat => /andP[/first_bound + /first_bound].
by rewrite (count_group C o ok described) /=; arith.
Qed.

(** * Whatever counts has a complaint *)

Hypothesis complaints_hold : satisfies model (complaints I C o bounds).

Lemma hospital_flags h : h \in hospitals I -> satisfies a (cutoffs_follow_residents I h) /\
  (counts_free_seats o -> satisfies model (free_seats_are_flagged I C o bounds h)).
Proof.
move=> hI; move: complaints_hold; rewrite sat_cat => /andP[/sat_forP/(_ h hI) + _].
by rewrite sat_cat plainE => /andP[->]; case: ifP.
Qed.

Lemma reaches_sound r h : h \in hospitals I -> outranks I M r h -> a (Reaches h (worse I r h)).
Proof.
move=> hI /outranksP[s [sI at_h lt]]; have sh := member_ranked ok described sI at_h.
have [+ _] := hospital_flags hI; rewrite sat_cat => /andP[/sat_forP/(_ s sh) + /sat_mapP down].
rewrite /= sat_provided /= (at_exact described) ?(placed_acceptable (on_lists described)) //.
rewrite at_h eqxx /worse; move: sh; rewrite -level_listed.
elim: (level _ s) lt => // j IH lt inside; have := down j; rewrite mem_iota /=.
by case: (eqVneq (level (priorities I h) r) j) IH => [->|]; arith.
Qed.

Lemma vacant_sound h :
  h \in hospitals I -> counts_free_seats o -> has_free_seat I M h -> a (Vacant h).
Proof.
move=> hI /(proj2 (hospital_flags hI)) flagged; have := closed_sound hI.
have [_ /(_ h hI) + _ _ _] := families; rewrite 2!sat_cat => /and3P[_ earlier _].
have := later_bound earlier flagged.
by rewrite /= (count_load ok described) // /has_free_seat; arith.
Qed.

Lemma fits_sound r h : r \in residents I -> acceptable I r h -> counts_free_seats o ->
  groups_have_room I C M r h -> all (fun g => a (Fits r g)) (groups_with C h).
Proof.
move=> rI rh free; rewrite roomE => /allP room; apply/allP => g gh; have {room} := room g gh.
move: complaints_hold; rewrite 2!sat_cat free => /and3P[_ + _]; rewrite sat_cat plainE.
have gC : g \in positions (groups C) by apply: mem_mask gh.
have gr : g \in groups_listed_by I C r by rewrite mem_first_uses; apply/flatten_mapP; exists h.
case/andP=> /sat_forP/(_ g gC) flagged /sat_forP/(_ r rI)/sat_forP/(_ g gr).
rewrite sat_cons => /andP[if_roomy /sat_mapP if_inside] /orP[roomy|].
  have [_ _ _ /(_ g gC) + _] := families; rewrite sat_cat => /andP[_ earlier].
  have := later_bound earlier flagged.
  rewrite (count_group C o ok described) leqNgt roomy /= orbF => is_roomy.
  by move: if_roomy; rewrite /= is_roomy orbF.
rewrite /in_group; case at_k: (M r) => [k|] // inside.
have rk := placed_acceptable (on_lists described) rI at_k; have := if_inside k.
by rewrite mem_filter inside /= (at_exact described) // at_k eqxx orbF; apply.
Qed.

Lemma complaint_sound r h : r \in residents I -> counts_against I C M o r h -> a (complains o r h).
Proof.
move=> rI /andP[/andP[better not_excused] cause]; have rh := prefers_acceptable better.
have [hI _] := listed_back ok rI rh.
move: complaints_hold; rewrite 2!sat_cat plainE => /and3P[_ _ /sat_forP/(_ (r, h))].
rewrite mem_pairs rI /complaint_is_counted => /(_ rh); set outcome := Is (content _ _ _) :: _.
have<- : has (is_true_in a) outcome = a (complains o r h).
  by rewrite (has_outcome C o ok described) //= better (negbTE not_excused) orbF.
move: outcome => outcome; rewrite sat_cat sat_provided => /andP[].
case/orP: cause => [out + _|/and3P[free seat room] _].
  by rewrite -/(has_worse I r h) /= (outranks_worse ok described out) reaches_sound //= andbT.
rewrite free /= vacant_sound // has_cat has_map andbT => /orP[|/orP[|]] //.
by case/hasP=> g /(allP (fits_sound rI rh free room)) /= ->.
Qed.

Lemma enough_complaints : objective_count I C M o <= count a (all_complaints I o).
Proof.
have := complaint_sound; rewrite /all_complaints /objective_count /complains.
case: ifP => _ complaint; rewrite count_map -size_filter.
  apply: uniq_leq_size => [|r]; first by rewrite filter_uniq ?uniq_residents.
  rewrite !mem_filter mem_first_uses => /andP[/hasP[h _ counts] rI]; rewrite /= (complaint r h) //.
  by apply/mapP; exists (r, h); rewrite // (counted_suspect ok described rI counts).
apply: uniq_leq_size => [|[r h]]; first by rewrite filter_uniq ?uniq_pairs.
rewrite mem_filter mem_pairs => /and3P[counts rI _].
by rewrite mem_filter (counted_suspect ok described rI counts) /= complaint.
Qed.

Lemma bound_kept i : satisfies model (bound_is_kept I C o bounds i) ->
  (measured I C M o (bound_at bounds i).1 <=? (bound_at bounds i).2)%Z.
Proof.
rewrite /bound_is_kept; case: ifP => // spare /first_bound; rewrite /= orbF; move: spare.
case: (_.1) => [|base cost]; last by rewrite (measured_cost C o ok described); arith.
have := enough_complaints; rewrite /= count_map -[count (preim _ _) _]/(count a _); arith.
Qed.

End Sound.

Lemma model_gives_matching I C G k :
  valid I -> satisfiable (cnf I C G k) -> exists M, meets I C M G && at_most_k I C G k M.
Proof.
move=> ok /numbered_sound[model]; rewrite sat_cat => /andP[feasible].
rewrite sat_cat => /andP[counted /sat_forP kept].
exists (decoded I model); rewrite meets_bounds (decoded_admissible ok feasible).
apply/(all_nthP (Envy, 0%Z)) => i; rewrite -mem_positions => /kept.
exact: (bound_kept ok feasible counted).
Qed.
