"""Maps an hour's simulated ride that keeps revisiting its streets, beside its first tenth.

Every time is that of a whole scanweave-cli process, so an edit's includes opening the project.
The captures (3.8 GB for the hour and its tenth) are kept in the folder, for the next run.
"""

import argparse
import json
import signal
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from processes import run

SECONDS_PER_SCAN = 1800 * 55.296e-6


def ask(cli: Path, *words: str | Path) -> Any:
    return json.loads(subprocess.check_output([cli, *words, "--json"], stderr=subprocess.DEVNULL))


def time_accepting(cli: Path, project: Path) -> float:
    """The slowest of the first, the middle and the last loop in use, each rejected beforehand."""
    loops = [str(x["id"]) for x in ask(cli, "loops", project, "list") if x["state"] == "accepted"]
    seconds = []
    for loop in (loops[0], loops[len(loops) // 2], loops[-1]) if loops else ():
        run(cli, "loops", project, "reject", loop)
        seconds.append(run(cli, "loops", project, "accept", loop).seconds)
    return max(seconds, default=float("nan"))


def time_stopping(cli: Path, capture: Path, project: Path) -> float:
    """The slowest answer to Ctrl-C: while the capture is opened, and while it is mapped."""
    seconds = []
    for delay in (0.1, 0.5, 2.0):
        command: list[str | Path] = [cli, "map", capture, "-o", project, "--force"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as job:
            time.sleep(delay)
            start = time.perf_counter()
            job.send_signal(signal.SIGINT)
        seconds.append(time.perf_counter() - start)
    return max(seconds)


def measure(build: Path, folder: Path, scans: int) -> dict[str, float]:
    cli = build / "app/cli/scanweave-cli"
    capture, truth = folder / f"town-{scans}.pcap", folder / f"town-{scans}.tum"
    if not capture.exists():
        duration = str((scans + 0.5) * SECONDS_PER_SCAN)
        run(build / "tests/mapper/write-town", duration, capture, truth)

    with TemporaryDirectory(dir=folder) as scratch:
        project, path = Path(scratch, "town.scanweave"), Path(scratch, "path.tum")
        usage = run(cli, "map", capture, "-o", project)
        info = ask(cli, "info", project)
        run(cli, "export", project, "-o", path)
        size, accepting = project.stat().st_size, time_accepting(cli, project)
        refining = run(cli, "refine", project)
        return {
            "Scans": info["scans"],
            "Keyframes": info["keyframes"],
            "Loops in use": info["loops"]["accepted"],
            "ATE (m)": ask(cli, "eval", truth, path)["ate_m"],
            "Time per scan (ms)": 1000 * usage.seconds / info["scans"],
            "Peak memory (MB)": usage.megabytes,
            "Project (MB)": size / 1e6,
            "Project over capture (%)": 100 * size / capture.stat().st_size,
            "Accepting a loop (s)": accepting,
            "Refining / mapping": refining.seconds / usage.seconds,
            "Refining's peak memory (MB)": refining.megabytes,
            "Stopping (s)": time_stopping(cli, capture, Path(scratch, "stopped.scanweave")),
        }


def show(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the simulated captures are kept")
    parser.add_argument("--build", type=Path, default=Path("_build"), help="Meson's build folder")
    parser.add_argument("--scans", type=int, default=36000)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)

    tenth = measure(arguments.build, arguments.folder, arguments.scans // 10)
    whole = measure(arguments.build, arguments.folder, arguments.scans)
    print("| Simulated town, VLP-16 | A tenth | Whole | Ratio |\n|---|--:|--:|--:|")
    for name, value in whole.items():
        ratio = f"{value / tenth[name]:.2f}" if tenth[name] else ""
        print(f"| {name} | {show(tenth[name])} | {show(value)} | {ratio} |")


if __name__ == "__main__":
    main()
