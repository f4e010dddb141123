"""Loosens each guard, loop bound and array size that a proof rests on, and counts how often the access is reported.

    python bench/loosened.py FOLDER [--most N] [-- COMPILER FLAGS]

It needs no labels. Each `.c` file of the folder is checked on its own, and changed only in a copy. A change after which
all its accesses are still proved is set aside as harmless, once the searches for overflows have found none there.
"""

from __future__ import annotations

import argparse
import random
import re
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from boundscheck.driver.answers import Answer
from boundscheck.driver.bounds import judge
from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.paths import Paths
from boundscheck.driver.prepare import prepare
from boundscheck.driver.run import allow_recursion
from boundscheck.driver.running import Runner
from boundscheck.driver.witness import Witness
from boundscheck.driver.work import Judgement
from boundscheck.errors import InputError
from boundscheck.frontend.load import load_module
from passes.analysis.addresses import root_of
from passes.analysis.cfg import control_flow
from passes.analysis.graph import reachable
from passes.analysis.markers import Check, Site
from passes.findings import Verdict
from passes.ir.instructions import Alloca, Binary, Branch, Cast, Compare, GetElementPointer, Phi, Select
from passes.ir.values import Constant, GlobalVariable, Value

PROVED = (Verdict.SAFE, Verdict.ASSUMED)
LOOSER = {
    True: {"<": "<=", ">": ">=", "<=": "<= 1 +", ">=": ">= -1 +"},
    False: {">=": ">", "<=": "<", ">": "> 1 +", "<": "< -1 +"},
}
"""By whether the access runs when the comparison holds."""


class Change(NamedTuple):
    file: Path
    line: int
    column: int
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.file.name}:{self.line}:{self.column}: {self.old} -> {self.new}"


def lines_of(file: Path) -> list[str]:
    return file.read_text(encoding="latin-1").split("\n")


def started(source: Path, flags: Sequence[str]) -> Judgement:
    options = Options(fatal_failures=True)
    return Judgement(prepare(load_module([source], flags), options), options, Runner(options), Failures(True))


def parts_of(values: Sequence[Value]) -> set[Value]:
    computed = Binary | Cast | Phi | Select | GetElementPointer
    found = reachable(values, lambda each: each.operands if isinstance(each, computed) else ())
    return {each for each in found if not isinstance(each, Constant)}


def guards_of(check: Check, work: Judgement) -> Iterator[Change]:
    """The comparisons on the way to the access that test a part of its address or its length."""
    flow, parts, block = control_flow(check.block.function), parts_of(check.operands), check.block
    while block in flow.dominator:
        below, block = block, flow.dominator[block]
        branch = block.terminator
        test = (
            branch.operands[0] if isinstance(branch, Branch) and flow.predecessors[below] == [block] else None
        )
        if isinstance(test, Compare) and parts & parts_of(test.operands):
            at, looser = work.program.module.debug.location(test), LOOSER[branch.targets[0] is below]
            file = Path(at.directory, at.file).resolve()
            written = re.match(r"[<>]=?", lines_of(file)[at.line - 1][at.column - 1 :])
            if written:
                yield Change(file, at.line, at.column, written[0], looser[written[0]])


def size_of(check: Check, work: Judgement) -> Iterator[Change]:
    root, debug = root_of(check.pointer), work.program.module.debug
    variable = debug.variable(root) if isinstance(root, Alloca | GlobalVariable) else None
    if variable and (name := variable.text("name")) and (file := variable.child("file")):
        path, line = (
            Path(file.text("directory") or "", file.text("filename") or "").resolve(),
            variable.number("line"),
        )
        if written := re.search(rf"\b{name}\s*\[([^]]+)\]", lines_of(path)[line - 1]):
            yield Change(path, line, written.start(1) + 1, written[1], f"({written[1]}) - 1")


def changes_in(source: Path, flags: Sequence[str]) -> dict[Change, set[tuple[str, int]]]:
    """Each with the functions and lines of the proved accesses that it may affect."""
    work = started(source, flags)
    judge(work)
    protected: dict[Change, set[tuple[str, int]]] = {}
    unproved = {place_of(x, work) for x in work.prepared.sites if work.answers[x.number].finding}
    for site in work.prepared.sites:
        if site.check and site.indexed and work.answers[site.number].verdict in PROVED:
            for change in (*guards_of(site.check, work), *size_of(site.check, work)):
                if change.file.is_relative_to(source.parent) and place_of(site, work) not in unproved:
                    protected.setdefault(change, set()).add(place_of(site, work))
    return protected


def place_of(site: Site, work: Judgement) -> tuple[str, int]:
    at = work.program.module.debug.location(site.instruction)
    return at.function, at.line


def open_among(places: set[tuple[str, int]], work: Judgement) -> list[Site]:
    """Judges those accesses alone, and gives the ones that are not proved."""
    own = [site for site in work.prepared.sites if place_of(site, work) in places]
    for site in work.prepared.sites:
        if place_of(site, work) not in places:
            work.settle(site, Verdict.SAFE, "left out")
    judge(work)
    return [site for site in own if work.answers[site.number].verdict not in PROVED]


def outcome_of(
    change: Change, places: set[tuple[str, int]], source: Path, flags: Sequence[str], left: int
) -> str:
    """`left` is how many accesses on those lines were not proved before."""
    lines = original = lines_of(change.file)
    text, start = lines[change.line - 1], change.column - 1
    lines = [
        *lines[: change.line - 1],
        text[:start] + change.new + text[start + len(change.old) :],
        *lines[change.line :],
    ]
    change.file.write_text("\n".join(lines), encoding="latin-1")
    try:
        work = started(source, flags)
    except InputError:
        return "does not compile"
    finally:
        change.file.write_text("\n".join(original), encoding="latin-1")
    if len(unproved := open_among(places, work)) > left:
        return "reported" if any(work.answers[site.number].finding for site in unproved) else "undecided"
    safe = [x for x in work.prepared.sites if place_of(x, work) in places and x.check and x not in unproved]
    safe = [site for site in safe if work.answers[site.number].verdict is Verdict.SAFE]
    work.answers = {
        x.number: Answer(Verdict.UNDECIDED if x in safe else Verdict.SAFE) for x in work.prepared.sites
    }
    for search in (Paths(), Witness()):
        search.apply(work)
    return (
        "SAFE, YET A SEARCH OVERFLOWS IT"
        if any(work.answers[x.number].finding for x in safe)
        else "still proved"
    )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--most", type=int, default=sys.maxsize, metavar="N", help="changes to try in each file"
    )
    parser.add_argument("flags", nargs="*", help="for the compiler")
    arguments = parser.parse_intermixed_args()
    if not any(arguments.folder.rglob("*.c")):
        parser.error(f"there is no C file in {arguments.folder}")
    allow_recursion()
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copytree(arguments.folder, Path(scratch, "copy"))).resolve()
        for source in sorted(copy.rglob("*.c")):
            try:
                changes = changes_in(source, arguments.flags)
            except InputError as error:
                print(f"{source.name} is left out: {str(error).splitlines()[0]}")
                continue
            before = started(source, arguments.flags)
            left = open_among({place for places in changes.values() for place in places}, before)
            for change in sorted(random.Random(0).sample(list(changes), min(arguments.most, len(changes)))):
                earlier = sum(place_of(site, before) in changes[change] for site in left)
                outcome = outcome_of(change, changes[change], source, arguments.flags, earlier)
                counts[outcome] += 1
                print(f"{change}: {outcome}", flush=True)
    print(", ".join(f"{count} {outcome}" for outcome, count in counts.most_common()))
    print(
        f"reported {counts['reported']} of the {counts['reported'] + counts['undecided']} that cost a proof"
    )
    return int(any(outcome.isupper() for outcome in counts))


if __name__ == "__main__":
    sys.exit(main())
