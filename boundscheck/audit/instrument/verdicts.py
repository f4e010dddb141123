"""The verdict mode: every access that has a verdict is checked against the extent that its pointer carries."""

from __future__ import annotations

from collections.abc import Mapping

from boundscheck.audit.claims import Claim
from boundscheck.audit.instrument.extents import PASSED, Extents
from boundscheck.audit.instrument.lengths import Lengths
from boundscheck.audit.instrument.spans import check_span
from boundscheck.audit.listing import Code, Listing, spell
from boundscheck.audit.subject import Subject
from passes.analysis.markers import Site
from passes.ir.instructions import Call, Instruction, MemoryAccess, Return, Store
from passes.ir.module import Function
from passes.ir.types import PointerType
from passes.ir.values import Value
from passes.models.model import RESULT

FENCES = 8


def check_accesses(
    listing: Listing, subject: Subject, function: Function, claims: Mapping[int, Claim]
) -> None:
    """`claims` are the function's own, by number."""
    extents = Extents(listing, function, subject.library)
    for number, claim in claims.items():
        check_span(listing, number, claim, extents, subject.program.contracts.labels)
    fences: dict[Instruction, int] = {}
    # A call's reads come first: the length of its write may rest on them.
    for site in sorted(subject.sites_in(function), key=lambda site: site.writes):
        _check(listing, site, extents, fences)
    for each in function.instructions():
        if type(each) is Store and type(each.accessed) is PointerType:
            extents.store(each)
        elif type(each) is Return and each.operands:
            _pass(listing.before(each), 0, each.operands[0], extents)
        elif type(each) is Call and (model := subject.library.lookup(each)) and model.copies:
            target = spell(each if model.copies.target == RESULT else each.arguments[model.copies.target])
            source = spell(each.arguments[model.copies.source])
            length = Lengths(listing, each, model, extents.of).bytes(model.copies.length)
            if target and source and length:
                listing.after(each).call("void", "copied", f"ptr {target}", f"ptr {source}", f"i64 {length}")
        elif type(each) is Call and (not isinstance(each.callee, Function) or each.callee.blocks):
            for slot, argument in enumerate(each.arguments[: PASSED - 1], 1):
                _pass(listing.before(each), slot, argument, extents)
    extents.complete_phis()


def _pass(code: Code, slot: int, value: Value, extents: Extents) -> None:
    if type(value.type) is PointerType and (pointer := spell(value)):
        code.call("void", "pass", f"i32 {slot}", f"ptr {pointer}", extents.of(value))


def _check(listing: Listing, site: Site, extents: Extents, fences: dict[Instruction, int]) -> None:
    access = site.instruction
    # A call whose range lies at a fixed place inside a variable has no check that would name its pointer.
    pointer = (
        site.check.pointer if site.check else access.pointer if isinstance(access, MemoryAccess) else None
    )
    if site.declared or pointer is None or not (address := spell(pointer)):
        return
    code, extent = listing.before(access), extents.of(pointer)
    length = None
    if isinstance(site.length, int):
        length = str(min(site.length, 2**64 - 1))
    elif isinstance(access, Call) and site.length is not None:
        length = Lengths(listing, access, site.model, extents.of).bytes(site.length)
    if length and not site.at_most:
        code.call("void", "check", f"i32 {site.number}", f"ptr {address}", f"i64 {length}", extent)
    elif site.writes and (slot := fences.get(access, 0)) < FENCES:
        fences[access] = slot + 1
        code.call("void", "fence", f"i32 {slot}", f"ptr {address}", extent)
        listing.after(access).call("void", "check_fence", f"i32 {site.number}", f"i32 {slot}")
