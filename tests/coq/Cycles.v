(* The assumption of Theorem 5.1 can hold without any symmetry, and it can fail. *)

Goal forall m v, only_symmetric_cycles (over_time 1 m) v.
Proof.
  intros m v [s i] [| [s1 i1] via] [s2 i2] some once path (E2 & Hb & _); [easy |]. exfalso.
  destruct path as [(E1 & Ha & H1 & _) path]. apply NoDup_cons_iff in once as [first [second _]%NoDup_cons_iff].
  cbn in E1, E2. subst. destruct s2; cbn in *.
  - apply second, in_or_app. right. left. f_equal. lia.
  - assert (exists u, In u (via ++ [(Right, i2)]) /\ desired (over_time 1 m) v (Right, i1) u) as ([s3 i3] & later & E & _ & H3 & _).
    { destruct via; [| destruct path]; eexists; (split; [now left | eassumption]). }
    cbn in E. subst. apply first. right. cbn in H3. now replace i with i3 by lia.
Qed.

Goal ~ only_symmetric_cycles (over_time 2 2) (over 1 ([[1; 1]; [1; 1]], [[1; 1]; [0; 1]])%Z).
Proof.
  intro H. destruct (H (Left, 0) [(Right, 0); (Left, 1)] (Right, 1)) as [_ symmetric]; try easy.
  - repeat constructor; cbn; intuition discriminate.
  - cbn. unfold desired. cbn. repeat split; easy || lia.
  - unfold desired. cbn. repeat split; easy || lia.
Qed.
