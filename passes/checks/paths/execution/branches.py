"""Takes a path from one block to the next: forks at a branch, sets the phis, and counts a loop's laps."""

from __future__ import annotations

from collections.abc import Callable

from passes.analysis.cfg import control_flow
from passes.checks.paths.domain.state import Arrival, DeadEnd, Link, Skip, State
from passes.checks.paths.domain.values import Datum
from passes.checks.paths.domain.variables import FREE, Origin, Variable, basis_of
from passes.checks.paths.execution import laps
from passes.checks.paths.execution.integers import read_as, tabulate, test_of
from passes.checks.paths.execution.reading import Reader
from passes.ir.instructions import Branch, Instruction, Switch
from passes.ir.module import Block
from passes.ir.types import IntType
from solver.effort import meter
from solver.formula import FALSE, TRUE, Formula, all_of, is_zero, negation, non_zero

MOST_CASES = 80

Way = tuple[Block, Formula]


def condition_of(state: State, value: Datum) -> Formula:
    if not value.form.terms:
        return TRUE if value.form.constant & 1 else FALSE
    return test_of(value.form) or non_zero(read_as(state, value.form, 1, False))


def guard_of(value: Datum, user: Instruction) -> Instruction:
    """The comparison that made a flag, which may lie in a callee."""
    variable = value.form.only_symbol()
    made_by = variable.made_by if isinstance(variable, Variable) and variable.test else None
    return made_by if isinstance(made_by, Instruction) else user


def take(
    state: State, user: Instruction, guard: Instruction, condition: Formula, value: Datum, is_open: bool
) -> None:
    """Assumes a branch's condition. `is_open` says that the path could have gone another way."""
    is_guess = value.guessed
    basis = basis_of(condition.forms())
    for variable in basis:
        state.examined.pop(variable, None)
    if is_open:
        state.forks += 1
        for variable in basis:
            if state.role(variable) not in FREE:
                is_guess |= variable.origin is not Origin.ADDRESS or bool(variable.depends)
                state.vet(variable.depends, variable.given_by)
    if is_guess:
        state.guesses += 1
        state.frame.guess = user.block
    if state.leaps:
        state.require(laps.convex(state, condition))
        laps.note_branch(state, user, condition, is_guess)
    else:
        state.require(condition, guard)


class Branches:
    def __init__(self, reader: Reader, leads_on: Callable[[Block], bool]) -> None:
        self._reader = reader
        self._leads_on = leads_on

    def branch(self, state: State, exit: Branch, value: Datum) -> None:
        test = condition_of(state, value)
        self._choose(state, exit, value, [(exit.targets[0], test), (exit.targets[1], negation(test))])

    def switch(self, state: State, exit: Switch, value: Datum) -> None:
        type = exit.operands[0].type
        assert isinstance(type, IntType)
        blocks = list(dict.fromkeys(exit.targets))
        cases = tuple(zip(exit.cases, map(blocks.index, exit.targets[1:]), strict=True))
        ways: list[Way]
        if not value.form.terms:
            ways = [(blocks[_case_of(value.form.constant, cases, type.bits)], TRUE)]
        elif (chosen := tabulate(state, _case_of, (cases, type.bits), value.form)) is not None:
            ways = [(block, is_zero(chosen - position)) for position, block in enumerate(blocks)]
        else:
            half = 1 << type.bits - 1
            number = read_as(state, value.form, type.bits, True)
            tests = [
                (blocks[at], is_zero(number - ((case ^ half) - half))) for case, at in cases[:MOST_CASES]
            ]
            if not self._leads_on(blocks[0]):
                tests = [way for way in tests if self._leads_on(way[0])]
            possible = [(block, test) for block, test in tests if state.known.can(test)]
            ways = [*dict(possible).items(), (blocks[0], all_of(negation(test) for _, test in possible))]
        self._choose(state, exit, value, ways)

    def _choose(self, state: State, exit: Instruction, value: Datum, ways: list[Way]) -> None:
        possible = [
            way for way in ways if way[1] is TRUE or (way[1] is not FALSE and state.known.can(way[1]))
        ]
        is_open, guard = len(possible) > 1, guard_of(value, exit)
        if state.script is not None:
            wanted, state.script = state.script.item, state.script.rest
            possible = [way for way in possible if way[0] is wanted][:1]
        elif state.entered is not None or state.leaps:
            raise DeadEnd
        else:
            possible = [way for way in possible if self._leads_on(way[0])]
        if not possible:
            raise DeadEnd
        for target, condition in possible[1:]:
            other = state.copy()
            try:
                self._follow(other, exit, guard, value, (target, condition), is_open)
                state.spawned.append(other)
            except DeadEnd:
                continue
        self._follow(state, exit, guard, value, possible[0], is_open)

    def _follow(
        self, state: State, exit: Instruction, guard: Instruction, value: Datum, way: Way, is_open: bool
    ) -> None:
        if way[1] is not TRUE or value.guessed:
            take(state, exit, guard, way[1], value, is_open)
        if is_open and (stretches := state.stretches_behind(basis_of(way[1].forms()))):
            state.hunches = Link((way[0], stretches), state.hunches)
        state.trail = Link(way[0], state.trail)
        self.go_to(state, way[0])

    def go_to(self, state: State, target: Block) -> None:
        frame = state.frame
        source, values, flow = frame.block, frame.values, control_flow(frame.function)
        frame.block, frame.index = target, 0
        loop = flow.loops.get(target)
        returns = loop is not None and source in loop.blocks
        phis = list(target.phis())
        before = {phi: values[phi] for phi in phis} if returns else {}
        if phis:
            meter.spent += 2 * len(phis)
            frame.index, guess = len(phis), frame.guess
            is_picked = guess is not None and (
                returns or len(flow.predecessors[target]) > 1 + (loop is not None)
            )
            guessed = (
                guess is not None
                and is_picked
                and flow.dominates(target if returns else flow.dominator[target], guess)
            )
            incoming = [
                values.get(arm) or self._reader.constant(arm)
                for arm in (phi.incoming(source) for phi in phis)
            ]
            for phi, value in zip(phis, incoming, strict=True):
                values[phi] = Datum(value.form, value.region, value.window, True) if guessed else value
        if loop is None:
            return
        last = frame.arrivals.get(target) if returns else None
        count = last.laps + 1 if last else 0
        if last and state.leaps and (state.leaps[-1].header, state.leaps[-1].depth) == (target, frame.depth):
            laps.land(state)
            count = laps.MAX_LAPS
        elif last and state.script is not None and state.script.item == Skip(target):
            state.script, state.trail = state.script.rest, Link(Skip(target), state.trail)
            laps.leap(state, target, before, last)
        elif count > laps.MAX_LAPS + 1 and state.script is None:
            raise DeadEnd
        frame.arrivals[target] = Arrival(
            count, state.trail, state.changes, state.forks, last if count == 1 else None
        )


def _case_of(number: int, cases: tuple[tuple[int, int], ...], bits: int) -> int:
    number %= 1 << bits
    return next((position for case, position in cases if case == number), 0)
