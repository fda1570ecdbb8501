(* What a certificate claims: docs/certificates.md, and hrlq_sat/model/question.py.

   Residents and hospitals are numbers. Evidence is no part of a claim, so it is not here. *)
From HRLQ Require Export Constraints.
Set Implicit Arguments.
Unset Strict Implicit.

(** * The question *)

Inductive how_many := PlaceAny | PlaceMax | PlaceAll | PlaceAtLeast of nat.
Inductive tie_break := ByPlaced | ByRank | Greedy | Generous | ByMoves.
(* Where the previous matching had a resident. [Gone] is a hospital that the instance lacks. *)
Inductive earlier_place := Nowhere | Gone | WasAt of nat.

Record question := Question {
  asked_objective : objective;
  asked_place : how_many;
  tie_breaks : seq tie_break;
  previous : nat -> earlier_place;
  max_moves : option nat;
  keep_placed : bool
}.

(* The name of a measure. [Counted] is what the objective counts. Less is always better. *)
Inductive criterion := Counted | Unplaced | RankSum | OutsideTop of nat | AtChoice of nat | Moved.

Definition same_criterion : comparable criterion.
Proof. by move=> a b; rewrite /decidable; decide equality; apply: Nat.eq_dec. Defined.
Canonical criterion_eqType := EqType criterion (comparableMixin same_criterion).

(** * The statements *)

Inductive status :=
  Optimal of matching nat nat | Feasible of matching nat nat | Infeasible | Unknown.
Inductive answer := Yes | No | Undecided.

Record certificate := Certificate {
  asked : question;
  stated_status : status;
  stated_value : criterion -> option nat;
  stated_bound : criterion -> nat;
  decision : option (nat * answer)
}.

Section Question.
Variables (I : instance nat nat) (C : constraints nat nat) (Q : question).
Implicit Types M N : matching nat nat.

Definition has_moved r place :=
  match previous Q r with Nowhere => false | Gone => true | WasAt h => place != Some h end.

Definition measure_of (c : criterion) : measure nat nat :=
  let one_for (test : nat -> option nat -> bool) := Cost 0 (fun r p => Z.b2z (test r p)) in
  match c with
  | Counted => Envy
  | Unplaced => one_for (fun _ place => ~~ place)
  | RankSum => Cost 1 (fun r place => Z.of_nat (place_level I r place))
  | OutsideTop k => one_for (fun r place => ~~ place || (k <= place_level I r place))
  | AtChoice k => one_for (fun r place => place && (k == (place_level I r place).+1))
  | Moved => one_for has_moved
  end.

Definition longest_list := foldr maxn 0 [seq size (choices I r) | r <- residents I].

Definition criteria_of (t : tie_break) :=
  match t with
  | ByPlaced => [:: Unplaced]
  | ByRank => [:: RankSum]
  | Greedy => rcons (map OutsideTop (iota 1 (longest_list - 1))) Unplaced
  | Generous => Unplaced :: rev (map AtChoice (iota 2 (longest_list - 1)))
  | ByMoves => [:: Moved]
  end.

(* What is minimised, in order. Of a criterion that comes twice, the first stays. *)
Definition stages : seq criterion :=
  let first := if asked_place Q is PlaceMax then [:: Unplaced; Counted] else [:: Counted] in
  rev (undup (rev (first ++ flatten (map criteria_of (tie_breaks Q))))).

Definition everyone := Z.of_nat (size (residents I)).

Definition floor :=
  match asked_place Q with PlaceAll => size (residents I) | PlaceAtLeast n => n | _ => 0 end.

Definition question_caps : seq (criterion * Z) :=
  (if 0 < floor then [:: (Unplaced, everyone - Z.of_nat floor)%Z] else [::]) ++
  (if max_moves Q is Some most then [:: (Moved, Z.of_nat most)] else [::]).

Definition is_kept r := if previous Q r is WasAt _ then keep_placed Q else false.

(* The constraints, in which those whom [keep_placed] covers must be placed too. *)
Definition asked_constraints :=
  Constraints (pinned C) (forbidden C) (must_place C ++ filter is_kept (residents I))
    (groups C) (teams C) (type_quotas C) (exclusive C).

Definition score M c := measured I asked_constraints M (asked_objective Q) (measure_of c).

(* The matchings that the question is about. *)
Definition eligible M :=
  admissible I asked_constraints M && all (fun cap => score M cap.1 <=? cap.2)%Z question_caps.

(* M is better than N in the first of these criteria in which they differ, if there is one. *)
Fixpoint no_worse M N (criteria : seq criterion) : Prop :=
  if criteria is c :: later
  then (score M c < score N c)%Z \/ score M c = score N c /\ no_worse M N later
  else True.

(* A certificate shows the placed for the unplaced, and those within their first k choices for
   those outside. This turns either number into the other. *)
Definition as_shown c (number : Z) :=
  if c is (Unplaced | OutsideTop _) then Z.max 0 (everyone - number) else number.

(* A decision is about the eligible matchings, and with [PlaceMax] about those that place most. *)
Definition candidate M :=
  eligible M /\
  (asked_place Q = PlaceMax -> forall N, eligible N -> (score M Unplaced <= score N Unplaced)%Z).

End Question.

(** * When they are true *)

Section Truth.
Variables (I : instance nat nat) (C : constraints nat nat) (cert : certificate).
Let Q := asked cert.
Let eligible := eligible I C Q.
Let score := score I C Q.

Definition values_hold M := forall c, c \in stages I Q ->
  omap Z.of_nat (stated_value cert c) = Some (as_shown I c (score M c)).

(* No eligible N beats a stage's bound, if it [keeps_up] in every earlier stage. *)
Definition bounds_hold (keeps_up : matching nat nat -> criterion -> Prop) :=
  forall earlier c later N, stages I Q = earlier ++ c :: later ->
    eligible N -> (forall e, e \in earlier -> keeps_up N e) ->
    (as_shown I c (Z.of_nat (stated_bound cert c)) <= score N c)%Z.

Definition found M :=
  [/\ eligible M, values_hold M & bounds_hold (fun N e => score N e <= score M e)%Z].

Definition status_holds :=
  match stated_status cert with
  | Optimal M => found M /\ forall N, eligible N -> no_worse I C Q M N (stages I Q)
  | Feasible M => found M
  | Infeasible => forall N, ~~ eligible N
  | Unknown => bounds_hold (fun _ _ => True)
  end.

Definition answer_holds :=
  match decision cert with
  | Some (k, Yes) => exists2 M, candidate I C Q M & (score M Counted <= Z.of_nat k)%Z
  | Some (k, No) => forall M, candidate I C Q M -> (Z.of_nat k < score M Counted)%Z
  | _ => True
  end.

End Truth.
