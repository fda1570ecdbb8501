(* A matching below the bound stays in some open case, so a closed tree shows that there is none. *)
From HRLQ Require Export Cutoffs PriceTree.
From HRLQ Require Import Seats.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Lemma in_span (ks : seq nat) k : k \in ks -> in_window (span ks) k.
Proof.
move=> member; rewrite /in_window /= max_ge // andbT.
by elim: ks (head 0%N ks) member => //= j ks IH top /predU1P[->|/(IH top)]; lia.
Qed.

Section PriceTree.
Variables (I : instance nat nat) (C : constraints nat nat) (G : goal nat nat) (scale bound : Z).
Variables (kept_whole : nat -> bool) (position : nat -> nat -> nat) (M : matching nat nat).
Hypotheses (ok : valid I) (met : meets I C M G) (positive : 0 < scale).
Hypothesis below : measured I C M (counted G) (minimised G) < bound.
Local Notation cut := (cutoff I C G M).
Local Notation laid := (lay_out I C G kept_whole position).
Local Notation hospital_of := (hospital_of I C G kept_whole position).

(* There is a window for each hospital, and it has the matching's cutoff. *)
Definition holds (case : option windows) := exists2 w : nat -> window,
  case = Some [seq (hospital_of h, w h) | h <- hospitals I] &
  {in hospitals I, forall h, in_window (w h) (cut h)}.

Lemma narrowed_holds p known ws :
  agrees I C known M -> prices_in_range C G scale laid p known -> holds ws ->
  holds (obind (narrowed I C G scale laid p known bound) ws).
Proof.
move=> agreed /ranges_hold ranged [w -> inside]; rewrite /obind /oapp /narrowed constant_partE.
pose options h := cutoff_costs I C G scale p known (hospital_of h) (w h).
pose cheapest h := smallest (map snd (options h)).
pose paid := hospital_cost I C G scale kept_whole (by_pair position p) known M.
rewrite -!map_comp has_map sum_map -[sum (hospitals I) _]/(sum (hospitals I) cheapest).
set slack := (bound - 1) * scale - _ - _.
have own h : h \in hospitals I -> exists2 found, (cut h, found) \in options h & found <= paid h.
  move=> hI; have /hasP[[k found] + /andP[/eqP <- /Z.leb_le]] :=
    cutoff_bound ok met agreed ranged hI (inside h hI).
  by exists found.
have least : {in hospitals I, forall h, cheapest h <= paid h}.
  by move=> h /own[found /(map_f snd)/smallest_le]; apply: Z.le_trans.
have total : sum (hospitals I) paid - sum (hospitals I) cheapest <= slack.
  by move: (total_bound ok met agreed ranged) positive below; rewrite /slack /paid; clear;
    simpl Equality.sort; nia.
rewrite ifF; last first.
  apply/negbTE/norP; split; last by move: (sum_le_in least) total; clear; arith.
  by apply/hasPn=> h /own[found]; rewrite /preim /= -/(options h); case: (options h).
exists (fun h => span [seq y.1 | y <- options h & y.2 <=? cheapest h + slack]) => // h hI.
apply: in_span; have [found member cheap] := own h hI; apply/mapP; exists (cut h, found) => //.
rewrite mem_filter member andbT /=.
by move: (sum_gap least hI) total cheap; clear; arith.
Qed.

Lemma narrow_holds h change ws : (forall w, in_window w (cut h) -> in_window (change w) (cut h)) ->
  holds ws -> holds (omap (narrow_one h change) ws).
Proof.
move=> keeps [w -> inside]; exists (fun g => if g == h then change (w g) else w g).
  by congr Some; rewrite /narrow_one -map_comp; apply: eq_map => g /=; case: ifP.
by move=> g /inside; case: eqP => // ->; apply: keeps.
Qed.

Lemma split_holds h k ws : holds (omap after_splits ws) ->
  holds (omap after_splits (omap (up_to h k) ws)) \/ holds (omap after_splits (omap (past h k) ws)).
Proof.
case: ws => [ws inside|[]//].
by case: (leqP (cut h) k) => side; [left | right]; apply: (narrow_holds _ inside) => w;
  move: side; rewrite /in_window /=; clear; lia.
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

Definition has_it case := agrees I C case.1 M /\ holds (omap after_splits case.2).

Lemma steps_refute steps cases :
  check_steps I C G laid scale bound cases steps -> ~ List.Exists has_it cases.
Proof.
elim: steps cases => [|step later IH] [|[known ws] rest] //; first by move=> _ /List.Exists_nil.
have go_on top : (has_it (known, ws) -> List.Exists has_it top) ->
    check_steps I C G laid scale bound (top ++ rest) later ->
    ~ List.Exists has_it ((known, ws) :: rest).
  by move=> moves /IH none /List.Exists_cons found; apply/none/List.Exists_app; tauto.
have sides one other : (agrees I C known M -> agrees I C one M || agrees I C other M) ->
    has_it (known, ws) -> List.Exists has_it [:: (one, ws); (other, ws)].
  by move=> either [/either/orP[] ? ?]; [left | right; left].
case: step => [|h k|r among|i|h|p]; cbn [check_steps].
- by case/andP=> refuted; apply: go_on => -[_ [w]]; case: (ws) refuted.
- by apply: go_on => -[agreed /(split_holds h k)[]]; [left | right; left].
- exact/go_on/sides/place_holds.
- exact/go_on/sides/fullness_holds.
- exact/go_on/sides/vacancy_holds.
- case/andP=> ranged; apply: go_on => -[agreed /(narrowed_holds agreed ranged) inside].
  by left; split=> //; case: (obind _ _) inside.
Qed.

Lemma tree_refutes steps :
  ~ check_steps I C G laid scale bound [:: (no_facts, Some (unsplit (widest laid)))] steps.
Proof.
move/steps_refute; apply; left; split; first by rewrite /agrees /= andbT; apply/allP.
exists (fun h => (0%N, (size (entries (hospital_of h))).+1)); first by rewrite /widest -map_comp.
by move=> h _; rewrite /in_window /= size_map cutoff_whole.
Qed.

End PriceTree.

Lemma as_given_sound I C G tree bound M : valid I -> check_as_given I C G tree bound ->
  meets I C M G -> bound <= measured I C M (counted G) (minimised G).
Proof.
move=> ok /andP[/Z.ltb_lt positive accepted] met; apply/Z.nlt_ge => below.
exact: (tree_refutes ok met positive below accepted).
Qed.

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

(* Evidence that says `shrunk` is checked on the shrunk instance, and holds for the given one. *)
Lemma tree_sound I C G tree bound M : valid I -> check_price_tree I C G tree bound ->
  meets I C M G -> bound <= measured I C M (counted G) (minimised G).
Proof.
move=> ok; rewrite /check_price_tree; case: is_shrunk; last exact: as_given_sound.
case/andP=> /and4P[+ envy /andP[/nilP alone /nilP unexcused] _] accepted.
case: minimised => // _ /andP[/andP[+ _] _].
case/(shrink ok)=> N /(unconstrained_meets (counted G)) met fewer.
apply: Z.le_trans (as_given_sound (shrunk_valid ok) accepted met) _.
rewrite /= !no_groups_value //; apply/inj_le/leP.
by case: fewer; case: (counted G) envy.
Qed.
