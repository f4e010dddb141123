"""Has Z3 confirm a path with all its conditions, and find the smallest values that take it out of bounds."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, islice

from passes.checks.paths.domain.state import State
from passes.checks.paths.domain.variables import Origin
from passes.checks.paths.evidence.kinds import Evidence
from passes.checks.paths.overruns import Overrun
from solver.formula import Formula, any_of, is_zero, non_negative, non_zero
from solver.linear import Linear
from solver.smt import Z3, Model

MOST_PAIRS = 200
SMALL = (1, 4, 16)


def example(state: State, overrun: Overrun, evidence: Evidence, z3: Z3) -> Model | None:
    formulas = [*evidence.known.formulas(), *islice(_same_bytes(state, evidence), MOST_PAIRS)]
    formulas += [non_negative(overrun.excess), non_negative(overrun.length - 1)]
    shown = [
        overrun.pointer.form,
        overrun.length,
        overrun.start,
        overrun.end,
        *(each.form for each in evidence.pushed),
    ]
    shown += [form for pair in bytes_read(state, overrun) for form in pair]
    best = z3.solve(formulas, shown)
    if not isinstance(best, Model) or best.untold:
        return None
    sizes = [each.form for each in evidence.pushed if state.role(each) in (Origin.LIMIT, Origin.LAPS)]
    for form, limits in [
        (overrun.excess, (0, overrun.element_size - 1)),
        *((each, (0, *SMALL)) for each in sizes[:2]),
    ]:
        for limit in dict.fromkeys(limits):
            wish = non_negative(-form + limit)
            found = best if best.evaluate(form) <= limit else None
            better = found or (z3.solve([*formulas, wish], shown) if evidence.known.can(wish) else None)
            if isinstance(better, Model):
                best = better
                formulas.append(wish)
                break
    return best


def bytes_read(state: State, overrun: Overrun) -> list[tuple[Linear, Linear]]:
    """The offset and the value of each byte of the buffer that the path has looked at."""
    region = overrun.pointer.region
    if (
        region is None
        or overrun.extent is None
        or (overrun.extent.span is None and not state.contents(region).texts)
    ):
        return []
    cells = state.contents(region).cells()
    return [(at, cell.value.form) for at, cell in cells if cell.value and cell.size == 1 and not cell.written]


def _same_bytes(state: State, evidence: Evidence) -> Iterator[Formula]:
    """Two reads at offsets that turn out equal gave the same value."""
    for contents in state.memory.values():
        if contents.loose:
            cells = contents.cells()
            read = [
                (at, c.size, c.value.form)
                for at, c in cells
                if c.value and not c.written and not c.value.region
            ]
            for (first, size, one), (second, other_size, other) in combinations(read, 2):
                if (
                    size == other_size
                    and (first - second).terms
                    and evidence.known.can(is_zero(first - second))
                ):
                    yield any_of([non_zero(first - second), is_zero(one - other)])
