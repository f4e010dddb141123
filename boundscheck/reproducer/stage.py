"""Makes the arguments of a run's calls twice over: in the interpreter's memory, and as the C that does the same."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import count
from typing import NamedTuple

from boundscheck.reproducer.c_text import identifier, integer_literal, is_const, string_literal, type_name
from boundscheck.reproducer.guesses import Guesser
from boundscheck.reproducer.outside import Outside
from boundscheck.reproducer.slots import Slot, Slots, size_of, tag_of
from passes.analysis.contracts.labels import Role
from passes.analysis.contracts.spans import Limit
from passes.analysis.source_types import stripped
from passes.checks.witness.machine.data import NOTHING, ZERO, Datum, Ending, Owner, Real, Region, Stop
from passes.checks.witness.machine.interpreter import Machine
from passes.ir.debug import Node
from passes.ir.module import Function
from passes.models.spellings import source_name

ROOMY = 4096
"""The bytes behind a pointer that has no contract."""
MAX_COUNT = 1 << 20
MAX_FILLED = 6
"""The elements of an array that get values. Later ones are zero."""
MAX_DEPTH = 3
MAX_DIGITS = 309
"""Of a `double`, before its point."""
MAX_SHARED = 2
"""Structs of one type."""


class Setup(Enum):
    """Who gives their contents to the structs that the program's functions take, from the most to the least telling."""

    PROGRAM = auto()
    ZEROS = auto()
    DRIVER = auto()


class Given(NamedTuple):
    datum: Datum
    text: str


NULL = Given(ZERO, "0")


@dataclass
class Scope:
    statements: list[str] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


class Stage:
    def __init__(
        self, slots: Slots, machine: Machine, guesser: Guesser, outside: Outside, setup: Setup
    ) -> None:
        self.preamble = Scope()
        """Makes the structs that the calls share."""
        self.calls: list[Scope] = []
        self.loose: set[Region] = set()
        """Buffers whose size no contract gives. To overflow one shows nothing."""
        self.shared: dict[Node, list[Given]] = defaultdict(list)
        self.invented: dict[str, None] = {}
        """The types of the shared structs in which the driver has set a member."""
        self._slots = slots
        self._machine = machine
        self._memory = machine.memory
        self._guesser = guesser
        self._outside = outside
        self._setup = setup
        self._scope = self.preamble

    def call(self, function: Function) -> None:
        slots = self._slots.parameters(function)
        assert slots is not None
        self._scope = scope = Scope()
        self.calls.append(scope)
        values = self._values(slots, "", 0)
        given = [
            self._boxed(*each) if each[0].is_boxed else each[1] for each in zip(slots, values, strict=True)
        ]
        scope.statements.append(f"{source_name(function.name)}({', '.join(each.text for each in given)});")
        arguments, result = [each.datum for each in given], self._slots.result(function)
        if len(arguments) < len(function.arguments):
            arguments.insert(0, self._memory.allocate(Owner.LIBRARY, None, Datum(size_of(result.type)))[0])
        returned = self._machine.run(function, arguments)
        if result.struct and len(self.shared[result.struct]) < MAX_SHARED:
            if returned.region is None and not self.shared[result.struct]:
                raise Stop(Ending.EXITED)
            if returned.region:
                name = self._name(result.struct.text("name") or "made", self.preamble)
                self.preamble.statements.append(f"{type_name(result.pointee) or 'void'} *{name};")
                scope.statements[-1] = f"{name} = {scope.statements[-1]}"
                self.shared[result.struct].append(Given(returned, name))

    def _values(self, slots: list[Slot], path: str, depth: int) -> list[Given]:
        """Buffers come first, since they settle their counts and ends."""
        values: dict[int, Given] = {}
        counts: dict[int, int] = {}
        for position, slot in enumerate(slots):
            if slot.span and slot.limit is not None and slot.is_pointer and position not in values:
                limit, known = slots[slot.limit], counts.get(slot.limit)
                if limit.is_pointer and known is not None:
                    # Such as a cursor beside the start: it begins where the first pointer with this end does.
                    values[position] = next(values[at] for at in values if slots[at].limit == slot.limit)
                    continue
                values[position], counts[slot.limit] = self._spanned(slot, limit, known, path, depth)
                values[slot.limit] = _limit(slot, limit, values[position], counts[slot.limit])
        taken: list[Given] = []
        for position, slot in enumerate(slots):
            if position in values:
                continue
            if slot.numbers:
                is_inside = depth and counts and slot.label.role in (Role.POSITION, Role.LENGTH)
                values[position] = self._integer(
                    slot, path, depth, min(counts.values()) if is_inside else None
                )
            elif slot.is_double:
                digits = self._guesser.integer(path + slot.name, range(MAX_DIGITS + 1), 0.5)
                text = f"1e{digits - 1}" if digits else "0"
                values[position] = Given(Real(float(text)), text)
            elif (
                slot.struct and not depth and (slot.struct in self._slots.managed or self.shared[slot.struct])
            ):
                values[position] = self._shared(slot, slot.struct, taken)
                taken.append(values[position])
            else:
                values[position] = (
                    self._pointer(slot, path, depth) if slot.is_pointer else Given(NOTHING, "0")
                )
        return [values[position] for position in range(len(slots))]

    def _integer(self, slot: Slot, path: str, depth: int, most: int | None = None) -> Given:
        numbers, name = slot.numbers, path + slot.name
        if not isinstance(numbers, range):
            index = self._guesser.pick(
                name, range(len(numbers)), lambda random: random.randrange(len(numbers))
            )
            return _number(slot, numbers[index])
        within = numbers if most is None else range(min(most + 1, numbers.stop))
        return _number(slot, self._guesser.integer(name, within, 0.6 if depth else 1))

    def _spanned(
        self, slot: Slot, limit: Slot, known: int | None, path: str, depth: int
    ) -> tuple[Given, int]:
        """A buffer of just the size that its contract gives, and its count."""
        span, name = slot.span, path + slot.name
        assert span
        data = self._content(slot, name)
        if (number := known) is None:
            most = min(MAX_COUNT, limit.numbers[-1]) if limit.numbers else MAX_COUNT
            extra = self._guesser.integer(path + limit.name, range(MAX_COUNT), 0.15 if data else 1)
            number = min(max(len(data) - span.slack, 0) // span.unit + extra, most)
        size = max(number * span.unit + span.slack, 0)
        if depth and not size:
            return NULL, number
        buffer = self._object(slot, size, data[:size], span.exact)
        self._fill(slot, buffer, min(size // (slot.label.element_size or size or 1), MAX_FILLED), name, depth)
        return buffer, number

    def _content(self, slot: Slot, name: str) -> bytes:
        if slot.label.element_size != 1 or slot.struct:
            return b""
        return self._guesser.data(name, lambda _, random: self._guesser.words.bytes_(random))

    def _pointer(self, slot: Slot, path: str, depth: int) -> Given:
        name, span, size = path + slot.name, slot.span, slot.label.element_size
        if slot.prototype is not None:
            return Given(*self._outside.callback(slot)) if self._guesser.flag(name, 0.5) else NULL
        if slot.is_stream:
            return Given(*self._outside.stream())
        is_terminated = span is not None and span.kind is Limit.TERMINATOR
        if size == 1 and (is_terminated or (not span and slot.label.is_text and slot.label.is_read_only)):
            text = self._guesser.string(name)
            return self._object(slot, len(text) + 1, text, True)
        if depth and (depth > MAX_DEPTH or not self._guesser.flag(f"{name}?", 0.6)):
            return NULL
        fixed = span.slack if span and span.kind is Limit.COUNT and span.limit is None else 0
        data = self._content(slot, name)[: fixed or ROOMY]
        is_exact = bool(span.exact if fixed and span else slot.ends_in_array)
        made = self._object(slot, fixed or (slot.struct and size) or max(size, ROOMY), data, is_exact)
        if slot.struct or slot.label.is_read_only:
            self._fill(slot, made, 1, name, depth)
        return made

    def _shared(self, slot: Slot, struct: Node, taken: list[Given]) -> Given:
        """Mostly the first of its type, so that the calls build on each other."""
        pool = self.shared[struct]
        free = [each for each in pool if each not in taken]
        wanted = self._guesser.pick(f"{slot.name}#", range(MAX_SHARED), lambda random: random.random() < 0.15)
        if wanted < len(free):
            return free[wanted]
        if free and (len(pool) >= MAX_SHARED or self._setup is not Setup.PROGRAM):
            return free[0]
        scope, self._scope = self._scope, self.preamble
        made = self._object(slot, size_of(struct) or ROOMY, b"", slot.ends_in_array)
        if self._setup is Setup.PROGRAM and made.datum.region:
            made.datum.region.filled = 0  # A run that depends on what nobody has set gets lost.
        elif self._setup is Setup.DRIVER:
            written = len(self.preamble.statements)
            self._fill(slot, made, 1, slot.name, 0)
            if len(self.preamble.statements) > written:
                self.invented[type_name(slot.pointee) or slot.name] = None
        self._scope = scope
        pool.append(made)
        return made

    def _boxed(self, slot: Slot, value: Given) -> Given:
        size, name = size_of(slot.type), self._name(f"{slot.name}_holder", self._scope)
        box, region = self._memory.allocate(Owner.STACK, None, Datum(size))
        self.loose.add(region)
        self._memory.store(box, size, value.datum)
        self._scope.statements.append(f"{type_name(slot.type) or 'int'} {name} = {value.text};")
        return Given(box, f"(void *)&{name}")

    def _object(self, slot: Slot, size: int, data: bytes, is_exact: bool) -> Given:
        """On the heap, where the sanitizer guards both ends. What `data` leaves is zero."""
        pointer, region = self._memory.allocate(Owner.HEAP, None, Datum(size))
        region.fill, region.filled = ZERO, size
        data = data.rstrip(b"\0")
        self._memory.write(pointer, data, 0, 0)
        if not is_exact:
            self.loose.add(region)
        name, type = self._name(slot.name, self._scope), type_name(slot.pointee) or "void"
        amount = (
            f"sizeof *{name}" if slot.struct and size == size_of(slot.struct) and type != "void" else size
        )
        making = (
            f"repro_copy({amount}, {string_literal(data)}, {len(data)})" if data else f"repro_zeros({amount})"
        )
        self._scope.statements.append(f"{type} *{name} = {making};".replace("* *", "**", type.endswith("*")))
        return Given(pointer, name)

    def _fill(self, slot: Slot, made: Given, elements: int, path: str, depth: int) -> None:
        size = size_of(slot.pointee)
        if not size or not type_name(slot.pointee):
            return
        for index in range(elements):
            place, target = made.datum.moved(index * size), f"{made.text}[{index}]"
            if slot.struct:
                prefix = f"{made.text}->" if elements == 1 else f"{target}."
                self._fill_struct(slot.struct, place, prefix, f"{path}[{index}].", depth + 1)
            elif size > 1:
                element = Slot(f"{slot.name}[{index}]", slot.pointee)
                self._assign(element, place, target, self._values([element], f"{path}.", depth + 1)[0])

    def _fill_struct(self, struct: Node, place: Datum, prefix: str, path: str, depth: int) -> None:
        members = self._slots.members(struct)
        for member, value in zip(members, self._values(members, path, depth), strict=True):
            at, target, inner = place.moved(member.offset), prefix + member.name, stripped(member.type)
            if is_const(member.type):
                continue
            if inner and tag_of(inner) == "DW_TAG_structure_type":
                self._fill_struct(inner, at, f"{target}.", f"{path}{member.name}.", depth)
            else:
                self._assign(member, at, target, value)

    def _assign(self, slot: Slot, place: Datum, target: str, value: Given) -> None:
        if value.text != "0":
            self._memory.store(place, size_of(slot.type), value.datum)
            self._scope.statements.append(f"{target} = {value.text};")

    def _name(self, wanted: str, scope: Scope) -> str:
        base, functions = identifier(wanted), self._machine.program.module.functions
        names = (f"{base}{number}" if number > 1 else base for number in count(1))
        used = self._scope.names | self.preamble.names | (self.calls[-1].names if self.calls else set())
        name = next(each for each in names if each not in used and each not in functions)
        scope.names.add(name)
        return name


def _number(slot: Slot, number: int) -> Given:
    return Given(Datum(number % (1 << 8 * size_of(slot.type))), integer_literal(number))


def _limit(pointer: Slot, limit: Slot, buffer: Given, number: int) -> Given:
    assert pointer.span
    if not limit.is_pointer:
        return _number(limit, number)
    if buffer is NULL:
        return NULL
    distance = number * pointer.span.unit
    is_plain = size_of(pointer.pointee) == size_of(limit.pointee) == 1
    text = f"{buffer.text} + {distance}" if is_plain else f"(void *)((char *){buffer.text} + {distance})"
    return Given(buffer.datum.moved(distance), text)
