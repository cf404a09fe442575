"""Trajectories in TUM files, and their errors against a true one."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from scans import Floats

# TUM files round their stamps.
STAMP_TOLERANCE = 1e-4


class Trajectory(NamedTuple):
    times: Floats
    poses: Floats  # n x 4 x 4, world_from_sensor


class Errors(NamedTuple):
    ate: float  # RMS distance in metres, after the best rigid fit
    drift: float  # mean translation error in percent, over stretches of up to half the route
    height: float  # RMS in metres, with only the first poses made to agree
    coverage: float  # the share of the true duration that the estimate spans


def make_poses(rotations: Floats, positions: Floats) -> Floats:
    poses = np.tile(np.eye(4), (len(positions), 1, 1))
    poses[:, :3, :3] = rotations
    poses[:, :3, 3] = positions
    return poses


def read_tum(path: Path) -> Trajectory:
    rows = np.loadtxt(path, ndmin=2)
    rotations = Rotation.from_quat(rows[:, 4:8]).as_matrix()
    return Trajectory(rows[:, 0], make_poses(rotations, rows[:, 1:4]))


def write_tum(path: Path, trajectory: Trajectory) -> None:
    quaternions = Rotation.from_matrix(trajectory.poses[:, :3, :3]).as_quat()
    rows = np.column_stack([trajectory.times, trajectory.poses[:, :3, 3], quaternions])
    np.savetxt(path, rows, fmt="%.9f")


def poses_at(trajectory: Trajectory, times: Floats) -> Floats:
    turning = Slerp(trajectory.times, Rotation.from_matrix(trajectory.poses[:, :3, :3]))
    axes = [np.interp(times, trajectory.times, axis) for axis in trajectory.poses[:, :3, 3].T]
    return make_poses(turning(times).as_matrix(), np.column_stack(axes))


def absolute_error(truth: Floats, estimate: Floats) -> float:
    """The fit (Kabsch) also sees the tips of each pose's unit axes, which settle the roll about a
    straight route."""
    markers = np.vstack([np.eye(3, 4), np.ones(4)])
    goal, start = (np.hstack(list(poses @ markers))[:3] for poses in (truth, estimate))
    u, _, vt = np.linalg.svd(np.cov(goal, start)[:3, 3:])
    rotation = u @ np.diag([1, 1, np.linalg.det(u @ vt)]) @ vt
    misses = estimate[:, :3, 3] @ rotation.T - truth[:, :3, 3]
    return float(np.sqrt(misses.var(axis=0).sum()))


def drift(truth: Floats, estimate: Floats) -> float:
    """KITTI's measure, from every second pose. Its stretches of 100 to 800 m shrink to sixteenths
    of a route that is shorter than 1.6 km."""
    steps = np.linalg.norm(np.diff(truth[:, :3, 3], axis=0, prepend=truth[:1, :3, 3]), axis=1)
    travelled = np.cumsum(steps)
    shortest = min(100.0, travelled[-1] / 16)
    shares = []
    for length in (shortest * multiple for multiple in range(1, 9)):
        starts = np.flatnonzero(travelled + length <= travelled[-1])[::2]
        ends = np.searchsorted(travelled, travelled[starts] + length)
        true_move, move = (np.linalg.solve(p[starts], p[ends])[:, :3, 3] for p in (truth, estimate))
        shares.append(np.linalg.norm(move - true_move, axis=1) / length)
    return 100 * float(np.concatenate(shares).mean())


def height_error(truth: Floats, estimate: Floats) -> float:
    anchored = truth[0] @ np.linalg.inv(estimate[0]) @ estimate
    return float(np.sqrt(np.mean((anchored[:, 2, 3] - truth[:, 2, 3]) ** 2)))


def compare(truth: Trajectory, estimate: Trajectory) -> Errors:
    times = estimate.times.clip(truth.times[0], truth.times[-1])
    within = np.abs(times - estimate.times) <= STAMP_TOLERANCE
    if within.sum() < 3:
        raise ValueError("fewer than three poses lie within the true path's time")
    pair = poses_at(truth, times[within]), estimate.poses[within]
    coverage = float(np.ptp(times[within]) / np.ptp(truth.times))
    return Errors(absolute_error(*pair), drift(*pair), height_error(*pair), coverage)
