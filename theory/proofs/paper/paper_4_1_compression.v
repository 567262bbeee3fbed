(** Theorem 4.1: what grouping and the softplus cost together, in gradient, in curvature and in the minimiser.
    None of the bounds needs kappa rho <= 1/9, because the sharp forms of Lemma B.4 hold for every rho. *)

From Coxcert Require Import Statements Compression.

Theorem proof_4_1_gradient : claim_4_1_gradient.
Proof. intros I valid admissible small. apply compression_gradient; [easy .. | apply valid]. Qed.

Theorem proof_4_1_gradient_sharp : claim_4_1_gradient_sharp.
Proof.
  intros I valid admissible small. split; [unfold cox_epsilon; lra |].
  apply compression_gradient_sharp; [easy .. | apply valid].
Qed.

Theorem proof_4_1_curvature : claim_4_1_curvature.
Proof.
  intros I valid admissible small. apply lambda_max_le; [apply valid |]. intros u unit.
  rewrite form_difference. apply compression_curvature; [easy .. | apply valid | easy].
Qed.

Theorem proof_4_1_curvature_sharp : claim_4_1_curvature_sharp.
Proof.
  intros I valid admissible small. split; [unfold cox_epsilon; lra |].
  apply lambda_max_le; [apply valid |]. intros u unit.
  rewrite form_difference. apply compression_curvature_sharp; [easy .. | apply valid | easy].
Qed.

Theorem proof_4_1_distance : claim_4_1_distance.
Proof.
  intros I valid admissible small curved. split; [lra |].
  exact (compression_distance I (cox_box.base_valid I valid) admissible small _ _ curved
           (cox_box.beta_star_minimises I valid) (cox_box.beta_surrogate_minimises I valid)).
Qed.

Theorem proof_4_1_distance_sharp : claim_4_1_distance_sharp.
Proof.
  intros I valid admissible small curved. split; [unfold cox_box_epsilon; lra |].
  pose proof (cox_box.base_valid I valid) as base. pose proof (cox_box.beta_surrogate_minimises I valid) as fit_least.
  apply (minimiser_distance_of_gradient_error I base _ _ _ curved (cox_box.beta_star_minimises I valid) fit_least).
  exact (compression_gradient_sharp I base admissible small _ (proj1 fit_least)).
Qed.
