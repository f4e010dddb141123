"""What the symbolic evaluator has found out about whole functions and fields, kept for every task that asks again.

`symbolic/summaries` fills it.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from passes.analysis.fields import Field
from passes.analysis.invariants import Quantity
from passes.ir.instructions import Call
from passes.ir.module import Function
from solver.formula import Literal
from solver.linear import Linear, Symbol


@dataclass(frozen=True)
class Recipe:
    """How the one constructor of a struct sizes a buffer in it."""

    allocation: Call
    size: Linear
    fields: dict[Symbol, tuple[Quantity, int]]
    """Where the constructor keeps each value that the size is made of, and what it adds first."""
    guards: list[Literal]
    """What it has checked about them."""


@dataclass(frozen=True)
class WrapperSize:
    """How many bytes a wrapper around an allocator asks for."""

    size: Linear
    parameters: dict[Symbol, int]
    """The position of each one that the size is made of."""


@dataclass
class SummaryCache:
    result_ranges: dict[Hashable, tuple[int, int] | None] = field(default_factory=dict)
    passed_ranges: dict[Hashable, tuple[int, int]] = field(default_factory=dict)
    recipes: dict[Field, Recipe | None] = field(default_factory=dict)
    wrappers: dict[tuple[Function, int], WrapperSize | None] = field(default_factory=dict)
