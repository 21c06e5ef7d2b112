Lemma heaviest_by_listing r v x :
  is_stepb r x && forallb (fun y => Qle_bool (weight v y) (weight v x)) (steps r (fun _ => true)) = true -> allowed r v x.
Proof.
  rewrite andb_true_iff, forallb_forall. intros [?%is_stepb_sound best]. split; [easy |]. intros _ y Hy.
  destruct (steps_complete r (fun _ => true) y Hy) as (z & same & lighter%best%Qle_bool_iff); [easy |].
  eapply Qle_trans; [| exact lighter]. apply Qmult_le_l; [easy |]. apply Qle_lteq. right. now apply Sum_reordered.
Qed.
