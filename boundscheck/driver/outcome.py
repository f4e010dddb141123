"""What a run of the pipeline over one program gives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from passes.findings import Access, Explanation, Finding

Progress = Callable[[str, int, int], None]
"""Gets the stage, how much of it is done, and how much there is."""


@dataclass
class RoundStatistics:
    functions: int = 0
    instructions: int = 0
    blocks: int = 0
    open_checks: int = 0
    """Left open at the end of the round."""
    settled_by: Counter[str] = field(default_factory=Counter)

    def add(self, other: RoundStatistics) -> None:
        self.functions += other.functions
        self.instructions += other.instructions
        self.blocks += other.blocks
        self.settled_by += other.settled_by


@dataclass
class Outcome:
    findings: list[Finding] = field(default_factory=list)
    accesses: list[Access] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    """One message for each part of the program that the analysis failed on."""
    counts: dict[str, int] = field(default_factory=dict)
    """Further figures for the summary, from the opt-in checks."""
    optimized: bool = False
    unmodelled: list[str] = field(default_factory=list)
    """The functions with neither a body nor a model that are handed a buffer."""
    rounds: list[RoundStatistics] = field(default_factory=list)
    pass_seconds: dict[str, float] = field(default_factory=dict)
    explanations: list[Explanation] = field(default_factory=list)
    printed: list[str] = field(default_factory=list)
    """The IR dumps that `print_after` asked for."""

    def add(self, other: Outcome) -> None:
        """Take in what another check of the same program gave."""
        self.findings += other.findings
        self.accesses += other.accesses
        self.counts |= other.counts
        self.rounds += other.rounds
        self.explanations += other.explanations
