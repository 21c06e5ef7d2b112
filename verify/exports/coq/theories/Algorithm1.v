(* DEFINITIONS. Algorithm 1 and what it assumes, for n agents a side. It mirrors algorithms/algorithm1.py. *)

Definition in_rounds (n : nat) := {| lefts := n; rights := n; mode := Rounds; max_weight := true; up_to := 1 |}.

Definition symmetric_binary (n : nat) (a : Q) (v : profile) : Prop :=
  forall i k, i < n -> k < n -> v Left i k == v Right k i /\ (v Left i k == a \/ v Left i k == 1).

Definition loop1 n (a : Q) (V : nat -> profile) X t := iteration (in_rounds n) (1 - a) (V t) (until V X t).

(* Start from any maximum weight matching (line 3), and swap in any order (lines 4 and 5). *)
Definition algorithm1 n a V (X : nat -> step) (t : nat) (x : step) : Prop :=
  exists start, allowed (in_rounds n) (V t) start /\ ends_in (loop1 n a V X t) start x.
