"""Runs real commands, and measures their time and heap."""

import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

NGQLITE = Path(sysconfig.get_path("scripts")) / "ngqlite"
CAN_WATCH_HEAP = sys.platform == "linux"

_PROJECT = Path(__file__).parent.parent
_SECONDS_BETWEEN_LOOKS = 0.01

Command = Sequence[str | Path]


class Failure(Exception):
    """A command failed or answers differ, so the timings mean nothing."""


class Finished(NamedTuple):
    seconds: float
    output: str


def run(command: Command, piped: str = "", environment: Mapping[str, str] | None = None) -> Finished:
    started = time.perf_counter()
    done = subprocess.run(command, input=piped, capture_output=True, text=True, cwd=_PROJECT, env=environment)
    seconds = time.perf_counter() - started
    if done.returncode:
        raise Failure(f"{' '.join(map(str, command))} failed:\n{done.stdout[-1000:]}{done.stderr[-1000:]}")
    return Finished(seconds, done.stdout)


def run_watching_heap(command: Command, output: IO[bytes] | None = None) -> tuple[float, int]:
    """The seconds that a command took, and the most bytes of anonymous memory it was seen to hold.

    The kernel's own peak would include the mapped database file, so this samples instead.
    """
    peak, started = 0, time.perf_counter()
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output or log, stderr=log) as process:
            while process.poll() is None:
                peak = max(peak, _anonymous_bytes(process.pid))
                time.sleep(_SECONDS_BETWEEN_LOOKS)
        if process.returncode:
            log.seek(0)
            raise Failure(f"{' '.join(map(str, command))} failed:\n{log.read().decode()[-1000:]}")
    return time.perf_counter() - started, peak


def _anonymous_bytes(pid: int) -> int:
    with suppress(OSError):
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
        return 1024 * sum(int(line.split()[1]) for line in lines if line.startswith(("RssAnon:", "VmSwap:")))
    return 0
