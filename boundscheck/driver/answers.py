"""What is concluded about one access, as plain data that can pass between processes."""

from __future__ import annotations

from dataclasses import dataclass

from passes.checks.bounds.needs import Needs
from passes.findings import Finding, Reason, Verdict
from passes.ir.source import Location


@dataclass(frozen=True)
class Answer:
    verdict: Verdict
    reason: Reason | None = None
    for_unseen_callers: Verdict = Verdict.UNDECIDED
    needs: Needs | None = None
    """What callers might add, without the suppliers."""
    finding: Finding | None = None
    repeats: int | None = None
    """An earlier site that fails for the very same values."""
    cause: int | Location | None = None
    """What other findings may share: the debug id of the write that breaks an invariant, or the place of a guard."""
