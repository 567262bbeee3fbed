(** No use of [supremum] in the definitions takes its default value, and the optimal shift is what its name says. *)

From Coxcert Require Import OptimalShift InverseNorm.

Theorem lambda_max_is_defined d M : (0 < d)%nat ->
  is_lub (fun y => exists u, dot d u u = 1 /\ y = form d M u) (lambda_max d M).
Proof. intros. now apply lambda_max_is_lub. Qed.

Theorem inverse_norm_is_defined d M g : (0 < d)%nat -> 0 < lambda_min d M ->
  is_lub (fun y => exists u, form d M u <= 1 /\ y = dot d g u) (inverse_norm d M g).
Proof. intros. now apply inverse_norm_is_lub. Qed.

Theorem optimal_shift_is_the_only_minimiser {A} (mu : law A) L rho s : is_law mu -> 0 < rho < 1 ->
  s <> optimal_shift mu L rho -> shifted mu L rho (optimal_shift mu L rho) < shifted mu L rho s.
Proof. intros. now apply optimal_shift_minimises_strictly. Qed.
