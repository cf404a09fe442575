"""Folders of PLY, PCD or KITTI .bin scans, read for the peers without Scanweave's own code."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from plyfile import PlyData

Floats = NDArray[np.float64]
Records = NDArray[Any]

TIME_FIELDS = ("time", "t", "timestamp", "offset_time")
NUMBER = re.compile(r"\d+(?:\.\d+)?")


class Scan(NamedTuple):
    stamp: float
    points: Floats  # n x 3
    times: Floats  # seconds after the stamp; empty if the file has none


def read_ply(path: Path) -> Records:
    return np.asarray(PlyData.read(path)["vertex"].data)


def read_kitti(path: Path) -> Records:
    return np.fromfile(path, [(name, "<f4") for name in ("x", "y", "z", "intensity")])


def read_pcd(path: Path) -> Records:
    header: dict[str, list[str]] = {}
    with path.open("rb") as file:
        while "DATA" not in header:
            line = file.readline()
            if not line:
                raise ValueError(f"{path}: the PCD header has no end")
            if words := line.decode().split():
                header[words[0]] = words[1:]
        counts = header.get("COUNT", ["1"] * len(header["FIELDS"]))
        columns = zip(header["FIELDS"], header["TYPE"], header["SIZE"], counts, strict=True)
        fields: list[tuple[str, str, tuple[int, ...]]] = []
        for name, kind, size, count in columns:
            unique = f"padding{len(fields)}" if name == "_" else name
            fields.append((unique, f"<{kind.lower()}{size}", () if count == "1" else (int(count),)))
        layout = np.dtype(fields)
        if header["DATA"] == ["ascii"]:
            return np.loadtxt(file, layout, ndmin=1)
        if header["DATA"] == ["binary"]:
            return np.frombuffer(file.read(), layout, int(header["POINTS"][0]))
    raise ValueError(f"{path}: the benchmark reads only ascii and binary PCD")


READERS = {".bin": read_kitti, ".pcd": read_pcd, ".ply": read_ply}


def number_in_name(path: Path) -> float:
    numbers = NUMBER.findall(path.stem)
    return float(numbers[-1]) if numbers else 0.0


def list_scans(folder: Path) -> list[Path]:
    paths = [p for p in folder.glob("[!.]*") if p.suffix.lower() in READERS]
    return sorted(paths, key=lambda path: (number_in_name(path), path.name))


def find_stamps(folder: Path, paths: list[Path]) -> list[float]:
    """From times.txt, else from names with a decimal point, else at 10 Hz."""
    for listing in (folder / "times.txt", folder.parent / "times.txt"):
        if listing.exists():
            return [float(word) for word in listing.read_text().split()][: len(paths)]
    stamps = [number_in_name(path) for path in paths]
    if all("." in path.stem for path in paths) and all(a < b for a, b in pairwise(stamps)):
        return stamps
    return [index / 10 for index in range(len(paths))]


def point_times(records: Records, stamp: float) -> Floats:
    """Takes seconds or nanoseconds, either after the stamp or on the stamp's own clock."""
    name = next((name for name in TIME_FIELDS if name in (records.dtype.names or ())), None)
    if name is None or len(records) == 0 or np.ptp(records[name]) == 0:
        return np.empty(0)
    times: Floats = records[name].astype(np.float64)
    if np.ptp(times) > 1e6:
        times *= 1e-9
    return times - stamp if abs(times[0] - stamp) < abs(times[0]) - 1 else times


def read_scans(folder: Path) -> Iterator[Scan]:
    paths = list_scans(folder)
    for path, stamp in zip(paths, find_stamps(folder, paths), strict=True):
        records = READERS[path.suffix.lower()](path)
        points = np.column_stack([records[axis] for axis in "xyz"]).astype(np.float64)
        valid = np.isfinite(points).all(axis=1) & points.any(axis=1)
        yield Scan(stamp, points[valid], point_times(records[valid], stamp))
