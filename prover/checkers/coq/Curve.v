(** A step with a curve, by Coqprime's [scalL_prime]. It serves an even-order step as well as a
    prime-order one, since in both [c]P has the order N'. *)

From Coq Require Import Bool Lia List Setoid ZArith Znumtheory.
From Coqprime Require Import ZEll.
Import ListNotations.
Local Open Scope bool_scope.
Local Open Scope Z_scope.

(** Coqprime's [scal] recurses once for each bit, which would overflow the stack. Here its moves
    are listed first, and then made. *)
Inductive move := Double | Add | Subtract.

Fixpoint moves (carry : bool) (k : positive) (later : list move) : list move :=
  match k, carry with
  | xH, false => later
  | xH, true => Double :: later
  | xO k, false => moves false k (Double :: later)
  | xO k, true => moves false k (Double :: Add :: later)
  | xI k, false => moves true k (Double :: Subtract :: later)
  | xI k, true => moves true k (Double :: later)
  end.

(** Coqprime's [ndouble], with fewer reductions. *)
Definition double (n a product : Z) (p : nelt) : nelt * Z :=
  match p with
  | nzero => (p, product)
  | ntriple x y z =>
      if Zeq_bool y 0 then (nzero, nmul n z product) else
      let m := (3 * (x * x) + a * (z * z mod n)) mod n in
      let l := 2 * y * z mod n in
      let ll := l * l mod n in
      let u := (m * m mod n * z - 2 * x * ll) mod n in
      let new_y := (ll * ((m * x - y * l) mod n) - m * u) mod n in
      (ntriple (l * u mod n) new_y (z * (ll * l mod n) mod n), product)
  end.

Local Existing Instances eqm_setoid Zplus_eqm Zminus_eqm Zmult_eqm.

Lemma double_is_ndouble n a product p : double n a product p = ndouble n a product p.
Proof.
  destruct p as [|x y z]; [reflexivity|]. unfold double, ndouble. destruct (Zeq_bool y 0); [reflexivity|].
  assert (equal : forall u v, eqm n u v -> u mod n = v mod n) by auto.
  replace (nplus n _ _) with ((3 * (x * x) + a * (z * z mod n)) mod n)
    by (apply equal; unfold nmul; rewrite !Zmod_eqm; unfold eqm; f_equal; ring).
  replace (nmul n (nmul n 2 y) z) with (2 * y * z mod n) by (unfold nmul; now rewrite Zmult_mod_idemp_l).
  generalize ((3 * (x * x) + a * (z * z mod n)) mod n) as m, (2 * y * z mod n) as l. intros m l.
  cbv zeta. unfold nmul, nsub. now rewrite (Zmult_mod_idemp_l (2 * x)), <- !Zminus_mod.
Qed.

(** Beside the point goes a product of what must be invertible. *)
Definition make (n a : Z) (p : nelt) (state : nelt * Z) (m : move) : nelt * Z :=
  let (sum, product) := state in
  match m with
  | Double => double n a product sum
  | Add => nadd n a product p sum
  | Subtract => nadd n a product (nopp n p) sum
  end.

Definition multiple (n a product : Z) (p : nelt) (k : positive) : nelt * Z :=
  fold_left (make n a p) (moves false k []) (p, product).

Lemma multiple_is_scal n a product p k : multiple n a product p k = scal n a product p k.
Proof.
  unfold multiple, scal. change (scalb n a product false p k)
    with (fold_left (make n a p) [] (scalb n a product false p k)).
  generalize (@nil move) as later. generalize false as carry.
  induction k as [k IH|k IH|]; intros [|] later; cbn [moves scalb];
    try (rewrite IH; destruct (scalb _ _ _ _ _ k) as [sum rest]);
    cbn [fold_left make]; rewrite ?double_is_ndouble;
    try reflexivity; now destruct (ndouble n a rest sum).
Qed.

(** Whether [c](x, y) has the order q on y^2 = x^3 + ax + b, modulo every prime factor of n. *)
Definition has_order (n a b x y : Z) (c q : positive) : bool :=
  let discriminant := nplus n (nmul n (nmul n (nmul n 4 a) a) a) (nmul n (nmul n 27 b) b) in
  (y * y mod n =? (x * x * x + a * x + b) mod n)
  && match multiple n a discriminant (ntriple x y 1) c with
     | (ntriple _ _ z as point, product) =>
         match multiple n a product point q with
         | (nzero, product) => Z.gcd (nmul n product z) n =? 1
         | _ => false
         end
     | _ => false
     end.

(** The curve and the point of SPEC.md. *)
Definition curve_holds (n q c A B T : Z) : bool :=
  (2 <? n) && Z.odd n
  && let L := (T * T * T + A * T + B) mod n in
     let y := L * L mod n in
     has_order n (A * y mod n) (B * y * L mod n) (T * L mod n) y (Z.to_pos c) (Z.to_pos q).

(** Coq has no theorem of Hasse, so Coqprime bounds the points modulo p by 2p + 1. *)
Definition is_within_bound (n q : Z) : bool := 4 * n <? (q - 1) * (q - 1).

Lemma has_order_sound n a b x y c q :
  2 < n -> ~ (2 | n) -> is_within_bound n (Zpos q) = true -> has_order n a b x y c q = true ->
  prime (Zpos q) -> prime n.
Proof.
  intros n_big n_odd bound holds q_prime. apply Z.ltb_lt in bound.
  apply andb_prop in holds as [on_curve holds]. apply Z.eqb_eq in on_curve.
  assert (primes : forall p, In p [(q, xH)] -> prime (Zpos (fst p))) by now intros p [<- | []].
  assert (large : 4 * n < (Zpos (Zmullp [(q, xH)]) - 1) ^ 2).
  { replace (Zmullp _) with q; [lia|]. unfold Zmullp. cbn. lia. }
  replace (y * y) with (y ^ 2) in on_curve by ring.
  replace (x * x * x) with (x ^ 3) in on_curve by ring.
  pose proof (scalL_prime x y a b n_big n_odd _ primes c large on_curve) as conclusion.
  cbv zeta in conclusion. rewrite multiple_is_scal in holds.
  destruct (scal n a _ _ c) as [[|X Y Z] product]; [discriminate|].
  rewrite multiple_is_scal in holds. cbn [psplit] in conclusion.
  change (scal n a product (ntriple X Y Z) 1) with (ntriple X Y Z, product) in conclusion.
  cbn [scalL scal_list fold_left] in conclusion.
  destruct (scal n a product _ q) as [[|] last]; [|discriminate].
  apply Z.eqb_eq in holds. now rewrite holds in conclusion.
Qed.

Lemma curve_sound n q c A B T :
  curve_holds n q c A B T = true -> is_within_bound n q = true -> prime q -> prime n.
Proof.
  unfold curve_holds. rewrite !andb_true_iff, Z.ltb_lt, Z.odd_spec.
  intros [[n_big [half n_odd]] holds] bound q_prime. pose proof (prime_ge_2 q q_prime).
  destruct q as [|q|]; try lia.
  refine (has_order_sound _ _ _ _ _ _ _ n_big _ bound holds q_prime). intros [k even]. lia.
Qed.
