(* PROOF. What the gauges see of one side's matches. *)

Definition given_in (s : side) (x : step) : list (nat * (nat -> address)) :=
  map (fun m => (holder s m, fun i => [side_number s; i; partner s m])) (in_order s x).
Lemma passing requirements s V X k u gs : meets no_step requirements (fun t => entry (on_step V t)) X ->
  nth_error requirements k = Some (Build_requirement u (given_in s) gs) -> length X mod cycle u = 0 ->
  all_pass (takes_least u) (removals u) gs (map (sight_of (fun g => holder s (snd g)) (seen_by s V)) (matches s X (judged_times u (length X)))).
Proof.
  intros H I%nth_error_In%H asked%I.
  replace (map _ _) with (sights_at no_step (given_in s) (fun t => entry (on_step V t)) X (judged_times u (length X))); [easy |].
  clear. unfold sights_at, matches. induction (judged_times _ _) as [| t times IH]; [easy |]. cbn [flat_map]. rewrite map_app, IH. f_equal.
  unfold sights_in, given_in. rewrite !map_map. now destruct s.
Qed.
Lemma owners_exist s X times : forall g, In g (matches s X times) -> holder s (snd g) < size s.
Proof. now intros g (t & _ & (m & <- & (i & ?%below_iff & [_ <-%Nat.eqb_eq]%filter_In)%in_flat_map)%in_map_iff)%in_flat_map. Qed.
Definition weight_of := weight.
Lemma weight_in_parts p x : sum (map (entry p) (parts_of_weight x)) == weight_of p x.
Proof. unfold weight_of, weight, parts_of_weight. induction x as [| m x IH]; [easy |]. cbn [flat_map map app]. rewrite !sum_cons, IH. unfold entry. cbn. ring. Qed.
Ltac has_owners := apply owners_exist.
