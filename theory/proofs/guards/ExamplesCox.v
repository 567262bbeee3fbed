(** The settings cox, cox_box and cox_fit have valid instances, on which the hypotheses of the claims hold together.

    The cohort is [five], the domain is [-1/10, 1/10], and the iterate starts at its end, away from the minimiser 0. *)

From Coxcert Require Import Statements Cohorts InverseNorm ExamplesCohort ExamplesOrigin.

(** * The minimisers *)

Lemma regulariser_least_at_origin lambda x : 0 <= lambda ->
  value (cox_regulariser five lambda) (point 0) <= value (cox_regulariser five lambda) x.
Proof.
  intros nonnegative. pose proof (Rmult_le_pos _ _ nonnegative (pow2_ge_0 (x 0%nat))). cbn. unfold point. lra.
Qed.

Lemma predictors_vanish j : losses (predictor five) (point 0) j = 0.
Proof. cbn. unfold point. ring. Qed.

Lemma predictors_centred i x : In i (events five) -> 0 <= E (uniform (risk_set five i)) (losses (predictor five) x).
Proof.
  intros event. rewrite <- (risk_set_mean i (x 0%nat) event).
  right. apply E_ext. intros. symmetry. apply dot_1.
Qed.

Lemma exact_least_at_origin lambda x : 0 <= lambda ->
  value (exact_objective five lambda) (point 0) <= value (exact_objective five lambda) x.
Proof.
  intros nonnegative. apply Rplus_le_compat; [now apply regulariser_least_at_origin |].
  apply (E_le _ events_law). intros i event.
  apply normaliser_least_at_zero; [now apply risk_sets_laws | apply predictors_vanish | now apply predictors_centred].
Qed.

Lemma five_centred lambda delta groups : 0 <= lambda -> is_grouping five delta groups ->
  centred (grouped_problem five lambda groups).
Proof.
  intros nonnegative grouped. split.
  - now apply (grouped_weights_are_law _ _ _ grouped).
  - apply (grouped_laws _ _ _ grouped).
  - intros k pair. apply predictors_vanish.
  - intros k x listed%nth_group. cbn [group_law grouped_problem]. rewrite E_two_stage.
    apply const_le_E; [apply uniform_is_law, (group_nonempty _ _ _ grouped _ listed) |].
    intros i member. now apply predictors_centred, (group_events _ _ _ grouped _ listed).
  - intros x. now apply regulariser_least_at_origin.
Qed.

(** * cox and cox_box *)

Section Instance.
  Context (groups : list (list subject)) (lambda delta rho eta : R) (horizon : nat).

  Definition cox_example : cox.t := {|
    cox.data := five; cox.groups := groups; cox.domain := interval; cox.beta := point (1 / 10);
    cox.ridge := lambda; cox.delta := delta; cox.rho := rho; cox.q := 4 / 5; cox.ell := / (delta * Rpower 5 (1 / 4));
    cox.X := 1; cox.kappa := 2; cox.L_q := 5 / 4; cox.nu := lambda + 1 / 2; cox.c := 4 / 5 |}.

  Definition box_example : cox_box.t := {|
    cox_box.base := cox_example; cox_box.project := onto_interval; cox_box.eta := eta; cox_box.horizon := horizon;
    cox_box.M := 1 / 10; cox_box.B_0 := 1 / 10; cox_box.diameter := 1 / 5; cox_box.nu_0 := 1 / 2;
    cox_box.margin := 1 / 10; cox_box.shifts _ := 0; cox_box.direction := {| parameter := point 1; shift _ := 1 |};
    cox_box.other := point (-1); cox_box.beta_star := point 0; cox_box.beta_surrogate := point 0;
    cox_box.beta_unpenalised := point 0; cox_box.z_rho := origin_state rho |}.

  Context (grouped : is_grouping five delta groups) (lambda_range : 0 <= lambda) (delta_range : 0 < delta).
  Context (rho_range : 0 < rho <= 1 / 2).

  Theorem cox_example_valid : cox.valid cox_example.
  Proof.
    split; cbn -[lambda_min hessian kappa_at L_at risk_size events subjects is_grouping]; try lra.
    - lia.
    - easy.
    - exact grouped.
    - apply interval_convex.
    - apply end_inside.
    - apply covariates_bounded.
    - apply five_kappa.
    - apply five_L.
    - apply five_nu.
    - split; [lra |]. intros i range%event_sizes.
      replace (count (subjects five)) with 5 by (cbn; ring). lra.
  Qed.

  Theorem box_example_valid : 0 <= eta -> cox_box.valid box_example.
  Proof.
    intros eta_range. pose proof (five_centred lambda delta groups lambda_range grouped) as is_centred. split.
    - apply cox_example_valid.
    - apply interval_projects.
    - exact eta_range.
    - apply predictors_small.
    - intros b inside. rewrite norm_1. now apply Rabs_le.
    - apply interval_diameter.
    - intros b curved%(five_nu 0). now rewrite Rplus_0_l in curved.
    - intros b. rewrite distance_1. simpl. unfold interval, point. split_Rabs; lra.
    - split; [apply end_inside | simpl; intros; lra].
    - split; [apply origin_inside | intros; now apply exact_least_at_origin].
    - now apply origin_minimises_profile.
    - split; [apply origin_inside | intros; apply exact_least_at_origin; lra].
    - now apply origin_minimises_joint.
  Qed.
End Instance.

(** The hypotheses window, leavers, softplus, curvature and budget; then c < 1, an interior minimiser, and curvature
    without the ridge. *)
Definition meets_conditions (I : cox_box.t) : Prop :=
  cox.r I <= 1 - cox.q I
  /\ cox.L_q I * cox.r I <= 1 / 2
  /\ cox.kappa I * cox.rho I <= 1 / 9
  /\ cox.nu I > 0
  /\ cox.X I ^ 2 * (5 * cox.L_q I ^ 2 * cox.r I ^ 2 / 2 + 20 * cox.kappa I * cox.rho I) <= cox.nu I / 2
  /\ cox.c I < 1 /\ cox_box.margin I > 0 /\ cox_box.nu_0 I > 0.

Lemma box_example_meets_conditions groups lambda delta rho eta horizon :
  0 <= lambda -> 0 < delta <= 1 / 4 -> rho <= 1 / 1000 ->
  meets_conditions (box_example groups lambda delta rho eta horizon).
Proof.
  intros lambda_range delta_range rho_range.
  assert (0 <= delta / (1 + delta) <= 1 / 5) by (split; [apply le_div | apply div_le]; lra).
  unfold meets_conditions, cox.r. simpl. repeat split; nra.
Qed.

(** With no ridge, a positive step, and a group that has two different risk sets. *)
Theorem conditions_can_be_met : exists I, cox_box.valid I /\ meets_conditions I /\ cox.ridge I = 0
  /\ 0 < cox_box.eta I <= cox.rho I / 4 / cox_box_A_K I
  /\ exists g u v, In g (cox.groups I) /\ In u g /\ In v g /\ risk_size (cox.data I) v < risk_size (cox.data I) u.
Proof.
  exists (box_example one_group 0 (1 / 4) (1 / 1000) (1 / 2000) 100). split; [| split; [| split; [| split]]].
  - apply box_example_valid; [apply one_group_is_grouping | lra ..].
  - apply box_example_meets_conditions; lra.
  - reflexivity.
  - replace (cox_box_A_K _) with (1 / 2) by (unfold cox_box_A_K; cbn; field). simpl. lra.
  - exists (events five), early, (tied 1). cbn. repeat split; auto. lra.
Qed.

(** The schedule of Theorem 4.2 and Corollary B.9, for a long enough horizon. *)
Theorem cox_schedule_can_be_met : exists I, cox_box.valid I /\ meets_conditions I /\ cox_box.T I >= 2
  /\ cox.rho I = cox_box_rho_T_cox I /\ cox_box.eta I = cox_box_eta_T_cox I /\ cox.delta I = cox_box_delta_T I.
Proof.
  destruct (horizon_exists (1 / 1000000)) as (n & long & range); [lra |]. set (pace := ln (INR n) / INR n) in *.
  assert (delta_range : 0 < Rpower pace (1 / 5) <= 1 / 5).
  { split; [apply exp_pos |]. apply Rle_trans with (Rpower ((1 / 5) ^ 5) (1 / 5)); [apply Rle_Rpower_l; lra |].
    rewrite <- Rpower_pow, Rpower_mult by lra. replace (INR 5 * (1 / 5)) with 1 by (simpl; field).
    rewrite Rpower_1; lra. }
  (* A_K = 2 and 1 / mu = 88 / 5. *)
  exists (box_example two_groups 1 (Rpower pace (1 / 5)) (16 * (88 / 5) * pace) (2 * (88 / 5) * pace) n).
  split; [| split].
  - apply box_example_valid; [apply two_groups_is_grouping | ..]; lra.
  - apply box_example_meets_conditions; lra.
  - unfold cox_box_rho_T_cox, cox_box_eta_T_cox, cox_box_A_K, cox_box_mu_cox, cox_box.T, pace. cbn.
    repeat split; [lra | field; lra ..].
Qed.

(** The saturation of Proposition B.10, and the schedule of Theorem 4.3. *)
Theorem fine_groups_can_be_met : exists I, cox.valid I /\ cox.N I * cox.r I < 1
  /\ cox.delta I * cox.ell I * Rpower (cox.N I) (1 / 4) = 1 /\ cox.ell I >= 1.
Proof.
  assert (root_range : 0 < Rpower 5 (1 / 4) <= 5).
  { split; [apply exp_pos |]. rewrite <- (Rpower_1 5) at 2 by lra. apply Rle_Rpower; lra. }
  exists (cox_example two_groups 1 (1 / 5) (1 / 1000)). split.
  - apply cox_example_valid; [apply two_groups_is_grouping | ..]; lra.
  - replace (cox.N _) with 5 by (cbn; ring). unfold cox.r. simpl. repeat split; [lra | field; lra |].
    rewrite <- Rinv_1 at 3. apply Rle_ge, Rinv_le_contravar; lra.
Qed.

(** * cox_fit *)

Definition fit_example : cox_fit.t :=
  {| cox_fit.data := five; cox_fit.ridge := 1; cox_fit.beta := point (1 / 10); cox_fit.beta_star := point 0 |}.

Theorem fit_example_valid : cox_fit.valid fit_example.
Proof.
  split; [simpl; lia | easy | simpl; lra |].
  split; [easy |]. intros. apply exact_least_at_origin. simpl. lra.
Qed.

(** The hypotheses of Lemma B.11, away from the minimiser. *)
Theorem local_growth_can_be_met :
  cox_fit.nu_star fit_example > 0 /\ 0 < cox_fit.offset fit_example
  /\ cox_fit.X fit_example * cox_fit.offset fit_example <= 1.
Proof.
  assert (cox_fit.X fit_example <= 1) by (apply largest_le; [easy | apply covariates_bounded]).
  assert (1 + 1 / 2 <= cox_fit.nu_star fit_example) by apply five_nu, origin_inside.
  assert (offset : cox_fit.offset fit_example = 1 / 10).
  { unfold cox_fit.offset. rewrite distance_1. simpl. unfold point. rewrite Rabs_pos_eq; lra. }
  rewrite offset. lra.
Qed.

Local Notation curvature := (cox_fit.curvature fit_example).

Lemma fit_nu : 1 + 1 / 2 <= lambda_min 1 curvature.
Proof. apply five_nu, end_inside. Qed.

Lemma fit_inverse_norm_le g b :
  0 <= b -> (forall u, dot 1 g u <= b * Rabs (u 0%nat)) -> inverse_norm 1 curvature g <= b.
Proof.
  intros nonnegative bounded. pose proof fit_nu. apply inverse_norm_is_lub; [lia | lra |].
  intros y (u & short & ->). specialize (bounded u).
  pose proof (Rle_trans _ _ _ (five_curved 1 _ u end_inside) short) as small. rewrite dot_1 in small.
  assert (Rabs (u 0%nat) <= 1) by (apply Rabs_le; clear - small; nra).
  nra.
Qed.

Lemma fit_decrement : cox_fit.decrement fit_example <= 7 / 20.
Proof.
  apply fit_inverse_norm_le; [lra |]. intros u.
  eapply Rle_trans; [apply (five_slope 1), end_inside |]. rewrite dot_1.
  pose proof (Rle_abs (u 0%nat)). simpl. unfold point. lra.
Qed.

Lemma fit_reach : 0 < cox_fit.reach fit_example <= 2.
Proof.
  split.
  - eapply Rlt_le_trans; [| apply le_largest with (a := tied 1); simpl; auto].
    eapply Rlt_le_trans; [| apply le_largest with (a := early); simpl; auto].
    change (0 < inverse_norm 1 curvature (difference (point 1) (point 0))). pose proof fit_nu.
    assert (definite : 0 < lambda_min 1 curvature) by lra.
    pose proof (dot_le_inverse_norm 1 Nat.lt_0_1 _ definite (difference (point 1) (point 0)) (point 1)) as seen.
    replace (dot 1 _ _) with 1 in seen by (cbn; unfold difference, point; ring).
    pose proof (sqrt_pos (form 1 curvature (point 1))). nra.
  - apply largest_le; [easy |]. intros i first%covariates_range.
    apply largest_le; [easy |]. intros j second%covariates_range.
    apply fit_inverse_norm_le; [lra |]. intros u. rewrite dot_1. unfold difference. split_Rabs; nra.
Qed.

(** The three hypotheses of the certificate. *)
Theorem certificate_can_be_met :
  cox_fit.nu fit_example > 0 /\ cox_fit.decrement fit_example * cox_fit.reach fit_example < 1
  /\ cox_fit.reach fit_example > 0.
Proof.
  pose proof fit_decrement. pose proof fit_reach. pose proof fit_nu.
  change (cox_fit.nu fit_example) with (lambda_min 1 curvature). repeat split; nra.
Qed.
