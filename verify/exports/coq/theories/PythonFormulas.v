(* PROOF. Each operation of a Python definition has a twin that works on unknown values, and that gives the same result. *)

Definition guarded A := list (formula * A). (* each element is there only if its formula holds *)
Definition unguarded {A} (l : list A) : guarded A := map (pair (Known true)) l.
Definition map_guarded {A B} (f : A -> B) (l : guarded A) : guarded B := map (fun p => (fst p, f (snd p))) l.
Definition filter_guarded {A} (f : A -> formula) (l : guarded A) : guarded A := map (fun p => (And (fst p) (f (snd p)), snd p)) l.
Definition flat_map_guarded {A B} (f : A -> guarded B) (l : guarded A) : guarded B :=
  flat_map (fun p => map (fun q => (And (fst p) (fst q), snd q)) (f (snd p))) l.
Definition sum_guarded : guarded expr -> expr := fold_right (fun p => Plus (Choose (fst p) (snd p) (Const 0))) (Const 0).
Definition len_guarded {A} (l : guarded A) : expr := sum_guarded (map_guarded (fun _ => Const 1) l).
Definition all_guarded : guarded formula -> formula := fold_right (fun p => And (Or (Not (fst p)) (snd p))) (Known true).
Definition any_guarded : guarded formula -> formula := fold_right (fun p => Or (And (fst p) (snd p))) (Known false).
Fixpoint extreme_guarded (op : expr -> expr -> expr) (l : guarded expr) (if_empty : expr) : expr :=
  match l with
  | [] => if_empty
  | (c, x) :: others =>
    let from_x := fold_left (fun so_far p => op so_far (Choose (fst p) (snd p) x)) others x in
    match c with Known true => from_x | _ => Choose c from_x (extreme_guarded op others if_empty) end
  end.
Definition paired {A' A B' B} (R : A' -> A -> Prop) (S : B' -> B -> Prop) p' p := R (fst p') (fst p) /\ S (snd p') (snd p).

Section Lists.
  Context {A' A : Type} (R : A' -> A -> Prop).
  Notation each := (Forall2 R).
  Lemma same_len l' l : each l' l -> len l' = len l.
  Proof. intro H. unfold len. f_equal. induction H; cbn; auto. Qed.
  Lemma same_place l' l i : each l' l -> place l' i = place l i.
  Proof. intros H%same_len. unfold place. now rewrite H. Qed.
  Lemma twin_firstn l' l : each l' l -> forall k, each (firstn k l') (firstn k l).
  Proof. induction 1; intros []; cbn; auto. Qed.
  Lemma twin_skipn l' l : each l' l -> forall k, each (skipn k l') (skipn k l).
  Proof. induction 1; intros []; cbn; auto. Qed.
  Lemma twin_index d' d l' l i' i : R d' d -> each l' l -> i' = i -> R (@index _ d' l' i') (@index _ d l i).
  Proof. intros D H ->. unfold index. rewrite (same_place _ _ _ H). generalize (place l i). induction H; intros []; cbn; auto. Qed.
  Lemma twin_slice l' l a' a b' b : each l' l -> a' = a -> b' = b -> each (slice l' a' b') (slice l a b).
  Proof. intros H -> ->. unfold slice. rewrite !(same_place _ _ _ H). now apply twin_skipn, twin_firstn. Qed.
  Lemma twin_rev l' l : each l' l -> each (rev l') (rev l).
  Proof. induction 1; cbn; auto using Forall2_app. Qed.
  Lemma twin_repeated l' l k' k : each l' l -> k' = k -> each (repeated l' k') (repeated l k).
  Proof. intros H ->. unfold repeated. induction (whole k); cbn; auto using Forall2_app. Qed.
  Lemma twin_filter f' f l' l : (forall a' a, R a' a -> f' a' = f a) -> each l' l -> each (filter f' l') (filter f l).
  Proof. intro F. induction 1 as [| a' a ? ? H]; cbn; [easy |]. rewrite (F _ _ H). destruct (f a); auto. Qed.
  Lemma twin_if (c' c : bool) a' a b' b : c' = c -> R a' a -> R b' b -> R (if c' then a' else b') (if c then a else b).
  Proof. intros ->. now destruct c. Qed.

  Context {B' B : Type} (S : B' -> B -> Prop).
  Lemma twin_map f' f l' l : (forall a' a, R a' a -> S (f' a') (f a)) -> each l' l -> Forall2 S (map f' l') (map f l).
  Proof. induction 2; cbn; auto. Qed.
  Lemma twin_flat_map f' f l' l : (forall a' a, R a' a -> Forall2 S (f' a') (f a)) -> each l' l -> Forall2 S (flat_map f' l') (flat_map f l).
  Proof. induction 2; cbn; auto using Forall2_app. Qed.
  Lemma twin_combine l' l m' m : each l' l -> Forall2 S m' m -> Forall2 (paired R S) (combine l' m') (combine l m).
  Proof. intro H. revert m' m. induction H; intros ? ? []; cbn; constructor; (easy || auto). Qed.
  Lemma twin_fst p' p : paired R S p' p -> R (fst p') (fst p). Proof. now intros []. Qed.
  Lemma twin_snd p' p : paired R S p' p -> S (snd p') (snd p). Proof. now intros []. Qed.
End Lists.
Lemma itself {A} (R : A -> A -> Prop) l : (forall a, R a a) -> Forall2 R l l.
Proof. induction l; auto. Qed.
Lemma known_list {A} (l' l : list A) : Forall2 eq l' l <-> l' = l.
Proof. split; [induction 1; congruence | intros ->; now apply itself]. Qed.
Lemma twin_widened {A' A B'} (R : A' -> A -> Prop) (S : B' -> A -> Prop) f l' l :
  (forall a' a, R a' a -> S (f a') a) -> Forall2 R l' l -> Forall2 S (map f l') l.
Proof. induction 2; cbn; auto. Qed.

Section Tuples.
  Context {A' A : Type} (R : A' -> A -> Prop).
  Notation each := (Forall2 R).
  Lemma twin_combinations l' l r' r : each l' l -> r' = r -> Forall2 each (combinations l' r') (combinations l r).
  Proof.
    intros H ->. unfold combinations. generalize (whole r). induction H; intros []; cbn; auto.
    apply Forall2_app; [apply (twin_map each) |]; auto.
  Qed.
  Lemma twin_permutations l' l r' r : each l' l -> r' = r -> Forall2 each (permutations l' r') (permutations l r).
  Proof.
    intros H ->. unfold permutations. revert l' l H. induction (whole r) as [| k IH]; intros l' l H; cbn [orders]; [auto |].
    apply (twin_flat_map eq); [intros j ? <- | apply known_list; f_equal; clear IH; induction H; cbn; auto].
    apply (twin_map each); auto 6 using Forall2_app, twin_firstn, twin_skipn.
  Qed.
  Lemma twin_product l' l : Forall2 each l' l -> Forall2 each (product l') (product l).
  Proof. induction 1; cbn; [auto |]. apply (twin_flat_map R); [| easy]. intros. apply (twin_map each); auto. Qed.
End Tuples.

Section Unknowns.
  Variable env : address -> Q.
  Notation number := (denotes env).
  Definition agrees (f : formula) (b : bool) := holds env f = b.
  Inductive present {A' A} (R : A' -> A -> Prop) : guarded A' -> list A -> Prop :=
  | none_present : present R [] []
  | is_present c a' a l' l : holds env c = true -> R a' a -> present R l' l -> present R ((c, a') :: l') (a :: l)
  | is_absent c a' l' l : holds env c = false -> present R l' l -> present R ((c, a') :: l') l.
  Hint Constructors present : core.

  Lemma twin_const x' x : x' = x -> number (Const x') x. Proof. now intros ->. Qed.
  Lemma twin_known b' b : b' = b -> agrees (Known b') b. Proof. easy. Qed.
  Section Scalars.
    Variables (a b : expr) (x y : Q) (f g h : formula) (p q r : bool).
    Ltac by_values := unfold agrees, denotes, more, less, at_least, as_number, abs; cbn; intros; subst;
      repeat match goal with H : _ == _ |- _ => rewrite <- H; clear H end; try easy; repeat destruct (holds env _); (easy || ring).
    Lemma twin_at_most : number a x -> number b y -> agrees (AtMost a b) (Qle_bool x y). Proof. by_values. Qed.
    Lemma twin_at_least : number a x -> number b y -> agrees (AtMost b a) (at_least x y). Proof. by_values. Qed.
    Lemma twin_less : number a x -> number b y -> agrees (Below a b) (less x y). Proof. by_values. Qed.
    Lemma twin_more : number a x -> number b y -> agrees (Below b a) (more x y). Proof. by_values. Qed.
    Lemma twin_equal : number a x -> number b y -> agrees (Equal a b) (Qeq_bool x y).
    Proof. intros H K. apply eq_true_iff_eq. rewrite Qeq_bool_iff. now apply says_equal. Qed.
    Lemma twin_not : agrees f p -> agrees (Not f) (negb p). Proof. by_values. Qed.
    Lemma twin_and : agrees f p -> agrees g q -> agrees (And f g) (p && q). Proof. by_values. Qed.
    Lemma twin_or : agrees f p -> agrees g q -> agrees (Or f g) (p || q). Proof. by_values. Qed.
    Lemma twin_choose : agrees f p -> number a x -> number b y -> number (Choose f a b) (if p then x else y).
    Proof. intros <-. unfold denotes. cbn. now destruct (holds env f). Qed.
    Lemma twin_either : agrees f p -> agrees g q -> agrees h r -> agrees (Or (And f g) (And (Not f) h)) (if p then q else r). Proof. by_values. Qed.
    Lemma twin_as_number : agrees f p -> number (Choose f (Const 1) (Const 0)) (as_number p). Proof. by_values. Qed.
    Lemma twin_only_if : agrees f p -> number a x -> number (Choose f a (Const 0)) (as_number p * x). Proof. by_values. Qed.
    Lemma twin_abs : number a x -> number (Larger a (Minus (Const 0) a)) (abs x).
    Proof. intro H. apply denotes_larger; [| apply denotes_minus]; easy. Qed.
  End Scalars.

  Section Guarded.
    Context {A' A : Type} (R : A' -> A -> Prop).
    Lemma twin_unguarded l' l : Forall2 R l' l -> present R (unguarded l') l.
    Proof. induction 1; cbn; auto. Qed.
    Lemma twin_app_guarded l' l m' m : present R l' l -> present R m' m -> present R (l' ++ m') (l ++ m).
    Proof. induction 1; cbn; auto. Qed.
    Lemma twin_filter_guarded f' f l' l : (forall a' a, R a' a -> agrees (f' a') (f a)) -> present R l' l -> present R (filter_guarded f' l') (filter f l).
    Proof.
      intro F. induction 1 as [| c a' a ? ? C H | c ? ? ? C]; cbn; [easy | specialize (F _ _ H); destruct (f a); [apply is_present | apply is_absent] | apply is_absent];
        cbn; now rewrite ?C.
    Qed.
  End Guarded.
  Section Mapped.
    Context {A' A B' B : Type} (R : A' -> A -> Prop) (S : B' -> B -> Prop).
    Lemma twin_map_guarded f' f l' l : (forall a' a, R a' a -> S (f' a') (f a)) -> present R l' l -> present S (map_guarded f' l') (map f l).
    Proof. induction 2; cbn; auto. Qed.
    Lemma twin_flat_map_guarded f' f l' l :
      (forall a' a, R a' a -> present S (f' a') (f a)) -> present R l' l -> present S (flat_map_guarded f' l') (flat_map f l).
    Proof.
      intro F. induction 1 as [| c a' a ? ? C H | c a' ? ? C]; cbn; [easy | |].
      - apply twin_app_guarded; [| easy]. induction (F _ _ H); cbn; [easy | apply is_present | apply is_absent]; cbn; now rewrite ?C.
      - induction (f' a'); cbn; [easy |]. apply is_absent; cbn; now rewrite ?C.
    Qed.
  End Mapped.
  Lemma twin_widened_guarded {A' A B'} (R : A' -> A -> Prop) (S : B' -> A -> Prop) f l' l :
    (forall a' a, R a' a -> S (f a') a) -> present R l' l -> present S (map_guarded f l') l.
  Proof. induction 2; cbn; auto. Qed.

  Lemma twin_sum l' l : present number l' l -> number (sum_guarded l') (sum l).
  Proof. unfold denotes, sum_guarded, sum. induction 1 as [| c ? ? ? ? C | c ? ? ? C]; cbn; rewrite ?C; lra. Qed.
  Lemma twin_len {A' A} (R : A' -> A -> Prop) l' l : present R l' l -> number (len_guarded l') (len l).
  Proof.
    intro H. unfold denotes. etransitivity; [apply twin_sum, (twin_map_guarded R number _ (fun _ => 1%Q)), H; easy |]. clear.
    unfold len, to_Q, sum. induction l; [easy |]. cbn [length map fold_right]. rewrite Nat2Z.inj_succ, <- Z.add_1_l, inject_Z_plus. now rewrite IHl.
  Qed.
  Lemma twin_all l' l : present agrees l' l -> agrees (all_guarded l') (all l).
  Proof. unfold agrees, all_guarded, all. induction 1 as [| c ? ? ? ? C H _ IH | c ? ? ? C]; cbn; now rewrite ?C, ?H, ?IH. Qed.
  Lemma twin_any l' l : present agrees l' l -> agrees (any_guarded l') (any l).
  Proof. unfold agrees, any_guarded, any. induction 1 as [| c ? ? ? ? C H _ IH | c ? ? ? C]; cbn; now rewrite ?C, ?H, ?IH. Qed.

  Lemma twin_extreme op (real : Q -> Q -> Q) l' l d' d : (forall a b x y, number a x -> number b y -> number (op a b) (real x y)) ->
    (forall x, real x x == x) -> (forall m x y, real m x == m -> real (real m y) x == real m y) -> present number l' l -> number d' d ->
    number (extreme_guarded op l' d') (match l with [] => d | x :: others => fold_left real others x end).
  Proof.
    intros O again still H D. induction H as [| c a x l' l C X H _ | c a l' l C _ IH]; [easy | |]; cbn [extreme_guarded]; set (e := fold_left _ l' a).
    - enough (number e (fold_left real l x)) as K by (destruct c as [[] | | | |]; try easy; now apply (twin_choose _ _ _ _ _ true C K (Qeq_refl _))).
      subst e. set (more := fun so_far p => _). enough (forall m' m, number m' m -> real m x == m -> number (fold_left more l' m') (fold_left real l m)) by auto.
      clear c C. induction H as [| c b y l' l C Y _ IH | c b l' l C _ IH]; intros m' m M K; [easy | |]; apply IH; auto.
      + apply O; [easy | apply (twin_choose _ _ _ _ _ true C Y X)].
      + unfold denotes. rewrite <- K. apply O; [easy | apply (twin_choose _ _ _ _ _ false C (Qeq_refl _) X)].
    - destruct c as [[] | | | |]; try easy; apply (twin_choose _ _ _ _ _ false C (Qeq_refl _) IH).
  Qed.
  Lemma twin_maximum l' l d' d : present number l' l -> number d' d -> number (extreme_guarded Larger l' d') (maximum l d).
  Proof. apply twin_extreme; [intros; now apply denotes_larger | apply Q.max_id |]. clear. intros m x y H%Q.max_l_iff. apply Q.max_l. by_cases. Qed.
  Lemma twin_minimum l' l d' d : present number l' l -> number d' d -> number (extreme_guarded Smaller l' d') (minimum l d).
  Proof. apply twin_extreme; [intros; now apply denotes_smaller | apply Q.min_id |]. clear. intros m x y H%Q.min_l_iff. apply Q.min_l. by_cases. Qed.

  Lemma twin_table n v items e : (forall i g, number (e i g) (v i g)) ->
    Forall2 (Forall2 number) (map (fun i => map (e i) items) (seq 0 n)) (table n v items).
  Proof. intro H. apply (twin_map eq); [intros i ? <-; apply (twin_map eq); [now intros g ? <- |] |]; now apply itself. Qed.
  Lemma says_agrees f b : agrees f b -> says env f (b = true).
  Proof. now intros <-. Qed.
End Unknowns.

(* The twin of the table, of the bundles, or of the factor. *)
Ltac an_argument leaf :=
  lazymatch goal with
  | |- Forall2 _ _ (table _ _ _) => refine (twin_table _ _ _ _ _ _); intros ? ?; find_expr leaf
  | |- Forall2 _ _ ?X => exact (itself (Forall2 eq) X (fun B => itself eq B (@eq_refl Q)))
  | |- denotes _ _ _ => find_expr leaf
  end.
