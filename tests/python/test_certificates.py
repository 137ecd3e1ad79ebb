import copy
import csv
import hashlib
import os
import pickle
from pathlib import Path

import ecpp
import pytest


def test_every_conformance_case_gets_its_verdict(fixtures):
    with (fixtures / "manifest.tsv").open(encoding="utf-8") as manifest:
        cases = list(csv.DictReader(manifest, delimiter="\t"))
    assert {case["status"] for case in cases} == {"0", "1", "2"}
    for case in cases:
        if case["status"] == "2":
            with pytest.raises(ValueError):
                ecpp.load(fixtures / case["file"])
            continue
        certificate = ecpp.load(fixtures / case["file"])
        assert ecpp.verify(certificate) is (case["status"] == "0"), case
        assert pickle.loads(pickle.dumps(certificate)).steps == certificate.steps
        assert "ecpp.Certificate" in repr((certificate, certificate.steps))
        if case["status"] == "1":
            with pytest.raises(ecpp.Rejected) as caught:
                ecpp.check(certificate)
            assert caught.value.condition == case["reason"]


def test_a_failed_check_tells_the_step_and_the_condition(fixtures, certificate):
    forged = ecpp.load(fixtures / "conformance/cofactor-zero.ecpp")
    with pytest.raises(ecpp.Rejected, match="step 1 fails condition cofactor") as caught:
        ecpp.check(forged)
    assert (caught.value.step, forged.steps[0].next) == (1, None)
    for other in [0, -certificate.number, certificate.number + 2, "10^99+291"]:
        with pytest.raises(ecpp.Rejected) as caught:
            ecpp.check(certificate, expect=other)
        assert (caught.value.step, caught.value.condition) == (None, "unexpected-number")
    with pytest.raises(TypeError, match="load"):
        ecpp.verify("p.ecpp")


def test_the_steps_are_those_of_the_specification(fixtures, certificate):
    (step,) = ecpp.load(fixtures / "conformance/valid-worked-example.ecpp").steps
    assert step == ecpp.Step("even-order", 1009, 53, 20, trace=-50, j=5, abscissa=3, doublings=1)
    number = certificate.number
    for step in certificate.steps:
        assert step.number == number and number + 1 - step.trace == step.cofactor * step.next
        number = step.next
    assert number < 2**64


@pytest.mark.parametrize("format", ["native", "primo", "pari"])
def test_each_format_comes_back(certificate, format):
    Path("p").write_text("old")
    certificate.save(Path("p"), format=format, force=True)
    loaded = ecpp.load("p")
    assert ecpp.verify(loaded, expect=certificate.number, threads=1)
    assert (loaded == certificate) is (format == "native") and os.listdir() == ["p"]


def test_the_extension_chooses_the_format_and_only_force_replaces_a_file(certificate):
    for name, format in [("p.OUT", "primo"), ("p.gp", "pari"), ("p.v", "coq"), ("p", "native")]:
        certificate.save(name)
        certificate.save(name)
        assert Path(name).read_bytes() == certificate.to_bytes(format)
    with pytest.raises(FileExistsError, match="force=True"):
        certificate.save("p.gp", format="native")
    certificate.save("p.gp", format="native", force=True)
    assert Path("p.gp").read_bytes() == certificate.to_bytes()
    for name in ["curve-p.v", "p.json"]:
        with pytest.raises(ValueError):
            certificate.save(name)


def test_a_failed_save_harms_no_file(certificate, fixtures):
    Path("p").write_text("old")
    with pytest.raises(ValueError, match="format must be"):
        certificate.save("p", format="pdf")
    with pytest.raises(ValueError, match="stops above"):
        ecpp.load(fixtures / "conformance/last-size-prime.ecpp").save("p", format="primo")
    assert Path("p").read_text() == "old" and os.listdir() == ["p"]
    for call in [certificate.save, ecpp.load]:
        with pytest.raises(FileNotFoundError, match="absent/p"):
            call("absent/p")
    assert b"Theorem is_prime" in certificate.to_bytes("coq")


def test_certificates_compare_by_their_proofs(certificate):
    labelled = ecpp.prove("10^99+289")
    copies = [labelled, copy.deepcopy(labelled), pickle.loads(pickle.dumps(labelled, protocol=0))]
    assert {certificate, *copies} == {certificate} and copies[2].label == "10^99+289"
    assert certificate != ecpp.prove(7) and certificate != certificate.number


def test_no_number_is_too_long_to_show(fixtures):
    large = ecpp.load(fixtures / "large/5000-digits.ecpp")
    assert large.number.bit_length() > 16_600 and pickle.loads(pickle.dumps(large)) == large
    for text in [repr(large), repr(large.steps), large._repr_html_()]:
        assert "(5000 digits)" in text
    with pytest.raises(ecpp.Rejected, match="5000 digits"):
        ecpp.check(large, expect=large.number + 2)


def test_the_summary_names_the_number_and_gives_no_verdict(certificate):
    html = certificate._repr_html_()
    assert hashlib.sha256(str(certificate.number).encode()).hexdigest() in html
    assert f"{len(certificate.steps)} even-order" in html and "prime" not in html
