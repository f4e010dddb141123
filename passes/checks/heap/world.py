"""What the heap check knows of the whole program: which calls it follows, and what the others may do."""

from __future__ import annotations

from functools import cache

from passes.analysis.addresses import pointee_type, root_of
from passes.analysis.alias.oracle import Span
from passes.analysis.alias.state import pointer_offsets
from passes.analysis.cfg import Loop, control_flow
from passes.analysis.effects import constant_length
from passes.analysis.graph import components
from passes.analysis.program import Program, fits
from passes.checks.heap.callees import only_callee
from passes.checks.heap.handling import Handling
from passes.checks.heap.outline import Outline
from passes.checks.heap.scopes import Scopes
from passes.checks.heap.summaries import Summaries
from passes.ir.instructions import AtomicUpdate, Call, Instruction, Store
from passes.ir.module import Block, Function
from passes.ir.types import PointerType
from passes.ir.values import Constant, GlobalVariable
from passes.models.model import RESULT, Model

MAX_FOLLOWED = 600
"""Instructions in a callee together with all that it calls in turn."""
MAX_FOLLOWED_IN_PROGRAM = 4000
"""The same where `main` is in view, and with it the whole life of the heap."""
MAX_FOLLOWED_SHALLOWLY = 40


class World:
    def __init__(self, program: Program, broken: set[str]) -> None:
        """`broken` names the functions that an earlier pass failed on."""
        self.program = program
        self.module = module = program.module
        self.main = module.functions.get("main")
        count = self.main.arguments[:1] if self.main else []
        used = (
            operand for each in (self.main.instructions() if self.main else ()) for operand in each.operands
        )
        self.walks_arguments = not any(operand in count for operand in used)
        """`main` ignores `argc`, so it is the null at the end of `argv` that stops it."""
        self.variables = list(module.variables.values())
        self.node_of = {variable: ~index for index, variable in enumerate(self.variables)}
        self.callee_of = cache(lambda call: only_callee(call, program))
        self.summaries = Summaries(program, self.callee_of)
        self._callees = {each: self._called_by(each) for each in module.definitions()}
        self.groups = components(module.definitions(), self._callees.__getitem__)
        """Functions that call each other, callees first."""
        self.weight: dict[Function, int] = {}
        self.recursive: set[Function] = set()
        self.frees: set[Function] = set()
        self.allocates: set[Function] = set()
        self.harmless: set[Function] = set()
        """They change no pointer in memory, and allocate and free nothing."""
        self._followed: dict[Function, set[Function]] = {}
        self._outlines: dict[Function, Outline] = {}
        self._scopes: dict[Function, Scopes] = {}
        self._before: dict[Block, Handling] = {}
        self._around: dict[Loop, Handling] = {}
        self._clobbered: dict[Call, frozenset[GlobalVariable]] = {}
        limit = MAX_FOLLOWED_IN_PROGRAM if self.main and self.main.blocks else MAX_FOLLOWED
        for group in self.groups:
            self._weigh(group, 0 if any(each.name in broken for each in group) else limit)
            self.summaries.add([each for each in group if each.name not in broken])
            self._classify(group)

    def outline(self, function: Function) -> Outline:
        if function not in self._outlines:
            self._outlines[function] = Outline(function, self._changes_heap, function in self.harmless)
        return self._outlines[function]

    def scopes(self, function: Function) -> Scopes:
        if function not in self._scopes:
            self._scopes[function] = Scopes(function, self.module)
        return self._scopes[function]

    def handling_before(self, join: Block) -> Handling:
        """Of the ways that meet there."""
        if join not in self._before:
            self._before[join] = Handling(
                control_flow(join.function).between(join), join.phis(), self.summaries
            )
        return self._before[join]

    def handling_around(self, block: Block) -> Handling:
        """Of its loop."""
        loop = control_flow(block.function).innermost_loop[block]
        if loop not in self._around:
            self._around[loop] = Handling(loop.blocks, (), self.summaries)
        return self._around[loop]

    def follows(self, call: Call, callee: Function, shallow: bool) -> bool:
        is_small = callee in self._followed and not (shallow and self.weight[callee] > MAX_FOLLOWED_SHALLOWLY)
        return is_small and not callee.replaceable and fits(call, callee)

    def may_free(self, call: Call) -> bool:
        return not self.frees.isdisjoint(self.targets(call))

    def targets(self, call: Call) -> tuple[Function, ...]:
        callee = self.callee_of(call)
        listed = self.program.oracle.targets(call).functions
        return (*listed, callee) if callee and callee not in listed else listed

    def may_change(self, call: Call, variable: GlobalVariable) -> bool:
        return not variable.constant and self.program.oracle.may_write(call, Span(variable, None))

    def changed_by(self, call: Call) -> frozenset[GlobalVariable]:
        if call not in self._clobbered:
            self._clobbered[call] = frozenset(each for each in self.variables if self.may_change(call, each))
        return self._clobbered[call]

    def _called_by(self, function: Function) -> list[Function]:
        calls = (each for each in function.instructions() if type(each) is Call)
        return list(dict.fromkeys(each for call in calls for each in self.targets(call) if each.blocks))

    def _weigh(self, group: list[Function], limit: int) -> None:
        callees = [callee for function in group for callee in self._callees[function]]
        followed = set(group).union(*(self._followed.get(callee, ()) for callee in callees))
        weight = sum(map(self.program.size_of, followed))
        for function in group:
            self.weight[function] = (
                weight if weight <= limit else min(weight, limit + self.program.size_of(function))
            )
        if weight <= limit:
            self._followed |= dict.fromkeys(group, followed)
        if not set(group).isdisjoint(callees):
            self.recursive.update(group)

    def _classify(self, group: list[Function]) -> None:
        instructions = [each for function in group for each in function.instructions()]
        targets = [
            (call, target) for call in instructions if type(call) is Call for target in self.targets(call)
        ]
        for call, target in targets:
            model = self.program.library.for_function(target, call)
            if target in self.frees or (model and model.frees is not None):
                self.frees.update(group)
            summary = self.summaries.of(call)
            is_followed = target in self.allocates and target in self._followed
            if is_followed or (summary and summary.is_fresh) or (model and model.allocates is not None):
                self.allocates.update(group)
        if not any(map(self._changes_heap, instructions)):
            self.harmless.update(group)

    def _changes_heap(self, instruction: Instruction) -> bool:
        if isinstance(instruction, Store | AtomicUpdate):
            return bool(pointer_offsets(instruction.accessed))
        if type(instruction) is not Call:
            return False
        if model := self.summaries.model(instruction):
            owns = model.allocates is not None or model.frees is not None or model.stores or model.keeps
            return bool(owns) or self._overwrites_pointers(instruction, model)
        callee = instruction.callee
        if isinstance(callee, Function) and callee.blocks:
            return callee not in self.harmless
        return any(
            isinstance(each.type, PointerType) and not isinstance(root_of(each), Constant)
            for each in instruction.operands
        )

    def _overwrites_pointers(self, call: Call, model: Model) -> bool:
        """Assigning or clearing a struct is a call. Where no type tells, one of whole words is taken for that."""
        written = model.copies or model.fills
        if written is None or model.strings:
            return False
        ends = [written.target, *([model.copies.source] if model.copies else [])]
        types = [of for at in ends if at != RESULT and (of := pointee_type(call.arguments[at]))]
        length = constant_length(written.length, call.arguments)
        if any(map(pointer_offsets, types)):
            return True
        is_told = any(of.size == 1 or of.size >= (length or 0) for of in types)
        return not is_told and bool(length and length % self.module.layout.pointer.size == 0)
