(* PROOF. Where a comparison has several maxima or minima, the certificate goes through the cases of which element is
   the first to attain each. Coq's formula gets the same cases, so that the two can be compared piece by piece. *)

(* The numbers of extremes and of conditions that are added up. *)
Fixpoint extremes_in (e : expr) : nat * nat :=
  match e with
  | Const _ | Val _ => (0, 0)
  | Plus a b | Times a b | Over a b => let (k, l) := extremes_in a in let (m, n) := extremes_in b in (k + m, l + n)
  | Larger _ _ | Smaller _ _ => (1, 0)
  | Choose (Known true) a _ => extremes_in a
  | Choose _ a b => (min 1 (fst (extremes_in a) + fst (extremes_in b)), 1)
  end.

Definition under_condition (c : expr -> formula) (l : list (formula * expr)) := map (fun p => (And (c (snd p)) (fst p), snd p)) l.
Definition in_each_pair (op : expr -> expr -> expr) (l m : list (formula * expr)) :=
  flat_map (fun p => map (fun q => (And (fst p) (fst q), op (snd p) (snd q))) m) l.
(* The cases of an extreme, from those of its earlier elements a and of its last one b. `beats` is strict. *)
Definition cases_of_extreme (beats : expr -> expr -> formula) (e a b : expr) (l m : list (formula * expr)) :=
  match b with
  | Choose (Not _ | And _ _ | Or _ _ | AtMost _ _) _ _ => [(Known true, e)] (* its elements depend on conditions *)
  | _ => under_condition (fun e => Not (beats b e)) l ++ under_condition (fun e => beats e a) m
  end.
Fixpoint cases_of (e : expr) : list (formula * expr) :=
  match e with
  | Const _ | Val _ => [(Known true, e)]
  | Plus a b => in_each_pair Plus (cases_of a) (cases_of b)
  | Times a b => in_each_pair Times (cases_of a) (cases_of b)
  | Over a b => in_each_pair Over (cases_of a) (cases_of b)
  | Larger a b => cases_of_extreme (fun x y => Below y x) e a b (cases_of a) (cases_of b)
  | Smaller a b => cases_of_extreme Below e a b (cases_of a) (cases_of b)
  | Choose (Known true) a _ => cases_of a
  | Choose c a b => under_condition (fun _ => c) (cases_of a) ++ under_condition (fun _ => Not c) (cases_of b)
  end.

Section Cases.
  Variable env : address -> Q.
  Definition gives (l : list (formula * expr)) (q : Q) := exists p, In p l /\ holds env (fst p) = true /\ eval env (snd p) == q.
  Lemma gives_itself e : gives [(Known true, e)] (eval env e). Proof. eexists. now split; [left |]. Qed.
  Lemma gives_same l q r : q == r -> gives l q -> gives l r. Proof. intros E (p & H). exists p. now rewrite <- E. Qed.
  Lemma gives_under c l q : gives l q -> (forall e, eval env e == q -> holds env (c e) = true) -> gives (under_condition c l) q.
  Proof. intros (p & I & H & E) C. eexists. split; [apply in_map, I |]. cbn. now rewrite C. Qed.
  Lemma gives_either l m q : gives l q \/ gives m q -> gives (l ++ m) q.
  Proof. intros [(p & ? & ?) | (p & ? & ?)]; exists p; auto using in_or_app. Qed.
  Lemma gives_both op l m q r s : gives l q -> gives m r -> (forall a b, eval env a == q -> eval env b == r -> eval env (op a b) == s) ->
    gives (in_each_pair op l m) s.
  Proof. intros (p & I & H & E) (p' & J & K & F) O. eexists. split; [apply in_flat_map; exists p; split; [easy | apply in_map, J] |]. cbn. rewrite H. auto. Qed.
  Lemma gives_extreme beats e a b l m : gives l (eval env a) -> gives m (eval env b) ->
    (eval env a == eval env e /\ forall c, eval env c == eval env a -> holds env (Not (beats b c)) = true) \/
    (eval env b == eval env e /\ forall c, eval env c == eval env b -> holds env (beats c a) = true) -> gives (cases_of_extreme beats e a b l m) (eval env e).
  Proof.
    intros A B H. assert (gives (under_condition (fun e => Not (beats b e)) l ++ under_condition (fun e => beats e a) m) (eval env e)).
    { apply gives_either. destruct H as [[E H] | [E H]]; [left | right]; now apply (gives_same _ _ _ E), gives_under. }
    destruct b as [| | | | | | | []]; (assumption || apply gives_itself).
  Qed.
  Lemma some_case_holds e : gives (cases_of e) (eval env e).
  Proof.
    induction e as [| | a IHa b IHb | a IHa b IHb | a IHa b IHb | a IHa b IHb | a IHa b IHb | c a IHa b IHb]; try apply gives_itself.
    1-3: apply (gives_both _ _ _ _ _ _ IHa IHb); intros ? ? E F; cbn; now rewrite E, F.
    - apply gives_extreme; try easy. destruct (Qlt_le_dec (eval env a) (eval env b)); [right | left]; split; intros; cbn; by_cases.
    - apply gives_extreme; try easy. destruct (Qlt_le_dec (eval env b) (eval env a)); [right | left]; split; intros; cbn; by_cases.
    - assert (gives (under_condition (fun _ => c) (cases_of a) ++ under_condition (fun _ => Not c) (cases_of b)) (eval env (Choose c a b))); [| now destruct c as [[] | | | |]].
      apply gives_either. cbn [eval]. destruct (holds env c) eqn:C; [left | right]; apply gives_under; try easy. intros. cbn. now rewrite C.
  Qed.
End Cases.

(* A formula that holds if f has the given truth value. *)
Fixpoint with_cases (truth : bool) (f : formula) : formula :=
  let signed f := if truth then f else Not f in
  match f with
  | Known _ => signed f
  | AtMost a b =>
    match extremes_in (Plus a b) with
    | (0, _) | (1, 0) => signed f
    | _ => And (Any (flat_map (fun p => map (fun q => And (And (fst p) (fst q)) (signed (AtMost (snd p) (snd q)))) (cases_of b)) (cases_of a))) (signed f)
    end
  | Not f => with_cases (negb truth) f
  | And f g => (if truth then And else Or) (with_cases truth f) (with_cases truth g)
  | Or f g => (if truth then Or else And) (with_cases truth f) (with_cases truth g)
  end.
Lemma with_cases_holds env f : holds env (with_cases (holds env f) f) = true.
Proof.
  induction f as [[] | a b | f IH | f IHf g IHg | f IHf g IHg]; try easy; cbn [with_cases].
  - set (truth := holds env (AtMost a b)). cbv zeta.
    assert (forall c d, eval env c == eval env a -> eval env d == eval env b -> holds env (if truth then AtMost c d else Not (AtMost c d)) = true) as same.
    { intros c d C D. destruct truth eqn:T; unfold truth in T; cbn in *; now rewrite C, D, T. }
    set (all := And _ _). enough (holds env all = true) by (destruct (extremes_in _) as [[| []] []]; (easy || now apply same)).
    apply and_then_iff. split; [apply holds_Any | now apply same].
    destruct (some_case_holds env a) as (p & I & P & A), (some_case_holds env b) as (q & J & Q & B).
    eexists. split; [apply in_flat_map; exists p; split; [easy | apply in_map, J] |]. cbn [holds]. rewrite P, Q. now apply same.
  - cbn [holds]. now rewrite negb_involutive.
  - cbn [holds]. destruct (holds env f), (holds env g); cbn; rewrite ?IHf, ?IHg; try easy; now destruct (holds env (with_cases false f)), (holds env (with_cases true f)).
  - cbn [holds]. destruct (holds env f), (holds env g); cbn; rewrite ?IHf, ?IHg; try easy; now destruct (holds env (with_cases false f)), (holds env (with_cases true f)).
Qed.
