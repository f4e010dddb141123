"""The program may never go the counterexample's way, because of state that we do not see."""

from __future__ import annotations

from passes.analysis.symbolic.terms.guards import Join
from passes.analysis.symbolic.terms.loops import Evolution, Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.false_alarms.filters import Filters, is_data
from passes.checks.bounds.provenance import decided_by, tested_by
from passes.ir.instructions import Load
from passes.ir.values import Value
from solver.arithmetic import closure, unwrapped


class HiddenState(Filters):
    def decisions_may_be_related(self) -> bool:
        """The counterexample takes one way here and another there, on values that may go together."""
        flow, provenance = self._evaluator.flow, self._provenance

        def foreign(symbols: list[Unknown]) -> set[Unknown]:
            telling = (
                s for s in symbols if provenance.is_hidden(s) or provenance.source(s) is Source.PARAMETER
            )
            return {symbol for symbol in telling if not self._causes.pulls(symbol)}

        seen: set[Unknown] = set()
        for selector, way in self._causes.decisions.items():
            deciders = foreign(decided_by(selector, way))
            if not deciders:
                continue
            if seen and seen.isdisjoint(deciders):
                return True
            seen |= deciders
            start = flow.number[selector.block] if isinstance(selector, Join) else 0
            later = [
                guard
                for guard in self._guards
                if guard.block and flow.number[guard.block] >= start and guard.join is not selector
            ]
            if any(provenance.is_hidden(symbol) for symbol in foreign(tested_by(later)) - deciders):
                return True
        return False

    def data_was_counted_before(self) -> bool:
        """A guard tests what an earlier loop found in the very data that steers the example's loop."""
        counts = [each for each in self._hidden_in(self._guards) if isinstance(each, Variable)]
        counted = {root for each in counts for root in self._arrays_read(each.evolution)}
        moving = (
            each for each in closure([self._goal.form]) if isinstance(each, Variable) and not each.determined
        )
        later = {each.evolution for each in moving if self._causes.pulls(each)}
        later -= {each.evolution for each in counts}
        return any(not counted.isdisjoint(self._arrays_read(each)) for each in later)

    def _arrays_read(self, evolution: Evolution) -> set[Value]:
        loads = (each for block in evolution.loop.blocks for each in block.instructions if type(each) is Load)
        places = (self._evaluator.memory.place(load.pointer) for load in loads)
        return {place.root for place in places if place.indices}

    def loop_is_steered_by_state(self) -> bool:
        """How far a loop gets, or what it does first, is decided by values that we do not see."""
        block, provenance = self._question.check.block, self._provenance
        for evolution in self._causes.loops:
            loop = evolution.loop
            irregular = any(self._causes.pulls(each) and not each.determined for each in evolution.variables)
            if irregular and self._is_guarded_cursor(evolution):
                continue
            if block in loop.blocks:
                inside = [guard for guard in self._guards if guard.block in loop.blocks]
                if irregular and self._hidden_in(inside):
                    return True
            elif evolution.counter not in self._causes.free and self._need_not_run(evolution):
                continue
            elif (irregular or evolution.counter not in self._causes.free) and not all(
                provenance.is_real(each) for each in evolution.variables if self._causes.pulls(each)
            ):
                return True
        return False

    def _is_guarded_cursor(self, evolution: Evolution) -> bool:
        """The loop checks its write position against the end itself, and otherwise goes by the data."""
        evaluator, question = self._evaluator, self._question
        size = self._goal.bounds.high - self._goal.bounds.low
        cursors = [
            each
            for each in self._goal.form.terms
            if isinstance(each, Variable) and each.evolution is evolution
        ]
        if not question.check.site.writes or size.terms or len(cursors) != 1 or cursors[0].determined:
            return False
        edges = [evaluator.paths.edge(block, block.terminator.targets[0]) for block in evolution.loop.blocks]
        checked = any(list(form.terms) == cursors for guard in edges for form in guard.formula.forms())
        return checked and all(map(is_data, self._hidden_in(edges)))

    def _need_not_run(self, evolution: Evolution) -> bool:
        """The counterexample skips the loop, and running it would only take the access further out."""
        pulled = [each for each in evolution.variables if self._causes.pulls(each)]
        return (
            pulled == [evolution.counter] and unwrapped(self._goal.form).terms.get(evolution.counter, 0) < 0
        )
