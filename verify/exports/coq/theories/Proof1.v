(* PROOF. Rounds of maximum weight leave no envy cycle, so the agents can be ranked with enviers first. A swap hands
   a match worth 1 to an agent of lower rank, and keeps the weight. *)

Section Proof1.
  Variables (n : nat) (a : Q).
  Hypothesis a_range : (0 <= a < 1)%Q.
  Local Notation r := (in_rounds n).

  Lemma size_n s : size r s = n.
  Proof. now destruct s. Qed.

  Lemma round_agents x s : is_step r x -> Permutation (map (agent s) x) (seq 0 n).
  Proof. intro H. rewrite <- (size_n s). apply H. Qed.

  Lemma round_inside x s p : is_step r x -> In p x -> agent s p < n /\ partner s p < n.
  Proof. intros Hx Hp. pose proof (step_inside r x Left p Hx Hp). pose proof (step_inside r x Right p Hx Hp). now destruct s. Qed.

  Lemma round_matches x s i : is_step r x -> i < n -> exists p, In p x /\ agent s p = i.
  Proof. intros Hx Hi%in_agents. rewrite <- (round_agents x s Hx) in Hi. apply in_map_iff in Hi as (p & ? & ?). eauto. Qed.

  Definition renamed s (f : nat -> nat) (x : step) : step := map (fun p => match_on s (f (agent s p)) (partner s p)) x.

  Lemma renamed_is_step s f x : Permutation (map f (seq 0 n)) (seq 0 n) -> is_step r x -> is_step r (renamed s f x).
  Proof.
    intros onto Hx s'. rewrite size_n. unfold renamed. rewrite map_map. pose proof (round_agents x s' Hx) as H.
    destruct s, s'; cbn; try exact H; rewrite <- onto, <- H, map_map; reflexivity.
  Qed.

  Lemma trade_permutes i j : i < n -> j < n -> Permutation (map (trade i j) (seq 0 n)) (seq 0 n).
  Proof.
    intros Hi Hj. apply onto_is_permutation; [now rewrite map_length, seq_length |]. intros u Hu.
    apply in_map_iff. exists (trade i j u). rewrite in_agents. unfold trade.
    destruct (Nat.eqb_spec u i), (Nat.eqb_spec u j); repeat match goal with |- context [?u =? ?w] => destruct (Nat.eqb_spec u w) end; lia.
  Qed.

  Lemma Sum_swap (f : nat * nat -> Q) s x p q : NoDup (map (agent s) x) -> In p x -> In q x -> agent s p <> agent s q ->
    Sum f (swap s (agent s p) (agent s q) x)
    == Sum f x - f p - f q + f (match_on s (agent s q) (partner s p)) + f (match_on s (agent s p) (partner s q)).
  Proof.
    intros once Hp Hq differ. assert (exists rest, Permutation x (p :: q :: rest)) as [rest same].
    { apply in_split in Hp as (x1 & x2 & ->). rewrite <- Permutation_middle in Hq. destruct Hq as [-> | (y1 & y2 & E)%in_split]; [easy |].
      exists (y1 ++ y2). now rewrite <- Permutation_middle, E, <- Permutation_middle. }
    unfold swap. rewrite Sum_map, !(Sum_reordered _ _ _ same), !Sum_cons. rewrite same in once. cbn in once.
    apply NoDup_cons_iff in once as [not_p [not_q _]%NoDup_cons_iff].
    rewrite (Sum_eq _ f rest); unfold trade.
    - rewrite !Nat.eqb_refl. destruct (Nat.eqb_spec (agent s q) (agent s p)); [congruence | lra].
    - intros o Ho%(in_map (agent s)). cbn in not_p.
      destruct (Nat.eqb_spec (agent s o) (agent s p)) as [E |]; [rewrite E in Ho; tauto |].
      destruct (Nat.eqb_spec (agent s o) (agent s q)) as [E |]; [rewrite E in Ho; tauto |]. now rewrite match_on_sides.
  Qed.

  Section OneRound.
    Variable v : profile.
    Hypothesis binary : symmetric_binary n a v.

    Lemma two_values s i k : i < n -> k < n -> v s i k == a \/ v s i k == 1.
    Proof. intros Hi Hk. destruct s; [now apply binary | destruct (binary k i Hk Hi); lra]. Qed.

    Definition liking s (p : nat * nat) : Q := v s (agent s p) (partner s p).

    Lemma liking_on s u w : liking s (match_on s u w) = v s u w.
    Proof. now destruct s. Qed.

    Lemma weight_on_a_side s x : is_step r x -> weight v x == Sum (liking s) x.
    Proof.
      intro Hx. pose proof (fun p => round_inside x Left p Hx) as inside. clear Hx. unfold weight.
      induction x as [| p x IH]; [easy |]. rewrite Sum_cons, <- IH by auto using in_cons. cbn [map sum fold_right]. unfold sum.
      destruct (inside p (in_eq _ _)) as [Hi Hk], (binary _ _ Hi Hk) as [same _]. destruct s; unfold liking; cbn in *; lra.
    Qed.

    Lemma gain_in_round x s i j : is_step r x -> i < n -> j < n -> gain v x s i j == a \/ gain v x s i j == 1.
    Proof.
      intros Hx Hi Hj. destruct (round_matches x s j Hx Hj) as (p & Hp & <-).
      rewrite gain_of_match by eauto using step_once. now apply two_values, (round_inside x).
    Qed.

    (* No reassignment of a round of maximum weight pleases a side more. *)
    Lemma no_better_assignment s f x : allowed r v x -> Permutation (map f (seq 0 n)) (seq 0 n) ->
      (Sum (fun j => gain v x s (f j) j - gain v x s (f j) (f j)) (seq 0 n) <= 0)%Q.
    Proof.
      intros [Hx best] onto. pose proof (renamed_is_step s f x onto Hx) as Hy. specialize (best eq_refl _ Hy).
      rewrite !(weight_on_a_side s) in best by easy. unfold renamed in best. rewrite Sum_map in best.
      rewrite Sum_minus, <- (Sum_map (fun u => gain v x s u u) f), (Sum_reordered _ _ _ onto).
      rewrite <- !(Sum_reordered _ _ _ (round_agents x s Hx)), !Sum_map.
      rewrite (Sum_eq (fun p => gain v x s (agent s p) _) (liking s)) by (intros; apply gain_of_match; eauto using step_once).
      rewrite (Sum_eq _ (fun p => liking s (match_on s (f (agent s p)) (partner s p)))); [lra |].
      intros. rewrite liking_on. apply gain_of_match; eauto using step_once.
    Qed.

    Variables (h : history) (rank : side -> nat -> Q).
    Hypothesis was_bounded : bounded r (1 - a) h.

    Definition measure (x : step) : Q := Sum (fun p => (rank Left (fst p) + rank Right (snd p)) * liking Left p)%Q x.

    (* Lemmas 3.4 to 3.7. *)
    Lemma one_swap x y : allowed r v x -> iteration r (1 - a) v h x y ->
      allowed r v y /\ ((forall s i j, i < n -> j < n -> (0 < envy h s i j -> rank s i + 1 <= rank s j)%Q) ->
                        (measure y + (1 - a) <= measure x)%Q).
    Proof.
      intros [Hx best] (s & i & j & Hi & Hj & envious & ->). pose proof (was_bounded s i j Hi Hj) as before. rewrite size_n in *.
      assert (i <> j) as differ by (intros ->; rewrite envy_of_oneself in envious; lra).
      assert (is_step r (swap s i j x)) as Hy by now apply renamed_is_step; [apply trade_permutes |].
      destruct (round_matches x s i Hx Hi) as (p & Hp & <-), (round_matches x s j Hx Hj) as (q & Hq & <-).
      pose proof (step_once r x s Hx) as once. rewrite envy_after, !gain_of_match in envious by easy.
      destruct (round_inside x s p Hx Hp) as [_ Hk], (round_inside x s q Hx Hq) as [_ Hl].
      pose proof (best eq_refl _ Hy) as no_heavier. pose proof (Sum_swap (liking s) s x p q once Hp Hq differ) as change.
      rewrite <- !weight_on_a_side, !liking_on in change by easy. unfold liking in change.
      assert (v s (agent s p) (partner s p) == a /\ v s (agent s p) (partner s q) == 1 /\
              v s (agent s q) (partner s p) == a /\ v s (agent s q) (partner s q) == 1) as (ik & il & jk & jl).
      { destruct (two_values s _ _ Hi Hk), (two_values s _ _ Hi Hl), (two_values s _ _ Hj Hk), (two_values s _ _ Hj Hl); lra. }
      split; [split; [easy |]; intros _ z Hz; specialize (best eq_refl z Hz); lra |].
      intro ranked. assert (rank s (agent s p) + 1 <= rank s (agent s q))%Q as lower by (apply ranked; [easy | easy | lra]).
      unfold measure. rewrite (Sum_swap _ s x p q) by easy. destruct s, p as [i k], q as [j l]; unfold liking; cbn in *.
      - rewrite ik, il, jk, jl. nra.
      - rewrite (proj1 (binary i k Hk Hi)), (proj1 (binary j k Hl Hi)), (proj1 (binary i l Hk Hj)), (proj1 (binary j l Hl Hj)).
        rewrite ik, il, jk, jl. nra.
    Qed.

    Lemma measure_is_nonnegative x : (forall s u, 0 <= rank s u)%Q -> allowed r v x -> (0 <= measure x)%Q.
    Proof.
      intros low [Hx _]. apply Sum_nonnegative. intros p [Hi Hk]%(round_inside x Left p Hx).
      pose proof (low Left (fst p)). pose proof (low Right (snd p)). unfold liking. destruct (two_values Left _ _ Hi Hk) as [-> | ->]; nra.
    Qed.
  End OneRound.

  Lemma a_round_of_maximum_weight v : exists x, allowed r v x.
  Proof.
    assert (forall l, exists x, is_step r x /\ forall y, In y l -> is_step r y -> (weight v y <= weight v x)%Q) as best.
    { induction l as [| y l (x & Hx & heaviest)].
      - exists (map (fun i => (i, i)) (seq 0 n)). split; [| easy]. intros []; rewrite map_map; cbn; now rewrite map_id.
      - destruct (Qlt_le_dec (weight v x) (weight v y)); [destruct (is_stepb r y) eqn:E |].
        + exists y. split; [now apply is_stepb_sound |]. intros z [<- | Hz] legal; [| specialize (heaviest z Hz legal)]; lra.
        + exists x. split; [easy |]. intros z [<- | Hz] legal; [| auto]. enough (is_stepb r y = true) by congruence.
          assert (forall s, (length y <=? n) && forallb (fun i => existsb (fun p => agent s p =? i) y) (seq 0 n) = true) as H.
          { intro s. rewrite <- (map_length (agent s)), (round_agents y s legal), seq_length, Nat.leb_refl. apply forallb_forall.
            intros i (p & ? & ?%Nat.eqb_eq)%in_agents%(round_matches y s i legal). apply existsb_exists. eauto. }
          apply andb_true_iff. split; apply H.
        + exists x. split; [easy |]. intros z [<- | Hz]; auto. }
    destruct (best (steps r (fun _ => true))) as (x & Hx & heaviest). exists x. split; [easy |]. intros _ y Hy.
    destruct (steps_complete r (fun _ => true) y Hy) as (z & same & listed); [easy |].
    apply Qle_trans with (weight v z); [| eauto using step_reordered].
    apply Qmult_le_l; [easy |]. apply Qle_lteq. right. now apply Sum_reordered.
  Qed.

  Variables (V : nat -> profile) (X : nat -> step).
  Hypothesis binary : forall t, symmetric_binary n a (V t).

  Definition heaviest_rounds (T : nat) := forall t, t < T -> allowed r (V t) (X t).

  (* Lemma 3.1, without the cycles. *)
  Lemma invariant T : is_run (algorithm1 n a V) X T -> heaviest_rounds T /\ bounded r (1 - a) (until V X T).
  Proof.
    induction T as [| T IH]; intro run; [split; [easy |]; intros s i j _ _; unfold envy; cbn; lra |].
    destruct IH as [heavy small]; [intros t Ht; apply run; lia |]. destruct (run T (le_n _)) as (start & fine & ended).
    split; [| exact (bounded_at_the_end _ _ _ _ _ _ ended)]. intros t Ht. destruct (Nat.eq_dec t T) as [-> |]; [| apply heavy; lia].
    refine (good_at_the_end _ _ _ _ _ fine ended). intros x y. now apply (one_swap _ (binary T) _ (fun _ _ => 0%Q) small).
  Qed.

  (* Lemma 3.9. Along a cycle, hand each bundle to its envier: round by round that gains nothing. *)
  Lemma no_envy_cycle T s : heaviest_rounds T -> ~ has_cycle n (fun j i => 0 < envy (until V X T) s i j)%Q.
  Proof.
    intros heavy (f & z & p & back & edges). pose (cycle := map (fun q => iter q f z) (seq 0 (S p))).
    assert (forall q, In (iter q f z) cycle) as on_cycle.
    { induction q as [| q (q' & E & ?%in_agents)%in_map_iff]; [now left |]. cbn [iter nat_rect]. fold (iter q f z). rewrite <- E.
      destruct (Nat.eq_dec q' p) as [-> |]; [left; now symmetry |]. apply (in_map (fun q => iter q f z) _ (S q')), in_agents. lia. }
    pose (g u := if in_dec Nat.eq_dec u cycle then f u else u).
    assert (Permutation (map g (seq 0 n)) (seq 0 n)) as onto.
    { apply onto_is_permutation; [now rewrite map_length, seq_length |]. intros u Hu. apply in_map_iff. unfold g.
      destruct (in_dec Nat.eq_dec u cycle) as [(q & <- & _)%in_map_iff | off].
      - exists (iter (q + p) f z). split; [| apply in_agents, edges]. destruct (in_dec _ _ _) as [_ | []]; [| apply on_cycle].
        change (iter (S (q + p)) f z = iter q f z). now rewrite plus_n_Sm, iter_plus, back.
      - exists u. split; [now destruct (in_dec _ _ _) | now apply in_agents]. }
    assert (0 < Sum (fun j => envy (until V X T) s (g j) j) (seq 0 n))%Q as positive.
    { apply (Sum_positive _ _ z); [| apply in_agents, (edges 0) |]; unfold g.
      - intros u _. destruct (in_dec _ _ _) as [(q & <- & _)%in_map_iff |]; [apply Qlt_le_weak, edges | now rewrite envy_of_oneself].
      - destruct (in_dec _ _ _) as [_ | []]; [apply (edges 0) | now left]. }
    enough (Sum (fun j => envy (until V X T) s (g j) j) (seq 0 n) <= 0)%Q by lra.
    clearbody g. clear positive edges. induction T as [| T IH]; [now rewrite Sum_zero |].
    pose proof (no_better_assignment _ (binary T) s g _ (heavy T (le_n _)) onto) as this_round.
    rewrite (Sum_eq _ (fun j => envy (until V X (S T)) s (g j) j - envy (until V X T) s (g j) j)%Q), Sum_minus in this_round.
    - enough (Sum (fun j => envy (until V X T) s (g j) j) (seq 0 n) <= 0)%Q by lra. apply IH. intros t Ht. apply heavy. lia.
    - intros j _. cbn [until]. rewrite envy_after. lra.
  Qed.

  (* Lemma 3.2, for bundles of one size. *)
  Lemma envy_needs_a_one T s i j : heaviest_rounds T -> i < n -> j < n ->
    (envy (until V X T) s i j <= 0)%Q \/ exists q, In q (bundle (until V X T) s i j) /\ q == 1.
  Proof.
    intros heavy Hi Hj. induction T as [| T IH]; [now left |]. destruct (heavy T (le_n _)) as [Hx _].
    destruct IH as [none | (q & ? & ?)]; [intros t Ht; apply heavy; lia | | right; exists q; split; [apply in_or_app |]; auto].
    destruct (round_matches _ s j Hx Hj) as (p & Hp & <-).
    destruct (two_values _ (binary T) s i (partner s p) Hi) as [low | high]; [now apply (round_inside (X T)) | left | right].
    - cbn [until]. rewrite envy_after, gain_of_match by eauto using step_once. destruct (gain_in_round _ (binary T) _ s i i Hx Hi Hi); lra.
    - eexists. split; [apply in_bundle; [apply le_n | exact Hp] | easy].
  Qed.

  Lemma algorithm1_is_fair T : is_run (algorithm1 n a V) X T -> fair_for r V X T.
  Proof.
    intros run t Ht. destruct (invariant (S t)) as [heavy small]; [intros u Hu; apply run; lia |].
    split; [apply heavy, le_n |]. apply EF1_if_nearly_content; [easy |]. intros s i j Hi Hj. specialize (small s i j Hi Hj).
    rewrite size_n in *. destruct (envy_needs_a_one _ s i j heavy Hi Hj) as [? | (q & ? & ?)]; [now left | right].
    exists q. split; [easy | lra].
  Qed.

  Lemma loop1_terminates T start : is_run (algorithm1 n a V) X T -> allowed r (V T) start -> terminates (loop1 n a V X T) start.
  Proof.
    intros [heavy small]%invariant.
    destruct (ranking_unless_cycle n _ (no_envy_cycle T Left heavy)) as (left & ? & ?).
    destruct (ranking_unless_cycle n _ (no_envy_cycle T Right heavy)) as (right & ? & ?).
    pose (rank s := match s with Left => left | Right => right end).
    apply (terminates_by_measure _ _ (measure (V T) rank) (1 - a)); [lra | |].
    - intro x. apply measure_is_nonnegative; [easy | now intros []].
    - intros x y Hx moved. destruct (one_swap _ (binary T) _ rank small x y Hx moved) as [? falls].
      split; [easy |]. apply falls. intros []; cbn; auto.
  Qed.

  Lemma algorithm1_goes_on T : is_run (algorithm1 n a V) X T -> exists x, algorithm1 n a V X T x.
  Proof.
    intro run. destruct (a_round_of_maximum_weight (V T)) as [start fine].
    destruct (the_loop_ends r (1 - a) (V T) (until V X T) start) as [x ended]; [lra | now apply loop1_terminates |]. now exists x, start.
  Qed.
End Proof1.
