"""Variable arguments for the interpreter. They all lie in one area, as if the registers had been used up."""

from __future__ import annotations

from passes.checks.witness.libc import printing
from passes.checks.witness.libc.call import Handler, Invocation
from passes.checks.witness.machine.data import NOTHING, ZERO, Datum, Ending, Owner, Stop
from passes.checks.witness.machine.interpreter import Machine
from passes.ir.module import Function

SLOT = 8
_GENERAL_END, _FLOATING_END = 48, 176
"""The offsets that tell the System V `va_arg` of x86-64 that no register is left."""


class VariadicMachine(Machine):
    further: tuple[Datum, ...] = ()
    """The arguments of the running function that it has no parameter for."""

    def run(self, function: Function, arguments: list[Datum]) -> Datum:
        outer, self.further = self.further, tuple(arguments[len(function.arguments) :])
        result = super().run(function, arguments)
        self.further = outer
        return result


def _area_offset(call: Invocation) -> int:
    """Where a `va_list` holds the address of the next argument in memory."""
    triple = call.process.machine.program.module.triple
    if "linux" not in triple or not triple.startswith(("x86_64", "aarch64")):
        raise Stop(Ending.LOST)
    return SLOT if triple.startswith("x86_64") else 0


def _start(call: Invocation) -> Datum:
    machine, memory, values = call.process.machine, call.memory, call.arguments[0]
    assert isinstance(machine, VariadicMachine)
    area = memory.allocate(Owner.LIBRARY, None, Datum(SLOT * len(machine.further)))[0]
    for position, value in enumerate(machine.further):
        memory.store(area.moved(SLOT * position), SLOT, value)
    if offset := _area_offset(call):
        memory.store(values, 4, Datum(_GENERAL_END))
        memory.store(values.moved(4), 4, Datum(_FLOATING_END))
    else:
        memory.store(values.moved(3 * SLOT), SLOT, ZERO)
    memory.store(values.moved(offset), SLOT, area)
    return NOTHING


def _copy(call: Invocation) -> Datum:
    call.memory.copy(
        call.arguments[0], call.arguments[1], Datum(3 * SLOT if _area_offset(call) else 4 * SLOT)
    )
    return NOTHING


def _print(call: Invocation) -> Datum:
    area = call.memory.load(call.arguments.pop().moved(_area_offset(call)), SLOT)
    if area.region is None:
        raise Stop(Ending.LOST)
    call.arguments += [
        call.memory.load(area.moved(at), SLOT) for at in range(0, area.region.end - area.number, SLOT)
    ]
    call.name = call.name.removeprefix("v")
    return printing.HANDLERS[call.name](call)


HANDLERS: dict[str, Handler] = {
    "va_start": _start,
    "va_copy": _copy,
    "va_end": lambda _: NOTHING,
    **dict.fromkeys(("vprintf", "vfprintf", "vdprintf", "vsprintf", "vsnprintf"), _print),
}
