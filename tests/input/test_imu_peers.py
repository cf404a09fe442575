"""Checks the IMU's samples against independent readers: test_imu_peers.py CHECK FOLDER.

test-peers.c runs it in an empty FOLDER. It prints what it measured.
"""

import os
import struct
import subprocess
import sys
from pathlib import Path

from test_peers import (
    CLOUD,
    SKIPPED,
    decode,
    make_cloud_messages,
    need,
    np,
    read_scans,
    samples,
    track,
    write_capture,
)

IMU = "sensor_msgs/msg/Imu"


def read(*words):
    """Gives the samples, and the mounting as a translation and a quaternion, if there is one."""
    command = [os.environ["SCANWEAVE_DUMP_IMU"], *words]
    lines = subprocess.check_output(command, text=True).splitlines()
    mounting = np.array(lines.pop(0)[1:].split(), float) if lines[0][0] == "#" else None
    return np.loadtxt(lines, ndmin=2), mounting


def compare(name, ours, theirs, limit=0.0):
    theirs = np.array(theirs)
    assert ours.shape == theirs.shape, (name, ours.shape, theirs.shape)
    misses = np.abs(ours - theirs)
    late, wrong = misses[:, 0].max(), misses[:, 1:].max()
    print(f"# {name}: {len(ours)} samples, times within {late:.1e} s, values within {wrong:.1e}")
    assert late < 1e-6, name
    assert wrong <= limit, name


def assert_mounting(ours, matrix):
    rotation = need("scipy.spatial.transform").Rotation.from_quat(ours[3:]).as_matrix()
    assert np.allclose(np.column_stack([rotation, ours[:3]]), matrix[:3], rtol=0, atol=1e-6)


def unpack_ouster(layout, payload):
    core = need("ouster.sdk.core")
    packet = core.ImuPacket(layout)
    packet.buf[:] = np.frombuffer(payload, np.uint8)[: layout.imu_packet_size]
    stamps = [packet.gyro_ts()] if layout.imu_packet_size == 48 else packet.timestamp()
    rows = np.column_stack([np.array(stamps) / 1e9, packet.gyro(), packet.accel()])
    return list(rows[packet.status() == 1])


def check_imu_ouster():
    core, dpkt = need("ouster.sdk.core"), need("dpkt")
    for name in (
        "OS-0-128-U1_v2.3.0",
        "OS-0-32-U1_v2.2.0",
        "OS-2-128-U1_v2.3.0",
        "OS-1-128_v2.3.0",
    ):
        metadata = samples() / f"ouster/{name}_1024x10.json"
        path = next(metadata.parent.glob(f"{metadata.stem}*.pcap"))
        info = core.SensorInfo(metadata.read_text())
        layout = core.PacketFormat(info)
        with path.open("rb") as capture:
            payloads = [frame[42:] for _, frame in dpkt.pcap.Reader(capture)]
        theirs = np.array([unpack_ouster(layout, p)[0] for p in payloads if len(p) == 48])
        column = next(p for p in payloads if len(p) > 48)[32:40]
        theirs[:, 0] -= struct.unpack("<Q", column)[0] / 1e9
        ours, mounting = read(path)
        ours[:, 0] -= decode(path)[:, 6].min()
        # The first columns may have no echo.
        assert abs(ours[0, 0] - theirs[0, 0]) < 0.003, name
        ours[:, 0] += theirs[0, 0] - ours[0, 0]
        compare(name, ours, theirs, limit=2e-6)
        assert_mounting(mounting, info.imu_to_sensor_transform * [1, 1, 1, 0.001])


def check_imu_ouster_profile():
    """Has the vendor's code read a packet of random numbers in the newer profile."""
    core = need("ouster.sdk.core")
    info = core.SensorInfo.from_default(core.LidarMode("512x10"))
    info.format.udp_profile_lidar = core.UDPProfileLidar.RNG15_RFL8_NIR8
    info.format.udp_profile_imu = core.UDPProfileIMU.ACCEL32_GYRO32_NMEA
    info.format.imu_measurements_per_packet, info.format.imu_packets_per_frame = 8, 8
    layout = core.PacketFormat(info)
    payload = np.random.default_rng(1).normal(0, 5, layout.imu_packet_size // 4).astype("<f4")
    payload = bytearray(b"\2\0\0\0" + payload.tobytes()[4:])
    for i in range(8):
        struct.pack_into("<QHH", payload, 132 + 36 * i, 10**9 + 1562500 * i, 8 * i, i != 3)
    write_capture(Path("imu.pcap"), [(0, bytes(payload))])
    compare("ACCEL32_GYRO32_NMEA", read("--raw", "imu.pcap")[0], unpack_ouster(layout, payload))


def to_row(message):
    rate, force, stamp = message.angular_velocity, message.linear_acceleration, message.header.stamp
    return [stamp.sec + stamp.nanosec / 1e9, rate.x, rate.y, rate.z, force.x, force.y, force.z]


def check_imu_messages():
    core, highlevel = need("ouster.sdk.core"), need("rosbags.highlevel")
    path = samples() / "../samples/ros1/husky-imu-gnss.bag"
    with highlevel.AnyReader([path]) as bag:
        topics = [c for c in bag.connections if c.msgtype == IMU]
        theirs = [to_row(bag.deserialize(raw, IMU)) for _, _, raw in bag.messages(topics)]
    compare(path.name, read("--raw", path)[0], theirs)

    path = samples() / "ros1/ouster_512x10_raw.bag"
    with highlevel.AnyReader([path]) as bag:
        found = [(c.topic, bag.deserialize(raw, c.msgtype)) for c, _, raw in bag.messages()]
    info = core.SensorInfo(next(m.data for topic, m in found if topic.endswith("metadata")))
    layout = core.PacketFormat(info)
    theirs = np.array([unpack_ouster(layout, m.buf)[0] for topic, m in found if "imu" in topic])
    ours, mounting = read(path)
    ours[:, 0] += theirs[0, 0] - ours[0, 0]
    compare(path.name, ours, theirs, limit=2e-6)
    assert_mounting(mounting, info.imu_to_sensor_transform * [1, 1, 1, 0.001])

    typesys, path = need("rosbags.typesys"), next(samples().glob("*/pointcloudset_test.mcap"))
    store = typesys.get_typestore(typesys.Stores.ROS1_NOETIC)
    with path.open("rb") as file:
        theirs = [
            to_row(store.deserialize_ros1(message.data, IMU))
            for schema, _, message in need("mcap.reader").make_reader(file).iter_messages()
            if schema.name == "sensor_msgs/Imu"
        ]
    # Its IMU counts from the sensor's start, and its clouds from 1970.
    ours = read(path)[0]
    assert abs(ours[0, 0] - decode(path)[:, 6].min()) < 0.2
    ours[:, 0] += theirs[0][0] - ours[0, 0]
    compare(path.name, ours, theirs)


def check_imu_kitti():
    """The real drive, but with one point for each scan."""
    archive = samples() / "../recordings/kitti-raw.tar.xz"
    if not archive.is_file():
        sys.exit(SKIPPED)
    subprocess.run(["tar", "xf", archive], check=True)
    oxts = next(Path().glob("**/oxts"))
    day, scans = oxts.parent.parent, oxts.with_name("velodyne_points") / "data"
    scans.mkdir(exist_ok=True)
    for record in oxts.glob("data/*.txt"):
        (scans / f"{record.stem}.bin").write_bytes(struct.pack("<4f", 5, 1, 0, 0))
    stamps = np.array((oxts / "timestamps.txt").read_text().splitlines(), "datetime64[ns]")
    fields = np.array([np.loadtxt(path) for path in sorted(oxts.glob("data/*.txt"))])
    ours, mounting = read(day)
    seconds = stamps.astype(np.int64) / 1e9
    compare("KITTI", ours, np.column_stack([seconds, fields[:, 17:20], fields[:, 11:14]]))
    rotation, translation = (
        np.array(line.split()[1:], float)
        for line in Path(day, "calib_imu_to_velo.txt").read_text().splitlines()[1:3]
    )
    assert_mounting(mounting, np.column_stack([rotation.reshape(3, 3), translation]))


def make_imu_messages(store, table):
    types, nothing = store.types, np.zeros(9)
    header_type, vector = types["std_msgs/msg/Header"], types["geometry_msgs/msg/Vector3"]
    level = types["geometry_msgs/msg/Quaternion"](0, 0, 0, 1)
    for row in table:
        stamp = round(row[0] * 1e6) * 1000
        time = types["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9))
        header = header_type(*[0][: "seq" in header_type.__dataclass_fields__], time, "imu")
        rate, force = vector(*row[1:4]), vector(*row[4:])
        yield stamp, types[IMU](header, level, nothing, rate, nothing, force, nothing)


def write_bag(path, scans, table, is_sorted):
    typesys, is_ros1 = need("rosbags.typesys"), path.suffix == ".bag"
    store = typesys.get_typestore(typesys.Stores["ROS1_NOETIC" if is_ros1 else "ROS2_HUMBLE"])
    serialise = store.serialize_ros1 if is_ros1 else store.serialize_cdr
    if is_ros1:
        writer = need("rosbags.rosbag1").Writer(path)
    else:
        rosbag2 = need("rosbags.rosbag2")
        plugin = rosbag2.StoragePlugin["MCAP" if path.suffix == ".mcap" else "SQLITE3"]
        writer = rosbag2.Writer(path, version=8, storage_plugin=plugin)
    with writer:
        points = writer.add_connection("/points", CLOUD, typestore=store)
        imu = writer.add_connection("/imu", IMU, typestore=store)
        messages = [(stamp + 10**8, points, m) for stamp, m in make_cloud_messages(store, scans)]
        messages += [(stamp, imu, m) for stamp, m in make_imu_messages(store, table)]
        for time, topic, message in sorted(messages, key=lambda m: m[0] * is_sorted):
            writer.write(topic, time, serialise(message, topic.msgtype))


def check_imu_bags(folder="course/scans"):
    scans = read_scans(folder)
    times = scans[0][0] / 1e9 + np.arange(0.0013, 3, 0.004)
    table = np.column_stack([times, np.random.default_rng(1).normal(0, 1, (len(times), 6))])
    heading = "time,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z"
    np.savetxt(Path(folder, "imu.csv"), table, "%.6f", ",", header=heading, comments="")
    table = np.loadtxt(Path(folder, "imu.csv"), delimiter=",", skiprows=1)
    ours = read(folder)[0]
    compare("imu.csv", ours, table)
    for name in ("sorted.bag", "by-topic.bag", "sorted.db3", "sorted.mcap", "by-topic.mcap"):
        write_bag(Path(name), scans, table, name.startswith("sorted"))
        compare(name, read(name)[0], ours)


def check_imu_path(folder="ride/scans"):
    """The IMU is used in both, or the paths would differ by millimetres."""
    table = Path(folder, "../imu.csv")
    write_bag(
        Path("ride.bag"), read_scans(folder), np.loadtxt(table, delimiter=",", skiprows=1), True
    )
    fused = track(folder)
    compare("path from a bag", track("ride.bag"), fused, limit=2e-4)
    table.unlink()
    assert np.abs(track(folder) - fused).max() > 2e-3


if __name__ == "__main__":
    os.chdir(sys.argv[2])
    globals()[f"check_{sys.argv[1]}"](*sys.argv[3:])
