(* From an instance as `convert` writes it to the records of Definitions.v and Constraints.v. *)

open Json

(* Names in the order of their code points, which is that of their bytes, numbered from 0. *)
type roster = { role : string; names : string array; numbers : (string, Z.t) Hashtbl.t }

let roster role names =
  let names = Array.of_list (List.sort String.compare names) in
  let numbers = Hashtbl.create (Array.length names) in
  Array.iteri (fun i name -> Hashtbl.add numbers name (Z.of_int i)) names;
  { role; names; numbers }

let everyone roster = List.init (Array.length roster.names) Z.of_int
let name roster number = roster.names.(Z.to_int number)

let number roster name =
  match Hashtbl.find_opt roster.numbers name with
  | Some number -> number
  | None -> refuse "%s is no %s of the instance" (quoted name) roster.role

let member roster value = number roster (text "a name" value)

(* A list of names with no repeats, as increasing numbers. *)
let members what roster value =
  let names = List.map (text "a name") (list what value) in
  require_distinct what names;
  List.sort Z.compare (List.map (number roster) names)

(* A function over an array that never changes. *)
let table default values number =
  if Z.lt number (Z.of_int (Array.length values)) then values.(Z.to_int number) else default

(* An object under some of the roster's names, as a function. *)
let by_name roster default read fields =
  let values = Array.make (Array.length roster.names) default in
  List.iter (fun (name, value) -> values.(Z.to_int (number roster name)) <- read value) fields;
  table default values

type t = {
  residents : roster;
  residents_as_given : Z.t list;  (* In the order of the file. *)
  hospitals : roster;
  groups : roster;
  types : (string * Z.t list) list;  (* Sorted, each with its residents. *)
  quota_types : Z.t -> string list;  (* The type of each of a hospital's [type_quotas]. *)
  instance : (Z.t, Z.t) Definitions.instance;
  constraints : (Z.t, Z.t) Constraints.constraints;
}

let sorted_fields what value = List.sort (fun (a, _) (b, _) -> compare a b) (fields what value)

let ranking roster value =
  list "a list of preferences" value |> List.map (function
    | `List (_ :: _) as tie -> members "a tie" roster tie
    | name -> [ member roster name ])

let zero = ("lower", `Int 0)
let nothing = `List [] and no_fields = `Assoc []

let hospital_record =
  let optional =
    [ zero; ("preferences", nothing); ("may_close", `Bool false); ("types", no_fields) ] in
  record ~optional "a hospital" [ "upper" ]

let group hospitals value : _ Constraints.group =
  let get = record ~optional:[ zero ] "a group" [ "hospitals"; "upper" ] value in
  { grouped = members "a group" hospitals (get "hospitals");
    group_lower = count "a quota" (get "lower");
    group_upper = count "a quota" (get "upper") }

let type_quota types (kind, value) : _ Constraints.type_quota =
  let get = record ~optional:[ zero; ("upper", `Null) ] "a quota by type" [] value in
  if not (List.mem_assoc kind types) then refuse "%s is no type of the instance" (quoted kind);
  { typed = List.assoc kind types;
    type_lower = count "a quota" (get "lower");
    type_upper = nullable (count "a quota") (get "upper") }

let read value =
  let optional =
    (("format", `Int 1)
     :: List.map (fun key -> (key, nothing)) [ "forbidden"; "must_place"; "together"; "exclusive" ])
    @ List.map (fun key -> (key, no_fields)) [ "pinned"; "groups"; "types"; "details"; "origin" ] in
  let get = record ~optional "the instance" [ "residents"; "hospitals" ] value in
  if not (List.mem (get "format") [ `Int 1; `Int 2; `Int 3 ]) then
    expected "the instance's format" "1, 2 or 3" (get "format");
  let part key = sorted_fields key (get key) in
  let residents = roster "resident" (List.map fst (part "residents")) in
  let hospitals = roster "hospital" (List.map fst (part "hospitals")) in
  let types = List.map (fun (kind, rs) -> (kind, members "a type" residents rs)) (part "types") in
  let of_hospital key default read =
    by_name hospitals default (fun value -> read (hospital_record value key)) (part "hospitals") in
  let of_types read = of_hospital "types" [] (fun t -> List.map read (sorted_fields "types" t)) in
  let sorted key read value = List.sort compare (List.map read (list key value)) in
  let pair = function
    | `List [ r; h ] -> (member residents r, member hospitals h)
    | value -> expected "a pair" "[resident, hospital]" value in
  { residents;
    residents_as_given = List.map (fun (r, _) -> number residents r) (fields "" (get "residents"));
    hospitals;
    groups = roster "group" (List.map fst (part "groups"));
    types;
    quota_types = of_types fst;
    instance =
      { residents = everyone residents;
        hospitals = everyone hospitals;
        choices = by_name residents [] (ranking hospitals) (part "residents");
        priorities = of_hospital "preferences" [] (ranking residents);
        lower = of_hospital "lower" Z.zero (count "a quota");
        upper = of_hospital "upper" Z.zero (count "a quota");
        may_close = of_hospital "may_close" false (flag "may_close") };
    constraints =
      { pinned = by_name residents None (fun h -> Some (member hospitals h)) (part "pinned");
        forbidden = sorted "forbidden" pair (get "forbidden");
        must_place = members "must_place" residents (get "must_place");
        groups = List.map (fun (_, value) -> group hospitals value) (part "groups");
        teams = sorted "together" (members "a team" residents) (get "together");
        type_quotas = of_types (type_quota types);
        exclusive = sorted "exclusive" (sorted "an exclusive set" pair) (get "exclusive") } }

(* A resident who is left out, or has null, is unplaced. *)
let matching market what value =
  by_name market.residents None (nullable (member market.hospitals)) (fields what value)
