(* The agents of each side, and the steps, are numbered from 0. A match is (left agent, right agent).
   A profile has the values of one step: p s i k is the value of agent i on side s for agent k on the other side. *)
Notation agent := nat (only parsing).
Inductive side := Left | Right.
Definition size (s : side) : nat := match s with Left => lefts | Right => rights end.
Definition holder (s : side) (m : agent * agent) : agent := match s with Left => fst m | Right => snd m end.
Definition partner (s : side) (m : agent * agent) : agent := match s with Left => snd m | Right => fst m end.
Definition profile := side -> agent -> agent -> Q.
Definition market := nat -> profile.
Definition schedule := list (list (agent * agent)).

(* Each side shares its matches as one shares items. Such an item is a match with the number of its step.
   v i g is the value of agent i for item g, and X i is the bundle of agent i. Values are additive. *)
Notation item := (nat * (agent * agent))%type (only parsing).
Definition valuation := agent -> item -> Q.
Definition allocation := agent -> list item.
Definition sum (numbers : list Q) : Q := fold_right Qplus 0%Q numbers.
Definition value (v : valuation) (i : agent) (B : list item) : Q := sum (map (v i) B).
Definition seen_by (s : side) (V : market) : valuation := fun i g => V (fst g) s i (partner s (snd g)).
Definition bundles (s : side) (items : list item) : allocation := fun i => filter (fun g => holder s (snd g) =? i) items.

(* The matches of one step in the order of their agents on side s, and the items that some steps make. *)
Definition in_order (s : side) (x : list (agent * agent)) := flat_map (fun i => filter (fun m => holder s m =? i) x) (seq 0 (size s)).
Definition matches (s : side) (made : schedule) (times : list nat) : list item :=
  flat_map (fun t => map (pair t) (in_order s (nth t made []))) times.

(* T of the possible steps can be made so that `fair` holds after each of them. *)
Definition can_match (fair : market -> schedule -> Prop) (V : market) (T : nat) : Prop :=
  exists made, length made = T /\ incl made steps /\ forall t, 1 <= t <= T -> fair V (firstn t made).

(* Twice the weight of a step. *)
Definition weight (p : profile) (x : list (agent * agent)) : Q :=
  sum (map (fun m => (p Left (fst m) (snd m) + p Right (snd m) (fst m))%Q) x).

(* Values that are written out, with a row for each agent. *)
Definition of_rows (of_left of_right : list (list Q)) : profile :=
  fun s i k => nth k (nth i (match s with Left => of_left | Right => of_right end) []) 0%Q.

Definition in_sequence (profiles : list profile) : market := fun t => nth t profiles (fun _ _ _ => 0%Q).

(* Some steps were `made` under the `past` profiles, and those that are `shown` come next. T times, an adversary shows
   one more profile of those that are `offered`, and then a fair step can be made under the oldest that is shown. *)
Fixpoint wins fair (offered : profile -> Prop) (T : nat) (past shown : list profile) (made : schedule) : Prop :=
  match T with
  | 0 => True
  | S rest => forall new, offered new -> let past := past ++ [hd new shown] in
      exists x, In x steps /\ fair (in_sequence past) (made ++ [x]) /\
                wins fair offered rest past (tl (shown ++ [new])) (made ++ [x])
  end.

(* Whatever the adversary picks, T fair steps can be made, if it must show so many profiles ahead. *)
Definition lasts fair (offered : profile -> Prop) (lookahead T : nat) : Prop :=
  forall shown, length shown = lookahead -> Forall offered shown -> wins fair offered T [] shown [].
