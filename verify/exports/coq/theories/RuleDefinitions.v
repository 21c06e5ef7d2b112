(* DEFINITIONS of the rules that go beyond the paper. *)

From Coq Require Import Arith.

(* Goods and Signed are EFk, without and with values below 0. EF is either with a k of 0. *)
Inductive notion := Goods | Signed | EFX | EFX0 | EFX0_chores | PROP | PROP1 | SD | EQ1 | MMS | PO.

Definition worth_at_least (c : Q) (b : list Q) : nat := length (filter (Qle_bool c) b).
Definition total (n : nat) (X : nat -> list Q) : Q := sum (map (fun j => sum (X j)) (seq 0 n)).

(* The values are split by giving each an owner. This is the part of owner j. *)
Definition part (values : list Q) (owners : list nat) (j : nat) : list Q :=
  map fst (filter (fun p => snd p =? j) (combine values owners)).

(* Agent i is one of n on its side, and X j holds the values of the matches of agent j. A is the factor. *)
Definition treated_fairly (f : notion) (k : nat) (A : Q) (n i : nat) (X : nat -> list Q) : Prop :=
  match f with
  | Goods => forall j, j < n -> exists rest, removing k (X j) rest /\ (A * sum rest <= sum (X i))%Q
  | Signed | EQ1 => forall j, j < n -> exists a, a <= k /\
      exists mine, removing a (X i) mine /\ exists theirs, removing (k - a) (X j) theirs /\ (A * sum theirs <= sum mine)%Q
  | EFX => forall j, j < n ->
      (forall q, In q (X j) -> (q <= 0 \/ A * (sum (X j) - q) <= sum (X i))%Q) /\
      (forall q, In q (X i) -> (0 <= q \/ A * sum (X j) <= sum (X i) - q)%Q)
  | EFX0 => forall j, j < n -> forall q, In q (X j) -> (A * (sum (X j) - q) <= sum (X i))%Q
  | EFX0_chores => forall j, j < n -> forall q, In q (X i) -> (A * sum (X j) <= sum (X i) - q)%Q
  | PROP => (A * total n X <= inject_Z (Z.of_nat n) * sum (X i))%Q
  | PROP1 => exists q, In q (0%Q :: map Qopp (X i) ++ flat_map X (remove Nat.eq_dec i (seq 0 n))) /\
      (A * total n X <= inject_Z (Z.of_nat n) * (sum (X i) + q))%Q
  | SD => forall j, j < n -> forall c, worth_at_least c (X j) <= worth_at_least c (X i) + k
  | MMS => let all := flat_map X (seq 0 n) in
      forall owners, Forall2 (fun _ j => j < n) all owners -> exists j, j < n /\ (A * sum (part all owners j) <= sum (X i))%Q
  | PO => True (* it is about all agents together: see is_efficient *)
  end.

(* Agent i judges the matches of agent j by this agent's values. *)
Definition valuer (f : notion) (i j : nat) : nat := match f with EQ1 => j | _ => i end.

(* When a requirement is asked, counted in new steps. *)
Inductive moments := Every (period : nat) | At (steps : list nat).

Definition is_asked (m : moments) (t : nat) : bool :=
  match m with Every period => t mod period =? 0 | At steps => existsb (Nat.eqb t) steps end.

Definition steps_since_last_asked (m : moments) (t : nat) : nat :=
  match m with Every period => S ((t - 1) mod period) | At steps => t - list_max (filter (fun s => s <? t) steps) end.

(* A requirement protects some sides, and of each so many agents. It lets `removable` matches be removed. *)
Record requirement := {
  fairness : notion; removable : nat; factor : Q; sides : list (side * nat); times : moments; separately : bool }.

Definition seen_by (r : requirement) (h : history) (s : side) (i j : nat) : list Q := bundle h s (valuer (fairness r) i j) j.

Definition all_fair (r : requirement) (h : history) : Prop :=
  forall p, In p (sides r) -> forall i, i < snd p ->
  treated_fairly (fairness r) (removable r) (factor r) (snd p) i (seen_by r h (fst p) i).

(* After t new steps, with the history h. *)
Definition is_met (r : requirement) (t : nat) (h : history) : Prop :=
  is_asked (times r) t = true -> all_fair r (if separately r then firstn (steps_since_last_asked (times r) t) h else h).

(* The new steps follow `past`, which need not be fair. Of `base`, only the sizes and the kind of step count. *)
Record question := {
  base : rules; requirements : list requirement; forbidden : list (nat * nat); no_repeats : bool; past : history }.

(* A step without a forbidden pair. The matches of a round are written in the order of their left agents. *)
Definition remains (q : question) (x : step) : Prop :=
  is_step (base q) x /\ (mode (base q) = Rounds -> map fst x = seq 0 (lefts (base q))) /\
  forall p, In p x -> ~ In p (forbidden q).

(* After h, and under the values v, the step x is allowed. *)
Definition allowed_after (q : question) (h : history) (v : profile) (x : step) : Prop :=
  remains q x /\ (max_weight (base q) = true -> forall y, remains q y -> (weight v y <= weight v x)%Q) /\
  (no_repeats q = true -> forall p, In p x -> ~ In p (flat_map snd h)).

(* h' is h with its last d steps replaced by any allowed ones, under the same values. *)
Fixpoint alternative (q : question) (d : nat) (h h' : history) : Prop :=
  match d, h with
  | S d', (v, _) :: earlier =>
      exists earlier', alternative q d' earlier earlier' /\ exists x, allowed_after q earlier' v x /\ h' = (v, x) :: earlier'
  | _, _ => h' = h
  end.

Definition gives_as_much (r : requirement) (h' h : history) : Prop :=
  forall p, In p (sides r) -> forall i, i < snd p -> (sum (bundle h (fst p) i i) <= sum (bundle h' (fst p) i i))%Q.

(* Pareto optimality after t new steps: whatever gives every protected agent as much gives none of them more. *)
Definition is_efficient (q : question) (r : requirement) (t : nat) (h : history) : Prop :=
  fairness r = PO -> is_asked (times r) t = true ->
  forall h', alternative q (if separately r then steps_since_last_asked (times r) t else t) h h' ->
  gives_as_much r h' h -> gives_as_much r h h'.

(* After h, and under the values v, the step x is allowed and meets every requirement. *)
Definition may_follow (q : question) (h : history) (v : profile) (x : step) : Prop :=
  allowed_after q h v x /\ forall r, In r (requirements q) ->
  let t := S (length h) - length (past q) in is_met r t ((v, x) :: h) /\ is_efficient q r t ((v, x) :: h).

(* These two are `fair_for` and `lasts`, for such a question. *)
Definition keeps_for (q : question) (V : nat -> profile) (X : nat -> step) (T : nat) : Prop :=
  forall t, t < T -> may_follow q (until V X t ++ past q) (V t) (X t).

Fixpoint survives (q : question) (menu : list profile) (h : history) (T : nat) : Prop :=
  match T with
  | 0 => True
  | S t => forall v, In v menu -> exists x, may_follow q h v x /\ survives q menu ((v, x) :: h) t
  end.
