"""Objects as sparse cells. Every access is checked against its object and its array member."""

from __future__ import annotations

from typing import Literal, Protocol

from passes.analysis.constants import constant_at, pointers_in
from passes.checks.witness.machine.data import (
    NOTHING,
    UNKNOWN,
    ZERO,
    Datum,
    Ending,
    Overflow,
    Owner,
    Region,
    Stop,
    Tank,
)
from passes.checks.witness.machine.ledger import Ledger
from passes.ir.module import Module
from passes.ir.types import PointerType, Type
from passes.ir.values import ConstantInt, Global, GlobalOffset, GlobalVariable, Value
from passes.limits import MAX_OBJECT

MAX_CELL = 16
GAP = 1 << 16
BYTE_EFFORT = 2


class Caller(Protocol):
    """Makes up what a caller left in its memory."""

    def text(self, name: str) -> tuple[bytes, int]: ...

    def content(self, name: str, type: Type) -> Datum: ...


class Memory:
    def __init__(
        self, module: Module, caller: Caller, tank: Tank, ledger: Ledger | None, alone: bool
    ) -> None:
        """Unless the run is `alone`, unseen code may have set the exported variables."""
        self.layout = module.layout
        self.call_number = 0
        self._caller = caller
        self._tank = tank
        self._ledger = ledger
        self._alone = alone
        self._globals: dict[Global, Datum] = {}
        self._top = 1 << 28
        self._order: Literal["big", "little"] = "big" if module.layout.big_endian else "little"

    def allocate(self, owner: Owner, origin: Value | None, size: Datum) -> tuple[Datum, Region]:
        if size.exact() > MAX_OBJECT or self._top >> 8 * self.layout.pointer.size - 1:
            raise Stop(Ending.SPENT)
        region = Region(owner, origin, self._top, size, self.call_number)
        self._top += (size.number // GAP + 2) * GAP
        return Datum(region.start, 0, region), region

    def callers_object(self, name: str) -> Datum:
        pointer, region = self.allocate(Owner.CALLER, None, ZERO)
        region.name, region.pristine = name, True
        return pointer

    def address_of(self, symbol: Global) -> Datum:
        if symbol in self._globals:
            return self._globals[symbol]
        if not isinstance(symbol, GlobalVariable) or symbol.initializer is None:
            size = symbol.content_type.size if isinstance(symbol, GlobalVariable) else 0
            self._globals[symbol] = self.allocate(Owner.LIBRARY, symbol, Datum(size))[0]
            return self._globals[symbol]
        owner = Owner.LIBRARY if symbol.replaceable and not self._alone else Owner.GLOBAL
        self._globals[symbol], region = self.allocate(owner, symbol, Datum(symbol.content_type.size))
        region.pristine = symbol.constant or self._alone or not symbol.exported
        for offset, part in pointers_in(symbol.initializer) if region.pristine else ():
            self._tank.burn(3)
            if isinstance(part, GlobalOffset):
                region.cells[region.start + offset] = part.type.size, self._offset(part), -1
            elif isinstance(part, Global):
                region.cells[region.start + offset] = part.type.size, self.address_of(part), -1
        return self._globals[symbol]

    def _offset(self, address: GlobalOffset) -> Datum:
        return self.address_of(address.base).moved(address.offset)

    def check(self, pointer: Datum, length: int, writes: bool, length_taint: int = 0) -> Region:
        region, member, address = pointer.region, pointer.member, pointer.number
        if region is None or (pointer.taint | length_taint) & UNKNOWN or not region.live:
            raise Stop(Ending.LOST)
        if member and not member.start <= address <= member.end - length:
            raise Overflow(pointer, Datum(length, length_taint), writes, region, member)
        if not region.start <= address <= region.end - length and region.owner is not Owner.CALLER:
            if region.owner is Owner.LIBRARY:
                raise Stop(Ending.LOST)
            raise Overflow(pointer, Datum(length, length_taint), writes, region, None)
        return region

    def load(self, pointer: Datum, size: int, type: Type | None = None) -> Datum:
        """Without a type, the caller's memory is taken for text."""
        region, address, ledger = self.check(pointer, size, False), pointer.number, self._ledger
        cell = region.cells.get(address)
        if cell and cell[0] == size:
            _, value, stored_in = cell
        else:
            value, stored_in = self._gather(region, address, size, type)
        if ledger is None:
            return value
        constant = isinstance(region.origin, GlobalVariable) and region.origin.constant
        if stored_in < self.call_number and not constant and not self._alone:
            value = ledger.inherited(region, address, value)
        ledger.calls[-1].decisive |= pointer.taint & ledger.state & ~ledger.bases
        return value.moved(0, pointer.taint & ~ledger.state)

    def store(self, pointer: Datum, size: int, value: Datum) -> None:
        region, address = self.check(pointer, size, True), pointer.number
        cell = region.cells.get(address)
        if not cell or cell[0] != size:
            self._clear(region, address, size)
        region.cells[address] = size, value, self.call_number
        if self._ledger:
            self._ledger.stored(region, address, size, value)

    def fill(self, pointer: Datum, length: Datum, byte: Datum) -> None:
        if not length.exact():
            return
        region = self.check(pointer, length.number, True, length.taint)
        if pointer.number == region.start and length.number >= region.filled:
            self._tank.burn(len(region.cells) // 4)
            end = pointer.number + length.number
            self._split(region, end)
            region.cells = {at: cell for at, cell in region.cells.items() if not region.start <= at < end}
            region.fill, region.filled, region.filled_in = byte, length.number, self.call_number
        else:
            self._tank.burn(length.number // 2)
            self._clear(region, pointer.number, length.number)
            addresses = range(pointer.number, pointer.number + length.number)
            region.cells.update(dict.fromkeys(addresses, (1, byte, self.call_number)))

    def write(self, pointer: Datum, data: bytes, taint: int, length_taint: int) -> None:
        if data:
            region = self.check(pointer, len(data), True, length_taint)
            self._tank.burn(len(data))
            self._clear(region, pointer.number, len(data))
            for address, byte in enumerate(data, pointer.number):
                region.cells[address] = 1, Datum(byte, taint), self.call_number

    def copy(self, target: Datum, source: Datum, length: Datum) -> None:
        if not length.exact():
            return
        into = self.check(target, length.number, True, length.taint)
        region = self.check(source, length.number, False, length.taint)
        self._tank.burn(BYTE_EFFORT * length.number)
        cells, done = {}, 0
        while done < length.number:
            cell = region.cells.get(source.number + done)
            size = cell[0] if cell and cell[0] <= length.number - done else 1
            cells[target.number + done] = size, self.load(source.moved(done), size), self.call_number
            done += size
        self._clear(into, target.number, length.number)
        into.cells.update(cells)

    def move(self, new: Region, old: Region) -> None:
        """What `realloc` keeps."""
        self._tank.burn(len(old.cells) // 3)
        end = old.start + new.size.number
        self._split(old, end)
        new.cells = {at - old.start + new.start: cell for at, cell in old.cells.items() if at < end}
        new.fill, new.filled, new.filled_in = old.fill, min(old.filled, new.size.number), old.filled_in

    def _clear(self, region: Region, address: int, size: int) -> None:
        if region.cells:
            self._tank.burn(2)
            self._split(region, address)
            self._split(region, address + size)
            for each in range(address, address + size):
                region.cells.pop(each, None)

    def _split(self, region: Region, address: int) -> None:
        """Break the cell that has bytes on both sides of the address into bytes."""
        cells = region.cells
        for start in range(address - 1, address - MAX_CELL, -1):
            if start in cells:
                size, value, stored_in = cells[start]
                if start + size > address:
                    data = (value.number % (1 << 8 * size)).to_bytes(size, self._order)
                    for at, byte in enumerate(data, start):
                        cells[at] = 1, NOTHING if value.region else Datum(byte, value.taint), stored_in
                return

    def _gather(self, region: Region, address: int, size: int, type: Type | None) -> tuple[Datum, int]:
        self._tank.burn(3 + size // 2)
        self._split(region, address)
        addresses = range(address, address + size)
        untouched = region.cells.keys().isdisjoint(addresses)
        if untouched and region.pristine and not 0 <= address - region.start < region.filled:
            value, stored_in = self._original(region, address - region.start, size, type)
            region.cells[address] = size, value, stored_in
            return value, stored_in
        data, taint, oldest = bytearray(), 0, self.call_number
        for at in addresses:
            if at in region.cells:
                self._split(region, at + 1)
                _, byte, stored_in = region.cells[at]
            elif 0 <= at - region.start < region.filled:
                byte, stored_in = region.fill, region.filled_in
            elif region.pristine:
                byte, stored_in = self._original(region, at - region.start, 1, None)
            else:
                return NOTHING, self.call_number
            data.append(byte.number & 255)
            taint, oldest = taint | byte.taint, min(oldest, stored_in)
        return Datum(int.from_bytes(data, self._order), taint), oldest

    def _original(self, region: Region, offset: int, size: int, type: Type | None) -> tuple[Datum, int]:
        if isinstance(region.origin, GlobalVariable):
            self._tank.burn(4)
            value = constant_at(region.origin, offset, self.layout.integer(8 * size), self.layout)
            return Datum(value.unsigned) if isinstance(value, ConstantInt) else NOTHING, -1
        if type is not None and region.text is None:
            return self._caller.content(f"{region.name}+{offset}", type), self.call_number
        if offset < 0 or isinstance(type, PointerType):
            return NOTHING, self.call_number
        text, taint = region.text = region.text or self._caller.text(region.name)
        data = text[offset : offset + size].ljust(size, b"\0")
        return Datum(int.from_bytes(data, self._order), taint), self.call_number
