#!/usr/bin/env python3
"""Two MPI workers against two threads and one, on the first primes of 1000 digits."""

import os
import tempfile
from pathlib import Path

from common import build, first_primes, heading, row, run


def main() -> None:
    build("--features=ecpp-prover/mpi")
    mpirun = ["mpirun", "-np", "3", "--oversubscribe", "--bind-to", "none", "--mca", "pml", "ob1"]
    mpirun += ["--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
    mpirun += ["--allow-run-as-root"] if os.geteuid() == 0 else []
    heading(
        ["Number", "One thread (s)", "Two threads (s)", "Two MPI workers (s)", "MPI / two threads"]
    )
    for number in first_primes(1000, 3):
        with tempfile.TemporaryDirectory() as directory:
            files = [Path(directory, name) for name in ("alone", "threads", "ranks")]
            prove = ["ecpp-prove", number, "--no-verify", "--quiet", "-o"]
            alone = run(*prove, files[0], "--threads=1").seconds
            threads = run(*prove, files[1], "--threads=2").seconds
            ranks = run(*mpirun, *prove, files[2], "--threads=1", "--mpi").seconds
            assert len({file.read_bytes() for file in files}) == 1
        row(number, alone, threads, ranks, ranks / threads)


if __name__ == "__main__":
    main()
