"""Replays misuses of memory that projects have fixed, with boundscheck or with the Clang analyzer.

    python bench/heap_fixes.py [--check heap|threads|clang] CASE...

Each CASE is a folder with the sources in `before/` and `after/`, and a `case.json`:

    {"files": ["a.c", "b.c"], "flags": ["-I."], "file": "a.c", "function": "parse", "fault": "leak"}

`fault` is `leak`, `null` or `freed` (a use after free or a double free). A case counts as found if a report of that
fault is there before the fix and not after. Each such report is printed, so that it can be read beside the diff.
The analyzer sees only `file`, and starts from `function`.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from measuring import BOUNDSCHECK, CLANG

FAULTS = {"leak": "leak", "null": "null", "freed": "free|released"}
"""What each is called, in a kind of boundscheck's or a message of the analyzer's."""


class Report(NamedTuple):
    what: str
    place: str


def by_boundscheck(folder: Path, case: dict[str, Any], check: str) -> list[Report]:
    command = [
        *BOUNDSCHECK,
        "-j1",
        "--checks",
        check,
        "--format",
        "json",
        *case["files"],
        "--",
        *case["flags"],
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode not in (0, 1):
        sys.exit(f"{folder}: {done.stderr}")
    return [
        Report(f"{each['kind']} in {each['function']}()", f"{each['file']}:{each['line']}")
        for each in json.loads(done.stdout)["findings"]
    ]


def by_clang(folder: Path, case: dict[str, Any]) -> list[Report]:
    lenient = ["-Wno-everything", "-Xclang", f"-analyze-function={case['function']}", "-o", os.devnull]
    done = subprocess.run(
        [CLANG, "--analyze", *lenient, *case["flags"], case["file"]],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(f"{folder}: {done.stderr}")
    warnings = re.findall(r"^(\S+:\d+):\d+: warning: (.*)", done.stderr, re.MULTILINE)
    return [Report(message, place) for place, message in warnings]


def ended_by_fix(folder: Path, check: str) -> tuple[list[Report], int]:
    """The reports of the case's fault that the fix ends, and the number of all others."""
    case = json.loads((folder / "case.json").read_text())

    def reports(side: str) -> list[Report]:
        return (
            by_clang(folder / side, case) if check == "clang" else by_boundscheck(folder / side, case, check)
        )

    before = reports("before")
    fitting = [each for each in before if re.search(FAULTS[case["fault"]], each.what, re.IGNORECASE)]
    gone = Counter(each.what for each in fitting)
    gone.subtract(each.what for each in (reports("after") if fitting else ()))
    ended = [each for each in fitting if gone[each.what] > 0]
    return ended, len(before) - len(ended)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--check", choices=["heap", "threads", "clang"], default="heap")
    arguments = parser.parse_args()
    found = 0
    for folder in arguments.cases:
        ended, others = ended_by_fix(folder, arguments.check)
        found += bool(ended)
        outcome = "; ".join(f"{each.place}: {each.what}" for each in ended) or "missed"
        print(f"{folder.name}: {outcome}; {others} other reports", flush=True)
    print(f"found {found} of {len(arguments.cases)}")


if __name__ == "__main__":
    main()
