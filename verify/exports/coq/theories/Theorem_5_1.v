(* THEOREM 5.1. For any sizes, and any 0/1 values with only symmetric cycles: every run of Algorithm 2 is EF1 over time;
   its next while loop terminates; and it has a next step. *)

Theorem theorem_5_1 : forall (n m : nat) (v : profile) (X : nat -> step) (T : nat),
  let r := over_time n m in
  0 < n -> 0 < m -> zero_or_one r v -> only_symmetric_cycles r v -> is_run (algorithm2 r v) X T ->
  fair_for r (fun _ => v) X T /\
  (forall start, may_start r v start -> terminates (loop2 r v X T) start) /\
  (exists x, algorithm2 r v X T x).
Proof. cbv zeta. eauto 8 using algorithm2_is_fair, loop2_terminates, algorithm2_goes_on. Qed.

Print Assumptions theorem_5_1.
