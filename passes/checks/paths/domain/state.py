"""One path in progress: its calls, memory and conditions, and the decisions that led to it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Generic, NamedTuple, TypeVar

from passes.analysis.contracts.spans import Holder
from passes.checks.paths.domain.constraints import Constraints
from passes.checks.paths.domain.contents import UNTOUCHED, Cell, Contents
from passes.checks.paths.domain.stretch import Stretch
from passes.checks.paths.domain.values import Content, Datum, Extent, Region
from passes.checks.paths.domain.variables import FREE, Origin, Variable, basis_of
from passes.ir.instructions import Call, Instruction, Phi
from passes.ir.module import Block, Function
from passes.ir.values import Value
from solver.effort import meter
from solver.formula import Formula, negation
from solver.linear import Linear

T = TypeVar("T")


class DeadEnd(Exception):
    """The path cannot happen, ends the program, or is not worth following."""


class Link(Generic[T]):
    """A list that paths share the tail of."""

    __slots__ = ("item", "rest")

    def __init__(self, item: T, rest: Link[T] | None) -> None:
        self.item = item
        self.rest = rest


def items(link: Link[T] | None, until: Link[T] | None = None) -> Iterator[T]:
    while link is not until and link is not None:
        yield link.item
        link = link.rest


def linked(sequence: Iterable[T]) -> Link[T] | None:
    """With the last item first."""
    link = None
    for item in sequence:
        link = Link(item, link)
    return link


class Skip(NamedTuple):
    """The decision to jump over any number of iterations at a loop's header."""

    header: Block


class Enter(NamedTuple):
    """The decision to follow a call for the sake of an overflow in the callee."""

    call: Call
    callee: Function


Decision = Block | Skip | Enter | Stretch


class Change(NamedTuple):
    region: Region
    offset: int
    before: Cell | None


class Arrival(NamedTuple):
    """How things stood when the path last came to a loop's header."""

    laps: int
    trail: Link[Decision] | None
    changes: Link[Change] | None
    forks: int
    first: Arrival | None
    """After the first lap, how things stood before it."""


class Leap(NamedTuple):
    """An iteration that stands for any number of them, while it runs."""

    header: Block
    depth: int
    skipped: Variable
    expected: tuple[tuple[Value | tuple[Region, int], Linear], ...]
    """What each variable that was moved on must be at the end of it."""
    is_steady: bool
    """They move in every iteration, whichever way it goes."""
    has_reason: bool = False
    """A test of the count or of new input has kept the loop going."""
    is_doubted: bool = False
    """An opaque test has seen the count."""


class Frame:
    __slots__ = (
        "arrivals",
        "block",
        "call",
        "callers",
        "context",
        "depth",
        "extra",
        "function",
        "guess",
        "index",
        "outer",
        "values",
    )  # fmt: skip

    def __init__(self, function: Function, call: Call | None, outer: Frame | None) -> None:
        self.function = function
        self.call = call
        self.outer = outer
        """Shared with other paths, so it is copied on return."""
        self.depth: int = outer.depth + 1 if outer else 0
        self.block = function.blocks[0]
        self.index = 0
        """Of the instruction after the one that is running."""
        self.values: dict[Value, Datum] = {}
        self.arrivals: dict[Block, Arrival] = {}
        self.guess: Block | None = None
        """The last block in which the path branched on something opaque."""
        self.extra: list[Datum] = []
        """The arguments for `...`."""
        self.context = 0
        """A digest of the calls that led here."""
        self.callers = 0
        """A digest of the callers' values."""

    @property
    def has_just_arrived(self) -> bool:
        """Nothing in its block has run yet but the phis."""
        return not self.index or type(self.block.instructions[self.index - 1]) is Phi

    def copy(self) -> Frame:
        twin = object.__new__(Frame)
        twin.function, twin.call, twin.outer, twin.depth = self.function, self.call, self.outer, self.depth
        twin.block, twin.index, twin.extra, twin.context = self.block, self.index, self.extra, self.context
        twin.values, twin.arrivals = self.values.copy(), self.arrivals.copy()
        twin.guess, twin.callers = self.guess, self.callers
        return twin


class State:
    def __init__(self, frame: Frame, spawned: list[State]) -> None:
        self.frame = frame
        self.spawned = spawned
        """Where new paths are left for the explorer."""
        self.known = Constraints()
        self.memory: dict[Region, Contents] = {}
        self.extents: dict[Region, Extent | None] = {}
        """Those that differ from the region's own."""
        self.adopted: Mapping[Region, Content] = {}
        """What regions hold by a callee's contract."""
        self.roles: dict[Variable, Origin] = {}
        """Variables that count as something else here: input that an opaque test has seen is opaque."""
        self.by_data: frozenset[Variable] = frozenset()
        """The counts of loops that go on for as long as the input says."""
        self.trail: Link[Decision] | None = None
        self.script: Link[Decision] | None = None
        """Decisions that the path must take next."""
        self.entered: int | None = None
        """The number of the lead in a callee that the script follows."""
        self.changes: Link[Change] | None = None
        self.leaps: tuple[Leap, ...] = ()
        self.has_leapt = False
        self.forks = 0
        self.guesses = 0
        self.wrap: tuple[Instruction, Linear] | None = None
        """Where the path takes a value to wrap around, and the form that is not negative because it does."""
        self.examined: dict[Variable, Value | None] = {}
        """Those that an opaque test has seen since their last guard, and the last call that made such a test."""
        self.limits: tuple[Variable, ...] = ()
        """The latest lengths of spans."""
        self.members_counts: tuple[Variable, ...] = ()
        """Those that count bytes, and come from a member or a global."""
        self.last_byte: Variable | None = None
        self.held: dict[Holder, Datum] = {}
        """The integer that the path last saw in each member and global."""
        self.repeats = 0
        self.heading: Block | None = None
        """The join that it is about to go straight to."""
        self.passed: tuple[Stretch, ...] = ()
        self.unread = 0
        """The members and globals that those stretches test or write, as bits."""
        self.blurred: Mapping[Variable, tuple[Stretch, ...]] = {}
        """The stretches that have tested each variable."""
        self.hunches: Link[tuple[Block, tuple[Stretch, ...]]] | None = None
        """The blocks that it took by a test of what such stretches know better."""
        self.unsure: tuple[Stretch, ...] = ()
        """Those of the stretches that may turn a path away by a value which is fixed on this one."""
        self._token = object()

    def copy(self) -> State:
        meter.spent += 15 + (len(self.frame.values) + len(self.known.bounds)) // 16
        twin = object.__new__(State)
        twin.__dict__.update(self.__dict__)
        twin.frame, twin.known = self.frame.copy(), self.known.copy()
        twin.memory, twin.extents, twin.roles = self.memory.copy(), self.extents.copy(), self.roles.copy()
        twin.examined, twin.held = self.examined.copy(), self.held.copy()
        twin._token, self._token = object(), object()
        return twin

    @property
    def instruction(self) -> Instruction:
        return self.frame.block.instructions[self.frame.index - 1]

    def require(self, formula: Formula, guard: Instruction | None = None) -> None:
        if not self.known.assume(formula, guard):
            raise DeadEnd

    def require_at_least(self, form: Linear) -> None:
        if not self.known.at_least(form):
            raise DeadEnd

    def split(self, formula: Formula, guard: Instruction | None = None) -> bool:
        """Whether it holds. If it may or may not, it does here, and another path runs the instruction again."""
        opposite = negation(formula)
        if not self.known.can(formula):
            return False
        if self.known.can(opposite):
            other = self.copy()
            other.frame.index -= 1
            if other.known.assume(opposite, guard) and not other.known.can(formula):
                self.spawned.append(other)
            self.require(formula, guard)
        return True

    def contents(self, region: Region) -> Contents:
        return self.memory.get(region, UNTOUCHED)

    def edit(self, region: Region) -> Contents:
        contents = self.memory.get(region, UNTOUCHED)
        if contents.owner is not self._token:
            contents = self.memory[region] = contents.copy(self._token)
        return contents

    def extent(self, region: Region) -> Extent | None:
        return self.extents.get(region, region.extent)

    def role(self, variable: Variable) -> Origin:
        return self.roles.get(variable, variable.origin)

    def is_free(self, variable: Variable) -> bool:
        """Whether the world outside can give it any value that the path allows."""
        return all(self.roles.get(each, each.origin) in FREE for each in variable.basis)

    def has_tested(self, variable: Variable) -> bool:
        """Whether it is input that the path has made up its mind about."""
        known = self.known
        return variable.origin is Origin.INPUT and (
            variable in known.bounds
            or variable in known.facts
            or variable in self.roles
            or any(variable in each.terms for each in known.unequal)
        )

    def vet(self, variables: Iterable[Variable], by: Value | None = None) -> None:
        """Something that the search did not follow has had the chance to reject their values."""
        if isinstance(by, Stretch):
            self._blur(variables, by)
            return
        for variable in variables:
            self.examined[variable] = by
            if variable.origin in FREE and variable not in self.roles:
                self.roles[variable] = Origin.OPAQUE
                if variable.to_terminator is not None and self.known.range_of(variable)[1]:
                    self.require_at_least(variable.form - 1)

    def _blur(self, variables: Iterable[Variable], stretch: Stretch) -> None:
        blurred = dict(self.blurred)
        variables = list(variables)
        # A test of a character may be one for the end of its string.
        for variable in (
            *variables,
            *basis_of(each.to_terminator for each in variables if each.to_terminator),
        ):
            self.examined[variable] = stretch
            if stretch not in (known := blurred.get(variable, ())):
                blurred[variable] = (*known, stretch)
            if self.role(variable) in FREE:
                self.roles[variable] = Origin.OPAQUE
        self.blurred = blurred

    def stretches_behind(self, variables: Iterable[Variable]) -> tuple[Stretch, ...]:
        """Those that would have told more about the variables, had the path gone through them."""
        found: dict[Stretch, None] = {}
        for variable in variables if self.passed else ():
            found |= dict.fromkeys(self.blurred.get(variable, ()))
            if isinstance(variable.given_by, Stretch):
                found[variable.given_by] = None
        return tuple(found)

    def frames(self) -> Iterator[Frame]:
        """The innermost first."""
        frame: Frame | None = self.frame
        while frame:
            yield frame
            frame = frame.outer
