"""One call of the C library in a run: its arguments, and the reading and writing of memory that handlers share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from passes.checks.witness.chooser import Chooser
from passes.checks.witness.machine.data import ZERO, Datum, Ending, Overflow, Owner, Stop, Tank
from passes.checks.witness.machine.interpreter import Machine
from passes.ir.arithmetic import bits_of, signed
from passes.ir.instructions import Call


@dataclass
class Stream:
    waiting: bytes = b""
    ended: bool = False
    received: bytes = b""
    """All that has arrived so far."""


@dataclass
class Process:
    """What the library remembers during a run."""

    machine: Machine
    chooser: Chooser
    tank: Tank
    streams: dict[object, Stream] = field(default_factory=dict)
    statics: dict[str, Datum] = field(default_factory=dict)
    reads: list[Call] = field(default_factory=list)
    """The calls that brought input."""
    blocks_seen: list[int] = field(default_factory=list)
    heap_balance: int = 0
    """Blocks allocated less blocks freed."""
    reads_files: bool = False
    """`read` gives less than it is asked for only at the end of the input."""


class Invocation:
    def __init__(self, process: Process, call: Call, name: str, arguments: list[Datum]) -> None:
        self.process = process
        self.memory = process.machine.memory
        self.call = call
        self.name = name
        self.arguments = [_without_row(each) for each in arguments]
        self.taint = 0
        """Of all the text that it has read."""

    def integer(self, position: int) -> int:
        return signed(self.arguments[position].exact(), bits_of(self.call.arguments[position]))

    def result(self, number: int, taint: int = 0) -> Datum:
        return Datum(number % (1 << bits_of(self.call)), self.taint | taint)

    def string(self, pointer: Datum, limit: int | None = None, until: int = 0) -> bytes:
        """Without the byte that ends it."""
        text = bytearray()
        while limit is None or len(text) < limit:
            self.process.tank.burn(2)
            try:
                byte = self.memory.load(pointer.moved(len(text)), 1)
            except Overflow as overflow:
                overflow.pointer, overflow.length = pointer, Datum(len(text) + 1, self.taint)
                raise
            self.taint |= byte.taint
            if byte.exact() == until:
                break
            text.append(byte.number)
        if ledger := self.process.machine.ledger:
            ledger.scanned(self.call, self.taint)
        return bytes(text)

    def text(self, position: int, limit: int | None = None) -> bytes:
        return self.string(self.arguments[position], limit)

    def put(self, pointer: Datum, data: bytes, taint: int = 0) -> None:
        self.memory.write(pointer, data, self.taint | taint, self.taint | taint)

    def allocate(self, size: Datum, owner: Owner = Owner.HEAP) -> Datum:
        self.process.heap_balance += owner is Owner.HEAP
        return self.memory.allocate(owner, self.call, size)[0]

    def new_string(self, text: bytes, taint: int = 0, owner: Owner = Owner.HEAP) -> Datum:
        pointer = self.allocate(Datum(len(text) + 1, self.taint | taint), owner)
        self.put(pointer, text + b"\0", taint)
        return pointer

    def found(self, pointer: Datum, position: int) -> Datum:
        return pointer.moved(position, self.taint) if position >= 0 else ZERO.moved(0, self.taint)


def _without_row(value: Datum) -> Datum:
    """Correct code clears and moves several rows of a grid in one call."""
    return Datum(value.number, value.taint, value.region) if value.member and value.member.is_row else value


def give_up(_: Invocation) -> Datum:
    raise Stop(Ending.LOST)


Handler = Callable[[Invocation], Datum]


def by_name(handlers: dict[str, Handler]) -> dict[str, Handler]:
    """Each key lists names."""
    return {name: handler for names, handler in handlers.items() for name in names.split()}
