"""Finds what carries out a call of a function that the program does not define."""

from __future__ import annotations

from functools import cache, cmp_to_key

from passes.checks.witness.libc import printing, reading, strings
from passes.checks.witness.libc.call import Invocation, Process, by_name, give_up
from passes.checks.witness.libc.modelled import by_model
from passes.checks.witness.machine.data import NOTHING, Datum, Ending, Owner, Stop
from passes.ir.arithmetic import signed
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.models.model import Model
from passes.models.spellings import plain_name, source_name

CALL_EFFORT = 8


def _errno(call: Invocation) -> Datum:
    statics = call.process.statics
    if "errno" not in statics:
        statics["errno"] = call.allocate(Datum(4), Owner.LIBRARY)
    return statics["errno"]


def _sort(call: Invocation) -> Datum:
    base, count, size, compare = call.arguments
    machine, total = call.process.machine, Datum(count.exact() * size.exact(), count.taint | size.taint)
    function = compare.region and compare.region.origin
    if count.number < 2:
        return NOTHING
    if not isinstance(function, Function) or not function.blocks or len(function.arguments) != 2:
        raise Stop(Ending.LOST)
    before = call.allocate(total, Owner.LIBRARY)
    call.memory.copy(before, base, total)

    def order(left: int, right: int) -> int:
        result = machine.run(function, [base.moved(left * size.number), base.moved(right * size.number)])
        return signed(result.exact(), 32)

    machine.stack.append(call.call)
    positions = sorted(range(count.number), key=cmp_to_key(order))
    machine.stack.pop()
    for place, position in enumerate(positions):
        call.memory.copy(base.moved(place * size.number), before.moved(position * size.number), size)
    return NOTHING


_HANDLERS = {
    **strings.HANDLERS,
    **printing.HANDLERS,
    **reading.HANDLERS,
    **by_name(
        {
            "__errno_location __error": _errno,
            "qsort": _sort,
            # After these, input is no longer whatever we like, or the program is no longer alone.
            "rewind fseek fseeko fsetpos lseek clearerr pipe socketpair dup2 tmpfile fork setlocale": give_up,
            "setjmp _setjmp sigsetjmp __sigsetjmp longjmp _longjmp siglongjmp setenv unsetenv": give_up,
        }
    ),
}


@cache
def library_name(symbol: str) -> str:
    return symbol.split(".")[1] if symbol.startswith("llvm.") else plain_name(source_name(symbol))


def call_library(
    process: Process, call: Call, callee: Function, model: Model | None, arguments: list[Datum]
) -> Datum:
    process.tank.burn(CALL_EFFORT)
    invocation = Invocation(process, call, library_name(callee.name), arguments)
    if model is None:
        return give_up(invocation) if callee.writes_memory else NOTHING
    handler = None if callee.blocks else _HANDLERS.get(invocation.name)
    return handler(invocation) if handler else by_model(invocation, model)
