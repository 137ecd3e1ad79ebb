(** The checker, and its one theorem. Start here. *)

From Coq Require Import Bool List ZArith Znumtheory.
From Ecpp Require Import Curve LastNumber NMinusOne NPlusOne.
Import ListNotations.
Local Open Scope bool_scope.
Local Open Scope Z_scope.

(** As in SPEC.md, but that the e of an even-order step is not needed. *)
Inductive step :=
  | ByJ (t c j T : Z)
  | ByCoefficients (t c A B T : Z)
  | Minus (c B : Z)
  | Plus (c Q : Z).

Definition trace_and_cofactor (s : step) : Z * Z :=
  match s with
  | ByJ t c _ _ | ByCoefficients t c _ _ _ => (t, c)
  | Minus c _ => (2, c)
  | Plus c _ => (0, c)
  end.

Definition next (n : Z) (s : step) : Z := let (t, c) := trace_and_cofactor s in (n + 1 - t) / c.

(** Each can be checked on a core of its own. *)
Inductive claim := Step (n : Z) (s : step) | Last (n : Z).

Fixpoint claims (n : Z) (steps : list step) : list claim :=
  match steps with
  | [] => [Last n]
  | s :: rest => Step n s :: claims (next n s) rest
  end.

(** The cheap conditions of SPEC.md. They find most bad files at once; the proof needs none of them. *)
Definition is_plausible (claim : claim) : bool :=
  match claim with
  | Last n => true
  | Step n s =>
      let (t, c) := trace_and_cofactor s in
      let q := next n s in
      let u := q * q + 6 * q + 1 - n in
      (1 <? n) && (Z.gcd n 6 =? 1) && (t * t <=? 4 * n) && (0 <? c) && (c * q =? n + 1 - t) && Z.odd q
      && match s with
         | Minus _ _ | Plus _ _ => c <? q
         | _ => (0 <? u) && (16 * q * (q + 1) * (q + 1) <? u * u)
         end
  end.

Inductive outcome := Holds | Fails | OutsideBound.

Definition holds_if (test : bool) : outcome := if test then Holds else Fails.

Definition on_curve (n q c A B T : Z) : outcome :=
  if curve_holds n q c A B T then if is_within_bound n q then Holds else OutsideBound else Fails.

Definition check (claim : claim) : outcome :=
  match claim with
  | Last n => holds_if (last_number_holds n)
  | Step n s =>
      let q := next n s in
      match s with
      | ByJ _ c j T => let k := 1728 - j in on_curve n q c (3 * j * k) (2 * j * k * k) T
      | ByCoefficients _ c A B T => on_curve n q c A B T
      | Minus _ B => holds_if (n_minus_one_holds n q B)
      | Plus c Q => holds_if (n_plus_one_holds n q c Q)
      end
  end.

Definition accepts (n : Z) (steps : list step) : Prop :=
  Forall (fun claim => check claim = Holds) (claims n steps).

Lemma holds_if_true test : holds_if test = Holds -> test = true.
Proof. now destruct test. Qed.

Lemma on_curve_sound n q c A B T : on_curve n q c A B T = Holds -> prime q -> prime n.
Proof.
  unfold on_curve. destruct (curve_holds _ _ _ _ _ _) eqn:holds; [|discriminate].
  destruct (is_within_bound n q) eqn:bound; [|discriminate]. eauto using curve_sound.
Qed.

Theorem sound : forall n steps, accepts n steps -> Znumtheory.prime n.
Proof.
  intros n steps. revert n. induction steps as [|s steps IH]; intros n accepted;
    pose proof (Forall_inv accepted) as first; cbv beta iota zeta delta [check] in first.
  - exact (last_number_sound n (holds_if_true _ first)).
  - generalize (IH _ (Forall_inv_tail accepted)). destruct s.
    + exact (on_curve_sound _ _ _ _ _ _ first).
    + exact (on_curve_sound _ _ _ _ _ _ first).
    + exact (n_minus_one_sound _ _ _ (holds_if_true _ first)).
    + exact (n_plus_one_sound _ _ _ _ (holds_if_true _ first)).
Qed.
