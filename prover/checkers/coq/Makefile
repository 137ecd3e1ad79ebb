# On Debian: apt install make coq libcoq-coqprime libzarith-ocaml-dev

PROOFS = NMinusOne.v LastNumber.v NPlusOne.v Curve.v Checker.v Extract.v
UNPROVED = reader.ml main.ml

# Coq checks the proofs, and there is no program unless the theorem rests on no axiom.
ecpp-coq-verify: $(PROOFS) $(UNPROVED) Makefile
	rm -rf build $@ && mkdir build && cp $(PROOFS) $(UNPROVED) build
	cd build && for proof in $(PROOFS); do coqc -q -Q . Ecpp $$proof > printed || exit; done
	grep -x "Closed under the global context" build/printed
	cd build && ocamlfind ocamlopt -w -a -package zarith -c extracted.mli extracted.ml
	cd build && ocamlfind ocamlopt -warn-error +a -package zarith,unix -linkpkg extracted.cmx $(UNPROVED) -o ../$@
