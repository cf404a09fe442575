"""Compares the error, time and memory of Scanweave with those of other systems, in Markdown.

Scanweave's time is that of its whole process, with reading and storing. A peer's is only that of
its own calls. Peak memory is that of a whole process, which for a peer includes Python.
"""

import argparse
import os
import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import peers
from processes import ProcessError, Usage, run
from scans import list_scans
from trajectories import Errors, compare, read_tum

# Maps a folder of scans, and writes the trajectory to a TUM file.
System = Callable[[Path, Path], Usage]


class Result(NamedTuple):
    errors: Errors
    usage: Usage


def run_scanweave(cli: Path, options: list[str], scans: Path, output: Path) -> Usage:
    project = output.with_suffix(".scanweave")
    usage = run(cli, "map", scans, "-o", project, *options)
    run(cli, "export", project, "-o", output)
    return usage


def run_peer(name: str, scans: Path, output: Path) -> Usage:
    usage = run(sys.executable, peers.__file__, name, scans, output)
    return usage._replace(seconds=float(output.with_suffix(".seconds").read_text()))


def choose_systems(arguments: argparse.Namespace) -> dict[str, System]:
    variants: dict[str, list[list[str]]]
    variants = {"off": [["--no-loops"]], "on": [[]], "both": [["--no-loops"], []]}
    systems: dict[str, System] = {}
    for method in arguments.method or [None]:
        for loops in variants[arguments.loops]:
            options = [*(["--method", method] if method else []), *loops]
            options += [word for setting in arguments.set for word in ("--set", setting)]
            systems[" ".join(["scanweave", *options])] = partial(
                run_scanweave, arguments.cli, options
            )
    return systems | {name: partial(run_peer, name) for name in arguments.peers}


def measure(system: System, folder: Path, repeats: int) -> Result:
    """Keeps the fastest run, which other work on the machine disturbed least."""
    results = []
    for _ in range(repeats):
        with TemporaryDirectory(prefix="scanweave-bench-") as scratch:
            output = Path(scratch, "path.tum")
            usage = system(folder / "scans", output)
            results.append(Result(compare(read_tum(folder / "truth.tum"), read_tum(output)), usage))
    return min(results, key=lambda result: result.usage.seconds)


def print_row(cells: Iterable[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def format_result(result: Result, scans: int, references: list[Result | None]) -> list[str]:
    errors, usage = result
    return [
        f"{errors.ate:.3f}",
        f"{errors.drift:.2f}",
        f"{errors.height:.3f}",
        f"{errors.coverage:.0%}",
        f"{1000 * usage.seconds / scans:.1f}",
        *(f"{usage.seconds / peer.usage.seconds:.3f}" if peer else "" for peer in references),
        f"{usage.megabytes:.0f}",
    ]


def report(folder: Path, arguments: argparse.Namespace) -> bool:
    """Prints a row for each system, and says whether all of them succeeded."""
    paths = list_scans(folder / "scans")
    for path in paths:  # so that the first system does not pay for a cold disk
        path.read_bytes()
    systems = choose_systems(arguments)
    results: dict[str, Result] = {}
    for name, system in systems.items():
        try:
            results[name] = measure(system, folder, arguments.repeat)
        except (ProcessError, ValueError) as error:
            print(f"{folder}: {name}: {error}", file=sys.stderr)
    references = [results.get(name) for name in arguments.peers]
    for name in systems:
        result = results.get(name)
        cells = format_result(result, len(paths), references) if result else ["failed"]
        print_row([folder.resolve().name, name, *cells])
    return len(results) == len(systems)


def peer_names(text: str) -> list[str]:
    names = [] if text == "none" else text.split(",")
    if unknown := set(names) - set(peers.PEERS):
        raise argparse.ArgumentTypeError(f"unknown: {', '.join(sorted(unknown))}")
    return names


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    add = parser.add_argument
    add(
        "folders",
        nargs="*",
        type=Path,
        metavar="FOLDER",
        help="holds scans/ (PLY, PCD or KITTI .bin) and truth.tum; default: the simulated demo",
    )
    add("--cli", type=Path, required=True, help="the scanweave-cli to measure")
    add("--loops", choices=["off", "on", "both"], default="both", help="default: both")
    add("--method", action="append", help="passed to scanweave-cli; repeat it for more rows")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="passed to scanweave-cli")
    add(
        "--peers",
        type=peer_names,
        default=list(peers.PEERS),
        help=f"some of {','.join(peers.PEERS)} (default: all), or none",
    )
    add("--repeat", type=int, default=1, metavar="N", help="report the fastest of N runs")
    arguments = parser.parse_args()
    if arguments.repeat < 1:
        parser.error("--repeat must be at least 1")
    for folder in arguments.folders:
        if not list_scans(folder / "scans") or not (folder / "truth.tum").is_file():
            parser.error(f"{folder} needs truth.tum, and scans in {folder / 'scans'}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    figures = ["ATE (m)", "Drift (%)", "Height (m)", "Covered", "ms a scan"]
    figures += [*(f"Time / {name}" for name in arguments.peers), "Peak (MB)"]
    print(f"On {len(os.sched_getaffinity(0))} processors.\n")
    print_row(["Recording", "System", *figures])
    print_row(["---", "---", *["---:"] * len(figures)])
    with TemporaryDirectory(prefix="scanweave-bench-") as scratch:
        demo = Path(scratch, "simulated-demo")
        if not arguments.folders:
            run(arguments.cli, "demo", "-o", f"{demo}/")
        succeeded = [report(folder, arguments) for folder in arguments.folders or [demo]]
    return 0 if all(succeeded) else 1


if __name__ == "__main__":
    sys.exit(main())
