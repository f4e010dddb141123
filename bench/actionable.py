"""Holds the patches and the reproducers of small programs against the sanitizers.

    python bench/actionable.py [--only patches|reproducers] FOLDER_OR_FILE...

Each C file is one case. The line of its bug has the comment `BUG:`, and `-DDRIVER` adds a `main` that triggers it.
A file without that comment is correct. `flags:` in a comment gives further flags. It builds with `$CC` and runs
the programs, so give it only code that you trust.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from measuring import BOUNDSCHECK

SANITIZERS = ["-g", "-w", "-fsanitize=address,bounds", "-fno-sanitize-recover=all"]
TRIPPED = re.compile(r"ERROR: AddressSanitizer|runtime error: index .* out of bounds")
PATIENCE = 60
"""Seconds, for a program that a wrong patch has made endless."""


class Case:
    """A copy of the file, in a folder of its own."""

    def __init__(self, source: Path, folder: Path) -> None:
        self._source, self._folder, self._name = source, folder, source.name
        text = source.read_text()
        self.bugs = {number for number, line in enumerate(text.split("\n"), 1) if "BUG:" in line}
        flags = re.search(r"flags:(.*?)(\*/|$)", text, re.MULTILINE)
        self._flags = flags[1].split() if flags else []
        shutil.copy(source, folder)

    def reported_lines(self) -> list[int]:
        return [each["line"] for each in json.loads(self._boundscheck("--format", "json").stdout)["findings"]]

    def reproducer(self, line: int) -> str:
        place = f"{self._name}:{line}"
        if self._boundscheck("reproduce", place, "-o", f"bug{line}").returncode:
            return "no reproducer"
        errors = self._run(f"bug{line}/run.sh").stderr
        trips = TRIPPED.search(errors) and re.search(rf"{re.escape(place)}\b", errors)
        return "reproducer trips" if trips else "reproducer FAILS"

    def patch(self) -> str:
        patch = self._boundscheck("--format", "patch").stdout
        if not patch:
            return "no patch"
        tripped = self._driver_trips()
        subprocess.run(["patch", "-sp1"], input=patch, text=True, cwd=self._folder, check=True)
        trips = self._driver_trips()
        shutil.copy(self._source, self._folder)
        return "patch FAILS" if trips else "patch mends" if tripped else "patch for what no sanitizer sees"

    def _driver_trips(self) -> bool:
        build = [os.environ.get("CC", "cc"), *SANITIZERS, "-DDRIVER", *self._flags, self._name, "-lm"]
        subprocess.run([*build, "-o", "driver"], cwd=self._folder, check=True)
        done = self._run("./driver")
        return done.returncode < 0 or bool(TRIPPED.search(done.stderr))

    def _boundscheck(self, *words: str) -> subprocess.CompletedProcess[str]:
        done = self._run(*BOUNDSCHECK, *words, "-j1", self._name, "--", *self._flags, timeout=None)
        if done.returncode not in (0, 1):
            raise SystemExit(f"{self._source}: {done.stderr}")
        return done

    def _run(self, *command: str, timeout: int | None = PATIENCE) -> subprocess.CompletedProcess[str]:
        settings = {"ASAN_OPTIONS": "detect_leaks=0", "BOUNDSCHECK_CACHE_DIR": str(self._folder / "cache")}
        return subprocess.run(
            command,
            cwd=self._folder,
            env=os.environ | settings,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=timeout,
        )


def outcomes(case: Case, only: str | None) -> Iterator[str]:
    lines = case.reported_lines()
    if not case.bugs:
        yield "FALSE report" if lines else "correct and quiet"
        return
    yield "bug reported" if case.bugs.intersection(lines) else "bug missed"
    if only != "patches":
        yield from map(case.reproducer, dict.fromkeys(lines))
    if lines and only != "reproducers":
        yield case.patch()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("inputs", nargs="+", type=Path)
    parser.add_argument("--only", choices=["patches", "reproducers"])
    arguments = parser.parse_args()
    tally: Counter[str] = Counter()
    for given in arguments.inputs:
        for source in sorted(given.glob("*.c")) if given.is_dir() else [given]:
            with tempfile.TemporaryDirectory() as folder:
                own = list(outcomes(Case(source, Path(folder)), arguments.only))
            tally.update(own)
            print(f"{source.stem}: {', '.join(own)}", flush=True)
    for outcome, count in sorted(tally.items()):
        print(f"{count:4} {outcome}")


if __name__ == "__main__":
    main()
