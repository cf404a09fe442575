"""The wall time and peak memory of a whole process."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    megabytes: float


class ProcessError(Exception):
    """A command failed. The message is the last line that it wrote to standard error."""


def run(*command: str | Path) -> Usage:
    """Runs a command to its end, silently.

    Linux starts a child's peak memory at its parent's, so the command is started by a bare Python,
    which runs this file, and not by the caller with its arrays.
    """
    launcher = [sys.executable, "-I", "-S", __file__, *map(str, command)]
    done = subprocess.run(launcher, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode != 0:
        lines = done.stderr.strip().splitlines()
        raise ProcessError(lines[-1] if lines else f"{command[0]}: status {done.returncode}")
    return Usage(*map(float, done.stdout.split()))


def launch(command: list[str]) -> int:
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    print(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6)
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(launch(sys.argv[1:]))
