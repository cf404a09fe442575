"""Prints 'N passed, N failed, N skipped' for the test cases in Meson's testlog.json files."""

import json
import re
import sys
from collections import Counter
from pathlib import Path


def count_program(result: str, output: str) -> Counter[str]:
    """Counts each case of a program that speaks TAP, and any other program as one case."""
    counts: Counter[str] = Counter()
    for line in output.splitlines():
        if re.match(r"not ok\b", line):
            counts["failed"] += 1
        elif re.match(r"ok\b", line):
            counts["skipped" if "# skip" in line.lower() else "passed"] += 1
    if result not in ("OK", "SKIP"):
        # A crash, a timeout or a leak leaves no "not ok" behind.
        counts["failed"] = max(counts["failed"], 1)
    elif not counts:
        counts["passed" if result == "OK" else "skipped"] = 1
    return counts


def count_log(log: Path) -> Counter[str]:
    """A missing log means that the build failed, which counts as one failure."""
    if not log.exists():
        return Counter(failed=1)
    counts: Counter[str] = Counter()
    with log.open(encoding="utf-8") as lines:
        for program in map(json.loads, lines):
            counts += count_program(program["result"], program.get("stdout") or "")
    return counts


if __name__ == "__main__":
    total = sum((count_log(Path(name)) for name in sys.argv[1:]), Counter[str]())
    print(f"{total['passed']} passed, {total['failed']} failed, {total['skipped']} skipped")
