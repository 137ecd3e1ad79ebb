#!/usr/bin/env python3
"""Two MPI workers against two threads and one, on the first primes of 1000 digits."""

import os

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
        prove = ["ecpp-prove", number, "--no-verify", "--quiet", "-o", "-"]
        alone = run(*prove, "--threads=1")
        threads, ranks = run(*prove, "--threads=2"), run(*mpirun, *prove, "--threads=1", "--mpi")
        assert alone.output == threads.output == ranks.output
        row(number, alone.seconds, threads.seconds, ranks.seconds, ranks.seconds / threads.seconds)


if __name__ == "__main__":
    main()
