"""The program may have refused the offending values, by a test that we did not follow."""

from __future__ import annotations

from passes.analysis.addresses import root_of
from passes.analysis.cfg import Loop
from passes.analysis.markers import SideEffect
from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.terms.loops import Variable
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.checks.bounds.false_alarms.filters import Filters
from passes.checks.bounds.index_tests import tests_of_the_index
from passes.checks.bounds.provenance import depended_on, tested_by
from passes.ir.instructions import Branch, Call, Load
from passes.ir.module import Block
from passes.ir.types import VOID, PointerType
from passes.ir.values import Value
from solver.arithmetic import closure
from solver.formula import negation
from solver.symbols import Operation


class UnseenTests(Filters):
    def index_was_examined(self, by_position: bool) -> bool:
        """A branch on the way tests something computed from the very values that the counterexample pushes."""
        for mixed in closure([form for guard in self._guards for form in guard.formula.forms()]):
            used = depended_on(mixed.parts()) if isinstance(mixed, Operation) else []
            if any(map(self._causes.pulls, used)) and any(
                self._provenance.is_hidden(x) and not self._causes.pulls(x) for x in used
            ):
                return True
        for symbol in tested_by(self._guards):
            inputs = [each for each in depended_on(symbol.made_from) if self._causes.pulls(each)]
            if symbol.source is Source.LIBRARY and isinstance(symbol.value, Call) and symbol.high > 1:
                inputs = [each for each in inputs if each.is_length and not self._provenance.is_real(each)]
            elif symbol.source not in (Source.LOST, Source.STATE):
                continue
            elif self._is_in_same_object(symbol):
                inputs = [each for each in inputs if isinstance(each, Variable)]
            inputs = [each for each in inputs if by_position or not isinstance(each, Variable)]
            if not self._causes.pulls(symbol) and any(map(self._is_specific, inputs)):
                return True
        return False

    def is_checked_after_a_search(self) -> bool:
        """Whoever tests the index once its loop is over believes that the loop can run that far."""
        loops = [evolution.loop for evolution in self._causes.loops]
        tests = tests_of_the_index(self._question, self._causes)
        return bool(loops) and any(all(test.block not in loop.blocks for loop in loops) for test in tests)

    def _is_specific(self, symbol: Unknown) -> bool:
        """Whether a test that involves it may be about it, and not merely about the data at that index."""
        return not isinstance(symbol, Variable) or (
            symbol in self._causes.free and not self._is_input_at_index(symbol)
        )

    def _is_input_at_index(self, variable: Variable) -> bool:
        return (
            variable.determined
            and not variable.evolution.unexplained
            and variable.evolution.counter in self._causes.free
        )

    def input_was_examined(self) -> bool:
        """An earlier loop or call looked through the buffer that the offending input lies in, and could refuse it."""
        cells = [
            s.value.cell
            for s in self._causes.free
            if s.source is Source.INPUT and isinstance(s.value, Contents) and not s.is_length
        ]
        roots = {cell.place.root for cell in cells if cell.place.indices and not cell.unit}
        if not roots:
            return False
        memory = self._evaluator.memory

        def touches(pointer: Value) -> bool:
            return isinstance(pointer.type, PointerType) and memory.place(root_of(pointer)).root in roots

        for symbol in tested_by(self._guards):
            examines = (
                isinstance(symbol.value, Call) and symbol.source is not Source.INPUT and symbol.high > 1
            )
            if examines and isinstance(symbol.value, Call) and any(map(touches, symbol.value.arguments)):
                return True
        earlier = self._earlier_loops()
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
        flow, paths = self._evaluator.flow, self._evaluator.paths
        exits = [
            paths.edge(source, target)
            for loop in self._earlier_loops()
            for source in loop.blocks
            if not all(flow.dominates(source, latch) for latch in loop.latches)
            for target in source.terminator.targets
            if target not in loop.blocks
        ]
        return any(each.source is Source.INPUT and each in self._causes.free for each in tested_by(exits))

    def _earlier_loops(self) -> list[Loop]:
        flow, block = self._evaluator.flow, self._question.check.block
        return [x for x in flow.loops.values() if block not in x.blocks and flow.dominates(x.header, block)]

    def a_call_may_not_return(self) -> bool:
        """A function that we have not looked into is told about the offending value, and may end the program."""
        evaluator, block = self._evaluator, self._question.check.block
        flow = evaluator.flow
        for call in evaluator.calls.that_may_stop:
            earlier = flow.dominates(call.block, block) and flow.number[call.block] <= flow.number[block]
            if earlier and any(map(self._causes.pulls, depended_on(evaluator.calls.inspected(call)))):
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
        if not any(map(self._causes.pulls, tested_by([guard]))):
            return False
        otherwise = [question.given, self._goal.violated, negation(guard.formula)]
        return self._evaluator.prover.solve(question.path, otherwise) is None
