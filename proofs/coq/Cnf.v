(* Version 1 of the certified CNF: encodings/cnf.md and hrlq_sat/encodings/cnf.py, family by family.
   Residents and hospitals are numbers. A group, a quota by type, an exclusive set or a bound is
   known by its position in its list. *)
From mathcomp Require Import path.
From HRLQ Require Export Constraints Counters.
Set Implicit Arguments.
Unset Strict Implicit.

Inductive fact :=
| At (r h : nat)
| PlacedBy (r n : nat)                  (* r is at one of the first n hospitals of its list *)
| Reaches (h level : nat)
| Open (h : nat)
| Vacant (h : nat)
| Complains (r : nat) (h : option nat)  (* None when residents are counted *)
| Roomy (g : nat)
| Fits (r g : nat).

Inductive counter :=
| Load (h : nat) | GroupLoad (g : nat) | TypeLoad (h q : nat) | SetLoad (i : nat) | Total (i : nat).

Notation cnf_variable := (variable fact counter).

Definition cnf_variable_eq (u v : cnf_variable) : {u = v} + {u <> v}.
Proof. do ![exact: Nat.eq_dec | decide equality]. Defined.
Canonical cnf_variable_eqType := EqType cnf_variable (comparableMixin cnf_variable_eq).

Definition positions T (s : seq T) := iota 0 (size s).
Definition plain (clauses : formula fact) : formula cnf_variable :=
  map (map (renamed Named)) clauses.

Section Cnf.
Variables (I : instance nat nat) (C : constraints nat nat) (o : objective).

(* Each is a measure and the most that it may be. *)
Variable bounds : seq (measure nat nat * Z).

(** * The parts of the instance *)

Definition is_pair (p : nat * nat) := (p.1 \in residents I) && acceptable I p.1 p.2.
Definition group_at g := nth (Group [::] 0 0) (groups C) g.
Definition groups_with h := mask [seq h \in grouped g | g <- groups C] (positions (groups C)).
Definition groups_listed_by r := first_uses (for h <- listed_by I r, groups_with h).
Definition quota_at h q := nth (TypeQuota [::] 0 None) (type_quotas C h) q.

Definition pair_order (p q : nat * nat) := (p.1 < q.1) || (p.1 == q.1) && (p.2 <= q.2).
Definition excuses_of r h :=
  let shared := flatten [seq set <- exclusive C | (r, h) \in set] in
  sort pair_order (undup [seq p <- shared | (p.1 != r) && is_pair p]).

(* The level below r's on the list of h, and whether the list has it. *)
Definition worse r h := (level (priorities I h) r).+1.
Definition has_worse r h := worse r h < size (priorities I h).

(** * Literals *)

Definition placed r := PlacedBy r (size (listed_by I r)).
(* r is placed at the level of h, or a better one. *)
Definition content r h :=
  PlacedBy r (size (flatten (take (level (choices I r) h).+1 (choices I r)))).
Definition is_closed h := provided (may_close I h) [:: Not (Open h)].
Definition complains r h := Complains r (if counts_residents o then None else Some h).

(* The pairs that the objective can count, by hospital. *)
Definition suspects :=
  [seq p <- [seq (r, h) | h <- hospitals I, r <- ranked_by I h]
  | counts_free_seats o || has_worse p.1 p.2].

Definition all_complaints :=
  if counts_residents o then [seq Complains r None | r <- first_uses (unzip1 suspects)]
  else [seq Complains p.1 (Some p.2) | p <- suspects].

Section Cost.
Variables (cost : nat -> option nat -> Z) (r : nat).

Definition places := rcons (map Some (listed_by I r)) None.
Definition least_cost := foldr Z.min (cost r None) (map (cost r) places).
Definition place_literal place := if place is Some h then Is (At r h) else Not (placed r).

(* As many of these are true as r's place costs above its cheapest. *)
Definition cost_literals :=
  let least := least_cost in
  let extra place := Z.to_nat (cost r place - least) in
  let row := map extra places in
  if sorted leq row then
    for i <- positions (listed_by I r), nseq (nth 0 row i.+1 - nth 0 row i) (Not (PlacedBy r i.+1))
  else for t <- iota 0 (foldr maxn 0 row),
    if [seq place <- places | extra place <= t] is [:: only] then [:: negated (place_literal only)]
    else [seq place_literal place | place <- places & t < extra place].

End Cost.

(* A measure is its constant plus the number of its literals that are true. *)
Definition measure_literals (m : measure nat nat) :=
  if m is Cost _ cost then for r <- residents I, cost_literals cost r
  else map (@Is _) all_complaints.
Definition measure_constant (m : measure nat nat) :=
  if m is Cost base cost then sum (residents I) (fun r => base + least_cost cost r)%Z else 0%Z.

(** * Counters *)

Definition load_literals h := [seq Is (At r h) | r <- ranked_by I h].
Definition bound_at i := nth (Envy, 0%Z) bounds i.

Definition inputs c :=
  match c with
  | Load h => load_literals h
  | GroupLoad g =>
      let inside := grouped (group_at g) in
      for h <- [seq h <- hospitals I | h \in inside], load_literals h
  | TypeLoad h q => [seq Is (At r h) | r <- ranked_by I h & r \in typed (quota_at h q)]
  | SetLoad i => [seq Is (At p.1 p.2) | p <- undup (nth [::] (exclusive C) i) & is_pair p]
  | Total i => measure_literals (bound_at i).1
  end.

Definition at_most c b unless := bound c AtMost (inputs c) None b unless.
Definition at_least c b unless := bound c AtLeast (inputs c) None b unless.
(* After [at_least c earlier], whose tree it shares. *)
Definition at_least_after earlier c b unless := bound c AtLeast (inputs c) (Some earlier) b unless.

(** * Feasibility: families 1 to 4 *)

Definition one_place_at_most r :=
  let listed := listed_by I r in
  let at_nth i := At r (nth 0 listed i) in
  [seq [:: Not (at_nth i); Is (PlacedBy r i.+1)] | i <- positions listed] ++
  provided (0 < size listed) [:: [:: Not (PlacedBy r 1); Is (at_nth 0)]] ++
  for i <- iota 1 (size listed).-1,
    [:: [:: Not (PlacedBy r i); Is (PlacedBy r i.+1)];
        [:: Not (PlacedBy r i); Not (at_nth i)];
        [:: Not (PlacedBy r i.+1); Is (PlacedBy r i); Is (at_nth i)]].

Definition quotas_are_met h :=
  at_most (Load h) (upper I h) [::] ++
  at_least (Load h) (lower I h) (is_closed h) ++
  provided (may_close I h) (at_most (Load h) 0 [:: Is (Open h)]).

Definition constraints_are_obeyed :=
  [seq [:: Not (At p.1 p.2)] | p <- pairs I & ~~ allows C p.1 p.2] ++
  [seq provided (0 < size (listed_by I r)) [:: Is (placed r)] | r <- residents I & required C r].

Definition group_quotas_are_met g :=
  at_most (GroupLoad g) (group_upper (group_at g)) [::] ++
  at_least (GroupLoad g) (group_lower (group_at g)) [::].

(* Where r is, s is too. *)
Definition follows r s :=
  [seq Not (At r h) :: provided (acceptable I s h) [:: Is (At s h)] | h <- listed_by I r].

Definition team_stays_together (team : seq nat) :=
  let circle := undup [seq r <- team | r \in residents I] in
  for r <- circle, follows r (next circle r).

Definition type_quotas_are_met h q :=
  (if type_upper (quota_at h q) is Some most then at_most (TypeLoad h q) most [::] else [::]) ++
  at_least (TypeLoad h q) (type_lower (quota_at h q)) (is_closed h).

Definition feasibility :=
  plain (for r <- residents I, one_place_at_most r) ++
  (for h <- hospitals I, quotas_are_met h) ++
  plain constraints_are_obeyed ++
  (for g <- positions (groups C), group_quotas_are_met g) ++
  plain (for team <- teams C, team_stays_together team) ++
  (for h <- hospitals I, for q <- positions (type_quotas C h), type_quotas_are_met h q) ++
  (for i <- positions (exclusive C), at_most (SetLoad i) 1 [::]).

(** * Complaints: families 5 to 7 *)

Definition cutoffs_follow_residents h :=
  (for r <- ranked_by I h,
     let j := level (priorities I h) r in
     provided (0 < j) [:: [:: Not (At r h); Is (Reaches h j)]]) ++
  [seq [:: Not (Reaches h j.+1); Is (Reaches h j)] | j <- iota 1 (size (priorities I h) - 2)].

Definition free_seats_are_flagged h :=
  at_least_after (lower I h) (Load h) (upper I h) (Is (Vacant h) :: is_closed h).

Definition room_is_flagged g :=
  at_least_after (group_lower (group_at g)) (GroupLoad g) (group_upper (group_at g))
                 [:: Is (Roomy g)].

Definition fitting_is_flagged r g :=
  [:: Not (Roomy g); Is (Fits r g)] ::
  [seq [:: Not (At r h); Is (Fits r g)] | h <- listed_by I r & h \in grouped (group_at g)].

Definition room_in_groups_is_flagged :=
  (for g <- positions (groups C), room_is_flagged g) ++
  plain (for r <- residents I, for g <- groups_listed_by r, fitting_is_flagged r g).

Definition complaint_is_counted r h :=
  let outcome :=
    [:: Is (content r h), Is (complains r h) & [seq Is (At p.1 p.2) | p <- excuses_of r h]] in
  let j := worse r h in
  provided (j < size (priorities I h)) [:: Not (Reaches h j) :: outcome] ++
  if counts_free_seats o
  then [:: Not (Vacant h) :: [seq Not (Fits r g) | g <- groups_with h] ++ outcome] else [::].

Definition complaints :=
  (for h <- hospitals I,
     plain (cutoffs_follow_residents h) ++
     if counts_free_seats o then free_seats_are_flagged h else [::]) ++
  (if counts_free_seats o then room_in_groups_is_flagged else [::]) ++
  plain (for p <- pairs I, complaint_is_counted p.1 p.2).

(** * The bounds: family 8 *)

Definition bound_is_kept i :=
  let spare := ((bound_at i).2 - measure_constant (bound_at i).1)%Z in
  if (spare <? 0)%Z then [:: [::]] else at_most (Total i) (Z.to_nat spare) [::].

Definition all_clauses := feasibility ++ complaints ++ for i <- positions bounds, bound_is_kept i.

(** * The numbers of the variables *)

Definition facts :=
  [seq At p.1 p.2 | p <- pairs I] ++
  [seq PlacedBy r i.+1 | r <- residents I, i <- positions (listed_by I r)] ++
  [seq Reaches h j | h <- hospitals I, j <- iota 1 (size (priorities I h)).-1] ++
  [seq Open h | h <- hospitals I & may_close I h] ++
  provided (counts_free_seats o) (map Vacant (hospitals I)) ++
  all_complaints ++
  if counts_free_seats o
  then map Roomy (positions (groups C)) ++
       [seq Fits r g | r <- residents I, g <- groups_listed_by r]
  else [::].

Definition variable_order (clauses : formula cnf_variable) :=
  map Named facts ++ for c <- clauses, for l <- c, used_by l.

End Cnf.

(* The goal's caps, and then k, if there is one, on what the goal minimises. *)
Definition bounds_of (G : goal nat nat) (k : option Z) :=
  caps G ++ if k is Some most then [:: (minimised G, most)] else [::].

Definition cnf I C (G : goal nat nat) k : formula nat :=
  let clauses := all_clauses I C (counted G) (bounds_of G k) in
  numbered (variable_order I C (counted G) clauses) clauses.

(* What the CNF asks of a matching, besides meeting the goal. *)
Definition at_most_k (I : instance nat nat) C G (k : option Z) M :=
  if k is Some most then (measured I C M (counted G) (minimised G) <=? most)%Z else true.
