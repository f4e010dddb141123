"""The part of `pin` for the elements of vectors, and for intrinsics that touch memory and have no model."""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.markers import Site
from passes.ir.instructions import Alloca, Call, Instruction, Load, Opaque
from passes.ir.layout import DataLayout
from passes.ir.reader.constants import element_pointer
from passes.ir.types import PointerType, Type, VectorType
from passes.ir.values import ConstantInt, Undefined, Value

_MASKED = ("llvm.masked.load", "llvm.masked.store", "llvm.masked.expandload", "llvm.masked.compressstore")
_TOUCHING_NOTHING = tuple(
    f"llvm.{each}"
    for each in (
        "objectsize", "ptrmask", "is.constant", "invariant", "var.annotation", "clear_cache", "ptrauth", "eh.",
        "localescape", "localrecover", "instrprof", "type.test", "stackprotector", "fake.use", "x86.sse2.clflush",
    )
)  # fmt: skip


def element_access(access: Opaque, layout: DataLayout) -> tuple[list[Instruction], Site] | None:
    """For `vector[i]`: the instructions that give the element's address, and its site."""
    if access.opcode not in ("extractelement", "insertelement"):
        return None
    vector, index = access.operands[0], access.operands[-1]
    type = vector.type
    if not isinstance(type, VectorType) or (isinstance(index, ConstantInt) and index.unsigned < type.count):
        return None
    array, zero = layout.array(type.element, type.count), layout.constant(layout.address, 0)
    home = (
        vector.pointer
        if isinstance(vector, Load)
        else Alloca(layout.pointer, array, layout.constant(layout.address, 1))
    )
    step = element_pointer(home.type, array, [home, zero, index])
    assert step is not None
    step.in_row = True
    made: list[Instruction] = (
        [step] if isinstance(vector, Load) or not isinstance(home, Alloca) else [home, step]
    )
    for each in made:
        each.block, each.location = access.block, access.location
    return made, Site(access, access.opcode == "insertelement", type.element.size)


def intrinsic_accesses(call: Call, layout: DataLayout) -> Iterator[tuple[Value, Site]]:
    name = call.callee.name
    if not name.startswith("llvm.") or name.startswith(_TOUCHING_NOTHING):
        return
    writes = not any(word in name for word in ("load", "gather", ".vld", ".ld"))
    lanes = call.arguments[0].type if writes and call.arguments else call.type
    if name.startswith(_MASKED) and isinstance(lanes, VectorType):
        yield call.arguments[writes], Site(call, writes, lanes.store_size, at_most=True)
    elif addresses := [each for each in call.arguments if _holds_addresses(each.type)]:
        pointers = [each for each in addresses if isinstance(each.type, PointerType)]
        yield from ((each, Site.unchecked(call, writes)) for each in pointers or [Undefined(layout.pointer)])


def _holds_addresses(type: Type) -> bool:
    return isinstance(type.element if isinstance(type, VectorType) else type, PointerType)
