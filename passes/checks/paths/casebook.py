"""What one function's search makes of each overflow on a path: a finding, a lead for its callers, or nothing."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.checks.paths.domain.state import State, items
from passes.checks.paths.domain.stretch import Stretch
from passes.checks.paths.domain.values import Datum
from passes.checks.paths.domain.variables import FREE, Origin, basis_of
from passes.checks.paths.evidence import is_latent, speaks_for_itself, weigh
from passes.checks.paths.evidence.kinds import Evidence, Kind
from passes.checks.paths.example import example
from passes.checks.paths.gaps import deciding, guessed_past, is_hopeless
from passes.checks.paths.leads import Lead, Numbering, Step
from passes.checks.paths.overruns import Overrun
from passes.checks.paths.routes import Routes, aim_of
from passes.checks.paths.wording import describe
from passes.ir.instructions import Instruction
from passes.ir.module import Function
from passes.ir.values import Argument
from solver.effort import meter
from solver.linear import Linear
from solver.smt import Z3

MOST_WEIGHINGS = 16
MOST_VARIANTS = 3
MOST_EXAMPLES = 5
"""For one access in one function."""
WEIGHING_EFFORT = 150
EXAMPLE_EFFORT = 4000
EVIDENT = 10
"""More than any lead without evidence promises."""

Key = tuple[int, int | None]
"""An access, and the given lead that has led to it."""


class Casebook:
    def __init__(
        self,
        program: Program,
        numbering: Numbering,
        function: Function,
        given: Sequence[Lead],
        after_writers: bool,
    ) -> None:
        self._program = program
        self._numbering = numbering
        self._function = function
        self._given = given
        self._after_writers = after_writers
        self._z3 = Z3(max_symbols=400)
        self._weighings: Counter[Key] = Counter()
        self._examples: Counter[Key] = Counter()
        self._found: dict[Key, list[Lead]] = {}
        """The most promising one, or a few with evidence."""
        self.done: set[Site | int] = set()
        """Accesses, or given leads, that need no more paths."""
        self._unrefuted: dict[int, Lead] = {}
        """Given leads that have a finding, which some path to their call does not rule out."""
        self._unsettled: dict[Instruction, dict[Key, Lead]] = defaultdict(dict)
        """By aim, the leads on paths that went past what may rule them out."""
        self._retried: set[Instruction] = set()

    def close(self) -> None:
        self._z3.close()

    def leads(self) -> list[Lead]:
        """The shortest paths first."""
        found = sorted(
            (lead for own in self._found.values() for lead in own), key=lambda each: len(each.steps)
        )
        return [*found, *self._unrefuted.values()]

    def note_clear_path(self, aim: Instruction) -> None:
        """One has got to the aim, and cannot overflow there."""
        if self._unsettled.get(aim):
            self._retried.add(aim)

    def settle(self, aims: Iterable[Instruction], is_cut_short: bool) -> None:
        """What no better path has had the chance to rule out stays. A replay that dies has had its chance."""
        for aim in aims:
            stays = is_cut_short or not (self._given or aim in self._retried)
            for key, lead in self._unsettled[aim].items() if stays else ():
                if not any(each.kind for each in self._found.get(key, ())):
                    self._found[key] = [lead]

    def judge(self, state: State, overrun: Overrun, routes: Routes) -> Sequence[Stretch]:
        """Returns the stretches that a path has to go through before there is any telling."""
        site, below, aim = overrun.check.site, state.entered, aim_of(state, overrun.check)
        key, given = (site.number, below), None if below is None else self._given[below]
        standing = replace(given, stands=True) if given and given.is_shown and overrun.is_upper else None
        if missed := _not_replayed(state.stretches_behind(deciding(state, overrun)), given):
            if standing:
                self._unsettled[aim][key] = standing
            return () if is_hopeless(state, overrun) else missed
        self._weighings[key] += 1
        if self._weighings[key] == MOST_WEIGHINGS:
            self._finish(site, below)
        meter.spent += WEIGHING_EFFORT
        evidence = weigh(state, overrun)
        if evidence is None:
            if standing and below is not None:
                self._unrefuted[below] = standing
                self._finish(site, below)
            elif is_latent(state, overrun):
                self._keep(state, self._without_evidence(state, overrun))
            return ()
        missed = _not_replayed(guessed_past(state, overrun, evidence, routes), given)
        if missed and (key in self._unsettled[aim] or evidence.kind in (Kind.LONG, Kind.CONSTANT)):
            return missed
        lead = self._with_evidence(state, overrun, evidence)
        if lead and missed:
            self._unsettled[aim][key] = replace(lead, steps=self._steps(state))
        elif lead:
            self._keep(state, lead)
            # After skipped laps there may be a smaller example still to come.
            if (lead.stands and not state.has_leapt) or len(self._found[key]) == MOST_VARIANTS:
                self._finish(site, below)
        return missed

    def _without_evidence(self, state: State, overrun: Overrun) -> Lead:
        return replace(
            self._lead(state, overrun.check.site, self._promise(state, overrun.excess) + 1),
            needs_input=not any(map(state.is_free, basis_of([overrun.excess]))),
            is_in_span=bool(overrun.span and overrun.span.unit == 1),
        )

    def _with_evidence(self, state: State, overrun: Overrun, evidence: Evidence) -> Lead | None:
        site, latent = overrun.check.site, is_latent(state, overrun)
        key, promise = (site.number, state.entered), EVIDENT * (evidence.kind.value + EVIDENT * (not latent))
        if (
            any(each.promise > promise for each in self._found.get(key, ()))
            or self._examples[key] == MOST_EXAMPLES
        ):
            return None
        stands, finding = self._stands(evidence, latent, state.entered), None
        if stands or speaks_for_itself(state, overrun, evidence):
            self._examples[key] += 1
            with meter.free_of_charge():
                values = example(state, overrun, evidence, self._z3)
            meter.spent += EXAMPLE_EFFORT
            if values is None:
                return None
            finding = describe(self._program, state, overrun, evidence, values)
        culprit = evidence.guard or _first_input(overrun)
        cause = self._program.module.debug.location(culprit) if culprit else None
        lead = replace(self._lead(state, site, promise), kind=evidence.kind, is_latent=latent, cause=cause)
        return replace(lead, finding=finding, is_shown=finding is not None, stands=stands)

    def _stands(self, evidence: Evidence, latent: bool, below: int | None) -> bool:
        """Whether it is to be reported as it is. Otherwise it goes to the callers."""
        if not latent:
            return True
        passed = (self._function.name, *(() if below is None else self._given[below].passed))
        if all(call.block.function.name in passed for call in self._program.calls.callers[self._function]):
            return True
        is_stored_input = all(each.low < each.high for each in evidence.pushed)
        needs_no_caller = (self._after_writers and is_stored_input) or (
            evidence.kind is Kind.GUARD and below is None
        )
        return needs_no_caller and self._program.oracle.has_unseen_callers(self._function)

    def note_unsized(self, state: State, site: Site, pointer: Datum, length: Linear) -> Sequence[Stretch]:
        """A caller may know how large the buffer is, or a stretch that the path went past."""
        region, reach = pointer.region, pointer.form + length
        if region is None:
            return ()
        if not isinstance(region.origin, Argument) or region.origin.function is not self._function:
            return state.stretches_behind([region.address])
        if missed := state.stretches_behind(basis_of([reach])):
            return missed
        if reach.terms:
            lead = self._lead(state, site, self._promise(state, reach))
            self._keep(state, replace(lead, unsized=region.origin.index))
        return ()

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
        if lead.promise < 0:
            return
        if not lead.kind:  # A shorter path asks less of a caller.
            length = sum(1 for _ in items(state.trail))
            rivals = [each for each in rivals if each.promise > lead.promise or len(each.steps) <= length]
        if lead.kind or not rivals:
            self._found[key] = [*rivals, replace(lead, steps=self._steps(state))]

    def _steps(self, state: State) -> tuple[Step, ...]:
        return tuple(map(self._numbering.step, items(state.trail)))

    def _finish(self, site: Site, below: int | None) -> None:
        self.done.add(site if below is None else below)


def _first_input(overrun: Overrun) -> Instruction | None:
    """Accesses that go wrong by the same input are one mistake."""
    sources = (each.made_by for each in basis_of([overrun.excess]) if each.origin is Origin.INPUT)
    return next((each for each in sources if isinstance(each, Instruction)), None)


def _not_replayed(stretches: Iterable[Stretch], given: Lead | None) -> list[Stretch]:
    """A replay goes past the same stretches as its lead did."""
    return [each for each in stretches if not given or each.join.function.name not in given.passed]
