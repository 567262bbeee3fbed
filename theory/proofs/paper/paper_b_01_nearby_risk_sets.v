(** Lemma B.1: within a group, the normalisers, their gradients and their Hessians are close. *)

From Coxcert Require Import Statements NearbyRiskSets.

(** The logarithm is concave, so it lies above its chord from 1/2 to 1. Add two tangent inequalities at 1 - epsilon. *)
Lemma log_above_chord epsilon : 0 <= epsilon <= 1 / 2 -> - ln (1 - epsilon) <= 2 * epsilon * ln 2.
Proof.
  intros small. assert (positive : 0 < / (1 - epsilon)) by (apply Rinv_0_lt_compat; lra).
  pose proof (ln_le_minus_1 _ positive) as at_one.
  pose proof (ln_le_minus_1 (/ 2 * / (1 - epsilon)) ltac:(lra)) as at_half.
  rewrite ln_mult, !ln_Rinv in at_half by lra. rewrite ln_Rinv in at_one by lra.
  apply (Rmult_le_compat_l (1 - 2 * epsilon)) in at_one; [| lra].
  apply (Rmult_le_compat_l (2 * epsilon)) in at_half; [| lra].
  pose proof (Rinv_r (1 - epsilon) ltac:(lra)). lra.
Qed.

Lemma gap_of_ratio epsilon x y : 0 <= epsilon <= 1 / 2 -> (1 - epsilon) * exp x <= exp y -> x - y <= 2 * epsilon * ln 2.
Proof.
  intros small ratio. apply ln_le in ratio; [| apply Rmult_lt_0_compat; [lra | apply exp_pos]].
  rewrite ln_mult, !ln_exp in ratio by (lra || apply exp_pos). pose proof (log_above_chord epsilon small). lra.
Qed.

Lemma within_groups_le I gap bound : cox.valid I -> cox.r I <= 1 - cox.q I ->
  (forall g u v, is_tight (cox.data I) (cox.beta I) (cox_epsilon I) g -> In u g -> In v g -> gap u v <= bound) ->
  cox.within_groups I gap <= bound.
Proof.
  intros valid admissible bounded. pose proof (cox.grouped I valid) as grouped.
  apply largest_le; [apply (groups_nonempty _ _ _ grouped), valid |]. intros g listed.
  pose proof (group_nonempty _ _ _ grouped g listed) as nonempty.
  apply largest_le; [easy |]. intros u first. apply largest_le; [easy |]. intros v second.
  apply (bounded g); try easy. apply cox_groups_are_tight; easy || apply valid.
Qed.

Theorem proof_B_1_value_sharp : claim_B_1_value_sharp.
Proof.
  intros I valid admissible small. pose proof (conj (cox_epsilon_nonnegative I valid) small) as range.
  apply within_groups_le; try easy. intros g u v tight first second.
  pose proof (gap_of_ratio _ _ _ range (tight_ratio _ _ _ g tight u v first second)).
  pose proof (gap_of_ratio _ _ _ range (tight_ratio _ _ _ g tight v u second first)).
  apply Rabs_le. unfold cox.a. lra.
Qed.

Theorem proof_B_1_value : claim_B_1_value.
Proof.
  intros I valid admissible small. eapply Rle_trans; [now apply proof_B_1_value_sharp |].
  pose proof (ln_le_minus_1 2 ltac:(lra)) as log_small.
  apply (Rmult_le_compat_l _ _ _ (cox_epsilon_nonnegative I valid)) in log_small. lra.
Qed.

Theorem proof_B_1_gradient : claim_B_1_gradient.
Proof.
  intros I valid admissible. apply within_groups_le; try easy. intros g u v tight first second. apply norm_le.
  - pose proof (Rmult_le_pos _ _ (cox_epsilon_nonnegative I valid) (cox_X_nonnegative I valid)). lra.
  - intros w. rewrite dot_difference.
    eapply Rle_trans; [apply (tight_slopes _ _ _ g tight u v first second _ (cox.X_bounds I valid)) |].
    unfold cox_epsilon, cox.d. lra.
Qed.

Theorem proof_B_1_hessian_sharp : claim_B_1_hessian_sharp.
Proof.
  intros I valid admissible small. apply within_groups_le; try easy. intros g u v tight first second.
  assert (range : 0 <= cox_epsilon I <= 1) by (pose proof (cox_epsilon_nonnegative I valid); unfold cox_epsilon; lra).
  apply operator_norm_le; [apply valid |]. intros w unit%norm_unit. rewrite form_difference.
  pose proof (tight_bends _ _ _ g tight u v first second _ (cox.X_bounds I valid) w range) as above.
  pose proof (tight_bends _ _ _ g tight v u second first _ (cox.X_bounds I valid) w range) as below.
  unfold bend, cox.a, cox.d, cox_epsilon in *. rewrite unit in above, below. lra.
Qed.

Theorem proof_B_1_hessian : claim_B_1_hessian.
Proof.
  intros I valid admissible small. eapply Rle_trans; [now apply proof_B_1_hessian_sharp |].
  pose proof (Rmult_le_pos _ _ (cox_epsilon_nonnegative I valid) (pow2_ge_0 (cox.X I))). lra.
Qed.
