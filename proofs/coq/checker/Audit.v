(* Fast tests of an instance and of a matching. The definitions search a list at every turn, and
   these read trees. support/Auditing.v proves that they agree. *)
From mathcomp Require Import path.
From HRLQ Require Export Constraints Algorithm Index.
Set Implicit Arguments.
Unset Strict Implicit.

Definition increasing_below limit (s : seq nat) := sorted ltn s && all (fun x => x < limit) s.

Section Audit.
Variables (I : instance nat nat) (C : constraints nat nat).

(* [valid], with both sides numbered from 0. *)
Definition check_instance :=
  let m := size (hospitals I) in
  let applicants := index_by (listed_by I) (residents I) in
  [&& residents I == iota 0 (size (residents I)), hospitals I == iota 0 m,
      all (fun r => increasing_below m (sort leq (listed_by I r))) (residents I) &
      all (fun h => (lower I h <= upper I h) && (sort leq (ranked_by I h) == lookup applicants h))
          (hospitals I)].

(* No group and no type has a member twice, so each is counted by going through it. *)
Definition check_members :=
  let n := size (residents I) in
  all (fun g => sorted ltn (grouped g)) (groups C) &&
  all (fun h => all (fun q => increasing_below n (typed q)) (type_quotas C h)) (hospitals I).

(* The places that pins and bans leave to each resident. None is to be unplaced. *)
Definition open_places : memo (seq (option nat)) :=
  let bans := index_by (fun p => [:: p.1]) (forbidden C) in
  let needed := set_of (must_place C) in
  memoise (residents I) (fun r =>
    let banned := lookup bans r in
    let is_open h := (odflt h (pinned C r) == h) && ((r, h) \notin banned) in
    let places := map Some (filter is_open (listed_by I r)) in
    if pinned C r || contains needed r then places else None :: places).

Variable M : matching nat nat.

(* A hospital's load, the level of its worst member, and the levels of its list. *)
Record seating := Seating { taken : nat; worst_level : nat; priority : levels }.

Definition seatings : memo seating :=
  let by_place := index_by (fun r => if M r is Some h then [:: h] else [::]) (residents I) in
  memoise (hospitals I) (fun h =>
    let seated := lookup by_place h in
    let ranks := levels_of (priorities I h) in
    Seating (size seated) (foldr maxn 0 (map (level_in ranks) seated)) ranks).

Definition beats_worst (s : seating) r := level_in (priority s) r < worst_level s.
Definition has_closed h (s : seating) := may_close I h && (taken s == 0).

(* The hospitals that r prefers to its place. *)
Definition preferred r := flatten (take (place_level I r (M r)) (choices I r)).

Definition holders (pairs : seq (nat * nat)) := [seq p <- pairs | M p.1 == Some p.2].

Section Seated.
Variable seated : memo seating.

Definition taken_in (g : group nat) := sumn [seq taken (recall seated h) | h <- grouped g].

Definition check_hospital h :=
  let s := recall seated h in
  has_closed h s ||
  (lower I h <= taken s <= upper I h) &&
  all (fun q => let n := count (fun r => M r == Some h) (typed q) in
                type_lower q <= n <= odflt n (type_upper q)) (type_quotas C h).

Definition check_admissible (places : memo (seq (option nat))) :=
  [&& all (fun r => M r \in recall places r) (residents I),
      all check_hospital (hospitals I),
      all (fun g => group_lower g <= taken_in g <= group_upper g) (groups C),
      all (fun team => all (fun r => M r == M (head 0 team)) team) (teams C) &
      all (fun pairs => size (holders pairs) <= 1) (exclusive C)].

(* Each pair of an exclusive set, under its resident, with the matched pairs of that set. *)
Definition rivals :=
  let n := size (residents I) in
  index_by (fun entry => [:: entry.1.1])
    (flatten [seq let held := [seq p <- holders pairs | p.1 < n] in [seq (p, held) | p <- pairs]
             | pairs <- exclusive C]).

Definition has_excuse (rivals : tree (nat * nat * seq (nat * nat))) r h :=
  has (fun entry => (entry.1.2 == h) && has (fun p => p.1 != r) entry.2) (lookup rivals r).

Definition full_groups := index_by (@grouped _) [seq g <- groups C | group_upper g <= taken_in g].

(* [objective_count] *)
Definition count_objective o :=
  let rivals := rivals in
  let full := full_groups in
  let counts r h :=
    let s := recall seated h in
    (beats_worst s r ||
     [&& counts_free_seats o, taken s < upper I h, ~~ has_closed h s &
         all (fun g => in_group M g r) (lookup full h)]) && ~~ has_excuse rivals r h in
  if counts_residents o then count (fun r => has (counts r) (preferred r)) (residents I)
  else sumn [seq count (counts r) (preferred r) | r <- residents I].

(* [stable_in_seats] *)
Definition check_stable :=
  [&& within_lists I M, all (fun h => taken (recall seated h) <= seats I h) (hospitals I) &
      all (fun r => all (fun h => let s := recall seated h in
                                  ~~ ((taken s < seats I h) || beats_worst s r)) (preferred r))
          (residents I)].

(* [deficiency] *)
Definition empty_seats := sumn [seq seats I h - taken (recall seated h) | h <- hospitals I].

End Seated.
End Audit.
