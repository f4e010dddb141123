"""Contracts as text, as JSON, and as a model file that can be corrected and passed back."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from boundscheck.files import display_path, is_file
from boundscheck.report.assemble import Relocator
from boundscheck.report.terminal import printable
from boundscheck.report.text import plural, position
from passes.analysis.contracts.overview import Row, Sheet
from passes.analysis.contracts.spans import Source
from passes.ir.source import Location
from passes.models.catalog import VERSION
from passes.models.contracts import NO_SPAN, Measure, NamedSpan, Owner, title

SCHEMA = 1
_SOURCES = {
    Source.NEIGHBOUR: "the length beside it, which is tested",
    Source.CALLER: "what it is given",
    Source.USE: "its use",
    Source.TEST: "the test",
    Source.ALLOCATION: "the allocation",
    Source.DECLARATION: "the declaration",
    Source.MODEL: "a model",
}
_PREFACE = (
    "# Pass this file back with --models. What it states is believed, so correct or delete what is wrong."
)


def gathered(sheets: Iterable[Sheet]) -> list[Sheet]:
    """In the order of the source, with files named as seen from here.

    Where programs share a function or a struct, each pointer keeps the span from the strongest source. It is not
    exact if an equally strong one differs.
    """
    relocator = Relocator()

    def moved(at: Location | None) -> Location | None:
        return at and relocator.location(at)

    rows: dict[Sheet, dict[str, Row]] = {}
    for sheet in sheets:
        file = Path(sheet.file) if sheet.file else None
        shown = Path(display_path(file)) if file and is_file(file) else file
        known = rows.setdefault(Sheet(sheet.owner, sheet.name, shown, moved(sheet.place), ()), {})
        for row in sheet.rows:
            rival = known.get(row.pointer)
            if rival and rival.span and rival.source is row.source and rival.span != row.span:
                known[row.pointer] = replace(rival, span=replace(rival.span, exact=False))
            elif rival is None or rival.source < row.source:
                known[row.pointer] = replace(row, declared=moved(row.declared), evidence=moved(row.evidence))
    whole = (replace(sheet, rows=tuple(own.values())) for sheet, own in rows.items())
    return sorted(whole, key=lambda each: (str(each.file), each.place.line if each.place else 0, each.name))


def described(span: NamedSpan | None) -> str:
    match span:
        case None:
            return "no span"
        case NamedSpan(Measure.STRING):
            return "a string"
        case NamedSpan(Measure.END):
            text = f"{f'{span.unit}-byte records ' if span.unit else ''}up to {span.limit}"
        case NamedSpan(Measure.COUNT, unit=None):
            text = f"{span.limit} elements"
        case _:
            text = f"{span.limit}{f' * {span.unit}' if span.unit else ''} bytes"
    return f"{text} and {plural(span.slack, 'byte')} more" if span.slack else text


def source_of(source: Source) -> str:
    return f"from {_SOURCES[source]}"


def as_text(sheets: Sequence[Sheet]) -> str:
    lines = []
    for sheet in sheets:
        where = position(sheet.place) if sheet.place else sheet.file
        lines.append(f"{where}: " * bool(where) + title(sheet.owner, sheet.name))
        for row in sheet.rows:
            at_least = "at least " if row.span and not row.span.exact else ""
            lines.append(f"  {row.pointer}: {at_least}{described(row.span)}; {_provenance(row)}")
    spans = sum(row.span is not None for sheet in sheets for row in sheet.rows)
    return _joined([*lines, *[""] * bool(lines), plural(spans, "span") if spans else "no spans"])


def as_json(sheets: Sequence[Sheet]) -> str:
    contracts = [
        {
            "kind": sheet.owner,
            "name": sheet.name or None,
            "file": sheet.file and str(sheet.file),
            "line": sheet.place and sheet.place.line,
            "spans": [_fields(row) for row in sheet.rows],
        }
        for sheet in sheets
    ]
    return json.dumps({"schema": SCHEMA, "contracts": contracts}, indent=1) + "\n"


def as_model(sheets: Sequence[Sheet]) -> str:
    """Each names its file, so that it is not taken for a namesake's."""
    lines = [_PREFACE, f"version = {VERSION}"]
    namesakes = Counter((sheet.owner, sheet.name, sheet.file) for sheet in sheets)
    for sheet in sheets:
        owner = True if sheet.owner is Owner.GLOBALS else sheet.name
        table = ["[[contract]]", f"{sheet.owner} = {_toml(owner)}"]
        table += [f"file = {_toml(sheet.file.as_posix())}"] if sheet.file else []
        table += [
            f"spans.{_key(row.pointer)} = {_value(row.span)}  # {_provenance(row)}" for row in sheet.rows
        ]
        if namesakes[sheet.owner, sheet.name, sheet.file] > 1:
            table = [f"# {line}" for line in ("Left out: its name does not tell it from another.", *table)]
        lines += ["", *table]
    return _joined(lines)


FORMATS: dict[str, Callable[[Sequence[Sheet]], str]] = {"text": as_text, "json": as_json, "model": as_model}


def _provenance(row: Row) -> str:
    return source_of(row.source) + (f" at {position(row.evidence)}" if row.evidence else "")


def _fields(row: Row) -> dict[str, object]:
    span, at = row.span, row.evidence
    counts = span is not None and span.measure.has_unit
    return {
        "pointer": row.pointer,
        "measure": span.measure if span else NO_SPAN,
        "limit": span and span.limit,
        "unit": span and (span.unit or (row.element_size if counts else 1)),
        "slack": span and span.slack,
        "exact": span and span.exact,
        "source": row.source.name.lower(),
        "evidence": at and {"file": at.file, "line": at.line, "column": at.column, "function": at.function},
    }


def _value(span: NamedSpan | None) -> str:
    if span is None:
        return _toml(NO_SPAN)
    pairs = {
        span.measure.value: span.limit or True,
        "unit": span.unit,
        "slack": span.slack or None,
        "exact": None if span.exact else False,
    }
    return (
        f"{{ {', '.join(f'{key} = {_toml(value)}' for key, value in pairs.items() if value is not None)} }}"
    )


def _key(name: str) -> str:
    return name if re.fullmatch(r"\w+", name, re.ASCII) else _toml(name)


def _toml(value: str | int) -> str:
    """These are spelled as in JSON."""
    return json.dumps(value, ensure_ascii=False)


def _joined(lines: Iterable[str]) -> str:
    return "".join(f"{printable(line)}\n" for line in lines)
