"""LiDAR-inertial peers. `inertial_peers.py NAME FOLDER OUTPUT.tum` writes one's trajectory, and to
OUTPUT.seconds the time spent in its own calls. They are given the IMU's true mounting and clock.
"""

import json
import sys
import time
from collections.abc import Callable
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from scans import Floats, Scan, read_scans
from trajectories import Trajectory, write_tum

# Takes a scan and the samples up to its end, as rows of time, force and rate. Returns the IMU's
# pose at the end of the scan, once it has one.
Tracker = Callable[[Scan, Floats], Floats | None]


def start_se3_lio(imu_from_sensor: Floats, first: Scan) -> Tracker:
    """With its defaults."""
    from se3_lio import SE3LIO

    odometry = SE3LIO(lidar_extrinsic=imu_from_sensor)

    def track(scan: Scan, samples: Floats) -> Floats:
        state, _ = odometry.register_frame(scan.points, scan.times, samples, scan.stamp)
        return np.array(state.pose)

    return track


def name_nearest_sensor(scan: Scan) -> str:
    x, y, z = scan.points.T
    if np.ptp(np.arctan2(y, x)) < np.pi:
        return "avia"
    return "mid360" if np.max(z / np.hypot(x, y)) > 0.7 else "velodyne"


def start_genz_lio(imu_from_sensor: Floats, first: Scan) -> Tracker:
    """With its settings for the sensor that is most like this one."""
    from genz_lio import GenZLIO, load_config

    settings = f"genz_lio/configs/default/{name_nearest_sensor(first)}.yaml"
    config = load_config(str(distribution("genz-lio").locate_file(settings)))
    config.mapping.extrinsic_r = imu_from_sensor[:3, :3]
    config.mapping.extrinsic_t = imu_from_sensor[:3, 3]
    odometry = GenZLIO(config)

    def track(scan: Scan, samples: Floats) -> Floats | None:
        end = scan.stamp + scan.times.max()
        result = odometry.register_scan(
            scan.points, scan.stamp, end, samples, timestamps=scan.times, timing_prepared=True
        )
        return np.array(result.pose) if result.valid else None

    return track


PEERS = {"se3-lio": start_se3_lio, "genz-lio": start_genz_lio}


def read_imu_truth(folder: Path) -> tuple[Floats, float]:
    """The pose sensor_from_imu, and the seconds by which the IMU's stamps are late."""
    truth = json.loads((folder / "sensors/truth.json").read_text())
    return make_pose(truth["sensor_from_imu"]), truth["imu_stamps_late_s"]


def make_pose(numbers: list[float]) -> Floats:
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = Rotation.from_quat(numbers[3:]).as_matrix(), numbers[:3]
    return pose


def track_folder(name: str, folder: Path, output: Path) -> None:
    sensor_from_imu, late = read_imu_truth(folder)
    imu_from_sensor = np.linalg.inv(sensor_from_imu).astype(np.float64)
    samples = np.loadtxt(folder / "sensors/imu.csv", delimiter=",", skiprows=1)
    samples = samples[:, [0, 4, 5, 6, 1, 2, 3]]
    samples[:, 0] -= late
    track = PEERS[name](imu_from_sensor, next(read_scans(folder / "scans")))
    times, poses, seconds, taken = [], [], 0.0, 0
    for scan in read_scans(folder / "scans"):
        if len(scan.times) == 0:
            continue
        end = scan.stamp + scan.times.max()
        first, taken = taken, int(np.searchsorted(samples[:, 0], end))
        start = time.perf_counter()
        pose = track(scan, samples[first:taken]) if taken > first else None
        seconds += time.perf_counter() - start
        if pose is not None:
            times.append(end)
            poses.append(pose @ imu_from_sensor)
    write_tum(output, Trajectory(np.array(times), np.array(poses)))
    output.with_suffix(".seconds").write_text(str(seconds))


if __name__ == "__main__":
    track_folder(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
