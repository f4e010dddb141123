"""A tag that we lost may tell apart objects of several sizes, or the first element from the others."""

from __future__ import annotations

from passes.analysis.addresses import indices_of, root_of
from passes.analysis.markers import Site
from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.terms.unknowns import Source
from passes.checks.bounds.false_alarms.filters import Filters, is_data
from passes.checks.bounds.provenance import depended_on, tested_by
from passes.ir.instructions import Call, Compare, Instruction, Phi, without_casts
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import Argument, Value
from solver.formula import Literal, Relation, conjuncts


class Tags(Filters):
    def callee_chose_by_state(self) -> bool:
        made = self._question.pointer.base.value
        depth = len(made.frames) if isinstance(made, Instruction) else 0
        if any(symbol.source is Source.INPUT for symbol in self._causes.free):
            return False
        calls = self._question.check.frames[depth:]
        targets = [self._bodies(call) for call in calls]
        if any(len(each) > 1 for each in targets) and not self._knows_targets():
            return True
        callees = [callee for each in targets for callee in each]
        if self._question.only_case and self._all_callers_are_alike(callees):
            return False
        deeper = [
            guard for guard in self._guards if guard.block and len(guard.block.terminator.frames) > depth
        ]
        tags = [symbol for symbol in self._hidden_in(deeper) if not is_data(symbol)]
        if self._question.only_case and _is_told_the_length(self._question.check.site):
            # Then other state decides whether the callee does as it is told, and not how far it goes.
            return any(
                not isinstance(tag.value, Contents | Call) or self._is_in_same_object(tag) for tag in tags
            )
        return bool(tags)

    def first_element_may_differ(self) -> bool:
        """The loop looks back only from elements of one kind, which the first need not be."""
        if self._goal.upper or any(each.counter in self._causes.free for each in self._causes.loops):
            return False
        tests = (each for guard in self._guards for each in conjuncts(guard.formula))
        tags = (
            symbol
            for test in tests
            if isinstance(test, Literal) and test.relation is Relation.EQUAL and len(test.form.terms) == 1
            for symbol in depended_on([test.form])
        )
        return any(
            self._provenance.is_hidden(tag)
            and self._is_in_same_object(tag)
            and not is_data(tag)
            and any(map(self._causes.pulls, depended_on(tag.made_from)))
            for tag in tags
        )

    def _bodies(self, call: Call) -> list[Function]:
        return [each for each in self._evaluator.program.oracle.targets(call).functions if each.blocks]

    def _knows_targets(self) -> bool:
        """Whether no guard merely supposes that a pointer holds a certain function."""
        return not any(isinstance(symbol.value, Function) for symbol in tested_by(self._guards))

    def _all_callers_are_alike(self, callees: list[Function]) -> bool:
        """Each function on the way has one caller, or gets a buffer of one size from all of them."""
        program, check = self._evaluator.program, self._question.check.site.check
        pointer = root_of(check.pointer) if check else None
        for callee in reversed(callees):
            callers = program.calls.callers[callee]
            if not isinstance(pointer, Argument) or pointer.function is not callee:
                given: list[Value] = []
            else:
                given = [
                    call.arguments[pointer.index] for call in callers if pointer.index < len(call.arguments)
                ]
            extents = {program.extent(each) for each in given}
            alike = len(extents) == 1 and all(extent and not extent.outside for extent in extents)
            if len(callers) > 1 and not (alike and not any(isinstance(root_of(x), Argument) for x in given)):
                return False
            pointer = root_of(given[0]) if len(given) == 1 else None
        return True


def _is_told_the_length(site: Site) -> bool:
    """Whether it is a parameter that says how many bytes to touch, or where a loop over the buffer ends."""
    if site.check is None or not isinstance(root_of(site.check.pointer), Argument):
        return False
    if not isinstance(site.length, int):
        numbers = (each for each in site.check.operands if isinstance(each.type, IntType))
        return any(isinstance(without_casts(each), Argument) for each in numbers)
    counters = [each for each in map(without_casts, indices_of(site.check.pointer)) if isinstance(each, Phi)]
    tests = (each for counter in counters for each in counter.block.instructions if isinstance(each, Compare))
    sides = ([without_casts(side) for side in test.operands] for test in tests)
    return any(left in counters and isinstance(right, Argument) for left, right in sides)
