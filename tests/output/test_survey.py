"""Has laspy, plyfile and pyproj read a map at survey coordinates.

test-commands.c runs it, in a folder with a project named "site".
"""

import os
import subprocess
import sys

try:
    import laspy
    import numpy as np
    import pyproj
    from plyfile import PlyData
except ModuleNotFoundError:
    sys.exit(77)

ORIGIN = np.array([500_000, 5_400_000, 300])
TURN = np.array([[0.6, -0.8, 0], [0.8, 0.6, 0], [0, 0, 1]])


def scanweave(command, *words):
    subprocess.run(
        [os.environ["SCANWEAVE_CLI"], command, "site", *words], check=True, capture_output=True
    )


def export_ply(*options):
    scanweave("export", "-o", "map.ply", *options)
    ply = PlyData.read("map.ply", mmap=False)
    assert ply.text == ("--ascii" in options)
    return np.column_stack([ply["vertex"][name] for name in ("x", "y", "z", "intensity")])


def export_las(version, wanted):
    scanweave("export", "-o", "map.las", "--las-version", version)
    las = laspy.read("map.las")
    assert str(las.header.version) == version
    assert las.header.point_count == las.header.number_of_points_by_return[0] == len(wanted)
    assert np.abs(las.xyz - wanted[:, :3]).max() < 2e-4
    assert np.array_equal(las.header.mins, las.xyz.min(axis=0))
    assert np.array_equal(las.header.maxs, las.xyz.max(axis=0))
    assert np.abs(las.intensity - 257 * wanted[:, 3]).max() < 0.51
    assert np.all(las.return_number == 1)
    assert np.all(las.number_of_returns == 1)
    assert 0.8 < np.ptp(las.gps_time) < 1.1
    return las.header.parse_crs()


def main():
    wanted = export_ply().astype(float)
    assert len(wanted) > 1000
    spots = wanted[[wanted[:, 0].argmin(), wanted[:, 0].argmax(), wanted[:, 1].argmax()], :3]
    np.savetxt("points.csv", np.hstack([spots @ TURN.T + ORIGIN, spots]), "%.6f", ",")
    scanweave("georeference", "--csv", "points.csv", "--epsg", "25832")
    wanted[:, :3] = wanted[:, :3] @ TURN.T + ORIGIN

    for options in ([], ["--ascii"]):
        assert np.abs(export_ply(*options) - wanted).max() < 2e-4
    for version in ("1.2", "1.4"):
        assert export_las(version, wanted).to_epsg() == 25832

    scanweave("georeference", "--epsg", "25832+7837")
    assert export_las("1.2", wanted).to_epsg() == 25832
    system = export_las("1.4", wanted)
    assert [pyproj.CRS(part).to_epsg() for part in system.sub_crs_list] == [25832, 7837]


if __name__ == "__main__":
    main()
