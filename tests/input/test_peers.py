"""Checks decoding against independent readers and writers: test_peers.py CHECK FOLDER.

test-peers.c runs it in an empty FOLDER. It prints what it measured.
"""

import hashlib
import importlib
import json
import os
import struct
import subprocess
import sys
from pathlib import Path

SKIPPED = 77
TOLERANCE = 0.005  # metres
CLOUD = "sensor_msgs/msg/PointCloud2"
POSITION, INTENSITY, RING, TIME = slice(1, 4), 4, 5, 6


def need(name):
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError:
        sys.exit(SKIPPED)


np = need("numpy")


def samples():
    folder = Path(os.environ.get("SCANWEAVE_TEST_DATA", "missing"), "formats")
    return folder if folder.is_dir() else sys.exit(SKIPPED)


def decode(path, *settings):
    command = [os.environ["SCANWEAVE_DUMP_POINTS"], path, *settings]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return np.frombuffer(output).reshape(-1, 7)


def compare(name, ours, theirs, limit=TOLERANCE):
    assert len(ours) == len(theirs) > 0, (name, len(ours), len(theirs))
    report(name, np.linalg.norm(ours - theirs, axis=1), limit)


def report(name, distances, limit, share=100):
    median, high = np.percentile(distances, [50, share])
    print(f"# {name}: median {1000 * median:.3f} mm, {share}% within {1000 * high:.3f} mm")
    assert high <= limit, name


def compare_rounded(name, ours, theirs):
    """velodyne-decoder rounds azimuths to 0.01 degrees, which is over 5 mm at long range."""
    compare(name, ours, theirs, limit=0.02)
    allowed = np.maximum(TOLERANCE, np.radians(0.011) * np.linalg.norm(ours, axis=1))
    assert (np.linalg.norm(ours - theirs, axis=1) <= allowed).all(), name


def to_nearest(points, cloud):
    return need("scipy.spatial").cKDTree(cloud).query(points)[0]


def read_with_velodyne_decoder(path, **options):
    peer = need("velodyne_decoder")
    config = peer.Config(min_range=0, max_range=1000, **options)
    return np.concatenate([points for _, points in peer.read_pcap(str(path), config)])


def write_capture(path, packets):
    """Each packet is its time in microseconds and its payload."""
    with path.open("wb") as capture:
        capture.write(struct.pack("<IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1))
        for time, payload in packets:
            frame = bytes(12) + struct.pack(">3H", 0x0800, 0x4500, 28 + len(payload))
            frame += bytes.fromhex("00004000 ff110000 c0a801c9 ffffffff")
            frame += struct.pack(">4H", 2368, 2368, 8 + len(payload), 0) + payload
            capture.write(struct.pack("<4I", 3600, time, len(frame), len(frame)) + frame)


def write_banked_capture(path, model_byte, banks, interval):
    """Random ranges up to 40 m, from a sensor with 64 or 128 lasers that turns at 10 Hz."""
    random, columns, packets = np.random.default_rng(1), 12 // banks, []
    for i in range(400):
        payload, time = b"", round(i * interval)
        for block in range(12):
            azimuth = round((i + block // banks / columns) * interval * 0.36) % 36000
            echoes = np.zeros(32, "<u2,u1")
            echoes["f0"] = random.integers(1000, 40000 // banks, 32)
            payload += struct.pack("<HH", 0xEEFF - 0x1100 * (block % banks), azimuth)
            payload += echoes.tobytes()
        packets.append((time, payload + struct.pack("<IBB", time, 0x37, model_byte)))
    write_capture(path, packets)


def check_links():
    """Has dpkt wrap the same datagrams for each kind of link, and write them as pcapng."""
    dpkt = need("dpkt")
    write_banked_capture(Path("plain.pcap"), 0xA1, 4, 173.4)
    with Path("plain.pcap").open("rb") as plain:
        packets = [
            (time, dpkt.ethernet.Ethernet(raw).data) for time, raw in dpkt.pcap.Reader(plain)
        ]
    tag = dpkt.ethernet.VLANtag8021Q(id=7)
    for link, wrap in (
        (1, lambda ip: dpkt.ethernet.Ethernet(data=ip, vlan_tags=[tag])),
        (113, lambda ip: dpkt.sll.SLL(data=ip)),
        (276, lambda ip: dpkt.sll2.SLL2(data=ip)),
        (0, lambda ip: dpkt.loopback.Loopback(family=2, data=ip)),
        (101, lambda ip: ip),
    ):
        with Path("wrapped").open("wb") as capture:
            writer = dpkt.pcapng.Writer(capture, linktype=link)
            writer.writepkts([(time, bytes(wrap(ip))) for time, ip in packets])
        assert np.array_equal(decode("wrapped"), decode("plain.pcap")), link


def check_velodyne():
    peer = need("velodyne_decoder")
    for name, model in (
        ("hdl32_example", peer.Model.HDL32E),
        ("monterey-first-100-packets", peer.Model.HDL32E),
        ("velodyne_vlp32", peer.Model.HDL32E),
        ("sample_velodyne_vlp16_gps", peer.Model.VLP16),
        ("velodyne_example", peer.Model.VLP16),
    ):
        path = samples() / f"velodyne/{name}.pcap"
        theirs, ours = read_with_velodyne_decoder(path), decode(path)
        assert np.array_equal(ours[:, INTENSITY], theirs[:, 3])
        compare(f"{name}, nominal", ours[:, POSITION], theirs[:, :3], limit=0.03)
        # The wheel's own tables have a vertical offset for each laser.
        Path("unit.yaml").write_text(peer.Calibration.default_calibs[model].to_string())
        ours = decode(path, "input.calibration=unit.yaml")
        compare_rounded(f"{name}, same calibration", ours[:, POSITION], theirs[:, :3])


def check_hdl64e():
    peer, path = need("velodyne_decoder"), Path("capture.pcap")
    for name, model, interval in (
        ("HDL-64E_S2.1-sztaki.yml", peer.Model.HDL64E_S2, 288),
        ("HDL-64E_S3-VeloView.yml", peer.Model.HDL64E_S3, 345.6),
    ):
        file = samples() / "velodyne/calibration" / name
        write_banked_capture(path, 0, 2, interval)
        calibration = peer.Calibration.read(str(file))
        theirs = read_with_velodyne_decoder(path, model=model, calibration=calibration)
        ours = decode(path, f"input.calibration={file}")
        compare_rounded(name, ours[:, POSITION], theirs[:, :3])
    from_xml = decode(path, f"input.calibration={file.with_name('HDL-64.xml')}")
    compare("HDL-64.xml and its YAML", from_xml[:, POSITION], ours[:, POSITION], limit=1e-4)


def check_vls128():
    peer, path = need("velodyne_decoder"), Path("capture.pcap")
    write_banked_capture(path, 0xA1, 4, 160)
    Path("unit").write_text(peer.Calibration.default_calibs[peer.Model.AlphaPrime].to_string())
    ours = decode(path, "input.calibration=unit")
    # In its first packet the wheel does not yet advance the azimuth between firings.
    compare_rounded("VLS-128", ours[384:, POSITION], read_with_velodyne_decoder(path)[384:, :3])


def read_ouster_packets(path):
    """The large payloads of a capture that has neither fragments nor tags."""
    content, at = path.read_bytes(), 24
    while at < len(content):
        (size,) = struct.unpack_from("<I", content, at + 8)
        if size > 1500:
            yield np.frombuffer(content, np.uint8, size - 42, at + 58).copy()
        at += 16 + size


def check_ouster():
    core = need("ouster.sdk.core")
    metadata_of = {
        "OS-1-128_v2.3.0_1024x10_lb_n3": "OS-1-128_v2.3.0_1024x10",
        "OS-1-64_1024x10_fw20": "OS-1-64_sensor_config_reduced",
        "windowed_frame1": "windowed_frame1_0",
    }
    for path in sorted(samples().glob("ouster/*.pcap")):
        if path.stem == "same_ports":
            continue
        metadata = path.with_name(metadata_of.get(path.stem, path.stem) + ".json")
        info = core.SensorInfo(metadata.read_text())
        layout, to_points, theirs = core.PacketFormat(info), core.XYZLut(info), []
        frame = np.zeros((info.h, info.w), np.uint32)
        origins, directions = (
            to_points(frame + 1000),
            to_points(frame + 2000) - to_points(frame + 1000),
        )
        for packet in read_ouster_packets(path):
            columns = layout.packet_header(core.ColHeader.MEASUREMENT_ID, packet)
            is_good = layout.packet_header(core.ColHeader.STATUS, packet) & 1 == 1
            ranges = layout.packet_field("RANGE", packet) * is_good
            points = origins[:, columns] + directions[:, columns] * (ranges[..., None] / 1000 - 1)
            theirs.append(points.transpose(1, 0, 2)[ranges.T > 0])
        compare(path.stem, decode(path)[:, POSITION], np.concatenate(theirs))


def check_ouster_profiles():
    """Has the vendor's code fill a packet of every profile, over a background of random bytes."""
    core = need("ouster.sdk.core")
    generator = np.random.default_rng(1)
    names = [name for name in dir(core.UDPProfileLidar) if name.startswith(("RNG", "FUSA"))]
    assert len(names) >= 11
    for name in names:
        info = core.SensorInfo.from_default(core.LidarMode("512x10"))
        info.format.udp_profile_lidar = getattr(core.UDPProfileLidar, name)
        Path("profile.json").write_text(info.to_json_string())
        layout = core.PacketFormat(info)
        packet = core.LidarPacket(layout)
        packet.buf[:] = generator.integers(0, 256, layout.lidar_packet_size)
        packet.buf[:32] = [1] + [0] * 31
        for column in range(16):
            layout.set_col_status(packet, column, 1)
            layout.set_col_measurement_id(packet, column, column)
            layout.set_col_timestamp(packet, column, 10**9 + 195_312 * column)
        write_capture(Path("profile.pcap"), [(0, packet.buf.tobytes())])
        ranges = np.zeros((info.h, info.w), np.uint32)
        ranges[:, :16] = layout.packet_field("RANGE", packet.buf)
        ours, is_echo = decode("profile.pcap"), ranges[:, :16].T > 0
        theirs = core.XYZLut(info)(ranges)[:, :16].transpose(1, 0, 2)
        compare(name, ours[:, POSITION], theirs[is_echo])
        reflectivity = layout.packet_field("REFLECTIVITY", packet.buf)
        assert np.array_equal(ours[:, INTENSITY], reflectivity.T[is_echo]), name


def check_ouster_digests():
    """Takes the points back to the images of which the vendor gives the MD5."""
    paths = sorted(samples().glob("ouster/*_digest.json"))
    assert len(paths) == 4
    for path in paths:
        stem = str(path).removesuffix("_digest.json")
        metadata, points = json.loads(Path(stem + ".json").read_text()), decode(stem + ".pcap")
        beam = np.argsort(metadata["beam_altitude_angles"])[points[:, RING].astype(int)]
        offset = np.radians(metadata["beam_azimuth_angles"])[beam]
        radius = metadata["lidar_origin_to_beam_origin_mm"]
        x, y, z = (1000 * points[:, POSITION] - [0, 0, metadata["lidar_to_sensor_transform"][11]]).T
        head = np.arctan2(y, -x) - offset + np.arcsin(radius * np.sin(offset) / np.hypot(x, y))
        start = radius * np.array([-np.cos(head), np.sin(head), 0 * head])
        ranges = np.linalg.norm(np.array([x, y, z]) - start, axis=0) + radius
        image = np.zeros((len(metadata["beam_altitude_angles"]), 1024), "<u4")
        image[beam, np.rint(head * 512 / np.pi).astype(int) % 1024] = np.rint(ranges)
        digest = json.loads(path.read_text())["scans"][0]["RANGE"]
        assert hashlib.md5(image.tobytes()).hexdigest() == digest, path


def to_rays(points):
    return points / np.linalg.norm(points, axis=1)[:, None]


def shrink_azimuths(points):
    """Keeps reach and height, but counts an azimuth only as it would at half a metre."""
    reach = np.linalg.norm(points[:, :2], axis=1)[:, None]
    return np.hstack([reach, points[:, 2:], 0.5 * points[:, :2] / reach])


def read_with_reference(name):
    folder = samples() / name
    if not folder.is_dir():
        sys.exit(SKIPPED)
    return decode(folder)[:, POSITION], decode(next(folder.glob("*.pcd")))[:, POSITION]


def assert_behind(points, cloud):
    """Each of the points has one of the cloud before it on its ray."""
    rays = need("scipy.spatial").cKDTree(to_rays(cloud)).query_ball_point(to_rays(points), 1e-5)
    ranges = np.linalg.norm(cloud, axis=1)
    assert all(ranges[ray].min() < np.linalg.norm(p) for p, ray in zip(points, rays, strict=True))


def check_reference_clouds():
    """Nebula's clouds, which also hold second returns: on our rays, but farther out."""
    for name in ("xt32", "40p", "64", "qt64"):
        ours, theirs = read_with_reference(f"hesai/{name}")
        report(f"Hesai {name}", to_nearest(theirs, ours), 1e-5, share=95)
        report(f"Hesai {name}, rays at 1 m", to_nearest(to_rays(theirs), to_rays(ours)), 1e-5, 99.9)
    for name in ("xt32m", "qt128"):
        ours, theirs = read_with_reference(f"../samples/hesai/{name}")
        apart = to_nearest(theirs, ours) > 1e-5
        report(f"Hesai {name}", to_nearest(theirs, ours), 1e-5, share=94)
        report(f"Hesai {name}, rays at 1 m", to_nearest(to_rays(theirs), to_rays(ours)), 1e-5)
        print(f"# Hesai {name}: {100 * apart.mean():.1f}% are other returns")
        assert_behind(theirs[apart], ours)
    # It advances a Velodyne's azimuth between firings by other rules, or hardly at all.
    for name, share in (("vlp16", 99), ("vlp32", 100), ("vls128", 100)):
        ours, theirs = read_with_reference(f"ros2/velodyne_{name}")
        report(name, to_nearest(theirs, ours), 0.015, share=50)
        distances = to_nearest(shrink_azimuths(theirs), shrink_azimuths(ours))
        report(f"{name}, azimuths shrunk", distances, TOLERANCE, share)


def check_las():
    laspy = need("laspy")
    for path in sorted(samples().glob("las/*.las")):
        theirs, ours = laspy.read(path), decode(path)
        assert np.array_equal(ours[:, POSITION], theirs.xyz.astype(np.float32)), path
        assert np.array_equal(ours[:, INTENSITY], theirs.intensity), path


def make_cloud_messages(store, points):
    """PointCloud2 with padded records, which hold the very numbers of the folder's scans."""
    types = store.types
    record = np.dtype(
        {
            "names": ["x", "y", "z", "intensity", "time", "ring"],
            "formats": ["<f4", "<f4", "<f4", "<f4", "<f4", "<u2"],
            "offsets": [0, 4, 8, 16, 20, 26],
            "itemsize": 48,
        }
    )
    fields = [
        types["sensor_msgs/msg/PointField"](name, record.fields[name][1], kind, 1)
        for name, kind in zip(record.names, (7, 7, 7, 7, 7, 4), strict=True)
    ]
    for stamp, scan in points:
        data = np.zeros(len(scan), record)
        for name in record.names:
            data[name] = scan[name]
        time = types["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9))
        header_type = types["std_msgs/msg/Header"]
        header = header_type(*[0][: "seq" in header_type.__dataclass_fields__], time, "lidar")
        yield (
            stamp,
            types[CLOUD](
                header, 1, len(scan), fields, False, 48, data.nbytes, data.view(np.uint8), True
            ),
        )


def write_ros1(path, scans, compression):
    typesys, writer = need("rosbags.typesys"), need("rosbags.rosbag1").Writer(path)
    store = typesys.get_typestore(typesys.Stores.ROS1_NOETIC)
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    with writer:
        connection = writer.add_connection("/points", CLOUD, typestore=store)
        for stamp, message in make_cloud_messages(store, scans):
            writer.write(connection, stamp + 10**8, store.serialize_ros1(message, CLOUD))


def write_ros2(path, scans, mode):
    typesys, rosbag2 = need("rosbags.typesys"), need("rosbags.rosbag2")
    store = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
    is_versioned = hasattr(rosbag2.Writer, "VERSION_LATEST")
    writer = rosbag2.Writer(path, **({"version": 8} if is_versioned else {}))
    if mode:
        names = rosbag2 if hasattr(rosbag2, "CompressionMode") else writer
        writer.set_compression(names.CompressionMode[mode], names.CompressionFormat.ZSTD)
    with writer:
        connection = writer.add_connection("/points", CLOUD, typestore=store)
        for stamp, message in make_cloud_messages(store, scans):
            writer.write(connection, stamp + 10**8, store.serialize_cdr(message, CLOUD))


def write_mcap(path, scans, compression):
    typesys, mcap = need("rosbags.typesys"), need("mcap.writer")
    store = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
    with path.open("wb") as file:
        writer = mcap.Writer(file, compression=mcap.CompressionType[compression])
        writer.start(profile="ros2")
        channel = writer.register_channel(
            "/points", "cdr", writer.register_schema(CLOUD, "ros2msg", b"")
        )
        for stamp, message in make_cloud_messages(store, scans):
            writer.add_message(
                channel, stamp + 10**8, bytes(store.serialize_cdr(message, CLOUD)), stamp
            )
        writer.finish()


def track(recording):
    for words in (
        ("map", recording, "-o", "map.scanweave", "--force", "--no-loops"),
        ("export", "map.scanweave", "-o", "path.tum"),
    ):
        subprocess.run([os.environ["SCANWEAVE_CLI"], *words], check=True, capture_output=True)
    path = np.loadtxt("path.tum")
    Path("path.tum").unlink()
    return path


def read_scans(folder):
    ply = need("plyfile").PlyData
    return [
        (round(float(path.stem) * 1e6) * 1000, ply.read(path)["vertex"].data)
        for path in sorted(Path(folder).glob("*.ply"))
    ]


def check_bags(folder="course/scans"):
    scans = read_scans(folder)
    points, path = decode(folder), track(folder)
    assert np.linalg.norm(path[-1, 1:4] - path[0, 1:4]) > 1
    for write, variants in (
        (write_ros1, ("", "BZ2", "LZ4")),
        (write_ros2, ("", "FILE", "MESSAGE")),
        (write_mcap, ("NONE", "ZSTD", "LZ4")),
    ):
        for variant in variants:
            bag = Path(f"{write.__name__}-{variant}")
            write(bag, scans, variant)
            found = decode(bag)
            assert np.array_equal(found[:, :TIME], points[:, :TIME]), bag
            assert np.abs(found[:, TIME] - points[:, TIME]).max() < 1e-6, bag
        compare(f"path from {bag}", track(bag)[:, :4], path[:, :4], limit=0.001)


if __name__ == "__main__":
    os.chdir(sys.argv[2])
    globals()[f"check_{sys.argv[1]}"](*sys.argv[3:])
