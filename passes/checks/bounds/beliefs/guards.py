"""Beliefs that a guard or mask shows: which values the programmer expects."""

from __future__ import annotations

from dataclasses import replace

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.guesses import leaves
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.beliefs.belief import ORDINARY, Attempt, Belief, Glance, wide_margin
from passes.checks.bounds.causes import Limit
from passes.checks.bounds.counterexamples import Counterexample, Search
from passes.checks.bounds.index_tests import bits_are_tested, tests_of_the_index, tests_that_may_suffice
from passes.ir.instructions import EQUALITY, Binary, BinaryOp, Branch, Call, Cast, Compare, Predicate, Switch
from passes.ir.types import IntType
from passes.ir.values import Argument, ConstantInt, GlobalVariable
from passes.limits import NEAR_STEPS
from solver.arithmetic import closure, unwrapped
from solver.formula import TRUE, Formula, all_of, any_of, is_zero, non_negative, non_zero, within
from solver.linear import ONE, ZERO
from solver.matcher import proves


def _is_kept_near(glance: Glance) -> bool:
    """Guards, and not its type, keep a lone index near an array of fixed size."""
    form, size = glance.goal.form, glance.size
    return len(form.terms) == 1 and not size.terms and glance.least >= -wide_margin(size) > form.interval()[0]


def _lets_one_too_many_through(search: Search, example: Counterexample) -> bool:
    """Whether a guard compares the very index with a limit, and lets just one value too many through."""
    guarded = tests_of_the_index(search.question, example.causes)
    return bool(guarded) and proves(search.question.facts, search.goal.form + search.element_size)


@Belief(
    "callback__worker_shard_totals",
    _is_kept_near,
    is_plain_slip=_lets_one_too_many_through,
    needs_invariants=False,
)
def loose_guard(attempt: Attempt, first: Counterexample) -> Counterexample | None:
    """A guard or mask keeps the access close to the bounds: `if (i <= 8) table[i]`, for a table of 8.

    It was meant to keep the access inside, so its author expects every value that it admits.
    """
    search = attempt.search
    narrow = search.element_size
    wide = max(narrow, wide_margin(attempt.size) if not attempt.size.terms else 0)
    if not search.misses_by_at_most(wide):
        return None
    # Where it can, the example leaves alone the loops that we cannot vouch for.
    lost = [symbol for symbol in attempt.foreign(first) if isinstance(symbol, Variable)]
    unrun = all_of(non_negative(-variable.evolution.counter.form) for variable in lost)
    usual = all_of(
        [_nothing_odd(attempt, first), non_negative(attempt.size - narrow) if attempt.size.terms else TRUE]
    )
    found = (search.find(unrun, usual) if lost else None) or search.find(usual)
    if found is None:
        return None
    example = search.tidied(found)
    causes = example.causes
    slack = wide if _is_up_to_callers(attempt, example) else narrow
    if causes.vague or (slack < wide and not search.misses_by_at_most(slack)):
        return None
    guarded = any(_sets_a_limit(each) and not _skips_a_sentinel(attempt, each) for each in causes.limits)
    if attempt.goal.form.interval()[0] >= -slack and not guarded:
        excused = _decodes_own_state(attempt, example) or bits_are_tested(search.question, attempt.goal)
        return example if causes.masks and not excused else None
    loops = [each for each in causes.free if isinstance(each, Variable)]
    looped = any(not each.determined for each in loops) or (
        loops and all(map(attempt.provenance.is_real, loops))
    )
    return example if guarded or looped or causes.masks else None


def _skips_a_sentinel(attempt: Attempt, limit: Limit) -> bool:
    """`slot != 255` leaves a byte below 255, but says only that this one value means "none"."""
    branch, question = limit.guard.branch if limit.guard else None, attempt.search.question
    if branch is None or any(isinstance(each, Variable) for each in closure([limit.form])):
        return False
    test = branch.operands[0] if isinstance(branch, Branch) else None
    if isinstance(test, Compare) and test.predicate in EQUALITY:
        otherwise = branch.targets[test.predicate is Predicate.EQ]
    elif isinstance(branch, Switch):
        otherwise = branch.targets[0]
    else:
        return False
    return question.evaluator.flow.dominates(otherwise, question.check.block)


def _decodes_own_state(attempt: Attempt, example: Counterexample) -> bool:
    """Bits of a field that pick from a constant table are an enumeration, which need not use every value."""
    table = attempt.search.question.pointer.base.value
    from_field = any(
        isinstance(each.value, Contents) and each.value.cell.field for each in attempt.foreign(example)
    )
    return from_field and isinstance(table, GlobalVariable) and table.constant


def _nothing_odd(attempt: Attempt, example: Counterexample) -> Formula:
    """No empty buffer, negative count or blank struct, which the rest of the program is likely to rule out."""
    foreign = [each for each in attempt.foreign(example) if not isinstance(each, Variable)]
    alone = len(foreign) == 1 and foreign[0].source is Source.PARAMETER and not attempt.size.terms
    counts = [each for each in foreign if isinstance(each.value.type, IntType) and not alone]
    counts = [each for each in counts if each.source is not Source.LIBRARY]
    state = [each for each in counts if each.source is Source.STATE]
    # In `if (at + item->size > room) return;` a size of 0 is all that lets `at` reach the end.
    asked = closure([attempt.goal.form])
    beside = {each for limit in example.causes.limits for each in closure([limit.form]) if each not in asked}
    unwrapped_size = is_zero(attempt.size - unwrapped(attempt.size))
    sizes = [each for each in attempt.sizing if each.high > 1 and not attempt.provenance.is_real(each)]
    return all_of(
        [
            unwrapped_size,
            any_of(non_zero(each.form) for each in state) if len(state) > 1 else TRUE,
            *(non_negative(x.form - (x in state and x in beside and x.high > 1)) for x in counts),
            *(non_negative(x.form - ORDINARY[0]) for x in sizes),
        ]
    )


def _is_up_to_callers(attempt: Attempt, example: Counterexample) -> bool:
    """They pick the parameters, and can take a variable through the range that its writers keep it in."""
    foreign, contents = attempt.foreign(example), attempt.search.question.evaluator.contents
    state = [symbol for symbol in foreign if symbol.source is not Source.PARAMETER]
    limited, asked = closure([each.form for each in example.causes.limits]), closure([attempt.goal.form])
    if not example.causes.masks and any(s in asked and s not in limited for s in foreign if s not in state):
        return False  # Only its narrow type keeps this parameter near, and that shows no intent.
    return not state or (
        len(state) < len(foreign)
        and all(isinstance(s.value, Contents) and contents.has_invariants(s.value) for s in state)
    )


@Belief(
    "guard__limit_of_another_array",
    _is_kept_near,
    is_plain_slip=lambda _search, _example: True,
    needs_invariants=False,
)
def wrong_limit(attempt: Attempt, first: Counterexample) -> Counterexample | None:
    """A count that grows by one is checked against a constant that is too large: `if (n < 16) four[n++]`.

    Whoever limits a count expects it to get that far, whatever drives it.
    """
    search, evaluator = attempt.search, attempt.search.question.evaluator
    index = unwrapped(attempt.goal.form).tightened()
    counter = next(iter(index.terms), None)
    if (
        attempt.size.terms
        or len(index.terms) > 1
        or not attempt.goal.upper
        or not isinstance(counter, Unknown)
    ):
        return None
    if isinstance(counter, Variable):
        steps = [
            arm - counter.form
            for each in evaluator.loops.next_values(counter)
            for arm in leaves(unwrapped(each))
        ]
        # A read that stops at a sentinel may well have a generous limit; a write may not.
        counts = search.question.check.site.writes if counter.determined else ONE in steps and ZERO in steps
    else:
        counts = _is_kept_count(attempt, counter)
    tests = tests_of_the_index(search.question, first.causes) if counts else []
    by_constant = any(isinstance(side, ConstantInt) for test in tests for side in test.operands)
    near = by_constant and search.misses_by_at_most(wide_margin(attempt.size))
    return search.tidied(first) if near else None


def _is_kept_count(attempt: Attempt, symbol: Unknown) -> bool:
    evaluator, held = attempt.search.question.evaluator, symbol.value
    if (
        not isinstance(held, Contents)
        or held.cell.field is None
        or not evaluator.contents.has_invariants(held)
    ):
        return False
    stored = [store.value for store in evaluator.program.fields.stores(held.cell.field)]
    stored = [each.operands[0] if isinstance(each, Cast) else each for each in stored]
    return any(isinstance(each, Binary) and each.op is BinaryOp.ADD for each in stored)


def _picks_tested_parameters(glance: Glance) -> bool:
    question, symbols = glance.question, glance.foreign
    if not all(symbol.source is Source.PARAMETER for symbol in symbols):
        return False
    ordered = question.evaluator.conditions.ordered
    measured = any(each.is_length for each in symbols) and any(isinstance(each, Call) for each in ordered)
    return all(symbol.value in ordered or (symbol.is_length and measured) for symbol in symbols) or all(
        question.evaluator.prover.speaks_of(question.path, symbol) for symbol in symbols
    )


@Belief("guard__calibration_checked_late", _picks_tested_parameters)
def idle_guard(attempt: Attempt, first: Counterexample) -> Counterexample | None:
    """A test tells a parameter's valid values from the others, but comes too late, only logs, or wraps.

    The test shows that the function, and not its callers, is meant to keep the others away.
    """
    search, goal = attempt.search, attempt.goal
    foreign = attempt.foreign(first)
    picked = [
        symbol for symbol in foreign if symbol.source is Source.PARAMETER and symbol not in attempt.sizing
    ]
    if not picked or first.causes.vague or any(s not in picked and s not in attempt.sizing for s in foreign):
        return None
    # A terminator may have the very last element.
    last_valid = within(goal.form, 0, search.element_size * (1 + (search.element_size == 1)) - 1)
    for test, outcomes in tests_that_may_suffice(search.question, picked):
        # As the programmer reads it: nothing wraps.
        meant = [*(non_negative(unwrapped(each.form)) for each in outcomes), attempt.no_wraps()]
        if search.is_impossible(*meant, goal.violated) and not search.is_impossible(*meant, last_valid):
            return replace(search.tidied(first), test=test)
    return None


def _keeps_parameter_near(glance: Glance) -> bool:
    return glance.picks_parameter and not glance.size.terms and glance.least >= -wide_margin(glance.size)


@Belief("libc__photo_caption_date", _keeps_parameter_near, is_plain_slip=_lets_one_too_many_through)
def guard_on_a_part(attempt: Attempt, first: Counterexample) -> Counterexample | None:
    """A guard lets one parameter fill the array, and the access adds something else to it.

    The largest value that the guard admits is expected, and fails whatever is added.
    """
    search, foreign = attempt.search, attempt.foreign(first)
    given = [each for each in foreign if each.source is Source.PARAMETER]
    if attempt.size.terms or not attempt.goal.upper or len(given) != 1 or len(foreign) == 1:
        return None
    most = search.question.facts.range_of(given[0])[1]
    fills_it = -attempt.goal.form.terms.get(given[0], 0) * most in range(
        attempt.size.constant - search.element_size, attempt.size.constant + 1
    )
    largest = is_zero(given[0].form - most)
    if (
        not fills_it
        or most == given[0].high
        or not search.is_impossible(largest, non_negative(attempt.goal.form))
    ):
        return None
    example = search.find(largest)
    return search.tidied(example) if example and not example.causes.vague else None


def _is_kept_from_the_end(glance: Glance) -> bool:
    question, goal = glance.question, glance.goal
    if goal.upper or glance.size.terms or not glance.picks_parameter:
        return False
    return proves(question.facts, question.goals(goal.bounds)[0].form, NEAR_STEPS)


@Belief(
    "sign__checked_against_the_end_only",
    _is_kept_from_the_end,
    note="the index is checked against the end, but it is signed and never checked against 0",
)
def one_sided_guard(attempt: Attempt, first: Counterexample) -> Counterexample | None:
    """An exported function checks a signed parameter against the end of the array, and not against zero.

    The check shows that it does not trust its callers.
    """
    question, form = attempt.search.question, attempt.goal.form
    index = form.tightened().only_symbol()
    if attempt.goal.upper or not isinstance(index, Unknown) or not isinstance(index.value, Argument):
        return None
    if not question.evaluator.program.oracle.has_unseen_callers(index.value.function):
        return None
    upper = question.goals(attempt.goal.bounds)[0].form
    exactly = proves(question.facts, upper) and not proves(
        question.facts, upper - attempt.search.element_size
    )
    pinned = question.facts.range_of(index)[0] > index.low or first.causes.limits
    return attempt.search.tidied(first) if exactly and not pinned else None


def _sets_a_limit(limit: Limit) -> bool:
    """That two variables are equal says nothing about either's range."""
    branch = limit.guard.branch if limit.guard else None
    test = branch.operands[0] if isinstance(branch, Branch) else None
    equates = isinstance(test, Compare) and test.predicate in EQUALITY
    return limit.guard is not None and not (equates and len(limit.form.terms) > 1)
