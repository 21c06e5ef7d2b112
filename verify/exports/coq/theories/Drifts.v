(* PROOF. If every allowed step raises a weighted sum of envies, no EFk lasts. *)

Definition top_of (t : tables) : Z := fold_right Z.max 0%Z (concat (fst t ++ snd t)).

Lemma below_top t s i k : (entry t s i k <= top_of t /\ 0 <= top_of t)%Z.
Proof.
  assert (forall l z, z = 0%Z \/ In z l -> (z <= fold_right Z.max 0 l)%Z) as most.
  { induction l as [| a l IH]; cbn; intros z H; [lia |]. specialize (IH z). intuition lia. }
  split; apply most; [| auto]. unfold entry. set (rows := match s with Left => _ | Right => _ end).
  destruct (nth_in_or_default i rows []) as [row | ->]; [| now destruct k; left].
  destruct (nth_in_or_default k (nth i rows []) 0%Z); [right | auto].
  apply in_concat. eexists. split; [| eassumption]. apply in_app_iff. destruct s; auto.
Qed.

Lemma removals_are_bounded top b : (0 <= top)%Z -> Forall (fun z => z <= top)%Z b ->
  forall k, (least 0 b <= least k b + Z.of_nat k * top)%Z.
Proof.
  intro. induction 1 as [| z b ? ? IH]; intro k; [cbn; nia |].
  destruct k as [| k]; cbn [least]; [lia |]. pose (IH k). pose (IH (S k)). lia.
Qed.

Section Drifts.
  Variables (r : rules) (d : positive) (w : tables) (pr : prices).
  Variable terms : list (side * (nat * nat) * Z). (* a pair, and the weight of its envy *)
  Variable floors : prices. (* each usable pair adds at least its price by these; their step is any step *)

  Definition rise (x : step) : Z := total (fun '(s, (i, j), weight) => weight * (got w x s i j - got w x s i i))%Z terms.
  Definition tension (h : record) : Z := total (fun '(c, weight) => weight * level h c 0)%Z terms.

  Lemma rise_by_pairs x : rise x = total (fun p => rise [p]) x.
  Proof.
    induction x as [| p x IH].
    - unfold rise. induction terms as [| ((s & i & j) & weight) l IH]; [easy |]. rewrite total_cons, IH. cbn. lia.
    - rewrite total_cons, <- IH. unfold rise. rewrite <- total_plus. apply total_eq. intros ((s & i & j) & weight) _.
      unfold got. rewrite !total_cons. cbn [total fold_right]. lia.
  Qed.

  Lemma tension_after x h : is_step r x -> tension ((w, x) :: h) = (tension h + rise x)%Z.
  Proof.
    intro Hx. unfold tension, rise. rewrite <- total_plus. apply total_eq. intros ((s & i & j) & weight) _.
    unfold level. rewrite !(least_after r) by easy. cbn [least]. lia.
  Qed.

  Definition check_drift : bool :=
    priced r w pr && is_stepb r (heaviest floors) && (0 <? total (price r floors) (heaviest floors))%Z &&
    forallb (fun p => if usable r w pr p then (price r floors p <=? rise [p])%Z else true) (pairs r) &&
    forallb (fun '(s, (i, j), weight) => (i <? size r s) && (j <? size r s) && negb (i =? j) && (0 <=? weight)%Z) terms.

  Lemma drift_sound : check_drift = true -> exists T, ~ exists X, fair_for r (fun _ => over d w) X T.
  Proof.
    unfold check_drift. rewrite !andb_true_iff, !forallb_forall, Z.ltb_lt. intros ((((fit & some%is_stepb_sound) & positive) & adds) & sane).
    pose (most := total (fun '(_, weight) => weight * (Z.of_nat (up_to r) * top_of w))%Z terms).
    exists (S (Z.to_nat most)). intros [X fair]. pose (h := recorded (fun _ => w) X).
    assert (forall t, t <= S (Z.to_nat most) -> (Z.of_nat t <= tension (h t))%Z) as grows.
    { induction t as [| t IH]; intro Ht.
      - unfold tension. clear. induction terms as [| ((s & i & j) & weight) l IH]; [easy |]. rewrite total_cons. cbn in *. lia.
      - destruct (fair t Ht) as [Hx _]. unfold h in *. cbn [recorded]. rewrite tension_after, rise_by_pairs by apply Hx.
        rewrite (same_price r floors _ (X t) some (proj1 Hx)) in positive.
        enough (total (price r floors) (X t) <= total (fun p => rise [p]) (X t))%Z by lia.
        apply total_le. intros p Hp. specialize (adds p (in_pairs r _ p (proj1 Hx) Hp)).
        rewrite (allowed_is_usable r d w pr _ p fit Hx Hp) in adds. now apply Z.leb_le. }
    enough (tension (h (S (Z.to_nat most))) <= most)%Z by (specialize (grows _ (le_n _)); lia).
    destruct (fair (Z.to_nat most)) as [_ envy]; [lia |]. rewrite (until_recorded d (fun _ => w)), EFk_by_levels in envy.
    apply total_le. intros ((s & i & j) & weight) term%sane.
    rewrite !andb_true_iff, !Nat.ltb_lt, negb_true_iff, Nat.eqb_neq, Z.leb_le in term.
    apply Z.mul_le_mono_nonneg_l; [easy |]. specialize (envy (s, (i, j)) ltac:(now apply in_rivals)). fold h in envy.
    assert (forall t, Forall (fun z => z <= top_of w)%Z (held (h t) s i j)) as small.
    { induction t; [constructor |]. apply Forall_app. split; [| easy]. apply Forall_map, Forall_forall. intros. apply below_top. }
    pose proof (removals_are_bounded _ _ (proj2 (below_top w s 0 0)) (small (S (Z.to_nat most))) (up_to r)).
    unfold level in *. lia.
  Qed.
End Drifts.
