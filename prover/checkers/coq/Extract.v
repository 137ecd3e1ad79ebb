(** The checker as OCaml on Zarith. The Makefile reads the assumptions. *)

From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlZBigInt ZArith.
From Ecpp Require Import Checker.

Print Assumptions sound.

(** The one mapping that is not the standard library's. *)
Extract Constant Z.gcd => "Big_int_Z.gcd_big_int".
Extraction "extracted.ml" claims is_plausible check.
