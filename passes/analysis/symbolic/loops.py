"""The variables of loops: a closed form in the iteration count where there is one, else a symbol.

`induction` finds out more about such symbols when a question needs it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from passes.analysis.addresses import bounded_arrays, steps_to
from passes.analysis.cfg import Loop
from passes.analysis.memory.cells import EVERYWHERE, MemoryPhi, varies
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.prover import symbols_in
from passes.analysis.symbolic.steps import Steps
from passes.analysis.symbolic.terms.guards import Join
from passes.analysis.symbolic.terms.loops import Evolution, Step, Variable
from passes.analysis.symbolic.terms.pointers import Base, Bounds, Kind, Pointer
from passes.analysis.symbolic.terms.unknowns import HUGE, Number, Source, Unknown
from passes.ir.arithmetic import bits_of, type_range
from passes.ir.instructions import Alloca, Call, Phi
from passes.ir.module import Block
from passes.ir.values import GlobalVariable, Undefined, Value
from solver import recurrence
from solver.arithmetic import closure
from solver.formula import implies, is_zero
from solver.linear import ZERO, Linear, Rule, Symbol
from solver.symbols import Choice, Modulo, Selector

ANYWHERE = (-HUGE, HUGE)


class Loops:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        self._steps = Steps(evaluator)
        self._evolutions: dict[Loop, Evolution] = {}
        self._varying: dict[tuple[Symbol, Loop], bool] = {}

    def evolution(self, loop: Loop) -> Evolution:
        if loop not in self._evolutions:
            self._evolutions[loop] = Evolution(loop)
        return self._evolutions[loop]

    def variable(
        self,
        loop: Loop,
        value: Value,
        limits: tuple[int, int],
        start: Linear,
        after: Callable[[Block], Linear],
    ) -> Variable:
        evolution = self.evolution(loop)
        variable = Variable(evolution, value, limits, start, after)
        variable.learn(implies(is_zero(evolution.counter.form), is_zero(variable.form - start)))
        evolution.variables.append(variable)
        return variable

    def next_values(self, symbol: Symbol) -> list[Linear]:
        if not isinstance(symbol, Variable) or symbol.determined:
            return []
        return [symbol.after(latch) for latch in symbol.evolution.loop.latches]

    def moves(self, variable: Variable) -> bool:
        """Whether its next value depends on its present one, unlike that of a variable that each trip sets anew."""
        return variable in closure(self.next_values(variable))

    def has_inner_loop(self, variable: Variable) -> bool:
        """Whether another loop makes its step."""
        used = (each for each in closure(self.next_values(variable)) if isinstance(each, Variable))
        own = variable.evolution
        return any(each.evolution is not own and self.varies(each, own.loop) for each in used)

    def varies(self, symbol: Symbol, loop: Loop) -> bool:
        """Whether the symbol may differ from one iteration of the loop to the next."""
        key = symbol, loop
        if key not in self._varying:
            if isinstance(symbol, Unknown):
                answer = varies(symbol.value, loop.blocks)
            elif isinstance(symbol, Join):
                answer = symbol.home in loop.blocks
            else:
                used = [used for part in symbol.parts() for used in part.terms]
                if isinstance(symbol, Choice):
                    used.append(symbol.selector)
                elif isinstance(symbol, Selector):
                    used = symbols_in([symbol.guard(0)])
                answer = any(self.varies(each, loop) for each in used)
            self._varying[key] = answer
        return self._varying[key]

    def integer(self, phi: Phi | MemoryPhi, signed: bool) -> Number:
        evaluator = self._evaluator
        loop, step = evaluator.flow.loops[phi.block], self._steps.of(phi)
        if step and step.form == ZERO:
            return Number(evaluator.integers.on_entry(phi, signed), signed)
        signed = signed or bool(step and step.exact)
        start, limits = evaluator.integers.on_entry(phi, signed), type_range(bits_of(phi), signed)
        if step and step.form is not None and not step.exact:
            step = replace(step, form=_congruent_step(step.form, bits_of(phi)))
        closed = self._closed_form(loop, start, step)
        if step and closed is not None:
            low, high = closed.interval()
            if step.exact or (limits[0] <= low and high <= limits[1]):
                return Number(closed, signed)

        def after(latch: Block) -> Linear:
            return evaluator.integers.view(evaluator.memory.incoming(phi, latch), signed)

        variable = self.variable(loop, phi, limits, start, after)
        variable.closed, variable.step = closed, step
        if closed is not None:
            variable.determined = True
            variable.learn(is_zero(variable.form - evaluator.arithmetic.wrap(closed, bits_of(phi), signed)))
        elif step and step.exact:
            self._bound_by_step(variable, step)
        return Number(variable.form, signed)

    def pointer(self, phi: Phi | MemoryPhi, witness: Value | None) -> Pointer:
        evaluator = self._evaluator
        loop, step = evaluator.flow.loops[phi.block], self._steps.of(phi)
        start = evaluator.pointers.on_entry(phi, witness)

        def following(latch: Block) -> Pointer:
            return evaluator.pointers.of(evaluator.memory.incoming(phi, latch))

        def offset_after(latch: Block) -> Linear:
            pointer = following(latch)
            same = pointer.base is start.base or pointer.base.kind is Kind.NULL
            return pointer.offset if same else Unknown(*ANYWHERE, latch.terminator, Source.LOST).form

        if step is not None:
            offset = self._closed_form(loop, start.offset, step) or self._moving(
                loop, phi, start.offset, step, offset_after
            )
            return replace(start, offset=offset, typed=start.typed if step.form == ZERO else 0)
        live = self.variable(loop, phi, (0, 1), start.live, lambda latch: following(latch).live).form
        place = evaluator.memory.place(phi)
        if place.root is not phi and (
            start.base.kind is Kind.NULL or isinstance(start.base.value, Undefined)
        ):
            start = replace(start, base=evaluator.pointers.of(place.root).base)
        members = () if place.window is EVERYWHERE else start.members
        if (
            place.root is not phi
            and evaluator.pointers.of(place.root).base is start.base
            and (members or not any(map(_is_in_an_array_of_its_own, evaluator.memory.sources(phi))))
        ):
            offset = self.variable(loop, phi, ANYWHERE, start.offset, offset_after).form
            return Pointer(start.base, offset, live, members)

        def bounds() -> Bounds:
            room = evaluator.pointers.room
            before, after = evaluator.objects.certain_room(witness)
            low = self.variable(
                loop, phi, (-HUGE, -before), room(start).low, lambda latch: room(following(latch)).low
            )
            high = self.variable(
                loop, phi, (after, HUGE), room(start).high, lambda latch: room(following(latch)).high
            )
            return Bounds(low.form, high.form)

        hopeful = start.base.hopeful or any(map(self._is_allocation, evaluator.memory.sources(phi)))
        return Pointer(Base(phi, Kind.OPAQUE, bounds, witness, hopeful=hopeful), live=live)

    def _is_allocation(self, source: Value) -> bool:
        root = self._evaluator.memory.place(source).root
        if isinstance(root, Call):
            return self._evaluator.program.library.allocated_size(root) is not None
        return isinstance(root, Alloca | GlobalVariable)

    def _closed_form(self, loop: Loop, start: Linear, step: Step | None) -> Linear | None:
        if step is None or step.form is None:
            return None
        counter = self.evolution(loop).counter
        coefficients = recurrence.polynomial(self._evaluator.arithmetic, step.form, counter)
        symbols = [symbol for coefficient in coefficients or () for symbol in coefficient.terms]
        if coefficients is None or any(self.varies(symbol, loop) for symbol in symbols):
            return None
        return recurrence.additive(self._evaluator.arithmetic, start, step.form, counter)

    def _moving(
        self, loop: Loop, phi: Value, start: Linear, step: Step, after: Callable[[Block], Linear]
    ) -> Linear:
        """An offset that moves by whole strides: counting those keeps it aligned without saying so."""
        stride, arithmetic = step.stride or 1, self._evaluator.arithmetic
        strides = self.variable(
            loop, phi, ANYWHERE, ZERO, lambda latch: arithmetic.floor_divide(after(latch) - start, stride)
        )
        low, high = (end if abs(end) == HUGE else end // stride for end in (step.low, step.high))
        strides.step = Step(None, low, high, 1)
        self._bound_by_step(strides, strides.step)
        return start + strides.form * stride

    def _bound_by_step(self, variable: Variable, step: Step) -> None:
        moved, count = variable.form - variable.start, variable.evolution.counter.form
        least, most = variable.start.interval()
        if step.low >= 0:
            variable.low = min(max(variable.low, least), variable.high)
        if step.high <= 0:
            variable.high = max(min(variable.high, most), variable.low)
        if step.low > -HUGE:
            variable.learn(Rule(moved - count * step.low))
        if step.high < HUGE:
            variable.learn(Rule(count * step.high - moved))


def _is_in_an_array_of_its_own(pointer: Value) -> bool:
    return any(any(bounded_arrays(step)) for step in steps_to(pointer))


def _congruent_step(step: Linear, bits: int) -> Linear:
    """A sum that wraps anyway may add what its steps would be if they did not."""

    def plain(symbol: Symbol) -> Linear:
        if isinstance(symbol, Modulo) and symbol.wraps and symbol.modulus >= 1 << bits:
            return _congruent_step(symbol.raw, bits)
        wide = isinstance(symbol, Variable) and bits_of(symbol.value) >= bits
        return (symbol.closed if wide and isinstance(symbol, Variable) else None) or symbol.form

    return step.replaced(plain)
