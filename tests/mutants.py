#!/usr/bin/env python3
"""Changes the trusted code one token at a time, in a copy, and lists what the tests let through."""

import argparse
import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CHANGES = {
    r" \+ ": " - ",
    r" - ": " + ",
    r" \* ": " + ",
    r" == ": " != ",
    r" != ": " == ",
    r" && ": " || ",
    r"(?<=[\w)]) \|\| ": " && ",
    r" < ": " > ",
    r" << ": " >> ",
    r" >> ": " << ",
    r" \| ": " & ",
    r"!(?=[a-z])": "",
    r"-(?=\d|p,)": "",
    r"\bfalse\b": "true",
    r"\bis_some\(": "is_none(",
    r"(?<=require\()": "true || ",
    r"(?<=is_prime\(p\))": " || true",
}
# The quick tests go first, since most mutants fail there.
TESTS = ["a_drawn", "our_steps_hold", "chain::", "a_shape", "a_range", "every_", ""]
# These try the untrusted code, and without full optimisation they would pass for endless loops.
SKIPPED = ["--skip=real_steps_of_every_length", "--skip=the_real_fast_code"]


def mutants(source: str) -> Iterator[tuple[int, str, str]]:
    """The line, what it has become, and the whole new source."""
    lines = source.split("\n")
    for index, line in enumerate(lines):
        if line.lstrip().startswith(("//", "#", "use ", "fn ", "pub fn ", "impl", "type ")):
            continue
        for pattern, replacement in CHANGES.items():
            for match in re.finditer(pattern, line):
                changed = line[: match.start()] + replacement + line[match.end() :]
                yield index + 1, changed, "\n".join([*lines[:index], changed, *lines[index + 1 :]])


def succeeds(directory: Path, seconds: int, *arguments: str) -> bool:
    command = ["cargo", "test", "--workspace", "--test=soundness", *arguments]
    quiet = subprocess.DEVNULL
    child = subprocess.Popen(command, cwd=directory, stdout=quiet, stderr=quiet, process_group=0)
    try:
        return child.wait(seconds) == 0
    except subprocess.TimeoutExpired:
        os.killpg(child.pid, signal.SIGKILL)
        return False


def passes(directory: Path) -> bool:
    """A mutant that loops for ever counts as caught."""
    limits = {name: 20 if name in TESTS[:-2] else 200 for name in TESTS}
    return all(succeeds(directory, limits[name], "--", name, *SKIPPED) for name in TESTS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", help="in verifier/src/trusted")
    names = parser.parse_args().files
    os.environ |= {"ECPP_EXHAUSTIVE": "25", "RUST_BACKTRACE": "0"}
    # Each mutant is built anew, which takes longer than its tests.
    os.environ |= {"CARGO_PROFILE_DEV_OPT_LEVEL": "1"}
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch) / "copy"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("target", ".git", "node_modules"))
        assert succeeds(copy, 3600, "--no-run") and passes(copy), (
            "the tests must pass to begin with"
        )
        counts = {"caught": 0, "missed": 0, "not compiled": 0}
        for path in (copy / "verifier/src/trusted" / name for name in names):
            source = path.read_text()
            for number, line, mutant in mutants(source):
                path.write_text(mutant)
                if not succeeds(copy, 600, "--no-run"):
                    counts["not compiled"] += 1
                elif passes(copy):
                    counts["missed"] += 1
                    print(f"{path.name}:{number}: {line.strip()}", flush=True)
                else:
                    counts["caught"] += 1
            path.write_text(source)
        print(counts)


if __name__ == "__main__":
    main()
