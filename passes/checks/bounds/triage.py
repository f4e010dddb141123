"""Settles the accesses at a constant offset by the allocations that reach them, with no solver and no inlining."""

from __future__ import annotations

from passes.analysis.addresses import fixed_address, pointee_type
from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.analysis.texts import Text
from passes.findings import Verdict
from passes.ir.instructions import Call
from passes.ir.types import StructType
from passes.ir.values import Argument, Value
from passes.models.model import Number, Operation, Operator, StringLength

_BY_TEXT = {Text.LITERAL: Verdict.SAFE, Text.OUTSIDE: Verdict.ASSUMED}


def settle_by_extent(site: Site, program: Program) -> Verdict | None:
    assert site.check is not None
    length = site.length
    if _reads_one_string(site):
        return _BY_TEXT.get(program.texts.of(site.check.pointer))
    place = fixed_address(site.check.pointer, length) if isinstance(length, int) else None
    extent = None if place is None else program.extent(place.root)
    if place is None or extent is None or not isinstance(length, int):
        return None
    if not -extent.before <= place.offset <= extent.after - length:
        return None
    if not extent.outside:
        return Verdict.SAFE
    promised = place.root.promised_bytes if isinstance(place.root, Argument) else 0
    return (
        Verdict.ASSUMED
        if 0 <= place.offset <= max(place.typed, whole_size(site), promised) - length
        else None
    )


def _reads_one_string(site: Site) -> bool:
    """Whether it reads from its pointer up to the terminator at most."""
    assert site.check is not None
    pointer, *arguments = site.check.operands

    def stops(length: object) -> bool:
        match length:
            case Operation(Operator.ADD, StringLength(position, False), Number(1)):
                return arguments[position] is pointer
            case Operation(Operator.MUL, characters, Number(1)):
                return stops(characters)
            case Operation(Operator.MIN, first, second):
                return stops(first) or stops(second)
        return False

    return not site.writes and stops(site.length)


def whole_size(site: Site) -> int:
    """The size of what the access takes its pointer to point at, if it reads or writes one whole value."""
    if site.indexed or not isinstance(site.length, int):
        return 0
    call = site.instruction
    if not isinstance(call, Call) or site.model is None or site.whole:
        return site.length
    return site.length if any(_struct_size(argument) == site.length for argument in call.arguments) else 0


def _struct_size(pointer: Value) -> int | None:
    pointee = pointee_type(pointer)
    return pointee.size if isinstance(pointee, StructType) else None
