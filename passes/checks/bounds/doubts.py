"""Reasons to think that the program rules out a counterexample by means that we did not follow."""

from __future__ import annotations

from passes.analysis.addresses import root_of
from passes.analysis.markers import SideEffect
from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.loops import Evolution, Variable
from passes.analysis.symbolic.paths import Guard, Join
from passes.analysis.symbolic.unknowns import Source, Unknown
from passes.checks.bounds.provenance import Provenance, decided_by, depended_on, tested_by
from passes.checks.bounds.question import Goal, Question
from passes.checks.bounds.support import Support
from passes.ir.instructions import Branch, Call, Instruction, Load
from passes.ir.module import Block, Function
from passes.ir.types import VOID, PointerType
from passes.ir.values import Value
from solver.arithmetic import closure, unwrapped
from solver.formula import negation
from solver.symbols import Operation


class Doubts:
    def __init__(self, question: Question, goal: Goal, support: Support, provenance: Provenance) -> None:
        self._question = question
        self._evaluator = question.evaluator
        self._goal = goal
        self._support = support
        self._provenance = provenance
        self._guards = list(question.path)

    def first(self, plain_slip: bool) -> str | None:
        """A guard that admits one too many is a mistake whichever way the rest of the program steers."""
        steering = [
            self._decisions_may_be_related,
            self._callee_chose_by_state,
            self._loop_is_steered_by_state,
            self._terminator_is_lost,
        ]
        tests = [
            self._index_was_examined,
            *([] if plain_slip else steering),
            self._input_was_examined,
            self._a_call_may_not_return,
        ]
        return next((test.__name__ for test in tests if test()), None)

    def _hidden_in(self, guards: list[Guard]) -> list[Unknown]:
        return [s for s in tested_by(guards) if self._provenance.is_hidden(s) and not self._support.pulls(s)]

    def _index_was_examined(self) -> bool:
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
            if not self._support.pulls(symbol) and any(map(self._is_specific, inputs)):
                return True
        return False

    def _is_in_same_object(self, symbol: Unknown) -> bool:
        root = self._evaluator.memory.place(self._question.check.pointer).root
        return isinstance(symbol.value, Contents) and symbol.value.cell.place.root is root

    def _terminator_is_lost(self) -> bool:
        """The code reads on only while it finds characters, in a string whose end we do not know."""
        for symbol in filter(
            self._is_in_same_object, () if self._question.check.site.writes else tested_by(self._guards)
        ):
            is_character = isinstance(symbol.value, Contents) and not symbol.is_length and symbol.constrain
            if is_character and isinstance(symbol.value, Contents) and self._support.loops:
                found = self._evaluator.strings.terminator_for(symbol.value)
                if (
                    found
                    and all(map(self._provenance.is_hidden, depended_on([found[1]]) or [symbol]))
                    and found[1].terms
                ):
                    return True
        return False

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

    def _decisions_may_be_related(self) -> bool:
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

    def _callee_chose_by_state(self) -> bool:
        """A callee that gets objects of several sizes tells them apart by a tag that we lost."""
        made = self._question.pointer.base.value
        depth = len(made.frames) if isinstance(made, Instruction) else 0
        if any(symbol.source is Source.INPUT for symbol in self._support.free):
            return False
        program, calls = self._evaluator.program, self._question.check.frames[depth:]
        targets = [program.oracle.targets(call).functions for call in calls]
        if any(len(each) > 1 for each in targets) and not self._knows_targets():
            return True
        if self._question.only_case and all(
            len(program.calls.callers.get(each[0], ())) == 1 for each in targets
        ):
            return False
        deeper = [
            guard for guard in self._guards if guard.block and len(guard.block.terminator.frames) > depth
        ]
        return not all(map(_is_data, self._hidden_in(deeper)))

    def _knows_targets(self) -> bool:
        """Whether no guard merely supposes that a pointer holds a certain function."""
        return not any(isinstance(symbol.value, Function) for symbol in tested_by(self._guards))

    def _loop_is_steered_by_state(self) -> bool:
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

    def _a_call_may_not_return(self) -> bool:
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

    def _input_was_examined(self) -> bool:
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
