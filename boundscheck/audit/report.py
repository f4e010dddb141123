"""An audit as text, in the manner of the ordinary report, and as JSON."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict

from boundscheck.audit.result import Audit, Item, Status
from boundscheck.report.terminal import Paint, plain
from boundscheck.report.text import TextWriter, plural
from passes.ir.source import Location

SCHEMA = 1
MAX_SHOWN = 20
"""Of each kind of claim: one fault of an analysis contradicts many."""
_STYLES = {
    Status.CONTRADICTED: "bold red",
    Status.CONFIRMED: "bold magenta",
    Status.VOID: "bold yellow",
    Status.UNMET: "bold cyan",
}


def as_text(audit: Audit, everything: bool = False, paint: Paint = plain) -> str:
    writer, shown, lines = TextWriter(paint), Counter[str](), list[str]()
    for item in audit.items:
        shown[item.claim] += 1
        if everything or item.claim == "verdict" or shown[item.claim] <= MAX_SHOWN:
            lines += [*_item_lines(item, writer), ""]
    hidden = sum(
        count - MAX_SHOWN for claim, count in shown.items() if claim != "verdict" and count > MAX_SHOWN
    )
    if hidden and not everything:
        lines += [f"{hidden} more are listed by --all", ""]
    return "\n".join([*lines, paint(summary_line(audit), "bold"), ""])


def _item_lines(item: Item, writer: TextWriter) -> Iterator[str]:
    at, style = item.location, _STYLES[item.status]
    yield f"{writer.heading(at, item.status, style)} {writer.paint(item.message, 'bold')} [{item.claim}]"
    if span := writer.sources.span(at):
        yield from writer.excerpt(at.line, span, item.label, style)
    yield from map(writer.note, item.trace)


def summary_line(audit: Audit) -> str:
    counts, contradicted = audit.counts, len(audit.having(Status.CONTRADICTED))
    parts = [plural(contradicted, "contradiction") if contradicted else "no contradictions"]
    if "accesses" in counts:
        parts[0] += f", {plural(len(audit.having(Status.CONFIRMED)), 'overflow')} confirmed"
        parts.append(
            f"{counts['accesses_run']} of {plural(counts['accesses'], 'access')} ran, {counts['safe_run']} of them safe"
        )
    if counts.get("reported"):
        overflowed, idle = counts["reported_confirmed"], counts["reported_not_run"]
        harmless = counts["reported"] - overflowed - idle
        parts.append(
            f"of {counts['reported']} reported: {overflowed} overflowed, "
            f"{harmless} stayed in bounds, {idle} did not run"
        )
    if counts.get("spans_tested"):
        unmet = len(audit.having(Status.UNMET))
        parts.append(f"{plural(counts['spans_tested'], 'span')} tested" + f", {unmet} unmet" * bool(unmet))
    if "aliased_pairs" in counts:
        parts.append(f"{plural(counts['aliased_pairs'], 'pair')} of pointers did alias")
    if "assertions" in counts:
        logged = counts["logged_functions"]
        parts.append(
            plural(counts["assertions"], "alias assertion")
            + f", {plural(logged, 'function')} logged" * bool(logged)
        )
    return "; ".join(parts)


def as_json(audit: Audit) -> str:
    summary = {status.value: len(audit.having(status)) for status in Status}
    items = [_item_fields(item) for item in audit.items]
    return (
        json.dumps(
            {"schema": SCHEMA, "items": items, "notes": audit.notes, "summary": summary | audit.counts},
            indent=1,
        )
        + "\n"
    )


def _item_fields(item: Item) -> dict[str, object]:
    fields: dict[str, object] = {"status": item.status, "claim": item.claim, **_place(item.location)}
    fields["message"] = item.message
    fields["trace"] = [{**_place(note.location), "message": note.message} for note in item.trace]
    if item.overrun:
        fields |= {"verdict": item.verdict, "overrun": asdict(item.overrun)}
    return fields


def _place(at: Location) -> dict[str, object]:
    return {name: value for name, value in at._asdict().items() if name != "directory"}
