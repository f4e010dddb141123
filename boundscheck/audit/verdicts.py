"""Holds the overflows of a run against the verdicts of the bounds check."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from boundscheck.audit.observations import Observations, Overflow
from boundscheck.audit.result import Audit, Item, Status
from boundscheck.audit.subject import Subject
from boundscheck.audit.wording import Wording
from boundscheck.driver import bounds
from boundscheck.driver.run import STACK_FRAMES
from boundscheck.driver.running import Runner
from boundscheck.report.text import plural
from passes.findings import Overrun, Verdict
from passes.ir.instructions import MemoryAccess

_CLAIMS = {
    Verdict.SAFE: "was called safe",
    Verdict.ASSUMED: "was assumed in bounds",
    Verdict.UNDECIDED: "was left undecided",
    Verdict.WARNING: "has a warning",
    Verdict.ERROR: "has an error",
}


def verdicts_of(subject: Subject) -> list[Verdict]:
    """By site."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), STACK_FRAMES))
    outcome = bounds.check(subject.prepared, subject.options, Runner(subject.options), subject.failures, None)
    return [access.verdict for access, _ in zip(outcome.accesses, subject.prepared.sites, strict=True)]


def audit_verdicts(seen: Observations, verdicts: Sequence[Verdict], audit: Audit) -> None:
    """`verdicts` is by site. Of a site's overflows, one that nothing came before says the most."""
    chosen: dict[int, Overflow] = {}
    for overflow in sorted(seen.overflows, key=lambda overflow: not overflow.first):
        chosen.setdefault(overflow.site, overflow)
    wording = Wording(seen.subject)
    audit.items += [_item(each, verdicts[each.site], seen.subject, wording) for each in chosen.values()]
    reported = [site for site, verdict in enumerate(verdicts) if verdict in (Verdict.WARNING, Verdict.ERROR)]
    audit.counts |= {
        "accesses": len(verdicts),
        "accesses_run": len(seen.executed),
        "safe_run": sum(verdicts[site] is Verdict.SAFE for site in seen.executed),
        "reported": len(reported),
        "reported_confirmed": sum(site in chosen for site in reported),
        "reported_not_run": sum(site not in seen.executed for site in reported),
    }


def _item(overflow: Overflow, verdict: Verdict, subject: Subject, wording: Wording) -> Item:
    site, origin = subject.prepared.sites[overflow.site], wording.origin(overflow.origin)
    pointer = site.check.pointer if site.check else None
    name = subject.program.names.buffer(pointer) if pointer else None
    whole = wording.object(origin)
    target = f"'{name}'" if name else f"a member of {whole}" if overflow.in_member else whole
    length = f"{'at least ' * overflow.at_least}{plural(overflow.length, 'byte')}"
    message = (
        f"{'write' if site.writes else 'read'} of {length} at offset {overflow.offset} of {target}, "
        f"which holds {overflow.size}; it {_CLAIMS[verdict]}"
    )
    status = Status.CONFIRMED
    if verdict is Verdict.SAFE:
        status = Status.CONTRADICTED if overflow.first else Status.VOID
        message += "" if overflow.first else ", provided that nothing overflowed before"
    element, label = 1, ""
    if isinstance(site.instruction, MemoryAccess) and not (
        overflow.offset % overflow.length or overflow.size % overflow.length
    ):
        element = overflow.length
        label = f"element {overflow.offset // element} of {overflow.size // element}"
    overrun = Overrun(name or whole.strip("'"), overflow.size, overflow.offset, overflow.length, element)
    at = wording.location(site.instruction)
    return Item(status, "verdict", at, message, label, wording.allocation(origin), verdict, overrun)
