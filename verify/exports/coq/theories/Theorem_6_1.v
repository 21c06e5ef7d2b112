(* THEOREM 6.1. For two agents on either side against any number, and any rational values of at least 0: every run of
   Algorithm 4 is EF1 over time, and has a next step. *)

Theorem theorem_6_1 : forall (N : side) (m : nat) (v : profile) (X : nat -> step) (T : nat),
  let r := two_against N m in
  0 < m -> (forall s i k, i < size r s -> k < size r (other s) -> (0 <= v s i k)%Q) -> is_run (algorithm4 N m v) X T ->
  fair_for r (fun _ => v) X T /\ exists x, algorithm4 N m v X T x.
Proof. split; [now apply algorithm4_is_fair | now apply algorithm4_goes_on]. Qed.

Print Assumptions theorem_6_1.
