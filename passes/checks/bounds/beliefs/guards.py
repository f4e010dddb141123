"""Beliefs that a guard or mask shows: which values the programmer expects."""

from __future__ import annotations

from dataclasses import replace

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.guesses import leaves
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.beliefs.rules import ORDINARY, Rules
from passes.checks.bounds.causes import Limit
from passes.checks.bounds.counterexamples import Counterexample
from passes.checks.bounds.index_tests import bits_are_tested, tests_of_the_index, tests_that_may_suffice
from passes.checks.bounds.priority import BYTE_VALUES
from passes.ir.instructions import EQUALITY, Binary, BinaryOp, Branch, Cast, Compare, Predicate, Switch
from passes.ir.types import IntType
from passes.ir.values import Argument, ConstantInt, GlobalVariable
from solver.arithmetic import closure, unwrapped
from solver.formula import TRUE, Formula, all_of, any_of, is_zero, non_negative, non_zero, within
from solver.linear import ONE, ZERO
from solver.matcher import proves


class GuardRules(Rules):
    def loose_guard(self, first: Counterexample) -> Counterexample | None:
        """A guard or mask keeps the access close to the bounds, and so was meant to keep it inside."""
        search = self._search
        narrow = search.element_size
        wide = max(narrow, 8 * self._size.constant + BYTE_VALUES if not self._size.terms else 0)
        if not search.misses_by_at_most(wide):
            return None
        # Where it can, the example leaves alone the loops that we cannot vouch for.
        lost = [symbol for symbol in self._foreign(first) if isinstance(symbol, Variable)]
        unrun = all_of(non_negative(-variable.evolution.counter.form) for variable in lost)
        usual = all_of(
            [self._nothing_odd(first), non_negative(self._size - narrow) if self._size.terms else TRUE]
        )
        found = (search.find(unrun, usual) if lost else None) or search.find(usual)
        if found is None:
            return None
        example = search.tidied(found)
        causes = example.causes
        slack = wide if self._is_up_to_callers(example) else narrow
        if causes.vague or (slack < wide and not search.misses_by_at_most(slack)):
            return None
        guarded = any(_sets_a_limit(each) and not self._skips_a_sentinel(each) for each in causes.limits)
        if self._goal.form.interval()[0] >= -slack and not guarded:
            excused = self._decodes_own_state(example) or bits_are_tested(search.question, self._goal)
            return example if causes.masks and not excused else None
        loops = [each for each in causes.free if isinstance(each, Variable)]
        looped = any(not each.determined for each in loops) or (
            loops and all(map(self._provenance.is_real, loops))
        )
        return example if guarded or looped or causes.masks else None

    def _skips_a_sentinel(self, limit: Limit) -> bool:
        """`slot != 255` leaves a byte below 255, but says only that this one value means "none"."""
        branch, question = limit.guard.branch if limit.guard else None, self._search.question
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

    def _decodes_own_state(self, example: Counterexample) -> bool:
        """Bits of a field that pick from a constant table are an enumeration, which need not use every value."""
        table = self._search.question.pointer.base.value
        from_field = any(
            isinstance(each.value, Contents) and each.value.cell.field for each in self._foreign(example)
        )
        return from_field and isinstance(table, GlobalVariable) and table.constant

    def _nothing_odd(self, example: Counterexample) -> Formula:
        """No empty buffer, negative count or blank struct, which the rest of the program is likely to rule out."""
        foreign = [each for each in self._foreign(example) if not isinstance(each, Variable)]
        alone = len(foreign) == 1 and foreign[0].source is Source.PARAMETER and not self._size.terms
        counts = [each for each in foreign if isinstance(each.value.type, IntType) and not alone]
        counts = [each for each in counts if each.source is not Source.LIBRARY]
        state = [each for each in counts if each.source is Source.STATE]
        # In `if (at + item->size > room) return;` a size of 0 is all that lets `at` reach the end.
        asked = closure([self._goal.form])
        beside = {
            each for limit in example.causes.limits for each in closure([limit.form]) if each not in asked
        }
        unwrapped_size = is_zero(self._size - unwrapped(self._size))
        sizes = [each for each in self._sizing if each.high > 1 and not self._provenance.is_real(each)]
        return all_of(
            [
                unwrapped_size,
                any_of(non_zero(each.form) for each in state) if len(state) > 1 else TRUE,
                *(non_negative(x.form - (x in state and x in beside and x.high > 1)) for x in counts),
                *(non_negative(x.form - ORDINARY[0]) for x in sizes),
            ]
        )

    def _is_up_to_callers(self, example: Counterexample) -> bool:
        """They pick the parameters, and can take a variable through the range that its writers keep it in."""
        foreign, contents = self._foreign(example), self._search.question.evaluator.contents
        state = [symbol for symbol in foreign if symbol.source is not Source.PARAMETER]
        limited, asked = closure([each.form for each in example.causes.limits]), closure([self._goal.form])
        if not example.causes.masks and any(
            s in asked and s not in limited for s in foreign if s not in state
        ):
            return False  # Only its narrow type keeps this parameter near, and that shows no intent.
        return not state or (
            len(state) < len(foreign)
            and all(isinstance(s.value, Contents) and contents.has_invariants(s.value) for s in state)
        )

    def wrong_limit(self, first: Counterexample) -> Counterexample | None:
        search, evaluator = self._search, self._search.question.evaluator
        index = unwrapped(self._goal.form).tightened()
        counter = next(iter(index.terms), None)
        if (
            self._size.terms
            or len(index.terms) > 1
            or not self._goal.upper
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
            counts = (
                search.question.check.site.writes if counter.determined else ONE in steps and ZERO in steps
            )
        else:
            counts = self._is_kept_count(counter)
        tests = tests_of_the_index(search.question, first.causes) if counts else []
        by_constant = any(isinstance(side, ConstantInt) for test in tests for side in test.operands)
        near = by_constant and search.misses_by_at_most(8 * self._size.constant + BYTE_VALUES)
        return search.tidied(first) if near else None

    def _is_kept_count(self, symbol: Unknown) -> bool:
        evaluator, held = self._search.question.evaluator, symbol.value
        if (
            not isinstance(held, Contents)
            or held.cell.field is None
            or not evaluator.contents.has_invariants(held)
        ):
            return False
        stored = [store.value for store in evaluator.program.fields.stores(held.cell.field)]
        stored = [each.operands[0] if isinstance(each, Cast) else each for each in stored]
        return any(isinstance(each, Binary) and each.op is BinaryOp.ADD for each in stored)

    def idle_guard(self, first: Counterexample) -> Counterexample | None:
        search, goal = self._search, self._goal
        foreign = self._foreign(first)
        picked = [
            symbol for symbol in foreign if symbol.source is Source.PARAMETER and symbol not in self._sizing
        ]
        if (
            not picked
            or first.causes.vague
            or any(s not in picked and s not in self._sizing for s in foreign)
        ):
            return None
        # A terminator may have the very last element.
        last_valid = within(goal.form, 0, search.element_size * (1 + (search.element_size == 1)) - 1)
        for test, outcomes in tests_that_may_suffice(search.question, picked):
            # As the programmer reads it: nothing wraps.
            meant = [*(non_negative(unwrapped(each.form)) for each in outcomes), self._no_wraps()]
            if search.is_impossible(*meant, goal.violated) and not search.is_impossible(*meant, last_valid):
                return replace(search.tidied(first), test=test)
        return None

    def guard_on_a_part(self, first: Counterexample) -> Counterexample | None:
        """A parameter may be so large, by its guard, that the access fails whatever is added to it."""
        search, foreign = self._search, self._foreign(first)
        given = [each for each in foreign if each.source is Source.PARAMETER]
        if self._size.terms or not self._goal.upper or len(given) != 1 or len(foreign) == 1:
            return None
        most = search.question.facts.range_of(given[0])[1]
        fills_it = -self._goal.form.terms.get(given[0], 0) * most in range(
            self._size.constant - search.element_size, self._size.constant + 1
        )
        largest = is_zero(given[0].form - most)
        if (
            not fills_it
            or most == given[0].high
            or not search.is_impossible(largest, non_negative(self._goal.form))
        ):
            return None
        example = search.find(largest)
        return search.tidied(example) if example and not example.causes.vague else None

    def one_sided_guard(self, first: Counterexample) -> Counterexample | None:
        """A parameter is checked against the end of the array, and not against zero."""
        question, form = self._search.question, self._goal.form
        index = form.tightened().only_symbol()
        if self._goal.upper or not isinstance(index, Unknown) or not isinstance(index.value, Argument):
            return None
        if not question.evaluator.program.oracle.has_unseen_callers(index.value.function):
            return None
        upper = question.goals(self._goal.bounds)[0].form
        exactly = proves(question.facts, upper) and not proves(
            question.facts, upper - self._search.element_size
        )
        pinned = question.facts.range_of(index)[0] > index.low or first.causes.limits
        return self._search.tidied(first) if exactly and not pinned else None


def _sets_a_limit(limit: Limit) -> bool:
    """That two variables are equal says nothing about either's range."""
    branch = limit.guard.branch if limit.guard else None
    test = branch.operands[0] if isinstance(branch, Branch) else None
    equates = isinstance(test, Compare) and test.predicate in EQUALITY
    return limit.guard is not None and not (equates and len(limit.form.terms) > 1)
