(* What no price changes, worked out once for a tree: for each resident, pair and hospital, the
   prices that its terms in Prices.v are made of. A step then finds each price by its position. *)
From HRLQ Require Export Index CheapestSet.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

(* Prices whose tolls go by the positions of the pairs. *)
Notation step_prices := (tariff nat (nat -> Z)).

(* Whether pins and bans leave a place open to a team, who is in it, and what each measure costs. *)
Record place_layout := PlaceLayout { is_allowed : bool; mates : seq nat; figures : seq Z }.

Record resident_layout := ResidentLayout {
  resident_name : nat;
  tie_positions : seq (seq nat);
  own_pairs : seq (nat * bool); (* Each position, and whether it may have a vacancy toll. *)
  unplaced_layout : place_layout
}.

Record pair_layout := PairLayout {
  applicant : nat;
  own_position : nat;
  placed_layout : place_layout;
  no_better : seq (seq nat);
  other_terms : seq (step_prices -> facts nat nat -> Z) (* Those of rules and vacancy tolls. *)
}.

(* A resident on a hospital's list, and the party that it leads, which may be empty. Each member
   comes with whether it has the leader's level. *)
Record entry_layout := EntryLayout {
  entry_name : nat;
  entry_position : nat;
  entry_share : nat;
  entry_party : seq (pair_layout * bool)
}.

Record hospital_layout := HospitalLayout {
  hospital_name : nat;
  own_groups : seq nat;
  closing_rows : seq (nat * Z);
  whole_shares : option (seq share);
  entries : seq (seq entry_layout)
}.

Section Layout.
Variables (I : instance nat nat) (C : constraints nat nat) (G : goal nat nat).
Variables (kept_whole : nat -> bool) (position : nat -> nat -> nat).

(** * Looking up the constraints *)

Definition numbered_rows : seq (nat * row nat nat) := numbered (rule_rows I C kept_whole).

(* Sets of pairs with their numbers, and those of them that hold a pair. *)
Notation pair_sets := (tree (nat * seq (nat * nat))).
Definition index_pairs sets : pair_sets := index_by (fun x => map fst x.2) sets.
Definition holding (index : pair_sets) (r h : nat) := [seq x <- lookup index r | (r, h) \in x.2].

Definition index_homes := index_pairs [seq x <- numbered (exclusive C) | is_home x.2].

Record indexes := Indexes {
  of_residents : tree nat;
  of_required : tree nat;
  of_teams : tree (seq nat);
  of_forbidden : tree (nat * nat);
  of_exclusive : pair_sets;
  of_homes : pair_sets;
  of_added : pair_sets;
  of_subtracted : pair_sets
}.

Definition indexes_of (rows : seq (nat * row nat nat)) := {|
  of_residents := set_of (residents I);
  of_required := set_of (must_place C);
  of_teams := index_by id (teams C);
  of_forbidden := index_by (fun pair => [:: pair.1]) (forbidden C);
  of_exclusive := index_pairs (numbered (exclusive C));
  of_homes := index_homes;
  of_added := index_pairs [seq (x.1, added x.2) | x <- rows];
  of_subtracted := index_pairs [seq (x.1, subtracted x.2) | x <- rows]
|}.

Section Overlaps.
Variable homes : pair_sets.

Definition home_of (r h : nat) := ohead (holding homes r h).

(* The terms in which r's pair with g is held: each wanted hospital, with the two homes. *)
Definition terms_holding (r g : nat) : seq (nat * (nat * nat)) :=
  if home_of r g is Some held then
    pmap (fun h =>
      if home_of r h is Some wanted then
        let k := level (choices I r) h in
        if [&& g != h, level (choices I r) g <= k & k < size wanted.2 + 2]%N
        then Some (h, (wanted.1, held.1)) else None
      else None) (listed_by I r)
  else [::].

End Overlaps.

Section Indexed.
Variable at_hand : indexes.

Definition is_resident r := contains (of_residents at_hand) r.
Definition sets_holding r h := holding (of_exclusive at_hand) r h.

Definition team_of r := r :: filter is_resident (flatten (lookup (of_teams at_hand) r)).

Definition may_have place r :=
  if place is Some h
  then [&& acceptable I r h, odflt h (pinned C r) == h &
           (r, h) \notin lookup (of_forbidden at_hand) r]
  else ~~ pinned C r && ~~ contains (of_required at_hand) r.

(** * Residents and pairs *)

Definition measures := minimised G :: map fst (caps G).

Definition lay_place r place :=
  let team := team_of r in
  PlaceLayout (all (may_have place) team) team
              [seq if m is Cost _ cost then cost r place else 0 | m <- measures].

Definition groups_holding (h : nat) := [seq x.1 | x <- numbered (groups C) & h \in grouped x.2].

(* A hospital's groups guard it if free seats count. *)
Definition guard_index := index_by (fun x => grouped x.2)
  (if counts_free_seats (counted G) then numbered (groups C) else [::]).
Definition guards_in (index : tree (nat * group nat)) h := map fst (lookup index h).

Variable guards_of : nat -> seq nat. (* [guards_in] that index. *)

Definition lay_resident r := {|
  resident_name := r;
  tie_positions := map (map (position r)) (choices I r);
  own_pairs :=
    [seq (position r h, ~~ nilp (guards_of h) && nilp (sets_holding r h)) | h <- listed_by I r];
  unplaced_layout := lay_place r None
|}.

Local Notation term := (step_prices -> facts nat nat -> Z).

Definition row_terms r h : seq term :=
  [seq fun p _ => row_price p i | i <- map fst (holding (of_added at_hand) r h)] ++
  [seq fun p _ => - row_price p i | i <- map fst (holding (of_subtracted at_hand) r h)].

Definition overlap_price_terms r g : seq term :=
  [seq fun p _ => sum (overlap_prices p k) snd | k <- map fst (sets_holding r g)] ++
  [seq fun p _ => let: (i, (k, j)) := x in
                  Z.min (sum (overlap_prices p k) (fun y => when (y.1 == j) y.2)) (toll p i)
  | x <- [seq (position r x.1, x.2) | x <- terms_holding (of_homes at_hand) r g]].

Definition excused_by s g :=
  [seq x <- undup (flatten (map snd (sets_holding s g)))
  | [&& s != x.1, is_resident x.1 & acceptable I x.1 x.2]].

Definition refund_terms s g : seq term :=
  [seq fun p _ => - toll p i | i <- [seq position x.1 x.2 | x <- excused_by s g]].

(* A move from x to h needs room in each group of h that x is not in. *)
Definition vacancy_terms r x : seq term :=
  let rank := level (choices I r) in
  [seq fun p known => when (all (said_room known) move.2) (vacancy_toll p move.1)
  | move <- [seq (position r h, [seq i <- guards_of h | i \notin guards_of x])
            | h <- listed_by I r & ~~ nilp (guards_of h) && (rank h < rank x)%N]].

Variable resident_at : nat -> resident_layout. (* Remembered, so that its pairs share its lists. *)

Definition lay_pair h r := {|
  applicant := r;
  own_position := position r h;
  placed_layout := lay_place r (Some h);
  no_better := drop (level (choices I r) h) (tie_positions (resident_at r));
  other_terms := row_terms r h ++ overlap_price_terms r h ++ refund_terms r h ++ vacancy_terms r h
|}.

(** * Hospitals *)

(* The last of r's team on h's list. *)
Definition leader_of h r :=
  let: (team, rank) := (team_of r, level (priorities I h)) in
  let s := last r [seq s <- ranked_by I h | s \in team] in if (rank r <= rank s)%N then s else r.

(* One share for each quota, and one for everyone else. *)
Definition shares_of h (quotas : seq (type_quota nat)) :=
  [seq let q := nth (TypeQuota [::] 0 None) quotas i in
       Share i (Z.of_nat (type_lower q)) (Z.of_nat (odflt (upper I h) (type_upper q)))
  | i <- iota 0 (size quotas).+1].

Definition with_leaders h :=
  if enforces_teams C kept_whole h
  then Some [seq (leader_of h r, r) | r <- ranked_by I h] else None.

Definition lay_entry h (quotas : seq (type_quota nat)) (leaders : option (seq (nat * nat))) s := {|
  entry_name := s;
  entry_position := position s h;
  entry_share := find (fun q => s \in typed q) quotas;
  entry_party :=
    let rank := level (priorities I h) in
    if leaders is Some led then [seq (lay_pair h x.2, rank x.2 == rank s) | x <- led & x.1 == s]
    else [:: (lay_pair h s, true)]
|}.

Definition lay_hospital (waivable : seq (nat * row nat nat)) h :=
  let quotas := enforced_quotas I C kept_whole h in {|
    hospital_name := h;
    own_groups := groups_holding h;
    closing_rows := [seq (x.1, limit x.2) | x <- waivable & waived_by x.2 == Some h];
    whole_shares := if kept_whole h then Some (shares_of h quotas) else None;
    entries := map (map (lay_entry h quotas (with_leaders h))) (priorities I h)
  |}.

End Indexed.
End Layout.
