"""One call of a function during unrolling: its values, and the instructions that only compute."""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

from passes.analysis.addresses import member_arrays, root_of, steps_to
from passes.analysis.displacements import displacement
from passes.checks.threads import integers
from passes.checks.threads.events import Use, Write
from passes.checks.threads.memory import Cursor
from passes.checks.threads.objects import REACH, MemoryObject, Storage
from passes.ir import instructions as ir
from passes.ir.instructions import BinaryOp, GetElementPointer, Instruction
from passes.ir.types import BOOL, IntType, PointerType, StructType, Type
from passes.ir.values import Value
from solver.terms import Op, Term, add, choice, either, equal, multiply, number

_UPDATES = {op.value: op for op in BinaryOp}


def is_scalar(type: Type) -> bool:
    return isinstance(type, IntType | PointerType)


class Frame:
    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        self.world = cursor.world
        self.values: dict[Value, Term] = {}
        self.locals: list[MemoryObject] = []

    def value(self, value: Value) -> Term:
        term = self.values.get(value)
        if term is None:
            term = self.world.constant(value, self.cursor.thread) or self.unknown(value.type)
            self.values[value] = term
        return self.cursor.guard.narrow(term) if term.op is Op.CHOICE else term

    def unknown(self, type: Type) -> Term:
        return self.world.space.unknown(type, self.cursor.instruction)

    def use(self, pointer: Value, length: Term, writes: bool, nullable: bool = False) -> Term:
        """Note that the program touches memory there, and give the address."""
        address = self.value(pointer)
        if address.op is Op.NUMBER and length.op is Op.NUMBER:
            target = self.world.space.object_at(address.low)
            if target is None or target.storage is Storage.GLOBAL or target in self.locals:
                return address
        use = self.cursor.emit(Use(address, self.value(root_of(pointer)), length, pointer, writes))
        use.nullable = nullable
        for step in steps_to(pointer):
            use.is_indexed |= bool(step.strides)
            for position, count in _arrays(step).items():
                use.indices += ((self.value(step.operands[position]), count),)
        return address

    def allocate_local(self, site: Value, size: Term) -> Term:
        made = self.world.space.allocate(Storage.STACK, site, (self.cursor.calls, site))
        made.size = size
        self.locals.append(made)
        return number(made.address)

    def run(self, instruction: Instruction) -> None:
        """Anything but a call, a phi or a terminator."""
        compute = _COMPUTE.get(type(instruction))
        result = compute(self, instruction) if compute else None
        if result is not None:
            self.values[instruction] = result
        else:
            self.values.pop(instruction, None)

    def _alloca(self, alloca: ir.Alloca) -> Term:
        return self.allocate_local(alloca, multiply(self.value(alloca.count), number(alloca.allocated.size)))

    def _load(self, load: ir.Load) -> Term | None:
        address = self.use(load.pointer, number(load.type.store_size), writes=False)
        if isinstance(load.type, StructType):
            members = zip(load.type.offsets, load.type.fields, strict=True)
            loaded = [self.cursor.load(add(address, number(at)), type) for at, type in members]
            return self._aggregate(dict(enumerate(loaded)))
        if load.type is BOOL or not is_scalar(load.type):
            return None
        return self.cursor.load(address, load.type, load.pointer)

    def _store(self, store: ir.Store) -> None:
        type = store.accessed
        address = self.use(store.pointer, number(type.store_size), writes=True)
        if isinstance(type, StructType):
            for position, (at, member) in enumerate(zip(type.offsets, type.fields, strict=True)):
                value = self.world.members.get(self.value(store.value), {}).get(position)
                self.cursor.store(add(address, number(at)), value or self.unknown(member), member)
        elif type is not BOOL and is_scalar(type):
            self.cursor.store(address, self.value(store.value), type, store.pointer)

    def _update(self, update: ir.AtomicUpdate) -> Term | None:
        type, cursor = update.accessed, self.cursor
        address = self.use(update.pointer, number(type.store_size), writes=True)
        if not is_scalar(type):
            return None
        read = cursor.shared_read(address, type, update.pointer)
        result: Term = read.value
        given = self.value(update.operands[-1])
        new: Term | None = given if update.operation == "xchg" else None
        if update.operation == "cmpxchg":
            matches = equal(read.value, self.value(update.operands[1]))
            new, result = choice(matches, given, read.value), self._aggregate({0: read.value, 1: matches})
        elif update.operation in _UPDATES and isinstance(type, IntType):
            new = integers.binary(_UPDATES[update.operation], read.value, given, type)
        write = Write(address, new or self.unknown(type), type.store_size, update.pointer)
        write.update = read
        cursor.write(write)
        return result

    def _step(self, step: GetElementPointer) -> Term:
        address = self.value(step.base)
        for index, stride, position in displacement(step).indices:
            distance = multiply(self.value(index), number(stride))
            if distance.op is not Op.NUMBER:
                length = min(_arrays(step).get(position, REACH) * stride, REACH)
                lengths = self.world.space.array_lengths
                lengths[distance] = max(lengths.get(distance, 0), length)
            address = add(address, distance)
        return add(address, number(step.offset))

    def _binary(self, binary: ir.Binary) -> Term:
        left, right = self.value(binary.operands[0]), self.value(binary.operands[1])
        result = integers.binary(binary.op, left, right, cast(IntType, binary.type))
        return result or self.world.same_unknown((binary.op, left, right), binary.type, binary)

    def _compare(self, compare: ir.Compare) -> Term:
        left, right = compare.operands
        return integers.compare(compare.predicate, self.value(left), self.value(right), left.type)

    def _cast(self, change: ir.Cast) -> Term:
        source = change.operands[0]
        return integers.cast(change.op, self.value(source), source.type, change.type)

    def _select(self, select: ir.Select) -> Term:
        return (either if select.type is BOOL else choice)(*map(self.value, select.operands))

    def _aggregate(self, members: dict[int, Term]) -> Term:
        whole = self.unknown(self.world.layout.address)
        self.world.members[whole] = members
        return whole

    def _extract(self, extract: ir.ExtractValue) -> Term | None:
        members = self.world.members.get(self.value(extract.operands[0]), {})
        return members.get(extract.path[0]) if len(extract.path) == 1 else None

    def _insert(self, insert: ir.InsertValue) -> Term:
        whole, member = map(self.value, insert.operands)
        return self._aggregate({**self.world.members.get(whole, {}), insert.path[0]: member})


def _arrays(step: GetElementPointer) -> dict[int, int]:
    """The length of each member or row that the step indexes by a variable. A trailing array has no end."""
    varying = dict(step.strides)
    arrays = member_arrays(step) if varying else ()
    return {
        position: REACH if trailing else array.count
        for position, array, trailing in arrays
        if position in varying
    }


_COMPUTE = cast(
    dict[type, Callable[[Frame, Instruction], Term | None]],
    {
        ir.Alloca: Frame._alloca,
        ir.Load: Frame._load,
        ir.Store: Frame._store,
        ir.AtomicUpdate: Frame._update,
        GetElementPointer: Frame._step,
        ir.Binary: Frame._binary,
        ir.Compare: Frame._compare,
        ir.Cast: Frame._cast,
        ir.Select: Frame._select,
        ir.ExtractValue: Frame._extract,
        ir.InsertValue: Frame._insert,
    },
)
