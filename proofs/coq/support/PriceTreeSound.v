(* A matching below the bound stays in some open case, so a closed tree shows that there is none. *)
From HRLQ Require Export PriceBound.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Lemma in_span (ks : seq nat) k : k \in ks -> in_window (span ks) k.
Proof.
move=> member; rewrite /in_window /= max_ge // andbT.
by elim: ks (head 0%N ks) member => //= j ks IH top /predU1P[->|/(IH top)]; lia.
Qed.

Section PriceTree.
Variables (R H : eqType) (I : instance R H) (C : constraints R H) (G : goal R H) (scale bound : Z).
Variables (kept_whole : H -> bool) (M : matching R H).
Hypotheses (ok : valid I) (met : meets I C M G) (positive : 0 < scale).
Hypothesis below : measured I C M (counted G) (minimised G) < bound.
Local Notation cut := (cutoff I C G M).

Definition holds (case : option (windows H)) := if case is Some w then in_case I C G w M else false.

Lemma narrowed_holds p known w :
  agrees I C known M -> in_range I C G scale p known -> in_case I C G w M ->
  holds (narrowed I C G scale bound kept_whole p known w).
Proof.
move=> agreed ranged /allP inside; rewrite /narrowed.
pose options h := cutoff_costs I C G scale kept_whole p known h (w h).
pose cheapest h := smallest (map snd (options h)).
set slack := (bound - 1) * scale - _ - _.
pose paid h :=
  share I C G scale p known M h + closing_share I C p M h + list_share I C G p known M h.
have own h : h \in hospitals I -> exists2 found, (cut h, found) \in options h & found <= paid h.
  move=> hI; have [found costs cheap] := share_bound scale kept_whole p ok met agreed hI.
  exists found => //.
  rewrite mem_pmap; apply/mapP; exists (cut h); last by rewrite costs.
  by rewrite mem_filter inside // mem_iota add0n ltnS cutoff_whole.
have least : {in hospitals I, forall h, cheapest h <= paid h}.
  by move=> h /own[found /(map_f snd)/smallest_le]; apply: Z.le_trans.
have total : sum (hospitals I) paid - sum (hospitals I) cheapest <= slack.
  move: (total_bound ok met agreed ranged) positive below.
  by rewrite /slack /paid /cheapest /options; clear; nia.
rewrite ifF; last first.
  apply/negbTE/norP; split; last by move: (sum_le_in least) total; clear; lia.
  by apply/hasPn=> h /own[found]; rewrite /options; case: cutoff_costs.
apply/allP=> h hI; rewrite (nth_map h) ?index_mem // nth_index //; apply: in_span.
have [found member cheap] := own h hI; apply/mapP; exists (cut h, found) => //.
rewrite mem_filter member andbT -/(options h) -/(cheapest h) /=.
by move: (sum_gap least hI) total cheap; clear; lia.
Qed.

Lemma split_holds h k w : in_case I C G w M ->
  in_case I C G (at_most h k w) M || in_case I C G (over h k w) M.
Proof.
move=> inside; apply/orP; case: (leqP (cut h) k) => side; [left | right];
  apply: sub_all inside => g; rewrite /at_most /over /in_window; case: eqP => //= ->;
  by move: side; clear; lia.
Qed.

Lemma place_holds r among known : agrees I C known M ->
  agrees I C (barring (places_of I r among false) known) M ||
  agrees I C (barring (places_of I r among true) known) M.
Proof.
case/andP=> avoided others.
suff : agrees I C (barring (places_of I r among (M r \notin map Some among)) known) M.
  by case: (_ \notin _) => ->; rewrite ?orbT.
rewrite /agrees others andbT; apply: sub_all avoided => s.
rewrite mem_cat negb_or => ->; rewrite andbT.
by apply/mapP=> -[place + [sE placeE]]; rewrite mem_filter -placeE sE; case: (_ \in map _ _).
Qed.

Lemma fullness_holds i known : agrees I C known M ->
  agrees I C (with_fullness (i, true) known) M || agrees I C (with_fullness (i, false) known) M.
Proof. by rewrite /agrees /= => /and3P[-> -> ->]; case: is_full. Qed.

Lemma vacancy_holds h known : agrees I C known M ->
  agrees I C (with_vacancy (h, false) known) M || agrees I C (with_vacancy (h, true) known) M.
Proof. by rewrite /agrees /= => /and3P[-> -> ->]; case: has_free_seat. Qed.

Definition contains case := agrees I C case.1 M && holds case.2.

Lemma either_side known one other w rest :
  (agrees I C known M -> agrees I C one M || agrees I C other M) ->
  ~~ has contains [:: (one, w), (other, w) & rest] -> ~~ has contains ((known, w) :: rest).
Proof.
move=> sides; apply: contra; rewrite /= orbA /contains => /orP[/andP[agreed]|->]; last exact: orbT.
by rewrite -andb_orl (sides agreed) => ->.
Qed.

Lemma steps_refute steps cases :
  check_steps I C G scale bound kept_whole cases steps -> ~~ has contains cases.
Proof.
elim: steps cases => [|step later IH] [|[known w] rest] //.
case: step => [|h k|r among|i|h|p]; rewrite [check_steps _ _ _ _ _ _ _ _]/=.
- by case: w => // /IH; rewrite /= /contains /= andbF.
- move/IH; apply: contra; rewrite /= orbA /contains /= => /orP[/andP[->]|->]; last exact: orbT.
  by case: w => //= w /(split_holds h k)->.
- by move/IH; apply/either_side/place_holds.
- by case/andP=> _ /IH; apply/either_side/fullness_holds.
- by case/andP=> _ /IH; apply/either_side/vacancy_holds.
- case/andP=> ranged /IH; apply: contra => /= /orP[/andP[/= agreed]|->]; last exact: orbT.
  by case: w => //= w /(narrowed_holds agreed ranged); rewrite /contains /= agreed => ->.
Qed.

Lemma tree_refutes steps : ~~ check_price_tree I C G scale bound kept_whole steps.
Proof.
apply/negP=> /andP[_ /steps_refute]; rewrite /= orbF /contains /agrees /= andbT.
by case/nandP=> /allPn[x _] //; rewrite /in_window cutoff_whole.
Qed.

End PriceTree.

Lemma never_excused (R H : eqType) (I : instance R H) C M r h :
  exclusive C = [::] -> is_excused I C M r h = false.
Proof.
by move=> none; apply/hasPn=> s _; rewrite /holds_one /excuses none; case: (M s) => // g;
  rewrite andbF.
Qed.

Lemma no_groups_value (R H : eqType) (I : instance R H) C M o :
  groups C = [::] -> exclusive C = [::] -> objective_count I C M o = value I M o.
Proof.
move=> none unexcused; have same r h :
    counts_against I C M o r h = if counts_free_seats o then blocks I M r h else envies I M r h.
  rewrite /counts_against never_excused // /groups_have_room /groups_of none !andbT.
  by case: o; rewrite ?orbF.
rewrite /objective_count; case: o same => same /=; congr size; apply: eq_filter => r;
  by [apply: same | apply: eq_has; apply: same].
Qed.

Lemma envy_counts (R H : eqType) (I : instance R H) C M o :
  exclusive C = [::] -> (size (envy_residents I M) <= objective_count I C M o)%N.
Proof.
move=> none; have counts r h : envies I M r h -> counts_against I C M o r h.
  by rewrite /counts_against never_excused // => /andP[-> ->].
rewrite /objective_count; case: counts_residents; rewrite ?size_pairs_where !size_residents_where;
  by apply: leq_sum => r _; rewrite !has_count; have := sub_count (counts r) (listed_by I r); arith.
Qed.

Lemma unconstrained_meets (R H : eqType) (I : instance R H) M o :
  feasible I M -> meets I (unconstrained R H) M (Stage o Envy [::]).
Proof.
rewrite /meets /admissible /obeys_rules => -> /=; rewrite !andbT.
apply/and3P; split; apply/allP=> x _; last exact: orbT.
  by case: (M x) => // h; rewrite /allows /= eqxx.
by apply/allP=> s; rewrite mem_filter /= orbF => /andP[/eqP->].
Qed.
