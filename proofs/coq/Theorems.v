(* The statements. Their terms are in Definitions.v, Reductions.v, Algorithm.v, Constraints.v,
   Prices.v, Clauses.v, Cnf.v and Certificate.v. The work is in support/. Examples.v meets every
   hypothesis. *)
From mathcomp Require Import binomial.
From HRLQ Require Import Definitions Reductions Algorithm Constraints Prices.
From HRLQ Require Import VertexCover Clique Ratio Seats Guessing PriceTreeSound.

(** * Vertex Cover, with gadgets of any length *)

Section AnyLength.
Variables (L : nat) (G : graph) (K : nat) (order : nat -> ranking name).
Hypotheses (long : 2 <= L) (simpleG : simple G).
Hypothesis ordered : ranks_applicants G (gadgets L G) order.
Let I := vc_instance L G K order.
Let n := vertex_count G.
Let m := size (edges G).

(* Lemma 6. M is any assignment along the lists of I. *)
Theorem gadget e M (S := gadget_residents L e) (T := gadget_hospitals L e) :
  e \in edges G -> within_lists I M ->
  [/\ perfect_between S T M <-> agree_on S M (M_0 L) \/ agree_on S M (M_1 L),
      agree_on S M (M_0 L) -> pairs_between S T (envy_pairs I M) = [:: (S_ e 1 1, T_ e 0 2)] &
      agree_on S M (M_1 L) -> pairs_between S T (envy_pairs I M) = [:: (S_ e 0 1, T_ e 0 1)]].
Proof.
move=> eG lists; have is0 := followsP e long false M; have is1 := followsP e long true M.
split; [split | move/is0; exact: only_inner_envy | move/is1; exact: only_inner_envy].
  by case/(perfect_follows long simpleG ordered lists eG) => -[/is1|/is0]; auto.
by case=> [/is0|/is1]; apply: follows_perfect.
Qed.

(* The four bounds of proofs/inapproximability.md. *)
Theorem vc_gap : K <= n ->
  (has_cover G K -> exists2 M, feasible I M &
     size (envy_pairs I M) <= K * (n - K) + m /\ size (envy_residents I M) <= K + m) /\
  (~ has_cover G K -> forall M, feasible I M ->
     L + m <= size (envy_pairs I M) /\ L + m - 1 <= size (envy_residents I M)).
Proof.
move=> Kn; split=> [/(exact_cover Kn)[cover covers sized]|none M]; last exact: uncovered_envy.
exists (in_order G cover (gadget_places L cover)); last exact: in_order_few.
exact/(constructed_feasible long simpleG ordered)/in_order_constructed.
Qed.

(* The remark after Lemma 8: the bounds on envy pairs are bounds on blocking pairs. *)
Theorem vc_blocking M : feasible I M -> blocking_pairs I M = envy_pairs I M.
Proof. exact: vc_blocking_pairs. Qed.

Theorem vc_size : K <= n ->
  [/\ valid I, forall h, lower I h = 1 /\ upper I h = 1 &
      size (residents I) + size (hospitals I) = 2 * n + 4 * m * L].
Proof.
move=> Kn; split; [exact: vc_valid | exact: vc_quotas |].
by have [-> ->] := vc_sizes L order Kn; rewrite -/n -/m; lia.
Qed.

End AnyLength.

(** * Vertex Cover, as in the paper *)

Section PaperLength.
Variables (G : graph) (K : nat) (order : nat -> ranking name).
Let L := paper_length G.
Let I := vc_instance L G K order.
Let n := vertex_count G.
Let m := size (edges G).
Hypotheses (simpleG : simple G) (range : 0 < K <= n).
Hypothesis ordered : ranks_applicants G (gadgets L G) order.

Let long : 2 <= L.
Proof. by rewrite /L /paper_length -/n; nia. Qed.

(* Lemma 7: the construction succeeds, and every matching that it can give is within the bound. *)
Theorem vc_yes :
  (has_cover G K -> exists cover M, is_cover G cover /\ vc_constructed L G K cover M) /\
  forall cover M, is_cover G cover -> vc_constructed L G K cover M ->
    feasible I M /\ size (envy_pairs I M) <= n ^ 2 + m.
Proof.
have /andP[_ Kn] := range; split=> [/(exact_cover Kn)[cover covers sized]|cover M covers built].
  by exists cover, (in_order G cover (gadget_places L cover)); rewrite in_order_constructed.
by split; [apply: constructed_feasible built | apply: constructed_few built Kn].
Qed.

(* Lemma 8. *)
Theorem vc_no M : ~ has_cover G K -> feasible I M -> n ^ 2 + m + 1 <= size (envy_pairs I M).
Proof. by move=> none /(uncovered_envy long simpleG ordered none)[+ _]; rewrite addnAC. Qed.

End PaperLength.

(* The ratio N^(1 - 1/q), with both sides raised to the power q. A count within that ratio of the
   optimum is below L exactly when there is a cover. *)
Theorem vc_ratio q G K order counted best M
    (L := vertex_count G ^ (5 * q)) (I := vc_instance L G K order)
    (N := size (residents I) + size (hospitals I)) :
  0 < q -> simple G -> 2 <= vertex_count G -> K <= vertex_count G ->
  ranks_applicants G (gadgets L G) order -> counted = EnvyPairs \/ counted = EnvyResidents ->
  optimal I counted best -> feasible I M ->
  value I M counted ^ q <= N ^ (q - 1) * value I best counted ^ q ->
  (has_cover G K -> value I M counted < L) /\ (~ has_cover G K -> L <= value I M counted).
Proof.
move=> q1 simpleG n2 Kn ordered envy [_ least] feas close.
have long : 2 <= L by rewrite (leq_trans n2) // -{1}[vertex_count G]expn1 leq_exp2l //; lia.
have [yes no] := vc_gap L G K order long simpleG ordered Kn; split=> [/yes[B /least + few]|none].
  have [_ _ sized] := vc_size L G K order long simpleG ordered Kn; rewrite /N sized in close.
  move=> beaten; apply: below_length (few_edges simpleG) (leq_trans beaten _) close => //.
  by have := yes_bounds_small Kn (few_edges simpleG); case: envy => ->; rewrite /value /I; lia.
have : 0 < size (edges G).
  by case no_edges: (edges G) => //; case: none; exists pred0;
    rewrite /is_cover ?no_edges /inside ?filter_pred0.
by have := no none M feas; case: envy => ->; rewrite /value /I; arith.
Qed.

(** * Clique *)

Section CliqueReduction.
Variables (G : graph) (K : nat) (order : nat -> ranking name) (x_order : ranking name).
Let I := clique_instance G K order x_order.
Let n := vertex_count G.
Let m := size (edges G).
Let t := copies G.
Hypotheses (simpleG : simple G) (ordered : clique_orders G order x_order).

(* Lemma 11: the construction succeeds, and every matching that it can give is within the bound. *)
Theorem clique_yes clique : is_clique G clique -> size (inside G clique) = K ->
  (exists M, clique_constructed G K clique M) /\
  forall M, clique_constructed G K clique M ->
    feasible I M /\ size (envy_residents I M) <= (m - 'C(K, 2)) * t + n.
Proof.
move=> complete sized; split=> [|M built]; first by eexists;
  apply: (in_order_clique simpleG ordered).
by split; [apply: clique_feasible built | apply: clique_few built _ _].
Qed.

(* Lemma 12. Subtraction stops at 0, so the 1 is added first. *)
Theorem clique_no M : K <= n -> ~ has_clique G K -> feasible I M ->
  (m + 1 - 'C(K, 2)) * t <= size (envy_residents I M).
Proof. exact: no_clique_envy. Qed.

Theorem clique_size : K <= n ->
  [/\ valid I, size (residents I) = m * t + n & size (hospitals I) = n + 1].
Proof. by case/(clique_sizes order x_order); split=> //; apply: clique_valid. Qed.

(* The two bounds leave a gap, wherever there are edges enough for a clique. *)
Theorem clique_gap : 'C(K, 2) <= m -> (m - 'C(K, 2)) * t + n < (m + 1 - 'C(K, 2)) * t.
Proof. by rewrite /t /copies -/n; nia. Qed.

End CliqueReduction.

(** * Any instance *)

Section AnyInstance.
Variables (R H : eqType) (I : instance R H).
Hypothesis ok : valid I.

(* Theorem 9, from k = 0. *)
Theorem algorithm_correct guesses : no_ties I -> every_guess I guesses ->
  match algorithm I 0 guesses with
  | Some M => optimal I EnvyPairs M
  | None => forall M, ~~ feasible I M
  end.
Proof. by move=> strictI; apply: algorithm_optimal. Qed.

(* Yokoi's test, which the paper cites. *)
Theorem yokoi_correct : no_ties I ->
  match yokoi I [::] with
  | Some M => feasible I M /\ envy_pairs I M = [::]
  | None => forall M, feasible I M -> envy_pairs I M <> [::]
  end.
Proof.
move=> strictI; case found: yokoi => [M|]; last first.
  by move=> M /(yokoi_complete ok strictI) + none; rewrite none found.
have [->] := yokoi_sound ok found.
by case: envy_pairs => // p ? /(_ p (mem_head _ _)).
Qed.

(* For the envy objectives, holding every hospital to the seats that it must fill keeps the
   optimum. Ties are allowed. A matching has the same envy in both instances, by definition. *)
Theorem shrinking :
  (forall N, feasible (shrunk I) N -> feasible I N) /\
  forall M, feasible I M -> exists2 N, feasible (shrunk I) N &
    size (envy_pairs I N) <= size (envy_pairs I M) /\
    size (envy_residents I N) <= size (envy_residents I M).
Proof. by split; [apply: shrunk_feasible | apply: shrink]. Qed.

(* The seats that a stable matching leaves empty bound all four objectives, and deferred
   acceptance finds such a matching. *)
Theorem deficiency_bound : no_ties I ->
  stable_in_seats I (deferred_acceptance I [::]) /\
  forall stable M counted,
    stable_in_seats I stable -> feasible I M -> deficiency I stable <= value I M counted.
Proof. by split=> [|N M counted]; [apply: acceptance_in_seats | apply: stable_deficiency]. Qed.

(* Pins, bans, groups, teams and types do not spoil that bound. Exclusive sets do. *)
Theorem constrained_deficiency_bound C stable M o :
  no_ties I -> stable_in_seats I stable -> exclusive C = [::] -> admissible I C M ->
  deficiency I stable <= objective_count I C M o.
Proof.
move=> strictI steady none /andP[feas _].
exact: leq_trans (stable_deficiency ok EnvyResidents strictI steady feas) (envy_counts I M o none).
Qed.

(* For prices that are in range, what the hospitals pay for their sets in a matching, with the
   constant term, is at most the matching's scaled measure. *)
Theorem price_bound_sound C G scale kept_whole prices known M :
  in_range I C G scale kept_whole prices known -> meets I C M G -> agrees I C known M ->
  (constant_term I C G scale kept_whole prices known +
   sum (hospitals I) (hospital_cost I C G scale kept_whole prices known M)
   <= scale * measured I C M (counted G) (minimised G))%Z.
Proof. by move=> ranged met agreed; apply: total_bound. Qed.

End AnyInstance.

(* Price evidence that checker/PriceTree.v accepts proves its bound, `shrunk` or not. *)
Theorem price_tree_sound I C G tree bound M :
  valid I -> check_price_tree I C G tree bound -> meets I C M G ->
  (bound <= measured I C M (counted G) (minimised G))%Z.
Proof. exact: tree_sound. Qed.

(** * The CNF, and its refutations *)

From HRLQ Require Import Cnf Rup CnfSound DratSound.

(* If a matching meets the goal with at most k, the CNF is satisfiable. k = None is no limit. *)
Theorem cnf_complete I C G k M :
  valid I -> meets I C M G -> at_most_k I C G k M -> satisfiable (cnf I C G k).
Proof. exact: matching_gives_model. Qed.

(* And only then. *)
Theorem cnf_sound I C G k :
  valid I -> satisfiable (cnf I C G k) -> exists M, meets I C M G && at_most_k I C G k M.
Proof. exact: model_gives_matching. Qed.

(* Steps of unit propagation that checker/Rup.v accepts refute the clauses, whatever the hints. *)
Theorem rup_sound clauses steps : check_rup clauses steps -> ~ satisfiable clauses.
Proof. exact: check_rupP. Qed.

(** * A whole certificate *)

From HRLQ Require Import Certificate Checker CheckerSound.

(* What the checker accepts is true, whatever the evidence. It tests the instance too. *)
Theorem certificate_sound I C cert evidence :
  check_certificate I C cert evidence = Accepted ->
  [/\ valid I, status_holds I C cert & answer_holds I C cert].
Proof. exact: check_certificateP. Qed.
