(* The tables of costs find a cost that is at most that of any set within the shares' limits. *)
From HRLQ Require Export Heaps.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope Z_scope.

Lemma smallest_le (costs : seq Z) cost : cost \in costs -> smallest costs <= cost.
Proof.
by rewrite /smallest; elim: costs (head 0 costs) => //= z zs IH top /predU1P[->|/(IH top)]; lia.
Qed.

(* The table has n residents for this cost or less. *)
Definition covers (t : cost_table) n cost := has (fun x => (x.1 =? n) && (x.2 <=? cost)) t.

Lemma covers_either t u n cost : covers (either t u) n cost = covers t n cost || covers u n cost.
Proof.
elim: t u => // x t IH; elim=> [|y u IHu]; first by rewrite orbF.
rewrite [either _ _]/=; case: Z.compare_spec => cmp; rewrite [LHS]/= ?IH ?[covers _ _ _]IHu /=;
  clear -cmp; lia.
Qed.

Lemma covers_plus limit k extra t n cost : covers t n cost -> n + k <= limit ->
  covers (plus_party limit k extra t) (n + k) (cost + extra).
Proof.
move=> /hasP[x listed fits] room; rewrite /covers has_map; apply/hasP; exists x => /=; last lia.
by rewrite mem_filter listed; lia.
Qed.

Lemma covers_unions most t u n k cost extra :
  covers t n cost -> covers u k extra -> n + k <= most ->
  covers (unions most t u) (n + k) (cost + extra).
Proof.
move=> one + room; elim: u => //= y u IH /orP[/andP[/Z.eqb_eq sized le]|/IH more];
  rewrite covers_either ?more ?orbT // sized.
by apply/orP; left; apply: sub_has (covers_plus y.2 one room) => x; clear -le; lia.
Qed.

Lemma covers_at_least least t n cost : covers t n cost -> least <= n ->
  covers (at_least least t) n cost.
Proof.
by move=> /hasP[x listed fits] enough; apply/hasP; exists x; rewrite // mem_filter listed; lia.
Qed.

Lemma covers_cost least t n cost : covers t n cost -> least <= n ->
  at_most_cost (table_cost least t) cost.
Proof.
move=> /covers_at_least/[apply]/hasP[x /(map_f snd) listed fits]; rewrite /table_cost.
have := smallest_le listed; case: (map _ _) listed => // z zs _ le.
by eexists; first by []; move: fits le; clear; arith.
Qed.

Lemma sum_positive T (s : seq T) f : (forall x, 0 <= f x) -> 0 <= sum s f.
Proof. by rewrite -{2}(sum_zero s); apply: sum_le. Qed.

Section Method.
Variables (shares : seq share) (least most : Z) (chosen : pred party).
Hypothesis sized : forall x, chosen x -> 0 <= party_size x.

Definition chosen_in (s : share) x := chosen x && (party_share x == share_number s).
Definition share_sum s parties f := sum parties (fun x => when (chosen_in s x) (f x)).
Definition with_toll x := party_cost x + party_toll x.

Lemma share_size s parties : 0 <= share_sum s parties party_size.
Proof. by apply: sum_positive => x; rewrite /chosen_in; case: andP => // -[/sized]. Qed.

Lemma offers_cover s parties t n cost : covers t n cost ->
  n + share_sum s parties party_size <= Z.min most (share_upper s) ->
  covers (foldl (offer_to most s) t parties) (n + share_sum s parties party_size)
         (cost + share_sum s parties party_cost).
Proof.
elim: parties t n cost => [|x xs IH] t n cost known /=; first by rewrite !Z.add_0_r.
rewrite !Z.add_assoc => room; apply: IH (room); move: room; rewrite /offer_to /chosen_in.
case: eqP => _; case: (chosen x); rewrite /= ?Z.add_0_r ?covers_either ?known // => room.
by rewrite covers_plus ?orbT //; move: room (@share_size s xs); clear; lia.
Qed.

(* The first table covers a set, and so does the second if the set [is_tied]. *)
Definition both_cover t n cost (is_tied : bool) :=
  covers t.1 n cost && (is_tied ==> covers t.2 n cost).

Lemma tied_cover s tie t n cost is_tied : both_cover t n cost is_tied ->
  n + share_sum s tie party_size <= Z.min most (share_upper s) ->
  both_cover (foldl (offer_tied most s) t tie) (n + share_sum s tie party_size)
             (cost + share_sum s tie with_toll) (is_tied || has (chosen_in s) tie).
Proof.
elim: tie t n cost is_tied => [|x xs IH] t n cost is_tied known /=.
  by rewrite !Z.add_0_r orbF.
rewrite !Z.add_assoc orbA => room; apply: IH (room); move: room.
case/andP: known => every tied; rewrite /offer_tied /chosen_in /both_cover.
case: eqP => _; case: (chosen x); rewrite /= ?Z.add_0_r ?orbF ?covers_either ?every //= => room.
  by rewrite covers_plus ?orbT //; move: room (@share_size s xs); clear; lia.
by case: is_tied tied => //= ->.
Qed.

Variables above tie : seq party.
Definition share_load s := share_sum s above party_size + share_sum s tie party_size.
Definition share_cost s := share_sum s above party_cost + share_sum s tie with_toll.
Definition share_fits s := (share_lower s <=? share_load s) && (share_load s <=? share_upper s).

Lemma shares_cover some : all share_fits some -> sum some share_load <= most ->
  both_cover (all_shares most [seq (s, foldl (offer_to most s) [:: (0, 0)] above) | s <- some] tie)
    (sum some share_load) (sum some share_cost) (has (fun s => has (chosen_in s) tie) some).
Proof.
have loaded s : 0 <= share_load s by apply: Z.add_nonneg_nonneg; apply: share_size.
elim: some => //= s some IH /andP[/andP[/Z.leb_le enough few] /IH{}IH] room.
have /IH/andP[every tied] : sum some share_load <= most by move: room (loaded s); clear; lia.
have within : share_load s <= Z.min most (share_upper s).
  by move: room few (@sum_positive _ some _ loaded); clear; lia.
have start : both_cover (foldl (offer_to most s) [:: (0, 0)] above, [::])
                        (share_sum s above party_size) (share_sum s above party_cost) false.
  rewrite /both_cover andbT; apply: (@offers_cover s above _ 0 0) => //.
  by move: within (@share_size s tie); rewrite /share_load; clear; lia.
have /andP[own own_tied] := tied_cover start within.
rewrite /both_cover /= covers_either covers_unions ?covers_at_least //=.
apply/implyP=> /orP[/(implyP own_tied) ?|/(implyP tied) ?]; apply/orP; [left | right];
  by rewrite covers_unions ?covers_at_least.
Qed.

Let way := by_tables shares least most.
Let state := foldl (offer_party way) (nobody way) above.

Lemma tables_state : state = [seq (s, foldl (offer_to most s) [:: (0, 0)] above) | s <- shares].
Proof.
rewrite /state; elim/last_ind: (above) => // xs x IH; rewrite foldl_rcons IH /= -map_comp.
by apply: eq_map => s; rewrite /= foldl_rcons.
Qed.

(* Every party is in just one share. *)
Definition in_one_share x := count (fun s => party_share x == share_number s) shares == 1%N.

Lemma sum_shares parties f : all in_one_share parties ->
  sum shares (fun s => share_sum s parties f) = sum (filter chosen parties) f.
Proof.
rewrite sum_exchange sum_filter; elim: parties => //= x xs IH /andP[/eqP once /IH->].
by rewrite /chosen_in; case: (chosen x); rewrite /= ?sum_zero // sum_when once Z.mul_1_r.
Qed.

Hypotheses (placed : all in_one_share (above ++ tie)) (fitting : all share_fits shares).
Hypothesis loaded : least <= sum (filter chosen (above ++ tie)) party_size <= most.

Lemma tables_cheapest :
  let found := all_shares most state tie in
  let cost := sum (filter chosen above) party_cost + sum (filter chosen tie) with_toll in
  at_most_cost (table_cost least found.1) cost /\
  (has chosen tie -> at_most_cost (table_cost least found.2) cost).
Proof.
move: placed loaded (shares_cover fitting); rewrite all_cat filter_cat sum_cat => /andP[one other].
rewrite tables_state 2!(sum_add shares) !sum_shares //.
move=> [enough /[swap]/[apply]/andP[every tied]].
split=> [|some]; apply: covers_cost enough => //; apply: (implyP tied).
elim: tie other some {every tied} => //= x xs IH /andP[/eqP once /IH{}IH] /orP[own|/IH].
  have : has (fun s => party_share x == share_number s) shares by rewrite has_count once.
  by apply: sub_has => s same; rewrite /chosen_in own same.
by apply: sub_has => s ->; rewrite orbT.
Qed.

End Method.
