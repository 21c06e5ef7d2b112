Definition to_Q (k : nat) : Q := inject_Z (Z.of_nat k).

Definition one_of (numbers : list Q) (x : Q) : Prop := exists y, In y numbers /\ x == y.

(* The parts of B that have at most k items. *)
Fixpoint subsets (k : nat) (B : list item) : list (list item) :=
  match B, k with
  | g :: others, S fewer => map (cons g) (subsets fewer others) ++ subsets k others
  | _, _ => [[]]
  end.

(* All ways to give the items to n agents. *)
Fixpoint allocations (n : nat) (items : list item) : list allocation :=
  match items with
  | [] => [fun _ => []]
  | g :: others => flat_map (fun X => map (fun i j => if j =? i then g :: X j else X j) (seq 0 n)) (allocations n others)
  end.

Definition at_most_two_values (values : nat -> Q) (T : nat) : Prop :=
  exists a b, forall g, g < T -> values g == a \/ values g == b.

(* Envy-freeness. *)
Definition approximate_EF (A : Q) (n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j -> (A * value v i (X j) <= value v i (X i))%Q.

(* Envy-freeness up to one good. *)
Definition approximate_EF1 (A : Q) (n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    (A * value v i (X j) <= value v i (X i))%Q \/
    exists g, In g (X j) /\ (A * (value v i (X j) - v i g) <= value v i (X i))%Q.

(* Envy-freeness up to one chore. The values of chores are at most 0. *)
Definition approximate_EF1_chores (A : Q) (n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    (A * value v i (X j) <= value v i (X i))%Q \/
    exists g, In g (X i) /\ (A * value v i (X j) <= value v i (X i) - v i g)%Q.

(* Envy-freeness up to one item, which is taken from either bundle. *)
Definition approximate_EF1_signed (A : Q) (n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    (A * value v i (X j) <= value v i (X i))%Q \/
    (exists g, In g (X j) /\ (A * (value v i (X j) - v i g) <= value v i (X i))%Q) \/
    (exists g, In g (X i) /\ (A * value v i (X j) <= value v i (X i) - v i g)%Q).

(* Envy-freeness up to k goods. *)
Definition approximate_EFk (A : Q) (k n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    exists R, In R (subsets k (X j)) /\ (A * (value v i (X j) - value v i R) <= value v i (X i))%Q.

(* Envy-freeness up to k items, which are taken from the two bundles together. *)
Definition approximate_EFk_signed (A : Q) (k n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    exists R, In R (subsets k (X j)) /\ exists R', In R' (subsets (k - length R) (X i)) /\
      (A * (value v i (X j) - value v i R) <= value v i (X i) - value v i R')%Q.

(* Envy-freeness up to any good that is worth more than 0. *)
Definition approximate_EFX (A : Q) (n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    forall g, In g (X j) -> (0 < v i g -> A * (value v i (X j) - v i g) <= value v i (X i))%Q.

(* Envy-freeness up to any good of the other's, and any chore of one's own, that is not worth 0. *)
Definition approximate_EFX_signed (A : Q) (n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    (forall g, In g (X j) -> (0 < v i g -> A * (value v i (X j) - v i g) <= value v i (X i))%Q) /\
    (forall g, In g (X i) -> (v i g < 0 -> A * value v i (X j) <= value v i (X i) - v i g)%Q).

(* Envy-freeness up to any good, even one that is worth 0. *)
Definition approximate_EFX0 (A : Q) (n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    forall g, In g (X j) -> (A * (value v i (X j) - v i g) <= value v i (X i))%Q.

(* Envy-freeness up to any chore, even one that is worth 0. The values of chores are at most 0. *)
Definition approximate_EFX0_chores (A : Q) (n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    forall g, In g (X i) -> (A * value v i (X j) <= value v i (X i) - v i g)%Q.

(* Proportionality: an agent's own bundle is worth at least 1/n of all the items. *)
Definition approximate_PROP (A : Q) (n : nat) (v : valuation) (X : allocation) (items : list item) : Prop :=
  forall i, i < n -> (A * value v i items <= to_Q n * value v i (X i))%Q.

(* Proportionality, once the agent adds at most one good of another's. *)
Definition approximate_PROP1 (A : Q) (n : nat) (v : valuation) (X : allocation) (items : list item) : Prop :=
  forall i, i < n ->
    (A * value v i items <= to_Q n * value v i (X i))%Q \/
    exists j, j < n /\ j <> i /\ exists g, In g (X j) /\ (A * value v i items <= to_Q n * (value v i (X i) + v i g))%Q.

(* Proportionality, once the agent adds at most one item of another's, or drops one of its own. *)
Definition approximate_PROP1_signed (A : Q) (n : nat) (v : valuation) (X : allocation) (items : list item) : Prop :=
  forall i, i < n ->
    (A * value v i items <= to_Q n * value v i (X i))%Q \/
    (exists j, j < n /\ j <> i /\ exists g, In g (X j) /\ (A * value v i items <= to_Q n * (value v i (X i) + v i g))%Q) \/
    (exists g, In g (X i) /\ (A * value v i items <= to_Q n * (value v i (X i) - v i g))%Q).

(* Equitability up to one good: each bundle is valued by the agent who holds it. *)
Definition EQ1 (n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    (value v j (X j) <= value v i (X i))%Q \/
    exists g, In g (X j) /\ (value v j (X j) - v j g <= value v i (X i))%Q.

(* Equitability up to one item, which is taken from either bundle. Each is valued by the agent who holds it. *)
Definition EQ1_signed (n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    (value v j (X j) <= value v i (X i))%Q \/
    (exists g, In g (X j) /\ (value v j (X j) - v j g <= value v i (X i))%Q) \/
    (exists g, In g (X i) /\ (value v j (X j) <= value v i (X i) - v i g)%Q).

(* Stochastic dominance up to k goods: for every c, another has at most k more goods that are worth c or more. *)
Definition SD_EF (k n : nat) (v : valuation) (X : allocation) : Prop :=
  forall i, i < n -> forall j, j < n -> i <> j ->
    forall c, length (filter (fun g => Qle_bool c (v i g)) (X j)) <= length (filter (fun g => Qle_bool c (v i g)) (X i)) + k.

(* The maximin share: however an agent splits the items into n bundles, its own is as good as the worst of those. *)
Definition approximate_MMS (A : Q) (n : nat) (v : valuation) (X : allocation) (items : list item) : Prop :=
  forall i, i < n -> forall Y, In Y (allocations n items) -> exists j, j < n /\ (A * value v i (Y j) <= value v i (X i))%Q.

(* Pareto optimality: an allocation that gives every agent as much gives no agent more. *)
Definition PO (n : nat) (v : valuation) (X : allocation) (items : list item) : Prop :=
  forall Y, In Y (allocations n items) ->
    (forall i, i < n -> (value v i (X i) <= value v i (Y i))%Q) -> forall i, i < n -> (value v i (Y i) <= value v i (X i))%Q.
