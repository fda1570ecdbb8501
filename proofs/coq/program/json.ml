(* Strict JSON, and values out of it. [what] names a value for the message that refuses it. *)

type t = Yojson.Safe.t

exception Refused of string

let refuse format = Printf.ksprintf (fun reason -> raise (Refused reason)) format

(* A value as it may appear in a message: short, and safe for a terminal. *)
let shown (value : t) =
  let text = String.map (fun c -> if c > '~' then '?' else c) (Yojson.Safe.to_string value) in
  if String.length text <= 60 then text else String.sub text 0 57 ^ "..."

let quoted name = shown (`String name)

(* Yojson also reads comments, tuples, variants and bare keys, and to any depth. *)
let require_plain text =
  let depth = ref 0 and in_string = ref false and escaped = ref false and last = ref ' ' in
  text |> String.iteri (fun offset c ->
    let wrong () = refuse "not valid JSON, at byte %d" (offset + 1) in
    if !escaped then escaped := false
    else if !in_string then
      (if c < ' ' then wrong () else (escaped := c = '\\'; in_string := c <> '"'))
    else if c > ' ' then begin
      (match c with
       | '"' -> in_string := true
       | '[' | '{' -> incr depth; if !depth > 200 then refuse "over 200 levels of nesting"
       | ']' | '}' -> decr depth
       | '/' | '(' | '<' -> wrong ()
       | ':' -> if !last <> '"' then wrong ()
       | _ -> ());
      last := c
    end)

let require_distinct what names =
  let rec scan = function
    | a :: (b :: _ as rest) -> if a = b then refuse "%s has %s twice" what (quoted a) else scan rest
    | _ -> () in
  scan (List.sort String.compare names)

let rec require_sane : t -> unit = function
  | `Assoc fields ->
    require_distinct "an object" (List.map fst fields);
    List.iter (fun (_, value) -> require_sane value) fields
  | `List items -> List.iter require_sane items
  | `Intlit digits when String.length digits > 4300 -> refuse "a number has thousands of digits"
  | _ -> ()

let load path : t =
  let channel = open_in_bin path and buffer = Buffer.create 65536 in
  (try
     while true do
       Buffer.add_channel buffer channel 65536;
       if Buffer.length buffer > 256 lsl 20 then refuse "the file is above the limit of 256 MiB"
     done
   with End_of_file -> close_in channel);
  let mark = if Buffer.length buffer >= 3 && Buffer.sub buffer 0 3 = "\xef\xbb\xbf" then 3 else 0 in
  let text = Buffer.sub buffer mark (Buffer.length buffer - mark) in
  require_plain text;
  match Yojson.Safe.from_string text with
  | value -> require_sane value; value
  | exception (Yojson.Json_error _ | Failure _) -> refuse "not valid JSON, or cut short"

let expected what kind value = refuse "%s must be %s, not %s" what kind (shown value)
let fields what = function `Assoc fields -> fields | value -> expected what "an object" value
let list what = function `List items -> items | value -> expected what "a list" value
let text what = function `String text -> text | value -> expected what "text" value
let flag what = function `Bool flag -> flag | value -> expected what "true or false" value
let nullable read : t -> _ = function `Null -> None | value -> Some (read value)

(* An object with all of [keys], and no others but [optional] ones, which stand for their default
   when they are missing. The result gives the value of a key. *)
let record ?(optional = []) what keys value : string -> t =
  let given = fields what value in
  let is_known key = List.mem key keys || List.mem_assoc key optional in
  List.iter (fun key -> if not (List.mem_assoc key given) then refuse "%s lacks %s" what key) keys;
  given |> List.iter (fun (key, _) ->
    if not (is_known key) then refuse "%s has the unknown key %s" what (quoted key));
  fun key -> List.assoc key (given @ optional)

let choice what options value =
  match value with
  | `String name when List.mem_assoc name options -> List.assoc name options
  | _ -> expected what ("one of " ^ String.concat ", " (List.map fst options)) value

let whole_number largest range what (value : t) =
  let number =
    match value with `Int n -> Z.of_int n | `Intlit n -> Z.of_string n | _ -> Z.minus_one in
  if Z.sign number >= 0 && Z.leq number largest then number
  else expected what ("a whole number " ^ range) value

let count = whole_number (Z.shift_left Z.one 62) "from 0 to 2^62"

(* A number that the question sets. *)
let limit = whole_number (Z.pred (Z.pow (Z.of_int 10) 100)) "of up to 100 digits"
