(* PROOF. Sums of whole numbers. *)

Definition total {A} (f : A -> Z) (l : list A) : Z := fold_right (fun a rest => f a + rest)%Z 0%Z l.

Lemma total_cons {A} (f : A -> Z) a l : total f (a :: l) = (f a + total f l)%Z.
Proof. reflexivity. Qed.

Lemma total_reordered {A} (f : A -> Z) l l' : Permutation l l' -> total f l = total f l'.
Proof. induction 1; rewrite ?total_cons; lia. Qed.

Lemma total_plus {A} (f g : A -> Z) l : total (fun a => f a + g a)%Z l = (total f l + total g l)%Z.
Proof. induction l; rewrite ?total_cons; cbn -[total]; [easy | lia]. Qed.

Lemma total_map {A B} (f : B -> Z) (g : A -> B) l : total f (map g l) = total (fun a => f (g a)) l.
Proof. induction l; [easy |]. cbn [map]. rewrite !total_cons. lia. Qed.

Lemma total_le {A} (f g : A -> Z) l : (forall a, In a l -> f a <= g a)%Z -> (total f l <= total g l)%Z.
Proof.
  induction l as [| a l IH]; [easy |]. intro H. rewrite !total_cons.
  apply Z.add_le_mono; [apply H; now left | apply IH; intros; apply H; now right].
Qed.

Lemma total_eq {A} (f g : A -> Z) l : (forall a, In a l -> f a = g a) -> total f l = total g l.
Proof. intro H. apply Z.le_antisymm; apply total_le; intros a Ha; now rewrite (H a Ha). Qed.
