(* The totalizer's outputs can be exact, and its clauses bound them on one side. *)
From HRLQ Require Export Unary.
Set Implicit Arguments.
Unset Strict Implicit.
Arguments half_of : simpl never.

Section Totalizer.
Variables (X K : Type) (c : K) (a : variable X K -> bool).
Implicit Types (s : seq (literal (variable X K))) (p : address).
Notation total := (count (is_true_in a)).

Lemma size_outputs p s : size (outputs c p s) = size s.
Proof. by rewrite /outputs; case: ifP; rewrite // size_map size_iota. Qed.

Lemma outputs_exact p s : (forall t, a (Output c p t) = (t <= total s)) ->
  forall t, is_on a (outputs c p s) t = (0 < t <= total s).
Proof.
move=> exact t; rewrite /outputs; case: eqP => [/on_single //|_].
by rewrite on_iota exact; have := count_size (is_true_in a) s; lia.
Qed.

Lemma totalizer_complete way written limit s :
  (forall p t, a (Output c p t) = (t <= total (below p s))) ->
  satisfies a (each_node (totalizer_node c way written limit) s).
Proof.
move=> exact; apply: tree_complete => p _; apply/sat_forP => t; rewrite mem_iota => range.
have on q := outputs_exact (exact q); have := count_halves (is_true_in a) (below p s).
by case: way => halves; apply/sat_mapP => -[i j]; rewrite mem_splits !has_cat !has_misses;
  rewrite -!/(is_on _ _ _) (on p) (on (true :: p)) (on (false :: p)) !size_outputs /=; lia.
Qed.

(* Output t is true if the count reaches t, or only if it does. *)
Definition output_is_safe way p s t :=
  if way is AtMost then (t <= total s) ==> is_on a (outputs c p s) t
  else is_on a (outputs c p s) t ==> (t <= total s).

Lemma totalizer_sound way written limit s : 0 < size s ->
  satisfies a (each_node (totalizer_node c way 0 written) s) ->
  satisfies a (each_node (totalizer_node c way written limit) s) ->
  forall t, 0 < t <= limit -> output_is_safe way [::] s t.
Proof.
move=> some old new; have := sat_two_trees a (totalizer_node c way 0 written)
  (totalizer_node c way written limit) s; rewrite {}old {}new; move: s some.
apply: (tree_sound (P := fun p s => forall t, 0 < t <= limit -> output_is_safe way p s t)).
  by move=> p s one t; rewrite /output_is_safe /outputs one /= on_single //; case: way; lia.
move=> p s big; rewrite sat_cat => /andP[/sat_forP old /sat_forP new] + + t range.
have [small|beyond] := leqP t (size s); last first.
  have := count_size (is_true_in a) s; have := @on_range _ a (outputs c p s) t.
  by rewrite size_outputs /output_is_safe; case: (way); lia.
have := old t; have := new t; rewrite !mem_iota !size_outputs {old new}.
set clauses := satisfies _ _ => new old; have {old new} : clauses by lia.
have := count_halves (is_true_in a) s; have := size_halves s; rewrite {}/clauses /output_is_safe.
move: (half_of true s) (half_of false s) => l r sizes counts.
have := count_size (is_true_in a) l; have := count_size (is_true_in a) r => fits_r fits_l.
case: way => /sat_mapP sat left right; apply/implyP => premise.
  pose i := minn t (total l); have := left i; have := right (t - i); have := sat (i, t - i).
  by rewrite mem_splits !has_cat !has_misses -/(is_on _ _ _) /=; lia.
pose i := minn (size l) (t.-1 - total r); pose j := t.-1 - i.
have := left i.+1; have := right j.+1; have := sat (i, j).
by rewrite mem_splits !has_cat has_misses -!/(is_on _ _ _) premise /=; lia.
Qed.

End Totalizer.
