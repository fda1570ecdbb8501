(* The counting arguments of checker/Counting.v. *)
From HRLQ Require Export Sums Indexing Counting.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma sumn_le T (p : pred T) (f g : T -> nat) s :
  all p s -> (forall x, p x -> f x <= g x) -> sumn (map f s) <= sumn (map g s).
Proof. by move=> + le; elim: s => //= x s IH /andP[/le + /IH]; lia. Qed.

Lemma all_masked T (p : pred T) marks s : all p s -> all p (mask marks s).
Proof. by elim: s marks => [|x s IH] [|[] marks] //= /andP[px /IH->]; rewrite ?px. Qed.

Lemma count_exchange S T (test : S -> T -> bool) s t :
  \sum_(x <- s) count (test x) t = sumn [seq count (test^~ y) s | y <- t].
Proof.
elim: t => /= [|y t <-]; first by rewrite big1.
by rewrite big_split /= -sum1_count [in RHS]big_mkcond.
Qed.

Section Shortages.
Variables (I : instance nat nat) (C : constraints nat nat) (M : matching nat nat).
Variable places : nat -> seq (option nat).
Hypotheses (ok : valid I) (admitted : admissible I C M).
Hypothesis possible : forall r, r \in residents I -> M r \in places r.

Definition placed := count (fun r => M r) (residents I).

Lemma seated_in r h : r \in residents I -> M r = Some h -> h \in hospitals I.
Proof.
case/andP: admitted => /andP[lists _] _ rI /(placed_acceptable lists rI).
by case/(listed_back ok rI).
Qed.

Lemma total_load named :
  total_over I named (load I M) = count (fun r => among named (M r)) (residents I).
Proof.
rewrite /total_over sumnE big_map sum_loads ?filter_uniq ?uniq_hospitals //.
apply: eq_in_count => r /seated_in; case: (M r) => [h|] inside; last by apply/mapP=> -[].
by rewrite (mem_map Some_inj) mem_filter inside ?andbT.
Qed.

Lemma can_goP named : count (fun r => among named (M r)) (residents I) <= can_go_to I places named.
Proof. by apply: count_le_in => r /possible inside there; apply/hasP; exists (M r). Qed.

(* The sum over the residents of the named quotas that cover their places. *)
Lemma covering_sum named :
  \sum_(r <- residents I) covering (coverage I C named) r (M r) =
  quota_total I C named (load I M) (group_load I M)
    (fun h q => count (fun r => r \in typed q) (members I M h)).
Proof.
pose by_type r h := count (fun q => (r \in typed q) && (M r == Some h)) (named_types C named h).
have -> : \sum_(r <- residents I) covering (coverage I C named) r (M r) =
  \sum_(r <- residents I) (among (of_hospitals named) (M r) +
     count (in_group M ^~ r) (named_groups C named) + \sum_(h <- hospitals I) by_type r h).
  apply: eq_big_seq => r /seated_in; rewrite /covering /in_group /by_type.
  have nobody T (p : pred T) s : count (fun q => p q && false) s = 0.
    by elim: s => //= q s ->; rewrite andbF.
  case: (M r) => [h /(_ h erefl) hI|_]; last by rewrite count_pred0 big1 // => h _; apply: nobody.
  rewrite recallE /= !lookupE !size_filter (bigD1_seq h) ?uniq_hospitals //= big1 => [|g other].
    by rewrite addn0 eqxx; congr addn; apply: eq_count => q; rewrite andbT.
  by rewrite (inj_eq Some_inj) eq_sym (negbTE other) nobody.
rewrite !big_split /= -count_sum -total_load count_exchange exchange_big; congr addn.
rewrite sumnE big_map; apply: eq_bigr => h _; rewrite count_exchange.
by congr sumn; apply: eq_map => q; rewrite count_filter.
Qed.

Section Case.
Variables opened shut : seq nat.

Definition in_closures := all (fun h => ~~ closed I M h) opened && all (closed I M) shut.
Hypothesis inside : in_closures.

Lemma stays_openP h : stays_open I opened h -> closed I M h = false.
Proof.
by case/andP: inside => /allP open _ /orP[/negbTE|/open/negbTE //]; rewrite /closed => ->.
Qed.

Lemma load_between h : h \in hospitals I ->
  least_load I opened h <= load I M h <= most_load I shut h.
Proof.
case/andP: admitted => /andP[_ /allP quotas] _ /quotas; case/andP: inside => _ /allP/(_ h).
move: (@stays_openP h); rewrite /least_load /most_load /within_quotas /closed.
by case: stays_open; case: (h \in shut); arith.
Qed.

Lemma least_total named : total_over I named (least_load I opened) <= total_over I named (load I M).
Proof. by apply: sumn_le (allss _) _ => h /(mem_subseq (filter_subseq _ _))/load_between/andP[]. Qed.

Lemma most_total named : total_over I named (load I M) <= total_over I named (most_load I shut).
Proof. by apply: sumn_le (allss _) _ => h /(mem_subseq (filter_subseq _ _))/load_between/andP[]. Qed.

Lemma demandP named :
  demand I C opened named <= \sum_(r <- residents I) covering (coverage I C named) r (M r).
Proof.
case/and4P: admitted => _ _ in_groups /and3P[_ in_types _].
rewrite covering_sum !leq_add ?least_total //.
  by apply: sumn_le (all_masked _ in_groups) _ => g /andP[].
apply: sumn_le in_types _ => h; case open: stays_open; last first.
  by move=> _; apply: sumn_le (all_predT _) _.
rewrite stays_openP //= => met.
by apply: sumn_le (all_masked _ met) _ => q /andP[]; rewrite mul1n.
Qed.

Lemma roomP named :
  \sum_(r <- residents I) covering (coverage I C named) r (M r) <= room I C shut named.
Proof.
case/and4P: admitted => _ _ in_groups /and3P[_ in_types _].
rewrite covering_sum !leq_add ?most_total //.
  by apply: sumn_le (all_masked _ in_groups) _ => g /andP[].
apply: sumn_le in_types _ => h /orP[/andP[_ /eqP/size0nil->]|met].
  exact: sumn_le (all_predT _) _.
apply: sumn_le (all_masked _ met) _ => q /andP[_]; case: type_upper => //= _.
by rewrite count_filter count_size.
Qed.

Lemma spareP (with_placed : bool) lowers uppers :
  (Z.of_nat (with_placed * placed) <= spare I C places opened shut with_placed lowers uppers)%Z.
Proof.
rewrite /spare ifN; last by apply/hasPn=> r /possible; case: (places r).
set worth := fun r (place : option nat) =>
  (Z.of_nat ((with_placed && place) + covering (coverage I C lowers) r place)
   - Z.of_nat (covering (coverage I C uppers) r place))%Z.
set supply := sum _ _; have : (sum (residents I) (fun r => worth r (M r)) <= supply)%Z.
  apply: sum_le_in => r /possible; rewrite -/(worth r); move: (worth r) => w.
  case: (places r) => //= p others; rewrite inE; elim: others => [|q others IH] /=.
    by rewrite orbF => /eqP->; lia.
  by rewrite inE orbCA => /orP[/eqP->|/IH]; lia.
rewrite sum_sub -!sum_of_nat big_split /= -count_sum.
have -> : count (fun r => with_placed && M r) (residents I) = with_placed * placed.
  by case: (with_placed); rewrite ?mul1n ?count_pred0.
by move: (demandP lowers) (roomP uppers); clear; arith.
Qed.

Lemma most_placedP evidence : (Z.of_nat placed <= most_placed I C places opened shut evidence)%Z.
Proof.
case: evidence => [named|lowers uppers]; last by have := @spareP true lowers uppers; rewrite mul1n.
apply/inj_le/leP; apply: leq_trans (leq_add (most_total named) (can_goP _)).
rewrite total_load -count_predUI (leq_trans _ (leq_addr _ _)) //.
by apply: sub_count => r /=; case: (M r) => //= h; rewrite orbN.
Qed.

Lemma check_shortageP fewest evidence :
  check_shortage I C places opened shut fewest evidence -> (Z.of_nat placed < fewest)%Z.
Proof.
case: evidence => [named|named|lowers uppers|ceiling] /=.
- by rewrite ltnNge (leq_trans (least_total _)) // total_load can_goP.
- case/andP=> /allP needed; rewrite ltnNge (leq_trans _ (most_total _)) // total_load size_filter.
  apply: count_le_in => r rI crowded; have inC : r \in filter named (residents I).
    by rewrite mem_filter crowded.
  move: (possible rI) (needed r inC); case: (M r) => [h can _|->] //=.
  by rewrite containsE; apply/hasP; exists r; rewrite // mem_pmap map_id.
- by have := @spareP false lowers uppers; lia.
- by have := @most_placedP ceiling; lia.
Qed.

End Case.

Lemma check_closuresP fewest cases steps : check_closures I C places fewest cases steps ->
  has (fun case => in_closures case.1 case.2) cases -> (Z.of_nat placed < fewest)%Z.
Proof.
elim: steps cases => [|[h|evidence] steps IH] [|[opened shut] cases] //=.
  case/and4P=> _ _ _ /IH{}IH here; apply: IH; move: here; rewrite /= /in_closures /=.
  by case: closed; rewrite /= ?andbF.
by case/andP=> short /IH{}IH /orP[here|//]; apply: check_shortageP short.
Qed.

End Shortages.
