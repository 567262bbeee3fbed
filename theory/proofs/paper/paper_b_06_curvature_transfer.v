(** Theorem B.6: if the curvature lost is within the budget nu / 2, the surrogate keeps the other half. *)

From Coxcert Require Import Statements Compression.

Theorem proof_B_6_curvature : claim_B_6_curvature.
Proof.
  intros I valid admissible small budget. apply Rle_ge, surrogate_keeps_curvature; [easy .. | apply valid].
Qed.
