"""Compares `scanweave-cli optimize` with gtsam's Levenberg-Marquardt on g2o files, in Markdown.

Scanweave's time is that of its whole process, with reading and writing. gtsam's is only that of its
optimiser, with its defaults, from the file's poses. Both results are scored here, by g2o's error.
gtsam minimises a slightly different one, so its score lies somewhat above the optimum.
"""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.spatial.transform import Rotation

from mapping import print_row
from processes import run
from scans import Floats

# By vertex id: x, y, z, qx, qy, qz, qw.
Poses = dict[int, Floats]


def read_rows(path: Path, tag: str) -> Floats:
    lines = (line.split() for line in path.read_text().splitlines())
    return np.array([words[1:] for words in lines if words[:1] == [tag]], dtype=float)


def read_poses(path: Path) -> Poses:
    return {int(row[0]): row[1:] for row in read_rows(path, "VERTEX_SE3:QUAT")}


def chi_squared(graph: Path, poses: Poses) -> float:
    edges = read_rows(graph, "EDGE_SE3:QUAT")
    first, second = (np.array([poses[int(end)] for end in edges[:, k]]) for k in (0, 1))
    back, measured = Rotation.from_quat(first[:, 3:]).inv(), Rotation.from_quat(edges[:, 5:9])
    shift = measured.inv().apply(back.apply(second[:, :3] - first[:, :3]) - edges[:, 2:5])
    turn = (measured.inv() * back * Rotation.from_quat(second[:, 3:])).as_quat(canonical=True)
    error = np.hstack([shift, turn[:, :3]])
    rows, columns = np.triu_indices(6)
    terms = edges[:, 9:] * error[:, rows] * error[:, columns]
    return float((terms * np.where(rows == columns, 1, 2)).sum())


def solve_with_scanweave(cli: Path, graph: Path) -> tuple[float, Poses]:
    with TemporaryDirectory(prefix="scanweave-bench-") as scratch:
        output = Path(scratch, "solved.g2o")
        return run(cli, "optimize", graph, "-o", output).seconds, read_poses(output)


def solve_with_gtsam(graph: Path) -> tuple[float, Poses]:
    import gtsam

    factors, start = gtsam.readG2o(str(graph), True)
    first = min(start.keys())
    anchor = gtsam.noiseModel.Isotropic.Sigma(6, 1e-3)
    factors.add(gtsam.PriorFactorPose3(first, start.atPose3(first), anchor))
    began = time.perf_counter()
    solved = gtsam.LevenbergMarquardtOptimizer(factors, start).optimize()
    seconds = time.perf_counter() - began
    matrices = {key: solved.atPose3(key).matrix() for key in list(solved.keys())}
    return seconds, {
        key: np.r_[matrix[:3, 3], Rotation.from_matrix(matrix[:3, :3]).as_quat()]
        for key, matrix in matrices.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="+", type=Path, metavar="GRAPH.g2o")
    parser.add_argument("--cli", type=Path, required=True, help="the scanweave-cli to measure")
    parser.add_argument("--repeat", type=int, default=3, help="report the fastest of so many runs")
    arguments = parser.parse_args()
    runs = range(max(arguments.repeat, 1))

    print_row(["Graph", "χ²", "gtsam's χ²", "Seconds", "gtsam's seconds", "Time / gtsam"])
    print_row(["---", *["---:"] * 5])
    for graph in arguments.graphs:
        ours = min((solve_with_scanweave(arguments.cli, graph) for _ in runs), key=lambda r: r[0])
        theirs = min((solve_with_gtsam(graph) for _ in runs), key=lambda r: r[0])
        scores = [f"{chi_squared(graph, poses):.4f}" for _, poses in (ours, theirs)]
        times = [f"{figure:.2f}" for figure in (ours[0], theirs[0], ours[0] / theirs[0])]
        print_row([graph.stem, *scores, *times])


if __name__ == "__main__":
    main()
