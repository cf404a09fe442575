"""Measures the speed and memory of exports from a very large project, in Markdown.

The project is a small one, repeated until it has enough points. A time is that of the whole
process, with reading, and until the file is on disk. Beside it stands the time of merely writing
as many bytes, and that of laspy, which is handed its points ready in memory.
"""

import argparse
import json
import os
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import laspy
import numpy as np

from processes import run

BLOCK_POINTS = 1_000_000
EXPORTS = [
    ["map.ply", "--keep-moving"],
    ["map.ply"],
    ["map.las"],
    ["map.ply", "--voxel", "0.1", "--keep-moving"],
    ["map.ply", "--voxel", "0.1"],
]


def time_plain_writing(path: Path, size: int) -> float:
    block = memoryview(os.urandom(1 << 20))
    start = time.perf_counter()
    with path.open("wb") as file:
        for done in range(0, size, len(block)):
            file.write(block[: size - done])
        os.fsync(file.fileno())
    seconds = time.perf_counter() - start
    path.unlink()
    return seconds


def time_laspy(path: Path, points: int) -> float:
    header = laspy.LasHeader(point_format=6, version="1.4")
    values = np.random.default_rng(1).uniform(0, 1000, (5, BLOCK_POINTS))
    start = time.perf_counter()
    with path.open("wb") as file, laspy.open(file, "w", header=header, closefd=False) as writer:
        for done in range(0, points, BLOCK_POINTS):
            block = values[:, : points - done]
            record = laspy.ScaleAwarePointRecord.zeros(block.shape[1], header=header)
            record.x, record.y, record.z, record.intensity, record.gps_time = block
            writer.write_points(record)
        os.fsync(file.fileno())
    seconds = time.perf_counter() - start
    path.unlink()
    return seconds


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", nargs="?", type=Path, help="the demo, if left out")
    parser.add_argument("--build", type=Path, default=Path("_build"), help="Meson's build folder")
    parser.add_argument("--points", type=float, default=5e8)
    parser.add_argument("--scratch", type=Path, help="needs about 36 bytes a point")
    return parser.parse_args()


def make_project(arguments: argparse.Namespace, cli: Path, scratch: Path) -> Path:
    tool = "tests/output/repeat-project"
    run("ninja", "-C", arguments.build, "app/cli/scanweave-cli", tool)
    recording = arguments.recording or scratch / "demo.pcap"
    if not arguments.recording:
        run(cli, "demo", "-o", recording)
    small, large = scratch / "small.scanweave", scratch / "large.scanweave"
    run(cli, "map", recording, "-o", small)
    run(arguments.build / tool, small, large, str(arguments.points))
    return large


def main() -> None:
    arguments = parse_arguments()
    cli = arguments.build / "app/cli/scanweave-cli"
    with TemporaryDirectory(prefix="scanweave-bench-", dir=arguments.scratch) as folder:
        scratch = Path(folder)
        project = make_project(arguments, cli, scratch)
        info = json.loads(subprocess.check_output([cli, "info", project, "--json"]))
        points = int(info["points"])
        peer = time_laspy(scratch / "peer.las", points)
        print(f"{points:,} stored points; laspy writes as many in {peer:.1f} s.\n")
        print("| Export | Million stored points a second | Peak MB | File GB ", end="")
        print("| Time against plain writing | Time against laspy |\n|---|--:|--:|--:|--:|--:|")
        for name, *options in EXPORTS:
            usage = run(cli, "export", project, "-o", scratch / name, *options)
            size = (scratch / name).stat().st_size
            (scratch / name).unlink()
            plain = time_plain_writing(scratch / name, size)
            print(
                f"| `{' '.join([name, *options])}` | {points / usage.seconds / 1e6:.1f} "
                f"| {usage.megabytes:.0f} | {size / 1e9:.2f} | {usage.seconds / plain:.1f} "
                f"| {usage.seconds / peer:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
