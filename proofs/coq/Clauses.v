(* Formulas in conjunctive normal form, over any type of variables, and how to number those. *)
From HRLQ Require Export Definitions.
Set Implicit Arguments.
Unset Strict Implicit.

Inductive literal (V : Type) := Is of V | Not of V.
Notation clause V := (seq (literal V)).
Notation formula V := (seq (clause V)).

Notation "'for' x <- s , e" := (flatten [seq e | x <- s])
  (at level 200, x name, s at level 100, right associativity).

Definition provided T (condition : bool) (items : seq T) := if condition then items else [::].

Section Literals.
Variables (V W : Type).

Definition variable_of (l : literal V) := match l with Is v | Not v => v end.
Definition negated (l : literal V) := match l with Is v => Not v | Not v => Is v end.
Definition renamed (f : V -> W) l := match l with Is v => Is (f v) | Not v => Not (f v) end.

Definition is_true_in (model : V -> bool) l :=
  match l with Is v => model v | Not v => ~~ model v end.
Definition satisfies model (clauses : formula V) := all (has (is_true_in model)) clauses.
Definition satisfiable clauses := exists model, satisfies model clauses.

End Literals.

(* Each item once, where it first occurs. *)
Definition first_uses (T : eqType) (items : seq T) := rev (undup (rev items)).

(* The variables become 1, 2, ... as they first occur in [order]. *)
Definition numbered (V : eqType) (order : seq V) (clauses : formula V) : formula nat :=
  let distinct := first_uses order in map (map (renamed (fun v => (index v distinct).+1))) clauses.
