(* A hospital's cheapest set of residents, found while going down its list: with a heap if only the
   size of the set matters, and with tables of costs if the hospital is kept whole. *)
From mathcomp Require Import path.
From HRLQ Require Export Prices.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

(* Residents who come or stay away together. The [leader] is the worst of them. They pay
   [party_toll] as well if the set has nobody of a worse level. [party_share] numbers their type. *)
Record party :=
  Party { leader : nat; party_share : nat; party_size : Z; party_cost : Z; party_toll : Z }.

(* A way to find the least cost of a set. [with_tie] takes at least one party of a further tie. *)
Record method (State : Type) := Method {
  nobody : State;
  offer_party : State -> party -> State;
  among_offered : State -> option Z;
  with_tie : State -> seq party -> option Z
}.

Definition smallest (costs : seq Z) := foldr Z.min (head 0 costs) costs.

(** * Parties of one *)

(* A Braun tree with the dearest on top. *)
Inductive heap := NoHeap | Heap (top : Z) (one other : heap).

Definition top_or default t := if t is Heap top _ _ then top else default.

Fixpoint heap_insert x t :=
  if t is Heap top l r then Heap (Z.max x top) (heap_insert (Z.min x top) r) l else Heap x t t.

Fixpoint replace_top x t :=
  if t is Heap _ l r then
    let: (a, b) := (top_or x l, top_or x r) in
    if Z.max a b <=? x then Heap x l r
    else if b <=? a then Heap a (replace_top x l) r else Heap b l (replace_top x r)
  else t.

Record selection := Selection { selected_costs : heap; how_many : nat; total_cost : Z }.

Section FewestToLimit.
(* The set has at least [least] members, and fewer than [limit]. *)
Variables least limit : nat.

(* Take the cost, and then drop the dearest if there are too many, or it is better left out. *)
Definition offer (s : selection) cost :=
  let: Selection t n total := s in
  let top := top_or cost t in
  if (limit <= n.+1)%N || (least <= n)%N && (0 <? Z.max cost top) then
    if cost <? top then Selection (replace_top cost t) n (total - top + cost) else s
  else Selection (heap_insert cost t) n.+1 (total + cost).

Definition selection_cost s :=
  if (least <= how_many s < limit)%N then Some (total_cost s) else None.

(* The one that [with_tie] must take is the tie's cheapest, and is not counted in the limits. *)
Definition by_heap := @Method _
  (Selection NoHeap 0 0)
  (fun s x => offer s (party_cost x))
  selection_cost
  (fun s tie => if sort Z.leb [seq party_cost x + party_toll x | x <- tie] is first :: others
                then omap (Z.add first) (selection_cost (foldl offer s others)) else None).

End FewestToLimit.

(** * Any parties, with limits on each share *)

(* The least cost of each number of residents that some set has, by increasing number. *)
Definition cost_table := seq (Z * Z).

Fixpoint either (t : cost_table) : cost_table -> cost_table :=
  if t is x :: t' then
    fix with_t u :=
      if u is y :: u' then
        match x.1 ?= y.1 with
        | Lt => x :: either t' u
        | Eq => (x.1, Z.min x.2 y.2) :: either t' u'
        | Gt => y :: with_t u'
        end
      else t
  else id.

Record share := Share { share_number : nat; share_lower : Z; share_upper : Z }.

Section Tables.
Variables (shares : seq share) (least most : Z).

Definition plus_party limit n cost (t : cost_table) :=
  [seq (x.1 + n, x.2 + cost) | x <- t & x.1 + n <=? limit].

(* One set from each table. *)
Definition unions (t u : cost_table) := foldr (fun y => either (plus_party most y.1 y.2 t)) [::] u.

Definition at_least n (t : cost_table) := [seq x <- t | n <=? x.1].

Definition offer_to (s : share) (t : cost_table) (x : party) :=
  if party_share x != share_number s then t
  else either t (plus_party (Z.min most (share_upper s)) (party_size x) (party_cost x) t).

(* Here and below, the first table has every set, and the second those with a party of the tie. *)
Definition offer_tied (s : share) (t : cost_table * cost_table) (x : party) :=
  if party_share x != share_number s then t else
  let cost := party_cost x + party_toll x in
  let more := plus_party (Z.min most (share_upper s)) (party_size x) cost t.1 in
  (either t.1 more, either t.2 more).

Fixpoint all_shares (tables : seq (share * cost_table)) tie :=
  if tables is (s, t) :: others then
    let own := foldl (offer_tied s) (t, [::]) tie in
    let: (every, tied) := (at_least (share_lower s) own.1, at_least (share_lower s) own.2) in
    let rest := all_shares others tie in
    (unions every rest.1, either (unions tied rest.1) (unions every rest.2))
  else ([:: (0, 0)], [::]).

Definition table_cost t :=
  if map snd (at_least least t) is (_ :: _) as costs then Some (smallest costs) else None.

Definition by_tables := @Method _
  [seq (s, [:: (0, 0)]) | s <- shares]
  (fun tables x => [seq (t.1, offer_to t.1 t.2 x) | t <- tables])
  (fun tables => table_cost (all_shares tables [::]).1)
  (fun tables tie => table_cost (all_shares tables tie).2).

End Tables.

(** * Down a list *)

Section DownTheList.
Variables (State Tie : Type) (way : method State).
Variables (parties : Tie -> seq party) (tie_toll : Tie -> Z).

(* Adds to [found] each cutoff from [first] to [last] that some set has, with its least cost.
   The next tie has the cutoff k, and [paid] is the tolls of those before it. *)
Fixpoint down_the_list (first last k : nat) paid state ties (found : seq (nat * Z)) :=
  if ties is tie :: later then
    if (last < k)%N then found else
    let tied := parties tie in
    let cost := if (first <= k)%N then with_tie way state tied else None in
    down_the_list first last k.+1 (paid + tie_toll tie) (foldl (offer_party way) state tied) later
                  (if cost is Some z then (k, paid + z) :: found else found)
  else found.

(* The least cost of a set that reaches everyone. *)
Definition past_the_list paid ties :=
  let state := foldl (fun s tie => foldl (offer_party way) s (parties tie)) (nobody way) ties in
  omap (Z.add (paid + sum ties tie_toll)) (among_offered way state).

End DownTheList.
