(* Sums of integers. *)
From mathcomp Require Import path.
From HRLQ Require Export Basics Prices.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Canonical Z_eqType := EqType Z (EqMixin Z.eqb_spec).

Section Sums.
Variable T : Type.
Implicit Types (s : seq T) (f g : T -> Z).

Lemma sum_cons x s f : sum (x :: s) f = f x + sum s f.
Proof. by []. Qed.

Lemma sum_cat s s' f : sum (s ++ s') f = sum s f + sum s' f.
Proof. by elim: s => //= x s ->; lia. Qed.

Lemma sum_add s f g : sum s (fun x => f x + g x) = sum s f + sum s g.
Proof. by elim: s => //= x s ->; lia. Qed.

Lemma sum_sub s f g : sum s (fun x => f x - g x) = sum s f - sum s g.
Proof. by elim: s => //= x s ->; lia. Qed.

Lemma sum_scale s k f : sum s (fun x => k * f x) = k * sum s f.
Proof. by elim: s => [|x s /= ->] /=; lia. Qed.

Lemma sum_filter s p f : sum (filter p s) f = sum s (fun x => when (p x) (f x)).
Proof. by elim: s => //= x s <-; case: (p x). Qed.

Lemma sum_when s p k : sum s (fun x => when (p x) k) = k * Z.of_nat (count p s).
Proof. by elim: s => [|x s /= ->] /=; [|case: (p x) => /=]; lia. Qed.

Lemma sum_zero s : sum s (fun _ => 0) = 0.
Proof. by elim: s. Qed.

Lemma eq_sum s f g : f =1 g -> sum s f = sum s g.
Proof. by move=> same; elim: s => //= x s ->; rewrite same. Qed.

Lemma sum_le_all s p f g : all p s -> (forall x, p x -> f x <= g x) -> sum s f <= sum s g.
Proof. by move=> + le; elim: s => //= x s IH /andP[/le + /IH]; lia. Qed.

Lemma sum_le s f g : (forall x, f x <= g x) -> sum s f <= sum s g.
Proof. by move=> le; apply: sum_le_all (all_predT s) _. Qed.

Lemma sum_of_nat s (F : T -> nat) : Z.of_nat (\sum_(x <- s) F x) = sum s (fun x => Z.of_nat (F x)).
Proof. by elim: s => [|x s /= <-]; rewrite ?big_nil // big_cons; lia. Qed.

End Sums.

Lemma sum_map T U (F : T -> U) s f : sum (map F s) f = sum s (fun x => f (F x)).
Proof. by elim: s => //= x s ->. Qed.

Lemma sum_exchange T U (s : seq T) (t : seq U) f :
  sum s (fun x => sum t (f x)) = sum t (fun y => sum s (fun x => f x y)).
Proof. by elim: s => [|x s /= ->]; rewrite ?sum_zero ?sum_add. Qed.

Section Members.
Variable T : eqType.
Implicit Types (s : seq T) (f g : T -> Z).

Lemma sum_le_in s f g : {in s, forall x, f x <= g x} -> sum s f <= sum s g.
Proof. exact: sum_le_all (allss s). Qed.

Lemma eq_sum_in s f g : {in s, f =1 g} -> sum s f = sum s g.
Proof. by move=> same; apply: Z.le_antisymm; apply: sum_le_in => x /same; lia. Qed.

Lemma sum_perm s s' f : perm_eq s s' -> sum s f = sum s' f.
Proof. by move: s s'; apply: catCA_perm_subst => s1 s2 s3; rewrite !sum_cat; lia. Qed.

Lemma sum_subset s s' f : uniq s -> uniq s' -> {subset s <= s'} ->
  sum s f = sum s' (fun x => when (x \in s) (f x)).
Proof.
move=> us us' sub; rewrite -sum_filter; apply/sum_perm/uniq_perm; rewrite ?filter_uniq // => x.
by rewrite mem_filter andb_idr //; apply: sub.
Qed.

Lemma sum_gap s f g y : {in s, forall x, f x <= g x} -> y \in s -> g y - f y <= sum s g - sum s f.
Proof.
move=> le ys; rewrite !(sum_perm _ (perm_to_rem ys)) /=.
suff : sum (rem y s) f <= sum (rem y s) g by lia.
by apply: sum_le_in => x /mem_rem /le.
Qed.

Lemma take_out s x : x \in s -> exists rest, perm_eq s (x :: rest).
Proof. by move/perm_to_rem; exists (rem x s). Qed.

Lemma sort_head (leT : rel T) s x rest : total leT -> transitive leT -> sort leT s = x :: rest ->
  perm_eq s (x :: rest) /\ all (leT x) rest.
Proof.
move=> tot trans sorted; split; first by rewrite -sorted perm_sym perm_sort.
by apply: order_path_min => //; have := sort_sorted tot s; rewrite sorted.
Qed.

End Members.

(* Prove a perm_eq from those on the stack, by counting. *)
Ltac by_counting :=
  let p := fresh "p" in
  lazymatch goal with
  | |- is_true (perm_eq _ _) -> _ => let same := fresh in move=> /permP same; by_counting
  | |- is_true (perm_eq _ _) =>
    apply/permP=> p;
    repeat match goal with same : _ =1 _ |- _ => move/(_ p): same end;
    do 2!rewrite /= ?count_cat; clear; arith
  end.
