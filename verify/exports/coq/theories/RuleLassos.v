(* PROOF. Once a loop has been made, making it again keeps every notion of fairness, if the loop alone leaves no envy. *)

Definition even (f : notion) (n i : nat) (X : nat -> list Q) : bool :=
  match f with
  | PROP1 => Qle_bool (sum (map (fun j => sum (X j)) (seq 0 n))) (inject_Z (Z.of_nat n) * sum (X i))
  | SD => every (seq 0 n) (fun j => dominated 0 (X i) (X j))
  | _ => every (seq 0 n) (fun j => Qle_bool (sum (X j)) (sum (X i)))
  end.

Lemma every_agent n f : every (seq 0 n) f = true <-> forall j, j < n -> f j = true.
Proof. now apply every_iff; [apply in_agents |]. Qed.

Lemma removing_after more k b rest : removing k b rest -> removing k (more ++ b) (more ++ rest).
Proof. induction more; [easy | constructor; auto]. Qed.

Lemma once_more f k n i (W X Y : nat -> list Q) : (forall j, Y j = W j ++ X j) -> (forall j, incl (W j) (X j)) ->
  even f n i W = true -> treated_fairly f k n i X -> treated_fairly f k n i Y.
Proof.
  intros grown seen. assert (forall j, sum (Y j) == sum (W j) + sum (X j)) as sums by (intro; rewrite grown; apply sum_app).
  assert (forall j v, In v (Y j) <-> In v (X j)) as same by (intros; rewrite grown, in_app_iff; specialize (seen j v); tauto).
  destruct f; unfold even, treated_fairly; rewrite ?every_agent.
  1-4, 6: intros calm fair j Hj; specialize (calm j Hj); specialize (fair j Hj); rewrite ?Qle_bool_iff in calm.
  - destruct fair as (rest & ?%(removing_after (W j)) & ?). exists (W j ++ rest). rewrite sums, grown, sum_app. split; [easy | lra].
  - destruct fair as (a & ? & mine & ?%(removing_after (W i)) & theirs & ?%(removing_after (W j)) & ?). rewrite !grown.
    exists a. split; [easy |]. exists (W i ++ mine). split; [easy |]. exists (W j ++ theirs). split; [easy |]. rewrite !sum_app. lra.
  - intros v ?%same%fair. rewrite !sums. lra.
  - intros v ?%same%fair. rewrite !sums. lra.
  - intro c. specialize (fair c). rewrite dominated_iff in calm. specialize (calm c). unfold worth_at_least in *.
    rewrite !grown, !filter_app, !app_length. lia.
  - rewrite Qle_bool_iff. intros calm (v & best & fair). exists v. split.
    + destruct best as [| (j & ? & ?%same)%in_flat_map]; [now left | right; apply in_flat_map; eauto].
    + assert (sum (map (fun j => sum (Y j)) (seq 0 n)) == sum (map (fun j => sum (W j)) (seq 0 n)) + sum (map (fun j => sum (X j)) (seq 0 n))) as ->.
      { clear - sums. induction (seq 0 n) as [| j l IH]; [easy |]. change (sum (map ?f (j :: l))) with (f j + sum (map f l))%Q. cbn beta. rewrite IH, sums. lra. }
      rewrite sums. lra.
Qed.

Section Lassos.
  Variables (q : question) (v : profile) (prefix loop : list step).
  Let P := length prefix.
  Let L := length loop.

  Definition unrolled (t : nat) : step := if t <? P then nth t prefix [] else nth ((t - P) mod L) loop [].
  Definition pass (from : nat) : history := until (fun _ => v) (fun t => unrolled (from + t)) L.

  Definition is_even (h : history) := every (sides q) (fun s =>
    every (seq 0 (size (base q) s)) (fun i => even (fairness q) (size (base q) s) i (discounted q h s i))).

  Definition check_for_ever : bool :=
    negb (no_repeats q) && negb (L =? 0) && negb (period q =? 0) && (L mod period q =? 0) &&
    check_keeps q (fun _ => v) unrolled (P + 2 * L) && every (seq 0 L) (fun t => is_even (pass (P + t))).

  Lemma until_later from T : until (fun _ => v) unrolled (from + T) = until (fun _ => v) (fun t => unrolled (from + t)) T ++ until (fun _ => v) unrolled from.
  Proof. induction T as [| T IH]; [now rewrite Nat.add_0_r |]. rewrite Nat.add_succ_r. cbn. now rewrite IH. Qed.

  Lemma for_ever_sound : check_for_ever = true -> exists X, forall T, keeps_for q (fun _ => v) X T.
  Proof.
    unfold check_for_ever. rewrite !andb_true_iff, !negb_true_iff, !Nat.eqb_neq, Nat.eqb_eq, keeps_iff, every_agent.
    intros [[[[[repeats filled] positive] whole] early] calm].
    assert (forall t, is_checkpoint q (until (fun _ => v) unrolled t ++ past q) = (t mod period q =? 0)) as by_time.
    { intro t. unfold is_checkpoint. rewrite app_length, Nat.add_sub. do 2 f_equal. induction t; cbn; auto. }
    assert (forall t, P <= t -> unrolled (t + L) = unrolled t) as periodic.
    { intros t ?. unfold unrolled. rewrite !(proj2 (Nat.ltb_ge _ _)) by lia. replace (t + L - P) with (t - P + 1 * L) by lia. now rewrite Nat.mod_add. }
    assert (forall t, P <= t -> pass (t + L) = pass t) as same_pass.
    { intros t ?. unfold pass. generalize L at 2 3. intro T. induction T as [| T IH]; [easy |]. cbn. now rewrite IH, Nat.add_shuffle0, periodic by lia. }
    assert (forall t, P <= t -> is_even (pass t) = true) as always_calm.
    { induction t as [t IH] using lt_wf_ind. intro. destruct (Nat.lt_ge_cases t (P + L)).
      - replace t with (P + (t - P)) by lia. apply calm. lia.
      - replace t with (t - L + L) by lia. rewrite same_pass, IH; easy || lia. }
    exists unrolled. intros T t _. induction t as [t IH] using lt_wf_ind. destruct (Nat.lt_ge_cases t (P + 2 * L)); [auto |].
    destruct (IH (t - L)) as (legal & heaviest & _ & fair); [lia |]. rewrite <- periodic in legal, heaviest by lia. rewrite Nat.sub_add in legal, heaviest by lia.
    split; [easy |]. split; [easy |]. split; [congruence |].
    pose (so_far t := until (fun _ => v) unrolled t ++ past q).
    change (is_checkpoint q (so_far (S (t - L))) = true -> all_fair q (so_far (S (t - L)))) in fair.
    change (is_checkpoint q (so_far (S t)) = true -> all_fair q (so_far (S t))). unfold so_far in *. rewrite by_time in *.
    intro asked. replace (S t) with (S (t - L) + L) in asked by lia.
    rewrite <- Nat.add_mod_idemp_r, whole, Nat.add_0_r in asked by easy. specialize (fair asked). clear asked.
    pose (from := S t - 2 * L). replace (S (t - L)) with (from + L) in fair by lia. replace (S t) with (from + L + L) by lia.
    rewrite until_later. fold (pass (from + L)). rewrite same_pass, <- app_assoc by lia. intros s Hs i Hi.
    apply (once_more _ _ _ _ (discounted q (pass from) s i) (discounted q (until (fun _ => v) unrolled (from + L) ++ past q) s i)); [| | | auto].
    - intro. unfold discounted. rewrite <- map_app. f_equal. apply flat_map_app.
    - intro. apply incl_map. rewrite until_later, <- app_assoc. unfold bundle at 2. rewrite flat_map_app. now apply incl_appl.
    - specialize (always_calm from ltac:(lia)). unfold is_even in always_calm.
      rewrite (every_iff _ _ _ _ (fun _ => iff_refl _) (fun s => every_agent _ _)) in always_calm. auto.
  Qed.
End Lassos.
