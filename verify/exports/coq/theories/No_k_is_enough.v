(* THEOREM. For every k, some static market with n agents a side and the values 0 and 1 has no EFk schedule of T steps,
   whether over rounds or over time. *)

Theorem no_k_is_enough : forall k, exists (n : nat) (v : profile) (T : nat),
  0 < n /\ (forall s i j, v s i j = 0%Q \/ v s i j = 1%Q) /\
  forall m : kind_of_step,
  ~ exists X, fair_for {| lefts := n; rights := n; mode := m; max_weight := false; up_to := k |} (fun _ => v) X T.
Proof.
  intro k. remember ((64 * Z.of_nat k + 33) ^ 2 + 8 * Z.of_nat k + 6)%Z as M eqn:M_is.
  assert (0 < M)%Z as positive by nia. assert (0 < M * M * (M * M))%Z as wide by (now repeat apply Z.mul_pos_pos).
  assert (exists d, Z.of_nat d = M * M * (M * M))%Z as [d d_is] by (eexists; now apply Z2Nat.id, Z.lt_le_incl).
  assert (0 < d * 2 ^ d) as some by (apply Nat.mul_pos_pos; [clear - d_is wide; lia | now apply Nat.neq_0_lt_0, Nat.pow_nonzero]).
  exists (d * 2 ^ d), (fun s i j => if opposed d s i j then 1%Q else 0%Q), (d * 2 ^ d * Z.to_nat M). repeat split; [easy | |].
  - intros s i j. destruct (opposed d s i j); auto.
  - intros m [X short%(opposed_fails k M d m X _ M_is d_is some)]. revert some short. generalize (d * 2 ^ d). clear - positive. nia.
Qed.

Print Assumptions no_k_is_enough.
