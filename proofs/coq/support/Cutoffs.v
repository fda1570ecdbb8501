(* The checker finds a cost for a matching's own cutoff: at most what the hospital pays. *)
From HRLQ Require Export Parties.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Definition lists_cost (costs : seq (nat * Z)) (k : nat) cost :=
  has (fun x => (x.1 == k) && (x.2 <=? cost)) costs.

Lemma lists_more costs k cost more : lists_cost costs k cost -> cost <= more ->
  lists_cost costs k more.
Proof. by move=> + le; apply: sub_has => x; lia. Qed.

Section DownTheList.
Variables (State Tie : Type) (way : method State) (parties : Tie -> seq party) (toll : Tie -> Z).

Lemma down_keeps first last k paid state ties found :
  {subset found <= down_the_list way parties toll first last k paid state ties found}.
Proof.
elim: ties k paid state found => [|tie ties IH] k paid state found x //= listed.
by case: ifP => // _; apply: IH; case: (if _ then _ else _) => // z; rewrite inE listed orbT.
Qed.

Lemma down_finds default first last j k paid state ties found cost :
  (j < size ties)%N -> (first <= k + j <= last)%N ->
  at_most_cost (with_tie way (foldl (offer_party way) state (flatten (map parties (take j ties))))
                         (parties (nth default ties j))) cost ->
  lists_cost (down_the_list way parties toll first last k paid state ties found) (k + j)
             (paid + sum (take j ties) toll + cost).
Proof.
elim: ties j k paid state found => // tie ties IH j k paid state found short inside.
rewrite [down_the_list _ _ _ _ _ _ _ _ _ _]/= ifF; last lia.
case: j short inside => [_|j short] /=; last by rewrite -addSnnS foldl_cat Z.add_assoc; apply: IH.
rewrite addn0 => /andP[-> _] [z -> le]; apply/hasP; exists (k, paid + z) => /=; last lia.
exact/down_keeps/mem_head.
Qed.

Lemma offer_all state ties :
  foldl (fun s tie => foldl (offer_party way) s (parties tie)) state ties =
  foldl (offer_party way) state (flatten (map parties ties)).
Proof. by elim: ties state => //= tie ties IH state; rewrite foldl_cat. Qed.

End DownTheList.

Section Cutoffs.
Variables (I : instance nat nat) (C : constraints nat nat) (G : goal nat nat) (scale : Z).
Variables (kept_whole : nat -> bool) (position : nat -> nat -> nat).
Variables (p : step_prices) (known : facts nat nat) (M : matching nat nat).
Hypotheses (ok : valid I) (met : meets I C M G) (agreed : agrees I C known M).
Local Notation prices := (by_pair position p).
Hypothesis ranged : in_range I C G scale kept_whole prices known.
Local Notation rows := (numbered_rows I C kept_whole).
Local Notation at_hand := (indexes_of I C rows).
Local Notation guards_of := (guards_in (guard_index C G)).

Definition hospital_of :=
  lay_hospital I C G kept_whole position at_hand guards_of
    (recall (memoise (residents I) (lay_resident I C G position at_hand guards_of)))
    [seq x <- rows | isSome (waived_by x.2)].

Variables (h : nat) (w : window).
Local Notation x := (hospital_of h).
Local Notation cut := (cutoff I C G M h).
Local Notation ranked := (ranked_by I h).
Local Notation rank := (level (priorities I h)).
Local Notation cost r := (pair_cost I C G scale kept_whole prices known r h).
Local Notation closing := (closing_share I C kept_whole prices M h).
Hypotheses (hI : h \in hospitals I) (inside : in_window w cut).

Lemma seats_blockE : seats_block G x = free_seats_block C G h.
Proof. by rewrite /seats_block /= in_no_group. Qed.

Lemma entriesE : entries x = map (map (entry_of I C G kept_whole position h)) (priorities I h).
Proof. by []. Qed.

Lemma tie_tollsE due ties :
  sum (map (map (entry_of I C G kept_whole position h)) ties) (tie_tolls due) =
  sum (flatten ties) (fun r => due (position r h)).
Proof. by rewrite sum_flatten sum_map; apply: eq_sum => tie; rewrite /tie_tolls sum_map. Qed.

Section OneKind.
Variables (full vacant : bool) (due : nat -> Z) (fixed : Z).
Hypothesis of_kind : if has_free_seat I M h then vacant else full.
Local Notation parties := (parties I C G scale kept_whole position p known h due).
Local Notation members_cost := (members_cost I C G scale kept_whole position p known M h due).

Definition set_cost := sum ranked (fun r =>
  when (M r == Some h) (cost r) + when (reaches I C G M r h) (due (position r h))).

Lemma open_partiesE ties :
  flatten (map (open_parties scale p known x due)
               (map (map (entry_of I C G kept_whole position h)) ties)) = parties (flatten ties).
Proof.
elim: ties => // tie ties IH; cbn [map flatten foldr]; rewrite -/(flatten _) IH.
by rewrite /parties /parties_of !(map_cat, filter_cat).
Qed.

Lemma set_costE k : cut = k.+1 -> {in members I M h, forall r, rank r <= k}%N ->
  set_cost = sum (take k (entries x)) (tie_tolls due) + members_cost k.
Proof.
move=> cutE top; rewrite entriesE -map_take tie_tollsE.
have [-> _ _] := ties_by_level k (uniq_ranked ok hI).
rewrite sum_filter -sum_add; apply: eq_sum_in => r /(ranked_resident ok hI) rI.
move: (top r); rewrite /reaches cutE ltnS mem_members rI /here.
by case: (M r == _); case: ltngtP => /=; clear; lia.
Qed.

Lemma empty_bound : cut = 0%N -> ~~ (free_seats_block C G h && has_free_seat I M h) ->
  members I M h = [::] ->
  lists_cost (empty_cost I C G p x w full vacant fixed) 0 (fixed + set_cost + closing).
Proof.
move=> cutE unblocked empty; have -> : set_cost = 0.
  rewrite -(sum_zero ranked); apply: eq_sum_in => r /(ranked_resident ok hI) rI.
  by move: (mem_members I M r h); rewrite /reaches cutE empty rI; case: (M r == _).
move: inside of_kind unblocked (met_quotas met hI) (quotas_met (met_obeys met) hI).
rewrite /empty_cost /may_be_empty seats_blockE cutE /closing_share /has_free_seat /within_quotas.
rewrite /closed /load empty [hospital_name _]/= eqxx andbT => -> -> unblocked quotas typed.
rewrite ifT; last first.
  by move: unblocked quotas typed; case: may_close; case: (all _ _) => /=; clear; arith.
rewrite /= orbF Z.add_0_r; apply/Z.leb_le/Z.eq_le_incl; congr (_ + when _ _).
rewrite /closing_cost !sum_map !sum_filter; apply: eq_sum => -[i row] /=.
by case: waived_by.
Qed.

Lemma worst_bound worst : worst \in members I M h -> cut = (rank worst).+1 ->
  ~~ (free_seats_block C G h && has_free_seat I M h) ->
  {in members I M h, forall r, rank r <= rank worst}%N ->
  lists_cost (worst_costs I G scale p known x w full vacant due fixed) cut
             (fixed + set_cost + closing).
Proof.
move=> member; set k := rank worst => cutE unblocked top.
have some : (0 < load I M h)%N by move: member; rewrite /load; case: members.
have open : ~~ closed I M h by rewrite /closed eqn0Ngt some andbF.
rewrite /closing_share (negbTE open) Z.add_0_r (set_costE cutE top) Z.add_assoc cutE -add1n.
rewrite /worst_costs seats_blockE [hospital_name _]/=; set least := maxn _ _.
set most := if full then _ else _.
have loaded : (0 < least <= load I M h)%N && (load I M h <= most)%N.
  move: of_kind unblocked (met_quotas met hI) some.
  rewrite /least /most /within_quotas /has_free_seat (negbTE open); clear.
  by case: full; case: vacant; case: free_seats_block; case: ltnP => /=; lia.
rewrite ifF; last by move: loaded; clear; lia.
have listed : (k < size (priorities I h))%N.
  by rewrite level_listed; apply: member_ranked ok (met_lists met) _ _ member.
have tied := some_tied scale kept_whole position p ok met agreed due hI top member erefl.
have within : (w.1 <= 1 + k <= w.2)%N by rewrite add1n -cutE.
rewrite [whole_shares _]/=; case: ifP => [_|/negbT plain];
  apply: (@down_finds _ _ _ _ _ [::]); rewrite // entriesE ?size_map //;
  rewrite -map_take open_partiesE (nth_map [::]) //.
  by apply: (tables_find ok met agreed ranged due hI top open _).2 tied; move: loaded; clear; lia.
rewrite -(parties_cost ok met agreed ranged due hI top); apply: heap_with_tie tied _.
by rewrite (heap_load scale position p ok met agreed due hI top plain); move: loaded; clear; lia.
Qed.

Lemma free_seat_bound : cut = (size (priorities I h)).+1 -> free_seats_block C G h ->
  has_free_seat I M h ->
  lists_cost (free_seat_cost I G scale p known x w due fixed) cut (fixed + set_cost + closing).
Proof.
set k := size _ => cutE blocks /andP[free open].
have top : {in members I M h, forall r, rank r <= k}%N by move=> r _; apply: level_size.
have sized : size (entries x) = k by rewrite entriesE size_map.
rewrite /closing_share (negbTE open) Z.add_0_r (set_costE cutE top) take_oversize ?sized //.
rewrite /free_seat_cost seats_blockE blocks sized -cutE inside [hospital_name _]/=.
set least := maxn _ _; have loaded : (least <= load I M h)%N.
  by move: open (met_quotas met hI); rewrite /least /within_quotas /closed; clear; arith.
rewrite (leq_ltn_trans loaded free); cbn [negb andb].
set found := if whole_shares _ is Some _ then _ else _.
suff [z -> le] : at_most_cost found (fixed + sum (entries x) (tie_tolls due) + members_cost k).
  by apply/hasP; exists (cut, z); rewrite ?mem_head // Z.add_assoc eqxx; apply/Z.leb_le.
have none : tied I C G scale kept_whole position p known h due k = [::]
  by rewrite /tied nth_default.
have everyone : parties ranked = above I C G scale kept_whole position p known h due k.
  by rewrite /above take_size.
have shift paid cost z : at_most_cost z cost -> at_most_cost (omap (Z.add paid) z) (paid + cost).
  by case=> y -> le; exists (paid + y) => //; clear -le; lia.
rewrite /found [whole_shares _]/=; case: ifP => [_|/negbT plain]; apply: shift;
  rewrite offer_all entriesE open_partiesE everyone.
  have /(tables_find ok met agreed ranged due hI top open)[+ _] :
    (least <= load I M h <= (upper I h).-1)%N by move: loaded free; clear; arith.
  by rewrite none.
rewrite -(parties_cost ok met agreed ranged due hI top) none Z.add_0_r; apply: heap_among.
by move: (heap_load scale position p ok met agreed due hI top plain); rewrite none addn0 => ->;
  rewrite loaded.
Qed.

Lemma kind_bound :
  lists_cost (kind_costs I C G scale p known x w full vacant due fixed) cut
             (fixed + set_cost + closing).
Proof.
rewrite /lists_cost !has_cat; apply/or3P.
case: (cutoff_cases I C G M h) => [[cutE ? ?]|[cutE ? ?]|[worst member [cutE ? ?]]].
- exact/Or32/free_seat_bound.
- by apply: Or31; rewrite cutE; apply: empty_bound.
- exact/Or33/(worst_bound member).
Qed.

End OneKind.

Lemma cutoff_bound : lists_cost (cutoff_costs I C G scale p known x w) cut
                                (hospital_cost I C G scale kept_whole prices known M h).
Proof.
pose paid := hospital_cost I C G scale kept_whole prices known M h; set free := has_free_seat I M h.
(* A kind will do if, for each resident, it charges no more than the bound does. *)
have kind (full vacant : bool) due (listed : nat -> Z) : (if free then vacant else full) ->
    (forall r (reached : bool), 0 <= toll prices r h -> 0 <= vacancy_toll prices r h ->
       listed r + when reached (due (position r h)) <=
       when reached (reach_toll C G prices known free r h) + list_toll C G prices known free r h) ->
    lists_cost (kind_costs I C G scale p known x w full vacant due (sum ranked listed)) cut paid.
  move=> of_kind less; apply: lists_more (kind_bound _ _ of_kind) _; apply: Zplus_le_compat_r.
  rewrite -sum_add; apply: sum_le_in => r /(ranked_back ok hI)[rI].
  case/(pair_ranged ranged rI)/and3P=> /Z.leb_le b /Z.leb_le d _.
  by move: (less r (reaches I C G M r h) b d); rewrite /pair_share -/free; clear; arith.
have at_once : lists_cost (kind_costs I C G scale p known x w true true (toll p) 0) cut paid.
  rewrite -(sum_zero ranked); apply: kind; first by case: (free).
  by move=> r []; rewrite /reach_toll /list_toll /both_tolls; case: (free); case: has_room => /=;
    clear; lia.
rewrite /cutoff_costs; case: ifP => // /norP[/negPn blocking grouped]; case: ifP => // _.
have -> : all (said_room known) (own_groups x) = has_room C G known h.
  rewrite /has_room /guarded blocking -in_no_group grouped guardsE /nilp size_filter.
  by rewrite eqn0Ngt -has_count has_predC negbK.
have /negbTE possible : (h, ~~ free) \notin vacancies known.
  by case/and3P: agreed => _ _ /allP said; apply/negP=> /said /=; rewrite -/free; case: (free).
rewrite entriesE !tie_tollsE -sum_add /lists_cost has_cat [hospital_name _]/=; apply/orP.
move: kind; rewrite /reach_toll /list_toll /both_tolls.
case: (free) possible => -> kind; [right; case: has_room kind => kind | left].
- by apply: kind => // r [] /=; clear; lia.
- by apply: kind => // r [] /=; clear; lia.
- by rewrite -(sum_zero ranked); apply: kind => // r []; rewrite /tolls_at /=; clear; lia.
Qed.

End Cutoffs.
