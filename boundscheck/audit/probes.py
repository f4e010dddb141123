"""The places at which a run shows the value of a pointer that the alias analysis makes claims about.

An access shows which bytes a pointer touches. A definition shows only which object it points into: a pointer
just past one member equals a pointer to the next, and an analysis may still keep the two members apart.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from boundscheck.audit.subject import Reading
from passes.analysis.addresses import root_of, typed_size
from passes.analysis.alias.oracle import Span
from passes.analysis.allocations import arms_of
from passes.analysis.graph import reachable
from passes.analysis.markers import Check
from passes.ir.instructions import Call, GetElementPointer, Instruction, Load, MemoryAccess, Phi
from passes.ir.module import Function
from passes.ir.types import PointerType
from passes.ir.values import Argument, Constant, GlobalVariable, Value


@dataclass(eq=False)
class Probe:
    function: Function
    pointer: Value
    """As written, like `function` and `user`."""
    span: Span
    """What the analysis calls it."""
    user: Instruction | None = None
    """The access or library call that dereferences it. None at its definition."""
    number: int = -1
    first: int = -1
    """The number of the function's first probe of the same span."""

    @property
    def place(self) -> Value:
        return self.user or self.pointer


def probes_of(subject: Reading) -> list[Probe]:
    probes: list[Probe] = []
    for function in subject.functions:
        firsts: dict[Span, int] = {}
        for probe in _probes_in(function, subject) if function.name not in subject.failures.functions else ():
            probe.number = len(probes)
            probe.first = firsts.setdefault(probe.span, probe.number)
            probes.append(probe)
    return probes


def _probes_in(function: Function, subject: Reading) -> Iterator[Probe]:
    surviving = [each for each in function.instructions() if subject.survives(each)]
    handed_on: set[Value] = set()
    for each in subject.twin(function).instructions():
        handed_on.update(() if type(each) is Check else each.operands[isinstance(each, MemoryAccess) :])
    variables: dict[Value, Value] = {}
    for each in surviving:
        twin = subject.twin(each)
        for written, seen in () if type(each) is Phi else zip(each.operands, twin.operands, strict=True):
            # A phi that `promote` made is not in the text, but the loads of its variable are.
            if type(seen) is Phi and type(written) is Load and _is_address(seen):
                variables[written] = seen
    for argument in filter(_is_address, function.arguments):
        yield Probe(function, argument, Span(subject.twin(argument), None))
    for each in function.instructions():
        if each in variables:
            yield Probe(function, each, Span(variables[each], None))
        if not subject.survives(each):
            continue
        twin = subject.twin(each)
        if isinstance(each, MemoryAccess) and _is_address(twin.operands[0]):
            yield Probe(function, each.pointer, Span(twin.operands[0], each.accessed.store_size), each)
        elif isinstance(each, Call) and isinstance(each.callee, Function) and not each.callee.blocks:
            for written, seen in zip(each.arguments, twin.operands[1:], strict=True):
                if _is_address(seen):
                    yield Probe(function, written, Span(seen, None), each)
        # An address that is only accessed needs no probe of its own.
        if each.name and _is_address(twin) and (type(each) is not GetElementPointer or twin in handed_on):
            yield Probe(function, each, Span(twin, None))


def _is_address(value: Value) -> bool:
    root = root_of(value)
    return type(value.type) is PointerType and (
        isinstance(root, GlobalVariable) or not isinstance(root, Constant)
    )


def may_be_astray(probe: Probe) -> bool:
    """Whether it is not accessed, and arithmetic in its function may have taken it out of its object or member."""
    sources = () if probe.span.length else reachable([probe.span.pointer], made_from)
    return any(
        isinstance(each, GetElementPointer) and (each.strides or not typed_size(each)) for each in sources
    )


def made_from(pointer: Value) -> list[Value]:
    return [pointer.base] if isinstance(pointer, GetElementPointer) else arms_of(pointer)


def fixed_place(pointer: Value) -> tuple[Value, int] | None:
    """The root and offset of a pointer that has one value throughout an invocation."""
    offset = 0
    while isinstance(pointer, GetElementPointer) and not pointer.strides:
        offset += pointer.offset
        pointer = pointer.base
    once = isinstance(pointer, Instruction) and pointer.block is pointer.block.function.blocks[0]
    return (pointer, offset) if once or isinstance(pointer, Argument | GlobalVariable) else None
