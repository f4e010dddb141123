"""Entries of the tables that a library's macros read in place of calling it, as `isspace` and `toupper` do."""

from __future__ import annotations

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.terms.unknowns import Source, Unknown
from passes.ir.arithmetic import type_range
from passes.ir.instructions import Call
from passes.ir.values import Value
from passes.models.catalog import built_in
from passes.models.model import WHOLE_ENTRY, Model


def owner_of(entry: Value, evaluator: Evaluation) -> Model | None:
    """The model of the call that handed out the table."""
    root = entry.cell.place.root if isinstance(entry, Contents) else None
    holder = root.cell.place.root if isinstance(root, Contents) else None
    model = evaluator.calls.model(holder) if isinstance(holder, Call) else None
    return model if model and model.pointee_extent else None


def library_result(entry: Value, mask: int, evaluator: Evaluation) -> Unknown | None:
    """These bits of the entry, if they stand for the result of a function."""
    owner = owner_of(entry, evaluator)
    if owner is None or not isinstance(entry, Contents) or not entry.cell.exact:
        return None
    name = next((name for name, bits in owner.entries if bits == mask), None)
    function = built_in(name) if name else None
    if function is None or (evaluator.layout.big_endian and mask != WHOLE_ENTRY):
        return None
    offset, size = evaluator.pointers.of(entry.cell.pointer).offset, entry.type.size
    if offset.stride() % size or offset.constant % size or size != (4 if mask == WHOLE_ENTRY else 2):
        return None
    index, limits = offset.floor_divided(size), type_range(32, True) if mask == WHOLE_ENTRY else (0, mask)
    result = Unknown(*limits, entry, Source.LIBRARY, lambda: [index])
    evaluator.calls.describe_result(result, function.model, index)
    return result
