(* THEOREM. With groups of three or more, EF1 over time lasts for 3g matches, and not for one more. *)

Theorem three_against_many : forall g, 3 <= g ->
  (exists X, fair_for (EF1_over_time g) (fun _ => groups g) X (3 * g)) /\
  ~ exists X, fair_for (EF1_over_time g) (fun _ => groups g) X (3 * g + 1).
Proof.
  intros g large. split.
  - eexists. apply own_groups_are_fair. lia.
  - intros [X short%no_second_match]; lia.
Qed.

Print Assumptions three_against_many.
