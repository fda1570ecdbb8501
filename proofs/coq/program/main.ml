(* hrlq-verified INSTANCE.json CERTIFICATE.json. Only [Checker.Accepted] leads to status 0. *)

let stop status message = prerr_endline ("error: " ^ message); exit status

(* Whatever goes wrong in [read] is bad input, in the file at [path]. *)
let blaming path read =
  try read () with
  | Json.Refused reason -> stop 2 (path ^ ": " ^ reason)
  | Sys_error reason when String.starts_with ~prefix:path reason -> stop 2 reason
  | Sys_error reason -> stop 2 (path ^ ": " ^ reason)

(* What the certificate proves. Raises [Json.Refused] if it is invalid. *)
let verify (market : Market.t) file =
  let get = Claims.keys file in
  let cert = Claims.read market get in
  Conventions.check_certificate market cert file;
  let evidence = Read_evidence.read market cert get in
  match Checker.check_certificate market.instance market.constraints cert evidence with
  | Accepted -> Claims.summary market cert ~has_previous:(get "previous" <> `Null)
  | Refused fault -> Json.refuse "%s" (Faults.describe cert fault)

let run instance certificate =
  let market =
    blaming instance (fun () -> Conventions.checked_market (Market.read (Json.load instance))) in
  let file = blaming certificate (fun () -> Conventions.checked_file (Json.load certificate)) in
  match verify market file with
  | proved -> print_endline ("Valid. " ^ proved)
  | exception Json.Refused reason ->
    blaming instance (fun () -> Conventions.require_mutual market);
    print_endline ("Invalid. " ^ reason);
    exit 1

let () =
  match Sys.argv with
  | [| _; instance; certificate |] ->
    (try Memory.prepare (); run instance certificate with
     | Stack_overflow | Out_of_memory -> stop 3 "out of memory, or of the stack that ulimit allows"
     | Sys_error reason -> stop 2 reason
     | error -> stop 70 ("this is a bug; please report it: " ^ Printexc.to_string error))
  | _ -> stop 2 "usage: hrlq-verified INSTANCE.json CERTIFICATE.json"
