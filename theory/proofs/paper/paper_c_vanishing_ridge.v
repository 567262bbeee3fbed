(** Appendix C: a ridge lambda moves the fit by at most B_0 lambda / nu_0, since it adds lambda beta to the gradient. *)

From Coxcert Require Import Statements Derivatives Minimisers.

Lemma ridge_gradient_error C lambda beta B : 0 <= lambda -> norm (columns C) beta <= B ->
  distance (columns C) (gradient (exact_objective C lambda) beta) (gradient (exact_objective C 0) beta) <= B * lambda.
Proof.
  intros nonnegative bounded. pose proof (norm_nonnegative (columns C) beta).
  apply norm_le; [apply Rmult_le_pos; lra |]. intros u. rewrite dot_difference.
  fold (slope (columns C) beta u (exact_objective C lambda)) (slope (columns C) beta u (exact_objective C 0)).
  unfold exact_objective, cox_regulariser. rewrite !slope_add, !slope_ridge.
  pose proof (Rmult_le_compat_l lambda _ _ nonnegative (proj2 (dot_bound _ beta u B bounded))). lra.
Qed.

Theorem proof_C_vanishing_ridge : claim_C_vanishing_ridge.
Proof.
  intros I is_valid curved. split; [lra |]. pose proof (cox_box.base_valid I is_valid) as base.
  apply (minimisers_are_close (cox.d I) (cox.has_dimension I base) (cox.domain I) (cox.domain_convex I base)
           (exact_objective (cox.data I) 0) (cox.exact I)).
  - intros. apply exact_objective_has_derivatives.
  - intros. apply exact_objective_has_derivatives.
  - easy.
  - apply (cox_box.nu_0_bounds I is_valid).
  - apply (cox_box.beta_unpenalised_minimises I is_valid).
  - apply (cox_box.beta_star_minimises I is_valid).
  - apply ridge_gradient_error; [apply base |].
    apply (cox_box.B_0_bounds I is_valid), (cox_box.beta_star_minimises I is_valid).
Qed.
