(** Two functions with close gradients have close minimisers on a convex domain, if one of them is curved. *)

From Coxcert Require Export Segments.

Section Minimisers.
  Context (d : nat) (has_dimension : (0 < d)%nat) (domain : region) (domain_convex : convex domain).
  Context (f g : smooth).
  Context (f_twice : forall x, domain x -> has_derivatives d f x).
  Context (g_twice : forall x, domain x -> has_derivatives d g x).
  Context (nu : R) (nu_positive : 0 < nu) (curved : forall x, domain x -> nu <= lambda_min d (hessian f x)).

  (** Add the two variational inequalities to the secant inequality of f. *)
  Lemma minimisers_are_close x y error :
    minimises domain (value f) x -> minimises domain (value g) y ->
    distance d (gradient g y) (gradient f y) <= error -> distance d y x <= error / nu.
  Proof.
    intros x_least y_least close.
    pose proof (first_order_optimality d domain f domain_convex f_twice x y x_least (proj1 y_least)) as at_x.
    pose proof (first_order_optimality d domain g domain_convex g_twice y x y_least (proj1 x_least)) as at_y.
    assert (secant : nu * distance d y x ^ 2
                     <= dot d (gradient f y) (difference y x) - dot d (gradient f x) (difference y x)).
    { apply (secant_of_hessian d domain); [easy | easy | | apply x_least | apply y_least].
      intros z u inside. eapply Rle_trans; [| now apply lambda_min_le_form].
      apply Rmult_le_compat_r; [apply dot_nonnegative | auto]. }
    assert (squeezed : nu * distance d y x ^ 2 <= error * distance d y x).
    { pose proof (dot_bound d _ (difference y x) _ close) as along. fold (distance d y x) in along.
      rewrite dot_difference in along. rewrite !dot_difference_right in *. lra. }
    assert (error_nonnegative : 0 <= error) by (eapply Rle_trans; [apply norm_nonnegative | exact close]).
    apply le_div; [easy |]. clear - squeezed error_nonnegative.
    destruct (Rle_lt_dec (distance d y x * nu) error) as [| beyond]; [easy |].
    destruct (norm_nonnegative d (difference y x)) as [positive | zero]; unfold distance in *.
    - nra.
    - rewrite <- zero. lra.
  Qed.
End Minimisers.
