"""What `boundscheck explain` prints by default: one screen on a line's accesses, and what to do about them."""

from __future__ import annotations

from collections.abc import Iterator

from boundscheck.report.explanation import heading, row
from boundscheck.report.model import Report, severity
from boundscheck.report.terminal import Paint, plain
from boundscheck.report.text import STYLES, TextWriter, plural, position
from passes.findings import Access, Explanation, Finding, Gist, Reason, Verdict

_IN_FULL = 2
_IN_BRIEF = 3
_MOST_CALLERS = 2
_BY_REASON = {
    Reason.SIZE_UNKNOWN: "check its maker together with this file, or declare its size ([static 64], counted_by)",
    Reason.LENGTH_UNKNOWN: "model how much the function uses (--models), or call one that takes a size",
    Reason.BUDGET: "the analysis ran out of effort here; try --effort 4",
    Reason.FAILURE: "the analysis failed in this function, which is a bug in boundscheck",
}


def render(report: Report, file: str, line: int, paint: Paint = plain) -> str:
    writer = TextWriter(paint)
    here = [each for each in dict.fromkeys(report.accesses) if each.location[:2] == (file, line)]
    here.sort(key=lambda each: (-severity(each.verdict), not each.indexed))
    # Of a call's several ranges, the worst stands for all.
    accesses = list({(each.location, each.writes): each for each in reversed(here)}.values())
    accesses.sort(key=here.index)
    full = [each for each in accesses[:_IN_FULL] if each is accesses[0] or severity(each.verdict) > 1]
    rest = accesses[len(full) :]
    lines = [text for access in full for text in _access(access, report, writer)]
    lines += [heading(each, writer) for each in rest[:_IN_BRIEF]]
    lines += [f"and {plural(len(rest) - _IN_BRIEF, 'more access')}"] if len(rest) > _IN_BRIEF else []
    return "\n".join(
        [*lines, paint("--verbose shows every calling context, with its conditions and its slice", "dim"), ""]
    )


def _access(access: Access, report: Report, writer: TextWriter) -> Iterator[str]:
    at = access.location
    findings = (*report.findings, *(each.finding for each in report.suppressed))
    finding = next((each for each in findings if each.location == at and each.kind == "bounds"), None)
    finding = finding if severity(access.verdict) > severity(Verdict.UNDECIDED) else None
    yield heading(access, writer)
    if span := writer.sources.span(at):
        yield from writer.excerpt(at.line, span, finding.label if finding else "", STYLES[access.verdict])
    own = (
        each
        for each in report.explanations
        if (each.access.location, each.access.writes) == (at, access.writes)
    )
    worst = max(own, key=_badness, default=None)
    proved = severity(access.verdict) < severity(Verdict.UNDECIDED)
    gist = worst.gist if worst else None
    if worst and gist:
        yield from row(
            "buffer", [gist.buffer + (f" at {position(gist.place)}" if gist.place else "")], writer
        )
        yield from row("index", [gist.index], writer)
        yield from row("touches", [gist.touched], writer)
        yield from row("known", gist.facts, writer)
        yield from row(
            "caller",
            [f"{c.function}() at {position(c)}" for c in worst.context[::-1][:_MOST_CALLERS]],
            writer,
        )
        yield from row("missing", [] if proved else [gist.missing], writer)
    if access.verdict is Verdict.ASSUMED:
        yield from row(
            "trusts", ["that unseen code passes whole objects, and that fields keep their invariants"], writer
        )
    elif proved:
        yield from row("proof", [f"by {worst.settled_by}"] if worst and worst.settled_by else [], writer)
    else:
        yield from row("to do", [_advice(access, gist, finding)], writer)


def _badness(explanation: Explanation) -> tuple[int, bool, bool]:
    gist = explanation.gist
    return severity(explanation.access.verdict), bool(gist and gist.missing), gist is not None


def _advice(access: Access, gist: Gist | None, finding: Finding | None) -> str:
    if finding and (fix := finding.fix):
        return f"change '{fix.old}' to '{fix.new}' at {position(fix.location)}"
    if access.reason in _BY_REASON:
        return _BY_REASON[access.reason]
    fact = gist.missing if gist and gist.missing.startswith("that ") else "that it stays inside"
    if access.verdict is Verdict.UNDECIDED:
        return f"if it is so, assert or test {fact} before the access, or check the callers with this file"
    return f"test {fact} before the access, or make the buffer larger"
