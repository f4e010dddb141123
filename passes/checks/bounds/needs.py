"""What an open check lacks: the bodies of calls that it depends on, or what its function's callers know."""

from __future__ import annotations

from dataclasses import dataclass, field

from passes.analysis.memory.cells import Contents, MemoryPhi
from passes.analysis.program import Program
from passes.analysis.symbolic.evaluator import Evaluator
from passes.analysis.symbolic.objects import Base
from passes.analysis.symbolic.prover import cone, symbols_in
from passes.analysis.symbolic.unknowns import Source, Unknown
from passes.checks.bounds.question import Point
from passes.ir.instructions import Call, Phi
from passes.ir.values import Argument, Value
from solver.arithmetic import closure
from solver.linear import Linear, Symbol

MAX_CONE = 80


@dataclass
class Needs:
    suppliers: dict[Call, None] = field(default_factory=dict)
    parameters: int = 0
    """One bit for each position."""
    fields: int = 0
    """Those that it reads as the function found them."""
    other_memory: bool = False
    size: bool = False
    """It does not know its object."""

    def add(self, other: Needs) -> None:
        self.suppliers |= other.suppliers
        self.parameters |= other.parameters
        self.fields |= other.fields
        self.other_memory |= other.other_memory
        self.size |= other.size

    def may_be_met_by(self, call: Call, program: Program) -> bool:
        """Whether this caller, or one further up, can know something that the function does not."""
        caller = call.block.function
        if self.fields & program.fields.written_above(caller) or self.other_memory:
            return True
        if program.library.lookup(call):
            return bool(self.parameters)
        return any(self.parameters >> position & 1 for position in range(len(call.arguments)))


def needs_of_goal(point: Point, goal: Linear) -> Needs:
    needs, evaluator = Needs(), point.evaluator
    related = evaluator.prover.related(point.path, goal.terms)
    symbols = cone([*goal.terms, *symbols_in(guard.formula for guard in related)], MAX_CONE)
    following = [after for symbol in symbols for after in evaluator.loops.next_values(symbol)]
    for symbol in (*symbols, *cone([s for form in following for s in form.terms], MAX_CONE)):
        _note_symbol(symbol, needs)
    _note_validators(point, closure([goal]), needs)
    return needs


def needs_of_size(base: Base, evaluator: Evaluator) -> Needs:
    needs, memory = Needs(size=True), evaluator.memory
    merged = isinstance(base.value, Phi | MemoryPhi)
    for value in [memory.place(each).root for each in memory.sources(base.value)] if merged else [base.value]:
        if supplier := evaluator.contents.supplier_of(value):
            needs.suppliers[supplier] = None
        _note_value(value, evaluator.contents.source_of(value), needs)
    return needs


def _note_symbol(symbol: Symbol, needs: Needs) -> None:
    if isinstance(symbol, Unknown):
        if symbol.supplier is not None:
            needs.suppliers[symbol.supplier] = None
        _note_value(symbol.value, symbol.source, needs)


def _note_value(value: Value, source: Source, needs: Needs) -> None:
    if source is Source.PARAMETER:
        root = value.cell.place.root if isinstance(value, Contents) else value
        needs.parameters |= 1 << root.index if isinstance(root, Argument) else 0
    elif source is Source.STATE and isinstance(value, Contents):
        if value.cell.field is not None:
            needs.fields |= value.cell.field.bit
        else:
            needs.other_memory |= isinstance(value.cell.place.root, Argument) or not value.cell.place.indices


def _note_validators(point: Point, index: dict[Symbol, None], needs: Needs) -> None:
    """Calls before the check that get part of the question, and then decide a branch or may not return."""
    evaluator = point.evaluator
    for symbol in cone(symbols_in(guard.formula for guard in point.path if guard.join is None), MAX_CONE):
        if isinstance(symbol, Unknown) and symbol.supplier is not None and symbol.supplier is symbol.value:
            trivial = not symbol.supplier.arguments
            if trivial or not index.keys().isdisjoint(closure(symbol.made_from)):
                needs.suppliers[symbol.supplier] = None
    block = point.instruction.block
    for call in evaluator.calls.that_may_stop:
        earlier = evaluator.flow.dominates(call.block, block)
        if earlier and not index.keys().isdisjoint(closure(evaluator.calls.inspected(call))):
            needs.suppliers[call] = None
