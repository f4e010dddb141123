"""Bounds a loop's iteration count: in iteration `k`, iteration `k - 1` has passed the loop's guards.

For `for (i = 0; i != n; i++)` that gives `k <= n`, which no single guard says. `induction` asks for it once a loop.
"""

from __future__ import annotations

from passes.analysis.cfg import Loop
from passes.analysis.markers import Fork
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.terms.guards import Guard
from passes.analysis.symbolic.terms.loops import Evolution, Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.ir.arithmetic import bits_of
from passes.ir.module import Block
from solver import recurrence
from solver.arithmetic import unwrapped
from solver.formula import (
    TRUE,
    AnyOf,
    Formula,
    Literal,
    Relation,
    all_of,
    any_of,
    conjuncts,
    implies,
    is_zero,
    literals,
    non_negative,
    rewritten,
)
from solver.linear import ZERO, Linear, Symbol
from solver.symbols import Choice, Modulo, Product, Quotient


def describe_iterations(evaluator: Evaluation, evolution: Evolution) -> None:
    loop, counter = evolution.loop, evolution.counter
    guards = _guards_for_going_round(evaluator, evolution)
    before: dict[Symbol, Linear] = {counter: counter.form - 1}
    facts: list[Formula] = []
    steady: list[Formula] = []
    for variable in list(evolution.variables)[1:]:
        if variable.closed is not None:
            closed = evaluator.arithmetic.substitute(variable.closed, {counter: counter.form - 1})
            if closed is not None:
                before[variable] = evaluator.arithmetic.wrap(
                    closed, bits_of(variable.value), variable.low < 0
                )
        elif (
            len(loop.latches) == 1 and (scaled := _scaled(variable, variable.form, counter.form)) is not None
        ):
            variable.learn(scaled)
            variable.determined = True
            earlier = Unknown(variable.low, variable.high, variable.value, Source.LIBRARY).form
            facts.append(_scaled(variable, earlier, counter.form - 1) or TRUE)
            before[variable] = earlier
    first: dict[Symbol, Linear] = {variable: variable.start for variable in evolution.variables}
    for guard in guards:
        for part in conjuncts(guard.formula):
            if guard.join is None and _can_restate(evaluator, evolution, part, before):
                earlier_guard = _restated(evaluator, part, before)
                facts += [earlier_guard, _restated(evaluator, part, first)]
                steady += [_in_one_lap(evaluator, each.form, first, before) for each in literals(part)]
                facts.append(_never_met(part, evolution, evaluator))
                evolution.explained.append(Guard(earlier_guard, guard.branch))
            elif _may_end_loop(evaluator, guard, loop):
                evolution.unexplained.append(Guard(part, guard.branch, guard.join))
    facts += _about_carried_values(evaluator, evolution, guards)
    exits = {block for block in loop.blocks if any(to not in loop.blocks for to in block.terminator.targets)}
    exits = {block for block in exits if not isinstance(block.terminator, Fork)}
    if exits.isdisjoint(guard.block for guard in evolution.unexplained) and exits <= {
        guard.block for guard in evolution.explained
    }:
        evolution.unexplained.clear()
    counter.usual = implies(non_negative(counter.form - 1), all_of(steady))
    counter.learn(implies(non_negative(counter.form - 1), all_of(facts)))


def _about_carried_values(evaluator: Evaluation, evolution: Evolution, guards: list[Guard]) -> list[Formula]:
    """A variable that keeps what the last iteration read has passed that iteration's tests."""
    latch, *others = evolution.loop.latches
    picked = evaluator.paths.along(latch, evolution.loop.header).facts.picked
    carried: dict[Symbol, Linear] = {}
    for variable in () if others else list(evolution.variables)[1:]:
        read = None if variable.determined else variable.after(latch).only_symbol()
        while isinstance(read, Choice) and read.selector in picked:
            read = read.values[picked[read.selector]].only_symbol()
        if isinstance(read, Unknown) and not isinstance(read, Variable):
            carried[read] = variable.form
    parts = (part for guard in guards if guard.join is None for part in conjuncts(guard.formula))
    about = (each for each in parts if isinstance(each, Literal) and each.form.terms.keys() <= carried.keys())
    return [_restated(evaluator, each, carried) for each in about]


def _in_one_lap(
    evaluator: Evaluation, test: Linear, first: dict[Symbol, Linear], last: dict[Symbol, Linear]
) -> Formula:
    """A test that held in the first iteration and in the last held in between, unless it wrapped on the way."""
    ends = [evaluator.arithmetic.substitute(test, values) or ZERO for values in (first, last)]
    return is_zero(ends[0] - unwrapped(ends[0]) - ends[1] + unwrapped(ends[1]))


def _never_met(guard: Formula, evolution: Evolution, evaluator: Evaluation) -> Formula:
    """`p != end` held in all earlier iterations, so `p` started past the end or has not passed it yet."""
    counter, parts = evolution.counter, guard.parts if isinstance(guard, AnyOf) else (guard,)

    def is_steady(form: Linear) -> bool:
        return not any(evaluator.loops.varies(symbol, evolution.loop) for symbol in form.terms)

    moving = [part for part in parts if not all(map(is_steady, part.forms()))]
    if (
        len(moving) != 1
        or not isinstance(test := moving[0], Literal)
        or test.relation is not Relation.DIFFERS
    ):
        return TRUE
    direction = test.form.terms.get(counter, 0)
    first = test.form * direction - counter.form
    if abs(direction) != 1 or not is_steady(first):
        return TRUE
    others = (part for part in parts if part is not test)
    return any_of([*others, non_negative(first - 1), non_negative(-first - counter.form)])


def _may_end_loop(evaluator: Evaluation, guard: Guard, loop: Loop) -> bool:
    """The way out of an inner loop does not, if all its ways out stay in this one."""
    if guard.branch is None:
        return guard.join is not None and guard.join.informative
    inner = evaluator.flow.innermost_loop[guard.branch.block]
    exits = {to for block in inner.blocks for to in block.terminator.targets if to not in inner.blocks}
    return inner is loop or len(exits) > 1


def _guards_for_going_round(evaluator: Evaluation, evolution: Evolution) -> list[Guard]:
    flow, loop, paths = evaluator.flow, evolution.loop, evaluator.paths
    if len(loop.latches) == 1:
        return [*paths.guards_between(loop.header, loop.latches[0]), paths.edge(loop.latches[0], loop.header)]
    common: Block = loop.latches[0]
    while not all(flow.dominates(common, latch) for latch in loop.latches):
        common = flow.dominator[common]
    later = [block for block in loop.blocks if flow.dominates(common, block)]
    exits = [block for block in later if any(target not in loop.blocks for target in flow.successors[block])]
    for block in exits:
        staying = [target for target in flow.successors[block] if target in loop.blocks]
        evolution.unexplained.append(paths.edge(block, staying[0]))
    return paths.guards_between(loop.header, common)


def _can_restate(
    evaluator: Evaluation, evolution: Evolution, formula: Formula, known: dict[Symbol, Linear]
) -> bool:
    def can(form: Linear) -> bool:
        return all(
            symbol in known
            or not evaluator.loops.varies(symbol, evolution.loop)
            or (isinstance(symbol, Modulo | Quotient | Product) and all(map(can, symbol.parts())))
            for symbol in form.terms
        )

    return all(can(literal.form) for literal in literals(formula))


def _restated(evaluator: Evaluation, formula: Formula, values: dict[Symbol, Linear]) -> Formula:
    def restate(form: Linear) -> Linear:
        restated = evaluator.arithmetic.substitute(form, values)
        assert restated is not None
        return restated

    return rewritten(formula, restate)


def _scaled(variable: Variable, value: Linear, count: Linear) -> Formula | None:
    """The geometric chain of a variable that is multiplied or divided by a constant."""
    if variable.high - variable.low < 2:
        return None
    following = variable.after(variable.evolution.loop.latches[0])
    bits = variable.high.bit_length()
    symbol = following.only_symbol()
    whole_width = isinstance(symbol, Modulo) and symbol.modulus > variable.high - variable.low
    plain = symbol.parts()[0] if symbol and whole_width else following
    if list(plain.terms) == [variable] and (ratio := plain.terms[variable]) > 1 and plain.constant >= 0:
        low, high = variable.start.interval()
        room = (
            bits
            if plain == following
            else bits - (high + plain.constant).bit_length() + (high == 1 > plain.constant)
        )
        exact = plain == following or low >= 0
        if not exact or room <= 1:
            return None
        variable.usual = non_negative(
            -variable.evolution.counter.form + (room // (ratio - 1).bit_length() - 1)
        )
        return recurrence.geometric(value, variable.start, ratio, plain.constant, count, room)
    if isinstance(symbol, Choice) and _splits_on_sign(symbol, variable):
        symbol = symbol.values[0].only_symbol()
    if isinstance(symbol, Quotient) and symbol.dividend == variable.form:
        return recurrence.dividing(value, variable.start, symbol.divisor, count, bits)
    return None


def _splits_on_sign(choice: Choice, variable: Variable) -> bool:
    """C's signed division takes its first way for a dividend of zero or more."""
    tests = list(literals(choice.selector.guard(0)))
    return (
        choice.selector.ways == 2
        and choice.selector.high == 1
        and [test.form for test in tests] == [variable.form]
    )
