(* The fast tests of checker/Audit.v agree with the definitions. *)
From mathcomp Require Import path.
From HRLQ Require Export Indexing Audit.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma increasing_uniq (s : seq nat) : sorted ltn s -> uniq s.
Proof. exact: sorted_uniq ltn_trans ltnn s. Qed.

Lemma count_swap (T : eqType) (p : pred T) (s t : seq T) : uniq s -> uniq t -> {subset t <= s} ->
  count (fun x => p x && (x \in t)) s = count p t.
Proof.
move=> us ut sub; rewrite -count_filter; apply/permP/uniq_perm; rewrite ?filter_uniq // => x.
by rewrite mem_filter andb_idr //; apply: sub.
Qed.

Lemma better_ties (ties : ranking nat) n : uniq (flatten ties) ->
  [seq x <- flatten ties | level ties x < n] = flatten (take n ties).
Proof.
elim: ties n => // tie ties IH [_|n] /=; first by rewrite (eq_filter (a2 := pred0)) ?filter_pred0.
rewrite cat_uniq filter_cat => /and3P[_ /hasPn apart /IH<-]; congr (_ ++ _).
  by apply/all_filterP/allP=> x inside; rewrite ifT.
by apply: eq_in_filter => x /apart/negbTE outside; rewrite ifF.
Qed.

Section Auditing.
Variables (I : instance nat nat) (C : constraints nat nat).
Hypothesis checked : check_instance I.

Lemma numbered : residents I = iota 0 (size (residents I)) /\
                 hospitals I = iota 0 (size (hospitals I)).
Proof. by case/and4P: checked => /eqP<- /eqP<-. Qed.

Lemma mem_residents r : (r \in residents I) = (r < size (residents I)).
Proof. by rewrite {1}numbered.1 mem_iota. Qed.

Lemma mem_hospitals h : (h \in hospitals I) = (h < size (hospitals I)).
Proof. by rewrite {1}numbered.2 mem_iota. Qed.

Lemma checked_valid : valid I.
Proof.
have unique : uniq (residents I) by rewrite numbered.1 iota_uniq.
case/and4P: checked => _ _ /allP lists /allP ranked.
have back h r : h \in hospitals I -> (r \in ranked_by I h) = acceptable I r h && (r \in residents I).
  by case/ranked/andP=> _ /eqP same; rewrite -(mem_sort leq) same lookupE mem_filter.
apply/and4P; split=> //; first by rewrite numbered.2 iota_uniq.
  apply/allP=> r rI; case/andP: (lists r rI) => /increasing_uniq.
  rewrite sort_uniq all_sort => -> /allP below; apply/allP=> h listed.
  have hI : h \in hospitals I by rewrite mem_hospitals below.
  by rewrite hI back // rI andbT.
apply/allP=> h hI; case/andP: (ranked h hI) => -> /eqP same.
rewrite -(sort_uniq leq) same lookupE filter_uniq //=.
by apply/allP=> r; rewrite back // andbC.
Qed.

Let ok := checked_valid.

Lemma open_placesE r place : (place \in recall (open_places I C) r) =
  if place is Some h then acceptable I r h && allows C r h else ~~ required C r.
Proof.
rewrite recallE /= contains_set -/(required C r); set listed := map Some _.
have some h : (Some h \in listed) = acceptable I r h && allows C r h.
  by rewrite (mem_map Some_inj) mem_filter lookupE mem_filter inE eqxx andbC.
have none : (None \in listed) = false by apply/mapP=> -[].
by case: place => [h|]; case: required; rewrite ?inE ?some.
Qed.

Variable M : matching nat nat.
Local Notation seated := (seatings I M).

Lemma in_open_places :
  all (fun r => M r \in recall (open_places I C) r) (residents I) =
  within_lists I M && all (fun r => if M r is Some h then allows C r h else ~~ required C r)
                          (residents I).
Proof. by rewrite -all_predI; apply: eq_all => r /=; rewrite open_placesE; case: (M r). Qed.

Lemma seatingsE h : let ranks := levels_of (priorities I h) in
  recall seated h = Seating (load I M h) (foldr maxn 0 (map (level_in ranks) (members I M h))) ranks.
Proof.
rewrite recallE lookupE (eq_filter (a2 := fun r => M r == Some h)) // => r.
by case: (M r) => // g; rewrite inE eq_sym.
Qed.

Lemma takenE h : taken (recall seated h) = load I M h.
Proof. by rewrite seatingsE. Qed.

Lemma beats_worstE r h : beats_worst (recall seated h) r = outranks I M r h.
Proof.
rewrite seatingsE /beats_worst /outranks [priority _]/= [worst_level _]/= level_inE.
by elim: (members I M h) => //= s others <-; rewrite leq_max level_inE.
Qed.

Lemma has_closedE h : has_closed I h (recall seated h) = closed I M h.
Proof. by rewrite /has_closed takenE. Qed.

Lemma preferredE r : r \in residents I -> preferred I M r = filter (prefers I M r) (listed_by I r).
Proof. by move/(uniq_listed ok)/better_ties->. Qed.

Lemma check_stableE : check_stable I M seated -> stable_in_seats I M.
Proof.
case/and3P=> lists below /allP stable; apply/and3P; split=> //.
  by apply: sub_all below => h; rewrite takenE.
apply/allP=> -[r h]; rewrite mem_pairs => /andP[rI listed]; case pref: prefers => //=.
by move/allP/(_ h): (stable r rI); cbv zeta; rewrite takenE beats_worstE preferredE // mem_filter pref; apply.
Qed.

Lemma empty_seatsE : empty_seats I seated = deficiency I M.
Proof. by congr sumn; apply: eq_map => h; rewrite takenE. Qed.

Hypothesis members_checked : check_members I C.

Lemma taken_inE g : sorted ltn (grouped g) -> taken_in seated g = group_load I M g.
Proof.
move/increasing_uniq=> unique; rewrite /taken_in sumnE big_map (eq_bigr _ (fun h _ => takenE h)) sum_loads //.
apply: eq_count => r; rewrite /in_group; case: (M r) => [h|]; first exact: (mem_map Some_inj).
by apply/mapP=> -[].
Qed.

(* Groups have no equality test, so this stands for "for each group of C". *)
Lemma eq_all_groups (p q : nat -> pred (group nat)) :
  (forall n g, p n g = q n g) ->
  all (fun g => p (taken_in seated g) g) (groups C) =
  all (fun g => q (group_load I M g) g) (groups C).
Proof.
move=> same; case/andP: members_checked => + _.
by elim: (groups C) => //= g gs IH /andP[/taken_inE-> /IH->]; rewrite same.
Qed.

Lemma check_hospitalP h : h \in hospitals I -> check_hospital I C M seated h ->
  within_quotas I M h && (closed I M h || all (meets_quota (members I M h)) (type_quotas C h)).
Proof.
rewrite /check_hospital /within_quotas has_closedE takenE => hI.
case: closed; rewrite ?orbT //= => /andP[-> /=]; case/andP: members_checked => _ /allP/(_ h hI).
elim: (type_quotas C h) => //= q qs IH /andP[/andP[/increasing_uniq unique /allP below] /IH{}IH].
case/andP=> + /IH->; rewrite andbT /meets_quota count_filter.
rewrite -(count_swap _ (uniq_residents ok) unique) => [|r /below]; last first.
  by rewrite mem_residents.
by rewrite (eq_count (a2 := predI (fun r => r \in typed q) (fun r => M r == Some h))) // => r;
  rewrite andbC.
Qed.

Lemma matched_holders pairs : matched I M (fun r h => (r, h) \in pairs) <= size (holders M pairs).
Proof.
rewrite /matched -size_filter -[X in _ <= X](size_map fst) uniq_leq_size //.
  by rewrite filter_uniq ?uniq_residents.
move=> r; rewrite mem_filter /holds_one; case at_h: (M r) => [h|] // /andP[held _].
by apply/mapP; exists (r, h); rewrite // mem_filter at_h eqxx.
Qed.

Lemma check_admissibleP : check_admissible I C M seated (open_places I C) -> admissible I C M.
Proof.
case/and5P; rewrite in_open_places => /andP[lists allowed] /allP quotas in_groups /allP united sets.
have {}quotas h hI := andP (check_hospitalP hI (quotas h hI)).
apply/and4P; split=> //.
- by rewrite /feasible lists; apply/allP=> h /quotas[].
- by rewrite -(@eq_all_groups _ (fun n g => group_lower g <= n <= group_upper g) (fun _ _ => erefl)).
apply/and3P; split; last by apply: sub_all sets => pairs; apply/leq_trans/matched_holders.
  apply/allP=> r _; apply/allP=> s; rewrite mem_filter => /andP[/orP[/eqP-> //|] + _].
  by case/hasP=> team /united/allP same /andP[/same/eqP-> /same].
by apply/allP=> h /quotas[].
Qed.

Lemma has_excuseE r h : has_excuse (rivals I C M) r h = is_excused I C M r h.
Proof.
rewrite /has_excuse lookupE; apply/hasP/hasP=> [[entry]|[s]].
  rewrite mem_filter inE => /andP[/eqP-> /flatten_mapP[pairs inC /mapP[[r' h'] inside ->]]] /=.
  case/andP=> /eqP<- /hasP[[s g]]; rewrite !mem_filter /= => /and3P[sI /eqP at_g held] other.
  exists s; rewrite ?mem_residents // /holds_one at_g /excuses other.
  by apply/hasP; exists pairs; rewrite ?inside.
rewrite mem_residents /holds_one; case at_g: (M s) => [g|] // sI.
case/andP=> other /hasP[pairs inC /andP[inside held]].
exists (r, h, [seq p <- holders M pairs | p.1 < size (residents I)]).
  by rewrite mem_filter inE eqxx; apply/flatten_mapP; exists pairs => //; apply/mapP; exists (r, h).
by rewrite /= eqxx; apply/hasP; exists (s, g); rewrite // !mem_filter /= sI at_g eqxx.
Qed.

Lemma full_groupsE r h :
  all (fun g => in_group M g r) (lookup (full_groups C seated) h) = groups_have_room I C M r h.
Proof.
rewrite lookupE /groups_have_room !all_filter.
apply: (@eq_all_groups (fun n g => (group_upper g <= n) ==> (h \in grouped g) ==> in_group M g r)
  (fun n g => (h \in grouped g) ==> (n < group_upper g) || in_group M g r)) => n g.
by case: leqP; rewrite /= ?implybT.
Qed.

Lemma count_objectiveE o : count_objective I C M seated o = objective_count I C M o.
Proof.
rewrite /count_objective /objective_count size_pairs_where size_residents_where sumnE big_map.
rewrite count_sum; case: ifP => _; apply: eq_big_seq => r rI.
all: rewrite ?has_count preferredE // count_filter; try congr (nat_of_bool (0 < _)).
all: apply: eq_count => h; rewrite /predI [LHS]/= has_excuseE full_groupsE beats_worstE.
all: rewrite has_closedE takenE /counts_against /has_free_seat -!andbA.
all: by case: prefers; case: is_excused; rewrite /= ?andbT ?andbF.
Qed.

End Auditing.
