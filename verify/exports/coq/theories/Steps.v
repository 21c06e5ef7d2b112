(* PROOF. Steps: telling one by computation, and listing them all. *)

From Coq Require Import Arith Bool Lia Lqa.

Lemma in_agents n i : In i (seq 0 n) <-> i < n.
Proof. rewrite in_seq. lia. Qed.

Lemma onto_is_permutation l n : length l <= n -> (forall i, i < n -> In i l) -> Permutation l (seq 0 n).
Proof.
  intros short onto. symmetry. apply NoDup_Permutation_bis.
  - apply seq_NoDup.
  - now rewrite seq_length.
  - intros i Hi. now apply onto, in_agents.
Qed.

Lemma step_once r x s : is_step r x -> NoDup (map (agent s) x).
Proof.
  unfold is_step. destruct (mode r).
  - intro H. rewrite (H s). apply seq_NoDup.
  - intros (i & k & _ & _ & ->). repeat constructor. easy.
Qed.

Lemma step_inside r x s p : is_step r x -> In p x -> agent s p < size r s.
Proof.
  unfold is_step. destruct (mode r).
  - intros H Hp. apply in_agents. rewrite <- (H s). now apply in_map.
  - intros (i & k & Hi & Hk & ->) [<- | []]. now destruct s.
Qed.

Definition is_stepb (r : rules) (x : step) : bool :=
  let all_of s := (length x <=? size r s) && forallb (fun i => existsb (fun p => agent s p =? i) x) (seq 0 (size r s)) in
  match mode r, x with
  | Rounds, _ => all_of Left && all_of Right
  | Time, [(i, k)] => (i <? lefts r) && (k <? rights r)
  | Time, _ => false
  end.

Lemma is_stepb_sound r x : is_stepb r x = true -> is_step r x.
Proof.
  unfold is_stepb, is_step. destruct (mode r).
  - rewrite !andb_true_iff, !Nat.leb_le, !forallb_forall. intros [left right] s.
    apply onto_is_permutation; [rewrite map_length; now destruct s |]. intros i Hi%in_agents.
    assert (existsb (fun p => agent s p =? i) x = true) as (p & Hp & <-%Nat.eqb_eq)%existsb_exists.
    { destruct s; [apply left | apply right]; exact Hi. }
    now apply in_map.
  - destruct x as [| [i k] []]; try discriminate. rewrite andb_true_iff, !Nat.ltb_lt. intros []. eauto.
Qed.

(* The ways to give each of some left agents its own partner among the free ones, by usable pairs. *)
Fixpoint matchings (usable : nat * nat -> bool) (agents free : list nat) : list step :=
  match agents with
  | [] => [[]]
  | i :: others =>
    flat_map (fun k => if usable (i, k) then map (cons (i, k)) (matchings usable others (remove Nat.eq_dec k free))
                       else []) free
  end.

Lemma matchings_complete usable x : forall free,
  NoDup (map snd x) -> (forall p, In p x -> In (snd p) free /\ usable p = true) ->
  In x (matchings usable (map fst x) free).
Proof.
  induction x as [| [i k] x IH]; cbn; [auto |]. intros free [fresh once]%NoDup_cons_iff fits.
  destruct (fits (i, k)) as [is_free is_usable]; [auto |].
  apply in_flat_map. exists k. split; [easy |]. rewrite is_usable. apply in_map, IH; [easy |].
  intros p Hp. destruct (fits p); [auto |]. split; [| easy]. apply in_in_remove; [| easy].
  intros <-. now apply fresh, in_map.
Qed.

Definition steps (r : rules) (usable : nat * nat -> bool) : list step :=
  match mode r with
  | Rounds => matchings usable (seq 0 (lefts r)) (seq 0 (rights r))
  | Time => map (fun p => [p]) (filter usable (list_prod (seq 0 (lefts r)) (seq 0 (rights r))))
  end.

Lemma steps_complete r usable x :
  is_step r x -> (forall p, In p x -> usable p = true) -> exists y, Permutation x y /\ In y (steps r usable).
Proof.
  intros Hx fits. pose proof (step_once r x Right Hx) as once. pose proof (step_inside r x Right) as inside.
  generalize Hx. unfold is_step, steps. destruct (mode r).
  - intro H. destruct (Permutation_map_inv _ _ (Permutation_sym (H Left))) as (y & sorted & same).
    exists y. split; [easy |]. cbn in sorted. rewrite sorted. apply matchings_complete.
    + now rewrite <- same.
    + intros p Hp. rewrite <- same in Hp. split; [apply in_agents, inside |]; auto.
  - intros (i & k & Hi & Hk & ->). exists [(i, k)]. split; [easy |].
    apply (in_map (fun p => [p])), filter_In. split; [apply in_prod; now apply in_agents | apply fits; now left].
Qed.

Lemma step_reordered r x y : Permutation x y -> is_step r x -> is_step r y.
Proof.
  intro same. unfold is_step. destruct (mode r).
  - intros H s. now rewrite <- same.
  - intros (i & k & Hi & Hk & ->). apply Permutation_length_1_inv in same. eauto.
Qed.

(* Every (side, envier, envied). *)
Definition rivals (r : rules) : list (side * (nat * nat)) :=
  flat_map (fun s => map (pair s) (filter (fun '(i, j) => negb (i =? j)) (list_prod (seq 0 (size r s)) (seq 0 (size r s)))))
           [Left; Right].

Lemma in_rivals r s i j : In (s, (i, j)) (rivals r) <-> i < size r s /\ j < size r s /\ i <> j.
Proof.
  unfold rivals. rewrite in_flat_map, <- Nat.eqb_neq, <- negb_true_iff, <- !in_agents. split.
  - intros (s' & _ & (p & [= -> ->] & [[]%in_prod_iff ?]%filter_In)%in_map_iff). auto.
  - intros (Hi & Hj & differ). exists s. split; [destruct s; cbn; auto |]. now apply in_map, filter_In; split; [apply in_prod |].
Qed.

Lemma removing_nothing k b : removing k b b.
Proof. induction b; now constructor. Qed.

Lemma at_most_one_match s x j : NoDup (map (agent s) x) ->
  filter (fun p => agent s p =? j) x = [] \/ exists p, filter (fun p => agent s p =? j) x = [p].
Proof.
  induction x as [| p x IH]; cbn; [auto |]. intros [fresh once]%NoDup_cons_iff.
  destruct (Nat.eqb_spec (agent s p) j) as [<- |]; [| auto]. right. exists p. f_equal.
  destruct (filter _ x) as [| q rest] eqn:E; [easy |].
  assert (In q (q :: rest)) as H by now left. rewrite <- E in H. apply filter_In in H as [Hq same%Nat.eqb_eq].
  destruct fresh. rewrite <- same. now apply in_map.
Qed.
