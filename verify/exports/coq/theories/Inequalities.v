(* PROOF. In every member of a class, one of some listed schedules is fair.

   A member in which all are unfair meets some demands, which are clauses over inequalities. Swaps put it in order.
   Farkas' lemma and unit propagation, with hints as in LRAT, then lead from those clauses to a contradiction. *)

Definition clause := list Z.
Fixpoint in_pairs (row : list Z) : list (Z * Z) := match row with a :: b :: r => (a, b) :: in_pairs r | _ => [] end.
Fixpoint cut_at_0 (row : list Z) : list (list Z) :=
  match row with
  | [] => [[]]
  | Z0 :: r => [] :: cut_at_0 r
  | k :: r => let parts := cut_at_0 r in (k :: hd [] parts) :: tl parts
  end.

(* Each variable stands for a formula. Its row has 0 and a form that is above 0, or 1 and clauses that all hold. *)
Definition meanings := PositiveMap.t linear.
Definition meaning (M : meanings) (l : Z) : linear :=
  let of_variable k := match PositiveMap.find k M with Some f => f | None => Yes end in
  match l with Zpos k => of_variable k | Zneg k => negation (of_variable k) | Z0 => No end.
Definition of_clause (M : meanings) (c : clause) : linear := fold_right (fun l => either (meaning M l)) No c.
Definition of_row (M : meanings) (row : list Z) : linear :=
  match row with
  | Z0 :: c :: multiples => Atom (true, (inject_Z c, map (fun t => (Z.to_pos (fst t), inject_Z (snd t))) (in_pairs multiples)))
  | _ => fold_right (fun c => both (of_clause M c)) Yes (tl (cut_at_0 (tl row)))
  end.
Definition read_meanings (rows : list (list Z)) : meanings :=
  fold_left (fun M row => PositiveMap.add (Z.to_pos (hd 1%Z row)) (of_row M (tl row)) M) rows (PositiveMap.empty _).

Section Resolution.
  Variables (any_sign : bool) (M : meanings) (given : linear) (x : positive -> Q).
  Hypotheses (signs : any_sign = false -> forall p, (0 <= x p)%Q) (given_holds : sat x given = true).

  Definition true_clause (c : clause) := exists l, In l c /\ sat x (meaning M l) = true.
  Lemma of_clause_iff c : sat x (of_clause M c) = true <-> true_clause c.
  Proof.
    unfold true_clause. rewrite <- existsb_exists. induction c as [| l c IH]; cbn; [easy |].
    now rewrite either_sat, !orb_true_iff, <- IH.
  Qed.
  Lemma opposite l : l <> 0%Z -> sat x (meaning M (- l)) = negb (sat x (meaning M l)).
  Proof. destruct l; cbn; now rewrite ?negation_sat, ?negb_involutive. Qed.

  (* Literals that are known to be true. *)
  Definition known := PositiveMap.t bool.
  Definition learn (l : Z) (K : known) : known :=
    match l with Zpos k => PositiveMap.add k true K | Zneg k => PositiveMap.add k false K | Z0 => K end.
  Definition is_open (K : known) (l : Z) : bool :=
    match l with
    | Zpos k => match PositiveMap.find k K with Some false => false | _ => true end
    | Zneg k => match PositiveMap.find k K with Some true => false | _ => true end
    | Z0 => false
    end.
  Definition is_right (K : known) := forall k b, PositiveMap.find k K = Some b -> sat x (meaning M (Zpos k)) = b.
  Lemma learn_right l K : (l <> 0%Z -> sat x (meaning M l) = true) -> is_right K -> is_right (learn l K).
  Proof.
    intros H R k b. destruct l as [| j | j]; [apply R | |]; cbn [learn];
      (destruct (Pos.eq_dec k j) as [-> |]; [rewrite PositiveMap.gss; intros [= <-] | rewrite PositiveMap.gso by easy; apply R]).
    - now apply H.
    - apply negb_true_iff. rewrite <- opposite by easy. now apply H.
  Qed.
  Lemma true_is_open K l : is_right K -> sat x (meaning M l) = true -> is_open K l = true.
  Proof.
    intros R H. destruct l as [| k | k]; [easy | |]; cbn [is_open]; destruct (PositiveMap.find k K) as [[] |] eqn:E; try easy; apply R in E.
    - congruence.
    - change (Zneg k) with (- Zpos k)%Z in H. rewrite opposite, E in H; easy.
  Qed.

  Record store := { count : positive; clauses : PositiveMap.t clause; units : known }.
  Definition is_true_store (s : store) := is_right (units s) /\ forall k c, PositiveMap.find k (clauses s) = Some c -> true_clause c.
  Definition stored (c : clause) (s : store) : store :=
    Build_store (Pos.succ (count s)) (PositiveMap.add (count s) c (clauses s)) (match c with [l] => learn l (units s) | _ => units s end).
  Lemma stored_true c s : true_clause c -> is_true_store s -> is_true_store (stored c s).
  Proof.
    intros C [U H]. split; cbn.
    - destruct c as [| l []]; try easy. destruct C as (? & [<- | []] & C). now apply learn_right.
    - intros k d. destruct (Pos.eq_dec k (count s)) as [-> |]; [rewrite PositiveMap.gss; now intros [= <-] | rewrite PositiveMap.gso; eauto].
  Qed.

  Fixpoint propagates (s : store) (K : known) (hints : list Z) : bool :=
    match hints with
    | [] => false
    | k :: hints =>
      match option_map (filter (is_open K)) (PositiveMap.find (Z.to_pos k) (clauses s)) with
      | Some [] => true | Some [l] => propagates s (learn l K) hints | _ => false
      end
    end.
  Lemma propagates_sound s hints : is_true_store s -> forall K, is_right K -> propagates s K hints = true -> False.
  Proof.
    intros [_ S]. induction hints as [| k hints IH]; [easy |]. intros K R. cbn.
    destruct (PositiveMap.find _ _) as [c |] eqn:E; [cbn | easy]. destruct (S _ _ E) as (l & I & L).
    assert (In l (filter (is_open K) c)) as open by (apply filter_In; auto using true_is_open).
    destruct (filter _ c) as [| m []]; try easy. destruct open as [-> | []]. now apply IH, learn_right.
  Qed.

  Fixpoint weighted (lemma : list (Z * Z)) : inequality :=
    match lemma with
    | [] => (false, (0%Q, []))
    | (l, w) :: rest =>
      match meaning M (- l), w with Atom a, Zpos _ => together (weighted rest) (inject_Z w) a | _, _ => weighted rest end
    end.

  (* The clause that a row of the proof justifies: as a consequence of its meaning, by weights, or by hints. *)
  Definition justified (s : store) (row : list Z) : option clause :=
    match row with
    | 0 :: c => if refutes any_sign (both (negation (of_clause M c)) given) then Some c else None
    | 1 :: r => let lemma := in_pairs r in if contradictory any_sign (weighted lemma) then Some (map fst lemma) else None
    | _ => let parts := cut_at_0 (tl row) in let c := hd [] parts in
           if propagates s (fold_right (fun l => learn (- l)) (units s) c) (hd [] (tl parts)) then Some c else None
    end%Z.
  Lemma justified_true s row c : is_true_store s -> justified s row = Some c -> true_clause c.
  Proof.
    intros S H. apply of_clause_iff. destruct (sat x (of_clause M c)) eqn:C; [easy | exfalso].
    assert (forall l, In l c -> l <> 0%Z -> sat x (meaning M (- l)) = true) as none.
    { intros l I nonzero. rewrite opposite by easy. destruct (sat x (meaning M l)) eqn:L; [| easy].
      rewrite (proj2 (of_clause_iff c)) in C; [easy | now exists l]. }
    assert (forall hints, propagates s (fold_right (fun l => learn (- l)) (units s) c) hints = true -> False) as by_hints.
    { intro hints. apply propagates_sound; [easy |]. clear C H. induction c as [| l c IH]; [apply S |].
      apply learn_right; [intro; apply none; [now left | lia] | auto using in_cons]. }
    destruct row as [| [| [| |] |] r]; cbn [justified] in H;
      match type of H with (if ?b then _ else _) = _ => destruct b eqn:E; [injection H as H | easy] end;
      subst c; try exact (by_hints _ E).
    - apply (refutes_sound _ x signs _ E). now rewrite both_sat, negation_sat, C.
    - apply (contradictory_sound _ x signs) in E. enough (satisfied x (weighted (in_pairs r)) = true) by congruence.
      clear - none. induction (in_pairs r) as [| [l w] rest IH]; [easy |]. cbn [weighted].
      specialize (IH (fun m I => none m (or_intror I))). specialize (none l (or_introl eq_refl)).
      destruct (meaning M (- l)) eqn:E; try easy. destruct w; try easy. apply together_sat; try easy. apply none. now intros ->.
  Qed.

  (* There is a store for each case that is still open. A row of 3 and a literal splits the first, and an empty clause ends it. *)
  Fixpoint ends_all_cases (cases : list store) (rows : list (list Z)) : bool :=
    match cases, rows with
    | [], _ => true
    | _, [] => false
    | s :: others, row :: rows =>
      if (hd 0 row =? 3)%Z then
        let l := Zpos (Z.to_pos (nth 1 row 1%Z)) in ends_all_cases (stored [l] s :: stored [(- l)%Z] s :: others) rows
      else match justified s row with
           | Some [] => ends_all_cases others rows | Some c => ends_all_cases (stored c s :: others) rows | None => false
           end
    end.
  Lemma ends_all_cases_sound rows : forall cases, ends_all_cases cases rows = true -> Exists is_true_store cases -> False.
  Proof.
    induction rows as [| row rows IH]; intros [| s others] H E; try easy; try now inversion E. cbn [ends_all_cases] in H.
    apply Exists_cons in E. destruct (_ =? _)%Z.
    - apply (IH _ H). rewrite !Exists_cons. destruct E; [| auto]. set (l := Zpos _).
      destruct (sat x (meaning M l)) eqn:L; [left | right; left]; apply stored_true; try easy; eexists; (split; [now left |]); [easy |].
      now rewrite opposite, L.
    - destruct (justified s row) as [c |] eqn:J; [| easy]. destruct E as [S | E]; [| destruct c; apply (IH _ H); auto].
      pose proof (justified_true _ _ _ S J) as C. destruct c; [now destruct C |]. apply (IH _ H). left. now apply stored_true.
  Qed.

  Definition refutes_clauses (demands : list clause) (rows : list (list Z)) : bool :=
    ends_all_cases [fold_left (fun s c => stored c s) demands (Build_store 1 (PositiveMap.empty _) (PositiveMap.empty _))] rows.
  Lemma refutes_clauses_sound demands rows :
    refutes_clauses demands rows = true -> (forall c, In c demands -> sat x (of_clause M c) = true) -> False.
  Proof.
    intros H D. apply (ends_all_cases_sound _ _ H). left. clear H. induction demands as [| c demands IH] using rev_ind.
    - split; intros k ?; cbn; now rewrite PositiveMap.gempty.
    - rewrite fold_left_app. apply stored_true; [apply of_clause_iff, D | apply IH; intros; apply D]; apply in_or_app; cbn; auto.
  Qed.
End Resolution.

Section Swaps.
  Variable key : Q. (* an unknown times this is a value, but for a constant *)

  Definition image (swap : list Z) (p : positive) : positive := Z.to_pos (nth (pred (Pos.to_nat p)) swap (Zpos p)).
  Fixpoint swapped (swap : list Z) (f : linear) : linear :=
    match f with
    | Atom (strict, (c, ts)) => Atom (strict, (c, fold_right (fun t => merged [(image swap (fst t), snd t)]) [] ts))
    | Both f g => Both (swapped swap f) (swapped swap g) | Either f g => Either (swapped swap f) (swapped swap g) | _ => f
    end.
  Lemma swapped_sat x swap f : sat x (swapped swap f) = sat (fun p => x (image swap p)) f.
  Proof.
    induction f as [| | [strict [c ts]] | f IHf g IHg | f IHf g IHg]; cbn [swapped sat]; try congruence.
    unfold satisfied, form_value. cbn [fst snd]. set (us := fold_right _ _ _).
    enough (terms_value x us == terms_value (fun p => x (image swap p)) ts) as E by (destruct strict; now rewrite E).
    subst us. induction ts as [| t ts IH]; [easy |]. cbn [fold_right]. rewrite merged_value, IH. cbn. ring.
  Qed.

  (* The first unknown that a swap moves stands for at least as great a value as its image. *)
  Definition is_moved swap (e : nat) := negb (image swap (Pos.of_succ_nat e) =? Pos.of_succ_nat e)%positive.
  Definition in_order_for (N : nat) (swap : list Z) : linear :=
    match find (fun e => is_moved swap e and_then negb (some_one (is_moved swap) (seq 0 e))) (seq 0 N) with
    | Some e => Atom (false, (0%Q, merged [(Pos.of_succ_nat e, key)] [(image swap (Pos.of_succ_nat e), (- key)%Q)]))
    | None => Yes
    end.

  Variables (model : (positive -> Q) -> Prop) (range : list Q).
  Hypothesis within_range : forall x p, model x -> In (x p) range.

  Lemma has_a_greatest (P : Q -> Prop) l : (exists q, In q l /\ P q) -> ~ ~ exists q, P q /\ forall r, In r l -> P r -> (key * r <= key * q)%Q.
  Proof.
    intros (first & _ & H). induction l as [| r l IH]; intro no; [apply no; now exists first |].
    apply IH. intros (q & Hq & best). apply no. exists q. split; [easy |]. intros s [<- | I] Hs; [| auto].
    apply Qnot_lt_le. intro better. apply no. exists r. split; [easy |]. intros s [<- | I] K; [lra |]. specialize (best s I K). lra.
  Qed.

  Definition agree (k : nat) (x y : positive -> Q) := forall d, d < k -> (key * y (Pos.of_succ_nat d) == key * x (Pos.of_succ_nat d))%Q.
  Lemma greatest_model first k : model first -> ~ ~ exists x, model x /\
    forall y e, model y -> e < k -> agree e x y -> (key * y (Pos.of_succ_nat e) <= key * x (Pos.of_succ_nat e))%Q.
  Proof.
    intro H. induction k as [| k IH]; intro no; [apply no; exists first; split; [easy | lia] |]. apply IH. intros (x & Hx & best).
    apply (has_a_greatest (fun q => exists z, model z /\ agree k x z /\ z (Pos.of_succ_nat k) = q) range).
    - exists (x (Pos.of_succ_nat k)). split; [auto |]. now exists x.
    - intros (q & (z & Hz & same & <-) & most). apply no. exists z. split; [easy |]. intros y e Hy He alike.
      assert (agree e x y) by (intros d Hd; rewrite (alike d Hd); apply same; lia).
      destruct (Nat.eq_dec e k) as [-> |]; [eauto 6 |]. rewrite (same e) by lia. apply best; (easy || lia).
  Qed.

  Lemma model_in_order first N swaps : model first ->
    (forall swap x, In swap swaps -> model x -> model (fun p => x (image swap p))) ->
    ~ ~ exists x, model x /\ sat x (fold_right (fun swap => both (in_order_for N swap)) Yes swaps) = true.
  Proof.
    intros H closed no. apply (greatest_model first N H). intros (x & Hx & best). apply no. exists x. split; [easy |]. clear no.
    induction swaps as [| swap swaps IH]; [easy |]. cbn [fold_right]. rewrite both_sat, IH, andb_true_r by auto using in_cons.
    unfold in_order_for. destruct (find _ _) as [e |] eqn:E; [| easy]. apply find_some in E as [He%below_iff [_ unmoved]%and_then_iff].
    specialize (best _ e (closed swap x (in_eq _ _) Hx) He). cbv beta in best.
    apply Qle_bool_iff. unfold form_value. cbn [fst snd]. rewrite merged_value. cbn [terms_value fst snd]. lapply best; [lra |].
    intros d Hd%below_iff. destruct (is_moved swap d) eqn:D; [now rewrite (proj2 (some_one_iff _ _)) in unmoved by eauto |].
    apply negb_false_iff, Pos.eqb_eq in D. now rewrite D.
  Qed.
End Swaps.

Record by_inequalities := {
  may_have_any_sign : bool; are_chores : bool; least_value : Q;
  unknowns : list address; (* the value for which each stands *)
  stand_ins : list (address * address * positive); (* each value, one that equals it on the first step, and its unknown *)
  variables : list (list Z);
  of_the_class : list clause;
  of_the_schedules : list (list Z); (* a schedule's steps, counted from 1, then 0, and then its clause *)
  swaps : list (list Z); (* the image of each unknown, then 0, and then the number of the image of each demand *)
  resolution : list (list Z) }.

Fixpoint same_address (a b : address) : bool :=
  match a, b with [], [] => true | i :: a, j :: b => (i =? j) and_then same_address a b | _, _ => false end.
Lemma same_address_eq a : forall b, same_address a b = true -> a = b.
Proof. induction a; intros []; try easy. intros [->%Nat.eqb_eq E%IHa]%and_then_iff. congruence. Qed.

Section Classes.
  Context {step : Type} (steps : list step) (class : formula) (F : list step -> formula) (T : nat) (E : by_inequalities).

  Let any_sign := may_have_any_sign E.
  Let sign : Q := if are_chores E then (-1)%Q else 1%Q.
  Let stands_for (p : positive) := nth_error (unknowns E) (pred (Pos.to_nat p)).
  Let unknown (a : address) := Times (Const sign) (Minus (Val a) (Const (least_value E))).
  Let leaf (a : address) : option form :=
    option_map (fun s => (least_value E, [(snd s, sign)])) (find (fun s => same_address (fst (fst s)) a) (stand_ins E)).
  Let first_part (row : list Z) := hd [] (cut_at_0 row).
  Let second_part (row : list Z) := hd [] (tl (cut_at_0 row)).
  Definition listed_schedule (row : list Z) := numbered_steps steps (map Z.pred (first_part row)).

  Definition check_inequalities : bool :=
    let M := read_meanings (variables E) in
    let demands := of_the_class E ++ map second_part (of_the_schedules E) in
    let facts := map (of_clause M) demands in let by_number := as_map facts in
    let in_class := weakened any_sign leaf (with_cases true class) in
    implies class (All (map (fun s : address * address * positive => match stands_for (snd s) with Some a => let (b, c) := fst s in And (Equal (Val b) (Val c)) (Equal (Val c) (Val a))
                                                           | None => Known false end) (stand_ins E))) and_then
    (any_sign or_else implies class (All (map (fun a => AtMost (Const 0) (unknown a)) (unknowns E)))) and_then
    every_one (fun c => entails any_sign in_class (of_clause M c)) (of_the_class E) and_then
    every_one (fun row => let X := listed_schedule row in (length X =? T) and_then
                 refutes any_sign (both (weakened any_sign leaf (with_cases false (throughout F X))) (negation (of_clause M (second_part row)))))
              (of_the_schedules E) and_then
    every_one (fun row => let swap := first_part row in let images := second_part row in
                 (length images =? length facts) and_then
                 every_one (fun '(f, k) => match found_at by_number (k - 1) with Some g => entails any_sign g (swapped swap f) | None => false end)
                           (combine facts images))
              (swaps E) and_then
    refutes_clauses any_sign M (fold_right (fun swap => both (in_order_for sign (length (unknowns E)) swap)) Yes (map first_part (swaps E)))
                    demands (resolution E).

  Lemma inequalities_sound env : check_inequalities = true -> holds env class = true ->
    exists row, In row (of_the_schedules E) /\ length (listed_schedule row) = T /\ holds env (throughout F (listed_schedule row)) = true.
  Proof.
    unfold check_inequalities. set (M := read_meanings _). set (demands := _ ++ _). cbv zeta.
    rewrite !and_then_iff, !every_one_iff. intros (same & at_least & from_class & from_schedules & closed & refuted) C.
    destruct (some_one (fun row => holds env (throughout F (listed_schedule row))) (of_the_schedules E)) eqn:some.
    { apply some_one_iff in some as (row & I & H). exists row. pose proof I as [?%Nat.eqb_eq _]%from_schedules%and_then_iff. auto. }
    exfalso. set (first := fun p => match stands_for p with Some a => eval env (unknown a) | None => 0%Q end).
    set (range := 0%Q :: map (fun a => eval env (unknown a)) (unknowns E)).
    assert (forall p, In (first p) range) as in_range.
    { intro p. unfold first. destruct (stands_for p) eqn:P; [right | now left]. apply (in_map (fun a => eval env (unknown a))), (nth_error_In _ _ P). }
    assert (forall x, (forall p : positive, In (x p) range) -> any_sign = false -> forall p, (0 <= x p)%Q) as signs.
    { intros x R A p. rewrite A in at_least. destruct (R p) as [<- | (a & <- & I)%in_map_iff]; [easy |].
      apply (implies_sound env) in at_least; [| easy]. rewrite holds_All in at_least.
      apply Qle_bool_iff, (at_least (AtMost (Const 0) (unknown a))), in_map_iff. eauto. }
    assert (forall a f, leaf a = Some f -> form_value first f == env a) as leaves.
    { intros a f. unfold leaf. destruct (find _ _) as [s |] eqn:S; [intros [= <-] | easy]. apply find_some in S as [I <-%same_address_eq].
      apply (implies_sound env) in same; [| easy]. rewrite holds_All in same. specialize (same _ (in_map _ _ _ I)). cbv beta in same.
      unfold form_value, first. cbn [terms_value fst snd]. destruct (stands_for (snd s)) as [b |]; [| easy].
      destruct (fst s). apply and_then_iff in same as [one other]. apply (says_equal env (denotes_val env _) (denotes_val env _)) in one, other.
      cbn [fst]. rewrite one, other. unfold unknown, sign. destruct (are_chores E); cbn; ring. }
    pose proof (weakened_sat any_sign first (signs _ in_range) env leaf leaves) as translated.
    apply (model_in_order sign (fun x => (forall p, In (x p) range) /\ forall c, In c demands -> sat x (of_clause M c) = true) range)
      with (first := first) (N := length (unknowns E)) (swaps := map first_part (swaps E)).
    - now intros x p [].
    - split; [easy |]. intros c [I%from_class | (row & <- & I)%in_map_iff]%in_app_or.
      + pose proof (with_cases_holds env class) as K. rewrite C in K. apply translated in K.
        now apply (entails_sound _ _ (signs _ in_range) _ _ I).
      + destruct (sat first _) eqn:D; [easy | exfalso]. pose proof I as [_ R]%from_schedules%and_then_iff.
        pose proof (with_cases_holds env (throughout F (listed_schedule row))) as U%translated.
        destruct (holds env (throughout _ _)) eqn:H; [now rewrite (proj2 (some_one_iff _ _)) in some by eauto |].
        apply (refutes_sound _ _ (signs _ in_range) _ R). now rewrite both_sat, negation_sat, U, D.
    - intros swap x (row & <- & [long%Nat.eqb_eq H]%closed%and_then_iff)%in_map_iff [R D]. split; [easy |]. intros c I%(in_map (of_clause M)).
      rewrite every_one_iff in H. destruct (In_nth _ _ Yes I) as (k & Hk & <-).
      specialize (H (nth k (combine (map (of_clause M) demands) (second_part row)) (Yes, 0%Z))).
      lapply H; [rewrite combine_nth by easy | apply nth_In; rewrite combine_length; lia].
      destruct (found_at _ _) as [g |] eqn:G; [| easy]. apply as_map_in, in_map_iff in G as (d & <- & G).
      intro K. rewrite <- swapped_sat. now apply (entails_sound _ _ (signs _ R) _ _ K), D.
    - intros (x & [R D] & ordered). exact (refutes_clauses_sound _ _ _ x (signs _ R) ordered _ _ refuted D).
  Qed.
End Classes.

(* Whether a formula speaks only of the values at some addresses. *)
Fixpoint reads_only (ok : address -> bool) (e : expr) : bool :=
  match e with
  | Const _ => true | Val a => ok a
  | Plus a b | Times a b | Over a b | Larger a b | Smaller a b => reads_only ok a && reads_only ok b
  | Choose c a b => speaks_only ok c && reads_only ok a && reads_only ok b
  end
with speaks_only (ok : address -> bool) (f : formula) : bool :=
  match f with
  | Known _ => true | AtMost a b => reads_only ok a && reads_only ok b | Not f => speaks_only ok f
  | And f g | Or f g => speaks_only ok f && speaks_only ok g
  end.
Lemma same_where_read ok env env' : (forall a, ok a = true -> env a = env' a) ->
  (forall e, reads_only ok e = true -> eval env e = eval env' e) /\ (forall f, speaks_only ok f = true -> holds env f = holds env' f).
Proof.
  intro same. apply expr_and_formula; cbn; intros; auto; rewrite ?andb_true_iff in *;
    repeat match goal with IH : _ = true -> _ = _ |- _ => rewrite IH by easy; clear IH end; easy.
Qed.

Section Conclusions.
  Context {step instance : Type} (steps : list step) (env : instance -> address -> Q).
  Context {member : instance -> nat -> Prop} (class : {C | forall v T, says (env v) (C T) (member v T)}).
  Context {fair : instance -> list step -> Prop} (rule : {F | forall v X, says (env v) (F X) (fair v X)}).
  Variables (T : nat) (E : by_inequalities).
  Let C := proj1_sig class.
  Let F := proj1_sig rule.

  Lemma always_possible : check_inequalities steps (C T) F T E = true -> forall v, member v T -> possible steps (fair v) T.
  Proof.
    intros H v M%(proj2_sig class). destruct (inequalities_sound _ _ _ _ _ _ H M) as (row & _ & long & K).
    exists (listed_schedule steps row). repeat split; [easy | apply numbered_legal |]. intros t Ht.
    apply (proj2_sig rule), throughout_iff; [easy | lia].
  Qed.

  Lemma no_member : (length (of_the_schedules E) =? 0 and_then check_inequalities steps (C T) F T E) = true -> forall v, ~ member v T.
  Proof.
    intros [none H]%and_then_iff v M%(proj2_sig class). destruct (inequalities_sound _ _ _ _ _ _ H M) as (row & I & _).
    now destruct (of_the_schedules E).
  Qed.

  (* A shorter member becomes a longer one if its steps are repeated with some period. Its own steps cannot tell. *)
  Variable period : nat.
  Let repeated (L : nat) (a : address) := match a with t :: a => (if t <? L then t else t mod period mod L) :: a | [] => [] end.
  Definition check_shorter : bool :=
    every_one (fun L => implies_moved (repeated L) (C L) (C T)) (seq 1 T) and_then
    every_one (fun row => every_one (fun t => speaks_only (fun a => hd 0 a <? t) (F (firstn t (listed_schedule steps row)))) (seq 1 T))
              (of_the_schedules E).
  Lemma always_possible_up_to : (check_shorter and_then check_inequalities steps (C T) F T E) = true ->
    forall L, L <= T -> forall v, member v L -> possible steps (fair v) L.
  Proof.
    unfold check_shorter. rewrite !and_then_iff, !every_one_iff. intros [[longer blind] H] L short v M%(proj2_sig class).
    destruct (Nat.eq_dec L 0) as [-> |]; [exists []; repeat split; [easy | lia] |].
    eapply implies_moved_sound in M; [| apply longer, in_seq; lia].
    destruct (inequalities_sound _ _ _ _ _ _ H M) as (row & I%blind & long & K). rewrite every_one_iff in I. rewrite throughout_iff in K.
    exists (firstn L (listed_schedule steps row)). repeat split; [rewrite firstn_length; lia | apply incl_firstn, numbered_legal |].
    intros t Ht. rewrite firstn_firstn, Nat.min_l by lia. apply (proj2_sig rule). rewrite <- (K t) by lia.
    apply (same_where_read (fun a => hd 0 a <? t)); [| apply I, in_seq; lia].
    intros [| s a] early%Nat.ltb_lt; [easy |]. cbn [repeated hd] in *. now rewrite (proj2 (Nat.ltb_lt s L)) by lia.
  Qed.
End Conclusions.
