"""Plays all that lies outside the checked code during a run, and notes what a native run needs to meet the same."""

from __future__ import annotations

import time
from collections import defaultdict
from dataclasses import dataclass
from enum import Enum, auto

from boundscheck.reproducer import variadic
from boundscheck.reproducer.c_text import identifier
from boundscheck.reproducer.guesses import Guesser
from boundscheck.reproducer.slots import Slot, size_of
from passes.checks.witness.chooser import integers
from passes.checks.witness.libc.call import Handler, Invocation, Process, by_name, give_up
from passes.checks.witness.libc.dispatch import CALL_EFFORT, call_library, library_name
from passes.checks.witness.machine.data import INPUT, NOTHING, ZERO, Datum, Ending, Owner, Region, Stop
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.types import VOID, IntType, PointerType
from passes.models.model import Model

MAX_DESCRIPTOR = 100
FIRST_OPENED = 200
"""`open` gives descriptors from here on, which no argument can be mistaken for."""

_LASTING = """system popen execl execlp execle execv execvp execve kill unlink unlinkat remove rename rmdir mkdir link
    symlink chmod chown truncate creat openat freopen mkstemp connect bind sendto ioctl"""
"""A reproducer must not do these with arguments that were made up."""

_STREAM_POSITIONS = {
    name: position
    for position, names in enumerate(
        (
            "getc fgetc fprintf vfprintf fscanf feof ferror fclose",
            "putc fputc fputs ungetc",
            "fgets getline",
            "fread fwrite",
        )
    )
    for name in names.split()
}
DAY = 24 * 60 * 60
EPOCH = 1_000_000_000
"""The clock stands still at some day after this."""


class Answer(Enum):
    """What a function does that the driver passes to the program."""

    NOTHING = auto()
    MALLOC = auto()
    REALLOC = auto()


@dataclass(frozen=True)
class Callback:
    name: str
    result: Slot
    parameters: list[Slot]
    answer: Answer


class Outside:
    def __init__(self, process: Process, guesser: Guesser) -> None:
        self.environment: dict[bytes, bytes] = {}
        """Empty for a variable that is not set."""
        self.streams: list[Region] = []
        """Those that the driver passes in."""
        self.descriptors: dict[int, None] = {}
        """Those that the program uses without having opened them."""
        self.opened: dict[str, list[Region | int | None]] = defaultdict(list)
        """What each call of `fopen` and of `open` gave; None if it failed."""
        self.results: dict[Function, list[int | bytes | None]] = defaultdict(list)
        """Of each call of a function that has neither a body nor a model, and of `rand`."""
        self.callbacks: dict[Function, Callback] = {}
        self.needs_sockets = False
        self.clock: int | None = None
        """What `time` gives, if it is called."""
        self._process = process
        self._guesser = guesser
        self._handlers: dict[str, Handler] = variadic.HANDLERS | by_name(
            {
                "getenv": self._getenv,
                "fopen open": self._open,
                "time": self._time,
                "gmtime localtime": self._calendar,
                _LASTING: give_up,
            }
        )

    def received(self, source: Region | int | None) -> bytes:
        """All that the run was given through a stream or a descriptor. None is the standard input."""
        stream = self._process.streams.get(source)
        return stream.received if stream else b""

    def stream(self) -> tuple[Datum, str]:
        pointer, region = self._process.machine.memory.allocate(Owner.LIBRARY, None, ZERO)
        self.streams.append(region)
        return pointer, f"repro_stream({len(self.streams) - 1})"

    def callback(self, slot: Slot) -> tuple[Datum, str]:
        """One that takes a size last and gives a pointer is an allocator. Any other does nothing."""
        result, *parameters = [Slot("", each) for each in slot.prototype or [None]]
        parameters = [each for each in parameters if each.type]
        memory, answer = self._process.machine.memory, Answer.NOTHING
        if result.is_pointer and parameters and parameters[-1].numbers and size_of(parameters[-1].type) >= 4:
            names = slot.name + (slot.type.text("name") if slot.type else "")
            resizes = len(parameters) == 2 and parameters[0].is_pointer and "realloc" in names.lower()
            answer = Answer.REALLOC if resizes else Answer.MALLOC
        name = f"repro_{identifier(slot.name)}_{len(self.callbacks) + 1}"
        function = Function(memory.layout.pointer, name)
        function.return_type = VOID
        self.callbacks[function] = Callback(name, result, parameters, answer)
        return memory.address_of(function), f"(void *){name}"

    def call(self, call: Call, callee: Function, model: Model | None, arguments: list[Datum]) -> Datum:
        process, name = self._process, library_name(callee.name)
        if callee in self.callbacks:
            return self._called_back(call, self.callbacks[callee].answer, arguments)
        if name in _STREAM_POSITIONS and not callee.blocks:
            stream = arguments[_STREAM_POSITIONS[name] :]
            if not stream or stream[0].region is None or stream[0].region.owner is not Owner.LIBRARY:
                raise Stop(Ending.LOST)
        if not callee.blocks and (handler := self._handlers.get(name)):
            process.tank.burn(CALL_EFFORT)
            return handler(Invocation(process, call, name, arguments))
        is_absent = model is None and not callee.name.startswith(("llvm.", "__"))
        if is_absent or (name in ("rand", "random") and not callee.blocks):
            return self._stand_in(Invocation(process, call, name, arguments), callee, is_absent)
        if name in ("read", "recv", "write", "send") and not callee.blocks:
            self._use_descriptor(arguments[0].exact(), name)
        return call_library(process, call, callee, model, arguments)

    def _use_descriptor(self, number: int, name: str) -> None:
        is_opened = number in self.opened.get("open", ())
        if name == "write" and (number in (1, 2) or is_opened):
            return
        if name == "read" and is_opened:
            return
        if number in (1, 2) or number > MAX_DESCRIPTOR:
            raise Stop(Ending.LOST)
        self.descriptors[number] = None
        self.needs_sockets |= name != "read" or number != 0

    def _called_back(self, call: Call, answer: Answer, arguments: list[Datum]) -> Datum:
        if answer is Answer.NOTHING:
            return ZERO if isinstance(call.type, IntType | PointerType) else NOTHING
        invocation = Invocation(self._process, call, "", arguments)
        block, old = invocation.allocate(arguments[-1]), arguments[0]
        if answer is Answer.REALLOC and old.exact():
            if not (old.region and block.region and old.region.live and old.region.owner is Owner.HEAP):
                raise Stop(Ending.LOST)
            invocation.memory.move(block.region, old.region)
            old.region.live = False
        return block

    def _stand_in(self, call: Invocation, callee: Function, is_absent: bool) -> Datum:
        """It changes nothing, and gives a number, a string or null."""
        results, type = self.results[callee], call.call.type
        name = f"{callee.name}() #{len(results)}"
        call.process.tank.burn(CALL_EFFORT)
        if isinstance(type, IntType):
            number = self._guesser.integer(
                name, integers(type.bits, True) if is_absent else range(1 << 31), 0.7
            )
            results.append(number)
            return call.result(number)
        if isinstance(type, PointerType) and self._guesser.flag(f"{name}?", 0.6):
            text = self._guesser.string(name)
            results.append(text)
            return call.new_string(text, owner=Owner.LIBRARY)
        if type is not VOID and not isinstance(type, PointerType):
            raise Stop(Ending.LOST)
        results.append(None)
        return ZERO

    def _getenv(self, call: Invocation) -> Datum:
        name = call.text(0)
        if not name.decode("latin-1").isidentifier() or not name.isascii():
            raise Stop(Ending.LOST)
        if name not in self.environment:
            self.environment[name] = self._guesser.string(f"${name.decode()}")
        value = self.environment[name]
        return call.new_string(value, INPUT, Owner.LIBRARY) if value else ZERO

    def _time(self, call: Invocation) -> Datum:
        if self.clock is None:
            self.clock = EPOCH + DAY * self._guesser.integer("days", range(366))
        if call.arguments[0].exact():
            call.memory.store(call.arguments[0], call.call.type.size, Datum(self.clock))
        return Datum(self.clock)

    def _calendar(self, call: Invocation) -> Datum:
        """In UTC, which `run.sh` sets along with the clock."""
        seconds = call.memory.load(call.arguments[0], call.memory.layout.pointer.size).exact()
        if self.clock is None or seconds >> 32:
            raise Stop(Ending.LOST)
        at = time.gmtime(seconds)
        date = at.tm_mday, at.tm_mon - 1, at.tm_year - 1900, (at.tm_wday + 1) % 7, at.tm_yday - 1
        members = at.tm_sec, at.tm_min, at.tm_hour, *date, 0
        result = call.allocate(Datum(4 * len(members)), Owner.LIBRARY)
        for position, member in enumerate(members):
            call.memory.store(result.moved(4 * position), 4, Datum(member))
        return result

    def _open(self, call: Invocation) -> Datum:
        opened = self.opened[call.name]
        call.text(0)
        if self._guesser.flag(f"{call.name}() #{len(opened)} fails", 0.15):
            opened.append(None)
            return ZERO if call.name == "fopen" else call.result(-1)
        if call.name == "open":
            opened.append(FIRST_OPENED + len(opened))
            return call.result(FIRST_OPENED + len(opened) - 1)
        stream = call.allocate(ZERO, Owner.LIBRARY)
        opened.append(stream.region)
        return stream
