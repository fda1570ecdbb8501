(* Unit propagation with two watched literals, which records the hints that checker/Rup.v needs.

   The literals of variable v are 2v and, negated, 2v + 1. A literal that holds with nothing
   supposed is *fixed*. It gets a step of its own, and so it outlives the clauses that gave it. *)

type clause = { number : int; literals : int array; mutable deleted : bool }
type step = { step : int; derived : int array; hints : int array }

(* The clauses that watch a literal are the first [length] of [clauses]. *)
type watchers = { mutable clauses : clause array; mutable length : int }

type t = {
  is_true : bool array;  (* By literal, as are the watchers. *)
  watchers : watchers array;
  reason : clause option array;  (* By variable. For a fixed one, the unit clause of its step. *)
  visited : int array;  (* By variable: the last step whose hints cover it. *)
  trail : int array;  (* The first [assigned] are the true literals, oldest first. *)
  mutable assigned : int;
  mutable steps : step list;  (* Newest first. *)
  mutable next_number : int;
  mutable is_refuted : bool;
}

let create ~variables ~clauses =
  let n = variables + 1 in
  { is_true = Array.make (2 * n) false;
    watchers = Array.init (2 * n) (fun _ -> { clauses = [||]; length = 0 });
    reason = Array.make n None;
    visited = Array.make n (-1);
    trail = Array.make n 0;
    assigned = 0;
    steps = [];
    next_number = clauses;
    is_refuted = false }

let is_false t literal = t.is_true.(literal lxor 1)

let assign t literal reason =
  t.is_true.(literal) <- true;
  t.reason.(literal / 2) <- reason;
  t.trail.(t.assigned) <- literal;
  t.assigned <- t.assigned + 1

let watch t literal clause =
  let w = t.watchers.(literal) in
  if w.length = Array.length w.clauses then
    w.clauses <- Array.append w.clauses (Array.make (w.length + 2) clause);
  w.clauses.(w.length) <- clause;
  w.length <- w.length + 1

(* A clause watches its first two literals. Returns a clause that is now false, if it meets one. *)
let visit_watchers t falsified =
  let w = t.watchers.(falsified) in
  let rec visit i =
    if i = w.length then None else
    let clause = w.clauses.(i) in
    let literals = clause.literals in
    let other = literals.(0) lxor literals.(1) lxor falsified in
    let leave () = w.length <- w.length - 1; w.clauses.(i) <- w.clauses.(w.length) in
    if clause.deleted then (leave (); visit i)
    else if t.is_true.(other) then visit (i + 1)
    else begin
      let k = ref 2 in
      while !k < Array.length literals && is_false t literals.(!k) do incr k done;
      if !k < Array.length literals then begin
        literals.(0) <- other;
        literals.(1) <- literals.(!k);
        literals.(!k) <- falsified;
        watch t literals.(1) clause;
        leave ();
        visit i
      end
      else if is_false t other then Some clause
      else (assign t other (Some clause); visit (i + 1))
    end in
  visit 0

let rec propagate t position =
  if position = t.assigned then None else
  match visit_watchers t (t.trail.(position) lxor 1) with
  | None -> propagate t (position + 1)
  | conflict -> conflict

(* Record the step that derives a clause whose negation makes [conflict] false. *)
let record t derived conflict =
  let step = t.next_number and hints = ref [] in
  let rec hint clause =
    clause.literals |> Array.iter (fun literal ->
      if t.visited.(literal / 2) <> step then begin
        t.visited.(literal / 2) <- step;
        Option.iter hint t.reason.(literal / 2)
      end);
    hints := clause.number :: !hints in
  Array.iter (fun literal -> t.visited.(literal / 2) <- step) derived;
  hint conflict;
  t.steps <- { step; derived; hints = Array.of_list (List.rev !hints) } :: t.steps;
  t.next_number <- step + 1;
  t.is_refuted <- derived = [||];
  { number = step; literals = Array.copy derived; deleted = false }

let fix t literal reason =
  let start = t.assigned in
  assign t literal (Some reason);
  let conflict = propagate t start in
  for position = start to t.assigned - 1 do
    let fixed = t.trail.(position) in
    t.reason.(fixed / 2) <- Option.map (record t [| fixed |]) t.reason.(fixed / 2)
  done;
  Option.iter (fun clause -> ignore (record t [||] clause)) conflict

(* Take in a clause, which has no variable twice. *)
let add t clause =
  if not (t.is_refuted || Array.exists (Array.get t.is_true) clause.literals) then
    match List.partition (is_false t) (Array.to_list clause.literals) with
    | _, [] -> ignore (record t [||] clause)
    | _, [ literal ] -> fix t literal clause
    | falsified, (first :: second :: _ as free) ->
      List.iteri (Array.set clause.literals) (free @ falsified);
      watch t first clause;
      watch t second clause

(* The literals as a new clause, if they follow by unit propagation. *)
let derive t literals =
  match Array.find_opt (Array.get t.is_true) literals with
  | Some fixed -> Option.map (record t literals) t.reason.(fixed / 2)
  | None ->
    let start = t.assigned in
    Array.iter (fun l -> if not (is_false t l) then assign t (l lxor 1) None) literals;
    let clause = Option.map (record t literals) (propagate t start) in
    for position = start to t.assigned - 1 do t.is_true.(t.trail.(position)) <- false done;
    t.assigned <- start;
    clause

(* The steps that the newest one rests on, oldest first. *)
let needed_steps t =
  let is_needed = Array.make (t.next_number + 1) false in
  let keep later step =
    if later <> [] && not is_needed.(step.step) then later
    else (Array.iter (fun number -> is_needed.(number) <- true) step.hints; step :: later) in
  List.fold_left keep [] t.steps
