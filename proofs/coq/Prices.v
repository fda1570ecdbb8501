(* The checker of price evidence: hrlq_sat/certificates/price/, function by function, but that a
   whole hospital's cheapest set is found by trying every set.
   docs/price-evidence.md explains it. *)
From mathcomp Require Import path.
From HRLQ Require Export Constraints.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

(** * The cheapest set. Python's list has the dearest last, and its [most] is limit - 1 *)

Definition offer least limit (heap : seq Z) cost :=
  let more := sort Z.geb (cost :: heap) in
  if (limit <= size more)%N || (least < size more)%N && (0 <? head 0 more) then behead more
  else more.

Definition cheapest_set least limit costs :=
  let heap := foldl (offer least limit) [::] costs in
  if (least <= size heap < limit)%N then Some (sum heap id) else None.

(** * The rules as rows *)

Definition when (b : bool) (z : Z) := if b then z else 0.

(* The matched pairs that are [added], less those that are [subtracted], come to at most [limit].
   Where [waived_by] a hospital, its closing has the limit as its coefficient. *)
Record row (R H : Type) :=
  Row { added : R -> H -> bool; subtracted : R -> H -> bool; waived_by : H -> bool; limit : Z }.

Section Rows.
Variables (R H : eqType) (I : instance R H) (C : constraints R H).

Definition no_pair (r : R) (h : H) := false.
Definition those_at (rs : seq R) (h : H) r g := (r \in rs) && (g == h).

Definition exclusive_row (pairs : seq (R * H)) := Row (fun r h => (r, h) \in pairs) no_pair pred0 1.

Definition team_rows (team : seq R) :=
  let rs := [seq r <- residents I | r \in team] in
  [seq Row (those_at [:: two.1] h) (those_at [:: two.2] h) pred0 0
  | h <- [seq h <- hospitals I | all (acceptable I ^~ h) rs], two <- zip rs (rot 1 rs)].

Definition type_rows h (q : type_quota R) :=
  let listed := count (fun r => r \in typed q) (ranked_by I h) in
  let most := odflt listed (type_upper q) in
  let least := minn (type_lower q) listed.+1 in
  (if (most < listed)%N then [:: Row (those_at (typed q) h) no_pair pred0 (Z.of_nat most)]
   else [::]) ++
  (if (0 < least)%N then [:: Row no_pair (those_at (typed q) h) (pred1 h) (- Z.of_nat least)]
   else [::]).

(* The evidence leaves out the rows that a whole hospital enforces: here their price is 0. *)
Definition rule_rows :=
  map exclusive_row (exclusive C) ++ flatten (map team_rows (teams C)) ++
  flatten [seq flatten (map (type_rows h) (type_quotas C h)) | h <- hospitals I].

(* Each quota by type that has nobody on the list in common with one that was taken before it. *)
Fixpoint disjoint_quotas (taken : seq R) (listed : seq R) (quotas : seq (type_quota R)) :=
  if quotas is q :: later then
    if has (fun r => (r \in typed q) && (r \in taken)) listed
    then disjoint_quotas taken listed later
    else q :: disjoint_quotas (typed q ++ taken) listed later
  else [::].

(* What a hospital that is kept whole enforces: its disjoint types, or else the teams. *)
Definition enforces h (chosen : seq R) :=
  if nilp (type_quotas C h) then all (fun r => all (mem chosen) (teammates I C r)) chosen
  else all (meets_quota chosen) (disjoint_quotas [::] (ranked_by I h) (type_quotas C h)).

(** * Overlaps *)

Definition exclusive_set := nth [::] (exclusive C).

(* The index of the pair's first suitable set, or else one past the end. *)
Definition home r h :=
  find (fun pairs => [&& (r, h) \in pairs, uniq (map fst pairs) & ~~ constant (map snd pairs)])
       (exclusive C).

(* Whether r's pairs with a wanted h and a held g are a term of an overlap. *)
Definition overlaps r h g :=
  let wanted := level (choices I r) h in
  [&& g != h, level (choices I r) g <= wanted, wanted < size (exclusive_set (home r h)) + 2,
      home r h < size (exclusive C) & home r g < size (exclusive C)]%N.

End Rows.

Fixpoint subsets T (items : seq T) :=
  if items is x :: rest then let sets := subsets rest in map (cons x) sets ++ sets else [:: [::]].

(** * The bound *)

(* The lists of prices are in the order of the goal's caps, of the groups and of [rule_rows].
   [overlap_price] takes the indices of a wanted and a held set. *)
Record tariff (R H : Type) := Tariff {
  seat : R -> Z;
  toll : R -> H -> Z;
  vacancy_toll : R -> H -> Z;
  cap_weights : seq Z;
  group_prices : seq Z;
  row_prices : seq Z;
  overlap_price : nat -> nat -> Z
}.

(* Each hospital's least and greatest cutoff. *)
Definition windows (H : Type) := H -> nat * nat.

(* What a case says besides: the places that it bars, of which None is to be unplaced, whether
   groups are full, by their indices, and whether hospitals are vacant. *)
Record facts (R H : Type) :=
  Facts { barred : seq (R * option H); fullness : seq (nat * bool); vacancies : seq (H * bool) }.
Definition no_facts {R H} : facts R H := Facts [::] [::] [::].

Inductive step (R H : Type) :=
| Close
| Split (h : H) (cutoff : nat)
| SplitPlace (r : R) (among : seq H)
| SplitGroup (index : nat)
| SplitVacancy (h : H)
| Price (p : tariff R H).
Arguments Close {R H}.
Arguments Split {R H}.
Arguments SplitGroup {R H}.
Arguments SplitVacancy {R H}.

Section Checker.
Variables (R H : eqType) (I : instance R H) (C : constraints R H) (G : goal R H) (scale bound : Z).
Variable kept_whole : H -> bool.

Definition free_seats_block h := counts_free_seats (counted G) && nilp (groups_of C h).
Definition guarded h := counts_free_seats (counted G) && ~~ nilp (groups_of C h).

Definition group_at := nth (Group [::] 0 0) (groups C).
Definition group_indices := iota 0 (size (groups C)).

Definition vacant_with h (chosen : seq R) :=
  (size chosen < upper I h)%N && ~~ (may_close I h && (size chosen == 0%N)).

Definition cutoff_of h (chosen : seq R) :=
  if free_seats_block h && vacant_with h chosen then (size (priorities I h)).+1
  else foldr maxn 0%N [seq (level (priorities I h) r).+1 | r <- chosen].

Definition cutoff M h := cutoff_of h (members I M h).

Definition in_window (window : nat * nat) k := (window.1 <= k <= window.2)%N.
Definition in_case (w : windows H) M := all (fun h => in_window (w h) (cutoff M h)) (hospitals I).

Definition is_full M i := group_load I M (group_at i) == group_upper (group_at i).

Definition agrees (known : facts R H) (M : matching R H) :=
  [&& all (fun r => (r, M r) \notin barred known) (residents I),
      all (fun fact => is_full M fact.1 == fact.2) (fullness known) &
      all (fun fact => has_free_seat I M fact.1 == fact.2) (vacancies known)].

Definition smallest (costs : seq Z) := foldr Z.min (head 0 costs) costs.
Definition smallest_if_any (costs : seq Z) := if nilp costs then None else Some (smallest costs).

Section OneTariff.
Variables (p : tariff R H) (known : facts R H).

Definition said_full i := (i, true) \in fullness known.
Definition said_room i := (i, false) \in fullness known.

(* The groups that might keep a resident from a free seat of h. *)
Definition guards h := [seq i <- group_indices | (h \in grouped (group_at i)) && ~~ said_room i].

Definition may_take r place :=
  all (fun s => ((s, place) \notin barred known) &&
                if place is Some h then acceptable I s h && allows C s h else ~~ required C s)
      (teammates I C r).

Definition weighted_caps := zip (cap_weights p) (caps G).
Definition priced_groups := zip (group_prices p) group_indices.
Definition priced_rows := zip (row_prices p) (rule_rows I C).

(* A figure of each measure, times its weight. The stage's own measure weighs [scale]. *)
Definition weighted (figure : measure R H -> Z) :=
  scale * figure (minimised G) + sum weighted_caps (fun '(weight, (m, _)) => weight * figure m).

Definition envy_weight := weighted (fun m => if m is Envy then 1 else 0).
Definition weighted_cost r place :=
  weighted (fun m => if m is Cost _ cost then cost r place else 0).

Definition sets := iota 0 (size (exclusive C)).
Definition set_price k := sum sets (overlap_price p k).

Definition both_tolls r h := toll p r h + vacancy_toll p r h.

Definition tolls_in_range r h :=
  [&& 0 <=? toll p r h, 0 <=? vacancy_toll p r h, both_tolls r h <=? envy_weight &
      (vacancy_toll p r h =? 0) ||
      guarded h && all (fun pairs => (r, h) \notin pairs) (exclusive C)].

Definition in_range :=
  [&& all (Z.leb 0) (cap_weights p), all (Z.leb 0) (row_prices p) &
      all (fun k => all (fun j => 0 <=? overlap_price p k j) sets) sets] &&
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
    when (added row r h) price - when (subtracted row r h) price).
Definition closing_cost h :=
  sum priced_rows (fun '(price, row) => when (waived_by row h) (price * limit row)).

(* The tolls of the pairs that s excuses by being at g. *)
Definition refund s g :=
  sum (residents I) (fun r => sum (listed_by I r) (fun h => when (excuses C r h s g) (toll p r h))).

Definition overlap_terms r g :=
  sum (listed_by I r) (fun h =>
    when (overlaps I C r h g) (Z.min (overlap_price p (home C r h) (home C r g)) (toll p r h))).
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

Section OneHospital.
Variable h : H.

(* The sets that leave h vacant, or else the others. The Python takes both kinds at once where they
   pay the same tolls. *)
Section OneKind.
Variable vacant : bool.

Definition at_level k := [seq r <- ranked_by I h | level (priorities I h) r == k].
Definition above_level k := [seq r <- ranked_by I h | level (priorities I h) r < k]%N.
Definition allowed rs := [seq r <- rs | may_take r (Some h)].
Definition costs_above k := [seq pair_cost r h | r <- allowed (above_level k)].
Definition tolls_above k := sum (above_level k) (fun r => reach_toll vacant r h).

Definition cost_if_empty :=
  let needs_nobody := (upper I h == 0%N) || (lower I h == 0%N) && ~~ free_seats_block h in
  if vacant_with h [::] != vacant then None
  else if may_close I h then Some (closing_cost h)
  else if needs_nobody && all (meets_quota [::]) (type_quotas C h) then Some 0 else None.

(* One resident of level k, and others of that level or better. *)
Definition cost_down_to k :=
  let least := (if vacant then lower I h else upper I h).-1 in
  let own := [seq pair_cost r h + reach_toll vacant r h | r <- allowed (at_level k)] in
  if free_seats_block h && vacant then None
  else if sort Z.leb own is worst :: tied
  then omap (Z.add (tolls_above k + worst))
            (cheapest_set least (upper I h - vacant) (costs_above k ++ tied))
  else None.

Definition cost_if_not_full (levels := size (priorities I h)) :=
  let least := maxn (lower I h) (may_close I h) in
  if free_seats_block h && vacant
  then omap (Z.add (tolls_above levels)) (cheapest_set least (upper I h) (costs_above levels))
  else None.

Definition set_cost cutoff (chosen : seq R) :=
  sum (ranked_by I h) (fun r =>
    when (r \in chosen) (pair_cost r h) +
    when ((r \in chosen) || ((level (priorities I h) r).+1 < cutoff)%N) (reach_toll vacant r h)).

Definition whole_cost cutoff :=
  let fits chosen :=
    [&& (lower I h <= size chosen <= upper I h)%N, enforces I C h chosen &
        (cutoff_of h chosen == cutoff) && (vacant_with h chosen == vacant)] in
  smallest_if_any [seq set_cost cutoff chosen
                  | chosen <- subsets (allowed (residents I)) & fits chosen].

Definition reach_cost cutoff :=
  if cutoff is k.+1 then
    if kept_whole h then whole_cost cutoff
    else if (k < size (priorities I h))%N then cost_down_to k else cost_if_not_full
  else cost_if_empty.

Definition list_cost := sum (ranked_by I h) (fun r => list_toll vacant r h).

End OneKind.

Definition cutoff_cost cutoff :=
  smallest_if_any (pmap (fun vacant => omap (Z.add (list_cost vacant)) (reach_cost vacant cutoff))
                        [seq vacant <- [:: false; true] | (h, ~~ vacant) \notin vacancies known]).

(* Each cutoff in the window that some set of residents has, with the cheapest set's cost. *)
Definition cutoff_costs window :=
  pmap (fun k => omap (pair k) (cutoff_cost k))
       [seq k <- iota 0 (size (priorities I h)).+2 | in_window window k].

End OneHospital.

Definition span (ks : seq nat) := (foldr minn (head 0%N ks) ks, foldr maxn 0%N ks).

(* The cutoffs that a matching below [bound] could still have. None refutes the case. *)
Definition narrowed (w : windows H) : option (windows H) :=
  let options h := cutoff_costs h (w h) in
  let cheapest h := smallest (map snd (options h)) in
  let slack := (bound - 1) * scale - constant_term - sum (hospitals I) cheapest in
  if has (fun h => nilp (options h)) (hospitals I) || (slack <? 0) then None else
  let kept h := let dearest := cheapest h + slack in
                [seq option.1 | option <- options h & option.2 <=? dearest] in
  let spans := [seq span (kept h) | h <- hospitals I] in
  Some (fun h => nth (w h) spans (index h (hospitals I))).

End OneTariff.

(** * The tree *)

Definition whole : windows H := fun h => (0%N, (size (priorities I h)).+1).

Definition at_most h k (w : windows H) g := if g == h then ((w g).1, minn (w g).2 k) else w g.
Definition over h k (w : windows H) g := if g == h then (maxn (w g).1 k.+1, (w g).2) else w g.

Definition places_of r (among : seq H) (inside : bool) :=
  [seq (r, place)
  | place <- None :: map Some (listed_by I r) & (place \in map Some among) == inside].

Definition barring places (known : facts R H) :=
  Facts (places ++ barred known) (fullness known) (vacancies known).
Definition with_fullness fact (known : facts R H) :=
  Facts (barred known) (fact :: fullness known) (vacancies known).
Definition with_vacancy fact (known : facts R H) :=
  Facts (barred known) (fullness known) (fact :: vacancies known).

(* [cases] is the stack. Each has its facts and its windows, or None once it is refuted. *)
Fixpoint check_steps (cases : seq (facts R H * option (windows H))) (steps : seq (step R H)) :=
  match steps, cases with
  | [::], [::] => true
  | Close :: later, (_, None) :: rest => check_steps rest later
  | Split h k :: later, (known, w) :: rest =>
      check_steps [:: (known, omap (at_most h k) w), (known, omap (over h k) w) & rest] later
  | SplitPlace r among :: later, (known, w) :: rest =>
      check_steps [:: (barring (places_of r among false) known, w),
                      (barring (places_of r among true) known, w) & rest] later
  | SplitGroup i :: later, (known, w) :: rest =>
      counts_free_seats (counted G) && (i \in group_indices) &&
      check_steps [:: (with_fullness (i, true) known, w),
                      (with_fullness (i, false) known, w) & rest] later
  | SplitVacancy h :: later, (known, w) :: rest =>
      guarded h &&
      check_steps [:: (with_vacancy (h, false) known, w),
                      (with_vacancy (h, true) known, w) & rest] later
  | Price p :: later, (known, w) :: rest =>
      in_range p known && check_steps ((known, obind (narrowed p known) w) :: rest) later
  | _, _ => false
  end.

Definition check_price_tree steps := (0 <? scale) && check_steps [:: (no_facts, Some whole)] steps.

End Checker.
