(* DEFINITIONS of the rules that go beyond the paper. *)

From Coq Require Import Arith.

Inductive notion := Goods | Signed | EFX | EFX0 | PROP1 | SD.

Definition worth_at_least (c : Q) (b : list Q) : nat := length (filter (Qle_bool c) b).

(* Agent i is one of n on its side, and X j holds its values for the matches of agent j. *)
Definition treated_fairly (f : notion) (k n i : nat) (X : nat -> list Q) : Prop :=
  match f with
  | Goods => forall j, j < n -> exists rest, removing k (X j) rest /\ (sum rest <= sum (X i))%Q
  | Signed => forall j, j < n -> exists a, a <= k /\
      exists mine, removing a (X i) mine /\ exists theirs, removing (k - a) (X j) theirs /\ (sum theirs <= sum mine)%Q
  | EFX => forall j, j < n -> forall q, In q (X j) -> (q <= 0 \/ sum (X j) - q <= sum (X i))%Q
  | EFX0 => forall j, j < n -> forall q, In q (X j) -> (sum (X j) - q <= sum (X i))%Q
  | PROP1 => exists q, In q (0%Q :: flat_map X (remove Nat.eq_dec i (seq 0 n))) /\
      (sum (map (fun j => sum (X j)) (seq 0 n)) <= inject_Z (Z.of_nat n) * (sum (X i) + q))%Q
  | SD => forall j, j < n -> forall c, worth_at_least c (X j) <= worth_at_least c (X i) + k
  end.

(* Only the agents of `sides` must be treated fairly. The new steps follow `past`, which need not be fair. Fairness is
   asked after every `period` new steps, and in it the bundles of others count only `factor` times their worth. *)
Record question := {
  base : rules; fairness : notion; sides : list side; forbidden : list (nat * nat); no_repeats : bool; past : history;
  period : nat; factor : Q }.

Definition discounted (q : question) (h : history) (s : side) (i j : nat) : list Q :=
  map (fun v => if j =? i then v else (factor q * v)%Q) (bundle h s i j).

Definition all_fair (q : question) (h : history) : Prop :=
  forall s, In s (sides q) -> forall i, i < size (base q) s ->
  treated_fairly (fairness q) (up_to (base q)) (size (base q) s) i (discounted q h s i).

Definition is_checkpoint (q : question) (h : history) : bool := (length h - length (past q)) mod period q =? 0.

(* A step without a forbidden pair. The matches of a round are written in the order of their left agents. *)
Definition remains (q : question) (x : step) : Prop :=
  is_step (base q) x /\ (mode (base q) = Rounds -> map fst x = seq 0 (lefts (base q))) /\
  forall p, In p x -> ~ In p (forbidden q).

(* After h, and under the values v, the step x is allowed and at a checkpoint leaves everyone treated fairly. *)
Definition may_follow (q : question) (h : history) (v : profile) (x : step) : Prop :=
  remains q x /\ (max_weight (base q) = true -> forall y, remains q y -> (weight v y <= weight v x)%Q) /\
  (no_repeats q = true -> forall p, In p x -> ~ In p (flat_map snd h)) /\
  (is_checkpoint q ((v, x) :: h) = true -> all_fair q ((v, x) :: h)).

(* These two are `fair_for` and `lasts`, for such a question. *)
Definition keeps_for (q : question) (V : nat -> profile) (X : nat -> step) (T : nat) : Prop :=
  forall t, t < T -> may_follow q (until V X t ++ past q) (V t) (X t).

Fixpoint survives (q : question) (menu : list profile) (h : history) (T : nat) : Prop :=
  match T with
  | 0 => True
  | S t => forall v, In v menu -> exists x, may_follow q h v x /\ survives q menu ((v, x) :: h) t
  end.
