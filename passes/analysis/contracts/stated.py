"""The spans that are not inferred but stated, by the source's declarations and by the user's models."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath

from passes.analysis.contracts.homes import Home, Homes
from passes.analysis.contracts.spans import Holder, Limit, Member, Source, Span, is_pointer
from passes.analysis.declared import Declared
from passes.ir.module import Module
from passes.models.contracts import Contract, Measure, NamedSpan, Owner
from passes.models.errors import ModelError, unknown, within

Stated = dict[Holder, Span | None]
"""None says that the pointer has no span."""

NAMELESS = "anon"
"""What clang calls each struct that has neither a tag nor a typedef."""
_NOUNS = {Owner.FUNCTION: "parameter", Owner.STRUCT: "member", Owner.GLOBALS: "global"}
_KINDS = {Measure.END: Limit.END, Measure.STRING: Limit.TERMINATOR}


def stated_spans(module: Module, declared: Declared, contracts: Iterable[Contract]) -> Stated:
    """A model overrides a declaration, and a later model an earlier one."""
    stated: Stated = dict(_declared_spans(module, declared))
    homes = Homes(module)
    for contract in contracts:
        stated |= modelled_spans(contract, homes)
    return stated


def _declared_spans(module: Module, declared: Declared) -> Iterator[tuple[Holder, Span]]:
    """A constant length, a product of two, and a flexible array are no spans; they are checked as declared."""
    for function in module.definitions():
        for bound in declared.parameters(function):
            if len(bound.counters) == 1 and (unit := bound.count * bound.element_size):
                count = function.arguments[bound.counters[0].position]
                yield function.arguments[bound.position], Span(Limit.COUNT, count, unit, Source.DECLARATION)
    for each in declared.members.values():
        pointer, counter = Member(each.owner, each.position), Member(each.owner, each.counter.position)
        if is_pointer(pointer):
            yield pointer, Span(Limit.COUNT, counter, each.element_size, Source.DECLARATION)


def modelled_spans(contract: Contract, homes: Homes) -> Stated:
    """Empty if it is about something that this program lacks. Raises `ModelError` if it does not fit.

    Of several namesakes, it is about those that it fits.
    """
    named = homes.named(contract.owner, contract.name)
    candidates = [each for each in named if _is_in(homes.file(each), contract.file)]
    stated: Stated = {}
    misfits: list[ModelError] = []
    for home in candidates:
        try:
            with within(contract.origin), within("spans"):
                stated |= _spans_in(home, contract, homes)
        except ModelError as error:
            misfits.append(error)
    if misfits and not stated and contract.name != NAMELESS:
        raise misfits[0]
    return stated


def _is_in(path: PurePath | None, ending: str | None) -> bool:
    if ending is None:
        return True
    wanted = [part for part in PurePath(ending).parts if part != ".."]
    return path is not None and list(path.parts[-len(wanted) :]) == wanted


def _spans_in(home: Home, contract: Contract, homes: Homes) -> Stated:
    own = homes.holders(home)
    visible, spans = own, contract.spans
    if home.owner is Owner.GLOBALS:
        # Other programs of the project have other globals, and a limit may be defined in another file.
        spans = tuple(each for each in spans if each[0] in own)
        others = (homes.holders(each) for each in homes.named(Owner.GLOBALS, "") if spans)
        visible = {name: holder for each in (*others, own) for name, holder in each.items()}
    stated: Stated = {}
    for name, span in spans:
        pointer = _holder(name, visible, home, pointer=True)
        with within(name):
            stated[pointer] = _span(span, pointer, visible, home, homes) if span else None
    return stated


def _span(span: NamedSpan, pointer: Holder, visible: Mapping[str, Holder], home: Home, homes: Homes) -> Span:
    limit = _holder(span.limit, visible, home, pointer=span.measure is Measure.END) if span.limit else None
    if limit == pointer:
        raise ModelError("a pointer cannot be its own end")
    unit = span.unit or (homes.element_size(pointer) if span.measure.has_unit else 1)
    kind = _KINDS.get(span.measure, Limit.COUNT)
    return Span(kind, limit, unit, Source.MODEL, slack=span.slack, exact=span.exact)


def _holder(name: str, visible: Mapping[str, Holder], home: Home, pointer: bool) -> Holder:
    if name not in visible:
        raise unknown(_NOUNS[home.owner], name, visible)
    if is_pointer(visible[name]) != pointer:
        raise ModelError(f"{name!r} is not {'a pointer' if pointer else 'an integer'}")
    return visible[name]
