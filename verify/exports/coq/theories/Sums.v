(* PROOF. Sums of rationals. *)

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
