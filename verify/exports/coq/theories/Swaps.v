(* DEFINITIONS for the while loop of Algorithms 1 and 2. *)

From Coq Require Import Relations.

(* Agents i and j of side s trade their matches. If only j has one, i takes j's place. *)
Definition trade (i j u : nat) := if u =? i then j else if u =? j then i else u.
Definition swap (s : side) (i j : nat) (x : step) : step :=
  map (fun p => match_on s (trade i j (agent s p)) (partner s p)) x.

(* One iteration, from the tentative step x to y: any two agents swap, if x would leave envy above the bound. *)
Definition iteration (r : rules) (bound : Q) (v : profile) (h : history) (x y : step) : Prop :=
  exists s i j, i < size r s /\ j < size r s /\ (bound < envy ((v, x) :: h) s i j)%Q /\ y = swap s i j x.

(* The loop can get from start to x, and stops there. *)
Definition ends_in (loop : step -> step -> Prop) (start x : step) : Prop :=
  clos_refl_trans_1n _ loop start x /\ forall y, ~ loop x y.

(* However the iterations are chosen, they cannot go on for ever. *)
Definition terminates (loop : step -> step -> Prop) (start : step) : Prop := Acc (fun y x => loop x y) start.
