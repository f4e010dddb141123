"""What an overflow on a path can rest on, for the rules in this package to answer with."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from passes.checks.paths.domain.constraints import Constraints
from passes.checks.paths.domain.variables import Variable
from passes.ir.instructions import Instruction


class Kind(Enum):
    """From the weakest to the strongest."""

    LONG = auto()
    """A caller's long string or span does not fit, or its empty string has no last character."""
    CONSTANT = auto()
    """The path itself fixes the offset and the size."""
    GUARD = auto()
    """A guard admits one element too many."""
    INPUT = auto()
    """Input reaches an index, a length or a size."""
    SHORT = auto()
    """The code tests how long a span is, and then goes further than the test allows."""


class Evidence(NamedTuple):
    kind: Kind
    known: Constraints
    """The path's, with the overflow and with each opaque value where it helps least."""
    pushed: tuple[Variable, ...] = ()
    guard: Instruction | None = None
