"""Maps simulated courses with their IMU, beside LiDAR-inertial peers, in Markdown.

Scanweave is told nothing about the IMU, and its time is that of the whole process, loops included.
The last three columns are the errors of what it found; the vertical is that of `level`.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.spatial.transform import Rotation

import inertial_peers
from mapping import print_row, run_scanweave
from methods import ask
from processes import run
from trajectories import Trajectory, compare, poses_at, read_tum


def measure_tilt(cli: Path, project: Path, truth: Trajectory) -> float:
    """The median angle between the levelled path's vertical and the true one, in degrees."""
    output = project.with_suffix(".level.tum")
    run(cli, "level", project)
    run(cli, "export", project, "-o", output)
    path = read_tum(output)
    ups = path.poses[:, 2, :3], poses_at(truth, path.times)[:, 2, :3]
    return float(np.degrees(np.median(np.linalg.norm(np.cross(*ups), axis=1))))


def describe_finding(cli: Path, project: Path, folder: Path, truth: Trajectory) -> list[str]:
    found = ask(cli, "info", project)["imu"]
    if not found["used"]:
        return [found["text"]]
    sensor_from_imu, late = inertial_peers.read_imu_truth(folder)
    miss = np.linalg.solve(sensor_from_imu, inertial_peers.make_pose(found["sensor_from_imu"]))
    return [
        f"{np.degrees(Rotation.from_matrix(miss[:3, :3]).magnitude()):.2f}",
        f"{1000 * abs(found['time_offset_s'] - late):.2f}",
        f"{measure_tilt(cli, project, truth):.2f}",
    ]


def report(arguments: argparse.Namespace, folder: Path, scratch: Path) -> None:
    truth, output = read_tum(folder / "truth.tum"), scratch / "path.tum"
    options = ["--set", f"imu.stream={folder.resolve() / 'sensors/imu.csv'}"]
    seconds = run_scanweave(arguments.cli, options, folder / "scans", output).seconds
    cells = [f"{compare(truth, read_tum(output)).ate:.4f}"]
    for name in arguments.peers:
        other = scratch / f"{name}.tum"
        run(sys.executable, inertial_peers.__file__, name, folder, other)
        ratio = seconds / float(other.with_suffix(".seconds").read_text())
        cells += [f"{compare(truth, read_tum(other)).ate:.3f}", f"{ratio:.2f}"]
    cells += describe_finding(arguments.cli, output.with_suffix(".scanweave"), folder, truth)
    print_row([folder.resolve().name, *cells])


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/bench/run inertial", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER", help="scans/, truth.tum and sensors/")
    add("--cli", type=Path, required=True, help="the scanweave-cli to measure")
    peers = list(inertial_peers.PEERS)
    add("--peers", nargs="*", choices=peers, default=peers, help="default: all")
    arguments = parser.parse_args()
    titles = [title for name in arguments.peers for title in (name, f"Time / {name}")]
    titles = ["ATE (m)", *titles, "Mounting (°)", "Clock (ms)", "Vertical (°)"]
    print_row(["Course", *titles])
    print_row(["---", *["---:"] * len(titles)])
    for folder in arguments.folders:
        with TemporaryDirectory(prefix="scanweave-bench-") as scratch:
            report(arguments, folder, Path(scratch))
    return 0


if __name__ == "__main__":
    sys.exit(main())
