(* PROOF. No fair schedule has T steps if the fair states die out by then. Coq finds these states itself. *)

From Coq Require Import FMapPositive.

(* Any function would be sound here. This one tells states apart, which makes the search quick. *)
Fixpoint spell (p : positive) (rest : positive) : positive :=
  match p with xH => rest~0 | q~0 => (spell q rest)~0~1 | q~1 => (spell q rest)~1~1 end%positive.
Definition spell_signed (rest : positive) (z : Z) : positive :=
  match z with Z0 => rest~0 | Zpos p => (spell p rest)~0~1 | Zneg p => (spell p rest)~1~1 end%positive.
Definition key (st : state) : positive := fold_left (fun rest levels => fold_left spell_signed levels rest) st xH.

Definition collection : Type := PositiveMap.t state * list state.

Definition collect (st : state) (c : collection) : collection :=
  let (index, found) := c in
  let k := key st in
  match PositiveMap.find k index with
  | Some known => if both (both Z.eqb) st known then c else (index, st :: found)
  | None => (PositiveMap.add k st index, st :: found)
  end.

Definition tidy (c : collection) := forall k st, PositiveMap.find k (fst c) = Some st -> In st (snd c).

Lemma Forall2_same {A} (l l' : list A) : Forall2 eq l l' -> l = l'.
Proof. induction 1; congruence. Qed.

Lemma collect_keeps st c : tidy c -> tidy (collect st c) /\ incl (st :: snd c) (snd (collect st c)).
Proof.
  destruct c as [index found]. unfold tidy, collect. cbn. intro H.
  destruct (PositiveMap.find (key st) index) as [known |] eqn:E; [destruct (both _ st known) eqn:same |]; cbn.
  - split; [easy |]. apply incl_cons; [| easy]. replace st with known; [eauto |]. symmetry.
    apply Forall2_same. revert same. apply both_sound. intros a b same. apply Forall2_same. revert same. apply both_sound, Z.eqb_eq.
  - split; [eauto | easy].
  - split; [| easy]. intros k other. rewrite PositiveMapAdditionalFacts.gsspec.
    destruct (PositiveMap.E.eq_dec k (key st)); [intros [= ->] |]; eauto.
Qed.

(* A fold keeps what it has collected, and collects what any one item leads to. *)
Lemma fold_keeps {A} (f : collection -> A -> collection) (leads_to : A -> state -> Prop) :
  (forall c a, tidy c -> tidy (f c a) /\ forall st, In st (snd c) \/ leads_to a st -> In st (snd (f c a))) ->
  forall l c, tidy c -> tidy (fold_left f l c) /\
  forall st, In st (snd c) \/ (exists a, In a l /\ leads_to a st) -> In st (snd (fold_left f l c)).
Proof.
  intro H. induction l as [| a l IH]; cbn; intros c Hc; [firstorder |].
  destruct (H c a Hc) as [Hf grows]. destruct (IH _ Hf) as [? all]. split; [easy |].
  intros st [old | (b & [-> | Hb] & new)]; apply all; eauto.
Qed.

Definition successors (moves_from : state -> list move) (states : list state) : list state :=
  let try st c m := match next m st with Some st' => collect st' c | None => c end in
  snd (fold_left (fun c st => fold_left (try st) (moves_from st) c) states (PositiveMap.empty _, [])).

Lemma in_successors moves_from states st m st' :
  In st states -> In m (moves_from st) -> next m st = Some st' -> In st' (successors moves_from states).
Proof.
  intros Hst Hm moved. apply (fold_keeps _ (fun st st' => exists m, In m (moves_from st) /\ next m st = Some st')).
  - intros c from. apply (fold_keeps _ (fun m st' => next m from = Some st')). clear. intros c m Hc.
    destruct (next m from) as [to |]; [| split; [| intros ? []]; easy].
    destruct (collect_keeps to c Hc) as [? all]. split; [easy |]. intros st [old | [= ->]]; apply all; cbn; auto.
  - intros k other. cbn. now rewrite PositiveMap.gempty.
  - right. eauto.
Qed.

Section Refutations.
  Variables (r : rules) (d : positive).
  Variable offers : nat -> list (tables * prices). (* at each time *)
  Variable pick : state -> nat. (* the adversary's choice among them *)

  Definition moves (offer : tables * prices) : list move :=
    let (t, pr) := offer in map (effect r t) (steps r (usable r t pr)).

  Lemma in_moves t pr x : priced r t pr = true -> allowed r (over d t) x -> In (effect r t x) (moves (t, pr)).
  Proof.
    intros fit Hx. destruct (steps_complete r (usable r t pr) x (proj1 Hx)) as (y & same & listed).
    { intro p. now apply (allowed_is_usable r d). }
    apply in_map_iff. exists y. split; [| easy]. apply map_ext. intros (s & i & j). unfold got.
    now rewrite !(total_reordered _ x y same).
  Qed.

  Fixpoint die_out (t T : nat) (states : list state) : bool :=
    match states, T with
    | [], _ => true
    | _, 0 => false
    | _, S T' =>
      let menu := map moves (offers t) in
      if forallb (fun '(w, pr) => priced r w pr) (offers t) && forallb (fun st => pick st <? length menu) states
      then die_out (S t) T' (successors (fun st => nth (pick st) menu []) states)
      else false
    end.

  Lemma die_out_sound (alive : record -> nat -> Prop) :
    (forall h T w pr, alive h (S T) -> In (w, pr) (offers (length h)) ->
     exists x, allowed r (over d w) x /\ EFk r (exact d ((w, x) :: h)) /\ alive ((w, x) :: h) T) ->
    forall T h states, die_out (length h) T states = true -> In (state_of r h) states -> ~ alive h T.
  Proof.
    intro goes_on. induction T as [| T IH]; intros h [| first rest] dead present; try easy.
    cbn [die_out] in dead. destruct (_ && _) eqn:checked; [| easy].
    rewrite andb_true_iff, !forallb_forall in checked. destruct checked as [fit picks].
    pose proof (picks _ present) as chosen%Nat.ltb_lt. pose proof chosen as offered. rewrite map_length in offered.
    pose (none := (([], []), no_prices) : tables * prices).
    apply (nth_In _ none) in offered. destruct (nth _ _ _) as [w pr] eqn:offer in offered.
    intro Hh. destruct (goes_on _ _ _ _ Hh offered) as (x & Hx & fair & later). revert later.
    apply (IH ((w, x) :: h) _ dead). apply (in_successors _ _ (state_of r h) (effect r w x)); [easy | |].
    - rewrite (nth_indep _ _ (moves none) chosen), map_nth, offer. now apply in_moves; [apply (fit _ offered) |].
    - pose proof (next_decides r d w x h (proj1 Hx)) as decided. destruct (next _ _); [now destruct decided as [-> _] | easy].
  Qed.
End Refutations.

Definition check_refutation r (W : nat -> tables) (P : nat -> prices) (T : nat) : bool :=
  die_out r (fun t => [(W t, P t)]) (fun _ => 0) 0 T [state_of r []].

Lemma refutation_sound r d W P T : check_refutation r W P T = true -> ~ exists X, fair_for r (fun t => over d (W t)) X T.
Proof.
  intros dead [X fair].
  refine (die_out_sound r d _ _ (fun h left => h = recorded W X (length h) /\ length h + left = T) _ T [] _ dead _ _); cbn; auto.
  intros h left w pr [so_far time] [[= <- <-] | []]. exists (X (length h)). destruct (fair (length h)) as [? envy]; [lia |].
  rewrite until_recorded in envy. cbn [recorded] in envy. rewrite <- so_far in *. split; [easy |]. split; [easy |]. split; [easy | lia].
Qed.

Definition check_adversary r (menu : list tables) (P : list prices) (picks : list (state * nat)) (T : nat) : bool :=
  let index := fold_left (fun index '(st, n) => PositiveMap.add (key st) n index) picks (PositiveMap.empty nat) in
  let pick st := match PositiveMap.find (key st) index with Some n => n | None => 0 end in
  die_out r (fun _ => combine menu P) pick 0 T [state_of r []].

Lemma adversary_sound r d menu P picks T : check_adversary r menu P picks T = true -> ~ lasts r (map (over d) menu) [] T.
Proof.
  intro dead. refine (die_out_sound r d _ _ (fun h => lasts r (map (over d) menu) (exact d h)) _ T [] _ dead _); [| now left].
  intros h left w pr alive offered%in_combine_l. now apply alive, in_map.
Qed.
