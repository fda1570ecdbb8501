(* The evidence of checker/Counting.v. *)

open Json
open Counting

let named what (roster : Market.roster) value =
  let marks = Array.make (Array.length roster.names) false in
  List.iter (fun n -> marks.(Z.to_int n) <- true) (Market.members what roster value);
  Market.table false marks

let only key roster evidence =
  named ("the evidence's " ^ key) roster (record "the evidence" [ "kind"; key ] evidence key)

let named_types (market : Market.t) side value =
  let marks (name, kinds) =
    let h = Market.number market.hospitals name in
    let known = Market.roster ("type with a quota at " ^ quoted name) (market.quota_types h) in
    let marks = List.map (named "the evidence's types" known kinds) (Market.everyone known) in
    List.iter2 (fun is_named (q : _ Constraints.type_quota) ->
        if is_named && side = "upper" && q.type_upper = None then
          refuse "%s has no upper quota for a type that is named" (quoted name))
      marks (market.constraints.type_quotas h);
    (name, marks) in
  Market.by_name market.hospitals [] Fun.id (List.map marks (fields "the evidence's types" value))

let quotas (market : Market.t) side value =
  let has_types = List.exists (fun h -> market.quota_types h <> []) market.instance.hospitals in
  let keys = [ "hospitals"; "groups" ] @ if has_types then [ "types" ] else [] in
  let get = record ("the " ^ side ^ " quotas") keys value in
  { of_hospitals = named "the evidence's hospitals" market.hospitals (get "hospitals");
    of_groups =
      List.map (named "the evidence's groups" market.groups (get "groups"))
        (Market.everyone market.groups);
    of_types = named_types market side (if has_types then get "types" else `Assoc []) }

let counting market evidence =
  let get = record "counting evidence" [ "kind"; "lower"; "upper"; "placed" ] evidence in
  let lowers = quotas market "lower" (get "lower") in
  let uppers = quotas market "upper" (get "upper") in
  if flag "placed" (get "placed") then TooFewPlaced (CountingPlaced (lowers, uppers))
  else Counting (lowers, uppers)

let shortages (market : Market.t) =
  [ ("lower-quotas", fun evidence -> LowerQuotas (only "hospitals" market.hospitals evidence));
    ("must-place", fun evidence -> MustPlace (only "residents" market.residents evidence));
    ("cover", fun evidence -> TooFewPlaced (Cover (only "hospitals" market.hospitals evidence)));
    ("counting", counting market) ]

let ceiling market evidence =
  match Reading.by_kind (shortages market) evidence with
  | TooFewPlaced ceiling -> ceiling
  | _ -> refuse "this counting does not count the placed"

let closures (market : Market.t) evidence =
  list "the steps" (record "closures evidence" [ "kind"; "steps" ] evidence "steps")
  |> List.map (function
    | `String name -> OpenOrClosed (Market.number market.hospitals name)
    | step -> Short (Reading.by_kind (shortages market) step))
