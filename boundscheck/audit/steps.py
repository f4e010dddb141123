"""The steps of an audit: make the instrumented program, and check the log that it leaves."""

from __future__ import annotations

import platform
from collections.abc import Sequence
from pathlib import Path

from boundscheck.audit.aliases import AliasAudit
from boundscheck.audit.build import build
from boundscheck.audit.claims import claims_of
from boundscheck.audit.contracts import audit_contracts
from boundscheck.audit.instrument import Plan, instrument
from boundscheck.audit.log import FIRST_VERSION, Kind, Log, Mode
from boundscheck.audit.names import Renumbering, names_in
from boundscheck.audit.observations import Observations
from boundscheck.audit.probes import probes_of
from boundscheck.audit.released import released_names
from boundscheck.audit.result import Audit, Status
from boundscheck.audit.subject import Subject
from boundscheck.audit.verdicts import audit_verdicts, verdicts_of
from boundscheck.errors import InputError, UsageError
from passes.findings import Verdict

_UNPLACED = {
    Kind.OVERFLOW: "the run overflowed in something that this release does not count as an access",
    Kind.POINTER: "this release cannot tell which pointers the log names, so aliases are not audited",
    Kind.TESTED: "some spans have changed since the program was instrumented, and are not audited",
}


def make_program(
    subject: Subject, plan: Plan, executable: Path, log: Path, link_flags: Sequence[str] = ()
) -> None:
    """`log` is where it writes unless its environment names another file."""
    triple = subject.written.triple
    if triple and not (triple.startswith(platform.machine()) and "linux" in triple):
        raise UsageError(f"the program is for {triple}, and cannot run on this machine")
    if {"-static", "-static-pie"} & set(link_flags):
        raise UsageError(
            "the runtime cannot stand in for the allocator of a static C library; leave out -static"
        )
    build(instrument(subject, plan, log), executable, link_flags)


def observe(subject: Subject, log: Log) -> Observations:
    if log.version == FIRST_VERSION:
        logged = released_names(subject, log.header.program)
    else:
        logged = log.names() if log.header.program == subject.fingerprint else None
    if logged is None:
        raise InputError(
            f"{log.name}: the log of another program; give the inputs, flags and models that it was instrumented with"
        )
    probes, claims = probes_of(subject), claims_of(subject) if logged.claims else []
    return Observations(
        subject, probes, claims, log, Renumbering.between(logged, names_in(subject, probes, claims))
    )


def judge(seen: Observations, plan: Plan, verdicts: Sequence[Verdict] | None = None) -> Audit:
    """In the modes that both the plan and the log have. `verdicts` stand in for those of the bounds check."""
    audit, log = Audit(), seen.log
    modes = plan.modes & log.header.modes
    audit.counts["records"] = log.length
    if log.header.full:
        audit.notes.append(
            "the log filled up, and the rest of the run is not audited; see BOUNDSCHECK_AUDIT_MEGABYTES"
        )
    elif log.length < log.header.records:
        audit.notes.append(f"the log is cut short: read {log.length} of {log.header.records} records")
    if Mode.VERDICTS in modes:
        verdicts = verdicts_of(seen.subject) if verdicts is None else verdicts
        audit_verdicts(seen, verdicts, audit)
        audit_contracts(seen, verdicts, audit)
    if modes & (Mode.ONLINE | Mode.OFFLINE):
        AliasAudit(seen, plan.oracle, plan.baseline, plan.dereferenced_only).add_to(audit)
    audit.notes += (note for kind, note in _UNPLACED.items() if kind in seen.unplaced)
    if any(function.name == "malloc" for function in seen.subject.functions):
        audit.notes.append("the program has a malloc of its own, so its heap is not audited")
    audit.notes += seen.subject.failures.messages
    audit.items.sort(key=lambda item: ([*Status].index(item.status), item.location))
    return audit
