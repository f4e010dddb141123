"""A call of a function that has a model, as events."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from passes.analysis.addresses import pointee_type, root_of
from passes.analysis.effects import model_spans
from passes.analysis.markers import Check
from passes.checks.threads.events import Event, Fill, Free
from passes.checks.threads.frames import Frame, is_scalar
from passes.checks.threads.integers import unsigned
from passes.checks.threads.memory import Cursor
from passes.checks.threads.objects import REACH, UNKNOWN_NULL, Storage, Unknown
from passes.ir.instructions import Call, GetElementPointer
from passes.ir.types import BOOL, ArrayType, PointerType, StructType, Type
from passes.ir.values import GlobalVariable, Value
from passes.models import model as models
from passes.models.evaluation import evaluate
from passes.models.model import RESULT, Expression, Kind, Model, Operator
from solver import terms
from solver.terms import ONE, ZERO, Op, Term, add, choice, less, number

MAX_COPIED_CELLS = 48
MAX_UNTYPED_COPY = 64

_OPERATORS: dict[Operator, Callable[[Term, Term], Term]] = {
    Operator.ADD: add,
    Operator.SUB: terms.subtract,
    Operator.MUL: terms.multiply,
    Operator.MIN: lambda left, right: choice(less(left, right), left, right),
    Operator.MAX: lambda left, right: choice(less(left, right), right, left),
    Operator.LT: less,
    Operator.LE: terms.at_most,
    Operator.EQ: terms.equal,
    Operator.NE: lambda left, right: terms.negation(terms.equal(left, right)),
    Operator.AND: terms.all_of,
    Operator.OR: terms.any_of,
}


def is_constant(pointer: Value) -> bool:
    root = root_of(pointer)
    return isinstance(root, GlobalVariable) and root.constant


def use_for_call(frame: Frame, check: Check) -> None:
    """The checks before a call say which ranges it touches, those of its format included."""
    site = check.site
    if isinstance(site.instruction, Call) and site.model and not site.declared:
        call = LibraryCall(frame, site.instruction, site.model)
        length = number(site.length) if isinstance(site.length, int) else call.evaluate(site.length)
        call.use(check.pointer, None if site.at_most else length, site.writes)


class LibraryCall:
    def __init__(self, frame: Frame, call: Call, model: Model) -> None:
        self.frame = frame
        self.cursor = frame.cursor
        self.call = call
        self.model = model

    def argument(self, position: int) -> Term:
        return self.frame.value(self.call.arguments[position])

    def evaluate(self, expression: Expression | None, result: Term | None = None) -> Term | None:
        """None for what depends on the text of a string."""

        def given(part: Expression) -> Term | None:
            if not isinstance(part, models.Parameter):
                return None
            position = part.position
            value = self.call if position == RESULT else self.call.arguments[position]
            term = result if position == RESULT else self.argument(position)
            return (
                unsigned(term, value.type) if term and self.model.kind_of(position) is Kind.UNSIGNED else term
            )

        return (
            evaluate(expression, number, given, _OPERATORS, self.frame.world.layout) if expression else None
        )

    def use(self, pointer: Value, length: Term | None, writes: bool) -> None:
        nullable = any(self.call.arguments[position] is pointer for position in self.model.nullable)
        self.frame.use(pointer, length or ONE, writes, nullable)

    def use_unchecked_ranges(self) -> None:
        model = self.model
        ranges = {each.position: each for each in model.reads + model.writes if each.length is None}
        for position, each in ranges.items():
            if position != model.frees:
                self.use(self.call.arguments[position], None, each in model.writes)
        for position in model.streams:
            self.use(self.call.arguments[position], None, writes=True)

    def run(self) -> Term | None:
        model = self.model
        if model.never_returns:
            return None
        self.use_unchecked_ranges()
        result = self._result()
        self._write(result)
        if model.frees is not None:
            self.cursor.emit(Free(self.argument(model.frees), self.call.arguments[model.frees]))
        return result

    def _allocate(self, size: Expression | None) -> Term:
        """Allocation is taken to succeed."""
        made = self.frame.world.space.allocate(Storage.HEAP, self.call, (self.cursor.calls, self.call))
        made.size, made.zeroed, made.birth = self.evaluate(size), self.model.zeroed, self.cursor.emit(Event())
        return number(made.address)

    def _result(self) -> Term:
        model, frame = self.model, self.frame
        if model.allocates is not None:
            return self._allocate(model.allocates)
        if model.returns_argument is not None:
            return self.argument(model.returns_argument)
        if model.returns_into is not None:
            inside = add(self.argument(model.returns_into), Unknown(0, REACH // 2))
            return choice(frame.unknown(BOOL), inside, UNKNOWN_NULL)
        result = frame.world.same_unknown(self._cause(), self.call.type, self.call, RESULT in model.inputs)
        if isinstance(result, Unknown) and result.constraint is None:
            known = filter(None, (self.evaluate(each, result) for each in model.ensures))
            result.constraint = terms.all_of(*known)
        return result

    def _cause(self) -> object:
        """A function that only reads gives the same answer about the same memory, as `strcmp` does."""
        model = self.model
        if model.writes or model.format or not model.reads or any(r.length is None for r in model.reads):
            return object()
        arguments = [self.frame.value(argument) for argument in self.call.arguments]
        places = [place for each in arguments for place in self.frame.world.space.origins(each).places]
        return model.name, *arguments, *(next(self.cursor.visible_writes(p.object), None) for p in places)

    def _write(self, result: Term) -> None:
        model, cursor, arguments = self.model, self.cursor, self.call.arguments
        if (copy := model.copies) and (length := self.evaluate(copy.length)):
            ends = [arguments[position] for position in (copy.target, copy.source) if position != RESULT]
            target = result if copy.target == RESULT else self.argument(copy.target)
            types = [type for type in map(pointee_type, ends) if type and type.size == length.value]
            copy_memory(cursor, target, self.argument(copy.source), length, types[0] if types else None)
        elif (fill := model.fills) and fill.target != RESULT and self.evaluate(fill.value) is ZERO:
            length = self.evaluate(fill.length) or ONE
            cursor.write(Fill(self.argument(fill.target), ZERO, 1, length, arguments[fill.target]))
        else:
            lengths = {arguments[each.position]: self.evaluate(each.length) for each in model.writes}
            for pointer, _ in model_spans(model, arguments, self.frame.world.program.module):
                self._overwrite(pointer, lengths.get(pointer))
        for store in model.stores:
            if store.allocates:
                pointer = arguments[store.target]
                cursor.store(self.frame.value(pointer), self._allocate(store.size), pointer.type, pointer)

    def _overwrite(self, pointer: Value, length: Term | None) -> None:
        if is_constant(pointer):
            return
        type = pointee_type(pointer)
        if isinstance(pointer, GetElementPointer) and isinstance(pointer.source, ArrayType):
            type = pointer.source if type and type.size == 1 else type
        exact = length if length and length.op is Op.NUMBER else type and type.size > 1 and number(type.size)
        fill = Fill(self.frame.value(pointer), ZERO, 0, exact or number(REACH), pointer)
        fill.text, fill.is_input = not exact, bool(self.model.inputs)
        self.cursor.write(fill)


def copy_memory(cursor: Cursor, target: Term, source: Term, length: Term, type: Type | None) -> None:
    """Cell by cell where the cells can be told; the rest becomes unknown."""
    cells = list(_cells(type, 0)) if type else _untyped_cells(cursor, source, length)
    values = [cursor.load(add(source, number(at)), cell) for at, cell in cells[:MAX_COPIED_CELLS]]
    if type is None or len(cells) >= MAX_COPIED_CELLS:
        fill = Fill(target, ZERO, 0, length, None)
        fill.text = length.op is not Op.NUMBER
        cursor.write(fill)
    for (at, cell), value in zip(cells, values, strict=False):
        cursor.store(add(target, number(at)), value, cell)


def _cells(type: Type, start: int) -> Iterator[tuple[int, Type]]:
    if isinstance(type, StructType):
        for offset, member in zip(type.offsets, type.fields, strict=True):
            yield from _cells(member, start + offset)
    elif isinstance(type, ArrayType):
        for index in range(min(type.count, MAX_COPIED_CELLS)):
            yield from _cells(type.element, start + index * type.element.size)
    elif is_scalar(type):
        yield start, type


def _untyped_cells(cursor: Cursor, source: Term, length: Term) -> list[tuple[int, Type]]:
    """Those that this thread has seen written, or else for a small copy every word."""
    layout = cursor.world.layout
    word: PointerType = layout.pointer
    if source.op is Op.NUMBER and (origin := cursor.world.space.object_at(source.low)):
        start = source.low - origin.address
        sizes = {
            offsets.start - start: write.size
            for offsets, write in cursor.visible_writes(origin)
            if not offsets.stride and write.size and 0 <= offsets.start - start <= length.high - write.size
        }
        return [
            (at, word if size == word.size else layout.integer(8 * size))
            for at, size in sorted(sizes.items())
        ]
    small = length.op is Op.NUMBER and length.low <= MAX_UNTYPED_COPY and length.low % word.size == 0
    return [(at, word) for at in range(0, length.low, word.size)] if small else []
