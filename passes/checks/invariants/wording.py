"""The finding for an access that relies on a broken invariant."""

from __future__ import annotations

from passes.analysis.addresses import root_of
from passes.analysis.fields import Field
from passes.analysis.invariants import Breach
from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.findings import Finding, Note, Verdict
from passes.ir.instructions import MemoryAccess
from passes.ir.module import Function


def describe_breach(breach: Breach, site: Site, program: Program) -> Finding:
    assert site.check is not None
    debug, invariant = program.module.debug, breach.invariant
    reader, writer = site.instruction.block.function, breach.write.block.function
    culprit = debug.location(breach.write)
    names = [_name(field, [reader, writer], program) for field in invariant.fields]
    buffer = program.names.buffer(site.check.pointer) or program.names.expression(root_of(site.check.pointer))
    what = "write" if site.writes else "read"
    message = f"{what} past the end of {f'{buffer!r}' if buffer else 'the buffer'}"
    if invariant.is_size and invariant.constant:
        label = f"this relies on {names[1]} being a valid index of {names[0]}"
        note = f"{culprit.function}() can leave {names[1]} too large for {names[0]}"
    elif invariant.is_size:
        unit = "bytes" if invariant.terms[1][1] == -1 else "elements"
        label = f"this relies on {names[0]} holding {names[1]} {unit}"
        note = f"{culprit.function}() can leave {names[0]} with fewer than {names[1]} {unit}"
    else:
        label = f"this relies on {names[0]} being at most {invariant.constant}"
        note = f"{culprit.function}() can set {names[0]} to {invariant.constant - breach.left}"
    return Finding(
        "bounds", Verdict.WARNING, debug.location(site.instruction), message, label, (Note(culprit, note),)
    )


def _name(field: Field, functions: list[Function], program: Program) -> str:
    accesses = (
        each for function in functions for each in function.instructions() if isinstance(each, MemoryAccess)
    )
    names = (
        program.names.lvalue(each.pointer) for each in accesses if program.fields.at(each.pointer) is field
    )
    return next((f"'{name}'" for name in names if name), "a field")
