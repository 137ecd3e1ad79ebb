"""Looks after one worker: starts its rank, passes its messages on, and notices its loss."""

import asyncio
import importlib.metadata
from collections.abc import Awaitable
from dataclasses import dataclass
from typing import Any, TypeVar

from distributed import Client, Future

from .._native import VERSION
from .actor import LONGEST_SILENCE, SECONDS_BETWEEN_PINGS, RankActor, Unfit
from .addresses import is_safe
from .mail import Mail

# A worker that could not join, or was lost, is tried again after this pause.
SECONDS_BETWEEN_TRIES = 2
# A rank that does not confirm its stop so soon will end by itself.
SECONDS_FOR_A_STOP = 1

T = TypeVar("T")


class Unusable(Exception):
    """The worker will never serve this run. The message says why."""


class RankEnded(Exception):
    """The worker is alive, but its rank is not."""


@dataclass(frozen=True)
class Run:
    """What the contacts of one run have in common."""

    id: str
    client: Client
    mail: Mail
    trusts_network: bool


async def in_time(answer: Awaitable[T]) -> T:
    return await asyncio.wait_for(answer, LONGEST_SILENCE)


def reason(error: BaseException) -> str:
    """Puts an error of Dask or of the network into words for the log."""
    if isinstance(error, asyncio.TimeoutError):
        return f"it has not answered for {LONGEST_SILENCE} seconds"
    if isinstance(error, Unfit | Unusable | RankEnded):
        return str(error)
    if isinstance(error, OSError):
        return "there is no connection to it"
    return f"{type(error).__name__}: {error}"


class Contact:
    """Keeps a rank going on one worker, for as long as the scheduler lists that worker."""

    def __init__(self, run: Run, address: str) -> None:
        self.run = run
        self.relay = run.mail.relay
        self.address = address
        self.name = f"worker {address}"
        # This is set once the first try to start a rank has ended, in any way.
        self.has_tried = asyncio.Event()
        # Dask keeps the actor for as long as its future is not released.
        self.future: Future[Any] | None = None
        self.rank: int | None = None
        # The log gets one line when the worker drops out, and none for each further try.
        self.is_known_to_be_out = False
        self.task = asyncio.create_task(self.keep_going())

    def drop(self, why: str) -> None:
        """Ends the contact. If the worker has a rank, that is reported as lost."""
        self.task.cancel()
        self.lose(why)

    def lose(self, why: str) -> None:
        if self.rank is not None:
            self.relay.lose(self.rank, why)
        self.rank = None

    async def keep_going(self) -> None:
        while True:
            try:
                actor = await in_time(self.join())
                self.has_tried.set()
                await self.exchange(actor)
                # Rank 0 has left the worker out, or the run has ended.
                self.rank = None
                await asyncio.wait(
                    [asyncio.ensure_future(actor.stop())], timeout=SECONDS_FOR_A_STOP
                )
                return
            except Exception as error:
                self.report(error)
                if isinstance(error, Unusable):
                    return
            finally:
                self.has_tried.set()
                if self.future is not None:
                    self.future.release()
            await asyncio.sleep(SECONDS_BETWEEN_TRIES)

    def report(self, error: Exception) -> None:
        if self.rank is not None:
            self.lose(reason(error))
        elif isinstance(error, Unusable) or not self.is_known_to_be_out:
            self.relay.tell_left_out(self.name, reason(error))
        self.is_known_to_be_out = True

    def submit(self, function: Any, *arguments: Any, actor: bool = False) -> "Future[Any]":
        client = self.run.client
        future: Future[Any] = client.submit(
            function, *arguments, workers=[self.address], pure=False, actor=actor
        )
        self.future = future
        return future

    async def check_release(self) -> None:
        # Only the standard library is called, since this module may be missing on the worker.
        try:
            release = await self.submit(importlib.metadata.version, "ecpp")
        except importlib.metadata.PackageNotFoundError:
            raise Unusable("the package ecpp is not installed there") from None
        if release != VERSION:
            raise Unusable(f"it has release {release} of ecpp, and this run has {VERSION}")

    async def join(self) -> Any:
        """Starts a rank on the worker, and returns its actor."""
        if not self.run.trusts_network and not is_safe(self.address):
            raise Unusable("it is on another machine and has no TLS; --trust-network allows that")
        await self.check_release()
        actor = await self.submit(RankActor, actor=True)
        host, threads, memory = await actor.start(self.run.id)
        self.rank = self.relay.join(self.name, host, threads, memory)
        return actor

    async def exchange(self, actor: Any) -> None:
        """Passes messages both ways until rank 0 has no more. Raises if the worker is lost."""
        assert self.rank is not None
        loops = [self.send(actor, self.rank), self.receive(actor, self.rank), self.ping(actor)]
        tasks = [asyncio.create_task(loop) for loop in loops]
        try:
            ended, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            await asyncio.gather(*ended)
        finally:
            for task in tasks:
                task.cancel()

    async def send(self, actor: Any, rank: int) -> None:
        # Each call ends before the next begins, which keeps the messages in order.
        while (messages := await self.run.mail.take(rank)) is not None:
            await actor.send(messages)

    async def receive(self, actor: Any, rank: int) -> None:
        while (messages := await actor.receive()) is not None:
            self.relay.deliver(rank, messages)
        raise RankEnded("its rank has ended")

    async def ping(self, actor: Any) -> None:
        # Only this call has a time limit, since a long message may take minutes on a slow link.
        while True:
            await asyncio.sleep(SECONDS_BETWEEN_PINGS)
            await in_time(actor.ping())
