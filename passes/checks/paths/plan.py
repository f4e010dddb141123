"""What the search works out once for each function: which calls to follow, and which values tell paths apart."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from enum import Enum, auto
from functools import cache, cached_property, partial

from passes.analysis.addresses import root_of
from passes.analysis.cfg import ControlFlow, control_flow
from passes.analysis.contracts.spans import Holder, holder_at
from passes.analysis.graph import reachable
from passes.analysis.markers import Check, Site
from passes.analysis.program import Program, fits
from passes.checks.paths.execution.unfollowed import decodes
from passes.ir.instructions import (
    EQUALITY,
    Alloca,
    Binary,
    Branch,
    Call,
    Cast,
    Compare,
    GetElementPointer,
    Instruction,
    Load,
    Phi,
    Return,
    Select,
    Store,
    Switch,
    without_casts,
)
from passes.ir.module import Block, Function
from passes.ir.types import ArrayType, IntType, PointerType
from passes.ir.values import Argument, ConstantInt, GlobalVariable, Value, Zero
from passes.models.model import RESULT

MOST_FOLLOWED = 150
"""Instructions in a callee, with those of the callees that it follows."""
MOST_IN_ACCESSOR = 50
MOST_WATCHED = 10


class Bound(Enum):
    """Where the size of an access's buffer may come from."""

    OWN = auto()
    """An array or an allocation."""
    SPAN = auto()
    CALLER = auto()


def _bound_of(site: Site, program: Program) -> Bound | None:
    assert site.check
    contracts, holder = program.contracts, program.contracts.root_of(site.check.pointer)
    steps = reachable([site.check.pointer], _pointer_parts)
    roots = [holder] if holder else filter(None, map(contracts.root_of, steps))
    spans = filter(None, map(contracts.span_of, roots))
    if any(each.exact for each in spans) or any(map(contracts.is_string, steps)):
        return Bound.SPAN
    if site.indexed and any(
        isinstance(each, Alloca | Call | GlobalVariable) or _is_array(each) for each in steps
    ):
        return Bound.OWN
    function = site.instruction.block.function
    if site.indexed and (holder in program.contracts.usage.allocated or function.name == "main"):
        return Bound.OWN
    is_handed = isinstance(holder, Argument) or program.size_of(function) <= MOST_FOLLOWED
    is_accessor = isinstance(holder, Argument) and contracts.labels.of(holder).element_size == 1
    is_accessor &= program.size_of(function) <= MOST_IN_ACCESSOR
    return (
        Bound.CALLER
        if (site.indexed or is_accessor) and is_handed and program.calls.callers[function]
        else None
    )


def _pointer_parts(value: Value) -> list[Value]:
    return [each for each in parts(value) if isinstance(each.type, PointerType)]


def _is_array(step: Value) -> bool:
    return isinstance(step, GetElementPointer) and isinstance(step.source, ArrayType)


class Plan:
    def __init__(self, program: Program, targets: Collection[Site]) -> None:
        self._program = program
        self.targets = {site: bound for site in targets if (bound := _bound_of(site, program))}
        self._spanned: dict[Function, bool] = {}
        self._callees: dict[Call, Function | None] = {}
        self._weights: dict[Function, int] = {}
        self._aims: dict[Function, list[Instruction]] = {}
        self._holders: dict[Function, tuple[frozenset[Holder], frozenset[Holder]]] = {}
        self.deciding = cache(partial(self._deciding, is_narrow=True))
        """The values that a function's own open checks are made from, or that those are compared with."""
        self._watched: dict[Function, dict[Block, tuple[Value, ...]]] = {}

    @cached_property
    def indexes(self) -> dict[Holder, list[Function]]:
        """The members and globals that open checks take an index, a length or a loop's count from, and where."""
        found: dict[Holder, dict[Function, None]] = defaultdict(dict)
        for function in dict.fromkeys(site.instruction.block.function for site in self.targets):
            for holder in filter(None, map(_loaded, self._deciding(function))):
                found[holder][function] = None
        return {holder: list(functions) for holder, functions in found.items()}

    def buffers(self, function: Function) -> list[Value]:
        """What its own library calls are handed, whose contents may decide a length."""
        checks = (each for each in self.aims(function) if isinstance(each, Check) and each.site.model)
        return [root_of(operand) for each in checks for operand in each.operands]

    def feeds_a_check(self, join: Block) -> bool:
        deciding = self.deciding(join.function)
        return any(each in deciding for each in join.phis())

    def watched_holders(self, function: Function) -> tuple[frozenset[Holder], frozenset[Holder]]:
        """The members and globals that may decide an address, and those that it asks for a constant in two places."""
        if function not in self._holders:
            tests = (each for each in function.instructions() if type(each) is Switch or _is_equality(each))
            asked = Counter(_loaded(without_casts(each.operands[0])) for each in tests)
            deciding = filter(None, map(_loaded, self.deciding(function)))
            self._holders[function] = frozenset(deciding), frozenset(x for x in asked if x and asked[x] > 1)
        return self._holders[function]

    def callee(self, call: Call) -> Function | None:
        """The one definition that the call runs."""
        if call not in self._callees:
            program = self._program
            found = program.body_called_by(call)
            if not isinstance(call.callee, Function):
                targets = program.oracle.targets(call)
                is_only = len(targets.functions) == 1 and not targets.outside
                found = targets.functions[0] if is_only and fits(call, targets.functions[0]) else None
            self._callees[call] = found if found and found.return_type is call.type else None
        return self._callees[call]

    def is_small(self, function: Function) -> bool:
        return self.weight(function) <= MOST_FOLLOWED

    def weight(self, function: Function) -> int:
        """Calls within a cycle are never followed, so the answer does not depend on where one starts."""
        if function not in self._weights:
            own = self._program.size_of(function)
            inner = map(self.weight, self._callees_of(function)) if own <= MOST_FOLLOWED else ()
            self._weights[function] = own + sum(each for each in inner if each <= MOST_FOLLOWED)
        return self._weights[function]

    def followed(self, call: Call) -> Function | None:
        callee = self.callee(call)
        if callee is None or self._is_cycle(call.block.function, callee) or not self.is_small(callee):
            return None
        return callee if not callee.variadic or self.aims(callee) else None

    def _callees_of(self, function: Function) -> Iterator[Function]:
        for call in function.instructions():
            if type(call) is Call and (callee := self.callee(call)) and not self._is_cycle(function, callee):
                yield callee

    def _is_cycle(self, caller: Function, callee: Function) -> bool:
        cycles = self._program.calls.cycles
        return cycles[caller] is cycles[callee]

    def aims(self, function: Function) -> list[Instruction]:
        """Its open checks, and the calls that are followed to some. Others come up as leads."""
        if function not in self._aims:
            self._aims[function] = [
                each
                for each in function.instructions()
                if (type(each) is Check and each.site in self.targets)
                or (
                    type(each) is Call
                    and (callee := self.followed(each))
                    and self._is_worth_following(each, callee)
                )
            ]
        return self._aims[function]

    def _is_worth_following(self, call: Call, callee: Function) -> bool:
        if self._reads_a_span(callee) or (self.faces_input(call.block.function) and self.aims(callee)):
            return True
        roots = map(root_of, call.arguments)
        hands_array = any(type(each) is Alloca and isinstance(each.allocated, ArrayType) for each in roots)
        return hands_array and self._has_callers_buffer(callee)

    def _has_callers_buffer(self, function: Function) -> bool:
        """Whether it, or what it follows, indexes a buffer whose size only a caller knows."""
        for each in function.instructions():
            if type(each) is Check and self.targets.get(each.site) is Bound.CALLER:
                return True
            if type(each) is Call and (callee := self.followed(each)) and self._has_callers_buffer(callee):
                return True
        return False

    def may_read(self, function: Function) -> bool:
        """Whether it, or anything that it calls, takes input from outside the program."""
        return function in self._reading

    def faces_input(self, function: Function) -> bool:
        contracts = self._program.contracts
        spans = (contracts.spans[each] for each in contracts.parameters(function))
        takes_bytes = any(each.limit and each.unit == 1 for each in spans)
        return (
            takes_bytes or function.name == "main" or self.may_read(function) or function in self._using_spans
        )

    @cached_property
    def _using_spans(self) -> set[Function]:
        contracts = self._program.contracts
        spanned = (site for site, bound in self.targets.items() if bound is Bound.SPAN)
        roots = ((site, contracts.root_of(site.check.pointer)) for site in spanned if site.check)
        spans = ((site, root and contracts.span_of(root)) for site, root in roots)
        return {site.instruction.block.function for site, span in spans if not span or span.limit}

    @cached_property
    def _reading(self) -> dict[Function, None]:
        readers = [
            each for each in self._program.module.definitions() if any(map(self._reads, each.instructions()))
        ]
        callers = self._program.calls.callers
        return reachable(readers, lambda each: (call.block.function for call in callers[each]))

    def _reads(self, call: Instruction) -> bool:
        if not isinstance(call, Call):
            return False
        model = self._program.library.lookup(call)
        is_source = (
            model is not None and bool(model.inputs) and (RESULT not in model.inputs or not model.reads)
        )
        return is_source or decodes(call)

    def _reads_a_span(self, function: Function) -> bool:
        if function not in self._spanned:
            aims = self.aims(function)
            own = (self.targets[each.site] is Bound.SPAN for each in aims if isinstance(each, Check))
            self._spanned[function] = (
                any(own) or any(isinstance(each, Call) for each in aims) or (function.variadic and bool(aims))
            )
        return self._spanned[function]

    def watched(self, block: Block) -> tuple[Value, ...]:
        """The values that are live at the start of a block, and may come to decide an address."""
        function = block.function
        if function not in self._watched:
            self._watched[function] = _live(function, self._deciding(function))
        return self._watched[function].get(block, ())

    def _deciding(self, function: Function, is_narrow: bool = False) -> dict[Value, None]:
        """Unless it `is_narrow`, with what is handed on or stored for later."""
        seeds: list[Value] = []
        tests: list[Instruction] = []
        usage = self._program.contracts.usage
        for each in function.instructions():
            kind = type(each)
            if isinstance(each, Check):
                seeds += each.operands if each.site in self.targets else ()
            elif is_narrow:
                tests += [each] if kind is Compare else ()
                continue
            elif kind is Return or (isinstance(each, Call) and self.callee(each)):
                seeds += each.operands
            elif isinstance(each, Store):
                holder = holder_at(each.pointer, each.accessed)
                seeds += [each.value] if holder in usage.tested or holder in usage.indexed else ()
            elif kind is Compare:
                tests.append(each)
            if kind in (Compare, Branch, Switch) and _is_flag(flag := without_casts(each.operands[0])):
                seeds.append(flag)
        found = reachable(seeds, parts)
        limits = [
            side for test in tests if any(map(found.__contains__, test.operands)) for side in test.operands
        ]
        return found | reachable(limits, parts)


def _loaded(value: Value) -> Holder | None:
    is_integer = isinstance(value, Load) and isinstance(value.type, IntType)
    return holder_at(value.pointer, value.type) if isinstance(value, Load) and is_integer else None


def _is_equality(test: Instruction) -> bool:
    return isinstance(test, Compare) and test.predicate in EQUALITY and type(test.operands[1]) is ConstantInt


def _is_flag(value: Value) -> bool:
    return type(value) is Phi and any(type(arm) in (ConstantInt, Zero) for arm in value.operands)


def parts(value: Value) -> list[Value]:
    return value.operands if isinstance(value, Binary | Cast | GetElementPointer | Phi | Select) else []


def _live(function: Function, values: dict[Value, None]) -> dict[Block, tuple[Value, ...]]:
    flow = control_flow(function)
    uses: dict[Value, list[Block]] = {
        each: []
        for each in values
        if isinstance(each, Instruction | Argument) and isinstance(each.type, IntType | PointerType)
    }
    for block in flow.order:
        for user in block.instructions:
            for position, operand in enumerate(user.operands):
                if operand in uses:
                    uses[operand].append(user.sources[position] if type(user) is Phi else block)
    live: dict[Block, list[Value]] = {}
    for value, blocks in uses.items():
        home = value.block if isinstance(value, Instruction) else None
        for block in _back_to(home, blocks, flow):
            if block is not home or type(value) is Phi:
                live.setdefault(block, []).append(value)
    return {
        block: tuple(sorted(own, key=lambda each: -_recency(each, flow.number))[:MOST_WATCHED])
        for block, own in live.items()
    }


def _back_to(home: Block | None, blocks: list[Block], flow: ControlFlow) -> dict[Block, None]:
    return reachable(blocks, lambda block: () if block is home else flow.predecessors.get(block, ()))


def _recency(value: Value, number: dict[Block, int]) -> int:
    if not isinstance(value, Instruction):
        return 0
    return number.get(value.block, 0) + len(number) * (type(value) is Phi)
