(** G_rho lies above its tangents, by a margin that controls the change of the weights. So the gap to a minimiser on
    the feasible set controls that change too. *)

From Coxcert Require Export Draws ProfileDerivatives Curvatures.

Definition convex_on (d : nat) (domain : region) (f : smooth) : Prop :=
  (forall x, domain x -> has_derivatives d f x) /\ forall x u, domain x -> 0 <= form d (hessian f x) u.

Record convex_problem (P : problem) (domain : region) : Prop := {
  problem_weights : is_law (group_weights P);
  problem_laws : forall k, In k (group_indices P) -> is_law (group_law P k);
  problem_domain : convex domain;
  problem_regulariser : convex_on (dimension P) domain (regulariser P);
  problem_losses : forall k a, In k (group_indices P) -> In a (outcomes (group_law P k)) ->
    convex_on (dimension P) domain (loss P k a) }.

Lemma mixture_is_convex I : mixture.valid I -> convex_problem (mixture.P I) (mixture.domain I).
Proof.
  intros is_valid. split; try apply is_valid.
  - split; intros; now apply (mixture.regulariser_regular I is_valid).
  - split; intros; now apply (mixture.losses_regular I is_valid).
Qed.

Lemma cox_is_convex I : cox.valid I -> convex_problem (cox.P I) (cox.domain I).
Proof.
  intros is_valid. split.
  - apply grouped_weights_are_law with (cox.delta I); apply is_valid.
  - apply grouped_laws with (cox.delta I), is_valid.
  - apply is_valid.
  - split; [intros; apply cox_regulariser_has_derivatives |]. intros x u _.
    eapply Rle_trans; [| right; symmetry; apply bend_cox_regulariser].
    apply Rmult_le_pos; [apply is_valid | apply dot_nonnegative].
  - split; [intros; apply linear_has_derivatives |]. intros x u _. right. symmetry. apply form_0.
Qed.

(** E (w(y) - w(z))^2. *)
Definition weight_change (P : problem) (rho : R) (y z : state) : R :=
  overall P (fun k a => (weight_at P rho y k a - weight_at P rho z k a) ^ 2).

Section Convexity.
  Context (P : problem) (domain : region) (is_convex : convex_problem P domain) (rho : R) (rho_range : 0 < rho < 1).
  Let weights_are_law := problem_weights P domain is_convex.
  Let groups_are_laws := problem_laws P domain is_convex.
  Notation d := (dimension P).

  Lemma above_tangent f x y : convex_on d domain f -> domain x -> domain y ->
    value f x + dot d (gradient f x) (difference y x) <= value f y.
  Proof. intros [twice curved]. apply tangent_of_convex; [apply is_convex | easy ..]. Qed.

  Lemma joint_as_overall z : joint P rho z = value (regulariser P) (parameter z)
    + overall P (fun k a => shift z k - 1 + softplus rho (group_losses P k (parameter z) a - shift z k)).
  Proof. apply Rplus_eq_compat_l, E_ext. intros k member. now rewrite <- E_add, E_const by auto. Qed.

  Theorem joint_cocoercive z y : domain (parameter z) -> domain (parameter y) ->
    joint P rho z + joint_slope P rho z (state_difference y z) + 2 * rho * weight_change P rho y z <= joint P rho y.
  Proof.
    intros inside other. rewrite !joint_as_overall. unfold joint_slope, weight_change, overall.
    cbn [parameter shift state_difference].
    assert (regroup : forall r r' s a a' b c : R, r + s <= r' -> a + b + c <= a' -> r + a + (s + b) + c <= r' + a')
      by (intros; lra).
    apply regroup; [apply above_tangent; [apply is_convex | easy ..] |].
    termwise k member. termwise a possible. unfold weight_at.
    pose proof (above_tangent _ _ _ (problem_losses P domain is_convex k a member possible) inside other) as tangent.
    set (before := group_losses P k (parameter z) a - shift z k).
    apply (Rmult_le_compat_l (soft_weight rho before)) in tangent; [| left; now apply soft_weight_positive].
    pose proof (softplus_cocoercive rho (proj1 rho_range) before (group_losses P k (parameter y) a - shift y k)).
    unfold before, group_losses, losses in *. lra.
  Qed.

  Theorem joint_tangent z y : domain (parameter z) -> domain (parameter y) ->
    joint P rho z + joint_slope P rho z (state_difference y z) <= joint P rho y.
  Proof.
    intros inside other. pose proof (joint_cocoercive z y inside other).
    enough (0 <= weight_change P rho y z) by nra.
    unfold weight_change, overall. termwise k member. termwise a possible. apply pow2_ge_0.
  Qed.

  Lemma joint_slope_reversed z x y :
    joint_slope P rho z (state_difference y x) = - joint_slope P rho z (state_difference x y).
  Proof.
    unfold joint_slope. cbn [parameter shift state_difference]. rewrite Ropp_plus_distr, !dot_difference_right.
    f_equal; [ring |]. termwise k member. termwise a possible. rewrite !dot_difference_right. ring.
  Qed.

  Lemma gap_le_joint_slope z y : domain (parameter z) -> domain (parameter y) ->
    joint P rho z - joint P rho y <= joint_slope P rho z (state_difference z y).
  Proof. intros inside other. pose proof (joint_tangent z y inside other). rewrite joint_slope_reversed. lra. Qed.

  (** * Against a minimiser *)

  Context (B : R) (z_rho : state) (least : minimises_joint P domain B rho z_rho).

  Lemma joint_first_order_optimality z :
    feasible P domain B z -> 0 <= joint_slope P rho z_rho (state_difference z z_rho).
  Proof.
    intros [other other_box]. destruct least as [[inside box] lowest].
    eapply derivative_at_left_minimum.
    - apply derive_joint; [easy .. | now apply is_convex |]. intros. now apply is_convex.
    - intros t range. cbv beta. replace (state_line z_rho (state_difference z z_rho) 0) with z_rho.
      + apply lowest. split; [now apply (problem_domain P domain is_convex) |].
        intros k member. specialize (box k member). specialize (other_box k member). simpl. nra.
      + unfold state_line. rewrite line_0. destruct z_rho. simpl. f_equal. extensionality k. ring.
  Qed.

  Lemma weight_change_le_gap z : feasible P domain B z ->
    weight_change P rho z z_rho <= (joint P rho z - joint P rho z_rho) / rho / 2.
  Proof.
    intros allowed. pose proof (joint_first_order_optimality z allowed).
    pose proof (joint_cocoercive z_rho z (proj1 (proj1 least)) (proj1 allowed)).
    do 2 (apply le_div; [lra |]). lra.
  Qed.
End Convexity.
