(* print-cnf INSTANCE.json CERTIFICATE.json MEASURE, for the tests. It prints the clauses that the
   checker would hold the certificate's DRAT evidence against, as a bound on that measure. *)

let criteria =
  let by_level k = Certificate.[ OutsideTop (Z.of_int k); AtChoice (Z.of_int k) ] in
  Certificate.[ Counted; Unplaced; RankSum; Moved ] @ List.concat (List.init 100 by_level)

let print_clause clause =
  clause |> List.iter (function
    | Clauses.Is v -> print_string (Z.to_string v ^ " ")
    | Not v -> print_string ("-" ^ Z.to_string v ^ " "));
  print_string "0\n"

let () =
  Memory.prepare ();
  let market = Market.read (Json.load Sys.argv.(1)) in
  let get = Claims.keys (Json.load Sys.argv.(2)) in
  let asked = Claims.question market get in
  let aim = List.find (fun c -> Reading.measure_name c = Sys.argv.(3)) criteria in
  let drat = Read_drat.read (List.map (fun c -> (c, ())) criteria) (get "evidence") in
  let constraints = Certificate.asked_constraints market.instance market.constraints asked in
  let goal = Evidence.goal_of market.instance asked aim drat.assumed_caps in
  List.iter print_clause (Drat.quick_cnf market.instance constraints goal drat.ruled_out)
