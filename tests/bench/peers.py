"""Other mapping systems. Run as `peers.py NAME SCANS OUTPUT.tum`, this writes one's trajectory,
and to OUTPUT.seconds the time spent in its own calls, which leaves out the reading of files.

Each imports its library only when it is chosen, so that its peak memory is its own.
"""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from scans import Floats, Scan, read_scans
from trajectories import Trajectory, write_tum

# Takes the next scan and returns the sensor's pose.
Tracker = Callable[[Scan], Floats]


def start_kiss_icp() -> Tracker:
    """With its defaults. It deskews scans that have point times."""
    from kiss_icp.config import load_config
    from kiss_icp.kiss_icp import KissICP

    odometry = KissICP(load_config(None))

    def track(scan: Scan) -> Floats:
        odometry.register_frame(scan.points, scan.times)
        return np.array(odometry.last_pose)

    return track


class KissSlam:
    """KISS-ICP with loops, with its defaults and the last steps of its own pipeline."""

    def __init__(self) -> None:
        from kiss_slam.config import load_config
        from kiss_slam.slam import KissSLAM

        self.slam = KissSLAM(load_config(None))

    def __call__(self, scan: Scan) -> Floats:
        self.slam.process_scan(scan.points, scan.times)
        return np.array(self.slam.odometry.last_pose)

    def finish(self) -> list[Floats]:
        """Every scan's pose, with all loops closed."""
        self.slam.generate_new_node()
        self.slam.local_map_graph.erase_last_local_map()
        poses, _ = self.slam.fine_grained_optimization()
        return [np.array(pose) for pose in poses]


def start_vgicp() -> Tracker:
    """small_gicp against a map of 1 m voxels, from a constant-velocity guess, without deskewing."""
    import small_gicp

    threads = len(os.sched_getaffinity(0))
    voxels = small_gicp.GaussianVoxelMap(1.0)
    pose: Floats = np.eye(4)
    motion: Floats = np.eye(4)

    def track(scan: Scan) -> Floats:
        nonlocal pose, motion
        cloud, _ = small_gicp.preprocess_points(scan.points, 0.25, num_threads=threads)
        if voxels.size() > 0:
            result = small_gicp.align(voxels, cloud, pose @ motion, num_threads=threads)
            found = np.array(result.T_target_source)
            # Rounding errors in the rotation would otherwise grow with every guess.
            u, _, vt = np.linalg.svd(found[:3, :3])
            found[:3, :3] = u @ vt
            pose, motion = found, np.linalg.inv(pose) @ found
        voxels.insert(cloud, pose)
        return pose

    return track


# With each, the instant among a scan's point times at which its pose holds.
PEERS: dict[str, tuple[Callable[[], Tracker], Callable[[Floats], float]]] = {
    "kiss-icp": (start_kiss_icp, lambda times: float(times.max())),
    "vgicp": (start_vgicp, lambda times: float(times.mean())),
    "kiss-slam": (KissSlam, lambda times: float(times.max())),
}


def track_folder(name: str, folder: Path, output: Path) -> None:
    start_tracker, instant = PEERS[name]
    track = start_tracker()
    times, poses, seconds = [], [], 0.0
    for scan in read_scans(folder):
        start = time.perf_counter()
        poses.append(track(scan))
        seconds += time.perf_counter() - start
        times.append(scan.stamp + (instant(scan.times) if len(scan.times) else 0))
    if isinstance(track, KissSlam):
        start = time.perf_counter()
        poses = track.finish()
        seconds += time.perf_counter() - start
    write_tum(output, Trajectory(np.array(times), np.array(poses)))
    output.with_suffix(".seconds").write_text(str(seconds))


if __name__ == "__main__":
    track_folder(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
