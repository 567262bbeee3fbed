(** Along a line, the exact Cox objective loses curvature no faster than exp (- c t), where c bounds the range of the
    predictors' speeds. Integrating once and twice bounds its slope and its value from below. *)

From Coxcert Require Export Derivatives Spread Cohorts.

(** No risk weight falls by more than the range of the changes in the losses. *)
Lemma risk_weight_decay {A} (mu : law A) (L L' : A -> R) c a : is_law mu ->
  (forall b, In b (outcomes mu) -> (L' b - L b) - (L' a - L a) <= c) ->
  risk_weight mu L a <= exp c * risk_weight mu L' a.
Proof.
  intros is range. unfold risk_weight. rewrite <- exp_plus. apply exp_monotone.
  enough (log_normaliser mu L' <= c + (L' a - L a) + log_normaliser mu L) by lra.
  rewrite <- (ln_exp (_ + log_normaliser mu L)). apply ln_le; [now apply mean_exp_positive |].
  rewrite exp_plus, exp_log_normaliser by easy. termwise b member.
  rewrite <- exp_plus. apply exp_monotone. specialize (range b member). lra.
Qed.

Section Decay.
  Context (C : cohort) (has_event : events C <> []) (lambda : R) (ridge_range : 0 <= lambda) (x u : vector) (c : R).
  Let d := columns C.
  Let exact := exact_objective C lambda.
  Context (range : forall i j, In i (subjects C) -> In j (subjects C) ->
    dot d (covariates i) u - dot d (covariates j) u <= c).

  Lemma normaliser_decay i t : In i (events C) -> 0 <= t ->
    bend d x u (normaliser C i) <= exp (c * t) * bend d (line x u t) u (normaliser C i).
  Proof.
    intros event forward. pose proof (risk_set_is_law C i event) as is.
    unfold normaliser, predictor. rewrite !bend_exact_is_spread by easy.
    apply spread_monotone; [easy | rewrite mean_risk_weight by easy; lra .. |].
    intros a [first _]%filter_In. apply risk_weight_decay; [easy |]. intros b [second _]%filter_In.
    unfold losses. simpl. rewrite !dot_line. specialize (range b a second first). fold d. nra.
  Qed.

  Lemma curvature_decay t : 0 <= t -> bend d x u exact * exp (- (c * t)) <= bend d (line x u t) u exact.
  Proof.
    intros forward. rewrite exp_Ropp. apply div_le; [apply exp_pos |].
    assert (grows : 1 <= exp (c * t)).
    { pose proof range as own. destruct (largest_attained _ (fun _ => 0) has_event) as (i & [member _]%filter_In & _).
      specialize (own i i member member). pose proof (exp_ineq1_le (c * t)). nra. }
    unfold exact, exact_objective, cox_regulariser. fold d.
    rewrite !bend_add, !bend_ridge, !bend_linear, !bend_average.
    rewrite Rmult_plus_distr_r. apply Rplus_le_compat.
    - assert (0 <= lambda * dot d u u) by (apply Rmult_le_pos; [easy | apply dot_nonnegative]). nra.
    - pose proof (uniform_is_law _ has_event). termwise i event. rewrite Rmult_comm. now apply normaliser_decay.
  Qed.

  (** Writing the starting curvature as k c^2 spares a division by c. *)
  Context (k : R) (start : k * c ^ 2 <= bend d x u exact).

  Lemma exact_slope_rises t : 0 <= t ->
    slope d x u exact + k * c * (1 - exp (- (c * t))) <= slope d (line x u t) u exact.
  Proof.
    intros forward.
    enough (rise : - k * c * exp (- (c * t)) - - k * c * exp (- (c * 0))
                   <= slope d (line x u t) u exact - slope d (line x u 0) u exact).
    { rewrite line_0, Rmult_0_r, Ropp_0, exp_0 in rise. lra. }
    apply (rise_le (fun r => - k * c * exp (- (c * r))) (fun r => k * c ^ 2 * exp (- (c * r)))
             (fun r => slope d (line x u r) u exact) (fun r => bend d (line x u r) u exact)); [easy | ..].
    - intros r _. derive. ring.
    - intros r _. apply slope_on_line, exact_objective_has_derivatives.
    - intros r [decayed%curvature_decay _]. pose proof (exp_pos (- (c * r))). nra.
  Qed.

  Lemma exact_value_rises :
    slope d x u exact + k * (exp (- c) + c - 1) <= value exact (line x u 1) - value exact x.
  Proof.
    pose (speed := slope d x u exact). pose (below r := speed * r + k * (exp (- (c * r)) + c * r)).
    enough (rise : below 1 - below 0 <= value exact (line x u 1) - value exact (line x u 0)).
    { unfold below, speed in rise. rewrite line_0, !Rmult_0_r, !Rmult_1_r, Ropp_0, exp_0 in rise. lra. }
    apply (rise_le below (fun r => speed + k * c * (1 - exp (- (c * r))))
             (fun r => value exact (line x u r)) (fun r => slope d (line x u r) u exact)); [lra | ..].
    - intros r _. unfold below. derive. ring.
    - intros r _. apply value_on_line, exact_objective_has_derivatives.
    - intros r [forward _]. now apply exact_slope_rises.
  Qed.
End Decay.

(** A minimiser over all vectors is stationary. *)
Lemma exact_slope_at_minimiser C lambda x u :
  minimises (fun _ => True) (value (exact_objective C lambda)) x ->
  slope (columns C) x u (exact_objective C lambda) = 0.
Proof.
  intros least.
  assert (uphill : forall t, 0 <= t * slope (columns C) x u (exact_objective C lambda)).
  { intros t. eapply Rle_trans.
    - apply (first_order_optimality (columns C) (fun _ => True) (exact_objective C lambda)) with (y := line x u t);
        [easy | intros; apply exact_objective_has_derivatives | exact least | easy].
    - rewrite dot_difference_right, dot_line. unfold slope. lra. }
  pose proof (uphill 1). pose proof (uphill (-1)). lra.
Qed.
