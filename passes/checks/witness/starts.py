"""The functions that runs start from, and which of them are called in turn because they share state."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from passes.analysis.graph import reachable
from passes.analysis.linkage import entry_points
from passes.analysis.program import Program
from passes.analysis.source_types import pointee_of, stripped
from passes.checks.witness.chooser import integers
from passes.ir.debug import Node
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import Argument
from passes.limits import MAX_PARTNER_FUNCTIONS, MAX_STARTS


@dataclass(frozen=True)
class Parameter:
    name: str
    numbers: range | None
    """For an integer, the values of its type."""
    struct: Node | None
    """What it points at, if the calls of a plan share one of those."""


class Signature:
    def __init__(self, function: Function, program: Program) -> None:
        self._debug = program.module.debug
        source = self._debug.node(function.subprogram)
        type = source and source.child("type")
        self._types = type.children("types") if type else []
        self.makes = _struct_behind(self._types[0]) if self._types else None
        self.parameters = [self._parameter(each, len(function.arguments)) for each in function.arguments]

    def _parameter(self, argument: Argument, count: int) -> Parameter:
        variable = self._debug.variable(argument)
        type = self._types[argument.index + 1] if len(self._types) == count + 1 else None
        name = (variable and variable.text("name")) or f"argument {argument.index + 1}"
        if not isinstance(argument.type, IntType):
            return Parameter(name, None, _struct_behind(type))
        base = stripped(type)
        unsigned = base is not None and "unsigned" in base.word("encoding")
        return Parameter(name, integers(argument.type.bits, not unsigned), None)

    @cached_property
    def takes(self) -> list[Node]:
        return [each.struct for each in self.parameters if each.struct]


def _struct_behind(type: Node | None) -> Node | None:
    target = stripped(pointee_of(type))
    return target if target and target.word("tag") == "DW_TAG_structure_type" else None


@dataclass(eq=False)
class Start:
    function: Function
    reachable: list[Function]
    """All that it may run."""
    makers: list[Function]
    """Those that return a struct that it takes."""
    partners: list[Function]
    """Those that may write what it reads, itself among them."""


class Starts:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._entries = entry_points(program.module)
        self._others = [each for each in self._entries if each.name != "main"]
        self._signatures: dict[Function, Signature] = {}

    def signature(self, function: Function) -> Signature:
        if function not in self._signatures:
            self._signatures[function] = Signature(function, self._program)
        return self._signatures[function]

    def towards(self, targets: Collection[Function]) -> Iterator[Start]:
        """The cheapest first."""
        if "llvm.global_ctors" in self._program.module.variables:
            return
        calls = self._program.calls
        leading = reachable(targets, lambda each: [call.block.function for call in calls.callers[each]])
        weights = self._weights(leading)
        entries = [each for each in self._entries if each in leading and not each.variadic]
        for function in sorted(entries, key=lambda each: (each.name != "main", weights[each]))[:MAX_STARTS]:
            others = [] if function.name == "main" else self._others
            takes = self.signature(function).takes
            makers = [each for each in others if takes and self._makes(each, takes)]
            partners = [each for each in others if each not in makers and self._shares(each, function)]
            called = reachable(
                [function, *makers, *partners[:MAX_PARTNER_FUNCTIONS]], calls.callees.__getitem__
            )
            yield Start(function, list(called), makers, partners[:MAX_PARTNER_FUNCTIONS])

    def _weights(self, functions: Collection[Function]) -> dict[Function, int]:
        """The size with the direct callees, as a cheap stand-in for the cost of a run."""
        size, callees = self._program.size_of, self._program.calls.callees
        return {each: size(each) + sum(map(size, callees[each])) for each in functions if each.exported}

    def _makes(self, function: Function, structs: list[Node]) -> bool:
        signature = self.signature(function)
        return signature.makes in structs and signature.makes not in signature.takes

    def _shares(self, writer: Function, reader: Function) -> bool:
        fields = self._program.fields
        if writer.variadic or not fields.writes[writer]:
            return False
        if fields.writes[writer] & fields.reads.get(reader, 0):
            return True
        takes = self.signature(reader).takes
        return bool(takes) and any(each in takes for each in self.signature(writer).takes)
