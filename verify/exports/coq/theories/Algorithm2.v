(* DEFINITIONS. Algorithm 2 and what it assumes, for n agents against m. It mirrors algorithms/algorithm2.py. *)

Definition over_time (n m : nat) := {| lefts := n; rights := m; mode := Time; max_weight := false; up_to := 1 |}.

Definition zero_or_one (r : rules) (v : profile) : Prop :=
  forall s i k, i < size r s -> k < size r (other s) -> v s i k == 0 \/ v s i k == 1.

(* Definition 5.1: the edges of the desire graph. *)
Definition vertex : Set := side * nat.
Definition value (v : profile) (a b : vertex) : Q := v (fst a) (snd a) (snd b).
Definition desired (r : rules) (v : profile) (a b : vertex) : Prop :=
  fst b = other (fst a) /\ snd a < size r (fst a) /\ snd b < size r (fst b) /\ (1 <= value v a b + value v b a)%Q.

Fixpoint walk (edge : vertex -> vertex -> Prop) (a : vertex) (via : list vertex) (b : vertex) : Prop :=
  match via with [] => edge a b | next :: rest => edge a next /\ walk edge next rest b end.

(* An edge that closes a cycle, of three or more different agents, is symmetric. *)
Definition only_symmetric_cycles (r : rules) (v : profile) : Prop :=
  forall a via b, via <> [] -> NoDup (a :: via ++ [b]) -> walk (desired r v) a via b -> desired r v b a ->
  value v a b == 1 /\ value v b a == 1.

(* Line 3. The paper has no first pairing if the desire graph is empty; any will then do. *)
Definition may_start (r : rules) (v : profile) (x : step) : Prop :=
  exists i k, i < lefts r /\ k < rights r /\ x = [(i, k)] /\
              (desired r v (Left, i) (Right, k) \/ forall a b, ~ desired r v a b).

Definition loop2 (r : rules) (v : profile) X t := iteration r 1 v (until (fun _ => v) X t).

(* Then whoever would envy by more than 1 takes the match, in any order (lines 4 and 5). *)
Definition algorithm2 (r : rules) (v : profile) (X : nat -> step) (t : nat) (x : step) : Prop :=
  exists start, may_start r v start /\ ends_in (loop2 r v X t) start x.
