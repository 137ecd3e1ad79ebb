(* The extracted loops at 100,000 digits: a long modulus with a short exponent for the memory, and a
   long exponent with a short modulus for the stack. The test runs this under tight limits. *)

let long = Z.pow (Z.of_int 10) 99_999

let run n e =
  let two = Z.of_int 2 and x = Z.div n (Z.of_int 7) in
  assert (Z.equal (Extracted.times_power n Z.one x e) (Z.powm x e n));
  (* With d = 0, the first part is a plain power. *)
  assert (Z.equal (fst (Extracted.times_power0 n Z.zero (Z.one, Z.zero) (x, two) e)) (Z.powm x e n));
  assert (fst (Extracted.multiple n two Z.one (Ntriple (x, Z.succ x, Z.one)) e) <> Nzero)

let () =
  run (Z.add long (Z.of_int 3)) (Z.of_int 1_000_000_007);
  run (Z.pred (Z.shift_left Z.one 127)) (Z.div long (Z.of_int 7));
  print_endline "within the limits"
