"""`pin`: puts a check before every access. It runs first, while no pass has had the chance to delete a bug."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from passes.analysis.addresses import fixed_address, globals_in
from passes.analysis.alias.oracle import AliasOracle, Targets
from passes.analysis.declared import Declared
from passes.analysis.effects import constant_length, constant_string
from passes.analysis.markers import Check, Site
from passes.ir.instructions import Alloca, Call, Instruction, Load, MemoryAccess, Opaque, Store
from passes.ir.layout import DataLayout
from passes.ir.module import Function, Module
from passes.ir.types import PointerType
from passes.ir.values import Constant, ConstantInt, GlobalVariable, OpaqueConstant, Value, Zero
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
    SizeOf,
    StringLength,
)
from passes.transform.pin_declared import promised_arguments, promised_elements
from passes.transform.pin_held import HeldValues
from passes.transform.pin_unsized import Unsized, understood_part, unexplained
from passes.transform.pin_vectors import element_access, intrinsic_accesses

_Access = tuple[Value, Site]


class Pinner:
    def __init__(self, module: Module, library: Library) -> None:
        self._module = module
        self._library = library
        self._declared = Declared(module)
        self._unsized = Unsized(module)

    def pin(self, function: Function) -> list[Site]:
        """The function's accesses. One at a fixed place inside a variable is safe as it stands, and gets no check."""
        sites: list[Site] = []
        for block in function.blocks:
            instructions: list[Instruction] = []
            for instruction in block.instructions:
                if isinstance(instruction, MemoryAccess):
                    pointer, length = instruction.operands[0], instruction.accessed.store_size
                    if not _is_whole_local(pointer, length):
                        sites.append(Site(instruction, type(instruction) is not Load, length))
                        instructions += check_for(sites[-1], [pointer])
                    if type(instruction) is Store and self._declared.members:
                        for array, site in promised_elements(
                            instruction, self._declared, self._module.layout
                        ):
                            sites.append(site)
                            instructions += [array, *check_for(site, [array, instruction.value])]
                elif isinstance(instruction, Call):
                    instructions += self._before_call(instruction, sites)
                elif isinstance(instruction, Opaque) and (
                    lane := element_access(instruction, self._module.layout)
                ):
                    sites.append(lane[1])
                    instructions += [*lane[0], *check_for(sites[-1], [lane[0][-1]])]
                instructions.append(instruction)
            block.instructions = instructions
        return sites

    def _before_call(self, call: Call, sites: list[Site]) -> Iterator[Instruction]:
        """Its checks. Their sites are added to the list."""
        direct = isinstance(call.callee, Function | OpaqueConstant)
        for callee in [call.callee] if direct else self._behind_pointers:
            if isinstance(callee, Function) and (model := self._library.for_function(callee, call)):
                held = HeldValues(call, model, self._module.layout)
                for pointer, site in (*self._of_library(call, callee, model), *held.buffers()):
                    site.callee = None if direct else callee
                    sites.append(site)
                    check = check_for(site, held.operands(pointer, site))
                    yield from held.take_instructions() + check
            elif isinstance(callee, Function) and (model := self._library.for_function(callee)):
                for pointer, site in self._unsized.miscalled(call, model, self._library.prototype(callee)):
                    site.callee = None if direct else callee
                    sites.append(site)
                    yield from check_for(site, [pointer])
        if self._library.lookup(call) is None:
            for pointer, site in (*_whole_operands(call), *intrinsic_accesses(call, self._module.layout)):
                sites.append(site)
                yield from check_for(site, [pointer])
            for pointer, site in promised_arguments(call, self._declared):
                sites.append(site)
                yield from check_for(site, [pointer, *call.arguments])

    def _of_library(self, call: Call, callee: Function, model: Model) -> Iterator[_Access]:
        yield from _call_accesses(call, model, self._module.layout)
        yield from self._unsized.ranges(call, callee, model, self._library.prototype(callee))
        if model.format:
            yield from self._of_format(call, model, model.format)

    def _of_format(self, call: Call, model: Model, format: Format) -> Iterator[_Access]:
        arguments, sizes = call.arguments, Sizes.of(self._module)
        text = constant_string(only_value(arguments[format.position]), format.wide, self._module)
        understood = understood_part(text or "", format, sizes)
        accesses = printed if format.style is FormatStyle.PRINT else scanned
        listed = list(accesses(call, model, format, understood, sizes))
        for position, site in () if format.va_list else listed:
            if position < len(arguments) and isinstance(arguments[position].type, PointerType):
                yield arguments[position], site
        if understood != text or (format.va_list and listed):
            yield from unexplained(call, model, [position for position, _ in listed])

    @cached_property
    def _behind_pointers(self) -> list[Function]:
        """The library functions whose address the program takes."""
        module = self._module
        instructions = (each for function in module.definitions() for each in function.instructions())
        used = (operand for each in instructions for operand in each.operands[type(each) is Call :])
        constants = [each for each in dict.fromkeys(used) if isinstance(each, Constant)]
        constants += filter(None, (each.initializer for each in module.variables.values()))
        named = dict.fromkeys(each for constant in constants for each in globals_in(constant))
        return [each for each in named if isinstance(each, Function) and self._library.for_function(each)]


def settle_callees(function: Function, sites: list[Site], oracle: AliasOracle) -> list[Site]:
    """The sites, without those of library functions that their call through a pointer cannot reach."""
    if not any(site.callee for site in sites):
        return sites
    remaining = set(function.instructions())
    kept: list[Site] = []
    for site in sites:
        call = site.instruction
        if site.callee and isinstance(call, Call):
            targets = oracle.targets(call) if call in remaining else Targets((), False)
            if site.callee not in targets.functions and (site.needs_target or not targets.outside):
                if site.check and site.check in remaining:
                    site.check.block.instructions.remove(site.check)
                continue
            site.at_most |= site.length is not None and (targets.outside or len(targets.functions) > 1)
        kept.append(site)
    return kept


def variable_size(root: Value) -> int | None:
    """The size of a local or global variable, where it is a constant that the module is sure of."""
    if type(root) is Alloca:
        count = root.operands[0]
        return root.allocated.size * count.unsigned if type(count) is ConstantInt else None
    return root.content_type.size if isinstance(root, GlobalVariable) and root.content_type.size else None


def _is_whole_local(pointer: Value, length: int) -> bool:
    return type(pointer) is Alloca and length <= pointer.allocated.size and bool(variable_size(pointer))


def _whole_operands(call: Call) -> Iterator[_Access]:
    """The structs that it passes by value, and the memory that inline assembly names, its outputs first."""
    outputs = (
        call.callee.text.rpartition('" , "')[2].count("=*") if isinstance(call.callee, OpaqueConstant) else 0
    )
    for number, (position, type_) in enumerate((*call.memory_operands, *call.by_value)):
        if type_.size and not _is_whole_local(call.arguments[position], type_.size):
            yield call.arguments[position], Site(call, number < outputs, type_.size)


def check_for(site: Site, operands: list[Value]) -> list[Instruction]:
    site.pinned = operands[0]
    if isinstance(site.length, int) and (place := fixed_address(operands[0], site.length)):
        size = variable_size(place.root)
        if size is not None and 0 <= place.offset <= size - site.length:
            return []
    check = site.check = Check(site, operands)
    check.block, check.location = site.instruction.block, site.instruction.location
    return [check]


def _call_accesses(call: Call, model: Model, layout: DataLayout) -> Iterator[_Access]:
    arguments = call.arguments
    for writes, ranges in ((True, model.writes), (False, model.reads)):
        for each in ranges:
            pointer = arguments[each.position]
            if (each.length is None and not each.unbounded) or isinstance(pointer, Zero):
                continue
            fixed = (
                each.length.on(layout)
                if isinstance(each.length, SizeOf)
                else constant_length(each.length, arguments)
            )
            if fixed is None or not is_initialisation(call, pointer, fixed):
                length = each.length if fixed is None else fixed
                yield pointer, Site(call, writes, length, model, each.at_most)


def only_value(pointer: Value) -> Value:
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


def is_initialisation(call: Call, pointer: Value, length: int) -> bool:
    """The compiler loads and stores a whole local struct or array with an intrinsic."""
    if not call.callee.name.startswith("llvm."):
        return False
    made_up = isinstance(pointer, GlobalVariable) and pointer.name.startswith("__const.")
    return (made_up or type(pointer) is Alloca) and variable_size(pointer) == length


def printed(call: Call, model: Model, format: Format, text: str, sizes: Sizes) -> Iterator[tuple[int, Site]]:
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


def scanned(call: Call, model: Model, format: Format, text: str, sizes: Sizes) -> Iterator[tuple[int, Site]]:
    source = next((each for each in model.reads if each.position != format.position), None)
    for target in parse_scan(text, sizes, format.wide) or ():
        position = len(model.parameters) + target.argument
        narrow = not format.wide and target.kind is ValueKind.STRING
        if target.size is None and source is not None and narrow:
            yield position, Site(call, True, source.length, model, at_most=True)
        else:
            yield position, Site(call, True, target.size, model)
