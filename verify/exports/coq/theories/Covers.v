(* PROOF. Every market has a fair loop, if for every way in which the agents can rank their partners one of some loops
   is fair by the rankings alone. *)

(* Each item, with the others. *)
Fixpoint picks (l : list nat) : list (nat * list nat) :=
  match l with [] => [] | a :: rest => (a, rest) :: map (fun '(b, others) => (b, a :: others)) (picks rest) end.

Lemma picks_keep l : forall b others, In (b, others) (picks l) -> Permutation l (b :: others).
Proof.
  induction l as [| a l IH]; [easy |]. intros b others [[= <- <-] | ([c rest] & [= <- <-] & ->%IH)%in_map_iff]; [easy | constructor].
Qed.

Lemma pick_the_best (f : nat -> Q) l : l <> [] -> exists b others, In (b, others) (picks l) /\ forall a, In a l -> (f a <= f b)%Q.
Proof.
  induction l as [| a [| c l] IH]; [easy | |]; intros _; [exists a, []; split; [now left | intros ? [<- | []]; lra] |].
  destruct IH as (b & others & picked & best); [easy |]. destruct (Qlt_le_dec (f b) (f a)).
  - exists a, (c :: l). split; [now left |]. intros u [<- | ?%best]; lra.
  - exists b, (a :: others). split; [right; exact (in_map (fun '(b, others) => (b, a :: others)) _ _ picked) |]. intros u [<- | ?]; auto.
Qed.

Fixpoint rankings (n : nat) (l : list nat) : list (list nat) :=
  match n with 0 => [[]] | S n' => flat_map (fun '(b, others) => map (cons b) (rankings n' others)) (picks l) end.

Fixpoint no_worse (ranking : list nat) (b a : nat) : bool :=
  match ranking with [] => false | c :: rest => if c =? b then existsb (Nat.eqb a) ranking else no_worse rest b a end.

Definition agrees (f : nat -> Q) (ranking : list nat) := forall b a, no_worse ranking b a = true -> (f a <= f b)%Q.

Lemma some_ranking_agrees f : forall n l, length l = n -> exists ranking, In ranking (rankings n l) /\ incl ranking l /\ agrees f ranking.
Proof.
  induction n as [| n IH]; intros l size; [exists []; now repeat split; [left | |] |].
  destruct (pick_the_best f l) as (b & others & picked & best); [now destruct l |]. pose proof (picks_keep _ _ _ picked) as same.
  destruct (IH others) as (rest & listed & within & sorted); [rewrite same in size; now injection size |].
  assert (incl (b :: rest) l) as inside by (intros u Hu; rewrite same; destruct Hu; [left | right]; auto).
  exists (b :: rest). repeat split; [apply in_flat_map; exists (b, others); now split; [| apply in_map] | easy |].
  intros c a. cbn [no_worse]. destruct (Nat.eqb_spec b c) as [<- |]; [| apply sorted].
  intros (u & Hu & ->%Nat.eqb_eq)%existsb_exists. auto.
Qed.

(* Each of their matches is removed, or set against one of mine that is no worse. *)
Fixpoint offset (ranking : list nat) (k : nat) (theirs mine : list nat) : bool :=
  match theirs with
  | [] => true
  | a :: rest =>
    if existsb (fun '(b, others) => if no_worse ranking b a then offset ranking k rest others else false) (picks mine) then true
    else match k with 0 => false | S k' => offset ranking k' rest mine end
  end.

Lemma offset_sound f ranking theirs : (forall a, 0 <= f a)%Q -> agrees f ranking -> forall k mine,
  offset ranking k theirs mine = true -> exists rest, removing k (map f theirs) rest /\ (sum rest <= Sum f mine)%Q.
Proof.
  intros low sorted. induction theirs as [| a theirs IH]; cbn [offset map]; intros k mine.
  - exists []. split; [constructor | now apply Sum_nonnegative].
  - destruct (existsb _ _) eqn:E.
    + intros _. apply existsb_exists in E as ([b others] & same%picks_keep & E). destruct (no_worse _ _ _) eqn:better; [| easy].
      destruct (IH _ _ E) as (rest & ? & ?). exists (f a :: rest). split; [now constructor |].
      rewrite (Sum_reordered _ _ _ same), Sum_cons. apply Qplus_le_compat; auto.
    + destruct k; [easy |]. intros (rest & ? & ?)%IH. exists rest. split; [now constructor | easy].
Qed.

Lemma removing_none b : forall rest, removing 0 b rest -> rest = b.
Proof. induction b; inversion 1; f_equal; auto. Qed.

Lemma removing_before k b rest more : removing k b rest -> removing k (b ++ more) (rest ++ more).
Proof. induction 1; [apply removing_nothing | now constructor | now constructor]. Qed.

Definition meet (a b : list bool) := map (fun '(x, y) => x && y) (combine a b).

(* For each agent, which loops suit each of its rankings. Some loop must be left, whatever they choose. *)
Fixpoint one_is_left (choices : list (list (list bool))) (left : list bool) : bool :=
  match choices with [] => existsb (fun b => b) left | options :: others => forallb (fun suited => one_is_left others (meet suited left)) options end.

Section Covers.
  Variables (r : rules) (loops : list (list step)).

  Definition repeated (loop : list step) (t : nat) : step := nth (t mod length loop) loop [].
  Fixpoint partners (X : nat -> step) (T : nat) s j : list nat :=
    match T with 0 => [] | S t => map (partner s) (filter (fun p => agent s p =? j) (X t)) ++ partners X t s j end.

  Lemma bundle_of_partners v X T s i j : bundle (until (fun _ => v) X T) s i j = map (v s i) (partners X T s j).
  Proof. induction T as [| t IH]; [easy |]. cbn [partners]. now rewrite map_app, map_map, <- IH. Qed.

  Lemma partners_repeat loop T s j : length loop <> 0 ->
    partners (repeated loop) (T + length loop) s j = partners (repeated loop) T s j ++ partners (repeated loop) (length loop) s j.
  Proof.
    intro. induction T as [| t IH]; [easy |]. cbn [plus partners]. rewrite IH, app_assoc. unfold repeated at 1.
    replace (t + length loop) with (t + 1 * length loop) by lia. now rewrite Nat.mod_add.
  Qed.

  Definition suits '((s, i) : side * nat) (ranking : list nat) (loop : list step) : bool :=
    let within k t j := offset ranking k (partners (repeated loop) t s j) (partners (repeated loop) t s i) in
    forallb (fun j => within 0 (length loop) j && forallb (fun t => within (up_to r) t j) (seq 0 (length loop))) (seq 0 (size r s)).

  Definition everyone := flat_map (fun s => map (pair s) (seq 0 (size r s))) [Left; Right].
  Definition rankings_of '((s, _) : side * nat) := let n := if s then rights r else lefts r in rankings n (seq 0 n).
  Definition is_loop (loop : list step) := negb (length loop =? 0) && forallb (is_stepb r) loop.

  Definition check_cover : bool :=
    negb (max_weight r) &&
    one_is_left (map (fun who => map (fun ranking => map (suits who ranking) loops) (rankings_of who)) everyone) (map is_loop loops).

  Lemma some_loop_suits (v : profile) agents : forall left,
    one_is_left (map (fun who => map (fun ranking => map (suits who ranking) loops) (rankings_of who)) agents) (map left loops) = true ->
    exists loop, left loop = true /\ forall s i, In (s, i) agents -> exists ranking, agrees (v s i) ranking /\ suits (s, i) ranking loop = true.
  Proof.
    induction agents as [| [s i] agents IH]; cbn [map one_is_left]; intro left.
    - intros (? & (loop & <- & _)%in_map_iff & ?)%existsb_exists. now exists loop.
    - rewrite forallb_forall. intro all. pose (n := if s then rights r else lefts r).
      destruct (some_ranking_agrees (v s i) n (seq 0 n) (seq_length _ _)) as (ranking & listed & _ & sorted).
      specialize (all _ (in_map _ _ _ listed)). cbn beta in all.
      replace (meet _ _) with (map (fun loop => suits (s, i) ranking loop && left loop) loops) in all
        by (clear; unfold meet; induction loops; cbn [map combine]; congruence).
      apply IH in all as (loop & []%andb_true_iff & others). exists loop. split; [easy |]. intros s' i' [[= <- <-] | ?]; eauto.
  Qed.

  Lemma cover_sound : check_cover = true ->
    forall v : profile, (forall s i k, 0 <= v s i k)%Q -> exists X, forall T, fair_for r (fun _ => v) X T.
  Proof.
    intros [free%negb_true_iff covered]%andb_true_iff v low. destruct (some_loop_suits v _ _ covered) as (loop & legal & suited).
    apply andb_true_iff in legal as [filled%negb_true_iff%Nat.eqb_neq legal]. rewrite forallb_forall in legal.
    exists (repeated loop). intros T t _. split.
    { split; [apply is_stepb_sound, legal, nth_In; now apply Nat.mod_upper_bound | congruence]. }
    generalize (S t). clear T t. intros T s i j Hi Hj. rewrite !bundle_of_partners.
    destruct (suited s i) as (ranking & sorted & fair).
    { apply in_flat_map. exists s. split; [destruct s; cbn; auto | now apply in_map, in_agents]. }
    unfold suits in fair. rewrite forallb_forall in fair. specialize (fair j (proj2 (in_agents _ _) Hj)).
    apply andb_true_iff in fair as [whole early].
    rewrite forallb_forall in early. apply (offset_sound _ _ _ (low s i) sorted) in whole as (? & ->%removing_none & no_envy).
    induction T as [T IH] using lt_wf_ind. destruct (Nat.lt_ge_cases T (length loop)) as [?%in_agents | late].
    - now apply (offset_sound _ _ _ (low s i) sorted), early.
    - destruct (IH (T - length loop)) as (rest & removed & ?); [lia |]. replace T with (T - length loop + length loop) by lia.
      rewrite !partners_repeat, !map_app by easy. eexists. split; [apply removing_before, removed |]. rewrite !sum_app. unfold Sum in no_envy. lra.
  Qed.
End Covers.
