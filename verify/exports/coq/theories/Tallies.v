(* PROOF. Static values of 0 and 1. Fairness is then a matter of counting matches. *)

Open Scope Z_scope.

Definition upto (n : nat) (f : nat -> Z) : Z := total f (seq 0 n).
Definition one_if (b : bool) : Z := if b then 1 else 0.

Lemma total_app {A} (f : A -> Z) l l' : total f (l ++ l') = total f l + total f l'.
Proof. induction l; cbn [app]; rewrite ?total_cons; cbn; lia. Qed.

Lemma total_times {A} (f : A -> Z) c l : total (fun a => c * f a) l = c * total f l.
Proof. induction l; rewrite ?total_cons; cbn; lia. Qed.

Lemma total_constant {A} c (l : list A) : total (fun _ => c) l = Z.of_nat (length l) * c.
Proof. induction l; [easy |]. rewrite total_cons. cbn [length]. lia. Qed.

Lemma total_swap {A B} (f : A -> B -> Z) l l' :
  total (fun a => total (f a) l') l = total (fun b => total (fun a => f a b) l) l'.
Proof. induction l as [| a l IH]; [cbn; rewrite total_constant; lia |]. now rewrite total_cons, IH, <- total_plus. Qed.

Lemma upto_le n f g : (forall i, (i < n)%nat -> f i <= g i) -> upto n f <= upto n g.
Proof. intro H. apply total_le. now intros i ?%in_agents%H. Qed.

Lemma upto_eq n f g : (forall i, (i < n)%nat -> f i = g i) -> upto n f = upto n g.
Proof. intro H. apply total_eq. now intros i ?%in_agents%H. Qed.

Lemma upto_next n f : upto (S n) f = upto n f + f n.
Proof. unfold upto. rewrite seq_S, total_app. cbn. lia. Qed.

Lemma upto_plus n f g : upto n (fun i => f i + g i) = upto n f + upto n g.
Proof. apply total_plus. Qed.

Lemma upto_minus n f g : upto n (fun i => f i - g i) = upto n f - upto n g.
Proof. induction n; [easy |]. rewrite !upto_next. lia. Qed.

Lemma upto_times n c f : upto n (fun i => c * f i) = c * upto n f.
Proof. apply total_times. Qed.

Lemma upto_constant n c : upto n (fun _ => c) = Z.of_nat n * c.
Proof. unfold upto. now rewrite total_constant, seq_length. Qed.

Lemma upto_swap n m (f : nat -> nat -> Z) : upto n (fun i => upto m (f i)) = upto m (fun j => upto n (fun i => f i j)).
Proof. apply total_swap. Qed.

Ltac spread H := repeat first [rewrite upto_constant in H | rewrite upto_plus in H | rewrite upto_minus in H | rewrite upto_times in H].

Lemma upto_one n j f : (j < n)%nat -> upto n (fun i => one_if (j =? i)%nat * f i) = f j.
Proof.
  intro Hj. enough (upto n (fun i => one_if (j =? i)%nat * f i) = if (j <? n)%nat then f j else 0) as ->
    by now apply Nat.ltb_lt in Hj as ->.
  clear. induction n as [| n IH]; [easy |]. rewrite upto_next, IH.
  destruct (Nat.ltb_spec j n), (Nat.ltb_spec j (S n)), (Nat.eqb_spec j n); subst; cbn [one_if]; lia.
Qed.

Lemma upto_part n f j : (forall i, 0 <= f i) -> (j < n)%nat -> f j <= upto n f.
Proof. intros H Hj. rewrite <- (upto_one n j f Hj). apply upto_le. intros i _. specialize (H i). destruct (_ =? _)%nat; cbn [one_if]; lia. Qed.

(* The agents come in d groups of P. *)
Lemma upto_groups d P F : upto (d * P) (fun b => F (b / P)%nat) = Z.of_nat P * upto d F.
Proof.
  induction d as [| d IH]; [cbn; lia |]. rewrite upto_next, Z.mul_add_distr_l, <- IH, Nat.mul_succ_l. unfold upto.
  rewrite seq_app, total_app. f_equal. rewrite (total_eq _ (fun _ => F d)), total_constant, seq_length; [easy |].
  intros b Hb%in_seq. f_equal. symmetry. apply (Nat.div_unique _ _ _ (b - d * P)); lia.
Qed.

(* The sum of f over the partners that agent j on side s has in the matches l. *)
Definition tally (l : list (nat * nat)) (s : side) (j : nat) (f : nat -> Z) : Z :=
  total (fun p => one_if (agent s p =? j)%nat * f (partner s p)) l.

Lemma tally_le l s j f g : (forall k, f k <= g k) -> tally l s j f <= tally l s j g.
Proof. intro H. apply total_le. intros p _. specialize (H (partner s p)). destruct (_ =? _)%nat; cbn [one_if]; lia. Qed.

Lemma tally_eq l s j f g : (forall k, f k = g k) -> tally l s j f = tally l s j g.
Proof. intro H. apply total_eq. intros p _. now rewrite H. Qed.

Lemma tally_times l s j c f : tally l s j (fun k => c * f k) = c * tally l s j f.
Proof. unfold tally. rewrite <- total_times. apply total_eq. lia. Qed.

Lemma tally_counts l s j (test : nat -> bool) : 0 <= tally l s j (fun k => one_if (test k)).
Proof. rewrite <- (Z.mul_0_l (tally l s j (fun _ => 0))), <- tally_times. apply tally_le. intro k. now destruct (test k). Qed.

Lemma tally_upto l s j n (f : nat -> nat -> Z) : upto n (fun i => tally l s j (f i)) = tally l s j (fun k => upto n (fun i => f i k)).
Proof. unfold upto, tally. rewrite total_swap. apply total_eq. intros p _. apply total_times. Qed.

Lemma tally_everyone l s n (f : nat -> nat -> Z) : (forall p, In p l -> (agent s p < n)%nat) ->
  upto n (fun j => tally l s j (f j)) = total (fun p => f (agent s p) (partner s p)) l.
Proof. intro inside. unfold upto, tally. rewrite total_swap. apply total_eq. intros p Hp%inside. now apply (upto_one n _ (fun j => f j _)). Qed.

Lemma tally_by_kind l s j d (kind : nat -> nat) F : (forall p, In p l -> (kind (partner s p) < d)%nat) ->
  tally l s j (fun k => F (kind k)) = upto d (fun g => F g * tally l s j (fun k => one_if (kind k =? g)%nat)).
Proof.
  intro inside. erewrite upto_eq by (intros; symmetry; apply tally_times). rewrite tally_upto.
  apply total_eq. intros p Hp%inside. f_equal. rewrite <- (upto_one d _ F Hp). apply upto_eq. lia.
Qed.

Fixpoint made (X : nat -> step) (T : nat) : list (nat * nat) := match T with O => [] | S t => X t ++ made X t end.

Section Likes.
  Variables (r : rules) (likes : side -> nat -> nat -> bool) (X : nat -> step).
  Let v : profile := fun s i k => if likes s i k then 1%Q else 0%Q.

  Definition liked (T : nat) s i j : Z := tally (made X T) s j (fun k => one_if (likes s i k)).
  Definition matches (T : nat) s j : Z := tally (made X T) s j (fun _ => 1).

  Lemma sum_liked T s i j : sum (bundle (until (fun _ => v) X T) s i j) == inject_Z (liked T s i j).
  Proof.
    unfold liked, tally, bundle. induction T as [| T IH]; [easy |]. cbn [until flat_map made].
    induction (X T) as [| p x IHx]; [exact IH |]. cbn [app filter]. rewrite total_cons, inject_Z_plus, <- IHx.
    destruct (_ =? j)%nat; [| now rewrite Qplus_0_l]. apply Qplus_comp; [| easy]. unfold v. now destruct (likes _ _ _).
  Qed.

  Lemma bundle_of_bits T s i j : Forall (fun q => q = 1%Q \/ q = 0%Q) (bundle (until (fun _ => v) X T) s i j).
  Proof.
    induction T; [constructor |]. apply Forall_app. split; [| easy]. apply Forall_map, Forall_forall.
    intros p _. unfold v. destruct (likes _ _ _); auto.
  Qed.

  Lemma removing_bits b : Forall (fun q => q = 1%Q \/ q = 0%Q) b -> forall k rest, removing k b rest ->
    (sum b <= sum rest + inject_Z (Z.of_nat k))%Q.
  Proof.
    intros bits k rest removed. induction removed as [k | k q b rest _ IH | k q b rest _ IH].
    - rewrite Qplus_0_l. unfold Qle. cbn. lia.
    - specialize (IH (Forall_inv_tail bits)). change (sum (q :: ?b)) with (q + sum b)%Q. lra.
    - specialize (IH (Forall_inv_tail bits)). change (sum (q :: ?b)) with (q + sum b)%Q.
      rewrite Nat2Z.inj_succ. unfold Z.succ. rewrite inject_Z_plus. change (inject_Z 1) with 1%Q.
      destruct (Forall_inv bits) as [-> | ->]; lra.
  Qed.

  Lemma little_envy T t s i j : fair_for r (fun _ => v) X T -> (t < T)%nat -> (i < size r s)%nat -> (j < size r s)%nat ->
    liked (S t) s i j <= liked (S t) s i i + Z.of_nat (up_to r).
  Proof.
    intros fair Ht Hi Hj. destruct (proj2 (fair t Ht) s i j Hi Hj) as (rest & removed%(removing_bits _ (bundle_of_bits _ _ _ _)) & less).
    rewrite sum_liked in removed, less. rewrite Zle_Qle, inject_Z_plus. lra.
  Qed.

  Lemma made_inside T t s p : fair_for r (fun _ => v) X T -> (t <= T)%nat -> In p (made X t) -> (agent s p < size r s)%nat.
  Proof.
    intro fair. induction t as [| t IH]; [easy |]. intros Ht [new | old]%in_app_iff; [| apply IH; [lia | easy]].
    apply (step_inside r (X t)); [| easy]. now apply fair.
  Qed.

  Lemma one_more_at_most t s j : is_step r (X t) -> matches (S t) s j <= matches t s j + 1.
  Proof.
    intros once%(step_once r _ s). unfold matches, tally. cbn [made]. rewrite total_app.
    enough (total (fun p => one_if (agent s p =? j)%nat * 1) (X t) = Z.of_nat (length (filter (fun p => agent s p =? j)%nat (X t)))) as ->
      by (destruct (at_most_one_match s _ j once) as [-> | [p ->]]; cbn [length]; lia).
    clear. induction (X t) as [| p x IH]; [easy |]. rewrite total_cons, IH. cbn [filter]. destruct (_ =? j)%nat; cbn [length one_if]; lia.
  Qed.

  (* If no agent of a side can be the first to have M matches, the steps run out. *)
  Lemma steps_run_out T s M : fair_for r (fun _ => v) X T -> (0 < size r s)%nat -> 0 < M ->
    (forall t j, (t < T)%nat -> (j < size r s)%nat -> (forall i, (i < size r s)%nat -> matches t s i < M) -> matches (S t) s j <> M) ->
    Z.of_nat T <= Z.of_nat (size r s) * (M - 1).
  Proof.
    intros fair some positive never.
    assert (forall t, (t <= T)%nat -> (t <= length (made X t))%nat /\ forall j, (j < size r s)%nat -> matches t s j < M) as all.
    { induction t as [| t IH]; [easy |]. intro Ht. destruct IH as [many few]; [lia |]. pose proof (proj1 (proj1 (fair t Ht))) as legal. split.
      - cbn [made]. rewrite app_length. enough (length (X t) <> 0)%nat by lia. unfold is_step in legal. destruct (mode r).
        + rewrite <- (map_length (agent s)), (legal s), seq_length. lia.
        + now destruct legal as (? & ? & _ & _ & ->).
      - intros j Hj. pose proof (never t j Ht Hj few). pose proof (one_more_at_most t s j legal). specialize (few j Hj). lia. }
    destruct (all T (le_n T)) as [many few]. rewrite <- upto_constant.
    apply Z.le_trans with (upto (size r s) (fun j => matches T s j)); [| apply upto_le; intros j ?%few; lia].
    unfold matches. rewrite (tally_everyone _ s _ (fun _ _ => 1)), total_constant; [lia |]. intro p. now apply (made_inside T).
  Qed.
End Likes.

Close Scope Z_scope.
