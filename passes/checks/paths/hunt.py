"""The search of one function: explores it, shows each open check to the casebook, and replays its callees' leads."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from passes.analysis.contracts.spans import Holder
from passes.analysis.markers import Check, Site
from passes.analysis.program import Program
from passes.checks.paths.asides import Asides
from passes.checks.paths.casebook import Casebook
from passes.checks.paths.domain.state import DeadEnd, Enter, Frame, Link, State, linked
from passes.checks.paths.domain.stretch import Stretch
from passes.checks.paths.domain.values import Datum, Stored
from passes.checks.paths.domain.variables import basis_of
from passes.checks.paths.execution.modelled import word_scanned
from passes.checks.paths.execution.walker import Walker
from passes.checks.paths.explorer import Explorer
from passes.checks.paths.gaps import is_promising
from passes.checks.paths.leads import Lead, Numbering
from passes.checks.paths.overruns import Overrun, overruns
from passes.checks.paths.plan import Bound, Plan
from passes.checks.paths.routes import Routes, aim_of
from passes.checks.paths.stored import StoredValues
from passes.checks.paths.stretches import Stretches
from passes.checks.paths.suppliers import Suppliers
from passes.ir.instructions import Call, Instruction
from passes.ir.module import Block, Function
from solver.effort import meter
from solver.formula import non_negative
from solver.linear import constant

MOST_REPLAYS = 32
"""Of one lead at one call. A long one that gets to its end counts up to four times."""
PATIENCE = 48
"""An access is given up when the coldness of the paths that have reached it adds up to this."""
COLDEST_PROMISE = 6


@dataclass
class Means:
    """What the searches of all functions share."""

    program: Program
    plan: Plan
    walker: Walker
    stretches: Stretches
    asides: Asides
    suppliers: Suppliers
    stored: StoredValues
    numbering: Numbering


@dataclass
class Haul:
    leads: list[Lead] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


class Hunt:
    def __init__(self, means: Means, function: Function, given: Sequence[Lead], after_writers: bool) -> None:
        """With leads `given`, only those are looked for. `after_writers`, it starts with what others have stored."""
        self._program, self._plan, self._walker = means.program, means.plan, means.walker
        self._means = means
        self._function = function
        self._given = given
        self._after_writers = after_writers
        self._replays: dict[Call, list[int]] = {}
        for number, lead in enumerate(given):
            for call in self._program.calls.callers[self._program.module.functions[lead.function]]:
                if call.block.function is function:
                    self._replays.setdefault(call, []).append(number)
        aims = [*self._replays] if given else self._plan.aims(function)
        self._routes = Routes(self._plan, function, aims, is_scouting=True)
        self._explorer = Explorer(self._walker, self._plan, self._routes, means.stretches)
        self._casebook = Casebook(means.program, means.numbering, function, given, after_writers)
        self._attempts: Counter[tuple[Call, int]] = Counter()
        self._promising: set[Instruction] = set()
        self._coldness: dict[Instruction, float] = defaultdict(float)

    @property
    def size(self) -> int:
        return self._routes.size

    def run(self) -> Haul:
        stored = self._stored if self._after_writers else None
        with closing(self._casebook), self._walker.calls.observed_by(self, stored):
            self._explorer.run()
            for routes, share in self._routes.after_scouting(self._promising):
                self._routes = routes
                self._explorer = Explorer(self._walker, self._plan, routes, self._means.stretches)
                with meter.allowing(int(share * meter.left)):
                    self._explorer.run()
                    self._casebook.settle(routes.aims, meter.exhausted)
        return Haul(self._casebook.leads())

    def _stored(self, holder: Holder) -> Stored | None:
        if holder not in self._plan.indexes:
            return None
        functions = self._program.module.functions
        readers = [self._function, *(functions[each.function] for each in self._given)]
        return next(filter(None, (self._means.stored.of(holder, each) for each in readers)), None)

    def shortcuts(self, state: State) -> Iterable[Block]:
        joins = self._means.stretches.joins(state.frame.function).get(state.frame.block, ())
        return (each for each in joins if self.leads_on(each) and self._routes.is_shortcut(state, each))

    def leads_on(self, block: Block) -> bool:
        return self._routes.may_lead_on(block)

    def calling(self, state: State, call: Call) -> Function | Datum | None:
        if state.frame.depth == 0 and state.script is None and not state.leaps:
            for number in self._replays.get(call, ()):
                self._replay(state, call, number)
        callee = self._plan.followed(call)
        if (result := self._means.suppliers.result(call)) or not callee:
            return result
        if call in self._means.asides.of(call.block.function):
            if state.script or state.leaps or self._given or self._routes.is_spoilt(state, call):
                return None
            # It is followed only for its own checks, which a replay has to be told.
            state.trail = Link(Enter(call, callee), state.trail)
        return callee

    def _replay(self, state: State, call: Call, number: int) -> None:
        if not self._is_to_replay(call, number):
            return
        lead, other = self._given[number], state.copy()
        self._attempts[call, number] += 1
        enter = Enter(call, self._program.module.functions[lead.function])
        other.frame.index -= 1
        other.script = linked([*map(self._means.numbering.decision, lead.steps), enter])
        other.entered = number
        state.spawned.append(other)

    def _is_to_replay(self, call: Call, number: int) -> bool:
        return number not in self._casebook.done and self._attempts[call, number] < MOST_REPLAYS

    def entering(self, state: State, frame: Frame) -> None:
        frame.context = hash((state.frame.context, frame.call))
        if state.script is None and state.entered is None:
            frame.callers = hash((state.frame.callers, self._explorer.digest(state)))

    def returning(self, state: State, value: Datum | None) -> None:
        """Nothing lies beyond the function's end."""

    def check(self, state: State, check: Check) -> None:
        site, below = check.site, state.entered
        if site not in self._plan.targets or (length := self._length(state, site)) is None:
            return
        pointer, aim = self._walker.value(state, check.pointer), aim_of(state, check)
        has_arrived = below is not None and self._given[below].site == site.number and state.script is None
        is_sought = (has_arrived or not self._given) and site not in self._casebook.done
        judges = is_sought and not state.leaps and not self._routes.is_spoilt(state, aim)
        ways, missed = list(overruns(state, check, pointer, length)), list[Stretch]()
        if judges and not ways:
            missed += self._casebook.note_unsized(state, site, pointer, length.form)
        coldness = self._size_up(state, site, aim, ways)
        is_inside = bool(ways)
        for overrun in ways:
            if state.known.upper(overrun.excess, -1) >= 0:
                is_inside = False
                if judges and state.known.can(non_negative(length.form - 1)):
                    missed += self._casebook.judge(state, overrun, self._routes)
                    self._routes.ask_for(missed, aim)
                state.require_at_least(-overrun.excess - 1)
        if judges:
            self._routes.ask_for(missed, aim)
            if is_inside:
                self._casebook.note_clear_path(aim)
            # A path that has missed something shows little either way.
            self._lose_patience(state, aim, coldness if not missed else 0 if ways else coldness // 4)
        if has_arrived and below is not None and isinstance(aim, Call):
            self._attempts[aim, below] += min(len(self._given[below].steps) // 5, 3)
            raise DeadEnd

    def _size_up(self, state: State, site: Site, aim: Instruction, ways: list[Overrun]) -> int:
        """Notes whether the aim is promising, and returns the path's coldness."""
        lacks_its_span = not ways and self._plan.targets[site] is Bound.SPAN
        if not lacks_its_span and not any(map(is_promising, ways)):
            return _coldness(state, ways)
        self._promising.add(aim)
        return min(_coldness(state, ways), COLDEST_PROMISE)

    def _length(self, state: State, site: Site) -> Datum | None:
        if isinstance(site.length, int):
            return Datum(constant(site.length))
        call = site.instruction
        if site.model is None or not isinstance(call, Call):
            return None
        invocation = self._walker.calls.invocation(state, call, site.model)
        guessed = any(each.guessed for each in invocation.arguments)
        if site.length is None or site.at_most:
            return Datum(word_scanned(invocation, site.length))
        return Datum(invocation.amount(site.length), guessed=guessed)

    def _lose_patience(self, state: State, aim: Instruction, coldness: int) -> None:
        if state.entered is None:
            self._coldness[aim] += coldness / (1 + 2 * state.frame.depth)
        if not self._is_wanted(aim):
            self._routes.give_up(aim)

    def _is_wanted(self, aim: Instruction) -> bool:
        if self._coldness.get(aim, 0) >= PATIENCE:
            return False
        if isinstance(aim, Check):
            return aim.site not in self._casebook.done
        assert isinstance(aim, Call)
        if self._given:
            return any(self._is_to_replay(aim, number) for number in self._replays[aim])
        callee = self._plan.followed(aim)
        return callee is not None and any(map(self._is_wanted, self._plan.aims(callee)))


def _coldness(state: State, ways: list[Overrun]) -> int:
    """How little one more path to the access is likely to show, going by this one."""
    basis = basis_of(each.excess for each in ways)
    if any(map(state.is_free, basis)) or any(each.check.site.model for each in ways):
        return 1
    return 16 if not ways else 4 if basis else 2
