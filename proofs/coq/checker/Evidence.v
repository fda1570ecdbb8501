(* What each kind of evidence proves: hrlq_sat/certificates/evidence.py. *)
From HRLQ Require Export Certificate Audit Counting.
From HRLQ Require Import PriceTree Drat.
Set Implicit Arguments.
Unset Strict Implicit.

(* To show: no admissible matching within [task_caps] has less than [target] of [aim]. *)
Record task := Task { aim : criterion; task_caps : seq (criterion * Z); target : Z }.

(* No matching within [assumed_caps] has at most [ruled_out] or, if that is None, there is none. *)
Record drat_evidence := DratEvidence {
  assumed_caps : seq (criterion * Z);
  ruled_out : option Z;
  drat_proof : refutation
}.

Inductive bound_evidence :=
| NoEvidence
| Deficiency of matching nat nat
| Ceiling of ceiling
| Prices of seq price_tree (* Readings of one tree, of which any will do. *)
| Refutation of drat_evidence.

(* A shortage by itself is [Closures] with one step. *)
Inductive infeasibility_evidence :=
| Closures of seq closure_step
| AboveCap of criterion & (task -> bound_evidence)
| NoModel of drat_evidence.

(* The checker asks for each piece when it has worked out what the piece must show. *)
Record evidence := Evidence {
  for_bound : task -> bound_evidence;
  for_infeasibility : seq (criterion * Z) -> infeasibility_evidence
}.

Definition cap_on (caps : seq (criterion * Z)) c := ohead [seq cap.2 | cap <- caps & cap.1 == c].
Definition without_cap (caps : seq (criterion * Z)) c := [seq cap <- caps | cap.1 != c].

Section Evidence.
(* Here C already has those whom the question keeps placed, and [places] is [open_places I C]. *)
Variables (I : instance nat nat) (C : constraints nat nat) (Q : question).
Variable places : memo (seq (option nat)).

Definition goal_of c (caps : seq (criterion * Z)) : goal nat nat :=
  Stage (asked_objective Q) (measure_of I Q c) [seq (measure_of I Q cap.1, cap.2) | cap <- caps].

(* The evidence may assume any of the caps, as they are or looser. *)
Definition check_drat c (caps : seq (criterion * Z)) (given : drat_evidence) :=
  let is_implied cap := has (fun own => (own.1 == cap.1) && (own.2 <=? cap.2)%Z) caps in
  all is_implied (assumed_caps given) &&
  refutes I C (goal_of c (assumed_caps given)) (ruled_out given) (drat_proof given).

Definition check_bound (t : task) (given : bound_evidence) :=
  let G := goal_of (aim t) (task_caps t) in
  match given with
  | NoEvidence => (target t =? 0)%Z
  | Deficiency stable =>
    let seated := seatings I stable in
    [&& aim t == Counted, no_ties I, nilp (exclusive C), check_stable I stable seated &
        (target t <=? Z.of_nat (empty_seats I seated))%Z]
  | Ceiling ceiling =>
    (aim t == Unplaced) &&
    (target t <=? Z.max 0 (everyone I - most_placed I C (recall places) [::] [::] ceiling))%Z
  | Prices trees => has (fun tree => check_price_tree I C G tree (target t)) trees
  | Refutation drat =>
    (if ruled_out drat is Some k then (target t <=? k + 1)%Z else true) &&
    check_drat (aim t) (task_caps t) drat
  end.

(* No admissible matching is within the caps. *)
Definition check_infeasible caps (given : infeasibility_evidence) :=
  let most_unplaced := odflt (everyone I) (cap_on caps Unplaced) in
  match given with
  | Closures steps =>
    check_closures I C (recall places) (everyone I - most_unplaced) [:: ([::], [::])] steps
  | AboveCap c inner =>
    if (if c == Unplaced then Some most_unplaced else cap_on caps c) is Some cap then
      let t := Task c (without_cap caps c) (cap + 1) in check_bound t (inner t)
    else false
  | NoModel drat => ~~ ruled_out drat && check_drat Counted caps drat
  end.

End Evidence.
