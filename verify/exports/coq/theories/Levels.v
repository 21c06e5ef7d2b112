(* PROOF. Upper bounds on envies, and how they move with each step.

   A ledger has an envy, and its reliefs: what the removal of each item would take from it. Level r is the envy less
   its r greatest reliefs or, under EFX, less the least one. A state has a bound for each level of each ledger. *)

Definition ledger := (Q * list Q)%type.
Definition blank : ledger := (0%Q, []).
Definition extended (change l : ledger) : ledger := ((fst change + fst l)%Q, snd change ++ snd l).
Record test := { removals : nat; takes_least : bool; cycle : nat; afresh : bool }.

Fixpoint top (r : nat) (ys : list Q) : Q :=
  match ys, r with y :: ys, S fewer => Qmax (top r ys) (y + top fewer ys) | _, _ => 0%Q end.
Lemma top_0 ys : top 0 ys = 0%Q. Proof. now destruct ys. Qed.
Lemma top_reordered ys zs : Permutation ys zs -> forall r, top r ys == top r zs.
Proof.
  induction 1 as [| y ys zs _ IH | y z ys | ? ? ? _ H _ K]; intro r; [easy | | | now rewrite H].
  - destruct r; cbn; now rewrite ?IH.
  - destruct r as [| [| r]]; cbn; rewrite ?top_0; by_cases.
Qed.

Definition under (least : bool) (r : nat) (l : ledger) (b : Q) : Prop :=
  match least, r with true, S _ => forall y, In y (snd l) -> fst l - y <= b | _, _ => fst l - top r (snd l) <= b end%Q.
Definition passes (t : test) (l : ledger) := under (takes_least t) (removals t) l 0.
Definition alike (l m : ledger) := fst l == fst m /\ Permutation (snd l) (snd m).
Lemma under_moved least r l m b c : Permutation (snd l) (snd m) -> (fst m - fst l <= c - b)%Q -> under least r l b -> under least r m c.
Proof.
  intros P E. pose proof (top_reordered _ _ P r). destruct least, r; cbn; try lra. intros K y I. rewrite <- P in I. apply K in I. lra.
Qed.

Fixpoint bounded (least : bool) (r : nat) (l : ledger) (bs : list Q) : Prop :=
  match bs with [] => True | b :: bs => under least r l b /\ bounded least (S r) l bs end.
Fixpoint with_relief (y before : Q) (bs : list Q) := match bs with [] => [] | b :: bs => Qmin b (before - y) :: with_relief y b bs end.
Definition relieved (least : bool) (y : Q) (bs : list Q) : list Q :=
  match bs, least with
  | b :: c :: _, true => [b; Qmax c (b - y)] | b :: bs, false => b :: with_relief y b bs | _, _ => []
  end.
Definition changed (least : bool) (change : ledger) (bs : list Q) : list Q :=
  fold_right (relieved least) (if is_zero (fst change) then bs else map (Qplus (fst change)) bs) (snd change).

Lemma relieved_bounded least y e ys bs : bounded least 0 (e, ys) bs -> bounded least 0 (e, y :: ys) (relieved least y bs).
Proof.
  destruct bs as [| b bs]; [easy |]. destruct least.
  - destruct bs as [| c bs]; [easy |]. cbn. rewrite top_0. intros (B & C & _). repeat split; [easy |]. intros z [<- | ?%C]; by_cases.
  - replace (relieved false y (b :: bs)) with (b :: with_relief y b bs) by now destruct bs. intros [B H]. split; [cbn in *; now rewrite top_0 in B |].
    revert b B H. generalize 0. induction bs as [| c bs IH]; [easy |]. intros r b B [C H]. split; [cbn in *; by_cases | now apply IH].
Qed.
Lemma changed_bounded least change l bs : bounded least 0 l bs -> bounded least 0 (extended change l) (changed least change bs).
Proof.
  intro H. destruct change as [e ys]. unfold changed, extended. cbn [fst snd]. induction ys; [cbn | now apply relieved_bounded].
  revert H. generalize 0. destruct (is_zero_spec e); induction bs as [| b bs IH]; try easy; intros r [B K];
    (split; [revert B; apply under_moved; cbn; (easy || lra) | now apply IH]).
Qed.
Lemma bounded_at least l bs : forall r k b, bounded least r l bs -> nth_error bs k = Some b -> under least (r + k) l b.
Proof.
  induction bs as [| c bs IH]; intros r [| k] b; try easy; intros [C H]; [rewrite Nat.add_0_r; now intros [= <-] |].
  rewrite Nat.add_succ_r. now apply (IH (S r)).
Qed.

Definition state := list (list Q).
Definition move := list ledger. (* what a step does to each ledger *)
Fixpoint no_higher (bs cs : list Q) : bool :=
  match cs, bs with [], _ => true | c :: cs, b :: bs => Qle_bool b c and_then no_higher bs cs | _, [] => false end.
Fixpoint is_lower (s t : state) : bool := match t with [] => true | cs :: t => no_higher (hd [] s) cs and_then is_lower (tl s) t end.
Lemma nth_of_tail {A} k (l : list A) d : nth k (tl l) d = nth (S k) l d. Proof. now destruct l, k. Qed.
Lemma nth_of_head {A} (l : list A) d : hd d l = nth 0 l d. Proof. now destruct l. Qed.

Definition is_asked (t : test) (clock : nat) : bool := S clock mod cycle t =? 0.
Definition at_first (lowest : Q) (t : test) : list Q := if takes_least t then [0%Q; lowest] else repeat 0%Q (S (removals t)).
Lemma at_first_bounded lowest t : bounded (takes_least t) 0 blank (at_first lowest t).
Proof. unfold at_first. destruct (takes_least t); [easy |]. generalize (S (removals t)) as k, 0. now induction k. Qed.

(* None if the move may be unfair. *)
Fixpoint after (lowest : Q) (clock : nat) (tests : list test) (s : state) (m : move) : option state :=
  match tests with
  | [] => Some []
  | t :: tests =>
    let bs := changed (takes_least t) (hd blank m) (hd [] s) in let asked := is_asked t clock in
    if negb asked or_else match nth_error bs (removals t) with Some b => negb (is_positive b) | None => false end
    then option_map (cons (if asked && afresh t then at_first lowest t else bs)) (after lowest clock tests (tl s) (tl m)) else None
  end.

Definition ledgers := nat -> ledger.
Definition within (tests : list test) (H : ledgers) (s : state) :=
  forall k t, nth_error tests k = Some t -> bounded (takes_least t) 0 (H k) (nth k s []).
Definition is_fair_move (tests : list test) (clock : nat) (H : ledgers) (m : move) :=
  forall k t, nth_error tests k = Some t -> is_asked t clock = true -> passes t (extended (nth k m blank) (H k)).
Definition following (tests : list test) (clock : nat) (H : ledgers) (m : move) : ledgers := fun k =>
  match nth_error tests k with
  | Some t => if is_asked t clock && afresh t then blank else extended (nth k m blank) (H k) | None => blank
  end.

Lemma lower_within tests H s t : is_lower s t = true -> within tests H s -> within tests H t.
Proof.
  intros L W k u B%W. assert (no_higher (nth k s []) (nth k t []) = true) as N.
  { clear - L. revert s k L. induction t as [| cs t IH]; intros s k L; [now destruct (nth k s []), k |]. apply and_then_iff in L as [N L].
    destruct k; [now rewrite <- nth_of_head | rewrite <- nth_of_tail; now apply IH]. }
  revert N B. generalize (nth k s []) as bs, 0. induction (nth k t []) as [| c cs IH]; [easy |].
  intros [| b bs] r; [easy |]. intros [?%Qle_bool_iff N]%and_then_iff [B K]. split; [revert B; apply under_moved; (easy || lra) | eauto].
Qed.
Lemma after_sound lowest clock tests : forall H s m t, after lowest clock tests s m = Some t -> within tests H s ->
  is_fair_move tests clock H m /\ within tests (following tests clock H m) t.
Proof.
  induction tests as [| u tests IH]; intros H s m t; [now split; intros [] |]. cbn [after]. cbv zeta. rewrite !nth_of_head. intros E W.
  pose proof (changed_bounded _ (nth 0 m blank) _ _ (W 0 u eq_refl)) as B. destruct (negb (is_asked u clock) or_else _) eqn:ok; [| easy].
  destruct (after _ _ _ _ _) as [t' |] eqn:A; [injection E as <- | easy].
  apply (IH (fun k => H (S k))) in A as [fair later]; [| intros k ? I; rewrite nth_of_tail; now apply W]. split; intros [| k] u' I.
  - injection I as <-. intro asked. rewrite asked in ok. cbn [negb] in ok. destruct (nth_error _ _) as [b |] eqn:N; [| easy].
    apply (bounded_at _ _ _ _ _ _ B) in N. revert N. apply under_moved; [easy |]. destruct (is_positive_spec b); [easy | lra].
  - rewrite <- nth_of_tail. now apply fair.
  - injection I as <-. unfold following. cbn [nth_error nth]. destruct (_ && _); [apply at_first_bounded | easy].
  - specialize (later k u' I). unfold following in *. now rewrite nth_of_tail in later.
Qed.
Lemma start_within lowest tests : within tests (fun _ => blank) (map (at_first lowest) tests).
Proof. intros k t E%(map_nth_error (at_first lowest)). rewrite (nth_error_nth _ _ _ E). apply at_first_bounded. Qed.

(* How many steps a claim is good for. None is any number. *)
Definition covers (budget : option nat) (T : nat) := match budget with Some most => T <= most | None => True end.
Definition is_enough (budget need : option nat) :=
  match budget, need with None, _ => true | Some most, Some T => T <=? most | Some _, None => false end.
Lemma is_enough_sound budget need T : is_enough budget need = true -> covers need T -> covers budget T.
Proof. destruct budget, need; cbn; rewrite ?Nat.leb_le; try easy. lia. Qed.

Definition ledger_eq_dec : forall l m : ledger, {l = m} + {l <> m}.
Proof. repeat decide equality. Defined.
Definition test_eq_dec : forall t u : option test, {t = u} + {t <> u}.
Proof. repeat decide equality. Defined.

(* A position or, with a window, a node of a strategy. Each answer is two numbers, of which the second names a node. *)
Record node := { budget : option nat; reading : nat; window : list nat; states : list state; answers : list (Z * Z) }.

Section Automaton.
  (* `moves` has the moves of each profile. The clock counts steps modulo the period. *)
  Variables (lowest : Q) (tests : list test) (period : nat) (moves : list (list move)) (nodes : list node).
  Let M := length moves.
  Let tick (clock : nat) := S clock mod period.
  Let results (clock : nat) (from : list state) (ms : list move) : list state :=
    flat_map (fun s => flat_map (fun m => match after lowest clock tests s m with Some t => [t] | None => [] end) ms) from.
  Lemma in_results clock from ms t : In t (results clock from ms) -> exists s m, In s from /\ In m ms /\ after lowest clock tests s m = Some t.
  Proof. intros (s & ? & (m & ? & I)%in_flat_map)%in_flat_map. destruct (after _ _ _ s m) eqn:E; [destruct I as [<- | []]; eauto | easy]. Qed.
  Let is_last (n : node) := match budget n with Some 1 => true | _ => false end.
  Let comes_after (n next : node) := is_enough (budget next) (option_map pred (budget n)) and_then reading next =? tick (reading n).
  Lemma comes_after_sound n next T : comes_after n next = true -> covers (budget n) (S T) -> covers (budget next) T /\ reading next = tick (reading n).
  Proof. intros [E ?%Nat.eqb_eq]%and_then_iff C. split; [| easy]. apply (is_enough_sound _ _ _ E). destruct (budget n); cbn in *; lia. Qed.
  Lemma is_last_sound n T : is_last n = true -> covers (budget n) (S T) -> T = 0.
  Proof. unfold is_last. destruct (budget n) as [[| []] |]; cbn; (easy || lia). Qed.
  Let all_answered (ok : node -> nat -> Z * Z -> bool) :=
    every_one (fun n => (length (answers n) =? M) and_then every_one (fun '(p, a) => ok n p a) (combine (seq 0 M) (answers n))) nodes.
  Lemma all_answered_sound ok n p : all_answered ok = true -> In n nodes -> p < M -> exists a, ok n p a = true.
  Proof.
    unfold all_answered. rewrite every_one_iff. intros H [long%Nat.eqb_eq K]%H%and_then_iff Hp. rewrite every_one_iff in K.
    specialize (K (nth p (combine (seq 0 M) (answers n)) (0, (0, 0)%Z))). lapply K; [| apply nth_In; rewrite combine_length, seq_length; lia].
    rewrite combine_nth, seq_nth by now rewrite ?seq_length. eauto.
  Qed.

  (* These profiles can be played fairly. *)
  Fixpoint safe (clock : nat) (H : ledgers) (ps : list nat) : Prop :=
    match ps with
    | [] => True
    | p :: ps => exists m, In m (nth p moves []) /\ is_fair_move tests clock H m /\ safe (tick clock) (following tests clock H m) ps
    end.

  (* A renaming says from where each ledger comes, and what each profile becomes. It must keep the tests and the moves. *)
  Definition renaming := (list nat * list nat)%type.
  Definition is_a_symmetry (r : renaming) : bool :=
    let (order, images) := r in let G := seq 0 (length tests) in
    (length order =? length tests) and_then every_one (fun k => some_one (Nat.eqb k) order) G and_then
    every_one (fun k => if test_eq_dec (nth_error tests (nth k order 0)) (nth_error tests k) then true else false) G and_then
    every_one (fun p => (nth p images 0 <? M) and_then every_one (fun m' =>
      some_one (fun m => if list_eq_dec ledger_eq_dec m' (map (fun k => nth k m blank) order) then true else false) (nth p moves []))
      (nth (nth p images 0) moves [])) (seq 0 M).
  Lemma nth_in_order {A} (f : nat -> A) order k d : k < length order -> nth k (map f order) d = f (nth k order 0).
  Proof. intro. rewrite (nth_indep _ d (f 0)) by now rewrite map_length. apply map_nth. Qed.

  Lemma symmetry_sound order images : is_a_symmetry (order, images) = true ->
    (forall p, p < M -> nth p images 0 < M) /\
    (forall H s, within tests H s -> within tests (fun k => H (nth k order 0)) (map (fun k => nth k s []) order)) /\
    forall ps clock H, Forall (fun p => p < M) ps -> safe clock (fun k => H (nth k order 0)) (map (fun p => nth p images 0) ps) -> safe clock H ps.
  Proof.
    unfold is_a_symmetry. cbv zeta. rewrite !and_then_iff, !every_one_iff, Nat.eqb_eq. intros (long & onto & same & closed).
    assert (forall k, k < length tests -> nth_error tests (nth k order 0) = nth_error tests k) as keeps.
    { intros k Hk%below_iff%same. now destruct (test_eq_dec _ _). }
    assert (forall k t, nth_error tests k = Some t -> k < length tests) as inside by (intros; apply nth_error_Some; congruence).
    split; [| split].
    - now intros p [?%Nat.ltb_lt _]%below_iff%closed%and_then_iff.
    - intros H s W k t I. rewrite nth_in_order by (rewrite long; eauto). apply W. rewrite keeps; eauto.
    - intros ps clock H. set (H' := fun k => H _). assert (forall k, k < length tests -> H' k = H (nth k order 0)) as E by easy.
      clearbody H'. revert clock H H' E. induction ps as [| p ps IH]; [easy |]. intros clock H H' E all (m' & I & fair & later).
      inversion_clear all as [| ? ? [_ K]%below_iff%closed%and_then_iff rest]. rewrite every_one_iff in K.
      apply K, some_one_iff in I as (m & I & renamed). destruct (list_eq_dec _ _ _) as [-> |]; [| easy]. exists m. repeat split; [easy | |].
      + intros k t Hk. pose proof Hk as (? & J & <-%Nat.eqb_eq)%inside%below_iff%onto%some_one_iff. destruct (In_nth _ _ 0 J) as (j & Hj & <-).
        rewrite keeps in Hk by lia. specialize (fair j t Hk). now rewrite nth_in_order, E in fair by lia.
      + revert later. apply IH; [| easy]. intros k Hk. unfold following. now rewrite keeps, nth_in_order, E by lia.
  Qed.

  (* From each position, each profile leads to states that are as low as those of some position, once they are renamed. *)
  Definition check_positions (renamings : list renaming) (horizon : option nat) : bool :=
    let by_number := as_map nodes in
    every_one is_a_symmetry renamings and_then every_one (fun n => 0 <? length (states n)) nodes and_then
    all_answered (fun n p '(r, target) =>
      let fair := results (reading n) (states n) (nth p moves []) in
      if is_last n then 0 <? length fair else
      match found_at by_number target, nth_error renamings (Z.to_nat r) with
      | Some next, Some (order, _) => let renamed := map (fun s => map (fun k => nth k s []) order) fair in
          comes_after n next and_then every_one (fun t => some_one (fun s => is_lower s t) renamed) (states next)
      | _, _ => false
      end) and_then
    match nodes with
    | n :: _ => is_enough (budget n) horizon and_then (reading n =? 0) and_then every_one (is_lower (map (at_first lowest) tests)) (states n)
    | [] => false
    end.

  Lemma positions_sound renamings horizon ps : check_positions renamings horizon = true ->
    covers horizon (length ps) -> Forall (fun p => p < M) ps -> safe 0 (fun _ => blank) ps.
  Proof.
    unfold check_positions. cbv zeta. rewrite !and_then_iff, !every_one_iff. intros (symmetric & full & answered & start).
    assert (forall T ps n, length ps = T -> Forall (fun p => p < M) ps -> In n nodes -> covers (budget n) T ->
            exists s, In s (states n) /\ forall H, within tests H s -> safe (reading n) H ps) as K.
    { clear start ps. induction T as [| T IH]; intros [| p ps] n [= ] all I C.
      { apply full in I. destruct (states n) as [| s]; [easy | exists s; cbn; auto]. }
      inversion_clear all as [| ? ? Hp rest]. destruct (all_answered_sound _ n p answered I Hp) as ([r target] & A).
      assert (exists t, In t (results (reading n) (states n) (nth p moves [])) /\ forall H, within tests H t -> safe (tick (reading n)) H ps)
        as (t & (s & m & Hs & Hm & E)%in_results & later).
      2: { exists s. split; [easy |]. intros L [fair W]%(after_sound _ _ _ L _ _ _ E). exists m. auto. }
      destruct (is_last n) eqn:last.
      - apply (is_last_sound _ T) in last; [| easy]. destruct ps; [| now subst]. destruct (results _ _ _) as [| t]; [easy | exists t; cbn; auto].
      - destruct (found_at _ _) as [next |] eqn:N; [apply as_map_in in N | easy].
        destruct (nth_error renamings _) as [[order images] |] eqn:R; [| easy]. apply nth_error_In, symmetric, symmetry_sound in R as (stays & moved & back).
        apply and_then_iff in A as [[C' <-]%(comes_after_sound _ _ T) A]; [| easy]. rewrite every_one_iff in A.
        destruct (IH (map (fun p => nth p images 0) ps) next) as (u & (? & (t & <- & Ht)%in_map_iff & low)%A%some_one_iff & good);
          [now rewrite map_length | rewrite Forall_map; revert rest; now apply Forall_impl | easy | easy |].
        exists t. split; [easy |]. intros L W. apply back, good; [easy |]. eapply lower_within; [exact low | now apply moved]. }
    intros C all. destruct nodes as [| n others] eqn:N in start; [easy |]. rewrite !and_then_iff, every_one_iff, Nat.eqb_eq in start.
    destruct start as (enough & zero & low). destruct (K _ ps n eq_refl all) as (s & I%low & good); [rewrite N; now left | eauto using is_enough_sound |].
    rewrite zero in good. eapply good, lower_within, start_within. exact I.
  Qed.

  (* T fair moves can be made, if these profiles are shown and one more is shown before each. *)
  Fixpoint holds_out (T clock : nat) (H : ledgers) (shown : list nat) : Prop :=
    match T with
    | 0 => True
    | S rest => forall new, new < M -> exists m, In m (nth (hd new shown) moves []) /\ is_fair_move tests clock H m /\
        holds_out rest (tick clock) (following tests clock H m) (tl (shown ++ [new]))
    end.
  Let has_window (n : node) (shown : list nat) := if list_eq_dec Nat.eq_dec (window n) shown then true else false.
  Fixpoint all_windows (L : nat) (ok : list nat -> bool) : bool :=
    match L with 0 => ok [] | S L => every_one (fun p => all_windows L (fun shown => ok (p :: shown))) (seq 0 M) end.

  Definition check_strategy (L : nat) (horizon : option nat) : bool :=
    let by_number := as_map nodes in let start := map (at_first lowest) tests in
    all_answered (fun n new '(x, target) =>
      match nth_error (nth (hd new (window n)) moves []) (Z.to_nat x) with
      | Some m =>
        match after lowest (reading n) tests (hd [] (states n)) m with
        | Some t => is_last n or_else
          match found_at by_number target with
          | Some next => comes_after n next and_then has_window next (tl (window n ++ [new])) and_then is_lower t (hd [] (states next))
          | None => false
          end
        | None => false
        end
      | None => false
      end) and_then
    all_windows L (fun shown => some_one (fun n =>
      has_window n shown and_then is_enough (budget n) horizon and_then (reading n =? 0) and_then is_lower start (hd [] (states n))) nodes).

  Lemma strategy_sound L horizon T shown : check_strategy L horizon = true ->
    covers horizon T -> length shown = L -> Forall (fun p => p < M) shown -> holds_out T 0 (fun _ => blank) shown.
  Proof.
    unfold check_strategy. cbv zeta. intros [answered start]%and_then_iff C <- all.
    assert (forall n shown, has_window n shown = true -> window n = shown) as same by (intros n w; unfold has_window; now destruct (list_eq_dec _ _ _)).
    assert (forall T n H, In n nodes -> covers (budget n) T -> within tests H (hd [] (states n)) -> holds_out T (reading n) H (window n)) as K.
    { clear T C start. induction T as [| T IH]; [easy |]. intros n H I C W new Hn. destruct (all_answered_sound _ n new answered I Hn) as ([x target] & A).
      destruct (nth_error _ _) as [m |] eqn:Hm; [apply nth_error_In in Hm | easy]. destruct (after _ _ _ _ _) as [t |] eqn:E; [| easy].
      destruct (after_sound _ _ _ _ _ _ _ E W) as [fair W']. exists m. repeat split; try easy.
      destruct (is_last n) eqn:last; [now rewrite (is_last_sound _ T last) |]. destruct (found_at _ _) as [next |] eqn:N; [apply as_map_in in N | easy].
      apply and_then_iff in A as [[C' <-]%(comes_after_sound _ _ T) [<-%same low]%and_then_iff]; eauto using lower_within. }
    assert (forall ok, all_windows (length shown) ok = true -> ok shown = true) as chosen.
    { clear start. induction all as [| p shown Hp%below_iff _ IH]; [easy |]. intros ok H. cbn in H. rewrite every_one_iff in H. exact (IH _ (H p Hp)). }
    apply chosen, some_one_iff in start as (n & I & [<-%same [enough [zero%Nat.eqb_eq low]%and_then_iff]%and_then_iff]%and_then_iff).
    rewrite <- zero. apply K; [easy | eauto using is_enough_sound | eapply lower_within, start_within; exact low].
  Qed.
End Automaton.

(* A row of evidence has the budget or -1, the clock, the window, the answers, and then all bounds of each state in turn. *)
Fixpoint read_state (shape : list (nat * positive)) (row : list Z) : state * list Z :=
  match shape with
  | [] => ([], row)
  | (width, unit) :: shape => let (s, rest) := read_state shape (skipn width row) in (map (fun k => reduced (k # unit)) (firstn width row) :: s, rest)
  end.
Fixpoint read_states (count : nat) shape (row : list Z) : list state :=
  match count with 0 => [] | S count => let (s, rest) := read_state shape row in s :: read_states count shape rest end.
Fixpoint two_by_two (row : list Z) : list (Z * Z) := match row with a :: b :: r => (a, b) :: two_by_two r | _ => [] end.
Definition read_node (shape : list (nat * positive)) (L M : nat) (row : list Z) : node :=
  match row with
  | most :: clock :: count :: r =>
    Build_node (if (most <? 0)%Z then None else Some (Z.to_nat most)) (Z.to_nat clock) (map Z.to_nat (firstn L r))
               (read_states (Z.to_nat count) shape (skipn (L + 2 * M) r)) (two_by_two (firstn (2 * M) (skipn L r)))
  | _ => Build_node None 0 [] [] []
  end.
