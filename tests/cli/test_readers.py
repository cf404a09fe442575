"""Checks scanweave-cli against independent readers: test_readers.py CHECK FOLDER.

test-readers.c runs it, with a simulated street.scanweave in FOLDER.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

try:
    import laspy
    import numpy as np
    from evo.core import metrics, trajectory
    from plyfile import PlyData
    from scipy.spatial.transform import Rotation
except ModuleNotFoundError:
    sys.exit(77)

GPS_TIME_OF_START = 384_035_218  # 2023-11-14 22:13:20 UTC, less 1e9


def cli(*words):
    command = [os.environ["SCANWEAVE_CLI"], *words, "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def check_cloud_formats(*options):
    for name in ("map.ply", "map.las", "map.pcd"):
        written = cli("export", "street.scanweave", "-o", name, *options)
        assert written["bytes"] == Path(name).stat().st_size
    ply, las = PlyData.read("map.ply", mmap=False), laspy.read("map.las")
    vertices = ply["vertex"].data
    points = np.column_stack([vertices[axis] for axis in "xyz"])

    assert not ply.text and ply.byte_order == "<"
    assert str(las.header.version) == "1.4"
    assert len(points) == las.header.point_count == written["points"] > 1000
    assert las.header.number_of_points_by_return[0] == len(points)
    assert np.abs(las.xyz - points).max() < 1e-4
    assert np.array_equal(las.header.mins, las.xyz.min(axis=0))
    assert np.array_equal(las.header.maxs, las.xyz.max(axis=0))
    assert np.ptp(vertices["intensity"]) > 10
    assert np.abs(las.intensity - 257.0 * vertices["intensity"]).max() < 0.51
    assert las.header.global_encoding.gps_time_type == laspy.header.GpsTimeType.STANDARD
    assert abs(las.gps_time.min() - GPS_TIME_OF_START) < 0.2
    assert abs(las.gps_time.max() - GPS_TIME_OF_START - 3) < 0.3

    header, body = Path("map.pcd").read_bytes().split(b"DATA binary\n", 1)
    assert f"POINTS {len(points)}\n".encode() in header
    assert body == vertices.tobytes()
    return points


def check_clouds():
    stored = check_cloud_formats()
    thinned = check_cloud_formats("--voxel", "0.25")
    voxels = len(np.unique(np.floor(stored / 0.25), axis=0))
    assert abs(len(thinned) - voxels) <= voxels / 1000  # a float may round across a face


def winding_path(heading_error):
    """500 m over hills, in steps of a little over half a metre."""
    step = np.arange(1000)
    angles = [step / 150 + heading_error, 0.1 * np.sin(step / 40), 0.3 * heading_error]
    turns = Rotation.from_euler("ZYX", np.column_stack(angles))
    positions = np.cumsum(turns.apply([0.501, 0, 0]), axis=0)
    return trajectory.PoseTrajectory3D(positions, np.roll(turns.as_quat(), 1, axis=1), step / 10)


def rmse(metric, truth, estimate):
    metric.process_data((truth, estimate))
    return metric.get_statistic(metrics.StatisticsType.rmse)


def check_evaluation():
    truth = winding_path(np.zeros(1000))
    estimate = winding_path(np.cumsum(np.random.default_rng(1).normal(0, 1e-3, 1000)))
    estimate.transform(truth.poses_se3[300])
    for name, path in (("truth.tum", truth), ("estimate.tum", estimate)):
        turns = np.roll(path.orientations_quat_wxyz, -1, axis=1)
        np.savetxt(name, np.column_stack([path.timestamps, path.positions_xyz, turns]))
    np.savetxt("estimate.kitti", [pose[:3].ravel() for pose in estimate.poses_se3])
    ours = cli("eval", "truth.tum", "estimate.tum")
    assert np.isclose(cli("eval", "truth.tum", "estimate.kitti")["ate_m"], ours["ate_m"])

    position = metrics.PoseRelation.translation_part
    per_10m = metrics.RPE(position, 20, metrics.Unit.frames, all_pairs=True)
    assert np.isclose(ours["rmse_per_10m"], rmse(per_10m, truth, estimate))
    estimate.align_origin(truth)
    from_first = np.hypot(ours["height_m"], ours["horizontal_m"])
    assert np.isclose(from_first, rmse(metrics.APE(position), truth, estimate))
    estimate.align(truth)
    assert ours["ate_m"] > 0.1
    assert np.isclose(ours["ate_m"], rmse(metrics.APE(position), truth, estimate), rtol=1e-4)

    for name in ("path.tum", "path.kitti"):
        cli("export", "street.scanweave", "-o", name)
    tum, kitti = np.loadtxt("path.tum"), np.loadtxt("path.kitti").reshape(30, 3, 4)
    assert np.allclose(tum[:, 1:4], kitti[:, :, 3], atol=1e-6)
    assert np.allclose(Rotation.from_quat(tum[:, 4:]).as_matrix(), kitti[:, :, :3], atol=1e-7)


if __name__ == "__main__":
    os.chdir(sys.argv[2])
    {"clouds": check_clouds, "evaluation": check_evaluation}[sys.argv[1]]()
