(* PROOF. Each of these rules' definitions can be computed, just as it is written. *)

(* Unlike forallb and existsb, these stop early under vm_compute. *)
Fixpoint every {A} (l : list A) (f : A -> bool) := match l with [] => true | a :: rest => if f a then every rest f else false end.
Fixpoint some {A} (l : list A) (f : A -> bool) := match l with [] => false | a :: rest => if f a then true else some rest f end.

Lemma every_iff {A} (l : list A) f (D P : A -> Prop) :
  (forall a, In a l <-> D a) -> (forall a, f a = true <-> P a) -> every l f = true <-> forall a, D a -> P a.
Proof. intros. replace (every l f) with (forallb f l) by (clear; induction l; cbn; now rewrite ?IHl). rewrite forallb_forall. firstorder. Qed.

Lemma some_iff {A} (l : list A) f (D P : A -> Prop) :
  (forall a, In a l <-> D a) -> (forall a, f a = true <-> P a) -> some l f = true <-> exists a, D a /\ P a.
Proof. intros. replace (some l f) with (existsb f l) by (clear; induction l; cbn; now rewrite ?IHl). rewrite existsb_exists. firstorder. Qed.

Lemma and_iff (a b : bool) (A B : Prop) : (a = true <-> A) -> (b = true <-> B) -> (if a then b else false) = true <-> A /\ B.
Proof. destruct a; intuition easy. Qed.

Lemma if_iff (a b : bool) (B : Prop) : (a = true -> b = true <-> B) -> (if a then b else true) = true <-> (a = true -> B).
Proof. destruct a; intuition easy. Qed.

Fixpoint removals (k : nat) (b : list Q) : list (list Q) :=
  match b with [] => [[]] | q :: b' => match k with 0 => [] | S k' => removals k' b' end ++ map (cons q) (removals k b') end.

Lemma in_removals b : forall k rest, In rest (removals k b) <-> removing k b rest.
Proof.
  induction b as [| q b IH]; cbn; intros k rest; [split; [intros [<- | []]; constructor | inversion 1; auto] |].
  rewrite in_app_iff, in_map_iff. split.
  - intros [dropped | (? & <- & ?%IH)]; [destruct k; [easy | apply IH in dropped] |]; now constructor.
  - inversion 1; subst; [right; eexists; split; [easy |] | left]; now apply IH.
Qed.

Lemma counts_fall b c c' : (c <= c')%Q -> worth_at_least c' b <= worth_at_least c b.
Proof.
  intro. unfold worth_at_least. induction b as [| q b IH]; cbn; [easy |].
  destruct (Qle_bool c' q) eqn:E; [apply Qle_bool_iff in E; rewrite (proj2 (Qle_bool_iff c q)) by lra | destruct (Qle_bool c q)]; cbn; lia.
Qed.

Lemma next_value b c : worth_at_least c b = 0 \/ exists q, In q b /\ (c <= q)%Q /\ worth_at_least c b <= worth_at_least q b.
Proof.
  induction b as [| a b IH]; [now left |]. unfold worth_at_least in *. cbn [filter In]. destruct (Qle_bool c a) eqn:E.
  - apply Qle_bool_iff in E. right. pose proof (proj2 (Qle_bool_iff a a) (Qle_refl a)) as self.
    destruct IH as [none | (q & ? & ? & ?)]; [exists a; rewrite self; cbn; intuition lia |].
    destruct (Qlt_le_dec a q) as [lower%Qlt_le_weak%(counts_fall b) | above%Qle_bool_iff].
    + exists a. rewrite self. unfold worth_at_least in lower. cbn. intuition lia.
    + exists q. rewrite above. cbn. intuition lia.
  - destruct IH as [| (q & ? & ? & ?)]; [now left | right]. exists q. destruct (Qle_bool q a); cbn; intuition lia.
Qed.

Definition dominated k (mine theirs : list Q) := every theirs (fun c => worth_at_least c theirs <=? worth_at_least c mine + k).

Lemma dominated_iff k mine theirs : dominated k mine theirs = true <-> forall c, worth_at_least c theirs <= worth_at_least c mine + k.
Proof.
  unfold dominated. rewrite (every_iff _ _ _ _ (fun _ => iff_refl _) (fun _ => Nat.leb_le _ _)). split; [| auto].
  intros all c. destruct (next_value theirs c) as [| (q & ?%all & ?%(counts_fall mine) & ?)]; lia.
Qed.

Fixpoint all_owners (n : nat) (values : list Q) : list (list nat) :=
  match values with [] => [[]] | _ :: rest => flat_map (fun owners => map (fun j => j :: owners) (seq 0 n)) (all_owners n rest) end.

Lemma in_all_owners n values : forall owners, In owners (all_owners n values) <-> Forall2 (fun _ j => j < n) values owners.
Proof.
  induction values as [| q values IH]; cbn [all_owners]; intro owners; [split; [intros [<- | []]; constructor | inversion 1; now left] |].
  rewrite in_flat_map. split.
  - intros (rest & ?%IH & (j & <- & ?%in_agents)%in_map_iff). now constructor.
  - inversion 1 as [| ? j ? rest]. exists rest. split; [now apply IH |]. apply (in_map (fun j => j :: rest)). now apply in_agents.
Qed.

Definition treated_fairlyb (f : notion) (k : nat) (A : Q) (n i : nat) (X : nat -> list Q) : bool :=
  let mine := X i in
  let own := sum mine in
  match f with
  | Goods => every (seq 0 n) (fun j => some (removals k (X j)) (fun rest => Qle_bool (A * sum rest) own))
  | Signed | EQ1 => every (seq 0 n) (fun j => some (seq 0 (S k)) (fun a =>
      some (removals a mine) (fun kept => some (removals (k - a) (X j)) (fun theirs => Qle_bool (A * sum theirs) (sum kept)))))
  | EFX => every (seq 0 n) (fun j => let b := X j in
      if every b (fun q => Qle_bool q 0 || Qle_bool (A * (sum b - q)) own)
      then every mine (fun q => Qle_bool 0 q || Qle_bool (A * sum b) (own - q)) else false)
  | EFX0 => every (seq 0 n) (fun j => let b := X j in every b (fun q => Qle_bool (A * (sum b - q)) own))
  | EFX0_chores => every (seq 0 n) (fun j => let theirs := sum (X j) in every mine (fun q => Qle_bool (A * theirs) (own - q)))
  | PROP => Qle_bool (A * total n X) (inject_Z (Z.of_nat n) * own)
  | PROP1 => let all := total n X in
      some (0%Q :: map Qopp mine ++ flat_map X (remove Nat.eq_dec i (seq 0 n))) (fun q => Qle_bool (A * all) (inject_Z (Z.of_nat n) * (own + q)))
  | SD => every (seq 0 n) (fun j => dominated k mine (X j))
  | MMS => let all := flat_map X (seq 0 n) in
      every (all_owners n all) (fun owners => some (seq 0 n) (fun j => Qle_bool (A * sum (part all owners j)) own))
  | PO => true
  end.

Lemma treated_fairly_iff f k A n i X : treated_fairlyb f k A n i X = true <-> treated_fairly f k A n i X.
Proof.
  destruct f; unfold treated_fairlyb, treated_fairly; cbv zeta;
    repeat (apply every_iff || apply some_iff || apply dominated_iff || apply Qle_bool_iff || apply in_removals || apply in_agents
            || apply in_all_owners || (split; trivial; fail)
            || reflexivity || (rewrite in_seq; lia) || (now rewrite orb_true_iff, !Qle_bool_iff) || apply and_iff || intro).
Qed.

Definition all_fairb (r : requirement) (h : history) := every (sides r) (fun p => every (seq 0 (snd p)) (fun i =>
  treated_fairlyb (fairness r) (removable r) (factor r) (snd p) i (seen_by r h (fst p) i))).

Definition is_metb (r : requirement) (t : nat) (h : history) : bool :=
  if is_asked (times r) t then all_fairb r (if separately r then firstn (steps_since_last_asked (times r) t) h else h) else true.

Lemma is_met_iff r t h : is_metb r t h = true <-> is_met r t h.
Proof. apply if_iff. intros _. apply every_iff; [easy |]. intro. apply every_iff; [apply in_agents | intro; apply treated_fairly_iff]. Qed.

Definition same_pair (p p' : nat * nat) := (fst p =? fst p') && (snd p =? snd p').
Definition apart (x pairs : list (nat * nat)) := every x (fun p => negb (some pairs (same_pair p))).

Lemma apart_iff x pairs : apart x pairs = true <-> forall p, In p x -> ~ In p pairs.
Proof.
  apply every_iff; [easy |]. intros [i k]. rewrite negb_true_iff, <- not_true_iff_false.
  rewrite (some_iff pairs _ (fun p => In p pairs) (eq (i, k))); [firstorder congruence | easy |].
  intros []. unfold same_pair. cbn. rewrite andb_true_iff, !Nat.eqb_eq. intuition congruence.
Qed.

Lemma is_step_iff r x : is_stepb r x = true <-> is_step r x.
Proof.
  split; [apply is_stepb_sound |]. unfold is_stepb, is_step. destruct (mode r).
  - intro all. apply andb_true_iff. enough (forall s, (length x <=? size r s) &&
      forallb (fun i => existsb (fun p => agent s p =? i) x) (seq 0 (size r s)) = true) by auto.
    intro s. rewrite andb_true_iff, Nat.leb_le, forallb_forall, <- (map_length (agent s)), (all s), seq_length. split; [easy |].
    intros i. rewrite <- (all s), in_map_iff, existsb_exists. intros (p & ?%Nat.eqb_eq & ?). eauto.
  - intros (i & k & ? & ? & ->). now rewrite andb_true_iff, !Nat.ltb_lt.
Qed.

Section Question.
  Variable q : question.

  Definition remainsb (x : step) : bool :=
    if is_stepb (base q) x then
      if if mode (base q) then if list_eq_dec Nat.eq_dec (map fst x) (seq 0 (lefts (base q))) then true else false else true
      then apart x (forbidden q) else false
    else false.

  Lemma remains_iff x : remainsb x = true <-> remains q x.
  Proof.
    apply and_iff; [apply is_step_iff |]. apply and_iff; [| apply apart_iff].
    destruct (mode _); [destruct (list_eq_dec _ _ _) |]; intuition easy.
  Qed.

  Definition remaining (_ : unit) := filter remainsb (steps (base q) (fun _ => true)).

  Lemma in_remaining x : In x (remaining tt) <-> remains q x.
  Proof.
    unfold remaining. rewrite filter_In, remains_iff. split; [easy |]. intro all. split; [| easy]. destruct all as (legal & sorted & _).
    pose proof (step_once _ _ Right legal) as once. pose proof (fun p => step_inside _ _ Right p legal) as inside.
    unfold steps, is_step in *. destruct (mode _).
    - rewrite <- sorted by easy. apply matchings_complete; [easy |]. intros p ?%inside. now rewrite in_agents.
    - destruct legal as (i & k & ? & ? & ->). apply (in_map (fun p => [p])). now rewrite filter_In, in_prod_iff, !in_agents.
  Qed.

  (* Only a weight condition looks at the other steps. *)
  Definition allowed_afterb (others : list step) (h : history) (v : profile) (x : step) : bool :=
    if remainsb x then
      if if max_weight (base q) then let w := weight v x in every others (fun y => Qle_bool (weight v y) w) else true then
        if no_repeats q then apart x (flat_map snd h) else true
      else false
    else false.

  Lemma allowed_after_iff others h v x :
    (max_weight (base q) = true -> others = remaining tt) -> allowed_afterb others h v x = true <-> allowed_after q h v x.
  Proof.
    intro listed. apply and_iff; [apply remains_iff |]. apply and_iff.
    - apply if_iff. intros ->%listed. apply every_iff; [apply in_remaining | intro; apply Qle_bool_iff].
    - apply if_iff. intro. apply apart_iff.
  Qed.

  Fixpoint alternatives (options : list step) (d : nat) (h : history) : list history :=
    match d, h with
    | S d', (v, _) :: earlier =>
        flat_map (fun e => map (fun x => (v, x) :: e) (filter (allowed_afterb options e v) options)) (alternatives options d' earlier)
    | _, _ => [h]
    end.

  Lemma in_alternatives d : forall h h', In h' (alternatives (remaining tt) d h) <-> alternative q d h h'.
  Proof.
    induction d as [| d IH]; intros h h'; [cbn; intuition |]. destruct h as [| [v y] h]; [cbn; intuition |].
    cbn [alternatives alternative]. rewrite in_flat_map. pose proof (fun e x => allowed_after_iff _ e v x (fun _ => eq_refl)) as same. split.
    - intros (e & ?%IH & (x & <- & [_ ?%same]%filter_In)%in_map_iff). eauto.
    - intros (e & ?%IH & x & fine & ->). exists e. split; [easy |]. apply (in_map (fun x => (v, x) :: e)), filter_In.
      split; [apply in_remaining, fine | now apply same].
  Qed.

  Definition gives_as_muchb (r : requirement) (h' h : history) := every (sides r) (fun p => every (seq 0 (snd p)) (fun i =>
    Qle_bool (sum (bundle h (fst p) i i)) (sum (bundle h' (fst p) i i)))).

  Lemma gives_as_much_iff r h' h : gives_as_muchb r h' h = true <-> gives_as_much r h' h.
  Proof. apply every_iff; [easy |]. intro. apply every_iff; [apply in_agents | intro; apply Qle_bool_iff]. Qed.

  Definition is_efficientb (r : requirement) (t : nat) (h : history) : bool :=
    match fairness r with
    | PO => if is_asked (times r) t then
        every (alternatives (remaining tt) (if separately r then steps_since_last_asked (times r) t else t) h)
          (fun h' => if gives_as_muchb r h' h then gives_as_muchb r h h' else true) else true
    | _ => true
    end.

  Lemma is_efficient_iff r t h : is_efficientb r t h = true <-> is_efficient q r t h.
  Proof.
    unfold is_efficientb, is_efficient. destruct (fairness r); try (split; [discriminate | reflexivity]).
    assert (forall P : Prop, (PO = PO -> P) <-> P) as -> by intuition.
    apply if_iff. intros _. apply every_iff; [apply in_alternatives |]. intro h'.
    rewrite <- (gives_as_much_iff r h' h). apply if_iff. intros _. apply gives_as_much_iff.
  Qed.

  Definition may_followb (others : list step) (h : history) (v : profile) (x : step) : bool :=
    if allowed_afterb others h v x then every (requirements q) (fun r =>
      let t := S (length h) - length (past q) in if is_metb r t ((v, x) :: h) then is_efficientb r t ((v, x) :: h) else false)
    else false.

  Lemma may_follow_iff others h v x :
    (max_weight (base q) = true -> others = remaining tt) -> may_followb others h v x = true <-> may_follow q h v x.
  Proof.
    intro listed. apply and_iff; [now apply allowed_after_iff |]. apply every_iff; [easy |].
    intro. apply and_iff; [apply is_met_iff | apply is_efficient_iff].
  Qed.

  Definition check_keeps (V : nat -> profile) (X : nat -> step) (T : nat) : bool :=
    let others := if max_weight (base q) then remaining tt else [] in
    every (seq 0 T) (fun t => may_followb others (until V X t ++ past q) (V t) (X t)).

  Lemma keeps_iff V X T : check_keeps V X T = true <-> keeps_for q V X T.
  Proof. apply every_iff; [apply in_agents |]. intro. apply may_follow_iff. now intros ->. Qed.

  Lemma keeps_sound V schedule T : check_keeps V (fun t => nth t schedule []) T = true -> exists X, keeps_for q V X T.
  Proof. intros ?%keeps_iff. eauto. Qed.

  (* Try every step against every profile of the menu of time t. *)
  Fixpoint goes_on (options : list step) (menus : nat -> list profile) (t : nat) (h : history) (T : nat) : bool :=
    match T with
    | 0 => true
    | S T' => every (menus t) (fun v => some options (fun x =>
        if may_followb options h v x then goes_on options menus (S t) ((v, x) :: h) T' else false))
    end.

  Lemma survives_iff menu T : forall t h, goes_on (remaining tt) (fun _ => menu) t h T = true <-> survives q menu h T.
  Proof.
    induction T as [| T IH]; [easy |]. intros t h. apply every_iff; [easy |]. intro v.
    rewrite (some_iff _ _ _ _ in_remaining (fun x => and_iff _ _ _ _ (may_follow_iff _ h v x (fun _ => eq_refl)) (IH _ _))).
    split; [intros (x & _ & ?) | intros (x & fair & ?)]; exists x; [easy | split; [apply fair | easy]].
  Qed.

  Lemma scheduler_wins menu T : goes_on (remaining tt) (fun _ => menu) 0 [] T = true -> survives q menu [] T.
  Proof. apply survives_iff. Qed.

  Lemma adversary_wins menu T : goes_on (remaining tt) (fun _ => menu) 0 [] T = false -> ~ survives q menu [] T.
  Proof. rewrite <- (survives_iff _ _ 0). congruence. Qed.

  Lemma none_keeps V T : goes_on (remaining tt) (fun t => [V t]) 0 (past q) T = false -> ~ exists X, keeps_for q V X T.
  Proof.
    intros stuck [X fair].
    enough (forall more t, t + more = T -> goes_on (remaining tt) (fun t => [V t]) t (until V X t ++ past q) more = true) as all
      by (specialize (all T 0 eq_refl); cbn [until app] in all; congruence).
    induction more as [| more IH]; [easy |]. intros t total. cbn [goes_on every]. rewrite (proj2 (some_iff _ _ _ _ in_remaining (fun _ => iff_refl _))); [easy |].
    exists (X t). specialize (fair t ltac:(lia)). split; [apply fair |].
    rewrite (proj2 (may_follow_iff _ _ _ _ (fun _ => eq_refl)) fair). apply (IH (S t)). lia.
  Qed.
End Question.
