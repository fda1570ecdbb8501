(* Evidence of kind `prices`, as docs/price-evidence.md has it. *)

open Json
open PriceTree

let require = Conventions.require and has = Conventions.has
let only_if test keys = if test then keys else []
let is_among numbers number = List.exists (Z.equal number) numbers

let price what : t -> Z.t = function
  | `Int n when n <> min_int -> Z.of_int n
  | `Intlit digits when Z.numbits (Z.of_string digits) <= 62 -> Z.of_string digits
  | value -> expected what "whole numbers below 2^62" value

(* So many prices, by their positions. Any other position has 0. *)
let prices what length value =
  let items = list what value and found = Array.make length Z.zero in
  if List.compare_length_with items length <> 0 then refuse "%s must be %d numbers" what length;
  List.iteri (fun i item -> found.(i) <- price what item) items;
  Market.table Z.zero found

let vacancy_tolls pair_count value =
  let what = "the vacancy tolls" and last = ref Z.minus_one in
  let found = Hashtbl.create 16 in
  list what value |> List.iter (function
    | `List [ position; toll ] ->
      let position = price what position in
      require (Z.lt !last position && Z.lt position (Z.of_int pair_count))
        "the vacancy tolls must have increasing positions among the tolls";
      last := position;
      Hashtbl.add found position (price what toll)
    | value -> expected "a vacancy toll" "[position, toll]" value);
  if Hashtbl.length found = 0 then fun _ -> Z.zero
  else fun position -> Option.value ~default:Z.zero (Hashtbl.find_opt found position)

(* The weights of the task's caps, in their order. *)
let cap_weights aim caps scale value =
  let name = Reading.measure_name and capped = List.map fst caps in
  let always = Certificate.[ Counted; Unplaced; RankSum ] in
  let others = List.filter (fun c -> not (List.mem c always)) capped in
  let optional = List.map (fun c -> (name c, `Int 0)) others in
  let needed = always @ only_if (not (List.mem aim others)) [ aim ] in
  let get = record ~optional "the weights" (List.map name needed) value in
  let weight c = count "a weight" (get (name c)) in
  aim :: always |> List.iter (fun c ->
    let due = if c = aim then scale else Z.zero in
    if (c = aim || not (List.mem c capped)) && not (Z.equal (weight c) due) then
      refuse "the weight of %s must be %s" (name c) (Z.to_string due));
  List.map (fun c -> if c = aim then Z.zero else weight c) capped

(* How many overlaps there are, and by wanted set, each held set with the overlap's position. *)
let overlaps (i : _ Definitions.instance) (c : _ Constraints.constraints) =
  let sets = PriceLayout.index_homes c in
  let homes (r, g) = List.map snd (PriceLayout.terms_holding i sets r g) in
  let all = List.sort_uniq compare (List.concat_map homes (List.concat c.exclusive)) in
  let held = Array.make (List.length c.exclusive) [] in
  all |> List.iteri (fun position (k, j) ->
    held.(Z.to_int k) <- (j, Z.of_int position) :: held.(Z.to_int k));
  (List.length all, Market.table [] held)

(* Each resident's hospitals that take part, in the order of the tolls. *)
let lists (market : Market.t) takes_part value =
  let given = fields "the lists" value in
  require (List.compare_lengths given market.instance.residents = 0) "a resident has no list";
  given |> List.map (fun (name, listed) ->
    let r = Market.number market.residents name in
    let listed = List.map (Market.member market.hospitals) (list "a list" listed) in
    let due = List.filter takes_part (List.concat (market.instance.choices r)) in
    if List.sort Z.compare listed <> List.sort Z.compare due then
      refuse "the list of %s must have each of its hospitals that takes part, once" (quoted name);
    (r, listed))

(* The positions of the residents and of the pairs, when the residents come in this order. *)
let positions listed order =
  let seats = Array.make (List.length order) Z.zero and pairs = Hashtbl.create 1024 in
  order |> List.iteri (fun i r ->
    seats.(Z.to_int r) <- Z.of_int i;
    listed r |> List.iter (fun h -> Hashtbl.add pairs (r, h) (Z.of_int (Hashtbl.length pairs))));
  let beyond = Z.of_int (Hashtbl.length pairs) in
  (Market.table Z.zero seats,
   fun r h -> Option.value ~default:beyond (Hashtbl.find_opt pairs (r, h)))

(* One tree for each order of the residents that the arrays may have. *)
let read ({ market; asked; constraints = c } : Reading.context) aim caps evidence =
  let i = market.instance and hospital = Market.member market.hospitals in
  let has_rules =
    c.teams <> [] || c.exclusive <> []
    || List.exists (fun h -> c.type_quotas h <> []) i.hospitals in
  let keys = [ "kind"; "scale"; "shrunk"; "lists"; "steps" ] @ only_if has_rules [ "whole" ] in
  let get = record "price evidence" keys evidence in
  let scale = count "the scale" (get "scale") and is_shrunk = flag "shrunk" (get "shrunk") in
  let takes_part h = (not is_shrunk) || (Z.sign (i.lower h) > 0 && not (i.may_close h)) in
  let lists = lists market takes_part (get "lists") in
  let by_resident = Array.make (List.length lists) [] in
  List.iter (fun (r, listed) -> by_resident.(Z.to_int r) <- listed) lists;
  let listed = Market.table [] by_resident in
  let is_whole =
    is_among (if has_rules then Market.members "whole" market.hospitals (get "whole") else []) in
  let pair_count = List.fold_left (fun n (_, listed) -> n + List.length listed) 0 lists in
  let overlap_count, held_sets = overlaps i c in
  let optional =
    [ ("groups", List.length c.groups); ("overlaps", overlap_count);
      ("rows", List.length (PriceLayout.numbered_rows i c is_whole)) ]
    |> List.filter (fun (_, length) -> length > 0) in
  let tariff step : _ Prices.tariff =
    let keys = [ "weights"; "seats"; "tolls" ] @ List.map fst optional in
    let get = record ~optional:[ ("vacancy_tolls", `List []) ] "a step" keys step in
    let if_any key =
      match List.assoc_opt key optional with
      | Some length -> prices key length (get key)
      | None -> fun _ -> Z.zero in
    let overlap = if_any "overlaps" in
    { seat = prices "seats" (Array.length by_resident) (get "seats");
      toll = prices "tolls" pair_count (get "tolls");
      vacancy_toll = vacancy_tolls pair_count (get "vacancy_tolls");
      cap_weights = cap_weights aim caps scale (get "weights");
      group_price = if_any "groups";
      row_price = if_any "rows";
      overlap_prices = (fun k -> List.map (fun (j, at) -> (j, overlap at)) (held_sets k)) } in
  let step value =
    let parts keys = record "a step" keys value in
    require
      (Constraints.counts_free_seats asked.asked_objective
       || not (Conventions.is_about_vacancies value))
      "a step is about free seats, which the objective does not count";
    if value = `String "close" then Close
    else if has "split" value then begin
      let get = parts [ "split"; "cutoff" ] in
      require (takes_part (hospital (get "split"))) "a step splits a hospital that takes no part";
      Split (hospital (get "split"), count "a cutoff" (get "cutoff"))
    end else if has "resident" value && has_rules then begin
      let get = parts [ "resident"; "among" ] in
      let r = Market.member market.residents (get "resident") in
      let among = Market.members "among" market.hospitals (get "among") in
      require (List.for_all (is_among (listed r)) among) "a step splits on an unlisted place";
      SplitPlace (r, among)
    end else if has "group" value then
      SplitGroup (Market.member market.groups (parts [ "group" ] "group"))
    else if has "vacancy" value then begin
      let h = hospital (parts [ "vacancy" ] "vacancy") in
      require (PriceLayout.groups_holding c h <> []) "a step splits on a vacancy outside groups";
      SplitVacancy h
    end else Price (tariff value) in
  let steps = List.rev_map step (list "the steps" (get "steps")) in
  let tree order =
    let seat_position, pair_position = positions listed order in
    let in_order = function
      | Price p -> Price { p with seat = (fun r -> p.seat (seat_position r)) }
      | other -> other in
    { tree_scale = scale; is_shrunk; is_whole; pair_position;
      tree_steps = List.rev_map in_order steps } in
  let others = List.sort_uniq compare [ List.map fst lists; market.residents_as_given ] in
  List.map tree (i.residents :: List.filter (( <> ) i.residents) others)
