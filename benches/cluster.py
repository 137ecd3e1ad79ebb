"""A Dask worker against a second thread, and the time of a message. It needs `ecpp[dask]`."""

import argparse
import asyncio
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import mean, median

from common import heading, row

# All rows use the programs of the package, so that they have the same compiled code.
PROGRAMS = Path(sys.executable).parent
ON_LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
SECONDS_BETWEEN_KILLS = 60
CALLS = 2000


@contextmanager
def started(*command: str | Path) -> Iterator["subprocess.Popen[str]"]:
    """Runs a program in a process group of its own, and kills the whole group afterwards."""
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            os.killpg(process.pid, signal.SIGKILL)


def read_until(process: "subprocess.Popen[str]", pattern: str) -> str:
    """Returns the first match in the log of a program. The rest of the log is thrown away."""
    assert process.stderr is not None
    for line in process.stderr:
        if found := re.search(pattern, line):
            threading.Thread(target=process.stderr.read, daemon=True).start()
            return found[0]
    sys.exit(f"{process.args!r} has ended without saying {pattern}")


@contextmanager
def scheduler() -> Iterator[str]:
    with started(PROGRAMS / "dask", "scheduler", "--port=0", *ON_LOOPBACK) as process:
        yield read_until(process, r"tcp://127.0.0.1:\d+")


@contextmanager
def worker(address: str) -> Iterator[None]:
    with started(PROGRAMS / "dask", "worker", address, "--nthreads=1", *ON_LOOPBACK) as process:
        read_until(process, "Registered to")
        yield


def seconds_for_steps(number: str, steps: int, *flags: str) -> float:
    with tempfile.TemporaryDirectory() as directory:
        start = time.perf_counter()
        command = [number, "--verbose", "-o", f"{directory}/p", *flags]
        with started(PROGRAMS / "ecpp-prove", *command) as prover:
            read_until(prover, f" step {steps}: ")
            return time.perf_counter() - start


def seconds_with_a_worker(number: str, steps: int, lifetime: float | None) -> float:
    """The worker is killed and replaced whenever it has lived for so many seconds."""
    is_up = threading.Event()
    is_done = threading.Event()

    def keep_a_worker(address: str) -> None:
        while not is_done.is_set():
            with worker(address):
                is_up.set()
                is_done.wait(lifetime)

    with scheduler() as address:
        keeper = threading.Thread(target=keep_a_worker, args=[address])
        keeper.start()
        try:
            is_up.wait()
            return seconds_for_steps(number, steps, "--threads=1", f"--dask={address}")
        finally:
            is_done.set()
            keeper.join()


def compare(number: str, steps: int, turns: int) -> None:
    """The settings take turns, since the machine's speed drifts."""
    settings: list[Callable[[], float]] = [
        lambda: seconds_for_steps(number, steps, "--threads=2"),
        lambda: seconds_with_a_worker(number, steps, None),
        lambda: seconds_with_a_worker(number, steps, SECONDS_BETWEEN_KILLS),
    ]
    times = [[measure() for measure in settings] for _ in range(turns)]
    threads, steady, killed = map(mean, zip(*times, strict=True))
    heading(["Steps", "Two threads (s)", "With a worker (s)", "Ratio", "Killed (s)", "Ratio"])
    row(steps, threads, steady, steady / threads, killed, killed / threads)


async def time_messages(address: str) -> None:
    """Prints the values for `replay`. A rank that is stopped takes messages and drops them."""
    from distributed import Client
    from ecpp._dask.actor import RankActor

    async with Client(address, asynchronous=True, direct_to_workers=True) as client:
        actor = await client.submit(RankActor, actor=True)
        await actor.start("a benchmark")
        await actor.stop()
        round_trips = []
        processor_start = time.process_time()
        for _ in range(CALLS):
            start = time.perf_counter()
            await actor.send([bytes(2000)])
            round_trips.append(time.perf_counter() - start)
        call = (time.process_time() - processor_start) / CALLS
        megabytes = [os.urandom(10**6) for _ in range(50)]
        start = time.perf_counter()
        await actor.send(megabytes)
        megabyte = (time.perf_counter() - start) / len(megabytes)
    heading(["Round trip (ms)", "Carrier's time for a call (ms)", "For a megabyte (ms)"])
    row(1e3 * median(round_trips), 1e3 * call, 1e3 * megabyte)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--number", default="10^4999+22669")
    parser.add_argument("--steps", type=int, default=10)
    parser.add_argument("--turns", type=int, default=1)
    arguments = parser.parse_args()
    with scheduler() as address, worker(address):
        asyncio.run(time_messages(address))
    if arguments.turns > 0:
        compare(arguments.number, arguments.steps, arguments.turns)
