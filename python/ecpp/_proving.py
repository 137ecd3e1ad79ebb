"""A proof, and what one would cost."""

import math
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, SupportsIndex

from . import _native
from ._arguments import (
    FilePath,
    Number,
    Size,
    Time,
    byte_count,
    integer,
    labelled,
    seconds,
    thread_count,
)
from ._certificate import Certificate
from ._progress import Callback, Progress, progress_line

if TYPE_CHECKING:
    from distributed import Client

# `prove_all` reads so many numbers ahead, so that an endless iterator serves too. A smaller batch
# would leave threads idle more often, at its end.
MOST_AT_ONCE = 4096
# `is_prime` refuses most composites by one gcd with this product, without starting the prover.
PRODUCT_OF_SMALL_PRIMES = 2 * 3 * 5 * 7 * 11 * 13


def prove(
    number: Number,
    *,
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    checkpoint: FilePath | None = None,
    time_limit: Time | None = None,
    safe: bool = False,
    progress: bool | Callback | None = False,
    cluster: "Client | None" = None,
) -> Certificate:
    """Proves the number prime and checks the proof, or raises `Composite`.

    number: an integer, or an expression such as "(10^317-1)/9".
    threads: one for each core by default.
    memory: in bytes, or such as "4G". By default, three quarters of what is free.
    checkpoint: a file that keeps the work. The same call resumes from it.
    time_limit: seconds or a timedelta, after which TimeoutError is raised.
    safe: proves (N - 1)/2 prime too, or raises `NotSafe`.
    progress: True for a line on standard error, or a function that takes a `Progress`.
    cluster: a Dask client, whose workers share the work. They may come and go at any time.
    """
    check_progress(progress)
    limit = seconds(time_limit)
    value, label = labelled(number)
    return run(new_job(value, threads, memory, safe, checkpoint), label, limit, progress, cluster)


def finish(
    first: Certificate | FilePath,
    /,
    *more: Certificate | FilePath,
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    checkpoint: FilePath | None = None,
    time_limit: Time | None = None,
    safe: bool = False,
    progress: bool | Callback | None = False,
    cluster: "Client | None" = None,
) -> Certificate:
    """Goes on from earlier work to a checked proof, as `ecpp-prove --continue` does.

    Each argument is a `Certificate`, whole or partial, or a file: a certificate, a checkpoint or a
    run of CM. The first gives the number. The files are only read, and one that adds nothing gets
    a warning. The options are those of `prove`.
    """
    check_progress(progress)
    limit = seconds(time_limit)
    sources = [source_of(work) for work in (first, *more)]
    job, label = _native.Job.continuing(
        sources, thread_count(threads), byte_count(memory), bool(safe), absolute(checkpoint)
    )
    return run(job, label, limit, progress, cluster)


def source_of(work: Certificate | FilePath) -> _native.Certificate | str:
    if isinstance(work, Certificate):
        return work._inner
    path = os.path.abspath(work)
    # A missing file should raise Python's own error for that.
    os.stat(path)
    return path


def absolute(path: FilePath | None) -> str | None:
    return None if path is None else os.path.abspath(path)


def check_progress(progress: bool | Callback | None) -> None:
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise TypeError("progress must be True, False or a function")


@contextmanager
def relay_to(cluster: "Client | None") -> Iterator[_native.Relay | None]:
    if cluster is None:
        yield None
        return
    # Dask is imported only now, since it need not be installed.
    from ._dask import carrier_for_client

    relay = _native.Relay()
    with carrier_for_client(cluster, relay):
        yield relay


def run(
    job: _native.Job,
    label: str,
    limit: float,
    progress: bool | Callback | None,
    cluster: "Client | None",
) -> Certificate:
    # The warnings are attributed to the caller of `prove` or `finish`.
    on_warning = partial(warnings.warn, category=RuntimeWarning, stacklevel=3)
    display = progress_line() if progress is True else nullcontext(progress or None)
    with relay_to(cluster) as relay, display as show:
        on_progress = None if show is None else lambda *fields: show(Progress(*fields))
        return Certificate(job.prove(label, limit, on_progress, on_warning, relay))


def is_prime(
    number: Number, *, threads: SupportsIndex | None = None, memory: Size | None = None
) -> bool:
    """Decides whether the integer is prime.

    True rests on a checked proof, and False on a witness.
    """
    value = integer(number)
    if value < 2 or 1 < math.gcd(value, PRODUCT_OF_SMALL_PRIMES) < value:
        return False
    try:
        prove(value, threads=threads, memory=memory)
    except _native.Composite:
        return False
    return True


def prove_all(
    numbers: Iterable[Number],
    *,
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    safe: bool = False,
) -> Iterator[Certificate | _native.Composite | _native.NotSafe]:
    """Proves many numbers side by side, and yields a `Certificate` or a `Composite` for each.

    They come in the order of the numbers. With `safe`, there may be a `NotSafe` too. Whatever else
    `prove` would raise is raised, such as ValueError for a number below 2.
    """
    if isinstance(numbers, str):
        raise TypeError("numbers must be a list or another iterable; `prove` takes one expression")
    thread_limit = thread_count(threads)
    memory_limit = byte_count(memory)
    rest = iter(numbers)
    while batch := [labelled(number) for number in islice(rest, MOST_AT_ONCE)]:
        # The compiled part takes no negative number. It refuses 0 in its turn, as below 2.
        values = [max(value, 0) for value, _ in batch]
        with closing(_native.Proofs(values, thread_limit, memory_limit, bool(safe))) as proofs:
            for _, label in batch:
                result: Certificate | _native.Composite | _native.NotSafe
                try:
                    result = Certificate(proofs.take(label, warn))
                except (_native.Composite, _native.NotSafe) as verdict:
                    result = verdict.with_traceback(None)
                yield result


@dataclass(frozen=True)
class Estimate:
    """What a proof will cost. The fields are those of `ecpp-prove --estimate --json`."""

    cpu_seconds: float
    cpu_seconds_range: tuple[float, float]
    wall_seconds: float
    wall_seconds_range: tuple[float, float]
    check_seconds: float
    check_seconds_range: tuple[float, float]
    threads: int
    steps: int
    memory_bytes: int
    memory_needed: int
    checkpoint_bytes: int
    certificate_bytes: int


def estimate(
    number: Number,
    *,
    threads: SupportsIndex | None = None,
    memory: Size | None = None,
    checkpoint: FilePath | None = None,
    safe: bool = False,
) -> Estimate:
    """Estimates what `prove` would cost with the same arguments, if the number is prime.

    It times this machine for up to 30 seconds, and writes nothing. With a checkpoint, the times
    are for the rest of the proof.
    """
    return Estimate(**new_job(number, threads, memory, safe, checkpoint).estimate())


def new_job(
    number: Number,
    threads: SupportsIndex | None,
    memory: Size | None,
    safe: bool,
    checkpoint: FilePath | None,
) -> _native.Job:
    path = absolute(checkpoint)
    return _native.Job(integer(number), thread_count(threads), byte_count(memory), bool(safe), path)


def warn(message: str) -> None:
    # The warning is attributed to the caller of `prove_all`.
    warnings.warn(message, RuntimeWarning, stacklevel=3)
