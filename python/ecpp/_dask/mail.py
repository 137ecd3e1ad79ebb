"""Lets a coroutine wait for the messages that a rank sends."""

import asyncio
import threading

from .._native import Relay


class Mail:
    """The outgoing side of a relay. Make it on the event loop that will use it.

    The rank's own threads never wait for Python. A thread of this object waits for them instead,
    and ends when the relay is closed.
    """

    def __init__(self, relay: Relay) -> None:
        self.relay = relay
        self.loop = asyncio.get_running_loop()
        # There is an event for each receiver whose messages a coroutine is waiting for.
        self.awaited: dict[int, asyncio.Event] = {}
        threading.Thread(target=self.watch, name="ecpp mail", daemon=True).start()

    async def take(self, receiver: int) -> list[bytes] | None:
        """Waits for messages to this rank. Returns `None` if there will never be any again."""
        while (messages := self.relay.take(receiver)) == []:
            event = asyncio.Event()
            self.awaited[receiver] = event
            try:
                await event.wait()
            finally:
                del self.awaited[receiver]
        return messages

    def watch(self) -> None:
        try:
            while (receivers := self.relay.wait_for_mail()) is not None:
                self.loop.call_soon_threadsafe(self.wake, receivers)
            self.loop.call_soon_threadsafe(lambda: self.wake(list(self.awaited)))
        except RuntimeError:
            # The loop is closed, so nobody waits any more.
            pass

    def wake(self, receivers: list[int]) -> None:
        for receiver in receivers:
            if receiver in self.awaited:
                self.awaited[receiver].set()
