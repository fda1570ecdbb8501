(* Instances, feasibility and envy: Section 2 of Hu and Garg, and hrlq_sat/model/audit.py.

   Beyond the paper, and as in the Python, a list may have ties and a hospital may close.
   Everything here computes. *)
From mathcomp Require Export ssreflect ssrfun ssrbool eqtype ssrnat seq.
Set Implicit Arguments.
Unset Strict Implicit.

(* Ties, best first. *)
Definition ranking (T : Type) := seq (seq T).

Definition strict T (names : seq T) : ranking T := [seq [:: name] | name <- names].

(* The index of a name's group. Anything unlisted is one past the end. *)
Definition level (T : eqType) (groups : ranking T) (name : T) :=
  find (fun group => name \in group) groups.

Record instance (R H : Type) := {
  residents : seq R;
  hospitals : seq H;
  choices : R -> ranking H;
  priorities : H -> ranking R;
  lower : H -> nat;
  upper : H -> nat;
  may_close : H -> bool
}.

(* Each resident's hospital, if it has one. *)
Definition matching (R H : Type) := R -> option H.

Inductive objective := EnvyPairs | EnvyResidents | BlockingPairs | BlockingResidents.

Section Market.
Variables (R H : eqType) (I : instance R H).

Definition listed_by r := flatten (choices I r).
Definition ranked_by h := flatten (priorities I h).
Definition acceptable r h := h \in listed_by r.

(* The paper's E. *)
Definition pairs := [seq (r, h) | r <- residents I, h <- listed_by r].

(* No name is repeated, the lists are mutual, and no lower quota exceeds its upper quota. *)
Definition valid :=
  [&& uniq (residents I), uniq (hospitals I),
      all (fun r => uniq (listed_by r) &&
             all (fun h => (h \in hospitals I) && (r \in ranked_by h)) (listed_by r))
          (residents I)
    & all (fun h => [&& lower I h <= upper I h, uniq (ranked_by h) &
             all (fun r => (r \in residents I) && acceptable r h) (ranked_by h)])
          (hospitals I)].

Definition no_ties :=
  all (fun r => all (fun group => size group <= 1) (choices I r)) (residents I) &&
  all (fun h => all (fun group => size group <= 1) (priorities I h)) (hospitals I).

(* To be unplaced is worse than any hospital on the list. *)
Definition place_level r (place : option H) :=
  if place is Some h then level (choices I r) h else size (choices I r).

Variable M : matching R H.

Definition members h := [seq r <- residents I | M r == Some h].
Definition load h := size (members h).
Definition closed h := may_close I h && (load h == 0).

Definition within_lists :=
  all (fun r => if M r is Some h then acceptable r h else true) (residents I).
Definition within_quotas h := (lower I h <= load h <= upper I h) || closed h.
Definition feasible := within_lists && all within_quotas (hospitals I).

(* r prefers h to its place. *)
Definition prefers r h := level (choices I r) h < place_level r (M r).
(* h prefers r to one of its members. *)
Definition outranks r h :=
  has (fun member => level (priorities I h) r < level (priorities I h) member) (members h).
Definition has_free_seat h := (load h < upper I h) && ~~ closed h.

(* Definition 1. *)
Definition envies r h := prefers r h && outranks r h.
Definition blocks r h := prefers r h && (outranks r h || has_free_seat h).

Definition pairs_where (test : R -> H -> bool) := [seq p <- pairs | test p.1 p.2].
Definition residents_where (test : R -> H -> bool) :=
  [seq r <- residents I | has (test r) (listed_by r)].

Definition envy_pairs := pairs_where envies.
(* Definition 4. *)
Definition envy_residents := residents_where envies.
Definition blocking_pairs := pairs_where blocks.
Definition blocking_residents := residents_where blocks.

Definition value (counted : objective) :=
  match counted with
  | EnvyPairs => size envy_pairs
  | EnvyResidents => size envy_residents
  | BlockingPairs => size blocking_pairs
  | BlockingResidents => size blocking_residents
  end.

End Market.

Definition optimal (R H : eqType) (I : instance R H) counted M :=
  feasible I M /\ forall other, feasible I other -> value I M counted <= value I other counted.
