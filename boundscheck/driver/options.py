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
    rounds: int = 6
    inline_policy: Literal["depth", "blocks"] = "blocks"
    passes: tuple[str, ...] | None = None
    """The passes to run; None for the whole pipeline."""
    print_after: tuple[str, ...] = ()
    jobs: int = 1
    fatal_failures: bool = False
    """Raise on a failure inside one function, where a run would leave its accesses undecided."""
