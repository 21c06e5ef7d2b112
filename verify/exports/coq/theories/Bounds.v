(* PROOF. No fair schedule has T steps, by cases on how often some pairs are made. In each case a weighted sum, which
   is linear in the steps, is both limited by fairness and forced above that limit. *)

(* Over the first `before` steps, the amounts of the matches add up to at most `cap`. *)
Record limit := { before : nat; amount : nat * nat -> Z; cap : Z }.

(* The numbers here are binary, which keeps large files quick to read. *)
Inductive reason :=
| Envy (s : side) (time i j threshold weight : Z) (* no removal is worth more than the threshold and its excess *)
| Count (number time weight : Z). (* a condition of the case, by its number *)
Inductive stretch := Upto (time : Z) (floors : prices). (* each usable pair adds at least its price by these *)
Inductive cases := Split (time i k most : Z) (at_most more : cases) | Leaf (reasons : list reason) (stretches : list stretch).

(* sign times the count of the pair after `time` steps is at most `most`. *)
Record condition := { time : nat; counted : nat * nat; sign : bool; most : Z }.

Lemma total_app {A} (f : A -> Z) a b : total f (a ++ b) = (total f a + total f b)%Z.
Proof. induction a; cbn [app]; rewrite ?total_cons; [easy | lia]. Qed.

Lemma total_times {A} c (f : A -> Z) l : total (fun a => c * f a)%Z l = (c * total f l)%Z.
Proof. induction l; rewrite ?total_cons; cbn [total fold_right]; lia. Qed.

Lemma total_zero {A} (l : list A) : total (fun _ => 0%Z) l = 0%Z.
Proof. now induction l. Qed.

Lemma total_swap {A B} (f : A -> B -> Z) l l' : total (fun a => total (f a) l') l = total (fun b => total (fun a => f a b) l) l'.
Proof. induction l; [symmetry; apply total_zero |]. now rewrite total_cons, IHl, <- total_plus. Qed.

Lemma removals_above threshold b : (0 <= threshold)%Z ->
  forall k, (total (Z.min threshold) b <= least k b + Z.of_nat k * threshold)%Z.
Proof.
  intro. induction b as [| z b IH]; intro k; [cbn; nia |]. rewrite total_cons.
  pose proof (IH k) as kept. pose proof (IH (pred k)) as removed. clear IH. revert kept removed. generalize (total (Z.min threshold) b).
  destruct k; cbn [least pred]; nia.
Qed.

Section Bounds.
  Variables (r : rules) (d : positive) (w : tables) (pr : prices) (T : nat).

  Definition once (q p : nat * nat) : Z := if (fst p =? fst q) && (snd p =? snd q) then 1 else 0.
  Definition signed (c : condition) (p : nat * nat) : Z := ((if sign c then 1 else -1) * once (counted c) p)%Z.
  Definition capped s i j threshold (p : nat * nat) : Z :=
    ((if Nat.eqb (agent s p) j then Z.min threshold (entry w s i (partner s p)) else 0)
     + -1 * (if Nat.eqb (agent s p) i then entry w s i (partner s p) else 0))%Z.
  Definition no_limit := {| before := 0; amount _ := 0%Z; cap := 0 |}.

  (* A reason that is not sound gives no limit. *)
  Definition limit_by (case : list condition) (why : reason) : limit :=
    match why with
    | Envy s t i j threshold weight =>
      let (i, j) := (Z.to_nat i, Z.to_nat j) in
      if (i <? size r s) && (j <? size r s) && negb (i =? j) && (Z.to_nat t <=? T) && (0 <=? threshold)%Z && (0 <=? weight)%Z
      then {| before := Z.to_nat t; amount p := weight * capped s i j threshold p; cap := weight * (Z.of_nat (up_to r) * threshold) |}%Z
      else no_limit
    | Count number t weight =>
      match nth_error case (Z.to_nat number) with
      | Some c => if (if sign c then Z.to_nat t <=? time c else Z.to_nat t =? time c) && (Z.to_nat t <=? T) && (0 <=? weight)%Z
                  then {| before := Z.to_nat t; amount p := weight * signed c p; cap := weight * most c |}%Z
                  else no_limit
      | None => no_limit
      end
    end.

  (* What a match adds to the sum of all limits, at time u. *)
  Definition adds (limits : list limit) (u : nat) (p : nat * nat) : Z :=
    total (fun l => if u <? before l then amount l p else 0%Z) limits.

  (* Whether the steps from `from` on must add more than `room`. *)
  Fixpoint forced (limits : list limit) (from : nat) (stretches : list stretch) (room : Z) : bool :=
    match stretches with
    | [] => (from =? T) && (room <? 0)%Z
    | Upto t floors :: later =>
      let upto := Z.to_nat t in
      (from <=? upto) && (upto <=? T) && forallb (fun l => (before l <=? from) || (upto <=? before l)) limits &&
      is_stepb r (heaviest floors) &&
      forallb (fun p => if usable r w pr p then (price r floors p <=? adds limits from p)%Z else true) (pairs r) &&
      forced limits upto later (room - Z.of_nat (upto - from) * total (price r floors) (heaviest floors))
    end.

  Fixpoint refuted (case : list condition) (tree : cases) : bool :=
    match tree with
    | Split t i k most at_most more =>
      let half sign most := case ++ [{| time := Z.to_nat t; counted := (Z.to_nat i, Z.to_nat k); sign := sign; most := most |}] in
      refuted (half true most) at_most && refuted (half false (- most - 1)%Z) more
    | Leaf reasons stretches => let limits := map (limit_by case) reasons in forced limits 0 stretches (total cap limits)
    end.

  Definition check_bound (tree : cases) : bool := priced r w pr && refuted [] tree.

  Section OneSchedule.
    Variable X : nat -> step.
    Hypotheses (fit : priced r w pr = true) (fair : fair_for r (fun _ => over d w) X T).

    Definition made (f : nat * nat -> Z) (t : nat) : Z := total (fun u => total f (X u)) (seq 0 t).
    Definition holds (c : condition) := (made (signed c) (time c) <= most c)%Z.
    Definition kept (l : limit) := before l <= T /\ (made (amount l) (before l) <= cap l)%Z.

    Lemma made_one_more f t : made f (S t) = (made f t + total f (X t))%Z.
    Proof. unfold made. rewrite seq_S, total_app. cbn [plus]. rewrite total_cons. cbn [total fold_right]. lia. Qed.

    Lemma made_times c f t : made (fun p => c * f p)%Z t = (c * made f t)%Z.
    Proof. unfold made. rewrite <- total_times. apply total_eq. intros. apply total_times. Qed.

    Lemma made_in_bundle (g : Z -> Z) s i j t :
      made (fun p => if agent s p =? j then g (entry w s i (partner s p)) else 0%Z) t = total g (held (recorded (fun _ => w) X t) s i j).
    Proof.
      induction t as [| t IH]; [easy |]. rewrite made_one_more, IH, Z.add_comm. unfold held. cbn [recorded flat_map]. rewrite total_app. f_equal.
      induction (X t) as [| p x IHx]; [easy |]. cbn [filter]. rewrite total_cons, IHx. now destruct (_ =? j).
    Qed.

    Lemma envy_is_limited s i j threshold t : In (s, (i, j)) (rivals r) -> t <= T -> (0 <= threshold)%Z ->
      (made (capped s i j threshold) t <= Z.of_nat (up_to r) * threshold)%Z.
    Proof.
      intros compared early low. destruct t as [| t]; [cbn; nia |]. destruct (fair t early) as [_ envy].
      rewrite (until_recorded d (fun _ => w)), EFk_by_levels in envy. specialize (envy _ compared). unfold level in envy.
      unfold made, capped. erewrite total_eq by (intros; rewrite total_plus, total_times; reflexivity). rewrite total_plus, total_times.
      pose proof (made_in_bundle (Z.min threshold) s i j (S t)) as theirs. pose proof (made_in_bundle (fun z => z) s i i (S t)) as mine.
      unfold made in theirs, mine. rewrite theirs, mine.
      pose proof (removals_above threshold (held (recorded (fun _ => w) X (S t)) s i j) low (up_to r)).
      enough (forall b, total (fun z => z) b = least 0 b) as -> by lia. induction b as [| z b IH]; [easy |]. now rewrite total_cons, IH.
    Qed.

    Lemma counts_grow c t t' : sign c = true -> t <= t' -> (made (signed c) t <= made (signed c) t')%Z.
    Proof.
      intro upper. induction 1 as [| t' _ IH]; [easy |]. rewrite made_one_more.
      enough (total (fun _ => 0) (X t') <= total (signed c) (X t'))%Z by (rewrite total_zero in *; lia).
      apply total_le. intros p _. unfold signed, once. rewrite upper. now destruct (_ && _).
    Qed.

    Lemma limits_are_kept case why : Forall holds case -> kept (limit_by case why).
    Proof.
      intro all. assert (kept no_limit) by (split; [apply Nat.le_0_l | easy]).
      destruct why as [s t i j threshold weight | number t weight]; cbn [limit_by].
      - destruct (_ && _) eqn:E; [| easy]. rewrite !andb_true_iff, !Nat.ltb_lt, negb_true_iff, Nat.eqb_neq, Nat.leb_le, !Z.leb_le in E.
        split; [easy |]. cbn [amount before cap]. rewrite made_times. apply Z.mul_le_mono_nonneg_l; [easy |].
        apply envy_is_limited; [apply in_rivals | |]; easy.
      - destruct (nth_error _ _) as [c |] eqn:found; [| easy]. destruct (_ && _) eqn:E; [| easy].
        rewrite !andb_true_iff, Nat.leb_le, Z.leb_le in E. destruct E as [[earlier ?] ?].
        split; [easy |]. cbn [amount before cap]. rewrite made_times. apply Z.mul_le_mono_nonneg_l; [easy |].
        rewrite Forall_forall in all. apply nth_error_In, all in found. eapply Z.le_trans; [| exact found].
        destruct (sign c) eqn:upper; [now apply counts_grow, Nat.leb_le | now apply Nat.eqb_eq in earlier as ->].
    Qed.

    Definition added (limits : list limit) (from steps : nat) : Z := total (fun u => total (adds limits u) (X u)) (seq from steps).

    Lemma all_within_caps limits : Forall kept limits -> (added limits 0 T <= total cap limits)%Z.
    Proof.
      rewrite Forall_forall. intro all. unfold added, adds. erewrite total_eq by (intros; apply total_swap). rewrite total_swap.
      apply total_le. intros l [early small]%all. replace T with (before l + (T - before l)) by lia. rewrite seq_app, total_app.
      rewrite (total_eq _ (fun u => total (amount l) (X u)) (seq 0 _)), (total_eq _ (fun _ => 0%Z) (seq (0 + _) _)), total_zero.
      - unfold made in small. lia.
      - intros u ?%in_seq. destruct (Nat.ltb_spec u (before l)); [lia | apply total_zero].
      - intros u ?%in_seq. destruct (Nat.ltb_spec u (before l)); [easy | lia].
    Qed.

    Lemma forced_sound limits stretches : forall from room, forced limits from stretches room = true -> (room < added limits from (T - from))%Z.
    Proof.
      induction stretches as [| [t floors] later IH]; cbn [forced]; intros from room; rewrite !andb_true_iff.
      - intros [->%Nat.eqb_eq ?%Z.ltb_lt]. now rewrite Nat.sub_diag.
      - set (upto := Z.to_nat t). rewrite !Nat.leb_le, !forallb_forall. intros (((((? & ?) & steady) & some%is_stepb_sound) & low) & rest%IH).
        unfold added in *. replace (T - from) with (upto - from + (T - upto)) by lia. rewrite seq_app, total_app.
        replace (from + (upto - from)) with upto by lia. set (each := total (price r floors) (heaviest floors)) in *.
        assert (forall l : list nat, total (fun _ => each) l = Z.of_nat (length l) * each)%Z as alike.
        { induction l; [easy |]. rewrite total_cons. cbn [length]. lia. }
        enough (total (fun _ => each) (seq from (upto - from)) <= total (fun u => total (adds limits u) (X u)) (seq from (upto - from)))%Z
          by (rewrite alike, seq_length in *; lia).
        apply total_le. intros u ?%in_seq. destruct (fair u) as [Hx _]; [lia |]. unfold each. rewrite (same_price r floors _ (X u) some (proj1 Hx)).
        apply total_le. intros p Hp. specialize (low p (in_pairs r _ p (proj1 Hx) Hp)).
        rewrite (allowed_is_usable r d w pr _ p fit Hx Hp), Z.leb_le in low. rewrite low. apply total_le. intros l outside%steady.
        rewrite orb_true_iff, !Nat.leb_le in outside. destruct (Nat.ltb_spec from (before l)), (Nat.ltb_spec u (before l)); lia.
    Qed.

    Lemma refuted_sound tree : forall case, refuted case tree = true -> ~ Forall holds case.
    Proof.
      induction tree as [t i k often at_most IH more IH' | reasons stretches]; cbn [refuted]; intros case H all.
      - apply andb_true_iff in H as [one%IH two%IH']. rewrite Forall_app, Forall_cons_iff in one, two.
        unfold holds at 2, signed in one. unfold holds at 2, signed in two. cbn [time sign counted most] in one, two.
        rewrite made_times in one, two. destruct (Z_le_gt_dec (made (once (Z.to_nat i, Z.to_nat k)) (Z.to_nat t)) often);
          [apply one | apply two]; repeat split; easy || lia.
      - apply forced_sound in H. rewrite Nat.sub_0_r in H. apply Zlt_not_le in H. apply H, all_within_caps, Forall_map, Forall_forall.
        intros. now apply limits_are_kept.
    Qed.
  End OneSchedule.

  Lemma bound_sound tree : check_bound tree = true -> ~ exists X, fair_for r (fun _ => over d w) X T.
  Proof. intros [fit checked]%andb_true_iff [X fair]. now apply (refuted_sound X fit fair tree []). Qed.
End Bounds.
