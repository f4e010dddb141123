"""The program may never go the counterexample's way, because of state that we do not see."""

from __future__ import annotations

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.loops import Evolution, Variable
from passes.analysis.symbolic.paths import Join
from passes.analysis.symbolic.unknowns import Source, Unknown
from passes.checks.bounds.doubts.scene import Scene
from passes.checks.bounds.provenance import decided_by, tested_by
from passes.ir.instructions import Instruction
from passes.ir.module import Function
from solver.arithmetic import unwrapped


class Steering(Scene):
    def decisions_may_be_related(self) -> bool:
        """The counterexample takes one way here and another there, on values that may go together."""
        flow, provenance = self._evaluator.flow, self._provenance

        def foreign(symbols: list[Unknown]) -> set[Unknown]:
            telling = (
                s for s in symbols if provenance.is_hidden(s) or provenance.source(s) is Source.PARAMETER
            )
            return {symbol for symbol in telling if not self._support.pulls(symbol)}

        seen: set[Unknown] = set()
        for selector, way in self._support.decisions.items():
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

    def callee_chose_by_state(self) -> bool:
        """A callee that gets objects of several sizes tells them apart by a tag that we lost."""
        made = self._question.pointer.base.value
        depth = len(made.frames) if isinstance(made, Instruction) else 0
        if any(symbol.source is Source.INPUT for symbol in self._support.free):
            return False
        program, calls = self._evaluator.program, self._question.check.frames[depth:]
        targets = [[each for each in program.oracle.targets(call).functions if each.blocks] for call in calls]
        if any(len(each) > 1 for each in targets) and not self._knows_targets():
            return True
        if self._question.only_case and all(
            len(program.calls.callers[callee]) == 1 for each in targets for callee in each
        ):
            return False
        deeper = [
            guard for guard in self._guards if guard.block and len(guard.block.terminator.frames) > depth
        ]
        return not all(map(_is_data, self._hidden_in(deeper)))

    def _knows_targets(self) -> bool:
        """Whether no guard merely supposes that a pointer holds a certain function."""
        return not any(isinstance(symbol.value, Function) for symbol in tested_by(self._guards))

    def loop_is_steered_by_state(self) -> bool:
        """How far a loop gets, or what it does first, is decided by values that we do not see."""
        block, provenance = self._question.check.block, self._provenance
        for evolution in self._support.loops:
            loop = evolution.loop
            irregular = any(self._support.pulls(each) and not each.determined for each in evolution.variables)
            if irregular and self._is_guarded_cursor(evolution):
                continue
            if block in loop.blocks:
                inside = [guard for guard in self._guards if guard.block in loop.blocks]
                if irregular and self._hidden_in(inside):
                    return True
            elif evolution.counter not in self._support.free and self._need_not_run(evolution):
                continue
            elif (irregular or evolution.counter not in self._support.free) and not all(
                provenance.is_real(each) for each in evolution.variables if self._support.pulls(each)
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
        return checked and all(map(_is_data, self._hidden_in(edges)))

    def _need_not_run(self, evolution: Evolution) -> bool:
        """The counterexample skips the loop, and running it would only take the access further out."""
        pulled = [each for each in evolution.variables if self._support.pulls(each)]
        return (
            pulled == [evolution.counter] and unwrapped(self._goal.form).terms.get(evolution.counter, 0) < 0
        )


def _is_data(symbol: Unknown) -> bool:
    """An element of an array, or a position in one, as opposed to a tag or a mode."""
    return (
        isinstance(symbol, Variable)
        or symbol.is_length
        or (
            isinstance(symbol.value, Contents)
            and bool(symbol.value.cell.place.indices)
            and not symbol.value.cell.field
        )
    )
