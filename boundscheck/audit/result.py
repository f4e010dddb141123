"""What an audit concludes, as plain data."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum

from passes.findings import Note, Overrun, Verdict
from passes.ir.source import Location


class Status(StrEnum):
    CONTRADICTED = "contradiction"
    """The run did what we said that it could not."""
    CONFIRMED = "confirmed"
    """It overflowed where we had not ruled that out."""
    VOID = "void"
    """It overflowed where we had, but after an earlier overflow, which no proof survives."""
    UNMET = "unmet"
    """An object was smaller than a span that is only inferred, and that no verdict rests on."""


@dataclass(frozen=True)
class Item:
    status: Status
    claim: str
    """"verdict", "contract", "alias", "points-to" or "call"."""
    location: Location
    message: str
    label: str = ""
    trace: tuple[Note, ...] = ()
    verdict: Verdict | None = None
    overrun: Overrun | None = None


@dataclass
class Audit:
    items: list[Item] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=dict)
    """How much the run put to the test."""
    notes: list[str] = field(default_factory=list)

    @property
    def fails(self) -> bool:
        return any(item.status is not Status.UNMET for item in self.items)

    def having(self, status: Status) -> list[Item]:
        return [item for item in self.items if item.status is status]
