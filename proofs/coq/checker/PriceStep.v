(* One step of prices: whether they are in range, and the cutoffs that they leave each hospital.
   It follows hrlq_sat/certificates/price/bound.py. *)
From HRLQ Require Export PriceLayout.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

(* A hospital's least and greatest cutoff. *)
Definition window := (nat * nat)%type.
Definition in_window (w : window) k := (w.1 <= k <= w.2)%N.
Definition span (ks : seq nat) : window := (foldr minn (head 0%N ks) ks, foldr maxn 0%N ks).

Notation windows := (seq (hospital_layout * window)).

Record layout := Layout {
  laid_residents : seq resident_layout;
  laid_hospitals : seq hospital_layout;
  row_limits : seq (nat * Z);
  numbered_groups : seq (nat * group nat)
}.

Fixpoint dot (weights figures : seq Z) :=
  match weights, figures with w :: ws, x :: xs => w * x + dot ws xs | _, _ => 0 end.

Section Step.
Variables (I : instance nat nat) (C : constraints nat nat) (G : goal nat nat).
Variable scale : Z.

Definition lay_out kept_whole position :=
  let rows := numbered_rows I C kept_whole in
  let at_hand := indexes_of I C rows in
  let guards_of := guards_in (guard_index C G) in
  let laid := memoise (residents I) (lay_resident I C G position at_hand guards_of) in
  let resident_at := recall laid in
  let waivable := [seq x <- rows | isSome (waived_by x.2)] in {|
    laid_residents := map resident_at (residents I);
    laid_hospitals :=
      map (lay_hospital I C G kept_whole position at_hand guards_of resident_at waivable)
          (hospitals I);
    row_limits := [seq (x.1, limit x.2) | x <- rows];
    numbered_groups := numbered (groups C)
  |}.

Variables (laid : layout) (p : step_prices) (known : facts nat nat).

Definition place_cost (x : place_layout) := dot (scale :: cap_weights p) (figures x).
Definition barred_from place := [seq x.1 | x <- barred known & x.2 == place].
Definition is_open (barred : seq nat) x := is_allowed x && all (fun r => r \notin mates x) barred.
Definition tolls_at i := toll p i + vacancy_toll p i.

(** * The ranges and the constant term *)

Definition pair_in_range most (pair : nat * bool) :=
  let: (b, d) := (toll p pair.1, vacancy_toll p pair.1) in
  (0 <=? b) && if d =? 0 then b <=? most else [&& 0 <=? d, b + d <=? most & pair.2].

Definition resident_in_range most barred (x : resident_layout) :=
  [&& all (pair_in_range most) (own_pairs x),
      counts_residents (counted G) ==> (sum (own_pairs x) (fun y => tolls_at y.1) <=? most) &
      ~~ is_open barred (unplaced_layout x) ||
      (- place_cost (unplaced_layout x) <=? seat p (resident_name x))].

Definition prices_in_range :=
  let most := dot (scale :: cap_weights p) [seq if m is Envy then 1 else 0 | m <- measures G] in
  let barred := barred_from None in
  [&& all (Z.leb 0) (cap_weights p), all (fun x => 0 <=? row_price p x.1) (row_limits laid) &
      all (fun k => all (fun x => 0 <=? x.2) (overlap_prices p k)) (sets C)] &&
  all (resident_in_range most barred) (laid_residents laid).

Definition group_term (x : nat * group nat) :=
  let: (i, g) := x in let price := group_price p i in
  price * if 0 <? price then Z.of_nat (group_upper g) - when (said_room known i) 1
          else Z.of_nat (if said_full known i then group_upper g else group_lower g).

Definition constant_part :=
  let bases := [seq if m is Cost base _ then base else 0 | m <- measures G] in
  let base := dot (scale :: cap_weights p) bases in
  sum (laid_residents laid) (fun x =>
    base - seat p (resident_name x) - sum (own_pairs x) (fun y => vacancy_toll p y.1))
  - dot (cap_weights p) (map snd (caps G))
  - sum (numbered_groups laid) group_term
  - sum (row_limits laid) (fun x => row_price p x.1 * x.2)
  - sum (sets C) (fun k => sum (overlap_prices p k) snd).

(** * One hospital *)

(* [entry] is the sum of the prices of the hospital's groups. *)
Definition cost_of_pair entry (x : pair_layout) :=
  seat p (applicant x) - sum (no_better x) (fun tie => sum tie (toll p)) +
  place_cost (placed_layout x) + entry + sum (other_terms x) (fun term => term p known).

Section Hospital.
Variables (x : hospital_layout) (w : window).
Local Notation h := (hospital_name x).

Definition party_of (due : nat -> Z) entry (e : entry_layout) := {|
  leader := entry_name e;
  party_share := entry_share e;
  party_size := sum (entry_party e) (fun _ => 1);
  party_cost := sum (entry_party e) (fun y => cost_of_pair entry y.1);
  party_toll := sum (entry_party e) (fun y => when y.2 (due (own_position y.1)))
|}.

Definition may_come barred (e : entry_layout) :=
  if entry_party e is [::] then false
  else all (fun y => is_open barred (placed_layout y.1)) (entry_party e).

Definition parties_of due entry barred tie :=
  [seq party_of due entry e | e <- tie & may_come barred e].
Definition tie_tolls (due : nat -> Z) (tie : seq entry_layout) :=
  sum tie (fun e => due (entry_position e)).

Definition seats_block := counts_free_seats (counted G) && nilp (own_groups x).

Definition may_be_empty :=
  may_close I h ||
  ((upper I h == 0) || (lower I h == 0) && ~~ seats_block)%N &&
  all (meets_quota [::]) (type_quotas C h).

(* Cutoffs with their least costs, over the sets that leave h [full] or [vacant], as allowed. They
   pay [due] for each resident that they reach, and [fixed] once. A closed hospital is full. *)
Section OneKind.
Variables (full vacant : bool) (due : nat -> Z) (fixed : Z).

Definition empty_cost :=
  let closing := when (may_close I h) (sum (closing_rows x) (fun y => row_price p y.1 * y.2)) in
  let is_of_kind := if (0 < upper I h)%N && ~~ may_close I h then vacant else full in
  if [&& in_window w 0, may_be_empty & is_of_kind] then [:: (0%N, fixed + closing)] else [::].

Definition open_parties :=
  parties_of due (sum (own_groups x) (group_price p)) (barred_from (Some h)).
Definition tables shares least most := by_tables shares (Z.of_nat least) (Z.of_nat most).

(* The sets whose cutoff is their worst resident's. *)
Definition worst_costs :=
  let least := maxn 1 (if seats_block || ~~ vacant then upper I h else lower I h) in
  let most := if full then upper I h else (upper I h).-1 in
  let scan State (way : method State) :=
    down_the_list way open_parties (tie_tolls due) w.1 w.2 1 fixed (nobody way) (entries x) [::] in
  if (most < least)%N then [::]
  else if whole_shares x is Some shares then scan _ (tables shares least most)
  else scan _ (by_heap least.-1 most).

Definition free_seat_cost :=
  if ~~ seats_block then [::] else
  let: (last, least) := ((size (entries x)).+1, maxn (lower I h) (may_close I h)) in
  let past State (way : method State) :=
    past_the_list way open_parties (tie_tolls due) fixed (entries x) in
  let cost := if ~~ (in_window w last && (least < upper I h)%N) then None
              else if whole_shares x is Some shares then past _ (tables shares least (upper I h).-1)
              else past _ (by_heap least (upper I h)) in
  if cost is Some z then [:: (last, z)] else [::].

Definition kind_costs := empty_cost ++ free_seat_cost ++ worst_costs.

End OneKind.

(* Each cutoff of the window that some set has. It may come twice, and then the less counts. *)
Definition cutoff_costs :=
  let at_once _ := kind_costs true true (toll p) 0 in
  if ~~ counts_free_seats (counted G) || nilp (own_groups x) then at_once tt else
  let room := all (said_room known) (own_groups x) in
  let said vacant := (h, vacant) \in vacancies known in
  let on_list due := sum (entries x) (tie_tolls due) in
  let owed := on_list (vacancy_toll p) in
  if ~~ [|| room, said true, said false | ~~ (owed =? 0)] then at_once tt else
  (if said true then [::] else kind_costs true false tolls_at 0) ++
  (if said false then [::]
   else if room then kind_costs false true (fun _ => 0) (owed + on_list (toll p))
   else kind_costs false true (toll p) owed).

End Hospital.

(** * All of them *)

(* The cutoffs that a matching below [bound] could still have. None refutes the case. *)
Definition narrowed bound (ws : windows) : option windows :=
  let options :=
    [seq let costs := cutoff_costs x.1 x.2 in (x.1, costs, smallest (map snd costs)) | x <- ws] in
  let slack := (bound - 1) * scale - constant_part - sum options snd in
  if has (fun x => nilp x.1.2) options || (slack <? 0) then None else
  Some [seq (x.1.1, span [seq y.1 | y <- x.1.2 & y.2 <=? x.2 + slack]) | x <- options].

End Step.
