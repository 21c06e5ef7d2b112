(* PROOF. Sums, and how a step changes envy. *)

Definition Sum {A} (f : A -> Q) (l : list A) : Q := sum (map f l).

Lemma Sum_cons {A} (f : A -> Q) a l : Sum f (a :: l) = (f a + Sum f l)%Q.
Proof. reflexivity. Qed.

Lemma sum_app a b : sum (a ++ b) == sum a + sum b.
Proof. induction a as [| q a IH]; cbn; fold (sum b); [| fold (sum (a ++ b)) (sum a)]; lra. Qed.

Lemma Sum_app {A} (f : A -> Q) a b : Sum f (a ++ b) == Sum f a + Sum f b.
Proof. unfold Sum. rewrite map_app. apply sum_app. Qed.

Lemma Sum_reordered {A} (f : A -> Q) l l' : Permutation l l' -> Sum f l == Sum f l'.
Proof. induction 1; rewrite ?Sum_cons; lra. Qed.

Lemma Sum_map {A B} (f : B -> Q) (g : A -> B) l : Sum f (map g l) = Sum (fun a => f (g a)) l.
Proof. unfold Sum. now rewrite map_map. Qed.

Lemma Sum_le {A} (f g : A -> Q) l : (forall a, In a l -> f a <= g a)%Q -> (Sum f l <= Sum g l)%Q.
Proof.
  induction l as [| a l IH]; [easy |]. intro H. rewrite !Sum_cons.
  apply Qplus_le_compat; [apply H; now left | apply IH; intros; apply H; now right].
Qed.

Lemma Sum_eq {A} (f g : A -> Q) l : (forall a, In a l -> f a == g a) -> Sum f l == Sum g l.
Proof. intro H. apply Qle_antisym; apply Sum_le; intros a Ha; specialize (H a Ha); lra. Qed.

Lemma Sum_zero {A} (f : A -> Q) l : (forall a, In a l -> f a == 0) -> Sum f l == 0.
Proof. intros ->%Sum_eq. induction l; rewrite ?Sum_cons; [easy | lra]. Qed.

Lemma Sum_nonnegative {A} (f : A -> Q) l : (forall a, In a l -> 0 <= f a)%Q -> (0 <= Sum f l)%Q.
Proof. intro H. rewrite <- (Sum_zero (fun _ => 0%Q) l) by easy. now apply Sum_le. Qed.

Lemma Sum_minus {A} (f g : A -> Q) l : Sum (fun a => f a - g a)%Q l == Sum f l - Sum g l.
Proof. induction l; rewrite ?Sum_cons; [easy | lra]. Qed.

Lemma Sum_positive {A} (f : A -> Q) l a : (forall b, In b l -> 0 <= f b)%Q -> In a l -> (0 < f a)%Q -> (0 < Sum f l)%Q.
Proof.
  intros H (l1 & l2 & ->)%in_split ?. rewrite Sum_app, Sum_cons.
  enough (0 <= Sum f l1 /\ 0 <= Sum f l2)%Q by lra. split; apply Sum_nonnegative; auto using in_or_app, in_cons.
Qed.

(* i's value for what j gets in the step x. *)
Definition gain (v : profile) (x : step) s i j : Q := Sum (fun p => v s i (partner s p)) (filter (fun p => agent s p =? j) x).

Lemma bundle_after v x h s i j : sum (bundle ((v, x) :: h) s i j) == gain v x s i j + sum (bundle h s i j).
Proof. apply sum_app. Qed.

Lemma envy_after v x h s i j : envy ((v, x) :: h) s i j == envy h s i j + gain v x s i j - gain v x s i i.
Proof. unfold envy. rewrite !bundle_after. lra. Qed.

Lemma envy_of_oneself h s i : envy h s i i == 0.
Proof. unfold envy. lra. Qed.

Lemma gain_of_match v x s i p : NoDup (map (agent s) x) -> In p x -> gain v x s i (agent s p) == v s i (partner s p).
Proof.
  intros once Hp. assert (In p (filter (fun q => agent s q =? agent s p) x)) as H by now rewrite filter_In, Nat.eqb_eq.
  unfold gain. destruct (at_most_one_match s x (agent s p) once) as [E | [q E]]; rewrite E in *; [easy |].
  destruct H as [-> | []]. apply Qplus_0_r.
Qed.

Lemma gain_single v p s i j : gain v [p] s i j == if agent s p =? j then v s i (partner s p) else 0.
Proof. unfold gain. cbn [filter]. destruct (_ =? j); [apply Qplus_0_r | easy]. Qed.

Lemma in_bundle V X T s i t p : t < T -> In p (X t) -> In (V t s i (partner s p)) (bundle (until V X T) s i (agent s p)).
Proof.
  induction T as [| T IH]; [lia |]. intros early Hp. apply in_app_iff.
  destruct (Nat.eq_dec t T) as [-> |]; [left | right; apply IH; [lia | easy]].
  apply (in_map (fun p => V T s i (partner s p))). now rewrite filter_In, Nat.eqb_eq.
Qed.

(* Agent i does not envy j, or would not if one of j's matches were gone. *)
Definition nearly_content (h : history) s i j : Prop :=
  (envy h s i j <= 0)%Q \/ exists q, In q (bundle h s i j) /\ (envy h s i j <= q)%Q.

Lemma EF1_if_nearly_content r h : up_to r = 1 ->
  (forall s i j, i < size r s -> j < size r s -> nearly_content h s i j) -> EFk r h.
Proof.
  intros one H s i j Hi Hj. rewrite one. destruct (H s i j Hi Hj) as [none | (q & (b1 & b2 & E)%in_split & little)]; unfold envy in *.
  - eexists. split; [apply removing_nothing | lra].
  - rewrite E in *. exists (b1 ++ b2). split.
    + clear. induction b1; constructor; [apply removing_nothing | easy].
    + rewrite sum_app in *. change (sum (q :: b2)) with (q + sum b2)%Q in little. lra.
Qed.

Lemma agent_on s u w : agent s (match_on s u w) = u /\ partner s (match_on s u w) = w.
Proof. now destruct s. Qed.

Lemma match_on_sides s p : match_on s (agent s p) (partner s p) = p.
Proof. now destruct s, p. Qed.
