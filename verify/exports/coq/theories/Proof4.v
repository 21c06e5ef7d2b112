(* PROOF. A stage makes every pair once, and so ends without envy. Within it, envy in N is that of a prefix or a
   suffix of a round robin (Lemma 6.1), and an agent of M is at most one match behind another. *)

From Coq Require Import ZArith ZifyNat.
Ltac Zify.zify_post_hook ::= Z.to_euclidean_division_equations. (* so that lia knows mod 2 *)

Lemma Sum_one_more (f : nat -> Q) n : Sum f (seq 0 (S n)) == Sum f (seq 0 n) + f n.
Proof. rewrite seq_S, Sum_app. cbn. lra. Qed.

Lemma first_place (g : nat -> nat) k n : (exists p, p < n /\ g p = k) \/ forall u, u < n -> g u <> k.
Proof.
  destruct (in_dec Nat.eq_dec k (map g (seq 0 n))) as [(p & ? & ?%in_agents)%in_map_iff | absent]; [eauto | right].
  intros u Hu%in_agents <-. now apply absent, in_map.
Qed.

Section Proof4.
  Variables (N : side) (m : nat) (v : profile) (X : nat -> step) (T : nat).
  Local Notation r := (two_against N m).
  Local Notation M := (other N).
  Local Notation past := (until (fun _ => v) X).
  Hypothesis some : 0 < m.
  Hypothesis nonnegative : forall s i k, i < size r s -> k < size r (other s) -> (0 <= v s i k)%Q.
  Hypothesis run : is_run (algorithm4 N m v) X T.

  Lemma N_values i k : i < 2 -> k < m -> (0 <= v N i k)%Q.
  Proof. intros. apply nonnegative; now destruct N. Qed.

  Lemma M_values k u : k < m -> (0 <= v M k (u mod 2))%Q.
  Proof. intros. assert (u mod 2 < 2) by lia. apply nonnegative; now destruct N. Qed.

  Lemma the_two_sides s : (s = N /\ size r s = 2) \/ (s = M /\ size r s = m).
  Proof. destruct s, N; auto. Qed.

  Lemma time_in_parts t : exists stage phase turn, t = stage * (2 * m) + phase * m + turn /\ phase < 2 /\ turn < m.
  Proof.
    exists (t / m / 2), ((t / m) mod 2), (t mod m). pose proof (Nat.div_mod t m). pose proof (Nat.mod_upper_bound t m).
    generalize dependent (t mod m). generalize (t / m). intros q. pose proof (Nat.div_mod q 2). nia.
  Qed.

  Section Stage.
    Variable stage : nat.
    Local Notation began := (stage * (2 * m)).
    Definition sigma (u : nat) := picked N (X (began + u)).
    Definition in_pool (turn k : nat) := k < m /\ forall u, u < turn -> sigma u <> k.
    Definition made (phase u : nat) : step := [match_on N ((phase + u) mod 2) (sigma u)].

    Lemma algorithm4_at phase turn x : phase < 2 -> turn < m ->
      algorithm4 N m v X (began + phase * m + turn) x <->
      exists j, x = [match_on N ((phase + turn) mod 2) j] /\
        if phase =? 0 then in_pool turn j /\ forall k, in_pool turn k -> (v N ((phase + turn) mod 2) k <= v N ((phase + turn) mod 2) j)%Q
        else j = sigma turn.
    Proof.
      intros Hphase Hturn. unfold algorithm4.
      rewrite <- (Nat.mod_unique _ (2 * m) stage (phase * m + turn)), <- (Nat.mod_unique _ m (2 * stage + phase) turn),
              <- (Nat.div_unique _ m phase turn) by nia.
      now replace (began + phase * m + turn - (phase * m + turn)) with began by lia.
    Qed.

    Lemma first_phase u : u < m -> began + u < T -> X (began + u) = made 0 u /\ in_pool u (sigma u) /\
      forall k, in_pool u k -> (v N (u mod 2) k <= v N (u mod 2) (sigma u))%Q.
    Proof.
      intros Hu early. pose proof (run _ early) as H. replace (began + u) with (began + 0 * m + u) in H at 1 by lia.
      apply algorithm4_at in H as (j & E & favourite); [| lia | easy]. unfold made.
      replace (sigma u) with j; [easy |]. unfold sigma, picked. rewrite E. symmetry. apply agent_on.
    Qed.

    Lemma any_phase phase u : phase < 2 -> u < m -> began + phase * m + u < T -> X (began + phase * m + u) = made phase u.
    Proof.
      intros Hphase Hu early. destruct phase; [rewrite Nat.add_0_r in *; now apply first_phase |].
      apply run, algorithm4_at in early as (j & -> & ->); easy.
    Qed.

    Lemma picks_differ u w : u < m -> w < m -> began + u < T -> began + w < T -> sigma u = sigma w -> u = w.
    Proof.
      intros Hu Hw Tu Tw same. destruct (first_phase u Hu Tu) as (_ & [_ A] & _), (first_phase w Hw Tw) as (_ & [_ B] & _).
      specialize (A w). specialize (B u). lia.
    Qed.

    Lemma picks_are_distinct turns : turns <= m -> began + turns <= T -> NoDup (map sigma (seq 0 turns)).
    Proof.
      induction turns as [| u IH]; intros; [constructor |]. rewrite seq_S, map_app. cbn [map plus]. rewrite <- Permutation_cons_append.
      constructor; [| apply IH; lia]. intros (w & same & ?%in_agents)%in_map_iff. apply picks_differ in same; lia.
    Qed.

    Lemma everyone_is_picked k : began + m <= T -> k < m -> exists p, p < m /\ sigma p = k.
    Proof.
      intros done Hk%in_agents. apply (NoDup_length_incl (picks_are_distinct m (le_n _) done)) in Hk.
      - apply in_map_iff in Hk as (p & ? & ?%in_agents). eauto.
      - now rewrite map_length.
      - intros ? (u & <- & ?%in_agents)%in_map_iff. apply in_agents, first_phase; lia.
    Qed.

    (* What turn u of a phase adds to an envy, and what its first turns do. *)
    Definition rise s i j phase u : Q := (gain v (made phase u) s i j - gain v (made phase u) s i i)%Q.
    Definition rises s i j phase turns : Q := Sum (rise s i j phase) (seq 0 turns).

    Lemma envy_in_phase s i j phase turns : phase < 2 -> turns <= m -> began + phase * m + turns <= T ->
      envy (past (began + phase * m + turns)) s i j == envy (past (began + phase * m)) s i j + rises s i j phase turns.
    Proof.
      intro Hphase. unfold rises. induction turns as [| u IH]; intros; [rewrite Nat.add_0_r; cbn [seq]; symmetry; apply Qplus_0_r |].
      rewrite <- plus_n_Sm. cbn [until]. rewrite envy_after, IH, Sum_one_more, any_phase by lia. unfold rise. lra.
    Qed.

    Lemma was_matched s i phase u upto : phase < 2 -> u < m -> began + phase * m + u < upto -> upto <= T ->
      let p := match_on N ((phase + u) mod 2) (sigma u) in In (v s i (partner s p)) (bundle (past upto) s i (agent s p)).
    Proof. intros. apply (in_bundle (fun _ => v) X _ s i (began + phase * m + u)); [easy |]. rewrite any_phase by lia. now left. Qed.

    (* The side N. *)
    Lemma rise_in_N i j phase u : i < 2 -> j < 2 -> i <> j ->
      rise N i j phase u == if (phase + u) mod 2 =? j then v N i (sigma u) else - v N i (sigma u).
    Proof.
      intros. unfold rise, made. rewrite !gain_single. destruct (agent_on N ((phase + u) mod 2) (sigma u)) as [-> ->].
      destruct (Nat.eqb_spec ((phase + u) mod 2) j), (Nat.eqb_spec ((phase + u) mod 2) i); try lra; lia.
    Qed.

    Lemma second_phase_in_N i j turns : i < 2 -> j < 2 -> i <> j -> rises N i j 1 turns == - rises N i j 0 turns.
    Proof.
      intros. unfold rises. induction turns as [| u IH]; [easy |]. rewrite !Sum_one_more, IH, !rise_in_N by easy.
      destruct (Nat.eqb_spec ((1 + u) mod 2) j), (Nat.eqb_spec ((0 + u) mod 2) j); try lra; lia.
    Qed.

    (* Lemma 6.1, for any stretch of the first phase. *)
    Lemma round_robin i j : i < 2 -> j < 2 -> i <> j -> forall turns from, from + turns <= m -> began + from + turns <= T ->
      let envious := Sum (rise N i j 0) (seq from turns) in
      (envious <= 0)%Q \/ (0 < turns /\ from mod 2 = j /\ (envious <= v N i (sigma from))%Q).
    Proof.
      intros Hi Hj differ. induction turns as [| turns IH]; intros from inside early; cbn zeta; [now left |].
      cbn [seq]. rewrite Sum_cons, rise_in_N by easy. cbn [plus]. specialize (IH (S from)). cbn zeta in IH.
      destruct (first_phase from) as (_ & [Hk _] & favourite); [lia | lia |]. pose proof (N_values i _ Hi Hk).
      destruct IH as [none | (? & ? & little)]; [lia | lia | |]; destruct (Nat.eqb_spec (from mod 2) j); try lia.
      - right. repeat split; [lia | easy | lra].
      - left. lra.
      - left. replace (from mod 2) with i in favourite by lia. enough (v N i (sigma (S from)) <= v N i (sigma from))%Q by lra.
        destruct (first_phase (S from)) as (_ & [? fresh] & _); [lia | lia |]. apply favourite. split; [easy |]. intros. apply fresh. lia.
    Qed.

    (* The side M. *)
    Definition had i k phase turns : Q := Sum (fun u => if sigma u =? k then v M i ((phase + u) mod 2) else 0%Q) (seq 0 turns).

    Lemma rises_in_M i j phase turns : rises M i j phase turns == had i j phase turns - had i i phase turns.
    Proof. unfold had. rewrite <- Sum_minus. apply Sum_eq. intros u _. unfold rise, made. rewrite !gain_single. now destruct N. Qed.

    Lemma had_nothing i k phase turns : (forall u, u < turns -> sigma u <> k) -> had i k phase turns == 0.
    Proof. intro H. apply Sum_zero. intros u Hu%in_agents%H%Nat.eqb_neq. now rewrite Hu. Qed.

    Lemma had_one i p phase turns : p < m -> began + p < T -> turns <= m -> began + turns <= T ->
      had i (sigma p) phase turns == if p <? turns then v M i ((phase + p) mod 2) else 0.
    Proof.
      intros Hp Tp. unfold had. induction turns as [| u IH]; intros; [easy |]. rewrite Sum_one_more, IH by lia.
      destruct (Nat.eq_dec u p) as [-> | differ].
      - rewrite Nat.eqb_refl, Nat.ltb_irrefl, (proj2 (Nat.ltb_lt p (S p))) by lia. lra.
      - destruct (Nat.eqb_spec (sigma u) (sigma p)) as [same |]; [apply picks_differ in same; lia |].
        destruct (Nat.ltb_spec p u), (Nat.ltb_spec p (S u)); lra || lia.
    Qed.

    Lemma had_is_nonnegative i k phase turns : i < m -> (0 <= had i k phase turns)%Q.
    Proof. intro. apply Sum_nonnegative. intros u _. destruct (_ =? k); [now apply M_values | easy]. Qed.

    Lemma both_phases i p : v M i ((0 + p) mod 2) + v M i ((1 + p) mod 2) == v M i 0 + v M i 1.
    Proof. assert ((0 + p) mod 2 = 0 /\ (1 + p) mod 2 = 1 \/ (0 + p) mod 2 = 1 /\ (1 + p) mod 2 = 0) as [[-> ->] | [-> ->]] by lia; lra. Qed.

    Lemma match_in_M i phase u upto : phase < 2 -> u < m -> began + phase * m + u < upto -> upto <= T ->
      In (v M i ((phase + u) mod 2)) (bundle (past upto) M i (sigma u)).
    Proof. intros A B C D. pose proof (was_matched M i phase u upto A B C D). now destruct N. Qed.

    Lemma match_in_N i u upto : u < m -> began + u < upto -> upto <= T -> In (v N i (sigma u)) (bundle (past upto) N i (u mod 2)).
    Proof. intros. assert (E := was_matched N i 0 u upto). cbn zeta in E. rewrite (proj1 (agent_on _ _ _)), (proj2 (agent_on _ _ _)) in E. apply E; lia. Qed.

    Definition settled (t : nat) := forall s i j, i < size r s -> j < size r s -> envy (past t) s i j == 0.
    Hypothesis fresh : settled began.

    Lemma envy_in_first s i j turns : i < size r s -> j < size r s -> turns <= m -> began + turns <= T ->
      envy (past (began + turns)) s i j == rises s i j 0 turns.
    Proof.
      intros. pose proof (envy_in_phase s i j 0 turns) as E. rewrite Nat.add_0_r in E. rewrite E, (fresh s i j) by lia. lra.
    Qed.

    Lemma envy_in_second s i j turns : i < size r s -> j < size r s -> turns <= m -> began + m + turns <= T ->
      envy (past (began + m + turns)) s i j == rises s i j 0 m + rises s i j 1 turns.
    Proof.
      intros. pose proof (envy_in_phase s i j 1 turns) as E. rewrite Nat.mul_1_l in E. now rewrite E, envy_in_first by lia.
    Qed.

    Lemma stage_settles : began + m + m <= T -> settled (began + m + m).
    Proof.
      intros done s i j Hi Hj. destruct (Nat.eq_dec i j) as [-> |]; [apply envy_of_oneself |]. rewrite envy_in_second by easy.
      destruct (the_two_sides s) as [[-> E] | [-> E]]; rewrite E in *; [rewrite second_phase_in_N by easy; lra |].
      destruct (everyone_is_picked i) as (p & Hp & Ei); [lia | easy |]. destruct (everyone_is_picked j) as (q & Hq & <-); [lia | easy |].
      rewrite !rises_in_M. pose proof (both_phases i p). pose proof (both_phases i q). rewrite <- Ei at 3 6. rewrite !had_one by lia.
      rewrite (proj2 (Nat.ltb_lt p m)), (proj2 (Nat.ltb_lt q m)) by easy. lra.
    Qed.

    Lemma fair_in_first s i j turns : i < size r s -> j < size r s -> i <> j -> turns <= m -> began + turns <= T ->
      nearly_content (past (began + turns)) s i j.
    Proof.
      intros Hi Hj differ inside early. unfold nearly_content. pose proof (envy_in_first s i j turns Hi Hj inside early) as envious.
      destruct (the_two_sides s) as [[-> E] | [-> E]]; rewrite E in *.
      - unfold rises in envious. destruct (round_robin i j Hi Hj differ turns 0) as [? | (? & <- & ?)]; [lia | lia | left; lra | right].
        exists (v N i (sigma 0)). split; [apply match_in_N; lia | lra].
      - rewrite rises_in_M in envious. pose proof (had_is_nonnegative i i 0 turns Hi).
        destruct (first_place sigma j turns) as [(p & Hp & <-) | absent]; [right | left; rewrite had_nothing in envious by easy; lra].
        rewrite had_one, (proj2 (Nat.ltb_lt p turns)) in envious by lia.
        exists (v M i ((0 + p) mod 2)). split; [apply match_in_M; lia | lra].
    Qed.

    Lemma fair_in_second s i j turns : i < size r s -> j < size r s -> i <> j -> turns <= m -> began + m + turns <= T ->
      nearly_content (past (began + m + turns)) s i j.
    Proof.
      intros Hi Hj differ inside early. unfold nearly_content. pose proof (envy_in_second s i j turns Hi Hj inside early) as envious.
      destruct (the_two_sides s) as [[-> E] | [-> E]]; rewrite E in *.
      - rewrite second_phase_in_N in envious by easy. unfold rises in envious.
        replace (seq 0 m) with (seq 0 turns ++ seq turns (m - turns)) in envious by (rewrite <- seq_app; f_equal; lia).
        rewrite Sum_app in envious. destruct (round_robin i j Hi Hj differ (m - turns) turns) as [? | (? & <- & ?)]; [lia | lia | left; lra | right].
        exists (v N i (sigma turns)). split; [apply match_in_N; lia | lra].
      - destruct (everyone_is_picked i) as (p & Hp & Ei); [lia | easy |]. destruct (everyone_is_picked j) as (q & Hq & <-); [lia | easy |].
        rewrite !rises_in_M in envious. pose proof (had_is_nonnegative i i 1 turns Hi).
        assert (had i i 0 m == v M i ((0 + p) mod 2)) as mine by (rewrite <- Ei at 2; now rewrite had_one, (proj2 (Nat.ltb_lt p m)) by lia).
        rewrite !had_one, (proj2 (Nat.ltb_lt q m)), mine in envious by lia. pose proof (M_values i (0 + p) Hi). right.
        destruct (Nat.ltb_spec q turns); [| exists (v M i ((0 + q) mod 2)); split; [apply match_in_M; lia | lra]].
        assert ((0 + p) mod 2 = (0 + q) mod 2 \/ (0 + p) mod 2 = (1 + q) mod 2) as [same | same] by lia; rewrite same in envious;
          [exists (v M i ((1 + q) mod 2)) | exists (v M i ((0 + q) mod 2))]; (split; [apply match_in_M; lia | lra]).
    Qed.

    Lemma a_favourite i turn : turn < m -> exists j, in_pool turn j /\ forall k, in_pool turn k -> (v N i k <= v N i j)%Q.
    Proof.
      intro Hturn. assert (forall n, (forall k, k < n -> In k (map sigma (seq 0 turn))) \/
        exists j, j < n /\ (forall u, u < turn -> sigma u <> j) /\
                  forall k, k < n -> (forall u, u < turn -> sigma u <> k) -> (v N i k <= v N i j)%Q) as best.
      { induction n as [| n IH]; [now left |]. destruct (first_place sigma n turn) as [(p & Hp & taken) | free].
        - destruct IH as [all | (j & ? & ? & most)]; [left | right; exists j; repeat split; [lia | easy |]]; intros k Hk.
          + destruct (Nat.eq_dec k n) as [-> |]; [rewrite <- taken; now apply in_map, in_agents | apply all; lia].
          + intro free. apply most; [specialize (free p Hp); lia | easy].
        - right. destruct IH as [all | (j & ? & ? & most)]; [| destruct (Qlt_le_dec (v N i j) (v N i n))];
            [exists n | exists n | exists j]; (repeat split; [lia | easy |]); intros k Hk unpicked;
            (destruct (Nat.eq_dec k n) as [-> |]; [lra |]); try (specialize (most k ltac:(lia) unpicked); lra).
          destruct (proj1 (in_map_iff _ _ _) (all k ltac:(lia))) as (u & ? & ?%in_agents). now destruct (unpicked u). }
      destruct (best m) as [all | (j & ? & ? & most)]; [| exists j; split; [easy |]; intros k []; auto].
      enough (length (seq 0 m) <= length (map sigma (seq 0 turn))) by (rewrite map_length, !seq_length in *; lia).
      apply NoDup_incl_length; [apply seq_NoDup |]. now intros k ?%in_agents%all.
    Qed.
  End Stage.

  Lemma stages_begin_settled stage : stage * (2 * m) <= T -> settled (stage * (2 * m)).
  Proof.
    induction stage as [| stage IH]; [easy |]. replace (S stage * (2 * m)) with (stage * (2 * m) + m + m) by lia.
    intro. apply stage_settles; [apply IH; lia | easy].
  Qed.

  Lemma algorithm4_is_fair : fair_for r (fun _ => v) X T.
  Proof.
    intros t Ht. destruct (time_in_parts t) as (stage & phase & turn & -> & Hphase & Hturn). split.
    - rewrite any_phase by easy. split; [| easy]. destruct (first_phase stage turn) as (_ & [Hk _] & _); [easy | lia |].
      assert ((phase + turn) mod 2 < 2) by lia. unfold made. destruct N; eexists; eexists; (split; [| split; [| reflexivity]]); easy.
    - apply EF1_if_nearly_content; [easy |]. intros s i j Hi Hj.
      destruct (Nat.eq_dec i j) as [-> |]; [left; now rewrite envy_of_oneself |].
      pose proof (stages_begin_settled stage ltac:(lia)). rewrite plus_n_Sm. destruct phase as [| [|]]; [| | lia].
      + rewrite Nat.add_0_r. apply fair_in_first; easy || lia.
      + rewrite Nat.mul_1_l. apply fair_in_second; easy || lia.
  Qed.

  Lemma algorithm4_goes_on : exists x, algorithm4 N m v X T x.
  Proof.
    destruct (time_in_parts T) as (stage & phase & turn & E & Hphase & Hturn).
    destruct (a_favourite stage ((phase + turn) mod 2) turn Hturn) as [j favourite]. rewrite E.
    exists [match_on N ((phase + turn) mod 2) (if phase =? 0 then j else sigma stage turn)].
    apply algorithm4_at; [easy | easy |]. eexists. split; [reflexivity |]. now destruct (phase =? 0).
  Qed.
End Proof4.
