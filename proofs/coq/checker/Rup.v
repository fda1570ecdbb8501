(* Refutations by reverse unit propagation (RUP), with hints, as in the LRAT format. *)
From HRLQ Require Export Clauses NatMap.
Set Implicit Arguments.
Unset Strict Implicit.

(* Clauses have numbers, the formula's from 0. Suppose that every literal of [derived] is false.
   Then each hinted clause in turn has one literal left, which must be true, until one has none. *)
Record rup_step := RupStep { step_number : nat; derived : clause nat; hints : seq nat }.

Definition is_positive (l : literal nat) := if l is Is _ then true else false.
Definition same_literal (l m : literal nat) :=
  match l, m with Is u, Is v | Not u, Not v => eqn u v | _, _ => false end.

Definition suppose (values : nat_map bool) l :=
  store values (variable_of l) (is_positive l).

Definition may_be_true (values : nat_map bool) l :=
  if fetch values (variable_of l) is Some b then eqb b (is_positive l) else true.

Fixpoint finds_conflict (known : nat_map (clause nat)) values hinted :=
  if hinted is number :: later then
    if fetch known number is Some c then
      if filter (may_be_true values) c is l :: others
      then all (same_literal l) others && finds_conflict known (suppose values l) later
      else true
    else false
  else false.

Fixpoint derives_empty known (steps : seq rup_step) :=
  if steps is RupStep number c hinted :: later then
    finds_conflict known (foldl suppose Empty (map (@negated nat) c)) hinted &&
    if c is [::] then true else derives_empty (store known number c) later
  else false.

Fixpoint store_clauses known number (clauses : formula nat) :=
  if clauses is c :: later then store_clauses (store known number c) number.+1 later
  else known.

Definition check_rup clauses steps := derives_empty (store_clauses Empty 0 clauses) steps.
