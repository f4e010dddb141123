"""The result of a run, as every output format and the Python API see it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from passes.findings import Access, Explanation, Finding, Verdict


@dataclass(frozen=True)
class Summary:
    """How many accesses there are, and how many got each verdict."""

    accesses: int
    safe: int
    assumed: int
    undecided: int
    warning: int
    error: int


@dataclass(frozen=True)
class Suppressed:
    """A finding that the project has chosen not to see."""

    finding: Finding
    by: Literal["comment", "baseline"]
    reason: str = ""


@dataclass(frozen=True)
class Changes:
    """What a change has left undecided."""

    undecided: tuple[Access, ...] = ()
    """On the changed lines, but for those below."""
    lost_proofs: tuple[Access, ...] = ()
    """Anywhere in the checked files. They were safe or assumed before."""


@dataclass(frozen=True)
class Report:
    """Findings and accesses are in source order; their files are named as from the working directory."""

    findings: tuple[Finding, ...] = ()
    accesses: tuple[Access, ...] = ()
    failures: tuple[str, ...] = ()
    """Parts of the program that the analysis failed on. Their accesses are undecided."""
    unchecked: tuple[str, ...] = ()
    """Why files of a build were left out: they do not compile, or do not link."""
    notes: tuple[str, ...] = ()
    """What the reader should know about the run as a whole."""
    counts: Mapping[str, int] = field(default_factory=dict)
    """Further figures for the summary."""
    suppressed: tuple[Suppressed, ...] = ()
    """These are not among `findings`. Their accesses keep their verdicts."""
    files: tuple[str, ...] = ()
    """The sources that were checked, and the headers that have accesses."""
    explanations: tuple[Explanation, ...] = ()
    """For the one line that the run was asked to explain."""
    root: Path = field(default_factory=Path.cwd)
    """The project's top folder, from which stored reports name their files."""
    unmodelled: tuple[str, ...] = ()
    """The functions with neither a body nor a model that are handed a buffer. What they do to it has no verdict."""
    changes: Changes | None = None
    """For a run on changed files, where git knows what they were."""

    @cached_property
    def summary(self) -> Summary:
        verdicts = Counter(access.verdict for access in self.accesses)
        return Summary(len(self.accesses), *(verdicts[verdict] for verdict in Verdict))


def severity(verdict: Verdict) -> int:
    return _SEVERITY[verdict]


_SEVERITY = {verdict: rank for rank, verdict in enumerate(Verdict)}
