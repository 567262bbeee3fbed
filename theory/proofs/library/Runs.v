(** Expectations over runs of any sampled method, and the bounds that follow from a bound on one step. *)

From Coxcert Require Export Vectors.

(** [over ds] is [E (law_of_draws ds)], by definition. *)
Definition law_of_draws (ds : list draw) : law draw := {| outcomes := ds; chance := draw_chance |}.

Lemma over_is_E ds f : over ds f = E (law_of_draws ds) f.
Proof. reflexivity. Qed.

(** From an allowed state the draws are a law, and each leads to an allowed state. *)
Definition stays_in (sample : state -> list draw) (next : state -> draw -> state) (allowed : state -> Prop) : Prop :=
  forall z, allowed z -> is_law (law_of_draws (sample z)) /\ forall g, In g (sample z) -> allowed (next z g).

(** * The schedule eta = 2 ln T / (mu T) *)

Lemma ln_positive T : 1 < T -> 0 < ln T.
Proof. intros large. rewrite <- ln_1. apply ln_increasing; lra. Qed.

Lemma twice_ln_le T : 0 < T -> 2 * ln T <= T.
Proof.
  intros positive. replace T with (2 * (T / 2)) at 1 by field. rewrite ln_mult by lra.
  pose proof (ln_le_minus_1 2). pose proof (ln_le_minus_1 (T / 2)). lra.
Qed.

Lemma scheduled_step_range T mu : 1 < T -> 0 < mu -> 0 < 2 * ln T / T / mu <= 1 / mu.
Proof.
  intros large positive. pose proof (ln_positive T large). split.
  - repeat apply Rdiv_lt_0_compat; lra.
  - apply Rmult_le_compat_r; [left; now apply Rinv_0_lt_compat |].
    pose proof (twice_ln_le T). apply div_le; lra.
Qed.

Lemma power_le_exp x n : x <= 1 -> (1 - x) ^ n <= exp (- (INR n * x)).
Proof.
  intros small. induction n as [| n IH].
  - simpl. rewrite Rmult_0_l, Ropp_0, exp_0. lra.
  - replace (- (INR (S n) * x)) with (- x + - (INR n * x)) by (rewrite S_INR; ring).
    rewrite exp_plus. apply Rmult_le_compat; [lra | apply pow_le; lra | apply exp_ineq1_le | exact IH].
Qed.

Section Runs.
  Context {sample : state -> list draw} {next : state -> draw -> state}.
  Notation after := (after sample next).
  Notation over_paths := (over_paths sample next).

  (** * The last iterate *)

  Lemma after_add n z f h : after n z (fun y => f y + h y) = after n z f + after n z h.
  Proof.
    revert z. induction n as [| n IH]; intros z; simpl; [easy |].
    rewrite !over_is_E. termwise g member. apply IH.
  Qed.

  Lemma after_scale n z c f : after n z (fun y => c * f y) = c * after n z f.
  Proof.
    revert z. induction n as [| n IH]; intros z; simpl; [easy |].
    rewrite !over_is_E. termwise g member. apply IH.
  Qed.

  Context {allowed : state -> Prop} (stays : stays_in sample next allowed).

  Lemma after_const n z c : allowed z -> after n z (fun _ => c) = c.
  Proof.
    revert z. induction n as [| n IH]; [easy |]. intros z [is onward]%stays. simpl.
    rewrite over_is_E, (E_ext _ _ (fun _ => c)) by auto. now apply E_const.
  Qed.

  Lemma after_le n z f h : allowed z -> (forall y, allowed y -> f y <= h y) -> after n z f <= after n z h.
  Proof.
    intros start less. revert z start. induction n as [| n IH]; [exact less |].
    intros z [is onward]%stays. apply (E_le _ is). auto.
  Qed.

  Lemma after_le_affine n z f h a b : allowed z -> (forall y, allowed y -> f y <= a * h y + b) ->
    after n z f <= a * after n z h + b.
  Proof.
    intros start less. rewrite <- after_scale, <- (after_const n z b start), <- after_add. now apply after_le.
  Qed.

  (** Jensen's inequality for the square, and for the square root. *)
  Lemma after_square n z f : allowed z -> after n z f ^ 2 <= after n z (fun y => f y ^ 2).
  Proof.
    intros start. set (mean := after n z f).
    enough (after n z (fun y => 2 * mean * f y) <= 1 * after n z (fun y => f y ^ 2) + mean ^ 2) as tangent.
    { rewrite after_scale in tangent. fold mean in tangent. lra. }
    apply after_le_affine; [easy |]. intros y _. pose proof (pow2_ge_0 (f y - mean)). lra.
  Qed.

  Lemma after_le_sqrt n z f : allowed z -> after n z f <= sqrt (after n z (fun y => f y ^ 2)).
  Proof.
    intros jensen%(after_square n z f). apply le_of_squares; [apply sqrt_pos |].
    rewrite pow2_sqrt; [easy |]. pose proof (pow2_ge_0 (after n z f)). lra.
  Qed.

  (** * A contraction *)

  Lemma contraction_iterates f q level n z : 0 <= q ->
    (forall y, allowed y -> after 1 y f <= q * (f y - level) + level) ->
    allowed z -> after n z f <= q ^ n * (f z - level) + level.
  Proof.
    intros nonnegative contracts. revert z. induction n as [| n IH]; intros z start; [simpl; lra |].
    change (after (S n) z f) with (after 1 z (fun y => after n y f)).
    apply Rle_trans with (q ^ n * after 1 z f + (level - q ^ n * level)).
    - apply after_le_affine; [easy |]. intros y bound%IH. lra.
    - pose proof (Rmult_le_compat_l _ _ _ (pow_le q n nonnegative) (contracts z start)). cbn [pow]. lra.
  Qed.

  Section Contraction.
    Context (f : state -> R) (eta mu V D2 : R) (n : nat) (z : state).
    Context (start : allowed z) (start_bound : 0 <= f z <= D2) (mu_positive : 0 < mu) (V_nonnegative : 0 <= V).
    Context (contracts : forall y, allowed y -> after 1 y f <= 2 * V * eta ^ 2 + f y * (1 - eta * mu)).

    Lemma constant_step_bound : 0 <= eta <= 1 / mu ->
      after n z f <= D2 * exp (- (INR n * eta * mu)) + 2 * V * eta / mu.
    Proof.
      intros [nonnegative small]. apply Rle_div_r in small; [| easy].
      assert (level_nonnegative : 0 <= 2 * V * eta / mu) by (apply le_div; nra).
      eapply Rle_trans.
      - apply (contraction_iterates f (1 - eta * mu) (2 * V * eta / mu)); [lra | | easy].
        intros y bound%contracts. eapply Rle_trans; [exact bound | right; field; lra].
      - apply Rplus_le_compat_r. rewrite (Rmult_assoc (INR n)).
        pose proof (power_le_exp (eta * mu) n small) as decay.
        assert (0 <= (1 - eta * mu) ^ n) by (apply pow_le; lra).
        nra.
    Qed.

    Lemma scheduled_bound : 1 < INR n -> eta = 2 * ln (INR n) / INR n / mu ->
      after n z f <= D2 / INR n ^ 2 + 4 * V * ln (INR n) / INR n / mu ^ 2.
    Proof.
      intros long scheduled. pose proof (scheduled_step_range _ mu long mu_positive).
      eapply Rle_trans; [apply constant_step_bound; lra | right].
      replace (INR n * eta * mu) with (ln (INR n) + ln (INR n)) by (rewrite scheduled; field; lra).
      rewrite exp_Ropp, exp_plus, exp_ln, scheduled by lra. field. lra.
    Qed.
  End Contraction.

  (** * Whole paths *)

  (** If each step pays for its [cost] with the fall of a [potential], and [allowance], then so does the run. *)
  Lemma telescoping (cost potential : state -> R) allowance :
    (forall y, allowed y -> 0 <= potential y) ->
    (forall y, allowed y -> cost y + after 1 y potential <= allowance + potential y) ->
    forall n z f b, allowed z ->
    (forall path, length path = n -> List.Forall allowed path -> f path <= sum path cost + b) ->
    over_paths n z f <= potential z + INR n * allowance + b.
  Proof.
    intros nonnegative pays. induction n as [| n IH]; intros z f b start bounded.
    - specialize (bounded [] eq_refl (Forall_nil _)). specialize (nonnegative z start). simpl in *. lra.
    - change (over_paths (S n) z f) with (after 1 z (fun y => over_paths n y (fun rest => f (z :: rest)))).
      apply Rle_trans with (1 * after 1 z potential + (INR n * allowance + (cost z + b))).
      + apply after_le_affine; [easy |]. intros y reached. rewrite Rmult_1_l, <- Rplus_assoc.
        apply IH; [easy |]. intros rest steps inside.
        specialize (bounded (z :: rest) (f_equal S steps) (Forall_cons _ start inside)). simpl in bounded. lra.
      + specialize (pays z start). rewrite S_INR. lra.
  Qed.
End Runs.
