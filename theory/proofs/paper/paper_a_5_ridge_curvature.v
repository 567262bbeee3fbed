(** Remark A.5: the profile keeps the regulariser's curvature. *)

From Coxcert Require Import Statements Curvatures.

Theorem proof_A_5_ridge_curvature : claim_A_5_ridge_curvature.
Proof.
  intros I is_valid. pose proof (mixture.has_dimension I is_valid) as has_dimension.
  assert (inside : mixture.domain I (mixture.theta I)) by apply is_valid.
  apply Rle_ge, le_lambda_min; [easy |]. intros u unit.
  eapply Rle_trans; [| now apply mixture_profile_bend_ge].
  eapply Rle_trans; [| now apply lambda_min_le_form].
  unfold mixture.d in unit. rewrite unit, Rmult_1_r. now apply mixture.ridge_bounds.
Qed.
