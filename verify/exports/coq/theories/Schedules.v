(* PROOF. A schedule, and a prefix with a loop, are fair if these checks succeed. *)

Section Schedules.
  Variables (r : rules) (d : positive).

  Fixpoint run (W : nat -> tables) (P : nat -> prices) (t : nat) (st : state) (xs : list step) : option state :=
    match xs with
    | [] => Some st
    | x :: later =>
      if allowedb r (W t) (P t) x
      then match next (effect r (W t) x) st with Some st' => run W P (S t) st' later | None => None end
      else None
    end.

  Definition succeeds {A} (result : option A) := if result then true else false.

  Lemma run_sound W P X : forall (xs : list step) t st st',
    (forall u, u < length xs -> X (t + u) = nth u xs [] /\ priced r (W (t + u)) (P (t + u)) = true) ->
    fair_for r (fun t => over d (W t)) X t -> easier (state_of r (recorded W X t)) st -> run W P t st xs = Some st' ->
    fair_for r (fun t => over d (W t)) X (t + length xs) /\ easier (state_of r (recorded W X (t + length xs))) st'.
  Proof.
    induction xs as [| x xs IH]; cbn [run length]; intros t st st' follows fair below.
    - rewrite Nat.add_0_r. now intros [= <-].
    - destruct (follows 0) as [now fit]; [lia |]. rewrite Nat.add_0_r in now, fit. cbn in now. subst x.
      destruct (allowedb _ _ _ _) eqn:ok; [| easy]. apply (allowedb_sound r d _ _ _ fit) in ok.
      destruct (next _ st) eqn:moved; [| easy]. destruct (next_from_above r d _ _ _ _ _ (proj1 ok) below moved).
      rewrite <- Nat.add_succ_comm. apply IH; [| | easy].
      + intros u Hu. rewrite Nat.add_succ_comm. apply (follows (S u)). lia.
      + intros u Hu. destruct (Nat.eq_dec u t) as [-> |]; [| apply fair; lia]. now rewrite until_recorded.
  Qed.

  Definition check_schedule W P (xs : list step) (T : nat) : bool :=
    (length xs =? T) && forallb (fun t => priced r (W t) (P t)) (seq 0 T) && succeeds (run W P 0 (state_of r []) xs).

  Lemma schedule_sound W P xs T : check_schedule W P xs T = true -> exists X, fair_for r (fun t => over d (W t)) X T.
  Proof.
    unfold check_schedule. rewrite !andb_true_iff, forallb_forall, Nat.eqb_eq. intros [[<- fit] ran].
    destruct (run _ _ _ _ _) as [st |] eqn:E; [| easy]. exists (fun t => nth t xs []).
    apply (run_sound W P _ xs 0 (state_of r []) st); [| easy | apply easier_refl | easy].
    intros u Hu. split; [easy |]. now apply fit, in_agents.
  Qed.

  Definition check_lasso (w : tables) (pr : prices) (prefix loop : list step) : bool :=
    let from := run (fun _ => w) (fun _ => pr) 0 in
    priced r w pr && negb (length loop =? 0) &&
    match from (state_of r []) prefix with
    | Some st => match from st loop with Some st' => easierb st' st | None => false end
    | None => false
    end.

  Lemma run_any_time w pr xs : forall t st, run (fun _ => w) (fun _ => pr) t st xs = run (fun _ => w) (fun _ => pr) 0 st xs.
  Proof.
    induction xs as [| x xs IH]; [easy |]. intros t st. cbn [run]. destruct (allowedb r w pr x), (next (effect r w x) st); try easy.
    now rewrite IH, (IH 1).
  Qed.

  Lemma lasso_sound w pr prefix loop :
    check_lasso w pr prefix loop = true -> exists X, forall T, fair_for r (fun _ => over d w) X T.
  Proof.
    unfold check_lasso. rewrite !andb_true_iff, negb_true_iff, Nat.eqb_neq. intros [[fit filled] ran].
    destruct (run _ _ _ _ prefix) as [st |] eqn:opening; [| easy]. destruct (run _ _ _ _ loop) as [st' |] eqn:pass; [| easy].
    pose (X t := if t <? length prefix then nth t prefix [] else nth ((t - length prefix) mod length loop) loop []).
    assert (forall n, let T := length prefix + n * length loop in
            fair_for r (fun _ => over d w) X T /\ easier (state_of r (recorded (fun _ => w) X T)) st) as passes.
    { induction n as [| n [fair below]]; cbn zeta.
      - rewrite Nat.add_0_r. apply (run_sound (fun _ => w) (fun _ => pr) X prefix 0 (state_of r [])); [| easy | apply easier_refl | easy].
        intros u Hu. unfold X. cbn [plus]. destruct (Nat.ltb_spec u (length prefix)); [easy | lia].
      - replace (_ + _) with (length prefix + n * length loop + length loop) by lia.
        edestruct (run_sound (fun _ => w) (fun _ => pr) X loop) as [longer lower]; [| exact fair | exact below | | ].
        + intros u Hu. split; [| easy]. unfold X. destruct (Nat.ltb_spec (length prefix + n * length loop + u) (length prefix)); [lia |].
          replace (_ - _) with (u + n * length loop) by lia. now rewrite Nat.mod_add, Nat.mod_small.
        + rewrite run_any_time. exact pass.
        + split; [easy |]. eapply easier_trans; [exact lower | now apply easierb_sound]. }
    exists X. intros T t Ht. apply (proj1 (passes T)). nia.
  Qed.
End Schedules.
