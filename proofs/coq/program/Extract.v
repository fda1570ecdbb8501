(* The checker in OCaml. By Coq's own three files below, nat and Z become Zarith's integers, which
   do not overflow. Each replacement here is trusted: Coq's version would count in unary. *)
From Coq Require Import ExtrOcamlBasic ExtrOcamlNatBigInt ExtrOcamlZBigInt.
From HRLQ Require Import Checker.

Extract Inlined Constant eqn => "Big_int_Z.eq_big_int".
Extract Inlined Constant leq => "Big_int_Z.le_big_int".
Extract Constant Z.of_nat => "(fun n -> n)".

Extraction Blacklist List String Bool Int Seq.
Separate Extraction check_certificate goal_of.
