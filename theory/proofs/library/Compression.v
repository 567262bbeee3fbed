(** What grouping and the softplus cost together (Theorems 4.1 and B.6), anywhere in a valid instance's domain. *)

From Coxcert Require Export GroupedSoftplus Minimisers ProfileDerivatives.

Section Compression.
  Context (I : cox.t) (valid : cox.valid I).
  Let d := cox.d I.

  (** The gradient error matters only at the surrogate's minimiser. *)
  Lemma minimiser_distance_of_gradient_error star fit error : 0 < cox.nu I ->
    minimises (cox.domain I) (value (cox.exact I)) star -> minimises (cox.domain I) (value (cox.surrogate I)) fit ->
    distance d (gradient (cox.surrogate I) fit) (gradient (cox.exact I) fit) <= error ->
    distance d fit star <= error / cox.nu I.
  Proof.
    intros curved. apply minimisers_are_close; [apply valid | apply valid | | | easy | apply valid].
    - intros. apply exact_objective_has_derivatives.
    - intros. apply grouped_profile_has_derivatives; [apply (grouped_laws _ (cox.delta I)) |]; apply valid.
  Qed.

  Context (admissible : cox.r I <= 1 - cox.q I) (small : cox.L_q I * cox.r I <= 1 / 2).
  Let epsilon := cox.L_q I * cox.r I.

  Section AtOnePoint.
    Context (b : vector) (inside : cox.domain I b).

    Lemma softplus_gradient_error_at kappa :
      (forall k, In k (group_indices (cox.P I)) ->
         moment (group_law (cox.P I) k) (group_losses (cox.P I) k b) <= kappa) ->
      distance d (gradient (cox.surrogate I) b) (gradient (objective (cox.P I)) b) <= 2 * cox.X I * kappa * cox.rho I.
    Proof. apply grouped_softplus_gradient_error with (delta := cox.delta I); apply valid. Qed.

    Lemma softplus_bend_loss_at kappa :
      (forall k, In k (group_indices (cox.P I)) ->
         moment (group_law (cox.P I) k) (group_losses (cox.P I) k b) <= kappa) ->
      forall u, dot d u u = 1 ->
      bend d b u (objective (cox.P I)) - bend d b u (cox.surrogate I) <= 8 * kappa * cox.rho I * cox.X I ^ 2.
    Proof. apply grouped_softplus_bend_loss with (delta := cox.delta I); apply valid. Qed.

    Let kappa_rho_nonnegative : 0 <= cox.kappa I * cox.rho I.
    Proof.
      pose proof (kappa_at_ge_1 _ b (cox.has_event I valid)). pose proof (cox.kappa_bounds I valid b inside).
      pose proof (cox.rho_range I valid). apply Rmult_le_pos; lra.
    Qed.

    Lemma compression_gradient_sharp :
      distance d (gradient (cox.surrogate I) b) (gradient (cox.exact I) b)
      <= cox.X I * (epsilon ^ 2 * (12 - 8 * sqrt 2)
                    + 2 * cox.kappa I * cox.rho I * (epsilon ^ 2 / (4 - 4 * epsilon) + 1)).
    Proof.
      eapply Rle_trans; [apply (triangle d _ (gradient (objective (cox.P I)) b)) |].
      pose proof (softplus_gradient_error_at _ (moment_envelope_sharp I valid admissible small b inside)).
      pose proof (grouping_gradient_sharp I valid admissible small b inside).
      unfold d, epsilon in *. lra.
    Qed.

    Lemma compression_gradient :
      distance d (gradient (cox.surrogate I) b) (gradient (cox.exact I) b)
      <= cox.X I * (cox.L_q I ^ 2 * cox.r I ^ 2 + 4 * cox.kappa I * cox.rho I).
    Proof.
      eapply Rle_trans; [apply (triangle d _ (gradient (objective (cox.P I)) b)) |].
      pose proof (softplus_gradient_error_at _ (moment_envelope_paper I valid admissible small b inside)).
      pose proof (grouping_gradient_paper I valid admissible small b inside).
      pose proof (Rmult_le_pos _ _ (cox_X_nonnegative I valid) kappa_rho_nonnegative).
      unfold d in *. lra.
    Qed.

    Lemma compression_curvature_sharp u : dot d u u = 1 ->
      bend d b u (cox.exact I) - bend d b u (cox.surrogate I)
      <= cox.X I ^ 2 * (epsilon ^ 2 * (6 - 4 * sqrt 2)
                        + 8 * cox.kappa I * cox.rho I * (epsilon ^ 2 / (4 - 4 * epsilon) + 1)).
    Proof.
      intros unit.
      pose proof (softplus_bend_loss_at _ (moment_envelope_sharp I valid admissible small b inside) u unit).
      pose proof (grouping_curvature_sharp I valid admissible small b inside u unit).
      unfold d, epsilon in *. lra.
    Qed.

    Lemma compression_curvature u : dot d u u = 1 ->
      bend d b u (cox.exact I) - bend d b u (cox.surrogate I)
      <= cox.X I ^ 2 * (5 * cox.L_q I ^ 2 * cox.r I ^ 2 / 2 + 20 * cox.kappa I * cox.rho I).
    Proof.
      intros unit.
      pose proof (softplus_bend_loss_at _ (moment_envelope_paper I valid admissible small b inside) u unit).
      pose proof (grouping_curvature_paper I valid admissible small b inside u unit).
      pose proof (Rmult_le_pos _ _ (pow2_ge_0 (cox.X I)) kappa_rho_nonnegative).
      unfold d in *. lra.
    Qed.
  End AtOnePoint.

  Lemma compression_distance star fit : 0 < cox.nu I ->
    minimises (cox.domain I) (value (cox.exact I)) star -> minimises (cox.domain I) (value (cox.surrogate I)) fit ->
    distance d fit star <= cox.X I * (cox.L_q I ^ 2 * cox.r I ^ 2 + 4 * cox.kappa I * cox.rho I) / cox.nu I.
  Proof.
    intros curved star_least fit_least.
    apply minimiser_distance_of_gradient_error; [easy .. | apply compression_gradient, fit_least].
  Qed.

  Context (budget : cox.X I ^ 2 * (5 * cox.L_q I ^ 2 * cox.r I ^ 2 / 2 + 20 * cox.kappa I * cox.rho I) <= cox.nu I / 2).

  Lemma surrogate_keeps_curvature b : cox.domain I b -> cox.nu I / 2 <= lambda_min d (hessian (cox.surrogate I) b).
  Proof.
    intros inside. apply le_lambda_min; [apply valid |]. intros u unit.
    pose proof (compression_curvature b inside u unit) as lost.
    pose proof (lambda_min_le_form d (cox.has_dimension I valid) (hessian (cox.exact I) b) u) as least.
    assert (cox.nu I <= lambda_min d (hessian (cox.exact I) b)) by now apply valid.
    rewrite unit in least. unfold bend in lost. lra.
  Qed.
End Compression.
