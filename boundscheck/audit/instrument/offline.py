"""The offline mode: a function logs its pointers, its calls, and where each invocation begins and ends."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from boundscheck.audit.listing import Code, Listing, returns_twice, spell
from boundscheck.audit.log import Kind
from boundscheck.audit.probes import Probe
from passes.ir.instructions import Call, Instruction, Return
from passes.ir.module import Function


def log_invocations(
    listing: Listing, function: Function, number: int, transfers: Mapping[Instruction, int], alone: bool
) -> None:
    """With `alone`, in place of its assertions: neither objects nor other functions are logged."""
    entry = listing.entry(function)
    invocation = entry.let("alloca i8")
    _record(entry, Kind.INVOKE, number, invocation)
    for each in function.instructions():
        if type(each) is Return:
            _record(listing.before(each), Kind.RETURN, transfers[each])
        elif type(each) is Call and not alone and not each.callee.name.startswith("llvm."):
            _record(listing.before(each), Kind.CALL, transfers[each])
        if returns_twice(each):
            _record(listing.after(each), Kind.RESUME, 0, invocation)
        elif type(each) is Call and each.callee.name == "swapcontext":
            _record(listing.after(each), Kind.RESUME, 1, invocation)
    for code, _ in listing.stack_restores(function) if alone else ():
        _record(code, Kind.FORGET, 0)


def log_probes(listing: Listing, probes: Sequence[Probe]) -> None:
    for probe in probes:
        if pointer := spell(probe.pointer):
            _record(code_at(listing, probe), Kind.POINTER, probe.number, pointer)


def code_at(listing: Listing, probe: Probe) -> Code:
    return listing.before(probe.user) if probe.user else listing.after(probe.pointer)


def _record(code: Code, kind: Kind, subject: int, value: str = "null") -> None:
    code.call("void", "record", f"i32 {kind.value}", f"i32 {subject}", f"ptr {value}")
