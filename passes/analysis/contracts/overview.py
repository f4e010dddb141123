"""The contracts of a program in the names of its source, as plain data for `boundscheck contracts`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath

from passes.analysis.contracts.homes import Home, Homes
from passes.analysis.contracts.spans import Holder, Limit, Member, Source, Span, position_of
from passes.ir.debug import DebugInfo
from passes.ir.source import Location
from passes.models.contracts import Measure, NamedSpan, Owner


@dataclass(frozen=True)
class Row:
    """One pointer."""

    pointer: str
    span: NamedSpan | None
    """None if a model says that it has none."""
    source: Source
    declared: Location | None
    evidence: Location | None = None
    element_size: int = 1
    may_be_of_another: bool = field(default=False, compare=False)
    """It may have been learnt from another struct that is laid out alike."""


@dataclass(frozen=True)
class Sheet:
    """One function or struct, or the globals of one file."""

    owner: Owner
    name: str
    file: PurePath | None
    place: Location | None
    rows: tuple[Row, ...]


def overview(spans: Mapping[Holder, Span | None], homes: Homes, debug: DebugInfo) -> list[Sheet]:
    rows: dict[Home, list[Row]] = {}
    for pointer in sorted(spans, key=lambda each: (position_of(each) or 0, homes.name(each))):
        rows.setdefault(homes.of(pointer), []).append(_row(pointer, spans[pointer], homes, debug))
    return [
        Sheet(home.owner, home.name, homes.file(home), homes.place(home), tuple(own))
        for home, own in rows.items()
    ]


def named_span(pointer: Holder, span: Span, homes: Homes) -> NamedSpan:
    if span.limit is None:
        return NamedSpan(Measure.STRING, exact=span.exact)
    measure = Measure.END if span.kind is Limit.END else Measure.BYTES if span.unit == 1 else Measure.COUNT
    unit = span.unit if measure.has_unit and span.unit != homes.element_size(pointer) else None
    return NamedSpan(measure, homes.name(span.limit), unit, span.slack, span.exact)


def _row(pointer: Holder, span: Span | None, homes: Homes, debug: DebugInfo) -> Row:
    name, declared = homes.name(pointer), homes.declaration(pointer)
    if span is None:
        return Row(name, None, Source.MODEL, declared)
    evidence = debug.location(span.evidence) if span.evidence else None
    return Row(
        name,
        named_span(pointer, span, homes),
        span.source,
        declared,
        declared if span.source is Source.DECLARATION else evidence,
        homes.element_size(pointer),
        isinstance(pointer, Member) and not homes.is_one_struct(pointer.owner),
    )
