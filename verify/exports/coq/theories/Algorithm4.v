(* DEFINITIONS. Algorithm 4, for two agents on side N against m. It mirrors algorithms/algorithm4.py. *)

Definition two_against (N : side) (m : nat) :=
  {| lefts := if N then 2 else m; rights := if N then m else 2; mode := Time; max_weight := false; up_to := 1 |}.

(* The agent of M in a single match. *)
Definition picked (N : side) (x : step) : nat := partner N (hd (0, 0) x).

(* A stage has two phases of m turns each. sigma u is the agent who was picked in turn u of this stage. *)
Definition algorithm4 (N : side) (m : nat) (v : profile) (X : nat -> step) (t : nat) (x : step) : Prop :=
  let phase := (t mod (2 * m)) / m in
  let turn := t mod m in
  let sigma u := picked N (X (t - t mod (2 * m) + u)) in
  let in_pool k := k < m /\ forall u, u < turn -> sigma u <> k in
  let i := (phase + turn) mod 2 in (* the two alternate, and the second begins the second phase *)
  exists j, x = [match_on N i j] /\
    if phase =? 0 then in_pool j /\ forall k, in_pool k -> (v N i k <= v N i j)%Q (* any favourite: line 8 *)
    else j = sigma turn. (* line 18 *)
