(** Proposition A.1: how far the profile J_rho is below J, and each optimal shift below its log-mean-exp.
    The sharp form is phi (rho) <= J - J_rho <= phi (kappa rho), and the paper's bounds follow from it. *)

From Coxcert Require Import Statements Joint.

(** * The function phi *)

Definition phi (a : R) : R := 1 + (1 - a) * ln (1 - a) / a.

Lemma phi_nonnegative a : 0 < a < 1 -> 0 <= phi a.
Proof.
  intros range. assert (tangent : ln (/ (1 - a)) <= / (1 - a) - 1) by (apply ln_le_minus_1, Rinv_0_lt_compat; lra).
  rewrite ln_Rinv in tangent by lra. apply (Rmult_le_compat_l (1 - a)) in tangent; [| lra].
  replace ((1 - a) * (/ (1 - a) - 1)) with a in tangent by (field; lra).
  enough (-1 <= (1 - a) * ln (1 - a) / a) by (unfold phi; lra). apply le_div; lra.
Qed.

Lemma ln_below_parabola a : 0 <= a < 1 -> ln (1 - a) <= - a - a ^ 2 / 2.
Proof.
  intros range.
  enough (rise : ln (1 - a) - ln (1 - 0) <= (- a - a ^ 2 / 2) - (- 0 - 0 ^ 2 / 2))
    by (rewrite Rminus_0_r, ln_1 in rise; lra).
  apply (rise_le (fun t => ln (1 - t)) (fun t => -1 / (1 - t)) (fun t => - t - t ^ 2 / 2) (fun t => -1 - t)).
  - lra.
  - intros t between. auto_derive; [lra | field; lra].
  - intros t _. auto_derive; [easy | field].
  - intros t between. apply div_le; nra.
Qed.

Lemma phi_le a : 0 < a < 1 -> phi a <= - (a / 2) - ln (1 - a).
Proof.
  intros range. pose proof (ln_below_parabola a ltac:(lra)).
  enough ((1 - a) * ln (1 - a) / a <= -1 - a / 2 - ln (1 - a)) by (unfold phi; lra). apply div_le; lra.
Qed.

(** The tangent of the softplus where its slope is 1. *)
Lemma softplus_above_diagonal a u : 0 < a < 1 -> u + 1 - phi a <= softplus a u.
Proof.
  intros range. apply Rle_trans with (2 := softplus_tangent a (proj1 range) (- ln (1 - a)) u).
  rewrite soft_weight_at_balance by lra. unfold softplus, phi. rewrite exp_Ropp, exp_ln by lra.
  replace (1 + a * / (1 - a)) with (/ (1 - a)) by (field; lra).
  rewrite ln_Rinv by lra. right. field. lra.
Qed.

(** At that point the softplus, a concave function of exp u, lies below its tangent in exp u. *)
Lemma softplus_below_exp rho u : 0 < rho < 1 -> softplus rho (u - ln (1 - rho)) <= exp u - (1 + ln (1 - rho) / rho).
Proof.
  intros range. assert (positive : 0 < 1 - rho + rho * exp u) by (pose proof (exp_pos u); nra).
  unfold softplus. rewrite exp_minus, exp_ln by lra.
  replace (1 + rho * (exp u / (1 - rho))) with ((1 - rho + rho * exp u) / (1 - rho)) by (field; lra).
  rewrite ln_div by lra. apply div_le; [lra |].
  replace ((exp u - (1 + ln (1 - rho) / rho)) * rho) with (rho * exp u - rho - ln (1 - rho)) by (field; lra).
  pose proof (ln_le_minus_1 _ positive). lra.
Qed.

Lemma inverse_tangent x y : 0 < x -> 0 < y -> 2 / x - y / x ^ 2 <= / y.
Proof.
  intros x_positive y_positive.
  replace (/ y) with (2 / x - y / x ^ 2 + (1 - y / x) ^ 2 / y) by (field; lra).
  enough (0 <= (1 - y / x) ^ 2 / y) by lra. apply Rdiv_le_0_compat; [apply pow2_ge_0 | easy].
Qed.

(** * One law *)

Section OneLaw.
  Context {A : Type} (mu : law A) (is : is_law mu) (L : A -> R) (rho : R) (rho_range : 0 < rho < 1).
  Notation F := (log_normaliser mu L).
  Notation W := (risk_weight mu L).

  Lemma least_shifted_le : shifted mu L rho (optimal_shift mu L rho) <= F - phi rho.
  Proof.
    apply Rle_trans with (1 := optimal_shift_minimises mu is L rho rho_range (F + ln (1 - rho))).
    assert (mean : E mu (fun a => softplus rho (L a - (F + ln (1 - rho))))
                   <= E mu W - E mu (fun _ => 1 + ln (1 - rho) / rho)).
    { termwise a member. apply Rle_trans with (2 := softplus_below_exp rho (L a - F) rho_range). right. f_equal. ring. }
    rewrite mean_risk_weight, E_const in mean by easy. unfold shifted.
    replace (phi rho) with (1 + ln (1 - rho) / rho - ln (1 - rho)) by (unfold phi; field; lra). lra.
  Qed.

  Context (kappa : R) (moment_bounded : moment mu L <= kappa).

  Let kappa_rho_positive : 0 < kappa * rho.
  Proof. pose proof (moment_ge_1 mu is L). nra. Qed.

  Let denominator_positive c a : 0 <= c -> 0 < 1 + rho * (c * W a).
  Proof. intros. assert (0 <= c * W a) by (pose proof (risk_weight_positive mu L a); nra). nra. Qed.

  (** Jensen's inequality for 1 / (1 + rho c W), under the law that is tilted by W. *)
  Lemma mean_damped_weight_ge c : 0 <= c -> / (1 + kappa * rho * c) <= E mu (fun a => W a / (1 + rho * (c * W a))).
  Proof.
    intros nonnegative. set (x := 1 + kappa * rho * c). assert (positive : 0 < x) by (unfold x; nra).
    apply Rle_trans with ((2 / x - 1 / x ^ 2) * E mu W - rho * c / x ^ 2 * moment mu L).
    - assert (0 <= rho * c / x ^ 2) by (apply Rdiv_le_0_compat; nra).
      replace (/ x) with (2 / x - 1 / x ^ 2 - rho * c / x ^ 2 * kappa) by (unfold x in *; field; lra).
      rewrite mean_risk_weight by easy. nra.
    - unfold moment. termwise a member.
      pose proof (inverse_tangent x _ positive (denominator_positive c a nonnegative)) as tangent.
      apply (Rmult_le_compat_l (W a)) in tangent; [lra | left; apply risk_weight_positive].
  Qed.

  (** Both sides vanish at c = exp (F - s) = 0, and the last lemma compares their derivatives in c. *)
  Lemma mean_softplus_ge s : softplus (kappa * rho) (F - s) <= E mu (fun a => softplus rho (L a - s)).
  Proof.
    pose (lower c := ln (1 + kappa * rho * c) / (kappa * rho)).
    pose (upper c := E mu (fun a => ln (1 + rho * (c * W a)) / rho)).
    assert (lower 0 = 0) by (unfold lower; rewrite Rmult_0_r, Rplus_0_r, ln_1; lra).
    assert (upper 0 = 0).
    { rewrite <- (E_const mu is 0) at 2. apply E_ext. intros. rewrite Rmult_0_l, Rmult_0_r, Rplus_0_r, ln_1. lra. }
    replace (E mu _) with (upper (exp (F - s))) by (apply E_ext; intros; now rewrite <- exp_margin).
    change (softplus (kappa * rho) (F - s)) with (lower (exp (F - s))).
    enough (lower (exp (F - s)) - lower 0 <= upper (exp (F - s)) - upper 0) by lra.
    apply (rise_le lower (fun c => / (1 + kappa * rho * c))
                   upper (fun c => E mu (fun a => W a / (1 + rho * (c * W a))))).
    - left. apply exp_pos.
    - intros c [nonnegative _]. assert (0 <= kappa * rho * c) by (apply Rmult_le_pos; lra).
      unfold lower. set (a := kappa * rho) in *. auto_derive; [lra | field; lra].
    - intros c [nonnegative _]. apply (derive_E mu (fun a r => ln (1 + rho * (r * W a)) / rho)). intros a _.
      pose proof (denominator_positive c a nonnegative). auto_derive; [easy | field; lra].
    - intros c [nonnegative _]. now apply mean_damped_weight_ge.
  Qed.

  Lemma shifted_ge s : kappa * rho < 1 -> F - phi (kappa * rho) <= shifted mu L rho s.
  Proof.
    intros small. pose proof (mean_softplus_ge s).
    pose proof (softplus_above_diagonal (kappa * rho) (F - s) (conj kappa_rho_positive small)). unfold shifted. lra.
  Qed.
End OneLaw.

(** * All groups *)

Section Groups.
  Context (P : problem) (weights_are_law : is_law (group_weights P)).
  Context (groups_are_laws : forall k, In k (group_indices P) -> is_law (group_law P k)).
  Context (rho : R) (rho_range : 0 < rho < 1) (theta : vector).

  Lemma value_error_is_mean : value (objective P) theta - value (profile P rho) theta
    = E (group_weights P) (fun k =>
        log_normaliser (group_law P k) (group_losses P k theta)
        - shifted (group_law P k) (group_losses P k theta) rho (best_shift P rho theta k)).
  Proof. rewrite <- E_sub. unfold best_shift, group_losses. simpl. ring. Qed.

  Lemma value_error_ge : phi rho <= value (objective P) theta - value (profile P rho) theta.
  Proof.
    rewrite value_error_is_mean. termwise k member.
    pose proof (least_shifted_le _ (groups_are_laws k member) (group_losses P k theta) rho rho_range).
    unfold best_shift. lra.
  Qed.

  Lemma value_error_le kappa :
    (forall k, In k (group_indices P) -> moment (group_law P k) (group_losses P k theta) <= kappa) -> kappa * rho < 1 ->
    value (objective P) theta - value (profile P rho) theta <= phi (kappa * rho).
  Proof.
    intros bounded small. rewrite value_error_is_mean. termwise k member.
    pose proof (shifted_ge _ (groups_are_laws k member) _ rho rho_range kappa (bounded k member)
                  (best_shift P rho theta k) small).
    lra.
  Qed.
End Groups.

(** * The claims *)

Import mixture.

Lemma mixture_value_error_ge I : valid I -> phi (rho I) <= value_error I.
Proof. intros is_valid. apply value_error_ge; apply is_valid. Qed.

Lemma mixture_value_error_le I : valid I -> kappa I * rho I < 1 -> value_error I <= phi (kappa I * rho I).
Proof.
  intros is_valid. apply value_error_le; try apply is_valid.
  intros k member. now apply (kappa_bounds I is_valid), mixture_theta_inside.
Qed.

Theorem proof_A_1_value_lower_sharp : claim_A_1_value_lower_sharp.
Proof.
  intros I is_valid small. pose proof (mixture_kappa_ge_1 I is_valid). pose proof (rho_range I is_valid).
  split; [lra |]. apply Rle_trans with (1 := mixture_value_error_le I is_valid small).
  right. unfold phi. field. lra.
Qed.

Theorem proof_A_1_value_lower : claim_A_1_value_lower.
Proof.
  intros I is_valid small. pose proof (mixture_kappa_ge_1 I is_valid). pose proof (rho_range I is_valid).
  assert (rho I <= kappa I * rho I) by nra.
  pose proof (mixture_value_error_le I is_valid small). pose proof (phi_le (kappa I * rho I)). lra.
Qed.

Theorem proof_A_1_value_upper_sharp : claim_A_1_value_upper_sharp.
Proof.
  intros I is_valid. pose proof (rho_range I is_valid). split; [lra |]. now apply Rle_ge, mixture_value_error_ge.
Qed.

Theorem proof_A_1_value_upper : claim_A_1_value_upper.
Proof.
  intros I is_valid. rewrite <- exp_0. apply exp_monotone.
  pose proof (mixture_value_error_ge I is_valid). pose proof (phi_nonnegative _ (rho_range I is_valid)). lra.
Qed.

Theorem proof_A_1_shift_lower : claim_A_1_shift_lower.
Proof.
  intros I is_valid small. split; [lra |].
  apply largest_le; [exact (law_nonempty _ (weights_are_law I is_valid)) |]. intros k member.
  apply shift_gap_le; [now apply (groups_are_laws I is_valid) | apply is_valid | | easy].
  now apply (kappa_bounds I is_valid), mixture_theta_inside.
Qed.

Theorem proof_A_1_shift_upper : claim_A_1_shift_upper.
Proof.
  intros I is_valid. rewrite <- exp_0. apply exp_increasing. unfold smallest_shift_gap.
  destruct (smallest_attained (groups I) (shift_gap I) (law_nonempty _ (weights_are_law I is_valid)))
    as (k & member & ->).
  apply Ropp_lt_gt_0_contravar, Rlt_Rminus, optimal_shift_lt_normaliser;
    [now apply (groups_are_laws I is_valid) | apply is_valid].
Qed.
