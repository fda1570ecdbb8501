(* Sums of integers, and the heap that finds a cheapest set. *)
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

Section Heap.
Variables least limit : nat.

(* Some [least] to [limit - 1] of the costs come to at most [total]. *)
Definition affords (costs : seq Z) total := exists taken left,
  [/\ perm_eq costs (taken ++ left), (least <= size taken < limit)%N & sum taken id <= total].

Definition lean (heap : seq Z) :=
  (size heap < limit)%N && ((least < size heap)%N ==> (count (Z.ltb 0) heap == 0%N)).

Lemma offerP heap cost : exists top rest,
  [/\ perm_eq (cost :: heap) (top :: rest), all (Z.geb top) rest &
      offer least limit heap cost =
      if (limit <= (size rest).+1)%N || (least <= size rest)%N && (0 <? top) then rest else top ::
        rest].
Proof.
rewrite /offer; case sorted: (sort _ _) (size_sort Z.geb (cost :: heap)) => [//|top rest] _.
by exists top, rest; case/sort_head: sorted => [? ?|? ? ?|] //; arith.
Qed.

Lemma offer_lean heap cost : lean heap -> lean (offer least limit heap cost).
Proof.
have [top [rest [same below ->]]] := offerP heap cost.
have : top <= 0 -> count (Z.ltb 0) rest = 0%N.
  by move=> low; apply/eqP; rewrite eqn0Ngt -has_count; apply/hasPn=> z /(allP below); arith.
by move: (perm_size same) (permP same (Z.ltb 0)); rewrite /lean; case: ifP => /=; arith.
Qed.

Lemma offer_affords heap cost later total :
  affords (heap ++ cost :: later) total -> affords (offer least limit heap cost ++ later) total.
Proof.
case=> taken [left [split sized cheap]]; have [top [rest [same below ->]]] := offerP heap cost.
case: ifP => [popped|_]; last by exists taken, left; split=> //; move: split same; by_counting.
have {same}split : perm_eq (top :: rest ++ later) (taken ++ left) by move: split same; by_counting.
move: (mem_head top (rest ++ later)); rewrite (perm_mem split) mem_cat.
case/orP=> /take_out[others out]; last by exists taken, others; split=> //; move: split out;
  by_counting.
move: sized cheap; rewrite (perm_size out) (sum_perm _ out) /= => sized cheap.
have [/hasP[spare /take_out[more swap] cheaper]|none] := boolP (has (Z.geb top) left).
  by exists (spare :: others), more; split=> //=; [move: split out swap; by_counting | arith].
have : (size rest <= size others)%N.
  move: below none (permP split (Z.geb top)) (permP out (Z.geb top)) (count_size (Z.geb top)
    others).
  by rewrite all_count has_count /= !count_cat; clear; arith.
by exists others, left; split; [move: split out; by_counting | arith | arith].
Qed.

Lemma cheapest_setP costs total : affords costs total ->
  exists2 found, cheapest_set least limit costs = Some found & found <= total.
Proof.
move=> can; have : lean [::] by case: can => taken [left [_ + _]]; rewrite /lean /=; arith.
move: can; rewrite /cheapest_set -[costs in affords costs]cat0s.
elim: costs [::] => [|cost later IH] heap; last by move=> /offer_affords + /(offer_lean cost);
  apply: IH.
rewrite cats0 /lean /= => -[taken [left [split sized cheap]]].
rewrite (perm_size split) (permP split) (sum_perm _ split) size_cat count_cat sum_cat => slim.
rewrite ifT; last by arith.
eexists; first by []; suff : sum left id <= 0 by arith.
have : count (Z.ltb 0) left = 0%N by move: (count_size (Z.ltb 0) left); arith.
by elim: (left) => //= z zs; clear; arith.
Qed.

End Heap.

(* A nonempty set costs at least the cheapest member of all, plus one fewer of the others. *)
Lemma split_worst (costs taken left : seq Z) :
  perm_eq costs (taken ++ left) -> (0 < size taken)%N ->
  exists worst tied taken' left',
    [/\ sort Z.leb costs = worst :: tied, perm_eq tied (taken' ++ left'),
        size taken = (size taken').+1 & worst + sum taken' id <= sum taken id].
Proof.
move=> split some; case sorted: (sort _ _) (size_sort Z.leb costs) => [|worst tied].
  by rewrite (perm_size split) size_cat /=; arith.
move=> _; exists worst, tied; case/sort_head: sorted => [? ?|? ? ?|same above]; try arith.
move: (mem_head worst tied); rewrite -(perm_mem same) (perm_mem split) mem_cat.
case/orP=> /take_out[others out].
  exists others, left; rewrite (perm_size out) (sum_perm _ out).
  by split=> //=; [move: split same out; by_counting | arith].
case: taken some split => // first rest _ split; exists rest, (first :: others).
have tiedE : perm_eq tied (rest ++ first :: others) by move: split same out; by_counting.
split=> //=; move: above; rewrite (perm_all _ tiedE) all_cat /=; arith.
Qed.
