(* Bounds on how many of some literals are true, as clauses: the `hybrid` counters of
   encodings/cardinality.md and hrlq_sat/encodings/cardinality.py. *)
From mathcomp Require Import ssreflect ssrfun div prime.
From HRLQ Require Export Clauses.
Set Implicit Arguments.
Unset Strict Implicit.

Inductive direction := AtMost | AtLeast.

(* A counter is a binary tree over its literals. A node's address is the way to it from the root,
   last turn first, where true is left. *)
Definition address := seq bool.

(* X is the type of the variables that are counted, and K that of the counters' names. *)
Inductive variable (X K : Type) :=
| Named of X
| Output of K & address & nat                   (* at least so many literals below are true *)
| Digit of K & direction & address & nat & nat  (* digit d of their count is at least v *)
| Carry of K & direction & address & nat.       (* adding the two halves carries into digit d *)
Arguments Named {X K}.
Arguments Output {X K}.
Arguments Digit {X K}.
Arguments Carry {X K}.

Definition half_of T (is_left : bool) (s : seq T) :=
  if is_left then take (size s)./2 s else drop (size s)./2 s.

(* Each node but the leaves, after its left and right subtrees. The depth is never the limit. *)
Fixpoint inner_nodes T depth (p : address) (s : seq T) :=
  if depth is d.+1 then
    if size s <= 1 then [::] else
    inner_nodes d (true :: p) (half_of true s) ++
    inner_nodes d (false :: p) (half_of false s) ++ [:: (p, s)]
  else [::].

Definition each_node T U (write : address -> seq T -> seq U) s :=
  for node <- inner_nodes (size s) [::] s, write node.1 node.2.

(* A number in unary is a list x of literals x(1), x(2), ... Outside it, x(t) is left out. *)
Definition reaches V (x : seq (literal V)) t : clause V :=
  if t is i.+1 then take 1 (drop i x) else [::].
Definition misses V (x : seq (literal V)) t := map (@negated V) (reaches x t).

(* The pairs i + j = t with i <= m and j <= n. *)
Definition splits t m n := [seq (i, t - i) | i <- iota 0 t.+1 & (i <= m) && (t - i <= n)].

(* A bound b on n literals says that at most [slack] of the [limited] literals are true. *)
Definition slack way n b := if way is AtMost then b else n - b.
Definition limited V way (s : seq (literal V)) := if way is AtMost then s else map (@negated V) s.

Inductive method := Always | Never | NoneTrue | NotAllTrue | Totalizer | Radix.

Definition largest_unary_size := 500 * 500.

Definition method_for way n b :=
  if (if way is AtMost then n <= b else b == 0) then Always
  else if n < b then Never
  else if slack way n b == 0 then NoneTrue
  else if slack way n b == n - 1 then NotAllTrue
  else if (b <= 32) && (n * b <= largest_unary_size) then Totalizer
  else Radix.

Section Counter.
Variables (X K : Type) (c : K).
Notation V := (variable X K).
Implicit Types (p : address) (s : seq (literal V)).

(** * The totalizer *)

Definition outputs p s :=
  if size s == 1 then s else [seq Is (Output c p t) | t <- iota 1 (size s)].

(* A node's clauses for its outputs after the first [written], up to [limit]. *)
Definition totalizer_node way written limit p s : formula V :=
  let o := outputs p s in
  let l := outputs (true :: p) (half_of true s) in
  let r := outputs (false :: p) (half_of false s) in
  for t <- iota written.+1 (minn limit (size s) - written),
    if way is AtMost
    then [seq misses l ij.1 ++ misses r ij.2 ++ reaches o t | ij <- splits t (size l) (size r)]
    else [seq misses o t ++ reaches l ij.1.+1 ++ reaches r ij.2.+1
         | ij <- splits t.-1 (size l) (size r)].

(** * The radix counter, in base 4 *)

Section Radix.
Variable way : direction.

Definition digit_count n := (trunc_log 4 n).+1.

Definition digit p s d :=
  if size s == 1 then provided (d == 0) s
  else [seq Is (Digit c way p d v) | v <- iota 1 (minn 3 (size s %/ 4 ^ d))].

Definition carry p s d : clause V :=
  provided ((0 < d) && (4 ^ d <= size s)) [:: Is (Carry c way p d)].

(* x + y + z is at most sum + 4 * out. *)
Definition adder (x y z sum out : seq (literal V)) : formula V :=
  for i <- iota 0 (size x).+1, for j <- iota 0 (size y).+1, for k <- iota 0 (size z).+1,
    let unmet := misses x i ++ misses y j ++ misses z k in
    let t := i + j + k in
    provided (0 < t) [:: unmet ++ reaches sum t ++ out] ++
    provided ((4 < t) && (0 < size out)) [:: unmet ++ reaches sum (t - 4)].

Definition radix_node p s :=
  for d <- iota 0 (digit_count (size s)),
    adder (digit (true :: p) (half_of true s) d) (digit (false :: p) (half_of false s) d)
          (carry p s d) (digit p s d) (carry p s d.+1).

(* None of the root's lowest digits exceeds the bound's, unless a higher one falls short. *)
Fixpoint not_above s bound digits (falls_short : clause V) : formula V :=
  if digits is d.+1 then
    let x := digit [::] s d in
    let limit := bound %/ 4 ^ d %% 4 in
    [seq negated excess :: falls_short | excess <- drop limit x] ++
    not_above s bound d (falls_short ++ misses x limit)
  else [::].

End Radix.

(** * Bounds *)

(* The tree's clauses, but for those that an [earlier] bound in this direction has written. *)
Definition tree_clauses way s (earlier : option nat) b :=
  let limit b := if way is AtMost then b.+1 else b in
  let before := if earlier is Some e then (method_for way (size s) e, limit e) else (Always, 0) in
  match method_for way (size s) b, before with
  | Totalizer, (Totalizer, written) => each_node (totalizer_node way written (limit b)) s
  | Totalizer, _ => each_node (totalizer_node way 0 (limit b)) s
  | Radix, (Radix, _) => [::]
  | Radix, _ => each_node (radix_node way) (limited way s)
  | _, _ => [::]
  end.

Definition root_clauses way s b : formula V :=
  let n := size s in
  match method_for way n b with
  | Always => [::]
  | Never => [:: [::]]
  | NoneTrue => [seq [:: negated l] | l <- limited way s]
  | NotAllTrue => [:: map (@negated V) (limited way s)]
  | Totalizer =>
      [:: if way is AtMost then misses (outputs [::] s) b.+1 else reaches (outputs [::] s) b]
  | Radix => not_above way (limited way s) (slack way n b) (digit_count n) [::]
  end.

(* At most, or at least, b of the [inputs] are true, [unless] one of some other literals is. *)
Definition bound way (inputs : seq (literal X)) earlier b (unless : clause X) : formula V :=
  let s := map (renamed Named) inputs in
  tree_clauses way s earlier b ++
  [seq root ++ map (renamed Named) unless | root <- root_clauses way s b].

End Counter.

(* Variables are numbered as they are first used, but a carry after the whole digit below it. *)
Definition used_by X K (l : literal (variable X K)) :=
  if variable_of l is Carry c way p d
  then [seq Digit c way p d.-1 i | i <- [:: 1; 2; 3]] ++ [:: variable_of l]
  else [:: variable_of l].
