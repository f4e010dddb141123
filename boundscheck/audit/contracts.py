"""Holds the spans of contracts against the objects of a run."""

from __future__ import annotations

from collections.abc import Sequence

from boundscheck.audit.claims import Claim
from boundscheck.audit.observations import Observations, Shortfall
from boundscheck.audit.result import Audit, Item, Status
from boundscheck.audit.wording import Wording
from boundscheck.report.contracts import described, source_of
from boundscheck.report.text import plural
from passes.analysis.contracts.homes import Homes
from passes.analysis.contracts.overview import named_span
from passes.analysis.contracts.spans import Holder, Source
from passes.findings import Note, Verdict
from passes.models.contracts import title

_STATED = (Source.MODEL, Source.DECLARATION)
_MAY_REST_ON_SPANS = (Verdict.ASSUMED, Verdict.WARNING, Verdict.ERROR)


def audit_contracts(seen: Observations, verdicts: Sequence[Verdict], audit: Audit) -> None:
    """`verdicts` is by site. Each pointer gets one item, for the place where most rests on its span."""
    wording, homes = Wording(seen.subject), Homes(seen.subject.program.module)
    items: dict[Holder, Item] = {}
    for shortfall in seen.shortfalls:
        claim = seen.claims[shortfall.claim]
        if claim.holder not in items or items[claim.holder].status is Status.UNMET:
            matters = any(verdicts[site] in _MAY_REST_ON_SPANS for site in claim.sites)
            item = _item(claim, shortfall, matters, wording, homes)
            if matters or claim.holder not in items:
                items[claim.holder] = item
    audit.items += items.values()
    audit.counts["spans_tested"] = len({seen.claims[number].holder for number in seen.tested})


def _item(claim: Claim, shortfall: Shortfall, matters: bool, wording: Wording, homes: Homes) -> Item:
    span, home, origin = claim.span, homes.of(claim.holder), wording.origin(shortfall.origin)
    owner = f" of {title(home.owner, home.name)}" if home.name else ""
    subject = f"'{homes.name(claim.holder)}'{owner}"
    stated = f"{subject} is taken to hold {described(named_span(claim.holder, span, homes))}"
    room = plural(shortfall.room, "byte")
    if span.limit is None:
        message = f"{stated}, but the {room} behind it had no terminator"
    else:
        message = f"{stated}; that was {plural(shortfall.claimed, 'byte')}, but it had {room}"
    notes = wording.allocation(origin)
    if span.evidence:
        notes = (
            Note(wording.location(span.evidence), f"the span is inferred {source_of(span.source)} here"),
            *notes,
        )
    else:
        message += f" (the span is {source_of(span.source)})"
    status = Status.CONTRADICTED if matters or span.source in _STATED else Status.UNMET
    return Item(status, "contract", wording.written_location(claim.place), message, trace=notes)
