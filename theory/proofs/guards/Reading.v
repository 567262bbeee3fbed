(** The tactic [with_term], which reads a real number as a term. It is not trusted: Coq checks what the term means. *)

From Ltac2 Require Import Init.
From Ltac2 Require Array Constr Control List Ltac1 Option Pattern.
From Coxcert Require Export Intervals.

Ltac2 Type role := [ Leaf | Raised | Cheap | Costly ].
Ltac2 Type memory := { mutable names : (constr * constr) list; mutable parts : constr list; mutable next : constr }.

Ltac2 applied head arguments := Constr.Unsafe.make (Constr.Unsafe.App head (Array.of_list arguments)).

Ltac2 rec looked_up key table otherwise :=
  match table with
  | [] => otherwise ()
  | entry :: rest => let (own, found) := entry in if Constr.equal own key then found else looked_up key rest otherwise
  end.

(** The variable that a hypothesis bounds, if there is one, with its term. *)
Ltac2 known hypothesis :=
  let (name, _, statement) := hypothesis in
  match Constr.Unsafe.kind statement with
  | Constr.Unsafe.App head arguments =>
      if Constr.equal head 'within
      then [(Array.get arguments 1, applied 'Known (List.append (Array.to_list arguments) [Control.hyp name]))] else []
  | _ => []
  end.

Ltac2 read number :=
  let operations :=
    [('Rmult, ('Mul, Cheap)); ('Rplus, ('Add, Cheap)); ('IZR, ('Whole, Leaf)); ('Rdiv, ('Div, Costly));
     ('exp, ('Exp, Costly)); ('Rminus, ('Sub, Cheap)); ('Rinv, ('Inv, Cheap)); ('INR, ('Count, Leaf));
     ('ln, ('Ln, Costly)); ('Ropp, ('Opp, Cheap)); ('pow, ('Power, Raised)); ('sqrt, ('Sqrt, Costly));
     ('Rabs, ('Abs, Cheap)); ('Rmax, ('Max, Costly)); ('Rmin, ('Min, Costly))] in
  let memory := { names := List.flat_map known (Control.hyps ()); parts := []; next := 'O } in
  let (share, shared, successor) := ('Share, 'Shared, 'S) in
  let unreadable () := Control.zero Match_failure in
  let remember x part :=
    let name := applied shared [memory.(next)] in
    memory.(names) := (x, name) :: memory.(names);
    memory.(parts) := part :: memory.(parts);
    memory.(next) := applied successor [memory.(next)];
    name in
  let rec term x :=
    match Constr.Unsafe.kind x with
    | Constr.Unsafe.App head arguments =>
        let (node, role) := looked_up head operations unreadable in
        let whole () := Constr.Unsafe.make (Constr.Unsafe.App node (Array.map term arguments)) in
        match role with
        | Leaf => Constr.Unsafe.make (Constr.Unsafe.App node arguments)
        | Raised => applied node [term (Array.get arguments 0); Array.get arguments 1]
        | Cheap => whole ()
        | Costly => looked_up x (memory.(names)) (fun _ => remember x (whole ()))
        end
    | _ => looked_up x (memory.(names)) unreadable
    end in
  let body := term number in
  match Constr.Unsafe.check (List.fold_left (fun body part => applied share [part; body]) (memory.(parts)) body) with
  | Val checked => checked
  | Err error => Control.zero error
  end.

Ltac with_term := ltac2:(number next |-
  Ltac1.apply next [Ltac1.of_constr (read (Option.get (Ltac1.to_constr number)))] Ltac1.run).
