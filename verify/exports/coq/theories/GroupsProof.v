(* PROOF. Every right agent can have one match, and none can have a second. *)

Lemma own_groups_are_fair g : 0 < g -> fair_for (EF1_over_time g) (fun _ => groups g) (fun t => [(t / g, t)]) (3 * g).
Proof.
  intros some t Ht. split.
  - split; [| easy]. exists (t / g), t. repeat split; [apply Nat.div_lt_upper_bound; cbn [lefts EF1_over_time]; lia | easy].
  - generalize (S t). intros T s i j _ _. set (h := until _ _ T).
    assert (0 <= sum (bundle h s i i))%Q by (unfold h, groups; rewrite sum_liked, <- (Zle_Qle 0); apply tally_counts).
    destruct s.
    + eexists. split; [apply removing_nothing |]. unfold h, groups. rewrite !sum_liked, <- Zle_Qle. apply total_le. intros p Hp.
      assert (fst p = snd p / g) as own by (clear - Hp; induction T; [easy | now destruct Hp as [<- |]; auto]).
      cbn [agent partner likes]. rewrite own. now destruct (_ =? j), (_ =? i).
    + assert (bundle h Right i j = if j <? T then [groups g Right i (j / g)] else []) as ->.
      { unfold h. clear. induction T as [| T IH]; [easy |]. cbn [until].
        change (bundle (?e :: ?h) Right i j) with (map (fun p => groups g Right i (fst p)) (if T =? j then [(T / g, T)] else []) ++ bundle h Right i j).
        rewrite IH.
        destruct (Nat.ltb_spec j (S T)), (Nat.ltb_spec j T), (Nat.eqb_spec T j); subst; easy || lia. }
      exists []. split; [destruct (j <? T); repeat constructor | easy].
Qed.

Open Scope Z_scope.

Lemma no_second_match g X T : (3 <= g)%nat -> fair_for (EF1_over_time g) (fun _ => groups g) X T -> (T <= 3 * g)%nat.
Proof.
  intros large fair. enough (Z.of_nat T <= Z.of_nat (3 * g) * (2 - 1)) by lia.
  apply (steps_run_out _ _ _ _ Right 2 fair); cbn [size rights EF1_over_time]; [lia | easy |]. intros t b Ht Hb few two.
  pose (l := made X (S t)). pose (met j a := tally l Right a (fun i => one_if (i =? j)%nat)).
  pose proof (fun s p => made_inside _ _ _ _ _ s p fair Ht) as inside. fold l in inside.
  assert (forall j a, 0 <= met j a) as counts by (intros; apply tally_counts).
  assert (forall a f, tally l Right a f = f 0%nat * met 0%nat a + f 1%nat * met 1%nat a + f 2%nat * met 2%nat a) as of_right.
  { intros a f. etransitivity; [apply (tally_by_kind l Right a 3 (fun i => i) f (inside Left)) | now rewrite !upto_next]. }
  assert (forall j f, tally l Left j f = upto (3 * g) (fun a => f a * met j a)) as of_left.
  { intros j f. etransitivity; [apply (tally_by_kind l Left j (3 * g) (fun a => a) f (inside Right)) |].
    apply upto_eq. intros a _. f_equal. apply total_eq. intros. apply Z.mul_comm. }
  assert (forall a, (a < 3 * g)%nat -> a <> b -> matches X (S t) Right a <= 1) as single.
  { intros a Ha%few differ. specialize (few b Hb). destruct (proj1 (proj1 (fair t Ht))) as (i & c & _ & _ & E).
    revert two Ha few. unfold matches, tally. cbn [made]. rewrite E. cbn [app]. rewrite !total_cons. cbn [agent snd].
    destruct (Nat.eqb_spec c a), (Nat.eqb_spec c b); cbn [one_if]; lia. }
  unfold matches in two, single. fold l in two, single. rewrite of_right in two.
  (* Some left agent i is neither of b's partners. *)
  assert (exists i, (i < 3)%nat /\ met i b = 0) as (i & Hi & apart).
  { pose proof (counts 0%nat b). pose proof (counts 1%nat b). pose proof (counts 2%nat b).
    assert (met 0%nat b = 0 \/ met 1%nat b = 0 \/ met 2%nat b = 0) as [| [|]] by lia;
      [exists 0%nat | exists 1%nat | exists 2%nat]; lia. }
  (* Everyone in group i has a match with someone else, and none with i. *)
  assert (upto (3 * g) (fun a => one_if (i =? a / g)%nat * 1 + 3 * (one_if (a / g =? i)%nat * met i a))
          <= upto (3 * g) (fun a => upto 3 (fun j => one_if (a / g =? i)%nat * met j a))) as all.
  { apply upto_le. intros a Ha. rewrite !upto_next, (Nat.eqb_sym i). change (upto 0 _) with 0.
    destruct (Nat.eqb_spec (a / g) i) as [member |]; [| easy].
    pose proof (little_envy _ _ _ _ _ Right a b fair Ht Ha Hb) as envy. unfold liked in envy. fold l in envy.
    specialize (single a Ha). rewrite !of_right in *. cbn [likes up_to EF1_over_time] in envy. rewrite member in envy.
    pose proof (counts i a). clear member. destruct (Nat.eq_dec a b) as [-> |]; destruct i as [| [| [|]]]; cbn [Nat.eqb negb one_if] in *; lia. }
  (* So i likes nothing that it has, and the two others share g matches that it likes. *)
  rewrite upto_plus, upto_times, (upto_groups 3 g (fun h => one_if (i =? h)%nat * 1)), (upto_one 3 i (fun _ => 1) Hi) in all.
  rewrite upto_swap, !(upto_next _ (fun j => upto _ _)), <- !(of_left _ (fun a => one_if (a / g =? i)%nat)) in all. change (upto 0 _) with 0 in all.
  pose proof (fun j => little_envy _ _ _ _ _ Left i j fair Ht Hi) as envy. unfold liked in envy. fold l in envy.
  cbn [likes size lefts up_to EF1_over_time] in envy. pose proof (envy 0%nat). pose proof (envy 1%nat). pose proof (envy 2%nat).
  destruct i as [| [| [|]]]; lia.
Qed.

Close Scope Z_scope.
