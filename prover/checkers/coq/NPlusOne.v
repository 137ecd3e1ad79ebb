(** An n-plus-1 step, in the ring of the numbers u + v sqrt(d).

    Let s have norm 1 and the odd prime order q modulo a prime factor p of n. Two powers of s with
    the same v have equal or opposite u. If they were opposite, the product of the two would be -1,
    whose order is even. So the q powers have q different v, and q <= p. *)

From Coq Require Import Bool Lia List Morphisms Setoid ZArith Znumtheory.
From Coqprime Require ZCAux.
From Ecpp Require NMinusOne.
Local Open Scope bool_scope.
Local Open Scope Z_scope.

Section Ring.
  Variables n d : Z.

  Definition one : Z * Z := (1, 0).
  Definition times (a b : Z * Z) : Z * Z :=
    (fst a * fst b + d * (snd a * snd b), fst a * snd b + snd a * fst b).
  Definition norm (a : Z * Z) : Z := fst a * fst a - d * (snd a * snd a).
  Definition reduced (a : Z * Z) : Z * Z := (fst a mod n, snd a mod n).

  (** factor * a^e modulo n. *)
  Fixpoint times_power (factor a : Z * Z) (e : positive) : Z * Z :=
    match e with
    | xH => reduced (times factor a)
    | xO e => times_power factor (reduced (times a a)) e
    | xI e => times_power (reduced (times factor a)) (reduced (times a a)) e
    end.

  Definition has_order (s : Z * Z) (q : Z) : bool :=
    (norm s mod n =? 1) && (Z.gcd (snd s) n =? 1)
    && let (u, v) := times_power one s (Z.to_pos q) in (u =? 1) && (v =? 0).

  Fixpoint power (a : Z * Z) (k : nat) : Z * Z :=
    match k with O => one | S k => times a (power a k) end.

  Ltac by_ring := unfold norm, times, one; cbn [fst snd]; try apply injective_projections; cbn [fst snd]; ring.

  Lemma power_add a i j : power a (i + j) = times (power a i) (power a j).
  Proof. induction i as [|i IH]; cbn [power Nat.add]; [|rewrite IH]; by_ring. Qed.

  Lemma power_mul a i j : power a (j * i) = power (power a i) j.
  Proof. induction j as [|j IH]; cbn [power Nat.mul]; [|rewrite power_add, IH]; reflexivity. Qed.

  Lemma power_one k : power one k = one.
  Proof. induction k as [|k IH]; cbn [power]; [|rewrite IH]; by_ring. Qed.

  Lemma power_double a k : power a (2 * k) = power (times a a) k.
  Proof. rewrite Nat.mul_comm, power_mul. f_equal. cbn [power]. by_ring. Qed.

  Variable p : Z.
  Hypothesis p_prime : prime p.
  Hypothesis p_divides : (p | n).
  Hypothesis n_big : 1 < n.

  Local Existing Instances eqm_setoid Zplus_eqm Zminus_eqm Zmult_eqm Zopp_eqm.
  Local Infix "==" := (eqm p) (at level 70).
  Definition same (a b : Z * Z) : Prop := fst a == fst b /\ snd a == snd b.
  Local Infix "===" := same (at level 70).

  Local Instance same_equivalence : Equivalence same.
  Proof. unfold same, eqm. split; red; intuition congruence. Qed.

  Local Instance times_proper : Proper (same ==> same ==> same) times.
  Proof. intros a a' [u v] b b' [u' v']. split; cbn [times fst snd]; now rewrite u, v, u', v'. Qed.

  Local Instance power_proper : Proper (same ==> eq ==> same) power.
  Proof. intros a b E k _ <-. induction k; cbn [power]; [reflexivity | now apply times_proper]. Qed.

  Let p_big : 2 <= p := prime_ge_2 p p_prime.

  Lemma mod_n x : x mod n == x.
  Proof. symmetry. apply Zmod_div_mod; auto; lia. Qed.

  Lemma eqm_divides x y : x == y <-> (p | x - y).
  Proof.
    unfold eqm. split.
    - intro E. apply Z.mod_divide; [lia|]. now rewrite Zminus_mod, E, Z.sub_diag.
    - intros [k E]. replace x with (y + k * p) by lia. apply Z_mod_plus_full.
  Qed.

  Lemma reduced_same a : reduced a === a.
  Proof. split; apply mod_n. Qed.

  Lemma times_power_spec e :
    forall factor a, times_power factor a e === times factor (power a (Pos.to_nat e)).
  Proof.
    assert (equal : forall a b, a = b -> a === b) by (intros a b ->; reflexivity).
    induction e as [e IH|e IH|]; intros factor a; cbn [times_power]; rewrite ?IH, !reduced_same.
    - rewrite Pos2Nat.inj_xI. cbn [power]. rewrite power_double. apply equal. by_ring.
    - now rewrite Pos2Nat.inj_xO, power_double.
    - rewrite Pos2Nat.inj_1. cbn [power]. apply equal. by_ring.
  Qed.

  Variables (s : Z * Z) (q : nat).
  Hypothesis q_prime : prime (Z.of_nat q).
  Hypothesis q_odd : Nat.Odd q.
  Hypothesis p_odd : p <> 2.
  Hypothesis s_norm : norm s == 1.
  Hypothesis s_to_q : power s q === one.
  Hypothesis s_not_one : ~ s === one.

  Lemma norm_power k : norm (power s k) == 1.
  Proof.
    induction k as [|k IH]; cbn [power].
    - now replace (norm one) with 1 by by_ring.
    - replace (norm _) with (norm s * norm (power s k)) by by_ring. now rewrite s_norm, IH.
  Qed.

  Lemma order_is_q k : (0 < k < q)%nat -> ~ power s k === one.
  Proof.
    intros k_small s_to_k. apply s_not_one.
    destruct (rel_prime_bezout (Z.of_nat k) (Z.of_nat q)) as [x y bezout].
    { apply rel_prime_le_prime; auto; lia. }
    assert (exists a b, a * k = 1 + b * q)%nat as [a [b E]].
    { pose proof (Z.div_mod x (Z.of_nat q)). pose proof (Z.mod_pos_bound x (Z.of_nat q)).
      set (a := x mod Z.of_nat q) in *. set (b := - y - x / Z.of_nat q * Z.of_nat k).
      assert (a * Z.of_nat k = 1 + b * Z.of_nat q) by (unfold b; nia).
      assert (0 <= a) by lia. assert (0 <= b) by nia.
      exists (Z.to_nat a), (Z.to_nat b). clearbody a b. nia. }
    transitivity (power s (a * k)).
    - rewrite E, power_add, power_mul, s_to_q, power_one.
      now replace (times _ _) with s by (cbn [power]; by_ring).
    - now rewrite power_mul, s_to_k, power_one.
  Qed.

  Lemma not_minus_one k : ~ power s k === (-1, 0).
  Proof.
    intro E. assert ((-1, 0) === one) as [absurd _].
    { transitivity (power (-1, 0) q).
      - destruct q_odd as [half ->]. rewrite power_add, power_double.
        replace (times (-1, 0) (-1, 0)) with one by by_ring. rewrite power_one.
        now replace (times _ _) with (-1, 0) by (cbn [power]; by_ring).
      - now rewrite <- E, <- power_mul, Nat.mul_comm, power_mul, s_to_q, power_one. }
    symmetry in absurd. apply eqm_divides, Z.divide_pos_le in absurd; cbn in *; lia.
  Qed.

  Lemma different_v i j : (i < j < q)%nat -> ~ snd (power s i) == snd (power s j).
  Proof.
    intros order same_v. pose proof (norm_power i) as norm_i. pose proof (norm_power j) as norm_j.
    set (a := power s i) in *. set (b := power s j) in *.
    assert (p | (fst a - fst b) * (fst a - - fst b)) as split.
    { replace (_ * _) with (norm a + d * (snd a * snd a) - (norm b + d * (snd b * snd b))) by by_ring.
      apply eqm_divides. now rewrite norm_i, norm_j, same_v. }
    apply prime_mult in split as [u | u]; auto; apply eqm_divides in u.
    - apply (order_is_q (q - j + i)); [lia|]. assert (E : a === b) by now split.
      rewrite power_add. fold a. rewrite E. unfold b. rewrite <- power_add.
      now replace (q - j + j)%nat with q by lia.
    - apply (not_minus_one (i + j)). rewrite power_add. fold a b.
      split; cbn [times fst snd]; rewrite u, same_v.
      + replace (_ + _) with (- norm b) by by_ring. now rewrite norm_j.
      + now replace (_ + _) with 0 by ring.
  Qed.

  Lemma q_at_most_p : Z.of_nat q <= p.
  Proof.
    set (v k := Z.to_nat (snd (power s k) mod p)).
    assert (bound : forall k, 0 <= snd (power s k) mod p < p) by (intro; apply Z.mod_pos_bound; lia).
    assert (distinct : forall k, (k <= q)%nat -> NoDup (map v (seq 0 k))).
    { induction k as [|k IH]; intro; [constructor|]. rewrite seq_S, map_app. cbn [map Nat.add].
      apply (NoDup_Add (Add_app _ _ _)). rewrite app_nil_r. split; [apply IH; lia|].
      rewrite in_map_iff. intros [i [E within]]. apply in_seq in within.
      apply (different_v i k); [lia|]. pose proof (bound i). pose proof (bound k).
      unfold v in E. unfold eqm. lia. }
    enough (length (map v (seq 0 q)) <= length (seq 0 (Z.to_nat p)))%nat as count.
    { rewrite map_length, !seq_length in count. lia. }
    apply NoDup_incl_length; auto. intros x within. apply in_map_iff in within as [k [<- _]].
    apply in_seq. pose proof (bound k). unfold v. lia.
  Qed.
End Ring.

Lemma has_order_sound n d s q :
  1 < n -> ~ (2 | n) -> Z.Odd q -> n < q * q -> has_order n d s q = true -> prime q -> prime n.
Proof.
  intros n_big n_odd [half q_odd] q_big holds q_prime. pose proof (prime_ge_2 q q_prime).
  destruct (prime_dec n) as [|composite]; [assumption|].
  destruct (ZCAux.Zdivide_div_prime_le_square n n_big composite) as [p [p_prime [divides small]]].
  pose proof (prime_ge_2 p p_prime). enough (Z.of_nat (Z.to_nat q) <= p) by nia.
  pose proof (times_power_spec n d p p_prime divides n_big (Z.to_pos q) one s) as s_to_q.
  unfold has_order in holds. destruct (times_power _ _ _ _ _) as [u v].
  rewrite !andb_true_iff, !Z.eqb_eq in holds. destruct holds as [[s_norm coprime] [-> ->]].
  apply (q_at_most_p d p p_prime s).
  - now rewrite Z2Nat.id by lia.
  - exists (Z.to_nat half). lia.
  - now intros ->.
  - rewrite <- s_norm. symmetry. now apply mod_n.
  - replace (Z.to_nat q) with (Pos.to_nat (Z.to_pos q)) by lia.
    destruct (power _ _ _) as [u v]. unfold same, times, one in *. cbn [fst snd] in *.
    replace (1 * u + d * (0 * v)) with u in s_to_q by ring.
    replace (1 * v + 0 * u) with v in s_to_q by ring. unfold eqm in *. intuition congruence.
  - intros [_ vanishes]. apply Z.mod_divide in vanishes; [|lia].
    pose proof (Z.gcd_greatest _ _ _ vanishes divides) as absurd. rewrite coprime in absurd.
    apply Z.divide_pos_le in absurd; lia.
Qed.

(** s is the c-th power of the ratio of the roots of x^2 - Px + Q. The proof does not depend on that. *)
Definition n_plus_one_holds (n q c Q : Z) : bool :=
  (1 <? n) && Z.odd n && Z.odd q && (n <? q * q)
  && let P := if Z.odd Q then 2 else 1 in
     let d := P * P - 4 * Q in
     let scale := NMinusOne.power n (4 * Q) (n - 2) in
     let ratio := reduced n ((P * P + d) * scale, 2 * P * scale) in
     has_order n d (times_power n d one ratio (Z.to_pos c)) q.

Lemma n_plus_one_sound n q c Q : n_plus_one_holds n q c Q = true -> prime q -> prime n.
Proof.
  unfold n_plus_one_holds. rewrite !andb_true_iff, !Z.ltb_lt, !Z.odd_spec.
  intros [[[[n_big [half n_odd]] q_odd] q_big] holds].
  refine (has_order_sound _ _ _ _ n_big _ q_odd q_big holds). intros [k even]. lia.
Qed.
