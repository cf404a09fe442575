"""How the window copes with a large map, and with a mapping run, on software OpenGL under Xvfb.

The large project is a small one, repeated along a street until it has enough points. The window has
its default size and shows the whole map. Times count from the launch of the process.
"""

import argparse
import os
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from processes import run

CLI = "app/cli/scanweave-cli"
REPEAT = "tests/output/repeat-project"
PROBE = "tests/gui/window-probe"
SCHEMAS = "app/gui/gschemas.compiled"
SPACING = "20"  # metres between the copies, which so overlap and all show


def probe(build: Path, scratch: Path, *paths: Path) -> dict[str, float]:
    display = subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x1000x24"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    )
    try:
        assert display.stdout
        environment = os.environ | {
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "DISPLAY": ":" + display.stdout.readline().strip(),
            "GDK_BACKEND": "x11",
            "GSETTINGS_BACKEND": "memory",
            "GSETTINGS_SCHEMA_DIR": str((build / SCHEMAS).parent),
            "GTK_A11Y": "none",
            "LIBGL_ALWAYS_SOFTWARE": "1",
            "XDG_CACHE_HOME": str(scratch),
        }
        command = [str(build / PROBE), str(time.monotonic_ns() // 1000), *map(str, paths)]
        output = subprocess.check_output(command, env=environment, text=True)
    finally:
        display.terminate()
        display.wait()
    return {name: float(value) for name, value in map(str.split, output.splitlines())}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", nargs="?", type=Path, help="the demo, if left out")
    parser.add_argument("--build", type=Path, default=Path("_build"), help="Meson's build folder")
    parser.add_argument("--points", type=float, default=5e7)
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    build = arguments.build
    run("ninja", "-C", build, CLI, REPEAT, PROBE, SCHEMAS)
    with TemporaryDirectory(prefix="scanweave-bench-") as folder:
        scratch = Path(folder)
        recording = arguments.recording or scratch / "demo.pcap"
        if not arguments.recording:
            run(build / CLI, "demo", "-o", recording)
        small, large = scratch / "small.scanweave", scratch / "large.scanweave"
        # This run also fills the driver's cache of shaders, as any earlier use of the window has.
        mapping = probe(build, scratch, small, recording)
        run(build / REPEAT, small, large, str(arguments.points), SPACING)
        viewing = probe(build, scratch, large)

    size = f"{arguments.points / 1e6:g} million points"
    rows = [
        (size, "First picture", f"{viewing['first_picture']:.2f} s", "2 s"),
        (size, "Processor time until then", f"{viewing['first_picture_processor']:.2f} s", ""),
        (size, "Every cloud read", f"{viewing['loaded']:.1f} s", ""),
        (size, "Frames a second while orbiting", f"{viewing['frames_a_second']:.1f}", "10"),
        (size, "Processor time a frame", f"{1e3 * viewing['frame_processor']:.0f} ms", ""),
        (size, "Longest frame while orbiting", f"{1e3 * viewing['longest_frame']:.0f} ms", ""),
        (size, "Peak memory", f"{viewing['megabytes']:.0f} MB", "1500 MB"),
        (
            "Mapping",
            "Longest work on the main loop",
            f"{1e3 * mapping['longest_work']:.0f} ms",
            "50 ms",
        ),
        ("Mapping", "Longest painting of a frame", f"{1e3 * mapping['longest_paint']:.0f} ms", ""),
    ]
    print("| Case | Figure | Measured | Target |\n|---|---|---|---|")
    for row in rows:
        print("|", " | ".join(row), "|")


if __name__ == "__main__":
    main()
