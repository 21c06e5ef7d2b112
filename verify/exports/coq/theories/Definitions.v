(* DEFINITIONS, after section 2 of Gollapudi, Kollias and Plaut, "Almost Envy-free Repeated Matching in Two-sided
   Markets". The theorem at the end of this file uses only these and its own section; the rest is proof. *)

Set Warnings "-deprecated". (* newer releases prefer names that Coq 8.16 lacks *)
From Coq Require Import Arith ZArith List Permutation QArith.
Import ListNotations.
Open Scope nat_scope.

(* Left is the paper's N, and Right its M. The agents of each side are numbered from 0. *)
Inductive side := Left | Right.

(* A match is (left agent, right agent). A step is the set x^t of the matches made at one time. *)
Definition step := list (nat * nat).
Definition agent (s : side) (p : nat * nat) := match s with Left => fst p | Right => snd p end.
Definition partner (s : side) (p : nat * nat) := match s with Left => snd p | Right => fst p end.

(* v s i k is the value of agent i on side s for agent k on the other side, at one time. *)
Definition profile := side -> nat -> nat -> Q.

(* The steps so far, each with the values of its own time. The latest comes first. *)
Definition history := list (profile * step).

(* The bundle X_j on side s, as agent i sees it: i's value for each of j's matches. Values are additive. *)
Definition bundle (h : history) (s : side) (i j : nat) : list Q :=
  flat_map (fun '(v, x) => map (fun p => v s i (partner s p)) (filter (fun p => agent s p =? j) x)) h.
Definition sum (values : list Q) : Q := fold_right Qplus 0%Q values.
Definition envy (h : history) (s : side) (i j : nat) : Q := (sum (bundle h s i j) - sum (bundle h s i i))%Q.

(* removing k b rest: removing at most k matches from b can leave rest. *)
Inductive removing : nat -> list Q -> list Q -> Prop :=
| removing_done k : removing k [] []
| removing_keep k q b rest : removing k b rest -> removing k (q :: b) (q :: rest)
| removing_drop k q b rest : removing k b rest -> removing (S k) (q :: b) rest.

Inductive kind_of_step := Rounds | Time.
Record rules := { lefts : nat; rights : nat; mode : kind_of_step; max_weight : bool; up_to : nat }.
Definition size (r : rules) (s : side) := match s with Left => lefts r | Right => rights r end.

(* Definition 2.1, with up_to r in place of 1. *)
Definition EFk (r : rules) (h : history) : Prop :=
  forall s i j, i < size r s -> j < size r s ->
  exists rest, removing (up_to r) (bundle h s i j) rest /\ (sum rest <= sum (bundle h s i i))%Q.

(* A single match (Definition 2.3), or a perfect matching (Definition 2.4). *)
Definition is_step (r : rules) (x : step) : Prop :=
  match mode r with
  | Time => exists i k, i < lefts r /\ k < rights r /\ x = [(i, k)]
  | Rounds => forall s, Permutation (map (agent s) x) (seq 0 (size r s))
  end.

(* Definition 3.2. *)
Definition weight (v : profile) (x : step) : Q :=
  ((1 # 2) * sum (map (fun p => v Left (fst p) (snd p) + v Right (snd p) (fst p)) x))%Q.

Definition allowed (r : rules) (v : profile) (x : step) : Prop :=
  is_step r x /\ (max_weight r = true -> forall y, is_step r y -> (weight v y <= weight v x)%Q).

(* V t and X t are the values and the step at time t, from 0. This is the history of the first T steps. *)
Fixpoint until (V : nat -> profile) (X : nat -> step) (T : nat) : history :=
  match T with 0 => [] | S t => (V t, X t) :: until V X t end.

(* The schedule X is fair for T steps. *)
Definition fair_for (r : rules) (V : nat -> profile) (X : nat -> step) (T : nat) : Prop :=
  forall t, t < T -> allowed r (V t) (X t) /\ EFk r (until V X (S t)).

(* After h, T more fair steps can be made, whichever values an adversary picks from the menu before each. *)
Fixpoint lasts (r : rules) (menu : list profile) (h : history) (T : nat) : Prop :=
  match T with
  | 0 => True
  | S t => forall v, In v menu -> exists x, allowed r v x /\ EFk r ((v, x) :: h) /\ lasts r menu ((v, x) :: h) t
  end.

(* Values written out: for each side a row for each agent, as numerators over a common denominator. *)
Definition tables : Set := list (list Z) * list (list Z).
Definition entry (t : tables) (s : side) (i k : nat) : Z :=
  nth k (nth i (match s with Left => fst t | Right => snd t end) []) 0%Z.
Definition over (denominator : positive) (t : tables) : profile := fun s i k => Qmake (entry t s i k) denominator.
