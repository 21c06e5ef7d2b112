(* PROOF. Once a loop has been made, making it again keeps every notion of fairness, if the loop alone leaves no envy.
   A requirement that is asked separately sees the same matches in each pass. *)

Definition even (f : notion) (A : Q) (n i : nat) (X : nat -> list Q) : bool :=
  match f with
  | PROP | PROP1 => Qle_bool (A * total n X) (inject_Z (Z.of_nat n) * sum (X i))
  | SD => every (seq 0 n) (fun j => dominated 0 (X i) (X j))
  | MMS | PO => false
  | _ => every (seq 0 n) (fun j => Qle_bool (A * sum (X j)) (sum (X i)))
  end.

Lemma every_agent n f : every (seq 0 n) f = true <-> forall j, j < n -> f j = true.
Proof. now apply every_iff; [apply in_agents |]. Qed.

Lemma removing_after more k b rest : removing k b rest -> removing k (more ++ b) (more ++ rest).
Proof. induction more; [easy | constructor; auto]. Qed.

Lemma once_more f k A n i (W X Y : nat -> list Q) : (forall j, Y j = W j ++ X j) -> (forall j, incl (W j) (X j)) ->
  even f A n i W = true -> treated_fairly f k A n i X -> treated_fairly f k A n i Y.
Proof.
  intros grown seen. assert (forall j, sum (Y j) == sum (W j) + sum (X j)) as sums by (intro; rewrite grown; apply sum_app).
  assert (forall j v, In v (Y j) <-> In v (X j)) as same by (intros; rewrite grown, in_app_iff; specialize (seen j v); tauto).
  assert (total n Y == total n W + total n X) as totals.
  { clear - sums. unfold total. induction (seq 0 n) as [| j l IH]; [easy |]. change (sum (map ?f (j :: l))) with (f j + sum (map f l))%Q. cbn beta. rewrite IH, sums. lra. }
  destruct f; unfold even, treated_fairly; rewrite ?every_agent, ?Qle_bool_iff; intros calm fair; try discriminate;
    try (intros j Hj; specialize (calm j Hj); specialize (fair j Hj); rewrite ?Qle_bool_iff in calm).
  all: try solve [
    destruct fair as (a & ? & mine & ?%(removing_after (W i)) & theirs & ?%(removing_after (W j)) & ?); rewrite !grown;
    exists a; (split; [easy |]); exists (W i ++ mine); (split; [easy |]); exists (W j ++ theirs); (split; [easy |]); rewrite !sum_app; lra
  | intros v ?%same%fair; rewrite !sums; lra ].
  - destruct fair as (rest & ?%(removing_after (W j)) & ?). exists (W j ++ rest). rewrite sums, grown, sum_app. split; [easy | lra].
  - destruct fair as [goods chores]. split; [intros v ?%same%goods | intros v ?%same%chores]; rewrite !sums; lra.
  - rewrite totals, sums. lra.
  - destruct fair as (v & best & fair). exists v. split; [| rewrite totals, sums; lra].
    destruct best as [| [(w & ? & ?%same)%in_map_iff | (j & ? & ?%same)%in_flat_map]%in_app_iff]; [now left | |]; right; apply in_app_iff.
    + left. apply in_map_iff. eauto.
    + right. apply in_flat_map. eauto.
  - intro c. specialize (fair c). rewrite dominated_iff in calm. specialize (calm c). unfold worth_at_least in *.
    rewrite !grown, !filter_app, !app_length. lia.
Qed.

Lemma firstn_within {A} d (one other : list A) : d <= length one -> firstn d (one ++ other) = firstn d one.
Proof. intro. rewrite firstn_app. replace (d - length one) with 0 by lia. apply app_nil_r. Qed.

Lemma until_length V X T : length (until V X T) = T.
Proof. induction T; cbn; auto. Qed.

Section Lassos.
  Variables (q : question) (v : profile) (prefix loop : list step).
  Let P := length prefix.
  Let L := length loop.

  Definition unrolled (t : nat) : step := if t <? P then nth t prefix [] else nth ((t - P) mod L) loop [].
  Definition pass (from : nat) : history := until (fun _ => v) (fun t => unrolled (from + t)) L.

  Definition is_even (r : requirement) (h : history) := every (sides r) (fun p =>
    every (seq 0 (snd p)) (fun i => even (fairness r) (factor r) (snd p) i (seen_by r h (fst p) i))).

  Definition recurs (r : requirement) : bool :=
    match times r with
    | Every period => negb (period =? 0) && (period <=? L) && (L mod period =? 0) &&
        (separately r || every (seq 0 L) (fun t => is_even r (pass (P + t))))
    | At _ => false
    end.

  Definition check_for_ever : bool :=
    negb (no_repeats q) && negb (L =? 0) && check_keeps q (fun _ => v) unrolled (P + 2 * L) && every (requirements q) recurs &&
    every (requirements q) (fun r => match fairness r with PO => false | _ => true end).

  Lemma until_later from T : until (fun _ => v) unrolled (from + T) = until (fun _ => v) (fun t => unrolled (from + t)) T ++ until (fun _ => v) unrolled from.
  Proof. induction T as [| T IH]; [now rewrite Nat.add_0_r |]. rewrite Nat.add_succ_r. cbn. now rewrite IH. Qed.

  Lemma periodic t : L <> 0 -> P <= t -> unrolled (t + L) = unrolled t.
  Proof. intros. unfold unrolled. rewrite !(proj2 (Nat.ltb_ge _ _)) by lia. replace (t + L - P) with (t - P + 1 * L) by lia. now rewrite Nat.mod_add. Qed.

  Lemma same_pass t : L <> 0 -> P <= t -> pass (t + L) = pass t.
  Proof. intros. unfold pass. generalize L at 2 3. intro T. induction T as [| T IH]; [easy |]. cbn. now rewrite IH, Nat.add_shuffle0, periodic by lia. Qed.

  Lemma met_again r from : L <> 0 -> P <= from -> recurs r = true ->
    is_met r (from + L) (until (fun _ => v) unrolled (from + L) ++ past q) ->
    is_met r (from + L + L) (until (fun _ => v) unrolled (from + L + L) ++ past q).
  Proof.
    intros filled late. unfold recurs, is_met. destruct (times r) as [period |]; [| easy]. unfold is_asked, steps_since_last_asked.
    rewrite !andb_true_iff, negb_true_iff, Nat.eqb_neq, Nat.leb_le, Nat.eqb_eq. intros [[[positive short] whole] calm].
    assert (forall t, (t + L) mod period = t mod period) as same_clock by (intro; now rewrite <- Nat.add_mod_idemp_r, whole, Nat.add_0_r).
    rewrite (same_clock (from + L)). intros fair asked. specialize (fair asked).
    rewrite until_later. fold (pass (from + L)). rewrite same_pass, <- app_assoc by lia. destruct (separately r).
    - replace (from + L + L - 1) with (from + L - 1 + L) by lia. rewrite same_clock.
      pose proof (Nat.mod_upper_bound (from + L - 1) period positive).
      rewrite until_later, <- app_assoc in fair. rewrite firstn_within in fair |- * by (unfold pass; rewrite until_length; lia). exact fair.
    - cbn [orb] in calm. rewrite every_agent in calm.
      assert (forall t, P <= t -> is_even r (pass t) = true) as always_calm.
      { induction t as [t IH] using lt_wf_ind. intro. destruct (Nat.lt_ge_cases t (P + L)).
        - replace t with (P + (t - P)) by lia. apply calm. lia.
        - replace t with (t - L + L) by lia. rewrite same_pass, IH; easy || lia. }
      intros p Hp i Hi.
      apply (once_more _ _ _ _ _ (seen_by r (pass from) (fst p) i) (seen_by r (until (fun _ => v) unrolled (from + L) ++ past q) (fst p) i)); [| | | auto].
      + intro. apply flat_map_app.
      + intro. rewrite until_later, <- app_assoc. unfold seen_by, bundle at 2. rewrite flat_map_app. now apply incl_appl.
      + specialize (always_calm from late). unfold is_even in always_calm.
        rewrite (every_iff _ _ _ _ (fun _ => iff_refl _) (fun p => every_agent _ _)) in always_calm. auto.
  Qed.

  Lemma for_ever_sound : check_for_ever = true -> exists X, forall T, keeps_for q (fun _ => v) X T.
  Proof.
    unfold check_for_ever. rewrite !andb_true_iff, !negb_true_iff, Nat.eqb_neq, keeps_iff.
    rewrite !(every_iff _ _ _ _ (fun _ => iff_refl _) (fun _ => iff_refl _)). intros [[[[repeats filled] early] all_recur] no_PO].
    exists unrolled. intros T t _. induction t as [t IH] using lt_wf_ind. destruct (Nat.lt_ge_cases t (P + 2 * L)); [auto |].
    destruct (IH (t - L)) as ((legal & heaviest & _) & fair); [lia |]. rewrite <- periodic in legal, heaviest by lia. rewrite Nat.sub_add in legal, heaviest by lia.
    split; [split; [easy | split; [easy | congruence]] |]. intros r Hr. apply fair in Hr as met_before. clear fair. destruct met_before as [fair _].
    split; [| intro is_PO; apply no_PO in Hr; now rewrite is_PO in Hr].
    pose (met t := is_met r t (until (fun _ => v) unrolled t ++ past q)).
    assert (forall t, S (length (until (fun _ => v) unrolled t ++ past q)) - length (past q) = S t) as new_steps
      by (intro; rewrite app_length, until_length; lia).
    rewrite new_steps in fair |- *. change (met (S (t - L))) in fair. change (met (S t)).
    replace (S (t - L)) with (S t - 2 * L + L) in fair by lia. replace (S t) with (S t - 2 * L + L + L) by lia.
    apply met_again; auto. lia.
  Qed.
End Lassos.
