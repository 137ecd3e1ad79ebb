"""Two MPI workers against two threads, on the first primes of a size."""

import argparse
import os
import tempfile
from pathlib import Path
from statistics import median

from common import build, first_primes, heading, row, run, sizes


def spread(values: list[float], decimals: int) -> str:
    middle, least, greatest = (f"{pick(values):.{decimals}f}" for pick in (median, min, max))
    return f"{middle} ({least} to {greatest})"


def ticks() -> tuple[int, int]:
    """Processor time so far: what the host of a virtual machine has withheld, and all of it."""
    times = [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]
    return times[-1], sum(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", nargs="?", metavar="DIGITS:COUNT", default="1000:3")
    parser.add_argument("--pairs", type=int, default=6, help="for each prime")
    arguments = parser.parse_args()
    ((digits, count),) = sizes([arguments.size]).items()
    build("--features=ecpp-prover/mpi")
    mpirun = ["mpirun", "-np", "3", "--oversubscribe", "--bind-to", "none", "--mca", "pml", "ob1"]
    mpirun += ["--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
    mpirun += ["--allow-run-as-root"] if os.geteuid() == 0 else []
    heading(["Number", "Two threads (s)", "Two MPI workers (s)", "MPI / threads", "Steal (%)"])
    all_ratios = []
    for number in first_primes(digits, count):
        prove = ["ecpp-prove", number, "--no-verify", "--quiet"]
        threads: list[float] = []
        ranks: list[float] = []
        turns = [
            (threads, [*prove, "--threads=2"]),
            (ranks, [*mpirun, *prove, "--threads=1", "--mpi"]),
        ]
        certificates = set()
        before = ticks()
        # A machine's speed drifts by more than the two differ, so they take turns.
        for _ in range(arguments.pairs):
            for seconds, command in turns:
                with tempfile.TemporaryDirectory() as directory:
                    output = Path(directory, "certificate")
                    seconds.append(run(*command, "-o", output).seconds)
                    certificates.add(output.read_bytes())
            turns.reverse()
        stolen, total = (end - start for start, end in zip(before, ticks(), strict=True))
        assert len(certificates) == 1
        ratios = [mpi / threaded for mpi, threaded in zip(ranks, threads, strict=True)]
        steal = round(100 * stolen / total)
        row(number, spread(threads, 1), spread(ranks, 1), spread(ratios, 2), steal)
        all_ratios += ratios
    row("all", "", "", spread(all_ratios, 2), "")
