(* PROOF. There are d groups of 2^d right agents. Left agent i likes group g if bit g of i is set; otherwise that group
   likes i. No left agent can be the first to have M matches. *)

Open Scope Z_scope.

Lemma below_the_mean n f B : (0 < n)%nat -> upto n f <= Z.of_nat n * B -> exists j, (j < n)%nat /\ f j <= B.
Proof.
  induction n as [| n IH]; [lia |]. rewrite upto_next. intros _ H. destruct (Z_lt_le_dec B (f n)); [| eauto].
  destruct n; [change (upto 0 f) with 0 in H; lia |]. destruct IH as (j & ? & ?); [lia | lia | exists j; split; [lia | easy]].
Qed.

Section Bundles.
  (* x j g is the number of matches of left agent j with group g. Agent `first` has M, and nobody more. *)
  Variables (k M : Z) (d first : nat) (x : nat -> nat -> Z).
  Let n := (d * 2 ^ d)%nat.
  Let count j := upto d (x j).
  Let lean i := signed d (fun _ => 1) i.
  Let gain := upto n (fun i => signed d (x i) i). (* how much more the left side gets than the right *)

  Hypotheses (k_ok : 0 <= k) (M_is : M = (64 * k + 33) ^ 2 + 8 * k + 6) (d_is : Z.of_nat d = M * M * (M * M)).
  Hypotheses (counts : forall j g, 0 <= x j g) (few : forall j, (j < n)%nat -> count j <= M).
  Hypotheses (first_ok : (first < n)%nat) (full : count first = M).
  Hypothesis left_fair : forall i j, (i < n)%nat -> (j < n)%nat -> count j + signed d (x j) i <= count i + signed d (x i) i + 2 * k.
  Hypothesis right_fair : forall g, (g < d)%nat ->
    upto n (fun j => (Z.of_nat d - lean j) * x j g) <= upto n count - gain + 2 * Z.of_nat n * k.

  Let M_large : 4 * k + 2 <= M.
  Proof. nia. Qed.

  Let leans_little : M * M * upto n (fun i => Z.abs (lean i)) <= Z.of_nat d * Z.of_nat n.
  Proof.
    pose proof (signed_is_small d d (M * M) ltac:(clear - M_large k_ok; nia) d_is) as H.
    apply (Z.mul_le_mono_nonneg_l _ _ (M * M)) in H; [| apply Z.square_nonneg]. rewrite d_is. fold n in H. unfold lean. lia.
  Qed.

  Let all_count : upto n count <= Z.of_nat n * M.
  Proof. rewrite <- upto_constant. now apply upto_le. Qed.

  (* The right side's fairness, with a weight on each group. *)
  Lemma weighted w : (forall g, 0 <= w g) -> (forall j, (j < n)%nat -> upto d (fun g => w g * x j g) <= M * M) ->
    Z.of_nat d * upto n (fun j => upto d (fun g => w g * x j g))
    <= (upto n count - gain + 2 * Z.of_nat n * k) * upto d w + Z.of_nat d * Z.of_nat n.
  Proof.
    intros positive small. set (room := _ + 2 * _ * k) in *. set (share j := upto d (fun g => w g * x j g)) in *.
    assert (upto n (fun j => (Z.of_nat d - lean j) * share j) <= room * upto d w) as fair.
    { unfold share. erewrite upto_eq by (intros; symmetry; apply upto_times). rewrite upto_swap, <- upto_times.
      apply upto_le. intros g ?%right_fair. rewrite (upto_eq _ _ (fun j => w g * ((Z.of_nat d - lean j) * x j g))), upto_times by (intros; ring).
      rewrite (Z.mul_comm room). now apply Z.mul_le_mono_nonneg_l. }
    assert (upto n (fun j => Z.of_nat d * share j - M * M * Z.abs (lean j)) <= upto n (fun j => (Z.of_nat d - lean j) * share j)) as all.
    { apply upto_le. intros j Hj%small. fold (share j) in Hj. enough (0 <= share j) by (clear - H Hj; nia).
      rewrite <- (Z.mul_0_r (Z.of_nat d)), <- upto_constant. apply upto_le. intros. now apply Z.mul_nonneg_nonneg. }
    rewrite upto_minus, !upto_times in all. pose proof leans_little. clear - fair all H. lia.
  Qed.

  Let d_positive : 0 < Z.of_nat d.
  Proof. unfold n in first_ok. clear - first_ok. lia. Qed.

  (* 1. The left side gets hardly more than half. *)
  Lemma gain_is_small : gain <= Z.of_nat n * (2 * k + 1).
  Proof.
    assert (forall j, upto d (fun g => 1 * x j g) = count j) as same by (intro; apply upto_eq; lia).
    pose proof (weighted (fun _ => 1) ltac:(easy)) as H. cbv beta in H. rewrite (upto_eq n _ count), upto_constant in H by auto.
    apply (Z.mul_le_mono_pos_l _ _ _ d_positive). enough (forall j, (j < n)%nat -> upto d (fun g => 1 * x j g) <= M * M) as all%H by (clear - all; lia).
    intros j Hj%few. rewrite same. clear - Hj M_large k_ok. nia.
  Qed.

  Lemma mean_sign z : upto n (signed d z) = 0.
  Proof. apply moments. Qed.

  (* 2. It gets about half of the largest bundle. *)
  Lemma bundles_are_large : Z.of_nat n * (M - 2 * k) <= upto n count + gain.
  Proof.
    pose proof (upto_le n _ _ (fun i Hi => left_fair i first Hi first_ok)) as all. spread all.
    rewrite mean_sign, full in all. fold gain in all. clear - all. lia.
  Qed.

  (* 3. So some other bundle is nearly as large, and hardly overlaps with it. *)
  Let overlap j := upto d (fun g => x first g * x j g).

  Lemma another : exists j, (j < n)%nat /\ M - count j + overlap j <= 4 * k + 3.
  Proof.
    pose proof gain_is_small as small. pose proof bundles_are_large as large.
    apply (below_the_mean n (fun j => M - count j + overlap j)); [clear - first_ok; lia |].
    rewrite upto_plus, upto_minus, upto_constant. enough (upto n overlap <= 2 * Z.of_nat n) by (clear - H small large; lia).
    apply (Z.mul_le_mono_pos_l _ _ _ d_positive). eapply Z.le_trans; [apply (weighted (x first) (counts first)) |].
    - intros j Hj%few. apply Z.le_trans with (upto d (fun g => M * x j g)).
      + apply upto_le. intros g Hg. apply Z.mul_le_mono_nonneg_r; [easy |]. rewrite <- full. now apply upto_part.
      + rewrite upto_times. apply Z.mul_le_mono_nonneg_l; [clear - M_large k_ok; lia | easy].
    - fold (count first). rewrite full. set (room := _ + 2 * _ * k).
      assert (room <= Z.of_nat n * (2 * M)) as little by (clear - large all_count M_large; unfold room; nia).
      apply (Z.mul_le_mono_nonneg_r _ _ M) in little; [| clear - M_large k_ok; lia].
      assert (2 * (M * M) <= Z.of_nat d) as wide by (rewrite d_is; apply Z.mul_le_mono_nonneg_r; clear - M_large k_ok; nia).
      clear - little wide. nia.
  Qed.

  (* 4. Most left agents then value one of the two far more than the other, and so get too much. *)
  Lemma no_first : False.
  Proof.
    destruct another as (j & Hj & near). pose (z g := x first g - x j g).
    assert (upto n (fun i => Z.abs (signed d z i)) <= upto n (fun i => 2 * (count i + signed d (x i) i) + (4 * k - 2 * count j)
                                                                     - signed d (x first) i - signed d (x j) i)) as all.
    { apply upto_le. intros i Hi. pose proof (left_fair i j Hi Hj) as one. pose proof (left_fair i first Hi first_ok) as other.
      replace (signed d z i) with (signed d (x first) i - signed d (x j) i) by (unfold signed, z; rewrite <- upto_minus; apply upto_eq; lia).
      pose proof (few j Hj) as less. clear - one other less full. lia. }
    spread all. rewrite !mean_sign in all. fold gain in all.
    assert (0 <= overlap j) as some.
    { rewrite <- (Z.mul_0_r (Z.of_nat d)), <- upto_constant. apply upto_le. intros. now apply Z.mul_nonneg_nonneg. }
    assert (count first - 2 * overlap j <= upto d (fun g => z g ^ 2)) as long.
    { unfold count, overlap. rewrite <- upto_times, <- upto_minus. apply upto_le. intros g _. unfold z. clear. nia. }
    pose proof (few j Hj) as less. assert (64 * k + 33 <= Z.sqrt (upto d (fun g => z g ^ 2))) as root.
    { apply Z.sqrt_le_square; clear - long near less full M_is k_ok; nia. }
    pose proof (signed_is_large d d z) as large. cbv zeta in large. fold n in large. pose proof gain_is_small as small.
    apply (Z.mul_le_mono_nonneg_l _ _ (Z.of_nat n)) in root, near; [| clear; lia ..].
    clear - root near some all large small all_count first_ok. nia.
  Qed.
End Bundles.

Definition opposed (d : nat) (s : side) (i k : nat) : bool :=
  match s with Left => Nat.testbit i (k / 2 ^ d) | Right => negb (Nat.testbit k (i / 2 ^ d)) end.

Lemma opposed_fails k M d m X T :
  M = (64 * Z.of_nat k + 33) ^ 2 + 8 * Z.of_nat k + 6 -> Z.of_nat d = M * M * (M * M) -> (0 < d * 2 ^ d)%nat ->
  fair_for {| lefts := d * 2 ^ d; rights := d * 2 ^ d; mode := m; max_weight := false; up_to := k |}
    (fun _ s i j => if opposed d s i j then 1%Q else 0%Q) X T ->
  Z.of_nat T <= Z.of_nat (d * 2 ^ d) * (M - 1).
Proof.
  intros M_is d_is some fair. set (n := (d * 2 ^ d)%nat) in *.
  apply (steps_run_out _ _ _ _ Left M fair some); [clear - M_is; nia |]. cbn [size lefts]. intros t first Ht Hfirst few full.
  pose (l := made X (S t)). pose (group b := (b / 2 ^ d)%nat). pose (x j g := tally l Left j (fun b => one_if (group b =? g)%nat)).
  assert (forall s p, In p l -> (agent s p < n)%nat) as inside by (intros s p Hp%(made_inside _ _ _ _ _ s _ fair Ht); now destruct s).
  assert (2 ^ d <> 0)%nat as P_ok by now apply Nat.pow_nonzero.
  assert (forall j F, tally l Left j (fun b => F (group b)) = upto d (fun g => F g * x j g)) as by_group.
  { intros j F. apply tally_by_kind. intros p Hp%(inside Right). apply Nat.div_lt_upper_bound; [easy | now rewrite Nat.mul_comm]. }
  assert (forall j, upto d (x j) = matches X (S t) Left j) as count_is.
  { intro j. unfold matches. fold l. rewrite (by_group j (fun _ => 1)). apply upto_eq. clear. lia. }
  assert (forall f, upto n (fun b => tally l Right b (fun i => f i b)) = upto n (fun i => tally l Left i (f i))) as both_ways.
  { intro f. now rewrite (tally_everyone l Right n (fun b i => f i b)), tally_everyone by apply inside. }
  apply (no_first (Z.of_nat k) M d first x); try easy; fold n.
  - apply Nat2Z.is_nonneg.
  - intros. apply tally_counts.
  - intros j Hj%few. rewrite count_is. pose proof (one_more_at_most _ X t Left j (proj1 (proj1 (fair t Ht)))) as H. clear - H Hj. lia.
  - now rewrite count_is.
  - intros i j Hi Hj. assert (forall j, upto d (x j) + signed d (x j) i = 2 * liked (opposed d) X (S t) Left i j) as worth.
    { intro h. unfold liked, signed. fold l. change (opposed d Left i) with (fun b => Nat.testbit i (group b)). cbv beta.
      rewrite (by_group h (fun g => one_if (Nat.testbit i g))), <- upto_plus, <- upto_times.
      apply upto_eq. intros g _. unfold sign. clear. destruct (Nat.testbit i g); cbn [one_if]; lia. }
    rewrite !worth. pose proof (little_envy _ _ _ _ _ Left i j fair Ht Hi Hj) as H. cbn [up_to] in H. clear - H. lia.
  - intros g Hg. set (lean := signed d (fun _ => 1)). set (room := _ + 2 * _ * _).
    (* The whole right side values no bundle at much more than all that it has. *)
    assert (forall b, (b < n)%nat -> Z.of_nat (2 ^ d) * tally l Right b (fun i => Z.of_nat d - lean i) <= room) as each.
    { intros b Hb. assert (upto n (fun a => tally l Right b (fun i => 1 - sign i (group a)))
                           <= upto n (fun a => tally l Right a (fun i => 1 - sign i (group a)) + 2 * Z.of_nat k)) as all.
      { apply upto_le. intros a Ha. pose proof (little_envy _ _ _ _ _ Right a b fair Ht Ha Hb) as H. unfold liked in H. fold l in H.
        rewrite !(tally_eq l Right _ (fun i => 1 - _) (fun i => 2 * one_if (opposed d Right a i))), !tally_times
          by (intro i; unfold sign, group; cbn [opposed]; now destruct (Nat.testbit _ _)).
        cbn [up_to] in H. clear - H. lia. }
      rewrite upto_plus, upto_constant, (both_ways (fun i a => 1 - sign i (group a))), tally_upto in all.
      rewrite (tally_eq _ _ _ _ (fun i => Z.of_nat (2 ^ d) * (Z.of_nat d - lean i))), tally_times in all.
      - rewrite (upto_eq n _ (fun i => upto d (x i) - signed d (x i) i)), upto_minus in all; [clear - all; unfold room; lia |].
        intros i _. unfold signed. rewrite (by_group i (fun g => 1 - sign i g)), <- upto_minus. apply upto_eq. clear. lia.
      - intro i. unfold n, group. rewrite (upto_groups d _ (fun g => 1 - sign i g)), upto_minus, upto_constant, Z.mul_1_r.
        do 2 f_equal. apply upto_eq. clear. lia. }
    assert (upto n (fun b => tally l Right b (fun i => Z.of_nat (2 ^ d) * (Z.of_nat d - lean i) * one_if (group b =? g)%nat))
            <= upto n (fun b => one_if (g =? group b)%nat * room)) as all.
    { apply upto_le. intros b Hb%each. rewrite (Nat.eqb_sym g).
      rewrite (tally_eq _ _ _ _ (fun i => one_if (group b =? g)%nat * Z.of_nat (2 ^ d) * (Z.of_nat d - lean i))), tally_times by (intro; ring).
      clear - Hb. destruct (_ =? g)%nat; cbn [one_if]; lia. }
    rewrite (both_ways (fun i b => Z.of_nat (2 ^ d) * (Z.of_nat d - lean i) * one_if (group b =? g)%nat)) in all.
    rewrite (upto_eq n _ (fun j => Z.of_nat (2 ^ d) * ((Z.of_nat d - lean j) * x j g))), upto_times in all by (intros; rewrite tally_times; unfold x; ring).
    unfold n at 2, group in all. rewrite (upto_groups d _ (fun h => one_if (g =? h)%nat * room)), (upto_one d g (fun _ => room) Hg) in all.
    apply Z.mul_le_mono_pos_l in all; [easy | clear - P_ok; lia].
Qed.

Close Scope Z_scope.
