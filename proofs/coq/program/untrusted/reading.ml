(* What the readers of all kinds of evidence share. *)

(* The instance and the question that a piece of evidence is about. *)
type context = {
  market : Market.t;
  asked : Certificate.question;
  constraints : (Z.t, Z.t) Constraints.constraints;  (* With those whom it keeps placed. *)
}

(* What evidence calls a measure. *)
let measure_name : Certificate.criterion -> string = function
  | Counted -> "envy"
  | Unplaced -> "unplaced"
  | RankSum -> "rank"
  | OutsideTop k -> "outside-top-" ^ Z.to_string k
  | AtChoice k -> "choice-" ^ Z.to_string k
  | Moved -> "moves"

(* The goal that the checker passes on for a task. Its caps are in step with the task's. *)
let goal context aim caps =
  Evidence.goal_of context.market.instance context.asked aim caps

(* Read evidence with the reader of its kind. Any other kind is refused by name. *)
let by_kind readers evidence =
  match List.assoc_opt "kind" (Json.fields "evidence" evidence) with
  | Some (`String kind) when List.mem_assoc kind readers -> List.assoc kind readers evidence
  | kind ->
    Json.refuse "evidence of kind %s is not covered here, only %s"
      (Json.shown (Option.value ~default:`Null kind)) (String.concat ", " (List.map fst readers))
