(** The certificate of a fit: the Newton decrement n and the reach R at any point bound its distance to the exact
    minimiser and its excess loss, provided that n R < 1.

    Follow the segment from the point to the minimiser, of length D in the Hessian's norm. Its slope starts at
    - n D or more, and its curvature starts at D^2 and decays at a rate of at most R D. *)

From Coxcert Require Import Statements CurvatureDecay InverseNorm.
Import cox_fit.

(** The slope cannot have reached 0 beyond this length. *)
Lemma length_bound a c : 0 <= a < 1 -> 0 <= c -> c * (1 - exp (- c)) <= a * c -> c <= - ln (1 - a).
Proof.
  intros range forward rise. enough (ln (1 - a) <= - c) by lra.
  rewrite <- (ln_exp (- c)). apply ln_le; [lra |].
  destruct forward as [positive | <-]; [nra | rewrite Ropp_0, exp_0; lra].
Qed.

(** The tangent of exp at ln (1 - a). *)
Lemma largest_fall a c : a < 1 -> a * c - (exp (- c) + c - 1) <= a + (1 - a) * ln (1 - a).
Proof.
  intros small. pose proof (exp_ineq1_le (- c - ln (1 - a))) as tangent.
  rewrite exp_minus, exp_ln in tangent by lra. apply Rle_div_r in tangent; lra.
Qed.

Section Certificate.
  Context (I : t) (is_valid : valid I) (definite : 0 < nu I) (reaches : 0 < reach I).
  Let u := difference (beta_star I) (beta I).
  Let c := reach I * hessian_distance I.
  Let dimension := has_dimension I is_valid.

  Lemma hessian_distance_reversed : hessian_distance I = sqrt (form (d I) (curvature I) u).
  Proof.
    unfold hessian_distance, form, u, difference. f_equal.
    apply sum_ext. intros i _. apply sum_ext. intros j _. ring.
  Qed.

  Lemma predictors_range i j : In i (subjects (data I)) -> In j (subjects (data I)) ->
    dot (d I) (covariates i) u - dot (d I) (covariates j) u <= c.
  Proof.
    intros first second. rewrite <- dot_difference.
    eapply Rle_trans; [apply (dot_le_inverse_norm (d I) dimension (curvature I) definite) |].
    unfold c. rewrite hessian_distance_reversed. apply Rmult_le_compat_r; [apply sqrt_pos |].
    eapply Rle_trans; [| exact (le_largest _ _ i first)].
    exact (le_largest _ (fun j => inverse_norm _ _ (difference (covariates i) (covariates j))) j second).
  Qed.

  Lemma starting_curvature : / reach I ^ 2 * c ^ 2 <= bend (d I) (beta I) u (exact I).
  Proof.
    apply Rle_trans with (hessian_distance I ^ 2); right; [unfold c; field; lra |].
    rewrite hessian_distance_reversed. now apply pow2_sqrt, definite_form_nonnegative.
  Qed.

  Lemma starting_slope : - (/ reach I ^ 2 * (decrement I * reach I * c)) <= slope (d I) (beta I) u (exact I).
  Proof.
    replace (/ reach I ^ 2 * _) with (decrement I * hessian_distance I) by (unfold c; field; lra).
    pose proof (dot_le_inverse_norm (d I) dimension (curvature I) definite
                  (gradient (exact I) (beta I)) (difference (beta I) (beta_star I))) as bound.
    fold (decrement I) (hessian_distance I) in bound. unfold slope, u. rewrite dot_difference_right in *. lra.
  Qed.

  Let scale_positive : 0 < / reach I ^ 2.
  Proof. now apply Rinv_0_lt_compat, pow_lt. Qed.

  Context (near : decrement I * reach I < 1).

  Lemma hessian_distance_bound : hessian_distance I <= - ln (1 - decrement I * reach I) / reach I.
  Proof.
    apply le_div; [easy |]. rewrite Rmult_comm. fold c. apply length_bound.
    - split; [| easy]. apply Rmult_le_pos; [now apply inverse_norm_nonnegative | lra].
    - apply Rmult_le_pos; [lra | apply sqrt_pos].
    - pose proof (exact_slope_rises _ (has_event I is_valid) _ (ridge_range I is_valid) _ _ _
                    predictors_range _ starting_curvature 1 Rle_0_1) as rise.
      unfold u in rise at 2. rewrite line_1, (exact_slope_at_minimiser _ _ (beta_star I)), Rmult_1_r in rise
        by apply is_valid.
      pose proof starting_slope as start. unfold d, exact in start.
      apply (Rmult_le_reg_l _ _ _ scale_positive). lra.
  Qed.

  Lemma offset_bound : offset I <= - ln (1 - decrement I * reach I) / reach I / sqrt (nu I).
  Proof.
    eapply Rle_trans; [apply (norm_le_form_norm (d I) dimension (curvature I) definite) |].
    apply Rmult_le_compat_r; [left; now apply Rinv_0_lt_compat, sqrt_lt_R0 | apply hessian_distance_bound].
  Qed.

  Lemma gap_bound : let a := decrement I * reach I in exact_gap I <= (a + (1 - a) * ln (1 - a)) / reach I ^ 2.
  Proof.
    pose proof (exact_value_rises _ (has_event I is_valid) _ (ridge_range I is_valid) _ _ _
                  predictors_range _ starting_curvature) as rise.
    unfold u in rise at 2. rewrite line_1 in rise.
    pose proof (Rmult_le_compat_l _ _ _ (Rlt_le _ _ scale_positive) (largest_fall _ c near)).
    pose proof starting_slope. unfold exact_gap, exact, d, Rdiv in *. cbv zeta. lra.
  Qed.
End Certificate.

Theorem proof_certificate_distance : claim_certificate_distance.
Proof.
  intros I is_valid definite near reaches.
  pose proof (hessian_distance_bound I is_valid definite reaches near).
  pose proof (offset_bound I is_valid definite reaches near).
  unfold Rdiv in *. repeat split; lra.
Qed.

Theorem proof_certificate_gap : claim_certificate_gap.
Proof. intros I is_valid definite near reaches. split; [lra | now apply gap_bound]. Qed.
