(* PROOF. A state of whole numbers that decides fairness, and the allowed steps by computation.

   For each pair and each k up to up_to, the state holds the envy that is left after the best k removals. *)

(* The least that can remain of a bundle after at most k removals. *)
Fixpoint least (k : nat) (b : list Z) : Z :=
  match b, k with
  | [], _ => 0
  | z :: b', O => z + least k b'
  | z :: b', S k' => Z.min (z + least k b') (least k' b')
  end.

Lemma least_falls b : forall k, (least (S k) b <= least k b)%Z.
Proof. induction b as [| z b IH]; [easy |]. intros [| k]; cbn; [pose (IH 0) | pose (IH k); pose (IH (S k))]; lia. Qed.

Definition state := list (list Z).
Definition move := list (Z * Z). (* for each pair: what the envied agent's match, and the envier's, is worth *)

Fixpoint deeper (gain own fewer : Z) (levels : list Z) : list Z :=
  match levels with [] => [] | level :: rest => (Z.min (level + gain) fewer - own)%Z :: deeper gain own level rest end.

Definition advance (change : Z * Z) (levels : list Z) : list Z :=
  let (gain, own) := change in
  match levels with [] => [] | level :: rest => (level + gain - own)%Z :: deeper gain own level rest end.

(* The state after a move, unless it is unfair. *)
Fixpoint next (m : move) (st : state) : option state :=
  match m, st with
  | change :: m', levels :: st' =>
    let after := advance change levels in
    if (last after 0 <=? 0)%Z then option_map (cons after) (next m' st') else None
  | _, _ => Some []
  end.

Definition easier : state -> state -> Prop := Forall2 (Forall2 Z.le).

Fixpoint both {A} (test : A -> A -> bool) (l l' : list A) : bool :=
  match l, l' with
  | [], [] => true
  | a :: l, a' :: l' => if test a a' then both test l l' else false
  | _, _ => false
  end.

Lemma both_sound {A} (test : A -> A -> bool) (R : A -> A -> Prop) :
  (forall a a', test a a' = true -> R a a') -> forall l l', both test l l' = true -> Forall2 R l l'.
Proof.
  intro H. induction l as [| a l IH]; intros [| a' l']; cbn; try easy.
  destruct (test a a') eqn:E; [auto | easy].
Qed.

Definition easierb : state -> state -> bool := both (both Z.leb).

Lemma easierb_sound st st' : easierb st st' = true -> easier st st'.
Proof. apply both_sound, both_sound, Z.leb_le. Qed.

Lemma Forall2_trans {A} (R : A -> A -> Prop) : (forall a b c, R a b -> R b c -> R a c) ->
  forall a b c, Forall2 R a b -> Forall2 R b c -> Forall2 R a c.
Proof. intros H a b c Hab. revert c. induction Hab; inversion 1; subst; eauto. Qed.

Lemma easier_trans a b c : easier a b -> easier b c -> easier a c.
Proof. apply Forall2_trans, Forall2_trans, Z.le_trans. Qed.

Lemma easier_refl st : easier st st.
Proof. induction st as [| levels]; constructor; [| easy]. induction levels; constructor; [lia | easy]. Qed.

Lemma advance_easier change a b : Forall2 Z.le a b -> Forall2 Z.le (advance change a) (advance change b).
Proof.
  destruct change as [gain own], 1 as [| x y a b first rest]; cbn; constructor; [lia |].
  revert x y first. induction rest; cbn; constructor; [lia | auto].
Qed.

Lemma last_easier a b : Forall2 Z.le a b -> (last a 0 <= last b 0)%Z.
Proof. induction 1 as [| x y a b first rest IH]; [easy |]. now destruct rest. Qed.

(* Less envy never makes a move unfair. *)
Lemma next_easier m : forall a b b', easier a b -> next m b = Some b' -> exists a', next m a = Some a' /\ easier a' b'.
Proof.
  induction m as [| change m IH]; intros a b b' [| x y a0 b0 first rest]; cbn;
    try (intros [= <-]; exists []; split; [easy | constructor]).
  apply (advance_easier change) in first. pose proof (last_easier _ _ first).
  destruct (Z.leb_spec (last (advance change y) 0%Z) 0); [| easy].
  destruct (Z.leb_spec (last (advance change x) 0%Z) 0); [| lia].
  destruct (next m b0) eqn:E; [| easy]. intros [= <-]. destruct (IH _ _ _ rest E) as (a' & -> & ?).
  eexists. split; [reflexivity | now constructor].
Qed.

(* Prices on the agents, and one step. They show which steps have the greatest weight, by duality. *)
Record prices := { left_prices : list Z; right_prices : list Z; heaviest : step }.
Definition no_prices := {| left_prices := []; right_prices := []; heaviest := [] |}.

Section States.
  Variables (r : rules) (d : positive).

  Definition record := list (tables * step).
  Definition exact (h : record) : history := map (fun '(t, x) => (over d t, x)) h.
  Definition held (h : record) s i j : list Z :=
    flat_map (fun '(t, x) => map (fun p => entry t s i (partner s p)) (filter (fun p => agent s p =? j) x)) h.
  Definition got (t : tables) (x : step) s i j : Z :=
    total (fun p => if agent s p =? j then entry t s i (partner s p) else 0%Z) x.
  Definition level (h : record) (c : side * (nat * nat)) (k : nat) : Z :=
    let '(s, (i, j)) := c in (least k (held h s i j) - least 0 (held h s i i))%Z.
  Definition state_of (h : record) : state := map (fun c => map (level h c) (seq 0 (S (up_to r)))) (rivals r).
  Definition effect (t : tables) (x : step) : move := map (fun '(s, (i, j)) => (got t x s i j, got t x s i i)) (rivals r).

  Lemma fraction_plus a b : ((a # d) + (b # d) == (a + b) # d)%Q.
  Proof. unfold Qeq. cbn. lia. Qed.

  Lemma fraction_le a b : (a # d <= b # d)%Q <-> (a <= b)%Z.
  Proof. unfold Qle. cbn. nia. Qed.

  Lemma sum_fractions b : (sum (map (fun z => z # d) b) == least 0 b # d)%Q.
  Proof. induction b as [| z b IH]; [easy |]. cbn. now rewrite <- fraction_plus, <- IH. Qed.

  Lemma bundle_exact h s i j : bundle (exact h) s i j = map (fun z => z # d) (held h s i j).
  Proof.
    unfold bundle, held. induction h as [| [t x] h IH]; [easy |]. cbn. rewrite map_app, map_map. now f_equal.
  Qed.

  Lemma least_is_reached b : forall k, exists rest, removing k (map (fun z => z # d) b) rest /\ (sum rest == least k b # d)%Q.
  Proof.
    induction b as [| z b IH]; intro k; [exists []; split; [constructor | easy] |].
    assert (exists rest, removing k (map (fun z => z # d) (z :: b)) rest /\ (sum rest == (z + least k b) # d)%Q) as kept.
    { destruct (IH k) as (rest & ? & E). exists ((z # d) :: rest). split; [now constructor |].
      now rewrite <- fraction_plus, <- E. }
    destruct k as [| k]; [easy |]. cbn [least]. apply Z.min_case; [easy |].
    destruct (IH k) as (rest & ? & ?). exists rest. split; [now constructor | easy].
  Qed.

  Lemma least_is_least b : forall k rest, removing k (map (fun z => z # d) b) rest -> (least k b # d <= sum rest)%Q.
  Proof.
    induction b as [| z b IH]; intros k rest H; inversion H as [| ? ? ? ? Hb | ? ? ? ? Hb]; subst; [easy | |]; apply IH in Hb.
    - apply Qle_trans with ((z + least k b) # d); [apply fraction_le; destruct k; cbn; lia |].
      rewrite <- fraction_plus. cbn [sum fold_right]. fold (sum rest0). lra.
    - eapply Qle_trans; [| exact Hb]. apply fraction_le. cbn. lia.
  Qed.

  Lemma EFk_by_levels h : EFk r (exact h) <-> forall c, In c (rivals r) -> (level h c (up_to r) <= 0)%Z.
  Proof.
    split.
    - intros H (s & i & j) (Hi & Hj & _)%in_rivals. destruct (H s i j Hi Hj) as (rest & removed & fair).
      rewrite bundle_exact in removed, fair. rewrite sum_fractions in fair. apply least_is_least in removed.
      apply Z.le_sub_0, fraction_le. lra.
    - intros H s i j Hi Hj. destruct (Nat.eq_dec i j) as [-> | differ].
      + eexists. split; [apply removing_nothing | lra].
      + destruct (least_is_reached (held h s i j) (up_to r)) as (rest & ? & E). exists rest. rewrite !bundle_exact.
        split; [easy |]. rewrite E, sum_fractions. apply fraction_le, Z.le_sub_0, (H (s, (i, j))). now apply in_rivals.
  Qed.

  Lemma got_filtered t x s i j : got t x s i j = total (fun p => entry t s i (partner s p)) (filter (fun p => agent s p =? j) x).
  Proof.
    unfold got. induction x as [| p x IH]; [easy |]. cbn [filter]. rewrite total_cons, IH. now destruct (_ =? j).
  Qed.

  Lemma least_after t x h s i j k : is_step r x ->
    least k (held ((t, x) :: h) s i j) = least k (got t x s i j :: held h s i j).
  Proof.
    intros once%(step_once r x s). rewrite got_filtered. unfold held at 1. cbn [flat_map]. fold (held h s i j).
    destruct (at_most_one_match s x j once) as [-> | [p ->]]; cbn.
    - destruct k; [easy |]. pose proof (least_falls (held h s i j) k). lia.
    - now rewrite Z.add_0_r.
  Qed.

  Lemma advance_levels t x h s i j n : is_step r x ->
    advance (got t x s i j, got t x s i i) (map (level h (s, (i, j))) (seq 0 (S n)))
    = map (level ((t, x) :: h) (s, (i, j))) (seq 0 (S n)).
  Proof.
    intro Hx. cbn [seq map advance]. f_equal.
    - unfold level. rewrite !least_after by easy. cbn. lia.
    - generalize 0. induction n as [| n IH]; intro k; [easy |]. cbn [seq map deeper]. rewrite IH. f_equal.
      unfold level. rewrite !least_after by easy. cbn. lia.
  Qed.

  (* The heart of every check below. *)
  Lemma next_decides t x h : is_step r x ->
    match next (effect t x) (state_of h) with
    | Some st => st = state_of ((t, x) :: h) /\ EFk r (exact ((t, x) :: h))
    | None => ~ EFk r (exact ((t, x) :: h))
    end.
  Proof.
    intro Hx. pose (h' := (t, x) :: h). pose (fair l := forall c, In c l -> (level h' c (up_to r) <= 0)%Z).
    enough (match next (effect t x) (state_of h) with
            | Some st => st = state_of h' /\ fair (rivals r) | None => ~ fair (rivals r) end).
    { destruct (next _ _); now rewrite EFk_by_levels. }
    unfold effect, state_of. induction (rivals r) as [| (s & i & j) l IH]; [easy |].
    cbn [map next]. rewrite advance_levels by easy. fold h'.
    replace (last _ 0%Z) with (level h' (s, (i, j)) (up_to r)) by (rewrite seq_S, map_app; symmetry; apply last_last).
    destruct (Z.leb_spec (level h' (s, (i, j)) (up_to r)) 0).
    - destruct (next _ _); cbn [option_map].
      + destruct IH as [-> rest]. split; [easy |]. intros c [<- | Hc]; auto.
      + intro all. apply IH. intros c Hc. apply all. now right.
    - intro all. specialize (all _ (or_introl eq_refl)). lia.
  Qed.

  (* A move that is fair from a harder state is fair. *)
  Lemma next_from_above t x h st st' : is_step r x -> easier (state_of h) st -> next (effect t x) st = Some st' ->
    EFk r (exact ((t, x) :: h)) /\ easier (state_of ((t, x) :: h)) st'.
  Proof.
    intros Hx below moved. destruct (next_easier _ _ _ _ below moved) as (a & E & ?).
    pose proof (next_decides t x h Hx) as decided. rewrite E in decided. now destruct decided as [<- ?].
  Qed.

  (* Every step has the same total price. *)
  Definition price (pr : prices) (p : nat * nat) : Z :=
    match mode r with
    | Rounds => (nth (fst p) (left_prices pr) 0 + nth (snd p) (right_prices pr) 0)%Z
    | Time => hd 0%Z (left_prices pr)
    end.

  Lemma same_price pr x y : is_step r x -> is_step r y -> total (price pr) x = total (price pr) y.
  Proof.
    unfold is_step, price. destruct (mode r).
    - intros Hx Hy. rewrite !total_plus.
      assert (forall s l, total (fun p => nth (agent s p) l 0%Z) x = total (fun p => nth (agent s p) l 0%Z) y) as H.
      { intros s l. rewrite <- !(total_map (fun i => nth i l 0%Z) (agent s)). apply total_reordered. now rewrite Hx, Hy. }
      f_equal; [apply (H Left) | apply (H Right)].
    - now intros (? & ? & _ & _ & ->) (? & ? & _ & _ & ->).
  Qed.

  Definition pairs := list_prod (seq 0 (lefts r)) (seq 0 (rights r)).

  Lemma in_pairs x p : is_step r x -> In p x -> In p pairs.
  Proof.
    intros Hx Hp. destruct p. apply in_prod; apply in_agents;
      [apply (step_inside r x Left _ Hx Hp) | apply (step_inside r x Right _ Hx Hp)].
  Qed.

  Definition worth (t : tables) (p : nat * nat) : Z := (entry t Left (fst p) (snd p) + entry t Right (snd p) (fst p))%Z.
  Definition usable (t : tables) (pr : prices) (p : nat * nat) : bool :=
    if max_weight r then (worth t p =? price pr p)%Z else true.
  Definition allowedb (t : tables) (pr : prices) (x : step) : bool := is_stepb r x && forallb (usable t pr) x.
  Definition priced (t : tables) (pr : prices) : bool :=
    if max_weight r then forallb (fun p => worth t p <=? price pr p)%Z pairs && allowedb t pr (heaviest pr) else true.

  Lemma weight_le t x y : (weight (over d t) y <= weight (over d t) x)%Q <-> (total (worth t) y <= total (worth t) x)%Z.
  Proof.
    assert (forall z, weight (over d t) z == (1 # 2) * (total (worth t) z # d))%Q as E.
    { intro z. apply Qmult_comp; [easy |]. induction z as [| p z IH]; [easy |].
      rewrite total_cons, <- fraction_plus, <- IH. unfold worth. now rewrite <- fraction_plus. }
    rewrite !E, <- fraction_le. lra.
  Qed.

  Lemma allowedb_sound t pr x : priced t pr = true -> allowedb t pr x = true -> allowed r (over d t) x.
  Proof.
    unfold priced, allowed. intros fit [Hx%is_stepb_sound tight]%andb_true_iff. split; [easy |]. intros weighed y Hy.
    unfold usable in tight. rewrite weighed in *. apply andb_true_iff in fit as [fit _]. rewrite forallb_forall in *.
    apply weight_le. rewrite (total_eq (worth t) (price pr) x), (same_price pr x y); [| easy | easy |].
    - apply total_le. intros p Hp. now apply Z.leb_le, fit, (in_pairs y).
    - intros p Hp. now apply Z.eqb_eq, tight.
  Qed.

  Lemma allowed_is_usable t pr x p : priced t pr = true -> allowed r (over d t) x -> In p x -> usable t pr p = true.
  Proof.
    unfold priced, allowedb, usable. intros fit [Hx best] Hp. destruct (max_weight r); [| easy].
    rewrite !andb_true_iff, !forallb_forall in fit. destruct fit as (fit & Hy%is_stepb_sound & tight).
    pose proof (best eq_refl _ Hy) as heavier%weight_le.
    rewrite (total_eq _ (price pr) (heaviest pr)), (same_price pr _ x Hy Hx) in heavier by (intros q Hq; now apply Z.eqb_eq, tight).
    assert (forall q, In q x -> worth t q <= price pr q)%Z as below by (intros q Hq; now apply Z.leb_le, fit, (in_pairs x)).
    apply Z.eqb_eq. destruct (in_split _ _ Hp) as (x1 & x2 & ->).
    rewrite <- !(total_reordered _ _ _ (Permutation_middle x1 x2 p)), !total_cons in heavier.
    enough (total (worth t) (x1 ++ x2) <= total (price pr) (x1 ++ x2))%Z by (specialize (below p Hp); lia).
    apply total_le. intros q Hq. apply below. rewrite in_app_iff in *. cbn. tauto.
  Qed.

  Fixpoint recorded (W : nat -> tables) (X : nat -> step) (T : nat) : record :=
    match T with 0 => [] | S t => (W t, X t) :: recorded W X t end.

  Lemma until_recorded W X T : until (fun t => over d (W t)) X T = exact (recorded W X T).
  Proof. induction T as [| t IH]; cbn; [| rewrite IH]; easy. Qed.
End States.
