"""Finds the value of a cell at a point of one function.

A walk goes back from the point to the nearest instruction that may change the cell. At a join it steps
straight to the dominator when nothing in between may; otherwise it stops with a `MemoryPhi`, whose incoming
values are looked up only if somebody asks. Nothing is computed for loads that no question needs.
"""

from __future__ import annotations

from collections.abc import Hashable

from passes.analysis.cfg import control_flow
from passes.analysis.constants import constant_at
from passes.analysis.effects import acquires, constant_length
from passes.analysis.fields import Field
from passes.analysis.markers import DummyWrite, PrivateCopy
from passes.analysis.memory.cells import (
    EVERYWHERE,
    Cell,
    Contents,
    MemoryPhi,
    Place,
    State,
    address_varies,
)
from passes.analysis.memory.clobbers import Clobbers
from passes.analysis.memory.places import Places
from passes.analysis.program import Program
from passes.ir.instructions import (
    Binary,
    Call,
    Cast,
    CastOp,
    ExtractValue,
    GetElementPointer,
    InsertValue,
    Instruction,
    Load,
    Phi,
    Select,
    Store,
)
from passes.ir.module import Block, Function
from passes.ir.types import IntType, PointerType, StructType, Type
from passes.ir.values import GlobalVariable, Undefined, Value, Zero
from passes.limits import MAX_LOAD_DEPTH


class Memory:
    def __init__(self, function: Function, program: Program, trusting: bool) -> None:
        self.flow = control_flow(function)
        places = Places(self, program)
        self.place, self.sources = places.of, places.sources
        self.clobbers = Clobbers(program, trusting, self.place)
        self._program = program
        self._trusting = trusting
        self._runs_first = function.name == "main" and program.starts_at_main
        self.resolved: dict[Value, Value] = {}
        self._cells: dict[Hashable, Cell] = {}
        self._values: dict[tuple[Cell, State], Value] = {}
        self._states: dict[tuple[Cell, Block], State] = {}
        self._writers: dict[Block, list[Instruction]] = {}
        self._writers_before: dict[Instruction, int] = {}
        self._regions: dict[Block, dict[Block, None]] = {}
        self._pending: set[Value] = set()

    def resolve(self, value: Value) -> Value:
        """The value itself, or for a load the value that it reads."""
        if type(value) not in (Load, Cast, ExtractValue):
            return value
        if value not in self.resolved:
            if value in self._pending or len(self._pending) > MAX_LOAD_DEPTH:
                return value
            self._pending.add(value)
            self.resolved[value] = self._look_through(value)
            self._pending.discard(value)
        return self.resolved[value]

    def _look_through(self, value: Value) -> Value:
        if isinstance(value, Load):
            if value.volatile or value.atomic or not isinstance(value.type, IntType | PointerType):
                return value
            cell = self.cell_at(value.pointer, value.type)
            held = self.read(cell, value)
            return (
                held if not self._is_the_librarys(cell.place.root) or self._is_trusted(held, cell) else value
            )
        if isinstance(value, Cast) and value.op is CastOp.COPY and value.type is value.operands[0].type:
            return self.resolve(value.operands[0])
        if isinstance(value, ExtractValue) and isinstance(value.type, IntType | PointerType):
            whole = value.operands[0]
            while isinstance(whole, InsertValue) and len(whole.path) == len(value.path):
                if whole.path == value.path:
                    return self.resolve(whole.operands[1])
                whole = whole.operands[0]
            plain = isinstance(whole, Load) and not whole.volatile and len(value.path) == 1
            if plain and isinstance(whole, Load) and isinstance(whole.type, StructType):
                place = self.place(whole.pointer).moved(whole.type.offsets[value.path[0]])
                return self.read(self.cell(place, value.type, whole.pointer, False), whole)
        return value

    def _is_the_librarys(self, root: Value) -> bool:
        """Memory such as `errno`, which any call may change."""
        model = self._program.library.lookup(root) if isinstance(root, Call) else None
        return model is not None and model.returns_static and not (model.pointee_extent or model.inputs)

    def _is_trusted(self, held: Value, cell: Cell) -> bool:
        """On trust, a field of the library's struct reads the same twice."""
        trusted = self._trusting and cell.field is not None and isinstance(held, Contents)
        self.clobbers.relied |= trusted
        return trusted

    def cell_at(self, pointer: Value, type: Type) -> Cell:
        return self.cell(self.place(pointer), type, pointer, True, self._program.fields.at(pointer))

    def cell(
        self, place: Place, type: Type, pointer: Value, exact: bool, field: Field | None = None, unit: int = 0
    ) -> Cell:
        key = (place.root, place.offset, place.indices, type, unit)
        cell = self._cells.get(key)
        if cell is None:
            cell = self._cells[key] = Cell(place, type, pointer, exact, field, unit)
        return cell

    def read(self, cell: Cell, point: Instruction) -> Value:
        """What the cell holds just before the point."""
        return self.value_in(cell, self.state_before(cell, point))

    def state_after(self, cell: Cell, moment: State) -> State:
        """The cell's state at the moment that another cell's state names."""
        if isinstance(moment, Instruction):
            instructions = moment.block.instructions
            return self.state_before(cell, instructions[instructions.index(moment) + 1])
        return None if moment is None else self.state_before(cell, moment.instructions[0])

    def state_before(self, cell: Cell, point: Instruction) -> State:
        block = point.block
        writers = self.writers(block)[: self._writers_before[point]]
        may_change = self.clobbers.may_change
        passed: list[Block] = []
        while True:
            state: State = next((w for w in reversed(writers) if may_change(w, cell, True)), None)
            if state is not None:
                break
            if (cell, block) in self._states:
                state = self._states[cell, block]
                break
            passed.append(block)
            sources = self.flow.predecessors[block]
            if not sources:
                break
            if len(sources) > 1 and self._differs_by_way(cell, block):
                state = block
                break
            block = self.flow.dominator[block]
            writers = self.writers(block)
        for block in passed:
            self._states[cell, block] = state
        return state

    def writers(self, block: Block) -> list[Instruction]:
        """The instructions of the block that may write or allocate."""
        writers = self._writers.get(block)
        if writers is None:
            writers = self._writers[block] = []
            clobbers = self.clobbers
            for instruction in block.instructions:
                self._writers_before[instruction] = len(writers)
                kind = type(instruction)
                if (kind not in _HARMLESS or acquires(instruction)) and (
                    kind is DummyWrite or clobbers.spans(instruction) != [] or clobbers.is_fresh(instruction)
                ):
                    writers.append(instruction)
        return writers

    def region(self, join: Block) -> dict[Block, None]:
        if join not in self._regions:
            self._regions[join] = dict.fromkeys(self.flow.between(join))
        return self._regions[join]

    def _differs_by_way(self, cell: Cell, join: Block) -> bool:
        region = self.region(join)
        root = cell.place.root
        if isinstance(root, Phi | MemoryPhi) and root.block is join and join not in region:
            return True
        stable = join not in region or not address_varies(cell.place, region)
        may_change = self.clobbers.may_change
        return any(may_change(writer, cell, stable) for block in region for writer in self.writers(block))

    def value_in(self, cell: Cell, state: State) -> Value:
        value = self._values.get((cell, state))
        if value is None:
            found = None if cell.unit else self._known_value(cell, state)
            if found is None and isinstance(state, Block):
                region = self.region(state)
                cyclic = state in region and address_varies(cell.place, region)
                found = None if cyclic or state in self.flow.irreducible else MemoryPhi(cell, state)
            value = self._values.setdefault((cell, state), found or Contents(cell, state))
        return value

    def _known_value(self, cell: Cell, state: State) -> Value | None:
        place, module = cell.place, self._program.module
        root = place.root
        if state is None:
            if isinstance(root, GlobalVariable) and self._is_as_initialised(root) and not place.indices:
                return constant_at(root, place.offset, cell.type, module.layout)
            # Only a way on which the pointer was never made leads past its allocation.
            return Undefined(cell.type) if self.clobbers.is_fresh(root) else None
        if isinstance(state, Store):
            same = state.accessed is cell.type and self.place(state.pointer).distance_from(place) == 0
            if state.volatile or state.atomic:
                return None
            return self.resolve(state.value) if same else self._part_of(state, cell)
        if isinstance(state, PrivateCopy) and not place.indices:
            source = state.operands[1]
            copied = self.place(source).moved(place.offset)._replace(window=EVERYWHERE)
            return self.read(self.cell(copied, cell.type, source, False, cell.field), state)
        model = self._program.library.lookup(state) if isinstance(state, Call) else None
        if model is None or not isinstance(state, Call):
            return None
        zero = module.layout.constant(cell.type, 0) if isinstance(cell.type, IntType) else Zero(cell.type)
        if state is root:
            return zero if model.zeroed else None
        arguments = state.arguments
        transfer = model.copies or model.fills
        if transfer is None or transfer.target < 0:
            return None
        distance = place.distance_from(self.place(arguments[transfer.target]))
        length = constant_length(transfer.length, arguments)
        if distance is None or length is None or not 0 <= distance <= length - cell.type.store_size:
            return None
        if model.copies:
            source = arguments[model.copies.source]
            copied = self.place(source).moved(distance)._replace(window=EVERYWHERE)
            return self.read(self.cell(copied, cell.type, source, False, self._copied(cell, state)), state)
        return zero if model.fills and constant_length(model.fills.value, arguments) == 0 else None

    def _copied(self, cell: Cell, copy: Instruction) -> Field | None:
        """The cell's field, unless what is copied there may be other data."""
        strangers = self._program.writers.of(cell.field).strangers if cell.field else ()
        return None if (copy.original or copy) in strangers else cell.field

    def _is_as_initialised(self, variable: GlobalVariable) -> bool:
        """When the function starts."""
        unchanged = variable.constant or (
            self._runs_first and not (variable.exported or variable.named_by_assembly)
        )
        return unchanged and not variable.replaceable

    def _part_of(self, store: Store, cell: Cell) -> Value | None:
        """A field of a small struct, which calls pass around as one integer."""
        whole, distance = store.value, cell.place.distance_from(self.place(store.pointer))
        if distance is None or not 0 <= distance <= store.accessed.store_size - cell.type.store_size:
            return None
        if (
            not isinstance(whole, Load)
            or whole.volatile
            or whole.atomic
            or len(self._pending) > MAX_LOAD_DEPTH
        ):
            return None
        source = self.place(whole.pointer).moved(distance)._replace(window=EVERYWHERE)
        return self.read(self.cell(source, cell.type, whole.pointer, False, self._copied(cell, store)), whole)

    def incoming(self, phi: Phi | MemoryPhi, source: Block) -> Value:
        if isinstance(phi, Phi):
            return self.resolve(phi.incoming(source))
        cell = phi.cell
        root = cell.place.root
        if isinstance(root, Phi | MemoryPhi) and root.block is phi.block:
            start = self.place(self.incoming(root, source))
            if isinstance(start.root, Zero | Undefined):
                return Undefined(cell.type)
            place = Place(start.root, start.offset + cell.place.offset, start.indices + cell.place.indices)
            cell = self.cell(place, cell.type, cell.pointer, False, cell.field, cell.unit)
        return self.read(cell, source.terminator)

    def alternatives(self, value: Value) -> list[Value] | None:
        """What a phi or select may be, in the order of the predecessors or operands."""
        if isinstance(value, Phi | MemoryPhi):
            return [self.incoming(value, source) for source in self.flow.predecessors[value.block]]
        return [self.resolve(arm) for arm in value.operands[1:]] if isinstance(value, Select) else None


_HARMLESS = frozenset({Load, GetElementPointer, Binary, Cast, Phi, Select})
