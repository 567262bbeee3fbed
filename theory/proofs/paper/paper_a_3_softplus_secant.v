(** Lemma A.3: the secant of the softplus weight, relative to the curvature at one end. It holds for every rho > 0. *)

From Coxcert Require Import Statements Softplus.

Lemma exp_secant d :
  d ^ 2 <= d * (exp d - 1) * (Rabs d + 1) /\ d ^ 2 * exp d <= d * (exp d - 1) * (Rabs d + 1).
Proof.
  pose proof (exp_ineq1_le d) as tangent. destruct (Rle_lt_dec 0 d) as [forwards | backwards].
  - rewrite Rabs_pos_eq by easy.
    assert (d * exp d <= (exp d - 1) * (d + 1)) by lra.
    assert (d <= (exp d - 1) * (d + 1)) by nra.
    split; nra.
  - rewrite Rabs_left by easy. pose proof (exp_pos d).
    assert (reflected : exp d * (1 + - d) <= exp d * exp (- d)) by (apply Rmult_le_compat_l, exp_ineq1_le; lra).
    rewrite <- exp_plus, Rplus_opp_r, exp_0 in reflected.
    assert (exp d <= 1) by nra.
    assert (below : d ^ 2 <= d * (exp d - 1) * (- d + 1)) by nra.
    pose proof (pow2_ge_0 d). split; nra.
Qed.

Lemma softplus_secant rho a d : 0 < rho ->
  soft_curvature rho a * d ^ 2 <= d * (soft_weight rho (a + d) - soft_weight rho a) * (Rabs d + 1).
Proof.
  intros positive. destruct (exp_secant d) as [plain scaled].
  pose proof (soft_denominator_positive rho positive a) as here.
  pose proof (soft_denominator_positive rho positive (a + d)) as there.
  replace (d * (soft_weight rho (a + d) - soft_weight rho a) * (Rabs d + 1))
    with (soft_curvature rho a * (d * (exp d - 1) * (Rabs d + 1) * (1 + rho * exp a) / (1 + rho * exp (a + d)))).
  - apply Rmult_le_compat_l; [left; now apply soft_curvature_positive |].
    apply le_div; [easy |]. rewrite exp_plus.
    apply (Rmult_le_compat_l (rho * exp a)) in scaled; [lra |]. pose proof (exp_pos a). nra.
  - unfold soft_curvature, soft_weight. rewrite exp_plus in *. field. lra.
Qed.

Theorem proof_A_3_secant : claim_A_3_secant.
Proof.
  intros rho a d positive _. pose proof (Rabs_pos d).
  pose proof (soft_denominator_positive rho positive a) as here.
  pose proof (soft_denominator_positive rho positive (a + d)) as there.
  split; [lra |]. apply Rle_ge, div_le; [lra |].
  pose proof (softplus_secant rho a d positive) as secant.
  unfold soft_curvature, soft_weight in secant. rewrite !(Rplus_comm (rho * _) 1). lra.
Qed.
