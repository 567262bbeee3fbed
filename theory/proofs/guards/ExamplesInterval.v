(** What the examples share: the domain [-1/10, 1/10] in dimension 1, the risk weights of losses as small as that,
    and horizons that are long enough. *)

From Coxcert Require Export Directions Steps.

(** * The domain *)

Definition point (x : R) : vector := fun _ => x.
Definition interval : region := fun x => - (1 / 10) <= x 0%nat <= 1 / 10.
Definition onto_interval (x : vector) : vector := point (clip (- (1 / 10)) (1 / 10) (x 0%nat)).

Lemma dot_1 u v : dot 1 u v = u 0%nat * v 0%nat.
Proof. apply Rplus_0_r. Qed.

Lemma norm_1 u : norm 1 u = Rabs (u 0%nat).
Proof. unfold norm. rewrite dot_1. apply sqrt_Rsqr_abs. Qed.

Lemma distance_1 u v : distance 1 u v = Rabs (u 0%nat - v 0%nat).
Proof. apply norm_1. Qed.

Lemma origin_inside : interval (point 0).
Proof. unfold interval, point. lra. Qed.

Lemma end_inside : interval (point (1 / 10)).
Proof. unfold interval, point. lra. Qed.

Lemma interval_convex : convex interval.
Proof. unfold convex, interval, line, difference. intros. nra. Qed.

Lemma interval_projects : projects_onto 1 interval onto_interval.
Proof.
  intros x. split; [apply clip_between; lra |]. intros y inside.
  rewrite !distance_1. unfold interval, onto_interval, point, clip, Rmax in *.
  destruct Rle_dec; unfold Rmin; destruct Rle_dec; split_Rabs; lra.
Qed.

Lemma interval_diameter x y : interval x -> interval y -> distance 1 x y <= 1 / 5.
Proof. rewrite distance_1. unfold interval. intros. apply Rabs_le. lra. Qed.

(** * Small losses *)

Lemma exp_near_1 x : Rabs x <= 1 / 10 -> 9 / 10 <= exp x <= 10 / 9.
Proof.
  intros small%Rabs_le_between. pose proof (exp_ineq1_le x). pose proof (exp_ineq1_le (- x)).
  assert (exp x * exp (- x) = 1) by now rewrite <- exp_plus, Rplus_opp_r, exp_0.
  nra.
Qed.

Section SmallLosses.
  Context {A : Type} (mu : law A) (is : is_law mu) (L : A -> R).
  Context (small : forall a, In a (outcomes mu) -> Rabs (L a) <= 1 / 10).

  Lemma mean_exp_near_1 : 9 / 10 <= E mu (fun a => exp (L a)) <= 10 / 9.
  Proof. split; [apply const_le_E | apply E_le_const]; try easy; intros; now apply exp_near_1, small. Qed.

  Lemma risk_weight_near_1 a : In a (outcomes mu) -> 4 / 5 <= risk_weight mu L a <= 5 / 4.
  Proof.
    intros near%small%exp_near_1. pose proof mean_exp_near_1. rewrite risk_weight_eq by easy.
    split; [apply le_div | apply div_le]; lra.
  Qed.

  Lemma moment_le_2 : moment mu L <= 2.
  Proof. apply E_le_const; [easy |]. intros a near%risk_weight_near_1. nra. Qed.
End SmallLosses.

(** * Long horizons *)

Lemma horizon_exists epsilon : 0 < epsilon -> exists n, 2 <= INR n /\ 0 < ln (INR n) / INR n <= epsilon.
Proof.
  intros positive. assert (0 < 1 / epsilon) by (apply Rdiv_lt_0_compat; lra).
  destruct (nfloor_ex (3 + 1 / epsilon)) as [m floor]; [lra |].
  assert (big : 2 < INR m) by lra. assert (bigger : 1 / epsilon < INR m) by lra. clear floor.
  exists (m * m)%nat. rewrite mult_INR. apply Rlt_div_l in bigger; [| easy].
  assert (long : 2 <= INR m * INR m) by nra.
  split; [easy | split].
  - apply Rdiv_lt_0_compat; [apply ln_positive |]; lra.
  - apply div_le; [lra |]. rewrite ln_mult by lra. pose proof (twice_ln_le (INR m)). nra.
Qed.
