(* A map from numbers that can grow: a digital search tree, which branches on a key's bits. *)
From HRLQ Require Export Constraints.
Set Implicit Arguments.
Unset Strict Implicit.

Inductive nat_map (T : Type) := Empty | Entry of nat & T & nat_map T & nat_map T.
Arguments Empty {T}.

(* [bits] is the key without the low bits that led here. *)
Fixpoint fetch_below T (t : nat_map T) key bits :=
  if t is Entry k value evens odds then
    if eqn k key then Some value else
    let rest := Nat.div2 bits in
    fetch_below (if eqn (rest + rest) bits then evens else odds) key rest
  else None.

Fixpoint store_below T (t : nat_map T) key bits new :=
  if t is Entry k value evens odds then
    if eqn k key then Entry k new evens odds else
    let rest := Nat.div2 bits in
    if eqn (rest + rest) bits then Entry k value (store_below evens key rest new) odds
    else Entry k value evens (store_below odds key rest new)
  else Entry key new Empty Empty.

Definition fetch T (t : nat_map T) key := fetch_below t key key.
Definition store T (t : nat_map T) key new := store_below t key key new.
