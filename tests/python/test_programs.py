"""The three programs, as the package installs them."""

import subprocess
from pathlib import Path

from clusters import PROGRAMS, run


def test_the_programs_prove_check_and_show():
    assert "is prime" in run("ecpp-prove", "2^127-1", "-o", "mé 127.ecpp").stdout
    assert run("ecpp-verify", "mé 127.ecpp", "--expect", "2^127-1").returncode == 0
    assert run("ecpp-verify", "mé 127.ecpp", "--expect", "2^89-1").returncode == 1
    assert "2^127-1" in run("ecpp-cert", "show", "mé 127.ecpp").stdout
    assert run("ecpp-prove", "2^128+1").returncode == 1
    assert "Usage: ecpp-verify" in run("ecpp-verify").stderr


def test_a_certificate_on_standard_output_is_whole_or_refused():
    prove = [PROGRAMS / "ecpp-prove", "2^127-1", "-o"]
    subprocess.run([*prove, "file.ecpp"], check=True, capture_output=True)
    piped = subprocess.run([*prove, "-"], check=True, capture_output=True)
    assert piped.stdout == Path("file.ecpp").read_bytes()
    closed = subprocess.run(["sh", "-c", '"$@" >&-', "sh", *prove, "-"], capture_output=True)
    assert closed.returncode == 2


def test_without_dask_the_flag_says_what_to_install(monkeypatch):
    Path("distributed.py").write_text("raise ModuleNotFoundError")
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    result = run("ecpp-prove", "2^127-1", "--dask", "127.0.0.1:1")
    assert result.returncode == 2
    assert 'pip install ".[dask]"' in result.stderr
