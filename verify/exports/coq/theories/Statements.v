(* PROOF. The general lemmas, in the terms of this file's definitions. *)

Lemma lasts_iff fair offered L T : lasts fair offered L T <-> always_survives steps (fun past => fair (in_sequence past)) offered L T.
Proof.
  enough (forall past shown X, wins fair offered T past shown X <-> survives steps (fun past => fair (in_sequence past)) offered T past shown X) as H.
  { unfold lasts, always_survives. now setoid_rewrite H. }
  induction T as [| T IH]; [easy |]. intros. cbn [wins survives]. cbv zeta. now setoid_rewrite IH.
Qed.

Definition rule_formula (fair : Q -> instance -> list step -> Prop) := {F | forall A v X, says (value_at A v) (F X) (fair A v X)}.
Definition class_formula (member : instance -> nat -> Prop) := {C | forall v T, says (value_at 0 v) (C T) (member v T)}.
Definition range_formula (range : Q -> Prop) := {f | forall A v, says (value_at A v) f (range A)}.
Definition profile_formula (offered : profile -> Prop) := {f | forall p, says (entry p) f (offered p)}.
Definition as_it_is {fair} (rule : rule_formula fair) : {F | forall v X, says (value_at 0 v) (F X) (fair 0%Q v X)} :=
  exist _ (proj1_sig rule) (proj2_sig rule 0%Q).
Definition any_factor : range_formula (fun _ => True).
Proof. now exists (Known true). Defined.

Lemma is_a_member {member} (class : class_formula member) v T : holds (value_at 0 v) (proj1_sig class T) = true -> member v T.
Proof. apply (proj2_sig class). Qed.
Lemma all_are_offered {offered} (class : profile_formula offered) menu :
  every_one (fun p => holds (entry p) (proj1_sig class)) menu = true -> Forall offered menu.
Proof. rewrite every_one_iff, Forall_forall. intros H p I. now apply (proj2_sig class), H. Qed.
Lemma menu_offers_itself (menu : list profile) : Forall (fun p => In p menu) menu.
Proof. now apply Forall_forall. Qed.

Definition no_schedule {range fair} (factors : range_formula range) (rule : rule_formula fair) :=
  by_all_schedules steps value_at (fun _ _ => eq_refl) (fun _ _ _ _ => eq_refl) factors rule.
Definition no_strategy {range fair} (factors : range_formula range) (rule : rule_formula fair) :=
  by_an_adversary steps value_at (fun _ _ => eq_refl) (fun _ _ _ _ => eq_refl) factors rule in_sequence.

(* The kernel runs the check when the proof is closed. *)
Ltac by_computing := vm_cast_no_check (eq_refl true).
