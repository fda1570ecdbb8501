(* The heap finds a cost that is at most that of any set of a fitting size. *)
From mathcomp Require Import path.
From HRLQ Require Export Sums CheapestSet.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

(* Some cost is found, and it is no more than this one. *)
Definition at_most_cost (found : option Z) cost := exists2 z, found = Some z & z <= cost.

Fixpoint contents t := if t is Heap top l r then top :: contents l ++ contents r else [::].
Fixpoint ordered t :=
  if t is Heap top l r then [&& top_or top l <=? top, top_or top r <=? top, ordered l & ordered r]
  else true.

Lemma below_top t z : ordered t -> top_or z t <= z -> all (Z.geb z) (contents t).
Proof.
elim: t => //= top l IHl r IHr /and4P[one other /IHl{}IHl /IHr{}IHr] le.
by rewrite all_cat IHl ?IHr; [|case: (r) other|case: (l) one] => /=; clear -le; lia.
Qed.

Lemma insert_contents x t : perm_eq (contents (heap_insert x t)) (x :: contents t).
Proof.
elim: t x => [|top l _ r IH] x //=; move: (IH (Z.min x top)).
have [[-> ->]|[-> ->]] :
  Z.max x top = x /\ Z.min x top = top \/ Z.max x top = top /\ Z.min x top = x.
- lia.
- by_counting.
- by_counting.
Qed.

Lemma insert_ordered x t : ordered t -> ordered (heap_insert x t).
Proof.
elim: t x => [|top l _ r IH] x /=; first lia.
case/and4P=> + + -> /IH->; clear.
by case: l; case: r => /= *; lia.
Qed.

Lemma replace_contents x t : perm_eq (top_or x t :: contents (replace_top x t)) (x :: contents t).
Proof.
elim: t => [|top l IHl r IHr] //=.
by case: ifP => _; [|case: ifP => _]; move: IHl IHr; by_counting.
Qed.

Lemma replace_ordered x t : ordered t ->
  ordered (replace_top x t) /\ forall z, top_or z (replace_top x t) <= Z.max x (top_or z t).
Proof.
elim: t => [|top l IHl r IHr] /=; first by split=> //; lia.
case/and4P=> + + /[dup] ol /IHl[ol' topl] /[dup] or /IHr[or' topr].
move: (topl (top_or x l)) (topr (top_or x r)).
case: ifP; [|case: ifP]; rewrite /= ?ol ?or ?ol' ?or';
  move: (replace_top x l) (replace_top x r) => l' r'; clear;
  by case: l; case: r => /= *; split=> *; lia.
Qed.

Section Limits.
Variables least limit : nat.

(* Some [least] to [limit - 1] of the costs come to at most [total]. *)
Definition affords (costs : seq Z) total := exists taken left,
  [/\ perm_eq costs (taken ++ left), (least <= size taken < limit)%N & sum taken id <= total].

Definition lean (heap : seq Z) :=
  (size heap < limit)%N && ((least < size heap)%N ==> (count (Z.ltb 0) heap == 0%N)).

Definition is_kept_up s := let costs := contents (selected_costs s) in
  [/\ ordered (selected_costs s), how_many s = size costs & total_cost s = sum costs id].

(* What [offer] does to the contents. *)
Definition offered heap cost after := exists top rest,
  [/\ perm_eq (cost :: heap) (top :: rest), all (Z.geb top) rest &
      perm_eq after (if (limit <= (size rest).+1)%N || (least <= size rest)%N && (0 <? top)
                     then rest else top :: rest)].

Lemma offerP s cost : is_kept_up s -> let after := offer least limit s cost in
  is_kept_up after /\ offered (contents (selected_costs s)) cost (contents (selected_costs after)).
Proof.
case: s => t n total [/= tidy -> ->]; set top := top_or cost t.
have swap := replace_contents cost t; have more := insert_contents cost t; rewrite -/top in swap.
have under z : top <= z -> all (Z.geb z) (contents t).
  by move=> le; apply: below_top tidy _; move: le; rewrite /top; case: (t) => /=; lia.
have [sized] := perm_size swap; have /= summed := sum_perm id swap.
pose rest := if cost <? top then contents (replace_top cost t) else contents t.
have [same below count] : [/\ perm_eq (cost :: contents t) (Z.max cost top :: rest),
    all (Z.geb (Z.max cost top)) rest & size rest = size (contents t)].
  rewrite /rest; case: Z.ltb_spec => cmp; last by rewrite Z.max_l ?under.
  rewrite Z.max_r 1?perm_sym; last lia.
  by split=> //; move: (perm_all (Z.geb top) swap); rewrite /= under; clear -cmp; lia.
split; last first.
  exists (Z.max cost top), rest; split=> //; rewrite count.
  by case: ifP => _; [rewrite /rest; case: ifP | apply: perm_trans more same].
case: ifP => _; last first.
  by split; rewrite /= ?insert_ordered ?(perm_size more) ?(sum_perm _ more) //=; arith.
by case: ifP => _ //; split=> //=; [case: (replace_ordered cost tidy) | clear -summed; arith].
Qed.

Lemma offer_lean heap cost after : offered heap cost after -> lean heap -> lean after.
Proof.
case=> top [rest [same below result]].
have : top <= 0 -> count (Z.ltb 0) rest = 0%N.
  by move=> low; apply/eqP; rewrite eqn0Ngt -has_count; apply/hasPn=> z /(allP below); arith.
move: (perm_size same) (permP same (Z.ltb 0)); rewrite /lean (perm_size result) (permP result).
by clear; case: ifP => /=; arith.
Qed.

Lemma offer_affords heap cost after later total : offered heap cost after ->
  affords (heap ++ cost :: later) total -> affords (after ++ later) total.
Proof.
case=> top [rest [same below result]] [taken [left [split sized cheap]]].
case: ifP result => [popped|_] result; last first.
  by exists taken, left; split=> //; move: split same result; by_counting.
have {same}split : perm_eq (top :: rest ++ later) (taken ++ left) by move: split same; by_counting.
move: (mem_head top (rest ++ later)); rewrite (perm_mem split) mem_cat.
case/orP=> /take_out[others out]; last first.
  by exists taken, others; split=> //; move: split out result; by_counting.
move: sized cheap; rewrite (perm_size out) (sum_perm _ out) /= => sized cheap.
have [/hasP[spare /take_out[more swap] cheaper]|none] := boolP (has (Z.geb top) left).
  by exists (spare :: others), more; split=> //=;
    [move: split out swap result; by_counting | arith].
have : (size rest <= size others)%N.
  move: below none (permP split (Z.geb top)) (permP out (Z.geb top)) (count_size (Z.geb top)
    others).
  by rewrite all_count has_count /= !count_cat; clear; arith.
by exists others, left; split; [move: split out result; by_counting | arith | arith].
Qed.

Lemma selection_cheapest costs total : affords costs total ->
  at_most_cost (selection_cost least limit (foldl (offer least limit) (Selection NoHeap 0 0) costs))
               total.
Proof.
set s := Selection _ _ _ => can; have : is_kept_up s by [].
have : lean (contents (selected_costs s)).
  by case: can => taken [left [_ + _]]; rewrite /lean /=; arith.
have {can} : affords (contents (selected_costs s) ++ costs) total by [].
elim: costs s => [|cost later IH] s; last first.
  move=> can slim /(offerP cost)[kept step].
  exact: IH (offer_affords step can) (offer_lean step slim) kept.
rewrite cats0 /lean /selection_cost /= => -[taken [left [split sized cheap]]] + [_ -> ->].
rewrite (perm_size split) (permP split) (sum_perm _ split) size_cat count_cat sum_cat => slim.
rewrite ifT; last by arith.
eexists; first by []; suff : sum left id <= 0 by arith.
have : count (Z.ltb 0) left = 0%N by move: (count_size (Z.ltb 0) left); arith.
by elim: (left) => //= z zs; clear; arith.
Qed.

End Limits.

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

Lemma split_chosen T (chosen : pred T) (f : T -> Z) s :
  perm_eq (map f s) (map f (filter chosen s) ++ map f (filter (predC chosen) s)).
Proof.
by elim: s => //= x s IH; case: (chosen x) => /=; move: IH; by_counting.
Qed.

Section Method.
Variables (least limit : nat) (chosen : pred party) (above : seq party).
Let way := by_heap least limit.
Let state := foldl (offer_party way) (nobody way) above.
Let paid := sum (filter chosen above) party_cost.

Lemma heap_state : state = foldl (offer least limit) (nobody way) (map party_cost above).
Proof. by rewrite /state; elim: (above) (nobody way) => //=. Qed.

Lemma heap_among : (least <= count chosen above < limit)%N ->
  at_most_cost (among_offered way state) paid.
Proof.
move=> sized; rewrite heap_state; apply: selection_cheapest; do 2!eexists.
split; [exact: (split_chosen chosen) | by rewrite size_map size_filter | rewrite sum_map].
exact: Z.le_refl.
Qed.

Lemma heap_with_tie tie : has chosen tie ->
  (least < count chosen above + count chosen tie <= limit)%N ->
  at_most_cost (with_tie way state tie)
               (paid + sum (filter chosen tie) (fun x => party_cost x + party_toll x)).
Proof.
rewrite has_count -!size_filter; set own := fun x => _ + _ => some sized.
have /split_worst[|worst [tied [taken [left [sorted split count cheaper]]]]] :=
  split_chosen chosen own tie; first by rewrite size_map.
rewrite heap_state /= sorted -foldl_cat; rewrite size_map sum_map in count cheaper.
have [|found -> cheap] := @selection_cheapest least limit (map party_cost above ++ tied)
  (paid + sum taken id); last first.
  by eexists; first by []; move: cheap cheaper; rewrite /own; clear; arith.
exists (map party_cost (filter chosen above) ++ taken).
exists (map party_cost (filter (predC chosen) above) ++ left); split.
- by move: (split_chosen chosen party_cost above) split; by_counting.
- by move: sized count; rewrite size_cat size_map; clear; arith.
- by rewrite sum_cat sum_map; apply: Z.le_refl.
Qed.

End Method.
