"""Measures how well the walls of two visits to one place coincide in the exported map.

For each loop that was accepted, the points around its two ends are exported apart. Each wall point
of the later visit is held against the plane of the nearest points of the earlier one. The same
stretches of a map made without loops are the control.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from mapping import print_row
from processes import run
from scans import Floats, read_ply
from trajectories import read_tum

STRETCH = 5.0  # metres of the path on either side of a loop's end
NEIGHBOURS = 12
REACH = 1.5  # metres; a wall that is farther from any other was seen only once
THICKEST = 0.03  # metres, the deviation of a wall about its plane
STEEPEST = 0.3  # the largest upward part of a wall's normal
SAME_FACING = 0.95


class Walls(NamedTuple):
    points: Floats
    normals: Floats


def find_walls(points: Floats) -> Walls:
    around = points[cKDTree(points).query(points, NEIGHBOURS)[1]]
    spread = around - around.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(spread.transpose(0, 2, 1) @ spread / NEIGHBOURS)
    flat = variances[:, 0] < np.minimum(THICKEST**2, variances[:, 1] / 10)
    keep = flat & (np.abs(axes[:, 2, 0]) < STEEPEST)
    return Walls(points[keep], axes[keep, :, 0])


def export_walls(cli: Path, project: Path, time: float) -> Walls:
    """The walls that were seen from the stretch of the path around a time."""
    path, cloud = project.with_suffix(".tum"), project.with_suffix(".ply")
    run(cli, "export", project, "-o", path)
    times, poses = read_tum(path)
    way = np.r_[0, np.cumsum(np.linalg.norm(np.diff(poses[:, :3, 3], axis=0), axis=1))]
    near = times[np.abs(way - np.interp(time, times, way)) <= STRETCH] - times[0]
    span = ["--from", str(near[0]), "--to", str(near[-1])]
    run(cli, "export", project, "-o", cloud, "--voxel", "0.1", "--keep-moving", *span)
    vertices = read_ply(cloud)
    return find_walls(np.column_stack([vertices[axis] for axis in "xyz"]).astype(float))


def measure_gaps(earlier: Walls, later: Walls) -> Floats:
    distances, nearest = cKDTree(earlier.points).query(later.points)
    normals = earlier.normals[nearest]
    facing = np.abs(np.sum(normals * later.normals, axis=1)) > SAME_FACING
    gaps = np.abs(np.sum((later.points - earlier.points[nearest]) * normals, axis=1))
    return np.asarray(gaps[facing & (distances < REACH)], float)


def describe(cli: Path, project: Path, ends: list[tuple[float, float]]) -> list[str]:
    gaps = [measure_gaps(*(export_walls(cli, project, time) for time in pair)) for pair in ends]
    worst = max(float(np.median(loop)) if loop.size else np.inf for loop in gaps)
    return [f"{worst:.3f}", f"{np.mean(np.concatenate(gaps) < 0.1):.0%}"]


def report(cli: Path, folder: Path, scratch: Path) -> bool:
    closed, unclosed = scratch / "closed.scanweave", scratch / "unclosed.scanweave"
    run(cli, "map", folder / "scans", "-o", closed, "--force")
    run(cli, "map", folder / "scans", "-o", unclosed, "--force", "--no-loops")
    loops = json.loads(subprocess.check_output([cli, "loops", closed, "list", "--json"]))
    ends = [(loop["from_time"], loop["to_time"]) for loop in loops if loop["state"] == "accepted"]
    figures = describe(cli, closed, ends) + describe(cli, unclosed, ends) if ends else []
    print_row([folder.resolve().name, str(len(ends)), *figures])
    return bool(ends)


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/bench/run revisits", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER", help="holds scans/")
    parser.add_argument("--cli", type=Path, required=True, help="the scanweave-cli to measure")
    arguments = parser.parse_args()
    figures = ["Median gap at the worst loop (m)", "Within 0.1 m"]
    print_row(["Recording", "Loops", *figures, *(f"{name}, without loops" for name in figures)])
    print_row(["---", *["---:"] * 5])
    with TemporaryDirectory(prefix="scanweave-bench-") as scratch:
        closed = [report(arguments.cli, folder, Path(scratch)) for folder in arguments.folders]
    return 0 if all(closed) else 1


if __name__ == "__main__":
    sys.exit(main())
