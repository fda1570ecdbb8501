(* A matching's residents at one hospital are a set of its parties, so both ways of finding a
   cheapest set find no more than these residents cost. *)
From HRLQ Require Export PriceTerms Tables.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Lemma disjoint_find (R : eqType) (taken listed : seq R) quotas r default i :
  let disjoint := disjoint_quotas taken listed quotas in
  r \in listed -> (i < size disjoint)%N -> r \in typed (nth default disjoint i) ->
  r \notin taken /\ find (fun q => r \in typed q) disjoint = i.
Proof.
move=> /= on_list; elim: quotas taken i => //= q later IH taken i.
case: ifP => [_|/hasPn/(_ r on_list) apart]; first exact: IH.
case: i => [_ /= own|i /= /IH/[apply][[+ ->]]]; first by rewrite own in apart *.
by rewrite mem_cat => /norP[/negbTE->].
Qed.

Section Parties.
Variables (I : instance nat nat) (C : constraints nat nat) (G : goal nat nat) (scale : Z).
Variables (kept_whole : nat -> bool) (position : nat -> nat -> nat).
Variables (p : step_prices) (known : facts nat nat) (M : matching nat nat).
Hypotheses (ok : valid I) (met : meets I C M G) (agreed : agrees I C known M).
Hypothesis ranged : in_range I C G scale kept_whole (by_pair position p) known.
Variables (h : nat) (due : nat -> Z).
Hypothesis hI : h \in hospitals I.
Local Notation at_hand := (indexes_of I C (numbered_rows I C kept_whole)).
Local Notation guards_of := (guards_in (guard_index C G)).
Local Notation resident_at :=
  (recall (memoise (residents I) (lay_resident I C G position at_hand guards_of))).
Local Notation quotas := (enforced_quotas I C kept_whole h).
Local Notation ranked := (ranked_by I h).
Local Notation rank := (level (priorities I h)).
Local Notation cost r := (pair_cost I C G scale kept_whole (by_pair position p) known r h).

Definition here r := M r == Some h.
Definition entry_of :=
  lay_entry I C G position at_hand guards_of resident_at h quotas
            (with_leaders I C kept_whole at_hand h).
Definition lead r := if enforces_teams C kept_whole h then leader_of I at_hand h r else r.
Definition followers s := [seq r <- ranked | lead r == s].

Lemma ranked_resident r : r \in ranked -> r \in residents I.
Proof. by case/(ranked_back ok hI). Qed.

Lemma leadP r : r \in ranked ->
  [/\ lead r \in ranked, here (lead r) = here r & rank r <= rank (lead r)]%N.
Proof.
move=> listed; rewrite /lead /leader_of; case: ifP => // _; case: ifP => //.
have rI := ranked_resident listed; set team := filter _ _.
have := mem_last r team; rewrite in_cons => /predU1P[same|].
  by rewrite [last _ _]same.
rewrite mem_filter => /andP[/(team_mates rI) mate ?].
by rewrite /here (same_place (met_obeys met) rI mate).
Qed.

Lemma sum_here (test : pred nat) :
  sum ranked (fun r => when (here r) (when (test r) 1)) = Z.of_nat (count test (members I M h)).
Proof.
rewrite -sum_filter sum_when Z.mul_1_l; congr Z.of_nat; apply/permP/uniq_perm => [||r];
  rewrite ?filter_uniq ?uniq_residents ?uniq_ranked // mem_filter.
apply/andP/idP => [[at_h /ranked_resident]|member]; first by rewrite mem_members -/(here r) at_h.
by rewrite (member_ranked ok (met_lists met) member); move: member; rewrite mem_members => /andP[].
Qed.

Lemma entry_partyE s : s \in ranked -> entry_party (entry_of s) =
  [seq (lay_pair I C G position at_hand guards_of resident_at h r, rank r == rank s)
  | r <- followers s].
Proof.
move=> listed; rewrite /entry_of /lay_entry /with_leaders /followers /lead; cbn [entry_party].
case: ifP => _; first by rewrite filter_map -map_comp.
by rewrite filter_pred1_uniq ?uniq_ranked //= eqxx.
Qed.

Lemma come_here s : s \in ranked -> here s ->
  may_come (barred_from known (Some h)) (entry_of s) = ~~ nilp (followers s).
Proof.
move=> listed at_h; rewrite /may_come entry_partyE // all_map.
set opens := all _ _; suff -> : opens by case: followers.
apply/allP=> r; rewrite mem_filter => /andP[/eqP led /[dup] /ranked_resident rI /leadP[_ + _]].
rewrite led at_h => /esym/eqP also; apply: place_open => //.
by rewrite -also; apply: met_rules met agreed _ rI.
Qed.

Definition party_led s := party_of scale p known due (sum (groups_holding C h) (group_price p))
                                   (entry_of s).
Definition parties rs := parties_of scale p known due (sum (groups_holding C h) (group_price p))
                                    (barred_from known (Some h)) (map entry_of rs).
Definition chosen x := here (leader x) && (0 <=? party_size x).

Lemma partiesE rs :
  parties rs = [seq party_led s | s <- rs & may_come (barred_from known (Some h)) (entry_of s)].
Proof. by rewrite /parties /parties_of filter_map -map_comp. Qed.

Lemma chosen_led s : chosen (party_led s) = here s.
Proof. by apply: andb_idr => _; apply/Z.leb_le/sum_positive. Qed.

(* A figure of each party that is the sum of a figure of each member. *)
Definition adds_up F f := {in ranked, forall s, F (party_led s) = sum (followers s) f}.

Lemma sum_parties F f test : adds_up F f ->
  sum (filter chosen (parties (with_level test (priorities I h)))) F =
  sum ranked (fun r => when (here r && test (rank (lead r))) (f r)).
Proof.
move=> parts; pose g r := when (here r && test (rank (lead r))) (f r).
transitivity (sum ranked (fun s => sum (followers s) g)); last first.
  under eq_sum do rewrite sum_filter; rewrite sum_exchange; apply: eq_sum_in => r /leadP[led _ _].
  by under eq_sum do rewrite eq_sym; rewrite (@sum_only _ _ _ (fun _ => g r)) ?uniq_ranked.
rewrite partiesE sum_filter sum_map 2!sum_filter; apply: eq_sum_in => s listed.
rewrite chosen_led parts // (@eq_sum_in _ _ g (fun r => when (here s && test (rank s)) (f r))).
  case at_h: (here s); case: (test _); rewrite /= ?sum_zero /when ?if_same // come_here //.
  by case: followers.
by move=> r; rewrite mem_filter /g => /andP[/eqP<- /leadP[_ -> _]].
Qed.

Lemma sizes_add_up : adds_up party_size (fun _ => 1).
Proof. by move=> s listed; rewrite /party_led /party_of entry_partyE // !sum_map. Qed.

Lemma costs_add_up : adds_up party_cost (fun r => cost r).
Proof.
move=> s listed; rewrite /party_led /party_of entry_partyE //; cbn [party_cost].
rewrite [LHS]sum_map; apply: eq_sum_in => r.
by rewrite mem_filter => /andP[_ /ranked_resident]; apply: cost_of_pairE.
Qed.

Lemma tolls_add_up :
  adds_up party_toll (fun r => when (rank r == rank (lead r)) (due (position r h))).
Proof.
move=> s listed; rewrite /party_led /party_of entry_partyE // !sum_map; apply: eq_sum_in => r.
by rewrite mem_filter => /andP[/eqP->].
Qed.

(** * With nobody below level k *)

Variable k : nat.
Hypothesis top : {in members I M h, forall r, rank r <= k}%N.
Definition above := parties (flatten (take k (priorities I h))).
Definition tied := parties (nth [::] (priorities I h) k).

Definition members_cost :=
  sum ranked (fun r => when (here r) (cost r + when (rank r == k) (due (position r h)))).

Lemma lead_within r : r \in ranked -> here r -> (rank r <= rank (lead r) <= k)%N.
Proof.
by case/leadP=> /ranked_resident sI <- -> at_h; apply: top; rewrite mem_members sI andbT.
Qed.

Lemma sum_both F f : adds_up F f ->
  sum (filter chosen above) F + sum (filter chosen tied) F =
  sum ranked (fun r => when (here r) (f r)).
Proof.
rewrite /above /tied; have [-> -> _] := ties_by_level k (uniq_ranked ok hI).
move=> parts; rewrite !(sum_parties _ parts) -sum_add; apply: eq_sum_in => r /lead_within.
by case: (here r) => //= /(_ isT)/andP[_]; case: ltngtP => //= _ _; rewrite Z.add_0_r.
Qed.

Lemma parties_cost :
  sum (filter chosen above) party_cost + sum (filter chosen tied) with_toll = members_cost.
Proof.
rewrite sum_add Z.add_assoc (sum_both costs_add_up) /tied.
have [_ -> _] := ties_by_level k (uniq_ranked ok hI).
rewrite (sum_parties _ tolls_add_up) -sum_add; apply: eq_sum_in => r /lead_within.
case: (here r) => //= /(_ isT) between; congr Z.add.
by move: between; rewrite /when; do !case: ifP; clear; arith.
Qed.

Lemma some_tied worst : worst \in members I M h -> rank worst = k -> has chosen tied.
Proof.
move=> /[dup] /(member_ranked ok (met_lists met)) listed.
rewrite mem_members => /andP[at_h _] last; have [led same _] := leadP listed.
rewrite /tied partiesE has_map; have [_ -> _] := ties_by_level k (uniq_ranked ok hI).
apply/hasP; exists (lead worst); last by rewrite /= chosen_led same.
rewrite 2!mem_filter come_here ?same // led andbT eqn_leq -{2}last andbC.
rewrite [(_ <= k)%N && _]andbC lead_within // /nilp size_filter -lt0n -has_count.
by apply/hasP; exists worst.
Qed.

Lemma heap_load : ~~ kept_whole h -> (count chosen above + count chosen tied)%N = load I M h.
Proof.
move=> /negbTE plain; have /sum_both : adds_up (fun _ => 1) (fun _ => 1).
  by move=> s listed; rewrite /followers /lead /enforces_teams plain filter_pred1_uniq ?uniq_ranked.
rewrite (sum_here predT) !(sum_when _ predT) !count_predT !size_filter -loadE; clear; arith.
Qed.

Definition share_of r := find (fun q => r \in typed q) quotas.

Lemma shares_fit : ~~ closed I M h -> all (share_fits chosen above tied) (shares_of I h quotas).
Proof.
move=> open; rewrite all_map; apply/allP=> i _; rewrite /= /share_fits; set s := Share _ _ _.
have -> : share_load chosen above tied s =
          Z.of_nat (count (fun r => share_of (lead r) == i) (members I M h)).
  rewrite -sum_here -(@sum_both (fun x => when (party_share x == i) (party_size x))).
    by rewrite !sum_filter; congr Z.add; apply: eq_sum => x; rewrite /chosen_in; case: chosen.
  move=> r listed; rewrite sizes_add_up // -[party_share _]/(share_of r).
  rewrite [RHS](@eq_sum_in _ _ _ (fun _ => when (share_of r == i) 1)) => [|t].
    by case: eqP; rewrite ?sum_zero.
  by rewrite mem_filter => /andP[/eqP->].
have few (test : pred nat) : (count test (members I M h) <= upper I h)%N.
  apply: leq_trans (count_size _ _) _.
  by move: (met_quotas met hI); rewrite /within_quotas (negbTE open) orbF => /andP[].
rewrite /s /=; have [past|listed] := leqP (size quotas) i.
  by rewrite nth_default //=; move: (count _ _) (few (fun r => share_of (lead r) == i)); clear; lia.
have /all_nthP/(_ i listed) := enforced_met kept_whole (met_obeys met) hI open.
move/(_ (TypeQuota [::] 0 None)); rewrite /meets_quota; set q := nth _ _ _.
rewrite [count (fun r => share_of _ == i) _](@eq_in_count _ _ (fun r => r \in typed q)).
  by move: (count _ _) (few (fun r => r \in typed q)); case: type_upper => /=; clear; lia.
move=> r /(member_ranked ok (met_lists met)) on_list.
move: listed; rewrite /lead /share_of /q /enforces_teams /enforced_quotas; case: kept_whole => //=.
case: nilP => [-> //|_] listed; apply/eqP/idP => [found|/(disjoint_find on_list listed)[]//].
by rewrite -found; apply: (@nth_find _ _ (fun q => r \in typed q)); rewrite has_find found.
Qed.

Lemma tables_find least most : ~~ closed I M h -> (least <= load I M h <= most)%N ->
  let found := all_shares (Z.of_nat most)
    (let way := tables (shares_of I h quotas) least most in
     foldl (offer_party way) (nobody way) above) tied in
  at_most_cost (table_cost (Z.of_nat least) found.1) members_cost /\
  (has chosen tied -> at_most_cost (table_cost (Z.of_nat least) found.2) members_cost).
Proof.
move=> open loaded; rewrite -parties_cost; apply: tables_cheapest; rewrite ?shares_fit //.
- by move=> x /andP[_ /Z.leb_le].
- suff each rs : all (in_one_share (shares_of I h quotas)) (parties rs) by rewrite all_cat !each.
  rewrite partiesE all_map; apply/allP=> r _; rewrite /preim /in_one_share; cbn -[shares_of].
  rewrite count_map (@eq_count _ _ (pred1 (share_of r))) => [|i]; last exact: eq_sym.
  by rewrite count_uniq_mem ?iota_uniq // mem_iota ltnS find_size.
- rewrite filter_cat sum_cat (sum_both sizes_add_up) (sum_here predT) count_predT.
  by move: loaded; rewrite /load; clear; arith.
Qed.

End Parties.
