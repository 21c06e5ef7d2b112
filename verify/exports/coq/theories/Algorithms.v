(* DEFINITIONS for the algorithms. *)

Definition other (s : side) := match s with Left => Right | Right => Left end.

(* The match of agent u on side s with its partner w. *)
Definition match_on (s : side) (u w : nat) : nat * nat := match s with Left => (u, w) | Right => (w, u) end.

(* `algorithm X t x` says that the algorithm may choose x after the first t steps of X. X is then a run of T steps. *)
Definition is_run (algorithm : (nat -> step) -> nat -> step -> Prop) (X : nat -> step) (T : nat) : Prop :=
  forall t, t < T -> algorithm X t (X t).
