(* A certificate that checker/Checker.v accepts is true. *)
From HRLQ Require Export EvidenceSound Checker.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma first_stages I Q : exists later,
  stages I Q = (if asked_place Q is PlaceMax then [:: Unplaced; Counted] else [:: Counted]) ++ later.
Proof.
rewrite /stages rev_cat undup_cat rev_cat; eexists; congr (_ ++ _).
by case: asked_place.
Qed.

Section CheckerSound.
Variables (I : instance nat nat) (C : constraints nat nat) (cert : certificate).
Local Notation Q := (asked cert).
Local Notation D := (asked_constraints I C Q).
Local Notation score := (score I C Q).
Local Notation eligible := (eligible I C Q).
Local Notation bound := (bound_on I cert).

Section Stages.
Variables (proves : task -> bool) (value : criterion -> option Z) (tight : bool).
Hypothesis proved : forall t N, proves t -> admissible I D N -> within I D Q N (task_caps t) ->
  (target t <= score N (aim t))%Z.
Local Notation accepts caps criteria :=
  (check_stages I cert proves value tight caps criteria = Accepted).

Definition keeps_up N e := forall v, value e = Some v -> (score N e <= v)%Z.

Lemma stages_stated caps criteria : accepts caps criteria ->
  check_answer I cert value /\
  forall c, c \in criteria ->
    check_value I cert c (value c) /\ (tight -> value c = Some (bound c)).
Proof.
elim: criteria caps => [|c later IH] caps /=; first by case: check_answer.
case stated: check_value => //; case: ifP => // _; case: ifP => // met; case: ifP => // _.
case/IH=> answer others; split=> // d /predU1P[->|/others //]; split=> // must.
by move: met; rewrite must; case: (value c) => //= v /Z.eqb_eq->.
Qed.

Lemma stages_bound caps earlier c later N : accepts caps (earlier ++ c :: later) ->
  admissible I D N -> within I D Q N caps -> (forall e, e \in earlier -> keeps_up N e) ->
  (bound c <= score N c)%Z.
Proof.
move=> + admitted; elim: earlier caps => [|e earlier IH] caps /=; do 3!case: ifP => // _.
  by case: ifP => // /proved/(_ admitted) bounded _ /bounded.
case: ifP => // _ /IH{}IH capped kept; apply: IH => [|d inside]; last first.
  by apply: kept; rewrite inE inside orbT.
move: (kept e (mem_head _ _)); rewrite /keeps_up; case: (value e) => // v /(_ v erefl)/Z.leb_le.
by rewrite /within all_rcons => ->; apply: within_without.
Qed.

Hypothesis accepted : accepts (question_caps I Q) (stages I Q).

Lemma stages_hold (kept : matching nat nat -> criterion -> Prop) :
  (forall N e, kept N e -> keeps_up N e) -> bounds_hold I C cert kept.
Proof.
move=> weaker earlier c later N split /andP[admitted capped] keeps.
by move: accepted; rewrite split => /stages_bound; apply=> // e /keeps/weaker.
Qed.

(* There is a value only with an eligible matching that has it. *)
Hypothesis witnessed : forall c v, value c = Some v ->
  exists2 M, eligible M & forall d, value d = Some (score M d).

Lemma stages_answer : answer_holds I C cert.
Proof.
have [+ _] := stages_stated accepted; have [later split] := first_stages I Q.
have := @stages_hold keeps_up (fun _ _ => id); rewrite /bounds_hold /answer_holds /check_answer.
move=> bounded; set places_most := if asked_place Q is PlaceMax then _ else _.
have most M : places_most -> value Unplaced = Some (score M Unplaced) ->
    eligible M -> candidate I C Q M.
  move=> + valued; rewrite /places_most valued => tied; split=> // max N eligibleN.
  by move: tied split; rewrite max => /Z.eqb_eq<- /(bounded [::] _ _ N); apply.
case: decision => [[k []]|] //; case/andP=> placing.
  case valued: (value Counted) => [v|] //= /Z.geb_le; have [M eligibleM values] := witnessed valued.
  by move: valued; rewrite values => -[<-]; exists M => //; apply: most.
move=> /Z.ltb_lt above N [eligibleN best]; apply: Z.lt_le_trans above _.
move: split best placing; rewrite /places_most.
case: asked_place => [| | |n] split best placing; try exact: bounded [::] _ _ _ split _ _.
apply: (bounded [:: Unplaced] _ _ _ split) => // e /[!inE]/eqP-> v valued.
by have [M eligibleM values] := witnessed valued; move: valued; rewrite values => -[<-]; apply: best.
Qed.

End Stages.

Lemma tight_optimal M N : eligible N ->
  bounds_hold I C cert (fun N e => score N e <= score M e)%Z ->
  (forall c, c \in stages I Q -> score M c = bound c) -> no_worse I C Q M N (stages I Q).
Proof.
move=> eligibleN bounded met.
suff: forall later earlier, stages I Q = earlier ++ later ->
    (forall e, e \in earlier -> score N e <= score M e)%Z -> no_worse I C Q M N later.
  by move/(_ _ [::]); apply.
elim=> // c later IH earlier split kept; have := bounded _ _ _ _ split eligibleN kept.
rewrite -/(bound c) -met ?split ?mem_cat ?mem_head ?orbT //.
case/Z.lt_eq_cases=> [better|same]; [by left | right; split=> //].
apply: (IH (rcons earlier c)) => [|e]; first by rewrite cat_rcons.
by rewrite mem_rcons => /predU1P[->|/kept //]; lia.
Qed.

Variable given : evidence.

Section Checked.
Hypotheses (checked : check_instance I) (members_checked : check_members I D).
Let proves t := check_bound I D Q (open_places I D) t (for_bound given t).

Let proved t N : proves t -> admissible I D N -> within I D Q N (task_caps t) ->
  (target t <= score N (aim t))%Z.
Proof. by move=> accepted admitted; apply: check_boundP accepted. Qed.

Lemma check_matchingP M tight :
  check_matching I C cert proves (open_places I D) M tight = Accepted ->
  [/\ found I C cert M, answer_holds I C cert &
      tight -> forall N, eligible N -> no_worse I C Q M N (stages I Q)].
Proof.
rewrite /check_matching count_objectiveE //; set scored := score_with _ _ _ _ _.
have scoredE c : scored c = score M c by case: c.
case: ifP => // /(check_admissibleP checked members_checked) admitted.
case: ifP => // capped accepted; have [_ stated] := stages_stated accepted.
have eligibleM : eligible M.
  by rewrite /eligible admitted; apply: sub_all capped => cap; rewrite /= scoredE.
have bounded : bounds_hold I C cert (fun N e => score N e <= score M e)%Z.
  by apply: (stages_hold proved accepted) => N e le v [<-]; rewrite scoredE.
split=> [||must N eligibleN].
- split=> // c /stated[]; rewrite /check_value scoredE.
  by case: stated_value => //= v /Z.eqb_eq->.
- by apply: (stages_answer proved accepted) => _ _ _; exists M => // d; rewrite scoredE.
by apply: tight_optimal => // c /stated[_ /(_ must)[]]; rewrite scoredE.
Qed.

Lemma check_unknownP :
  check_stages I cert proves (fun _ => None) false (question_caps I Q) (stages I Q) = Accepted ->
  bounds_hold I C cert (fun _ _ => True) /\ answer_holds I C cert.
Proof.
by move=> accepted; split; [apply: (stages_hold proved accepted) |
                            apply: (stages_answer proved accepted)].
Qed.

End Checked.

Lemma check_certificateP : check_certificate I C cert given = Accepted ->
  [/\ valid I, status_holds I C cert & answer_holds I C cert].
Proof.
rewrite /check_certificate /status_holds; case: ifP => // /andP[checked members_checked].
have ok := checked_valid checked; case: stated_status => [M|M| |].
- by case/check_matchingP=> // ? ? /(_ isT).
- by case/check_matchingP.
- case: ifP => // not_yes; case: ifP => // refuted _.
  have none N : ~~ eligible N.
    by apply/negP=> /andP[admitted]; apply: (check_infeasibleP checked admitted refuted).
  split=> //; move: not_yes; rewrite /answer_holds; case: decision => [[k []]|] // _ N [].
  by rewrite (negbTE (none N)).
- by case/check_unknownP.
Qed.

End CheckerSound.
