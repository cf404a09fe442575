"""Switches off each special mechanism of the default tracker in turn, and shows what changes.

Only the front end runs, without the graph. A change counts if the ATE moves by a tenth and a
millimetre, or the wrong steps or the scans not called good by more than two.
"""

import argparse
import io
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from health import call, find_recording, tally
from mapping import print_row
from trajectories import Trajectory, absolute_error, make_poses, poses_at, read_tum


class Stretch(NamedTuple):
    folder: Path
    start: float
    seconds: float


class Outcome(NamedTuple):
    ate: float
    wrong: int
    not_good: int


def parse_stretch(text: str) -> Stretch:
    folder, _, span = text.partition("@")
    start, _, seconds = span.partition("+")
    return Stretch(Path(folder), float(start or 0), float(seconds or 1e6))


def measure(ablate: Path, mechanisms: list[str], stretch: Stretch) -> list[Outcome]:
    """The first is with every mechanism."""
    span = map(str, (stretch.start, stretch.seconds))
    lines = call(ablate, find_recording(stretch.folder), *span, *mechanisms)
    table = np.loadtxt(io.StringIO(lines), ndmin=2)
    truth = read_tum(stretch.folder / "truth.tum")
    outcomes = []
    for run in range(len(mechanisms) + 1):
        rows = table[table[:, 0] == run]
        rotations = Rotation.from_quat(rows[:, 6:]).as_matrix()
        path, good = Trajectory(rows[:, 2], make_poses(rotations, rows[:, 3:6])), rows[:, 1] == 0
        true = poses_at(truth, path.times.clip(truth.times[0], truth.times[-1]))
        wrong = tally(truth, path, good).wrong
        outcomes.append(Outcome(absolute_error(true, path.poses), wrong, int((~good).sum())))
    return outcomes


def describe(name: str, on: Outcome, off: Outcome) -> tuple[bool, str] | None:
    """Whether it is worse without, and how it differs; None if it does not."""
    changes = []
    if abs(off.wrong - on.wrong) > 2:
        changes.append((off.wrong > on.wrong, f"{on.wrong} to {off.wrong} wrong"))
    if abs(off.ate - on.ate) > max(0.1 * min(on.ate, off.ate), 0.001):
        changes.append((off.ate > on.ate, f"{on.ate:.3f} to {off.ate:.3f} m"))
    if abs(off.not_good - on.not_good) > 2:
        changes.append((off.not_good > on.not_good, f"{on.not_good} to {off.not_good} not good"))
    return (changes[0][0], f"{name} " + ", ".join(text for _, text in changes)) if changes else None


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/run ablation", description=__doc__)
    add = parser.add_argument
    stretches = "holds scans/ and truth.tum; all of it, or SECONDS from START on"
    add(
        "stretches", nargs="+", type=parse_stretch, metavar="FOLDER[@START+SECONDS]", help=stretches
    )
    add("--build", type=Path, required=True, help="the build folder")
    add("--without", action="append", help="a mechanism; repeat it for more; default: each")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    ablate = arguments.build / "tests" / "odometry" / "ablate"
    mechanisms = arguments.without or call(ablate).split()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(partial(measure, ablate, mechanisms), arguments.stretches))
    print_row(["Without", "Worse", "Better"])
    print_row(["---"] * 3)
    for run, mechanism in enumerate(mechanisms, 1):
        changes = [
            describe(f"{stretch.folder.resolve().name}@{stretch.start:g}", runs[0], runs[run])
            for stretch, runs in zip(arguments.stretches, results, strict=True)
        ]
        cells = (
            "; ".join(change[1] for change in changes if change and change[0] == is_worse)
            for is_worse in (True, False)
        )
        print_row([mechanism, *cells])
    return 0


if __name__ == "__main__":
    sys.exit(main())
