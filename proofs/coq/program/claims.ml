(* From a certificate's file to the record of Certificate.v, and from that record to words. *)

open Json
open Certificate

let objectives =
  Definitions.
    [ ("envy-pairs", EnvyPairs); ("envy-residents", EnvyResidents);
      ("blocking-pairs", BlockingPairs); ("blocking-residents", BlockingResidents) ]

let tie_breaks =
  [ ("placed", ByPlaced); ("rank", ByRank); ("greedy", Greedy); ("generous", Generous);
    ("moves", ByMoves) ]

let answers = [ ("yes", Yes); ("no", No); ("unknown", Undecided) ]
let name_in options value = fst (List.find (fun (_, option) -> option = value) options)

let stage_name question = function
  | Counted -> name_in objectives question.asked_objective
  | Unplaced -> "placed"
  | RankSum -> "rank"
  | OutsideTop k -> "top-" ^ Z.to_string k
  | AtChoice k -> "choice-" ^ Z.to_string k
  | Moved -> "moves"

(* The certificate's keys. Those of later formats have their defaults. *)
let keys value =
  let optional = [ ("previous", `Null); ("max_moves", `Null); ("keep_placed", `Bool false) ] in
  record ~optional "the certificate"
    [ "format"; "instance_sha256"; "objective"; "place"; "then"; "k"; "answer"; "status"; "value";
      "lower_bound"; "matching"; "evidence"; "stages" ] value

(* The previous matching may have names that the instance lacks. *)
let earlier_places (market : Market.t) value =
  let place value =
    match nullable (text "an earlier place") value with
    | None -> Nowhere
    | Some name when Hashtbl.mem market.hospitals.numbers name ->
      WasAt (Market.number market.hospitals name)
    | Some _ -> Gone in
  Option.value ~default:[] (nullable (fields "previous") value)
  |> List.map (fun (name, value) -> (name, place value))
  |> List.filter (fun (name, _) -> Hashtbl.mem market.residents.numbers name)
  |> Market.by_name market.residents Nowhere Fun.id

let question market get =
  let placings = [ ("any", PlaceAny); ("max", PlaceMax); ("all", PlaceAll) ] in
  { asked_objective = choice "objective" objectives (get "objective");
    asked_place =
      (match get "place" with
       | `String _ as name -> choice "place" placings name
       | number -> PlaceAtLeast (limit "place" number));
    tie_breaks = List.map (choice "then" tie_breaks) (list "then" (get "then"));
    previous = earlier_places market (get "previous");
    max_moves = nullable (limit "max_moves") (get "max_moves");
    keep_placed = flag "keep_placed" (get "keep_placed") }

let status market get =
  let matching = nullable (Market.matching market "the matching") (get "matching") in
  match (text "status" (get "status"), matching) with
  | "optimal", Some matching -> Optimal matching
  | "feasible", Some matching -> Feasible matching
  | "infeasible", None -> Infeasible
  | "unknown", None -> Unknown
  | name, _ ->
    refuse "the status %s does not go with %s matching" (quoted name)
      (if Option.is_some matching then "a" else "no")

(* The "value", "bound" or "evidence" of a stage. The objective's are at the top of the file. *)
let stage (market : Market.t) asked get =
  let others = List.filter (( <> ) Counted) (stages market.instance asked) in
  let named = record "stages" (List.map (stage_name asked) others) (get "stages") in
  function
  | Counted -> fun key -> get (if key = "bound" then "lower_bound" else key)
  | other -> record "a stage" [ "value"; "bound"; "evidence" ] (named (stage_name asked other))

let read (market : Market.t) get =
  let asked = question market get and stated_status = status market get in
  let stated =
    match stated_status with
    | Infeasible ->
      if (get "value", get "lower_bound", get "stages") <> (`Null, `Null, `Assoc []) then
        refuse "an infeasible instance has no value, bound or stages";
      []
    | _ ->
      let stage = stage market asked get in
      stages market.instance asked |> List.map (fun c ->
        (c, (nullable (count "a value") (stage c "value"), count "a bound" (stage c "bound")))) in
  let numbers c = Option.value ~default:(None, Z.zero) (List.assoc_opt c stated) in
  { asked;
    stated_status;
    stated_value = (fun c -> fst (numbers c));
    stated_bound = (fun c -> snd (numbers c));
    decision =
      (match (get "k", get "answer") with
       | `Null, `Null -> None
       | k, answer -> Some (limit "k" k, choice "answer" answers answer)) }

(* What an accepted certificate proves, in the words of `hrlq-sat verify`. *)
let summary (market : Market.t) cert ~has_previous =
  let say = Printf.sprintf and number = Z.to_string and asked = cert.asked in
  let stage c =
    let name = stage_name asked c and bound = cert.stated_bound c in
    let beyond, bound =
      match c with
      | Unplaced | OutsideTop _ ->
        ("above", Z.min bound (Z.of_int (Array.length market.residents.names)))
      | _ -> ("below", bound) in
    match cert.stated_value c with
    | None -> say "no feasible matching has %s %s %s" name beyond (number bound)
    | Some value ->
      say "%s %s, and no feasible matching is %s %s" name (number value) beyond (number bound) in
  let stages () =
    String.concat "; then " (List.map stage (stages market.instance asked)) in
  let text = String.concat "" [
    (match cert.stated_status with
     | Optimal _ -> "optimal: " ^ stages ()
     | Feasible _ -> "feasible: " ^ stages ()
     | Unknown -> "unknown: " ^ stages ()
     | Infeasible -> "infeasible: no matching is feasible");
    (match asked.asked_place with
     | PlaceAll -> ", with everyone placed"
     | PlaceAtLeast n -> say ", with at least %s placed" (number n)
     | PlaceAny | PlaceMax -> "");
    (match asked.max_moves with Some n -> say ", with at most %s moved" (number n) | None -> "");
    (if asked.keep_placed then ", with a place for everyone whose place still exists" else "");
    (if has_previous then ", from the previous matching that the certificate holds" else "") ] in
  match cert.decision with
  | None -> text
  | Some (k, answer) ->
    say "the answer to at most %s %s is %s (%s)" (number k) (stage_name asked Counted)
      (name_in answers answer) text
