(* Search trees that are built once and then only read. support/Indexing.v proves what each
   function gives, whatever its arguments, so the shape of a tree matters only for speed. *)
From HRLQ Require Export Definitions.
Set Implicit Arguments.
Unset Strict Implicit.

Section Index.
Variable T : Type.

(* An entry is an item with its keys. A fork has the keys below its number on the left. *)
Inductive tree := Leaf of seq (seq nat * T) | Fork of nat & tree & tree.

Fixpoint restrict (keep : pred nat) (entries : seq (seq nat * T)) :=
  if entries is (keys, item) :: later then
    let kept := filter keep keys in
    if kept is [::] then restrict keep later else (kept, item) :: restrict keep later
  else [::].

Definition is_small (entries : seq (seq nat * T)) :=
  nilp (drop 6 entries) && all (fun entry => nilp (behead entry.1)) entries.

Fixpoint split_up (widths : seq nat) start entries :=
  if widths is width :: narrower then
    if is_small entries then Leaf entries else
    let middle := start + width in
    Fork middle (split_up narrower start (restrict (fun key => ~~ (middle <= key)) entries))
                (split_up narrower middle (restrict (leq middle) entries))
  else Leaf entries.

(* The powers of two up to [top], largest first. *)
Fixpoint powers fuel top power smaller :=
  if fuel is fuel'.+1 then
    if power <= top then powers fuel' top (power + power) (power :: smaller) else smaller
  else smaller.

Definition index_by (keys : T -> seq nat) (items : seq T) :=
  let entries := [seq (keys item, item) | item <- items] in
  let top := foldl (fun top entry => foldl maxn top entry.1) 0 entries in
  split_up (powers top top 1 [::]) 0 entries.

(* The items that have the key, in their order. *)
Fixpoint lookup (t : tree) key :=
  match t with
  | Leaf entries => [seq entry.2 | entry <- entries & has (eqn key) entry.1]
  | Fork middle low high => lookup (if middle <= key then high else low) key
  end.

End Index.

Definition set_of (keys : seq nat) := index_by (fun key => [:: key]) keys.
Definition contains (set : tree nat) key := if lookup set key is [::] then false else true.

(* A function, with its values at some keys worked out beforehand. *)
Record memo T := Memo { remembered : tree (nat * T); otherwise : nat -> T }.

Definition memoise T (keys : seq nat) (f : nat -> T) :=
  Memo (index_by (fun entry => [:: entry.1]) [seq (key, f key) | key <- keys]) f.

Definition recall T (table : memo T) key :=
  if lookup (remembered table) key is entry :: _ then entry.2 else otherwise table key.

(* [level] in a long ranking. *)
Record levels := Levels { past_end : nat; numbered_ties : tree (nat * seq nat) }.

Definition levels_of (ties : ranking nat) :=
  let n := size ties in Levels n (index_by snd (zip (iota 0 n) ties)).

Definition level_in (ranks : levels) name :=
  if lookup (numbered_ties ranks) name is tie :: _ then tie.1 else past_end ranks.
