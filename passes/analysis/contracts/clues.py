"""What one function shows about spans: the limits that it tests its accesses against, and what it hands on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from passes.analysis.addresses import bounded_arrays
from passes.analysis.cfg import control_flow
from passes.analysis.contracts.labels import Labels
from passes.analysis.contracts.spans import (
    Behind,
    Holder,
    Limit,
    Member,
    Source,
    Span,
    holder_at,
    home_of,
    is_pointer,
)
from passes.analysis.contracts.sums import Atom, Sum, Sums, Weight, single
from passes.analysis.markers import Check
from passes.ir.instructions import (
    EQUALITY,
    Alloca,
    Branch,
    Call,
    Compare,
    GetElementPointer,
    Instruction,
    Load,
    Phi,
    Store,
    Switch,
    without_casts,
)
from passes.ir.module import Block, Function
from passes.ir.types import IntType, PointerType
from passes.ir.values import ConstantInt, GlobalVariable, Value
from passes.models.model import Expression, Number, Operation, Operator, Parameter, StringLength

SHORTEST_HEADER = 4
LONGEST_HEADER = 256
MAX_ACCESSES = 16
"""That one index of one test is held against."""


class Clue(NamedTuple):
    pointer: Holder
    span: Span
    position: Holder | None = None
    """What was tested against the limit, if that is a holder too. It is then a position, and no limit."""


@dataclass
class Usage:
    """How the program treats each holder, anywhere."""

    read: dict[Holder, None] = field(default_factory=dict)
    written: dict[Holder, None] = field(default_factory=dict)
    """Pointers that something is read or written through, at or after where they point."""
    stored_into: dict[Holder, None] = field(default_factory=dict)
    """Of those, the ones that the program's own stores write through."""
    indexed: dict[Holder, None] = field(default_factory=dict)
    stepped: dict[Holder, None] = field(default_factory=dict)
    """Pointers that the code moves along, or indexes."""
    terminated_at: dict[tuple[Holder, Holder], None] = field(default_factory=dict)
    """Pointers with a count at which the code stores a zero."""
    headers: dict[Holder, Instruction] = field(default_factory=dict)
    """Counts that are tested for being less than a few."""
    plainly_tested: Counter[tuple[Holder, Holder]] = field(default_factory=Counter)
    """For a pointer and a count, how often a test holds that against its cursor, or its index and nothing else."""
    allocated: dict[Holder, None] = field(default_factory=dict)
    """Pointers that some function stores a new block in."""
    exclusive: dict[tuple[Holder, Holder], None] = field(default_factory=dict)
    """Pointers with a count that some test keeps their index below."""
    floors: Counter[tuple[Holder, Holder]] = field(default_factory=Counter)
    """How often an access comes where its index is tested to have passed the count."""
    at_least: dict[Holder, Instruction] = field(default_factory=dict)
    """Counts that are compared with something small or with what varies, as a length that is left would be."""
    widest: dict[Holder, int] = field(default_factory=dict)
    """The most bytes that one access of constant length touches through each pointer."""
    positions: dict[Holder, dict[Holder, Sum]] = field(default_factory=dict)
    """For a member or global that is an index, an address for each pointer that it indexes."""
    tested: dict[Holder, Instruction] = field(default_factory=dict)
    scanned: dict[Holder, Instruction] = field(default_factory=dict)
    """Pointers that a library function reads up to a terminator."""
    strings: dict[Value, Instruction] = field(default_factory=dict)
    """Calls whose result a loop goes through until it meets a zero, and the test for that."""

    def is_accessed(self, pointer: Holder) -> bool:
        return pointer in self.read or pointer in self.written


def size_by(expression: Expression | None, call: Call, sums: Sums) -> Sum | None:
    """A model's length, in terms of the call's arguments."""
    match expression:
        case Number(value):
            return Sum({}, value)
        case Parameter(position) if 0 <= position < len(call.arguments):
            return sums.of(call.arguments[position])
        case Operation(Operator.MUL, left, right):
            first, second = size_by(left, call, sums), size_by(right, call, sums)
            if first is not None and second is not None and not (first.terms and second.terms):
                return (
                    Sum().plus(first, second.constant) if first.terms else Sum().plus(second, first.constant)
                )
    return None


def span_up_to(start: Sum, end: Sum, source: Source, evidence: Instruction) -> Clue | None:
    """The span of the pointer that `start` comes from, if it is taken to reach to `end`."""
    root = start.root
    if root is None:
        return None
    extent = end.plus(single(root), -1)
    limits = extent.holders
    is_end = limits.get(root) == -1
    if is_end:
        del limits[root]
    if len(limits) != 1 or not extent.is_settled or extent.constant > 0:
        return None
    ((limit, unit),) = limits.items()
    if home_of(limit) is not home_of(root) or is_pointer(limit) != is_end or unit < 1 or unit % 1:
        return None
    return Clue(root, Span(Limit.END if is_end else Limit.COUNT, limit, int(unit), source, evidence))


class FunctionClues:
    def __init__(self, function: Function, sums: Sums, usage: Usage, labels: Labels) -> None:
        self._labels = labels
        self._sums = sums
        self._usage = usage
        self._indexed_by: dict[Atom, dict[Value, tuple[Sum, Block | None]]] = {}
        self._tests: list[Compare] = []
        self.calls: list[Call] = []
        self.stores: dict[Holder, Store] = {}
        """The last store of something other than a constant, and other than a step if there is a choice."""
        self._found: list[Clue] = []
        for instruction in function.instructions():
            self._note(instruction)

    def clues(self) -> Iterator[Clue]:
        """To be asked once every function has been noted in the usage."""
        yield from self._found
        for test in self._tests:
            yield from self._tested(test)

    def _note(self, instruction: Instruction) -> None:
        if type(instruction) is Check:
            self._accessed(instruction)
        elif type(instruction) is Compare:
            self._tests.append(instruction)
            left, right = instruction.operands
            if instruction.predicate in EQUALITY and _is_zero(right):
                self._tested_for_terminator(left, instruction)
        elif type(instruction) is Switch and 0 in instruction.cases:
            self._tested_for_terminator(instruction.operands[0], instruction)
        elif type(instruction) is Call:
            self.calls.append(instruction)
        elif type(instruction) is Store and self._sums.of(instruction.value).terms:
            holder = holder_at(instruction.pointer, instruction.accessed)
            is_step = holder in self._sums.of(instruction.value).terms
            if holder is not None and is_step:
                self._usage.stepped[holder] = None
            if (
                holder is not None
                and not isinstance(holder, Behind)
                and not (is_step and holder in self.stores)
            ):
                self.stores[holder] = instruction

    def _accessed(self, check: Check) -> None:
        site, address = check.site, self._sums.of(check.pointer)
        root = address.root
        if root is None or _is_in_own_array(check.pointer):
            return
        if address.constant >= 0 or len(address.terms) > 1:
            (self._usage.written if site.writes else self._usage.read)[root] = None
        for atom in address.terms:
            self._indexed_by.setdefault(atom, {}).setdefault(check.pointer, (address, check.block))
        if len(address.terms) > 1 or (address.constant and (site.length == 1 or site.model)):
            self._usage.stepped[root] = None
        for index in address.holders:
            if isinstance(index, Member | GlobalVariable) and index != root:
                self._usage.positions.setdefault(index, {})[root] = address
        if len(address.terms) > 1 or site.model or site.length == 1:
            self._usage.indexed[root] = None
        if isinstance(site.length, int):
            self._usage.widest[root] = max(self._usage.widest.get(root, 0), site.length)
        call = site.instruction
        if isinstance(call, Store):
            self._usage.stored_into[root] = None
        if isinstance(call, Store) and site.length == 1 and _is_zero(call.value) and not address.constant:
            counts = [each for each in address.holders if each != root]
            counts += [each for each, store in self.stores.items() if self._is_offset(store.value, address)]
            self._usage.terminated_at |= {(root, count): None for count in counts}
        if not isinstance(call, Call) or isinstance(site.length, int):
            return
        if _runs_to_terminator(site.length, check):
            self._usage.scanned.setdefault(root, call)
            self._found.append(Clue(root, Span(Limit.TERMINATOR, None, 1, Source.USE, call)))
        elif (size := size_by(site.length, call, self._sums)) and (
            clue := span_up_to(address, address.plus(size), Source.USE, call)
        ):
            self._found.append(clue)

    def _is_offset(self, value: Value, address: Sum) -> bool:
        return len(address.plus(self._sums.of(value), -1).terms) == 1

    def _tested_for_terminator(self, character: Value, test: Instruction) -> None:
        character = without_casts(character)
        loads = [without_casts(arm) for arm in character.operands] if type(character) is Phi else [character]
        for load in loads:
            if type(load) is Load and isinstance(load.type, IntType) and load.type.bits == 8:
                address = self._sums.of(load.pointer)
                root = address.root
                walks = len(address.terms) > 1 or isinstance(root, Member | Behind)
                is_a_flag = test.block in control_flow(
                    test.block.function
                ).innermost_loop and not _ends_a_loop(test)
                if is_a_flag and not isinstance(root, Member | Behind):
                    continue
                if root is not None and walks and not _is_in_own_array(load.pointer) and not _is_member(load):
                    self._found.append(Clue(root, Span(Limit.TERMINATOR, None, 1, Source.TEST, test)))
                elif root is None and walks and self._is_text(load.pointer) and _ends_a_loop(test):
                    stores = (
                        x
                        for each in address.terms
                        if type(each) is Alloca
                        for x in self._sums.stores_to(each)
                    )
                    starts = [*address.terms, *(each.value for each in stores)]
                    calls = [
                        each for each in starts if type(each) is Call and isinstance(each.type, PointerType)
                    ]
                    self._usage.strings |= dict.fromkeys(calls, test)

    def _is_text(self, pointer: Value) -> bool:
        while isinstance(pointer, GetElementPointer):
            pointer = pointer.base
        return self._labels.of_local(pointer.pointer if isinstance(pointer, Load) else pointer).is_text

    def _tested(self, test: Compare) -> Iterator[Clue]:
        left, right = map(self._sums.of, test.operands)
        difference = left.plus(right, -1)
        holders = difference.holders
        if isinstance(test.operands[0].type, PointerType) and not (left.terms and right.terms):
            return
        pointers = [each for each in holders if is_pointer(each)]
        counts = [each for each in holders if not is_pointer(each)]
        for count in counts:
            self._usage.tested.setdefault(count, test)
            if -LONGEST_HEADER <= difference.constant <= LONGEST_HEADER:
                self._usage.at_least.setdefault(count, test)
            if _asks_for_a_header(test, difference, count):
                self._usage.headers.setdefault(count, test)
        if len(pointers) == 2 and holders[pointers[0]] == -holders[pointers[1]]:
            if all(map(_walks, test.operands)):
                yield from _between_pointers(pointers, counts, difference, test)
        elif not pointers:
            for count in counts:
                yield from self._counted(count, difference, test)

    def _counted(self, count: Holder, difference: Sum, test: Compare) -> Iterator[Clue]:
        """The pointers that are indexed by something which the test holds against the count."""
        weight = difference.terms[count]
        beyond = _side_beyond(test, weight)
        for atom, tested_weight in difference.terms.items():
            position = None if isinstance(atom, Instruction) else atom
            elsewhere = self._usage.positions.get(position, {}).values() if position else ()
            accesses = [*self._indexed_by.get(atom, {}).values(), *((each, None) for each in elsewhere)]
            for address, block in accesses[:MAX_ACCESSES] if tested_weight * weight < 0 else ():
                root, unit = address.root, Fraction(-address.terms[atom] * weight) / tested_weight
                if root is None or home_of(root) is not home_of(count) or unit <= 0 or unit.denominator > 1:
                    continue
                is_cursor = isinstance(atom, Member | Alloca) or (
                    isinstance(atom, Phi) and isinstance(atom.type, PointerType)
                )
                if block and beyond and _dominates(beyond, block):
                    self._usage.floors[root, count] += len(difference.terms) == 2 and not difference.constant
                elif is_cursor or all(each == count or each in address.terms for each in difference.terms):
                    self._usage.plainly_tested[root, count] += 1
                if not _admits_the_count(test, difference, count):
                    self._usage.exclusive[root, count] = None
                if unit == 1 or all(each == root or each in difference.terms for each in address.terms):
                    yield Clue(root, Span(Limit.COUNT, count, int(unit), Source.TEST, test), position)


def _asks_for_a_header(test: Compare, difference: Sum, count: Holder) -> bool:
    is_below = test.predicate.value[1:] == "lt" and difference.terms == {count: 1}
    return is_below and -LONGEST_HEADER <= difference.constant <= -SHORTEST_HEADER


def _admits_the_count(test: Compare, difference: Sum, count: Holder) -> bool:
    """`i <= n`, `i > n` and `i < n + 1` all part the indexes above `n` from the rest."""
    if test.predicate in EQUALITY:
        return False
    is_right, relation = difference.terms[count] < 0, test.predicate.value[1:]
    shift = -difference.constant if is_right else difference.constant
    return shift + (relation in (("le", "gt") if is_right else ("ge", "lt"))) > 0


def _side_beyond(test: Compare, weight: Weight) -> Block | None:
    """Where the branch on the test goes if the index is the larger. What is indexed there has the count for a floor."""
    exit = test.block.terminator
    if test.predicate in EQUALITY or not isinstance(exit, Branch) or exit.operands[0] is not test:
        return None
    return exit.targets[(test.predicate.value[1] == "g") == (weight > 0)]


def _dominates(above: Block, below: Block) -> bool:
    flow = control_flow(above.function)
    return (
        len(flow.predecessors.get(above, ())) == 1 and below in flow.number and flow.dominates(above, below)
    )


def _between_pointers(
    pointers: list[Holder], counts: list[Holder], difference: Sum, test: Compare
) -> Iterator[Clue]:
    """Either may be the other's end. In `cursor - start < size`, the size is that of the start."""
    terms = difference.terms
    for first, second in (pointers, pointers[::-1]):
        if home_of(first) is home_of(second):
            yield Clue(first, Span(Limit.END, second, 1, Source.TEST, test))
        for count in counts:
            if home_of(count) is home_of(first) and terms[count] == terms[first] and len(counts) == 1:
                yield Clue(first, Span(Limit.COUNT, count, 1, Source.NEIGHBOUR, test))


def _runs_to_terminator(length: Expression | None, check: Check) -> bool:
    match length:
        case Operation(Operator.ADD, StringLength(position, False), Number(1)):
            return check.operands[1 + position] is check.pointer and not check.site.writes
        case Operation(Operator.MUL, characters, Number(1)):
            return _runs_to_terminator(characters, check)
    return False


def _is_in_own_array(pointer: Value) -> bool:
    """An index into a member array or a row says nothing about the pointer to the whole."""
    while isinstance(pointer, GetElementPointer):
        if len(pointer.operands) > 2 and (pointer.strides or any(bounded_arrays(pointer))):
            return True
        pointer = pointer.base
    return False


def _ends_a_loop(test: Instruction) -> bool:
    """Directly, or as a part of `a && b`."""
    flow = control_flow(test.block.function)
    loop = flow.innermost_loop.get(test.block)
    near = [*flow.successors.get(test.block, ())]
    near += [each for block in near if any(block.phis()) for each in flow.successors[block]]
    return loop is not None and any(each not in loop.blocks for each in near)


def _is_zero(value: Value) -> bool:
    return type(value) is ConstantInt and not value.unsigned


def _walks(pointer: Value) -> bool:
    """Not a loop variable that follows links, which is compared with the last of a list."""
    return type(pointer) is not Phi or any(type(arm) in (GetElementPointer, Phi) for arm in pointer.operands)


def _is_member(load: Load) -> bool:
    return isinstance(holder_at(load.pointer, load.type), Member)
