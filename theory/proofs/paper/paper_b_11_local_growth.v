(** Remark B.11: within a distance 1 / X of its minimiser, the exact objective grows quadratically. *)

From Coxcert Require Import Statements CurvatureDecay.
Import cox_fit.

(** On the way from the minimiser, no predictor changes by more than 1. So the curvature's rate of decay is 2. *)
Theorem proof_B_11_local_growth : claim_B_11_local_growth.
Proof.
  intros I [has_dimension has_event ridge_range least] curved near.
  pose (u := difference (beta I) (beta_star I)). pose (k := nu_star I * offset I ^ 2 / 4).
  assert (moves : forall j, In j (subjects (data I)) -> - 1 <= dot (d I) (covariates j) u <= 1).
  { intros j member%(le_largest _ (fun j => norm (d I) (covariates j)))%(dot_bound _ _ u).
    fold (X I) in member. change (norm (d I) u) with (offset I) in member. lra. }
  assert (growth : slope (d I) (beta_star I) u (exact I) + k * (exp (- 2) + 2 - 1)
                   <= value (exact I) (line (beta_star I) u 1) - value (exact I) (beta_star I)).
  { apply (exact_value_rises (data I) has_event (ridge I) ridge_range (beta_star I) u 2).
    - intros i j first%moves second%moves. fold (d I). lra.
    - eapply Rle_trans; [| now apply lambda_min_le_form].
      rewrite <- norm_square. change (k * 2 ^ 2 <= nu_star I * offset I ^ 2). unfold k. lra. }
  unfold exact, d, u in growth. rewrite exact_slope_at_minimiser, line_1 in growth by easy.
  assert (0 <= k) by (unfold k; pose proof (pow2_ge_0 (offset I)); nra).
  pose proof (exp_pos (- 2)). fold k. unfold exact_gap, exact. nra.
Qed.
