(* Why the checker refused a certificate, in words. *)

let describe (cert : Certificate.certificate) (fault : Checker.fault) =
  let about format stage = Printf.sprintf format (Claims.stage_name cert.asked stage) in
  match fault with
  | BadInstance -> "the instance is not valid"
  | NotAdmissible -> "the matching is not feasible"
  | BeyondCaps -> "the matching places fewer than place asks, or moves more than max_moves allows"
  | WrongValue stage -> about "the value of %s is not the matching's" stage
  | BeatenBound stage -> about "the matching beats the bound on %s" stage
  | UnmetBound stage ->
    about "the status is optimal, but the bound on %s does not meet its value" stage
  | UnprovedBound stage -> about "the bound on %s is not proved" stage
  | UnprovedInfeasibility -> "infeasibility is not proved"
  | WrongAnswer -> "the answer does not follow from the values and the bounds"
