(* A map that can grow: a digital search tree, which branches on the bits of a key's hash. *)
From HRLQ Require Export Constraints.
Set Implicit Arguments.
Unset Strict Implicit.

Inductive hash_tree (K T : Type) := Empty | Entry of K & T & hash_tree K T & hash_tree K T.
Arguments Empty {K T}.

Section HashTree.
Variables (K : eqType) (T : Type).

Fixpoint fetch (t : hash_tree K T) key (hash : nat) :=
  if t is Entry k value evens odds then
    if k == key then Some value else
    let rest := Nat.div2 hash in fetch (if eqn (rest + rest) hash then evens else odds) key rest
  else None.

Fixpoint store (t : hash_tree K T) key (hash : nat) new :=
  if t is Entry k value evens odds then
    if k == key then Entry k new evens odds else
    let rest := Nat.div2 hash in
    if eqn (rest + rest) hash then Entry k value (store evens key rest new) odds
    else Entry k value evens (store odds key rest new)
  else Entry key new Empty Empty.

End HashTree.
