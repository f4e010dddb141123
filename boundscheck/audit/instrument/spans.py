"""In the verdict mode, each claim of a span is checked against the extent that its pointer carries."""

from __future__ import annotations

from boundscheck.audit.claims import Claim
from boundscheck.audit.instrument.extents import EXTENT, Extents
from boundscheck.audit.listing import Code, Listing, spell
from passes.analysis.contracts.labels import Labels
from passes.analysis.contracts.spans import Behind, Holder, Limit, Member, held_type
from passes.analysis.source_types import is_signed
from passes.ir.instructions import Load
from passes.ir.values import Argument


def check_span(listing: Listing, number: int, claim: Claim, extents: Extents, labels: Labels) -> None:
    """Holders are of the analysed module, whose parameters and globals are spelled as the written ones are."""
    span, place = claim.span, claim.place
    if (isinstance(place, Load) and not spell(place.pointer)) or (
        span.limit and held_type(span.limit).size > 8
    ):
        return
    extent, code, pointer = extents.of(place), listing.after(place), spell(place)
    if isinstance(claim.holder, Behind):
        address, pointer = pointer, _value(claim.holder, claim, code)
        extent = f"{EXTENT} {code.call(EXTENT, 'loaded', f'ptr {address}', f'ptr {pointer}')}"
    arguments = [f"i32 {number}", f"ptr {pointer}", extent]
    if span.limit is None:
        code.call("void", "string_span", *arguments)
        return
    limit, type_ = _value(span.limit, claim, code), held_type(span.limit)
    if span.kind is Limit.END:
        code.call("void", "end_span", *arguments, f"ptr {limit}", f"i64 {span.slack}")
        return
    if type_.store_size < 8:
        source_type = labels.of(span.limit).type
        cast = "sext" if source_type is None or is_signed(source_type) else "zext"
        limit = code.let(f"{cast} {type_} {limit} to i64")
    code.call("void", "counted_span", *arguments, f"i64 {limit}", f"i64 {span.unit}", f"i64 {span.slack}")


def _value(holder: Holder, claim: Claim, code: Code) -> str | None:
    if isinstance(holder, Argument):
        return spell(holder)
    if isinstance(holder, Behind):
        # The parameter may be null, or point at something that has not that much room.
        address = code.call("ptr", "readable", f"ptr {spell(holder.parameter)}", f"i64 {holder.type.size}")
    elif isinstance(holder, Member):
        assert isinstance(claim.holder, Member) and isinstance(claim.place, Load)
        distance = holder.offset - claim.holder.offset
        address = code.let(f"getelementptr i8, ptr {spell(claim.place.pointer)}, i64 {distance}")
    else:
        address = str(spell(holder))
    return code.let(f"load {held_type(holder)}, ptr {address}, align 1")
