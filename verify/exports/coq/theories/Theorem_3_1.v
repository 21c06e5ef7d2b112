(* THEOREM 3.1, without its running time. For any n and a, and any values on every step: every run of Algorithm 1 is
   EF1 over rounds, with rounds of maximum weight; its next while loop terminates; and it has a next step. *)

Theorem theorem_3_1 : forall (n : nat) (a : Q) (V : nat -> profile) (X : nat -> step) (T : nat),
  (0 <= a < 1)%Q -> (forall t, symmetric_binary n a (V t)) -> is_run (algorithm1 n a V) X T ->
  fair_for (in_rounds n) V X T /\
  (forall start, allowed (in_rounds n) (V T) start -> terminates (loop1 n a V X T) start) /\
  (exists x, algorithm1 n a V X T x).
Proof. eauto 7 using algorithm1_is_fair, loop1_terminates, algorithm1_goes_on. Qed.

Print Assumptions theorem_3_1.
