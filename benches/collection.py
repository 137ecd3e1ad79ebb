"""The time to publish many small certificates, against the time to check them."""

import argparse
import tempfile
from pathlib import Path

from common import build, first_primes, heading, row, run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--digits", type=int, default=100)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--threads", nargs="*", default=["1", "2"])
    arguments = parser.parse_args()
    build()
    with tempfile.TemporaryDirectory() as directory:
        primes = first_primes(arguments.digits, arguments.count)
        certificates = f"{directory}/certificates/"
        run("ecpp-prove", "--quiet", *primes, "-o", certificates)
        heading(["Threads", "ecpp-verify (s)", "ecpp-cert publish (s)", "Ratio", "Site (MB)"])
        for threads in arguments.threads:
            site = Path(directory) / f"site-{threads}"
            flags = ["--quiet", "--threads", threads]
            check = run("ecpp-verify", *flags, certificates).seconds
            publish = run("ecpp-cert", "publish", *flags, certificates, "-o", site).seconds
            megabytes = sum(file.stat().st_size for file in site.rglob("*")) / 1e6
            row(threads, check, publish, publish / check, megabytes)
