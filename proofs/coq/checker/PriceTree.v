(* The checker of `prices` evidence: docs/price-evidence.md, and certificates/price/tree.py. *)
From HRLQ Require Export Algorithm PriceStep.
Set Implicit Arguments.
Unset Strict Implicit.

Inductive step :=
| Close
| Split (h : nat) (cutoff : nat)
| SplitPlace (r : nat) (among : seq nat)
| SplitGroup (index : nat)
| SplitVacancy (h : nat)
| Price (p : step_prices).

(* [pair_position] says where each step has a pair's tolls. Any function will do. *)
Record price_tree := PriceTree {
  tree_scale : Z;
  is_shrunk : bool;
  is_whole : nat -> bool;
  pair_position : nat -> nat -> nat;
  tree_steps : seq step
}.

Section Tree.
Variables (I : instance nat nat) (C : constraints nat nat) (G : goal nat nat).

Definition narrow_one h (change : window -> window) (ws : windows) :=
  [seq if hospital_name x.1 == h then (x.1, change x.2) else x | x <- ws].

(* Windows, and the splits that were made since. These wait for the next prices, or else a deep tree
   would hold a copy of the windows for each split. *)
Definition split_windows := (windows * seq (nat * (window -> window)))%type.
Definition with_split h change (ws : split_windows) : split_windows := (ws.1, (h, change) :: ws.2).
Definition after_splits (ws : split_windows) := foldr (fun s => narrow_one s.1 s.2) ws.1 ws.2.
Definition unsplit ws : split_windows := (ws, [::]).

Definition up_to h k := with_split h (fun w => (w.1, minn w.2 k)).
Definition past h k := with_split h (fun w => (maxn w.1 k.+1, w.2)).

Definition places_of r (among : seq nat) (inside : bool) :=
  [seq (r, place)
  | place <- None :: map Some (listed_by I r) & (place \in map Some among) == inside].

Definition barring places (known : facts nat nat) :=
  Facts (places ++ barred known) (fullness known) (vacancies known).
Definition with_fullness fact (known : facts nat nat) :=
  Facts (barred known) (fact :: fullness known) (vacancies known).
Definition with_vacancy fact (known : facts nat nat) :=
  Facts (barred known) (fullness known) (fact :: vacancies known).

Section Steps.
Variables (laid : layout) (scale bound : Z).

(* [cases] is the stack. Each has its facts and its windows, or None once it is refuted. *)
Fixpoint check_steps (cases : seq (facts nat nat * option split_windows)) (steps : seq step) :=
  match steps, cases with
  | [::], [::] => true
  | step :: later, (known, ws) :: rest =>
    let go_on top := check_steps (top ++ rest) later in
    let either_of one other := go_on [:: (one known, ws); (other known, ws)] in
    match step with
    | Close => ~~ ws && go_on [::]
    | Split h k => go_on [:: (known, omap (up_to h k) ws); (known, omap (past h k) ws)]
    | SplitPlace r among =>
        either_of (barring (places_of r among false)) (barring (places_of r among true))
    | SplitGroup i => either_of (with_fullness (i, true)) (with_fullness (i, false))
    | SplitVacancy h => either_of (with_vacancy (h, false)) (with_vacancy (h, true))
    | Price p =>
        let narrow := narrowed I C G scale laid p known bound in
        prices_in_range C G scale laid p known &&
        go_on [:: (known, omap unsplit (obind narrow (omap after_splits ws)))]
    end
  | _, _ => false
  end.

End Steps.

Definition widest (laid : layout) : windows :=
  [seq (x, (0, (size (entries x)).+1)) | x <- laid_hospitals laid].

Definition check_as_given (tree : price_tree) bound :=
  let laid := lay_out I C G (is_whole tree) (pair_position tree) in
  (0 <? tree_scale tree)%Z &&
  check_steps laid (tree_scale tree) bound [:: (no_facts, Some (unsplit (widest laid)))]
              (tree_steps tree).

Definition can_shrink :=
  [&& if minimised G is Envy then nilp (caps G) else false, ~~ counts_free_seats (counted G),
      nilp (groups C) && nilp (exclusive C), nilp (teams C), nilp (forbidden C),
      nilp (must_place C), all (fun r => ~~ pinned C r) (residents I) &
      all (fun h => nilp (type_quotas C h)) (hospitals I)].

End Tree.

(* Whether the tree proves that no matching of the goal is below the bound. *)
Definition check_price_tree I C G tree bound :=
  if is_shrunk tree
  then can_shrink I C G &&
       check_as_given (shrunk I) (unconstrained nat nat) (Stage (counted G) Envy [::]) tree bound
  else check_as_given I C G tree bound.
