(* For each theorem, a case that meets its hypotheses. *)
From mathcomp Require Import binomial.
From HRLQ Require Import Definitions Reductions Algorithm Constraints Prices Theorems.
From HRLQ Require Import PriceTree.
From HRLQ Require Import Basics Gadget VertexCover.

(** * The reductions *)

Definition triangle := Graph 3 [:: (1, 2); (1, 3); (2, 3)].
Definition path := Graph 3 [:: (1, 2); (2, 3)].
Definition middle : pred nat := pred1 2.
Definition first_two : pred nat := fun i => i <= 2.

(* A strict order that is not the listed one. *)
Definition backwards part i := strict (rev (applicants part i)).

Definition vc L G K := vc_instance L G K (backwards (gadgets L G)).
Definition vc_matching L G cover := in_order G cover (gadget_places L cover).

Lemma triangle_needs_two : ~ has_cover triangle 1.
Proof. by case=> chosen; rewrite /is_cover /inside /=; do 3!case: (chosen _). Qed.

Example gadget_example (M := vc_matching 2 path middle) :
  [&& simple path, ranks_applicants path (gadgets 2 path) (backwards (gadgets 2 path)),
      within_lists (vc 2 path 1) M,
      agree_on (gadget_residents 2 (1, 2)) M (M_0 2) &
      agree_on (gadget_residents 2 (2, 3)) M (M_1 2)].
Proof. by vm_compute. Qed.

Example vc_yes_example (L := paper_length path) (M := vc_matching L path middle) :
  [/\ has_cover path 1, ranks_applicants path (gadgets L path) (backwards (gadgets L path)),
      is_cover path middle, vc_constructed L path 1 middle M & value (vc L path 1) M EnvyPairs = 3].
Proof. by split; first exists middle; vm_compute. Qed.

Example vc_no_example (L := paper_length triangle) (M := vc_matching L triangle (pred1 1)) :
  [/\ ~ has_cover triangle 1, simple triangle,
      ranks_applicants triangle (gadgets L triangle) (backwards (gadgets L triangle)),
      feasible (vc L triangle 1) M & value (vc L triangle 1) M EnvyPairs = 3 ^ 2 + 3 + 1].
Proof. split; first exact: triangle_needs_two; by vm_compute. Qed.

(* With a cover and with none. Both bounds for no cover are reached. *)
Example vc_gap_example (M := vc_matching 4 triangle (pred1 1)) (I := vc 4 triangle 1) :
  [/\ has_cover triangle 2, ~ has_cover triangle 1,
      ranks_applicants triangle (gadgets 4 triangle) (backwards (gadgets 4 triangle)),
      feasible I M & (value I M EnvyPairs, value I M EnvyResidents) = (4 + 3, 4 + 3 - 1)].
Proof. split; [by exists first_two | exact: triangle_needs_two | by vm_compute ..]. Qed.

(* The ratio, on one edge with K = 2. In [crossed], c_1 and c_2 have each other's vertex. *)
Definition one_edge := Graph 2 [:: (1, 2)].
Definition crossed L : matching name name :=
  fun r => if r is C_ k then Some (V_ (3 - k)) else gadget_places L predT r.

(* The gadgets are too long to compute with, so these two lemmas are for any length. *)
Lemma backwards_ranks G part : ranks_applicants G part (backwards part).
Proof. by apply/allP=> i _; rewrite flatten_strict perm_rev. Qed.

Lemma crossed_is_worse L (I := vc L one_edge 2) (best := vc_matching L one_edge predT) :
  2 <= L -> vc_constructed L one_edge 2 predT (crossed L) -> envies I (crossed L) (C_ 1) (V_ 1) ->
  [/\ optimal I EnvyPairs best, value I best EnvyPairs = 1, feasible I (crossed L) &
      2 <= value I (crossed L) EnvyPairs <= 5].
Proof.
move=> long built envy; have simpleG : simple one_edge by [].
have ordered := backwards_ranks one_edge (gadgets L one_edge).
have inner M : feasible I M -> exists w, inner_envy w (1, 2) \in envy_pairs I M.
  move=> feas; have [w way] := feasible_follows long simpleG ordered feas (mem_head _ _).
  by case/andP: feas => lists _; exists w; apply: inner_envy_counts way.
have some M : feasible I M -> 0 < value I M EnvyPairs.
  by case/inner=> w; rewrite /value; case: (envy_pairs I M).
have feas_best : feasible I best.
  exact/(constructed_feasible long simpleG ordered)/(@in_order_constructed L _ 2 long simpleG predT).
have [few _] := @in_order_few L _ 2 _ long simpleG ordered predT isT erefl.
have feas := constructed_feasible long simpleG ordered built.
split; [by split=> // M /some; apply: leq_trans few | | exact: feas |].
  by apply/eqP; rewrite eqn_leq some // andbT; apply: few.
apply/andP; split; last exact: (constructed_few long simpleG ordered _ built).
have [w counts] := inner _ feas.
apply: (@uniq_leq_size _ [:: (C_ 1, V_ 1); inner_envy w (1, 2)]); first by case: (w).
by move=> p; rewrite !inE => /orP[]/eqP-> //; rewrite mem_envy_pairs envy.
Qed.

(* With q = 2 the ratio is the square root of N, and [crossed] is within it but not optimal. *)
Example vc_ratio_example (L := 2 ^ (5 * 2)) (I := vc L one_edge 2)
    (best := vc_matching L one_edge predT) (N := size (residents I) + size (hospitals I)) :
  [/\ ranks_applicants one_edge (gadgets L one_edge) (backwards (gadgets L one_edge)),
      optimal I EnvyPairs best, feasible I (crossed L),
      value I best EnvyPairs < value I (crossed L) EnvyPairs &
      value I (crossed L) EnvyPairs ^ 2 <= N ^ (2 - 1) * value I best EnvyPairs ^ 2].
Proof.
have [|||least one feas /andP[worse close]] := @crossed_is_worse L; [by vm_compute ..|].
split; [exact: backwards_ranks | exact: least | exact: feas | rewrite one ..]; first exact: worse.
move: (value I (crossed L) EnvyPairs) close => count close {least one feas worse}.
have -> : N = 4100 by vm_compute.
by apply: (@leq_trans (5 ^ 2)); rewrite ?leq_sqr.
Qed.

Definition x_order G := strict (edge_residents G).
Definition clique_order G := backwards (edge_part G (x_order G)).
Definition clique G K := clique_instance G K (clique_order G) (x_order G).
Definition clique_matching G chosen := in_order G chosen (fun _ => Some X_).

Example clique_yes_example (M := clique_matching path first_two) :
  [/\ clique_orders path (clique_order path) (x_order path), is_clique path first_two,
      size (inside path first_two) = 2, clique_constructed path 2 first_two M &
      value (clique path 2) M EnvyResidents = 4].
Proof. split; by vm_compute. Qed.

Definition square := Graph 4 [:: (1, 2); (1, 4); (2, 3); (3, 4)].

(* The bound is reached. *)
Example clique_no_example (M := clique_matching square (fun i => i <= 3)) :
  [/\ ~ has_clique square 3, simple square,
      clique_orders square (clique_order square) (x_order square),
      feasible (clique square 3) M &
      value (clique square 3) M EnvyResidents = (4 + 1 - 'C(3, 2)) * copies square].
Proof.
split; [|by vm_compute ..].
by case=> chosen; rewrite /is_clique /inside /=; do 4!case: (chosen _).
Qed.

(** * Small markets, numbered from 0 *)

Definition market (choices priorities : seq (ranking nat)) (quotas : seq (nat * nat)) := {|
  residents := iota 0 (size choices);
  hospitals := iota 0 (size priorities);
  choices := nth [::] choices;
  priorities := nth [::] priorities;
  lower h := (nth (0, 0) quotas h).1;
  upper h := (nth (0, 0) quotas h).2;
  may_close _ := false
|}.

Definition placing (places : seq nat) : matching nat nat := nth None (map Some places).

(* Only resident 0 can fill hospital 1, and so it envies resident 1 at hospital 0. *)
Definition forced :=
  market [:: strict [:: 0; 1]; strict [:: 0]] [:: strict [:: 0; 1]; strict [:: 0]]
         [:: (1, 2); (1, 1)].

Definition result (I : instance nat nat) start :=
  omap (fun M => (map M (residents I), value I M EnvyPairs))
       (algorithm I start (combinations (pairs I))).

Example algorithm_correct_example :
  [/\ valid forced, no_ties forced, every_guess forced (combinations (pairs forced)) &
      result forced 0 = Some ([:: Some 1; Some 0], 1)].
Proof. by split=> [||k|]; rewrite ?perm_refl. Qed.

(* The erratum: from k = 1, the algorithm returns one envy pair where none is needed. *)
Example algorithm_as_printed_is_wrong
    (I := market [:: strict [:: 0]; strict [:: 0]] [:: strict [:: 0; 1]] [:: (1, 1)]) :
  [/\ valid I, no_ties I, result I 1 = Some ([:: None; Some 0], 1) &
      result I 0 = Some ([:: Some 0; None], 0)].
Proof. by vm_compute. Qed.

Example deficiency_bound_example (stable := placing [:: 0]) (M := placing [:: 1; 0]) :
  [/\ stable_in_seats forced stable, feasible forced M, deficiency forced stable = 1 &
      value forced M EnvyResidents = 1].
Proof. by vm_compute. Qed.

(* With a tie the same claim is false, which is why the checker refuses it. *)
Definition tied :=
  market [:: [:: [:: 0; 1]]; strict [:: 0]] [:: strict [:: 0; 1]; strict [:: 0]]
         [:: (1, 2); (1, 1)].

Example deficiency_needs_strict_lists (stable := placing [:: 0]) (M := placing [:: 1; 0]) :
  [/\ valid tied, stable_in_seats tied stable, feasible tied M, deficiency tied stable = 1 &
      value tied M EnvyPairs = 0].
Proof. by vm_compute. Qed.

(* In these examples, the pair of r and h has the position 2r + h. *)
Definition only (position : nat) i := when (i == position) 1.
Definition free (_ : nat) := 0%Z.
Definition prices Tolls seats (tolls vacancy_tolls : Tolls) group_price :=
  @Tariff nat _ seats tolls vacancy_tolls [::] (fun _ => group_price) free (fun _ => [::]).
Arguments prices {Tolls}.
Definition tree_of shrunk whole := PriceTree 1 shrunk (fun _ => whole) (fun r h => 2 * r + h).

(* A seat price and a toll for resident 0, with which the bound is met exactly. *)
Example price_bound_sound_example
    (C := unconstrained nat nat) (G := Stage EnvyPairs Envy [::]) (M := placing [:: 1; 0])
    (p := prices (only 0) (fun r h => only 0 (2 * r + h)) (fun _ => free) 0%Z) :
  [&& in_range forced C G 1 pred0 p no_facts, meets forced C M G, agrees forced C no_facts M &
      constant_term forced C G 1 pred0 p no_facts +
      sum (hospitals forced) (hospital_cost forced C G 1 pred0 p no_facts M) =? 1]%Z.
Proof. by vm_compute. Qed.

(* The same prices prove the bound 1, but not 2. *)
Example price_tree_sound_example (C := unconstrained nat nat) (G := Stage EnvyPairs Envy [::])
    (one_toll := Price (prices (only 0) (only 0) free 0%Z))
    (steps := [:: Split 0 1; one_toll; Close; one_toll; Close]) :
  [&& check_price_tree forced C G (tree_of false false steps) 1,
      check_price_tree forced C G (tree_of true false steps) 1 &
      ~~ check_price_tree forced C G (tree_of false false steps) 2].
Proof. by vm_compute. Qed.

(* Three residents, all of one type, want two seats. Two are a team, and one of those excludes the
   third. The tree shows that someone is unplaced, and the team's matching that no more need be. *)
Example rules_example
    (I := market (nseq 3 (strict [:: 0])) [:: [:: [:: 0; 1; 2]]] [:: (0, 2)])
    (C := Constraints (fun _ => None) [::] [::] [::] [:: [:: 0; 1]]
                      (fun _ => [:: TypeQuota [:: 0; 1; 2] 1 None]) [:: [:: (0, 0); (2, 0)]])
    (G := Stage EnvyPairs (Cost 0 (fun _ place => if place is None then 1 else 0)%Z) [::])
    (seats := Price (prices (fun _ => -1)%Z free free 0%Z))
    (tree := tree_of false true [:: SplitPlace 2 [:: 0]; seats; Close; seats; Close]) :
  [&& valid I, meets I C (fun r => if r < 2 then Some 0 else None) G,
      check_price_tree I C G tree 1 & ~~ check_price_tree I C G tree 2].
Proof. by vm_compute. Qed.

(* The one resident must fill hospital 1, and prefers hospital 0, which stays vacant. If both are
   in a full group, it takes a vacancy toll to show that this blocks. If hospital 0 is in a group
   of its own, a toll shows it where the group has room, and its price that it is not full. *)
Example vacancy_example
    (I := market [:: strict [:: 0; 1]] [:: strict [:: 0]; strict [:: 0]] [:: (0, 1); (1, 1)])
    (within := fun hs => Constraints (fun _ => None) [::] [::] [:: Group hs 0 1] [::]
                                     (fun _ => [::]) [::])
    (G := Stage BlockingPairs Envy [::])
    (leaf := fun (a : Z) b d (p : Z) => [:: Price (prices (fun _ => a) b d p); Close])
    (shared := SplitVacancy 0 :: leaf 0%Z free (only 0) 0%Z ++ leaf 0%Z free (only 0) 0%Z)
    (alone := SplitGroup 0 :: leaf 1%Z free free (-1)%Z ++ leaf 1%Z (only 0) free 0%Z) :
  [&& valid I, meets I (within [:: 0; 1]) (placing [:: 1]) G,
      meets I (within [:: 0]) (placing [:: 1]) G,
      check_price_tree I (within [:: 0; 1]) G (tree_of false false shared) 1,
      ~~ check_price_tree I (within [:: 0]) G (tree_of false false shared) 1 &
      check_price_tree I (within [:: 0]) G (tree_of false false alone) 1].
Proof. by vm_compute. Qed.

Example shrinking_example (M := placing [:: 0; 0])
    (I := market [:: strict [:: 0]; strict [:: 0]] [:: [:: [:: 0; 1]]] [:: (1, 2)]) :
  [&& valid I, feasible I M, ~~ feasible (shrunk I) M & feasible (shrunk I) (placing [:: 0])].
Proof. by vm_compute. Qed.

(** * Whole certificates *)

From HRLQ Require Import Certificate Checker.

(* One seat, which nobody need take, for two who tie. *)
Definition one_seat := market [:: strict [:: 0]; strict [:: 0]] [:: [:: [:: 0; 1]]] [:: (0, 1)].

Definition claim place := Certificate (Question EnvyPairs place [::] (fun _ => Nowhere) None false).
Definition verdict_on I cert bounds shortage := check_certificate I (unconstrained _ _) cert
  (Evidence (bounds \o aim) (fun _ => Closures [:: Short shortage])).

Example certificate_example (M := placing [:: 1; 0])
    (stable := fun _ : criterion => Deficiency (placing [:: 0]))
    (check := fun status value bound decision =>
       verdict_on forced (claim PlaceAny status (fun _ => value) (fun _ => bound) decision)
         stable (LowerQuotas predT)) :
  [/\ check (Optimal M) (Some 1) 1 (Some (0, No)) = Accepted,
      check (Optimal M) (Some 1) 1 (Some (0, Yes)) = Refused WrongAnswer,
      check (Optimal (placing [:: 0])) (Some 0) 0 None = Refused NotAdmissible,
      check Unknown None 2 None = Refused (UnprovedBound Counted) &
      check Infeasible None 0 None = Refused UnprovedInfeasibility].
Proof. by vm_compute. Qed.

(* To place one is optimal, to place none is not, and to place both is infeasible. *)
Example placing_example
    (numbers := fun placed c => if c is Unplaced then placed else 0)
    (covers := fun c => if c is Unplaced then Ceiling (Cover predT) else NoEvidence)
    (best := fun M n => claim PlaceMax (Optimal M) (Some \o numbers n) (numbers n) None)
    (check := fun cert => verdict_on one_seat cert covers (TooFewPlaced (Cover predT))) :
  [/\ check (best (placing [:: 0]) 1) = Accepted,
      check (best (placing [::]) 0) = Refused (UnprovedBound Unplaced),
      ~ status_holds one_seat (unconstrained _ _) (best (placing [::]) 0) &
      check (claim PlaceAll Infeasible (fun _ => None) (fun _ => 0) None) = Accepted].
Proof.
split; try by vm_compute.
by case=> _ /(_ (placing [:: 0]) isT); vm_compute; case=> [|[]].
Qed.

(** * The CNF *)

From HRLQ Require Import Cnf Rup.

(* The one matching has one envy pair. So there is a model for k = 1, and a refutation for k = 0. *)
Example cnf_example (C := unconstrained nat nat) (G := Stage EnvyPairs Envy [::]) :
  [/\ valid forced, meets forced C (placing [:: 1; 0]) G,
      at_most_k forced C G (Some 1%Z) (placing [:: 1; 0]),
      satisfies (fun v => v \in [:: 2; 3; 5; 6; 7; 8]) (cnf forced C G (Some 1%Z)) &
      check_rup (cnf forced C G (Some 0%Z)) [:: RupStep 0 [::] [:: 9; 4; 0; 8; 10; 11; 12]]].
Proof. by vm_compute. Qed.

(* The empty clause does not follow from these four at once, but it does after a unit. *)
Example rup_example
    (clauses := [:: [:: Is 1; Is 2]; [:: Is 1; Not 2]; [:: Not 1; Is 2]; [:: Not 1; Not 2]]) :
  check_rup clauses [:: RupStep 4 [:: Is 1] [:: 0; 1]; RupStep 5 [::] [:: 4; 2; 3]] &&
  ~~ check_rup clauses [:: RupStep 4 [::] [:: 0; 2; 3]].
Proof. by vm_compute. Qed.
