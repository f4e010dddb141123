"""Adds calls to the runtime to the text of a module, one file for each mode.

Our IR leaves out what the analyses do not need, so it cannot be printed back into a program. It decides what
to add, and the additions go into the text that LLVM printed.
"""

from __future__ import annotations

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from boundscheck.audit.claims import Claim, claims_of
from boundscheck.audit.instrument.objects import clear_locals, pad_objects, register_objects
from boundscheck.audit.instrument.offline import log_invocations, log_probes
from boundscheck.audit.instrument.online import MAX_ASSERTIONS, assert_claims
from boundscheck.audit.instrument.verdicts import check_accesses
from boundscheck.audit.listing import Listing, quoted_bytes
from boundscheck.audit.log import Header, Mode
from boundscheck.audit.names import names_in
from boundscheck.audit.probes import Probe, may_be_astray, probes_of
from boundscheck.audit.subject import Subject
from passes.analysis.alias.oracle import AliasOracle
from passes.ir.module import Function


@dataclass(frozen=True)
class Plan:
    """What to audit. The oracles are of `Subject.program.module`."""

    modes: Mode
    oracle: AliasOracle
    baseline: AliasOracle | None = None
    """For delta checking: what this one claims too is believed."""
    dereferenced_only: bool = False
    max_assertions: int = MAX_ASSERTIONS


def instrument(subject: Subject, plan: Plan, default_log: Path) -> str:
    """The order matters: an object is known before a pointer to it, an overflow before where it landed."""
    listing = Listing(subject.text, subject.written)
    pad_objects(listing)
    if plan.modes & (Mode.ONLINE | Mode.OFFLINE):
        clear_locals(listing)
    transfers = {each: number for number, each in enumerate(subject.transfers)}
    for number, function in enumerate(subject.functions) if Mode.OFFLINE in plan.modes else ():
        log_invocations(listing, function, number, transfers, alone=False)
    register_objects(listing, subject, plan.modes)
    claims = claims_of(subject) if Mode.VERDICTS in plan.modes else []
    for function, own in _by_function(claims, subject).items() if Mode.VERDICTS in plan.modes else ():
        check_accesses(listing, subject, function, own)
    all_probes = probes_of(subject) if plan.modes & (Mode.ONLINE | Mode.OFFLINE) else []
    assertions = logged = 0
    for number, (function, probes) in enumerate(_chosen_probes(all_probes, subject, plan).items()):
        if Mode.ONLINE in plan.modes:
            # Only an offline log can tell whether such a pointer belongs where it points.
            probes = [probe for probe in probes if not may_be_astray(probe)]
            count = assert_claims(listing, function, probes, plan.oracle, plan.baseline, plan.max_assertions)
            if count is not None:
                assertions += count
                continue
            logged += 1
            log_invocations(listing, function, number, transfers, alone=True)
        log_probes(listing, probes)
    listing.append(f"@__bc_seen = global [{max(subject.site_count, len(claims)) + 1} x i8] zeroinitializer")
    names = names_in(subject, all_probes, claims).packed()
    build = hashlib.blake2b(listing.text().encode(errors="surrogateescape") + names, digest_size=8).digest()
    header = Header(plan.modes, subject.fingerprint, build, assertions, logged, names=len(names))
    for name, data in (
        ("header", header.packed()),
        ("names", names),
        ("default_log", os.fsencode(default_log.absolute()) + b"\0"),
    ):
        listing.append(f"@__bc_{name} = constant [{len(data)} x i8] c{quoted_bytes(data)}, align 8")
    return listing.text()


def _by_function(claims: list[Claim], subject: Subject) -> dict[Function, dict[int, Claim]]:
    numbered: dict[Function, dict[int, Claim]] = {function: {} for function in subject.functions}
    for number, claim in enumerate(claims):
        numbered[claim.function][number] = claim
    return numbered


def _chosen_probes(probes: list[Probe], subject: Subject, plan: Plan) -> dict[Function, list[Probe]]:
    chosen: dict[Function, list[Probe]] = {function: [] for function in subject.functions}
    for probe in probes:
        if probe.user or not plan.dereferenced_only:
            chosen[probe.function].append(probe)
    return chosen
