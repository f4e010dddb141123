"""What the parts of the evaluator may ask of one another.

Values depend on each other in every direction: an index on a load, that on a pointer, that on a branch. So each
part reaches the others through an `Evaluation`, and imports none of them. `evaluator.py` puts them together.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Protocol

from passes.analysis.cfg import Loop
from passes.analysis.invariants import Quantity
from passes.analysis.memory.cells import Cell, Contents, MemoryPhi, State
from passes.analysis.memory.ssa import Memory
from passes.analysis.program import Program
from passes.analysis.symbolic.paths import Paths
from passes.analysis.symbolic.prover import Prover
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.pointers import Base, Bounds, Pointer
from passes.analysis.symbolic.terms.unknowns import Number, Source, Unknown
from passes.ir.instructions import Call, Instruction, Phi
from passes.ir.module import Block, Function
from passes.ir.values import Argument, ConstantInt, Value
from passes.limits import MAX_VALUE_DEPTH
from passes.models.model import Expression, Model, PointerStore
from solver.arithmetic import Arithmetic
from solver.formula import Formula
from solver.linear import Linear, Symbol
from solver.smt import Z3
from solver.symbols import Selector


class AboutIntegers(Protocol):
    def view(self, value: Value, signed: bool) -> Linear: ...
    def raw(self, value: Value) -> Linear: ...
    def natural(self, value: Value) -> Linear: ...
    def is_signed(self, value: Value) -> bool: ...
    def on_entry(self, phi: Phi | MemoryPhi, signed: bool) -> Linear: ...
    def fix(self, parameter: Argument, value: ConstantInt) -> None: ...


class AboutConditions(Protocol):
    def holds(self, condition: Value, truth: bool) -> Formula: ...


class AboutPointers(Protocol):
    def of(self, value: Value) -> Pointer: ...
    def on_entry(self, phi: Phi | MemoryPhi, witness: Value | None) -> Pointer: ...
    def address(self, pointer: Pointer) -> Linear: ...
    def distance(self, first: Pointer, second: Pointer) -> Linear: ...
    def equal(self, first: Pointer, second: Pointer) -> Formula: ...
    def room(self, pointer: Pointer) -> Bounds: ...
    def merge(
        self, value: Value, witness: Value | None, selector: Selector, arms: Sequence[Pointer]
    ) -> Pointer: ...


class AboutObjects(Protocol):
    half: int
    largest: int

    def at(self, value: Value, witness: Value | None) -> Pointer: ...
    def opaque(self, value: Value, witness: Value | None) -> Pointer: ...
    def if_it_fits(self, base: Base, call: Call) -> Pointer: ...
    def certain_room(self, witness: Value | None) -> tuple[int, int]: ...
    def may_be_large(self, base: Base) -> bool: ...
    def parameter(self, argument: Argument, signed: bool) -> Unknown: ...
    def is_argc(self, argument: Argument) -> bool: ...


class AboutContents(Protocol):
    def integer(self, contents: Contents, signed: bool) -> Number: ...
    def source_of(self, value: Value) -> Source: ...
    def source_in(self, cell: Cell, state: State) -> Source: ...
    def supplier_of(self, value: Value) -> Call | None: ...
    def has_invariants(self, contents: Contents) -> bool: ...
    def invariants_of(self, contents: Contents) -> Formula: ...
    def sibling(self, cell: Cell, quantity: Quantity) -> Cell: ...


class AboutStrings(Protocol):
    def length(self, string: Value, point: Instruction, wide: bool) -> Linear: ...
    def unknown(self, value: Value, source: Source) -> Unknown: ...
    def about_character(self, contents: Contents, character: Linear) -> Formula: ...
    def terminator_for(self, contents: Contents) -> tuple[Linear, Linear] | None: ...
    def is_untouched(self, root: Value, state: State) -> bool: ...


class AboutCalls(Protocol):
    def model(self, call: Call) -> Model | None: ...
    def amount(
        self, expression: Expression, point: Instruction, arguments: Sequence[Value], model: Model | None
    ) -> Linear: ...
    def condition(self, expression: Expression, call: Call) -> Formula: ...
    def integer(self, call: Call, signed: bool) -> Number: ...
    def describe_result(self, result: Unknown, model: Model, argument: Linear) -> None: ...
    def derived_pointer(self, call: Call) -> Pointer | None: ...
    def stopped_in(self, call: Call, position: int, stored: Value) -> Pointer | None: ...
    def unless_it_fails(
        self, call: Call, store: PointerStore, stored: Pointer, held: Contents
    ) -> Pointer: ...


class AboutLoops(Protocol):
    def integer(self, phi: Phi | MemoryPhi, signed: bool) -> Number: ...
    def pointer(self, phi: Phi | MemoryPhi, witness: Value | None) -> Pointer: ...
    def varies(self, symbol: Symbol, loop: Loop) -> bool: ...
    def variable(
        self,
        loop: Loop,
        value: Value,
        limits: tuple[int, int],
        start: Linear,
        after: Callable[[Block], Linear],
    ) -> Variable: ...


class Evaluation(ABC):
    """The evaluation of one function, as its parts see it."""

    integers: AboutIntegers
    conditions: AboutConditions
    pointers: AboutPointers
    objects: AboutObjects
    contents: AboutContents
    strings: AboutStrings
    calls: AboutCalls
    loops: AboutLoops
    paths: Paths

    def __init__(self, function: Function, program: Program, z3: Z3, trusting: bool) -> None:
        """On trust, unseen code is taken to behave, and `relied` says whether that ever mattered."""
        self.function = function
        self.program = program
        self.layout = program.module.layout
        self.trusting = trusting
        self.memory = Memory(function, program, trusting)
        self.flow = self.memory.flow
        self.arithmetic = Arithmetic()
        self.prover = Prover(z3)
        self.nesting = 0
        """How many other evaluations wait for this one."""
        self.depth = 0
        """Of values being worked out for one another."""

    @abstractmethod
    def for_summary(self, function: Function, nesting: int = 0) -> Evaluation:
        """One that takes nothing on trust and no invariant for granted, so that all tasks can share what it finds."""

    @property
    def too_deep(self) -> bool:
        return self.depth > MAX_VALUE_DEPTH

    @property
    def relied(self) -> bool:
        return self.memory.clobbers.relied

    def rely(self) -> None:
        self.memory.clobbers.relied = True
