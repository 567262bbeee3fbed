(** If the losses vanish at the origin and have no negative mean anywhere, and the regulariser is least there, then the
    origin minimises every objective. This gives the examples their minimisers. *)

From Coxcert Require Export ExamplesInterval Joint.

Section OneLaw.
  Context {A : Type} (mu : law A) (is : is_law mu).
  Context (zero L : A -> R) (vanishes : forall a, zero a = 0) (centred : 0 <= E mu L).

  Lemma normaliser_of_zero : log_normaliser mu zero = 0.
  Proof.
    unfold log_normaliser. rewrite (E_ext _ _ (fun _ => 1)), E_const; [apply ln_1 | easy |].
    intros a _. rewrite vanishes. apply exp_0.
  Qed.

  Lemma normaliser_least_at_zero : log_normaliser mu zero <= log_normaliser mu L.
  Proof.
    rewrite normaliser_of_zero, <- ln_1. apply ln_le; [lra |].
    apply Rle_trans with (E mu (fun _ => 1) + E mu L); [rewrite E_const by easy; lra |].
    termwise a member. apply exp_ineq1_le.
  Qed.

  (** At the shift ln (1 - rho) the softplus has slope 1. *)
  Lemma shifted_least_at_zero rho s : 0 < rho < 1 -> shifted mu zero rho (ln (1 - rho)) <= shifted mu L rho s.
  Proof.
    intros [positive below]. unfold shifted.
    enough (E mu (fun a => softplus rho (zero a - ln (1 - rho))) + E mu L + E mu (fun _ => ln (1 - rho) - s)
      <= E mu (fun a => softplus rho (L a - s))) as tangent by (rewrite E_const in tangent by easy; lra).
    termwise a member. rewrite vanishes, Rminus_0_l.
    pose proof (softplus_tangent rho positive (- ln (1 - rho)) (L a - s)) as tangent.
    rewrite soft_weight_at_balance in tangent; lra.
  Qed.
End OneLaw.

Record centred (P : problem) : Prop := {
  centred_weights : is_law (group_weights P);
  centred_laws : forall k, In k (group_indices P) -> is_law (group_law P k);
  losses_vanish : forall k a, group_losses P k (point 0) a = 0;
  means_nonnegative : forall k x, In k (group_indices P) -> 0 <= E (group_law P k) (group_losses P k x);
  regulariser_least : forall x, value (regulariser P) (point 0) <= value (regulariser P) x }.

Definition origin_state (rho : R) : state := {| parameter := point 0; shift _ := ln (1 - rho) |}.

Section Centred.
  Context (P : problem) (is_centred : centred P).

  Lemma origin_minimises_objective : minimises interval (value (objective P)) (point 0).
  Proof.
    destruct is_centred as [weights laws vanish means least]. split; [apply origin_inside |]. intros x _.
    apply Rplus_le_compat; [apply least |]. apply (E_le _ weights). intros k member.
    apply normaliser_least_at_zero; [auto | apply vanish | now apply means].
  Qed.

  Context (rho : R) (rho_range : 0 < rho <= 1 / 2).

  Lemma joint_least_at_origin z : joint P rho (origin_state rho) <= joint P rho z.
  Proof.
    destruct is_centred as [weights laws vanish means least].
    apply Rplus_le_compat; [apply least |]. apply (E_le _ weights). intros k member.
    apply shifted_least_at_zero; [auto | apply vanish | now apply means | lra].
  Qed.

  Lemma origin_minimises_joint : minimises_joint P interval (1 / 10) rho (origin_state rho).
  Proof.
    split; [| intros; apply joint_least_at_origin]. split; [apply origin_inside |]. intros k _. simpl.
    pose proof (minus_1_le_ln (1 - rho)). pose proof (ln_le_minus_1 (1 - rho)). lra.
  Qed.

  Lemma origin_minimises_profile : minimises interval (value (profile P rho)) (point 0).
  Proof.
    split; [apply origin_inside |]. intros x _. rewrite <- (joint_best_state P rho x).
    eapply Rle_trans; [| apply joint_least_at_origin].
    apply profile_le_joint with (z := origin_state rho); [apply is_centred | apply is_centred | lra].
  Qed.
End Centred.
