(* The price bound, term by term as docs/price-evidence.md has it. checker/PriceLayout.v computes
   the same terms quickly. *)
From HRLQ Require Export Constraints.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Definition when (b : bool) (z : Z) := if b then z else 0.
Definition numbered T (items : seq T) := zip (iota 0 (size items)) items.

(** * The rules as rows *)

(* The matched pairs that are [added], less those that are [subtracted], come to at most [limit].
   Where [waived_by] a hospital, its closing has the limit as its coefficient. *)
Record row (R H : Type) :=
  Row { added : seq (R * H); subtracted : seq (R * H); waived_by : option H; limit : Z }.

Section Rows.
Variables (R H : eqType) (I : instance R H) (C : constraints R H) (kept_whole : H -> bool).

(* Each quota by type that has nobody on the list in common with one that was taken before it. *)
Fixpoint disjoint_quotas (taken : seq R) (listed : seq R) (quotas : seq (type_quota R)) :=
  if quotas is q :: later then
    if has (fun r => (r \in typed q) && (r \in taken)) listed
    then disjoint_quotas taken listed later
    else q :: disjoint_quotas (typed q ++ taken) listed later
  else [::].

(* A hospital that is kept whole enforces its disjoint types, or else the teams. *)
Definition enforced_quotas h :=
  if kept_whole h then disjoint_quotas [::] (ranked_by I h) (type_quotas C h) else [::].
Definition enforces_teams h := kept_whole h && nilp (type_quotas C h).

Definition exclusive_row (pairs : seq (R * H)) := Row pairs [::] None 1.

Definition team_rows (team : seq R) :=
  let rs := [seq r <- residents I | r \in team] in
  [seq Row [:: (two.1, h)] [:: (two.2, h)] None 0
  | h <- [seq h <- hospitals I | ~~ enforces_teams h && all (acceptable I ^~ h) rs],
    two <- zip rs (rot 1 rs)].

(* The pairs that a quota counts, and its two limits, cut short where they are beyond the list. *)
Definition quota_on_list h (q : type_quota R) :=
  let pairs := [seq (r, h) | r <- ranked_by I h & r \in typed q] in
  let n := size pairs in (pairs, minn (type_lower q) n.+1, minn (odflt n (type_upper q)) n).

Definition quota_rows (h : H) (quota : seq (R * H) * nat * nat) :=
  let: (pairs, least, most) := quota in
  (if (most < size pairs)%N then [:: Row pairs [::] None (Z.of_nat most)] else [::]) ++
  (if (0 < least)%N then [:: Row [::] pairs (Some h) (- Z.of_nat least)] else [::]).

Definition type_rows h :=
  let enforced := map (quota_on_list h) (enforced_quotas h) in
  flatten [seq quota_rows h q | q <- map (quota_on_list h) (type_quotas C h) & q \notin enforced].

Definition rule_rows :=
  map exclusive_row (exclusive C) ++ flatten (map team_rows (teams C)) ++
  flatten (map type_rows (hospitals I)).

(** * Overlaps *)

Definition exclusive_set := nth [::] (exclusive C).

Definition is_home (pairs : seq (R * H)) := uniq (map fst pairs) && ~~ constant (map snd pairs).

(* The index of the pair's first such set, or else one past the end. *)
Definition home r h := find (fun pairs => ((r, h) \in pairs) && is_home pairs) (exclusive C).

(* Whether r's pairs with a wanted h and a held g are a term of an overlap. *)
Definition overlaps r h g :=
  let wanted := level (choices I r) h in
  [&& g != h, level (choices I r) g <= wanted, wanted < size (exclusive_set (home r h)) + 2,
      home r h < size (exclusive C) & home r g < size (exclusive C)]%N.

End Rows.

(** * The bound *)

(* The weights are in the order of the goal's caps. Groups, [rule_rows] and exclusive sets go by
   their indices. A wanted set has a price for each held set. [Tolls] has a number for each pair. *)
Record tariff (R Tolls : Type) := Tariff {
  seat : R -> Z;
  toll : Tolls;
  vacancy_toll : Tolls;
  cap_weights : seq Z;
  group_price : nat -> Z;
  row_price : nat -> Z;
  overlap_prices : nat -> seq (nat * Z)
}.

(* What a case says: the places that it bars, of which None is to be unplaced, whether
   groups are full, by their indices, and whether hospitals are vacant. *)
Record facts (R H : Type) :=
  Facts { barred : seq (R * option H); fullness : seq (nat * bool); vacancies : seq (H * bool) }.
Definition no_facts {R H} : facts R H := Facts [::] [::] [::].

Section Bound.
Variables (R H : eqType) (I : instance R H) (C : constraints R H) (G : goal R H) (scale : Z).
Variable kept_whole : H -> bool.

Definition free_seats_block h := counts_free_seats (counted G) && nilp (groups_of C h).
Definition guarded h := counts_free_seats (counted G) && ~~ nilp (groups_of C h).

Definition group_at := nth (Group [::] 0 0) (groups C).
Definition group_indices := iota 0 (size (groups C)).

Definition cutoff M h :=
  if free_seats_block h && has_free_seat I M h then (size (priorities I h)).+1
  else foldr maxn 0%N [seq (level (priorities I h) r).+1 | r <- members I M h].

Definition is_full M i := group_load I M (group_at i) == group_upper (group_at i).

Definition agrees (known : facts R H) (M : matching R H) :=
  [&& all (fun r => (r, M r) \notin barred known) (residents I),
      all (fun fact => is_full M fact.1 == fact.2) (fullness known) &
      all (fun fact => has_free_seat I M fact.1 == fact.2) (vacancies known)].

Variables (p : tariff R (R -> H -> Z)) (known : facts R H).

Definition said_full i := (i, true) \in fullness known.
Definition said_room i := (i, false) \in fullness known.

(* The groups that might keep a resident from a free seat of h. *)
Definition guards h := [seq i <- group_indices | (h \in grouped (group_at i)) && ~~ said_room i].

Definition may_take r place :=
  all (fun s => ((s, place) \notin barred known) &&
                if place is Some h then acceptable I s h && allows C s h else ~~ required C s)
      (teammates I C r).

Definition weighted_caps := zip (cap_weights p) (caps G).
Definition priced_groups := [seq (group_price p i, i) | i <- group_indices].
Definition priced_rows := [seq (row_price p x.1, x.2) | x <- numbered (rule_rows I C kept_whole)].

(* A figure of each measure, times its weight. The stage's own measure weighs [scale]. *)
Definition weighted (figure : measure R H -> Z) :=
  scale * figure (minimised G) + sum weighted_caps (fun '(weight, (m, _)) => weight * figure m).

Definition envy_weight := weighted (fun m => if m is Envy then 1 else 0).
Definition weighted_cost r place :=
  weighted (fun m => if m is Cost _ cost then cost r place else 0).

Definition sets := iota 0 (size (exclusive C)).
Definition set_price k := sum (overlap_prices p k) snd.
Definition overlap_price k j := sum (overlap_prices p k) (fun x => when (x.1 == j) x.2).

Definition both_tolls r h := toll p r h + vacancy_toll p r h.

Definition tolls_in_range r h :=
  [&& 0 <=? toll p r h, 0 <=? vacancy_toll p r h, both_tolls r h <=? envy_weight &
      (vacancy_toll p r h =? 0) ||
      guarded h && all (fun pairs => (r, h) \notin pairs) (exclusive C)].

Definition in_range :=
  [&& all (Z.leb 0) (cap_weights p), all (fun x => 0 <=? x.1) priced_rows &
      all (fun k => all (fun x => 0 <=? x.2) (overlap_prices p k)) sets] &&
  all (fun r =>
    [&& all (tolls_in_range r) (listed_by I r),
        counts_residents (counted G) ==> (sum (listed_by I r) (both_tolls r) <=? envy_weight) &
        ~~ may_take r None || (- weighted_cost r None <=? seat p r)]) (residents I).

Definition group_quota price i :=
  let g := group_at i in
  if 0 <? price then Z.of_nat (group_upper g) - when (said_room i) 1
  else Z.of_nat (if said_full i then group_upper g else group_lower g).

Definition constant_term :=
  sum (residents I) (fun r => weighted (fun m => if m is Cost base _ then base else 0) - seat p r)
  - sum weighted_caps (fun '(weight, (_, cap)) => weight * cap)
  - sum (residents I) (fun r => sum (listed_by I r) (vacancy_toll p r))
  - sum priced_groups (fun '(price, i) => price * group_quota price i)
  - sum priced_rows (fun '(price, row) => price * limit row)
  - sum sets set_price.

Definition entry h :=
  sum priced_groups (fun '(price, i) => when (h \in grouped (group_at i)) price).

Definition charge r h :=
  sum priced_rows (fun '(price, row) =>
    when ((r, h) \in added row) price - when ((r, h) \in subtracted row) price).
Definition closing_cost h :=
  sum priced_rows (fun '(price, row) => when (waived_by row == Some h) (price * limit row)).

(* The tolls of the pairs that s excuses by being at g. *)
Definition refund s g :=
  sum (residents I) (fun r => sum (listed_by I r) (fun h => when (excuses C r h s g) (toll p r h))).

Definition overlap_terms r g :=
  sum (listed_by I r) (fun h =>
    when (overlaps I C r h g) (Z.min (overlap_price (home C r h) (home C r g)) (toll p r h))).
Definition overlap_charge r g :=
  sum sets (fun k => when ((r, g) \in exclusive_set C k) (set_price k)) + overlap_terms r g.

(* From x, r would move to a free seat of h, and no group could stop it. *)
Definition would_move r x h :=
  (level (choices I r) h < level (choices I r) x)%N &&
  all (fun i => x \in grouped (group_at i)) (guards h).
Definition vacancy_charge r x :=
  sum (listed_by I r) (fun h => when (would_move r x h) (vacancy_toll p r h)).

Definition pair_cost r h :=
  let no_better := [seq g <- listed_by I r | level (choices I r) h <= level (choices I r) g]%N in
  seat p r - sum no_better (toll p r) + weighted_cost r (Some h) + entry h +
  charge r h + overlap_charge r h - refund r h + vacancy_charge r h.

(* What h pays for r if it reaches r, and what it pays in any event. *)
Definition has_room h := guarded h && nilp (guards h).
Definition reach_toll (vacant : bool) r h :=
  if vacant then when (~~ has_room h) (toll p r h) else both_tolls r h.
Definition list_toll vacant r h :=
  when vacant (vacancy_toll p r h + when (has_room h) (toll p r h)).

(** * What a hospital pays for the set that it has in a matching *)

Variable M : matching R H.

Definition reaches r h := (M r == Some h) || ((level (priorities I h) r).+1 < cutoff M h)%N.

Definition pair_share r h :=
  let vacant := has_free_seat I M h in
  when (M r == Some h) (pair_cost r h) + when (reaches r h) (reach_toll vacant r h) +
  list_toll vacant r h.
Definition closing_share h := when (closed I M h) (closing_cost h).

Definition hospital_cost h := sum (ranked_by I h) (pair_share^~ h) + closing_share h.

End Bound.
