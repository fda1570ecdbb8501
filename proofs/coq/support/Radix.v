(* The radix counter's digits can be exact, and its clauses make them spell at least the count. *)
From HRLQ Require Export Totalizer.
From mathcomp Require Import prime.
Set Implicit Arguments.
Unset Strict Implicit.
Arguments adder : simpl never.

Lemma lowest_digits n d : n %% 4 ^ d.+1 = n %/ 4 ^ d %% 4 * 4 ^ d + n %% 4 ^ d.
Proof. by rewrite expnS modn_divl -(modn_dvdm n (dvdn_mull 4 (dvdnn (4 ^ d)))) -divn_eq. Qed.

Lemma add_digits m n d (carry := fun d => 4 ^ d <= m %% 4 ^ d + n %% 4 ^ d) :
  m %/ 4 ^ d %% 4 + n %/ 4 ^ d %% 4 + carry d = (m + n) %/ 4 ^ d %% 4 + 4 * carry d.+1.
Proof.
have := @divnD m n (4 ^ d.+1); have := @divnD m n (4 ^ d); rewrite !expn_gt0 -!/(carry _).
rewrite expnSr !divnMA; move: (carry d) (carry d.+1) ((m + n) %/ _) (m %/ _) (n %/ _); lia.
Qed.

Lemma digit_count_enough n : n < 4 ^ digit_count n.
Proof. exact: trunc_log_ltn. Qed.

Section Radix.
Variables (X K : Type) (c : K) (way : direction) (a : variable X K -> bool).
Implicit Types (s x y z : seq (literal (variable X K))) (p : address).
Notation total := (count (is_true_in a)).
Notation digit := (digit c way).
Notation carry := (@carry X K c way).

Lemma size_digit p s d : size (digit p s d) = minn 3 (size s %/ 4 ^ d).
Proof.
rewrite /Counters.digit; case: eqP => [one|_]; last by rewrite size_map size_iota.
by case: d => [|d] /=; rewrite one // divn_small // -{1}(expn0 4) ltn_exp2l.
Qed.

Lemma size_carry p s d : size (carry p s d) = (0 < d) && (4 ^ d <= size s).
Proof. by rewrite /Counters.carry; case: (_ && _). Qed.

Lemma has_short x : size x <= 1 -> has (is_true_in a) x = is_on a x 1.
Proof. by case: x => [|l []]. Qed.

Lemma adder_complete x y z sum out i j k digit_value carried :
  spells a x i -> spells a y j -> spells a z k -> spells a sum digit_value ->
  spells a out carried -> size out <= 1 -> digit_value < 4 ->
  i + j + k = digit_value + 4 * carried -> satisfies a (adder x y z sum out).
Proof.
move=> [_ onx] [_ ony] [_ onz] [_ on_sum] [fits on_out] short small adds.
apply/sat_forP => i' xi; apply/sat_forP => j' yj; apply/sat_forP => k' zk; move: xi yj zk.
rewrite !mem_iota sat_cat !sat_provided /= !has_cat !has_misses (has_short short).
by rewrite -!/(is_on _ _ _) onx ony onz !on_sum on_out; lia.
Qed.

Lemma adder_sound x y z sum out : satisfies a (adder x y z sum out) -> size out <= 1 ->
  highest a x + highest a y + highest a z <= highest a sum + 4 * highest a out.
Proof.
have inside s : highest a s \in iota 0 (size s).+1 by rewrite mem_iota /= ltnS highest_size.
move=> /sat_forP/(_ _ (inside x))/sat_forP/(_ _ (inside y))/sat_forP/(_ _ (inside z)) + short.
rewrite sat_cat !sat_provided /= !has_cat !misses_highest (has_short short) -!/(is_on _ _ _).
move: (_ + _ + _) => t; have := @highest_max _ a sum t; have := @highest_max _ a sum (t - 4).
by have := @highest_max _ a out 1; have := highest_size a out; lia.
Qed.

(** * Exact digits satisfy the clauses *)

Section Exact.
Variable s : seq (literal (variable X K)).
Let n p := total (below p s).
Hypothesis digits : forall p d v, a (Digit c way p d v) = (v <= n p %/ 4 ^ d %% 4).
Hypothesis carries : forall p d,
  a (Carry c way p d) = (4 ^ d <= n (true :: p) %% 4 ^ d + n (false :: p) %% 4 ^ d).

Lemma digit_fits p x d m : m <= size x -> m %/ 4 ^ d %% 4 <= size (digit p x d).
Proof. by rewrite size_digit => /(leq_div2r (4 ^ d)); move: (m %/ _) (size x %/ _); lia. Qed.

Lemma digit_exact p d : spells a (digit p (below p s) d) (n p %/ 4 ^ d %% 4).
Proof.
have le : n p <= size (below p s) := count_size _ _.
split=> [|t]; have := digit_fits p d le => //; rewrite /Counters.digit; case: eqP => [one|_].
  case: d => [|d]; last by case: t => [|t]; rewrite /is_on /=; lia.
  by rewrite /= on_single // -/(n p) divn1; lia.
by rewrite on_iota digits size_map size_iota; move: (_ %% 4); lia.
Qed.

Lemma carry_exact p d : spells a (carry p (below p s) d) (a (Carry c way p d)).
Proof.
suff : a (Carry c way p d) -> (0 < d) && (4 ^ d <= size (below p s)).
  rewrite /Counters.carry; case: (_ && _) => /= [_|never]; split=> [|t] /=; try lia.
    by rewrite on_single //=; lia.
  by case: t => [|t]; rewrite /is_on /=; lia.
rewrite carries; case: d => [|d le]; first by rewrite !modn1.
apply: leq_trans le (leq_trans _ (count_size (is_true_in a) _)).
by rewrite count_halves leq_add ?leq_mod.
Qed.

Lemma radix_complete : satisfies a (each_node (radix_node c way) s).
Proof.
apply: tree_complete => p _; apply/sat_forP => d _.
apply: (adder_complete (digit_exact (true :: p) d) (digit_exact (false :: p) d)
          (carry_exact p d) (digit_exact p d) (carry_exact p d.+1)).
- by rewrite size_carry leq_b1.
- by rewrite ltn_mod.
by rewrite !carries add_digits -count_halves.
Qed.

Lemma not_above_complete bound D short : bound <= size s ->
  has (is_true_in a) short || (total s %% 4 ^ D <= bound %% 4 ^ D) ->
  satisfies a (not_above c way s bound D short).
Proof.
move=> fits; elim: D short => //= d IH short; rewrite !lowest_digits.
have [_] := digit_exact [::] d; have := digit_fits [::] d fits; rewrite /n /=.
have := @ltn_pmod bound (4 ^ d) (expn_gt0 4 d).
move: (digit _ _ _) (bound %/ _ %% 4) (total s %/ _ %% 4) => x limit v low inside on le.
have {}le : has (is_true_in a) short || (v < limit) ||
            (v == limit) && (total s %% 4 ^ d <= bound %% 4 ^ d).
  by move: (4 ^ d) (bound %% _) (total s %% _) low le; nia.
rewrite sat_cat IH; last first.
  by rewrite has_cat has_misses on; move: (bound %% _) (total s %% _) le; lia.
rewrite andbT /satisfies all_map; apply/(all_nthP (Is (Output c [::] 0))) => i.
rewrite size_drop nth_drop /= true_negated; have := on (limit + i).+1.
by rewrite (on_nth _ (Is (Output c [::] 0))) /=; move: (bound %% _) (total s %% _) le; lia.
Qed.

End Exact.

(** * The clauses force at least the count *)

Fixpoint spelled p s D := if D is d.+1 then highest a (digit p s d) * 4 ^ d + spelled p s d else 0.

Lemma spelled_small p s D : spelled p s D < 4 ^ D.
Proof.
elim: D => //= d; have := highest_size a (digit p s d); rewrite size_digit leq_min expnS.
by case/andP=> + _; move: (4 ^ d); nia.
Qed.

Lemma highest_beyond p s d : size s < 4 ^ d -> highest a (digit p s d) = 0.
Proof. by have := highest_size a (digit p s d); rewrite size_digit => + /divn_small; lia. Qed.

Lemma radix_sound s : 0 < size s -> satisfies a (each_node (radix_node c way) s) ->
  forall D, size s < 4 ^ D -> total s <= spelled [::] s D.
Proof.
move: s; apply: (tree_sound (P := fun p s => forall D, size s < 4 ^ D -> total s <= spelled p s D)).
  move=> p s one D; rewrite one -{1}(expn0 4) ltn_exp2l //; case: D => // D _.
  elim: D => [|D le]; last exact: leq_trans le (leq_addl _ _).
  have := @highest_max _ a s (total s).
  by rewrite /= /Counters.digit one /= on_single //; lia.
move=> p s big /sat_forP sat; have := size_halves s; rewrite (count_halves _ s).
set l := half_of true s; set r := half_of false s => sizes left right D enough.
have no_carry d : (d == 0) || (size s < 4 ^ d) -> highest a (carry p s d) = 0.
  by have := highest_size a (carry p s d); rewrite size_carry; move: (4 ^ d); lia.
have step d : highest a (digit (true :: p) l d) + highest a (digit (false :: p) r d) +
    highest a (carry p s d) <= highest a (digit p s d) + 4 * highest a (carry p s d.+1).
  have [lt|ge] := ltnP d (digit_count (size s)).
    by apply: adder_sound; [apply: sat; rewrite mem_iota | rewrite size_carry leq_b1].
  have beyond := leq_trans (digit_count_enough (size s)) (leq_pexp2l (isT : 0 < 4) ge).
  by rewrite no_carry ?beyond ?orbT // !highest_beyond //; move: (4 ^ d) beyond; lia.
suff: spelled (true :: p) l D + spelled (false :: p) r D <=
      spelled p s D + highest a (carry p s D) * 4 ^ D.
  rewrite no_carry ?enough ?orbT //; have := left D; have := right D.
  by move: (4 ^ D) enough; lia.
elim: D {enough} => //= d; rewrite expnS; have := leq_mul (step d) (leqnn (4 ^ d)).
by move: (4 ^ d); lia.
Qed.

Lemma not_above_sound s bound D short : satisfies a (not_above c way s bound D short) ->
  ~~ has (is_true_in a) short -> spelled [::] s D <= bound %% 4 ^ D.
Proof.
elim: D short => //= d IH short; rewrite lowest_digits sat_cat.
move: (digit _ _ _) (bound %/ _ %% 4) => x limit /andP[none /IH{IH}rest] not_short.
have [lt|gt|same] := ltngtP (highest a x) limit.
- by have := spelled_small [::] s d; move: (4 ^ d) (bound %% _); nia.
- have := highest_on a x; rewrite (on_nth _ (Is (Output c [::] 0))).
  move: none; rewrite /satisfies all_map => /(all_nthP (Is (Output c [::] 0))).
  move/(_ ((highest a x).-1 - limit)); rewrite size_drop nth_drop subnKC /= ?true_negated; lia.
by rewrite same leq_add2l rest // has_cat -same misses_highest orbF.
Qed.

End Radix.
