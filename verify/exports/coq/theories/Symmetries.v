(* PROOF. In a static market, a history lasts no longer than what a symmetry makes of it. So one history can stand for
   many. The evidence has, for each length, some histories, and for each fair step from one of them a symmetry that
   leads to the state of a history of the next length. *)

Definition renaming : Set := list nat * list nat.
Definition names (g : renaming) (s : side) := match s with Left => fst g | Right => snd g end.
Definition new_name (g : renaming) (s : side) (i : nat) := nth i (names g s) i.
Definition rename (g : renaming) : step -> step := map (fun p => (new_name g Left (fst p), new_name g Right (snd p))).
Definition opposite (s : side) := match s with Left => Right | Right => Left end.
Definition case : Set := list step * list (step * renaming).

Section Symmetries.
  Variables (r : rules) (d : positive) (w : tables) (pr : prices).

  Let agents s := seq 0 (size r s).
  Let played (h : list step) : record := map (pair w) h.

  Fixpoint goes_on (h : list step) (T : nat) : Prop :=
    match T with
    | 0 => True
    | S t => exists x, allowed r (over d w) x /\ EFk r (exact d (played (x :: h))) /\ goes_on (x :: h) t
    end.

  Lemma same_state_goes_on T : forall h h', state_of r (played h) = state_of r (played h') -> goes_on h T -> goes_on h' T.
  Proof.
    induction T as [| T IH]; [easy |]. intros h h' same (x & Hx & fair & later). exists x. split; [easy |].
    pose proof (next_decides r d w x (played h) (proj1 Hx)) as one. rewrite same in one.
    pose proof (next_decides r d w x (played h') (proj1 Hx)) as other.
    destruct (next _ _); [| easy]. destruct one as [-> _], other as [E ?]. split; [easy |]. now apply (IH (x :: h)).
  Qed.

  Definition is_symmetry (g : renaming) : bool :=
    forallb (fun s =>
      let renamed := map (new_name g s) (agents s) in
      forallb (fun i =>
        existsb (Nat.eqb i) renamed &&
        forallb (fun k => entry w s (new_name g s i) (new_name g (opposite s) k) =? entry w s i k)%Z (agents (opposite s)))
      (agents s)) [Left; Right].

  Section OneSymmetry.
    Variable g : renaming.
    Hypothesis checked : is_symmetry g = true.

    Lemma symmetry_facts s i : i < size r s -> In i (map (new_name g s) (agents s)) /\
      forall k, k < size r (opposite s) -> entry w s (new_name g s i) (new_name g (opposite s) k) = entry w s i k.
    Proof.
      intros Hi%in_agents. pose proof checked as H. unfold is_symmetry in H. rewrite forallb_forall in H.
      specialize (H s ltac:(destruct s; cbn; auto)). rewrite forallb_forall in H.
      apply H, andb_true_iff in Hi as [(? & ? & ->%Nat.eqb_eq)%existsb_exists values]. split; [easy |].
      rewrite forallb_forall in values. intros k Hk. now apply Z.eqb_eq, values, in_agents.
    Qed.

    Lemma permutes s : Permutation (map (new_name g s) (agents s)) (agents s).
    Proof. apply onto_is_permutation; [unfold agents; now rewrite map_length, seq_length | apply symmetry_facts]. Qed.

    Lemma stays_inside s i : i < size r s -> new_name g s i < size r s.
    Proof. intros Hi%in_agents. apply in_agents. fold (agents s). rewrite <- permutes. now apply in_map. Qed.

    Lemma tells_apart s i j : i < size r s -> j < size r s -> (new_name g s i =? new_name g s j) = (i =? j).
    Proof.
      intros Hi Hj. apply eq_true_iff_eq. rewrite !Nat.eqb_eq. split; [| congruence]. intro same.
      assert (NoDup (map (new_name g s) (agents s))) as once by (rewrite permutes; apply seq_NoDup).
      apply (proj1 (NoDup_nth _ (new_name g s 0)) once); unfold agents; rewrite ?map_length, ?seq_length; try easy.
      now rewrite !map_nth, !seq_nth.
    Qed.

    Lemma partner_inside x s p : is_step r x -> In p x -> partner s p < size r (opposite s).
    Proof. intros Hx Hp. pose proof (step_inside r x (opposite s) p Hx Hp). now destruct s. Qed.

    Lemma renamed_step x : is_step r x -> is_step r (rename g x).
    Proof.
      unfold is_step. destruct (mode r).
      - intros H s. fold (agents s). rewrite <- permutes. unfold agents. rewrite <- (H s). unfold rename.
        rewrite !map_map. now destruct s.
      - intros (i & k & Hi & Hk & ->). exists (new_name g Left i), (new_name g Right k).
        repeat split; [apply (stays_inside Left) | apply (stays_inside Right)]; easy.
    Qed.

    Lemma renamed_allowed x : allowed r (over d w) x -> allowed r (over d w) (rename g x).
    Proof.
      intros [Hx best]. split; [now apply renamed_step |]. intros weighed y Hy. apply weight_le.
      unfold rename. rewrite total_map, (total_eq _ (worth w) x); [now apply (weight_le d), best |].
      intros p Hp. pose proof (step_inside r x Left p Hx Hp). pose proof (step_inside r x Right p Hx Hp).
      unfold worth. cbn [fst snd]. f_equal; [apply (symmetry_facts Left) | apply (symmetry_facts Right)]; easy.
    Qed.

    Lemma renamed_bundle h s i j : Forall (is_step r) h -> i < size r s -> j < size r s ->
      held (played (map (rename g) h)) s (new_name g s i) (new_name g s j) = held (played h) s i j.
    Proof.
      intros steps Hi Hj. induction steps as [| x h Hx _ IH]; [easy |]. unfold held in *. cbn. f_equal; [| exact IH].
      pose proof (fun p => step_inside r x s p Hx) as inside. pose proof (fun p => partner_inside x s p Hx) as across.
      clear IH Hx. induction x as [| p x IH]; [easy |]. cbn [rename map filter]. fold (rename g x).
      replace (agent s (_, _)) with (new_name g s (agent s p)) by now destruct s.
      rewrite tells_apart by auto using in_eq.
      destruct (_ =? j); cbn [map]; rewrite IH by auto using in_cons; [f_equal | easy].
      rewrite <- (proj2 (symmetry_facts s i Hi) (partner s p)) by auto using in_eq. now destruct s.
    Qed.

    Lemma renamed_goes_on T : forall h, Forall (is_step r) h -> goes_on h T -> goes_on (map (rename g) h) T.
    Proof.
      induction T as [| T IH]; [easy |]. intros h steps (x & Hx & fair & later). exists (rename g x).
      assert (Forall (is_step r) (x :: h)) as longer by (constructor; [apply Hx | easy]).
      split; [now apply renamed_allowed |]. split; [| now apply (IH (x :: h))].
      intros s i' j' Hi Hj.
      apply symmetry_facts in Hi as [(i & <- & Hi%in_agents)%in_map_iff _], Hj as [(j & <- & Hj%in_agents)%in_map_iff _].
      change (rename g x :: map (rename g) h) with (map (rename g) (x :: h)).
      rewrite !bundle_exact, !renamed_bundle, <- !bundle_exact by easy. now apply fair.
    Qed.
  End OneSymmetry.

  Definition index_of (cases : list case) : PositiveMap.t state :=
    fold_right (fun c => let st := state_of r (played (fst c)) in PositiveMap.add (key st) st) (PositiveMap.empty _) cases.

  Definition is_known (index : PositiveMap.t state) (st : state) : bool :=
    match PositiveMap.find (key st) index with Some known => both (both Z.eqb) st known | None => false end.

  Lemma is_known_sound cases st : is_known (index_of cases) st = true ->
    exists c, In c cases /\ st = state_of r (played (fst c)).
  Proof.
    unfold is_known. induction cases as [| c cases IH]; cbn [index_of fold_right]; [now rewrite PositiveMap.gempty |].
    rewrite PositiveMapAdditionalFacts.gsspec. destruct (PositiveMap.E.eq_dec _ _).
    - intro same. exists c. split; [now left |]. apply Forall2_same. revert same. apply both_sound.
      intros a b same. apply Forall2_same. revert same. apply both_sound, Z.eqb_eq.
    - intros (other & ? & ?)%IH. exists other. auto using in_cons.
  Qed.

  Definition hint (hints : list (step * renaming)) (x : step) : renaming :=
    let same p q := (fst p =? fst q) && (snd p =? snd q) in
    match find (fun hint => both same x (fst hint)) hints with Some (_, g) => g | None => ([], []) end.

  Definition leads_to (cases later : list case) : bool :=
    let (index, options) := (index_of later, map (fun x => (x, effect r w x)) (steps r (usable r w pr))) in
    forallb (fun '(h, hints) =>
      let st := state_of r (played h) in
      forallb (is_stepb r) h &&
      forallb (fun '(x, m) =>
        if next m st
        then let g := hint hints x in is_symmetry g && is_known index (state_of r (played (map (rename g) (x :: h))))
        else true) options) cases.

  Fixpoint all_end (levels : list (list case)) : bool :=
    match levels with [] => true | cases :: later => leads_to cases (hd [] later) && all_end later end.

  Lemma all_end_sound : priced r w pr = true ->
    forall levels c, all_end levels = true -> In c (hd [] levels) -> ~ goes_on (fst c) (length levels).
  Proof.
    intro fit. induction levels as [| cases later IH]; [easy |].
    intros [h hints] [first rest]%andb_true_iff present (x & Hx & fair & alive). cbn [fst hd] in *.
    unfold leads_to in first. rewrite forallb_forall in first. apply first, andb_true_iff in present as [legal all].
    rewrite forallb_forall in legal, all.
    destruct (steps_complete r (usable r w pr) x (proj1 Hx)) as (y & same & listed).
    { intro p. now apply (allowed_is_usable r d). }
    pose proof (step_reordered r x y same (proj1 Hx)) as Hy.
    pose proof (next_decides r d w x (played h) (proj1 Hx)) as by_x. pose proof (next_decides r d w y (played h) Hy) as by_y.
    replace (effect r w x) with (effect r w y) in by_x
      by (apply map_ext; intros (s & i & j); unfold got; now rewrite !(total_reordered _ x y same)).
    specialize (all _ (in_map (fun x => (x, effect r w x)) _ _ listed)). cbn beta iota in all.
    destruct (next _ _); [| easy]. apply andb_true_iff in all as [symmetric (c & Hc & E)%is_known_sound].
    apply (IH c rest Hc), (same_state_goes_on _ _ _ E), renamed_goes_on; [easy | |].
    - constructor; [easy |]. apply Forall_forall. intros z Hz. now apply is_stepb_sound, legal.
    - apply (same_state_goes_on _ (x :: h)); [| easy]. destruct by_x as [-> _]. apply by_y.
  Qed.

  Definition check_by_symmetry (levels : list (list case)) (T : nat) : bool :=
    priced r w pr && (length levels =? T) && all_end levels && match levels with (([], _) :: _) :: _ => true | _ => false end.

  Lemma symmetry_sound levels T : check_by_symmetry levels T = true -> ~ exists X, fair_for r (fun _ => over d w) X T.
  Proof.
    unfold check_by_symmetry. rewrite !andb_true_iff, Nat.eqb_eq. intros [[[fit length] ended] start] [X fair].
    assert (forall left h t, played h = recorded (fun _ => w) X t -> t + left = T -> goes_on h left) as alive.
    { induction left as [| left IH]; [easy |]. intros h t so_far time. exists (X t). destruct (fair t) as [? envy]; [lia |].
      assert (played (X t :: h) = recorded (fun _ => w) X (S t)) as E by (cbn; now f_equal).
      rewrite (until_recorded d (fun _ => w)), <- E in envy. split; [easy |]. split; [easy |]. apply (IH _ (S t)); [easy | lia]. }
    destruct levels as [| [| [[] hints] cases] later]; try easy.
    apply (all_end_sound fit _ ([], hints) ended); [now left |]. now apply (alive _ _ 0).
  Qed.
End Symmetries.
