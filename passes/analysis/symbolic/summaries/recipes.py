"""The size of a buffer in a struct, as the one function that allocates it computes it from other fields.

A matrix whose `rows` and `cols` never change has `rows * cols` elements for life. Like field invariants this
goes by types, and so supports `assumed` verdicts and reports, never a `safe`.
"""

from __future__ import annotations

from passes.analysis.fields import Field
from passes.analysis.graph import reachable
from passes.analysis.invariants import Quantity
from passes.analysis.memory.cells import Contents
from passes.analysis.summary_cache import Recipe
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.terms.pointers import Base, Bounds, Kind, Pointer
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.ir.instructions import Call, Compare, Return, Store, Terminator
from passes.ir.module import Function
from passes.ir.types import IntType, StructType
from passes.ir.values import ConstantInt, Zero
from passes.limits import MAX_CONSTRUCTOR
from solver.arithmetic import closure, unwrapped
from solver.effort import meter
from solver.formula import Formula, Literal, all_of, conjuncts, implies, non_negative, rewritten
from solver.linear import ZERO, Linear, Symbol
from solver.symbols import Modulo, Product, Quotient


def constructed(contents: Contents, evaluator: Evaluation) -> Pointer | None:
    """The pointer that a field holds, if there is a recipe for its size."""
    field, program = contents.cell.field, evaluator.program
    if field is None or not evaluator.trusting or isinstance(contents.state, Store):
        return None
    if field not in program.summaries.recipes:
        with meter.free_of_charge():
            program.summaries.recipes[field] = _recipe(field, evaluator)
    recipe = program.summaries.recipes[field]
    if recipe is None or recipe.allocation.block.function.name == evaluator.function.name:
        return None
    evaluator.rely()
    memory, values = evaluator.memory, dict[Symbol, Linear]()
    for symbol, (quantity, added) in recipe.fields.items():
        cell = evaluator.contents.sibling(contents.cell, quantity)
        held = memory.value_in(cell, memory.state_after(cell, contents.state))
        values[symbol] = evaluator.integers.view(held, quantity.signed) - added

    def restated(form: Linear) -> Linear:
        return evaluator.arithmetic.substitute(form, values) or ZERO

    def checked() -> Formula:
        return implies(
            non_negative(live.form - 1), all_of(rewritten(each, restated) for each in recipe.guards)
        )

    live = Unknown(0, 1, contents, Source.LIBRARY)
    live.constrain, live.supplier = checked, evaluator.contents.supplier_of(contents)
    size = restated(recipe.size)
    base = Base(contents, Kind.ALLOCATED, lambda: Bounds(ZERO, size), allocation=recipe.allocation)
    return Pointer(base, live=live.form)


def _recipe(field: Field, outer: Evaluation) -> Recipe | None:
    program = outer.program
    stores = _settings(field, outer)
    if stores is None or len(stores) != 1 or program.size_of(stores[0].block.function) > MAX_CONSTRUCTOR:
        return None
    store, function = stores[0], stores[0].block.function
    inner = outer.for_summary(function)
    pointer = inner.pointers.of(store.value)
    base = pointer.base
    if base.kind is not Kind.ALLOCATED or pointer.offset != ZERO or not isinstance(base.value, Call):
        return None
    fields = _kept_values(store, field, function, inner)

    def is_expressible(form: Linear) -> bool:
        return all(
            each in fields or isinstance(each, Modulo | Quotient | Product) for each in closure([form])
        )

    if not is_expressible(base.bounds.high):
        return None
    # Clearing a field that is subtracted would make the buffer seem larger.
    subtracted = [
        fields[x][0].field
        for x, factor in unwrapped(base.bounds.high).terms.items()
        if factor < 0 and x in fields
    ]
    if any(_is_zero(each) for other in subtracted for each in program.fields.stores(other)):
        return None
    held = (part for guard in inner.paths.at(store.block) for part in conjuncts(guard.formula))
    guards = [each for each in held if isinstance(each, Literal) and is_expressible(each.form)]
    used = closure([base.bounds.high, *(each.form for each in guards)])
    return Recipe(
        base.value, base.bounds.high, {each: fields[each] for each in fields if each in used}, guards
    )


def _kept_values(
    store: Store, field: Field, function: Function, inner: Evaluation
) -> dict[Symbol, tuple[Quantity, int]]:
    """The values that go, give or take a constant, into fields of the same struct that nothing else sets."""
    kept: dict[Symbol, tuple[Quantity, int]] = {}
    place, writers = inner.memory.place(store.pointer), inner.program.writers
    for other in inner.program.fields.set_beside(field):
        settings = _settings(other, inner) if isinstance(other.type, IntType) else None
        if settings is None or len(settings) != 1 or settings[0].block.function is not function:
            continue
        distance = inner.memory.place(settings[0].pointer).distance_from(place)
        together = writers.of(other).blocks == writers.of(field).blocks and (
            inner.memory.clobbers.is_fresh(place.root) or _go_together(store, settings[0], field, inner)
        )
        if together and (distance == other.offset - field.offset or not isinstance(other.owner, StructType)):
            signed = inner.integers.is_signed(settings[0].value)
            form = inner.integers.view(settings[0].value, signed)
            if symbol := (form - form.constant).only_symbol():
                kept[symbol] = Quantity(other, signed), form.constant
    return kept


def _go_together(pointer: Store, count: Store, field: Field, inner: Evaluation) -> bool:
    """Whether a struct that is set up again gets both or neither, and nothing uses its buffer in between."""
    flow, program = inner.flow, inner.program
    first, second = sorted(
        (pointer, count), key=lambda x: (flow.number[x.block], x.block.instructions.index(x))
    )
    if not flow.dominates(first.block, second.block):
        return False
    blocks = reachable([first.block], lambda each: () if each is second.block else flow.successors[each])
    passed = [each for block in blocks if block is not second.block for each in block.instructions]
    passed += second.block.instructions[: second.block.instructions.index(second)]
    between = passed[passed.index(first) + 1 :]
    callees = (callee for each in between if isinstance(each, Call) for callee in program.calls.run_by(each))
    if any(program.fields.reads[callee] & field.bit for callee in callees):
        return False
    if not any(isinstance(each, Return) for each in between):
        return True
    branches = (each for each in between if isinstance(each, Terminator) and len(each.targets) > 1)
    leaving = (each for each in branches if flow.dominates(each.block, second.block))
    return first is pointer and all(map(_tests_for_null, leaving))


def _tests_for_null(branch: Terminator) -> bool:
    """After a failed allocation there is no buffer for the old count to be wrong about."""
    test = branch.operands[0]
    return isinstance(test, Compare) and isinstance(test.operands[1], Zero)


def _settings(field: Field, evaluator: Evaluation) -> list[Store] | None:
    """The stores of anything but zero, if nothing else gives the field a value."""
    stores = evaluator.program.fields.only_stores(field)
    return stores and [each for each in stores if not _is_zero(each)]


def _is_zero(store: Store) -> bool:
    return isinstance(store.value, Zero) or (
        isinstance(store.value, ConstantInt) and not store.value.unsigned
    )
