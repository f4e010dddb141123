"""What a path has missed, by going past stretches, that could decide whether an access overflows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from passes.analysis.cfg import control_flow
from passes.checks.paths.domain.state import State, items
from passes.checks.paths.domain.stretch import Stretch
from passes.checks.paths.domain.variables import FREE, Variable, basis_of, terms_of
from passes.checks.paths.evidence.kinds import Evidence, Kind
from passes.checks.paths.overruns import Overrun
from passes.checks.paths.routes import Routes, aim_of
from passes.ir.module import Block


def is_promising(overrun: Overrun) -> bool:
    """Most bugs are found where the size is fixed, or comes from outside."""
    size = basis_of([overrun.end - overrun.start])
    return all(each.origin in FREE or isinstance(each.given_by, Stretch) for each in size)


def deciding(state: State, overrun: Overrun) -> list[Variable]:
    """The variables of the excess, and those that the path has compared them with."""
    own = [*terms_of(overrun.excess), *basis_of([overrun.excess])]
    facts = (fact.form for each in own for fact in state.known.facts.get(each, ()))
    region = overrun.pointer.region
    return [*own, *basis_of(facts), *([region.address] if region and not overrun.window else ())]


def is_hopeless(state: State, overrun: Overrun) -> bool:
    """It rests on something that nothing has tested, that is no input, and that no caller knows."""
    known = state.known
    return any(
        not (state.is_free(each) or each.inherited or each in known.facts or (each, True) in known.stated)
        and not state.stretches_behind([each, *each.depends])
        for each in terms_of(overrun.excess)
        if each.basis == (each,)
    )


def guessed_past(state: State, overrun: Overrun, evidence: Evidence, routes: Routes) -> Sequence[Stretch]:
    """The stretches that may have closed the way which the path then took."""
    if evidence.kind is Kind.CONSTANT and not overrun.end.terms:
        return state.passed
    places = {frame.function: frame.block for frame in state.frames()}
    # In a loop that is followed, a test that is passed again and again decides how many laps there are.
    times = Counter(taken for taken, _ in items(state.hunches) if taken.function in places)
    aim = aim_of(state, overrun.check)

    def matters(taken: Block) -> bool:
        is_forced = _is_only_way(taken, places.get(taken.function)) or not routes.is_a_choice(taken, aim)
        return times[taken] > 1 or not is_forced

    guessed = [each for taken, stretches in items(state.hunches) if matters(taken) for each in stretches]
    return guessed or state.unsure


def _is_only_way(taken: Block, goal: Block | None) -> bool:
    flow = control_flow(taken.function)
    return goal is not None and len(flow.predecessors[taken]) == 1 and flow.dominates(taken, goal)
