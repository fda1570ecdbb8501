(* SHA-256, as in FIPS 180-4. It is here so that the build needs only Zarith and Yojson. Every
   certificate that the tests accept checks it against Python's. *)

let word n = n land 0xffffffff
let rotate n bits = word ((n lsr bits) lor (n lsl (32 - bits)))

(* The first 32 bits of the fractions of roots of the first primes. *)
let constants root count =
  let prime = ref Z.one in
  Array.init count (fun _ ->
    prime := Z.nextprime !prime;
    word (Z.to_int (Z.root (Z.shift_left !prime (32 * root)) root)))

let round_constants = constants 3 64

let padded text =
  let length = String.length text in
  let bytes = Bytes.make ((length + 72) / 64 * 64) '\000' in
  Bytes.blit_string text 0 bytes 0 length;
  Bytes.set bytes length '\x80';
  Bytes.set_int64_be bytes (Bytes.length bytes - 8) (Int64.of_int (8 * length));
  bytes

(* Take the block at [start] into the [state]. *)
let compress state bytes start =
  let w = Array.make 64 0 in
  for i = 0 to 15 do w.(i) <- word (Int32.to_int (Bytes.get_int32_be bytes (start + 4 * i))) done;
  for i = 16 to 63 do
    let x = w.(i - 15) and y = w.(i - 2) in
    w.(i) <- word (w.(i - 16) + (rotate x 7 lxor rotate x 18 lxor (x lsr 3))
                   + w.(i - 7) + (rotate y 17 lxor rotate y 19 lxor (y lsr 10)))
  done;
  let rec round i a b c d e f g h =
    if i = 64 then [| a; b; c; d; e; f; g; h |] else
    let first = h + (rotate e 6 lxor rotate e 11 lxor rotate e 25)
                + ((e land f) lxor (lnot e land g)) + round_constants.(i) + w.(i) in
    let second = (rotate a 2 lxor rotate a 13 lxor rotate a 22)
                 + ((a land b) lxor (a land c) lxor (b land c)) in
    round (i + 1) (word (first + second)) a b c (word (d + first)) e f g in
  let s = Array.get state in
  round 0 (s 0) (s 1) (s 2) (s 3) (s 4) (s 5) (s 6) (s 7)
  |> Array.map2 (fun x y -> word (x + y)) state

let hexadecimal text =
  let bytes = padded text and state = ref (constants 2 8) in
  for block = 0 to Bytes.length bytes / 64 - 1 do state := compress !state bytes (64 * block) done;
  String.concat "" (List.map (Printf.sprintf "%08x") (Array.to_list !state))
