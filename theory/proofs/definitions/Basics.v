(** Trusted: sums, extremes, vectors, matrices and derivatives. No proofs here. *)

From Coq Require Export Reals List.
From Coquelicot Require Export Coquelicot.
Export ListNotations.
#[global] Open Scope R_scope.

(** * Finite sums and extremes. A list may repeat an entry. *)

Fixpoint sum {A} (l : list A) (f : A -> R) : R :=
  match l with [] => 0 | a :: rest => f a + sum rest f end.

Definition count {A} (l : list A) : R := INR (length l).

(** Only ever taken over a list with an entry. *)
Fixpoint largest {A} (l : list A) (f : A -> R) : R :=
  match l with [] => 0 | [a] => f a | a :: rest => Rmax (f a) (largest rest f) end.

Definition smallest {A} (l : list A) (f : A -> R) : R := - largest l (fun a => - f a).
Definition oscillation {A} (l : list A) (f : A -> R) : R := largest l f - smallest l f.

(** Only ever taken of a set that is bounded and not empty, as guards/ shows for each use. *)
Definition supremum (members : R -> Prop) : R := real (Lub_Rbar members).

Definition ceiling (x : R) : R := - IZR (Int_part (- x)).
Definition clip (low high x : R) : R := Rmin (Rmax x low) high.

(** * Vectors and matrices in dimension [d]. Entries from [d] on are ignored. *)

Definition vector := nat -> R.
Definition matrix := nat -> nat -> R.

Definition dot (d : nat) (u v : vector) : R := sum (seq 0 d) (fun i => u i * v i).
Definition norm (d : nat) (u : vector) : R := sqrt (dot d u u).
Definition difference (u v : vector) : vector := fun i => u i - v i.
Definition distance (d : nat) (u v : vector) : R := norm d (difference u v).
Definition line (x u : vector) (t : R) : vector := fun i => x i + t * u i.

Definition identity : matrix := fun i j => if Nat.eqb i j then 1 else 0.
Definition matrix_difference (M N : matrix) : matrix := fun i j => M i j - N i j.

(** The quadratic form u' M u. *)
Definition form (d : nat) (M : matrix) (u : vector) : R :=
  sum (seq 0 d) (fun i => sum (seq 0 d) (fun j => u i * M i j * u j)).

Definition lambda_max (d : nat) (M : matrix) : R :=
  supremum (fun y => exists u, dot d u u = 1 /\ y = form d M u).
Definition lambda_min (d : nat) (M : matrix) : R := - lambda_max d (fun i j => - M i j).

(** Of a symmetric matrix. *)
Definition operator_norm (d : nat) (M : matrix) : R := Rmax (lambda_max d M) (- lambda_min d M).

(** sqrt (g' M^-1 g), for a positive definite M. *)
Definition inverse_norm (d : nat) (M : matrix) (g : vector) : R :=
  supremum (fun y => exists u, form d M u <= 1 /\ y = dot d g u).

(** * Functions with two derivatives *)

Record smooth := { value : vector -> R; gradient : vector -> vector; hessian : vector -> matrix }.

(** Along every line through [x]. A function that is twice differentiable around [x] has this property. *)
Definition has_derivatives (d : nat) (f : smooth) (x : vector) : Prop :=
  forall u,
    locally 0 (fun t => is_derive (fun r => value f (line x u r)) t (dot d (gradient f (line x u t)) u))
    /\ is_derive (fun t => dot d (gradient f (line x u t)) u) 0 (form d (hessian f x) u).

Definition add (f g : smooth) : smooth := {|
  value x := value f x + value g x;
  gradient x i := gradient f x i + gradient g x i;
  hessian x i j := hessian f x i j + hessian g x i j |}.

Definition linear (d : nat) (slope : vector) : smooth := {|
  value x := dot d slope x; gradient _ := slope; hessian _ _ _ := 0 |}.

Definition ridge_penalty (d : nat) (lambda : R) : smooth := {|
  value x := lambda / 2 * dot d x x; gradient x i := lambda * x i; hessian _ i j := lambda * identity i j |}.

(** * Domains *)

Definition region := vector -> Prop.

Definition convex (domain : region) : Prop :=
  forall x y t, domain x -> domain y -> 0 <= t <= 1 -> domain (line x (difference y x) t).

Definition minimises (domain : region) (f : vector -> R) (x : vector) : Prop :=
  domain x /\ forall y, domain y -> f x <= f y.

Definition projects_onto (d : nat) (domain : region) (project : vector -> vector) : Prop :=
  forall y, minimises domain (distance d y) (project y).

Definition strongly_convex (d : nat) (domain : region) (gamma : R) (f : vector -> R) : Prop :=
  forall x y t, domain x -> domain y -> 0 <= t <= 1 ->
    f (line x (difference y x) t) <= (1 - t) * f x + t * f y - gamma / 2 * t * (1 - t) * distance d y x ^ 2.
