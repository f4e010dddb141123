"""What the `ranges` pass found out about integers, as plain data for the passes after it.

    program.ranges.of(argument, signed=True)    # (0, 63), or None if it may be anything

It is filled once and never grows, so an answer does not depend on which process asks, or when.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from passes.analysis.field_names import Field
from passes.analysis.markers import module_value
from passes.ir.module import Function
from passes.ir.values import Value

Interval = tuple[int, int]
Subject = Value | Function | Field
"""An integer parameter or instruction, a function for its result, or a field for all that it ever holds."""


@dataclass
class KnownRanges:
    certain: dict[Subject, tuple[Interval, Interval]] = field(default_factory=dict)
    """The unsigned reading, then the signed."""
    trusted: dict[Subject, tuple[Interval, Interval]] = field(default_factory=dict)
    """Those that hold if unseen code behaves. They can support no `safe`."""

    def of(self, subject: Subject, signed: bool, trusting: bool = False) -> Interval | None:
        """The least and greatest value, wherever it is used. A copy of an instruction stands for its original."""
        key = module_value(subject) if isinstance(subject, Value) else subject
        known = (self.trusted.get(key) if trusting else None) or self.certain.get(key)
        return known[signed] if known else None
