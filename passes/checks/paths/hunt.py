"""The search of one function: explores it, judges each open check on each path, and replays its callees' leads."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace

from passes.analysis.contracts.spans import Holder
from passes.analysis.markers import Check, Site
from passes.analysis.program import Program
from passes.checks.paths.domain.state import DeadEnd, Enter, Frame, State, items, linked
from passes.checks.paths.domain.values import Datum, Stored
from passes.checks.paths.domain.variables import FREE, basis_of
from passes.checks.paths.evidence import is_latent, weigh
from passes.checks.paths.evidence.kinds import Kind
from passes.checks.paths.example import example
from passes.checks.paths.execution.modelled import word_scanned
from passes.checks.paths.execution.walker import Walker
from passes.checks.paths.explorer import Explorer
from passes.checks.paths.leads import Lead, Numbering
from passes.checks.paths.overruns import Overrun, overruns
from passes.checks.paths.plan import Plan, leading_to
from passes.checks.paths.stored import StoredValues
from passes.checks.paths.suppliers import Suppliers
from passes.checks.paths.wording import describe
from passes.ir.instructions import Call, Instruction
from passes.ir.module import Function
from passes.ir.values import Argument
from solver.effort import meter
from solver.formula import non_negative
from solver.linear import Linear, constant
from solver.smt import Z3

MOST_WEIGHINGS = 16
MOST_VARIANTS = 3
MOST_EXAMPLES = 5
"""For one access in one function."""
MOST_REPLAYS = 8
"""Of one lead at one call."""
PATIENCE = 48
"""An access is given up when the coldness of the paths that have reached it adds up to this."""
WEIGHING_EFFORT = 150
EXAMPLE_EFFORT = 4000
EVIDENT = 10
"""More than any lead without evidence promises."""


@dataclass
class Means:
    """What the searches of all functions share."""

    program: Program
    plan: Plan
    walker: Walker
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
        self._aims: list[Instruction] = [*self._replays] if given else self._plan.aims(function)
        self._explorer = Explorer(self._walker, self._plan, function, leading_to(self._aims))
        self._z3 = Z3(max_symbols=400)
        self._attempts: Counter[object] = Counter()
        self._spent_on: dict[Instruction, float] = defaultdict(float)
        self._done: set[Site | int] = set()
        self._found: dict[tuple[int, int | None], list[Lead]] = {}
        """For each access and given lead: the most promising one, or a few with evidence."""

    @property
    def size(self) -> int:
        """The instructions that lead to what it looks for."""
        return sum(len(block.instructions) for block in self._explorer.useful)

    def run(self) -> Haul:
        with (
            closing(self._z3),
            self._walker.calls.observed_by(self, self._stored if self._after_writers else None),
        ):
            self._explorer.run()
        return Haul([lead for own in self._found.values() for lead in own])

    def _stored(self, holder: Holder) -> Stored | None:
        functions = self._program.module.functions
        readers = [self._function, *(functions[each.function] for each in self._given)]
        is_index = holder in self._plan.indexes
        return (
            next(filter(None, (self._means.stored.of(holder, each) for each in readers)), None)
            if is_index
            else None
        )

    def calling(self, state: State, call: Call) -> Function | Datum | None:
        if state.frame.depth == 0 and state.script is None and not state.leaps:
            for number in self._replays.get(call, ()):
                self._replay(state, call, number)
        return self._means.suppliers.result(call) or self._plan.followed(call)

    def _replay(self, state: State, call: Call, number: int) -> None:
        if number in self._done or self._attempts[call, number] >= MOST_REPLAYS:
            return
        self._attempts[call, number] += 1
        lead, other = self._given[number], state.copy()
        enter = Enter(call, self._program.module.functions[lead.function])
        other.frame.index -= 1
        other.script, other.entered = (
            linked([*map(self._means.numbering.decision, lead.steps), enter]),
            number,
        )
        state.spawned.append(other)
        if self._attempts[call, number] == MOST_REPLAYS:
            self._narrow()

    def entering(self, state: State, frame: Frame) -> None:
        frame.context = hash((state.frame.context, frame.call))
        if state.script is None and state.entered is None:
            frame.scene = hash((state.frame.scene, self._explorer.digest(state)))

    def returning(self, state: State, value: Datum | None) -> None:
        """Nothing lies beyond the function's end."""

    def check(self, state: State, check: Check) -> None:
        site, below = check.site, state.entered
        if site not in self._plan.targets or (length := self._length(state, site)) is None:
            return
        pointer = self._walker.value(state, check.pointer)
        has_arrived = below is not None and self._given[below].site == site.number and state.script is None
        judges = not state.leaps and (has_arrived or not self._given) and site not in self._done
        ways = list(overruns(state, check, pointer, length))
        if judges and not ways:
            self._note_unsized(state, site, pointer, length.form)
        if judges and below is None:
            self._lose_patience(state, check, ways)
        for overrun in ways:
            if state.known.upper(overrun.excess, -1) >= 0:
                if judges and state.known.can(non_negative(length.form - 1)):
                    self._judge(state, overrun)
                state.require_at_least(-overrun.excess - 1)
        if has_arrived:
            raise DeadEnd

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

    def _judge(self, state: State, overrun: Overrun) -> None:
        site = overrun.check.site
        key = site.number, state.entered
        self._attempts[key] += 1
        if self._attempts[key] == MOST_WEIGHINGS:
            self._finish(site, state.entered)
        meter.spent += WEIGHING_EFFORT
        latent, evidence = is_latent(state, overrun), weigh(state, overrun)
        if evidence is None:
            if latent:
                lead = self._lead(state, site, self._promise(state, overrun.excess) + 1)
                self._keep(
                    state, replace(lead, needs_input=not any(map(state.is_free, basis_of([overrun.excess]))))
                )
            return
        promise = EVIDENT * (evidence.kind.value + EVIDENT * (not latent))
        is_wanted = all(each.promise <= promise for each in self._found.get(key, ()))
        if not is_wanted or self._attempts[key, Z3] == MOST_EXAMPLES:
            return
        finding = None
        if self._stands(evidence.kind, latent, state.entered):
            self._attempts[key, Z3] += 1
            with meter.free_of_charge():
                values = example(state, overrun, evidence, self._z3)
            meter.spent += EXAMPLE_EFFORT
            if values is None:
                return
            finding = describe(self._program, state, overrun, evidence, values)
        cause = self._program.module.debug.location(evidence.guard) if evidence.guard else None
        lead = self._lead(state, site, promise)
        self._keep(state, replace(lead, kind=evidence.kind, is_latent=latent, finding=finding, cause=cause))
        if finding or len(self._found[key]) == MOST_VARIANTS:
            self._finish(site, state.entered)

    def _stands(self, kind: Kind, latent: bool, below: int | None) -> bool:
        """Whether it is to be reported as it is. Otherwise one of the callers has to bear it out."""
        if not latent:
            return True
        passed = (self._function.name, *(() if below is None else self._given[below].passed))
        if all(call.block.function.name in passed for call in self._program.calls.callers[self._function]):
            return True
        needs_no_caller = self._after_writers or (kind is Kind.GUARD and below is None)
        return needs_no_caller and self._program.oracle.has_unseen_callers(self._function)

    def _note_unsized(self, state: State, site: Site, pointer: Datum, length: Linear) -> None:
        """A caller may know how large the buffer is."""
        reach, origin = pointer.form + length, pointer.region and pointer.region.origin
        parameter = (
            origin.index if isinstance(origin, Argument) and origin.function is self._function else None
        )
        if parameter is not None and reach.terms:
            self._keep(
                state, replace(self._lead(state, site, self._promise(state, reach)), unsized=parameter)
            )

    def _promise(self, state: State, excess: Linear) -> int:
        """How likely a caller is to supply what the evidence lacks. Below zero, none can."""
        basis = basis_of([excess])
        if any(not state.is_free(each) and not each.inherited for each in basis):
            return -EVIDENT
        by_parameter = any(each.inherited and each.made_by in self._function.arguments for each in basis)
        return 2 * any(state.role(each) in FREE for each in basis) + by_parameter

    def _lead(self, state: State, site: Site, promise: int) -> Lead:
        """Without evidence, and as yet without its steps."""
        below = () if state.entered is None else self._given[state.entered].passed
        return Lead(site.number, (self._function.name, *below), promise, after_writers=self._after_writers)

    def _keep(self, state: State, lead: Lead) -> None:
        key = lead.site, state.entered
        rivals = [each for each in self._found.get(key, ()) if each.promise >= lead.promise]
        if lead.promise >= 0 and (lead.kind or not rivals):
            steps = tuple(map(self._means.numbering.step, items(state.trail)))
            self._found[key] = [*rivals, replace(lead, steps=steps)]

    def _lose_patience(self, state: State, check: Check, ways: list[Overrun]) -> None:
        calls = [frame.call for frame in state.frames() if frame.call]
        aim = calls[-1] if calls else check
        self._spent_on[aim] += _coldness(state, ways) / (1 + 2 * len(calls))
        if self._spent_on[aim] >= PATIENCE and aim in self._aims:
            self._aims = [each for each in self._aims if each is not aim]
            self._explorer.useful = leading_to(self._aims)

    def _finish(self, site: Site, below: int | None) -> None:
        self._done.add(site if below is None else below)
        self._narrow()

    def _narrow(self) -> None:
        """No path needs to go on towards what is settled."""
        aims = [each for each in self._aims if self._is_wanted(each)]
        if len(aims) < len(self._aims):
            self._aims, self._explorer.useful = aims, leading_to(aims)

    def _is_wanted(self, aim: Instruction) -> bool:
        if isinstance(aim, Check):
            return aim.site not in self._done
        assert isinstance(aim, Call)
        if self._given:
            return any(
                n not in self._done and self._attempts[aim, n] < MOST_REPLAYS for n in self._replays[aim]
            )
        callee = self._plan.followed(aim)
        return callee is not None and any(map(self._is_wanted, self._plan.aims(callee)))


def _coldness(state: State, ways: list[Overrun]) -> int:
    """How little one more path to the access is likely to show, going by this one."""
    basis = basis_of(each.excess for each in ways)
    if any(map(state.is_free, basis)) or any(each.check.site.model for each in ways):
        return 1
    return 8 if not ways else 4 if basis else 2
