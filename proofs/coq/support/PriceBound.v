(* The hospitals' costs and the constant term come to at most the scaled measure. *)
From HRLQ Require Export Overlaps.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Lemma max_ge (ks : seq nat) k : k \in ks -> (k <= foldr maxn 0 ks)%N.
Proof. by elim: ks => //= j ks IH; rewrite inE; arith. Qed.

Lemma max_in (ks : seq nat) : foldr maxn 0%N ks \in 0%N :: ks.
Proof. by elim: ks => //= j ks; rewrite !inE /maxn; case: ifP; rewrite ?eqxx ?orbT //; arith. Qed.

Section PriceBound.
Variables (R H : eqType) (I : instance R H) (C : constraints R H) (G : goal R H) (scale : Z).
Variables (kept_whole : H -> bool) (p : tariff R (R -> H -> Z)) (known : facts R H).
Variable M : matching R H.
Hypotheses (ok : valid I) (met : meets I C M G) (agreed : agrees I C known M).
Local Notation cut := (cutoff I C G M).
Local Notation cost := (pair_cost I C G scale kept_whole p known).
Local Notation vacant := (has_free_seat I M).
Local Notation due r h := (reach_toll C G p known (vacant h) r h).
Local Notation reaches := (reaches I C G M).
Local Notation pair_share := (pair_share I C G scale kept_whole p known M).
Local Notation closing_share := (closing_share I C kept_whole p M).
Local Notation rank h := (level (priorities I h)).

Lemma met_lists : within_lists I M.
Proof. by case/andP: met => /and3P[/andP[]]. Qed.

Lemma met_quotas h : h \in hospitals I -> within_quotas I M h.
Proof. by case/andP: met => /and3P[/andP[_ /allP quotas] _ _] _; apply: quotas. Qed.

Lemma met_obeys : obeys_rules I C M.
Proof. by case/andP: met => /and4P[]. Qed.

Lemma met_rules r : r \in residents I -> may_take I C known r (M r).
Proof.
have /andP[avoided _] := agreed.
move=> rI; apply/allP=> s mate; rewrite -(same_place met_obeys rI mate).
move: mate; rewrite mem_filter => /andP[_ sI]; rewrite (allP avoided) //=.
case/andP: met => /and3P[_ /allP/(_ s sI) + _] _; case at_h: (M s) => [h|] // ->.
by rewrite (placed_acceptable met_lists sI at_h).
Qed.

Lemma cutoff_cases h :
  [\/ [/\ cut h = (size (priorities I h)).+1, free_seats_block C G h & has_free_seat I M h],
      [/\ cut h = 0%N, ~~ (free_seats_block C G h && has_free_seat I M h) & members I M h = [::]] |
      exists2 worst, worst \in members I M h &
        [/\ cut h = (rank h worst).+1, ~~ (free_seats_block C G h && has_free_seat I M h) &
            {in members I M h, forall r, rank h r <= rank h worst}%N]].
Proof.
clear ok met agreed.
rewrite /cutoff.
case: andP => [[]|_]; first by constructor 1.
set levels := map _ _; have /predU1P[none|/mapP[worst member top]] := max_in levels.
  by constructor 2; split=> //; move: none; rewrite /levels; case: members => //= *; arith.
constructor 3; exists worst => //; split=> // r rM.
by rewrite -ltnS -top; apply/max_ge/mapP; exists r.
Qed.

Lemma cutoff_whole h : (cut h <= (size (priorities I h)).+1)%N.
Proof. by case: (cutoff_cases h) => [[->]|[->]|[r _ [-> _ _]]] //; apply: level_size. Qed.

(** * One resident *)

Hypothesis ranged : in_range I C G scale kept_whole p known.
Local Notation against := (counts_against I C M (counted G)).
Local Notation weight := (envy_weight G scale p).

Lemma reached_counts r h : prefers I M r h -> ~~ is_excused I C M r h -> reaches r h -> against r h.
Proof.
move=> pref unexcused /orP[/eqP at_h|]; first by rewrite /prefers at_h ltnn in pref.
rewrite /counts_against pref unexcused.
case: (cutoff_cases h) => [[_ /andP[-> /nilP alone] ->]|[-> //]|[worst member [-> _ _]]].
  by rewrite /groups_have_room alone orbT.
by move=> lt; apply/orP; left; apply/hasP; exists worst.
Qed.

Lemma group_quotas i : i \in group_indices C -> let g := group_at C i in
  [&& group_lower g <= group_load I M g <= group_upper g,
      said_full known i ==> (group_load I M g == group_upper g) &
      said_room known i ==> (group_load I M g != group_upper g)]%N.
Proof.
rewrite mem_iota => listed; case/andP: met => /and4P[_ _ /all_nthP quotas _] _.
case/and3P: agreed => _ /allP said _; rewrite /= quotas //=.
by apply/andP; split; apply/implyP=> /said /eqP /=; rewrite /is_full => ->.
Qed.

Lemma vacancy_counts r h : prefers I M r h -> ~~ is_excused I C M r h -> guarded C G h ->
  vacant h -> all (fun i => in_group M (group_at C i) r) (guards C known h) -> against r h.
Proof.
rewrite /counts_against => -> -> /andP[-> _] -> /=; rewrite all_filter => /allP inside.
apply/orP; right; rewrite /groups_have_room all_filter; apply/(all_nthP (Group [::] 0 0)) => i lt.
have listed : i \in group_indices C by rewrite mem_iota.
move: (inside i listed) (group_quotas listed); rewrite /= -/(group_at C i).
by case: (h \in _); case: in_group; case: said_room => /=; clear; arith.
Qed.

Definition moves r h := if M r is Some x then would_move I C known r x h else false.

(* The tolls of one pair come to nothing unless it counts, is excused or has a content resident. *)
Lemma pair_bound r h : tolls_in_range C G scale p r h ->
  when (reaches r h) (due r h) + list_toll C G p known (vacant h) r h +
  when (moves r h) (vacancy_toll p r h) - vacancy_toll p r h <=
  when (against r h) (both_tolls p r h) + when (is_excused I C M r h) (toll p r h) -
  when (~~ prefers I M r h && is_excused I C M r h) (toll p r h) +
  when (~~ prefers I M r h) (toll p r h).
Proof.
case/and4P=> /Z.leb_le positive /Z.leb_le also _ allowed.
have tolled : when (reaches r h || vacant h && has_room C G known h) (toll p r h) <=
    when (against r h || is_excused I C M r h || ~~ prefers I M r h) (toll p r h).
  case: (boolP (reaches r h || _)) => [pays|_]; last by case: (_ || _) => /=; clear -positive; lia.
  case: (boolP (prefers _ _ _ _)) => [pref|_]; last by rewrite orbT; clear; lia.
  case: (boolP (is_excused _ _ _ _ _)) => [_|unexcused]; first by rewrite orbT /=; clear; lia.
  suff -> : against r h by clear; rewrite /=; lia.
  case/orP: pays => [|/and3P[free kept /nilP none]]; first exact: reached_counts.
  by apply: vacancy_counts; rewrite ?none.
have vacated : when (reaches r h || vacant h) (vacancy_toll p r h) +
    when (moves r h) (vacancy_toll p r h) <=
    vacancy_toll p r h + when (against r h) (vacancy_toll p r h).
  suff : vacancy_toll p r h = 0 \/ (moves r h -> reaches r h || vacant h -> against r h).
    by case: moves; case: (_ || _); case: (against r h) => /=; clear -also; arith.
  case/orP: allowed => [/Z.eqb_eq|/andP[kept /allP alone]]; [by left | right].
  rewrite /moves; case at_x: (M r) => [x|] // /andP[better inside].
  have pref : prefers I M r h by rewrite /prefers at_x.
  have unexcused : ~~ is_excused I C M r h.
    apply/hasPn=> s _; rewrite /holds_one; case: (M s) => // g; apply/nandP; right.
    by apply/hasPn=> pairs /alone/negbTE->.
  case/orP=> [|free]; first exact: reached_counts.
  by apply: vacancy_counts; rewrite // /in_group at_x.
have counting : against r h -> prefers I M r h && ~~ is_excused I C M r h by case/andP.
move: tolled vacated counting; rewrite /reach_toll /list_toll /both_tolls.
move: (when (moves r h) _) => moved; clear -positive also.
by case: (against r h); case: prefers; case: is_excused => //= + + counting;
  try (by have := counting isT); case: (reaches r h); case: (vacant h); case: has_room => /=; lia.
Qed.

Definition adds r : nat :=
  if counts_residents (counted G) then has (against r) (listed_by I r) : nat
  else count (against r) (listed_by I r).

Lemma tolls_paid r : r \in residents I ->
  sum (listed_by I r) (fun h => when (against r h) (both_tolls p r h)) <=
  weight * Z.of_nat (adds r).
Proof.
case/andP: ranged => _ /allP ranges /ranges /and3P[each total _]; rewrite /adds.
case: counts_residents total => [/= total|_]; last first.
  by rewrite -sum_when; apply: sum_le_all each _ => h /and4P[_ _ /Z.leb_le];
    case: (against r h).
have [_|/hasPn none] := boolP (has _ _).
  apply: Z.le_trans (_ : sum (listed_by I r) (both_tolls p r) <= _);
    last by move: total; clear; arith.
  by apply: sum_le_all each _ => h /and3P[+ + _]; rewrite /both_tolls;
    case: (against r h) => /=; clear; arith.
by rewrite Z.mul_0_r -(sum_zero (listed_by I r)); apply: sum_le_in => h /none/negbTE->.
Qed.

Definition entered r := if M r is Some h then entry C p h else 0.
Definition charged r := if M r is Some h then charge I C kept_whole p r h else 0.
Definition refunded r := if M r is Some h then refund I C p r h else 0.
Definition excused_tolls r :=
  sum (listed_by I r) (fun h => when (is_excused I C M r h) (toll p r h)).

Lemma resident_bound r : r \in residents I ->
  sum (listed_by I r) (pair_share r) - sum (listed_by I r) (vacancy_toll p r) - seat p r
  <= weight * Z.of_nat (adds r) + weighted_cost G scale p r (M r) + entered r +
     charged r + overlapped I C p M r - refunded r + excused_tolls r - twice I C p M r.
Proof.
move=> rI; have paid := tolls_paid rI; have /andP[_ /allP/(_ r rI)/and3P[each _ seated]] := ranged.
move: (sum_le_all each (@pair_bound r)); rewrite !(sum_sub, sum_add).
rewrite -/(excused_tolls r) -/(twice I C p M r) -(sum_filter _ (fun h => ~~ prefers I M r h)).
rewrite /entered /overlapped /charged /refunded /moves /prefers; move: (met_rules rI).
case at_h: (M r) => [h|] /= rule.
  have only : sum (listed_by I r) (fun g => when (Some h == Some g) (cost r g)) = cost r h.
    rewrite -sum_filter (@eq_filter _ _ (pred1 h)) => [|g]; last exact: (eq_sym h g).
    by rewrite filter_pred1_uniq ?uniq_listed //= ?Z.add_0_r //;
      apply: placed_acceptable met_lists rI at_h.
  rewrite only /pair_cost /vacancy_charge.
  rewrite (eq_filter (fun g => esym (leqNgt _ (level (choices I r) g)))).
  by move: paid; clear; arith.
rewrite !sum_zero (@eq_in_filter _ _ pred0) ?filter_pred0 /= => [|h];
  last by rewrite level_listed => ->.
by move: paid seated rule; clear; arith.
Qed.

(** * The total *)

Lemma by_resident f : sum (hospitals I) (fun h => sum (ranked_by I h) (f^~ h)) =
  sum (residents I) (fun r => sum (listed_by I r) (f r)).
Proof.
transitivity (sum (hospitals I) (fun h => sum (residents I) (fun r =>
  when (r \in ranked_by I h) (f r h)))).
  apply: eq_sum_in => h hI; apply: sum_subset; rewrite ?uniq_ranked ?uniq_residents //.
  by move=> r /(ranked_back ok hI)[].
rewrite sum_exchange; apply: eq_sum_in => r rI.
rewrite [RHS](@sum_subset _ _ (hospitals I)) ?uniq_listed ?uniq_hospitals //; last first.
  by move=> h /(listed_back ok rI)[].
apply: eq_sum_in => h hI; congr when.
by apply/idP/idP => [/(ranked_back ok hI)[]|/(listed_back ok rI)[]].
Qed.

Lemma groups_bound : sum (residents I) entered <=
  sum (priced_groups C p) (fun '(price, i) => price * group_quota C known price i).
Proof.
rewrite (@eq_sum _ _ _ (fun r =>
  sum (priced_groups C p) (fun x => when (in_group M (group_at C x.2) r) x.1))).
  rewrite sum_exchange !sum_map; apply: sum_le_in => i /= /group_quotas.
  rewrite sum_when -/(group_load I M _) /group_quota /=.
  by case: said_full; case: said_room; case: ifP => /=; clear; nia.
by move=> r; rewrite /entered /in_group; case: (M r) => [h|];
  [apply: eq_sum => -[] | rewrite sum_zero].
Qed.

Lemma refunds_bound : sum (residents I) excused_tolls <= sum (residents I) refunded.
Proof.
pose back s r := sum (listed_by I r) (fun h => when (holds_one M (excuses C r h) s) (toll p r h)).
rewrite [X in _ <= X](@eq_sum _ _ _ (fun s => sum (residents I) (back s))); last first.
  move=> s; rewrite /refunded /back /holds_one; case: (M s) => //=.
  by rewrite (eq_sum _ (fun r => sum_zero _)) sum_zero.
rewrite sum_exchange; apply: sum_le_in => r rI; rewrite sum_exchange.
have /andP[_ /allP/(_ r rI)/and3P[each _ _]] := ranged.
apply: sum_le_all each _ => h /andP[+ _].
by rewrite sum_when /is_excused has_count; case: posnP => [->|] /=; clear; nia.
Qed.

Lemma rows_bound : sum (residents I) charged + sum (hospitals I) closing_share <=
  sum (priced_rows I C kept_whole p) (fun '(price, row) => price * limit row).
Proof.
pose part r (x : Z * row R H) :=
  when (holds_one M (fun r h => (r, h) \in added x.2) r) x.1 -
  when (holds_one M (fun r h => (r, h) \in subtracted x.2) r) x.1.
pose waiver h (x : Z * row R H) :=
  x.1 * when (waived_by x.2 == Some h) (when (closed I M h) (limit x.2)).
rewrite (@eq_sum _ _ _ (fun r => sum (priced_rows I C kept_whole p) (part r))); last first.
  by move=> r; rewrite /charged /part /holds_one; case: (M r) => [h|];
    [apply: eq_sum => -[] | rewrite sum_zero].
rewrite (@eq_sum _ _ closing_share (fun h => sum (priced_rows I C kept_whole p) (waiver h)));
  last first.
  move=> h; rewrite /closing_share /closing_cost /waiver; clear.
  by case: closed; elim: priced_rows => //= -[price row] rest <- /=; case: eqP => /=; lia.
rewrite sum_exchange (sum_exchange (hospitals I)) -sum_add.
have holding : all (fun x => within I M x.2) (priced_rows I C kept_whole p).
  by rewrite all_map; apply: sub_all (all_zip (all_predT _) (rows_hold _ ok met_lists met_obeys)).
case/andP: ranged => /and3P[_ priced _] _; move/andP: (conj priced holding); rewrite -all_predI.
move/sum_le_all; apply=> -[price row];
  rewrite /within /waived /matched_of /matched /part /waiver /=.
by rewrite sum_sub !sum_when sum_scale; clear; nia.
Qed.

Lemma overlaps_covered : sum (residents I) (overlapped I C p M) <=
  sum (sets C) (set_price p) + sum (residents I) (twice I C p M).
Proof.
case/andP: ranged => /and3P[_ _ /allP priced] /allP tolled; apply: (overlaps_bound ok met_obeys).
  by move=> k listed; apply: priced; rewrite mem_iota.
by move=> r h /tolled/and3P[/allP each _ _] /each/andP[/Z.leb_le].
Qed.

Lemma weighted_measures :
  weighted G scale p (measured I C M (counted G)) =
  sum (residents I) (fun r => weight * Z.of_nat (adds r) + weighted_cost G scale p r (M r) +
                              weighted G scale p (fun m => if m is Cost base _ then base else 0)).
Proof.
pose part r (m : measure R H) := if m is Cost base cost then base + cost r (M r) else Z.of_nat
  (adds r).
have parts m : measured I C M (counted G) m = sum (residents I) (part^~ m).
  case: m => //=; rewrite -sum_of_nat /objective_count /adds.
  by case: counts_residents; rewrite ?size_residents_where ?size_pairs_where.
transitivity (sum (residents I) (fun r => weighted G scale p (part r))).
  rewrite /weighted sum_add sum_scale parts sum_exchange; congr (_ + _).
  by apply: eq_sum => -[w [m _]]; rewrite sum_scale parts.
apply: eq_sum => r; rewrite /envy_weight /weighted_cost /weighted {parts}/part; clear.
elim: weighted_caps => [|[w [m ?]] rest] /=; first by case: minimised => *; ring.
by case: m => *; lia.
Qed.

Lemma caps_bound : weighted G scale p (measured I C M (counted G)) <=
  scale * measured I C M (counted G) (minimised G) +
  sum (weighted_caps G p) (fun '(weight, (_, cap)) => weight * cap).
Proof.
apply: Zplus_le_compat_l.
case/andP: met ranged => _ capped /andP[/and3P[/all_zip/(_ capped) both _ _] _].
by apply: sum_le_all both _ => -[w [m cap]] /=; clear; nia.
Qed.

Lemma total_bound :
  constant_term I C G scale kept_whole p known +
  sum (hospitals I) (hospital_cost I C G scale kept_whole p known M) <=
  scale * measured I C M (counted G) (minimised G).
Proof.
move: (sum_le_in resident_bound) groups_bound caps_bound refunds_bound rows_bound
  overlaps_covered.
rewrite /constant_term (sum_add _ _ closing_share) (by_resident pair_share) weighted_measures.
by rewrite !(sum_sub, sum_add); clear; arith.
Qed.

End PriceBound.
