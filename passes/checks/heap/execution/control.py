"""Branches, joins and returns."""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.addresses import root_of
from passes.checks.heap.execution import guesses, stack, stakes
from passes.checks.heap.execution.ownership import collect
from passes.checks.heap.execution.ranges import Ranges, narrowed
from passes.checks.heap.execution.run import Run
from passes.checks.heap.execution.stops import Forked, Joined, Returning, Stop
from passes.checks.heap.execution.symbolic import forms_of
from passes.checks.heap.faults import Fault, FaultKind, Use
from passes.checks.heap.outline import Outline
from passes.checks.heap.shapes.data import LOST, Condition, Datum, Pointer
from passes.checks.heap.shapes.nodes import Life, Storage
from passes.checks.heap.shapes.path import Happening
from passes.checks.heap.shapes.state import State
from passes.ir.instructions import Branch, Compare, Phi, Predicate, Return, Select, Switch, Terminator
from passes.ir.module import Block
from passes.ir.types import BOOL, PointerType
from passes.ir.values import Argument, Constant, Value, Zero
from solver.formula import Formula, Literal, negation
from solver.linear import Linear

MAX_LAPS = 20
MAX_QUIET_LAPS = 3
MAX_SURE_LAPS = 130
"""After so many laps the search forgets what a loop counts, so that it gets past a long one."""


def jump(run: Run, state: State, instruction: Terminator) -> list[Stop] | None:
    targets = list(dict.fromkeys(instruction.targets))
    if len(targets) == 1:
        return go(run, state, targets[0])
    return _take(run, [(state.copy(), instruction.targets.index(target)) for target in targets], True)


def branch(run: Run, state: State, instruction: Branch) -> list[Stop] | None:
    test = run.value(state, instruction.operands[0])
    if type(test) is int and not state.path.guesses.inherited:
        return go(run, state, instruction.targets[1 - test])
    is_guess = _is_guess(run, state, test)
    return _take(run, [(each, 1 - holds) for each, holds in outcomes(run, state, test)], is_guess)


def switch(run: Run, state: State, instruction: Switch) -> list[Stop] | None:
    operand = instruction.operands[0]
    value = run.value(state, operand)
    if type(value) is int:
        return _take(
            run, [(state, instruction.cases.index(value) + 1 if value in instruction.cases else 0)], False
        )
    is_guess = _is_guess(run, state, value)
    ways: list[tuple[State, int]] = []
    rest: State | None = state
    for position, case in enumerate(instruction.cases, 1):
        if rest is not None:
            test = run.numbers.compare(rest, Predicate.EQ, operand.type, value, case)
            split = {holds: each for each, holds in outcomes(run, rest, test, (0, position))}
            ways += [(split[True], position)] if True in split else []
            rest = split.get(False)
    ways += [(rest, 0)] if rest else []
    if not run.symbolic:
        ways = list({instruction.targets[position]: (each, position) for each, position in ways}.values())
    return _take(run, ways, is_guess)


def select(run: Run, state: State, instruction: Select) -> list[Stop] | None:
    test, *arms = (run.value(state, operand) for operand in instruction.operands)
    if type(test) is not int and not isinstance(instruction.type, PointerType) and _is_lost(run, test):
        state.frame.registers[instruction] = run.unknown(state, LOST, instruction.type)
        return None
    ways = outcomes(run, state, test)
    for each, holds in ways:
        each.frame.registers[instruction] = arms[1 - holds]
        if len(ways) > 1 and run.symbolic and _is_lost(run, test):
            run.log.guessed_in[instruction.block.function] = None
            each.path = each.path._replace(guesses=guesses.selected(each.path.guesses, run.log.tick()))
            stakes.spoil(each, arms)
    return [Forked(each) for each, _ in ways]


def outcomes(run: Run, state: State, test: Datum, ways: tuple[int, int] = (1, 0)) -> list[tuple[State, bool]]:
    """The states in which a truth value holds and fails. `ways` are the targets if it fails and holds."""
    if type(test) is Linear:
        test = run.numbers.compare(state, Predicate.NE, BOOL, test, 0)
    if type(test) is int:
        return [(state, bool(test))]
    formula = test.formula if type(test) is Condition else None
    run.log.tick()
    time, frame, before = run.log.tick(), state.frame.entered, state.path.ranges
    possible: list[tuple[bool, Formula | None, Ranges]] = []
    for holds in True, False:
        assumed = formula and (formula if holds else negation(formula))
        ranges = narrowed(before, assumed, time, frame) if type(assumed) is Literal else before
        if ranges is not None:
            possible.append((holds, assumed, ranges))
    if len(possible) < 2:
        return [(state, holds) for holds, _, _ in possible]
    run.log.spend(len(state.nodes) // 8 + 6)
    found = [(state.copy(), True), (state, False)]
    if run.symbolic:
        for (each, _), (holds, assumed, ranges) in zip(found, possible, strict=True):
            each.path = each.path._replace(ranges=ranges)
            run.record(each, Happening.CHOSE, ways[holds], assumed, time)
    return found


def go(run: Run, state: State, target: Block) -> list[Stop] | None:
    frame = state.frame
    source, outline = frame.block, run.world.outline(target.function)
    if len(outline.flow.predecessors[target]) == 1 and type(target.instructions[0]) is not Phi:
        frame.block, frame.position = target, 0
        return None
    if outline.fails(source, target) and not state.callers:
        return []
    arriving: dict[Value, Datum] = {phi: run.value(state, phi.incoming(source)) for phi in target.phis()}
    if run.symbolic:
        if state.path.guesses.open:
            _end_guesses(run, state, outline, target)
        if target in outline.headers:
            arriving.update(list(_widened(run, state, outline, target, arriving)))
    frame.registers.update(arriving)
    if target in outline.headers:
        stack.renew(run, state, run.world.scopes(target.function).renewed.get(target, []))
    keep_only(state, outline.live(target, len(arriving)))
    numbers = collect(run, state)
    frame.block, frame.position = target, len(arriving)
    return [Joined(state, numbers)]


def _end_guesses(run: Run, state: State, outline: Outline, join: Block) -> None:
    before, now = state.path.guesses, run.log.tick()
    after = guesses.joined(before, outline, join, len(state.callers), now)
    state.path = state.path._replace(guesses=after)
    ended = before.open[len(after.open) :]
    if ended and not outline.is_quiet(join) and stakes.causes(state):
        handling = run.world.handling_before(join)
        # Leaving a loop has been weighed already, against what the loop does.
        for guess in reversed(ended):
            stakes.decide(
                state, handling, guess._replace(is_weak=bool(guess.depth)) if guess.ends_loop else guess, now
            )


def keep_only(state: State, live: list[Value]) -> None:
    registers = state.frame.registers
    state.frame.registers = {value: registers.get(value, LOST) for value in live}


def leave(run: Run, state: State, instruction: Return) -> list[Stop]:
    frame = state.frame
    result = run.value(state, instruction.operands[0]) if instruction.operands else LOST
    stack.end_frame(run, state)
    frame.registers = {instruction: result}
    return [Returning(state, result)]


def finish(run: Run, stop: Returning) -> None:
    """The return from the function that the run began in."""
    state, result = stop
    operands = state.frame.instruction.operands
    node = run.node(state, result.node) if type(result) is Pointer else None
    if node and node.life is Life.ENDED and node.storage is Storage.STACK:
        run.report(Fault(FaultKind.DANGLING, Use.RETURN, state, result, operands[0]))
    if state.frame.block.function is not run.world.main or not run.numbers.known(state, result):
        collect(run, state, finally_=True)


def _take(run: Run, ways: list[tuple[State, int]], is_guess: bool) -> list[Stop]:
    stops: list[Stop] = []
    for state, position in ways:
        source = state.frame.block
        target = source.terminator.targets[position]
        if run.symbolic:
            _count_choice(run, state, target, len(ways) > 1, is_guess)
        after = go(run, state, target)
        stops += [Forked(state)] if after is None else after
    return stops


def _count_choice(run: Run, state: State, target: Block, forked: bool, is_guess: bool) -> None:
    path, source = state.path, state.frame.block
    current = path.guesses
    if current.inherited or (is_guess and not _rules_out_null_argument(state, target)):
        outline = run.world.outline(source.function)
        run.log.guessed_in[source.function] = None
        # Just before the test, which may itself be the cause of a null.
        time = path.last.time - 1 if path.last and forked else run.log.tick()
        current = guesses.guessed(current._replace(inherited=False), outline, state, target, time)
    end = source.terminator
    choices = {**path.choices, end: path.choices.get(end, 0) + 1} if forked else path.choices
    state.path = path._replace(guesses=current, choices=choices)
    guess = current.open[-1] if len(current.open) > len(path.guesses.open) else None
    if guess and guess.ends_loop and stakes.causes(state):
        stakes.decide(state, run.world.handling_around(source), guess, guess.time)


def _rules_out_null_argument(state: State, target: Block) -> bool:
    """The way past `if (!p) return;` is the one that callers mean."""
    end = state.frame.block.terminator
    test = end.operands[0] if type(end) is Branch else None
    if type(test) is not Compare or type(test.operands[1]) is not Zero:
        return False
    return type(test.operands[0]) is Argument and target is end.targets[test.predicate is Predicate.EQ]


def _is_guess(run: Run, state: State, test: Datum) -> bool:
    """An earlier guess that settles the test is made once more. Having used a pointer settles it for good."""
    if type(test) is int or not _is_lost(run, test):
        return False
    symbols = [symbol for form in forms_of(test) for symbol in form.terms]
    known = state.path.ranges.get(symbols[0].form) if len(symbols) == 1 else None
    return known is None or known.time > 0


def _is_lost(run: Run, value: Datum) -> bool:
    return run.symbolic is None or run.symbolic.origin(value) is LOST


def _widened(
    run: Run, state: State, outline: Outline, header: Block, arriving: dict[Value, Datum]
) -> Iterator[tuple[Value, Datum]]:
    frame = state.frame
    returns = outline.flow.number[frame.block] >= outline.flow.number[header]
    laps = frame.laps.get(header, 0) + 1 if returns else 0
    frame.laps = {**frame.laps, header: laps}
    most = MAX_SURE_LAPS if run.log.reserve and not guesses.has_guessed(state.path.guesses) else MAX_LAPS
    if laps < MAX_QUIET_LAPS or (laps < most and not outline.is_quiet(header)):
        return
    for phi in header.phis():
        value, arm = arriving[phi], phi.incoming(frame.block)
        if type(value) is Pointer:
            if arm is not phi and root_of(arm) is phi:
                yield phi, value.anywhere()
        elif type(value) in (int, Linear) and arm is not phi and not isinstance(arm, Constant):
            yield phi, run.unknown(state, LOST, phi.type)
