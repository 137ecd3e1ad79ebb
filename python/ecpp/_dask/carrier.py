"""Runs beside rank 0, and keeps a contact with each worker that the scheduler lists."""

import asyncio
import concurrent.futures
import threading
import uuid
from contextlib import suppress
from dataclasses import dataclass

from distributed import Client, Security

from .._native import Relay
from .contact import Contact, Run, in_time, reason
from .mail import Mail

# The scheduler is asked this often for its workers, and tried this often while it is gone.
SECONDS_BETWEEN_LOOKS = 1
# A scheduler that was started together with the run has so long to come up.
SECONDS_TO_CONNECT = 10
# The run waits at most so long for the workers that are there at its start, so that its first
# tasks and its forecast suit them.
SECONDS_FOR_FIRST_WORKERS = 3
# The end of a run waits no longer than this for the ranks, nor for the scheduler.
SECONDS_TO_CLOSE = 2
# A contact has up to three calls pending. Dask's default would serve only 170 workers.
MOST_CONNECTIONS = 1 << 14


@dataclass(frozen=True)
class Settings:
    """How to reach a scheduler and its workers."""

    address: str
    security: Security
    trusts_network: bool
    # Whether calls go straight to a worker, and not by way of the scheduler.
    is_direct: bool


class Carrier:
    """Carries the messages of a relay on a thread of its own, within a `with` block.

    It has its own client, which it can replace after the loss of the scheduler. Entering the block
    raises `ConnectionError` if the scheduler cannot be reached.
    """

    def __init__(self, settings: Settings, relay: Relay) -> None:
        self.settings = settings
        self.relay = relay
        self.run_id = uuid.uuid4().hex
        self.is_ready: concurrent.futures.Future[None] = concurrent.futures.Future()
        self.must_stop: concurrent.futures.Future[None] = concurrent.futures.Future()
        self.thread = threading.Thread(
            target=lambda: asyncio.run(self.main()), name="ecpp carrier", daemon=True
        )

    def __enter__(self) -> None:
        self.thread.start()
        try:
            self.is_ready.result()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        self.relay.close()
        self.must_stop.set_result(None)
        self.thread.join(2 * SECONDS_TO_CLOSE)

    async def main(self) -> None:
        work = asyncio.create_task(self.stay_connected(Mail(self.relay)))
        await asyncio.wrap_future(self.must_stop)
        work.cancel()
        await asyncio.wait([work])

    async def stay_connected(self, mail: Mail) -> None:
        is_lost = False
        while True:
            try:
                client = await self.connect()
                if is_lost:
                    self.relay.tell_scheduler_back()
                is_lost = False
                await self.follow(Run(self.run_id, client, mail, self.settings.trusts_network))
            except Exception as error:
                if not self.is_ready.done():
                    self.is_ready.set_exception(self.refusal(error))
                    return
                if not is_lost:
                    self.relay.tell_scheduler_lost(reason(error))
                is_lost = True
            await asyncio.sleep(SECONDS_BETWEEN_LOOKS)

    def refusal(self, error: BaseException) -> ConnectionError:
        # Dask's own error only says that the time is up.
        cause = error.__cause__ or error
        details = str(cause).rpartition(">: ")[2] or type(cause).__name__
        return ConnectionError(f"cannot reach the scheduler at {self.settings.address}: {details}")

    async def connect(self) -> Client:
        client = Client(
            self.settings.address,
            security=self.settings.security,
            direct_to_workers=self.settings.is_direct,
            timeout=SECONDS_TO_CONNECT,
            connection_limit=MOST_CONNECTIONS,
            asynchronous=True,
            set_as_default=False,
            name="ecpp",
        )
        try:
            await in_time(client)
        except BaseException:
            await close(client)
            raise
        return client

    async def follow(self, run: Run) -> None:
        """Follows the list of workers until the scheduler is lost, which raises an exception."""
        contacts: dict[str, Contact] = {}
        try:
            # An actor attaches itself to the current client, which must not be the user's own.
            with run.client.as_current():
                while True:
                    await update(contacts, run)
                    if not self.is_ready.done():
                        await wait_for_first_tries(contacts)
                        self.is_ready.set_result(None)
                    await asyncio.sleep(SECONDS_BETWEEN_LOOKS)
        finally:
            tasks = [contact.task for contact in contacts.values()]
            if tasks and self.must_stop.done():
                # The contacts are stopping their ranks, so that the next run finds them free.
                await asyncio.wait(tasks, timeout=SECONDS_TO_CLOSE)
            for contact in contacts.values():
                contact.drop("the scheduler is gone")
            await close(run.client)


async def update(contacts: dict[str, Contact], run: Run) -> None:
    """Makes a contact for each new worker, and drops those of the workers that have left."""
    if run.client.status != "running":
        raise ConnectionError
    addresses = await in_time(run.client.nthreads())
    for address in contacts.keys() - addresses.keys():
        contacts.pop(address).drop("it has left the cluster")
    for address in addresses.keys() - contacts.keys():
        contacts[address] = Contact(run, address)


async def wait_for_first_tries(contacts: dict[str, Contact]) -> None:
    tries = [contact.has_tried.wait() for contact in contacts.values()]
    with suppress(asyncio.TimeoutError):
        await asyncio.wait_for(asyncio.gather(*tries), SECONDS_FOR_FIRST_WORKERS)


async def close(client: Client) -> None:
    # The scheduler may be gone, and then frees nothing anyway.
    with suppress(Exception):
        await asyncio.wait_for(client.close(), SECONDS_TO_CLOSE)
