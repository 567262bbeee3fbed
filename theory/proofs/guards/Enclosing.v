(** The tactic [enclose], which bounds a quantity on a concrete instance by interval arithmetic. *)

From Coq Require Import FunctionalExtensionality.
From Coxcert Require Export Instances Reading.

Lemma shift_between {A} (mu : law A) L rho low high :
  (forall f g, (forall a, f a <= g a) -> E mu f <= E mu g) -> 0 < rho ->
  1 <= E mu (fun a => soft_weight rho (L a - low)) -> E mu (fun a => soft_weight rho (L a - high)) < 1 ->
  low <= optimal_shift mu L rho <= high.
Proof.
  intros monotone positive at_low at_high.
  assert (bounded : forall s, 1 <= E mu (fun a => soft_weight rho (L a - s)) -> s <= high).
  { intros s at_s. apply Rnot_lt_le. intros beyond.
    enough (E mu (fun a => soft_weight rho (L a - s)) <= E mu (fun a => soft_weight rho (L a - high))) by lra.
    apply monotone. intros a. apply soft_weight_monotone; lra. }
  destruct (supremum_is_lub _ low high at_low bounded) as [upper least].
  split; [now apply upper | now apply least].
Qed.

Definition closed_lambda_max (d : nat) (M : matrix) : R :=
  match d with
  | 1%nat => M 0%nat 0%nat
  | 2%nat => larger_root (M 0 0)%nat ((M 0 1)%nat + (M 1 0)%nat) (M 1 1)%nat
  | _ => lambda_max d M
  end.

Lemma lambda_max_closed : lambda_max = closed_lambda_max.
Proof.
  extensionality d. extensionality M.
  destruct d as [| [| [| d]]]; [easy | apply lambda_max_scalar | apply lambda_max_plane | easy].
Qed.

(** Before the matrices are written out, since rewriting a large term is slow. *)
Ltac eigenvalues :=
  unfold operator_norm, lambda_min;
  lazymatch goal with |- context [lambda_max] => rewrite lambda_max_closed | _ => idtac end.

(** [weaken] leads from a < b to the goal. *)
Ltac ordered a b weaken :=
  lazymatch type of weaken with forall x y, _ -> @?order x y =>
    with_term (b - a) ltac:(fun t =>
      change (sides_are order [] t);
      exact (ordered_by_bounds order weaken t [] [] (Forall2_nil within) (eq_refl true <: is_positive [] t = true)))
  end.

Ltac by_intervals :=
  lazymatch goal with
  | |- ?a <= ?b => ordered a b Rlt_le
  | |- ?b >= ?a => ordered a b (fun x y => Rgt_ge y x)
  | |- ?b > ?a => ordered a b Rlt_gt
  | |- ?b <> 0 => ordered 0 b (fun x y => Rgt_not_eq y x)
  | |- ?a < ?b => ordered a b (fun x y (less : x < y) => less)
  end.

Ltac compute_all :=
  cbv -[Rplus Rminus Rmult Rdiv Rinv Ropp Rle Rlt Rge Rgt IZR INR Rmax Rmin Rabs exp ln sqrt pow Rlt_dec Rle_dec
        ceiling optimal_shift lambda_max].

Ltac decide_by test := destruct test as [known | known]; try (exfalso; simpl in known; lra); clear known.

Ltac decide_comparisons :=
  repeat match goal with
  | |- context [Rlt_dec ?a ?b] => decide_by (Rlt_dec a b)
  | |- context [Rle_dec ?a ?b] => decide_by (Rle_dec a b)
  end.

(** That a weighted sum, written out, rises with its terms. *)
Ltac weights_are_positive :=
  intros ? ? less; compute_all;
  repeat (apply Rplus_le_compat; [apply Rmult_le_compat_l; [by_intervals | apply less] |]); apply Rle_refl.

(** [brackets] are pairs of numbers. Coq checks that each optimal shift lies within one of them. *)
Ltac bracket mu L rho brackets :=
  lazymatch brackets with
  | (?low, ?high) :: ?others =>
      with_term low ltac:(fun a => with_term high ltac:(fun b =>
        assert (within (I.join (bounds [] a) (bounds [] b)) (optimal_shift mu L rho))
          by (apply (within_ends a b), shift_between; [| compute_all; by_intervals ..]; weights_are_positive)))
      || bracket mu L rho others
  end.

Ltac bound_shifts brackets :=
  repeat match goal with
  | |- context [@optimal_shift ?A ?mu ?L ?rho] =>
      bracket mu L rho brackets; generalize dependent (@optimal_shift A mu L rho); intros ? ?
  end.

(** Intervals cannot show that two equal sides are in order, so algebra is tried for that. *)
Ltac comparisons :=
  lazymatch goal with
  | |- True => exact I
  | |- _ /\ _ => refine (conj _ _); comparisons
  | |- List.Forall _ [] => apply Forall_nil
  | |- List.Forall _ _ => apply Forall_cons; cbv beta iota; comparisons
  | |- ?a = ?a => reflexivity
  | |- ?a <= ?a => apply Rle_refl
  | |- _ = _ => first [simpl; lra | field; comparisons]
  | |- _ => first [by_intervals | simpl; lra | right; field; comparisons]
  end.

(** A conjunction is split before its parts grow. A hypothesis may give a horizon that is too long for a [nat]. *)
Ltac numeric :=
  lazymatch goal with
  | |- _ /\ _ => refine (conj _ _); numeric
  | |- 0 = 0 \/ _ => now left
  | |- _ \/ _ => right; numeric
  | |- _ =>
      eigenvalues; compute_all;
      lazymatch goal with long : INR ?n = _ |- context [INR ?n] => rewrite !long | _ => idtac end;
      comparisons
  end.

Ltac finite_laws := eapply laws_of_list; [intros ?; reflexivity | numeric].

Ltac extremes :=
  unfold mixture.sample_smoothness, mixture.sample_convexity, mixture.groups, lowest, smallest;
  cbn [mixture.P group_indices group_count group_law quadratic_problem quadratic_over length seq largest];
  rewrite !highest_finite.

(** A derivative becomes its closed form, and a supremum over finitely many outcomes their largest. *)
Ltac closed_form :=
  lazymatch goal with
  | |- context [mixture.differenced_curvature] =>
      unfold mixture.differenced_curvature, mixture.profile_on_line;
      erewrite profile_second_derivative by (intros; apply quadratic_profile_has_derivatives; [finite_laws | numeric])
  | |- context [mixture.joint_derivative] =>
      unfold mixture.joint_derivative, mixture.joint_on_line; cbn [mixture.P];
      rewrite quadratic_joint_derivative by (finite_laws || numeric)
  | |- context [cox_box.joint_derivative] =>
      unfold cox_box.joint_derivative, cox_box.joint_on_line, cox.P;
      erewrite is_derive_unique by (apply derive_grouped_joint; [finite_laws | numeric])
  | |- context [mixture.sample_smoothness] => extremes
  | |- context [mixture.sample_convexity] => extremes
  | _ => unfold one_law.X, one_law.osc_f, one_law.osc_a, lowest; cbn [one_law.mu]; rewrite ?highest_finite
  end.

Lemma enclosed_by low x high : Rabs (x - (low + high) / 2) < (high - low) / 2 -> low <= x <= high.
Proof. intros close%Rabs_def2. lra. Qed.

Ltac enclose brackets :=
  apply enclosed_by; closed_form;
  lazymatch goal with |- Rabs (?quantity _ - _) < _ => try unfold quantity end;
  eigenvalues; compute_all; decide_comparisons; bound_shifts brackets; by_intervals.
