"""The program may have refused the offending values, by a test that we did not follow."""

from __future__ import annotations

from passes.analysis.addresses import root_of
from passes.analysis.markers import SideEffect
from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.loops import Variable
from passes.analysis.symbolic.unknowns import Source, Unknown
from passes.checks.bounds.doubts.scene import Scene
from passes.checks.bounds.intent import tests_of_the_index
from passes.checks.bounds.provenance import decided_by, depended_on, tested_by
from passes.ir.instructions import Branch, Call, Load
from passes.ir.module import Block
from passes.ir.types import VOID, PointerType
from passes.ir.values import Value
from solver.arithmetic import closure
from solver.formula import negation
from solver.symbols import Operation


class Tests(Scene):
    def index_was_examined(self, by_position: bool) -> bool:
        """A branch on the way tests something computed from the very values that the counterexample pushes."""
        for mixed in closure([form for guard in self._guards for form in guard.formula.forms()]):
            used = depended_on(mixed.parts()) if isinstance(mixed, Operation) else []
            if any(map(self._support.pulls, used)) and any(
                self._provenance.is_hidden(x) and not self._support.pulls(x) for x in used
            ):
                return True
        for symbol in tested_by(self._guards):
            inputs = [each for each in depended_on(symbol.made_from) if self._support.pulls(each)]
            if symbol.source is Source.LIBRARY and isinstance(symbol.value, Call) and symbol.high > 1:
                inputs = [each for each in inputs if each.is_length and not self._provenance.is_real(each)]
            elif symbol.source not in (Source.LOST, Source.STATE):
                continue
            elif self._is_in_same_object(symbol):
                inputs = [each for each in inputs if isinstance(each, Variable)]
            inputs = [each for each in inputs if by_position or not isinstance(each, Variable)]
            if not self._support.pulls(symbol) and any(map(self._is_specific, inputs)):
                return True
        return False

    def is_checked_after_a_search(self) -> bool:
        """Whoever tests the index once its loop is over believes that the loop can run that far."""
        loops = [evolution.loop for evolution in self._support.loops]
        tests = tests_of_the_index(self._question, self._support)
        return bool(loops) and any(all(test.block not in loop.blocks for loop in loops) for test in tests)

    def _is_specific(self, symbol: Unknown) -> bool:
        """Whether a test that involves it may be about it, and not merely about the data at that index."""
        return not isinstance(symbol, Variable) or (
            symbol in self._support.free and not self._is_input_at_index(symbol)
        )

    def _is_input_at_index(self, variable: Variable) -> bool:
        return (
            variable.determined
            and not variable.evolution.unexplained
            and variable.evolution.counter in self._support.free
        )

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
        if self._question.check.site.writes or not self._support.loops:
            return False
        going_round = [guard for evolution in self._support.loops for guard in evolution.unexplained]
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
        if not any(each.is_length and each.source is Source.GARBAGE for each in self._support.free):
            return False
        deciders = (each for choice in self._support.decisions.items() for each in decided_by(*choice))
        calls = (each.value for each in deciders if each.source is Source.LOST and not each.is_length)
        models = (self._evaluator.calls.model(each) for each in calls if isinstance(each, Call))
        return any(model and model.format for model in models)

    def input_was_examined(self) -> bool:
        """An earlier loop or call looked through the buffer that the offending input lies in, and could refuse it."""
        cells = [
            s.value.cell
            for s in self._support.free
            if s.source is Source.INPUT and isinstance(s.value, Contents) and not s.is_length
        ]
        roots = {cell.place.root for cell in cells if cell.place.indices and not cell.unit}
        if not roots:
            return False
        flow, memory, block = self._evaluator.flow, self._evaluator.memory, self._question.check.block

        def touches(pointer: Value) -> bool:
            return isinstance(pointer.type, PointerType) and memory.place(root_of(pointer)).root in roots

        for symbol in tested_by(self._guards):
            examines = (
                isinstance(symbol.value, Call) and symbol.source is not Source.INPUT and symbol.high > 1
            )
            if examines and isinstance(symbol.value, Call) and any(map(touches, symbol.value.arguments)):
                return True
        earlier = [
            loop
            for loop in flow.loops.values()
            if block not in loop.blocks and flow.dominates(loop.header, block)
        ]
        loads = (
            each
            for loop in earlier
            for body in loop.blocks
            for each in body.instructions
            if isinstance(each, Load)
        )
        return any(touches(load.pointer) for load in loads)

    def input_was_tried_in_a_loop(self) -> bool:
        """An earlier loop may give up over the offending input, in any of its iterations."""
        flow, paths, block = self._evaluator.flow, self._evaluator.paths, self._question.check.block
        earlier = (
            x for x in flow.loops.values() if block not in x.blocks and flow.dominates(x.header, block)
        )
        exits = [
            paths.edge(source, target)
            for loop in earlier
            for source in loop.blocks
            if not all(flow.dominates(source, latch) for latch in loop.latches)
            for target in source.terminator.targets
            if target not in loop.blocks
        ]
        return any(each.source is Source.INPUT and each in self._support.free for each in tested_by(exits))

    def a_call_may_not_return(self) -> bool:
        """A function that we have not looked into is told about the offending value, and may end the program."""
        evaluator, block = self._evaluator, self._question.check.block
        flow = evaluator.flow
        for call in evaluator.calls.that_may_stop:
            earlier = flow.dominates(call.block, block) and flow.number[call.block] <= flow.number[block]
            if earlier and any(map(self._support.pulls, depended_on(evaluator.calls.inspected(call)))):
                return True
        while block in flow.dominator:
            above = flow.dominator[block]
            sides = [side for side in flow.successors[above] if side is not block]
            if len(flow.predecessors[block]) > 1 and isinstance(above.terminator, Branch):
                for side in filter(self._calls_unseen_code, sides):
                    if self._is_taken(above, side):
                        return True
            block = above
        return False

    def _calls_unseen_code(self, block: Block) -> bool:
        """Last of all, and for no result, as one calls a function that reports a fatal error."""
        program = self._evaluator.program
        effects = [
            e
            for each in block.instructions
            for e in (each.effects if isinstance(each, SideEffect) else [each])
        ]
        call = next((each for each in reversed(effects) if isinstance(each, Call)), None)
        if call is None or call.type is not VOID or program.library.lookup(call):
            return False
        callee = program.body_called_by(call)
        return callee is None or program.may_stop(callee)

    def _is_taken(self, source: Block, target: Block) -> bool:
        """Whether going out of bounds takes this edge, for a reason to do with the offending values."""
        guard, question = self._evaluator.paths.edge(source, target), self._question
        if not any(map(self._support.pulls, tested_by([guard]))):
            return False
        otherwise = [question.given, self._goal.violated, negation(guard.formula)]
        return self._evaluator.prover.solve(question.path, otherwise) is None
