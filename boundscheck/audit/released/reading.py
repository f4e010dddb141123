"""A program as release 0.1.0 prepared it: with the fewer accesses that it counted, and without `unfold`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from boundscheck.audit.subject import Reading
from boundscheck.driver.failures import Failures
from passes.analysis.effects import constant_length, constant_string
from passes.analysis.markers import Site
from passes.ir.instructions import Alloca, Call, Instruction, Load, MemoryAccess
from passes.ir.module import Function
from passes.ir.types import PointerType
from passes.ir.values import Value, Zero
from passes.models.formats import Sizes
from passes.models.library import Library
from passes.models.model import FormatStyle, Model
from passes.transform import pin
from passes.transform.attributes import infer_attributes
from passes.transform.promote import promote
from passes.transform.simplify import simplify


class ReleasedReading(Reading):
    def __init__(self, text: str, library: Library, whole_program: bool) -> None:
        super().__init__(text, Failures(fatal=True))
        self.library = library
        module, numbers = self.analysed, count()
        module.whole_program = whole_program
        library.notice(module)
        self._sites: dict[Function, list[Site]] = {}
        for function in self.functions:
            self._sites[function] = [
                site for each in function.instructions() for site, _ in self._pinned(each)
            ]
            for site in self._sites[function]:
                site.number = next(numbers)
        self.site_count = next(numbers)
        for function in module.definitions():
            for block in function.blocks:
                block.instructions = [
                    added
                    for each in block.instructions
                    for added in (*(check for _, checks in self._pinned(each) for check in checks), each)
                ]
            promote(function, module)
        infer_attributes(module, library)
        for function in module.definitions():
            simplify(function, module)

    def sites_in(self, function: Function) -> list[Site]:
        return self._sites[function]

    def _pinned(self, instruction: Instruction) -> Iterator[tuple[Site, list[Instruction]]]:
        """Each of its sites, with the check for it if it needs one."""
        whole: list[tuple[Value, int, bool]] = []
        if isinstance(instruction, MemoryAccess):
            whole = [
                (instruction.operands[0], instruction.accessed.store_size, type(instruction) is not Load)
            ]
        elif isinstance(instruction, Call) and (model := self.library.lookup(instruction)):
            for pointer, site in (*_ranges(instruction, model), *self._formatted(instruction, model)):
                yield site, pin.check_for(site, [pointer, *instruction.arguments])
        elif isinstance(instruction, Call):
            whole = [(instruction.arguments[at], type_.size, False) for at, type_ in instruction.by_value]
        for pointer, length, writes in whole:
            if (
                type(pointer) is not Alloca
                or length > pointer.allocated.size
                or pin.variable_size(pointer) == 0
            ):
                site = Site(instruction, writes, length)
                yield site, pin.check_for(site, [pointer])

    def _formatted(self, call: Call, model: Model) -> Iterator[tuple[Value, Site]]:
        format, arguments = model.format, call.arguments
        if format is None or format.va_list:
            return
        text = constant_string(pin.only_value(arguments[format.position]), format.wide, self.written)
        listed: list[tuple[int, Site]] = []
        if text is not None:
            accesses = pin.printed if format.style is FormatStyle.PRINT else pin.scanned
            listed += accesses(call, model, format, text, Sizes.of(self.written))
        elif format.style is FormatStyle.SCAN:
            further = range(len(model.parameters), len(arguments))
            listed += ((position, Site.unchecked(call, True, model)) for position in further)
        for position, site in listed:
            if position < len(arguments) and isinstance(arguments[position].type, PointerType):
                yield arguments[position], site


def _ranges(call: Call, model: Model) -> Iterator[tuple[Value, Site]]:
    ranges = [*((True, each) for each in model.writes), *((False, each) for each in model.reads)]
    for writes, each in ranges:
        pointer, fixed = call.arguments[each.position], constant_length(each.length, call.arguments)
        is_counted = (each.length is not None or each.unbounded) and not isinstance(pointer, Zero)
        if is_counted and (fixed is None or not pin.is_initialisation(call, pointer, fixed)):
            yield pointer, Site(call, writes, each.length if fixed is None else fixed, model)
