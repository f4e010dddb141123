"""The online mode: each pointer is asserted to differ from those of its function that it is claimed apart from."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_

from boundscheck.audit.instrument.listing import Listing, returns_twice, spell
from boundscheck.audit.instrument.offline import code_at
from boundscheck.audit.probes import Probe, fixed_place
from passes.analysis.alias.oracle import AliasOracle, Span
from passes.analysis.cfg import control_flow
from passes.analysis.graph import components
from passes.ir.instructions import Instruction
from passes.ir.module import Block, Function

MAX_ASSERTIONS = 1_000_000
"""In one function."""
MAX_SLOTS = 2**16 - 1


def assert_claims(
    listing: Listing,
    function: Function,
    probes: Sequence[Probe],
    oracle: AliasOracle,
    baseline: AliasOracle | None,
    limit: int,
) -> int | None:
    """The number of assertions. None, with nothing added, if there would be more than `limit`."""
    by_span: dict[Span, list[Probe]] = {}
    for probe in _without_repeats(probes):
        by_span.setdefault(probe.span, []).append(probe)
    partners = _partners(function, by_span, oracle, baseline, limit) if len(by_span) <= MAX_SLOTS else None
    if partners is None:
        return None
    involved = {*(span for span, others in partners.items() if others)}.union(*partners.values())
    slots = {span: slot for slot, span in enumerate(span for span in by_span if span in involved)}
    if not slots:
        return 0
    table = f"@{listing.new_name()}"
    numbers = [len(slots), *(by_span[span][0].first for span in slots)]
    listing.append(f"{table} = private constant {_array('i32', numbers)}")
    entry = listing.entry(function)
    frame = entry.let(f"alloca [{len(slots) + 1} x i64]")
    # The next variable-length array may lie where the last one did.
    for code in entry, *(code for code, _ in listing.stack_restores(function)):
        code.call("void", "open_frame", f"ptr {frame}", f"ptr {table}")
    for span, slot in slots.items():
        claim, numbers = (
            f"@{listing.new_name()}",
            [slot, len(partners[span]), *map(slots.__getitem__, partners[span])],
        )
        type = f"{{ ptr, [{len(numbers)} x i16] }}"
        listing.append(f"{claim} = private global {type} {{ ptr {table}, {_array('i16', numbers)} }}")
        for probe in by_span[span]:
            arguments = f"ptr {frame}", f"ptr {claim}", f"ptr {spell(probe.pointer)}"
            code_at(listing, probe).call("void", "assert", *arguments)
    return sum(map(len, partners.values()))


def _without_repeats(probes: Sequence[Probe]) -> list[Probe]:
    """A pointer has one value in one run of a block, and an access of it says more than its definition."""
    accessed = {(_block(probe), probe.span.pointer) for probe in probes if probe.span.length}
    kept: dict[tuple[Block, Span], Probe] = {}
    for probe in probes:
        if spell(probe.pointer) and (
            probe.span.length or (_block(probe), probe.span.pointer) not in accessed
        ):
            kept.setdefault((_block(probe), probe.span), probe)
    return list(kept.values())


def _partners(
    function: Function,
    by_span: dict[Span, list[Probe]],
    oracle: AliasOracle,
    baseline: AliasOracle | None,
    limit: int,
) -> dict[Span, list[Span]] | None:
    """For each pointer, those that may have been set before it and are claimed never to equal it."""
    bits, reaching = _reaching_blocks(function)
    spans = list(by_span)
    homes = [sum({bits.get(_block(probe), 0) for probe in by_span[span]}) for span in spans]
    earlier = [_union([reaching.get(_block(probe), 0) for probe in by_span[span]]) for span in spans]
    places = [fixed_place(span.pointer) for span in spans]
    partners: dict[Span, list[Span]] = {span: [] for span in spans}
    count = 0
    for second, span in enumerate(spans):
        place = places[second]
        for first, other in enumerate(spans[:second]):
            forward, backward = homes[first] & earlier[second], homes[second] & earlier[first]
            if not (forward or backward) or _always_differ(place, places[first]):
                continue
            if oracle.may_alias(other, span, True) or (
                baseline and not baseline.may_alias(other, span, True)
            ):
                continue
            partners[span] += [other] if forward else []
            partners[other] += [span] if backward else []
            count += bool(forward) + bool(backward)
        if count > limit:
            return None
    return partners


def _always_differ(one: tuple[object, int] | None, other: tuple[object, int] | None) -> bool:
    return one is not None and other is not None and one[0] is other[0] and one[1] != other[1]


def _reaching_blocks(function: Function) -> tuple[dict[Block, int], dict[Block, int]]:
    """A bit for each block, and for each the bits of those that may run before its end."""
    flow = control_flow(function)
    bits = {block: 1 << number for block, number in flow.number.items()}
    if any(map(returns_twice, function.instructions())):
        return bits, dict.fromkeys(bits, -1)
    reaching: dict[Block, int] = {}
    for cycle in components(flow.order, flow.predecessors.__getitem__):
        sources = [reaching.get(source, 0) for block in cycle for source in flow.predecessors[block]]
        reaching |= dict.fromkeys(cycle, _union([*sources, *map(bits.__getitem__, cycle)]))
    return bits, reaching


def _union(masks: list[int]) -> int:
    return reduce(or_, masks, 0)


def _block(probe: Probe) -> Block:
    return probe.place.block if isinstance(probe.place, Instruction) else probe.function.blocks[0]


def _array(type: str, numbers: list[int]) -> str:
    return f"[{len(numbers)} x {type}] [{', '.join(f'{type} {number}' for number in numbers)}]"
