(* The clauses of a bound say what they should, whichever method writes them. *)
From HRLQ Require Export Radix.
Set Implicit Arguments.
Unset Strict Implicit.
Arguments not_above : simpl never.

Definition obeys way count b := if way is AtMost then count <= b else b <= count.

Lemma method_forP way n b :
  match method_for way n b with
  | Always => if way is AtMost then n <= b else b == 0
  | Never => if way is AtLeast then n < b else false
  | NoneTrue => (b <= n) && (slack way n b == 0)
  | NotAllTrue => (b <= n) && ((slack way n b).+1 == n)
  | _ => 0 < b < n
  end.
Proof.
rewrite /method_for; move: (_ && (_ * _ <= _)) => small.
by case: way; do 4![case: ifP => /= ?; first lia]; case: small; lia.
Qed.

Section Counting.
Variables (X K : Type) (c : K) (a : variable X K -> bool).
Implicit Type s : seq (literal (variable X K)).
Notation total := (count (is_true_in a)).

Lemma size_limited way s : size (limited way s) = size s.
Proof. by case: way; rewrite /= ?size_map. Qed.

Lemma obeys_slack way s b : b <= size s ->
  obeys way (total s) b = (total (limited way s) <= slack way (size s) b).
Proof. by case: way => //=; rewrite count_negated; have := count_size (is_true_in a) s; lia. Qed.

(* The methods without a tree say exactly the bound. *)
Lemma simple_root way s b : if method_for way (size s) b is (Totalizer | Radix) then True
  else satisfies a (root_clauses c way s b) = obeys way (total s) b.
Proof.
have := count_size (is_true_in a) s; have := method_forP way (size s) b; rewrite /root_clauses.
case: method_for => //; try by case: way => /=; lia.
  case/andP=> /obeys_slack-> /eqP-> _; elim: (limited _ _) => //= l rest ->.
  by rewrite true_negated; lia.
case/andP=> /obeys_slack-> /eqP; rewrite /= has_count count_negated size_limited; lia.
Qed.

Lemma sat_unless (f : formula (variable X K)) unless :
  satisfies a [seq root ++ unless | root <- f] = satisfies a f || has (is_true_in a) unless.
Proof. by elim: f => //= root f ->; rewrite has_cat; lia. Qed.

Lemma tree_sound_bound way s earlier b :
  (if earlier is Some e then satisfies a (tree_clauses c way s None e) else true) ->
  satisfies a (tree_clauses c way s earlier b) -> satisfies a (root_clauses c way s b) ->
  obeys way (total s) b.
Proof.
have := simple_root way s b; have := method_forP way (size s) b; rewrite /tree_clauses.
case E: (method_for way (size s) b) => range; try by move->.
  move=> _ old new; rewrite /root_clauses E.
  pose limit := if way is AtMost then b.+1 else b.
  have [w [{}old {}new]] : exists w, satisfies a (each_node (totalizer_node c way 0 w) s) /\
      satisfies a (each_node (totalizer_node c way w limit) s).
    have none : satisfies a (each_node (totalizer_node c way 0 0) s).
      by apply: tree_complete => p _; rewrite /totalizer_node min0n.
    case: earlier old new => [e|]; last by exists 0.
    by case: (method_for _ _ e) => old new; by [exists 0 | eexists; split; [apply: old|]].
  have some : 0 < size s by lia.
  have := totalizer_sound some old new (t := limit); rewrite /limit; case: (way) => /=.
    by rewrite has_misses; lia.
  by rewrite -/(is_on _ _ _); lia.
move=> _ old new; rewrite /root_clauses E => root; have {}root := not_above_sound root isT.
have {old new} tree : satisfies a (each_node (radix_node c way) (limited way s)).
  by case: earlier old new => // e; case: (method_for _ _ e).
rewrite obeys_slack; last lia.
apply: leq_trans (leq_trans root (leq_mod _ _)); apply: radix_sound => //; rewrite size_limited.
  lia.
exact: digit_count_enough.
Qed.

Lemma bound_sound way inputs earlier b unless :
  (if earlier is Some e then exists other, satisfies a (bound c way inputs None e other)
   else True) ->
  satisfies a (bound c way inputs earlier b unless) ->
  obeys way (count (is_true_in (a \o Named)) inputs) b || has (is_true_in (a \o Named)) unless.
Proof.
move=> old; rewrite sat_cat sat_unless has_renamed -count_renamed.
case/andP=> tree /orP[root|->]; last exact: orbT.
rewrite (tree_sound_bound _ tree root) //; case: earlier old {tree} => // e [other].
by rewrite sat_cat => /andP[].
Qed.

End Counting.

Lemma bound_complete X K (a : X -> bool) inputs (c : K) way earlier b unless :
  obeys way (count (is_true_in a) (inputs c)) b || has (is_true_in a) unless ->
  satisfies (with_counters a inputs) (bound c way (inputs c) earlier b unless).
Proof.
have := count_belowE a inputs c; rewrite /bound sat_cat sat_unless has_renamed.
rewrite -[count _ (inputs c)](count_renamed (with_counters a inputs) Named).
move: (map _ (inputs c)) => s counts; set model := with_counters a inputs.
have outputs p t : model (Output c p t) = (t <= count (is_true_in model) (below p s)).
  by rewrite /= counts.
have digits p d v : model (Digit c way p d v) =
    (v <= count (is_true_in model) (below p (limited way s)) %/ 4 ^ d %% 4) by rewrite /= counts.
have radix : satisfies model (each_node (radix_node c way) (limited way s)).
  by apply: radix_complete => // p d; rewrite /= !counts.
move=> kept; apply/andP; split.
  rewrite /tree_clauses; case: method_for => //; case: (if earlier is Some _ then _ else _);
  by case=> // *; apply: totalizer_complete.
case/orP: kept => [kept|->]; [apply/orP; left | exact: orbT].
have := simple_root c model way s b; have := method_forP way (size s) b.
case E: method_for => range; try by move->.
  rewrite /root_clauses E => _; have on := outputs_exact (outputs [::]).
  by case: (way) kept => /=; rewrite ?has_misses -?/(is_on _ _ _) on ?size_outputs /=; lia.
have fits : slack way (size s) b <= size s by case: (way) => /=; lia.
rewrite /root_clauses E => _; apply: not_above_complete; rewrite ?size_limited //.
rewrite obeys_slack in kept; last lia.
by rewrite /= !modn_small // (leq_ltn_trans _ (digit_count_enough _)) // (leq_trans kept).
Qed.
