(** For a positive definite matrix, [inverse_norm] is a true least upper bound and obeys Cauchy and Schwarz. *)

From Coxcert Require Export Vectors.

Section InverseNorm.
  Context (d : nat) (has_dimension : (0 < d)%nat) (M : matrix) (definite : 0 < lambda_min d M).

  Lemma definite_form_nonnegative u : 0 <= form d M u.
  Proof. pose proof (lambda_min_le_form d has_dimension M u). pose proof (dot_nonnegative d u). nra. Qed.

  Lemma norm_le_form_norm u : norm d u <= sqrt (form d M u) / sqrt (lambda_min d M).
  Proof.
    rewrite <- sqrt_div_alt by easy. apply sqrt_le_1_alt, le_div; [easy |].
    rewrite Rmult_comm. now apply lambda_min_le_form.
  Qed.

  Let dot_le g u : dot d g u <= norm d g / sqrt (lambda_min d M) * sqrt (form d M u).
  Proof.
    eapply Rle_trans; [apply (dot_bound d g u _ (Rle_refl _)) |].
    eapply Rle_trans; [apply Rmult_le_compat_l; [apply norm_nonnegative | apply norm_le_form_norm] |]. lra.
  Qed.

  Let zero_is_member g : exists u, form d M u <= 1 /\ 0 = dot d g u.
  Proof. exists (fun i => 0 * g i). rewrite form_homogeneous, dot_comm, dot_scale. lra. Qed.

  Lemma inverse_norm_is_lub g : is_lub (fun y => exists u, form d M u <= 1 /\ y = dot d g u) (inverse_norm d M g).
  Proof.
    apply supremum_is_lub with 0 (norm d g / sqrt (lambda_min d M)); [apply zero_is_member |].
    intros y (u & short%sqrt_le_1_alt & ->). rewrite sqrt_1 in short.
    assert (0 <= norm d g / sqrt (lambda_min d M)).
    { apply Rdiv_le_0_compat; [apply norm_nonnegative | now apply sqrt_lt_R0]. }
    pose proof (dot_le g u). nra.
  Qed.

  Lemma inverse_norm_nonnegative g : 0 <= inverse_norm d M g.
  Proof. apply inverse_norm_is_lub, zero_is_member. Qed.

  Lemma dot_le_inverse_norm g u : dot d g u <= inverse_norm d M g * sqrt (form d M u).
  Proof.
    pose proof (pow2_sqrt _ (definite_form_nonnegative u)) as square.
    destruct (sqrt_pos (form d M u)) as [positive | zero].
    - set (size := sqrt (form d M u)) in *. apply Rle_div_l; [easy |].
      apply inverse_norm_is_lub. exists (fun i => / size * u i). split.
      + rewrite form_homogeneous, <- square. right. field. lra.
      + rewrite (dot_comm d g (fun i => _ * u i)), dot_scale, dot_comm. apply Rmult_comm.
    - pose proof (dot_le g u) as bound. rewrite <- zero in *. lra.
  Qed.
End InverseNorm.
