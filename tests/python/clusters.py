"""Starts Dask schedulers, workers and provers on loopback, for the tests."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

PROGRAMS = Path(sys.executable).parent
# No test measures time. This only keeps a broken one from waiting for ever.
PATIENCE = 300


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


def wait_until(condition):
    start = time.monotonic()
    while not (result := condition()):
        assert time.monotonic() - start < PATIENCE
        time.sleep(0.05)
    return result


def run(program, *arguments, **options):
    command = [PROGRAMS / program, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, **options)


class Process:
    """A program in the background, whose output goes to a file."""

    def __init__(self, log, program, *arguments, environment=None):
        self.log = Path(log)
        with self.log.open("w") as output:
            self.popen = subprocess.Popen(
                [PROGRAMS / program, *arguments],
                stdout=output,
                stderr=output,
                env={**os.environ, **(environment or {})},
                # A shell starts its background commands with SIGINT ignored.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    def output(self):
        return self.log.read_text()

    def is_running(self):
        return self.popen.poll() is None

    def wait_for(self, text, times=1):
        def has_said_it():
            is_running = self.is_running()
            if self.output().count(text) >= times:
                return True
            assert is_running, self.output()

        wait_until(has_said_it)

    def signal(self, number):
        self.popen.send_signal(number)

    def status(self):
        return self.popen.wait(PATIENCE)

    def kill(self):
        self.popen.kill()
        self.popen.wait()


class Cluster:
    def __init__(self):
        self.port = free_port()
        self.address = f"tcp://127.0.0.1:{self.port}"
        self.processes = []

    def start(self, program, *arguments, environment=None):
        log = f"process-{len(self.processes)}.log"
        self.processes.append(Process(log, program, *arguments, environment=environment))
        return self.processes[-1]

    def scheduler(self):
        listening = ["--host", "127.0.0.1", "--port", str(self.port)]
        scheduler = self.start(
            "dask", "scheduler", *listening, "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        )
        scheduler.wait_for("Scheduler at")
        return scheduler

    def worker(self, threads=1, memory="1GB", **environment):
        """Starts a worker, and returns when the scheduler has it. Its key folder is its own."""
        worker = self.start(
            "dask",
            *["worker", self.address, "--host", "127.0.0.1", "--no-nanny", "--no-dashboard"],
            *["--dashboard-address", "127.0.0.1:0", "--local-directory", "scratch"],
            *["--nthreads", str(threads), "--memory-limit", memory],
            environment={"XDG_STATE_HOME": os.path.abspath("state-of-workers"), **environment},
        )
        worker.wait_for("Registered to")
        worker.address = re.search(r"Start worker at: +(\S+)", worker.output())[1]
        return worker

    def prove(self, number, *flags):
        return self.start("ecpp-prove", number, "--dask", self.address, "--threads", "1", *flags)

    def close(self):
        for process in self.processes:
            process.kill()
