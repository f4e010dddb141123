"""Replays out-of-bounds bugs that projects have fixed, and counts those that are reported before the fix and not after.

    python bench/fixes.py [--jobs N] CASE...

Each CASE is a folder with the sources in `before/` and `after/`, and a `case.json`:

    {"files": ["src/parse.c"], "flags": ["-Iinclude"], "file": "src/parse.c", "lines": [120, 131]}

`lines` are those of the faulty access and of its mistake, before the fix. `other_lines` may give more, by file.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

Place = tuple[str, int]
WORST_FIRST = ("error", "warning", "undecided", "assumed", "safe")


def check(folder: Path, case: dict[str, Any]) -> dict[str, Any]:
    command = [sys.executable, "-m", "boundscheck", "-j1", "--no-cache", "--all", "--format", "json"]
    done = subprocess.run(
        [*command, *case["files"], "--", *case["flags"]], cwd=folder, capture_output=True, text=True
    )
    if not done.stdout.strip():
        print(f"{folder}: {done.stderr.strip()}", file=sys.stderr)
        return {"findings": [], "accesses": []}
    return json.loads(done.stdout)


def place_of(entry: dict[str, Any]) -> Place:
    return Path(entry["file"]).name, entry["line"]


def lines_after(folder: Path, file: str, line: int) -> range:
    """Where a line went: itself if the fix left it alone, and else all that replaced it."""
    before, after = (
        (folder / side / file).read_text(errors="replace").split("\n") for side in ("before", "after")
    )
    for change, start, end, new_start, new_end in SequenceMatcher(
        None, before, after, autojunk=False
    ).get_opcodes():
        if start < line <= end:
            moved = line - start + new_start
            return range(moved, moved + 1) if change == "equal" else range(new_start + 1, new_end + 1)
    return range(0)


def replay(folder: Path) -> tuple[str, int]:
    """What became of the bug, and how many other reports there were."""
    case = json.loads((folder / "case.json").read_text())
    marked = {case["file"]: case["lines"], **case.get("other_lines", {})}
    files = {(Path(file).name, line): file for file, lines in marked.items() for line in lines}
    report = check(folder / "before", case)
    hits = [each for each in report["findings"] if place_of(each) in files or _is_repeated_on(each, files)]
    others = len(report["findings"]) - len(hits)
    if not hits:
        verdicts = {each["verdict"] for each in report["accesses"] if place_of(each) in files}
        return next((each for each in WORST_FIRST if each in verdicts), "no access"), others
    remaining = {place_of(each) for each in check(folder / "after", case)["findings"]}
    for hit in hits:
        name, line = place_of(hit)
        file = next((file for (other, _), file in files.items() if other == name), case["file"])
        if not any((name, each) in remaining for each in lines_after(folder, file, line)):
            return "found", others
    return "reported after the fix too", others


def _is_repeated_on(finding: dict[str, Any], places: dict[Place, str]) -> bool:
    """One mistake gives one report, with the later accesses as notes."""
    return any(note["message"] == "and again here" and place_of(note) in places for note in finding["trace"])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    outcomes: Counter[str] = Counter()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for folder, (outcome, others) in zip(arguments.cases, pool.map(replay, arguments.cases), strict=True):
            outcomes[outcome] += 1
            print(f"{folder.name}: {outcome}; {others} other reports", flush=True)
    print(
        f"of {outcomes.total()}: "
        + ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common())
    )


if __name__ == "__main__":
    main()
