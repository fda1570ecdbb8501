(* What the checker computes from a layout is the terms of Prices.v. *)
From HRLQ Require Export Indexing PriceBound PriceStep.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Lemma sum_flatten T (ss : seq (seq T)) f : sum (flatten ss) f = sum ss (fun s => sum s f).
Proof. by elim: ss => //= s ss <-; rewrite sum_cat. Qed.

Lemma sum_opp T (s : seq T) f : sum s (fun x => - f x) = - sum s f.
Proof. by elim: s => //= x s ->; lia. Qed.

Lemma numberedE T (default : T) s : numbered s = [seq (i, nth default s i) | i <- iota 0 (size s)].
Proof. by rewrite /numbered -{2}(mkseq_nth default s) -zip_map map_id. Qed.

Lemma numbered_items T (s : seq T) : map snd (numbered s) = s.
Proof. by apply: unzip2_zip; rewrite size_iota. Qed.

Lemma first_numbered T (test : pred T) default s :
  ohead [seq x <- numbered s | test x.2] =
  if (find test s < size s)%N then Some (find test s, nth default s (find test s)) else None.
Proof.
rewrite /numbered -[X in Some (X, _)]add0n; elim: s 0%N => //= x s IH i.
by case: (test x); rewrite ?addn0 // IH addSnnS.
Qed.

Section Levels.
Variable T : eqType.
Implicit Type ties : ranking T.

Definition with_level (test : pred nat) ties := [seq x <- flatten ties | test (level ties x)].

Lemma with_level_cons test tie ties : uniq (flatten (tie :: ties)) ->
  with_level test (tie :: ties) =
  (if test 0%N then tie else [::]) ++ with_level (test \o succn) ties /\ uniq (flatten ties).
Proof.
rewrite /with_level /= cat_uniq filter_cat => /and3P[_ /hasPn apart ?]; split=> //; congr cat.
  by rewrite (@eq_in_filter _ _ (fun _ => test 0%N)) => [|x ->] //;
    case: (test _); elim: (tie) => //= ? ? ->.
by apply: eq_in_filter => x /apart/negbTE/= ->.
Qed.

Lemma ties_by_level ties k : uniq (flatten ties) ->
  [/\ flatten (take k ties) = with_level (fun j => j < k)%N ties,
      nth [::] ties k = with_level (fun j => j == k) ties &
      flatten (drop k ties) = with_level (leq k) ties].
Proof.
elim: ties k => [|tie ties IH] [|k] // distinct; rewrite !(with_level_cons _ distinct).1.
  by rewrite /with_level /= filter_pred0 filter_predT cats0.
by have [/= -> -> ->] := IH k (with_level_cons pred0 distinct).2.
Qed.

End Levels.

Lemma holdingE sets r h : holding (index_pairs sets) r h = [seq x <- sets | (r, h) \in x.2].
Proof.
rewrite /holding lookupE -filter_predI; apply: eq_filter => x /=.
by apply: andb_idr => /(map_f fst).
Qed.

Section Terms.
Variables (I : instance nat nat) (C : constraints nat nat) (G : goal nat nat) (scale : Z).
Variables (kept_whole : nat -> bool) (position : nat -> nat -> nat).
Hypothesis ok : valid I.
Local Notation laid := (lay_out I C G kept_whole position).
Local Notation rows := (numbered_rows I C kept_whole).
Local Notation at_hand := (indexes_of I C rows).
Local Notation guards_of := (guards_in (guard_index C G)).
Local Notation resident := (lay_resident I C G position at_hand guards_of).
Local Notation resident_at := (recall (memoise (residents I) resident)).

Lemma laid_residentsE : laid_residents laid = map resident (residents I).
Proof. by apply: eq_map => r; rewrite recallE. Qed.

Lemma groups_holdingE h :
  groups_holding C h = [seq i <- group_indices C | h \in grouped (group_at C i)].
Proof. by rewrite /groups_holding (numberedE (Group [::] 0 0)) filter_map -map_comp map_id. Qed.

Lemma in_no_group h : nilp (groups_holding C h) = nilp (groups_of C h).
Proof. by rewrite /groups_of -[in RHS](numbered_items (groups C)) filter_map /nilp !size_map. Qed.

Lemma guards_ofE h :
  guards_of h = if counts_free_seats (counted G) then groups_holding C h else [::].
Proof. by rewrite /guards_in lookupE; case: counts_free_seats. Qed.

Lemma is_guarded h : ~~ nilp (guards_of h) = guarded C G h.
Proof. by rewrite guards_ofE /guarded -in_no_group; case: counts_free_seats. Qed.

Lemma sets_holdingE r h :
  map snd (sets_holding at_hand r h) = [seq pairs <- exclusive C | (r, h) \in pairs].
Proof. by rewrite /sets_holding holdingE -[in RHS](numbered_items (exclusive C)) filter_map. Qed.

Lemma team_mates r : r \in residents I -> {subset team_of at_hand r <= teammates I C r}.
Proof.
move=> rI s; rewrite inE !mem_filter /is_resident contains_set lookupE.
case/predU1P=> [->|/andP[-> /flattenP[team]]]; first by rewrite eqxx.
rewrite mem_filter andbT => /andP[own listed] mate.
by apply/orP; right; apply/hasP; exists team; rewrite ?own.
Qed.

Variables (p : step_prices) (known : facts nat nat).

(* The same prices, with the tolls by pair. *)
Definition by_pair := Tariff (seat p)
  (fun r h => toll p (position r h)) (fun r h => vacancy_toll p (position r h))
  (cap_weights p) (group_price p) (row_price p) (overlap_prices p).

Lemma place_open r place : r \in residents I -> may_take I C known r place ->
  is_open (barred_from known place) (lay_place I C G at_hand r place).
Proof.
move=> /team_mates mates /allP may; apply/andP; split; last first.
  rewrite all_map all_filter; apply/allP=> -[s x] listed; apply/implyP=> /eqP /= same.
  by apply: contraL listed => /mates/may/andP[]; rewrite same.
apply/allP=> s /mates/may/andP[_]; rewrite /may_have /allows /required /= contains_set -negb_or.
by case: (place) => // h; rewrite lookupE mem_filter mem_head.
Qed.

Lemma weightedE figure :
  dot (scale :: cap_weights p) (map figure (measures G)) = weighted G scale by_pair figure.
Proof.
congr Z.add; rewrite /weighted_caps /=.
by elim: (cap_weights p) (caps G) => [|w ws IH] [|[m cap] later] //=; rewrite -IH.
Qed.

Lemma place_costE r place :
  place_cost scale p (lay_place I C G at_hand r place) = weighted_cost G scale by_pair r place.
Proof. exact: weightedE. Qed.

Lemma ranges_hold :
  prices_in_range C G scale laid p known -> in_range I C G scale kept_whole by_pair known.
Proof.
rewrite /prices_in_range weightedE -/(envy_weight _ _ _) laid_residentsE /in_range !all_map.
case/andP=> -> /allP each; apply/allP=> r rI; case/and3P: (each r rI).
rewrite place_costE all_map sum_map => tolls total seated; apply/and3P; split=> //.
  apply: sub_all tolls => h; rewrite /= /pair_in_range /tolls_in_range /both_tolls /= is_guarded.
  rewrite /nilp -(size_map snd) sets_holdingE size_filter eqn0Ngt -has_count -all_predC.
  by case: ifP; case: (_ && all _ _); clear; lia.
by case: may_take (@place_open r None rI) seated => // ->.
Qed.

Lemma constant_partE :
  constant_part C G scale laid p known = constant_term I C G scale kept_whole by_pair known.
Proof.
rewrite /constant_part /constant_term weightedE laid_residentsE sum_map sum_sub.
have -> : dot (cap_weights p) (map snd (caps G)) =
          sum (weighted_caps G by_pair) (fun '(weight, (_, cap)) => weight * cap).
  rewrite /weighted_caps /=.
  by elim: (cap_weights p) (caps G) => [|w ws IH] [|[m cap] later] //=; rewrite -IH.
congr (_ - _ - _ - _); last by rewrite !sum_map.
  under [X in _ - X - _ = _]eq_sum do rewrite sum_map.
  by rewrite -!Z.sub_add_distr Z.add_comm.
by rewrite [numbered_groups _](numberedE (Group [::] 0 0)) !sum_map.
Qed.

(** * A pair's cost *)

Local Notation total terms := (sum terms (fun term => term p known)).

Lemma row_termsE r h : total (row_terms at_hand r h) = charge I C kept_whole by_pair r h.
Proof.
rewrite sum_cat !holdingE /charge !sum_map !sum_filter !sum_map -sum_add.
by apply: eq_sum => x /=; case: (_ \in subtracted _).
Qed.

Lemma home_ofE r h : home_of (of_homes at_hand) r h =
  if (home C r h < size (exclusive C))%N then Some (home C r h, exclusive_set C (home C r h))
  else None.
Proof.
by rewrite -first_numbered /home_of holdingE -filter_predI.
Qed.

Lemma overlap_termsE r g :
  total (overlap_price_terms I position at_hand r g) = overlap_charge I C by_pair r g.
Proof.
rewrite sum_cat !sum_map; congr Z.add.
  by rewrite /sets_holding holdingE sum_filter (numberedE [::]) sum_map.
rewrite /terms_holding /overlap_terms /overlaps home_ofE; case: ifP => _; last first.
  by rewrite -[LHS](sum_zero (listed_by I r)); apply: eq_sum => h; rewrite !andbF.
elim: (listed_by I r) => // h hs IH; rewrite sum_cons -{}IH [pmap _ _]/= home_ofE.
by case: (home C r h < _)%N; rewrite ?andbF //= andbT; case: ifP.
Qed.

Lemma refund_termsE s g : total (refund_terms I position at_hand s g) = - refund I C by_pair s g.
Proof.
rewrite !sum_map sum_opp; congr Z.opp.
transitivity (sum [seq x <- pairs I | excuses C x.1 x.2 s g] (fun x => toll by_pair x.1 x.2)).
  apply/sum_perm/uniq_perm; rewrite ?filter_uniq ?undup_uniq ?uniq_pairs // => -[r h].
  rewrite !mem_filter mem_undup mem_pairs /is_resident contains_set sets_holdingE /excuses /=.
  rewrite [LHS]andbAC -has_group; congr (_ && _ && _).
  by rewrite !has_count count_filter.
by rewrite sum_filter sum_flatten sum_map; apply: eq_sum => r; rewrite sum_map.
Qed.

Hypothesis ranged : in_range I C G scale kept_whole by_pair known.

Lemma pair_ranged r h : r \in residents I -> h \in listed_by I r ->
  tolls_in_range C G scale by_pair r h.
Proof. by case/andP: ranged => _ /allP each /each/andP[/allP+ _]; apply. Qed.

Lemma guardsE h : guards C known h = [seq i <- groups_holding C h | ~~ said_room known i].
Proof. by rewrite groups_holdingE -filter_predI; apply: eq_filter => i; apply: andbC. Qed.

Lemma vacancy_termsE r x : r \in residents I ->
  total (vacancy_terms I position guards_of r x) = vacancy_charge I C by_pair known r x.
Proof.
move=> rI; rewrite !sum_map sum_filter; apply: eq_sum_in => h /(pair_ranged rI)/and4P[_ _ _].
rewrite is_guarded /would_move /=.
case/orP=> [/Z.eqb_eq->|/andP[kept _]]; first by rewrite /when !if_same.
rewrite kept; have /andP[blocking _] := kept.
case: ltnP => //= _; congr when; rewrite guardsE !guards_ofE blocking !all_filter.
apply: eq_in_all => i; rewrite /= !groups_holdingE !mem_filter => /andP[_ ->].
by case: said_room; case: (_ \in _).
Qed.

Lemma cost_of_pairE r h : r \in residents I ->
  cost_of_pair scale p known (sum (groups_holding C h) (group_price p))
               (lay_pair I C G position at_hand guards_of resident_at h r) =
  pair_cost I C G scale kept_whole by_pair known r h.
Proof.
move=> rI; rewrite /cost_of_pair /pair_cost /lay_pair;
  cbn [applicant no_better placed_layout other_terms].
rewrite place_costE 3!sum_cat row_termsE overlap_termsE refund_termsE vacancy_termsE // recallE.
rewrite -map_drop -sum_flatten -map_flatten sum_map.
have [_ _ ->] := ties_by_level (level (choices I r) h) (uniq_listed ok rI).
have -> : sum (groups_holding C h) (group_price p) = entry C by_pair h.
  by rewrite groups_holdingE sum_filter /entry sum_map.
by rewrite !Z.add_assoc.
Qed.

End Terms.
