(* PROOF. Values that are known: Coq follows a schedule, tries all of them, or plays a game to its end. *)

Section Searches.
  (* The factor of a rule, if that is left open, is the value at the empty address. *)
  Context {step instance : Type} (steps : list step) (env : Q -> instance -> address -> Q).
  Hypotheses (has_the_factor : forall A v, env A v [] = A) (has_the_values : forall A v t a, env A v (t :: a) = env 0%Q v (t :: a)).

  Section OneRule.
    Context {fair : instance -> list step -> Prop} (rule : {F | forall v X, says (env 0%Q v) (F X) (fair v X)}).
    Let is_fair v X := holds (env 0%Q v) (proj1_sig rule X).

    Lemma by_a_schedule v T numbers :
      (let X := numbered_steps steps numbers in length X =? T and_then every_one (fun t => is_fair v (firstn t X)) (seq 1 T)) = true ->
      possible steps (fair v) T.
    Proof.
      cbv zeta. rewrite and_then_iff, Nat.eqb_eq, every_one_iff. intros [long H]. exists (numbered_steps steps numbers).
      repeat split; [easy | apply numbered_legal |]. intros t Ht. apply (proj2_sig rule), H, in_seq. lia.
    Qed.

    Context {profile : Type} (in_turn : list profile -> instance) (menu : list profile).
    Fixpoint can_survive (T : nat) (past shown : list profile) (X : list step) : bool :=
      match T with
      | 0 => true
      | S rest => every_one (fun new => let past := past ++ [hd new shown] in
          some_one (fun x => is_fair (in_turn past) (X ++ [x]) and_then can_survive rest past (tl (shown ++ [new])) (X ++ [x])) steps) menu
      end.
    Lemma by_all_plays T L : can_survive T [] [] [] = true -> always_survives steps (fun past => fair (in_turn past)) (fun p => In p menu) L T.
    Proof.
      intro H. apply (more_lookahead _ _ _ 0); [lia |]. intros [] [=] _. revert H.
      enough (forall X past shown, can_survive T past shown X = true ->
              survives steps (fun past => fair (in_turn past)) (fun p => In p menu) T past shown X) by auto.
      induction T as [| T IH]; [easy |]. intros X past shown H new I. cbn in H. rewrite every_one_iff in H.
      apply H, some_one_iff in I as (x & I & [now%(proj2_sig rule) later%IH]%and_then_iff). now exists x.
    Qed.
  End OneRule.

  Section AnyFactor.
    Context {range : Q -> Prop} (factors : {f | forall A v, says (env A v) f (range A)}).
    Context {fair : Q -> instance -> list step -> Prop} (rule : {F | forall A v X, says (env A v) (F X) (fair A v X)}).

    (* What a formula asks of the factor. *)
    Let asks (v : instance) : formula -> linear :=
      weakened true (fun a => Some (match a with [] => (0, [(1%positive, 1)]) | _ => (env 0 v a, []) end)%Q).
    Lemma asks_sat A v f : holds (env A v) f = true -> sat (fun _ => A) (asks v f) = true.
    Proof.
      apply weakened_sat; [easy |]. intros [| t a] ? [= <-]; unfold form_value; cbn; rewrite ?has_the_factor, ?(has_the_values A); ring.
    Qed.
    (* Every fair step from X, with what it asks of the factor, passes the test. *)
    Let all_fair_steps v X so_far (test : nat -> list step -> linear -> bool) : bool :=
      every_one (fun '(k, x) => let asked := both so_far (asks v (proj1_sig rule (X ++ [x]))) in refutes true asked or_else test k (X ++ [x]) asked)
                (combine (seq 0 (length steps)) steps).
    Lemma all_fair_steps_sound A v X so_far test x : all_fair_steps v X so_far test = true -> sat (fun _ => A) so_far = true ->
      In x steps -> fair A v (X ++ [x]) -> exists k asked, test k (X ++ [x]) asked = true /\ sat (fun _ => A) asked = true.
    Proof.
      unfold all_fair_steps. rewrite every_one_iff. intros H S I now%(proj2_sig rule)%asks_sat.
      destruct (In_nth _ _ x I) as (k & Hk & E). specialize (H (nth k (combine (seq 0 (length steps)) steps) (0, x))).
      lapply H; [rewrite combine_nth, E by apply seq_length; cbv zeta | apply nth_In; rewrite combine_length, seq_length; lia].
      set (asked := both _ _). assert (sat (fun _ => A) asked = true) as K by (unfold asked; now rewrite both_sat, S, now).
      destruct (refutes true asked) eqn:R; [now apply (refutes_sound true (fun _ => A)) in R | eauto].
    Qed.

    Fixpoint all_end (v : instance) (T : nat) (X : list step) (so_far : linear) : bool :=
      match T with 0 => false | S rest => all_fair_steps v X so_far (fun _ => all_end v rest) end.
    Lemma by_all_schedules v T : all_end v T [] (asks v (proj1_sig factors)) = true -> forall A, range A -> ~ possible steps (fair A v) T.
    Proof.
      intros H A R%(proj2_sig factors A v)%asks_sat P%(goes_on_iff steps (fair A v) T []). revert H R P. generalize (@nil step), (asks v (proj1_sig factors)).
      induction T as [| T IH]; [easy |]. intros X so_far H S (x & I & now & later).
      destruct (all_fair_steps_sound _ _ _ _ _ _ H S I now) as (_ & asked & K & S'). eauto.
    Qed.

    (* A row for each position of an adversary: its pick, and the next position after each step. *)
    Context {profile : Type} (in_turn : list profile -> instance) (offered : profile -> Prop) (menu : list profile).
    Hypothesis menu_is_offered : Forall offered menu.
    Fixpoint adversary_wins (positions : PositiveMap.t (list Z)) (T : nat) (row : list Z) past shown X so_far : bool :=
      match T, nth_error menu (Z.to_nat (hd 0%Z row)) with
      | S rest, Some new => let past := past ++ [hd new shown] in
        all_fair_steps (in_turn past) X so_far (fun k =>
          adversary_wins positions rest (match found_at positions (nth (S k) row 0%Z) with Some row => row | None => [] end) past (tl (shown ++ [new])))
      | _, _ => false
      end.
    (* The first row has the profiles that it shows at the start. *)
    Lemma by_an_adversary rows most T :
      (let shown := numbered_steps menu (hd [] rows) in
       length shown =? most and_then adversary_wins (as_map (tl rows)) T (hd [] (tl rows)) [] shown [] (asks (in_turn []) (proj1_sig factors))) = true ->
      forall L, L <= most -> forall A, range A -> ~ always_survives steps (fun past => fair A (in_turn past)) offered L T.
    Proof.
      cbv zeta. rewrite Forall_forall in menu_is_offered.
      intros [long%Nat.eqb_eq H]%and_then_iff L less A R%(proj2_sig factors A (in_turn []))%asks_sat P%(more_lookahead _ _ _ _ _ _ less).
      specialize (P _ long). lapply P; [| apply Forall_forall; intros p I%numbered_legal; auto]. clear P long. revert H R.
      generalize (asks (in_turn []) (proj1_sig factors)). intro first. generalize first, (numbered_steps menu (hd [] rows)), (hd [] (tl rows)), (@nil step), (@nil profile).
      induction T as [| T IH]; [easy |]. intros so_far shown row X past H S W. cbn [adversary_wins] in H.
      destruct (nth_error menu _) as [new |] eqn:N; [| easy]. destruct (W new) as (x & I & now & later); [eauto using nth_error_In |].
      destruct (all_fair_steps_sound _ _ _ _ _ _ H S I now) as (k & asked & K & S'). exact (IH _ _ _ _ _ K S' later).
    Qed.
  End AnyFactor.
End Searches.
