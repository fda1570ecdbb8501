(* The checker of a whole certificate: hrlq_sat/certificates/claims.py and checker.py. *)
From HRLQ Require Export Evidence.
Set Implicit Arguments.
Unset Strict Implicit.

Inductive fault :=
| BadInstance
| NotAdmissible
| BeyondCaps
| WrongValue of criterion
| BeatenBound of criterion
| UnmetBound of criterion
| UnprovedBound of criterion
| UnprovedInfeasibility
| WrongAnswer.

Inductive verdict := Accepted | Refused of fault.

Local Notation "'need' test 'else' fault ; rest" := (if test then rest else Refused fault)
  (at level 200, test at level 100, fault at level 10, right associativity).

Section Checker.
Variables (I : instance nat nat) (C : constraints nat nat).
Variables (cert : certificate) (given : evidence).
Local Notation Q := (asked cert).

Definition bound_on c := as_shown I c (Z.of_nat (stated_bound cert c)).

(* The matching's score in each criterion, given what the objective counts in it. *)
Definition score_with M (count : Z) c := if c is Counted then count else score I C Q M c.

Definition check_value c (value : option Z) :=
  match stated_value cert c, value with
  | Some stated, Some value => (Z.of_nat stated =? as_shown I c value)%Z
  | None, None => true
  | _, _ => false
  end.

(* [value] is the score of the matching, if there is one. *)
Definition check_answer (value : criterion -> option Z) :=
  let places_most :=
    if asked_place Q is PlaceMax then oapp (Z.eqb (bound_on Unplaced)) false (value Unplaced)
    else true in
  match decision cert with
  | Some (k, Yes) => places_most && oapp (Z.geb (Z.of_nat k)) false (value Counted)
  | Some (k, No) => places_most && (Z.of_nat k <? bound_on Counted)%Z
  | _ => true
  end.

Section Stages.
(* [proves] checks the evidence for a task, and [tight] asks each bound to meet its value. *)
Variables (proves : task -> bool) (value : criterion -> option Z) (tight : bool).

Fixpoint check_stages caps criteria :=
  if criteria is c :: later then
    let (reached, bound) := (value c, bound_on c) in
    need check_value c reached else WrongValue c;
    need oapp (Z.leb bound) true reached else BeatenBound c;
    need ~~ tight || oapp (Z.eqb bound) false reached else UnmetBound c;
    need proves (Task c caps bound) else UnprovedBound c;
    check_stages (if reached is Some v then rcons (without_cap caps c) (c, v) else caps) later
  else need check_answer value else WrongAnswer; Accepted.

End Stages.

Definition check_matching proves places M tight :=
  let D := asked_constraints I C Q in
  let caps := question_caps I Q in
  let seated := seatings I M in
  need check_admissible I D M seated places else NotAdmissible;
  let count := Z.of_nat (count_objective I D M seated (asked_objective Q)) in
  need all (fun cap => score_with M count cap.1 <=? cap.2)%Z caps else BeyondCaps;
  check_stages proves (fun c => Some (score_with M count c)) tight caps (stages I Q).

Definition check_certificate :=
  let D := asked_constraints I C Q in
  let caps := question_caps I Q in
  need check_instance I && check_members I D else BadInstance;
  let places := open_places I D in
  let proves t := check_bound I D Q places t (for_bound given t) in
  match stated_status cert with
  | Optimal M => check_matching proves places M true
  | Feasible M => check_matching proves places M false
  | Unknown => check_stages proves (fun _ => None) false caps (stages I Q)
  | Infeasible =>
    need (if decision cert is Some (_, Yes) then false else true) else WrongAnswer;
    need check_infeasible I D Q places caps (for_infeasibility given caps)
      else UnprovedInfeasibility;
    Accepted
  end.

End Checker.
