(** Pocklington's theorem, for an n-minus-1 step and for the last number. *)

From Coq Require Import Bool Lia List ZArith Znumtheory Zpow_facts.
From Coqprime Require Import Pocklington.
Local Open Scope bool_scope.
Local Open Scope Z_scope.

(** factor * a^e modulo n. Like every loop over the bits of a long number here, it is a tail call. *)
Fixpoint times_power (n factor a : Z) (e : positive) : Z :=
  match e with
  | xH => (factor * a) mod n
  | xO e => times_power n factor (a * a mod n) e
  | xI e => times_power n (factor * a mod n) (a * a mod n) e
  end.

Definition power (n a e : Z) : Z := times_power n 1 a (Z.to_pos e).

Lemma power_spec n a e : 0 < n -> 0 < e -> power n a e = a ^ e mod n.
Proof.
  intros n_pos e_pos. unfold power. destruct e as [|e|]; try lia. clear e_pos. simpl Z.to_pos.
  rewrite <- (Z.mul_1_l (a ^ _)). generalize 1 as factor. revert a.
  induction e as [e IH|e IH|]; intros a factor; simpl times_power.
  - rewrite IH, Zmult_mod_idemp_l, Zmult_mod, <- Zpower_mod, <- Zmult_mod by lia.
    rewrite Pos2Z.inj_xI, Z.pow_add_r, Z.pow_mul_r, Z.pow_2_r by lia. f_equal. ring.
  - rewrite IH, Zmult_mod, <- Zpower_mod, <- Zmult_mod by lia.
    now rewrite Pos2Z.inj_xO, Z.pow_mul_r, Z.pow_2_r by lia.
  - now rewrite Z.pow_1_r.
Qed.

(** The conditions fermat and pocklington, for the factor q of n - 1. *)
Definition is_witness (n q a : Z) : bool :=
  let b := power n a ((n - 1) / q) in
  (power n b q =? 1) && (Z.gcd (b - 1) n =? 1).

Definition has_witness (n q : Z) : Prop :=
  exists a, 1 < a /\ a ^ (n - 1) mod n = 1 /\ Z.gcd (a ^ ((n - 1) / q) - 1) n = 1.

Lemma witness_sound n q a : 1 < n -> 0 < q -> (q | n - 1) -> is_witness n q a = true -> has_witness n q.
Proof.
  intros n_big q_pos [c order]. unfold is_witness, has_witness.
  assert (0 < c) by nia. rewrite order, Z.div_mul, !power_spec by lia.
  rewrite andb_true_iff, !Z.eqb_eq, <- Zpower_mod by lia. intros [fermat pocklington].
  assert (same : forall e, (a mod n + 1 * n) ^ e mod n = a ^ e mod n).
  { intro e. now rewrite Zpower_mod, Z.mod_add, Z.mod_mod, <- Zpower_mod by lia. }
  exists (a mod n + 1 * n). pose proof (Z.mod_pos_bound a n). split; [lia | split].
  - now rewrite same, Z.pow_mul_r by lia.
  - rewrite Z.gcd_comm, <- Z.gcd_mod, Zminus_mod, same, Zminus_mod_idemp_r, Z.gcd_mod by lia.
    now rewrite Z.gcd_comm.
Qed.

Definition n_minus_one_holds (n q a : Z) : bool :=
  (1 <? n) && ((n - 1) mod q =? 0) && (n <? q * q) && is_witness n q a.

Lemma n_minus_one_sound n q a : n_minus_one_holds n q a = true -> prime q -> prime n.
Proof.
  unfold n_minus_one_holds. rewrite !andb_true_iff, !Z.ltb_lt, Z.eqb_eq.
  intros [[[n_big divides] q_big] witness] q_prime. pose proof (prime_ge_2 q q_prime).
  apply Z.mod_divide in divides; [|lia]. pose proof divides as [c order].
  apply (PocklingtonCorollary1 n q c); try nia.
  intros p p_prime p_divides. rewrite (prime_div_prime p q) by assumption.
  apply (witness_sound n q a); auto; lia.
Qed.
