(* What the Python adds to the paper's question: pins, bans, group quotas, the three rules, and
   stages that minimise one measure within caps on others. Only the bounds use this file. *)
From Coq Require Export ZArith.
From mathcomp Require Export ssrnat.
From HRLQ Require Export Definitions.
Set Implicit Arguments.
Unset Strict Implicit.

Definition sum T (items : seq T) (term : T -> Z) : Z :=
  foldr (fun item total => term item + total)%Z 0%Z items.

Record group (H : Type) := Group { grouped : seq H; group_lower : nat; group_upper : nat }.

Record type_quota (R : Type) :=
  TypeQuota { typed : seq R; type_lower : nat; type_upper : option nat }.

Record constraints (R H : Type) := Constraints {
  pinned : R -> option H;
  forbidden : seq (R * H);
  must_place : seq R;
  groups : seq (group H);
  teams : seq (seq R);
  type_quotas : H -> seq (type_quota R);
  exclusive : seq (seq (R * H))
}.

Definition unconstrained R H : constraints R H :=
  Constraints (fun _ => None) [::] [::] [::] [::] (fun _ => [::]) [::].

(* model/measures.py: the objective's count, or a cost for each resident and place. *)
Inductive measure (R H : Type) := Envy | Cost (base : Z) (cost : R -> option H -> Z).
Arguments Envy {R H}.

(* model/goal.py *)
Record goal (R H : Type) := Stage {
  counted : objective;
  minimised : measure R H;
  caps : seq (measure R H * Z)
}.

Definition counts_residents o := if o is (EnvyResidents | BlockingResidents) then true else false.
Definition counts_free_seats o := if o is (BlockingPairs | BlockingResidents) then true else false.

Section Constrained.
Variables (R H : eqType) (I : instance R H) (C : constraints R H).

Definition allows r h := (odflt h (pinned C r) == h) && ((r, h) \notin forbidden C).
Definition required r := pinned C r || (r \in must_place C).
Definition groups_of h := [seq g <- groups C | h \in grouped g].

(* r itself, and the others of its team. *)
Definition teammates r :=
  [seq s <- residents I | (s == r) || has (fun team => (r \in team) && (s \in team)) (teams C)].

Definition meets_quota (chosen : seq R) (q : type_quota R) :=
  let n := count (fun r => r \in typed q) chosen in type_lower q <= n <= odflt n (type_upper q).

(* s at g is an excuse for the pair of r and h. *)
Definition excuses r h s g :=
  (s != r) && has (fun pairs => ((r, h) \in pairs) && ((s, g) \in pairs)) (exclusive C).

Variable M : matching R H.

Definition in_group (g : group H) r := if M r is Some h then h \in grouped g else false.
Definition group_load g := count (in_group g) (residents I).

Definition holds_one (test : R -> H -> bool) r := if M r is Some h then test r h else false.
Definition matched test := count (holds_one test) (residents I).
Definition is_excused r h := has (holds_one (excuses r h)) (residents I).

Definition obeys_rules :=
  [&& all (fun r => all (fun s => M s == M r) (teammates r)) (residents I),
      all (fun h => closed I M h || all (meets_quota (members I M h)) (type_quotas C h))
          (hospitals I) &
      all (fun pairs => matched (fun r h => (r, h) \in pairs) <= 1) (exclusive C)].

(* [feasible], and the constraints too. *)
Definition admissible :=
  [&& feasible I M,
      all (fun r => if M r is Some h then allows r h else ~~ required r) (residents I),
      all (fun g => group_lower g <= group_load g <= group_upper g) (groups C) &
      obeys_rules].

(* A free seat blocks only if the move takes no group above its upper quota. *)
Definition groups_have_room r h :=
  all (fun g => (group_load g < group_upper g) || in_group g r) (groups_of h).

Definition counts_against o r h :=
  prefers I M r h && ~~ is_excused r h &&
  (outranks I M r h || [&& counts_free_seats o, has_free_seat I M h & groups_have_room r h]).

(* With no groups and no exclusive sets this is [value]. *)
Definition objective_count o :=
  if counts_residents o then size (residents_where I (counts_against o))
  else size (pairs_where I (counts_against o)).

Definition measured o (m : measure R H) : Z :=
  if m is Cost base cost then sum (residents I) (fun r => base + cost r (M r))%Z
  else Z.of_nat (objective_count o).

Definition meets (G : goal R H) :=
  admissible && all (fun cap => measured (counted G) cap.1 <=? cap.2)%Z (caps G).

End Constrained.
