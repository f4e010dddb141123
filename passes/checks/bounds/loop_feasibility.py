"""Walks a counterexample back through its loops, since invariants allow more values than a loop reaches."""

from __future__ import annotations

from passes.analysis.symbolic.evaluator import Evaluator
from passes.analysis.symbolic.terms.loops import Evolution, Variable
from passes.checks.bounds.counterexamples import Counterexample, Search, value_of
from passes.checks.bounds.provenance import free_values
from passes.limits import MAX_COUNTED_STEPS, MAX_RETRIES, MAX_STEPS_BACK
from solver.arithmetic import closure, unwrapped
from solver.formula import TRUE, Formula, all_of, any_of, is_zero, non_negative, non_zero
from solver.smt import Model
from solver.symbols import Choice


def feasible_in_loops(search: Search, example: Counterexample) -> Counterexample | None:
    """The example, or one like it, whose loop variables have values that some iteration leads to."""
    candidate: Counterexample | None = example
    for _ in range(MAX_RETRIES):
        if candidate is None:
            break
        objections = (_objection(search, evolution, candidate) for evolution in candidate.causes.loops)
        objection = next(filter(None, objections), None)
        if objection is None:
            return candidate
        candidate = search.find(*candidate.restrictions, objection)
    return None


def _objection(search: Search, evolution: Evolution, example: Counterexample) -> Formula | None:
    """If no run of the loop leads to the example's values, the formula that asks for others."""
    evaluator, model, free = search.question.evaluator, example.model, example.causes.free
    moved = [each for each in evolution.variables if each in free and not each.determined]
    resting = _resting(search, evolution, example)
    if resting is TRUE and moved and all(map(_is_hash, moved)):
        return None
    if not all(map(model.covers, resting.forms())) or not model.satisfies(resting):
        return resting
    if not moved and evolution.unexplained and model.values.get(evolution.counter):
        return _objection_to_count(search, evolution, example)
    as_started = all(model.values[each] == value_of(each.start, model) for each in moved)
    if resting is TRUE and as_started and not (moved and model.values.get(evolution.counter)):
        return None
    counted = _steps_go_by_count(moved, evolution, evaluator)
    most = MAX_COUNTED_STEPS if counted else MAX_STEPS_BACK
    count = model.values.get(evolution.counter, most + 1)
    if counted and count > most:
        return non_negative(-evolution.counter.form + most)
    if evolution.counter in model.values and (resting is not TRUE or count <= most):
        moved.append(evolution.counter)
    steady = [each for each in free if not evaluator.loops.varies(each, evolution.loop)]
    given = [resting, *(is_zero(each.form - model.values[each]) for each in steady)]
    if _leads_to(model, moved, given, count if count <= most else 1, evolution, evaluator):
        return None
    return any_of(non_zero(each.form - model.values[each]) for each in (*moved, *steady))


def _objection_to_count(search: Search, evolution: Evolution, example: Counterexample) -> Formula | None:
    """A count says nothing of guards on data, such as the test for a terminator."""
    evaluator, values = search.question.evaluator, example.model.values
    sizing = closure([search.goal.bounds.high])
    steady = [x for x in example.causes.free if x in sizing or not evaluator.loops.varies(x, evolution.loop)]
    given = [is_zero(each.form - values[each]) for each in steady if each is not evolution.counter]
    steps = count if (count := values[evolution.counter]) <= MAX_STEPS_BACK else 1
    if _leads_to(example.model, [evolution.counter], given, steps, evolution, evaluator):
        return None
    return any_of(non_zero(each.form - values[each]) for each in (evolution.counter, *steady))


def _steps_go_by_count(moved: list[Variable], evolution: Evolution, evaluator: Evaluator) -> bool:
    following = [form for each in moved for form in evaluator.loops.next_values(each)]
    selectors = [each.selector for each in closure(following) if isinstance(each, Choice)]
    own = (
        each for each in free_values(selectors) if isinstance(each, Variable) and each.evolution is evolution
    )
    return any(each.determined for each in own) or any(map(evaluator.loops.has_inner_loop, moved))


def _is_hash(variable: Variable) -> bool:
    """Multiplied, added to and wrapped each time round, it comes to any value in the end."""
    following = [variable.after(latch) for latch in variable.evolution.loop.latches]
    plain = [unwrapped(form) for form in following]
    return plain != following and all(
        form.terms.get(variable, 0) > 2 and len(form.terms) > 1 for form in plain
    )


def _leads_to(
    state: Model,
    moved: list[Variable],
    given: list[Formula],
    steps: int,
    evolution: Evolution,
    evaluator: Evaluator,
) -> bool:
    loop = evolution.loop
    for latch in loop.latches if steps else ():
        arriving = [is_zero(each.after(latch) - state.values[each]) for each in moved]
        path = evaluator.paths.along(latch, loop.header)
        before = evaluator.prover.usual_run(path, [*given, *arriving], [each.form for each in moved])
        if before is not None:
            return not isinstance(before, Model) or _leads_to(
                before, moved, given, steps - 1, evolution, evaluator
            )
    return not steps


def _resting(search: Search, evolution: Evolution, example: Counterexample) -> Formula:
    """Where a size grows with an index, we can vouch only for the iterations before it first does."""
    question = search.question
    irregular = [each for each in evolution.variables if not each.determined and each in search.cone]
    sizing = closure([search.goal.bounds.high])
    if not any(each in sizing and each in example.causes.free for each in irregular):
        return TRUE
    index, moves = closure([question.pointer.offset, question.length]), question.evaluator.loops.moves
    return all_of(is_zero(each.form - each.start) for each in irregular if each not in index and moves(each))
