(** Terms for real numbers, and their bounds by interval arithmetic.

    Interval's own tactic takes minutes to read our goals, which repeat each logarithm hundreds of times. So its
    operations are used directly, and what repeats is bounded once. *)

From Coq Require Import Lra.
From Interval Require Import Xreal Interval Specific_bigint Specific_ops Float_full.
From Coxcert Require Export Basics.

Lemma max_by_distance a b : Rmax a b = (a + b + Rabs (a - b)) / 2.
Proof. unfold Rmax. destruct (Rle_dec a b); split_Rabs; lra. Qed.

Lemma min_by_distance a b : Rmin a b = (a + b - Rabs (a - b)) / 2.
Proof. unfold Rmin. destruct (Rle_dec a b); split_Rabs; lra. Qed.

Module F := SpecificFloat BigIntRadix2.
Module I := FloatIntervalFull F.
Module J := IntervalExt I.

(** Enough for the enclosures' brackets, and within two machine words. *)
Definition bits := F.PtoP 110.
Definition within (i : I.type) (x : R) : Prop := contains (I.convert i) (Xreal x).

(** [Share a b] gives [a] the next number, by which [b] may refer to it as [Shared]. *)
Inductive term :=
  | Known i x (_ : within i x) | Whole (z : Z) | Count (n : nat) | Power (a : term) (n : nat)
  | Opp (a : term) | Inv (a : term) | Abs (a : term) | Sqrt (a : term) | Exp (a : term) | Ln (a : term)
  | Add (a b : term) | Sub (a b : term) | Mul (a b : term) | Div (a b : term) | Max (a b : term) | Min (a b : term)
  | Share (a b : term) | Shared (n : nat).

Fixpoint meaning (xs : list R) (t : term) : R :=
  let m := meaning xs in
  match t with
  | Known _ x _ => x | Whole z => IZR z | Count n => INR n | Power a n => m a ^ n
  | Opp a => - m a | Inv a => / m a | Abs a => Rabs (m a) | Sqrt a => sqrt (m a) | Exp a => exp (m a) | Ln a => ln (m a)
  | Add a b => m a + m b | Sub a b => m a - m b | Mul a b => m a * m b | Div a b => m a / m b
  | Max a b => Rmax (m a) (m b) | Min a b => Rmin (m a) (m b)
  | Share a b => meaning (xs ++ [m a]) b | Shared n => nth n xs 0
  end.

(** [t] is a difference b - a, and [order a b] holds. *)
Fixpoint sides_are (order : R -> R -> Prop) (xs : list R) (t : term) : Prop :=
  match t with
  | Share a rest => sides_are order (xs ++ [meaning xs a]) rest
  | Sub b a => order (meaning xs a) (meaning xs b)
  | _ => True
  end.

(** Else Coq may compare a meaning with its number by unfolding [Rmax], which doubles both at each level. *)
Strategy expand [meaning sides_are nth].

Definition extreme (side : I.type -> I.type -> I.type) (i j : I.type) : I.type :=
  I.div bits (side (I.add bits i j) (I.abs (I.sub bits i j))) (I.fromZ bits 2).

Fixpoint bounds (is : list I.type) (t : term) : I.type :=
  let r := bounds is in
  match t with
  | Known i _ _ => i | Whole z => I.fromZ bits z | Count n => I.fromZ bits (Z.of_nat n)
  | Power a n => Nat.iter n (I.mul bits (r a)) (I.fromZ bits 1)
  | Opp a => I.neg (r a) | Inv a => I.inv bits (r a) | Abs a => I.abs (r a)
  | Sqrt a => I.sqrt bits (r a) | Exp a => I.exp bits (r a) | Ln a => I.ln bits (r a)
  | Add a b => I.add bits (r a) (r b) | Sub a b => I.sub bits (r a) (r b)
  | Mul a b => I.mul bits (r a) (r b) | Div a b => I.div bits (r a) (r b)
  | Max a b => extreme (I.add bits) (r a) (r b) | Min a b => extreme (I.sub bits) (r a) (r b)
  | Share a b => bounds (is ++ [r a]) b | Shared n => nth n is (I.fromZ bits 0)
  end.

Lemma bounds_hold t : forall is xs, List.Forall2 within is xs -> within (bounds is t) (meaning xs t).
Proof.
  induction t; intros is xs shared; cbn [bounds meaning];
    try specialize (IHt _ _ shared); try specialize (IHt1 _ _ shared).
  - assumption.
  - apply I.fromZ_correct.
  - rewrite INR_IZR_INZ. apply I.fromZ_correct.
  - induction n; [apply I.fromZ_correct | now apply J.mul_correct].
  - now apply J.neg_correct.
  - now apply J.inv_correct.
  - now apply J.abs_correct.
  - now apply J.sqrt_correct.
  - now apply J.exp_correct.
  - now apply J.ln_correct.
  - now apply J.add_correct, IHt2.
  - now apply J.sub_correct, IHt2.
  - now apply J.mul_correct, IHt2.
  - now apply J.div_correct, IHt2.
  - rewrite max_by_distance. apply J.div_correct; [apply J.add_correct | apply I.fromZ_correct].
    + now apply J.add_correct, IHt2.
    + now apply J.abs_correct, J.sub_correct, IHt2.
  - rewrite min_by_distance. apply J.div_correct; [apply J.sub_correct | apply I.fromZ_correct].
    + now apply J.add_correct, IHt2.
    + now apply J.abs_correct, J.sub_correct, IHt2.
  - auto using Forall2_app.
  - revert n. induction shared; intros [| n]; cbn [nth]; auto; apply I.fromZ_correct.
Qed.

Definition is_positive (is : list I.type) (t : term) : bool :=
  match I.sign_strict (bounds is t) with Xgt => true | _ => false end.

Lemma ordered_by_bounds (order : R -> R -> Prop) (weaken : forall a b, a < b -> order a b) t :
  forall is xs, List.Forall2 within is xs -> is_positive is t = true -> sides_are order xs t.
Proof.
  induction t; intros is xs shared sign; try exact Logic.I.
  - pose proof (I.sign_strict_correct (bounds is (Sub t1 t2))) as correct. unfold is_positive in sign.
    destruct (I.sign_strict _); try discriminate.
    apply weaken, Rminus_gt_0_lt, (correct _ (bounds_hold (Sub t1 t2) _ _ shared)).
  - refine (IHt2 _ _ _ sign). auto using Forall2_app, bounds_hold.
Qed.

Lemma within_ends a b x : meaning [] a <= x <= meaning [] b -> within (I.join (bounds [] a) (bounds [] b)) x.
Proof. apply contains_connected; apply I.join_correct; [left | right]; now apply bounds_hold. Qed.
