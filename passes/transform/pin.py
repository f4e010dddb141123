"""`pin`: puts a check before every access. It runs first, while no pass has had the chance to delete a bug."""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.addresses import fixed_address
from passes.analysis.effects import constant_length, constant_string
from passes.analysis.markers import Check, Site
from passes.ir.instructions import Alloca, Call, Instruction, Load, MemoryAccess, Store
from passes.ir.module import Function, Module
from passes.ir.types import PointerType
from passes.ir.values import ConstantInt, GlobalVariable, Value, Zero
from passes.models.formats import Conversion, Sizes, Star, ValueKind, parse_print, parse_scan
from passes.models.library import Library
from passes.models.model import (
    Expression,
    Format,
    FormatStyle,
    Model,
    Number,
    Operation,
    Operator,
    StringLength,
)
from passes.transform.pin_held import HeldValues

_Access = tuple[Value, Site]


def pin(function: Function, module: Module, library: Library) -> list[Site]:
    """The function's accesses. One at a fixed place inside a variable is safe as it stands, and gets no check."""
    sites: list[Site] = []
    for block in function.blocks:
        instructions: list[Instruction] = []
        for instruction in block.instructions:
            if isinstance(instruction, MemoryAccess):
                pointer, length = instruction.operands[0], instruction.accessed.store_size
                if not _is_whole_local(pointer, length):
                    sites.append(Site(instruction, type(instruction) is not Load, length))
                    instructions += _check(sites[-1], [pointer])
            elif isinstance(instruction, Call) and (model := library.lookup(instruction)):
                held = HeldValues(instruction, model, module.layout)
                for pointer, site in (*_call_accesses(instruction, model, module), *held.buffers()):
                    sites.append(site)
                    check = _check(site, held.operands(pointer, site))
                    instructions += held.take_instructions() + check
            elif isinstance(instruction, Call):
                for position, type_ in instruction.by_value:
                    if not _is_whole_local(pointer := instruction.arguments[position], type_.size):
                        sites.append(Site(instruction, False, type_.size))
                        instructions += _check(sites[-1], [pointer])
            instructions.append(instruction)
        block.instructions = instructions
    return sites


def variable_size(root: Value) -> int | None:
    """The size of a local or global variable, where it is a constant that the module is sure of."""
    if type(root) is Alloca:
        count = root.operands[0]
        return root.allocated.size * count.unsigned if type(count) is ConstantInt else None
    return root.content_type.size if isinstance(root, GlobalVariable) and root.content_type.size else None


def _is_whole_local(pointer: Value, length: int) -> bool:
    return type(pointer) is Alloca and length <= pointer.allocated.size and variable_size(pointer) != 0


def _check(site: Site, operands: list[Value]) -> list[Instruction]:
    if isinstance(site.length, int) and (place := fixed_address(operands[0], site.length)):
        size = variable_size(place.root)
        if size is not None and 0 <= place.offset <= size - site.length:
            return []
    check = site.check = Check(site, operands)
    check.block, check.location = site.instruction.block, site.instruction.location
    return [check]


def _call_accesses(call: Call, model: Model, module: Module) -> Iterator[_Access]:
    arguments = call.arguments
    for writes, ranges in ((True, model.writes), (False, model.reads)):
        for each in ranges:
            pointer = arguments[each.position]
            if (each.length is None and not each.unbounded) or isinstance(pointer, Zero):
                continue
            fixed = constant_length(each.length, arguments)
            if fixed is None or not _is_initialisation(call, pointer, fixed):
                yield (
                    pointer,
                    Site(call, writes, each.length if fixed is None else fixed, model, each.at_most),
                )
    format = model.format
    if format and not format.va_list:
        text = constant_string(_only_value(arguments[format.position]), format.wide, module)
        if text is None and format.style is FormatStyle.SCAN:
            targets = [
                each for each in arguments[len(model.parameters) :] if isinstance(each.type, PointerType)
            ]
            yield from ((each, Site(call, True, None, model, at_most=True)) for each in targets)
        if text is not None:
            accesses = _printed if format.style is FormatStyle.PRINT else _scanned
            for position, site in accesses(call, model, format, text, Sizes.of(module)):
                if position < len(arguments) and isinstance(arguments[position].type, PointerType):
                    yield arguments[position], site


def _only_value(pointer: Value) -> Value:
    """What a variable holds that is set once and otherwise only read; else the value itself."""
    variable = pointer.pointer if type(pointer) is Load else None
    if isinstance(variable, GlobalVariable) and variable.constant and variable.initializer:
        return variable.initializer
    if not isinstance(variable, Alloca):
        return pointer
    users = (each for each in variable.block.function.instructions() if variable in each.operands)
    others = [each for each in users if type(each) is not Load and not _marks_lifetime(each)]
    return others[0].value if len(others) == 1 and type(others[0]) is Store else pointer


def _marks_lifetime(instruction: Instruction) -> bool:
    return isinstance(instruction, Call) and instruction.callee.name.startswith("llvm.lifetime")


def _is_initialisation(call: Call, pointer: Value, length: int) -> bool:
    """The compiler loads and stores a whole local struct or array with an intrinsic."""
    if not call.callee.name.startswith("llvm."):
        return False
    made_up = isinstance(pointer, GlobalVariable) and pointer.name.startswith("__const.")
    return (made_up or type(pointer) is Alloca) and variable_size(pointer) == length


def _printed(call: Call, model: Model, format: Format, text: str, sizes: Sizes) -> Iterator[tuple[int, Site]]:
    for piece in parse_print(text, sizes) or ():
        if not isinstance(piece, Conversion) or piece.argument is None:
            continue
        position = len(model.parameters) + piece.argument
        if piece.kind is ValueKind.COUNT:
            yield position, Site(call, True, piece.bits // 8, model)
        elif piece.kind in (ValueKind.STRING, ValueKind.WIDE_STRING):
            wide = piece.kind is ValueKind.WIDE_STRING
            characters: Expression = Operation(Operator.ADD, StringLength(position, wide), Number(1))
            if isinstance(piece.precision, int):
                characters = Operation(Operator.MIN, characters, Number(piece.precision))
            length = Operation(Operator.MUL, characters, Number(sizes.wchar if wide else 1))
            yield position, Site(call, False, length, model, at_most=isinstance(piece.precision, Star))


def _scanned(call: Call, model: Model, format: Format, text: str, sizes: Sizes) -> Iterator[tuple[int, Site]]:
    source = next((each for each in model.reads if each.position != format.position), None)
    for target in parse_scan(text, sizes, format.wide) or ():
        position = len(model.parameters) + target.argument
        narrow = not format.wide and target.kind is ValueKind.STRING
        if target.size is None and source is not None and narrow:
            yield position, Site(call, True, source.length, model, at_most=True)
        else:
            yield position, Site(call, True, target.size, model)
