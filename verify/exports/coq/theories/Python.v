(* A definition that was written in Python sees the values as a table, and each bundle as a list of its columns. *)
Definition table (n : nat) (v : valuation) (items : list item) : list (list Q) := map (fun i => map (v i) items) (seq 0 n).

Definition columns_by_owner (n : nat) (owners : list agent) : list (list Q) :=
  map (fun i => map to_Q (filter (fun g => nth g owners 0 =? i) (seq 0 (length owners)))) (seq 0 n).

(* Python's own operations. All numbers are rational, and a tuple is a list. Where Python would stop with an error,
   as it does past the end of a list, these give 0, false or the empty list. *)
Definition whole (x : Q) : nat := Z.to_nat (Qfloor x).
Definition len {A} (l : list A) : Q := to_Q (length l).
Definition place {A} (l : list A) (i : Q) : nat := whole (if Qle_bool 0 i then i else len l + i).
Class Blank (A : Type) := nothing : A.
#[global] Instance no_number : Blank Q := 0%Q. #[global] Instance no_truth : Blank bool := false.
#[global] Instance no_list A : Blank (list A) := []. #[global] Instance no_pair A B (a : Blank A) (b : Blank B) : Blank (A * B) := (a, b).
Definition index {A} {blank : Blank A} (l : list A) (i : Q) : A := nth (place l i) l blank.
Notation "l .[ i ]" := (index l i) (at level 1, left associativity).
Definition less (x y : Q) := negb (Qle_bool y x). Definition at_least x y := Qle_bool y x. Definition more x y := less y x.
Infix "<=?" := Qle_bool (at level 70) : Q_scope. Infix "<?" := less (at level 70) : Q_scope. Infix "=?" := Qeq_bool (at level 70) : Q_scope.
Infix ">=?" := at_least (at level 70) : Q_scope. Infix ">?" := more (at level 70) : Q_scope.

Definition all : list bool -> bool := fold_right andb true.

Definition any : list bool -> bool := fold_right orb false.

Definition as_number (b : bool) : Q := if b then 1%Q else 0%Q.

Definition abs (x : Q) : Q := Qmax x (0 - x).

Definition floor_quotient (x y : Q) : Q := inject_Z (Qfloor (x / y)).

Definition remainder (x y : Q) : Q := (x - y * floor_quotient x y)%Q.

Definition power (x y : Q) : Q := (x ^ Qfloor y)%Q.

Definition maximum (l : list Q) (if_empty : Q) : Q := match l with [] => if_empty | x :: others => fold_left Qmax others x end.

Definition minimum (l : list Q) (if_empty : Q) : Q := match l with [] => if_empty | x :: others => fold_left Qmin others x end.

Definition range (a b : Q) : list Q := map (fun k => (a + to_Q k)%Q) (seq 0 (whole (b - a))).

Definition range_by (a b c : Q) : list Q := map (fun k => (a + c * to_Q k)%Q) (seq 0 (Z.to_nat (Qceiling ((b - a) / c)))).

Definition slice {A} (l : list A) (a b : Q) : list A := skipn (place l a) (firstn (place l b) l).

Definition repeated {A} (l : list A) (times : Q) : list A := concat (repeat l (whole times)).

Fixpoint choices {A} (l : list A) (r : nat) : list (list A) :=
  match r, l with 0, _ => [[]] | _, [] => [] | S fewer, x :: others => map (cons x) (choices others fewer) ++ choices others r end.
Definition combinations {A} (l : list A) (r : Q) := choices l (whole r).

Fixpoint orders {A} (l : list A) (r : nat) : list (list A) :=
  match r with
  | 0 => [[]]
  | S fewer => flat_map (fun k => map (app (firstn 1 (skipn k l))) (orders (firstn k l ++ skipn (S k) l) fewer)) (seq 0 (length l))
  end.
Definition permutations {A} (l : list A) (r : Q) := orders l (whole r).

Definition product {A} : list (list A) -> list (list A) := fold_right (fun l rest => flat_map (fun x => map (cons x) rest) l) [[]].
