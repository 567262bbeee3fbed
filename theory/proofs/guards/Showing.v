(** The tactics that show a concrete instance to be valid, and to meet some premises. [J] is the instance's cohort. *)

From Coxcert Require Export Enclosing Examples.

Ltac premises :=
  lazymatch goal with
  | |- _ /\ _ => refine (conj _ _); premises
  | |- cox.maximal _ => apply maximal_of_sizes; numeric
  | known : mixture.uniformly_smooth _ |- mixture.uniformly_smooth _ => exact known
  | known : mixture.minimiser_slope _ = 0 |- mixture.minimiser_slope _ = 0 => exact known
  | known : cox_fit.nu_star _ > 0 |- cox_fit.nu_star _ > 0 => exact known
  | known : _ * cox_fit.offset _ <= 1 |- _ * cox_fit.offset _ <= 1 => exact known
  | |- _ => numeric
  end.

(** The instance stays a local definition: written out in every premise, it would make each step slow. *)
Ltac valid_by proof := intro; lazymatch goal with |- _ /\ _ => split; [proof | premises] | _ => proof end.

Ltac show_one_law :=
  valid_by ltac:(split;
    [ apply (INR_lt 0); numeric | apply finite_is_law; [apply Forall_forall |]; numeric
    | apply bounded_on_few, finite_support | numeric ]).

Ltac show_mixture B_0 guess radius interior :=
  lazymatch goal with
  | |- exists z_rho star, let I := mixture.Build_t (quadratic_problem ?d ?groups ?tilt ?ridge) (box _ ?lower ?upper) _
         ?rho ?eta ?horizon ?B ?G ?H ?G_R _ ?kappa _ _ ?diameter ?z ?direction _ _ in _ =>
      lazymatch eval red in (quadratic_problem d groups) with
      | quadratic_over _ ?K ?weight ?mu =>
          destruct (mixture_example d K weight mu tilt lower upper ridge rho eta horizon B G H G_R kappa diameter B_0
                      z direction guess radius interior) as (z_rho & star & valid & smooth & flat);
            [finite_laws | apply everywhere_in_groups; numeric | cbv iota; numeric |];
          exists z_rho, star; cbv iota in flat; valid_by ltac:(exact valid)
      end
  end.

Ltac show_cox J lower upper M B_0 guess radius := valid_by ltac:(apply (cox_example J lower upper B_0 M); numeric).

Ltac show_scored J lower upper M B_0 guess radius := valid_by ltac:(apply (scored_example _ M); numeric).

Ltac show_certificate J lower upper M B_0 guess radius :=
  valid_by ltac:(apply (certificate_example J lower upper B_0 M); numeric).

Ltac show_cox_fit J lower upper M B_0 guess radius :=
  assert (conditions : cox_conditions J lower upper B_0 M) by (red; numeric);
  destruct (fit_example J lower upper B_0 M conditions guess radius) as (star & valid & curved & near);
    [unfold locates; numeric |];
  exists star; valid_by ltac:(exact valid).

Ltac show_cox_box J lower upper M B_0 guess radius :=
  lazymatch goal with
  | |- exists star fit unpenalised z_rho, let I := cox_box.Build_t _ _ ?eta ?horizon _ _ ?diameter ?nu_0 ?margin ?shifts
         ?direction ?other _ _ _ _ in _ =>
      assert (conditions : cox_conditions J lower upper B_0 M) by (red; numeric);
      destruct (box_example J lower upper B_0 M conditions eta diameter nu_0 horizon shifts direction other margin guess
                  radius) as (star & fit & unpenalised & z_rho & valid); [unfold locates; numeric |];
      exists star, fit, unpenalised, z_rho; valid_by ltac:(exact valid)
  end.
