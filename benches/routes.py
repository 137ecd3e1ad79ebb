"""The time of each way to check a certificate that a published page names, on one core."""

import argparse
import subprocess
import tempfile
from pathlib import Path

from common import ROOT, build, gp_seconds, heading, row, run

COQ = ROOT / "prover/checkers/coq"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("certificates", nargs="+", type=Path, help="in the native format")
    certificates = parser.parse_args().certificates
    build()
    subprocess.run(["make", "-C", COQ], stdout=subprocess.DEVNULL, check=True)
    routes = ["ecpp-verify", "PARI/GP", "ecpp-coq-verify", "The script", "Python"]
    heading(["Certificate", *(f"{route} (s)" for route in routes)])
    with tempfile.TemporaryDirectory() as directory:
        vector = Path(directory) / "vector.gp"
        for file in certificates:
            run("ecpp-cert", "convert", file, "--to=pari", "--force", "-o", vector)
            row(
                file.name,
                run("ecpp-verify", "-q", "--threads=1", file).seconds,
                gp_seconds(f'c = read("{vector}")', "primecertisvalid(c)"),
                run(COQ / "ecpp-coq-verify", "--quiet", "--threads", "1", file).seconds,
                run("node", ROOT / "tests/web/verdicts.mjs", file).seconds,
                run("python3", ROOT / "prover/checkers/ecpp_verify.py", file).seconds,
            )
