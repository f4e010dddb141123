"""What the numbers in a log stand for, said in a way that no pass, model or release has a part in.

A log lists a name for each number: a hash of a line and an operand of the program's code. So a later release, which
counts other accesses, finds its own number for each.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import blake2b

from boundscheck.audit.claims import Claim
from boundscheck.audit.listing import Listing, spell
from boundscheck.audit.log import Names
from boundscheck.audit.probes import Probe
from boundscheck.audit.subject import Reading
from passes.analysis.contracts.spans import Behind, Holder, Member
from passes.analysis.markers import Site
from passes.ir.instructions import Instruction
from passes.ir.values import Argument, Value

Numbers = Sequence[int | None]
"""By the log's number. None stands for something that this release says nothing about."""


@dataclass(frozen=True)
class Renumbering:
    sites: Numbers
    probes: Numbers | None
    """None if there is no telling what the log's probes are."""
    origins: Numbers
    transfers: Numbers
    claims: Numbers

    @classmethod
    def between(cls, logged: Names, own: Names) -> Renumbering:
        def numbers(old: Sequence[int], new: Sequence[int]) -> Numbers:
            return list(map({name: number for number, name in enumerate(new)}.get, old))

        return cls(
            numbers(logged.sites, own.sites),
            None if logged.probes is None else numbers(logged.probes, own.probes or ()),
            numbers(logged.origins, own.origins),
            numbers(logged.transfers, own.transfers),
            numbers(logged.claims, own.claims),
        )


def names_in(reading: Reading, probes: Sequence[Probe], claims: Sequence[Claim]) -> Names:
    """The spelling of these names is a part of the log's format."""
    lines = Listing(reading.text, reading.written).line_of
    first_line = reading.text.partition("target triple")[0].count("\n")

    def place(value: Value | None) -> str:
        if isinstance(value, Instruction):
            return str(lines[value] - first_line if value in lines else None)
        if isinstance(value, Argument):
            return f"{value.function.name}:{value.index}"
        return "" if value is None else f"@{value.name}"

    def of_site(site: Site) -> str:
        pointer = spell(site.pinned) if site.pinned else ""
        return f"{place(site.instruction)} {site.writes:d}{site.declared:d} {pointer} {place(site.callee)}"

    def of_holder(holder: Holder | None) -> str:
        if isinstance(holder, Member):
            return f"+{holder.offset}"
        return f"*{place(holder.parameter)}" if isinstance(holder, Behind) else place(holder)

    def of_claim(claim: Claim) -> str:
        span = claim.span
        return (
            f"{place(claim.place)} {of_holder(claim.holder)} {of_holder(span.limit)} {span.unit} {span.slack}"
        )

    sites = [""] * reading.site_count
    for site in (site for function in reading.functions for site in reading.sites_in(function)):
        sites[site.number] = of_site(site)
    return Names(
        _hashed(sites),
        _hashed(f"{place(each.place)} {bool(each.user):d} {spell(each.pointer)}" for each in probes),
        _hashed(map(place, reading.origins)),
        _hashed(map(place, reading.transfers)),
        _hashed(map(of_claim, claims)),
    )


def _hashed(names: Iterable[str]) -> list[int]:
    """Namesakes are told apart by their order."""
    seen, hashes = Counter[str](), []
    for name in names:
        text = f"{name} {seen[name]}".encode(errors="surrogateescape")
        hashes.append(int.from_bytes(blake2b(text, digest_size=8).digest()))
        seen[name] += 1
    return hashes
