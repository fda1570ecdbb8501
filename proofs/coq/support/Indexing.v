(* What the trees of checker/Index.v give. *)
From HRLQ Require Export Basics Index.
Set Implicit Arguments.
Unset Strict Implicit.

Section Lookup.
Variable T : Type.
Implicit Type entries : seq (seq nat * T).

Lemma lookup_leaf entries key : lookup (Leaf entries) key = [seq e.2 | e <- entries & key \in e.1].
Proof. by congr map; apply: eq_filter => -[keys _] /=; elim: keys => //= k keys ->. Qed.

Lemma lookup_restrict (keep : pred nat) entries key : keep key ->
  lookup (Leaf (restrict keep entries)) key = lookup (Leaf entries) key.
Proof.
rewrite !lookup_leaf => kept; elim: entries => //= -[keys item] entries IH /=.
have : (key \in filter keep keys) = (key \in keys) by rewrite mem_filter kept.
by case: (filter keep keys) => [<-|k ks /= ->] //; case: ifP => //= _; rewrite IH.
Qed.

Lemma lookup_split widths start entries key :
  lookup (split_up widths start entries) key = lookup (Leaf entries) key.
Proof.
elim: widths start entries => // width widths IH start entries; rewrite [split_up _ _ _]/=.
by case: ifP => // _; rewrite [LHS]/=; case: ifP => side; rewrite IH lookup_restrict // side.
Qed.

Lemma lookupE keys (items : seq T) key :
  lookup (index_by keys items) key = [seq item <- items | key \in keys item].
Proof. by rewrite lookup_split lookup_leaf filter_map -map_comp map_id. Qed.

End Lookup.

Lemma containsE keys (items : seq nat) key :
  contains (index_by keys items) key = has (fun item => key \in keys item) items.
Proof. by rewrite /contains lookupE has_filter; case: filter. Qed.

Lemma contains_set keys key : contains (set_of keys) key = (key \in keys).
Proof. by rewrite containsE -has_pred1; apply: eq_has => k; rewrite inE eq_sym. Qed.

Lemma recallE T keys (f : nat -> T) key : recall (memoise keys f) key = f key.
Proof. by rewrite /recall lookupE /=; elim: keys => //= k keys; rewrite inE; case: eqP => // ->. Qed.

Lemma level_inE ties name : level_in (levels_of ties) name = level ties name.
Proof.
rewrite /level_in lookupE /= -[RHS]add0n -[X in if _ is _ :: _ then _ else X]add0n.
elim: ties 0 => //= tie ties IH start; case: ifP => _ /=; first by rewrite addn0.
by rewrite -!addSnnS IH.
Qed.
