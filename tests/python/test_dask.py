"""Proofs on Dask workers that come and go. All traffic stays on loopback."""

import json
import random
import signal
from pathlib import Path

import ecpp
import psutil
import pytest
from clusters import Cluster, free_port, run, wait_until
from distributed import Client, LocalCluster
from ecpp._dask.addresses import is_safe

# No test waits for the end of this proof.
ENDLESS = "10^4999+22669"


@pytest.fixture
def cluster():
    cluster = Cluster()
    yield cluster
    cluster.close()


def shown(checkpoint):
    result = run("ecpp-cert", "show", "--json", checkpoint)
    return json.loads(result.stdout) if result.returncode == 0 else {}


def thread_count(process):
    return psutil.Process(process.popen.pid).num_threads()


def test_kills_freezes_and_new_workers_change_no_byte(cluster):
    cluster.scheduler()
    workers = [cluster.worker(2), cluster.worker(1, ECPP_ARITHMETIC="portable")]
    prover = cluster.prove("10^999+7", "-o", "many.ecpp", "--verbose")
    seeded = random.Random(48)
    faults = ["kill", "kill", "leave", "freeze", "doze"]
    seeded.shuffle(faults)
    for number, fault in enumerate(faults):
        prover.wait_for(f" step {2 * number + seeded.randrange(1, 3)}: ")
        # The prover is held while a worker starts, so that the proof outlasts the faults.
        prover.signal(signal.SIGSTOP)
        workers.append(cluster.worker(seeded.randrange(1, 4)))
        prover.signal(signal.SIGCONT)
        prover.wait_for(f"{workers[-1].address} has joined")
        victim = workers.pop(seeded.randrange(len(workers)))
        victim.signal({"kill": signal.SIGKILL, "leave": signal.SIGTERM}.get(fault, signal.SIGSTOP))
        if fault == "kill" or fault == "leave":
            prover.wait_for(f"{victim.address}, rank")
            continue
        if fault == "freeze":
            prover.wait_for("is lost: it has not answered for 30 seconds")
        victim.signal(signal.SIGCONT)
        prover.wait_for(f"{victim.address} has joined", times=2 if fault == "freeze" else 1)
        workers.append(victim)
    assert prover.status() == 0, prover.output()
    assert prover.output().count(" is lost: ") == 4
    assert "warning" not in prover.output()
    assert not Path("state-of-workers").exists()
    assert run("ecpp-prove", "10^999+7", "-o", "one.ecpp", "--threads", "1").returncode == 0
    assert Path("many.ecpp").read_bytes() == Path("one.ecpp").read_bytes()


def test_a_run_outlives_its_scheduler_and_frees_its_workers_however_it_ends(cluster):
    scheduler = cluster.scheduler()
    cluster.worker(2)
    prover = cluster.prove(ENDLESS, "-o", "p")
    wait_until(lambda: shown("p.checkpoint").get("threads") == 3)
    assert "workers     1 machine with 3 threads" in run("ecpp-cert", "show", "p.checkpoint").stdout

    scheduler.kill()
    prover.wait_for("warning: the scheduler is lost")
    wait_until(lambda: shown("p.checkpoint").get("threads") == 1)
    cluster.scheduler()
    prover.wait_for("the scheduler is back")
    worker = cluster.worker(40, memory="2GB")
    prover.wait_for("with 41 threads")

    # A second run must leave the worker to the first.
    second = cluster.prove(ENDLESS, "-o", "q", "--time-limit", "5")
    assert second.status() == 3
    assert "is left out: it is working for another run" in second.output()

    for stop, status in [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, -signal.SIGINT)]:
        wait_until(lambda: thread_count(worker) > 40)
        prover.signal(stop)
        assert prover.status() == status
        wait_until(lambda: thread_count(worker) < 20)
        if stop == signal.SIGKILL:
            prover = cluster.prove(ENDLESS, "-o", "p")
            prover.wait_for("with 41 threads")
    assert "the work is saved in p.checkpoint" in prover.output()
    assert "Traceback" not in prover.output()


def test_workers_that_cannot_serve_are_left_out_and_named(cluster):
    cluster.scheduler()
    metadata = Path("old/ecpp-0.2.0.dist-info/METADATA")
    metadata.parent.mkdir(parents=True)
    metadata.write_text("Metadata-Version: 2.1\nName: ecpp\nVersion: 0.2.0\n")
    old = cluster.worker(PYTHONPATH=str(Path("old").resolve()))
    small = cluster.worker(memory="110MB")
    prover = cluster.prove(ENDLESS, "--no-checkpoint", "--quiet")
    prover.wait_for(f"{old.address} is left out: it has release 0.2.0 of ecpp")
    prover.wait_for(f"{small.address} is left out: its --memory-limit leaves no room")


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("is_direct", [False, True])
def test_python_proves_on_the_workers_of_a_client(is_direct):
    number = 10**399 + 1311
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": "."}
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster,
        Client(cluster, direct_to_workers=is_direct) as client,
    ):
        for checkpoint in ["first", "second"]:
            proof = ecpp.prove(number, cluster=client, threads=1, checkpoint=checkpoint)
            assert shown(checkpoint)["threads"] == 3
        assert proof == ecpp.prove(number)
        with pytest.raises(ecpp.Composite):
            ecpp.prove(2**1277 - 1, cluster=client)
        assert client.submit(abs, -1).result() == 1
    with pytest.raises(ValueError, match="closed"):
        ecpp.prove(number, cluster=client)
    with pytest.raises(TypeError, match="Dask client"):
        ecpp.prove(number, cluster="tls://first:8786")


def test_only_tls_and_this_machine_are_safe():
    safe = ["tls://pc:1", "tcp://127.0.0.1:1", "127.8.0.1:1", "localhost:1", "tcp://[::1]:1"]
    unsafe = ["tcp://pc:1", "pc:1", "ws://pc:1", "10.0.0.1:1", "localhost.example:1", "0.0.0.0:1"]
    assert all(map(is_safe, safe))
    assert not any(map(is_safe, unsafe))


@pytest.mark.parametrize(
    ("address", "message"),
    [
        # 0.0.0.0 counts as another machine, but would reach only this one if the guard failed.
        ("tcp://0.0.0.0:{port}", "has no TLS"),
        ("tls://127.0.0.1:{port}", "needs the keys for TLS"),
        ("127.0.0.1", "no address of a scheduler"),
        ("tcp://127.0.0.1:{port}", "cannot reach the scheduler"),
    ],
)
def test_a_bad_address_is_refused_before_any_work(address, message):
    result = run("ecpp-prove", "2^127-1", "--dask", address.format(port=free_port()))
    assert result.returncode == 2
    assert message in result.stderr and len(result.stderr.splitlines()) == 1
    assert list(Path().iterdir()) == []
