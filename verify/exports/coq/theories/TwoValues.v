(* PROOF. If an agent has two values, these are a mix of two views: every item counts 1, or only the weightier ones do.
   The same removals are best in both, so what passes in both passes for the mix. For chores the sign s is -1. *)

Fixpoint copies (k : nat) (c : Q) : Q := match k with 0 => 0%Q | S k => (c + copies k c)%Q end.
Lemma copies_times a k c : (a * copies k c == copies k (a * c))%Q.
Proof. induction k; cbn; lra. Qed.
Lemma top_grows ys : forall r, (top r ys <= top (S r) ys)%Q.
Proof. induction ys as [| y ys IH]; [now intros [] |]. intros [| r]; cbn; [pose proof (IH 0); rewrite top_0 in * | pose proof (IH r); pose proof (IH (S r))]; by_cases. Qed.
Lemma top_of_more y ys r : (top r ys <= top r (offered_relief false y ++ ys) /\ y + top r ys <= top (S r) (offered_relief false y ++ ys))%Q.
Proof.
  pose proof (Qred_correct y). pose proof (top_grows ys r). destruct (offered_spec false y) as [[-> _] | (-> & _ & ?)]; cbn [app]; [| lra].
  split; [destruct r; cbn [top]; rewrite ?top_0 | cbn [top]]; by_cases.
Qed.

Section Counts.
  Context {A : Type} (c : Q) (positive : (0 < c)%Q).
  Let reliefs (y : A -> Q) := flat_map (fun g => offered_relief false (y g)).
  Let number (p : A -> bool) l := length (filter p l).

  Lemma top_at_most y (p : A -> bool) l : (forall g, In g l -> y g <= if p g then c else 0)%Q ->
    forall r, (top r (reliefs y l) <= copies (min r (number p l)) c)%Q.
  Proof.
    assert (forall j k, j <= k -> (copies j c <= copies k c)%Q) as grows by (induction 1; cbn; lra).
    unfold reliefs, number. induction l as [| g l IH]; intros H [| r]; rewrite ?top_0; try easy. specialize (IH (fun h I => H h (or_intror I))).
    specialize (H g (in_eq _ _)). cbn [flat_map filter]. pose proof (IH r). pose proof (IH (S r)). pose proof (Qred_correct (y g)).
    pose proof (grows (min (S r) (length (filter p l))) (S (min r (length (filter p l))))) as G. lapply G; [intro | lia].
    destruct (offered_spec false (y g)) as [[-> []] | [-> _]], (p g); try easy; cbn [app top length]; rewrite <- ?Nat.succ_min_distr; cbn [copies] in *; by_cases.
  Qed.

  Lemma top_at_least y (p q : A -> bool) a b l : (forall g, In g l -> p g = true -> a + (if q g then b else 0) <= y g)%Q ->
    forall r, (copies (min r (number p l)) a + copies (min r (number (fun g => p g && q g) l)) b <= top r (reliefs y l))%Q.
  Proof.
    unfold reliefs, number. induction l as [| g l IH]; intros H [| r]; rewrite ?top_0; try easy. specialize (IH (fun h I => H h (or_intror I))).
    specialize (H g (in_eq _ _)). cbn [flat_map filter]. assert (length (filter (fun g => p g && q g) l) <= length (filter p l)) as fewer.
    { clear. induction l as [| g l IH]; cbn; [easy |]. destruct (p g), (q g); cbn; lia. }
    set (ys := flat_map _ l) in *. pose proof (IH r) as take. pose proof (IH (S r)) as leave.
    destruct (top_of_more (y g) ys r) as [_ ?], (top_of_more (y g) ys (S r)) as [? _]. destruct (p g); [specialize (H eq_refl) | cbn [andb]; lra].
    destruct (q g); cbn [andb length]; [rewrite <- !Nat.succ_min_distr; cbn [copies]; lra |].
    destruct (le_lt_dec (length (filter (fun g => p g && q g) l)) r).
    - rewrite <- Nat.succ_min_distr, (Nat.min_r (S r)) by lia. rewrite (Nat.min_r r (length (filter (fun g => p g && q g) l))) in take by lia. cbn [copies]. lra.
    - rewrite Nat.min_l in leave |- * by lia. lra.
  Qed.
End Counts.

Section TwoValues.
  Variables (n : nat) (s : Q) (v : valuation) (T : nat).
  Definition is_weightier (i g : nat) : bool := some_one (fun h => negb (Qle_bool (s * v i g) (s * v i h))) (seq 0 T).
  Definition first_view : valuation := fun i g => if is_weightier i g then s else 0%Q.
  Definition second_view : valuation := fun _ _ => s.
  (* At the address [0; i] stands the first view of agent i, and at [1; i] the second. *)
  Definition both_views (t : nat) (a : address) : Q := (if hd 0 a =? 0 then first_view else second_view) (nth 1 a 0) t.
  Definition groups_of_views : list (list address * list Q) :=
    map (fun i => ([[0; i]], if is_positive s then [0%Q; s] else [s; 0%Q])) (seq 0 n) ++ [(map (fun i => [1; i]) (seq 0 n), [s])].

  Hypotheses (is_a_sign : s = 1%Q \/ s = (-1)%Q) (has_the_sign : forall g, g < T -> forall i, i < n -> (0 <= s * v i g)%Q).
  Hypothesis has_two_values : forall i, i < n -> at_most_two_values (v i) T.

  Lemma views_are_on_menu t : exists k, on_menu (flat_map fst groups_of_views) (menu_of groups_of_views) (both_views t) k.
  Proof.
    apply menu_of_complete. intros group values [(i & [= <- <-] & _)%in_map_iff | [[= <- <-] | []]]%in_app_or.
    - exists (first_view i t). split; [unfold first_view; destruct (is_weightier i t), (is_positive s); cbn; auto | now intros a [<- | []]].
    - exists s. split; [now left | now intros a (i & <- & _)%in_map_iff].
  Qed.

  Lemma is_a_mix i : i < n -> exists a b, (0 <= a /\ 0 <= b /\ forall g, (g < T)%nat -> v i g == a * s + b * first_view i g)%Q.
  Proof.
    intro Hi. destruct (Nat.eq_dec T 0); [exists 0%Q, 0%Q; repeat split; (easy || lia) |]. destruct (has_two_values i Hi) as (x & y & two).
    destruct (has_a_least (fun g => s * v i g)%Q (seq 0 T)) as (m & Hm%below_iff & least); [now destruct T |]. setoid_rewrite below_iff in least.
    exists (s * v i m)%Q, (Qmax (s * x) (s * y) - s * v i m)%Q. pose proof (two m Hm). repeat split; [auto | destruct is_a_sign as [E | E]; rewrite E in *; by_cases |].
    intros g Hg. pose proof (two g Hg). pose proof (least g Hg). unfold first_view. destruct (is_weightier i g) eqn:W.
    - apply some_one_iff in W as (h & Hh%below_iff%least & W). clear least two has_the_sign. destruct is_a_sign as [E | E]; rewrite E in *; by_cases.
    - destruct (Qle_bool_spec (s * v i g) (s * v i m)) as [| more]; [destruct is_a_sign as [E | E]; rewrite E in *; lra |].
      unfold is_weightier in W. rewrite (proj2 (some_one_iff _ _)) in W; [easy |]. exists m. split; [now apply below_iff | by_cases].
  Qed.

  (* All items that offer a relief must offer the same multiple of their value. *)
  Definition suits_views (c : gauge) : bool :=
    let '(own, theirs, others) := eases c in
    let most := match filter (fun e => is_positive (e * s)) [own; theirs; others] with e :: _ => (e * s)%Q | [] => 1%Q end in
    (subject c <? n) and_then negb (by_holder c) and_then (let '(a, b, d) := zero_counts c in negb (a || b || d)) and_then is_positive most and_then
    every_one (fun e => negb (is_positive (e * s)) or_else Qeq_bool (e * s) most) [own; theirs; others].

  Lemma by_both_views k gauges owner items : every_one suits_views gauges = true -> (forall g, In g items -> g < T) ->
    all_pass false k gauges (map (sight_of owner first_view) items) -> all_pass false k gauges (map (sight_of owner second_view) items) ->
    all_pass false k gauges (map (sight_of owner v) items).
  Proof.
    rewrite every_one_iff. intros suited early first second c I. specialize (suited c I). specialize (first c I). specialize (second c I). clear I.
    set (i := subject c). set (e := fun g => for_holder c (owner g) (eases c)). set (p := fun g => is_positive (e g * s)).
    assert (i < n /\ by_holder c = false /\ (forall h, for_holder c h (zero_counts c) = false) /\
            exists most, (0 < most /\ forall g, if p g then e g * s == most else e g * s <= 0)%Q) as (Hi & own & zeros & most & positive & multiple).
    { unfold suits_views in suited. unfold p, e, for_holder. destruct (eases c) as [[x y] z], (zero_counts c) as [[a b] d]. cbv zeta in suited.
      set (most := match filter _ _ with [] => _ | _ => _ end) in suited. rewrite !and_then_iff, every_one_iff, Nat.ltb_lt, !negb_true_iff, !orb_false_iff in suited.
      destruct suited as (? & ? & [[-> ->] ->] & P & K). repeat split; try easy; [intro; now repeat destruct (_ =? _) |].
      exists most. split; [now destruct (is_positive_spec most) |]. intro g. cbn [fst snd]. set (q := if owner g =? subject c then _ else _).
      specialize (K q). destruct (is_positive_spec (q * s)); [apply Qeq_bool_iff, K | easy]. unfold q. repeat destruct (_ =? _); cbn; auto. }
    destruct (is_a_mix i Hi) as (a & b & Ha & Hb & mix). cbn [under] in *.
    assert (forall w, snd (ledger_of c (map (sight_of owner w) items)) = flat_map (fun g => offered_relief false (e g * w i g)) items) as reliefs.
    { intro w. cbn [ledger_of snd]. rewrite !flat_map_concat_map, map_map. f_equal. apply map_ext. intro g. unfold relief_of, as_valued. now rewrite zeros, own. }
    assert (fst (ledger_of c (map (sight_of owner v) items)) ==
            a * fst (ledger_of c (map (sight_of owner second_view) items)) + b * fst (ledger_of c (map (sight_of owner first_view) items))) as ->.
    { cbn [ledger_of fst]. clear - early mix own. induction items as [| g gs IH]; [cbn; ring |]. cbn [map]. rewrite !sum_cons, IH by auto using in_cons.
      unfold rise_of, as_valued. rewrite own. cbn [sight_of fst snd]. fold i. rewrite mix by auto using in_eq. unfold second_view. ring. }
    rewrite reliefs in *.
    assert (top k (flat_map (fun g => offered_relief false (e g * second_view i g)) items) <= copies (min k (length (filter p items))) most)%Q as all.
    { apply top_at_most; [easy |]. intros g _. specialize (multiple g). unfold second_view. destruct (p g); lra. }
    assert (top k (flat_map (fun g => offered_relief false (e g * first_view i g)) items) <=
            copies (min k (length (filter (fun g => p g && is_weightier i g) items))) most)%Q as some.
    { apply top_at_most; [easy |]. intros g _. specialize (multiple g). unfold first_view. destruct (p g), (is_weightier i g); cbn; lra. }
    pose proof (top_at_least (fun g => e g * v i g)%Q p (is_weightier i) (a * most) (b * most) items) as mixed. lapply mixed.
    - intro K. specialize (K k). rewrite <- !copies_times in K. nra.
    - intros g I%early P. specialize (multiple g). rewrite P in multiple. rewrite (mix g I). unfold first_view. destruct (is_weightier i g); nra.
  Qed.

  Lemma passing_both requirements X k r c again gs : meets no_step requirements both_views X -> length X <= T ->
    let u := Build_test r false c again in
    nth_error requirements k = Some (Build_requirement u (given_in [0]) gs) -> nth_error requirements (S k) = Some (Build_requirement u (given_in [1]) gs) ->
    every_one suits_views gs = true -> length X mod c = 0 -> all_pass false r gs (map (sight_of (fun g => nth g X 0) v) (judged_times u (length X))).
  Proof.
    intros H short u first second suited asked.
    apply by_both_views; [easy | | exact (passing _ _ _ _ _ _ _ H first asked) | exact (passing _ _ _ _ _ _ _ H second asked)].
    unfold judged_times. destruct (afresh u); [intros g I%in_skipped | intros g I%below_iff]; lia.
  Qed.

  (* The goods that are worth c or more are all, none, or the weightier ones. So SD-EFk is EFk in both views. *)
  Lemma counted_in_a_view (w : valuation) i (p : nat -> bool) k theirs mine R : (forall g, g < T -> w i g == if p g then 1%Q else 0%Q) ->
    (forall g, In g theirs \/ In g mine -> g < T) -> (forall g, w i g <= 1)%Q -> In R (subsets k theirs) ->
    (1 * (value w i theirs - value w i R) <= value w i mine)%Q -> length (filter p theirs) <= length (filter p mine) + k.
  Proof.
    intros marks early at_most_1 [small _]%subset_is_small H. assert (forall k, to_Q (S k) == 1 + to_Q k)%Q as next.
    { intro. unfold to_Q. now rewrite Nat2Z.inj_succ, <- Z.add_1_l, inject_Z_plus. }
    assert (forall B, (forall g, In g B -> g < T) -> value w i B == to_Q (length (filter p B))) as count.
    { induction B as [| g B IH]; [easy |]. intro E. rewrite value_cons, IH, marks by auto using in_eq, in_cons. cbn [filter]. destruct (p g); cbn [length]; rewrite ?next; lra. }
    assert (value w i R <= to_Q (length R))%Q by (clear - next at_most_1; induction R as [| g R]; [easy |]; cbn [length]; rewrite value_cons, next; specialize (at_most_1 g); lra).
    rewrite (count theirs), (count mine) in H by auto.
    assert (to_Q (length (filter p theirs)) <= to_Q (length (filter p mine)) + to_Q (length R))%Q as K by lra.
    unfold to_Q in K. rewrite <- inject_Z_plus, <- Zle_Qle in K. lia.
  Qed.
  Lemma passing_dominance requirements X k r c again : meets no_step requirements both_views X -> length X <= T -> s = 1%Q ->
    let u := Build_test r false c again in let gs := of_pairs n false 1 0 1 no_zeros in
    nth_error requirements k = Some (Build_requirement u (given_in [0]) gs) -> nth_error requirements (S k) = Some (Build_requirement u (given_in [1]) gs) ->
    length X mod c = 0 -> SD_EF r n v (bundles X (judged_times u (length X))).
  Proof.
    intros H short goods u gs first second asked i Hi j Hj D least. set (B := bundles _ _).
    assert (forall g, In g (B j) \/ In g (B i) -> g < T) as early.
    { unfold B, bundles, judged_times. intros g [[I _]%filter_In | [I _]%filter_In]; destruct (afresh u); (apply in_skipped in I || apply below_iff in I); lia. }
    destruct (by_gauges_EFk _ _ _ _ _ _ (passing _ _ _ _ _ _ _ H first asked) i Hi j Hj D) as (R & I & in_first).
    destruct (by_gauges_EFk _ _ _ _ _ _ (passing _ _ _ _ _ _ _ H second asked) i Hi j Hj D) as (R' & I' & in_second).
    destruct (is_a_mix i Hi) as (a & b & Ha & Hb & mix). destruct (Qlt_le_dec a least); [destruct (Qlt_le_dec (a + b) least) |].
    - apply (counted_in_a_view (fun _ _ => 0%Q) i _ r _ _ []); try easy; [| apply nothing_is_a_subset |].
      + intros g E%mix. unfold first_view in E. rewrite goods in E. destruct (is_weightier i g); by_cases.
      + assert (forall l, value (fun _ _ => 0%Q) i l == 0) as none by (induction l; rewrite ?value_cons; (easy || lra)). now rewrite !none.
    - apply (counted_in_a_view first_view i _ r _ _ R); try easy; unfold first_view in *; rewrite goods in *.
      + intros g E%mix. destruct (is_weightier i g); by_cases.
      + intro g. now destruct (is_weightier i g).
    - apply (counted_in_a_view second_view i _ r _ _ R'); try easy; unfold first_view, second_view in *; rewrite goods in *; [| easy].
      intros g E%mix. destruct (is_weightier i g); by_cases.
  Qed.
End TwoValues.

(* From what a class says of one value. *)
Ltac has_its_sign H := first [lra | destruct H as (? & H & ->); cbn [In] in H; intuition (subst; easy)].
