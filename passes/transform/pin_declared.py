"""The part of `pin` that holds a program to the bounds that it declares, where it makes the promise.

That is at a call, for the callee's parameters, and where the count of a flexible array is set.
"""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.addresses import root_of, selected_member
from passes.analysis.declared import Declared, ParameterBound
from passes.analysis.markers import Site
from passes.analysis.naming import function_name
from passes.ir.instructions import Call, GetElementPointer, Store
from passes.ir.layout import DataLayout
from passes.ir.module import Function
from passes.ir.reader.constants import element_pointer
from passes.ir.types import ArrayType
from passes.ir.values import ConstantInt, Value, Zero
from passes.models.model import Expression, Kind, Model, Number, Operation, Operator, Parameter


def promised_arguments(call: Call, declared: Declared) -> Iterator[tuple[Value, Site]]:
    """A plain `T p[8]` binds no caller if the body is in sight: what the body really touches is checked instead."""
    callee, arguments = call.callee, call.arguments
    if not isinstance(callee, Function) or not (bounds := declared.parameters(callee)):
        return
    given, taken = ([each.type for each in listed] for listed in (arguments, callee.arguments))
    for bound in bounds if given[: len(taken)] == taken else ():
        # For `const char name[32]`, a string that ends sooner will do.
        is_text = not bound.writes and root_of(arguments[bound.position]).name.startswith(".str")
        binds = bound.binding or bound.counters or not (callee.blocks or is_text)
        if binds and not isinstance(arguments[bound.position], Zero):
            signed = {each.position for each in bound.counters if each.signed}
            kinds = tuple(Kind.SIGNED if at in signed else Kind.UNSIGNED for at in range(len(taken)))
            model = Model(function_name(call), kinds, Kind.OTHER)
            yield (
                arguments[bound.position],
                Site(call, bound.writes, _length(bound, arguments), model, declared=True),
            )


def promised_elements(
    store: Store, declared: Declared, layout: DataLayout
) -> Iterator[tuple[GetElementPointer, Site]]:
    """The flexible array whose count the store sets. The step to it is yet to be put in the code."""
    step, member = store.pointer, selected_member(store.pointer)
    if member is None or not isinstance(step, GetElementPointer):
        return
    owner, counter = member
    for position, field in enumerate(owner.fields):
        bound = declared.members.get((owner, position)) if isinstance(field, ArrayType) else None
        clears = isinstance(store.value, ConstantInt) and not store.value.unsigned
        if (
            bound
            and bound.counter.position == counter
            and store.accessed is owner.fields[counter]
            and not clears
        ):
            array = element_pointer(
                step.type, step.source, [*step.operands[:-1], layout.constant(layout.integer(32), position)]
            )
            assert array is not None
            array.block, array.location = store.block, store.location
            model = Model(
                bound.counter_name, (Kind.SIGNED if bound.counter.signed else Kind.UNSIGNED,), Kind.OTHER
            )
            length = Operation(Operator.MUL, Parameter(0), Number(bound.element_size))
            yield array, Site(store, True, length, model, declared=True)


def _length(bound: ParameterBound, arguments: list[Value]) -> int | Expression:
    fixed, varying = bound.count * bound.element_size, []
    for position, signed in bound.counters:
        if isinstance(given := arguments[position], ConstantInt):
            fixed *= max(given.signed, 0) if signed else given.unsigned
        else:
            varying.append(position)
    length: Expression = Number(fixed)
    for position in varying:
        length = Operation(Operator.MUL, length, Parameter(position))
    return length if varying else fixed
