(* The canonical form of docs/certificates.md, and its hash. It only tells that a certificate was
   meant for another instance: what is proved is about the instance that was read. *)

(* The code points of UTF-8 text. *)
let code_points text =
  let wrong () = Json.refuse "the name %s is not UTF-8" (Json.quoted text) in
  let byte i = if i < String.length text then Char.code text.[i] else wrong () in
  let rec from i =
    if i = String.length text then [] else
    let first = byte i in
    let more, least =
      if first < 0x80 then (0, 0) else if first < 0xc0 || first > 0xf7 then wrong ()
      else if first < 0xe0 then (1, 0x80) else if first < 0xf0 then (2, 0x800) else (3, 0x10000) in
    let point = ref (if more = 0 then first else first land (0x3f lsr more)) in
    for next = i + 1 to i + more do
      if byte next lsr 6 <> 2 then wrong ();
      point := (!point lsl 6) lor (byte next land 0x3f)
    done;
    if !point < least || not (Uchar.is_valid !point) then wrong ();
    !point :: from (i + more + 1) in
  from 0

let rec escaped = function
  | 0x22 -> {|\"|} | 0x5c -> {|\\|} | 8 -> {|\b|} | 12 -> {|\f|}
  | 10 -> {|\n|} | 13 -> {|\r|} | 9 -> {|\t|}
  | point when point >= 0x20 && point <= 0x7e -> String.make 1 (Char.chr point)
  | point when point < 0x10000 -> Printf.sprintf "\\u%04x" point
  | point -> escaped (0xd7c0 + (point lsr 10)) ^ escaped (0xdc00 + (point land 0x3ff))

let quoted name = "\"" ^ String.concat "" (List.map escaped (code_points name)) ^ "\""
let array items = "[" ^ String.concat "," items ^ "]"
let each write items = array (List.map write items)

let pins (market : Market.t) =
  let pin r = Option.map (fun h -> (r, h)) (market.constraints.pinned r) in
  List.filter_map pin market.instance.residents

let text (market : Market.t) must_place =
  let i = market.instance and c = market.constraints and number = Z.to_string in
  let names (roster : Market.roster) = Market.table "" (Array.map quoted roster.names) in
  let resident = names market.residents and hospital = names market.hospitals in
  let pair (r, h) = array [ resident r; hospital h ] in
  let with_ranking r = array [ resident r; each (each hospital) (i.choices r) ] in
  let with_quotas h =
    array [ hospital h; number (i.lower h); number (i.upper h); string_of_bool (i.may_close h);
            each (each resident) (i.priorities h) ] in
  let group index (g : _ Constraints.group) =
    array [ quoted market.groups.names.(index); number g.group_lower; number g.group_upper;
            each hospital g.grouped ] in
  let type_quota h kind (q : _ Constraints.type_quota) =
    array [ hospital h; quoted kind; number q.type_lower;
            Option.fold ~none:"null" ~some:number q.type_upper ] in
  let type_quotas h = List.map2 (type_quota h) (market.quota_types h) (c.type_quotas h) in
  let rules =
    Printf.sprintf {|{"exclusive":%s,"together":%s,"type_quotas":%s,"types":%s}|}
      (each (each pair) c.exclusive) (each (each resident) c.teams)
      (array (List.concat_map type_quotas i.hospitals))
      (each (fun (kind, rs) -> array [ quoted kind; each resident rs ]) market.types) in
  array
    ([ each with_ranking i.residents; each with_quotas i.hospitals; each pair (pins market);
       each pair c.forbidden; each resident (List.sort_uniq Z.compare must_place) ]
     @ (if c.groups = [] then [] else [ array (List.mapi group c.groups) ])
     @ if c.exclusive = [] && c.teams = [] && market.types = [] then [] else [ rules ])

let sha256 market must_place = Sha256.hexadecimal (text market must_place)
