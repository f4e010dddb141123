"""What the use of an address says about the array that it stands for."""

from __future__ import annotations

from passes.ir.instructions import Call, Instruction
from passes.models.library import Library
from passes.models.model import Expression, Operation, StringLength


def takes_for_string(user: Instruction, position: int, library: Library) -> bool:
    """Whether the operand is a string to a library function. No string is meant to span members or rows."""
    model = library.lookup(user) if type(user) is Call else None
    if model is None:
        return False
    argument = position - 1
    if argument >= len(model.parameters):
        return model.format is not None
    lengths = (each.length for each in model.reads if each.position == argument)
    return any(each.position == argument for each in model.strings) or any(
        _measures(length, argument) for length in lengths
    )


def _measures(length: Expression | None, argument: int) -> bool:
    if isinstance(length, Operation):
        return _measures(length.left, argument) or _measures(length.right, argument)
    return isinstance(length, StringLength) and length.position == argument
