"""A string may end before the counterexample says, at a terminator that we lost track of."""

from __future__ import annotations

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.false_alarms.filters import Filters
from passes.checks.bounds.provenance import decided_by, depended_on, tested_by
from passes.ir.instructions import Call
from solver.arithmetic import closure


class Terminators(Filters):
    def terminator_is_lost(self) -> bool:
        """The code reads on only while it finds characters, in a string whose end we do not know."""
        if self._question.pointer.base.text_length is not None:
            # Its size comes from its length, so a second, unrelated length makes any example impossible.
            measured = [*tested_by(self._guards), *depended_on([self._goal.form])]
            if any(each.is_length and each.source is Source.LOST for each in measured):
                return True
            cursors = (each for each in closure([self._goal.form]) if isinstance(each, Variable))
            if self._goal.upper and any(map(self._evaluator.loops.has_inner_loop, cursors)):
                return True  # Nothing says that the inner loop stopped at it.
        if self._question.check.site.writes or not self._causes.loops:
            return False
        going_round = [guard for evolution in self._causes.loops for guard in evolution.unexplained]
        return any(map(self._may_be_the_terminator, tested_by([*self._guards, *going_round])))

    def _may_be_the_terminator(self, symbol: Unknown) -> bool:
        if not isinstance(symbol.value, Contents) or symbol.is_length:
            return False
        found = self._evaluator.strings.terminator_for(symbol.value)
        if found is None:
            # Of a pointer to one of several strings, each string's character may stand here by itself.
            is_element = symbol.value.type.size == 1 and bool(symbol.value.cell.place.indices)
            return is_element and not self._question.only_case
        hidden = all(map(self._provenance.is_hidden, depended_on([found[1]]) or [symbol]))
        return self._is_in_same_object(symbol) and bool(symbol.constrain and found[1].terms) and hidden

    def printed_length_is_lost(self) -> bool:
        """The text lacks a terminator only if it did not fit, and we do not know how long it is."""
        if not any(each.is_length and each.source is Source.GARBAGE for each in self._causes.free):
            return False
        deciders = (each for choice in self._causes.decisions.items() for each in decided_by(*choice))
        calls = (each.value for each in deciders if each.source is Source.LOST and not each.is_length)
        models = (self._evaluator.calls.model(each) for each in calls if isinstance(each, Call))
        return any(model and model.format for model in models)
