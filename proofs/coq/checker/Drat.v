(* The CNF, numbered quickly, and its refutation. support/DratSound.v proves that it is [cnf]. *)
From HRLQ Require Export Cnf Rup.
Set Implicit Arguments.
Unset Strict Implicit.

Section Numbering.
Variables (V : eqType) (hash : V -> nat).

(* Under each hash, the variables that have it, with their numbers. *)
Definition bucket (table : nat_map (seq (V * nat))) v := odflt [::] (fetch table (hash v)).

Fixpoint number_in (entries : seq (V * nat)) v :=
  if entries is (u, n) :: others then if u == v then Some n else number_in others v else None.

(* The state is the last number that was given, and the table. *)
Definition give_number state v :=
  let: (given, table) := state in
  let entries := bucket table v in
  if number_in entries v is Some _ then state
  else (given.+1, store table (hash v) ((v, given.+1) :: entries)).

Definition quickly_numbered order (clauses : formula V) :=
  let (given, table) := foldl give_number (0, Empty) order in
  map (map (renamed (fun v => odflt given.+1 (number_in (bucket table v) v)))) clauses.

End Numbering.

(* Any hash is correct. A poor one is slow. *)
Definition multiplier := 101.
Definition mix (parts : seq nat) := foldl (fun hash part => hash * multiplier + part) 0 parts.

Definition hash_counter c :=
  match c with
  | Load i | GroupLoad i | SetLoad i | Total i => i
  | TypeLoad h q => mix [:: h; q]
  end.

Definition hash_address (p : address) := foldr (fun (left : bool) hash => left + hash + hash) 1 p.

Definition hash_variable (v : cnf_variable) :=
  match v with
  | Named (At r h) => mix [:: r; h; 0]
  | Named (PlacedBy r n) => mix [:: r; n; 1]
  | Named (Reaches h j) => mix [:: j; h; 2]
  | Named (Complains r h) => mix [:: r; odflt 0 h; 3]
  | Named (Fits r g) => mix [:: r; g; 4]
  | Named (Open i | Vacant i | Roomy i) => i
  | Output c p t => mix [:: hash_address p; hash_counter c; t]
  | Digit c _ p d v => mix [:: hash_address p; hash_counter c; d; v]
  | Carry c _ p d => mix [:: hash_address p; hash_counter c; d; 0]
  end.

Definition quick_cnf I C (G : goal nat nat) k :=
  let clauses := all_clauses I C (counted G) (bounds_of G k) in
  quickly_numbered hash_variable (variable_order I C (counted G) clauses) clauses.

(* Untrusted code is shown the clauses, and answers with steps. *)
Definition refutation := formula nat -> seq rup_step.

Definition refutes I C G k (proof : refutation) :=
  let clauses := quick_cnf I C G k in check_rup clauses (proof clauses).
