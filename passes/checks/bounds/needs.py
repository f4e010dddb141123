"""Lists what could settle an open check: callees whose results it depends on, or parameters and fields from callers.

The driver inlines by this list.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from passes.analysis.memory.cells import Contents, MemoryPhi
from passes.analysis.symbolic.evaluator import Evaluator
from passes.analysis.symbolic.prover import cone, symbols_in
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.provenance import depended_on
from passes.checks.bounds.question import Point, Question
from passes.checks.bounds.required_size import RequiredSize, required_size
from passes.ir.instructions import Call, Phi
from passes.ir.values import Argument, Value
from passes.limits import MAX_NEAR_SYMBOLS, MAX_NEEDED_SYMBOLS
from solver.arithmetic import closure
from solver.linear import Linear, Symbol


@dataclass
class Inputs:
    """Some of what a function gets from its callers."""

    parameters: int = 0
    """One bit for each position."""
    fields: int = 0
    """Those that it reads as it found them."""
    other_memory: bool = False

    def add(self, other: Inputs) -> None:
        self.parameters |= other.parameters
        self.fields |= other.fields
        self.other_memory |= other.other_memory

    def note(self, value: Value, source: Source) -> None:
        if source is Source.PARAMETER or isinstance(value, Argument):
            root = value.cell.place.root if isinstance(value, Contents) else value
            self.parameters |= 1 << root.index if isinstance(root, Argument) else 0
        elif source is Source.STATE and isinstance(value, Contents):
            place = value.cell.place
            if value.cell.field is not None:
                self.fields |= value.cell.field.bit
            else:
                self.other_memory |= isinstance(place.root, Argument) or not place.indices


@dataclass
class Needs:
    suppliers: dict[Call, bool] = field(default_factory=dict)
    """True for those that make part of the question itself, and not just of a guard."""
    index: Inputs = field(default_factory=Inputs)
    """What the offset and the length are made of, or limited by."""
    size: Inputs = field(default_factory=Inputs)
    """Where a pointer of unknown size comes from."""
    guards: Inputs = field(default_factory=Inputs)
    lost_object: bool = False
    """Its pointer comes from where no caller can help."""
    required: RequiredSize | None = None

    def add(self, other: Needs) -> None:
        for call, direct in other.suppliers.items():
            self.suppliers[call] = direct or self.suppliers.get(call, False)
        self.index.add(other.index)
        self.size.add(other.size)
        self.guards.add(other.guards)
        self.lost_object |= other.lost_object
        self.required = self.required or other.required


def needs_of_goal(point: Point, goal: Linear) -> Needs:
    needs, evaluator = Needs(), point.evaluator
    related = evaluator.prover.related(point.path, goal.terms)
    symbols = cone([*goal.terms, *symbols_in(guard.formula for guard in related)], MAX_NEEDED_SYMBOLS)
    following = [after for symbol in symbols for after in evaluator.loops.next_values(symbol)]
    near = _near(point, goal)
    for symbol in (*near, *symbols, *cone([s for form in following for s in form.terms], MAX_NEEDED_SYMBOLS)):
        if isinstance(symbol, Unknown):
            if symbol.supplier is not None:
                needs.suppliers.setdefault(symbol.supplier, symbol in near)
            (needs.index if symbol in near else needs.guards).note(symbol.value, symbol.source)
    _note_validators(point, closure([goal]), needs)
    return needs


def _near(point: Point, goal: Linear) -> dict[Symbol, None]:
    own = cone(goal.terms, MAX_NEAR_SYMBOLS)
    limits = (rule.conclusion for symbol in own for rule in point.facts.about.get(symbol, ()))
    return own | cone((symbol for limit in limits for symbol in limit.terms), MAX_NEAR_SYMBOLS)


def needs_of_size(question: Question) -> Needs:
    base, evaluator = question.pointer.base, question.evaluator
    needs, memory = Needs(required=required_size(question)), evaluator.memory
    merged = isinstance(base.value, Phi | MemoryPhi)
    for value in [memory.place(each).root for each in memory.sources(base.value)] if merged else [base.value]:
        source = evaluator.contents.source_of(value)
        if supplier := evaluator.contents.supplier_of(value):
            needs.suppliers |= dict.fromkeys(
                [supplier, *_chain(supplier, evaluator)], not isinstance(value, Contents)
            )
        needs.size.note(value, source)
    needs.lost_object = needs.size == Inputs() and not base.hopeful
    return needs


def _chain(call: Call, evaluator: Evaluator) -> Iterator[Call]:
    """The calls that hand a cursor on to this one, as in `p = put(put(p, a), b)`."""
    for _ in range(MAX_NEAR_SYMBOLS):
        roots = (evaluator.memory.place(each).root for each in call.arguments if each.type is call.type)
        earlier = next((root for root in roots if evaluator.contents.supplier_of(root) is root), None)
        if not isinstance(earlier, Call):
            return
        call = earlier
        yield call


def _note_validators(point: Point, index: dict[Symbol, None], needs: Needs) -> None:
    """Calls before the check that get part of the question, and then decide a branch or may not return."""
    evaluator = point.evaluator
    for symbol in cone(
        symbols_in(guard.formula for guard in point.path if guard.join is None), MAX_NEEDED_SYMBOLS
    ):
        if isinstance(symbol, Unknown) and symbol.supplier is not None and symbol.supplier is symbol.value:
            if not symbol.supplier.arguments:
                needs.suppliers.setdefault(symbol.supplier, False)
            elif not index.keys().isdisjoint(closure(symbol.made_from)):
                needs.suppliers[symbol.supplier] = True
    block = point.instruction.block
    for call in evaluator.calls.that_may_stop:
        earlier = evaluator.flow.dominates(call.block, block)
        if earlier and not index.keys().isdisjoint(depended_on(evaluator.calls.inspected(call))):
            needs.suppliers[call] = True
