(* A refutation that checker/Rup.v accepts is one, and checker/Drat.v gives it the right CNF. *)
From HRLQ Require Export CnfComplete Drat.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma fetch_store T (t : nat_map T) key new other :
  fetch (store t key new) other = if key == other then Some new else fetch t other.
Proof.
have [<-|/negbTE apart] := eqVneq key other; rewrite /fetch /store.
  elim: t {2 4}key => [|k value evens IHe odds IHo] bits /=; first by rewrite eqnE eqxx.
  by case: ifP => /= [->|differs] //; case: ifP => /= side; rewrite differs side.
elim: t {2}key {2 4}other => [|k value evens IHe odds IHo] bits others /=.
  by rewrite eqnE apart if_same.
case: eqnP => /= [->|_]; first by rewrite eqnE apart.
by case: ifP => /= _; case: ifP => // _; case: ifP.
Qed.

Section Rup.
Variable model : nat -> bool.
Notation is_met := (has (is_true_in model)).

Definition agrees_with (values : nat_map bool) :=
  forall v b, fetch values v = Some b -> model v = b.
Definition all_met (known : nat_map (clause nat)) :=
  forall n c, fetch known n = Some c -> is_met c.

Lemma suppose_agrees values l :
  agrees_with values -> is_true_in model l -> agrees_with (suppose values l).
Proof.
move=> agrees true_l v b; rewrite fetch_store //; case: eqP => [<- [<-]|_ /agrees] //.
by case: l true_l => //= u /negbTE.
Qed.

Lemma store_met known n c : all_met known -> is_met c -> all_met (store known n c).
Proof. by move=> met true_c m d; rewrite fetch_store //; case: eqP => [_ [<-]|_ /met]. Qed.

Lemma no_conflict known values hinted :
  all_met known -> agrees_with values -> finds_conflict known values hinted = false.
Proof.
move=> met; elim: hinted values => //= n later IH values agrees.
case: fetch (met n) => // c /(_ c erefl) true_c.
have {true_c} : is_met (filter (may_be_true values) c).
  elim: c true_c => //= l c IHc /orP[true_l|/IHc]; last by case: ifP => //= _ ->; rewrite orbT.
  rewrite ifT /= ?true_l // /may_be_true.
  case: fetch (agrees (variable_of l)) => // b /(_ b erefl) <-.
  by case: l true_l => v /=; case: (model v).
case: filter => // l others true_c; apply/negbTE/andP => -[same]; rewrite IH //.
apply: suppose_agrees => //; case/orP: true_c => //.
elim: others same => //= m others IHo /andP[same /IHo{}IHo] /orP[|//].
by case: l m same {IHo} => u [] v //= /eqnP->.
Qed.

Lemma never_empty known steps : all_met known -> derives_empty known steps = false.
Proof.
elim: steps known => //= -[n c hinted] later IH known met.
have [true_c|false_c] := boolP (is_met c).
  by case: c true_c => // l c true_c; rewrite IH ?andbF //; apply: store_met.
rewrite no_conflict //; have : agrees_with Empty by [].
elim: c Empty false_c => //= l c IHc values /norP[false_l /IHc rest] agrees.
by apply/rest/suppose_agrees; rewrite ?true_negated.
Qed.

End Rup.

Lemma check_rupP clauses steps : check_rup clauses steps -> ~ satisfiable clauses.
Proof.
move=> + [model sat]; rewrite /check_rup (@never_empty model) //.
have : all_met model Empty by [].
elim: clauses Empty 0 sat => //= c clauses IH known n /andP[true_c sat] met.
exact/IH/store_met.
Qed.

Lemma quickly_numberedE (V : eqType) (hash : V -> nat) order clauses :
  quickly_numbered hash order clauses = numbered order clauses.
Proof.
rewrite /quickly_numbered /numbered; set state := foldl _ _ _; set s := first_uses order.
suff [] : state.1 = size s /\
    forall v, number_in (bucket hash state.2 v) v = if v \in s then Some (index v s).+1 else None.
  case: state => _ numbers /= -> found; apply/eq_map/eq_map => -[] v /=; rewrite found;
  by case: ifPn => // /memNindex->.
rewrite {}/state {}/s; elim/last_ind: order => // order u.
rewrite foldl_rcons; case: foldl => last numbers /= [-> found].
have-> : first_uses (rcons order u) =
         if u \in first_uses order then first_uses order else rcons (first_uses order) u.
  by rewrite mem_first_uses /first_uses rev_rcons /= mem_rev; case: ifP; rewrite ?rev_cons.
move: (first_uses order) found => s found; rewrite found; case: ifP => //= fresh.
split=> [|v]; first by rewrite size_rcons.
set table := store _ _ _; have-> : number_in (bucket hash table v) v =
         if u == v then Some (size s).+1 else number_in (bucket hash numbers v) v.
  rewrite /table /bucket fetch_store; case: (hash u =P hash v) => [-> //|apart].
  by case: eqP apart => // ->.
rewrite found -cats1 mem_cat index_cat inE /= eq_sym.
by case: eqVneq => [->|_]; rewrite ?fresh ?addn0 ?orbF //; case: ifP.
Qed.

Lemma quick_cnfE I C G k : quick_cnf I C G k = cnf I C G k.
Proof. exact: quickly_numberedE. Qed.

Lemma refutesP I C G k proof M : valid I -> refutes I C G k proof -> meets I C M G ->
  ~~ at_most_k I C G k M.
Proof.
move=> ok /check_rupP; rewrite quick_cnfE => none met.
by apply/negP => /(matching_gives_model ok met).
Qed.
