(** The form of [sample_hessian] is the second derivative of one sample function. A direction U in dimension d + 1
    moves theta along its first d entries, and s_k at the speed U_d / sqrt p_k. *)

From Coxcert Require Export ProfileDerivatives.

Lemma derive_plus_constant (f : R -> R) (c t l : R) : is_derive f t l -> is_derive (fun r => c + f r) t l.
Proof. intros derivative. derive. ring. Qed.

(** * One more coordinate *)

Lemma sum_one_more d (f : nat -> R) : sum (seq 0 (S d)) f = sum (seq 0 d) f + f d.
Proof. rewrite seq_S, sum_app. simpl. ring. Qed.

Lemma earlier_coordinate d i : In i (seq 0 d) -> (i <? d)%nat = true.
Proof. intros range%in_seq. apply Nat.ltb_lt. lia. Qed.

Lemma dot_one_more d (g : vector) c U :
  dot (S d) (fun i => if (i <? d)%nat then g i else c) U = dot d g U + c * U d.
Proof.
  unfold dot. rewrite sum_one_more, Nat.ltb_irrefl. f_equal.
  apply sum_ext. now intros i ->%earlier_coordinate.
Qed.

Lemma form_one_more d (M : matrix) U :
  form (S d) (fun i j => if ((i <? d) && (j <? d))%nat%bool then M i j else 0) U = form d M U.
Proof.
  unfold form. rewrite sum_one_more, Nat.ltb_irrefl, (sum_ext (seq 0 (S d)) _ (fun _ => 0)), sum_0, Rplus_0_r
    by (intros; simpl; ring).
  apply sum_ext. intros i ->%earlier_coordinate. rewrite sum_one_more, Nat.ltb_irrefl. cbn [andb].
  rewrite Rmult_0_r, Rmult_0_l, Rplus_0_r. apply sum_ext. now intros j ->%earlier_coordinate.
Qed.

(** * The sample function *)

Section SampleFunction.
  Context (P : problem) (rho : R) (rho_positive : 0 < rho) (z : state) (k : nat) (a : outcome P) (U : vector).
  Let d := dimension P.
  Let theta := line (parameter z) U.
  Let scale := INR (group_count P) * group_weight P k.
  Let speed := U d / sqrt (group_weight P k).
  Let s r := shift z k + r * speed.
  Let margin r := value (loss P k a) (theta r) - s r.
  Let margin_speed r := slope d (theta r) U (loss P k a) - speed.

  Let sample r := value (regulariser P) (theta r) + scale * (s r - 1 + softplus rho (margin r)).
  Let sample_speed r :=
    slope d (theta r) U (regulariser P) + scale * (speed + margin_speed r * soft_weight rho (margin r)).

  Lemma sample_hessian_along : form (S d) (sample_hessian P rho z k a) U
    = bend d (theta 0) U (regulariser P)
      + scale * (bend d (theta 0) U (loss P k a) * soft_weight rho (margin 0)
                 + margin_speed 0 * (margin_speed 0 * soft_curvature rho (margin 0))).
  Proof.
    unfold sample_hessian, margin_speed, margin, s, theta. fold d scale.
    rewrite form_add, form_scale, form_add, !form_scale, form_outer, !form_one_more, dot_one_more.
    rewrite line_0, Rmult_0_l, Rplus_0_r. unfold group_losses, losses, bend, slope, speed, Rdiv. ring.
  Qed.

  Let shift_speed (t : R) : is_derive s t speed.
  Proof. unfold s. generalize (shift z k) speed. intros start rate. derive. ring. Qed.

  Let derive_margin (t : R) :
    is_derive (fun r => value (loss P k a) (theta r)) t (slope d (theta t) U (loss P k a)) ->
    is_derive margin t (margin_speed t).
  Proof. intros of_loss. exact (is_derive_minus _ _ _ _ _ of_loss (shift_speed t)). Qed.

  Context (of_regulariser : has_derivatives d (regulariser P) (parameter z)).
  Context (of_loss : has_derivatives d (loss P k a) (parameter z)).

  Lemma derive_sample : locally 0 (fun t => is_derive sample t (sample_speed t)).
  Proof.
    generalize (filter_and _ _ (proj1 (of_regulariser U)) (proj1 (of_loss U))). apply filter_imp.
    intros t [regulariser_speed loss_speed%derive_margin].
    apply (is_derive_plus (fun r => value (regulariser P) (theta r))); [exact regulariser_speed |].
    apply is_derive_scal, (is_derive_plus (fun r => s r - 1)).
    - apply (derive_ext (fun r => -1 + s r)); [intros; ring | apply derive_plus_constant, shift_speed].
    - apply (is_derive_comp (softplus rho) margin); [now apply softplus_derive | exact loss_speed].
  Qed.

  Lemma derive_sample_speed : is_derive sample_speed 0 (form (S d) (sample_hessian P rho z k a) U).
  Proof.
    rewrite sample_hessian_along.
    apply (is_derive_plus (fun r => slope d (theta r) U (regulariser P))); [apply slope_on_line; now rewrite line_0 |].
    apply is_derive_scal, derive_plus_constant.
    apply (derive_product margin_speed (fun r => soft_weight rho (margin r))).
    - apply (derive_ext (fun r => - speed + slope d (theta r) U (loss P k a))); [intros; unfold margin_speed; ring |].
      apply derive_plus_constant, slope_on_line. now rewrite line_0.
    - apply (is_derive_comp (soft_weight rho) margin); [now apply soft_weight_derive |].
      apply derive_margin, value_on_line. now rewrite line_0.
  Qed.

  Lemma sample_hessian_is_second_derivative : exists first : R -> R,
    locally 0 (fun t => is_derive sample t (first t)) /\ is_derive first 0 (form (S d) (sample_hessian P rho z k a) U).
  Proof. exists sample_speed. split; [apply derive_sample | apply derive_sample_speed]. Qed.
End SampleFunction.
