"""Runs a path's instructions up to its next block, and shows its observer each open check."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from passes.analysis.contracts.spans import Behind, Holder, holder_at
from passes.analysis.markers import Check
from passes.analysis.program import Program
from passes.checks.paths.domain.contents import Cell
from passes.checks.paths.domain.state import DeadEnd, Frame, State
from passes.checks.paths.domain.stretch import Stretch
from passes.checks.paths.domain.values import Content, Datum
from passes.checks.paths.domain.variables import Origin, Variable, terms_of
from passes.checks.paths.execution import floats, integers, writing
from passes.checks.paths.execution.addresses import Step
from passes.checks.paths.execution.branches import Branches, condition_of, guard_of, take
from passes.checks.paths.execution.bypass import Bypass
from passes.checks.paths.execution.calls import Calls
from passes.checks.paths.execution.reading import Reader, opaque
from passes.checks.paths.execution.spans import new_region
from passes.ir import instructions as ir
from passes.ir.module import Function
from passes.ir.types import IntType, PointerType, Type
from passes.ir.values import Argument, Value
from solver.effort import meter
from solver.formula import FALSE, TRUE, Formula, negation
from solver.linear import ZERO, Linear

INSTRUCTION_EFFORT = 5
MOST_ARGUMENTS = 1000


class Walker:
    def __init__(self, program: Program) -> None:
        self._program = program
        self.reader = Reader(program)
        self.calls = Calls(program, self.reader)
        self._branches = Branches(self.reader, lambda block: self.calls.observer.leads_on(block))
        self.bypass = Bypass(program, self.reader)
        self.value = self.reader.value
        self._steps: dict[ir.GetElementPointer, Step] = {}
        self._handlers: dict[type, Callable[[State, Any], Datum | None]] = {
            ir.Alloca: self._alloca,
            ir.Load: self._load,
            ir.Store: self._store,
            ir.AtomicUpdate: self._update,
            ir.GetElementPointer: self._step,
            ir.Binary: self._binary,
            ir.Compare: self._compare,
            ir.Cast: self._cast,
            ir.Select: self._select,
            ir.Opaque: self._opaque,
            ir.Call: self.calls.call,
            ir.Jump: self._exit,
            ir.Branch: self._exit,
            ir.Switch: self._exit,
            ir.Return: self.calls.leave,
            Check: lambda state, check: self.calls.observer.check(state, check),
        }

    def start(self, function: Function, spawned: list[State]) -> State:
        state = State(Frame(function, None, None), spawned)
        values, contracts = state.frame.values, self._program.contracts
        if function.name == "main" and len(function.arguments) > 1:
            values[function.arguments[0]] = Datum(
                Variable(1, MOST_ARGUMENTS, Origin.INPUT, function.arguments[0]).form
            )
            values[function.arguments[1]] = Datum(
                ZERO, new_region(function.arguments[1], None, Content.ARGUMENTS)
            )
        for argument in function.arguments:
            if argument not in values:
                values[argument] = _inherited(opaque(argument.type, argument))
                self.reader.spans.label(argument, values[argument])
        limits: dict[Holder | None, Datum] = {}
        for pointer in contracts.parameters(function):
            limit = contracts.spans[pointer].limit
            parameter = pointer.parameter if isinstance(pointer, Behind) else pointer
            if function.name != "main":
                value, given = self.reader.spans.pointer(state, pointer, limits.get(limit), parameter, True)
                self._bind(state, pointer, value)
                if limit and given:
                    limits[limit] = self._bind(state, limit, given)
        return state

    def _bind(self, state: State, holder: Holder, value: Datum) -> Datum:
        if isinstance(holder, Argument):
            state.frame.values[holder] = value
        elif isinstance(holder, Behind) and (region := state.frame.values[holder.parameter].region):
            state.edit(region).put(ZERO, Cell(holder.type.size, value, False, holder))
        return value

    def advance(self, state: State) -> None:
        """Stops after a terminator or a call that is followed, and where the path has split."""
        frame, handlers = state.frame, self._handlers
        block, values = frame.block, frame.values
        while True:
            instruction = block.instructions[frame.index]
            frame.index += 1
            meter.spent += INSTRUCTION_EFFORT
            result = handlers.get(type(instruction), _anything)(state, instruction)
            if result is not None:
                values[instruction] = result
            elif state.frame is not frame or isinstance(instruction, ir.Terminator):
                return

    def _exit(self, state: State, exit: ir.Terminator) -> None:
        script = state.script
        if script and isinstance(script.item, Stretch) and script.item.start is exit.block:
            state.script = script.rest
            self.bypass.take(state, script.item)
            return
        if script is None and state.entered is None and not state.leaps:
            for join in self.calls.observer.shortcuts(state):
                state.spawned.append(state.copy())
                state.spawned[-1].heading = join
        if isinstance(exit, ir.Branch):
            self._branches.branch(state, exit, self.value(state, exit.operands[0]))
        elif isinstance(exit, ir.Switch):
            self._branches.switch(state, exit, self.value(state, exit.operands[0]))
        else:
            self._branches.go_to(state, exit.targets[0])

    def _integer(self, state: State, value: Value, signed: bool) -> Linear:
        return integers.read_as(state, self.value(state, value).form, _bits(value.type), signed)

    def _alloca(self, state: State, local: ir.Alloca) -> Datum:
        size = self._integer(state, local.count, False) * local.allocated.size
        return Datum(ZERO, new_region(local, size, Content.OPAQUE))

    def _load(self, state: State, load: ir.Load) -> Datum:
        meter.spent += 2 * INSTRUCTION_EFFORT
        pointer = self.value(state, load.pointer)
        if load.for_check:
            return opaque(load.type, load)
        value = self.reader.load(state, pointer, load)
        if isinstance(load.type, PointerType) and value.region is None and value.form.terms:
            return opaque(load.type, load)
        return (
            Datum(value.form, value.region, value.window, True)
            if pointer.guessed and not value.form.terms
            else value
        )

    def _store(self, state: State, store: ir.Store) -> None:
        meter.spent += 2 * INSTRUCTION_EFFORT
        pointer, value = self.value(state, store.pointer), self.value(state, store.value)
        if not isinstance(store.accessed, IntType | PointerType):
            value = opaque(store.accessed, store, [value.form])
        if state.guesses and not value.guessed:
            value = Datum(value.form, value.region, value.window, True)
        holder, contracts = holder_at(store.pointer, store.accessed), self._program.contracts
        if holder in contracts.limited_by and pointer.region:
            contents = state.contents(pointer.region)
            old = contents.at(pointer.form)
            if not (old and old.value and state.known.proves(old.value.form - value.form)):
                writing.loosen_spans(state, contents, holder, contracts)
        writing.store(state, pointer, store.accessed.store_size, value, holder)

    def _update(self, state: State, update: ir.AtomicUpdate) -> Datum:
        size = update.accessed.store_size
        writing.store(state, self.value(state, update.pointer), size, opaque(update.accessed, update))
        return opaque(update.type, update)

    def _step(self, state: State, step: ir.GetElementPointer) -> Datum:
        plan = self._steps.get(step) or self._steps.setdefault(step, Step.of(step))
        base = self.value(state, step.base)
        if not step.strides:
            return plan.taken(base, [], base.guessed)
        operands = [step.operands[position] for position, _ in step.strides]
        guessed = base.guessed or any(self.value(state, each).guessed for each in operands)
        return plan.taken(base, [self._integer(state, each, True) for each in operands], guessed)

    def _binary(self, state: State, binary: ir.Binary) -> Datum:
        left, right = self.value(state, binary.operands[0]), self.value(state, binary.operands[1])
        guessed, op = left.guessed or right.guessed, binary.op
        if left.region is right.region and (left.region is None or op is ir.BinaryOp.SUB):
            return Datum(
                integers.binary(state, op, left.form, right.form, _bits(binary.type)), guessed=guessed
            )
        if right.region is None and op in (ir.BinaryOp.ADD, ir.BinaryOp.SUB):
            return left.moved(right.form if op is ir.BinaryOp.ADD else -right.form)
        if op is ir.BinaryOp.SUB:
            return Datum(left.address - right.address, guessed=guessed)
        return opaque(binary.type, binary, [left.form, right.form])

    def _compare(self, state: State, test: ir.Compare) -> Datum:
        if not isinstance(test.operands[0].type, IntType | PointerType):  # A scalable vector.
            return _anything(state, test)
        left, right = self.value(state, test.operands[0]), self.value(state, test.operands[1])
        if left.region is None and right.region is None:
            type = test.operands[0].type
            formula = integers.comparison(state, test.predicate, left.form, right.form, _bits(type))
        else:
            formula = _between_pointers(test, left, right)
        return Datum(integers.truth(formula, test), guessed=left.guessed or right.guessed)

    def _cast(self, state: State, cast: ir.Cast) -> Datum:
        operand = cast.operands[0]
        value = self.value(state, operand)
        if cast.op in (ir.CastOp.ZEXT, ir.CastOp.SEXT) and value.region is None:
            return Datum(self._integer(state, operand, cast.op is ir.CastOp.SEXT), guessed=value.guessed)
        if cast.op is ir.CastOp.INT_TO_PTR and value.region is None and value.form != ZERO:
            return opaque(cast.type, cast)
        return Datum(value.address) if cast.op is ir.CastOp.TRUNC and value.region else value

    def _opaque(self, state: State, instruction: ir.Opaque) -> Datum:
        operands = [self.value(state, each) for each in instruction.operands]
        found = floats.operation(state, instruction, [each.form for each in operands]) if operands else None
        guessed = any(each.guessed for each in operands)
        return Datum(found, guessed=guessed) if found else _anything(state, instruction)

    def _select(self, state: State, select: ir.Select) -> Datum:
        chooser, guesses = self.value(state, select.operands[0]), state.guesses
        test, guard = condition_of(state, chooser), guard_of(chooser, select)
        is_open = state.known.can(test) and state.known.can(negation(test))
        if is_open:
            other = state.copy()
            try:
                take(other, select, guard, negation(test), chooser, True)
                other.frame.values[select] = self._picked(other, select.operands[2], guesses)
                state.spawned.append(other)
            except DeadEnd:
                pass
        holds = is_open or state.known.can(test)
        take(state, select, guard, test if holds else negation(test), chooser, is_open)
        return self._picked(state, select.operands[1 if holds else 2], guesses)

    def _picked(self, state: State, arm: Value, guesses: int) -> Datum:
        value = self.value(state, arm)
        return Datum(value.form, value.region, value.window, value.guessed or state.guesses > guesses)


def _anything(state: State, instruction: ir.Instruction) -> Datum:
    if isinstance(instruction, ir.Terminator) or (
        isinstance(instruction, ir.Opaque) and instruction.touches_memory
    ):
        raise DeadEnd
    known = (state.frame.values.get(each) for each in instruction.operands)
    return opaque(instruction.type, instruction, [each.form for each in known if each])


def _between_pointers(test: ir.Compare, left: Datum, right: Datum) -> Formula:
    if left.region is right.region:
        return integers.ordered(test.predicate, left.form - right.form)
    if test.predicate in ir.EQUALITY:
        if left.region and right.region and left.region.is_whole and right.region.is_whole:
            return TRUE if test.predicate is ir.Predicate.NE else FALSE
        for one, other in ((left, right), (right, left)):
            if one.region and not other.region and other.form == ZERO:
                return integers.ordered(test.predicate, one.region.address.form)
    sources = [left.form, right.form]
    if all(each.region and not each.form.terms for each in (left, right)):
        return integers.ordered(test.predicate, left.address - right.address)
    return integers.ordered(ir.Predicate.NE, Variable(0, 1, Origin.OPAQUE, test, sources).form)


def _inherited(value: Datum) -> Datum:
    for variable in terms_of(value.address):
        variable.inherited = True
    if value.region:
        value.region.inherited = True
    return value


def _bits(type: Type) -> int:
    return type.bits if isinstance(type, IntType) else 8 * type.size
