"""How fast captures are decoded, beside velodyne-decoder, and whether memory grows with them.

The captures are generated, with an echo for nine firings in ten. Scanweave's time is that of a
whole `scanweave-cli info`; the peer's is only that of its own calls.
"""

import argparse
import json
import struct
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import velodyne_decoder

import processes

Packets = npt.NDArray[np.uint8]
Numbers = npt.NDArray[np.int64]
Maker = Callable[[Numbers, Numbers], Packets]

BATCH = 4096  # packets
SHORT_SHARE = 10  # the short capture is this many times shorter
OUSTER_METADATA = {
    "beam_altitude_angles": np.linspace(22, -22, 128).tolist(),
    "beam_azimuth_angles": [4.2, 1.4, -1.4, -4.2] * 32,
    "lidar_mode": "1024x10",
    "udp_profile_lidar": "RNG15_RFL8_NIR8",
}


class Sensor(NamedTuple):
    name: str
    firings: int  # in a packet
    interval: float  # microseconds between packets
    make: Maker  # from the packets' numbers, and a range for each firing
    has_peer: bool = False


def to_bytes(values: npt.ArrayLike, size: int) -> Packets:
    """Little-endian, along a new last axis."""
    return np.asarray(values).astype("<u8")[..., None].view(np.uint8)[..., :size]


def join(count: int, *parts: npt.ArrayLike) -> Packets:
    return np.hstack([np.asarray(part, np.uint8).reshape(count, -1) for part in parts])


def velodyne(name: str, model_byte: int, banks: int, interval: float) -> Sensor:
    def make(numbers: Numbers, ranges: Numbers) -> Packets:
        block = np.arange(12)
        times = (numbers[:, None] + block // banks * banks / 12) * interval
        heads = (0xEEFF - 0x1100 * (block % banks)) | (times * 0.36 % 36000).astype(int) << 16
        blocks = join(12 * len(numbers), to_bytes(heads, 4), to_bytes(ranges, 3))
        tail = np.rint(numbers * interval).astype(int) | (0x37 | model_byte << 8) << 32
        return join(len(numbers), blocks, to_bytes(tail, 6))

    return Sensor(name, 384, interval, make, has_peer=True)


def make_xt32(numbers: Numbers, ranges: Numbers) -> Packets:
    count = len(numbers)
    azimuths = (8 * numbers[:, None] + np.arange(8)) * 18 % 36000
    seconds, microseconds = np.divmod(400 * numbers, 10**6)
    return join(
        count,
        np.tile([0xEE, 0xFF, 6, 1, 0, 0, 32, 8, 0, 4, 1, 1], count),
        join(8 * count, to_bytes(azimuths, 2), to_bytes(ranges, 4)),
        np.tile([0] * 10 + [0x37, 0x58, 2, 70, 1, 1, 0], count),
        to_bytes(seconds // 60 | seconds % 60 << 8 | microseconds << 16, 6),
        np.zeros((count, 5)),
    )


def make_ouster(numbers: Numbers, ranges: Numbers) -> Packets:
    count, columns = len(numbers), 16 * numbers[:, None] + np.arange(16)
    heads = to_bytes(columns * 10**8 // 1024, 8), to_bytes(columns % 1024 | 1 << 16, 4)
    body = join(16 * count, *heads, to_bytes(ranges, 4))
    return join(count, np.tile([1] + [0] * 31, count), body, np.zeros((count, 32)))


def make_mid360(numbers: Numbers, ranges: Numbers) -> Packets:
    count = len(numbers)
    head = struct.pack("<BHHH3xB17x", 0, 1380, 4750, 96, 1)
    points = join(96 * count, *[to_bytes(ranges, 4)] * 3, to_bytes(ranges % 256, 2))
    return join(count, np.tile(list(head), count), to_bytes(480_000 * numbers, 8), points)


SENSORS = [
    velodyne("VLP-16", 0x22, 1, 1327.104),
    velodyne("HDL-32E", 0x21, 1, 552.96),
    velodyne("VLS-128", 0xA1, 4, 160),
    Sensor("Hesai XT32", 256, 400, make_xt32),
    Sensor("Ouster OS1-128", 2048, 1562.5, make_ouster),
    Sensor("Livox Mid-360", 96, 480, make_mid360),
]


def write_capture(path: Path, sensor: Sensor, firings: float) -> None:
    random, total = np.random.default_rng(1), round(firings / sensor.firings)
    shape = (BATCH, sensor.firings)
    ranges = random.integers(500, 12000, shape) * (random.random(shape) < 0.9)
    with path.open("wb") as capture:
        capture.write(struct.pack("<IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1))
        for first in range(0, total, BATCH):
            numbers = np.arange(first, min(first + BATCH, total))
            payloads = sensor.make(numbers, ranges[: len(numbers)])
            size = payloads.shape[1]
            head = struct.pack("<2I12x", size + 42, size + 42)
            head += struct.pack(">HBxH5xB2x2I", 0x0800, 0x45, size + 28, 17, 0xC0A801C9, 2**32 - 1)
            head += struct.pack(">3H2x", 2368, 2368, size + 8)
            seconds, microseconds = np.divmod((numbers * sensor.interval).astype(int), 10**6)
            stamps = to_bytes(3600 + seconds | microseconds << 32, 8)
            heads = np.tile(list(head), len(numbers))
            capture.write(join(len(numbers), stamps, heads, payloads).tobytes())


def measure_peer(path: Path) -> float:
    """Points a second."""
    start = time.perf_counter()
    points = sum(len(scan) for _, scan in velodyne_decoder.read_pcap(str(path)))
    return points / (time.perf_counter() - start)


def measure(cli: Path, path: Path, sensor: Sensor, firings: float, repeats: int) -> list[str]:
    write_capture(path, sensor, firings / SHORT_SHARE)
    short = processes.run(cli, "info", path)
    write_capture(path, sensor, firings)
    info = subprocess.run([cli, "info", path, "--json"], check=True, stdout=subprocess.PIPE)
    points = json.loads(info.stdout)["points"]
    usage = min(processes.run(cli, "info", path) for _ in range(repeats))
    ours = points / usage.seconds
    peer = max(measure_peer(path) for _ in range(repeats)) if sensor.has_peer else None
    return [
        sensor.name,
        f"{path.stat().st_size / 1e6:.0f}",
        f"{points / 1e6:.1f}",
        f"{ours / 1e6:.0f}",
        f"{peer / 1e6:.0f}" if peer else "",
        f"{ours / peer:.1f}" if peer else "",
        f"{short.megabytes:.0f}",
        f"{usage.megabytes:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cli", type=Path, required=True, help="scanweave-cli")
    parser.add_argument("--firings", type=float, default=60, help="millions in each capture")
    parser.add_argument("--repeats", type=int, default=3, help="runs, of which the fastest counts")
    options = parser.parse_args()
    print(
        "| Sensor | File, MB | Points, millions | Million points a second | velodyne-decoder "
        "| Ratio | Memory for a tenth, MB | Memory, MB |"
    )
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "capture.pcap")
        path.with_suffix(".json").write_text(json.dumps(OUSTER_METADATA))
        for sensor in SENSORS:
            row = measure(options.cli, path, sensor, 1e6 * options.firings, options.repeats)
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
