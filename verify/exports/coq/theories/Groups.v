(* DEFINITIONS. Three left agents, against three groups of g. Right agent b is in group b / g. Left agent i likes only
   group i, and its members like every left agent but i. *)

Definition likes (g : nat) (s : side) (i k : nat) : bool := match s with Left => k / g =? i | Right => negb (i / g =? k) end.
Definition groups (g : nat) : profile := fun s i k => if likes g s i k then 1%Q else 0%Q.
Definition EF1_over_time (g : nat) := {| lefts := 3; rights := 3 * g; mode := Time; max_weight := false; up_to := 1 |}.
