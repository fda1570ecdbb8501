(* From DRAT evidence to the hinted steps of checker/Rup.v. It refuses what
   hrlq_sat/certificates/drat.py refuses, even in a line that the refutation does not need. *)

open Json

type line = { is_deletion : bool; literals : int list }

let of_dimacs n = if n > 0 then 2 * n else 1 - (2 * n)
let of_coq = function Clauses.Is v -> 2 * Z.to_int v | Not v -> (2 * Z.to_int v) + 1
let to_coq l = if l mod 2 = 0 then Clauses.Is (Z.of_int (l / 2)) else Not (Z.of_int (l / 2))

let read_line number text =
  let malformed () = refuse "line %d of the proof is malformed or cut short" number in
  let literal word =
    match int_of_string_opt word with
    | Some n when n <> 0 && n > -10_000_000_000 && n < 10_000_000_000 && string_of_int n = word ->
      of_dimacs n
    | _ -> malformed () in
  let rec literals = function
    | [ "0" ] -> []
    | [] -> malformed ()
    | word :: rest -> literal word :: literals rest in
  match String.split_on_char ' ' text with
  | "d" :: words -> { is_deletion = true; literals = literals words }
  | words -> { is_deletion = false; literals = literals words }

let read_lines proof =
  let rec read number = function
    | [] | [ "" ] -> []
    | [ _ ] -> refuse "line %d of the proof is malformed or cut short" number
    | text :: rest -> let line = read_line number text in line :: read (number + 1) rest in
  let lines = read 1 (String.split_on_char '\n' proof) in
  if not (proof = "0\n" || String.ends_with ~suffix:"\n0\n" proof) then
    refuse "the proof is cut short: it does not end with the empty clause";
  lines

(* The clauses that may be deleted, under their sorted literals. *)
module Present = Hashtbl.Make (struct
  type t = int list
  let equal = List.equal Int.equal
  let hash = Hashtbl.hash_param 256 256
end)

let rec is_tautology = function
  | a :: (b :: _ as rest) -> a lxor 1 = b || is_tautology rest
  | _ -> false

let hinted_steps lines formula =
  let formula = List.map (fun c -> List.sort_uniq Int.compare (List.map of_coq c)) formula in
  let variables = List.fold_left (List.fold_left Int.max) 0 formula / 2 in
  let state = Propagation.create ~variables ~clauses:(List.length formula) in
  let present = Present.create (List.length formula) in
  let add sorted clause = Present.add present sorted clause; Propagation.add state clause in
  formula |> List.iteri (fun number sorted ->
    if not (is_tautology sorted) then
      add sorted { number; literals = Array.of_list sorted; deleted = false });
  let rec follow number = function
    | [] -> ()
    | line :: later ->
      let sorted = List.sort_uniq Int.compare line.literals in
      if List.exists (fun l -> l / 2 > variables) sorted then
        refuse "line %d of the proof has a variable that the CNF lacks" number;
      if line.is_deletion then begin
        Present.find_opt present sorted |> Option.iter (fun c -> c.Propagation.deleted <- true);
        Present.remove present sorted
      end
      else if not (state.is_refuted || is_tautology sorted) then begin
        match Propagation.derive state (Array.of_list sorted) with
        | Some clause -> add sorted clause
        | None -> refuse "line %d of the proof does not follow" number
      end;
      if line.is_deletion || sorted <> [] then follow (number + 1) later in
  if not state.is_refuted then follow 1 lines;
  Propagation.needed_steps state |> List.map (fun (s : Propagation.step) ->
    Rup.{ step_number = Z.of_int s.step;
          derived = List.map to_coq (Array.to_list s.derived);
          hints = List.map Z.of_int (Array.to_list s.hints) })

(* The CNF has the caps in this order, and then by name. *)
let in_cnf_order (name, _) = (List.map (( <> ) name) [ "envy"; "unplaced"; "rank" ], name)

let read stage_caps evidence =
  let get = record "DRAT evidence" [ "kind"; "cnf"; "k"; "caps"; "proof" ] evidence in
  if get "cnf" <> `Int 1 then
    refuse "CNF version %s is unknown to this release" (shown (get "cnf"));
  let cap (name, value) =
    match List.find_opt (fun (c, _) -> Reading.measure_name c = name) stage_caps with
    | Some (criterion, _) -> (criterion, limit "a cap" value)
    | None -> refuse "the proof assumes a cap on %s, which the options do not" (quoted name) in
  let caps = fields "the proof's caps" (get "caps") in
  let caps = List.sort (fun a b -> compare (in_cnf_order a) (in_cnf_order b)) caps in
  Evidence.{ assumed_caps = List.map cap caps;
             ruled_out = nullable (count "the proof's k") (get "k");
             drat_proof = hinted_steps (read_lines (text "the proof" (get "proof"))) }
