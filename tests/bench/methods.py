"""Runs every method on every recording, and tries each paper's own claim, in Markdown.

Loops are off, except in their own table. A time is that of the whole process; "Pace" is how many
times faster than the sensor that is, and "CPU" adds up its threads. "Marked" is the share of the
scans that the method itself did not call good. A run is shared by the tables that show it.
"""

import argparse
import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from mapping import print_row, run_scanweave
from processes import ProcessError
from trajectories import Errors, Trajectory, compare, poses_at, read_tum

METHODS = ["auto", "litamin", "e-loam", "loam-livox", "agpc", "rolo"]

# Each paper's method with a part taken out or replaced.
RIVALS = {
    "litamin": ["litamin.covariance=pca"],
    "e-loam": ["e-loam.intensity=off", "e-loam.theta=1"],
    "loam-livox": ["loam-livox.motion=linear", "loam-livox.motion=none"],
    "agpc": ["graph.ground=off"],
    "rolo": ["rolo.front_end=joint"],
}


class Outcome(NamedTuple):
    errors: Errors
    marked: float
    milliseconds: float  # a scan
    cpu_milliseconds: float
    pace: float
    loop_errors: list[float]  # in metres, for each loop in use


def ask(cli: Path, *words: str | Path) -> Any:
    return json.loads(
        subprocess.run([cli, *words, "--json"], capture_output=True, check=True).stdout
    )


def children_cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def loop_error(truth: Trajectory, loop: dict[str, Any]) -> float:
    times = np.clip([loop["from_time"], loop["to_time"]], truth.times[0], truth.times[-1])
    start, end = poses_at(truth, times)
    return float(np.linalg.norm(np.linalg.solve(start, end)[:3, 3] - loop["pose"][:3]))


@cache
def measure(cli: Path, folder: Path, method: str, *options: str) -> Outcome | str:
    """The outcome, or a word for why there is none."""
    with TemporaryDirectory(prefix="scanweave-bench-") as scratch:
        output = Path(scratch, "path.tum")
        project = output.with_suffix(".scanweave")
        cpu_before = children_cpu_seconds()
        try:
            usage = run_scanweave(cli, ["--method", method, *options], folder / "scans", output)
        except ProcessError as error:
            print(f"{folder}: {method}: {error}", file=sys.stderr)
            return "refused" if "scan lines" in str(error) else "failed"
        cpu_seconds = children_cpu_seconds() - cpu_before
        path = read_tum(output)
        good = ask(cli, "info", project)["health"]["good"]
        loops = ask(cli, "loops", project, "list")
    truth, scans = read_tum(folder / "truth.tum"), len(path.times)
    return Outcome(
        compare(truth, path),
        1 - good / scans,
        1000 * usage.seconds / scans,
        1000 * cpu_seconds / scans,
        float(np.median(np.diff(path.times))) * scans / usage.seconds,
        [loop_error(truth, loop) for loop in loops if loop["state"] == "accepted"],
    )


def format_errors(outcome: Outcome) -> list[str]:
    errors = outcome.errors
    return [f"{errors.ate:.3f}", f"{errors.drift:.2f}", f"{errors.height:.3f}"]


def format_tracking(outcome: Outcome) -> list[str]:
    speed = (outcome.milliseconds, outcome.cpu_milliseconds, outcome.pace)
    return [f"{outcome.marked:.0%}", *(f"{figure:.1f}" for figure in speed)]


def format_loops(outcome: Outcome) -> list[str]:
    errors = outcome.loop_errors
    return [str(len(errors)), f"{max(errors):.3f}" if errors else ""]


class Row(NamedTuple):
    method: str
    folder: Path
    options: tuple[str, ...]


def print_table(cli: Path, title: str, rows: list[Row], about_loops: bool = False) -> bool:
    """Says whether every run ended in a result or a refusal."""
    if not rows:
        return True
    figures = ["ATE (m)", "Drift (%)", "Height (m)"]
    figures += ["Loops", "Worst (m)"] if about_loops else ["Marked", "ms a scan", "CPU ms", "Pace"]
    print(f"\n## {title}\n")
    print_row(["Recording", "Method", "Options", *figures])
    print_row(["---"] * 3 + ["---:"] * len(figures))
    outcomes = []
    for method, folder, options in rows:
        outcomes.append(outcome := measure(cli, folder, method, *options))
        if isinstance(outcome, str):
            cells = [outcome]
        else:
            cells = format_errors(outcome)
            cells += format_loops(outcome) if about_loops else format_tracking(outcome)
        print_row([folder.resolve().name, method, " ".join(options), *cells])
    return "failed" not in outcomes


def pair(text: str) -> tuple[str, Path]:
    method, _, folder = text.partition("=")
    if method not in RIVALS or not folder:
        raise argparse.ArgumentTypeError(f"needs METHOD=FOLDER, with one of {', '.join(RIVALS)}")
    return method, Path(folder)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="Repeat an option for more. With no pair, each claim is tried on every FOLDER.",
    )
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="FOLDER", help="holds scans/ and truth.tum")
    add("--cli", type=Path, required=True, help="the scanweave-cli to measure")
    add("--method", action="append", choices=METHODS, help="to run on each FOLDER; default: all")
    for name, purpose in [
        ("--run", "run one method on one more folder"),
        ("--claim", "try a paper's claim there"),
        ("--loops", "close a method's loops there, and check them against the truth"),
    ]:
        add(name, action="append", default=[], type=pair, metavar="METHOD=FOLDER", help=purpose)
    arguments = parser.parse_args()

    methods = arguments.method or METHODS
    grid = [(method, folder) for folder in arguments.folders for method in methods]
    if not (arguments.run or arguments.claim or arguments.loops):
        arguments.claim = [(method, folder) for method, folder in grid if method in RIVALS]
    arguments.run = grid + arguments.run
    pairs = [*arguments.run, *arguments.claim, *arguments.loops]
    if not pairs:
        parser.error("give a folder or a pair")
    for _, folder in pairs:
        if not (folder / "scans").is_dir() or not (folder / "truth.tum").is_file():
            parser.error(f"{folder} needs scans/ and truth.tum")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    plain = ("--no-loops",)
    runs = [Row(method, folder, plain) for method, folder in arguments.run]
    claims = [
        Row(method, folder, options)
        for method, folder in arguments.claim
        for options in [plain, *((*plain, "--set", rival) for rival in RIVALS[method])]
    ]
    loops = [
        Row(method, folder, options)
        for method, folder in arguments.loops
        for options in (plain, ())
    ]
    ended = [
        print_table(arguments.cli, "Methods", runs),
        print_table(arguments.cli, "Claims", claims),
        print_table(arguments.cli, "Loops", loops, about_loops=True),
    ]
    return 0 if all(ended) else 1


if __name__ == "__main__":
    sys.exit(main())
