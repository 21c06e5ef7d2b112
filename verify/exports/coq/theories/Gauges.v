(* PROOF. Each notion follows from some ledgers, and the automaton keeps those ledgers for the real values. *)

(* A gauge says what an item adds to one envy of its subject, and what relief it offers, as multiples of its value.
   Each has three entries: for an item of the subject's, of the rival's, and of anyone else's. *)
Record gauge := { subject : nat; rival : nat; by_holder : bool; rises : Q * Q * Q; eases : Q * Q * Q; zero_counts : bool * bool * bool }.
Definition for_holder {A} (g : gauge) (h : nat) (three : A * A * A) : A :=
  if h =? subject g then fst (fst three) else if h =? rival g then snd (fst three) else snd three.
Definition sight := (nat * (nat -> Q))%type. (* an item's holder, and each agent's value for it *)
Definition as_valued (g : gauge) (s : sight) : Q := snd s (if by_holder g then fst s else subject g).
Definition offered_relief (counts : bool) (y : Q) : list Q := if counts || is_positive (Qred y) then [Qred y] else [].
Definition rise_of g (s : sight) : Q := (for_holder g (fst s) (rises g) * as_valued g s)%Q.
Definition relief_of g (s : sight) := offered_relief (for_holder g (fst s) (zero_counts g)) (for_holder g (fst s) (eases g) * as_valued g s).
Definition ledger_of (g : gauge) (sights : list sight) : ledger := (sum (map (rise_of g) sights), flat_map (relief_of g) sights).
Definition all_pass (least : bool) (k : nat) (gauges : list gauge) (sights : list sight) :=
  forall g, In g gauges -> under least k (ledger_of g sights) 0.

Lemma sum_cons q l : sum (q :: l) = (q + sum l)%Q. Proof. easy. Qed.
Lemma sum_app l m : sum (l ++ m) == sum l + sum m.
Proof. induction l; cbn [app]; rewrite ?sum_cons; [cbn |]; lra. Qed.
Lemma offered_spec counts y : (offered_relief counts y = [Qred y] /\ (counts = true \/ 0 < y)%Q) \/ (offered_relief counts y = [] /\ counts = false /\ y <= 0)%Q.
Proof. unfold offered_relief. pose proof (Qred_correct y). destruct counts; [auto |]. destruct (is_positive_spec (Qred y)); [left | right]; repeat split; lra. Qed.

Fixpoint inserted (y : Q) (ys : list Q) := match ys with z :: zs => if Qle_bool y z then y :: ys else z :: inserted y zs | [] => [y] end.
Definition tidy (l : ledger) : ledger := (Qred (fst l), fold_right inserted [] (snd l)).
Lemma tidy_alike l : alike (tidy l) l.
Proof.
  split; [apply Qred_correct |]. cbn. induction (snd l) as [| y ys IH]; [easy |]. cbn. rewrite <- IH at 2. clear IH.
  induction (fold_right _ _ _) as [| z zs IH]; [easy |]. cbn. destruct (Qle_bool y z); [easy |]. rewrite IH. constructor.
Qed.

Section Tracking.
  Context {step : Type} (steps : list step) (no_step : step).

  (* `made` gives the holder of each item of a step, and the address of each agent's value for it. *)
  Record requirement := { timing : test; made : step -> list (nat * (nat -> address)); gauges : list gauge }.
  Definition sights_in (made : step -> list (nat * (nat -> address))) (p : address -> Q) (x : step) : list sight :=
    map (fun m => (fst m, fun i => p (snd m i))) (made x).
  Definition sights_at made (W : nat -> address -> Q) (X : list step) (times : list nat) :=
    flat_map (fun t => sights_in made (W t) (nth t X no_step)) times.
  Definition judged_times (u : test) (t : nat) := if afresh u then skipn (t - cycle u) (seq 0 t) else seq 0 t.
  Definition meets_one W X (r : requirement) := length X mod cycle (timing r) = 0 ->
    all_pass (takes_least (timing r)) (removals (timing r)) (gauges r) (sights_at (made r) W X (judged_times (timing r) (length X))).

  Variables (requirements : list requirement) (period : nat) (entries : list address) (menu : list (address -> Q)).
  Definition meets W X := forall r, In r requirements -> meets_one W X r.
  Definition on_menu (p : address -> Q) (k : nat) := k < length menu /\ forall a, In a entries -> p a == nth k menu (fun _ => 0%Q) a.

  Let watched := flat_map (fun r => map (pair r) (gauges r)) requirements.
  Definition all_tests := map (fun w => timing (fst w)) watched.
  Let move_of p x : move := map (fun w => tidy (ledger_of (snd w) (sights_in (made (fst w)) p x))) watched.
  Definition all_moves := map (fun p => map (move_of p) steps) menu.
  Definition is_tracked : bool :=
    (0 <? period) and_then every_one (fun '(r, g) =>
      (0 <? cycle (timing r)) and_then (period mod cycle (timing r) =? 0) and_then
      every_one (fun x => every_one (fun m => if in_dec (list_eq_dec Nat.eq_dec) (snd m (if by_holder g then fst m else subject g)) entries
                                              then true else false) (made r x)) steps) watched.
  Hypothesis tracked : is_tracked = true.

  Let kept_times (u : test) (t : nat) := skipn (if afresh u then t - t mod cycle u else 0) (seq 0 t).
  Definition tracks W X (H : ledgers) := forall k r g, nth_error watched k = Some (r, g) ->
    alike (H k) (ledger_of g (sights_at (made r) W X (kept_times (timing r) (length X)))).

  Lemma in_skipped first t u : In u (skipn first (seq 0 t)) -> u < t.
  Proof. intro I. apply below_iff. rewrite <- (firstn_skipn first). auto using in_or_app. Qed.
  Lemma same_sights m W W' X X' times : (forall t, In t times -> W t = W' t /\ nth t X no_step = nth t X' no_step) ->
    sights_at m W X times = sights_at m W' X' times.
  Proof. intro H. unfold sights_at. rewrite !flat_map_concat_map. f_equal. apply map_ext_in. now intros t [-> ->]%H. Qed.
  Lemma tracks_same W W' X H : (forall t, t < length X -> W t = W' t) -> tracks W X H -> tracks W' X H.
  Proof. intros E K k r g I%K. erewrite same_sights; [exact I |]. intros t L%in_skipped. now rewrite E. Qed.
  Lemma tracks_at_first W : tracks W [] (fun _ => blank).
  Proof. intros k r g _. unfold kept_times. cbn [length seq]. now rewrite skipn_nil. Qed.

  Lemma next_remainder t c : 0 < c -> (S t mod c = 0 /\ S (t mod c) = c) \/ S t mod c = S (t mod c).
  Proof.
    intro C. pose proof (Nat.mod_upper_bound t c). pose proof (Nat.div_mod t c). destruct (Nat.eq_dec (S (t mod c)) c); [left; split; [| easy] | right]; symmetry.
    - apply (Nat.mod_unique _ _ (S (t / c))); lia.
    - apply (Nat.mod_unique _ _ (t / c)); lia.
  Qed.
  Lemma tick_right t : S (t mod period) mod period = S t mod period.
  Proof. apply and_then_iff in tracked as [?%Nat.ltb_lt _]. apply (Nat.add_mod_idemp_r 1). lia. Qed.

  Lemma one_step W X H k m : tracks W X H -> on_menu (W (length X)) k -> In m (nth k all_moves []) ->
    is_fair_move all_tests (length X mod period) H m ->
    exists x, In x steps /\ meets W (X ++ [x]) /\ tracks W (X ++ [x]) (following all_tests (length X mod period) H m).
  Proof.
    intros K [inside same] I fair. set (t := length X) in *. set (p := nth k menu (fun _ => 0%Q)) in *.
    assert (nth k all_moves [] = map (move_of p) steps) as E.
    { apply nth_error_nth, (map_nth_error (fun p => map (move_of p) steps)). now apply nth_error_nth'. }
    rewrite E in I. apply in_map_iff in I as (x & <- & I). exists x. split; [easy |]. clear E.
    pose proof tracked as [positive%Nat.ltb_lt each]%and_then_iff. rewrite every_one_iff in each.
    assert (length (X ++ [x]) = S t) as long by (rewrite app_length; cbn; lia).
    assert (forall j r g, nth_error watched j = Some (r, g) -> let u := timing r in
      nth_error all_tests j = Some u /\ 0 < cycle u /\ is_asked u (t mod period) = (S t mod cycle u =? 0) /\
      alike (extended (nth j (move_of p x) blank) (H j))
            (ledger_of g (sights_at (made r) W (X ++ [x]) (skipn (if afresh u then t - t mod cycle u else 0) (seq 0 (S t)))))) as each_one.
    { intros j r g J u. pose proof J as [C%Nat.ltb_lt [D%Nat.eqb_eq reads]%and_then_iff]%nth_error_In%each%and_then_iff. fold u in C, D.
      split; [apply (map_nth_error (fun w => timing (fst w)) _ _ J) |]. split; [easy |]. split.
      { unfold is_asked. f_equal. apply Nat.mod_divides in D as [d D]; [| lia]. rewrite (Nat.div_mod t period) at 2 by lia.
        rewrite <- (Nat.mod_add (S (t mod period)) (d * (t / period))) by lia. f_equal. generalize (t / period), (t mod period). intros. rewrite D. lia. }
      unfold move_of. rewrite (nth_error_nth _ _ _ (map_nth_error _ _ _ J)). cbn [fst snd]. apply K in J as [envy reliefs]. fold u t in envy, reliefs.
      rewrite seq_S, skipn_app, seq_length. replace (_ - t) with 0 by (destruct (afresh u); lia). fold (kept_times u t).
      unfold sights_at. rewrite flat_map_app. fold (sights_at (made r) W (X ++ [x]) (kept_times u t)).
      rewrite (same_sights _ W W (X ++ [x]) X) by (intros s L%in_skipped; now rewrite app_nth1).
      cbn [skipn flat_map plus]. unfold t at 3. rewrite nth_middle, app_nil_r.
      assert (fst (ledger_of g (sights_in (made r) p x)) == fst (ledger_of g (sights_in (made r) (W t) x)) /\
              snd (ledger_of g (sights_in (made r) p x)) = snd (ledger_of g (sights_in (made r) (W t) x))) as [rise relief].
      { rewrite every_one_iff in reads. specialize (reads x I). unfold sights_in. cbn [ledger_of fst snd]. clear - reads same.
        induction (made r x) as [| m ms IH]; [easy |]. apply and_then_iff in reads as [R [IH1 IH2]%IH]. destruct (in_dec _ _ _) as [E%same |]; [| easy].
        cbn [map flat_map]. rewrite !sum_cons, IH1, IH2. unfold rise_of, relief_of, offered_relief, as_valued. cbn [fst snd].
        split; [now rewrite E |]. erewrite Qred_complete; [reflexivity | now rewrite E]. }
      destruct (tidy_alike (ledger_of g (sights_in (made r) p x))) as [A B]. split; cbn [extended fst snd].
      - rewrite A, rise, envy. cbn [ledger_of fst]. rewrite map_app, sum_app. ring.
      - rewrite B, relief, reliefs. cbn [ledger_of snd]. rewrite flat_map_app. apply Permutation_app_comm. }
    split.
    - intros r R asked g G. assert (In (r, g) watched) as [j J]%In_nth_error by (apply in_flat_map; eauto using in_map).
      destruct (each_one _ _ _ J) as (U & C & when & [A B]). rewrite long in *. rewrite asked in when. specialize (fair _ _ U when). revert fair.
      replace (judged_times (timing r) (S t)) with (skipn (if afresh (timing r) then t - t mod cycle (timing r) else 0) (seq 0 (S t))); [apply under_moved; [easy | lra] |].
      unfold judged_times. destruct (afresh _); [f_equal | easy]. destruct (next_remainder t _ C); lia.
    - intros j r g J. destruct (each_one _ _ _ J) as (U & C & when & A). unfold following, kept_times. rewrite U, when, long.
      destruct (afresh (timing r)); [| now rewrite andb_false_r]. destruct (next_remainder t _ C) as [[-> _] | ->]; [| easy].
      now rewrite skipn_all2 by (rewrite seq_length; lia).
  Qed.

  Lemma first_reading : 0 mod period = 0.
  Proof. destruct period; [easy | now apply Nat.mod_0_l]. Qed.

  Lemma by_positions lowest nodes renamings horizon T W : check_positions lowest all_tests period all_moves nodes renamings horizon = true ->
    covers horizon T -> (forall t, t < T -> exists k, on_menu (W t) k) -> possible steps (meets W) T.
  Proof.
    intros checked C all. apply (goes_on_iff steps (meets W) T []).
    assert (exists ps, Forall2 (fun t => on_menu (W t)) (seq 0 T) ps) as [ps numbers].
    { setoid_rewrite <- below_iff in all. induction (seq 0 T) as [| t ts IH]; [now exists [] |].
      destruct (all t) as [k], IH as [ps]; auto using in_eq, in_cons. exists (k :: ps). auto. }
    assert (length ps = length (seq 0 T) /\ Forall (fun p => p < length all_moves) ps) as [long inside].
    { unfold all_moves. rewrite map_length. clear all. induction numbers as [| ? ? ? ? [] _ []]; cbn; auto. }
    rewrite seq_length in long. apply (positions_sound _ _ _ _ _ _ _ ps) in checked; [| now rewrite long | easy]. clear C all long inside.
    rewrite <- first_reading in checked. revert checked numbers. change 0 with (length (@nil step)). generalize (tracks_at_first W).
    generalize (@nil step) as X, (fun _ : nat => blank) as H. revert ps. induction T as [| T IH]; [easy |]. intros ps X H K good numbers.
    inversion numbers as [| ? k ? ks now later]; subst. destruct good as (m & I & fair & good). destruct (one_step _ _ _ _ _ K now I fair) as (x & ? & ? & K').
    exists x. repeat split; try easy. rewrite tick_right in good. apply (IH ks _ _ K'); now rewrite app_length, Nat.add_1_r.
  Qed.

  Context {profile : Type} (entry : profile -> address -> Q) (zero : profile) (offered : profile -> Prop).
  Lemma by_a_strategy (fair : list profile -> list step -> Prop) lowest nodes L horizon T :
    check_strategy lowest all_tests period all_moves nodes L horizon = true -> covers horizon T ->
    (forall p, offered p -> exists k, on_menu (entry p) k) ->
    (forall past X, incl X steps -> 0 < length X -> meets (fun t => entry (nth t past zero)) X -> fair past X) -> always_survives steps fair offered L T.
  Proof.
    intros checked C all enough shown long offers.
    assert (exists ks, Forall2 (fun p => on_menu (entry p)) shown ks) as [ks numbers].
    { clear long. induction offers as [| p ps [k]%all _ [ks]]; [now exists [] | exists (k :: ks); auto]. }
    assert (length all_moves = length menu) as many by apply map_length.
    assert (length ks = length shown /\ Forall (fun p => p < length all_moves) ks) as [as_long inside].
    { rewrite many. clear long offers. induction numbers as [| ? ? ? ? [] _ []]; cbn; auto. }
    apply (strategy_sound _ _ _ _ _ _ _ T ks) in checked; [| easy | lia | easy]. clear C long offers as_long inside.
    enough (forall past X H, length past = length X -> incl X steps -> tracks (fun t => entry (nth t past zero)) X H ->
            holds_out all_tests period all_moves T (length X mod period) H ks -> survives steps fair offered T past shown X) as K.
    { apply (K [] [] _ eq_refl (incl_nil_l _) (tracks_at_first _)). cbn [length]. now rewrite first_reading. }
    clear checked. revert shown ks numbers. induction T as [| T IH]; [easy |]. intros shown ks numbers past X H long legal K good new [k Hk]%all past'.
    destruct (good k) as (m & I & is_fair & later); [rewrite many; apply Hk |].
    destruct (one_step (fun t => entry (nth t past' zero)) X H (hd k ks) m) as (x & Hx & met & K'); try easy.
    - revert K. apply tracks_same. intros t Ht. unfold past'. now rewrite app_nth1 by lia.
    - unfold past'. rewrite <- long, nth_middle. now destruct numbers.
    - assert (incl (X ++ [x]) steps) by (apply incl_app; [easy | now intros ? [<- | []]]). rewrite tick_right in later.
      exists x. repeat split; [easy | apply enough; try easy; rewrite app_length; cbn; lia |].
      apply (IH _ (tl (ks ++ [k]))) with (4 := K'); [destruct numbers; cbn; auto using Forall2_app | unfold past'; rewrite !app_length; cbn; lia | easy |].
      now rewrite app_length, Nat.add_1_r.
  Qed.
End Tracking.

(* The menu of a class. Each group of addresses has one value, from its list. *)
Definition is_in (a : address) (group : list address) := if in_dec (list_eq_dec Nat.eq_dec) a group then true else false.
Fixpoint menu_of (groups : list (list address * list Q)) : list (address -> Q) :=
  match groups with
  | [] => [fun _ => 0%Q]
  | (group, values) :: groups => let others := menu_of groups in flat_map (fun q => map (fun p a => if is_in a group then q else p a) others) values
  end.
Definition has_the_values (groups : list (list address * list Q)) : formula :=
  All (map (fun '(group, values) => let first := Val (hd [] group) in
              And (Any (map (fun q => Equal first (Const q)) values)) (All (map (fun a => Equal (Val a) first) group))) groups).
Lemma menu_of_complete groups p : (forall group values, In (group, values) groups -> exists q, In q values /\ forall a, In a group -> p a == q) ->
  exists k, on_menu (flat_map fst groups) (menu_of groups) p k.
Proof.
  intro H. enough (exists m, In m (menu_of groups) /\ forall a, In a (flat_map fst groups) -> p a == m a) as (m & I & K).
  { destruct (In_nth _ _ (fun _ => 0%Q) I) as (k & ? & <-). now exists k. }
  induction groups as [| [group values] groups IH]; [eexists; split; [now left | easy] |].
  destruct IH as (m & I & K); [auto using in_cons |]. destruct (H _ _ (in_eq _ _)) as (q & Hq & same).
  exists (fun a => if is_in a group then q else m a). split; [apply in_flat_map; exists q; split; [easy | apply in_map_iff; eauto] |].
  intros a [J | J]%in_app_or; unfold is_in; destruct (in_dec _ _ _); (easy || auto).
Qed.
Lemma class_is_on_menu {profile} (entry : profile -> address -> Q) {offered} (class : {f | forall p, says (entry p) f (offered p)}) groups :
  implies (proj1_sig class) (has_the_values groups) = true -> forall p, offered p -> exists k, on_menu (flat_map fst groups) (menu_of groups) (entry p) k.
Proof.
  intros H p C%(proj2_sig class)%(implies_sound _ _ _ H). apply menu_of_complete. intros group values I. unfold has_the_values in C. rewrite holds_All in C.
  specialize (C _ (in_map _ _ _ I)). apply and_then_iff in C as [(? & (q & <- & Hq)%in_map_iff & E)%holds_Any same]. rewrite holds_All in same.
  apply (says_equal _ (denotes_val _ _) (denotes_const _ _)) in E. exists q. split; [easy |]. intros a J. rewrite <- E.
  apply (says_equal _ (denotes_val _ _) (denotes_val _ _)), same, in_map_iff. eauto.
Qed.
Lemma list_is_on_menu {profile} (entry : profile -> address -> Q) entries menu p : In p menu -> exists k, on_menu entries (map entry menu) (entry p) k.
Proof. intro I. destruct (In_nth _ _ (fun _ => 0%Q) (in_map entry _ _ I)) as (k & ? & E). exists k. split; [easy | now rewrite E]. Qed.

Definition of_pairs (n : nat) (equitable : bool) (A own theirs : Q) (zeros : bool * bool * bool) : list gauge :=
  flat_map (fun i => map (fun j => Build_gauge i j equitable (-1, A, 0)%Q (own, theirs, 0)%Q zeros) (remove Nat.eq_dec i (seq 0 n))) (seq 0 n).
Definition of_shares (n : nat) (A own theirs : Q) : list gauge :=
  map (fun i => Build_gauge i i false (A - to_Q n, A, A)%Q (own * to_Q n, 0, theirs * to_Q n)%Q (false, false, false)) (seq 0 n).
Notation no_zeros := (false, false, false).

Section Notions.
  Variables (n : nat) (owner : item -> nat) (v : valuation) (items : list item).
  Let X : allocation := fun i => filter (fun g => owner g =? i) items.
  Definition sight_of (g : item) : sight := (owner g, fun i => v i g).
  Let sights := map sight_of items.
  Hypothesis owners_exist : forall g, In g items -> owner g < n.

  Lemma in_bundle g i : In g (X i) <-> In g items /\ owner g = i.
  Proof. unfold X. now rewrite filter_In, Nat.eqb_eq. Qed.
  Lemma value_cons i g B : value v i (g :: B) = (v i g + value v i B)%Q. Proof. easy. Qed.
  Lemma in_pairs_of equitable A own theirs zeros i j : i < n -> j < n -> i <> j ->
    In (Build_gauge i j equitable (-1, A, 0)%Q (own, theirs, 0)%Q zeros) (of_pairs n equitable A own theirs zeros).
  Proof. intros Hi%below_iff Hj%below_iff ?. apply in_flat_map. exists i. split; [easy |]. apply in_map_iff. eauto using in_in_remove. Qed.
  Lemma envy_of_a_pair i j equitable A eases zeros : i <> j ->
    fst (ledger_of (Build_gauge i j equitable (-1, A, 0)%Q eases zeros) sights) == A * value v (if equitable then j else i) (X j) - value v i (X i).
  Proof.
    intro D. unfold sights, X. cbn [ledger_of fst]. clear - D. induction items as [| g gs IH]; [cbn; ring |]. cbn [map filter]. rewrite sum_cons, IH.
    unfold rise_of, for_holder, as_valued. cbn [fst snd sight_of subject rival rises]. cbn [by_holder].
    destruct (Nat.eqb_spec (owner g) i), (Nat.eqb_spec (owner g) j), equitable; subst; try easy; rewrite ?value_cons; ring.
  Qed.
  Lemma envy_of_a_share i A eases zeros :
    fst (ledger_of (Build_gauge i i false (A - to_Q n, A, A)%Q eases zeros) sights) == A * value v i items - to_Q n * value v i (X i).
  Proof.
    unfold sights, X. cbn [ledger_of fst]. clear. induction items as [| g gs IH]; [cbn; ring |]. cbn [map filter]. rewrite sum_cons, IH.
    unfold rise_of, for_holder, as_valued. cbn [fst snd sight_of subject rival rises by_holder]. destruct (owner g =? i); rewrite !value_cons; ring.
  Qed.

  Let ease (c : gauge) (g : item) := (for_holder c (owner g) (eases c) * v (if by_holder c then owner g else subject c) g)%Q.
  Lemma one_is_enough c : zero_counts c = no_zeros -> under false 1 (ledger_of c sights) 0 ->
    (fst (ledger_of c sights) <= 0 \/ exists g, In g items /\ 0 < ease c g /\ fst (ledger_of c sights) <= ease c g)%Q.
  Proof.
    intro Z. cbn [under]. generalize (fst (ledger_of c sights)). intro e. cbn [ledger_of snd]. unfold sights. clear - Z.
    induction items as [| g gs IH]; cbn [map flat_map]; [cbn; lra |]. set (ys := flat_map _ _) in *. intro H.
    assert (e - top 1 ys <= 0 \/ 0 < ease c g /\ e <= ease c g)%Q as [[| (h & ? & ?)]%IH |]; [| eauto 6 using in_cons, in_eq..].
    change (relief_of c (sight_of g)) with (offered_relief (for_holder c (owner g) (zero_counts c)) (ease c g)) in H.
    replace (for_holder c (owner g) (zero_counts c)) with false in H by (rewrite Z; unfold for_holder; now repeat destruct (_ =? _)).
    pose proof (Qred_correct (ease c g)). destruct (offered_spec false (ease c g)) as [[E []] | [E _]]; try easy; rewrite E in H; cbn [app top] in H; rewrite ?top_0 in H; by_cases.
  Qed.
  Lemma each_is_enough c g : under true 1 (ledger_of c sights) 0 -> In g items ->
    (for_holder c (owner g) (zero_counts c) = true \/ 0 < ease c g -> fst (ledger_of c sights) <= ease c g)%Q.
  Proof.
    intros H I counts. specialize (H (Qred (ease c g))). rewrite Qred_correct in H at 2. lapply H; [lra |].
    apply in_flat_map. exists (sight_of g). split; [now apply in_map |].
    change (In (Qred (ease c g)) (offered_relief (for_holder c (owner g) (zero_counts c)) (ease c g))).
    destruct (offered_spec (for_holder c (owner g) (zero_counts c)) (ease c g)) as [[-> _] | (_ & ? & ?)]; [now left | destruct counts; [congruence | lra]].
  Qed.

  Ltac plain := unfold ease, for_holder in *; cbn [subject rival by_holder eases zero_counts fst snd] in *.
  Ltac take_the_pair := intros H i Hi j Hj D; specialize (H _ (in_pairs_of _ _ _ _ _ i j Hi Hj D)).
  Ltac by_its_holder g i j := plain; destruct (Nat.eqb_spec (owner g) i); [| destruct (Nat.eqb_spec (owner g) j)]; subst.
  Ltac by_this g := exists g; split; [now apply in_bundle | lra].
  Ltac up_to_one :=
    intros H i Hi j Hj D; specialize (H _ (in_pairs_of _ _ _ _ _ i j Hi Hj D)); apply one_is_enough in H; [| easy];
    destruct H as [H | (g & I & P & H)]; rewrite envy_of_a_pair in H by easy; [left; lra | right];
    by_its_holder g i j; first [exfalso; lra | by_this g | left; by_this g | right; by_this g].
  Ltac up_to_any :=
    intros H i Hi j Hj D; specialize (H _ (in_pairs_of _ _ _ _ _ i j Hi Hj D)); try split; intros g [I E]%in_bundle; intros;
    apply (each_is_enough _ g) in H; try easy; rewrite ?envy_of_a_pair in H by easy; by_its_holder g i j; try easy; first [lra | now left | right; nra].

  Variable A : Q.
  Hypothesis positive : (0 < A)%Q.
  Lemma by_gauges_EF : all_pass false 1 (of_pairs n false A 0 0 no_zeros) sights -> approximate_EF A n v X.
  Proof.
    intros H i Hi j Hj D. specialize (H _ (in_pairs_of _ _ _ _ _ i j Hi Hj D)). apply one_is_enough in H; [| easy].
    destruct H as [H | (g & I & P & _)]; [rewrite envy_of_a_pair in H by easy | by_its_holder g i j]; lra.
  Qed.
  Lemma by_gauges_EF1 : all_pass false 1 (of_pairs n false A 0 A no_zeros) sights -> approximate_EF1 A n v X. Proof. up_to_one. Qed.
  Lemma by_gauges_EF1_chores : all_pass false 1 (of_pairs n false A (-1) 0 no_zeros) sights -> approximate_EF1_chores A n v X. Proof. up_to_one. Qed.
  Lemma by_gauges_EF1_signed : all_pass false 1 (of_pairs n false A (-1) A no_zeros) sights -> approximate_EF1_signed A n v X. Proof. up_to_one. Qed.
  Lemma by_gauges_EQ1 : all_pass false 1 (of_pairs n true 1 0 1 no_zeros) sights -> EQ1 n v X. Proof. up_to_one. Qed.
  Lemma by_gauges_EQ1_signed : all_pass false 1 (of_pairs n true 1 (-1) 1 no_zeros) sights -> EQ1_signed n v X. Proof. up_to_one. Qed.
  Lemma by_gauges_EFX : all_pass true 1 (of_pairs n false A 0 A no_zeros) sights -> approximate_EFX A n v X. Proof. up_to_any. Qed.
  Lemma by_gauges_EFX_signed : all_pass true 1 (of_pairs n false A (-1) A no_zeros) sights -> approximate_EFX_signed A n v X. Proof. up_to_any. Qed.
  Lemma by_gauges_EFX0 : all_pass true 1 (of_pairs n false A 0 A (false, true, false)) sights -> approximate_EFX0 A n v X. Proof. up_to_any. Qed.
  Lemma by_gauges_EFX0_chores : all_pass true 1 (of_pairs n false A (-1) 0 (true, false, false)) sights -> approximate_EFX0_chores A n v X.
  Proof. up_to_any. Qed.

  Ltac of_a_share :=
    intros H i Hi; specialize (H _ (in_map _ _ _ (proj2 (below_iff _ _) Hi))); apply one_is_enough in H; [| easy];
    destruct H as [H | (g & I & P & H)]; rewrite envy_of_a_share in H; [lra || (left; lra) |]; plain; destruct (Nat.eqb_spec (owner g) i);
    let of_another := (exists (owner g); repeat split; auto; by_this g) in
    first [exfalso; lra | right; of_another | right; left; of_another | right; right; by_this g].
  Lemma by_gauges_PROP : all_pass false 1 (of_shares n A 0 0) sights -> approximate_PROP A n v X items. Proof. of_a_share. Qed.
  Lemma by_gauges_PROP1 : all_pass false 1 (of_shares n A 0 1) sights -> approximate_PROP1 A n v X items. Proof. of_a_share. Qed.
  Lemma by_gauges_PROP1_signed : all_pass false 1 (of_shares n A (-1) 1) sights -> approximate_PROP1_signed A n v X items. Proof. of_a_share. Qed.

  Lemma nothing_is_a_subset k B : In [] (subsets k B).
  Proof. induction B; destruct k; cbn; auto using in_or_app. Qed.
  Lemma subset_of_more g k B R : In R (subsets k B) -> In R (subsets k (g :: B)).
  Proof. destruct k; [now destruct B | cbn; auto using in_or_app]. Qed.
  Lemma subset_is_small B : forall k R, In R (subsets k B) -> length R <= k /\ In R (subsets (S k) B).
  Proof.
    induction B as [| g B IH]; [intros k R [<- | []]; cbn; auto with arith |]. intros [| k] R; [intros [<- | []]; auto using nothing_is_a_subset |].
    intros [(R' & <- & []%IH)%in_map_iff | []%IH]%in_app_or; (split; [cbn; lia | apply in_or_app; auto using in_map]).
  Qed.
  Lemma some_are_enough i j own : i <> j -> forall k, exists R, In R (subsets k (X j)) /\ exists R', In R' (subsets (k - length R) (X i)) /\
    (top k (snd (ledger_of (Build_gauge i j false (-1, A, 0) (own, A, 0) no_zeros) sights)) <= A * value v i R + own * value v i R')%Q.
  Proof.
    intro D. unfold sights, X. cbn [ledger_of snd]. set (c := Build_gauge _ _ _ _ _ _). clear - D. induction items as [| g gs IH]; intro k.
    { exists []. split; [now left |]. exists []. split; [now left | cbn; lra]. }
    cbn [map flat_map filter]. set (ys := flat_map _ _) in *. set (y := (for_holder c (owner g) (eases c) * v i g)%Q).
    assert (top k (relief_of c (sight_of g) ++ ys) <= top k ys \/ exists r, k = S r /\ 0 < y /\ top k (relief_of c (sight_of g) ++ ys) <= y + top r ys)%Q as [K | (r & -> & P & K)].
    { replace (relief_of c (sight_of g)) with (offered_relief false y) by (unfold relief_of, y, for_holder; cbn; now repeat destruct (_ =? _)).
      pose proof (Qred_correct y). destruct (offered_spec false y) as [[-> []] | [-> _]]; [easy | | left; cbn; lra]. destruct k as [| r]; [left; now rewrite !top_0 |].
      cbn [app top]. destruct (Q.max_spec (top (S r) ys) (Qred y + top r ys)); [right; exists r; repeat split | left]; lra. }
    - destruct (IH k) as (R & I & R' & I' & H). exists R. split; [destruct (_ =? j); auto using subset_of_more |].
      exists R'. split; [destruct (_ =? i); auto using subset_of_more | lra].
    - destruct (IH r) as (R & I & R' & I' & H). pose proof (subset_is_small _ _ _ I) as [small wider]. unfold y, for_holder in *. cbn [c subject rival eases fst snd] in P, K.
      destruct (Nat.eqb_spec (owner g) i), (Nat.eqb_spec (owner g) j); [lia | | | lra].
      + exists R. split; [easy |]. exists (g :: R'). rewrite value_cons, Nat.sub_succ_l by easy. split; [apply in_or_app; auto using in_map | lra].
      + exists (g :: R). split; [apply in_or_app; auto using in_map |]. exists R'. rewrite value_cons. split; [easy | lra].
  Qed.
  Lemma by_gauges_EFk k : all_pass false k (of_pairs n false A 0 A no_zeros) sights -> approximate_EFk A k n v X.
  Proof.
    intros H i Hi j Hj D. specialize (H _ (in_pairs_of _ _ _ _ _ i j Hi Hj D)). cbn [under] in H. rewrite envy_of_a_pair in H by easy.
    destruct (some_are_enough i j 0 D k) as (R & I & R' & _ & K). exists R. split; [easy | lra].
  Qed.
  Lemma by_gauges_EFk_signed k : all_pass false k (of_pairs n false A (-1) A no_zeros) sights -> approximate_EFk_signed A k n v X.
  Proof.
    intros H i Hi j Hj D. specialize (H _ (in_pairs_of _ _ _ _ _ i j Hi Hj D)). cbn [under] in H. rewrite envy_of_a_pair in H by easy.
    destruct (some_are_enough i j (-1) D k) as (R & I & R' & I' & K). exists R. split; [easy |]. exists R'. split; [easy | lra].
  Qed.
End Notions.

(* Maximum weight: a ledger for each other step has what that step would have weighed, less what this one does. *)
Definition no_lighter_than {step} (parts : step -> list address) (y : step) : requirement :=
  Build_requirement (Build_test 0 false 1 true) (fun x => map (fun a => (1, fun _ => a)) (parts y) ++ map (fun a => (0, fun _ => a)) (parts x))
                    [Build_gauge 0 1 false (-1, 1, 0)%Q (0, 0, 0)%Q no_zeros].
Lemma is_no_lighter {step} (no_step : step) parts y W X : 0 < length X -> meets_one no_step W X (no_lighter_than parts y) ->
  let t := length X - 1 in (sum (map (W t) (parts y)) <= sum (map (W t) (parts (nth t X no_step))))%Q.
Proof.
  intros long H. specialize (H (Nat.mod_1_r _) _ (in_eq _ _)). revert H. unfold judged_times. cbn [no_lighter_than timing afresh cycle takes_least removals made under].
  destruct (length X) as [| t]; [lia |]. replace (S t - 1) with t by lia. rewrite seq_S, skipn_app, skipn_all2, seq_length, Nat.sub_diag, top_0 by (rewrite seq_length; lia).
  unfold sights_at, sights_in. cbn [skipn app flat_map ledger_of fst plus]. rewrite app_nil_r, !map_app, sum_app, !map_map.
  assert (forall c (f : address -> Q) l, sum (map (fun a => c * f a) l) == c * sum (map f l))%Q as times by (induction l; cbn [map]; rewrite ?sum_cons; [cbn |]; lra).
  unfold rise_of, for_holder, as_valued. cbn [fst snd subject rival rises Nat.eqb]. rewrite !times. lra.
Qed.
