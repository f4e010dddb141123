"""The online mode: each pointer is asserted to differ from those of its function that it is claimed apart from."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_

from boundscheck.audit.instrument.offline import code_at
from boundscheck.audit.listing import Listing, returns_twice, spell
from boundscheck.audit.probes import Probe, fixed_place
from passes.analysis.alias.oracle import AliasOracle, Span
from passes.analysis.cfg import control_flow
from passes.analysis.graph import components
from passes.ir.instructions import Instruction
from passes.ir.module import Block, Function

MAX_ASSERTIONS = 1_000_000
"""In one function."""
MAX_SLOTS = 2**15
LANES = 8


def assert_claims(
    listing: Listing,
    function: Function,
    probes: Sequence[Probe],
    oracle: AliasOracle,
    baseline: AliasOracle | None,
    limit: int,
) -> int | None:
    """The number of assertions. None, with nothing added, if there would be more than `limit`."""
    by_span = _by_span(function, probes)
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
    entry, vectors = listing.entry(function), -(-len(slots) // LANES)
    values = 8 * LANES * vectors
    memory = entry.let(f"alloca [{values + 16 + 2 * LANES * vectors} x i8], align 16")
    frame = entry.let(f"getelementptr i8, ptr {memory}, i64 {values}")
    # The next variable-length array may lie where the last one did.
    for code in entry, *(code for code, _ in listing.stack_restores(function)):
        code.call("void", "open_frame", f"ptr {frame}", f"ptr {table}")
    for span, slot in slots.items():
        claim = _define_claim(listing, table, slot, [slots[other] for other in partners[span]])
        for probe in by_span[span]:
            arguments = f"ptr {frame}", f"ptr {claim}", f"ptr {spell(probe.pointer)}"
            code_at(listing, probe).call("void", "assert", *arguments)
    return sum(map(len, partners.values()))


def _define_claim(listing: Listing, table: str, slot: int, partners: list[int]) -> str:
    """A `struct claim` of runtime/assertions.c."""
    first = min(partners, default=0) // LANES
    count = max(partners, default=-1) // LANES + 1 - first
    lanes = [0] * LANES * (1 + count)
    for lane in slot % LANES, *(partner + (1 - first) * LANES for partner in partners):
        lanes[lane] = -1
    name, numbers = f"@{listing.new_name()}", [slot, first, count, 0, *lanes]
    type = f"{{ ptr, [{len(numbers)} x i16] }}"
    listing.append(f"{name} = private global {type} {{ ptr {table}, {_array('i16', numbers)} }}, align 16")
    return name


def _by_span(function: Function, probes: Sequence[Probe]) -> dict[Span, list[Probe]]:
    """Without those that repeat a value: an access of a pointer says more than its definition in that block,
    and a probe says nothing that one which dominates it has not."""
    flow = control_flow(function)
    usable = [probe for probe in probes if _block(probe) in flow.number and spell(probe.pointer)]
    accessed = {(_block(probe), probe.span.pointer) for probe in usable if probe.span.length}
    by_span: dict[Span, list[Probe]] = {}
    for probe in sorted(usable, key=lambda probe: flow.number[_block(probe)]):
        block = _block(probe)
        if probe.span.length or (block, probe.span.pointer) not in accessed:
            kept = by_span.setdefault(probe.span, [])
            if not any(flow.dominates(_block(earlier), block) for earlier in kept):
                kept.append(probe)
    return by_span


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
    homes = [sum({bits[_block(probe)] for probe in by_span[span]}) for span in spans]
    earlier = [_union([reaching[_block(probe)] for probe in by_span[span]]) for span in spans]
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
