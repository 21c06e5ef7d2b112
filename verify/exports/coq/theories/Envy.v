(* PROOF. How a step changes envy, and when that leaves it EF1. *)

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
