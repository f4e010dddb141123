"""All that may write each field: the one place to ask before believing anything of what a field holds.

Every write of the program is held against every field. One that does not name the field still counts if the alias
oracle sees both in the same bytes or, in memory that the oracle has given up on, if a pointer to the field's struct
flows to it. It is harmless only if it is known to clear the field, or to copy it from another struct of its type.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from passes.analysis.addresses import selected_member
from passes.analysis.alias.oracle import AliasOracle, Footprint, Span
from passes.analysis.calls import CallGraph
from passes.analysis.effects import constant_length, is_unhandled, model_spans, written_spans
from passes.analysis.field_names import Field, FieldNames
from passes.analysis.flow import Flow, Pool
from passes.analysis.linkage import calls_unseen_code, open_variables
from passes.analysis.markers import Check
from passes.analysis.pointees import Pointees
from passes.ir.instructions import AtomicUpdate, Call, Instruction, Load, MemoryAccess, Opaque, Store
from passes.ir.module import Module
from passes.ir.types import ArrayType, PointerType
from passes.ir.values import ConstantInt, GlobalVariable, Value, Zero
from passes.models.library import Library
from passes.models.model import FormatStyle, Model

ONWARD = 1 << 40
"""A length that reaches to the end of any object."""


class Write(NamedTuple):
    """One that names no field, or is no plain store."""

    instruction: Instruction
    span: Span
    clears: bool = False
    source: Value | None = None
    """What it copies from."""


@dataclass
class FieldWriters:
    stores: list[Store]
    """Those that name the field."""
    blocks: list[Instruction]
    """These put zero there, or what the field holds in another struct."""
    strangers: list[Instruction | GlobalVariable]
    """The instructions, and initialisers of another type, that may put anything there."""
    nameable: bool = False
    """It is in a variable that a function without a body can name."""

    @property
    def are_known(self) -> bool:
        """Whether `stores` and `blocks` are all, if unseen code behaves and the program keeps to its types."""
        return not self.strangers and not self.nameable


class Writers:
    def __init__(
        self,
        module: Module,
        oracle: AliasOracle,
        library: Library,
        calls: CallGraph,
        names: FieldNames,
        flow: Flow,
    ) -> None:
        self._module = module
        self._oracle = oracle
        self._library = library
        self._calls = calls
        self._names = names
        self._flow = flow
        self.pointees = Pointees(module, names, flow)
        self._of = {each: FieldWriters(names.stores(each), [], []) for each in names}
        self._hit: dict[Instruction, dict[Field, None]] = {}
        self._places = _Places()
        self._untraced: dict[Span, None] = {}
        self._uncertain: set[Field] = set()
        for each in names:
            self._locate(each)
        self.unnamed = [
            write
            for function in module.definitions()
            for instruction in function.instructions()
            for write in self._writes(instruction)
        ]
        for write in self.unnamed:
            self._hold_against_fields(write)
        self._note_overlaid_stores()
        self._note_variables()
        self._note_arguments()

    def of(self, field: Field) -> FieldWriters:
        return self._of[field]

    def are_certain(self, field: Field) -> bool:
        """Whether `stores` and `blocks` are all, whatever unseen code does. Only this can support a `safe`.

        Before the first of them the field holds what `initial_places` say, or zero, or is not initialised.
        """
        if field.exposed or not self._of[field].are_known:
            return False
        if isinstance(field.owner, GlobalVariable):
            return field.owner not in self._open
        # What a block copies, and where it ends, goes by types.
        copies = any(not self._only_clears(each) for each in self._of[field].blocks)
        if copies or field in self._uncertain:
            return False
        spans = self._spans_of(field)
        return not any(self._oracle.may_alias(one, other) for one in self._untraced for other in spans)

    def hit_by(self, instruction: Instruction) -> dict[Field, None]:
        """The fields that it may write without naming them."""
        return self._hit.get(instruction.original or instruction, {})

    def _only_clears(self, instruction: Instruction) -> bool:
        return all(write.clears for write in self._writes(instruction))

    def _spans_of(self, field: Field) -> list[Span]:
        pointers = dict.fromkeys(each.pointer for each in self._names.accesses(field))
        return [Span(pointer, field.type.store_size) for pointer in pointers]

    def _locate(self, field: Field) -> None:
        for span in () if field.exposed else self._spans_of(field):
            footprint = self._oracle.footprint(span)
            self._places.add(field, footprint)
            if footprint.hidden:
                self._uncertain.add(field)

    def _writes(self, instruction: Instruction) -> Iterator[Write]:
        if isinstance(instruction, Call):
            for callee in self._flow.callees(instruction):
                if model := self._library.for_function(callee, instruction):
                    yield from self._by_model(instruction, model)
                elif callee.name.startswith("llvm.") and callee.writes_memory:
                    yield from _through_operands(instruction)
            if self._calls.is_assembly(instruction):
                yield from _through_operands(instruction)
        elif type(instruction) is Check:
            # For a call that finds its buffer in memory, only the check has a value for it.
            pointer = instruction.pointer
            if instruction.site.writes and isinstance(pointer, Instruction) and pointer.for_check:
                yield Write(instruction.site.instruction, Span(pointer, None))
        elif is_unhandled(instruction):
            self._hit[instruction] = dict.fromkeys(self._of)
            for each in self._of.values():
                each.strangers.append(instruction)
        elif isinstance(instruction, Opaque):
            yield from _through_operands(instruction) if instruction.touches_memory else ()
        elif isinstance(instruction, AtomicUpdate):
            yield Write(instruction, Span(instruction.pointer, instruction.accessed.store_size))
        elif type(instruction) is not Store or not self._names.at(instruction.pointer):
            stored = instruction.value if type(instruction) is Store else None
            clears = isinstance(stored, Zero) or (isinstance(stored, ConstantInt) and not stored.unsigned)
            for span in written_spans(instruction, self._module, self._library) or ():
                yield Write(instruction, span, clears)

    def _by_model(self, call: Call, model: Model) -> Iterator[Write]:
        arguments, copies, fills = call.arguments, model.copies, model.fills
        clears = fills is not None and constant_length(fills.value, arguments) == 0
        source = arguments[copies.source] if copies and copies.source >= 0 else None
        if model.callback and model.callback.array is not None:
            source = arguments[model.callback.array]
        for pointer, length in model_spans(model, arguments, self._module):
            member = selected_member(pointer)
            if length is None and member and not isinstance(part := member[0].fields[member[1]], ArrayType):
                rest = member[0].size - member[0].offsets[member[1]]
                length = rest if copies or fills or model.inputs else part.size
            yield Write(call, Span(pointer, length), clears, source)
        if model.writes_result or (isinstance(call.type, PointerType) and _gives_contents(model)):
            yield Write(call, Span(call, None))
        if model.format and model.format.va_list and model.format.style is FormatStyle.SCAN:
            passed = (each for each in self._flow.sources(Pool.VARIADIC) if isinstance(each, Value))
            yield from (
                Write(call, Span(each, None)) for each in passed if isinstance(each.type, PointerType)
            )

    def _hold_against_fields(self, write: Write) -> None:
        instruction, (pointer, length) = write.instruction, write.span
        footprint = self._oracle.footprint(Span(pointer, length or ONWARD))
        hit = dict.fromkeys(self._overlapping(write.span, footprint))
        if footprint.hidden:
            by_type = self.pointees.behind(write.span)
            if isinstance(instruction, MemoryAccess) and instruction.accessed.size > 1:
                size = instruction.accessed.size
                by_type = {
                    each: None
                    for each in by_type
                    if each.type is instruction.accessed or each.type.size < size
                }
            hit |= by_type
        if isinstance(instruction, MemoryAccess) and (named := self._names.at(pointer)):
            hit[named] = None
        if not hit:
            return
        self._hit.setdefault(instruction, {}).update(hit)
        copied = self.pointees.certainly_behind(Span(write.source, length)) if write.source else {}
        for each in hit:
            whole = write.clears and (length is None or length >= each.type.store_size)
            (self._of[each].blocks if whole or each in copied else self._of[each].strangers).append(
                instruction
            )

    def _overlapping(self, span: Span, footprint: Footprint) -> dict[Field, bool]:
        if not footprint.listed:
            self._untraced[span] = None
        return self._places.overlapping(footprint)

    def _note_overlaid_stores(self) -> None:
        """A union or a cast may put fields of two structs in the same bytes."""
        for field, writers in self._of.items():
            for store in () if field.exposed else writers.stores:
                span = Span(store.pointer, field.type.store_size)
                for other, plainly in self._overlapping(span, self._oracle.footprint(span)).items():
                    if other is not field:
                        self._uncertain.add(other)
                    if plainly and other.owner is not field.owner:
                        self._overlay(store, other)
                for other in self.pointees.overlaid(span):
                    if other.owner is not field.owner:
                        self._overlay(store, other)

    def _overlay(self, store: Store, field: Field) -> None:
        self._of[field].strangers.append(store)
        self._hit.setdefault(store, {})[field] = None

    def _note_variables(self) -> None:
        nameable = self._open if calls_unseen_code(self._module, self._library) else ()
        shared = self._library.shared_variables
        for variable in self._module.variables.values():
            elsewhere = variable.initializer is None or variable.named_by_assembly or variable.name in shared
            if (elsewhere or variable in nameable) and not variable.constant:
                own = self._names.at(variable)
                for field in (*self.pointees.behind(Span(variable, None)), *([own] if own else [])):
                    self._of[field].nameable = True
            if variable.initializer is not None and not isinstance(variable.initializer, Zero):
                whole = self._oracle.footprint(Span(variable, variable.content_type.size))
                by_type = self.pointees.certainly_behind(Span(variable, None)) if whole.hidden else {}
                for field in (*self._places.overlapping(whole), *by_type):
                    if variable not in self._names.initialised(field.owner):
                        self._of[field].strangers.append(variable)

    def _note_arguments(self) -> None:
        """A struct that is laid over a string from the command line holds whatever the user typed."""
        for function in self._module.definitions() if "main" in self._module.functions else ():
            for load in function.instructions():
                if type(load) is Load and self._flow.reads_an_argument(load):
                    for field in self.pointees.used_as(load):
                        self._of[field].strangers.append(load)

    @cached_property
    def _open(self) -> set[GlobalVariable]:
        return set(open_variables(self._module, self._library))


def _gives_contents(model: Model) -> bool:
    """Whether the result points at what the library has put there."""
    is_fresh = model.allocates is not None and model.frees is None
    return model.returns_static or (is_fresh and bool(model.copies or model.inputs or model.strings))


def _through_operands(instruction: Instruction) -> Iterator[Write]:
    """What nobody has described may write all that it is given."""
    given = instruction.arguments if isinstance(instruction, Call) else instruction.operands
    return (Write(instruction, Span(each, None)) for each in given if isinstance(each.type, PointerType))


class _Places:
    """The bytes in which the oracle sees each field accessed."""

    def __init__(self) -> None:
        self._own: dict[Hashable, dict[Field, int]] = {}
        self._around: dict[Hashable, dict[Field, int]] = {}

    def add(self, field: Field, footprint: Footprint) -> None:
        for index, parts in ((self._own, footprint.own), (self._around, footprint.around)):
            for place, mask in parts.items():
                fields = index.setdefault(place, {})
                fields[field] = fields.get(field, 0) | mask

    def overlapping(self, footprint: Footprint) -> dict[Field, bool]:
        """With whether the bytes are told apart there."""
        found: dict[Field, bool] = {}
        pairs = ((footprint.own, self._own), (footprint.own, self._around), (footprint.around, self._own))
        for parts, index in pairs:
            for place, mask in parts.items():
                for field, bytes_ in index.get(place, {}).items():
                    if mask & bytes_:
                        found[field] = found.get(field, False) or min(mask, bytes_) > 0
        return found
