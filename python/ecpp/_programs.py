"""The scripts `ecpp-prove`, `ecpp-verify` and `ecpp-cert`, which run the compiled programs."""

import os
import signal
import sys
from contextlib import ExitStack

from . import _native

NO_DASK = 'Dask is not installed. Run pip install ".[dask]" in the folder of the source'


def prove() -> int:
    behave_as_a_program()
    with ExitStack() as connections:

        def connect(address: str, trusts_network: bool, relay: _native.Relay) -> str | None:
            try:
                from ._dask import carrier_for_command
            except ModuleNotFoundError:
                return NO_DASK
            try:
                connections.enter_context(carrier_for_command(address, trusts_network, relay))
            except (ConnectionError, ValueError) as error:
                return str(error)
            return None

        return _native.run_prove(sys.argv, connect)


def verify() -> int:
    behave_as_a_program()
    return _native.run_verify(sys.argv)


def cert() -> int:
    behave_as_a_program()
    return _native.run_cert(sys.argv)


def behave_as_a_program() -> None:
    """Does what Rust's runtime does at the start of a program, and undoes what Python's does."""
    # Python's handler would only take effect after the compiled code has returned.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _native.note_closed_output()
    # A checkpoint that took the place of a closed standard stream would get the messages. The
    # system always hands out the lowest free descriptor.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)
