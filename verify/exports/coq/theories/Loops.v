(* PROOF. A finite graph has a ranking or a cycle; and a loop that lowers a measure ends. *)

Notation iter := Nat.iter.

Lemma iter_plus {A} (f : A -> A) a b z : iter (a + b) f z = iter a f (iter b f z).
Proof. induction a; cbn; [| f_equal]; easy. Qed.

Lemma pigeonhole (g : nat -> nat) (l : list nat) : (forall a, In (g a) l) -> exists a p, g (S p + a) = g a.
Proof.
  intro inside. assert (forall n, NoDup (map g (seq 0 n)) \/ exists a p, g (S p + a) = g a) as H.
  { induction n as [| n [once | repeat]]; [left; constructor | | auto].
    destruct (in_dec Nat.eq_dec (g n) (map g (seq 0 n))) as [(a & E & ?%in_agents)%in_map_iff | fresh].
    - right. exists a, (n - a - 1). rewrite E. f_equal. lia.
    - left. rewrite seq_S, map_app. cbn [map]. rewrite <- Permutation_cons_append. now constructor. }
  destruct (H (S (length l))) as [once | ?]; [| easy].
  apply NoDup_incl_length with (l' := l) in once; [rewrite map_length, seq_length in once; lia |].
  now intros ? (a & <- & _)%in_map_iff.
Qed.

Lemma ranking_or_closed_set (edge : nat -> nat -> bool) : forall n vertices, length vertices <= n ->
  (exists rank : nat -> Q, (forall u, 0 <= rank u)%Q /\
     forall u w, In u vertices -> In w vertices -> edge u w = true -> (rank w + 1 <= rank u)%Q) \/
  (exists part z, incl part vertices /\ In z part /\ forall u, In u part -> existsb (edge u) part = true).
Proof.
  induction n as [| n IH]; intros [| z rest] short; try (cbn in short; lia); try (left; now exists (fun _ => 0%Q)).
  destruct (find (fun u => negb (existsb (edge u) (z :: rest))) (z :: rest)) as [sink |] eqn:E.
  - apply find_some in E as [inside stuck%negb_true_iff].
    destruct (IH (remove Nat.eq_dec sink (z :: rest))) as [(rank & low & falls) | (part & z' & within & ?)].
    + pose proof (remove_length_lt Nat.eq_dec _ _ inside). lia.
    + left. exists (fun u => if u =? sink then 0 else rank u + 1)%Q. split.
      { intro u. specialize (low u). destruct (u =? sink); lra. }
      intros u w Hu Hw joined. destruct (Nat.eqb_spec u sink) as [-> |].
      { rewrite (proj2 (existsb_exists _ _)) in stuck; [easy | eauto]. }
      destruct (Nat.eqb_spec w sink); [specialize (low u); lra |].
      apply Qplus_le_l, falls; auto using in_in_remove.
    + right. exists part, z'. split; [| easy]. now intros u [? _]%within%in_remove.
  - right. exists (z :: rest), z. split; [easy |]. split; [now left |].
    intros u Hu. now apply negb_false_iff, (find_none _ _ E).
Qed.

(* The cycle is z, f z, f (f z) and so on, back to z after p + 1 edges. *)
Definition has_cycle (n : nat) (edge : nat -> nat -> Prop) : Prop :=
  exists f z p, iter (S p) f z = z /\ forall q, iter q f z < n /\ edge (iter q f z) (f (iter q f z)).

Lemma ranking_unless_cycle n (amount : nat -> nat -> Q) : ~ has_cycle n (fun u w => 0 < amount u w)%Q ->
  exists rank : nat -> Q, (forall u, 0 <= rank u)%Q /\ forall u w, u < n -> w < n -> (0 < amount u w -> rank w + 1 <= rank u)%Q.
Proof.
  intro acyclic. pose (edge u w := if Qlt_le_dec 0 (amount u w) then true else false).
  assert (forall u w, edge u w = true <-> 0 < amount u w)%Q as edges.
  { intros u w. unfold edge. destruct (Qlt_le_dec _ _); split; try easy. lra. }
  destruct (ranking_or_closed_set edge _ (seq 0 n) (le_n _)) as [(rank & low & falls) | (part & z & within & start & closed)].
  - exists rank. split; [easy |]. intros u w Hu%in_agents Hw%in_agents joined%edges. auto.
  - destruct acyclic. pose (f u := match find (edge u) part with Some w => w | None => u end).
    assert (forall u, In u part -> In (f u) part /\ edge u (f u) = true) as onward.
    { intros u (w & Hw & joined)%closed%existsb_exists. unfold f. destruct (find _ _) eqn:E; [now apply find_some |].
      now rewrite (find_none _ _ E w Hw) in joined. }
    assert (forall q, In (iter q f z) part) as stays by (induction q; [| apply onward]; easy).
    destruct (pigeonhole (fun q => iter q f z) part stays) as (a & p & back).
    exists f, (iter a f z), p. split; [now rewrite <- iter_plus |]. intro q. rewrite <- iter_plus.
    split; [apply in_agents, within, stays | apply edges, onward, stays].
Qed.

Lemma round_the_cycle {A} (f : A -> A) z p q : iter (S p) f z = z -> iter p f (f (iter q f z)) = iter q f z.
Proof.
  intro back. change (f (iter q f z)) with (iter (S q) f z). rewrite <- iter_plus.
  replace (p + S q) with (q + S p) by lia. now rewrite iter_plus, back.
Qed.

Section Loops.
  Variables (loop : step -> step -> Prop) (good : step -> Prop).

  Lemma terminates_by_measure (measure : step -> Q) (fall : Q) : (0 < fall)%Q ->
    (forall x, good x -> 0 <= measure x)%Q -> (forall x y, good x -> loop x y -> good y /\ (measure y + fall <= measure x)%Q) ->
    forall x, good x -> terminates loop x.
  Proof.
    intros positive low falls.
    assert (forall n x, good x -> (measure x < inject_Z (Z.of_nat n) * fall)%Q -> terminates loop x) as H.
    { induction n as [| n IH]; intros x Hx small; [specialize (low x Hx); change (inject_Z _) with 0%Q in small; lra |].
      constructor. intros y [Hy lower]%(falls x y Hx). apply IH; [easy |].
      rewrite Nat2Z.inj_succ, <- Z.add_1_r, inject_Z_plus in small. change (inject_Z 1) with 1%Q in small. lra. }
    intros x Hx. destruct (Qarchimedean (measure x / fall)) as [p large]. apply (H (Pos.to_nat p) x Hx).
    rewrite positive_nat_Z. apply (Qmult_lt_r _ _ fall positive) in large.
    rewrite Qmult_comm, Qmult_div_r in large by lra. exact large.
  Qed.

  Lemma good_at_the_end start x : (forall x y, good x -> loop x y -> good y) -> good start -> ends_in loop start x -> good x.
  Proof. intros keeps H [path _]. induction path; eauto. Qed.
End Loops.

Definition bounded (r : rules) (bound : Q) (h : history) : Prop :=
  forall s i j, i < size r s -> j < size r s -> (envy h s i j <= bound)%Q.

Lemma bounded_at_the_end r bound v h start x : ends_in (iteration r bound v h) start x -> bounded r bound ((v, x) :: h).
Proof.
  intros [_ stopped] s i j Hi Hj. apply Qnot_lt_le. intro above. apply (stopped (swap s i j x)). now exists s, i, j.
Qed.

Lemma the_loop_ends r bound v h start : (0 <= bound)%Q ->
  terminates (iteration r bound v h) start -> exists x, ends_in (iteration r bound v h) start x.
Proof.
  intro low. induction 1 as [x _ IH].
  pose (above := fun '(s, (i, j)) => if Qlt_le_dec bound (envy ((v, x) :: h) s i j) then true else false).
  destruct (find above (rivals r)) as [(s & i & j) |] eqn:E.
  - apply find_some in E as [(Hi & Hj & _)%in_rivals E]. unfold above in E. destruct (Qlt_le_dec _ _); [| easy].
    assert (iteration r bound v h x (swap s i j x)) as first by now exists s, i, j.
    destruct (IH _ first) as (last & path & stopped). exists last. split; [econstructor; eassumption | easy].
  - exists x. split; [constructor |]. intros y (s & i & j & Hi & Hj & envious & _).
    assert (i <> j) by (intros ->; rewrite envy_of_oneself in envious; lra).
    apply find_none with (x := (s, (i, j))) in E; [| now apply in_rivals]. unfold above in E. destruct (Qlt_le_dec _ _); [easy | lra].
Qed.
