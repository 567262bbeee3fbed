(** The settings one_law and mixture have valid instances, on which the hypotheses of the claims hold together.

    The mixture has two groups of unequal weight, with the losses a theta + theta^2 / 2 for symmetric slopes a. Its
    domain is [-1/10, 1/10], and the iterate starts at its end, away from the minimiser 0. *)

From Coxcert Require Import Statements Curvatures ProfileDerivatives ExamplesOrigin.

Definition slopes (k : nat) : law R := uniform (if Nat.eqb k 0 then [- (1 / 2); 1 / 2] else [- (1 / 2); 0; 1 / 2]).

Lemma slopes_are_laws k : is_law (slopes k).
Proof. apply uniform_is_law. now destruct k. Qed.

Lemma slopes_range k a : In a (outcomes (slopes k)) -> - (1 / 2) <= a <= 1 / 2.
Proof. destruct k; simpl; lra. Qed.

(** * one_law *)

Definition law_example : one_law.t := {|
  one_law.mu := slopes 1; one_law.d := 1; one_law.x := point;
  one_law.beta := point (1 / 10); one_law.rho := 1 / 16 |}.

Theorem law_example_valid : one_law.valid law_example.
Proof. split; [simpl; lia | apply slopes_are_laws | simpl; lra]. Qed.

Theorem law_condition_can_be_met : one_law.kappa law_example * one_law.rho law_example <= 1 / 8.
Proof.
  enough (one_law.kappa law_example <= 2) by (simpl; lra).
  apply moment_le_2; [apply slopes_are_laws |]. intros a range%slopes_range.
  apply Rabs_le. cbn. unfold point. lra.
Qed.

(** * mixture *)

Definition parabola (a : R) : smooth := add (linear 1 (point a)) (ridge_penalty 1 1).

Definition parabolas : problem := {|
  dimension := 1; group_count := 2; group_weight k := if Nat.eqb k 0 then 1 / 3 else 2 / 3;
  group_law := slopes; loss _ := parabola; regulariser := parabola 0 |}.

Lemma parabola_has_derivatives a x : has_derivatives 1 (parabola a) x.
Proof. apply add_has_derivatives; [apply linear_has_derivatives | apply ridge_has_derivatives]. Qed.

Lemma parabola_bend a x u : form 1 (hessian (parabola a) x) u = dot 1 u u.
Proof. cbn. ring. Qed.

Lemma parabola_regular a x : - (1 / 2) <= a <= 1 / 2 -> interval x -> mixture.regular 1 (parabola a) 1 1 x.
Proof.
  unfold interval. intros range inside. split; [apply parabola_has_derivatives | split].
  - rewrite norm_1. apply Rabs_le. simpl. unfold point. lra.
  - intros u. rewrite parabola_bend. pose proof (dot_nonnegative 1 u). lra.
Qed.

Lemma parabola_small k a x : In a (outcomes (slopes k)) -> interval x -> Rabs (value (parabola a) x) <= 1 / 10.
Proof. unfold interval. intros range%slopes_range inside. apply Rabs_le. cbn. unfold point. nra. Qed.

Lemma parabolas_centred : centred parabolas.
Proof.
  split.
  - split; [intros [| k] _ |]; simpl; lra.
  - intros. apply slopes_are_laws.
  - intros. cbn. unfold point. ring.
  - intros k x _. pose proof (pow2_ge_0 (x 0%nat)). destruct k; cbn; unfold point; lra.
  - intros x. pose proof (pow2_ge_0 (x 0%nat)). cbn. unfold point. lra.
Qed.

Lemma parabolas_strongly_convex rho : 0 < rho < 1 -> strongly_convex 1 interval 1 (value (profile parabolas rho)).
Proof.
  intros range. apply strongly_convex_of_hessian; [apply interval_convex | |].
  - intros x _. apply (profile_has_derivatives parabolas); [apply parabolas_centred | easy | |];
      intros; apply parabola_has_derivatives.
  - intros x u _. rewrite Rmult_1_l, <- (parabola_bend 0 x u).
    apply (profile_bend_ge parabolas); [apply parabolas_centred | apply parabolas_centred | | lra].
    intros k a _ _. eapply Rle_trans; [apply (dot_nonnegative 1 u) | right; symmetry; apply parabola_bend].
Qed.

Lemma parabolas_stationary : norm 1 (gradient (objective parabolas) (point 0)) = 0.
Proof.
  assert (flat : forall k a, risk_weight (slopes k) (losses parabola (point 0)) a = 1).
  { intros k a.
    assert (vanish : forall b, losses parabola (point 0) b = 0) by apply (losses_vanish _ parabolas_centred k).
    unfold risk_weight. rewrite (normaliser_of_zero _ (slopes_are_laws k) _ vanish), vanish, Rminus_0_r. apply exp_0. }
  rewrite norm_1. transitivity (Rabs 0); [f_equal | apply Rabs_R0].
  cbn -[risk_weight]. rewrite !flat. unfold point. field.
Qed.

Section Instance.
  Context (rho eta : R) (horizon : nat).

  Definition mixture_example : mixture.t := {|
    mixture.P := parabolas; mixture.domain := interval; mixture.project := onto_interval;
    mixture.rho := rho; mixture.eta := eta; mixture.horizon := horizon;
    mixture.B := 1 / 10; mixture.G := 1; mixture.H := 1; mixture.G_R := 1; mixture.L_R := 1; mixture.kappa := 2;
    mixture.gamma := 1; mixture.ridge := 1; mixture.diameter := 1 / 5;
    mixture.z := {| parameter := point (1 / 10); shift _ := 0 |};
    mixture.direction := {| parameter := point 1; shift _ := 1 |};
    mixture.z_rho := origin_state rho; mixture.theta_star := point 0 |}.

  Theorem mixture_example_valid : 0 < rho <= 1 / 2 -> 0 <= eta -> mixture.valid mixture_example.
  Proof.
    intros rho_range eta_range. split.
    - simpl. lia.
    - apply parabolas_centred.
    - apply parabolas_centred.
    - apply interval_convex.
    - apply interval_projects.
    - simpl. lra.
    - exact eta_range.
    - intros x. apply parabola_regular. lra.
    - intros k a x _ member inside.
      split; [apply parabola_regular; [now apply (slopes_range k) | easy] | now apply (parabola_small k)].
    - intros k x _ inside. apply moment_le_2; [apply slopes_are_laws | intros; now apply (parabola_small k)].
    - apply parabolas_strongly_convex. simpl. lra.
    - intros x _. apply le_lambda_min; [simpl; lia |]. intros u unit.
      right. symmetry. etransitivity; [apply parabola_bend | exact unit].
    - apply interval_diameter.
    - split; [apply end_inside | simpl; intros; lra].
    - now apply origin_minimises_joint; [apply parabolas_centred |].
    - apply origin_minimises_objective, parabolas_centred.
  Qed.

  Lemma example_C : mixture_C mixture_example = 4.
  Proof. unfold mixture_C, mixture.K. simpl. field. Qed.

  Lemma example_mu : mixture_mu mixture_example = 5 / 78.
  Proof. unfold mixture_mu. simpl. field. Qed.
End Instance.

(** The hypotheses of Appendix A and of the recursions, with a positive step. *)
Theorem step_conditions_can_be_met : exists I, mixture.valid I
  /\ mixture.kappa I * mixture.rho I <= 1 / 8 /\ mixture.gamma I > 0
  /\ 0 < mixture.eta I <= mixture.rho I / 4 / mixture_C I /\ mixture.eta I <= 1 / mixture_mu I.
Proof.
  exists (mixture_example (1 / 16) (1 / 256) 100). split; [apply mixture_example_valid; lra |].
  rewrite example_C, example_mu. simpl. lra.
Qed.

(** The schedule of Theorem 3.1. *)
Theorem convex_schedule_can_be_met : exists I, mixture.valid I
  /\ mixture.rho I = 1 / sqrt (mixture.T I) /\ mixture.eta I = 1 / 4 / mixture_C I / sqrt (mixture.T I)
  /\ mixture.T I >= 64 * mixture.kappa I ^ 2.
Proof.
  exists (mixture_example (1 / 16) (1 / 256) 256). split; [apply mixture_example_valid; lra |].
  replace (mixture.T _) with (16 * 16) by (unfold mixture.T; rewrite INR_IZR_INZ; simpl; lra).
  rewrite example_C, sqrt_square by lra. simpl. lra.
Qed.

(** The schedule of Theorem 3.2, and the stationary minimiser of Corollary 3.3, for a long enough horizon. *)
Theorem strongly_convex_schedule_can_be_met : exists I, mixture.valid I
  /\ mixture.rho I = mixture_rho_T I /\ mixture.eta I = mixture_rho_T I / 4 / mixture_C I
  /\ mixture.T I >= 2 /\ mixture.gamma I > 0 /\ mixture.kappa I * mixture_rho_T I <= 1 / 8
  /\ mixture.minimiser_slope I = 0.
Proof.
  destruct (horizon_exists (1 / 10000)) as (n & long & range); [lra |].
  set (rho := 32 * (78 / 5) * (ln (INR n) / INR n)).
  exists (mixture_example rho (rho / 16) n). split; [apply mixture_example_valid; unfold rho; lra |].
  assert (scheduled : mixture_rho_T (mixture_example rho (rho / 16) n) = rho).
  { unfold mixture_rho_T. rewrite example_C, example_mu. unfold mixture.T, rho. simpl. field. lra. }
  rewrite scheduled, example_C. unfold mixture.T, rho. simpl. repeat split; try lra. apply parabolas_stationary.
Qed.
