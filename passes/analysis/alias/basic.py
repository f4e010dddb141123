"""The oracle of `--alias basic`: it knows only where a pointer starts, and which locals never leave their function."""

from __future__ import annotations

from passes.analysis.addresses import globals_in, root_of
from passes.analysis.alias.masks import ALL
from passes.analysis.alias.oracle import Footprint, Held, Sites, Span, Targets
from passes.analysis.effects import printed_addresses, written_spans
from passes.analysis.linkage import may_be_one, open_functions
from passes.analysis.markers import Check
from passes.ir.instructions import Alloca, Call, Compare, GetElementPointer, Instruction, Load, MemoryAccess
from passes.ir.module import Function, Module
from passes.ir.values import Constant, Global, Value
from passes.models.library import Library


class BasicOracle:
    def __init__(self, module: Module, library: Library) -> None:
        self._module = module
        self._library = library
        self._entries = set(open_functions(module, library))
        self._captured: set[Value] = set()
        for variable in module.variables.values():
            self._captured.update(globals_in(variable.initializer))
        for function in module.definitions():
            for instruction in function.instructions():
                for operand in self._handed_on(instruction):
                    self._captured.update(
                        globals_in(operand) if isinstance(operand, Constant) else [root_of(operand)]
                    )

    def _handed_on(self, instruction: Instruction) -> list[Value]:
        if isinstance(instruction, Check | Compare | GetElementPointer):
            return []
        if isinstance(instruction, MemoryAccess):
            return instruction.operands[1:]
        if not isinstance(instruction, Call):
            return instruction.operands
        model = self._library.lookup(instruction)
        if model is None or model.keeps or model.stores or model.callback:
            return instruction.arguments
        returned = (model.returns_argument, model.returns_into)
        printed = printed_addresses(model, instruction.arguments, self._module)
        return [*printed, *(instruction.arguments[position] for position in returned if position is not None)]

    def _is_allocation(self, root: Value) -> bool:
        model = self._library.lookup(root) if isinstance(root, Call) else None
        return isinstance(root, Alloca | Global) or (model is not None and model.allocates is not None)

    def _is_private(self, root: Value) -> bool:
        return self._is_allocation(root) and not isinstance(root, Global) and root not in self._captured

    def may_alias(self, first: Span, second: Span, same_call: bool = False) -> bool:
        one, other = root_of(first.pointer), root_of(second.pointer)
        if one is other:
            return True
        distinct = self._is_allocation(one) and self._is_allocation(other) and not may_be_one(one, other)
        return not (distinct or self._is_private(one) or self._is_private(other))

    def may_write(self, call: Call, span: Span, same_call: bool = False) -> bool:
        spans = written_spans(call, self._module, self._library)
        if spans is not None:
            return any(self.may_alias(written, span) for written in spans)
        root = root_of(span.pointer)
        return not self._is_private(root) or root in map(root_of, call.arguments)

    def others_may_write(self, span: Span) -> bool:
        return not self._is_private(root_of(span.pointer))

    def footprint(self, span: Span) -> Footprint:
        root = root_of(span.pointer)
        return Footprint({root: ALL}, {}, False) if self._is_private(root) else Footprint({}, {}, True)

    def held(self, access: MemoryAccess) -> Held:
        return Held((), hidden=True, lost=self._is_allocation(root_of(access.pointer)))

    def sites(self, pointer: Value) -> Sites:
        root = root_of(pointer)
        return Sites((root,), False) if self._is_allocation(root) else Sites((), True)

    def targets(self, call: Call) -> Targets:
        callee, model = call.callee, self._library.lookup(call)
        if not isinstance(callee, Function):
            return Targets((), True)
        called_back = call.arguments[model.callback.function] if model and model.callback else None
        if isinstance(called_back, Function):
            return Targets((callee, called_back), callee.replaceable)
        return Targets((callee,), callee.replaceable or called_back is not None)

    def has_unseen_callers(self, function: Function) -> bool:
        return function in self._entries or function in self._captured

    def stored(self, load: Load) -> tuple[Value, ...] | None:
        return None
