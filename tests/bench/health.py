"""Counts the wrong steps that Scanweave called good, and the right ones that it did not.

A step leads from one scan to the next. Where scans follow each other closely it spans a second,
since a wrong speed takes that long to show. It is wrong if it is off by over 0.5 m or 10 degrees,
and was called good if all the scans that it reaches were.
"""

import argparse
import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from mapping import print_row
from trajectories import STAMP_TOLERANCE, Trajectory, compare, poses_at, read_tum

WRONG_METRES = 0.5
WRONG_DEGREES = 10
CLOSE_SECONDS = 0.15
SPAN_SECONDS = 1.0

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]


class Tally(NamedTuple):
    wrong: int
    wrong_called_good: int
    right: int
    right_not_good: int


def step_starts(path: Trajectory) -> Indices:
    """For each scan, the one from which its step leads."""
    before = np.maximum(np.arange(len(path.times)) - 1, 0)
    if np.median(np.diff(path.times)) > CLOSE_SECONDS:
        return before
    return np.minimum(np.searchsorted(path.times, path.times - SPAN_SECONDS - 0.01), before)


def wrong_steps(truth: Trajectory, path: Trajectory, starts: Indices) -> Flags:
    """A step that reaches beyond the true path counts as right."""
    times = path.times.clip(truth.times[0], truth.times[-1])
    true = poses_at(truth, times)
    true_steps, steps = (np.linalg.solve(poses[starts], poses) for poses in (true, path.poses))
    misses = np.linalg.solve(true_steps, steps)
    metres = np.linalg.norm(misses[:, :3, 3], axis=1)
    degrees = np.degrees(Rotation.from_matrix(misses[:, :3, :3]).magnitude())
    known = np.abs(times - path.times) <= STAMP_TOLERANCE
    wrong: Flags = known & known[starts] & ((metres > WRONG_METRES) | (degrees > WRONG_DEGREES))
    return wrong


def tally(truth: Trajectory, path: Trajectory, good: Flags) -> Tally:
    starts = step_starts(path)
    wrong = wrong_steps(truth, path, starts)
    doubts = np.cumsum(~good)
    silent = wrong & (doubts == doubts[starts])
    return Tally(*(int(flags[1:].sum()) for flags in (wrong, silent, ~wrong, ~wrong & ~good)))


def read_good(project: Path) -> Flags:
    with closing(sqlite3.connect(project)) as database:
        rows = database.execute("SELECT health FROM sweeps ORDER BY scan")
        return np.array([health == 0 for (health,) in rows])


def call(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def find_recording(folder: Path) -> Path:
    return next(folder.glob("*/*/velodyne_points"), folder / "scans")


def map_recording(cli: Path, folder: Path, options: list[str]) -> tuple[Trajectory, Flags, str]:
    """The path, which of its scans were called good, and the verdict."""
    recording = find_recording(folder)
    with TemporaryDirectory(prefix="scanweave-bench-") as scratch:
        project, output = Path(scratch, "map.scanweave"), Path(scratch, "path.tum")
        summary = json.loads(call(cli, "map", recording, "-o", project, "--json", *options))
        call(cli, "export", project, "-o", output)
        return read_tum(output), read_good(project), summary["verdict"]


def measure(cli: Path, folder: Path, options: list[str]) -> list[str]:
    path, good, verdict = map_recording(cli, folder, options)
    truth = read_tum(folder / "truth.tum")
    counts = tally(truth, path, good)
    figures = [f"{compare(truth, path).ate:.3f}", *map(str, counts), f"{1 - good.mean():.1%}"]
    return [*figures, verdict]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/run health", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER", help="holds scans/ and truth.tum")
    add("--cli", type=Path, required=True, help="the scanweave-cli to measure")
    add("--method", action="append", help="passed to scanweave-cli; repeat it for more rows")
    add("--poses", action="store_true", help="give truth.tum as the poses to start from")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    figures = ["ATE (m)", "Wrong steps", "Called good", "Right steps", "Not called good"]
    print_row(["Recording", "Method", *figures, "Scans not good", "Verdict"])
    print_row(["---", "---", *["---:"] * (len(figures) + 1), "---"])
    failures = 0
    for folder in arguments.folders:
        for method in arguments.method or ["auto"]:
            poses = ["--poses", str(folder / "truth.tum")] if arguments.poses else []
            try:
                cells = measure(arguments.cli, folder, ["--method", method, *poses])
            except subprocess.CalledProcessError as error:
                print(error.stderr.strip(), file=sys.stderr)
                cells, failures = ["failed"], failures + 1
            print_row([folder.resolve().name, method, *cells])
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
