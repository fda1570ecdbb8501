(* Evidence that counts residents against quotas: hrlq_sat/certificates/counting.py.
   docs/certificates.md has the arguments, and support/Shortages.v the proofs. *)
From HRLQ Require Export Constraints Index.
Set Implicit Arguments.
Unset Strict Implicit.

(* Some lower quotas, or some upper ones. Each list of booleans marks those that are named. *)
Record quotas := Quotas {
  of_hospitals : pred nat;
  of_groups : seq bool;
  of_types : nat -> seq bool
}.

(* Evidence for the most that can be placed: `cover`, and `counting` with `placed`. *)
Inductive ceiling := Cover of pred nat | CountingPlaced of quotas & quotas.

Inductive shortage :=
| LowerQuotas of pred nat
| MustPlace of pred nat
| Counting of quotas & quotas
| TooFewPlaced of ceiling.

(* A step of `closures`. *)
Inductive closure_step := OpenOrClosed of nat | Short of shortage.

Section Counting.
Variables (I : instance nat nat) (C : constraints nat nat).
(* Each resident's possible places. *)
Variable places : nat -> seq (option nat).

Section Case.
(* The hospitals that, in this case, have not closed, and those that have. *)
Variables opened shut : seq nat.

Definition stays_open h := ~~ may_close I h || (h \in opened).
Definition least_load h := if stays_open h then lower I h else 0.
Definition most_load h := if h \in shut then 0 else upper I h.

Definition among (named : pred nat) (place : option nat) :=
  if place is Some h then named h else false.
Definition can_go_to named := count (fun r => has (among named) (places r)) (residents I).
Definition total_over (named : pred nat) quota := sumn [seq quota h | h <- hospitals I & named h].

Definition named_groups (named : quotas) := mask (of_groups named) (groups C).
Definition named_types (named : quotas) h := mask (of_types named h) (type_quotas C h).

Definition quota_total named of_hospital of_group (of_type : nat -> type_quota nat -> nat) :=
  total_over (of_hospitals named) of_hospital + sumn (map of_group (named_groups named)) +
  sumn [seq sumn (map (of_type h) (named_types named h)) | h <- hospitals I].

Definition demand named :=
  quota_total named least_load (@group_lower _) (fun h q => stays_open h * type_lower q).

Definition room named :=
  let n := size (residents I) in
  quota_total named most_load (@group_upper _) (fun _ q => odflt n (type_upper q)).

(* For each hospital, how many named quotas cover all its places, and its named types. *)
Definition coverage named :=
  let by_hospital := index_by (@grouped _) (named_groups named) in
  memoise (hospitals I) (fun h =>
    (of_hospitals named h + size (lookup by_hospital h),
     index_by (@typed _) (named_types named h))).

Definition covering (table : memo (nat * tree (type_quota nat))) r (place : option nat) :=
  if place is Some h then let entry := recall table h in entry.1 + size (lookup entry.2 r) else 0.

(* The supply less the demand, or -1 if somebody has no possible place. *)
Definition spare (with_placed : bool) lowers uppers :=
  let (below, above) := (coverage lowers, coverage uppers) in
  let worth r (place : option nat) :=
    (Z.of_nat ((with_placed && place) + covering below r place)
     - Z.of_nat (covering above r place))%Z in
  let best r := if map (worth r) (places r) is w :: ws then foldr Z.max w ws else 0%Z in
  if has (fun r => nilp (places r)) (residents I) then (-1)%Z
  else (sum (residents I) best + Z.of_nat (room uppers) - Z.of_nat (demand lowers))%Z.

Definition most_placed (evidence : ceiling) :=
  match evidence with
  | Cover named => Z.of_nat (total_over named most_load + can_go_to (fun h => ~~ named h))
  | CountingPlaced lowers uppers => spare true lowers uppers
  end.

(* No admissible matching of this case places [fewest] residents. *)
Definition check_shortage (fewest : Z) (evidence : shortage) :=
  match evidence with
  | LowerQuotas named => can_go_to named < total_over named least_load
  | MustPlace named =>
    let crowd := filter named (residents I) in
    let wanted := index_by (fun r => pmap id (places r)) crowd in
    all (fun r => None \notin places r) crowd &&
    (total_over (contains wanted) most_load < size crowd)
  | Counting lowers uppers => (spare false lowers uppers <? 0)%Z
  | TooFewPlaced ceiling => (most_placed ceiling <? fewest)%Z
  end.

End Case.

(* The steps are a tree in preorder, and [cases] is the stack of those still to be refuted. *)
Fixpoint check_closures fewest (cases : seq (seq nat * seq nat)) steps :=
  match steps, cases with
  | [::], [::] => true
  | OpenOrClosed h :: later, (opened, shut) :: others =>
    [&& may_close I h, h \notin opened, h \notin shut &
        check_closures fewest [:: (h :: opened, shut), (opened, h :: shut) & others] later]
  | Short evidence :: later, (opened, shut) :: others =>
    check_shortage opened shut fewest evidence && check_closures fewest others later
  | _, _ => false
  end.

End Counting.
