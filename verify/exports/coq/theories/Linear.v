(* PROOF. Formulas as linear inequalities, and a test that refutes those in which two inequalities clash at a time. *)

Open Scope Q_scope.

Definition terms := list (positive * Q). (* multiples of unknowns, in their order *)
Definition form := (Q * terms)%type.
Definition inequality := (bool * form)%type. (* the form is above 0 or, without the flag, at least 0 *)
Inductive linear := Yes | No | Atom (a : inequality) | Both (f g : linear) | Either (f g : linear).
Inductive amount := Form (f : form) | Greater (a b : amount) | Less (a b : amount) | Pick (c : linear) (a b : amount).

Definition reduced (q : Q) : Q := match Qden q with 1%positive => q | _ => Qred q end.
Definition is_zero (q : Q) : bool := match Qnum q with Z0 => true | _ => false end.
Definition is_positive (q : Q) : bool := match Qnum q with Zpos _ => true | _ => false end.
Lemma reduced_same q : reduced q == q.
Proof. unfold reduced. destruct (Qden q); (apply Qred_correct || easy). Qed.
Lemma is_zero_spec q : BoolSpec (q == 0) True (is_zero q).
Proof. destruct q as [[] d]; now constructor. Qed.
Lemma is_positive_spec q : BoolSpec (0 < q) (q <= 0) (is_positive q).
Proof. destruct q as [[] d]; now constructor. Qed.

Fixpoint merged (a : terms) : terms -> terms :=
  match a with
  | [] => fun b => b
  | (p, q) :: a' => fix with_a b :=
    match b with
    | [] => a
    | (r, s) :: b' =>
      match (p ?= r)%positive with
      | Lt => (p, q) :: merged a' b
      | Gt => (r, s) :: with_a b'
      | Eq => let t := reduced (q + s) in if is_zero t then merged a' b' else (p, t) :: merged a' b'
      end
    end
  end.
Definition added (f g : form) : form := (reduced (fst f + fst g), merged (snd f) (snd g)).
Definition scaled (c : Q) (f : form) : form :=
  if is_zero c then (0, []) else (reduced (c * fst f), map (fun t => (fst t, reduced (c * snd t))) (snd f)).
Definition denied (a : inequality) : inequality := (negb (fst a), scaled (-1) (snd a)).
Definition together (a : inequality) (w : Q) (b : inequality) : inequality := (fst a || fst b, added (snd a) (scaled w (snd b))).

Definition both f g := match f, g with No, _ | _, No => No | Yes, _ => g | _, Yes => f | _, _ => Both f g end.
Definition either f g := match f, g with Yes, _ | _, Yes => Yes | No, _ => g | _, No => f | _, _ => Either f g end.
Fixpoint negation (f : linear) : linear :=
  match f with
  | Yes => No | No => Yes | Atom a => Atom (denied a)
  | Both f g => Either (negation f) (negation g) | Either f g => Both (negation f) (negation g)
  end.

Definition constant (a : amount) : option Q := match a with Form (c, []) => Some c | _ => None end.
Definition extreme (make : amount -> amount -> amount) (op : Q -> Q -> Q) a b :=
  match constant a, constant b with Some c, Some d => Form (op c d, []) | _, _ => make a b end.
Fixpoint at_forms (h : form -> amount) (a : amount) : amount :=
  match a with
  | Form f => h f | Greater a b => Greater (at_forms h a) (at_forms h b) | Less a b => Less (at_forms h a) (at_forms h b)
  | Pick c a b => Pick c (at_forms h a) (at_forms h b)
  end.
Definition plus_amount a b := at_forms (fun f => at_forms (fun g => Form (added f g)) b) a.
Fixpoint times_amount (c : Q) (a : amount) : amount :=
  match a with
  | Form f => Form (scaled c f)
  | Greater a b => (if is_positive c then Greater else Less) (times_amount c a) (times_amount c b)
  | Less a b => (if is_positive c then Less else Greater) (times_amount c a) (times_amount c b)
  | Pick d a b => Pick d (times_amount c a) (times_amount c b)
  end.

(* A guess at the weight under which two inequalities add up to a contradiction. Nothing is believed of it. *)
Fixpoint opposed (flip : bool) (a : terms) : terms -> bool :=
  match a with
  | [] => every_one (fun t => eqb flip (is_positive (snd t)))
  | (p, q) :: a' => fix with_a b :=
    match b with
    | [] => negb (is_positive q) and_then opposed flip a' b
    | (r, s) :: b' =>
      match (p ?= r)%positive with
      | Lt => negb (is_positive q) and_then opposed flip a' b
      | Gt => eqb flip (is_positive s) and_then with_a b'
      | Eq => (negb (is_positive q) or_else eqb flip (is_positive s)) and_then opposed flip a' b'
      end
    end
  end.
Definition guessed_weight (any_sign : bool) (f g : form) : Q :=
  let in_g p := match find (fun t => (fst t =? p)%positive) (snd g) with Some t => snd t | None => 0 end in
  let pairs := map (fun t => (snd t, in_g (fst t))) (snd f) in
  let narrow '(low, high) '(a, b) :=
    if is_zero b then (low, high)
    else if is_positive b then (low, Some (match high with Some h => Qmin h (- a / b) | None => - a / b end))
    else (Qmax low (- a / b), high) in
  match any_sign, pairs with
  | true, (a, b) :: _ => - a / b
  | _, _ => match fold_left narrow ((fst f, fst g) :: pairs) (0, None) with (low, Some h) => (low + h) / 2 | (low, None) => low + 1 end
  end.

Section Linear.
  (* Unless they may have any sign, the unknowns x are at least 0. *)
  Variables (any_sign : bool) (x : positive -> Q).
  Hypothesis signs : any_sign = false -> forall p, 0 <= x p.

  Fixpoint terms_value (ts : terms) : Q := match ts with [] => 0 | t :: rest => snd t * x (fst t) + terms_value rest end.
  Definition form_value (f : form) : Q := fst f + terms_value (snd f).
  Definition satisfied (a : inequality) : bool :=
    if fst a then negb (Qle_bool (form_value (snd a)) 0) else Qle_bool 0 (form_value (snd a)).
  Fixpoint sat (f : linear) : bool :=
    match f with Yes => true | No => false | Atom a => satisfied a | Both f g => sat f && sat g | Either f g => sat f || sat g end.
  Fixpoint worth (a : amount) : Q :=
    match a with
    | Form f => form_value f | Greater a b => Qmax (worth a) (worth b) | Less a b => Qmin (worth a) (worth b)
    | Pick c a b => if sat c then worth a else worth b
    end.

  Lemma terms_cons t ts : terms_value (t :: ts) = snd t * x (fst t) + terms_value ts. Proof. easy. Qed.
  Lemma merged_value a : forall b, terms_value (merged a b) == terms_value a + terms_value b.
  Proof.
    induction a as [| [p q] a IH]; [intro; cbn; ring |]. induction b as [| [r s] b IHb]; [cbn; ring |].
    cbn [merged] in *. destruct (Pos.compare_spec p r) as [<- | |].
    - pose proof (reduced_same (q + s)) as E. destruct (is_zero_spec (reduced (q + s))) as [Z |];
        rewrite !terms_cons, IH; cbn [fst snd]; [rewrite Z in E; nra | rewrite E; ring].
    - rewrite terms_cons, IH, !terms_cons. ring.
    - rewrite terms_cons, IHb, !terms_cons. ring.
  Qed.
  Lemma added_value f g : form_value (added f g) == form_value f + form_value g.
  Proof. unfold form_value, added. cbn [fst snd]. rewrite reduced_same, merged_value. ring. Qed.
  Lemma scaled_value c f : form_value (scaled c f) == c * form_value f.
  Proof.
    unfold scaled, form_value. destruct (is_zero_spec c) as [-> |]; [cbn; ring |]. cbn [fst snd]. rewrite reduced_same.
    induction (snd f) as [| t ts IH]; [cbn; ring |]. cbn [map]. rewrite !terms_cons. cbn [fst snd]. rewrite reduced_same. lra.
  Qed.
  Lemma denied_sat a : satisfied (denied a) = negb (satisfied a).
  Proof. unfold satisfied, denied. cbn [fst snd]. pose proof (scaled_value (-1) (snd a)). destruct (fst a); by_cases. Qed.
  Lemma together_sat a w b : 0 < w -> satisfied a = true -> satisfied b = true -> satisfied (together a w b) = true.
  Proof.
    unfold satisfied, together. cbn [fst snd]. pose proof (added_value (snd a) (scaled w (snd b))) as E.
    rewrite scaled_value in E. destruct (fst a), (fst b); intros; by_cases; exfalso; nra.
  Qed.
  Lemma both_sat f g : sat (both f g) = sat f && sat g.
  Proof. destruct f, g; cbn; now rewrite ?andb_true_r, ?andb_false_r. Qed.
  Lemma either_sat f g : sat (either f g) = sat f || sat g.
  Proof. destruct f, g; cbn; now rewrite ?orb_true_r, ?orb_false_r. Qed.
  Lemma negation_sat f : sat (negation f) = negb (sat f).
  Proof. induction f; cbn; now rewrite ?denied_sat, ?IHf1, ?IHf2, ?negb_andb, ?negb_orb. Qed.

  Definition contradictory (a : inequality) : bool :=
    every_one (fun t => if any_sign then is_zero (snd t) else negb (is_positive (snd t))) (snd (snd a)) and_then
    if fst a then Qle_bool (fst (snd a)) 0 else negb (Qle_bool 0 (fst (snd a))).
  Lemma contradictory_sound a : contradictory a = true -> satisfied a = false.
  Proof.
    destruct a as [strict [c ts]]. unfold contradictory, satisfied, form_value. cbn [fst snd]. intros [H K]%and_then_iff.
    assert (terms_value ts <= 0); [| destruct strict; by_cases].
    induction ts as [| t ts IH]; [easy |]. apply and_then_iff in H as [H rest%IH]. rewrite terms_cons. destruct any_sign.
    - destruct (is_zero_spec (snd t)); [nra | easy].
    - specialize (signs eq_refl (fst t)). destruct (is_positive_spec (snd t)); [easy | nra].
  Qed.

  Definition atom (a : inequality) := if contradictory a then No else if contradictory (denied a) then Yes else Atom a.
  Lemma atom_sat a : sat (atom a) = satisfied a.
  Proof.
    unfold atom. destruct (contradictory a) eqn:E; [now rewrite contradictory_sound |].
    destruct (contradictory (denied a)) eqn:D; [| easy]. apply contradictory_sound in D. rewrite denied_sat in D. now destruct (satisfied a).
  Qed.

  Fixpoint at_least_0 (a : amount) : linear :=
    match a with
    | Form f => atom (false, f)
    | Greater a b => either (at_least_0 a) (at_least_0 b) | Less a b => both (at_least_0 a) (at_least_0 b)
    | Pick c a b => either (both c (at_least_0 a)) (both (negation c) (at_least_0 b))
    end.
  Lemma at_least_0_sat a : sat (at_least_0 a) = Qle_bool 0 (worth a).
  Proof.
    induction a; cbn [at_least_0 worth]; rewrite ?either_sat, ?both_sat, ?negation_sat, ?IHa1, ?IHa2;
      [apply atom_sat | | | destruct (sat c)]; by_cases.
  Qed.
  Lemma at_forms_worth h d a : (forall f, worth (h f) == form_value f + d) -> worth (at_forms h a) == worth a + d.
  Proof. intro H. induction a; cbn; [apply H | | | destruct (sat c)]; by_cases. Qed.
  Lemma plus_worth a b : worth (plus_amount a b) == worth a + worth b.
  Proof.
    apply at_forms_worth. intro f. rewrite Qplus_comm. apply at_forms_worth. intro g. cbn. rewrite added_value. ring.
  Qed.
  Lemma times_worth c a : worth (times_amount c a) == c * worth a.
  Proof.
    induction a as [| | | d]; cbn; [apply scaled_value | | | now destruct (sat d)];
      destruct (is_positive_spec c); cbn; rewrite IHa1, IHa2; clear IHa1 IHa2 signs; by_cases; nra.
  Qed.
  Lemma constant_worth a c : constant a = Some c -> worth a == c.
  Proof. destruct a as [[d []] | | |]; try easy. intros [= ->]. apply Qplus_0_r. Qed.
  Lemma extreme_worth make op a b : Proper (Qeq ==> Qeq ==> Qeq) op ->
    worth (make a b) == op (worth a) (worth b) -> worth (extreme make op a b) == op (worth a) (worth b).
  Proof.
    intros proper H. unfold extreme. destruct (constant a) eqn:A; [| easy]. destruct (constant b) eqn:B; [| easy].
    rewrite (constant_worth _ _ A), (constant_worth _ _ B). apply Qplus_0_r.
  Qed.

  Section Translation.
    (* `leaf` writes single values in terms of the unknowns. The result is None if the formula is not linear in those. *)
    Variables (env : address -> Q) (leaf : address -> option form).
    Hypothesis leaves : forall a f, leaf a = Some f -> form_value f == env a.
    Notation "'with' a ':=' s 'in' t" := (match s with Some a => t | None => None end) (at level 200, a name).

    Fixpoint as_amount (e : expr) : option amount :=
      match e with
      | Const q => Some (Form (q, []))
      | Val a => option_map Form (leaf a)
      | Plus a b => with a := as_amount a in with b := as_amount b in Some (plus_amount a b)
      | Times a b => with a := as_amount a in with b := as_amount b in
          match constant a with Some c => Some (times_amount c b) | None => with c := constant b in Some (times_amount c a) end
      | Over a b => with a := as_amount a in with b := as_amount b in with c := constant b in Some (times_amount (/ c) a)
      | Larger a b => with a := as_amount a in with b := as_amount b in Some (extreme Greater Qmax a b)
      | Smaller a b => with a := as_amount a in with b := as_amount b in Some (extreme Less Qmin a b)
      | Choose c a b => with c := as_linear c in
          match c with Yes => as_amount a | No => as_amount b | _ => with a := as_amount a in with b := as_amount b in Some (Pick c a b) end
      end
    with as_linear (f : formula) : option linear :=
      match f with
      | Known b => Some (if b then Yes else No)
      | AtMost a b => with a := as_amount a in with b := as_amount b in Some (at_least_0 (plus_amount b (times_amount (-1) a)))
      | Not f => option_map negation (as_linear f)
      | And f g => with f := as_linear f in match f with No => Some No | _ => option_map (both f) (as_linear g) end
      | Or f g => with f := as_linear f in match f with Yes => Some Yes | _ => option_map (either f) (as_linear g) end
      end.

    Lemma translation_exact :
      (forall e a, as_amount e = Some a -> worth a == eval env e) /\ (forall f g, as_linear f = Some g -> sat g = holds env f).
    Proof.
      apply expr_and_formula; cbn [as_amount as_linear eval holds]; intros;
        repeat match goal with
        | IH : forall a, ?s = Some a -> _ |- _ => destruct s; [specialize (IH _ eq_refl) | clear IH]
        end; try discriminate.
      all: repeat match goal with
        | H : match constant ?a with _ => _ end = _ |- _ => destruct (constant a) eqn:?C; [apply constant_worth in C | clear C]
        | H : option_map _ ?s = _ |- _ => lazymatch s with leaf _ => destruct s eqn:L | _ => idtac end; cbn [option_map] in H
        | H : match ?l with Yes => _ | _ => _ end = _ |- _ => destruct l
        | H : Some ?a = Some ?b |- _ => assert (b = a) as -> by congruence; clear H
        | H : sat _ = holds env _ |- _ => rewrite <- H; clear H
        | H : worth _ == eval env _ |- _ => rewrite <- H; clear H
        end; try discriminate; rewrite ?either_sat, ?both_sat; try reflexivity;
        try lazymatch goal with |- _ == (if sat ?c then _ else _) => cbn [worth]; first [easy | now destruct (sat c)] end.
      - apply Qplus_0_r.
      - now apply leaves.
      - apply plus_worth.
      - now rewrite times_worth, C.
      - rewrite times_worth, C. ring.
      - rewrite times_worth, C. apply Qmult_comm.
      - now apply extreme_worth; [apply Q.max_compat |].
      - now apply extreme_worth; [apply Q.min_compat |].
      - now destruct b.
      - rewrite at_least_0_sat, plus_worth, times_worth. by_cases.
      - apply negation_sat.
    Qed.

    Definition weakened (f : formula) : linear := match as_linear f with Some g => g | None => Yes end.
    Lemma weakened_sat f : holds env f = true -> sat (weakened f) = true.
    Proof. unfold weakened. destruct (as_linear f) eqn:E; [| easy]. now rewrite (proj2 translation_exact _ _ E). Qed.
  End Translation.

  Definition clash (a b : inequality) : bool :=
    let w := guessed_weight any_sign (snd a) (snd b) in is_positive w and_then contradictory (together a w b).
  Lemma clash_sound a b : clash a b = true -> satisfied a = true -> satisfied b = false.
  Proof.
    intros [P C%contradictory_sound]%and_then_iff A. destruct (satisfied b) eqn:B; [| easy].
    rewrite together_sat in C; try easy. now destruct (is_positive_spec (guessed_weight any_sign (snd a) (snd b))).
  Qed.

  Fixpoint assuming (a : inequality) (f : linear) : linear :=
    match f with
    | Atom b =>
      if opposed false (snd (snd a)) (snd (snd b)) and_then clash a b then No
      else if opposed true (snd (snd a)) (snd (snd b)) and_then clash a (denied b) then Yes else f
    | Both f g => match assuming a f with No => No | f => both f (assuming a g) end
    | Either f g => match assuming a f with Yes => Yes | f => either f (assuming a g) end
    | _ => f
    end.
  Lemma assuming_sat a f : satisfied a = true -> sat f = true -> sat (assuming a f) = true.
  Proof.
    intro A. induction f as [| | b | f IHf g IHg | f IHf g IHg]; cbn [assuming sat]; try easy.
    - destruct (opposed false _ _ and_then _) eqn:E; [| now destruct (opposed true _ _ and_then _)].
      apply and_then_iff in E as [_ E]. now rewrite (clash_sound _ _ E).
    - intros [F%IHf G%IHg]%andb_true_iff. destruct (assuming a f); try easy; now rewrite both_sat, F, G.
    - intros [F%IHf | G%IHg]%orb_true_iff; destruct (assuming a f); try easy; rewrite either_sat; apply orb_true_iff; auto.
  Qed.

  Fixpoint first_unit (f : linear) : option inequality :=
    match f with Atom a => Some a | Both f g => match first_unit f with None => first_unit g | a => a end | _ => None end.
  Fixpoint halves (f : linear) : linear * linear :=
    match f with Either f g => (f, g) | Both f g => let (a, b) := halves f in (both a g, both b g) | _ => (f, No) end.
  Fixpoint refutes_within (fuel : nat) (f : linear) : bool :=
    match f, fuel with
    | No, _ => true
    | Yes, _ | _, O => false
    | _, S fuel =>
      match first_unit f with
      | Some a => refutes_within fuel (assuming a f)
      | None => let (a, b) := halves f in refutes_within fuel a and_then refutes_within fuel b
      end
    end.
  Lemma first_unit_sat f : forall a, first_unit f = Some a -> sat f = true -> satisfied a = true.
  Proof. induction f; cbn; try easy; [now intros ? [= ->] |]. intros a E []%andb_true_iff. destruct (first_unit f1); auto. Qed.
  Lemma halves_sat f : sat f = sat (fst (halves f)) || sat (snd (halves f)).
  Proof. induction f; cbn; rewrite ?orb_false_r; try easy. destruct (halves f1). cbn in *. now rewrite !both_sat, IHf1, andb_orb_distrib_l. Qed.
  Lemma refutes_within_sound fuel : forall f, refutes_within fuel f = true -> sat f = true -> False.
  Proof.
    induction fuel as [| fuel IH]; [now intros [] |]. intros f H F.
    assert (match first_unit f with
            | Some a => refutes_within fuel (assuming a f)
            | None => let (a, b) := halves f in refutes_within fuel a and_then refutes_within fuel b end = true) as K by now destruct f.
    destruct (first_unit f) eqn:E; [eauto using assuming_sat, first_unit_sat |].
    rewrite halves_sat in F. destruct (halves f). apply and_then_iff in K as []. apply orb_true_iff in F as []; eauto.
  Qed.
End Linear.

Definition much_fuel : nat := Nat.pow 2 17.
Strategy 1000 [much_fuel]. (* the kernel is not to count it out in a proof *)
Definition refutes (any_sign : bool) (f : linear) : bool := refutes_within any_sign much_fuel f.
Fixpoint conjuncts (f : linear) (rest : list linear) := match f with Both f g => conjuncts f (conjuncts g rest) | _ => f :: rest end.
(* Each part of g is tried first against each part of f by itself. *)
Definition entails (any_sign : bool) (f g : linear) : bool :=
  let parts := match f with Both _ _ => conjuncts f [] | _ => [] end in
  every_one (fun goal => let no := negation goal in
                         some_one (fun part => refutes any_sign (both part no)) parts or_else refutes any_sign (both f no))
            (conjuncts g []).

Section Entailment.
  Variables (any_sign : bool) (x : positive -> Q).
  Hypothesis signs : any_sign = false -> forall p, 0 <= x p.
  Lemma refutes_sound f : refutes any_sign f = true -> sat x f = true -> False.
  Proof. apply refutes_within_sound, signs. Qed.
  Lemma conjuncts_sat f : forall rest, forallb (sat x) (conjuncts f rest) = sat x f && forallb (sat x) rest.
  Proof. induction f; try easy. intro. cbn. now rewrite IHf1, IHf2, andb_assoc. Qed.
  Lemma conjuncts_iff f : sat x f = true <-> forall g, In g (conjuncts f []) -> sat x g = true.
  Proof. now rewrite <- forallb_forall, conjuncts_sat, andb_true_r. Qed.
  Lemma entails_sound f g : entails any_sign f g = true -> sat x f = true -> sat x g = true.
  Proof.
    unfold entails. rewrite every_one_iff. intros H F. apply conjuncts_iff. intros goal I%H.
    destruct (sat x goal) eqn:G; [easy | exfalso]. destruct (some_one _ _) eqn:E.
    - apply some_one_iff in E as (part & P & R). apply (refutes_sound _ R).
      rewrite both_sat, negation_sat, G, (proj1 (conjuncts_iff f) F); [easy | now destruct f].
    - apply (refutes_sound _ I). now rewrite both_sat, negation_sat, G, F.
  Qed.
End Entailment.

(* Where nothing is known of the values, each is an unknown of its own. *)
Fixpoint code_of (a : address) : positive := match a with [] => 1 | k :: a => Nat.iter k xO (xI (code_of a)) end%positive.
Fixpoint address_of (p : positive) : address :=
  match p with xH => [] | xI p => O :: address_of p | xO p => S (hd O (address_of p)) :: tl (address_of p) end.
Lemma address_of_code a : address_of (code_of a) = a.
Proof. induction a as [| k a IH]; [easy |]. induction k as [| k K]; cbn in *; [now rewrite IH | unfold Nat.iter in K; now rewrite K]. Qed.

(* The second formula is about the values at other addresses. *)
Definition implies_moved (move : address -> address) (f g : formula) : bool :=
  let leaf move a := Some (0, [(code_of (move a), 1)]) in
  entails true (weakened true (leaf (fun a => a)) f) (negation (weakened true (leaf move) (Not g))).
Lemma implies_moved_sound env move f g :
  implies_moved move f g = true -> holds env f = true -> holds (fun a => env (move a)) g = true.
Proof.
  intros H F. set (x := fun p => env (address_of p)).
  assert (forall (move : address -> address) a f, Some (0, [(code_of (move a), 1)]) = Some f -> form_value x f == env (move a)) as leaves.
  { intros m a ? [= <-]. unfold form_value, x. cbn. rewrite address_of_code. ring. }
  apply (entails_sound true x) in H; [| easy | apply (weakened_sat true x) with (env := env); [easy | apply (leaves (fun a => a)) | easy]].
  destruct (holds _ g) eqn:G; [easy |]. rewrite negation_sat, (weakened_sat true x) with (env := fun a => env (move a)) in H;
    [easy | easy | apply leaves | cbn; now rewrite G].
Qed.
Definition implies := implies_moved (fun a => a).
Lemma implies_sound env f g : implies f g = true -> holds env f = true -> holds env g = true.
Proof. apply implies_moved_sound. Qed.

Open Scope nat_scope.
