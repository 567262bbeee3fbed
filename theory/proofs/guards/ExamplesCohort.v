(** A cohort of five, with tied events and censored subjects, and its constants on the interval.

    Its risk sets have the covariates {0, 1, -1, 1, -1} and {1, -1, 1, -1}. Each has mean 0, and so have the events. *)

From Coxcert Require Export ExamplesInterval Spread.

Definition early : subject := {| time := 1; failed := true; covariates := point 0 |}.
Definition tied (x : R) : subject := {| time := 2; failed := true; covariates := point x |}.
Definition censored (x : R) : subject := {| time := 3; failed := false; covariates := point x |}.
Definition five : cohort := {| columns := 1; subjects := [early; tied 1; tied (-1); censored 1; censored (-1)] |}.

Lemma early_size : risk_size five early = 5.
Proof. cbn. ring. Qed.

Lemma tied_size x : risk_size five (tied x) = 4.
Proof. cbn. ring. Qed.

Lemma event_sizes i : In i (events five) -> 4 <= risk_size five i <= 5.
Proof. intros [<- | [<- | [<- | []]]]; rewrite ?early_size, ?tied_size; lra. Qed.

Lemma events_law : is_law (uniform (events five)).
Proof. now apply uniform_is_law. Qed.

Lemma risk_sets_laws i : In i (events five) -> is_law (uniform (risk_set five i)).
Proof. intros [<- | [<- | [<- | []]]]; now apply uniform_is_law. Qed.

(** * Its groups *)

Definition one_group : list (list subject) := [[early; tied 1; tied (-1)]].
Definition two_groups : list (list subject) := [[early]; [tied 1; tied (-1)]].

Lemma one_group_is_grouping : is_grouping five (1 / 4) one_group.
Proof.
  split; [easy | split; [| repeat constructor]].
  intros g [<- | []]. split; [easy |]. intros u v first%event_sizes second%event_sizes. lra.
Qed.

Lemma two_groups_is_grouping delta : 0 < delta < 1 / 4 -> is_grouping five delta two_groups.
Proof.
  intros range. split; [easy | split].
  - intros g [<- | [<- | []]]; (split; [easy |]).
    + intros u v [<- | []] [<- | []]. rewrite early_size. lra.
    + intros u v [<- | [<- | []]] [<- | [<- | []]]; rewrite !tied_size; lra.
  - repeat constructor. exists early. split; [now left |].
    intros v [<- | [<- | []]]; rewrite early_size, tied_size; lra.
Qed.

(** * X, M, kappa and L_q *)

Lemma covariates_range j : In j (subjects five) -> -1 <= covariates j 0%nat <= 1.
Proof. intros [<- | [<- | [<- | [<- | [<- | []]]]]]; simpl; unfold point; lra. Qed.

Lemma covariates_bounded j : In j (subjects five) -> norm 1 (covariates j) <= 1.
Proof. intros range%covariates_range. rewrite norm_1. now apply Rabs_le. Qed.

Lemma predictors_small j b : In j (subjects five) -> interval b -> Rabs (dot 1 (covariates j) b) <= 1 / 10.
Proof. unfold interval. intros range%covariates_range inside. rewrite dot_1. apply Rabs_le. nra. Qed.

Lemma risks_small i b : interval b ->
  forall j, In j (risk_set five i) -> Rabs (losses (predictor five) b j) <= 1 / 10.
Proof. intros inside j [member _]%filter_In. now apply predictors_small. Qed.

Lemma five_kappa b : interval b -> kappa_at five b <= 2.
Proof.
  intros inside. apply largest_le; [easy |]. intros i event.
  apply moment_le_2; [now apply risk_sets_laws | now apply risks_small].
Qed.

Lemma leavers_risk b u v : interval b -> mean_risk five b (leavers five u v) <= 10 / 9.
Proof.
  intros inside. destruct (leavers five u v) eqn:listed; [cbn; lra |].
  apply mean_exp_near_1; [now apply uniform_is_law |].
  rewrite <- listed. intros j [member _]%filter_In. now apply (risks_small u).
Qed.

Lemma five_L q b : interval b -> L_at five q b <= 5 / 4.
Proof.
  intros inside. apply Rmax_lub; [lra |].
  apply largest_le; [easy |]. intros u event. apply largest_le; [easy |]. intros v _.
  unfold leaver_ratio. destruct Rlt_dec; [destruct Rle_dec |]; try lra.
  pose proof (leavers_risk b u v inside).
  pose proof (mean_exp_near_1 _ (risk_sets_laws u event) _ (risks_small u b inside)).
  unfold mean_risk in *. apply div_le; lra.
Qed.

(** * Slope and curvature *)

Lemma risk_set_mean i c : In i (events five) -> E (uniform (risk_set five i)) (fun j => covariates j 0%nat * c) = 0.
Proof. intros [<- | [<- | [<- | []]]]; cbn; unfold point; field. Qed.

Lemma risk_set_spread i t middle : In i (events five) ->
  4 / 5 * (t * t) <= E (uniform (risk_set five i)) (fun j => (covariates j 0%nat * t - middle) ^ 2).
Proof.
  pose proof (pow2_ge_0 t). pose proof (pow2_ge_0 middle).
  intros [<- | [<- | [<- | []]]]; cbn; unfold point; lra.
Qed.

Section AtPoint.
  Context (b u : vector) (inside : interval b) (i : subject) (event : In i (events five)).
  Let mu := uniform (risk_set five i).
  Let is : is_law mu := risk_sets_laws i event.
  Let W := risk_weight mu (losses (predictor five) b).
  Let near : forall j, In j (outcomes mu) -> 4 / 5 <= W j <= 5 / 4 :=
    risk_weight_near_1 mu is _ (risks_small i b inside).

  Lemma normaliser_slope : slope 1 b u (normaliser five i) = E mu (fun j => W j * (covariates j 0%nat * u 0%nat)).
  Proof. unfold normaliser. rewrite slope_log_mean_exp. apply E_ext. intros j _. now rewrite <- dot_1. Qed.

  Lemma normaliser_slope_small : slope 1 b u (normaliser five i) <= 1 / 4 * Rabs (u 0%nat).
  Proof.
    rewrite normaliser_slope, <- (Rminus_0_r (E _ _)), <- (risk_set_mean i (u 0%nat) event). fold mu.
    termwise j member. specialize (near j member). apply filter_In in member as [range%covariates_range _].
    assert (- (1 / 4) <= (W j - 1) * covariates j 0%nat <= 1 / 4) by nra.
    split_Rabs; nra.
  Qed.

  (** The weighted variance is at least 4/5 of the plain one. *)
  Lemma normaliser_curved : 1 / 2 * dot 1 u u <= bend 1 b u (normaliser five i).
  Proof.
    unfold normaliser, predictor. rewrite bend_exact_is_spread, spread_at_centre; try easy.
    2: { rewrite mean_risk_weight by easy. lra. }
    set (middle := centre _ _ _).
    apply Rle_trans with (4 / 5 * E mu (fun j => (covariates j 0%nat * u 0%nat - middle) ^ 2)).
    - pose proof (risk_set_spread i (u 0%nat) middle event) as plain. fold mu in plain. rewrite dot_1. nra.
    - unfold squares_about. termwise j member. rewrite dot_1.
      apply Rmult_le_compat_r; [apply pow2_ge_0 | now apply near].
  Qed.
End AtPoint.

Lemma five_curved lambda b u : interval b -> (lambda + 1 / 2) * dot 1 u u <= bend 1 b u (exact_objective five lambda).
Proof.
  intros inside. unfold exact_objective, cox_regulariser. cbn [columns five].
  rewrite !bend_add, bend_ridge, bend_linear, bend_average.
  pose proof (const_le_E _ events_law _ _ (normaliser_curved b u inside)). lra.
Qed.

Lemma five_nu lambda b : interval b -> lambda + 1 / 2 <= lambda_min 1 (hessian (exact_objective five lambda) b).
Proof.
  intros inside. apply le_lambda_min; [lia |]. intros u unit.
  pose proof (five_curved lambda b u inside) as curved. rewrite unit, Rmult_1_r in curved. exact curved.
Qed.

Lemma five_slope lambda b u : interval b ->
  slope 1 b u (exact_objective five lambda) <= lambda * dot 1 b u + 1 / 4 * Rabs (u 0%nat).
Proof.
  intros inside. unfold exact_objective. rewrite slope_add, slope_average. apply Rplus_le_compat.
  - cbn. unfold point. lra.
  - apply E_le_const; [apply events_law | now apply normaliser_slope_small].
Qed.
