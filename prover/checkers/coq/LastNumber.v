(** A number below 2^64 is proved from all the prime factors of n - 1, and they in the same way.
    The search for factors needs no proof, since what it finds is tested. *)

From Coq Require Import Bool Lia List ZArith Znumtheory.
From Coqprime Require Import Pocklington.
From Ecpp Require Import NMinusOne.
Local Open Scope bool_scope.
Local Open Scope Z_scope.

(** Pollard's rho, for at most 2^depth rounds. *)
Fixpoint rho (depth : nat) (m c : Z) (state : Z * Z * Z) : Z * Z * Z :=
  let '(slow, fast, divisor) := state in
  if 1 <? divisor then state else
  match depth with
  | S depth => rho depth m c (rho depth m c state)
  | O => let next x := (x * x + c) mod m in
         let (slow, fast) := (next slow, next (next fast)) in
         (slow, fast, Z.gcd (slow - fast) m)
  end.

(** A proper divisor of a composite m, nearly always. *)
Fixpoint divisor (tries : nat) (m c : Z) : Z :=
  match tries with
  | O => 1
  | S tries =>
      let found := if m mod c =? 0 then c else snd (rho 24 m c (2, 2, 1)) in
      if (1 <? found) && (found <? m) then found else divisor tries m (c + 1)
  end.

(** Whether [test] holds for each prime factor of m. *)
Fixpoint for_factors (depth : nat) (is_prime test : Z -> bool) (m : Z) : bool :=
  match depth with
  | O => false
  | S depth =>
      if is_prime m then test m else
      let d := divisor 100 m 2 in
      (1 <? d) && (d * (m / d) =? m)
      && for_factors depth is_prime test d && for_factors depth is_prime test (m / d)
  end.

Definition bases : list Z := map Z.of_nat (seq 2 1000).

Fixpoint is_proved (depth : nat) (n : Z) : bool :=
  match depth with
  | O => false
  | S depth =>
      (n =? 2) || (2 <? n) && (power n 2 (n - 1) =? 1)
      && for_factors 64 (is_proved depth) (fun q => existsb (is_witness n q) bases) (n - 1)
  end.

Lemma for_factors_sound is_prime test p :
  (forall m, is_prime m = true -> prime m) -> prime p ->
  forall depth m, for_factors depth is_prime test m = true -> (p | m) -> test p = true.
Proof.
  intros is_prime_sound p_prime. induction depth as [|depth IH]; [discriminate|].
  intros m. cbn [for_factors]. generalize (divisor 100 m 2) as d. intro d.
  destruct (is_prime m) eqn:m_prime.
  - intros holds divides. rewrite (prime_div_prime p m); auto.
  - rewrite !andb_true_iff, Z.eqb_eq. intros [[[_ product] first] second] divides.
    rewrite <- product in divides. destruct (prime_mult p p_prime _ _ divides); eauto.
Qed.

Lemma is_proved_sound depth : forall n, is_proved depth n = true -> prime n.
Proof.
  induction depth as [|depth IH]; [discriminate|]. intros n. cbn [is_proved].
  rewrite orb_true_iff, !andb_true_iff, Z.ltb_lt, !Z.eqb_eq.
  intros [-> | [[n_big _] factors]]; [exact prime_2|].
  apply (PocklingtonCorollary1 n (n - 1) 1); try nia. intros p p_prime divides.
  pose proof (for_factors_sound _ _ p IH p_prime _ _ factors divides) as found.
  apply existsb_exists in found as [a [_ witness]]. pose proof (prime_ge_2 p p_prime).
  apply (witness_sound n p a); auto; lia.
Qed.

Definition last_number_holds (n : Z) : bool := (n <? 2 ^ 64) && is_proved 65 n.

Lemma last_number_sound n : last_number_holds n = true -> prime n.
Proof. intros holds. apply andb_prop in holds as [_ holds]. exact (is_proved_sound _ _ holds). Qed.
