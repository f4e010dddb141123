"""Finds counterexamples in which a loop that we cannot vouch for runs once, or leaves its variables alone.

Their values are then exact, so `evidence` can take them for real.
"""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.symbolic.terms.loops import Variable
from passes.checks.bounds.causes import Causes
from passes.checks.bounds.counterexamples import Counterexample, Search
from passes.checks.bounds.provenance import Provenance
from solver.formula import Formula, all_of, any_of, is_zero, non_zero
from solver.smt import Model


def simple_runs(search: Search, first: Counterexample, provenance: Provenance) -> Iterator[Counterexample]:
    moves = search.question.evaluator.loops.moves
    irregular = [each for each in first.causes.free if isinstance(each, Variable) and not each.determined]
    lost = [each for each in irregular if not (provenance.is_real(each) and moves(each))]
    if not lost or any(each.evolution is not lost[0].evolution for each in lost):
        return
    if len(lost[0].evolution.loop.latches) == 1:
        if restriction := _after_one_trip(search, first, lost, provenance):
            yield from filter(None, [search.find(restriction, settled=[*lost, lost[0].evolution.counter])])
        if restriction := _left_alone(search, lost):
            yield from filter(None, [search.find(restriction, settled=lost, as_started=True)])


def _after_one_trip(
    search: Search, first: Counterexample, lost: list[Variable], provenance: Provenance
) -> Formula | None:
    """Values that the first iteration really leaves; those of `first` if it can."""
    evaluator, evolution = search.question.evaluator, lost[0].evolution
    latch = evolution.loop.latches[0]
    path, following = (
        evaluator.paths.along(latch, evolution.loop.header),
        [each.after(latch) for each in lost],
    )
    wished = all_of(
        is_zero(form - first.model.values[each]) for each, form in zip(lost, following, strict=True)
    )
    for wish in (wished, all_of([])):
        model = evaluator.prover.usual_run(path, [is_zero(evolution.counter.form), wish], following)
        if isinstance(model, Model):
            each_way = [Causes(model, path, form * sign) for form in following for sign in (1, -1)]
            free = {symbol: None for each in each_way for symbol in each.free}
            if any(each.vague for each in each_way) or not all(map(provenance.is_real, free)):
                return None
            if any(isinstance(each, Variable) and not each.determined for each in free):
                return None  # An inner loop's, which nothing here walks back.
            values = [
                is_zero(each.form - model.evaluate(form)) for each, form in zip(lost, following, strict=True)
            ]
            steady = [symbol for symbol in free if not evaluator.loops.varies(symbol, evolution.loop)]
            same = (is_zero(symbol.form - model.values[symbol]) for symbol in steady)
            return all_of([is_zero(evolution.counter.form - 1), *values, *same])
    return None


def _left_alone(search: Search, lost: list[Variable]) -> Formula | None:
    """The values that they start with, if no iteration can change those."""
    evaluator, loop = search.question.evaluator, lost[0].evolution.loop
    unchanged = all_of(is_zero(each.form - each.start) for each in lost)
    example = search.find(unchanged)
    if example is None:
        return None
    held = all_of([unchanged, *(is_zero(each.form - example.model.values[each]) for each in lost)])
    moves = any_of(non_zero(each.after(loop.latches[0]) - each.form) for each in lost)
    path = evaluator.paths.along(loop.latches[0], loop.header)
    return held if evaluator.prover.solve(path, [held, moves]) is None else None
