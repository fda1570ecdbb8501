(* Numbers in unary, the tree of a counter, and what its variables mean. *)
From mathcomp Require Export div.
From HRLQ Require Export Formulas Counters.
Set Implicit Arguments.
Unset Strict Implicit.

Section Unary.
Variables (V : Type) (a : V -> bool).
Implicit Type x : seq (literal V).

Definition is_on x t := has (is_true_in a) (reaches x t).

Lemma reaches_nth l0 x t : reaches x t = provided (0 < t <= size x) [:: nth l0 x t.-1].
Proof.
case: t => //= i; case: ltnP => [lt|le]; last by rewrite drop_oversize.
by rewrite (drop_nth l0) //= take0.
Qed.

Lemma on_nth l0 x t : is_on x t = (0 < t <= size x) && is_true_in a (nth l0 x t.-1).
Proof. by rewrite /is_on (reaches_nth l0) has_provided /= orbF. Qed.

Lemma on_range x t : is_on x t -> 0 < t <= size x.
Proof. by case: x => [|l x]; [case: t | rewrite (on_nth l) => /andP[]]. Qed.

Lemma has_misses x t : has (is_true_in a) (misses x t) = (0 < t <= size x) && ~~ is_on x t.
Proof.
case: x => [|l x]; first by case: t.
by rewrite /misses /is_on (reaches_nth l); case: (_ && _); rewrite //= true_negated !orbF.
Qed.

Lemma on_iota (F : nat -> V) n t : is_on [seq Is (F i) | i <- iota 1 n] t = (0 < t <= n) && a (F t).
Proof.
rewrite (on_nth (Is (F 0))) size_map size_iota; apply: andb_id2l => range.
by rewrite (nth_map 0) ?size_iota ?nth_iota /= ?add1n ?prednK //; lia.
Qed.

Lemma on_single x t : size x = 1 -> is_on x t = (0 < t <= count (is_true_in a) x).
Proof. by case: x => [|l []] // _; case: t => [|[]] *; rewrite /is_on //=; lia. Qed.

(* x spells n exactly. *)
Definition spells x n := n <= size x /\ forall t, is_on x t = (0 < t <= n).

(* The position of the last true literal. *)
Definition highest x := \max_(t <- iota 0 (size x).+1 | is_on x t) t.

Lemma highest_max x t : is_on x t -> t <= highest x.
Proof.
move=> on; rewrite /highest (big_rem t) ?on ?leq_maxl // mem_iota.
by have := on_range on; lia.
Qed.

Lemma highest_on x : (highest x == 0) || is_on x (highest x).
Proof.
rewrite /highest; elim/big_ind: _ => // [m n|t ->]; last exact: orbT.
by rewrite /maxn; case: ifP.
Qed.

Lemma highest_size x : highest x <= size x.
Proof. by case/orP: (highest_on x) => [|/on_range]; lia. Qed.

Lemma misses_highest x : has (is_true_in a) (misses x (highest x)) = false.
Proof. by rewrite has_misses; have := highest_on x; lia. Qed.

End Unary.

Lemma mem_splits t m n i j : ((i, j) \in splits t m n) = [&& i + j == t, i <= m & j <= n].
Proof.
apply/mapP/idP => [[i' + [-> ->]]|fits]; first by rewrite mem_filter mem_iota; lia.
by exists i; [rewrite mem_filter mem_iota | congr (_, _)]; lia.
Qed.

Section Tree.
Variable T : Type.
Implicit Types (s : seq T) (p : address).

Definition below p s := foldr (@half_of T) s p.

Lemma count_halves (q : pred T) s :
  count q s = count q (half_of true s) + count q (half_of false s).
Proof. by rewrite -count_cat cat_take_drop. Qed.

Lemma size_halves s : size s = size (half_of true s) + size (half_of false s).
Proof. by rewrite -size_cat cat_take_drop. Qed.

Lemma size_half side s : 1 < size s -> 0 < size (half_of side s) < size s.
Proof. by case: side; rewrite /= ?size_drop ?size_take; try case: ifP; lia. Qed.

Variables (V : Type) (a : V -> bool) (write : address -> seq T -> formula V).

Lemma tree_complete s :
  (forall p, 1 < size (below p s) -> satisfies a (write p (below p s))) ->
  satisfies a (each_node write s).
Proof.
move=> each; rewrite sat_for -[X in inner_nodes _ _ X]/(below [::] s).
elim: (size s) [::] => //= n IH p; case: leqP => // big.
by rewrite !all_cat (IH (true :: p)) (IH (false :: p)) /= each.
Qed.

Lemma tree_sound (P : address -> seq T -> Prop) :
  (forall p s, size s = 1 -> P p s) ->
  (forall p s, 1 < size s -> satisfies a (write p s) ->
     P (true :: p) (half_of true s) -> P (false :: p) (half_of false s) -> P p s) ->
  forall s, 0 < size s -> satisfies a (each_node write s) -> P [::] s.
Proof.
move=> leaf node s; rewrite sat_for.
suff deep n p : size s <= n -> 0 < size s ->
    all (fun x => satisfies a (write x.1 x.2)) (inner_nodes n p s) -> P p s by apply: deep.
elim: n p s => [|n IH] p s fuel some; first lia.
rewrite [inner_nodes _ _ _]/=; case: (leqP (size s) 1) => [small _|big]; first by apply: leaf; lia.
rewrite !all_cat => /and3P[l r /andP[here _]].
have := size_half true big; have := size_half false big => sr sl.
by apply: node => //; apply: IH => //; lia.
Qed.

End Tree.

Lemma sat_two_trees T V (a : V -> bool) (f g : address -> seq T -> formula V) s :
  satisfies a (each_node (fun p s => f p s ++ g p s) s) =
  satisfies a (each_node f s) && satisfies a (each_node g s).
Proof. by rewrite !sat_for -all_predI; apply: eq_all => x; apply: sat_cat. Qed.

Section Meaning.
Variables (X K : Type) (a : X -> bool) (inputs : K -> seq (literal X)).

Definition count_below c way p := count (is_true_in a) (below p (limited way (inputs c))).

(* The counters' variables have the values that their names say. *)
Definition with_counters (v : variable X K) :=
  match v with
  | Named x => a x
  | Output c p t => t <= count_below c AtMost p
  | Digit c way p d v => v <= count_below c way p %/ 4 ^ d %% 4
  | Carry c way p d =>
      4 ^ d <= count_below c way (true :: p) %% 4 ^ d + count_below c way (false :: p) %% 4 ^ d
  end.

Lemma count_belowE c way p : count_below c way p =
  count (is_true_in with_counters) (below p (limited way (map (renamed Named) (inputs c)))).
Proof.
have-> : limited way (map (renamed (@Named X K)) (inputs c)) =
         map (renamed Named) (limited way (inputs c)).
  by case: way => //=; rewrite -!map_comp; apply: eq_map => -[].
rewrite /count_below; move: (limited _ _) => s.
suff-> : below p (map (renamed (@Named X K)) s) = map (renamed Named) (below p s).
  by rewrite count_renamed.
by elim: p => //= -[] p ->; rewrite /= size_map ?map_take ?map_drop.
Qed.

End Meaning.
