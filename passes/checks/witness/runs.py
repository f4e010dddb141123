"""Runs one plan on a fresh interpreter, with the arguments that each of its calls needs."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass
from functools import partial
from random import Random

from passes.analysis.program import Program
from passes.checks.witness.chooser import Chooser
from passes.checks.witness.libc.call import Process
from passes.checks.witness.libc.dispatch import call_library
from passes.checks.witness.machine.data import NOTHING, ZERO, Datum, Ending, Overflow, Owner, Stop, Tank
from passes.checks.witness.machine.interpreter import Code, Machine
from passes.checks.witness.machine.ledger import Conduct, Ledger
from passes.checks.witness.machine.memory import Memory
from passes.checks.witness.plans import Plan, Role
from passes.checks.witness.starts import Starts
from passes.checks.witness.vocabulary import Vocabulary
from passes.ir.debug import Node
from passes.ir.instructions import Call, Instruction
from passes.ir.module import Function
from passes.ir.types import PointerType
from passes.limits import MAX_ARGUMENTS

RUN_EFFORT = 40
CHOICE_EFFORT = 5
WATCHING_FACTOR = 2
"""How much slower a run with a ledger is."""


@dataclass
class Run:
    plan: Plan
    """As far as it got."""
    ending: Ending
    overflow: Overflow | None
    machine: Machine
    reads: list[Call]
    cost: int
    blocks_seen: list[int]
    """How many different blocks had run when each call returned."""
    set_up: int
    """For a single call, the bytes that it has touched in the structs that it takes."""

    @property
    def culprit(self) -> Instruction | None:
        return self.machine.stopped_at[0] if self.overflow and self.machine.stopped_at else None


class Runner:
    def __init__(self, program: Program, starts: Starts, watched: Container[Instruction], fuel: int) -> None:
        self.program = program
        self.starts = starts
        self.fuel = fuel
        self._watched = watched
        self._code: Code = {}

    def run(
        self,
        plan: Plan,
        words: Vocabulary,
        most: int,
        random: Random | None = None,
        ledger: Ledger | None = None,
    ) -> Run:
        allowance = max(min(most, self.fuel), 0)
        tank, chooser = Tank(allowance), Chooser(words, random, ledger)
        memory = Memory(self.program.module, chooser, tank, ledger, plan[0].function.name == "main")
        machine = Machine(self.program, self._code, memory, tank, ledger, self._watched)
        process = Process(machine, chooser, tank)
        chooser.new_object, machine.library_call = memory.callers_object, partial(call_library, process)
        ending, overflow, shared = Ending.RETURNED, None, dict[Node, Datum]()
        try:
            self._call_each(plan, process, shared)
        except Stop as stop:
            ending = stop.ending
        except Overflow as found:
            ending, overflow = Ending.OVERFLOWED, found.with_traceback(None)
        cost = allowance - tank.left + RUN_EFFORT + CHOICE_EFFORT * sum(len(e.choices) for e in chooser.taken)
        self.fuel -= cost * (WATCHING_FACTOR if ledger else 1)
        structs = [each.region for each in shared.values() if each.region and len(plan) == 1]
        set_up = sum(each.filled + sum(cell[0] for cell in each.cells.values()) for each in structs)
        return Run(chooser.taken, ending, overflow, machine, process.reads, cost, process.blocks_seen, set_up)

    def _call_each(self, plan: Plan, process: Process, shared: dict[Node, Datum]) -> None:
        machine = process.machine
        for number, step in enumerate(plan):
            function, balance = step.function, process.heap_balance
            machine.memory.call_number = number
            process.chooser.begin(step)
            if machine.ledger:
                machine.ledger.calls.append(Conduct(function))
            is_main = function.name == "main"
            arguments = (
                command_line(function, process) if is_main else self._arguments(function, process, shared)
            )
            result = machine.run(function, arguments)
            process.blocks_seen.append(len(machine.visits))
            signature = self.starts.signature(function)
            if signature.makes and signature.makes not in shared:
                if result.region is None:
                    raise Stop(Ending.EXITED)
                shared[signature.makes] = Datum(result.number, 0, result.region)
            if process.heap_balance < balance:
                raise Stop(Ending.EXITED)  # It may have been the destructor.

    def _arguments(self, function: Function, process: Process, shared: dict[Node, Datum]) -> list[Datum]:
        arguments: list[Datum] = []
        memory = process.machine.memory
        for argument, parameter in zip(
            function.arguments, self.starts.signature(function).parameters, strict=True
        ):
            if parameter.numbers:
                arguments.append(process.chooser.number(parameter.name, Role.PARAMETER, parameter.numbers))
            elif not isinstance(argument.type, PointerType):
                arguments.append(NOTHING)
            elif parameter.struct and shared.get(parameter.struct) not in arguments:
                if parameter.struct not in shared:
                    shared[parameter.struct] = memory.callers_object(parameter.name)
                arguments.append(shared[parameter.struct])
            else:
                arguments.append(memory.callers_object(parameter.name))
        return arguments


def command_line(main: Function, process: Process) -> list[Datum]:
    if len(main.arguments) < 2:
        return [NOTHING]
    memory, chooser, size = process.machine.memory, process.chooser, main.type.size
    count = chooser.number("argc - 1", Role.INPUT, range(MAX_ARGUMENTS)).moved(1)
    vector = memory.allocate(Owner.LIBRARY, None, Datum(size * (count.number + 1)))[0]
    for position in range(count.number):
        text, taint = chooser.text(f"argv[{position}]", Role.INPUT) if position else (b"a.out", 0)
        word = memory.allocate(Owner.LIBRARY, None, Datum(len(text) + 1))[0]
        memory.write(word, text + b"\0", taint, 0)
        memory.store(vector.moved(size * position), size, word)
    memory.store(vector.moved(size * count.number), size, ZERO)
    return [count, vector, NOTHING]
