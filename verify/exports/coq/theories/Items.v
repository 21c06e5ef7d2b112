(* Agents and items are numbered from 0, and the items arrive in that order. Values are additive.
   v i g is the value of agent i for item g, and X i is the bundle of agent i. *)
Notation agent := nat (only parsing).
Notation item := nat (only parsing).
Definition valuation := agent -> item -> Q.
Definition allocation := agent -> list item.
Definition sum (numbers : list Q) : Q := fold_right Qplus 0%Q numbers.
Definition value (v : valuation) (i : agent) (B : list item) : Q := sum (map (v i) B).

(* `owners` lists the agent who gets each item. These are the bundles that some of the items make. *)
Definition bundles (owners : list agent) (items : list item) : allocation :=
  fun i => filter (fun g => nth g owners 0 =? i) items.

(* The first T items can be given to the n agents so that `fair` holds after each of them. *)
Definition can_share (fair : valuation -> list agent -> Prop) (v : valuation) (T : nat) : Prop :=
  exists owners, length owners = T /\ incl owners (seq 0 n) /\ forall t, 1 <= t <= T -> fair v (firstn t owners).

(* Values that are written out, with a row for each agent. *)
Definition of_rows (rows : list (list Q)) : valuation := fun i g => nth g (nth i rows []) 0%Q.

(* A profile has the value of each agent for one item. *)
Definition profile := agent -> Q.

Definition of_list (values : list Q) : profile := fun i => nth i values 0%Q.

Definition in_sequence (items : list profile) : valuation := fun i g => nth g items (fun _ => 0%Q) i.

(* The `past` items went to the `owners`, and those that are `shown` come next. T times, an adversary shows one more
   item of those that are `offered`, and then the oldest item that is shown can be given away fairly. *)
Fixpoint wins fair (offered : profile -> Prop) (T : nat) (past shown : list profile) (owners : list agent) : Prop :=
  match T with
  | 0 => True
  | S rest => forall new, offered new -> let past := past ++ [hd new shown] in
      exists i, In i (seq 0 n) /\ fair (in_sequence past) (owners ++ [i]) /\
                wins fair offered rest past (tl (shown ++ [new])) (owners ++ [i])
  end.

(* Whatever the adversary picks, T items can be given away fairly, if it must show so many items ahead. *)
Definition lasts fair (offered : profile -> Prop) (lookahead T : nat) : Prop :=
  forall shown, length shown = lookahead -> Forall offered shown -> wins fair offered T [] shown [].
