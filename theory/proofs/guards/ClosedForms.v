(** Every closed-form gradient and Hessian of the definitions is the true derivative. *)

From Coxcert Require Import SampleFunction.

Theorem closed_form_linear d c x : has_derivatives d (linear d c) x.
Proof. apply linear_has_derivatives. Qed.

Theorem closed_form_ridge_penalty d lambda x : has_derivatives d (ridge_penalty d lambda) x.
Proof. apply ridge_has_derivatives. Qed.

Theorem closed_form_exact_objective C lambda x : has_derivatives (columns C) (exact_objective C lambda) x.
Proof. apply exact_objective_has_derivatives. Qed.

Section OneLaw.
  Context {A : Type} (mu : law A) (is : is_law mu) (L : A -> smooth) (d : nat) (x : vector).
  Context (of_losses : forall a, In a (outcomes mu) -> has_derivatives d (L a) x).

  Theorem closed_form_log_mean_exp : has_derivatives d (log_mean_exp mu L) x.
  Proof. now apply log_mean_exp_has_derivatives. Qed.

  Theorem closed_form_softplus_profile rho : 0 < rho < 1 -> has_derivatives d (softplus_profile mu L rho) x.
  Proof. intros. now apply softplus_profile_has_derivatives. Qed.
End OneLaw.

Section Problem.
  Context (P : problem) (laws : forall k, In k (group_indices P) -> is_law (group_law P k)).
  Context (rho : R) (rho_range : 0 < rho < 1) (z : state).
  Let d := dimension P.
  Context (of_regulariser : has_derivatives d (regulariser P) (parameter z)).
  Context (of_losses : forall k a, In k (group_indices P) -> In a (outcomes (group_law P k)) ->
    has_derivatives d (loss P k a) (parameter z)).

  Theorem closed_form_objective : has_derivatives d (objective P) (parameter z).
  Proof. now apply objective_has_derivatives. Qed.

  Theorem closed_form_profile : has_derivatives d (profile P rho) (parameter z).
  Proof. now apply profile_has_derivatives. Qed.

  Theorem closed_form_joint_slope u : is_derive (fun r => joint P rho (state_line z u r)) 0 (joint_slope P rho z u).
  Proof. now apply derive_joint. Qed.

  (** The direction is (u, v / sqrt p_k), where u is the first d entries of U and v is the next. *)
  Theorem closed_form_sample_hessian k a U : In k (group_indices P) -> In a (outcomes (group_law P k)) ->
    let theta r := line (parameter z) U r in
    let s r := shift z k + r * (U d / sqrt (group_weight P k)) in
    let sample r :=
      value (regulariser P) (theta r)
      + INR (group_count P) * group_weight P k * (s r - 1 + softplus rho (value (loss P k a) (theta r) - s r)) in
    exists first : R -> R,
      locally 0 (fun t => is_derive sample t (first t))
      /\ is_derive first 0 (form (S d) (sample_hessian P rho z k a) U).
  Proof. intros member drawn. apply sample_hessian_is_second_derivative; [lra | easy | now apply of_losses]. Qed.
End Problem.
