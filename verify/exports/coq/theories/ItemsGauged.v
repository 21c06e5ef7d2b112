(* PROOF. What the gauges see of the items. A view is named at the head of an address. *)

Definition given_in (view : address) (owner : nat) : list (nat * (nat -> address)) := [(owner, fun i => view ++ [i])].
Lemma passing requirements view W X k u gs : meets no_step requirements W X ->
  nth_error requirements k = Some (Build_requirement u (given_in view) gs) -> length X mod cycle u = 0 ->
  all_pass (takes_least u) (removals u) gs (map (sight_of (fun g => nth g X 0) (fun i g => W g (view ++ [i]))) (judged_times u (length X))).
Proof.
  intros H I%nth_error_In%H asked%I. replace (map _ _) with (sights_at no_step (given_in view) W X (judged_times u (length X))); [easy |].
  clear. induction (judged_times _ _) as [| t times IH]; [easy |]. cbn [map]. now rewrite <- IH.
Qed.
Lemma owners_exist X g : incl X steps -> nth g X 0 < n.
Proof. intro H. destruct (nth_in_or_default g X 0) as [I%H%below_iff | ->]; [easy | apply Nat.lt_0_succ]. Qed.
Definition weight_of (p : profile) (i : nat) := p i.
Lemma weight_in_parts p i : sum (map (entry p) (parts_of_weight i)) == weight_of p i.
Proof. apply Qplus_0_r. Qed.
Ltac has_owners := intros; now apply owners_exist.
