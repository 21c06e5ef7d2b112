(* PROOF. A definition as data: a formula about values, each of which is named by a list of numbers. *)

From Coq Require Import ZArith Bool Lia Lqa Permutation FMapPositive.
Open Scope nat_scope.

Arguments Qplus : simpl never. Arguments Qmult : simpl never. Arguments Qminus : simpl never. Arguments Qopp : simpl never.
Arguments Qdiv : simpl never. Arguments Qle_bool : simpl never. Arguments Qred : simpl never.

Definition address := list nat.
Inductive expr :=
| Const (q : Q) | Val (a : address) | Plus (a b : expr) | Times (a b : expr) | Over (a b : expr)
| Larger (a b : expr) | Smaller (a b : expr) | Choose (c : formula) (a b : expr)
with formula := Known (b : bool) | AtMost (a b : expr) | Not (f : formula) | And (f g : formula) | Or (f g : formula).
Scheme expr_mutual := Induction for expr Sort Prop with formula_mutual := Induction for formula Sort Prop.
Combined Scheme expr_and_formula from expr_mutual, formula_mutual.

Definition Minus a b := Plus a (Times (Const (-1)) b).
Definition Below a b := Not (AtMost b a).
Definition Equal a b := And (AtMost a b) (AtMost b a).
Definition Sum := fold_right Plus (Const 0).
Definition All := fold_right And (Known true).
Definition Any := fold_right Or (Known false).
(* Coq's machine works out all arguments first. This spares it a formula that is not asked for. *)
Definition When (b : bool) (f : unit -> formula) := if b then f tt else Known true.

(* For the same reason these two stop at the first element that decides. *)
Fixpoint every_one {A} (f : A -> bool) (l : list A) := match l with [] => true | a :: r => if f a then every_one f r else false end.
Fixpoint some_one {A} (f : A -> bool) (l : list A) := match l with [] => false | a :: r => if f a then true else some_one f r end.
Notation "a 'and_then' b" := (if a then b else false) (at level 80, right associativity).
Notation "a 'or_else' b" := (if a then true else b) (at level 85, right associativity).

Lemma every_one_iff {A} f (l : list A) : every_one f l = true <-> forall a, In a l -> f a = true.
Proof. rewrite <- forallb_forall. induction l as [| a l IH]; cbn; [| destruct (f a)]; easy. Qed.
Lemma some_one_iff {A} f (l : list A) : some_one f l = true <-> exists a, In a l /\ f a = true.
Proof. rewrite <- existsb_exists. induction l as [| a l IH]; cbn; [| destruct (f a)]; easy. Qed.
Lemma and_then_iff (a b : bool) : (a and_then b) = true <-> a = true /\ b = true.
Proof. apply andb_true_iff. Qed.
Lemma below_iff i k : In i (seq 0 k) <-> i < k.
Proof. rewrite in_seq. lia. Qed.
Lemma Qle_bool_spec x y : BoolSpec (x <= y)%Q (y < x)%Q (Qle_bool x y).
Proof.
  destruct (Qle_bool x y) eqn:E; constructor; [now apply Qle_bool_iff |].
  apply Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.

(* Splits on each comparison, minimum and maximum, and leaves the rest to linear arithmetic. *)
Ltac by_cases :=
  repeat match goal with
  | |- context [Qle_bool ?x ?y] => destruct (Qle_bool_spec x y)
  | _ : context [Qle_bool ?x ?y] |- _ => destruct (Qle_bool_spec x y)
  | |- context [Qmax ?x ?y] => pose proof (Q.max_spec x y); generalize dependent (Qmax x y); intros
  | |- context [Qmin ?x ?y] => pose proof (Q.min_spec x y); generalize dependent (Qmin x y); intros
  | _ : context [Qmax ?x ?y] |- _ => pose proof (Q.max_spec x y); generalize dependent (Qmax x y); intros
  | _ : context [Qmin ?x ?y] |- _ => pose proof (Q.min_spec x y); generalize dependent (Qmin x y); intros
  end; cbn [negb andb orb] in *; try easy; try lra; try (exfalso; lra).

Fixpoint eval (env : address -> Q) (e : expr) : Q :=
  match e with
  | Const q => q | Val a => env a
  | Plus a b => eval env a + eval env b | Times a b => eval env a * eval env b | Over a b => eval env a / eval env b
  | Larger a b => Qmax (eval env a) (eval env b) | Smaller a b => Qmin (eval env a) (eval env b)
  | Choose c a b => if holds env c then eval env a else eval env b
  end%Q
with holds (env : address -> Q) (f : formula) : bool :=
  match f with
  | Known b => b | AtMost a b => Qle_bool (eval env a) (eval env b) | Not f => negb (holds env f)
  | And f g => holds env f and_then holds env g | Or f g => holds env f or_else holds env g
  end.

Section Meaning.
  Variable env : address -> Q.
  Notation eval := (eval env).
  Notation holds := (holds env).

  Definition denotes (e : expr) (q : Q) : Prop := eval e == q.
  Definition says (f : formula) (P : Prop) : Prop := holds f = true <-> P.

  Lemma holds_All l : holds (All l) = true <-> forall f, In f l -> holds f = true.
  Proof. rewrite <- every_one_iff. induction l as [| f l IH]; cbn; [easy |]. now destruct (holds f). Qed.
  Lemma holds_Any l : holds (Any l) = true <-> exists f, In f l /\ holds f = true.
  Proof. rewrite <- some_one_iff. induction l as [| f l IH]; cbn; [easy |]. now destruct (holds f). Qed.

  Lemma denotes_const q : denotes (Const q) q. Proof. apply Qeq_refl. Qed.
  Lemma denotes_val a : denotes (Val a) (env a). Proof. apply Qeq_refl. Qed.
  Section Two.
    Context {a b : expr} {x y : Q} (Ha : denotes a x) (Hb : denotes b y).
    Ltac by_rewriting := unfold denotes, says in *; cbn; rewrite Ha, Hb.
    Lemma denotes_plus : denotes (Plus a b) (x + y). Proof. now by_rewriting. Qed.
    Lemma denotes_minus : denotes (Minus a b) (x - y). Proof. by_rewriting. ring. Qed.
    Lemma denotes_times : denotes (Times a b) (x * y). Proof. now by_rewriting. Qed.
    Lemma denotes_over : denotes (Over a b) (x / y). Proof. now by_rewriting. Qed.
    Lemma denotes_larger : denotes (Larger a b) (Qmax x y). Proof. now by_rewriting. Qed.
    Lemma denotes_smaller : denotes (Smaller a b) (Qmin x y). Proof. now by_rewriting. Qed.
    Lemma says_at_most : says (AtMost a b) (x <= y)%Q. Proof. by_rewriting. apply Qle_bool_iff. Qed.
    Lemma says_below : says (Below a b) (x < y)%Q. Proof. by_rewriting. split; intro; by_cases. Qed.
    Lemma says_equal : says (Equal a b) (x == y). Proof. unfold denotes, says in *. cbn. split; intro; by_cases. Qed.
  End Two.
  Lemma denotes_sum {A} (l : list A) e q : (forall a, denotes (e a) (q a)) -> denotes (Sum (map e l)) (sum (map q l)).
  Proof. intro H. induction l; [apply denotes_const | now apply denotes_plus]. Qed.

  Lemma says_known b P : (b = true <-> P) -> says (Known b) P. Proof. easy. Qed.
  Lemma says_same f P R : (P <-> R) -> says f R -> says f P. Proof. unfold says. tauto. Qed.
  Section Connectives.
    Variables (f g : formula) (P R : Prop).
    Ltac by_table := unfold says; cbn; destruct (holds f), (holds g); cbn; intuition congruence.
    Lemma says_and : says f P -> says g R -> says (And f g) (P /\ R). Proof. by_table. Qed.
    Lemma says_or : says f P -> says g R -> says (Or f g) (P \/ R). Proof. by_table. Qed.
    Lemma says_implies : says f P -> says g R -> says (Or (Not f) g) (P -> R). Proof. by_table. Qed.
  End Connectives.
  Lemma says_when b f (P R : Prop) : (b = true <-> P) -> (forall u, says (f u) R) -> says (When b f) (P -> R).
  Proof. intros H K. specialize (K tt). unfold says, When in *. destruct b; cbn; intuition congruence. Qed.
  Lemma says_all {A} (l : list A) f (P : A -> Prop) :
    (forall a, says (f a) (P a)) -> says (All (map f l)) (forall a, In a l -> P a).
  Proof.
    intro H. unfold says in *. rewrite holds_All. split; [intros K a I; now apply H, K, in_map |].
    intros K g (a & <- & I)%in_map_iff. now apply H, K.
  Qed.
  Lemma says_any {A} (l : list A) f (P : A -> Prop) :
    (forall a, says (f a) (P a)) -> says (Any (map f l)) (exists a, In a l /\ P a).
  Proof.
    intro H. unfold says in *. rewrite holds_Any. split.
    - intros (g & (a & <- & I)%in_map_iff & K%H). eauto.
    - intros (a & I & K%H). eauto using in_map.
  Qed.
  Lemma says_all_below k f (P : nat -> Prop) :
    (forall a, says (f a) (P a)) -> says (All (map f (seq 0 k))) (forall a, a < k -> P a).
  Proof. intro H. eapply says_same; [| apply says_all, H]. now setoid_rewrite below_iff. Qed.
  Lemma says_any_below k f (P : nat -> Prop) :
    (forall a, says (f a) (P a)) -> says (Any (map f (seq 0 k))) (exists a, a < k /\ P a).
  Proof. intro H. eapply says_same; [| apply says_any, H]. now setoid_rewrite below_iff. Qed.
End Meaning.

Lemma differ_iff i j : negb (i =? j) = true <-> i <> j.
Proof. now rewrite negb_true_iff, Nat.eqb_neq. Qed.

(* Two definitions do not go through a list. Each has an equivalent that does. *)
Lemma two_values_iff f T : at_most_two_values f T <->
  forall g, g < T -> forall h, h < g -> forall k, k < h -> f g == f h \/ f g == f k \/ f h == f k.
Proof.
  split.
  - intros (a & b & H) g Hg h Hh k Hk. destruct (H g), (H h), (H k); try lia; lra.
  - intro H. enough (exists h, (h = 0 \/ h < T) /\ (forall g, g < T -> f g == f 0 \/ f g == f h)) as (h & _ & K) by now exists (f 0), (f h).
    induction T as [| T IH]; [exists 0; split; [auto | lia] |].
    destruct IH as (h & Hh & K); [intros; apply H; lia |]. destruct (Qeq_dec (f h) (f 0)) as [same | other].
    + exists T. split; [lia |]. intros g Hg. destruct (Nat.eq_dec g T) as [-> |]; [lra |]. destruct (K g); [lia | lra..].
    + exists h. split; [lia |]. intros g Hg. destruct (Nat.eq_dec g T) as [-> |]; [| apply K; lia].
      assert (h <> 0) by (intros ->; lra). destruct (H T Hg h) with (k := 0) as [| []]; try lia; lra.
Qed.

Lemma filter_in_subsets p B : forall k, length (filter p B) <= k -> In (filter p B) (subsets k B).
Proof.
  induction B as [| g B IH]; cbn; [auto |]. intros [| k] H; destruct (p g); cbn in *; try lia.
  - destruct (filter p B); [auto | cbn in H; lia].
  - apply in_or_app. left. apply in_map, IH. lia.
  - apply in_or_app. auto.
Qed.
Lemma filter_lengths {A} p (B : list A) : length (filter p B) + length (filter (fun g => negb (p g)) B) = length B.
Proof. induction B as [| g B IH]; cbn; [easy |]. destruct (p g); cbn; lia. Qed.
Lemma subset_is_counted p B : forall k R, In R (subsets k B) -> (forall g, In g R -> p g = true) -> length R <= length (filter p B).
Proof.
  induction B as [| g B IH]; [now intros k R [<- | []] |]. intros [| k] R I H; [destruct I as [<- | []]; cbn; lia |].
  apply in_app_or in I as [(R' & <- & I)%in_map_iff | I]; cbn.
  - rewrite (H g) by now left. apply le_n_S, (IH _ _ I). auto using in_cons.
  - specialize (IH _ _ I H). destruct (p g); cbn; lia.
Qed.
Lemma has_a_least {A} (f : A -> Q) l : l <> [] -> exists g, In g l /\ forall h, In h l -> (f g <= f h)%Q.
Proof.
  induction l as [| g [| g' l] IH]; [easy | exists g; split; [now left | intros h [<- | []]; lra] |].
  intros _. destruct IH as (m & I & H); [easy |]. destruct (Qlt_le_dec (f g) (f m)); [exists g | exists m].
  all: split; [auto using in_eq, in_cons | intros h [<- | K%H]; lra].
Qed.
Lemma dominance_iff (f : item -> Q) k theirs mine :
  (forall c, length (filter (fun g => Qle_bool c (f g)) theirs) <= length (filter (fun g => Qle_bool c (f g)) mine) + k) <->
  forall high, In high (subsets (length theirs) theirs) -> forall low, In low (subsets (length mine) mine) ->
    length mine + k < length high + length low -> exists g, In g high /\ exists h, In h low /\ (f g <= f h)%Q.
Proof.
  split.
  - intros H high Hh low Hl many. pose proof (subset_is_counted (fun _ => true) _ _ _ Hl (fun _ _ => eq_refl)).
    pose proof (filter_lengths (fun _ => true) mine). destruct (has_a_least f high) as (g & I & least); [intros ->; cbn in *; lia |].
    exists g. split; [easy |]. set (p := fun h => Qle_bool (f g) (f h)). destruct (existsb p low) eqn:E.
    + apply existsb_exists in E as (h & ? & ?%Qle_bool_iff). eauto.
    + exfalso. specialize (H (f g)). fold p in H. pose proof (filter_lengths p mine).
      apply (subset_is_counted p) in Hh; [| intros; now apply Qle_bool_iff, least].
      apply (subset_is_counted (fun h => negb (p h))) in Hl; [lia |]. intros h K. destruct (p h) eqn:P; [| easy].
      now rewrite (proj2 (existsb_exists p low)) in E by eauto.
  - intros H c. set (p := fun g => Qle_bool c (f g)). apply Nat.nlt_ge. intro many.
    pose proof (filter_lengths p mine). pose proof (filter_lengths p theirs).
    destruct (H (filter p theirs)) with (low := filter (fun g => negb (p g)) mine) as (g & [_ Hg]%filter_In & h & [_ Hh]%filter_In & ?);
      try apply filter_in_subsets; try lia. unfold p in Hg, Hh. by_cases.
Qed.

(* These find the formula of a definition, with its proof, by following its text. `leaf` knows the single values, and
   `own` the definitions of the user's. *)
Ltac find_expr leaf :=
  cbv beta;
  lazymatch goal with
  | |- denotes _ _ (_ + _)%Q => refine (denotes_plus _ _ _); find_expr leaf
  | |- denotes _ _ (_ - _)%Q => refine (denotes_minus _ _ _); find_expr leaf
  | |- denotes _ _ (_ * _)%Q => refine (denotes_times _ _ _); find_expr leaf
  | |- denotes _ _ (sum (map ?q ?l)) => refine (denotes_sum _ l _ q _); intro; find_expr leaf
  | |- denotes ?env _ ?q => first [leaf | exact (denotes_const env q)]
  end.
Ltac find_formula leaf own :=
  let go := (idtac; find_formula leaf own) in
  cbv beta;
  lazymatch goal with
  | |- says _ _ (forall a, In a ?l -> @?P a) => refine (says_all _ l _ P _); intro; go
  | |- says _ _ (forall a, a < ?k -> @?P a) => refine (says_all_below _ k _ P _); intro; go
  | |- says _ _ (exists a, In a ?l /\ @?P a) => refine (says_any _ l _ P _); intro; go
  | |- says _ _ (exists a, a < ?k /\ @?P a) => refine (says_any_below _ k _ P _); intro; go
  | |- says _ _ (?i <> ?j -> ?R) => refine (says_when _ _ _ _ R (differ_iff i j) _); intro; go
  | |- says _ _ (@eq nat ?i ?j -> ?R) => refine (says_when _ _ _ _ R (Nat.eqb_eq i j) _); intro; go
  | |- says _ _ (?i < ?j -> ?R) => refine (says_when _ _ _ _ R (Nat.ltb_lt i j) _); intro; go
  | |- says _ _ (?i <> ?j) => exact (says_known _ _ _ (differ_iff i j))
  | |- says _ _ (?P -> ?R) => refine (says_implies _ _ _ P R _ _); go
  | |- says _ _ (?P /\ ?R) => refine (says_and _ _ _ P R _ _); go
  | |- says _ _ (?P \/ ?R) => refine (says_or _ _ _ P R _ _); go
  | |- says _ _ (_ <= _)%Q => refine (says_at_most _ _ _); find_expr leaf
  | |- says _ _ (_ < _)%Q => refine (says_below _ _ _); find_expr leaf
  | |- says _ _ (_ == _) => refine (says_equal _ _ _); find_expr leaf
  | |- says _ _ True => exact (says_known _ true True (conj (fun _ => I) (fun _ => eq_refl)))
  | |- says _ _ (at_most_two_values ?f ?T) => refine (says_same _ _ _ _ (two_values_iff f T) _); go
  | |- says _ _ (forall c : Q, length (filter (fun g => Qle_bool c (@?f g)) ?theirs) <= length (filter _ ?mine) + ?k) =>
      refine (says_same _ _ _ _ (dominance_iff f k theirs mine) _); go
  | |- says _ _ (_ = true) => own
  end.

Section Schedules.
  Context {step : Type} (steps : list step).

  Definition possible (fair : list step -> Prop) (T : nat) : Prop :=
    exists X, length X = T /\ incl X steps /\ forall t, 1 <= t <= T -> fair (firstn t X).

  Lemma incl_firstn t (X : list step) : incl X steps -> incl (firstn t X) steps.
  Proof. intros H x I. apply H. rewrite <- (firstn_skipn t X). auto using in_or_app. Qed.

  Lemma possible_weaker (fair fair' : list step -> Prop) T :
    (forall X, incl X steps -> 0 < length X <= T -> fair X -> fair' X) -> possible fair T -> possible fair' T.
  Proof.
    intros H (X & long & legal & K). exists X. repeat split; try easy. intros t Ht.
    apply H; [now apply incl_firstn | rewrite firstn_length; lia | auto].
  Qed.

  (* The same, from some steps on. *)
  Fixpoint goes_on (fair : list step -> Prop) (X : list step) (T : nat) : Prop :=
    match T with 0 => True | S T' => exists x, In x steps /\ fair (X ++ [x]) /\ goes_on fair (X ++ [x]) T' end.

  Lemma goes_on_iff (fair : list step -> Prop) T : forall X, goes_on fair X T <-> possible (fun Y => fair (X ++ Y)) T.
  Proof.
    induction T as [| T IH]; intro X; cbn; [split; [exists []; repeat split; [easy | lia] | easy] |]. split.
    - intros (x & I & now & (Y & <- & legal & K)%IH). exists (x :: Y). repeat split; [now apply incl_cons |].
      intros [| [| t]] Ht; [lia | easy |]. specialize (K (S t)). rewrite <- app_assoc in K. apply K. lia.
    - intros ([| x Y] & [= <-] & [I legal]%incl_cons_inv & K). exists x. repeat split; [easy | apply (K 1); lia |].
      apply IH. exists Y. repeat split; [easy |]. intros t Ht. rewrite <- app_assoc. apply (K (S t)). lia.
  Qed.

  (* The steps that have these numbers. *)
  Definition numbered_steps (numbers : list Z) : list step :=
    flat_map (fun k => match nth_error steps (Z.to_nat k) with Some x => [x] | None => [] end) numbers.
  Lemma numbered_legal numbers : incl (numbered_steps numbers) steps.
  Proof.
    intros x (k & _ & I)%in_flat_map. destruct (nth_error _ _) eqn:E; [| easy].
    destruct I as [<- | []]. eapply nth_error_In, E.
  Qed.

  Definition throughout (F : list step -> formula) (X : list step) := All (map (fun t => F (firstn t X)) (seq 1 (length X))).
  Lemma throughout_iff env F X :
    holds env (throughout F X) = true <-> forall t, 1 <= t <= length X -> holds env (F (firstn t X)) = true.
  Proof.
    etransitivity; [apply (says_all env _ _ (fun t => holds env (F (firstn t X)) = true)); easy |].
    split; intros H t Ht; apply H; rewrite in_seq in *; lia.
  Qed.

  Section Games.
    Context {profile : Type} (fair : list profile -> list step -> Prop) (offered : profile -> Prop).
    Fixpoint survives (T : nat) (past shown : list profile) (X : list step) : Prop :=
      match T with
      | 0 => True
      | S rest => forall new, offered new -> let past := past ++ [hd new shown] in
          exists x, In x steps /\ fair past (X ++ [x]) /\ survives rest past (tl (shown ++ [new])) (X ++ [x])
      end.
    Definition always_survives (L T : nat) := forall shown, length shown = L -> Forall offered shown -> survives T [] shown [].

    Lemma seeing_more T : forall past shown X p, offered p -> survives T past shown X -> survives T past (shown ++ [p]) X.
    Proof.
      induction T as [| T IH]; [easy |]. intros past shown X p Hp H new Hn. destruct (H p Hp) as (x & I & now & later).
      exists x. apply (IH _ _ _ new Hn) in later. now destruct shown.
    Qed.
    Lemma more_lookahead L L' T : L <= L' -> always_survives L T -> always_survives L' T.
    Proof.
      induction 1 as [| L' _ IH]; [easy |]. intros H shown. destruct shown as [| p shown _] using rev_ind; [easy |].
      rewrite app_length, Forall_app. cbn. intros long [all last%Forall_inv]. apply seeing_more, IH; (easy || lia).
    Qed.
  End Games.
End Schedules.

(* Long evidence is written as hexadecimal numerals, which Coq reads quickly. They hold rows of decimal numbers:
   c is a minus sign, a ends a number, and b ends a row. *)
Delimit Scope hex_uint_scope with huint.
Fixpoint read_digits (u : Hexadecimal.uint) (minus : bool) (k : Z) (row : list Z) (rows : list (list Z)) :=
  let next d u := read_digits u minus (10 * k + d)%Z row rows in
  match u with
  | Hexadecimal.Nil => (row, rows)
  | Hexadecimal.D0 u => next 0%Z u | Hexadecimal.D1 u => next 1%Z u | Hexadecimal.D2 u => next 2%Z u
  | Hexadecimal.D3 u => next 3%Z u | Hexadecimal.D4 u => next 4%Z u | Hexadecimal.D5 u => next 5%Z u
  | Hexadecimal.D6 u => next 6%Z u | Hexadecimal.D7 u => next 7%Z u | Hexadecimal.D8 u => next 8%Z u
  | Hexadecimal.D9 u => next 9%Z u
  | Hexadecimal.Da u => read_digits u false 0%Z ((if minus then - k else k)%Z :: row) rows
  | Hexadecimal.Db u => read_digits u false 0%Z [] (rev_append row [] :: rows)
  | Hexadecimal.Dc u | Hexadecimal.Dd u | Hexadecimal.De u | Hexadecimal.Df u => read_digits u true k row rows
  end.
Definition read_rows (numerals : list (list Number.uint)) : list (list Z) :=
  let more '(row, rows) u := match u with Number.UIntHexadecimal u => read_digits u false 0%Z row rows | _ => (row, rows) end in
  rev_append (snd (fold_left (fun so_far some => fold_left more some so_far) numerals ([], []))) [].
Definition as_map {A} (l : list A) : PositiveMap.t A :=
  snd (fold_left (fun '(k, m) a => (Pos.succ k, PositiveMap.add k a m)) l (1%positive, PositiveMap.empty A)).
Definition found_at {A} (m : PositiveMap.t A) (k : Z) := PositiveMap.find (Z.to_pos (k + 1)) m.
Lemma as_map_in {A} (l : list A) k a : PositiveMap.find k (as_map l) = Some a -> In a l.
Proof.
  unfold as_map. induction l as [| b l IH] using rev_ind; [cbn; now rewrite PositiveMap.gempty |].
  rewrite fold_left_app, in_app_iff. destruct (fold_left _ l _) as [j m]. cbn in *.
  destruct (Pos.eq_dec k j) as [-> |]; [rewrite PositiveMap.gss; intros [= ->] | rewrite PositiveMap.gso]; auto.
Qed.
