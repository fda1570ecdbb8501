(* Evidence for the checker, which trusts none of it. A piece is read when the checker asks. *)

open Json
open Evidence

let deficiency market evidence =
  let get = record "deficiency evidence" [ "kind"; "matching" ] evidence in
  Deficiency (Market.matching market "the stable matching" (get "matching"))

let for_bound (context : Reading.context) evidence (task : task) =
  let ceiling evidence = Ceiling (Read_counting.ceiling context.market evidence) in
  let readers = [
    ("deficiency", deficiency context.market);
    ("cover", ceiling);
    ("counting", ceiling);
    ("prices", fun evidence -> Prices (Read_prices.read context task.aim task.task_caps evidence));
    ("drat", fun evidence -> Refutation (Read_drat.read task.task_caps evidence));
  ] in
  match evidence with `Null -> NoEvidence | _ -> Reading.by_kind readers evidence

let above_cap context caps evidence =
  let get = record "cap evidence" [ "kind"; "measure"; "evidence" ] evidence in
  let capped = List.sort_uniq compare (Certificate.Unplaced :: List.map fst caps) in
  let by_name = List.map (fun c -> (Reading.measure_name c, c)) capped in
  AboveCap (choice "the capped measure" by_name (get "measure"), for_bound context (get "evidence"))

let for_infeasibility (context : Reading.context) evidence caps =
  let alone (kind, read) = (kind, fun evidence -> Closures [ Short (read evidence) ]) in
  let readers = List.map alone (Read_counting.shortages context.market) @ [
    ("closures", fun evidence -> Closures (Read_counting.closures context.market evidence));
    ("cap", above_cap context caps);
    ("drat", fun evidence -> NoModel (Read_drat.read caps evidence));
  ] in
  Reading.by_kind readers evidence

let read (market : Market.t) (cert : Certificate.certificate) get =
  let asked = cert.asked in
  let constraints =
    Certificate.asked_constraints market.instance market.constraints asked in
  let context = Reading.{ market; asked; constraints } in
  let stage = lazy (Claims.stage market asked get) in
  { for_bound = (fun task -> for_bound context (Lazy.force stage task.aim "evidence") task);
    for_infeasibility = for_infeasibility context (get "evidence") }
