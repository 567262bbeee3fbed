(** The tactic [enclose], which bounds a quantity on a concrete instance by interval arithmetic. *)

From Interval Require Export Tactic.
From Coxcert Require Export Vectors.

Definition entries (l : list R) : vector := fun i => nth i l 0.

(** The loss of a mixture instance in the reference: offset + slope . x + sum (curve x^2) / 2. *)
Definition quadratic (d : nat) (offset : R) (slope curve : vector) : smooth := {|
  value x := offset + dot d slope x + dot d curve (fun i => x i ^ 2) / 2;
  gradient x i := slope i + curve i * x i;
  hessian _ i j := curve i * identity i j |}.

Lemma soft_weight_monotone rho u v : 0 < rho -> u <= v -> soft_weight rho u <= soft_weight rho v.
Proof.
  intros positive less%exp_monotone. pose proof (exp_pos u). unfold soft_weight.
  apply div_le; [nra |]. unfold Rdiv. rewrite Rmult_comm, <- Rmult_assoc. apply le_div; nra.
Qed.

Lemma shift_between {A} (mu : law A) L rho low high :
  List.Forall (fun a => 0 <= chance mu a) (outcomes mu) -> 0 < rho ->
  1 <= E mu (fun a => soft_weight rho (L a - low)) -> E mu (fun a => soft_weight rho (L a - high)) < 1 ->
  low <= optimal_shift mu L rho <= high.
Proof.
  rewrite Forall_forall. intros nonnegative positive at_low at_high.
  assert (bounded : forall s, 1 <= E mu (fun a => soft_weight rho (L a - s)) -> s <= high).
  { intros s at_s. apply Rnot_lt_le. intros beyond.
    enough (E mu (fun a => soft_weight rho (L a - s)) <= E mu (fun a => soft_weight rho (L a - high))) by lra.
    apply sum_le. intros a member. apply Rmult_le_compat_l; [auto | apply soft_weight_monotone; lra]. }
  destruct (supremum_is_lub _ low high at_low bounded) as [upper least].
  split; [now apply upper | now apply least].
Qed.

Lemma lambda_max_scalar M : lambda_max 1 M = M 0%nat 0%nat.
Proof.
  apply Rle_antisym.
  - apply lambda_max_le; [lia |]. unfold dot, form. simpl. intros u unit. right.
    transitivity ((u 0%nat * u 0%nat + 0) * M 0%nat 0%nat); [ring | rewrite unit; ring].
  - pose proof (form_le_lambda_max 1 ltac:(lia) M (fun _ => 1)) as bound. unfold dot, form in bound. simpl in bound. lra.
Qed.

Lemma max_by_distance a b : Rmax a b = (a + b + Rabs (a - b)) / 2.
Proof. unfold Rmax. destruct (Rle_dec a b); split_Rabs; lra. Qed.

Lemma min_by_max a b : Rmin a b = - Rmax (- a) (- b).
Proof. now rewrite Ropp_Rmax, !Ropp_involutive. Qed.

Ltac compute_all :=
  cbv -[Rplus Rminus Rmult Rdiv Rinv Ropp Rle Rlt IZR Rmax Rmin Rabs exp ln sqrt pow Rlt_dec Rle_dec
        optimal_shift lambda_max].

Ltac by_intervals := interval with (i_prec 130).

Ltac decide_comparisons :=
  repeat match goal with
  | |- context [Rlt_dec ?a ?b] => destruct (Rlt_dec a b) as [known | known]; try (exfalso; lra); clear known
  | |- context [Rle_dec ?a ?b] => destruct (Rle_dec a b) as [known | known]; try (exfalso; lra); clear known
  end.

(** [brackets] are pairs of numbers. Coq checks that each optimal shift lies within one of them. *)
Ltac bracket mu L rho brackets :=
  lazymatch brackets with
  | (?low, ?high) :: ?others =>
      (assert (low <= optimal_shift mu L rho <= high)
         by (apply shift_between; [repeat apply Forall_cons; try apply Forall_nil | ..]; compute_all; by_intervals))
      || bracket mu L rho others
  end.

Ltac bound_shifts brackets :=
  repeat match goal with
  | |- context [@optimal_shift ?A ?mu ?L ?rho] =>
      bracket mu L rho brackets; generalize dependent (@optimal_shift A mu L rho); intros ? ?
  end.

(** From the inside out, each maximum becomes a variable with bounds. *)
Ltac bound_maxima :=
  repeat match goal with
  | |- context [Rmax ?a ?b] =>
      lazymatch constr:(a + b) with context [Rmax] => fail | _ => idtac end;
      let bounds := fresh in
      interval_intro ((a + b + Rabs (a - b)) / 2) with (i_prec 130) as bounds;
      rewrite <- max_by_distance in bounds; revert bounds; generalize (Rmax a b); intros ? ?
  end.

Ltac enclose brackets :=
  compute_all; rewrite ?lambda_max_scalar, ?min_by_max; cbv beta;
  decide_comparisons; bound_shifts brackets; bound_maxima; by_intervals.
