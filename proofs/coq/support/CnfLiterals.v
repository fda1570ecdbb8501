(* Once the variables At and PlacedBy describe a matching, each counter counts what it should. *)
From mathcomp Require Import ssreflect ssrfun path.
From HRLQ Require Export Sums CounterBounds Cnf.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma mem_positions T (s : seq T) i : (i \in positions s) = (i < size s).
Proof. by rewrite mem_iota. Qed.

Lemma all_positions T (x0 : T) (p : pred T) s :
  all (fun i => p (nth x0 s i)) (positions s) = all p s.
Proof. by rewrite -[in RHS](mkseq_nth x0 s) all_map. Qed.

Lemma count_below_iota n m : m <= n -> \sum_(t <- iota 0 n) (t < m) = m.
Proof. by move=> le; rewrite -count_sum -size_filter (filter_iota_ltn 0 le) size_iota. Qed.

Section Parts.
Variables (I : instance nat_eqType nat_eqType) (C : constraints nat nat) (o : objective).
Hypothesis ok : valid I.

Lemma groups_withE h :
  groups_with C h = [seq g <- positions (groups C) | h \in grouped (group_at C g)].
Proof.
by rewrite filter_mask /groups_with -{1}(mkseq_nth (Group [::] 0 0) (groups C)) -map_comp.
Qed.

Lemma roomE M r h : groups_have_room I C M r h =
  all (fun g => (group_load I M (group_at C g) < group_upper (group_at C g)) ||
                in_group M (group_at C g) r) (groups_with C h).
Proof.
rewrite groups_withE /groups_have_room !all_filter.
by rewrite -(all_positions (Group [::] 0 0) _ (groups C)).
Qed.

Lemma mem_suspects r h : ((r, h) \in suspects I o) =
  [&& counts_free_seats o || has_worse I r h, r \in residents I & acceptable I r h].
Proof.
rewrite mem_filter; congr (_ && _); apply/allpairsPdep/andP => [[g [s [gI sg [-> ->]]]]|[rI rh]].
  exact: ranked_back.
by have [] := listed_back ok rI rh; exists h, r.
Qed.

Lemma uniq_suspects : uniq (suspects I o).
Proof.
apply/filter_uniq/(uniq_flatten_map (uniq_hospitals ok)) =>
  [h /(uniq_ranked ok)|h g p /mapP[r _ ->] /mapP[s _ []]] //.
by rewrite map_inj_uniq // => ? ? [].
Qed.

Lemma mem_circle (team : seq nat) r :
  (r \in undup [seq r <- team | r \in residents I]) = (r \in residents I) && (r \in team).
Proof. by rewrite mem_undup mem_filter. Qed.

(* Where r's place is on its list. To be unplaced is one past the end. *)
Definition position (M : matching nat nat) r := index (M r) (map Some (listed_by I r)).

Record describes (M : matching nat nat) (a : fact -> bool) : Prop := {
  on_lists : within_lists I M;
  at_exact : forall r h, r \in residents I -> acceptable I r h -> a (At r h) = (M r == Some h);
  placed_exact : forall r n, r \in residents I -> 0 < n <= size (listed_by I r) ->
    a (PlacedBy r n) = (position M r < n)
}.

Lemma positionE M r :
  position M r = if M r is Some h then index h (listed_by I r) else size (listed_by I r).
Proof.
rewrite /position; case: (M r) => [h|]; first by rewrite index_map // => ? ? [].
by rewrite memNindex ?size_map //; apply/mapP => -[].
Qed.

Lemma at_nthE M r i : r \in residents I -> i < size (listed_by I r) ->
  (M r == Some (nth 0 (listed_by I r) i)) = (position M r == i).
Proof.
move=> rI lt; rewrite positionE; case: (M r) => [h|]; last by rewrite gtn_eqF.
apply/eqP/eqP => [[->]|same]; first by rewrite index_uniq ?uniq_listed.
by rewrite -same nth_index // -index_mem same.
Qed.

Variables (M : matching nat nat) (a : fact -> bool).
Hypothesis described : describes M a.
Let lists := on_lists described.
Notation total := (count (is_true_in a)).

Lemma member_ranked r h : r \in residents I -> M r = Some h -> r \in ranked_by I h.
Proof. by move=> rI /(placed_acceptable lists rI)/(listed_back ok rI)[]. Qed.

Lemma count_ranked h (q : pred nat) : h \in hospitals I ->
  total [seq Is (At r h) | r <- ranked_by I h & q r] = count q (members I M h).
Proof.
move=> hI; rewrite count_map -!size_filter; apply/perm_size/uniq_perm => [||r].
- by rewrite !filter_uniq ?uniq_ranked.
- by rewrite !filter_uniq ?uniq_residents.
rewrite !mem_filter /=; apply/and3P/and3P => [[+ -> /(ranked_back ok hI)[rI rh]]|[-> at_h rI]].
  by rewrite (at_exact described).
have rh := placed_acceptable lists rI (eqP at_h).
by rewrite (at_exact described) // member_ranked //; apply/eqP.
Qed.

Lemma count_load h : h \in hospitals I -> total (load_literals I h) = load I M h.
Proof. by move/(count_ranked predT); rewrite filter_predT count_predT. Qed.

Lemma count_group bounds g :
  total (inputs I C o bounds (GroupLoad g)) = group_load I M (group_at C g).
Proof.
rewrite count_for (eq_big_seq (load I M)) => [|h]; last first.
  by rewrite mem_filter => /andP[_ /count_load].
rewrite sum_loads ?filter_uniq ?uniq_hospitals //; apply: eq_in_count => r rI; rewrite /in_group.
case at_h: (M r) => [h|]; last by apply/mapP => -[].
rewrite mem_map ?mem_filter => [|? ? []] //.
by have [-> _] := listed_back ok rI (placed_acceptable lists rI at_h); rewrite andbT.
Qed.

Lemma matched_pair p :
  is_pair I p && a (At p.1 p.2) = (p.1 \in residents I) && (M p.1 == Some p.2).
Proof.
rewrite -andbA; apply: andb_id2l => rI; apply/andP/idP => [[rh]|at_h].
  by rewrite (at_exact described).
by have rh := placed_acceptable lists rI (eqP at_h); rewrite (at_exact described).
Qed.

Lemma count_set (set : seq (nat * nat)) :
  total [seq Is (At p.1 p.2) | p <- undup set & is_pair I p] =
  matched I M (fun r h => (r, h) \in set).
Proof.
rewrite count_map /matched -!size_filter -[RHS](size_map (fun r => (r, odflt 0 (M r)))).
apply/perm_size/uniq_perm => [||[r h]]; first by rewrite !filter_uniq ?undup_uniq.
  by rewrite map_inj_uniq ?filter_uniq ?uniq_residents // => ? ? [].
rewrite !mem_filter mem_undup andbCA andbA [_ && preim _ _ _]matched_pair /=.
apply/idP/mapP => [/andP[/andP[rI /eqP at_h] inside]|[s + [-> ->]]].
  by exists r; rewrite ?mem_filter /holds_one at_h ?inside.
by rewrite mem_filter /holds_one; case: (M s) => // g /andP[-> ->]; rewrite eqxx.
Qed.

Lemma has_excuses r h :
  has (is_true_in a) [seq Is (At p.1 p.2) | p <- excuses_of I C r h] = is_excused I C M r h.
Proof.
have shared s g : ((s, g) \in flatten [seq set <- exclusive C | (r, h) \in set]) =
    has (fun set => ((r, h) \in set) && ((s, g) \in set)) (exclusive C).
  by rewrite -has_group; elim: (exclusive C) => //= set sets <-; case: ifP.
rewrite has_map; apply/hasP/hasP => [[[s g]]|[s sI]].
  rewrite mem_sort mem_undup mem_filter shared /= => /andP[/andP[other pair] inside] true_at.
  have := matched_pair (s, g); rewrite pair true_at /= => /esym/andP[sI /eqP at_g].
  by exists s; rewrite // /holds_one at_g /excuses other.
rewrite /holds_one; case at_g: (M s) => [g|] // /andP[other inside].
have := matched_pair (s, g); rewrite /= sI at_g eqxx => /andP[pair true_at].
by exists (s, g); rewrite // mem_sort mem_undup mem_filter shared /= other pair.
Qed.

Lemma position_placed r : r \in residents I -> (position M r < size (listed_by I r)) = M r.
Proof.
move=> rI; rewrite positionE; case at_h: (M r) => [h|]; last exact: ltnn.
by rewrite index_mem; apply: placed_acceptable at_h.
Qed.

Lemma placedE r : r \in residents I -> 0 < size (listed_by I r) -> a (placed I r) = M r.
Proof. by move=> rI some; rewrite (placed_exact described) ?position_placed ?some /=. Qed.

Lemma contentE r h : r \in residents I -> acceptable I r h ->
  a (content I r h) = ~~ prefers I M r h.
Proof.
move=> rI rh; rewrite /content /prefers; set l := level _ h.
have lt : l < size (choices I r) by rewrite level_listed.
set n := size (flatten _).
have cut : listed_by I r = flatten (take l.+1 (choices I r)) ++ flatten (drop l.+1 (choices I r)).
  by rewrite -flatten_cat cat_take_drop.
have fits : n <= size (listed_by I r) by rewrite cut size_cat leq_addr.
have early g : (index g (listed_by I r) < n) = (level (choices I r) g <= l).
  by rewrite -in_take_leq // cut take_size_cat // -has_group has_take_leq.
rewrite (placed_exact described) //; last by have := early h; rewrite -/l; arith.
by rewrite positionE; case: (M r) => [g|] /=; rewrite ?early; arith.
Qed.

Lemma has_outcome r h : r \in residents I -> acceptable I r h ->
  has (is_true_in a) [:: Is (content I r h), Is (complains o r h) &
                         [seq Is (At p.1 p.2) | p <- excuses_of I C r h]] =
  [|| ~~ prefers I M r h, a (complains o r h) | is_excused I C M r h].
Proof. by move=> rI rh; rewrite /= has_excuses contentE. Qed.

(** * Costs *)

Section Cost.
Variables (cost : nat -> option nat -> Z) (r : nat).
Hypothesis rI : r \in residents I.
Let extra place := Z.to_nat (cost r place - least_cost I cost r).
Let row := map extra (places I r).

Lemma least_costP :
  {in places I r, forall place, least_cost I cost r <= cost r place}%Z /\ 0 \in row.
Proof.
split.
  by rewrite /least_cost => place; elim: (places I r) => //= x s IH /predU1P[->|/IH]; lia.
suff /mapP[place inside same] : least_cost I cost r \in map (cost r) (None :: places I r).
  apply/mapP; exists place; last by rewrite /extra; lia.
  by case/predU1P: inside => // ->; rewrite mem_rcons mem_head.
rewrite /least_cost /=; elim: (map _ _) => [|x s] /=; rewrite !inE // => IH.
by case: (Z.min_dec x (foldr Z.min (cost r None) s)) => ->;
  [rewrite eqxx orbT | rewrite orbCA IH orbT].
Qed.

Lemma position_size : position M r <= size (listed_by I r).
Proof. by rewrite -(size_map Some) index_size. Qed.

Lemma nth_position : nth None (places I r) (position M r) = M r.
Proof.
rewrite nth_rcons size_map position_placed // if_same; case at_h: (M r) => [h|] //=.
by rewrite -at_h nth_index // -index_mem size_map position_placed // at_h.
Qed.

Lemma size_places : size (places I r) = (size (listed_by I r)).+1.
Proof. by rewrite size_rcons size_map. Qed.

Lemma mem_places : M r \in places I r.
Proof. by rewrite -nth_position mem_nth // size_places ltnS position_size. Qed.

Lemma count_rising : sorted leq row ->
  total (for i <- positions (listed_by I r),
           nseq (nth 0 row i.+1 - nth 0 row i) (Not (PlacedBy r i.+1))) = extra (M r).
Proof.
move=> /(sorted_leq_nth leq_trans leqnn 0) rises; have fits := position_size.
have {}rises i j : i <= j <= size (listed_by I r) -> nth 0 row i <= nth 0 row j.
  by move=> range; apply: rises; rewrite ?inE ?size_map ?size_places; arith.
have start : nth 0 row 0 = 0.
  have [_ /(nthP 0)[i]] := least_costP; rewrite size_map size_places.
  by have := rises 0 i; arith.
rewrite -nth_position -(nth_map None 0) ?size_places // -/row.
rewrite -(minn_idPr fits) count_for /positions.
elim: {-2}(size _) (leqnn (size (listed_by I r))) => [|n IH] le; first by rewrite big_nil min0n.
rewrite -[in LHS]addn1 iotaD big_cat big_seq1 IH 1?ltnW // count_nseq /= add0n.
rewrite (placed_exact described) //; have := rises n n.+1.
by case: (ltnP (position M r) n.+1) => [/[dup] ?|]; rewrite ?ltnS => ?;
  [rewrite (minn_idPr _) // | rewrite (minn_idPl _) 1?ltnW //]; arith.
Qed.

Lemma place_literalE place : 0 < size (listed_by I r) -> place \in places I r ->
  is_true_in a (place_literal I r place) = (place == M r).
Proof.
move=> some; rewrite mem_rcons => /predU1P[->|/mapP[h rh ->]] /=.
  by rewrite placedE //; case: (M r).
by rewrite (at_exact described) // eq_sym.
Qed.

Lemma count_cost : total (cost_literals I cost r) = extra (M r).
Proof.
rewrite /cost_literals -/extra -/row; case: ifP => [/count_rising //|falls].
have some : 0 < size (listed_by I r) by move: falls; rewrite /row /places; case: (listed_by I r).
have distinct : uniq (places I r).
  by rewrite rcons_uniq map_inj_uniq ?uniq_listed ?andbT //; [apply/mapP => -[] | move=> ? ? []].
rewrite count_for -[RHS](@count_below_iota (foldr maxn 0 row)); last first.
  by rewrite /row; elim: (places I r) mem_places => //= x s IH /predU1P[<-|/IH]; lia.
apply: eq_bigr => t _.
have dear : total [seq place_literal I r place | place <- places I r & t < extra place] =
            (t < extra (M r)).
  rewrite count_map (@eq_in_count _ _ (pred1 (M r))) => [|place]; last first.
    by rewrite mem_filter => /andP[_ /place_literalE/= ->].
  by rewrite count_uniq_mem ?filter_uniq // mem_filter mem_places andbT.
have := mem_filter (fun place => extra place <= t) ^~ (places I r).
case: [seq _ <- _ | _ <= t] => [|only []] // cheap.
have := cheap only; rewrite mem_head => /esym/andP[_ inside].
by rewrite /= true_negated place_literalE // eq_sym -mem_seq1 cheap mem_places; lia.
Qed.

End Cost.

Lemma measured_cost base cost (m := Cost base cost) :
  measured I C M o m = (measure_constant I m + Z.of_nat (total (measure_literals I o m)))%Z.
Proof.
rewrite /= count_for sum_of_nat -sum_add; apply: eq_sum_in => r rI; rewrite count_cost //.
by have [/(_ _ (mem_places rI)) + _] := least_costP cost rI; arith.
Qed.

Lemma outranks_worse r h : outranks I M r h -> has_worse I r h.
Proof.
case/outranksP=> s [sI at_h lt]; have := member_ranked sI at_h.
by rewrite -level_listed /has_worse /worse; arith.
Qed.

Lemma counted_suspect r h :
  r \in residents I -> counts_against I C M o r h -> (r, h) \in suspects I o.
Proof.
move=> rI /andP[/andP[/prefers_acceptable rh _]]; rewrite mem_suspects rI rh !andbT.
by case/orP=> [/outranks_worse->|/andP[->]]; rewrite ?orbT.
Qed.

End Parts.
