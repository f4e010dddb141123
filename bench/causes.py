"""The share of each verdict in some C files, and what keeps the other accesses undecided.

python bench/causes.py FILE... [-- COMPILER FLAGS]
"""

from __future__ import annotations

import sys
from collections import Counter
from pathlib import Path

from loosened import started

from boundscheck.driver.bounds import judge
from boundscheck.driver.run import allow_recursion
from passes.analysis.addresses import bounded_arrays, root_of
from passes.analysis.markers import Site
from passes.findings import Reason, Verdict
from passes.ir.instructions import Alloca, Call, GetElementPointer, Load
from passes.ir.values import Argument, GlobalVariable


def cause_of(site: Site) -> str:
    if site.check is None or not isinstance(site.length, int):
        return "A library call with a length or a string that is not bounded"
    if not site.indexed:
        return "A fixed offset from a pointer whose object is not known"
    step, root = site.check.pointer, root_of(site.check.pointer)
    while isinstance(step, GetElementPointer) and not (step.strides and any(bounded_arrays(step))):
        step = step.base
    if step is not root or isinstance(root, Alloca | GlobalVariable):
        return "An index into an array of fixed size"
    sources = {
        Argument: "a parameter",
        Load: "a pointer that is kept in memory",
        Call: "the result of a call",
    }
    return (
        f"An index into {sources[type(root)]}"
        if type(root) in sources
        else "A pointer that moves, or is one of several"
    )


def main() -> None:
    split = [*sys.argv, "--"].index("--")
    allow_recursion()
    causes: Counter[str] = Counter()
    for file in map(Path, sys.argv[1:split]):
        work = started(file, sys.argv[split + 1 :])
        judge(work)
        sites = work.prepared.sites
        shares = [
            f"{sum(work.answers[x.number].verdict in verdicts for x in some) / max(len(some), 1):.1%}"
            for some in (sites, [site for site in sites if site.indexed])
            for verdicts in ([Verdict.SAFE], [Verdict.SAFE, Verdict.ASSUMED])
        ]
        starved = sum(each.reason is Reason.BUDGET for each in work.answers.values()) / max(len(sites), 1)
        reports = sum(each.finding is not None for each in work.answers.values())
        print(
            f"{file.name}: {len(sites)} accesses, safe {shares[0]} ({shares[1]} with assumed), indexed {shares[2]} "
            f"({shares[3]}), out of budget {starved:.1%}, {reports} reported",
            flush=True,
        )
        causes.update(map(cause_of, work.undecided_sites()))
    for cause, count in causes.most_common():
        print(f"{count:6}  {cause}")


if __name__ == "__main__":
    main()
