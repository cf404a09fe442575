"""Starts short runs at evenly spaced places in each recording, and counts those that go wrong.

One run of a whole recording is luck. A run has failed if it has a wrong step, as `health` defines
that, and is silent if such a step was called good.
"""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from health import Tally, map_recording, tally
from mapping import print_row
from trajectories import Trajectory, read_tum

FEWEST_SCANS = 3


def choose_spans(truth: Trajectory, arguments: argparse.Namespace) -> list[tuple[float, float]]:
    """Each begins at a scan, and has a few even where the recording pauses."""
    times = truth.times - truth.times[0]
    room = max(times[-1] - arguments.seconds, times[-1] / 2)
    wanted = room * (np.arange(arguments.starts) + arguments.phase) / arguments.starts
    firsts = np.minimum(np.searchsorted(times, wanted), len(times) - FEWEST_SCANS)
    return [
        (max(times[i] - 1e-3, 0), max(times[i] + arguments.seconds, times[i + FEWEST_SCANS - 1]))
        for i in firsts
    ]


def run_span(arguments: argparse.Namespace, folder: Path, span: tuple[float, float]) -> Tally:
    options = ["--no-loops", "--from", f"{span[0]:.4f}", "--to", f"{span[1] + 1e-3:.4f}"]
    options += ["--method", arguments.method, "--set", "threads=1"]
    options += [word for setting in arguments.set for word in ("--set", setting)]
    path, good, _ = map_recording(arguments.cli, folder, options)
    return tally(read_tum(folder / "truth.tum"), path, good)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/run starts", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER", help="holds scans/ and truth.tum")
    add("--cli", type=Path, required=True, help="the scanweave-cli to measure")
    add("--method", default="auto", help="passed to scanweave-cli")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="passed to scanweave-cli")
    add("--starts", type=int, default=20, help="in each recording")
    add("--seconds", type=float, default=10, help="of each run")
    add("--phase", type=float, default=0.5, help="from 0 to 1; shifts all starts to other places")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    print_row(["Recording", "Runs", "With a wrong step", "Silent", "Those runs start at (s)"])
    print_row(["---", "---:", "---:", "---:", "---"])
    totals = np.zeros(3, dtype=int)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for folder in arguments.folders:
            spans = choose_spans(read_tum(folder / "truth.tum"), arguments)
            tallies = list(pool.map(partial(run_span, arguments, folder), spans))
            failed = [f"{span[0]:.1f}" for span, t in zip(spans, tallies, strict=True) if t.wrong]
            counts = [len(spans), len(failed), sum(t.wrong_called_good > 0 for t in tallies)]
            totals += counts
            print_row([folder.resolve().name, *map(str, counts), " ".join(failed)])
    print_row(["All", *map(str, totals), ""])
    return 0


if __name__ == "__main__":
    sys.exit(main())
