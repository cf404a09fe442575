"""Checks placed maps against pyproj: test_placing.py CHECK FOLDER.

test-readers.c runs it, with a simulated ride in FOLDER/ride. The ride is laid on
the ellipsoid here, and every coordinate that is expected comes from pyproj.
"""

import os
import subprocess
import sys
from pathlib import Path

from test_readers import Rotation, cli, laspy, np

try:
    import pyproj
    from rosbags import rosbag1, typesys
except ModuleNotFoundError:
    sys.exit(77)

PROJECT = "ride.scanweave"
ANTENNA = np.array([-0.4, 0.1, 0.7])
GIVEN_ANTENNA = "--antenna=" + ",".join(map(str, ANTENNA))
HEADING = Rotation.from_euler("z", 50, degrees=True)
STUTTGART, LONG_ISLAND, ZONE_EDGE = (9.17, 48.78, 300), (-73.5, 40.75, 20), (5.9, -3.0, 2500)


class Ride:
    def __init__(self, origin):
        table = np.loadtxt("ride/truth.tum")[:-1:10]  # at the scans' stamps
        self.times, self.turns = table[:, 0], HEADING * Rotation.from_quat(table[:, 4:])
        self.positions = HEADING.apply(table[:, 1:4])
        self.to_earth = pyproj.Transformer.from_pipeline(
            "+proj=pipeline +ellps=WGS84 +step +inv +proj=topocentric "
            "+lon_0={} +lat_0={} +h_0={} +step +inv +proj=cart".format(*origin)
        )

    def on_grid(self, code, points, unit=1.0):
        longitude, latitude, height = self.to_earth.transform(*points.T)
        to_grid = pyproj.Transformer.from_crs(4326, code, always_xy=True)
        return np.column_stack([*to_grid.transform(longitude, latitude), height / unit])

    def make_fixes(self):
        antennas = self.positions + self.turns.apply(ANTENNA)
        longitude, latitude, height = self.to_earth.transform(*antennas.T)
        return np.column_stack([self.times, latitude, longitude, height])[::2]

    def write_fixes(self, fixes=None):
        fixes = self.make_fixes() if fixes is None else fixes
        table = np.column_stack([fixes, np.full((len(fixes), 2), 0.01)])
        heading = "time,latitude,longitude,height,sigma_h,sigma_v"
        np.savetxt("ride/gnss.csv", table, "%.10f", ",", header=heading, comments="")

    def assert_path(self, code, limit, unit=1.0):
        error = np.abs(export_path() - self.on_grid(code, self.positions, unit)).max()
        assert error * unit < limit, error * unit


def map_ride(*options):
    cli("map", "ride/scans", "-o", PROJECT, *options)


def export_path():
    cli("export", PROJECT, "-o", "path.tum")
    return np.loadtxt("path.tum")[:, 1:4]


def export_cloud():
    cli("export", PROJECT, "-o", "map.las", "--keep-moving")
    return laspy.read("map.las")


def refuse(*words):
    done = subprocess.run([os.environ["SCANWEAVE_CLI"], *words], capture_output=True, text=True)
    assert done.returncode == 1, done
    return done.stderr


def check_utm():
    """At the edge of a zone and high up, where its scale and convergence are far from 1 and 0."""
    map_ride()
    unplaced, cloud = export_path(), export_cloud().xyz
    ride = Ride(ZONE_EDGE)
    fixes = ride.make_fixes()
    fixes[10:13, 1] += 3e-5
    ride.write_fixes(fixes)
    placed = cli("georeference", PROJECT, "--gnss", GIVEN_ANTENNA)
    assert (placed["crs"], placed["heights"]) == ("EPSG:32731", "ellipsoidal")
    assert (placed["gnss"]["refused"], placed["gnss"]["antenna_from"]) == (3, "given")
    ends = ride.on_grid(32731, np.array([[0.0, 0, 0], [100, 0, 0]]))
    assert abs(placed["scale_factor"] - np.linalg.norm(ends[1] - ends[0]) / 100) < 5e-6
    ride.assert_path(32731, 0.01)

    las = export_cloud()
    assert las.header.parse_crs().to_epsg() == 32731
    expected = ride.on_grid(32731, ride.turns[0].apply(cloud) + ride.positions[0])
    assert np.percentile(np.linalg.norm(las.xyz - expected, axis=1), 90) < 0.03

    cli("undo", PROJECT)
    assert np.array_equal(export_path(), unplaced)
    cli("redo", PROJECT)
    cli("refine", PROJECT)
    ride.assert_path(32731, 0.01)


def check_feet():
    map_ride()
    foot = 1200 / 3937
    ride = Ride(LONG_ISLAND)
    ride.write_fixes()
    cli("georeference", PROJECT, "--gnss", GIVEN_ANTENNA, "--epsg", "2263")
    ride.assert_path(2263, 0.01, foot)
    assert export_cloud().header.parse_crs().to_epsg() == 2263

    cli("georeference", PROJECT, "--reset")
    write_control_points(ride.on_grid(2263, ride.positions, foot))
    assert cli("georeference", PROJECT, "--csv", "points.csv", "--epsg", "2263")["rms_m"] < 0.02
    ride.assert_path(2263, 0.03, foot)


def check_heights():
    map_ride()
    ride = Ride(STUTTGART)
    ride.write_fixes()
    assert "geoid" in refuse("georeference", PROJECT, "--gnss", "--epsg", "32632+5703")
    assert cli("georeference", PROJECT)["crs"] is None

    geoid = Path("/usr/share/proj/egm96_15.gtx")
    if not geoid.exists():
        sys.exit(77)
    placed = cli("georeference", PROJECT, "--gnss", GIVEN_ANTENNA, "--epsg", "32632+5773")
    assert placed["heights"] == "system"
    shift = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={geoid}")
    expected = shift.transform(*ride.to_earth.transform(*ride.positions.T))[2]
    assert abs(expected[0] - STUTTGART[2]) > 40
    assert np.abs(export_path()[:, 2] - expected).max() < 0.01


def write_control_points(surveyed):
    rows = np.column_stack([surveyed, export_path()])[5 :: len(surveyed) // 9]
    lines = [f"P{i}," + ",".join(f"{v:.4f}" for v in row) + "\n" for i, row in enumerate(rows)]
    Path("points.csv").write_text("".join(lines))


def check_bending():
    """Beams that are read too high make the map curl."""
    map_ride("--set", "input.elevation=1")
    surveyed = Ride(STUTTGART).positions + np.array([500000, 5400000, 300])
    write_control_points(surveyed)
    rigid = cli("georeference", PROJECT, "--csv", "points.csv", "--check", "P3", "--check", "P6")
    before = export_path()
    bent = cli("georeference", PROJECT, "--bend")
    assert [point["name"] for point in bent["points"] if point["check"]] == ["P3", "P6"]
    assert bent["bent"] and bent["check_rms_m"] < rigid["check_rms_m"] / 2, (
        rigid["check_rms_m"],
        bent["check_rms_m"],
    )

    # A check point has no say, however wrong it is.
    after, point = export_path(), bent["points"][3]
    wrong = ",".join(str(v) for v in np.add(point["surveyed"], [0, 0, 0.3]))
    assert cli("georeference", PROJECT, "--point", f"P3={wrong}")["check_rms_m"] > 0.15
    assert np.array_equal(export_path(), after)
    cli("georeference", PROJECT, "--rigid")
    assert np.abs(export_path() - before).max() < 1e-4


def write_bag(ride, path):
    sys.path.append(str(Path(__file__).parent.parent / "input"))
    from test_peers import CLOUD, make_cloud_messages, read_scans

    store = typesys.get_typestore(typesys.Stores.ROS1_NOETIC)
    tree = "tf2_msgs/msg/TFMessage"
    store.register(typesys.get_types_from_msg("geometry_msgs/TransformStamped[] transforms", tree))

    def make(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    def header(stamp, frame):
        time = make("builtin_interfaces/Time", *divmod(stamp, 10**9))
        return make("std_msgs/Header", 0, time, frame)

    scans = read_scans("ride/scans")
    messages = [(stamp, "/points", m) for stamp, m in make_cloud_messages(store, scans)]
    for time, *place in ride.make_fixes():
        stamp, status = round(time * 1e6) * 1000, make("sensor_msgs/NavSatStatus", 2, 1)
        fields = header(stamp, "gps"), status, *place, np.eye(3).ravel() * 1e-4, 2
        messages.append((stamp, "/fix", make("sensor_msgs/NavSatFix", *fields)))
    offset = make("geometry_msgs/Vector3", *ANTENNA), make("geometry_msgs/Quaternion", 0, 0, 0, 1)
    link = header(scans[0][0], "lidar"), "gps", make("geometry_msgs/Transform", *offset)
    links = store.types[tree]([make("geometry_msgs/TransformStamped", *link)])
    messages.insert(0, (scans[0][0], "/tf_static", links))
    kinds = {"/points": CLOUD, "/fix": "sensor_msgs/msg/NavSatFix", "/tf_static": tree}
    with rosbag1.Writer(path) as writer:
        topics = {name: writer.add_connection(name, kinds[name], typestore=store) for name in kinds}
        for stamp, name, message in sorted(messages, key=lambda m: m[0]):
            writer.write(topics[name], stamp, store.serialize_ros1(message, kinds[name]))


def check_bag():
    ride = Ride(STUTTGART)
    write_bag(ride, "ride.bag")
    cli("map", "ride.bag", "-o", PROJECT)
    gnss = cli("georeference", PROJECT, "--gnss")["gnss"]
    assert (gnss["stream"], gnss["antenna_from"], gnss["refused"]) == ("/fix", "recording", 0)
    ride.assert_path(32632, 0.01)


if __name__ == "__main__":
    os.chdir(sys.argv[2])
    globals()[f"check_{sys.argv[1]}"]()
