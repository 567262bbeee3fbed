(** Trusted: one finite law of losses, its log-mean-exp and its softplus surrogate (Section 3). No proofs here. *)

From Coxcert Require Export Basics.

Record law (A : Type) := { outcomes : list A; chance : A -> R }.
Arguments outcomes {A}.
Arguments chance {A}.

Definition is_law {A} (mu : law A) : Prop :=
  (forall a, In a (outcomes mu) -> 0 < chance mu a) /\ sum (outcomes mu) (chance mu) = 1.

Definition uniform {A} (l : list A) : law A := {| outcomes := l; chance _ := / count l |}.

Definition E {A} (mu : law A) (f : A -> R) : R := sum (outcomes mu) (fun a => chance mu a * f a).

Definition average {A} (mu : law A) (f : A -> smooth) : smooth := {|
  value x := E mu (fun a => value (f a) x);
  gradient x i := E mu (fun a => gradient (f a) x i);
  hessian x i j := E mu (fun a => hessian (f a) x i j) |}.

(** h_rho, its derivative w, and its second derivative m = w (1 - rho w). *)
Definition softplus (rho u : R) : R := ln (1 + rho * exp u) / rho.
Definition soft_weight (rho u : R) : R := exp u / (1 + rho * exp u).
Definition soft_curvature (rho u : R) : R := soft_weight rho u * (1 - rho * soft_weight rho u).

Section Losses.
  Context {A : Type} (mu : law A) (L : A -> R).

  (** F = log E exp L; the normalised risk weight W; and the moment that kappa bounds. *)
  Definition log_normaliser : R := ln (E mu (fun a => exp (L a))).
  Definition risk_weight (a : A) : R := exp (L a - log_normaliser).
  Definition moment : R := E mu (fun a => risk_weight a ^ 2).

  (** One group's term of G_rho (eq:main-generic-surrogate). *)
  Definition shifted (rho s : R) : R := s - 1 + E mu (fun a => softplus rho (L a - s)).

  (** guards/ shows that this is the only minimiser of [shifted]. *)
  Definition optimal_shift (rho : R) : R := supremum (fun s => 1 <= E mu (fun a => soft_weight rho (L a - s))).
End Losses.

(** guards/ shows that these gradients and Hessians are the derivatives of the values. *)
Section Objectives.
  Context {A : Type} (mu : law A) (L : A -> smooth).

  Definition losses (x : vector) (a : A) : R := value (L a) x.

  Definition mean_gradient (weight : A -> R) (x : vector) : vector :=
    fun i => E mu (fun a => weight a * gradient (L a) x i).
  Definition mean_outer (weight : A -> R) (x : vector) : matrix :=
    fun i j => E mu (fun a => weight a * (gradient (L a) x i * gradient (L a) x j)).
  Definition mean_hessian (weight : A -> R) (x : vector) : matrix :=
    fun i j => E mu (fun a => weight a * hessian (L a) x i j).

  Definition log_mean_exp : smooth := {|
    value x := log_normaliser mu (losses x);
    gradient x := mean_gradient (risk_weight mu (losses x)) x;
    hessian x i j :=
      let W := risk_weight mu (losses x) in
      mean_hessian W x i j + mean_outer W x i j - mean_gradient W x i * mean_gradient W x j |}.

  (** Each loss less the optimal shift. *)
  Definition margins (rho : R) (x : vector) (a : A) : R := losses x a - optimal_shift mu (losses x) rho.

  (** The minimum over the shift. Its Hessian is the Schur complement of the joint one (Appendix A). *)
  Definition softplus_profile (rho : R) : smooth := {|
    value x := shifted mu (losses x) rho (optimal_shift mu (losses x) rho);
    gradient x := mean_gradient (fun a => soft_weight rho (margins rho x a)) x;
    hessian x i j :=
      let w a := soft_weight rho (margins rho x a) in
      let m a := soft_curvature rho (margins rho x a) in
      mean_hessian w x i j + mean_outer m x i j - mean_gradient m x i * mean_gradient m x j / E mu m |}.
End Objectives.
