"""Computes, beside each pointer of a function, the extent that it carries. See runtime/extents.c."""

from __future__ import annotations

import re

from boundscheck.audit.instrument.lengths import Lengths
from boundscheck.audit.instrument.objects import byte_count, exposed_locals, is_tracked
from boundscheck.audit.listing import NAME, Code, Listing, spell
from passes.analysis.addresses import bounded_arrays, offset_before, typed_size
from passes.ir.instructions import (
    Alloca,
    Binary,
    BinaryOp,
    Call,
    Cast,
    CastOp,
    GetElementPointer,
    Instruction,
    Load,
    Phi,
    Select,
    Store,
)
from passes.ir.module import Function
from passes.ir.text import unquote
from passes.ir.types import ArrayType, PointerType, StructType
from passes.ir.values import Argument, ConstantInt, GlobalOffset, GlobalVariable, Value
from passes.models.library import Library

EXTENT = "{ptr,i64}"
"""The start, and the size above two bits of flags."""
FLAG_BITS = 2
PASSED = 16
"""Slots for extents that cross a call: the result's, then the arguments'."""
UNKNOWN = f"{{ ptr null, i64 {-1 << FLAG_BITS} }}"
_PHI_SOURCE = re.compile(rf", (%({NAME})) \]")


class Extents:
    def __init__(self, listing: Listing, function: Function, library: Library) -> None:
        self._listing = listing
        self._library = library
        self._function = function
        self._exposed = exposed_locals(function)
        self._known: dict[Value, str] = {}
        self._shadows: dict[Value, str] = {}
        self._incomplete: list[Phi] = []

    def of(self, pointer: Value) -> str:
        """As a typed operand."""
        if pointer not in self._known:
            self._known[pointer] = self._compute(pointer)
        return f"{EXTENT} {self._known[pointer]}"

    def store(self, store: Store) -> None:
        code, extent = self._listing.before(store), self.of(store.value)
        if shadow := self._shadow(store.pointer):
            code.do(f"store {extent}, ptr {shadow}")
        elif (address := spell(store.pointer)) and (value := spell(store.value)):
            code.call("void", "stored", f"ptr {address}", f"ptr {value}", extent)

    def complete_phis(self) -> None:
        for phi in self._incomplete:
            arms = {source.name: arm for source, arm in zip(phi.sources, phi.operands, strict=True)}
            edges = _PHI_SOURCE.findall(self._listing.lines[self._listing.line_of[phi]])
            listed = (f"[ {self.of(arms[unquote(name)]).partition(' ')[2]}, {word} ]" for word, name in edges)
            self._listing.before(phi).do(f"{self._known[phi]} = phi {EXTENT} {', '.join(listed)}")

    def _shadow(self, address: Value) -> str | None:
        """A variable that nothing else can reach keeps its pointer's extent in a variable of its own."""
        if type(address) is not Alloca or address in self._exposed:
            return None
        if address not in self._shadows:
            entry = self._listing.entry(self._function)
            self._shadows[address] = entry.let(f"alloca {EXTENT}")
            entry.do(f"store {EXTENT} {UNKNOWN}, ptr {self._shadows[address]}")
        return self._shadows[address]

    def _compute(self, pointer: Value) -> str:
        if isinstance(pointer, GlobalVariable):
            if not is_tracked(pointer):
                return UNKNOWN
            return self._whole(self._listing.entry(self._function), pointer, str(pointer.content_type.size))
        if isinstance(pointer, GlobalOffset | GetElementPointer) and not pointer.name:
            return self._same_as(pointer.base)
        if isinstance(pointer, Argument):
            return self._of_argument(pointer)
        if not isinstance(pointer, Instruction) or not pointer.name or self._listing.ends_block(pointer):
            return UNKNOWN
        if type(pointer) is Phi:
            self._incomplete.append(pointer)
            return f"%{self._listing.new_name()}"
        return self._of_instruction(pointer, self._listing.after(pointer))

    def _same_as(self, pointer: Value) -> str:
        return self.of(pointer).partition(" ")[2]

    def _whole(self, code: Code, pointer: Value, size: str) -> str:
        start = code.let(f"insertvalue {EXTENT} poison, ptr {spell(pointer)}, 0")
        return code.let(f"insertvalue {EXTENT} {start}, i64 {code.let(f'shl i64 {size}, {FLAG_BITS}')}, 1")

    def _of_argument(self, argument: Argument) -> str:
        code, pointer = self._listing.entry(self._function), f"ptr {spell(argument)}"
        if argument.by_value:
            return self._whole(code, argument, str(argument.by_value.size))
        if argument.index + 1 >= PASSED:
            return code.call(EXTENT, "guess", pointer)
        return code.call(EXTENT, "take", f"i32 {argument.index + 1}", pointer)

    def _of_instruction(self, made: Instruction, code: Code) -> str:
        pointer = f"ptr {spell(made)}"
        if type(made) is Alloca:
            return self._whole(code, made, byte_count(code, made))
        if type(made) is GetElementPointer:
            return self._of_step(made, code)
        if type(made) is Load and (shadow := self._shadow(made.pointer)):
            return code.let(f"load {EXTENT}, ptr {shadow}")
        if type(made) is Load and (address := spell(made.pointer)):
            return code.call(EXTENT, "loaded", f"ptr {address}", pointer)
        if type(made) is Cast and made.op is CastOp.COPY:
            return self._same_as(made.operands[0])
        if type(made) is Select and (condition := spell(made.operands[0])):
            return code.let(
                f"select i1 {condition}, {self.of(made.operands[1])}, {self.of(made.operands[2])}"
            )
        if type(made) is Call:
            return self._of_result(made, code)
        return code.call(EXTENT, "guess", pointer)

    def _of_result(self, call: Call, code: Code) -> str:
        pointer, model = f"ptr {spell(call)}", self._library.lookup(call)
        if (size := self._library.allocated_size(call)) is not None:
            length = Lengths(self._listing, call, model, self.of).bytes(size)
            return code.call(EXTENT, "fresh", pointer, f"i64 {length or -1}")
        for position in (model.returns_argument, model.returns_into) if model else ():
            if position is not None and type(call.arguments[position].type) is PointerType:
                return self._same_as(call.arguments[position])
        if isinstance(call.callee, Function) and not call.callee.blocks:
            return code.call(EXTENT, "guess", pointer)
        return code.call(EXTENT, "take", "i32 0", pointer)

    def _of_step(self, step: GetElementPointer, code: Code) -> str:
        extent, base = self._same_as(step.base), spell(step.base)
        if _steps_back(step):
            extent = code.call(EXTENT, "container", f"{EXTENT} {extent}", f"ptr {spell(step)}", "i64 0")
        elif (
            isinstance(step.source, StructType)
            and base
            and not isinstance(step.base, GetElementPointer | Alloca)
        ):
            size = f"i64 {typed_size(step)}"
            extent = code.call(EXTENT, "container", f"{EXTENT} {extent}", f"ptr {base}", size)
        for position, array in bounded_arrays(step):
            if base and all(place >= position for place, _ in step.strides):
                start = code.let(f"getelementptr i8, ptr {base}, i64 {offset_before(step, position)}")
                extent = code.call(
                    EXTENT, "member", f"{EXTENT} {extent}", f"ptr {start}", f"i64 {array.size}"
                )
        return extent


def _steps_back(step: GetElementPointer) -> bool:
    """Whether it subtracts bytes or whole structs, as `container_of` and a header before a payload do."""
    if len(step.operands) != 2 or not (step.source.size == 1 or isinstance(step.source, StructType)):
        return False
    index, base = step.operands[1], step.base
    if isinstance(base, GetElementPointer) and _is_row(base.base):
        return False  # a row has no container
    if step.offset == -1 and isinstance(base, GetElementPointer) and any(bounded_arrays(base)):
        return False  # `s->name - 1` means the element before
    if isinstance(index, Binary) and index.op is BinaryOp.SUB:
        return isinstance(index.operands[0], ConstantInt) and index.operands[0].unsigned == 0
    return step.offset < 0


def _is_row(pointer: Value) -> bool:
    return isinstance(pointer, GetElementPointer) and isinstance(pointer.source, ArrayType)
