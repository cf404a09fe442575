"""Maps each recording and refines it, and gives the errors before and after, in Markdown.

The thickness is the program's own measure, on points that it did not fit. Both times are those of
the whole process.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from mapping import print_row, run_scanweave
from methods import ask
from processes import run
from trajectories import compare, read_tum

TITLES = ["ATE", "Refined", "Height", "Refined", "Angle (°)", "Thickness (mm)", "Refined"]


def report(cli: Path, folder: Path, scratch: Path) -> None:
    truth, output = read_tum(folder / "truth.tum"), scratch / "path.tum"
    project = output.with_suffix(".scanweave")
    mapping = run_scanweave(cli, [], folder / "scans", output)
    before = compare(truth, read_tum(output))
    refining = run(cli, "refine", project)
    run(cli, "export", project, "-o", output)
    after, found = compare(truth, read_tum(output)), ask(cli, "info", project)
    cells = [f"{error:.3f}" for error in (before.ate, after.ate, before.height, after.height)]
    if found["thickness_m"] is None:
        cells += ["", "", "Not kept"]
    else:
        cells.append(f"{found['elevation_deg']:.3f}")
        cells += [f"{1000 * found[key]:.1f}" for key in ("thickness_before_m", "thickness_m")]
    cells += [f"{refining.seconds / mapping.seconds:.2f}", f"{refining.megabytes:.0f}"]
    print_row([folder.resolve().name, *cells])


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/bench/run refining", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER", help="scans/ and truth.tum")
    add("--cli", type=Path, required=True, help="the scanweave-cli to measure")
    arguments = parser.parse_args()
    titles = [*TITLES, "Time / mapping", "Peak MB"]
    print_row(["Recording", *titles])
    print_row(["---", *["---:"] * len(titles)])
    for folder in arguments.folders:
        with TemporaryDirectory(prefix="scanweave-bench-") as scratch:
            report(arguments.cli, folder, Path(scratch))
    return 0


if __name__ == "__main__":
    sys.exit(main())
