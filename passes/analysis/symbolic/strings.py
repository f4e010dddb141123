"""String lengths. For each object or array member, one value says where its first terminator is.

Each write moves that position by what it is known to put down. Positions count characters from the anchor.
"""

from __future__ import annotations

from passes.analysis.addresses import selected_member
from passes.analysis.constants import first_terminator
from passes.analysis.memory.cells import EVERYWHERE, FAR, Cell, Contents, MemoryPhi, State, Window
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.string_writes import Anchor, StringWrites
from passes.analysis.symbolic.terms.pointers import Kind, Pointer
from passes.analysis.symbolic.terms.unknowns import HUGE, USUAL_STRING_LIMIT, Source, Unknown
from passes.ir.instructions import GetElementPointer, Instruction, Phi
from passes.ir.module import Block
from passes.ir.types import ArrayType
from passes.ir.values import Argument, GlobalVariable, Value
from passes.limits import DEPTH_PER_MERGE, MAX_STRING_ARMS, MAX_WRITES_BACK
from solver.formula import FALSE, TRUE, Formula, all_of, any_of, implies, is_zero, non_negative, non_zero
from solver.linear import ZERO, Linear, constant

_NATURAL = (0, HUGE**4)


class Strings:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        self._memory = evaluator.memory
        self._arithmetic = evaluator.arithmetic
        self._terminators: dict[tuple[Cell, State], Linear] = {}
        self._measured: set[Cell] = set()
        self._writes = StringWrites(evaluator)

    def length(self, string: Value, point: Instruction, wide: bool) -> Linear:
        """What `strlen` would return just before the point."""
        evaluator = self._evaluator
        unit = evaluator.layout.wchar_size if wide else 1
        pointer = evaluator.pointers.of(string)
        root = pointer.base.value
        if isinstance(root, GlobalVariable) and not pointer.offset.terms:
            fixed = self._in_constant(root, pointer.offset.constant, unit)
            if fixed is not None:
                return constant(fixed)
        if pointer.base.kind is Kind.NULL:
            return ZERO
        if pointer.base.selector is not None and pointer.offset == ZERO:
            fixed_arms = [self._constant_length(arm, unit) for arm in pointer.base.arms]
            if None not in fixed_arms:
                return self._arithmetic.choose(pointer.base.selector, [constant(n or 0) for n in fixed_arms])
            arms = self._memory.alternatives(root) or []
            if len(arms) == len(pointer.base.arms) <= MAX_STRING_ARMS and not evaluator.too_deep:
                evaluator.depth += DEPTH_PER_MERGE
                lengths = [self.length(arm, point, wide) for arm in arms]
                evaluator.depth -= DEPTH_PER_MERGE
                return self._arithmetic.choose(pointer.base.selector, lengths)
        anchor = self._anchor(string, unit)
        self._measured.add(anchor.cell)
        start = anchor.position(pointer)
        if start is None:
            return self.unknown(point, Source.LOST).form
        return self._from(
            start, self._terminator(anchor, self._memory.state_before(anchor.cell, point)), point
        )

    def about_character(self, contents: Contents, character: Linear) -> Formula:
        """A character is not zero before the terminator, and is zero there."""
        found = self.terminator_for(contents)
        if found is None:
            return TRUE
        position, end = found
        before = all_of([non_negative(position), non_negative(end - position - 1)])
        return all_of(
            [implies(before, non_zero(character)), implies(is_zero(end - position), is_zero(character))]
        )

    def terminator_for(self, contents: Contents) -> tuple[Linear, Linear] | None:
        """The position of a loaded character and of its string's terminator, where that may be of use."""
        evaluator, cell = self._evaluator, contents.cell
        unit = cell.type.size
        if not cell.exact or cell.field is not None or unit not in (1, evaluator.layout.wchar_size):
            return None
        pointer = evaluator.pointers.of(cell.pointer)
        is_choice = unit == 1 and pointer.base.selector is not None
        if is_choice and (end := self._as_obtained(Pointer(pointer.base), contents.state)) is not None:
            return pointer.offset, end
        anchor = self._anchor(cell.pointer, unit)
        position = anchor.position(pointer)
        sized = unit == 1 and (pointer.base.kind is Kind.ALLOCATED or pointer.members)
        if position is None or not (sized or anchor.cell in self._measured):
            return None
        return position, self._terminator(anchor, self._memory.state_after(anchor.cell, contents.state))

    def _as_obtained(self, pointer: Pointer, state: State) -> Linear | None:
        """The length of a choice between literals and strings from outside, as in `argc > 1 ? argv[1] : "-"`."""
        base = pointer.base
        if base.selector is not None and pointer.offset == ZERO and len(base.arms) <= MAX_STRING_ARMS:
            lengths = [each for way in base.arms if (each := self._as_obtained(way, state)) is not None]
            return self._arithmetic.choose(base.selector, lengths) if len(lengths) == len(base.arms) else None
        if base.text_length is not None and pointer.offset == ZERO:
            own = self._memory.state_after(self._anchor(base.value, 1).cell, state)
            return base.text_length.form if self.is_untouched(base.value, own) else None
        fixed = self._constant_length(pointer, 1)
        return None if fixed is None else constant(fixed)

    def is_untouched(self, root: Value, state: State) -> bool:
        """Whether the state is no later than the moment at which the root was obtained."""
        made = root.state if isinstance(root, Contents) else root
        if state is None or state is made or not isinstance(made, Instruction):
            return state is None or state is made
        block = state if isinstance(state, Block) else state.block
        if block is made.block:
            return isinstance(state, Block) or block.instructions.index(state) < block.instructions.index(
                made
            )
        return self._evaluator.flow.dominates(block, made.block)

    def _constant_length(self, pointer: Pointer, unit: int) -> int | None:
        root = pointer.base.value
        if pointer.base.kind is Kind.NULL:
            return 0
        fixed = isinstance(root, GlobalVariable) and not pointer.offset.terms
        return (
            self._in_constant(root, pointer.offset.constant, unit)
            if fixed and isinstance(root, GlobalVariable)
            else None
        )

    def _in_constant(self, variable: GlobalVariable, offset: int, unit: int) -> int | None:
        size = variable.content_type.size
        if (
            not variable.constant
            or variable.replaceable
            or variable.initializer is None
            or not 0 <= offset < size
        ):
            return None
        end = first_terminator(variable, offset, unit, self._evaluator.layout)
        return None if end is None else (end - offset) // unit

    def _anchor(self, string: Value, unit: int) -> Anchor:
        """The start of the array that the string lies in, or else of its object."""
        memory, pointers = self._memory, self._evaluator.pointers
        pointer = pointers.of(string)
        start: Value = pointer.base.value
        step = memory.resolve(string)
        while isinstance(step, GetElementPointer):
            if isinstance(step.source, ArrayType) and isinstance(step.base, GetElementPointer):
                start = step.base
                break
            if selected_member(step) is not None:
                start = step
                break
            step = memory.resolve(step.base)
        else:
            if pointer.members:
                start = pointer.members[-1].step.base
        if pointers.of(start).base is not pointer.base:
            start = string
        place = memory.place(start)
        window = memory.place(string).window
        if window is EVERYWHERE and not place.indices:
            window = Window(place.offset, FAR)
        cell = memory.cell(
            place._replace(window=window), self._evaluator.layout.integer(8 * unit), string, False, None, unit
        )
        return Anchor(cell, pointers.of(start))

    def _from(self, start: Linear, end: Linear, point: Instruction) -> Linear:
        """The length of the string at `start`. Past the first terminator lies another string."""
        inside = all_of([non_negative(start), non_negative(end - start)])
        if inside is TRUE:
            return end - start
        return self._arithmetic.select(inside, end - start, self.unknown(point, Source.LOST).form, _NATURAL)

    def unknown(self, value: Value, source: Source) -> Unknown:
        symbol = Unknown(0, self._evaluator.objects.largest - 1, value, source)
        symbol.usual = non_negative(-symbol.form + USUAL_STRING_LIMIT)
        symbol.is_length = True
        symbol.supplier = self._evaluator.contents.supplier_of(value)
        return symbol

    def _terminator(self, anchor: Anchor, state: State) -> Linear:
        key = anchor.cell, state
        if key not in self._terminators:
            evaluator = self._evaluator
            held = self._memory.value_in(anchor.cell, state)
            evaluator.depth += 1
            found = None if evaluator.too_deep else self._find_terminator(anchor, state, held)
            evaluator.depth -= 1
            self._terminators.setdefault(key, found or self.unknown(held, self._source(anchor, state)).form)
            self._keep_inside(anchor, self._terminators[key])
        return self._terminators[key]

    def _keep_inside(self, anchor: Anchor, terminator: Linear) -> None:
        """Writes that we lost track of may shorten a string from outside, but hardly take its terminator away."""
        symbol, arrived = terminator.only_symbol(), anchor.pointer.base.text_length
        if isinstance(symbol, Unknown) and arrived is not None and anchor.cell.unit == 1:
            symbol.akin = (arrived,)
            symbol.usual = all_of(
                [symbol.usual, non_negative(arrived.form - anchor.pointer.offset - terminator)]
            )

    def _source(self, anchor: Anchor, state: State) -> Source:
        root = anchor.cell.place.root
        if state is root and self._memory.clobbers.is_fresh(root):
            return Source.GARBAGE
        if state is None and isinstance(root, Argument) and anchor.pointer.offset == ZERO:
            return Source.PARAMETER
        source = self._evaluator.contents.source_in(anchor.cell, state)
        return Source.LOST if source is Source.INPUT else source

    def _find_terminator(self, anchor: Anchor, state: State, held: Value) -> Linear | None:
        base = anchor.pointer.base
        if base.text_length is not None and anchor.cell.unit == 1 and self.is_untouched(base.value, state):
            return base.text_length.form if anchor.pointer.offset == ZERO else None
        if state is None:
            fixed = self._constant_length(anchor.pointer, anchor.cell.unit)
            return None if fixed is None else constant(fixed)
        if isinstance(state, Block):
            return self._at_join(anchor, state, held) if isinstance(held, MemoryPhi) else None
        write = self._writes.of(anchor, state)
        if write is None:
            return None
        select = self._arithmetic.select
        start, count, zero, _ = write
        terminated = non_negative(count - zero - 1)
        if start == ZERO and terminated is TRUE:
            return zero
        fresh = state is anchor.cell.place.root
        earlier = None if fresh else self._memory.state_before(anchor.cell, state)
        old = self.unknown(held, Source.GARBAGE).form if fresh else self._terminator(anchor, earlier)
        end = start + count
        if terminated is TRUE:
            moved = start + zero
        else:
            unterminated = select(non_negative(old - end), old, self._next_zero(anchor, earlier, end, held))
            moved = select(terminated, start + zero, unterminated)
        moved = select(non_negative(start - old - 1), old, moved)
        return select(non_negative(start), moved, self.unknown(held, Source.LOST).form, _NATURAL)

    def _at_join(self, anchor: Anchor, block: Block, phi: MemoryPhi) -> Linear | None:
        evaluator = self._evaluator
        root = anchor.cell.place.root
        if not evaluator.paths.can_tell_ways(block) or self._begins_at(root, block):
            return None

        def after(source: Block) -> Linear:
            return self._terminator(anchor, self._memory.state_before(anchor.cell, source.terminator))

        start = evaluator.paths.choose(block, [after(source) for source in evaluator.paths.ways_into(block)])
        loop = evaluator.flow.loops.get(block)
        if loop is None:
            return start
        return evaluator.loops.variable(loop, phi, (0, evaluator.objects.largest), start, after).form

    def _begins_at(self, root: Value, block: Block) -> bool:
        """Before this join the root did not exist, so the ways into it say nothing of its string."""
        return isinstance(root, Phi | MemoryPhi) and root.block is block

    def _next_zero(self, anchor: Anchor, state: State, position: Linear, held: Value) -> Linear:
        """The first terminator from `position` on, once a write has covered all before it."""
        select = self._arithmetic.select
        is_zero_there, only_garbage = self._look_at(anchor, state, position)
        room = self._evaluator.pointers.room(Pointer(anchor.pointer.base, anchor.pointer.offset)).high
        member = anchor.cell.place.window
        if member.end < FAR:
            room = constant(member.end - anchor.cell.place.offset)
        garbage = any_of([only_garbage, non_negative(position * anchor.cell.unit - room)])
        further = select(
            garbage, self.unknown(held, Source.GARBAGE).form, self.unknown(held, Source.LOST).form
        )
        return position + select(is_zero_there, ZERO, further)

    def _look_at(self, anchor: Anchor, state: State, position: Linear) -> tuple[Formula, Formula]:
        """When the character is known to be zero, and when nothing has been written there or further on."""
        missed: list[Formula] = []
        short: list[Formula] = []
        zero: list[Formula] = []
        for _ in range(MAX_WRITES_BACK):
            fresh = state is anchor.cell.place.root
            write = self._writes.of(anchor, state) if isinstance(state, Instruction) else None
            if write is None or not isinstance(state, Instruction):
                return any_of(zero), all_of(short) if fresh else FALSE
            start, count, first_zero, all_zero = write
            covered = all_of([non_negative(position - start), non_negative(start + count - position - 1)])
            zero.append(
                all_of([*missed, covered, any_of([all_zero, is_zero(position - start - first_zero)])])
            )
            short.append(non_negative(position - start - count))
            missed.append(any_of([non_negative(start - position - 1), short[-1]]))
            if fresh:
                return any_of(zero), all_of(short)
            state = self._memory.state_before(anchor.cell, state)
        return any_of(zero), FALSE
