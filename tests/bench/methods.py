"""Runs every method on every recording, and tries each paper's own claim, in Markdown.

Loops are off. A time is that of the whole process; "Pace" is how many times faster than the sensor
that is. A run is shared by the tables that show it.
"""

import argparse
import json
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from mapping import print_row, run_scanweave
from processes import ProcessError
from trajectories import Errors, compare, read_tum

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
    milliseconds: float  # a scan
    pace: float
    lost: float  # the share of the scans that the method itself marked so


@cache
def measure(cli: Path, folder: Path, method: str, setting: str | None) -> Outcome | str:
    """The outcome, or the program's message if it refused the recording."""
    options = ["--no-loops", "--method", method, *(["--set", setting] if setting else [])]
    with TemporaryDirectory(prefix="scanweave-bench-") as scratch:
        output = Path(scratch, "path.tum")
        try:
            usage = run_scanweave(cli, options, folder / "scans", output)
        except ProcessError as error:
            print(f"{folder}: {method}: {error}", file=sys.stderr)
            return "refused" if "scan lines" in str(error) else "failed"
        path = read_tum(output)
        info = [str(cli), "info", str(output.with_suffix(".scanweave")), "--json"]
        summary = json.loads(subprocess.run(info, capture_output=True, check=True).stdout)
    seconds = usage.seconds / len(path.times)
    return Outcome(
        compare(read_tum(folder / "truth.tum"), path),
        1000 * seconds,
        float(np.median(np.diff(path.times))) / seconds,
        summary["health"]["lost"] / len(path.times),
    )


def print_head(title: str, names: list[str]) -> None:
    figures = ["ATE (m)", "Drift (%)", "Height (m)", "Lost", "ms a scan", "Pace"]
    print(f"\n## {title}\n")
    print_row([*names, *figures])
    print_row(["---"] * len(names) + ["---:"] * len(figures))


def print_outcome(names: list[str], outcome: Outcome | str) -> None:
    if isinstance(outcome, str):
        print_row([*names, outcome])
        return
    errors = outcome.errors
    figures = [f"{errors.ate:.3f}", f"{errors.drift:.2f}", f"{errors.height:.3f}"]
    speed = [f"{outcome.milliseconds:.1f}", f"{outcome.pace:.1f}"]
    print_row([*names, *figures, f"{outcome.lost:.0%}", *speed])


def claim(text: str) -> tuple[str, Path]:
    method, _, folder = text.partition("=")
    if method not in RIVALS or not folder:
        raise argparse.ArgumentTypeError(f"needs METHOD=FOLDER, with one of {', '.join(RIVALS)}")
    return method, Path(folder)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="FOLDER", help="holds scans/ and truth.tum")
    add("--cli", type=Path, required=True, help="the scanweave-cli to measure")
    add("--method", action="append", choices=METHODS, help="repeat it for more; default: all")
    add(
        "--claim",
        action="append",
        type=claim,
        metavar="METHOD=FOLDER",
        help="where to try a paper's claim; repeat it for more; default: each on every folder",
    )
    arguments = parser.parse_args()
    arguments.method = arguments.method or METHODS
    arguments.claim = arguments.claim or [
        (method, folder)
        for method in arguments.method
        for folder in arguments.folders
        if method in RIVALS
    ]
    if not arguments.folders and not arguments.claim:
        parser.error("give a folder or a claim")
    for folder in [*arguments.folders, *(folder for _, folder in arguments.claim)]:
        if not (folder / "scans").is_dir() or not (folder / "truth.tum").is_file():
            parser.error(f"{folder} needs scans/ and truth.tum")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    outcomes = []
    print_head("Methods", ["Recording", "Method"])
    for folder in arguments.folders:
        for method in arguments.method:
            outcomes.append(measure(arguments.cli, folder, method, None))
            print_outcome([folder.resolve().name, method], outcomes[-1])
    print_head("Claims", ["Recording", "Method", "Setting"])
    for method, folder in arguments.claim:
        for setting in [None, *RIVALS[method]]:
            outcomes.append(measure(arguments.cli, folder, method, setting))
            print_outcome([folder.resolve().name, method, setting or "as published"], outcomes[-1])
    return 1 if "failed" in outcomes else 0


if __name__ == "__main__":
    sys.exit(main())
