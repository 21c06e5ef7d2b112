(* DEFINITIONS. A profile has the values of a class. `real` counts the agents of each side, without any dummies. *)

Definition other (s : side) := match s with Left => Right | Right => Left end.
Inductive value_set := Listed (values : list Q) | At_least_0 | At_most_0 | Any_sign.
Record class := { real : side -> nat; value_set_of : value_set; symmetric : bool; identical : bool }.
Definition is_in_set (S : value_set) (q : Q) : bool :=
  match S with Listed values => existsb (Qeq_bool q) values | At_least_0 => Qle_bool 0 q | At_most_0 => Qle_bool q 0 | Any_sign => true end.
Definition in_class (c : class) (v : profile) : bool :=
  forallb (fun s => forallb (fun i => forallb (fun k =>
    is_in_set (value_set_of c) (v s i k) && implb (symmetric c) (Qeq_bool (v s i k) (v (other s) k i))
                                         && implb (identical c) (Qeq_bool (v s i k) (v s 0 k)))%bool
  (seq 0 (real c (other s)))) (seq 0 (real c s))) [Left; Right].
