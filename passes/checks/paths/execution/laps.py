"""Jumps over any number of a loop's iterations at once, so that a path can fill a buffer of any size.

    for (i = 0; c != '\\n'; c = getchar()) line[i++] = c;

A path that has gone round once goes round the same way twice more. The first of those laps shows what moves by a
constant. Before the second, each such variable moves on by `count` laps. Conditions are linear, so what holds in the
first lap and the last holds in between. Where they are not, the count becomes opaque.
"""

from __future__ import annotations

from passes.analysis.cfg import control_flow
from passes.checks.paths.domain.contents import Cell, Contents, Fill
from passes.checks.paths.domain.state import Arrival, DeadEnd, Leap, Skip, State, items, linked
from passes.checks.paths.domain.values import Content, Datum, Region
from passes.checks.paths.domain.variables import LONGEST, Origin, Variable, any_integer, basis_of, terms_of
from passes.checks.paths.execution.spans import any_pointer
from passes.ir.instructions import Binary, Cast, GetElementPointer, Instruction, Phi
from passes.ir.module import Block
from passes.ir.types import IntType
from passes.ir.values import Value
from solver.formula import Formula, Literal, Relation, all_of, negation, non_negative
from solver.linear import Linear

MAX_LAPS = 3
"""That a path takes one by one."""


def leaping(state: State, header: Block, since: Arrival) -> State:
    """A copy that repeats the lap which has just ended."""
    lap = [*items(state.trail, since.trail)]
    other = state.copy()
    other.script = linked([*lap, Skip(header), *lap])
    return other


def leap(state: State, header: Block, before: dict[Phi, Datum], since: Arrival) -> None:
    """Moves on what the last lap has moved by a constant, and forgets what it has changed in other ways."""
    # With a range from 0, `count != 0` would be simplified to an inequality, which `convex` could not tell.
    frame, count = state.frame, Variable(-LONGEST, LONGEST, Origin.LAPS, header.terminator)
    state.require_at_least(count.form)
    expected: list[tuple[Value | tuple[Region, int], Linear]] = []
    is_steady = True

    def moved_on(place: Value | tuple[Region, int], old: Datum | None, new: Datum, bits: int) -> Datum:
        step = new.form - old.form if old and old.region is new.region else None
        if step is None or step.terms:
            return _forgotten(state, new, bits, count)
        if step.constant:
            expected.append((place, new.form.plus(count.form + 1, step.constant)))
        return new.moved(count.form * step.constant)

    for phi, old in before.items():
        bits, known = phi.type.bits if isinstance(phi.type, IntType) else 0, len(expected)
        frame.values[phi] = moved_on(phi, old, frame.values[phi], bits)
        is_steady &= len(expected) == known or _always_moves(phi)
    for (region, offset), earlier in {
        (c.region, c.offset): c.before for c in items(state.changes, since.changes)
    }.items():
        cell, known = state.contents(region).fixed.get(offset), len(expected)
        if cell and cell.value and earlier:
            value = moved_on(
                (region, offset), earlier.value, cell.value, 0 if cell.value.region else 8 * cell.size
            )
            state.edit(region).fixed[offset] = cell._replace(value=value)
            is_steady &= len(expected) == known
    state.leaps = (*state.leaps, Leap(header, frame.depth, count, tuple(expected), is_steady))


def _forgotten(state: State, value: Datum, bits: int, count: Variable) -> Datum:
    """What one lap reads for the next is new input. Anything else is opaque, and hangs on the count."""
    if not bits:
        return any_pointer(count.made_by, False, [count.form, value.form])
    if len(value.form.terms) == 1:
        (variable,) = terms_of(value.form)
        if state.is_free(variable) and variable.root.origin is Origin.INPUT:
            low, high = state.known.interval(value.form)
            return Datum(Variable(low, high, Origin.INPUT, variable.root.made_by).form)
    return Datum(any_integer(bits, Origin.OPAQUE, count.made_by, [count.form, value.form]).form)


def _always_moves(phi: Phi) -> bool:
    loop = control_flow(phi.block.function).loops[phi.block]
    for latch in loop.latches:
        value = phi.incoming(latch)
        while isinstance(value, Binary | Cast | GetElementPointer):
            value = value.operands[0]
        if value is not phi:
            return False
    return True


def land(state: State) -> None:
    """Ends the lap that stood for many. It must have moved everything as the one before it did."""
    done, state.leaps = state.leaps[-1], state.leaps[:-1]
    state.has_leapt = True
    for place, form in done.expected:
        cell = state.contents(place[0]).fixed.get(place[1]) if isinstance(place, tuple) else None
        value = cell.value if cell else None if isinstance(place, tuple) else state.frame.values[place]
        if value is None or value.form != form:
            raise DeadEnd
    if not done.has_reason:
        state.vet([done.skipped])
    for region, contents in list(state.memory.items()):
        if passed := _passed_over(state, contents.loose, done.skipped):
            _avoid_tested(state, contents, passed, done.skipped)
            state.edit(region).cover(passed)


def _avoid_tested(state: State, contents: Contents, passed: Fill, count: Variable) -> None:
    """A byte that the path has tested before may be one at which the loop would have stopped."""
    assert passed.start and passed.end
    known = state.known
    for at, cell in contents.cells():
        if (
            count not in at.terms
            and cell.value
            and any(state.has_tested(v) for v in basis_of([cell.value.form]))
        ):
            inside = all_of([non_negative(at - passed.start), non_negative(passed.end - at - 1)])
            if known.can(inside) and (
                passed.allowed == -1 or not _admits(state, cell.value.form, passed.allowed)
            ):
                state.require(negation(inside))


def _admits(state: State, byte: Linear, allowed: int) -> bool:
    variable = byte.only_symbol()
    return isinstance(variable, Variable) and not state.known.allowed.get(variable, -1) & ~allowed


def _passed_over(state: State, cells: dict[Linear, Cell], count: Variable) -> Fill | None:
    """The input that the skipped laps have tested. Byte by byte, it is like that of the lap which stood for them."""
    known = state.known
    tested = {
        at: variable
        for at, cell in cells.items()
        if count in at.terms and not cell.written and cell.value
        for variable in basis_of([cell.value.form])
        if state.has_tested(variable)
    }
    if not tested:
        return None
    at = min(tested, key=lambda each: each.constant)
    step, byte = at.terms[count], tested[at]
    first = at.plus(count.form, -step)
    start, end = (first, at) if step > 0 else (at + 1, first + 1)
    if abs(step) == 1 and cells[at].size == 1 and byte not in known.facts and state.is_free(byte):
        return Fill(start, end, Content.INPUT, None, allowed=known.allowed.get(byte, -1))
    return Fill(start, end, Content.OPAQUE, count.made_by)


def convex(state: State, condition: Formula) -> Formula:
    """`i != n` has to hold in all the skipped laps, so `i` has not got to `n` yet."""
    if isinstance(condition, Literal) and condition.relation is Relation.DIFFERS:
        for each in state.leaps:
            if weight := condition.form.terms.get(each.skipped):
                if abs(weight) > 1:
                    state.vet([each.skipped])
                ahead = Literal(Relation.AT_LEAST, (-condition.form if weight > 0 else condition.form) - 1)
                at_first = -ahead.form.plus(each.skipped.form, abs(weight)) - 2
                return ahead if state.known.can(ahead) else Literal(Relation.AT_LEAST, at_first)
    return condition


def note_branch(state: State, branch: Instruction, condition: Formula, is_guess: bool) -> None:
    """Whether it was the count or the input that kept the loops going, and whether something opaque had a say."""
    named = [variable for form in condition.forms() for variable in terms_of(form)]
    basis = basis_of(condition.forms())
    depends = [other for variable in basis for other in variable.depends]
    leaps = []
    for each in state.leaps:
        count = each.skipped
        new = [v for v in (*basis, *depends) if v.origin is Origin.INPUT and v.order > count.order]
        if any(_says_more_than_length(state, variable) for variable in new):
            state.by_data |= {count}
        unclear = count in depends or (count in basis and count not in named)
        doubted = each.is_doubted or unclear
        if (is_guess and not each.is_steady) or (
            doubted and (is_guess or unclear) and _leaves(state, each, branch)
        ):
            state.vet([count])
        leaps.append(
            each._replace(has_reason=each.has_reason or bool(new) or count in basis, is_doubted=doubted)
        )
    state.leaps = tuple(leaps)


def note_input(state: State) -> None:
    state.leaps = tuple(each._replace(has_reason=True) for each in state.leaps)


def _says_more_than_length(state: State, variable: Variable) -> bool:
    excluded = (
        ~state.known.allowed.get(variable, -1) & (2 << variable.high - variable.low) - 1
        if variable.has_few_values
        else 0
    )
    return excluded > 1 or variable.to_terminator is None


def _leaves(state: State, leap_: Leap, branch: Instruction) -> bool:
    if state.frame.depth != leap_.depth:
        return False
    inside = control_flow(branch.block.function).loops[leap_.header].blocks
    return any(target not in inside for target in branch.block.terminator.targets)
