(** Proposition B.2: grouping moves the gradient, and lowers the curvature, only to second order in L_q r.
    First the reweighting bound on which that rests (eq:group-reweighting). *)

From Coxcert Require Import Statements Softplus GroupingError.

Lemma tanh_by_exp x : tanh x = (1 - exp (- (2 * x))) / (1 + exp (- (2 * x))).
Proof.
  unfold tanh, sinh, cosh. replace (2 * x) with (x + x) by ring. rewrite !exp_Ropp, exp_plus.
  pose proof (exp_pos x). field. split; nra.
Qed.

(** The derivative of x cosh x - sinh x is x sinh x. *)
Lemma tanh_le_argument x : 0 <= x -> tanh x <= x.
Proof.
  intros nonnegative. apply div_le; [unfold cosh; pose proof (exp_pos x); pose proof (exp_pos (- x)); lra |].
  destruct nonnegative as [positive | <-]; [| rewrite sinh_0; lra].
  destruct (mean_value_strictly_between (fun t => t * cosh t - sinh t) (fun t => t * sinh t) 0 x)
    as (t & beyond & gain); [| lra |].
  - intros t. unfold cosh, sinh. auto_derive; [easy | field].
  - assert (t_positive : 0 < t) by (clear gain; nra). pose proof (sinh_lt 0 t t_positive) as sinh_positive.
    rewrite sinh_0 in *. pose proof (Rmult_lt_0_compat _ _ beyond sinh_positive). lra.
Qed.

Lemma gap_le_oscillation {A} (l : list A) f i j : In i l -> In j l -> f i - f j <= oscillation l f.
Proof. intros below%(le_largest l f) above%(smallest_le l f). unfold oscillation. lra. Qed.

Lemma oscillation_is_nonnegative {A} (l : list A) f : l <> [] -> 0 <= oscillation l f.
Proof. intros (i & member & _)%(largest_attained l f). pose proof (gap_le_oscillation l f i i member member). lra. Qed.

Section Tilting.
  Context {A : Type} (mu : law A) (is : is_law mu) (L : A -> R).
  Let W := risk_weight mu L.
  Let mean_one : E mu W = 1 := mean_risk_weight mu is L.

  Lemma gini_le_tanh : gini mu W <= tanh (oscillation (outcomes mu) L / 4).
  Proof.
    pose proof (oscillation_is_nonnegative _ L (law_nonempty mu is)).
    rewrite tanh_by_exp. apply (gini_within_ratio mu is W mean_one).
    - split; [left; apply exp_pos |]. rewrite <- exp_0. apply exp_monotone. lra.
    - apply risk_weights_within_ratio. intros i j first second. pose proof (gap_le_oscillation _ L i j first second).
      simpl. rewrite Rmult_1_r, <- !exp_plus. apply exp_monotone. lra.
  Qed.

  Lemma tilting_moves_mean f : Rabs (E mu (fun a => W a * f a) - E mu f) <= oscillation (outcomes mu) f * gini mu W.
  Proof.
    apply Rabs_le. split; [| apply (reweighting_le_gini mu is W mean_one), gap_le_oscillation].
    assert (opposite : E mu (fun a => W a * - f a) - E mu (fun a => - f a) <= oscillation (outcomes mu) f * gini mu W).
    { apply (reweighting_le_gini mu is W mean_one). intros i j first second.
      pose proof (gap_le_oscillation _ f j i second first). lra. }
    rewrite (E_ext mu _ (fun a => - (W a * f a))), <- !E_opp in opposite by (intros; ring). lra.
  Qed.
End Tilting.

Theorem proof_B_2_reweighting_sharp : claim_B_2_reweighting_sharp.
Proof.
  intros I is%one_law.mu_is_law. eapply Rle_trans; [now apply tilting_moves_mean |].
  apply Rmult_le_compat_l; [now apply oscillation_is_nonnegative, law_nonempty | now apply gini_le_tanh].
Qed.

Theorem proof_B_2_reweighting : claim_B_2_reweighting.
Proof.
  intros I valid. eapply Rle_trans; [now apply proof_B_2_reweighting_sharp |].
  assert (0 <= one_law.osc_f I /\ 0 <= one_law.osc_a I).
  { split; apply oscillation_is_nonnegative, law_nonempty, valid. }
  eapply Rle_trans; [apply Rmult_le_compat_l, tanh_le_argument |]; lra.
Qed.

Theorem proof_B_2_gradient : claim_B_2_gradient.
Proof. intros I valid admissible small. apply grouping_gradient_paper; easy || apply valid. Qed.

Theorem proof_B_2_gradient_sharp : claim_B_2_gradient_sharp.
Proof. intros I valid admissible small. apply grouping_gradient_sharp; easy || apply valid. Qed.

Theorem proof_B_2_curvature : claim_B_2_curvature.
Proof.
  intros I valid admissible small. apply lambda_max_le; [apply valid |]. intros w unit.
  rewrite form_difference. apply grouping_curvature_paper; easy || apply valid.
Qed.

Theorem proof_B_2_curvature_sharp : claim_B_2_curvature_sharp.
Proof.
  intros I valid admissible small. apply lambda_max_le; [apply valid |]. intros w unit.
  rewrite form_difference. apply grouping_curvature_sharp; easy || apply valid.
Qed.

Theorem proof_B_2_curvature_conjecture : claim_B_2_curvature_conjecture.
Proof. exact proof_B_2_curvature_sharp. Qed.
