(* Extracted code recurses along lists, so a million pairs need a deep stack. *)

let marker = "HRLQ_VERIFIED_STACK"

(* A stack's limit is fixed when a program starts, so start again under the highest one. *)
let prepare () =
  if Sys.getenv_opt marker = None then begin
    Unix.putenv marker "raised";
    let script = {|ulimit -s "$(ulimit -H -s)" 2>/dev/null; exec "$0" "$@"|} in
    let command = Sys.executable_name :: List.tl (Array.to_list Sys.argv) in
    try Unix.execv "/bin/sh" (Array.of_list ("sh" :: "-c" :: script :: command))
    with Unix.Unix_error _ -> ()
  end;
  (* Every minor collection scans the whole stack, so make them rare. *)
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 20; space_overhead = 200 }
