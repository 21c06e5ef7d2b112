(* PROOF. A step has the greatest weight if the ledger of each other step passes. *)

Lemma is_heaviest others v X : meets no_step (others ++ map (no_lighter_than parts_of_weight) steps) (fun t => entry (on_step v t)) X ->
  0 < length X -> forall y, In y steps ->
  (weight_of (on_step v (length X - 1)) y <= weight_of (on_step v (length X - 1)) (nth (length X - 1) X no_step))%Q.
Proof.
  intros H long y I. rewrite <- !weight_in_parts. apply (is_no_lighter no_step parts_of_weight y (fun t => entry (on_step v t))); [easy |].
  apply H, in_or_app. auto using in_map.
Qed.
