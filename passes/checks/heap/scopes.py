"""Where the variables of inner blocks end. Unoptimised code does not mark it, so the debug info has to tell."""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.addresses import root_of
from passes.analysis.cfg import control_flow
from passes.analysis.graph import reachable
from passes.ir.debug import DebugInfo, Node
from passes.ir.instructions import Alloca, Binary, Call, Compare, Instruction, Load, Return, Store
from passes.ir.module import Block, Function, Module
from passes.ir.types import StructType

_PLACED = (Load, Store, Call, Binary, Compare)
"""Their positions are those of the source's own expressions, unlike a jump's."""


class Scopes:
    """A variable that has ended is renewed as late as can be, since a pointer to it may be its own register."""

    def __init__(self, function: Function, module: Module) -> None:
        self.ending: dict[Instruction, list[Alloca]] = {}
        """By each instruction that may be the first after their block."""
        self.renewed: dict[Instruction | Block, list[Alloca]] = {}
        """By that instruction if their block follows it again, and by the headers of the loops around."""
        declared = {} if module.optimized else _declared(function, module.debug)
        if not declared:
            return
        self._flow = control_flow(function)
        self._placed = {block: list(_placed(block, module.debug)) for block in self._flow.order}
        for scope, variables in declared.items():
            self._add(scope, variables)

    def _add(self, scope: Node, variables: list[Alloca]) -> None:
        flow = self._flow
        inside = [block for block, own in self._placed.items() if any(scope in at for _, at in own)]
        before = reachable(
            inside, lambda to: [b for b in flow.predecessors[to] if flow.number[b] < flow.number[to]]
        )
        for instruction in self._first_outside(scope):
            self.ending.setdefault(instruction, []).extend(variables)
            block = instruction.block
            own = self._placed[block]
            later = own[[each for each, _ in own].index(instruction) :]
            onward = (each for each in flow.successors[block] if flow.number[each] > flow.number[block])
            if any(scope in at for _, at in later) or any(each in before for each in onward):
                self.renewed.setdefault(instruction, []).extend(variables)
        around = [
            header for header, loop in flow.loops.items() if any(block in loop.blocks for block in inside)
        ]
        for header in (*around, *flow.irreducible):
            self.renewed.setdefault(header, []).extend(variables)

    def _first_outside(self, scope: Node) -> Iterator[Instruction]:
        successors, placed = self._flow.successors, self._placed
        ending_inside = [block for block, own in placed.items() if own and scope in own[-1][1]]
        following = [each for block in ending_inside for each in successors[block]]
        entered_inside = reachable(following, lambda block: () if placed[block] else successors[block])
        for block, own in placed.items():
            inside = block in entered_inside
            for instruction, scopes in own:
                if inside and scope not in scopes:
                    yield instruction
                inside = scope in scopes


def _declared(function: Function, debug: DebugInfo) -> dict[Node, list[Alloca]]:
    declared: dict[Node, list[Alloca]] = {}
    for local in function.blocks[0].instructions:
        if type(local) is Alloca and (variable := debug.variable(local)) and not _holds_result(local):
            scope = variable.child("scope")
            if scope and scope.kind == "DILexicalBlock":
                declared.setdefault(scope, []).append(local)
    return declared


def _holds_result(local: Alloca) -> bool:
    """Clang builds a struct that is returned by name in the slot of the result, which the epilogue reads."""
    function = local.block.function
    if local is not function.blocks[0].instructions[0] or not isinstance(local.allocated, StructType):
        return False
    return any(
        each.location == block.terminator.location and local in map(root_of, each.operands)
        for block in function.blocks
        if type(block.terminator) is Return
        for each in block.instructions
    )


def _placed(block: Block, debug: DebugInfo) -> Iterator[tuple[Instruction, list[Node]]]:
    for instruction in block.instructions:
        if type(instruction) in _PLACED and (scopes := _scopes(instruction, debug)):
            yield instruction, scopes


def _scopes(instruction: Instruction, debug: DebugInfo) -> list[Node]:
    """From the innermost outwards; none if the instruction has no position."""
    position = debug.node(instruction.location)
    while position and (outer := position.child("inlinedAt")):
        position = outer
    first = position.child("scope") if position and position.number("line") else None
    return list(reachable([first] if first else [], lambda scope: filter(None, [scope.child("scope")])))
