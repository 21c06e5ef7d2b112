(* PROOF. A scheduler lasts on a menu if it has replies that never leave some states. *)

(* A bound on the state; for how many steps it is good, if not for ever; and for each profile a step and the next node. *)
Record node := { bound : state; good_for : option nat; replies : list (step * nat) }.

Section Strategies.
  Variables (r : rules) (d : positive) (menu : list tables) (P : list prices) (nodes : list node).

  Definition covers (budget : option nat) (T : nat) := match budget with Some most => T <= most | None => True end.
  Definition coversb (budget need : option nat) :=
    match budget, need with None, _ => true | Some most, Some T => T <=? most | Some _, None => false end.

  Lemma coversb_sound budget need T : coversb budget need = true -> covers need T -> covers budget T.
  Proof. destruct budget, need; cbn; rewrite ?Nat.leb_le; try easy. lia. Qed.

  Definition leads (st : state) (number : nat) (need : option nat) : bool :=
    match need, nth_error nodes number with
    | Some 0, _ => true
    | _, Some n => easierb st (bound n) && coversb (good_for n) need
    | _, None => false
    end.

  Definition answers (n : node) (number : nat) : bool :=
    let t := nth number menu ([], []) in
    let (x, target) := nth number (replies n) ([], 0) in
    allowedb r t (nth number P no_prices) x &&
    match next (effect r t x) (bound n) with Some st => leads st target (option_map pred (good_for n)) | None => false end.

  Definition check_strategy (horizon : option nat) : bool :=
    let numbers := seq 0 (length menu) in
    forallb (fun number => priced r (nth number menu ([], [])) (nth number P no_prices)) numbers &&
    forallb (fun n => forallb (answers n) numbers) nodes && leads (state_of r []) 0 horizon.

  Lemma strategy_sound horizon : check_strategy horizon = true -> forall T, covers horizon T -> lasts r (map (over d) menu) [] T.
  Proof.
    unfold check_strategy. rewrite !andb_true_iff, !forallb_forall. intros [[fit all] start].
    enough (forall T h st number need, easier (state_of r h) st -> leads st number need = true -> covers need T ->
            lasts r (map (over d) menu) (exact d h) T) as H.
    { intro T. apply (H T [] _ 0 horizon (easier_refl _) start). }
    induction T as [| T IH]; [easy |]. intros h st number need below led long v (t & <- & offered)%in_map_iff.
    assert (exists n, In n nodes /\ easier (state_of r h) (bound n) /\ covers (good_for n) (S T)) as (n & Hn & within & good).
    { unfold leads in led. destruct (nth_error nodes number) as [n |] eqn:E; [| now destruct need as [[] |]].
      assert (easierb st (bound n) && coversb (good_for n) need = true) as [?%easierb_sound ?]%andb_true_iff by now destruct need as [[] |].
      exists n. split; [eapply nth_error_In | split; [eapply easier_trans | eapply coversb_sound]]; eassumption. }
    destruct (In_nth _ _ ([], []) offered) as (place & inside%in_agents & <-).
    apply all in Hn. rewrite forallb_forall in Hn. specialize (Hn _ inside). unfold answers in Hn.
    destruct (nth place (replies n) _) as [x target]. apply andb_true_iff in Hn as [ok moved].
    apply (allowedb_sound r d _ _ _ (fit _ inside)) in ok. destruct (next _ _) as [st' |] eqn:E; [| easy].
    destruct (next_from_above r d _ _ _ _ _ (proj1 ok) within E) as [fair lower].
    exists x. split; [easy |]. split; [easy |]. apply (IH _ _ _ _ lower moved). destruct (good_for n); cbn in *; lia.
  Qed.

  Lemma strategy_for T : check_strategy (Some T) = true -> lasts r (map (over d) menu) [] T.
  Proof. intro H. apply (strategy_sound _ H), le_n. Qed.

  Lemma strategy_for_ever : check_strategy None = true -> forall T, lasts r (map (over d) menu) [] T.
  Proof. intros H T. now apply (strategy_sound _ H). Qed.
End Strategies.
