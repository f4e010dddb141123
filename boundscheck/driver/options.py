"""What a run can be told."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Options:
    checks: tuple[str, ...] = ("bounds",)
    models: tuple[Path, ...] = ()
    """Files with the user's own function models."""
    alias: Literal["basic", "dsa"] = "dsa"
    strict_aliasing: bool = False
    unchecked_allocations: bool = True
    """The heap check reports the use of an allocation that may have failed."""
    rounds: int = 6
    effort: int = 1
    """Multiplies the budgets of the bounds check."""
    inline_policy: Literal["depth", "blocks"] = "blocks"
    passes: tuple[str, ...] | None = None
    """The passes to run; None for the whole pipeline."""
    print_after: tuple[str, ...] = ()
    explain: tuple[str, int] | None = None
    """The file and line whose accesses are to be explained."""
    verify: bool = False
    """Run the IR verifier after every pass."""
    jobs: int = 1
    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers then take the place of `jobs`."""
    fatal_failures: bool = False
    """Raise on a failure inside one function, where a run would leave its accesses undecided."""
