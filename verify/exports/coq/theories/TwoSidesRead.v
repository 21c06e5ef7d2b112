(* PROOF. The address of a value is its step, its side, its agent and the partner. *)

Notation instance := market (only parsing).
Notation step := (list (nat * nat)) (only parsing).
Definition no_step : step := [].
Definition no_profile : profile := fun _ _ _ => 0%Q.
Definition entry (p : profile) (a : address) : Q := p (match hd 0 a with 0 => Left | _ => Right end) (nth 1 a 0) (nth 2 a 0).
Definition side_number (s : side) := match s with Left => 0 | Right => 1 end.
Definition on_step (V : market) (t : nat) : profile := V t.
Definition value_at (A : Q) (V : market) (a : address) : Q := match a with [] => A | t :: a => entry (on_step V t) a end.
Definition parts_of_weight (x : step) : list address := flat_map (fun m => [[0; fst m; snd m]; [1; snd m; fst m]]) x.
Lemma in_a_market A V t s i k : denotes (value_at A V) (Val [t; side_number s; i; k]) (V t s i k). Proof. now destruct s. Qed.
Lemma in_a_profile p s i k : denotes (entry p) (Val [side_number s; i; k]) (p s i k). Proof. now destruct s. Qed.
Ltac single_value := idtac;
  lazymatch goal with
  | |- denotes (value_at ?A ?V) _ (?V ?t ?s ?i ?k) => exact (in_a_market A V t s i k)
  | |- denotes (entry ?p) _ (?p ?s ?i ?k) => exact (in_a_profile p s i k)
  | |- denotes (value_at ?A ?V) _ ?A => is_var A; exact (denotes_val (value_at A V) [])
  end.
