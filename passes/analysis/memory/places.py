"""The place that a pointer names: a root, an offset from it, and the array member that it lies in."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING

from passes.analysis.addresses import is_by_byte_distance, is_trailing, selected_member
from passes.analysis.displacements import displacement
from passes.analysis.memory.cells import (
    EVERYWHERE,
    FAR,
    Contents,
    MemoryPhi,
    Place,
    Window,
    address_varies,
)
from passes.analysis.program import Program
from passes.ir.instructions import (
    Binary,
    Call,
    Cast,
    GetElementPointer,
    Phi,
    Select,
)
from passes.ir.module import Block
from passes.ir.types import ArrayType, IntType, StructType
from passes.ir.values import ConstantInt, GlobalOffset, Undefined, Value, Zero
from passes.limits import MAX_ADDRESS_DEPTH, MAX_POINTER_WEB, MEMORY_PHI_WEIGHT

if TYPE_CHECKING:
    from passes.analysis.memory.ssa import Memory


class Places:
    def __init__(self, memory: Memory, program: Program) -> None:
        self._memory = memory
        self._program = program
        self._places: dict[Value, Place] = {}
        self._numbers: dict[Hashable, list[Cast | Binary]] = {}
        self._pending: set[Value] = set()

    def of(self, pointer: Value) -> Place:
        pointer = self._memory.resolve(pointer)
        place = self._places.get(pointer)
        if place is None:
            if pointer in self._pending or len(self._pending) > MAX_ADDRESS_DEPTH:
                return Place(pointer)
            self._pending.add(pointer)
            place = self._places[pointer] = self._find_place(pointer)
            self._pending.discard(pointer)
        return place

    def _find_place(self, pointer: Value) -> Place:
        if isinstance(pointer, GetElementPointer):
            return self._step(self.of(pointer.base), pointer)
        if isinstance(pointer, GlobalOffset):
            return Place(pointer.base, pointer.offset)
        if isinstance(pointer, Call):
            model = self._program.library.lookup(pointer)
            if model and model.returns_argument is not None:
                return self.of(pointer.arguments[model.returns_argument])
            if model and model.returns_into is not None:
                inside = self.of(pointer.arguments[model.returns_into])
                return Place(inside.root, 0, ((pointer, 1),), inside.window)
        if isinstance(pointer, Contents) and isinstance(writer := pointer.state, Call):
            model = self._program.library.lookup(writer)
            for store in model.stores if model and not model.keeps else ():
                at = self.of(writer.arguments[store.target])
                if (
                    store.into is not None
                    and store.when is None
                    and at.distance_from(pointer.cell.place) == 0
                ):
                    inside = self.of(writer.arguments[store.into])
                    if not isinstance(inside.root, Zero):
                        return Place(inside.root, 0, ((pointer, 1),), inside.window)
        return (
            self._merged_place(pointer) if isinstance(pointer, Phi | MemoryPhi | Select) else Place(pointer)
        )

    def _step(self, base: Place, step: GetElementPointer) -> Place:
        window = base.window
        steps_back = step.offset < 0 and not isinstance(step.source, IntType | ArrayType)
        is_container = isinstance(step.source, StructType) and window.end - window.start < step.source.size
        if (
            steps_back
            or is_container
            or (isinstance(step.source, StructType) and is_by_byte_distance(step.base))
        ):
            window = EVERYWHERE
        elif isinstance(step.source, ArrayType) and window is EVERYWHERE and not base.indices:
            member = selected_member(step.base)
            if member is not None and not member[0].is_union and member[0].fields[member[1]] is step.source:
                window = Window(base.offset, FAR if is_trailing(*member) else base.offset + step.source.size)
        offset, indices = base.offset + step.offset, base.indices
        for value, stride, _ in displacement(step).indices:
            index = self._number(value)
            if isinstance(index, ConstantInt):
                offset += index.signed * stride
            else:
                indices += ((index, stride),)
        if not indices and not window.start <= offset <= window.end:
            window = EVERYWHERE
        return Place(base.root, offset, indices, window)

    def _number(self, value: Value) -> Value:
        """One value for all that are computed alike from the same memory."""
        value = self._memory.resolve(value)
        if isinstance(value, Cast) or (isinstance(value, Binary) and type(value.operands[1]) is ConstantInt):
            first = self._memory.resolve(value.operands[0])
            first = self._number(first) if isinstance(first, Cast) or isinstance(value, Cast) else first
            alike = self._numbers.setdefault((value.op, value.type, first, *value.operands[1:]), [])
            if twin := next((each for each in alike if self._stands_for(each.block, value.block)), None):
                return twin
            alike.append(value)
        return value

    def _stands_for(self, twin: Block, own: Block) -> bool:
        """An index that is computed after a loop would seem not to vary in it."""
        flow = self._memory.flow
        if twin is own or (twin in flow.number and own in flow.number and flow.dominates(twin, own)):
            return True
        loop = flow.innermost_loop.get(own)
        return not flow.irreducible and (loop is None or twin in loop.blocks)

    def _merged_place(self, merge: Value) -> Place:
        """Pointers that all lead back to one object keep it as their root."""
        web: set[Value] = set()
        sources = list(self._sources(merge, web))
        if not sources or merge in sources:
            return Place(merge)
        places = [self.of(source) for source, _ in zip(sources, range(MAX_POINTER_WEB), strict=False)]
        root = places[0].root
        if any(place.root is not root for place in places):
            return Place(merge)
        # An object that is made anew in a loop is a different one each time round.
        if any(self._outlives(each, Place(root)) for each in web):
            return Place(merge)
        arms = [
            arm for arm in self._memory.alternatives(merge) or () if not isinstance(arm, Zero | Undefined)
        ]
        if len(arms) == 1 and arms[0] in sources and not self._outlives(merge, self.of(arms[0])):
            return self.of(arms[0])
        same_window = all(place.window == places[0].window for place in places)
        return Place(root, 0, ((merge, 1),), places[0].window if same_window else EVERYWHERE)

    def _outlives(self, merge: Value, place: Place) -> bool:
        """Whether it carries a pointer into the next round of a loop, in which the place means another address."""
        if not isinstance(merge, Phi | MemoryPhi):
            return False
        region = self._memory.region(merge.block)
        return merge.block in region and address_varies(place, region)

    def _start_of(self, pointer: Value) -> Value:
        """Back through arithmetic, and through searches such as `strchr`."""
        while True:
            model = self._program.library.lookup(pointer) if isinstance(pointer, Call) else None
            if isinstance(pointer, GetElementPointer):
                pointer = self._memory.resolve(pointer.base)
            elif isinstance(pointer, Call) and model and model.returns_into is not None:
                pointer = self._memory.resolve(pointer.arguments[model.returns_into])
            else:
                return pointer

    def sources(self, merge: Value) -> Iterator[Value]:
        """The pointers from which a web of phis and arithmetic starts; the merge itself if it is too large."""
        return self._sources(merge, set())

    def _sources(self, merge: Value, seen: set[Value]) -> Iterator[Value]:
        """Puts the web into `seen`."""
        seen.add(merge)
        size, pending = 0, [merge]
        while pending:
            for arm in self._memory.alternatives(pending.pop()) or ():
                start = self._start_of(arm)
                if not isinstance(start, Phi | MemoryPhi | Select):
                    if not isinstance(start, Zero | Undefined):
                        yield arm
                elif size >= MAX_POINTER_WEB:
                    yield merge
                    return
                elif start not in seen:
                    seen.add(start)
                    size += MEMORY_PHI_WEIGHT if isinstance(start, MemoryPhi) else 1
                    pending.append(start)
