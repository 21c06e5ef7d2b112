(* PROOF. This does not use Lemma 5.3. Suppose that i envies j on an envy cycle, through a partner k whom j does not
   like. The envy cycle gives a walk from j to k that avoids their own edge, since each of its agents leaves by a partner
   whom it likes. That edge is then on a true cycle, and so symmetric. Hence j likes all that i likes in j's bundle, and
   the agents' own values would rise all the way round. *)

Section Paths.
  Variables (edge : vertex -> vertex -> Prop) (goal : vertex).

  Definition linked (a : vertex) := a = goal \/ exists via, NoDup (a :: via ++ [goal]) /\ walk edge a via goal.

  Lemma linked_on_the_way b via : forall a, NoDup (a :: via ++ [goal]) -> walk edge a via goal -> In b (a :: via ++ [goal]) -> linked b.
  Proof.
    induction via as [| next rest IH]; intros a once path [<- | later]; try (right; eexists; split; eassumption).
    - destruct later as [<- | []]. now left.
    - apply NoDup_cons_iff in once. now apply (IH next); [| apply path |].
  Qed.

  Lemma linked_by_an_edge a b : edge a b -> linked b -> linked a.
  Proof.
    assert (forall a b : vertex, {a = b} + {a <> b}) as same by repeat decide equality.
    intros joined [-> | (via & once & path)].
    - destruct (same a goal); [now left | right]. exists []. split; [| easy]. repeat constructor; cbn; intuition.
    - destruct (in_dec same a (b :: via ++ [goal])); [now apply (linked_on_the_way a via b) |].
      right. exists (b :: via). split; [now constructor | easy].
  Qed.
End Paths.

Lemma other_other s : other (other s) = s.
Proof. now destruct s. Qed.

Section Proof2.
  Variables (n m : nat) (v : profile) (X : nat -> step).
  Local Notation r := (over_time n m).
  Local Notation past := (until (fun _ => v) X).
  Hypothesis binary : zero_or_one r v.

  Lemma desired_back a b : desired r v a b -> desired r v b a.
  Proof. intros (sides & ? & ? & ?). repeat split; try easy; [now rewrite sides, other_other | lra]. Qed.

  Lemma desired_if_liked s i k : i < size r s -> k < size r (other s) -> v s i k == 1 -> desired r v (s, i) (other s, k).
  Proof.
    intros Hi Hk liked. repeat split; try easy. unfold value. cbn.
    destruct (binary (other s) k i Hk); [now rewrite other_other | lra | lra].
  Qed.

  Lemma may_start_on s x : may_start r v x <-> exists u w, u < size r s /\ w < size r (other s) /\ x = [match_on s u w] /\
    (desired r v (s, u) (other s, w) \/ forall a b, ~ desired r v a b).
  Proof. destruct s; [easy |]. split; intros (u & w & ? & ? & ? & [?%desired_back | ?]); exists w, u; auto. Qed.

  Lemma gain_of_one s u w i j : gain v [match_on s u w] s i j == if u =? j then v s i w else 0.
  Proof. rewrite gain_single. now destruct s. Qed.

  Lemma one_steal h x y : bounded r 1 h -> may_start r v x -> iteration r 1 v h x y ->
    may_start r v y /\ exists s i j w, i < size r s /\ j < size r s /\ (0 < envy h s i j)%Q /\ x = [match_on s j w] /\ y = [match_on s i w].
  Proof.
    intros small good (s & i & j & Hi & Hj & envious & ->). destruct (proj1 (may_start_on s _) good) as (u & w & Hu & Hw & -> & _).
    specialize (small s i j Hi Hj). rewrite envy_after, !gain_of_one in envious.
    assert (u = j /\ u <> i /\ v s i w == 1 /\ 0 < envy h s i j)%Q as (-> & differ & liked & before).
    { destruct (binary s i w Hi Hw), (Nat.eqb_spec u j), (Nat.eqb_spec u i); repeat split; try easy; lra. }
    replace (swap s i j _) with [match_on s i w].
    - split; [| now exists s, i, j, w]. apply (may_start_on s). exists i, w. auto 6 using desired_if_liked.
    - unfold swap, trade. cbn [map]. destruct (agent_on s j w) as [-> ->]. rewrite Nat.eqb_refl. now destruct (Nat.eqb_spec j i).
  Qed.

  Definition only_desired (T : nat) := forall t, t < T -> may_start r v (X t).

  Lemma invariant T : is_run (algorithm2 r v) X T -> only_desired T /\ bounded r 1 (past T).
  Proof.
    induction T as [| T IH]; intro run; [split; [easy |]; intros s i j _ _; unfold envy; cbn; lra |].
    destruct IH as [wanted small]; [intros t Ht; apply run; lia |]. destruct (run T (le_n _)) as (start & fine & ended).
    split; [| exact (bounded_at_the_end _ _ _ _ _ _ ended)]. intros t Ht. destruct (Nat.eq_dec t T) as [-> |]; [| apply wanted; lia].
    refine (good_at_the_end _ _ _ _ _ fine ended). intros x y. now apply one_steal.
  Qed.

  (* Agent j has had k, whom i likes. *)
  Definition covets T s i j k := k < size r (other s) /\ v s i k == 1 /\ exists t, t < T /\ X t = [match_on s j k].

  Lemma covets_later T s i j k : covets T s i j k -> covets (S T) s i j k.
  Proof. intros (? & ? & t & ? & ?). repeat split; eauto. Qed.

  Lemma envy_has_a_cause T s i j : only_desired T -> i < size r s -> (envy (past T) s i j <= 0)%Q \/ exists k, covets T s i j k.
  Proof.
    intros wanted Hi. induction T as [| T IH]; [now left |].
    destruct IH as [none | [k ?]]; [intros t Ht; apply wanted; lia | | eauto using covets_later].
    destruct (proj1 (may_start_on s _) (wanted T (le_n _))) as (u & w & Hu & Hw & E & _).
    cbn [until]. rewrite envy_after, E, !gain_of_one.
    destruct (binary s i w Hi Hw), (Nat.eqb_spec u j) as [-> |]; try (left; destruct (_ =? i); lra).
    right. exists w. repeat split; eauto.
  Qed.

  Lemma coveted_is_desired T s i j k : only_desired T -> i < size r s -> covets T s i j k ->
    desired r v (s, i) (other s, k) /\ desired r v (other s, k) (s, j).
  Proof.
    intros wanted Hi (Hk & liked & t & Ht & E). pose proof (desired_if_liked s i k Hi Hk liked) as edge. split; [easy |].
    destruct (proj1 (may_start_on s _) (wanted t Ht)) as (u & w & _ & _ & E' & [? | none]); [| now apply none in edge].
    apply desired_back. rewrite E in E'. destruct s; now injection E' as -> ->.
  Qed.

  Lemma own_value_is_no_less T s i j : only_desired T -> i < size r s -> j < size r s ->
    (forall k, covets T s i j k -> ~ v s j k == 0) -> (sum (bundle (past T) s i j) <= sum (bundle (past T) s j j))%Q.
  Proof.
    intros wanted Hi Hj. induction T as [| T IH]; intro shared; [easy |]. cbn [until]. rewrite !bundle_after.
    apply Qplus_le_compat; [| apply IH; [intros t Ht; apply wanted; lia | auto using covets_later]].
    destruct (proj1 (may_start_on s _) (wanted T (le_n _))) as (u & w & Hu & Hw & E & _). rewrite E, !gain_of_one.
    destruct (Nat.eqb_spec u j) as [-> |]; [| easy]. destruct (binary s i w Hi Hw), (binary s j w Hj Hw); try lra.
    destruct (shared w); repeat split; eauto.
  Qed.

  Hypothesis cycles : only_symmetric_cycles r v.

  Lemma no_envy_cycle T s : only_desired T -> ~ has_cycle (size r s) (fun j i => 0 < envy (past T) s i j)%Q.
  Proof.
    intros wanted (f & z & p & back & edges).
    assert (forall q k, covets T s (f (iter q f z)) (iter q f z) k -> ~ v s (iter q f z) k == 0) as shared.
    { intros q k coveted disliked. set (j := iter q f z) in *. pose (K := (other s, k)).
      pose (edge a b := desired r v a b /\ (a, b) <> ((s, j), K)).
      destruct (coveted_is_desired _ _ _ _ _ wanted (proj1 (edges (S q))) coveted) as [first closing].
      assert (forall u w, v s u w == 1 -> ((s, u), (other s, w)) <> ((s, j), K)) as avoids by (intros u w ? [= -> ->]; lra).
      assert (forall c, linked edge K (s, iter c f (f j))) as round.
      { induction c as [| c IH]; [apply (linked_by_an_edge _ _ _ K); [split; [easy | apply avoids, coveted] | now left] |].
        change (f j) with (iter (S q) f z) in *. rewrite <- iter_plus in *.
        destruct (edges (c + S q)) as [_ envious], (edges (S c + S q)) as [inside _].
        destruct (envy_has_a_cause T s _ (iter (c + S q) f z) wanted inside) as [none | [w cause]]; [exfalso; exact (Qlt_not_le _ _ envious none) |].
        destruct (coveted_is_desired _ _ _ _ _ wanted inside cause).
        apply (linked_by_an_edge _ _ _ (other s, w)); [split; [easy | apply avoids, cause] |].
        refine (linked_by_an_edge _ _ _ _ _ IH). split; [easy | now destruct s]. }
      specialize (round p). unfold j in round at 1. rewrite (round_the_cycle f z p q back) in round. fold j in round.
      destruct round as [E | (via & once & path)]; [now destruct s |].
      destruct (cycles (s, j) via K) as [liked _]; try easy; [intros ->; now destruct path | | unfold value in liked; cbn in liked; lra].
      revert path. clear. generalize (s, j). induction via; cbn; intros from [? ?]; [easy | split; [apply H | auto]]. }
    pose (own u := sum (bundle (past T) s u u)).
    assert (forall q, own (iter (S q) f z) < own (iter q f z))%Q as falls.
    { intro q. destruct (edges q) as [Hj envious]. unfold envy in envious.
      pose proof (own_value_is_no_less T s _ _ wanted (proj1 (edges (S q))) Hj (shared q)). unfold own. cbn [iter nat_rect] in *. unfold iter in *. lra. }
    assert (forall q, own (iter (S q) f z) < own z)%Q as lower by (induction q; [apply falls | eapply Qlt_trans; [apply falls | easy]]).
    specialize (lower p). rewrite back in lower. lra.
  Qed.

  Lemma algorithm2_is_fair T : is_run (algorithm2 r v) X T -> fair_for r (fun _ => v) X T.
  Proof.
    intros run t Ht. destruct (invariant (S t)) as [wanted small]; [intros u Hu; apply run; lia |]. split.
    - destruct (wanted t (le_n _)) as (i & k & ? & ? & ? & _). split; [now exists i, k | easy].
    - apply EF1_if_nearly_content; [easy |]. intros s i j Hi Hj. specialize (small s i j Hi Hj).
      destruct (envy_has_a_cause _ s i j wanted Hi) as [? | (k & _ & liked & u & Hu & E)]; [now left | right].
      exists (v s i k). split; [| lra]. destruct (agent_on s j k) as [Hagent Hpartner]. rewrite <- Hagent, <- Hpartner at 1.
      apply (in_bundle (fun _ => v) X _ s i u); [easy | rewrite E; now left].
  Qed.

  (* Lemma 5.2. *)
  Lemma loop2_terminates T start : is_run (algorithm2 r v) X T -> may_start r v start -> terminates (loop2 r v X T) start.
  Proof.
    intros [wanted small]%invariant.
    destruct (ranking_unless_cycle _ _ (no_envy_cycle T Left wanted)) as (left & left_low & left_falls).
    destruct (ranking_unless_cycle _ _ (no_envy_cycle T Right wanted)) as (right & right_low & right_falls).
    apply (terminates_by_measure _ _ (Sum (fun p => left (fst p) + right (snd p))%Q) 1); [easy | |].
    - intros x _. apply Sum_nonnegative. intros p _. specialize (left_low (fst p)). specialize (right_low (snd p)). lra.
    - intros x y Hx (? & s & i & j & w & Hi & Hj & envious & -> & ->)%(one_steal _ _ _ small Hx). split; [easy |].
      destruct s; [specialize (left_falls j i Hj Hi envious) | specialize (right_falls j i Hj Hi envious)]; cbn; lra.
  Qed.

  Lemma a_first_pairing : 0 < n -> 0 < m -> exists x, may_start r v x.
  Proof.
    intros Hn Hm. pose (edge := fun '(i, k) => Qle_bool 1 (v Left i k + v Right k i)).
    destruct (find edge (list_prod (seq 0 n) (seq 0 m))) as [[i k] |] eqn:E.
    - apply find_some in E as [[?%in_agents ?%in_agents]%in_prod_iff ?%Qle_bool_iff]. exists [(i, k)], i, k. repeat split; try easy. now left.
    - exists [(0, 0)], 0, 0. repeat split; try easy. right.
      assert (forall i k, ~ desired r v (Left, i) (Right, k)) as none.
      { intros i k (_ & ?%in_agents & ?%in_agents & joined%Qle_bool_iff).
        apply find_none with (x := (i, k)) in E; [| now apply in_prod]. now apply eq_true_false_abs in E. }
      intros [[] i] [[] k] joined; try (now destruct joined); [| apply desired_back in joined]; now apply none in joined.
  Qed.

  Lemma algorithm2_goes_on T : 0 < n -> 0 < m -> is_run (algorithm2 r v) X T -> exists x, algorithm2 r v X T x.
  Proof.
    intros Hn Hm run. destruct (a_first_pairing Hn Hm) as [start fine].
    destruct (the_loop_ends r 1 v (past T) start) as [x ended]; [easy | now apply loop2_terminates |]. now exists x, start.
  Qed.
End Proof2.
