(* PROOF. The first d bits of a number, as signs, are independent and even over the numbers below a multiple of 2^d. *)

Open Scope Z_scope.

Definition sign (i g : nat) : Z := if Nat.testbit i g then 1 else -1.
Definition signed (d : nat) (z : nat -> Z) (i : nat) : Z := upto d (fun g => sign i g * z g).

Lemma upto_first n f : upto (S n) f = f O + upto n (fun i => f (S i)).
Proof. unfold upto. cbn [seq]. now rewrite <- seq_shift, total_cons, total_map. Qed.

Lemma upto_twice n f : upto (2 * n) f = upto n (fun i => f (2 * i)%nat + f (2 * i + 1)%nat).
Proof.
  induction n as [| n IH]; [easy |]. replace (2 * S n)%nat with (S (S (2 * n))) by lia.
  rewrite !upto_next, IH, Nat.add_1_r. lia.
Qed.

Lemma by_first_sign m d z F : let rest := signed d (fun g => z (S g)) in
  upto (m * 2 ^ S d) (fun i => F (signed (S d) z i)) = upto (m * 2 ^ d) (fun i => F (rest i - z O) + F (rest i + z O)).
Proof.
  intro rest. replace (m * 2 ^ S d)%nat with (2 * (m * 2 ^ d))%nat by (rewrite Nat.pow_succ_r'; lia).
  rewrite upto_twice. apply upto_eq. intros i _. unfold rest, signed, sign. rewrite !upto_first, Nat.testbit_even_0, Nat.testbit_odd_0.
  f_equal; f_equal; (erewrite upto_eq by (intros; now rewrite ?Nat.testbit_odd_succ, ?Nat.testbit_even_succ by lia)); lia.
Qed.

Lemma moments m d : forall z, let n := (m * 2 ^ d)%nat in let s := upto d (fun g => z g ^ 2) in
  upto n (signed d z) = 0 /\ upto n (fun i => signed d z i ^ 2) = Z.of_nat n * s /\
  upto n (fun i => signed d z i ^ 4) <= 3 * Z.of_nat n * s ^ 2.
Proof.
  induction d as [| d IH]; intro z; cbv zeta.
  - unfold signed. change (upto 0 _) with 0. rewrite !upto_constant. lia.
  - destruct (IH (fun g => z (S g))) as (first & second & fourth).
    change (upto ?n (signed (S d) z)) with (upto n (fun i => id (signed (S d) z i))).
    rewrite (by_first_sign m d z id), (by_first_sign m d z (fun a => a ^ 2)), (by_first_sign m d z (fun a => a ^ 4)), upto_first.
    replace (Z.of_nat (m * 2 ^ S d)) with (2 * Z.of_nat (m * 2 ^ d)) by (rewrite Nat.pow_succ_r'; lia).
    set (n := (m * 2 ^ d)%nat) in *. set (R := signed d _) in *. set (s := upto d _) in *. repeat split.
    + rewrite (upto_eq _ _ (fun i => 2 * R i)), upto_times by (unfold id; lia). lia.
    + rewrite (upto_eq _ _ (fun i => 2 * R i ^ 2 + 2 * z O ^ 2)), upto_plus, upto_times, upto_constant, second by (intros; ring). ring.
    + rewrite (upto_eq _ _ (fun i => 2 * R i ^ 4 + 12 * z O ^ 2 * R i ^ 2 + 2 * z O ^ 4)) by (intros; ring).
      rewrite !upto_plus, upto_constant, !upto_times, second.
      assert (0 <= Z.of_nat n * (z O ^ 2) ^ 2) by (apply Z.mul_nonneg_nonneg; [lia | now apply Z.pow_even_nonneg; exists 1]). lia.
Qed.

(* A weak form of Khintchine's inequality: a signed sum is seldom far below the length of its vector. *)
Lemma signed_is_large m d z : let n := (m * 2 ^ d)%nat in
  Z.of_nat n * Z.sqrt (upto d (fun g => z g ^ 2)) <= 4 * upto n (fun i => Z.abs (signed d z i)).
Proof.
  destruct (moments m d z) as (_ & second & fourth). intro n. fold n in second, fourth. set (s := upto d _) in *.
  assert (0 <= upto n (fun i => Z.abs (signed d z i))) by (rewrite <- (Z.mul_0_r (Z.of_nat n)), <- upto_constant; apply upto_le; lia).
  destruct (Z_lt_le_dec 0 s) as [positive | ->%Z.sqrt_le_mono%(Z.le_antisymm _ _ (Z.sqrt_nonneg s))%eq_sym]; [| lia].
  destruct (Z.sqrt_spec s) as [below above]; [lia |]. apply Z.sqrt_pos in positive. set (r := Z.sqrt s) in *.
  assert (upto n (fun i => 27 * r ^ 2 * signed d z i ^ 2 - signed d z i ^ 4) <= upto n (fun i => 54 * r ^ 3 * Z.abs (signed d z i))) as all.
  { apply upto_le. intros i _. set (a := Z.abs _).
    assert (0 <= a * (a + 6 * r) * ((a - 3 * r) * (a - 3 * r))) by (apply Z.mul_nonneg_nonneg; [nia | apply Z.square_nonneg]).
    assert (signed d z i = a \/ signed d z i = - a) as [-> | ->] by lia; lia. }
  spread all. rewrite second in all. assert (0 < r ^ 3) by now apply Z.pow_pos_nonneg.
  assert (r * r * (5 * r * r) <= s * (9 * r * r - s)) as gap by (apply Z.mul_le_mono_nonneg; nia).
  apply (Z.mul_le_mono_nonneg_l _ _ (Z.of_nat n)) in gap; [| lia].
  enough (15 * (Z.of_nat n * r) <= 54 * upto n (fun i => Z.abs (signed d z i))) by lia.
  apply (Z.mul_le_mono_pos_l _ _ (r ^ 3)); lia.
Qed.

Lemma signed_is_small m d t : let n := (m * 2 ^ d)%nat in
  0 < t -> Z.of_nat d = t * t -> upto n (fun i => Z.abs (signed d (fun _ => 1) i)) <= Z.of_nat n * t.
Proof.
  intros n positive square. destruct (moments m d (fun _ => 1)) as (_ & second & _). fold n in second. rewrite upto_constant in second.
  assert (upto n (fun i => 2 * t * Z.abs (signed d (fun _ => 1) i)) <= upto n (fun i => signed d (fun _ => 1) i ^ 2 + t * t)) as all.
  { apply upto_le. intros i _. pose proof (Z.square_nonneg (Z.abs (signed d (fun _ => 1) i) - t)). lia. }
  spread all. rewrite second, square in all. apply (Z.mul_le_mono_pos_l _ _ t); lia.
Qed.

Close Scope Z_scope.
