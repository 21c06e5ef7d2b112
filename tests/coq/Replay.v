(* Follow the swaps that the Python code made, and see that they are a way through the while loop. *)

Definition above (bound : Q) (h : history) '((s, (i, j)) : side * (nat * nat)) := negb (Qle_bool (envy h s i j) bound).

Fixpoint replay r bound v h (swaps : list (side * (nat * nat))) (x : step) : option step :=
  match swaps with
  | [] => if existsb (above bound ((v, x) :: h)) (rivals r) then None else Some x
  | (s, (i, j)) :: later =>
    if (i <? size r s) && (j <? size r s) && above bound ((v, x) :: h) (s, (i, j)) then replay r bound v h later (swap s i j x) else None
  end.

Lemma replay_sound r bound v h swaps : (0 <= bound)%Q ->
  forall start x, replay r bound v h swaps start = Some x -> ends_in (iteration r bound v h) start x.
Proof.
  intro low. induction swaps as [| (s & i & j) later IH]; cbn [replay]; intros start x.
  - destruct (existsb _ _) eqn:E; [easy |]. intros [= <-]. split; [constructor |]. intros y (s & i & j & Hi & Hj & envious & _).
    rewrite (proj2 (existsb_exists _ _)) in E; [easy |]. exists (s, (i, j)). split.
    + apply in_rivals. repeat split; try easy. intros ->. rewrite envy_of_oneself in envious. lra.
    + apply negb_true_iff, not_true_iff_false. rewrite Qle_bool_iff. lra.
  - destruct (_ && _) eqn:E; [| easy]. unfold above in E.
    rewrite !andb_true_iff, !Nat.ltb_lt, negb_true_iff, <- not_true_iff_false, Qle_bool_iff in E.
    intros [path stopped]%IH. split; [| easy]. econstructor; [| exact path]. exists s, i, j. repeat split; try easy. lra.
Qed.

Ltac replays swaps := apply (replay_sound _ _ _ _ swaps); [easy | vm_compute; reflexivity].
