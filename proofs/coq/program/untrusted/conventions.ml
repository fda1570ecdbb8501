(* What the file formats ask beyond the truth of a certificate. All of it can only refuse. *)

open Json

let require test reason = if not test then refuse "%s" reason
let are_distinct items = List.compare_lengths (List.sort_uniq compare items) items = 0

let remedy = "; give an instance as `convert` writes it"

(* The checker tests this too. It takes time, so it is asked again only to explain a refusal. *)
let require_mutual (market : Market.t) =
  require (Audit.check_instance market.instance)
    ("a list has a name twice, or a pair is listed by one side only" ^ remedy)

(* The Python would refuse any other instance, or tidy it and so change its hash. *)
let checked_market (market : Market.t) =
  let i = market.instance and c = market.constraints in
  let require test fault = require test (fault ^ remedy) in
  let is_listed (r, h) = List.exists (List.exists (Z.equal h)) (i.choices r) in
  let pins = Canonical.pins market in
  let is_plural items = List.compare_length_with items 1 > 0 in
  let quotas =
    List.map (fun h -> (i.lower h, i.upper h)) i.hospitals
    @ List.map (fun (g : _ Constraints.group) -> (g.group_lower, g.group_upper)) c.groups
    @ List.map (fun (q : _ Constraints.type_quota) ->
        (q.type_lower, Option.value ~default:q.type_lower q.type_upper))
      (List.concat_map c.type_quotas i.hospitals) in
  let names =
    Array.concat [ market.residents.names; market.hospitals.names; market.groups.names;
                   Array.of_list (List.map fst market.types) ] in
  require (Array.for_all (fun name -> Canonical.code_points name <> []) names) "a name is empty";
  require (List.for_all (fun (least, most) -> Z.leq least most) quotas)
    "a lower quota is above its upper quota";
  require (List.for_all is_listed (List.concat (pins :: c.forbidden :: c.exclusive)))
    "a pinned, forbidden or exclusive pair is not on the lists";
  require (are_distinct (pins @ c.forbidden)) "a pair is forbidden twice, or pinned as well";
  require (List.for_all is_plural c.teams && are_distinct (List.concat c.teams))
    "teams share a resident, or one has fewer than two";
  require
    (are_distinct c.exclusive && List.for_all (fun s -> is_plural s && are_distinct s) c.exclusive)
    "an exclusive set is repeated, repeats a pair or has fewer than two";
  market

let find key : t -> t = function
  | `Assoc fields -> Option.value ~default:`Null (List.assoc_opt key fields)
  | _ -> `Null

let has key = function `Assoc fields -> List.mem_assoc key fields | _ -> false

let checked_file file =
  require (has "instance_sha256" file) "this is not a certificate: it has no instance_sha256";
  file

let is_about_vacancies step =
  List.exists (fun key -> has key step) [ "group"; "vacancy"; "vacancy_tolls" ]

let prices_vacancies evidence =
  match (find "kind" evidence, find "steps" evidence) with
  | `String "prices", `List steps -> List.exists is_about_vacancies steps
  | _ -> false

(* The oldest format that can hold the question and the evidence. *)
let format_of (market : Market.t) (asked : Certificate.question) file =
  let c = market.constraints in
  let stages = List.map snd (fields "stages" (find "stages" file)) in
  let holders = file :: find "evidence" file :: stages in
  if asked.keep_placed || List.exists (fun h -> prices_vacancies (find "evidence" h)) holders then 3
  else if
    c.groups = [] && c.teams = [] && c.exclusive = [] && find "previous" file = `Null
    && List.for_all (fun h -> c.type_quotas h = []) market.instance.hospitals
    && List.for_all (fun t -> List.mem t Certificate.[ ByPlaced; ByRank ]) asked.tie_breaks
  then 1
  else 2

let check_certificate (market : Market.t) (cert : Certificate.certificate) file =
  let asked = cert.asked in
  let kept = Certificate.asked_constraints market.instance market.constraints asked in
  require
    (find "instance_sha256" file = `String (Canonical.sha256 market kept.must_place))
    "the certificate is for another instance: instance_sha256 differs";
  let format = format_of market asked file in
  if find "format" file <> `Int format then
    refuse "this question and evidence have format %d, not %s" format (shown (find "format" file));
  [ ("previous", 2); ("max_moves", 2); ("keep_placed", 3) ] |> List.iter (fun (key, since) ->
    if has key file <> (format >= since) then
      refuse "format %d %s %s" format (if has key file then "has no key" else "needs") key);
  (match find "previous" file with
   | `Assoc earlier ->
     require
       (earlier = [] || market.instance.residents = []
        || List.exists (fun (name, _) -> Hashtbl.mem market.residents.numbers name) earlier)
       "nobody in the previous matching is in the instance"
   | _ ->
     let has_moves = asked.max_moves <> None || List.mem Certificate.ByMoves asked.tie_breaks in
     require (not (has_moves || asked.keep_placed))
       "moves and keep_placed need a previous matching");
  require (cert.decision = None || asked.tie_breaks = []) "a decision takes no then"
