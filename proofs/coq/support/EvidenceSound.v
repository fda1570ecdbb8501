(* Evidence that checker/Evidence.v accepts proves what it is asked to. *)
From HRLQ Require Import DratSound Seats PriceTreeSound.
From HRLQ Require Export Auditing Shortages Evidence.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma cap_onP caps c cap : cap_on caps c = Some cap -> (c, cap) \in caps.
Proof.
rewrite /cap_on; elim: caps => //= -[d z] caps IH /=; rewrite inE.
by case: (d =P c) => [-> [->]|_ /IH->]; rewrite ?eqxx ?orbT.
Qed.

Section EvidenceSound.
Variables (I : instance nat nat) (C : constraints nat nat) (Q : question) (M : matching nat nat).
Hypotheses (checked : check_instance I) (admitted : admissible I C M).
Let ok := checked_valid checked.
Local Notation places := (open_places I C).
Local Notation scored c := (measured I C M (asked_objective Q) (measure_of I Q c)).

Definition within (caps : seq (criterion * Z)) := all (fun cap => scored cap.1 <=? cap.2)%Z caps.

Lemma meets_goal c caps : within caps -> meets I C M (goal_of I Q c caps).
Proof. by rewrite /meets admitted all_map. Qed.

Lemma within_without caps c : within caps -> within (without_cap caps c).
Proof. by rewrite /within all_filter; apply: sub_all => cap /= ->; rewrite implybT. Qed.

Lemma scored_from_zero c : (0 <= scored c)%Z.
Proof.
have natural base cost : (forall r, 0 <= base + cost r (M r))%Z ->
    (0 <= measured I C M (asked_objective Q) (Cost base cost))%Z.
  by move=> each; rewrite -(sum_zero (residents I)); apply: sum_le.
by case: c => [| | |k|k|]; first exact: Zle_0_nat; apply: natural => r; lia.
Qed.

Lemma unplacedE : scored Unplaced = (everyone I - Z.of_nat (placed I M))%Z.
Proof.
rewrite /everyone /placed /measured /measure_of; elim: (residents I) => // r rs IH.
by rewrite sum_cons IH -cat1s size_cat count_cat [count _ [:: r]]/= [size [:: r]]/=; arith.
Qed.

Lemma in_places r : r \in residents I -> M r \in recall places r.
Proof.
by move: r; apply/allP; rewrite in_open_places; case/and3P: admitted => /andP[-> _] ->.
Qed.

Lemma check_dratP c caps given : check_drat I C Q c caps given -> within caps ->
  if ruled_out given is Some k then (k < scored c)%Z else False.
Proof.
case/andP=> implied refuted /allP capped; have /(meets_goal c) met : within (assumed_caps given).
  apply: sub_all implied => -[d cap] /hasP[[e own] /capped + /andP[/eqP same]].
  by move: same => /= <-; lia.
by have := refutesP ok refuted met; case: ruled_out => //= k; lia.
Qed.

Lemma check_boundP t given :
  check_bound I C Q places t given -> within (task_caps t) -> (target t <= scored (aim t))%Z.
Proof.
move=> accepted capped; have met := meets_goal (aim t) capped.
have from_zero := @scored_from_zero (aim t); case: given accepted; rewrite /check_bound.
- by move/Z.eqb_eq->.
- move=> stable /and5P[/eqP-> strictI /nilP none /(check_stableE checked) steady].
  rewrite empty_seatsE => /Z.leb_le/Z.le_trans; apply; apply/inj_le/leP.
  apply: leq_trans (envy_counts I M _ none); case/andP: admitted => feas _.
  exact: (stable_deficiency ok EnvyResidents strictI steady feas).
- move=> ceiling /andP[/eqP aimed]; move: from_zero; rewrite aimed unplacedE.
  by have := @most_placedP _ _ _ _ ok admitted in_places [::] [::] isT ceiling; lia.
- by move=> trees; elim: trees => //= tree trees IH /orP[/(tree_sound ok)/(_ met)|].
- by move=> drat /andP[+ /check_dratP/(_ capped)]; case: ruled_out => // k; lia.
Qed.

Lemma check_infeasibleP caps given : check_infeasible I C Q places caps given -> ~ within caps.
Proof.
move=> accepted capped; have on_cap c cap : cap_on caps c = Some cap -> (scored c <= cap)%Z.
  by move/cap_onP/(allP capped)/Z.leb_le.
have unplaced : (scored Unplaced <= odflt (everyone I) (cap_on caps Unplaced))%Z.
  by case: cap_on (on_cap Unplaced) => [cap|_]; [apply | rewrite unplacedE /=; lia].
case: given accepted; rewrite /check_infeasible.
- move=> steps /(check_closuresP ok admitted in_places)/(_ isT).
  by move: unplaced; rewrite unplacedE; lia.
- move=> c inner; case found: (if c == Unplaced then _ else _) => [cap|] //.
  move/check_boundP/(_ (within_without c capped)); rewrite [target _]/= [aim _]/=.
  suff : (scored c <= cap)%Z by lia.
  by case: eqP found => [-> [<-] //|_ /on_cap].
- by move=> drat /andP[+ /check_dratP/(_ capped)]; case: ruled_out.
Qed.

End EvidenceSound.
