(* PROOF. The address of a value is its item and its agent. *)

Definition steps := seq 0 n.
Notation instance := valuation (only parsing).
Notation step := nat (only parsing).
Definition no_step := 0.
Definition no_profile : profile := fun _ => 0%Q.
Definition entry (p : profile) (a : address) : Q := p (hd 0 a).
Definition on_step (v : valuation) (t : nat) : profile := fun i => v i t.
Definition value_at (A : Q) (v : valuation) (a : address) : Q := match a with [] => A | t :: a => entry (on_step v t) a end.
Definition parts_of_weight (i : nat) : list address := [[i]].
Ltac single_value := idtac;
  lazymatch goal with
  | |- denotes (value_at ?A ?v) _ (?v ?i ?g) => exact (denotes_val (value_at A v) [g; i])
  | |- denotes (entry ?p) _ (?p ?i) => exact (denotes_val (entry p) [i])
  | |- denotes (value_at ?A ?v) _ ?A => is_var A; exact (denotes_val (value_at A v) [])
  end.
