"""The values of a path: integers as linear forms, and pointers as an offset into a region."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from passes.analysis.contracts.spans import Holder, Span
from passes.checks.paths.domain.variables import Variable
from passes.ir.instructions import GetElementPointer, Store
from passes.ir.types import ArrayType
from passes.ir.values import Value
from solver.linear import ZERO, Linear


class Content(Enum):
    """What memory holds where the path has not looked at it yet."""

    OPAQUE = auto()
    INPUT = auto()
    PRESUMED = auto()
    """Bytes from elsewhere that the program only reads. They are likely to be input."""
    ZEROS = auto()
    ARGUMENTS = auto()
    """Pointers to strings of input, as in `argv`."""
    CONSTANT = auto()
    """The initialiser of the global that the region is."""


class Extent(NamedTuple):
    """Where a region ends, as an offset, and the contract that says so if no allocation does."""

    end: Linear
    holder: Holder | None = None
    span: Span | None = None


class Stored(NamedTuple):
    """The values that some function leaves in a member or a global."""

    low: int
    high: int
    limit: Holder | None = None
    """The count that they are added to."""
    is_edge: bool = False
    """It is the most that the writer's guard admits."""
    store: Store | None = None


class Region:
    """One object, or as much of one as a pointer from elsewhere leads to. Two regions never overlap."""

    __slots__ = (
        "address",
        "content",
        "extent",
        "guesses",
        "inherited",
        "is_guessed",
        "is_whole",
        "lookup",
        "origin",
    )

    def __init__(self, origin: Value | None, address: Variable, content: Content = Content.OPAQUE) -> None:
        self.origin = origin
        self.address = address
        self.content = content
        self.extent: Extent | None = None
        self.is_whole = False
        """Offset 0 is the start of the object."""
        self.is_guessed = False
        """An opaque branch has picked its size."""
        self.guesses = 0
        """How many such branches the path had taken by then."""
        self.inherited = False
        self.lookup: tuple[int, ...] | None = None
        """The entries from -128 on, if it is one of the library's tables of characters."""


class Window(NamedTuple):
    """An array inside a region that has bounds of its own, and the one that it lies in."""

    start: Linear
    type: ArrayType
    step: GetElementPointer
    is_row: bool
    outer: Window | None


class Datum:
    """An integer is congruent to its form, modulo its width. A pointer without a region is its form."""

    __slots__ = ("form", "guessed", "region", "window")

    def __init__(
        self, form: Linear, region: Region | None = None, window: Window | None = None, guessed: bool = False
    ) -> None:
        self.form = form
        self.region = region
        self.window = window
        self.guessed = guessed
        """A branch on something opaque picked it, so that a later one may exclude it unnoticed."""

    def moved(self, distance: Linear | int) -> Datum:
        return Datum(self.form + distance, self.region, self.window, self.guessed)

    @property
    def address(self) -> Linear:
        return self.form + self.region.address.form if self.region else self.form


NULL = Datum(ZERO)
