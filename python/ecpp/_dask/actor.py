"""Runs on a Dask worker, and holds its rank."""

import asyncio
import weakref

from distributed import get_worker

from .._native import Relay
from .mail import Mail

# Rank 0 asks this often whether the worker is alive.
SECONDS_BETWEEN_PINGS = 2
# After so long a silence, each end takes the other for lost. That is half the minute for which a
# lost worker may hold the search up, and far more than a busy machine needs for an answer.
LONGEST_SILENCE = 30
# Dask warns of a worker that holds 70% of its limit, pauses it at 80%, and kills it at 95%.
FRACTION_OF_MEMORY_LIMIT = 0.7
# With fewer bytes, a rank could run hardly any task.
LEAST_MEMORY = 32 << 20
NO_LIMIT = 2**64 - 1

# For the address of each worker in this process, this has the rank that it holds.
ranks: dict[str, "Rank"] = {}


class Unfit(Exception):
    """The worker cannot hold a rank just now. The message says why."""


class Rank:
    """A rank that ends when rank 0 falls silent, since a run that is cut off cannot say goodbye."""

    def __init__(self, run: str) -> None:
        self.run = run
        self.relay = Relay()
        self.mail = Mail(self.relay)
        self.is_closed = False
        self.timer: asyncio.TimerHandle | None = None
        self.hear()

    def hear(self) -> None:
        if self.timer is not None:
            self.timer.cancel()
        self.timer = self.mail.loop.call_later(LONGEST_SILENCE, self.close)

    def close(self) -> None:
        self.is_closed = True
        self.relay.close()


class RankActor:
    """The methods that rank 0 calls. They are coroutines, so all run on the worker's event loop."""

    def __init__(self) -> None:
        self.worker = get_worker()
        self.rank: Rank

    async def start(self, run: str) -> tuple[str, int, int]:
        """Starts the rank for the run with this id, and returns its host, threads and bytes."""
        earlier = ranks.get(self.worker.address)
        if earlier is not None:
            # Two ranks would each take all the threads and all the memory.
            if not earlier.is_closed and earlier.run != run:
                raise Unfit("it is working for another run")
            earlier.close()
        most_memory = self.memory_for_a_rank()
        self.rank = Rank(run)
        ranks[self.worker.address] = self.rank
        # Dask drops this actor as soon as the run has ended or is killed.
        weakref.finalize(self, self.rank.close)
        return self.rank.relay.start_rank(self.worker.state.nthreads, most_memory)

    def memory_for_a_rank(self) -> int:
        limit = self.worker.memory_manager.memory_limit
        if not limit:
            return NO_LIMIT
        memory = int(FRACTION_OF_MEMORY_LIMIT * limit - self.worker.monitor.get_process_memory())
        if memory < LEAST_MEMORY:
            raise Unfit("its --memory-limit leaves no room for a task")
        return memory

    async def ping(self) -> None:
        self.rank.hear()

    async def send(self, messages: list[bytes]) -> None:
        self.rank.relay.deliver(0, messages)

    async def receive(self) -> list[bytes] | None:
        """Returns the rank's next messages, or `None` if it has ended.

        The list is empty after a short wait, since a call that is pending keeps the actor alive.
        """
        try:
            return await asyncio.wait_for(self.rank.mail.take(0), SECONDS_BETWEEN_PINGS)
        except asyncio.TimeoutError:
            return []

    async def stop(self) -> None:
        self.rank.close()
