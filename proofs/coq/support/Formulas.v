(* How satisfaction passes through the ways of building a formula, and through numbering. *)
From HRLQ Require Export Basics Clauses.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma all_for T U (p : pred U) (F : T -> seq U) s :
  all p (for x <- s, F x) = all (fun x => all p (F x)) s.
Proof. by elim: s => //= x s <-; rewrite all_cat. Qed.

Lemma count_for T U (p : pred U) (F : T -> seq U) s :
  count p (for x <- s, F x) = \sum_(x <- s) count p (F x).
Proof. by rewrite count_flatten sumnE !big_map. Qed.

Lemma has_provided T (p : pred T) b s : has p (provided b s) = b && has p s.
Proof. by case: b. Qed.

Lemma mem_first_uses (T : eqType) (s : seq T) : first_uses s =i s.
Proof. by move=> x; rewrite mem_rev mem_undup mem_rev. Qed.

Lemma uniq_first_uses (T : eqType) (s : seq T) : uniq (first_uses s).
Proof. by rewrite rev_uniq undup_uniq. Qed.

Section Satisfaction.
Variables (V : Type) (a : V -> bool).
Implicit Types (f g : formula V) (s : seq (literal V)).

Lemma true_negated l : is_true_in a (negated l) = ~~ is_true_in a l.
Proof. by case: l => v //=; rewrite negbK. Qed.

Lemma count_negated s :
  count (is_true_in a) (map (@negated V) s) = size s - count (is_true_in a) s.
Proof.
by rewrite count_map (eq_count true_negated) -(count_predC (is_true_in a) s) addKn.
Qed.

Lemma sat_cons c f : satisfies a (c :: f) = has (is_true_in a) c && satisfies a f.
Proof. by []. Qed.

Lemma sat_cat f g : satisfies a (f ++ g) = satisfies a f && satisfies a g.
Proof. exact: all_cat. Qed.

Lemma sat_provided b f : satisfies a (provided b f) = b ==> satisfies a f.
Proof. by case: b. Qed.

Lemma sat_for T (F : T -> formula V) items :
  satisfies a (for x <- items, F x) = all (fun x => satisfies a (F x)) items.
Proof. exact: all_for. Qed.

Lemma sat_forP (T : eqType) (F : T -> formula V) items :
  reflect {in items, forall x, satisfies a (F x)} (satisfies a (for x <- items, F x)).
Proof. by rewrite sat_for; apply: allP. Qed.

Lemma sat_mapP (T : eqType) (F : T -> clause V) items :
  reflect {in items, forall x, has (is_true_in a) (F x)} (satisfies a (map F items)).
Proof. by rewrite /satisfies all_map; apply: allP. Qed.

Lemma true_renamed U (name : U -> V) l : is_true_in a (renamed name l) = is_true_in (a \o name) l.
Proof. by case: l. Qed.

Lemma has_renamed U (name : U -> V) c :
  has (is_true_in a) (map (renamed name) c) = has (is_true_in (a \o name)) c.
Proof. by rewrite has_map; apply/eq_has/true_renamed. Qed.

Lemma count_renamed U (name : U -> V) c :
  count (is_true_in a) (map (renamed name) c) = count (is_true_in (a \o name)) c.
Proof. by rewrite count_map; apply/eq_count/true_renamed. Qed.

Lemma sat_renamed U (name : U -> V) (f : formula U) :
  satisfies a (map (map (renamed name)) f) = satisfies (a \o name) f.
Proof. by rewrite /satisfies all_map; apply/eq_all/has_renamed. Qed.

End Satisfaction.

Definition covers (V : eqType) (order : seq V) (f : formula V) :=
  all (all (fun l => variable_of l \in order)) f.

Lemma numbered_sound (V : eqType) (order : seq V) f :
  satisfiable (numbered order f) -> satisfiable f.
Proof. by case=> a; rewrite sat_renamed => sat; eexists; apply: sat. Qed.

Lemma numbered_complete (V : eqType) (order : seq V) f :
  covers order f -> satisfiable f -> satisfiable (numbered order f).
Proof.
move=> covered [a sat]; exists (fun n => nth false (map a (first_uses order)) n.-1).
rewrite sat_renamed; elim: f covered sat => //= c f IH /andP[inside /IH{}IH] /andP[+ /IH->].
rewrite andbT; elim: c inside => //= l c IHc /andP[known /IHc{}IHc] /orP[true_l|/IHc->];
  rewrite ?orbT //.
rewrite -mem_first_uses in known; apply/orP; left.
by case: l known true_l => v /= known; rewrite (nth_map v) ?index_mem ?nth_index.
Qed.
