"""What functions leave in a member or a global that others use as an index: unchecked input, -1 for "none",
the most that a guard admits, or a position that has got to the end.

    void load(struct song *s, FILE *f) { s->speed = fgetc(f); }
    int tempo(struct song *s) { return tempos[s->speed]; }

No one path joins the two, so the writers are searched first, and the reader then starts with what they left.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from passes.analysis.contracts.infer import Contracts
from passes.analysis.contracts.spans import Behind, Holder, holder_at, home_of
from passes.analysis.markers import Check
from passes.analysis.program import Program
from passes.checks.paths.domain.contents import Cell, Contents
from passes.checks.paths.domain.state import State, items
from passes.checks.paths.domain.values import Datum, Stored
from passes.checks.paths.evidence.guards import guarded_upper
from passes.checks.paths.execution.integers import read_as
from passes.checks.paths.plan import Plan
from passes.checks.paths.suppliers import Suppliers, input_range
from passes.ir.instructions import Call, Compare, Load, Phi, Store, without_casts
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import Argument, ConstantInt
from solver.linear import Linear

EFFORT = 7000
PER_INSTRUCTION = 50
MOST_WRITERS = 6
NONE = -1
SOME = 4
"""Elements. Doubling a count of none gives no more."""


class StoredValues:
    def __init__(self, program: Program, plan: Plan, suppliers: Suppliers) -> None:
        self._program = program
        self._plan = plan
        self._suppliers = suppliers
        self._stores: dict[Holder, dict[Function, Store]] = defaultdict(dict)
        self._validators: dict[Holder, dict[Function, None]] = defaultdict(dict)
        self._left: dict[Function, dict[Holder, Stored]] = {}
        for function in program.module.definitions():
            for each in function.instructions():
                if type(each) is Store and _may_stray(each):
                    if (holder := holder_at(each.pointer, each.accessed)) and not isinstance(holder, Behind):
                        self._stores[holder][function] = each
                elif type(each) is Compare and type(each.operands[1]) is ConstantInt:
                    load = without_casts(each.operands[0])
                    if isinstance(load, Load) and (holder := holder_at(load.pointer, load.type)):
                        self._validators[holder][function] = None

    def of(self, holder: Holder, reader: Function) -> Stored | None:
        writers = self._stores.get(holder, {})
        for writer in [*writers][:MOST_WRITERS]:
            # A third function that tests it may be the one that keeps it in range.
            is_untested = self._validators[holder].keys() <= {writer, reader}
            if self._is_promising(holder, writer, is_untested):
                found = self._left_by(writer).get(holder)
                if found and self._reaches(found, holder, writer, reader, is_untested):
                    return found._replace(store=writers[writer])
        return None

    def _is_promising(self, holder: Holder, writer: Function, is_untested: bool) -> bool:
        value = self._stores[holder][writer].value
        if is_untested and (self._plan.may_read(writer) or writer in self._validators[holder]):
            return True
        if holder in self._program.contracts.usage.positions:
            return True
        is_state = type(value) in (ConstantInt, Phi, Call)
        is_setter = is_untested and isinstance(without_casts(value), Argument)
        return (is_state or is_setter) and self._program.oracle.has_unseen_callers(writer)

    def _reaches(
        self, found: Stored, holder: Holder, writer: Function, reader: Function, is_untested: bool
    ) -> bool:
        """A state that the program makes itself counts between the functions that a user may call in any order."""
        is_open = self._program.oracle.has_unseen_callers
        if found.limit is None:
            is_made_up = found.is_edge or found.high == NONE
            return (is_untested or found.high == NONE) and (is_open(writer) or not is_made_up)
        writes = any(isinstance(each, Check) and each.site.writes for each in self._plan.aims(reader))
        is_tested = is_open(writer) and reader in self._validators[holder]
        return writer is not reader and (writes or is_tested)

    def _left_by(self, function: Function) -> dict[Holder, Stored]:
        if function not in self._left:
            effort = EFFORT + PER_INSTRUCTION * self._program.size_of(function)
            exits = _Exits(self._program.contracts)
            self._suppliers.survey(function, effort, exits.returning)
            self._left[function] = exits.left()
        return self._left[function]


def _may_stray(store: Store) -> bool:
    value = store.value
    return isinstance(value.type, IntType) and (not isinstance(value, ConstantInt) or value.signed == NONE)


class _Exits:
    """An early return is likely to be a refusal, so input counts only as the long paths leave it."""

    def __init__(self, contracts: Contracts) -> None:
        self._contracts = contracts
        self._exits: list[tuple[int, dict[Holder, tuple[int, int] | None]]] = []
        self._states: dict[Holder, Stored] = {}

    def returning(self, state: State, value: Datum | None) -> None:
        if value and not value.region and not value.form.terms and value.form.constant < 0:
            return
        ranges: dict[Holder, tuple[int, int] | None] = {}
        for contents in state.memory.values():
            for cell in (*contents.fixed.values(), *contents.loose.values()):
                if cell.written and cell.holder and cell.value and not cell.value.region:
                    ranges[cell.holder] = input_range(state, cell.value.form, 8 * cell.size)
                    if not cell.value.form.terms and cell.value.form.constant == NONE and cell.size > 1:
                        self._states[cell.holder] = Stored(NONE, NONE)
                    elif limit := self._limit_reached(state, contents, cell.holder, cell.value):
                        self._states.setdefault(cell.holder, Stored(0, 0, limit))
                    elif (most := guarded_upper(state.known, _as_tested(state, cell))) is not None:
                        self._states.setdefault(cell.holder, Stored(most, most, is_edge=True))
        self._exits.append((len(dict.fromkeys(items(state.trail))), ranges))

    def _limit_reached(
        self, state: State, contents: Contents, position: Holder, value: Datum
    ) -> Holder | None:
        """The count that the guards let the position come up to, and no further."""
        for pointer in self._contracts.usage.positions.get(position, ()):
            span = self._contracts.span_of(pointer)
            if (
                span
                and span.exact
                and span.limit
                and span.limit != position
                and home_of(position) is home_of(pointer)
            ):
                for cell in contents.fixed.values():
                    if cell.holder == span.limit and cell.value and cell.value.form.terms:
                        known, spare = state.known.copy(), value.form - cell.value.form
                        is_tight = known.at_least(cell.value.form - SOME) and known.upper(spare) == 0
                        return span.limit if is_tight and not span.slack else None
        return None

    def left(self) -> dict[Holder, Stored]:
        found = dict(self._states)
        for holder in {each: None for _, ranges in self._exits for each in ranges}:
            exits = [(length, ranges[holder]) for length, ranges in self._exits if holder in ranges]
            longest = max(length for length, _ in exits)
            if narrowest := _narrowest(each for length, each in exits if 4 * length >= 3 * longest):
                found[holder] = Stored(*narrowest)
        return found


def _narrowest(ranges: Iterable[tuple[int, int] | None]) -> tuple[int, int] | None:
    return min(filter(None, ranges), key=lambda each: each[1] - each[0], default=None)


def _as_tested(state: State, cell: Cell) -> Linear:
    """A byte is widened before any test, and that is the form which the test names."""
    assert cell.value
    return read_as(state, cell.value.form, 8, False) if cell.size == 1 else cell.value.form
